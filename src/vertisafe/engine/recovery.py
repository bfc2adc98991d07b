"""At which closure times some choice of halts is safe, and the best such choice.

Few times reach the integer program. Those at which the unavoidable rows do not fit are unsafe, and for most
others the local search finds a choice. Whatever proposes one, it counts only once `decide` finds it to fit.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import PASSED, Deadline
from vertisafe.engine.choice import Chooser, blamed_places, chosen_halts
from vertisafe.engine.exact import Instant, Shortfall, rows_using
from vertisafe.engine.halts import HALTED, unavoidable
from vertisafe.engine.parts import independent_parts
from vertisafe.engine.program import Program
from vertisafe.engine.questions import Pulse, advance_to_now, verdicts
from vertisafe.engine.relief import ANY_PLAN, FEW_HALTS, new_relief, relieve, take_halts
from vertisafe.engine.state import new_state
from vertisafe.engine.tables import DORMANT, HALT, Tables
from vertisafe.engine.times import Intervals, intervals, union, within, without
from vertisafe.model.time import NEVER

_BURST = 512


class Deadlines(NamedTuple):
    """When each kind of work stops."""

    search: Deadline
    """All work; what is left is undecided."""
    solving: Deadline
    """The integer program's, where the local search fails."""
    proving: Deadline = PASSED
    """Its search for better choices."""


@dataclass(frozen=True)
class Recovery:
    """Of the closure times asked about, those that no halts make safe, and those not settled in time."""

    unsafe: Intervals
    undecided: Intervals
    halted: NDArray[Any]
    """The `HALTED` that make the other times safe, if they were asked for."""
    unproven: Intervals
    """The times at which these may not be the best."""
    programs: int
    """How many integer programs it took."""
    work: int = 0
    """Their size together, which unlike their time is the same on every run."""


def recoverable(
    tables: Tables, times: Intervals, deadlines: Deadlines, pulse: Pulse | None = None
) -> Recovery:
    """Which of `times` can be made safe."""
    if not (tables.rows["role"] == DORMANT).any():  # Then taking every halt leaves just the unavoidable rows.
        return _hopeless(tables, times)
    return _by_parts(tables, times, lambda part, _: _Walk(part, ANY_PLAN, deadlines, pulse))


def any_halts(tables: Tables, times: Intervals, deadlines: Deadlines, pulse: Pulse | None = None) -> Recovery:
    """The search of `recoverable` once more, noting its halts. They are many more than are needed."""
    return _by_parts(tables, times, lambda part, _: _Walk(part, ANY_PLAN, deadlines, pulse, notes=True))


def fewest_halts(
    tables: Tables,
    times: Intervals,
    deadlines: Deadlines,
    pulse: Pulse | None = None,
    most_work: float = math.inf,
) -> Recovery:
    """The best halts for each of `times`, which must all be unsafe without any.

    `choice` says which are the best. No proof of that is begun once `most_work` is done.
    """
    return _by_parts(
        tables,
        times,
        lambda part, done: _Walk(part, FEW_HALTS, deadlines, pulse, most_work - done, notes=True),
    )


def least_short(tables: Tables, deadline: Deadline) -> NDArray[Any]:
    """The `HALTED` with which the fewest are missing at the first closure time, as far as found in time."""
    halted = []
    for part in independent_parts(tables):
        if part is not tables and not len(verdicts(part).unsafe):
            continue
        s, program = new_state(part), Program()
        advance_to_now(s)
        shortfall = Shortfall(s, program, cost=1 + int(np.count_nonzero(part.rows["role"] == HALT)))
        instant = Instant(s, program, shortfall.extra, shortfall.stranded, halt_cost=1)
        solution = program.solve(deadline)
        if solution.found:
            halts = chosen_halts(s, instant, solution.values)
            sources = part.rows["source"][halts[halts != part.stints["last_row"]]]
            halted += [(tables.since, tables.since + 1, source) for source in sources]
    return np.array(halted, HALTED)


def _hopeless(tables: Tables, times: Intervals) -> Recovery:
    """What is known with no search: the times at which the unavoidable rows do not fit."""
    unsafe = within(times, verdicts(unavoidable(tables)).unsafe)
    return Recovery(unsafe, intervals(), np.empty(0, HALTED), intervals(), 0)


def _by_parts(tables: Tables, times: Intervals, walk: Callable[[Tables, int], "_Walk"]) -> Recovery:
    """`walk` is given each independent part that needs halts, and the work done so far."""
    found = _hopeless(tables, times)
    for part in independent_parts(tables):
        needed = without(times, found.unsafe)
        if part is not tables and len(needed):
            needed = within(needed, verdicts(part).unsafe)
        if len(needed):
            found = _together(found, walk(part, found.work).through(needed))
    return found


