"""A small face on HiGHS for building and solving integer programs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Solution:
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    """`feasible` and `unknown` mean that time ran out, with and without values."""
    values: NDArray[np.int64]
    bound: float
    """No solution costs less."""


class Program:
    """Minimises a linear cost over whole numbers from 0. It can grow between solves."""

    def __init__(self) -> None:
        import highspy  # Most verdicts never need it.

        self._highspy = highspy
        self._solver = highspy.Highs()
        self._solver.setOptionValue("output_flag", False)
        self._solver.setOptionValue("mip_rel_gap", 0.0)

    def variable(self, cost: float = 0.0, most: float = 1.0) -> int:
        column: int = self._solver.getNumCol()
        self._solver.addCol(cost, 0.0, most, 0, np.empty(0, np.int32), np.empty(0))
        self._solver.changeColIntegrality(column, self._highspy.HighsVarType.kInteger)
        return column

    def require(self, terms: Mapping[int, float], least: float = -math.inf, most: float = math.inf) -> None:
        columns, factors = np.fromiter(terms, np.int32), np.fromiter(terms.values(), np.float64)
        self._solver.addRow(least, most, len(columns), columns, factors)

    def solve(self, seconds: float = math.inf) -> Solution:
        solver, known = self._solver, self._highspy.HighsModelStatus
        solver.setOptionValue("time_limit", max(seconds, 1e-3))
        solver.run()
        status, info = solver.getModelStatus(), solver.getInfo()
        values = np.rint(solver.getSolution().col_value).astype(np.int64)
        if status == known.kModelEmpty:
            return Solution("optimal", values, 0.0)
        if status == known.kOptimal:
            return Solution("optimal", values, info.objective_function_value)
        if status == known.kInfeasible:
            return Solution("infeasible", values, math.inf)
        if status == known.kTimeLimit:
            found = info.primal_solution_status == self._highspy.kSolutionStatusFeasible
            return Solution("feasible" if found else "unknown", values, info.mip_dual_bound)
        raise RuntimeError(f"HiGHS stopped with '{solver.modelStatusToString(status)}'")
