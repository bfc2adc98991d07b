"""What kind each closure time is over the whole day, and with recovery, how many flights it costs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import Deadline
from vertisafe.analysis.question import Question
from vertisafe.analysis.recovery import Groundings, find_groundings
from vertisafe.engine import Intervals, covering, intervals, unsafe_and_tight, with_halts, without
from vertisafe.model.closure import Closure
from vertisafe.model.time import NEVER
from vertisafe.rules.consequences import cancellations, grounded_flights
from vertisafe.rules.tables import ClosureTables

Steps = NDArray[np.int64]

WORK_TO_PROVE = 150_000
"""For all the closures of one picture together, unless the user gives a time limit.

It counts the size of programs and not seconds, so that a second run draws the same.
"""
_SECONDS_FOR_ONE_PLAN = 15.0
_SHARES = 3
"""One closure may take this part of what is left. Most need far less, so equal parts would waste it."""


class Cost(NamedTuple):
    """The flights lost, as steps that start at `time`. Nothing is grounded where there is no plan."""

    time: Steps
    cancelled: Steps
    """For certain, by the closure itself."""
    grounded: Steps


@dataclass(frozen=True)
class Recovered:
    """One closure's recovery plans, without their tables, which are too large to keep for every closure."""

    halted: NDArray[Any]
    by_flight: NDArray[np.int64]
    """Rows of (start, end, schedule row), by start."""
    unproven: Intervals
    """The times at which fewer flights might do."""
    cost: Cost


@dataclass(frozen=True)
class Outlook:
    """A closure time is of at most one of these four kinds. Any other is safe."""

    unsafe: Intervals
    tight: Intervals = field(default_factory=intervals)
    """Safe with nothing grounded, but not with one pad fewer somewhere."""
    grounding: Intervals = field(default_factory=intervals)
    undecided: Intervals = field(default_factory=intervals)
    recovered: Recovered | None = None

    @property
    def kinds(self) -> dict[str, Intervals]:
        """The worst first."""
        return {
            "unsafe": self.unsafe,
            "undecided": self.undecided,
            "grounding": self.grounding,
            "tight": self.tight,
        }

    @property
    def status(self) -> str:
        return next((kind for kind, times in self.kinds.items() if len(times)), "safe")


class Hurry(NamedTuple):
    """What a page that has little time does without. No verdict depends on it."""

    seconds: float | None = None
    """For each part that only explains or improves, such as the proofs of the fewest groundings."""
    plans_until: int = NEVER
    """With recovery, an outlook says nothing of later closure times, other than which are tight."""


NO_HURRY = Hurry()


def outlooks(question: Question, closures: Sequence[Closure], hurry: Hurry = NO_HURRY) -> Iterator[Outlook]:
    """One for each closure. What one leaves unused for its proofs goes to those after it."""
    limit = hurry.seconds or question.options.time_limit
    ends, work_left = Deadline.after(limit), WORK_TO_PROVE if limit is None else math.inf
    for done, closure in enumerate(closures):
        unsafe, tight = unsafe_and_tight(question.tables(closure))
        if question.options.recover:
            share = 1 / min(len(closures) - done, _SHARES)
            groundings = find_groundings(
                question,
                closure,
                (0, hurry.plans_until),
                prove_by=ends.share(share),
                most_work=share * work_left,
            )
            work_left -= groundings.found.work
            yield _with_recovery(question, closure, tight, groundings)
        else:
            yield Outlook(unsafe, tight)


def _with_recovery(question: Question, closure: Closure, tight: Intervals, groundings: Groundings) -> Outlook:
    found, by_flight = groundings.found, groundings.by_flight()
    grounding = without(groundings.needed, np.concatenate([found.unsafe, found.undecided]))
    recovered = Recovered(found.halted, by_flight, found.unproven, _cost(question, closure, by_flight))
    return Outlook(found.unsafe, tight, grounding, found.undecided, recovered)


def _cost(question: Question, closure: Closure, by_flight: NDArray[np.int64]) -> Cost:
    sure = cancellations(question.timeline.itinerary, question.rulebook(closure)).sure
    cancelled = np.column_stack([np.zeros_like(sure), np.maximum(sure, 0)])
    time = np.unique(np.concatenate([[0], cancelled[:, 1], by_flight[:, :2].ravel()]))
    return Cost(time, covering(cancelled, time), covering(by_flight[:, :2], time))


def planned_tables(question: Question, closure: Closure, outlook: Outlook) -> ClosureTables:
    """Complete tables in which the outlook's grounded flights, if any, stay on the ground."""
    if outlook.recovered is None:
        return question.tables(closure, complete=True)
    return with_halts(question.tables(closure, complete=True, halts=True), outlook.recovered.halted)


def proven_within(
    question: Question,
    closure: Closure,
    outlook: Outlook,
    times: tuple[int, int],
    seconds: float | None = None,
) -> Outlook:
    """The outlook, with the plans for a short stretch of `times` proven as `plan --at` proves them.

    It is unchanged if they were proven already, or if the time runs out again.
    """
    old, stretch = outlook.recovered, intervals([times])
    if old is None or without(stretch, old.unproven).tolist() == stretch.tolist():
        return outlook
    limit = seconds or question.options.time_limit or _SECONDS_FOR_ONE_PLAN
    new = find_groundings(
        replace(question, options=replace(question.options, time_limit=limit)), closure, times
    )
    if not new.optimal:
        return outlook
    before, after = old.halted.copy(), old.halted.copy()
    before["end"] = np.minimum(before["end"], times[0])
    after["start"] = np.maximum(after["start"], times[1])
    halted = np.concatenate([before, new.found.halted, after])
    halted = halted[halted["start"] < halted["end"]]
    by_flight = grounded_flights(question.tables(closure, complete=True, halts=True), halted)
    cost = _cost(question, closure, by_flight)
    return replace(outlook, recovered=Recovered(halted, by_flight, without(old.unproven, stretch), cost))
