"""What all remedies share: their limits, their reasons, and the check of their answer."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from numbers import Real
from typing import Any

import numpy as np

from vertisafe._deadline import UNLIMITED, Deadline
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Verification
from vertisafe.analysis.verify import answer
from vertisafe.io.schedule.writer import rescheduled
from vertisafe.io.values import Length
from vertisafe.model.codes import Code
from vertisafe.model.durations import durations
from vertisafe.model.notices import Notices
from vertisafe.model.options import shared
from vertisafe.model.problems import refusal
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import NEVER
from vertisafe.remedies.booking.ledger import Ledger
from vertisafe.remedies.booking.trips import Trip, trips_of
from vertisafe.remedies.conflicts import Checker
from vertisafe.remedies.departed import departed
from vertisafe.remedies.reasons import why_unsafe


def terms(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The shared options among a remedy's arguments. Its `time_limit` is for its search, and is not one."""
    return {name: value for name, value in shared(arguments).items() if name != "time_limit"}


def decided(question: Question) -> Verification:
    """The verdict, however long recovery takes to settle it."""
    unhurried = replace(question, options=replace(question.options, time_limit=math.inf))
    return replace(answer(unhurried), question=question)


def confirm(question: Question) -> Verification:
    """Run the ordinary verifier on a remedy. None is ever shown that has not passed it."""
    notices = Notices()
    check_rotations(question.network, question.schedule, notices)
    result = decided(question)
    if notices.total or not result.safe:
        raise RuntimeError(f"the remedy failed its own check: {notices.kept or result.headline()}")
    return result


def seconds(time_limit: object, notices: Notices) -> float:
    if time_limit is None:
        return math.inf
    if isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not float(time_limit) >= 0:
        notices.error(Code.BAD_OPTION, "must be seconds, 0 or more", field="time_limit", value=time_limit)
        return 0
    return float(time_limit)


def duration(minutes: object, field: str, notices: Notices, least: int = 0) -> int:
    """Minutes as ticks; `least` where there is a problem."""
    try:
        if (ticks := Length().parse(str(minutes).strip())) >= least:
            return ticks
        notices.error(Code.BAD_OPTION, "must be above 0", field=field, value=minutes)
    except ValueError as error:
        notices.error(Code.BAD_OPTION, str(error), field=field, value=minutes)
    return least


def refuse_aircraft(schedule: Schedule) -> None:
    if (schedule.aircraft != UNNAMED).any():
        raise refusal(
            Code.NOT_SUPPORTED,
            f"requests have no rotations; {Fix('ignore_aircraft', True)} drops the names, "
            "and repair keeps them",
        )


def without_flights(question: Question) -> Verification:
    """The verdict on what no remedy moves: the outages and the parked aircraft."""
    return decided(replace(question, schedule=question.schedule.take(np.zeros(0, np.int64), [])))


def hopeless_flights(
    question: Question, checker: Checker, deadline: Deadline = UNLIMITED
) -> dict[int, Callable[[], str]]:
    """By row, the flights that are unsafe even alone, whenever they leave. Each can be asked why.

    Those that are not reached by the deadline are left out.
    """
    if question.schedule.live and question.options.case == "best":
        return {}  # An overdue flight may not have left, which the ledger cannot tell.
    schedule = replace(question.schedule, shutdowns=())  # What a shutdown spoils, a delay may mend.
    empty = Ledger(checker.for_day(schedule), (0, NEVER if question.at is None else 0))

    def why(row: int) -> str:
        alone = rescheduled(schedule, np.array([row]), schedule.departure[[row]]).without_aircraft()
        return why_unsafe(answer(replace(question, schedule=replace(alone, outages=()))))

    verdicts: dict[Trip, Callable[[], str] | None] = {}
    hopeless, left = {}, departed(schedule)
    for row, trip in enumerate(_luckiest_trips(question)):
        if trip not in verdicts:
            if deadline.passed:
                break
            verdicts[trip] = cache(partial(why, row)) if empty.wait(trip, 0) else None
        if not left[row] and (reason := verdicts[trip]):
            hopeless[row] = reason
    return hopeless


def _luckiest_trips(question: Question) -> list[Trip]:
    """Each flight as it has the best chance of being safe alone.

    In the worst case its times make no difference to that, unless a backup has a reach. In the best case, one
    that may be late may not have left, so it gets all the lateness that its aircraft's earlier flights can
    pass on to it.
    """
    schedule = question.schedule
    if question.options.case == "worst":
        has_reach = any(link.reach for link in question.network.links)
        return trips_of(schedule if has_reach else replace(schedule, own_times=None))
    trips, takes = trips_of(schedule), durations(question.network, schedule)
    passed_on: dict[int, int] = {}
    for row, aircraft in question.timeline.itinerary.flights[["row", "aircraft"]].tolist():
        if aircraft != UNNAMED:
            late = max(int(takes.max_late[row]), passed_on.get(aircraft, 0))
            trips[row] = Trip(trips[row].route, trips[row].own._replace(max_late=late))
            passed_on[aircraft] = late + int(takes.slowest[row] - takes.fastest[row])
    return trips
