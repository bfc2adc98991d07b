"""The most lateness that a day can take.

In the worst case more lateness only adds outcomes, lengthens bookings and bars more flights, so what fails
stays failed and a bisection finds the limit. On a live day that holds only between *breaks*: with a little
more lateness a take-off is no longer overdue, and loses its allowance. The limit is then where the first
failure begins.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vertisafe.analysis.lateness import own_max_late
from vertisafe.analysis.overloads import find_overloads
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Limit, Tolerance, Verification
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.time import MINUTE, NEVER
from vertisafe.rules.shutdowns import shutdown_changes


def check_tolerance(question: Question) -> None:
    """Raise `InputError` unless the question is one that has a tolerance."""
    notices = Notices()
    if question.options.case != "worst":
        notices.error(
            Code.BAD_OPTION,
            "is for the worst case only, as lateness gives the best more choice",
            field="tolerance",
        )
    if question.options.rules != "standard":
        notices.error(
            Code.BAD_OPTION,
            "needs the standard rules, as the published ones know no lateness",
            field="tolerance",
        )
    notices.raise_if_any()


def find_tolerance(question: Question, answer: Callable[[Question], Verification]) -> Tolerance:
    """`answer` verifies a question. It is called about twice the logarithm of the limit's grid steps."""
    on_time = _with_lateness(question, 0)
    (grid, ceiling), breaks = _grid_and_ceiling(on_time), _breaks(on_time)
    suspects = question.closures

    def feasibility(late: int) -> Verification:
        asked = _with_lateness(question, late)
        return Verification(find_overloads(asked), (), asked)

    def safety(late: int) -> Verification:
        nonlocal suspects
        result = answer(replace(_with_lateness(question, late), closures=suspects))
        # The search never goes above a failure, and a closure that is safe here is safe below.
        suspects = [closure.closed for closure in result.closures if not closure.safe] or suspects
        return result

    feasible, safe = (_limit(check, grid, ceiling, breaks) for check in (feasibility, safety))
    return Tolerance(feasible, safe, len(own_max_late(question.schedule)))


def _with_lateness(question: Question, late: int) -> Question:
    network, options = replace(question.network, max_late=late), replace(question.options, max_late=late)
    return replace(question, network=network, options=options)


def _breaks(on_time: Question) -> list[int]:
    """For each overdue departure, the most lateness with which it is overdue. Sorted."""
    schedule, overdue = on_time.schedule, on_time.timeline.itinerary.overdue()
    rows = overdue["flight"][(overdue["leg"] == 1) & ~overdue["landing"]]
    return sorted(set((schedule.now - schedule.departure[rows]).tolist()) - {0})


def _grid_and_ceiling(on_time: Question) -> tuple[int, int]:
    """A verdict changes only where a late end passes another time. So it changes only at multiples of the
    times' greatest common divisor, and not at all once every late end is past all of them.
    """
    schedule, stops = on_time.schedule, on_time.timeline.itinerary.stops
    others = [time for outage in schedule.outages for time in (outage.start, outage.end) if time != NEVER]
    others += shutdown_changes(on_time.network, schedule)
    others += [on_time.at or 0, schedule.now, on_time.timeline.itinerary.end]
    horizon, network = on_time.options.horizon or 0, on_time.network
    durations = [horizon, *(reach for link in network.links for _, reach in link.reach)]
    if schedule.live:
        durations.append(schedule.live.allowance)
        others.append(schedule.now + schedule.live.allowance)
    landing = 0
    if windows := list(network.landing_windows.values()):
        durations += [*windows, network.divert_time or 0]
        landing = max(windows) + (network.divert_time or 0)
    columns = (schedule.departure, own_max_late(schedule), *(stops[name] for name in stops.dtype.names or ()))
    grid = math.gcd(*durations, *others, *(int(np.gcd.reduce(column)) for column in columns)) or MINUTE
    return grid, max(others) + horizon + landing + grid


class _UndecidedError(Exception):
    """A check ran out of time, so the search cannot tell which way to go."""

    def __init__(self, result: Verification) -> None:
        self.result = result


def _limit(check: Callable[[int], Verification], grid: int, ceiling: int, breaks: list[int]) -> Limit:
    passed: list[int] = []

    def decided(late: int) -> Verification:
        result = check(late)
        if result.verdict == "undecided":
            raise _UndecidedError(result)
        if result.safe:
            passed.append(late)
        return result

    try:
        return _bisect(decided, grid, ceiling, breaks)
    except _UndecidedError as error:
        return Limit("undecided", max(passed, default=None), error.result)


def _bisect(check: Callable[[int], Verification], grid: int, ceiling: int, breaks: list[int]) -> Limit:
    if not (on_time := check(0)):
        return Limit("none", None, on_time)
    ahead, passes = iter(breaks), 0
    fails = next(ahead, math.ceil(MINUTE / grid) * grid)
    while check(fails):
        if fails >= ceiling:
            return Limit("unlimited", None, None)
        passes, fails = fails, next(ahead, min(2 * fails, ceiling))
    while fails - passes > grid:
        middle = passes + (fails - passes) // grid // 2 * grid
        if check(middle):
            passes = middle
        else:
            fails = middle
    if beyond := check(passes + 1):
        raise AssertionError("the limit of lateness is not on the grid of the day's times")
    return Limit("limited", passes, beyond)
