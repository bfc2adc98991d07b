"""At which closure times some choice of halts is safe, and the cheapest such choice.

Few times reach the integer program. Those at which the unavoidable rows do not fit are unsafe, and for most
others the local search finds a choice. Whatever proposes one, it counts only once `decide` finds it to fit.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import Deadline, clock
from vertisafe.engine.exact import Instant, Shortfall
from vertisafe.engine.halts import HALTED, unavoidable
from vertisafe.engine.peaks import refresh_all
from vertisafe.engine.program import Program, Solution
from vertisafe.engine.questions import Pulse, advance_to_now, verdicts
from vertisafe.engine.relief import ANY_PLAN, FEW_HALTS, new_relief, relieve, take_halts
from vertisafe.engine.search import decide
from vertisafe.engine.state import SAFE, new_state
from vertisafe.engine.tables import BOOKING, DEMAND, DORMANT, HALT, Tables
from vertisafe.engine.times import Intervals, intervals, within, without
from vertisafe.model.time import NEVER

_BURST = 1 << 9


class Deadlines(NamedTuple):
    """Readings of `_jit.clock`, after which something stops."""

    search: float
    """All work; what is left is undecided."""
    solving: float
    """The integer program's, where the local search fails."""
    proving: float = 0.0
    """Its search for cheaper choices."""


@dataclass(frozen=True)
class Recovery:
    """Of the closure times asked about, those that no halts make safe, and those not settled in time."""

    unsafe: Intervals
    undecided: Intervals
    halted: NDArray[Any]
    """The `HALTED` that make the other times safe, if they were asked for."""
    unproven: Intervals
    """The times at which these may not be the cheapest."""
    programs: int
    """How many integer programs it took."""


def recoverable(
    tables: Tables, times: Intervals, deadlines: Deadlines, pulse: Pulse | None = None
) -> Recovery:
    """Which of `times` can be made safe."""
    hopeless = within(times, verdicts(unavoidable(tables)).unsafe)
    if not (tables.rows["role"] == DORMANT).any():  # Then taking every halt leaves just the unavoidable rows.
        return Recovery(hopeless, intervals(), np.empty(0, HALTED), intervals(), 0)
    return _Walk(tables, ANY_PLAN, deadlines, pulse).through(times, hopeless)


def fewest_halts(
    tables: Tables, times: Intervals, deadlines: Deadlines, pulse: Pulse | None = None
) -> Recovery:
    """The cheapest halts for each of `times`, which must all be unsafe without any."""
    hopeless = within(times, verdicts(unavoidable(tables)).unsafe)
    return _Walk(tables, FEW_HALTS, deadlines, pulse).through(times, hopeless)


def least_short(tables: Tables, seconds: float) -> NDArray[Any]:
    """The `HALTED` with which the fewest are missing at the first closure time, as far as found in time."""
    s, program = new_state(tables), Program()
    advance_to_now(s)
    shortfall = Shortfall(s, program, cost=1 + int(np.count_nonzero(tables.rows["role"] == HALT)))
    instant = Instant(s, program, shortfall.extra, shortfall.stranded, halt_cost=1)
    solution = program.solve(Deadline.after(seconds))
    halts = _chosen(tables, instant, solution) if solution.found else tables.stints["last_row"]
    rows = halts[halts != tables.stints["last_row"]]
    return np.array(
        [(tables.since, tables.since + 1, source) for source in tables.rows["source"][rows]], HALTED
    )


def _chosen(tables: Tables, instant: Instant, solution: Solution) -> NDArray[np.int32]:
    """Per stint, the first halt that the solution takes, or its `last_row`."""
    halts = tables.stints["last_row"].copy()
    taken = np.array([row for row, variable in instant.halts.items() if solution.values[variable]], np.int32)
    np.minimum.at(halts, tables.rows["stint"][taken], taken)
    return halts


