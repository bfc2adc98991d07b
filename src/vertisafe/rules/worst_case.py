"""The worst case: the bookings of all of an aircraft's possible outcomes at once.

An aircraft never counts twice at a vertiport. So a window is booked only from where it is `fresh`, and while
the aircraft may keep a pad for good, its later bookings there wait.
"""

from typing import Any

from vertisafe._jit import inlined
from vertisafe.engine import ANYWHERE, BOOKING, DEMAND, DORMANT, FOREVER, FREE, HALT
from vertisafe.model.schedule import UNNAMED
from vertisafe.model.time import NEVER
from vertisafe.rules.draft import (
    Draft,
    hold_start,
    needs_only_a_pad,
    parking_before,
    place_at,
    stage_into,
    stage_until,
    write_booking,
    write_demand,
)
from vertisafe.rules.outcomes import (
    CANCELLED,
    DIVERTS,
    GOES_ON,
    GROUNDED,
    HOLDS,
    UNTOUCHED,
    cancelled_until,
    diverts_during,
    grounded_until,
    holds_during,
)


@inlined
def _kept_until(draft: Draft, place: int) -> int:
    visit = draft.visits[place]
    return int(visit.kept_until) if visit.aircraft == draft.pen[0].aircraft else 0


@inlined
def _keep(draft: Draft, label: int, stop: int, place: int, start: int, since: int, until: int) -> None:
    """Book a pad for good."""
    if place != ANYWHERE:
        since = max(since, _kept_until(draft, place))
        write_booking(draft, BOOKING, label, stop, (place, start, FOREVER), since, until)
        draft.visits[place].aircraft, draft.visits[place].kept_until = draft.pen[0].aircraft, until


@inlined
def write_cancellation(draft: Draft, flight: Any) -> None:
    """A named aircraft whose flight is cancelled stays on where it waited."""
    parking, until = parking_before(draft, flight.origin), cancelled_until(draft.stops, flight.origin)
    place, start = place_at(draft, parking), draft.windows[parking].end
    _keep(draft, CANCELLED, flight.origin, place, start, draft.pen[0].resumes, until)


@inlined
def write_grounding(draft: Draft, flight: Any) -> None:
    """A recovery may cancel a flight that the closure does not touch, and so its aircraft's later ones."""
    since, until = draft.pen[0].resumes, grounded_until(draft.stops, flight.origin)
    write_demand(draft, HALT, GROUNDED, flight.origin, FREE, since, until, False)
    if flight.aircraft != UNNAMED:
        parking = parking_before(draft, flight.origin)
        place = place_at(draft, parking)
        periods, since = (place, draft.windows[parking].end, FOREVER), max(since, _kept_until(draft, place))
        write_booking(draft, DORMANT, GROUNDED, flight.origin, periods, since, until)


@inlined
def write_interruptions(draft: Draft, flight: Any, last_closed: int) -> None:
    """The diversions and holds up to the flight's last closed stop."""
    for stop in range(flight.origin + 1, last_closed + 1):
        stage = stage_into(draft, flight, stop)
        if stage != UNTOUCHED:
            _write_diversion(draft, stop, stage)
        if stop < last_closed:
            since, until = holds_during(draft.stops, stop, stage != UNTOUCHED)
            place = place_at(draft, stop)
            _keep(
                draft, HOLDS, stop, place, hold_start(draft, place, draft.windows[stop].fresh), since, until
            )


@inlined
def _write_diversion(draft: Draft, stop: int, stage: int) -> None:
    """One demand for each stage, as backups fall out of reach, shut and reopen."""
    since, until = diverts_during(draft.stops, stop)
    while since < until:
        kind, ends = draft.stages[stage].kind, stage_until(draft, stage, stop)
        if kind != FREE:
            needed = max(since, _provided_until(draft, kind))
            write_demand(draft, DEMAND, DIVERTS, stop, kind, needed, min(ends, until), False)
        since, stage = max(since, ends), stage + 1


@inlined
def _provided_until(draft: Draft, kind: int) -> int:
    """Until when the aircraft keeps a pad at one of these backups anyway, so that it needs no other."""
    until = 0
    if not draft.pen[0].complete:
        for arc in range(draft.kinds[kind].first_arc, draft.kinds[kind].last_arc):
            if needs_only_a_pad(draft, draft.arcs[arc].place):
                until = max(until, _kept_until(draft, draft.arcs[arc].place))
    return until


@inlined
def write_window(draft: Draft, number: int) -> None:
    window, place = draft.windows[number], place_at(draft, number)
    since = max(draft.pen[0].resumes, _kept_until(draft, place))
    write_booking(draft, BOOKING, GOES_ON, number, (place, window.fresh, window.end), since, NEVER)
