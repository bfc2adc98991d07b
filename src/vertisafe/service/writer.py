"""The one way by which every route changes the day, and what its answer then says."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any, NamedTuple

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, Header, Response

from vertisafe.analysis.shut_reports import shut_reports
from vertisafe.io.plausibility.flights import check_reports
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.time import to_minutes, to_ticks
from vertisafe.remedies.booking.bookings import Bookings
from vertisafe.remedies.reasons import why_unsafe
from vertisafe.service import bodies, naming, queries
from vertisafe.service.batch import is_plain
from vertisafe.service.day import Day, Outcome, Snapshot
from vertisafe.service.draft import OWN
from vertisafe.service.listings import tagged
from vertisafe.service.replans import advice_on
from vertisafe.service.store import Change

Details = Callable[[Outcome], dict[str, Any]]


class _Conditions(NamedTuple):
    key: str | None
    versions: list[int] | None


async def _conditions(
    idempotency_key: Annotated[
        str | None, Header(min_length=1, max_length=200, description="A retry with it changes nothing.")
    ] = None,
    if_match: Annotated[str | None, Header(description="The `version` that the day must be at.")] = None,
) -> _Conditions:
    if if_match is None or if_match.strip() == "*":
        return _Conditions(idempotency_key, None)
    tags = [re.fullmatch(r'\s*(?:W/)?("?)([0-9]{1,18})\1\s*', tag) for tag in if_match.split(",")]
    if not all(tags):
        raise refusal(Code.BAD_REQUEST, 'must be a version, as in "12"', field="If-Match", value=if_match)
    return _Conditions(idempotency_key, [int(tag[2]) for tag in tags if tag])


Conditions = Annotated[_Conditions, Depends(_conditions)]


class Writer:
    """Facts, requests and verdicts have threads of their own, so that a fact waits behind neither."""

    def __init__(self, day: Day) -> None:
        self._day = day
        self._facts, self._requests, self._verdicts = (CapacityLimiter(count) for count in (2, 1, 2))

    async def change(
        self, changes: Sequence[Change], conditions: _Conditions, *, fact: bool = True, preview: bool = False
    ) -> Outcome:
        change = partial(self._day.change, changes, fact=fact, preview=preview, **conditions._asdict())
        return await to_thread.run_sync(change, limiter=self._facts if fact else self._requests)

    async def write(
        self,
        changes: Sequence[Change],
        conditions: _Conditions,
        *,
        fact: bool = True,
        preview: bool = False,
        details: Details = lambda outcome: {},
        status: int = 200,
    ) -> Response:
        outcome = await self.change(changes, conditions, fact=fact, preview=preview)
        data = details(outcome) | {
            "replayed": outcome.replayed,
            "changes": [] if outcome.replayed else outcome.steps,
            "stranded": outcome.after.schedule.stranded,
            "warnings": self._doubts(outcome),
            "verdict": None,
            "why": None,
            "barred": [],
        }
        if preview or not is_plain(outcome.steps or changes):
            data |= await to_thread.run_sync(self._verdict, outcome.after, limiter=self._verdicts)
        return tagged(outcome.before if preview else outcome.after, data, status)

    def _doubts(self, outcome: Outcome) -> list[str]:
        """About reports that the change makes doubtful, while its sender can still look into it."""
        schedule, notices = outcome.after.schedule, Notices()
        reports = [step for step in outcome.steps if step["kind"] == "report"]
        places: dict[tuple[int, int, bool], tuple[str | None, int]] = {
            (schedule.rows[step["flight"]], step["leg"], step["event"] == "landing"): (None, row)
            for row, step in enumerate(reports, 1)
            if step["event"] in ("takeoff", "landing") and step["flight"] in schedule.rows
        }
        if places and schedule.live:
            check_reports(self._day.network, schedule, schedule.live, places, notices)
        if in_shutdowns := shut_reports(schedule):
            known = set(shut_reports(outcome.before.schedule))
            notices.doubts += [doubt for doubt in in_shutdowns if doubt not in known]
        return [doubt.message for doubt in notices.doubts]

    def _verdict(self, snapshot: Snapshot) -> dict[str, Any]:
        try:
            result = queries.verdict(self._day, snapshot, bodies.VerdictQuery())
        except InputError as error:  # The change is made, so its answer must not be a failure.
            return {"verdict": "undecided", "why": str(error)}
        barred = [one.flight for one in result.barred]
        found = {"verdict": result.verdict, "why": why_unsafe(result) or None, "barred": barred}
        return found | advice_on(result)

    async def earliest_departure(self, booking: Change) -> dict[str, Any]:
        return await to_thread.run_sync(self._earliest, booking, limiter=self._verdicts)

    def _earliest(self, booking: Change) -> dict[str, Any]:
        day, held = self._day, self._day.snapshot()
        schedule = held.schedule
        own: dict[str, Any] = {field: booking.get(field) for field in (*OWN, "aircraft", "type")}
        if own["aircraft"]:
            own["type"] = held.told.type_for(naming.aircraft(held.told, own["aircraft"]), own["type"])
        wanted = naming.in_minutes(booking, day.notation, held.told.planned.departure)["departure"]
        since = max(wanted, to_minutes(schedule.now))
        bookings = Bookings(day.network, schedule, allow_unsafe=True, allow_deeper=False, **day.terms)
        way = booking.get("route") or (booking["origin"], booking["destination"])
        earliest = bookings.earliest_departure(way, since, **own)
        text = None if earliest is None else schedule.notation.format(to_ticks(earliest))
        return {"earliest_departure": earliest, "earliest_departure_text": text}
