"""What is wrong with a day, and what a changed day adds to that."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from vertisafe.analysis.barred import Barred, find_barred
from vertisafe.engine import (
    Deadlines,
    Depths,
    Intervals,
    depths,
    intervals,
    recoverable,
    unavoidable,
    verdicts,
    within,
    without,
)
from vertisafe.model.schedule import Schedule
from vertisafe.remedies.booking.ledger import Refusal
from vertisafe.remedies.conflicts import Checker, Span
from vertisafe.rules.feasibility import occupancy, overloaded_resources
from vertisafe.rules.tables import ClosureTables, build_tables
from vertisafe.rules.timeline import Timeline, build_timeline


class Faults:
    """Of one day, at the closure times `[since, until)`. Each is found when it is first asked for."""

    def __init__(self, checker: Checker, day: Schedule, times: tuple[int, int]) -> None:
        self.checker, self.day, self.times = checker, day, times
        self._unsafe: dict[int, Intervals] = {}
        self._depths: dict[int, Depths] = {}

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

    def depths(self, number: int) -> Depths:
        """What a closure lacks at each time. With recovery, what it lacks whatever is grounded."""
        if number not in self._depths:
            recover = self.checker.options.recover
            tables = self.tables((number, *self.times), halts=recover)
            self._depths[number] = depths(unavoidable(tables) if recover else tables)
        return self._depths[number]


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
    return _deeper(before.depths(span[0]), depths(unavoidable(tables) if recover else tables))


def _unsafe_among(faults: Faults, span: Span, times: Intervals, deadlines: Deadlines) -> Intervals:
    """Those of `times` that are proven unsafe."""
    doubtful = within(times, faults.unsafe(span[0]))
    if faults.checker.options.recover and len(doubtful):
        return recoverable(faults.tables(span, halts=True), doubtful, deadlines).unsafe
    return doubtful


def _deeper(before: Depths, after: Depths) -> Worsening | None:
    """The start of the last stretch of closure times in which more are missing."""
    since, until = after.times[0], after.times[-1]
    times = np.union1d(before.times, after.times)
    times = times[(since <= times) & (times < until)]
    was, now = before.at(times), after.at(times)
    # With recovery, a time that failed before can have had no shortage that every grounding leaves.
    was = np.maximum(was, 1)
    if not len(deeper := np.flatnonzero(now > was)):
        return None
    last = deeper[-1]
    return Worsening(int(times[last]), missing=(int(was[last]), int(now[last])))
