"""Integer programs that choose the halts of one closure time, on as few places as they need.

A program checks only the *watched* places, and leaves out the aircraft that use none. That is a relaxation:
what it cannot do, nothing can. What it proposes counts only if it fits at every place. If it does not, the
places that are short are watched from then on.

Of two choices the *better* grounds fewer flights. If they ground as many, it is the one that lets fly the
first flight to leave in which they differ. So one choice is the best, however it is found.
"""

from collections.abc import Callable, Iterator
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import Deadline
from vertisafe.engine.exact import Instant, rows_using
from vertisafe.engine.peaks import refresh_all
from vertisafe.engine.program import Program
from vertisafe.engine.ranking import OutOfTimeError, Proven, Ranking
from vertisafe.engine.relief import Relief, take_halts
from vertisafe.engine.search import decide
from vertisafe.engine.state import SAFE, State
from vertisafe.engine.tables import ANYWHERE, HALT
from vertisafe.model.time import NEVER

Outcome = Literal["taken", "none exists", "unknown"]


def _work_of(halts: int) -> int:
    """What a program with so many halts is taken to cost: a part to start it, and one that grows fast."""
    return 100 + halts**2 // 200


def chosen_halts(s: State, instant: Instant, values: NDArray[Any]) -> NDArray[np.int32]:
    """Per stint, the first halt that these values of the variables take, or its `last_row`."""
    halts = s.stints["last_row"].copy()
    taken = np.array([row for row, variable in instant.halts.items() if values[variable]], np.int32)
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
        """Until when the last proof holds."""

    def grounded(self) -> list[int]:
        """The halts of the flights that the choice in hand grounds, the first to leave first."""
        halts = self._open_halts()
        return list(halts[halts >= self._relief.halt[self._s.rows["stint"][halts]]].tolist())

    def take_any(self, deadline: Deadline) -> Outcome:
        """Look for a choice that fits."""
        while not deadline.passed:
            program, instant = self._new_program()
            # Any choice will do. The cost only steers it away from grounding everybody.
            solution = program.solve(deadline, 1.0, self._pulse)
            if solution.status == "infeasible":
                self.proven_until = min(instant.expiry, self._next_easing())
                return "none exists"
            was_whole = self._watches_all()
            if solution.found and self._adopt(chosen_halts(self._s, instant, solution.values)):
                return "taken"
            if not solution.found or was_whole:  # If it was whole, the solver's rounding has misled it.
                break
        return "unknown"

    def take_best(self, deadline: Deadline) -> bool:
        """Better the choice in hand, which must fit. Returns whether it is then proven to be the best."""
        proven = Proven()
        while not deadline.passed:
            was_whole, (program, instant) = self._watches_all(), self._new_program()
            try:
                fits = all(map(self._adopt, self._better_choices(program, instant, proven, deadline)))
            except OutOfTimeError:
                break
            if fits:
                self.proven_until = min(instant.expiry, self._next_easing())
                return True
            if was_whole:
                break
        return False

    def _better_choices(
        self, program: Program, instant: Instant, proven: Proven, deadline: Deadline
    ) -> Iterator[NDArray[np.int32]]:
        """Ever better ones, as far as the watched places tell."""
        variables, grounded = instant.halts, self.grounded()
        order = {halt: variables[halt] for halt in self._open_halts().tolist() if halt in variables}
        ones = [variables[halt] for halt in grounded if halt in variables]
        if len(ones) < len(grounded):  # No watched place needs the others on the ground.
            yield chosen_halts(self._s, instant, np.isin(np.arange(program.model.getNumCol()), ones))
        for values in Ranking(program.model, order, proven, deadline, self._pulse).better_than(ones):
            yield chosen_halts(self._s, instant, values)

    def _open_halts(self) -> NDArray[np.intp]:
        now, spans = self._s.run[0].now, self._s.spans[self._by_departure]
        return np.compress((spans[:, 0] <= now) & (now < spans[:, 1]), self._by_departure)

    def _new_program(self) -> tuple[Program, Instant]:
        program = Program()
        instant = Instant(self._s, program, halt_cost=1, watched=self._watched)
        self.programs += 1
        self.work += _work_of(len(instant.halts))
        return program, instant

    def _watches_all(self) -> bool:
        return bool(self._watched[ANYWHERE + 1 :].all())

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
