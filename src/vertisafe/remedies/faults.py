"""What is wrong with a day, and what a changed day adds to that."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.barred import Barred, find_barred
from vertisafe.engine import (
    Deadlines,
    Intervals,
    covering,
    intervals,
    recoverable,
    unavoidable,
    verdicts,
    within,
    without,
    worst_failure,
)
from vertisafe.model.schedule import Schedule
from vertisafe.remedies.booking.ledger import Refusal
from vertisafe.remedies.conflicts import Checker, Span
from vertisafe.rules.feasibility import occupancy, overloaded_resources
from vertisafe.rules.tables import ClosureTables, build_tables
from vertisafe.rules.timeline import Timeline, build_timeline

_MOST_CUTS = 48
"""Each stretch between two cuts costs a sweep of its own."""


class Faults:
    """Of one day, at the closure times `[since, until)`. Each is found when it is first asked for."""

    def __init__(self, checker: Checker, day: Schedule, times: tuple[int, int]) -> None:
        self.checker, self.day, self.times = checker, day, times
        self._unsafe: dict[int, Intervals] = {}

    @cached_property
    def timeline(self) -> Timeline:
        return build_timeline(self.checker.network, self.day, self.checker.routes)

    @cached_property
    def barred(self) -> tuple[Barred, ...]:
        return find_barred(self.day, self.timeline.itinerary)

    def tables(self, span: Span, *, halts: bool = False) -> ClosureTables:
        number, since, until = span
        rulebooks = self.checker.halting if halts else self.checker.rulebooks
        return build_tables(self.timeline, rulebooks[number], since, until)

    def unsafe(self, number: int) -> Intervals:
        """A closure's unsafe times with nothing grounded."""
        if number not in self._unsafe:
            self._unsafe[number] = verdicts(self.tables((number, *self.times))).unsafe
        return self._unsafe[number]


class Worsening(NamedTuple):
    """A closure time that a change makes worse."""

    time: int
    proven: bool = True
    """If not, recovery ran out of time."""
    missing: tuple[int, int] | None = None
    """If it was unsafe already, the pads or landings that are missing before and after."""


def newly_barred(before: Faults | None, after: Faults) -> Barred | None:
    """A barred flight, unless it was barred there `before` and has the same departure time."""
    if not after.barred:
        return None
    excused = set() if before is None else set(_barred_departures(before))
    return next((one for key, one in _barred_departures(after).items() if key not in excused), None)


def _barred_departures(faults: Faults) -> dict[tuple[str, str, int], Barred]:
    day = faults.day
    return {
        (one.flight, one.vertiport, int(day.departure[day.rows[one.flight]])): one for one in faults.barred
    }


def new_overload(before: Faults | None, after: Faults) -> Refusal | None:
    """An overload that is higher at some instant than it was `before`."""
    resources = after.checker.routes.resources
    for resource in overloaded_resources(after.timeline):
        steps = occupancy(after.timeline, resource)
        old_steps = steps if before is None else occupancy(before.timeline, resource)
        times = np.unique(np.concatenate([steps[0], old_steps[0]]).clip(min=after.day.now))
        allowed = np.full(len(times) - 1, resources.capacities[resource] or 0)
        if before is not None:
            allowed = np.maximum(allowed, _counts_at(*old_steps, times[:-1]))
        if len(over := np.flatnonzero(_counts_at(*steps, times[:-1]) > allowed)):
            edge = over[0] if resources.is_landings(resource) else over[-1] + 1
            return Refusal(None, resource, int(times[edge]))
    return None


def _counts_at(edges: Intervals, counts: Intervals, times: Intervals) -> Intervals:
    return counts[np.searchsorted(edges, times, "right") - 1]


def worse_closure(
    before: Faults | None, after: Faults, span: Span, deadlines: Deadlines, *, allow_deeper: bool
) -> Worsening | None:
    """A time of the span that is not shown to be safe `after`, nor to be as unsafe `before`."""
    tables = after.tables(span)
    unsafe = failing = verdicts(tables).unsafe
    recover = after.checker.options.recover
    if recover and len(failing):
        tables = after.tables(span, halts=True)
        found = recoverable(tables, failing, deadlines)
        unsafe, failing = found.unsafe, intervals([*found.unsafe.tolist(), *found.undecided.tolist()])
    if not len(failing):
        return None
    new = failing if before is None else without(failing, _unsafe_among(before, span, failing, deadlines))
    if len(new):
        proven = within(new, unsafe)
        return Worsening(int(proven[-1, 0])) if len(proven) else Worsening(int(new[-1, 0]), proven=False)
    if allow_deeper or before is None:
        return None
    old_tables = before.tables(span, halts=recover)
    if recover:
        return _deeper(unavoidable(old_tables), unavoidable(tables), failing)
    return _deeper(old_tables, tables, failing)


def _unsafe_among(faults: Faults, span: Span, times: Intervals, deadlines: Deadlines) -> Intervals:
    """Those of `times` that are proven unsafe."""
    doubtful = within(times, faults.unsafe(span[0]))
    if faults.checker.options.recover and len(doubtful):
        return recoverable(faults.tables(span, halts=True), doubtful, deadlines).unsafe
    return doubtful


def _deeper(before: ClosureTables, after: ClosureTables, unsafe: Intervals) -> Worsening | None:
    """Of times that are `unsafe` on both days, one at which more are missing.

    They are cut into stretches, and the deepest moment of each is compared. That is exact if they are cut
    wherever anything changes. Where that is too often, it still shows that no stretch has a new low.
    """
    changes = [before.spans.reshape(-1)]
    changes += [before.time[first:last] for first, last in before.periods[["first", "last"]].tolist()]
    moved = _moved(before.timeline, after.timeline)
    cuts = np.unique(
        np.concatenate([unsafe.reshape(-1), _some(np.concatenate(changes), unsafe), _some(moved, unsafe)])
    )
    for since, until in np.column_stack([cuts[:-1], cuts[1:]])[covering(unsafe, cuts[:-1]) > 0].tolist():
        deepest = worst_failure(replace(after, since=since, until=until))
        if deepest is None or deepest.missing == 1:  # An unsafe time lacked one before, too.
            continue
        then = worst_failure(replace(before, since=deepest.time, until=deepest.time + 1))
        missed = then.missing if then else 1
        if deepest.missing > missed:
            return Worsening(deepest.time, missing=(missed, deepest.missing))
    return None


def _some(times: NDArray[np.int64], among: Intervals) -> NDArray[np.int64]:
    """The times that lie in the intervals, thinned out evenly if they are many."""
    times = np.unique(times[covering(among, times) > 0])
    return times[:: len(times) // _MOST_CUTS + 1]


def _moved(before: Timeline, after: Timeline) -> NDArray[np.int64]:
    """The times at which the two days do not have equally many arrivals and leavings."""
    old, new = (timeline.itinerary.stops.view(np.int64) for timeline in (before, after))
    times, position = np.unique(np.concatenate([old, new]), return_inverse=True)
    balance = np.bincount(position, np.repeat([-1, 1], [len(old), len(new)]), len(times))
    moved: NDArray[np.int64] = times[balance != 0]
    return moved
