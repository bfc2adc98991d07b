"""Integer programs that choose the halts of one closure time, on as few places as they need.

A program checks only the *watched* places, and leaves out the aircraft that use none. That is a relaxation:
what it cannot do, nothing can. What it proposes counts only if it fits at every place. If it does not, the
places that are short are watched from then on.

Of two choices the *better* grounds fewer flights. If they ground as many, it is the one that lets fly the
first flight to leave in which they differ. So one choice is the best, however it is found.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import Deadline
from vertisafe.engine.exact import Instant, rows_using
from vertisafe.engine.peaks import refresh_all
from vertisafe.engine.program import Program, Solution
from vertisafe.engine.relief import Relief, take_halts
from vertisafe.engine.search import decide
from vertisafe.engine.state import SAFE, State
from vertisafe.engine.tables import ANYWHERE, HALT
from vertisafe.model.time import NEVER

Outcome = Literal["taken", "none exists", "unknown"]

_HALVINGS = 10
"""How often the hint to let a flight fly halves, from the first to leave to the last."""


def _work_of(halts: int) -> int:
    """What a program with so many halts is taken to cost: a part to start it, and one that grows fast."""
    return 100 + halts**2 // 200


def chosen_halts(s: State, instant: Instant, solution: Solution) -> NDArray[np.int32]:
    """Per stint, the first halt that the solution takes, or its `last_row`."""
    halts = s.stints["last_row"].copy()
    taken = np.array([row for row, variable in instant.halts.items() if solution.values[variable]], np.int32)
    np.minimum.at(halts, s.rows["stint"][taken], taken)
    return halts


def blamed_places(s: State) -> NDArray[np.bool_]:
    """Per place, whether it or its twin is in the shortage that `decide` found last."""
    blamed = s.places["blamed_in"] == s.run[0].question
    return np.isin(s.places["owner"], s.places["owner"][blamed])


class Chooser:
    """Changes the choice in `relief`, at the closure time that `s` stands at."""

    def __init__(self, s: State, relief: Relief, pulse: Callable[[], None]) -> None:
        self._s, self._relief, self._pulse = s, relief, pulse
        self._watched = np.zeros(len(s.places), np.bool_)
        halts = np.flatnonzero(s.rows["role"] == HALT)
        self._by_departure = halts[np.argsort(s.spans[halts, 1], kind="stable")]
        """A halt lapses when its flight may leave."""
        self.programs = 0
        self.work = 0
        self.proven_until = 0
        """Until when the last "none exists" holds."""

    def grounded(self) -> list[int]:
        """The halts of the flights that the choice in hand grounds, the first to leave first."""
        halts = self._open_halts()
        return list(halts[halts >= self._relief.halt[self._s.rows["stint"][halts]]].tolist())

    def take_any(self, deadline: Deadline) -> Outcome:
        """Look for a choice that fits."""
        return self._take(None, deadline)

    def take_better(self, deadline: Deadline) -> Outcome:
        """Look for a better choice than that in hand, which must fit."""
        return self._take(self.grounded(), deadline)

    def _open_halts(self) -> NDArray[np.intp]:
        now, spans = self._s.run[0].now, self._s.spans[self._by_departure]
        return np.compress((spans[:, 0] <= now) & (now < spans[:, 1]), self._by_departure)

    def _take(self, to_beat: list[int] | None, deadline: Deadline) -> Outcome:
        s = self._s
        while not deadline.passed:
            program = Program()
            instant = Instant(s, program, halt_cost=1, watched=self._watched)
            gap = 1.0  # Any choice will do. The cost only steers it away from grounding everybody.
            if to_beat is not None:
                self._require_better(program, instant.halts, to_beat)
                gap = 0.02 / max(len(to_beat), 1)
            self.programs += 1
            self.work += _work_of(len(instant.halts))
            solution = program.solve(deadline, gap, self._pulse)
            if solution.status == "infeasible":
                self.proven_until = min(instant.expiry, self._next_easing())
                return "none exists"
            if not solution.found:
                break
            was_whole = self._watched[ANYWHERE + 1 :].all()
            if self._adopt(chosen_halts(s, instant, solution)):
                return "taken"
            if was_whole:  # The solver's rounding has misled it.
                break
        return "unknown"

    def _require_better(self, program: Program, variables: dict[int, int], to_beat: list[int]) -> None:
        """A choice gets ahead by grounding fewer, or else by letting one of `to_beat` fly.

        It may ground another flight only if it is ahead by the time that this one leaves.
        """
        ahead = program.variables(len(to_beat) + 1)  # By its count, and then after each of `to_beat`.
        program.require(dict.fromkeys(variables.values(), 1) | {ahead[0]: 1}, most=len(to_beat))
        program.require({ahead[-1]: 1}, least=1)
        for halt, (before, after) in zip(to_beat, pairwise(ahead), strict=True):
            program.require({before: 1, after: -1}, most=0)
            if halt in variables:
                program.require({variables[halt]: 1, after: 1, before: -1}, most=1)
        halts, is_grounded, passed = self._open_halts().tolist(), set(to_beat), 0
        for halt in halts:
            if halt in is_grounded:
                passed += 1
            elif halt in variables:
                program.require({variables[halt]: 1, ahead[passed]: -1}, most=0)

        # A hint that saves rounds: an early flight costs more, but all hints together less than one flight.
        in_order = [variables[halt] for halt in halts if halt in variables]
        hints = 0.5 ** np.linspace(0, _HALVINGS, len(in_order)) / (len(to_beat) + 1)
        program.set_costs(in_order, 1 + hints)

    def _next_easing(self) -> int:
        """When the first row ends that now weighs on a watched place. Rows that start only add load."""
        s, now = self._s, self._s.run[0].now
        since, until = s.spans[rows_using(s, self._watched)].T
        return int(until[(since <= now) & (now < until)].min(initial=NEVER))

    def _adopt(self, halts: NDArray[np.int32]) -> bool:
        """Take these halts if they fit at every place. If not, watch more places."""
        s, relief, before = self._s, self._relief, self._relief.halt.copy()
        # Stints that have not begun keep their choice.
        begins = s.spans.take(before, 0, mode="clip")[:, 0]
        waiting = (before != s.stints["last_row"]) & (begins > s.run[0].now)
        take_halts(s, relief, np.where(waiting, before, halts))
        refresh_all(s)
        if decide(s, 0) == SAFE:
            return True
        short = blamed_places(s) | np.isin(s.places["owner"], s.pending[: s.run[0].pending_size])
        short[ANYWHERE] = False
        if (short & ~self._watched).any():
            self._watched |= short
        else:
            self._watched[ANYWHERE + 1 :] = True
        take_halts(s, relief, before)
        return False
