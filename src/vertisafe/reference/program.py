"""The transportation program of Lemma 1, to which both theorems reduce, and its solver."""

from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray

from vertisafe._highs import new_model, solve
from vertisafe.reference.legs import Ints


@dataclass(frozen=True)
class Program:
    """Find n >= 0, one per pair (`source`, `v`), summing to `alpha` by source and at most `beta` by v."""

    source: Ints
    v: Ints
    alpha: Ints
    beta: NDArray[np.float64]


class Solver:
    """One HiGHS instance. While only the right-hand sides change, it keeps its model and its basis."""

    def __init__(self, *, integer: bool) -> None:
        self._integer = integer
        self._loaded: Program | None = None
        self.highs = new_model()
        # On programs this small, an LP's presolve and this MILP heuristic cost more than the solve.
        self.highs.setOptionValue("presolve", "on" if integer else "off")
        self.highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)

    def feasible(self, program: Program) -> bool:
        old = self._loaded
        if old is not None and _same_matrix(old, program):
            self._change_bounds(old, program)
        else:
            self._load(program)
        self._loaded = program

        return solve(self.highs, tiny=True) == "optimal"

    def _load(self, program: Program) -> None:
        pairs, sources = len(program.v), len(program.alpha)
        lp = highspy.HighsLp()
        # One more column, fixed at 0 and in no row: HiGHS does not judge a model without columns.
        lp.num_col_, lp.num_row_ = pairs + 1, sources + len(program.beta)
        lp.col_cost_ = lp.col_lower_ = np.zeros(pairs + 1)
        lp.col_upper_ = np.append(np.full(pairs, np.inf), 0)
        lp.row_lower_ = np.append(program.alpha, np.full(len(program.beta), -np.inf))
        lp.row_upper_ = np.append(program.alpha, program.beta)
        lp.a_matrix_.start_ = [*range(0, 2 * pairs + 1, 2), 2 * pairs]
        lp.a_matrix_.index_ = np.column_stack([program.source, sources + program.v]).ravel().tolist()
        lp.a_matrix_.value_ = [1.0] * (2 * pairs)
        if self._integer:
            lp.integrality_ = [highspy.HighsVarType.kInteger] * (pairs + 1)
        _check(self.highs.passModel(lp))

    def _change_bounds(self, old: Program, new: Program) -> None:
        for row in np.flatnonzero(old.alpha != new.alpha).tolist():
            _check(self.highs.changeRowBounds(row, float(new.alpha[row]), float(new.alpha[row])))
        for v in np.flatnonzero(old.beta != new.beta).tolist():
            _check(self.highs.changeRowBounds(len(new.alpha) + v, -np.inf, new.beta[v]))


def _same_matrix(a: Program, b: Program) -> bool:
    same_rows = (len(a.alpha), len(a.beta)) == (len(b.alpha), len(b.beta))
    return same_rows and np.array_equal(a.source, b.source) and np.array_equal(a.v, b.v)


def _check(status: object) -> None:
    # Otherwise the next run would answer for the previous program.
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the program")
