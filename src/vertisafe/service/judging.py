"""The slow parts of a write. On a large day they run in a worker process, so that no report waits."""

from typing import Any, NamedTuple

from vertisafe.model.problems import InputError
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import to_ticks
from vertisafe.remedies.booking.bookings import Bookings
from vertisafe.remedies.reasons import why_unsafe
from vertisafe.remedies.worsening import why_worse
from vertisafe.service import bodies, queries
from vertisafe.service.day import Snapshot
from vertisafe.service.replans import advice_on


class Wish(NamedTuple):
    way: str | tuple[str, str]
    since: float
    own: dict[str, Any]


def why_refused(day: queries.Basis, before: Snapshot, after: Schedule) -> str | None:
    return why_worse(day.network, before.schedule, after, **day.terms)


def verdict(day: queries.Basis, snapshot: Snapshot, _: None = None) -> dict[str, Any]:
    try:
        result = queries.verdict(day, snapshot, bodies.VerdictQuery())
    except InputError as error:  # The change is made, so its answer must not be a failure.
        return {"verdict": "undecided", "why": str(error)}
    barred = [one.flight for one in result.barred]
    found = {"verdict": result.verdict, "why": why_unsafe(result) or None, "barred": barred}
    return found | advice_on(result)


def earliest_departure(day: queries.Basis, snapshot: Snapshot, wish: Wish) -> dict[str, Any]:
    schedule = snapshot.schedule
    bookings = Bookings(day.network, schedule, allow_unsafe=True, allow_deeper=False, **day.terms)
    earliest = bookings.earliest_departure(wish.way, wish.since, **wish.own)
    text = None if earliest is None else schedule.notation.format(to_ticks(earliest))
    return {"earliest_departure": earliest, "earliest_departure_text": text}