class _Walk:
    """One pass through closure times, in order."""

    def __init__(self, tables: Tables, aim: int, deadlines: Deadlines, pulse: Pulse | None) -> None:
        self._tables, self._aim, self._deadlines = tables, aim, deadlines
        self._s = s = new_state(tables)
        self._run, self._relief, self._none = s.run[0], new_relief(s), s.stints["last_row"].copy()
        self._report = pulse
        self._unsafe: list[tuple[int, int]] = []
        self._undecided: list[tuple[int, int]] = []
        self._unproven: list[tuple[int, int]] = []
        self._halted: list[tuple[int, int, int]] = []
        self._shown, self._shown_since = self._none.copy(), np.zeros(len(s.stints), np.int64)
        self._programs = 0
        self._bound, self._bound_until = 1, 0
        """No choice is cheaper than this until then."""

        roles = tables.rows["role"]
        self._halts_before = np.concatenate(([0], np.cumsum(roles == HALT)))
        # Only when a booking or demand ends, or time passes it by, can a closure time get any easier.
        self._easings = np.append(np.sort(tables.spans[(roles == BOOKING) | (roles == DEMAND), 1]), NEVER)
        if aim == ANY_PLAN:
            halts, first = np.flatnonzero(roles == HALT).astype(np.int32), self._none.copy()
            np.minimum.at(first, tables.rows["stint"][halts], halts)
            self._run.now = -1
            take_halts(s, self._relief, first)

    def through(self, times: Intervals, hopeless: Intervals) -> Recovery:
        run, began = self._run, False
        for since, until in without(times, hopeless).tolist():
            run.now, run.until, run.grew = since, until, True
            while run.now < until and not (began and clock() > self._deadlines.search):
                run.now, began = min(self._settle_next(), until), True
                self._pulse()
            self._undecided.append((run.now, until))
            self._show(self._none, run.now)
        unsafe, halted = intervals([*hopeless.tolist(), *self._unsafe]), np.array(self._halted, HALTED)
        return Recovery(unsafe, intervals(self._undecided), halted, intervals(self._unproven), self._programs)

    def _pulse(self) -> None:
        if self._report:
            self._report(self._run.next_event / max(len(self._s.events), 1))

    def _settle_next(self) -> int:
        """Settle some closure times. Returns the first that is still open."""
        run, plans = self._run, self._aim == FEW_HALTS
        fits, following = relieve(self._s, self._relief, self._aim, 1 if plans else _BURST)
        if not fits:
            solution, lapses = self._solve(self._deadlines.solving)
            fits = solution is not None and solution.found
            if solution is not None and solution.status == "infeasible":
                following = min(lapses, run.until)
                self._unsafe.append((run.now, following))
            elif not fits:
                self._undecided.append((run.now, following))
        if plans and fits:
            following = self._make_cheapest(following)
        if plans:
            self._show(self._relief.halt if fits else self._none, run.now)
        run.grew = not fits
        return following

    def _cost(self) -> int:
        halts, spans = self._relief.halt, self._tables.spans
        taken = np.flatnonzero(halts != self._none)
        taken = taken[spans[halts[taken], 0] <= self._run.now]
        return int((self._halts_before[self._none[taken]] - self._halts_before[halts[taken]]).sum())

    def _make_cheapest(self, following: int) -> int:
        """Look for a cheaper choice than that in hand. Returns until when the answer stands."""
        now, cost = self._run.now, self._cost()
        if cost == 1:
            return following
        if now >= self._bound_until or cost > self._bound:
            solution, lapses = self._solve(self._deadlines.proving, cost - 1)
            if solution is None or solution.status == "out of time":
                self._unproven.append((now, following))
                return following
            self._bound, self._bound_until = self._cost(), lapses
        return min(following, self._bound_until)

    def _solve(self, deadline: float, most: int | None = None) -> tuple[Solution | None, int]:
        """Ask the integer program for a choice that costs at `most`, and take it if it has one that fits.

        Returns None if it was not asked or not right, and until when its proof holds.
        """
        s, now = self._s, self._run.now
        if clock() >= deadline:
            return None, now
        self._programs += 1
        program = Program()
        instant = Instant(s, program, halt_cost=0 if most is None else 1)
        if most is not None:
            program.require(dict.fromkeys(instant.halts.values(), 1), most=most)
        solution = program.solve(Deadline(deadline), pulse=self._pulse)
        if solution.found and not self._adopt(_chosen(self._tables, instant, solution)):
            return None, now
        return solution, min(instant.expiry, int(self._easings[np.searchsorted(self._easings, now, "right")]))

    def _adopt(self, halts: NDArray[np.int32]) -> bool:
        s, relief, before = self._s, self._relief, self._relief.halt.copy()
        # Stints that have not begun keep their choice.
        waiting = (before != self._none) & (
            self._tables.spans.take(before, 0, mode="clip")[:, 0] > self._run.now
        )
        take_halts(s, relief, np.where(waiting, before, halts))
        refresh_all(s)
        if decide(s, 0) == SAFE:
            return True
        take_halts(s, relief, before)
        return False

    def _show(self, halts: NDArray[np.int32], now: int) -> None:
        """Record that these halts hold from `now`."""
        for stint in np.flatnonzero(halts != self._shown).tolist():
            if (row := self._shown[stint]) != self._none[stint]:
                since, until = self._tables.spans[row].tolist()
                since, until = max(since, int(self._shown_since[stint])), min(until, now)
                if since < until:
                    self._halted.append((since, until, self._tables.rows[row].source))
            self._shown[stint], self._shown_since[stint] = halts[stint], now