def _together(one: Recovery, other: Recovery) -> Recovery:
    """Of independent parts. A time has a plan only if it has one in both."""
    unsafe = union(one.unsafe, other.unsafe)
    undecided = without(union(one.undecided, other.undecided), unsafe)
    no_plan, halted = union(unsafe, undecided), np.concatenate([one.halted, other.halted])
    if len(no_plan):
        kept = [
            (since, until, source)
            for start, end, source in halted.tolist()
            for since, until in without(np.array([(start, end)]), no_plan).tolist()
        ]
        halted = np.array(kept, HALTED)
    unproven = without(union(one.unproven, other.unproven), no_plan)
    return Recovery(unsafe, undecided, halted, unproven, one.programs + other.programs, one.work + other.work)


class _Walk:
    """One pass through closure times, in order."""

    def __init__(
        self,
        tables: Tables,
        aim: int,
        deadlines: Deadlines,
        pulse: Pulse | None,
        most_work: float = math.inf,
        *,
        notes: bool = False,
    ) -> None:
        self._notes = notes
        """Whether the halts are wanted, which takes a return from the kernel at each closure time."""
        self._tables, self._aim, self._deadlines, self._most_work = tables, aim, deadlines, most_work
        self._s = s = new_state(tables)
        self._run, self._relief, self._none = s.run[0], new_relief(s), s.stints["last_row"].copy()
        self._report = pulse
        self._chooser = Chooser(s, self._relief, self._pulse)
        self._unsafe: list[tuple[int, int]] = []
        self._undecided: list[tuple[int, int]] = []
        self._unproven: list[tuple[int, int]] = []
        self._halted: list[tuple[int, int, int]] = []
        self._shown, self._shown_since = self._none.copy(), np.zeros(len(s.stints), np.int64)
        self._best: list[int] = []
        self._best_until = 0
        """No choice is better than `_best` until then."""
        if aim == ANY_PLAN:
            halts, first = np.flatnonzero(tables.rows["role"] == HALT).astype(np.int32), self._none.copy()
            np.minimum.at(first, tables.rows["stint"][halts], halts)
            self._run.now = -1
            take_halts(s, self._relief, first)

    def through(self, times: Intervals) -> Recovery:
        run, began = self._run, False
        for since, until in times.tolist():
            run.now, run.until, run.grew = since, until, True
            while run.now < until and not (began and self._deadlines.search.passed):
                run.now, began = min(self._settle_next(), until), True
                self._pulse()
            self._undecided.append((run.now, until))
            self._show(self._none, run.now)
        return Recovery(
            intervals(self._unsafe),
            intervals(self._undecided),
            np.array(self._halted, HALTED),
            intervals(self._unproven),
            self._chooser.programs,
            self._chooser.work,
        )

    def _pulse(self) -> None:
        if self._report:
            self._report(self._run.next_event / max(len(self._s.events), 1))

    def _settle_next(self) -> int:
        """Settle some closure times. Returns the first that is still open."""
        run = self._run
        fits, following = relieve(self._s, self._relief, self._aim, 1 if self._notes else _BURST)
        if not fits:
            worth_retrying = self._next_change_in_shortage()
            outcome = self._chooser.take_any(self._deadlines.solving)
            fits = outcome == "taken"
            if outcome == "none exists":
                following = min(self._chooser.proven_until, run.until)
                self._unsafe.append((run.now, following))
            elif outcome == "unknown":
                following = min(max(following, worth_retrying), run.until)
                self._undecided.append((run.now, following))
        if self._aim == FEW_HALTS and fits:
            following = self._make_best(following)
        if self._notes:
            self._show(self._relief.halt if fits else self._none, run.now)
        run.grew = not fits
        return following

    def _next_change_in_shortage(self) -> int:
        """When a row next starts or ends at the places that the local search has just failed to relieve."""
        times = self._s.spans[rows_using(self._s, blamed_places(self._s))]
        later = times[(self._run.now < times) & (times < NEVER)]
        return int(later.min() if len(later) else self._run.now)

    def _make_best(self, following: int) -> int:
        """Better the choice in hand for as long as that can be done. Returns until when the answer stands."""
        now, chooser = self._run.now, self._chooser
        if now >= self._best_until or chooser.grounded() != self._best:
            if chooser.work >= self._most_work or not chooser.take_best(self._deadlines.proving):
                self._unproven.append((now, following))
                return following
            self._best, self._best_until = chooser.grounded(), chooser.proven_until
        return min(following, self._best_until)

    def _show(self, halts: NDArray[np.int32], now: int) -> None:
        """Record that these halts hold from `now`."""
        for stint in np.flatnonzero(halts != self._shown).tolist():
            if (row := self._shown[stint]) != self._none[stint]:
                since, until = self._tables.spans[row].tolist()
                since, until = max(since, int(self._shown_since[stint])), min(until, now)
                if since < until:
                    self._halted.append((since, until, self._tables.rows[row].source))
            self._shown[stint], self._shown_since[stint] = halts[stint], now
