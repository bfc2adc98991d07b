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
from vertisafe.model.problems import refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import to_minutes, to_ticks
from vertisafe.remedies.departed import departed
from vertisafe.service import judging, naming
from vertisafe.service.batch import is_plain
from vertisafe.service.day import Day, Outcome, Snapshot
from vertisafe.service.draft import OWN
from vertisafe.service.lanes import Lane
from vertisafe.service.listings import tagged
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

    def __init__(self, day: Day, lane: Lane) -> None:
        self._day, self._lane = day, lane
        self._facts, self._requests, self._verdicts = (CapacityLimiter(count) for count in (2, 1, 2))

    async def change(
        self, changes: Sequence[Change], conditions: _Conditions, *, fact: bool = True, preview: bool = False
    ) -> Outcome:
        change = partial(
            self._day.change, changes, fact=fact, preview=preview, judge=self._judge, **conditions._asdict()
        )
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
            verdict = partial(self._lane.run, judging.verdict, outcome.after, None)
            data |= await to_thread.run_sync(verdict, limiter=self._verdicts)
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
        return [*(doubt.message for doubt in notices.doubts), *_delayed_too_late(outcome)]

    def _judge(self, before: Schedule, after: Schedule) -> str | None:
        return self._lane.run(judging.why_refused, Snapshot(0, before), after)

    async def earliest_departure(self, booking: Change) -> dict[str, Any]:
        return await to_thread.run_sync(self._earliest, booking, limiter=self._verdicts)

    def _earliest(self, booking: Change) -> dict[str, Any]:
        day, held = self._day, self._day.snapshot()
        own: dict[str, Any] = {field: booking.get(field) for field in (*OWN, "aircraft", "type")}
        if own["aircraft"]:
            own["type"] = held.told.type_for(naming.aircraft(held.told, own["aircraft"]), own["type"])
        wanted = naming.in_minutes(booking, day.notation, held.told.planned.departure)["departure"]
        way = booking.get("route") or (booking["origin"], booking["destination"])
        wish = judging.Wish(way, max(wanted, to_minutes(held.schedule.now)), own)
        return self._lane.run(judging.earliest_departure, held, wish)


def _delayed_too_late(outcome: Outcome) -> list[str]:
    """Such a fact is taken, but its sender may have meant another flight."""
    before, moves = outcome.before.schedule, [step for step in outcome.steps if step["kind"] == "move"]
    later = [
        step["flight"]
        for step in moves
        if step["flight"] in before.rows and to_ticks(step.get("departure", 0)) > before.now
    ]
    left = departed(before) if later else ()
    return [
        f"{flight} has already left, so its reports count and not its new departure time"
        for flight in later
        if left[before.rows[flight]]
    ]
