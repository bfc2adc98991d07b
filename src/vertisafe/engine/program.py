"""A small face on HiGHS for building and solving integer programs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Solution:
    status: Literal["optimal", "infeasible", "out of time"]
    values: NDArray[np.int64]


class Program:
    """Minimises a linear cost over whole numbers from 0. It can grow between solves."""

    def __init__(self) -> None:
        import highspy  # Most verdicts never need it.

        self._highspy = highspy
        self._solver = highspy.Highs()
        self._solver.setOptionValue("output_flag", False)

    def variable(self, cost: float = 0.0, most: float = 1.0) -> int:
        column: int = self._solver.getNumCol()
        self._solver.addCol(cost, 0.0, most, 0, np.empty(0, np.int32), np.empty(0))
        self._solver.changeColIntegrality(column, self._highspy.HighsVarType.kInteger)
        return column

    def require(self, terms: Mapping[int, float], least: float = -math.inf, most: float = math.inf) -> None:
        columns, factors = np.fromiter(terms, np.int32), np.fromiter(terms.values(), np.float64)
        self._solver.addRow(least, most, len(columns), columns, factors)

    def solve(self, seconds: float = math.inf, gap: float = 0.0) -> Solution:
        """A solution within the share `gap` of the least cost counts as optimal."""
        solver, known = self._solver, self._highspy.HighsModelStatus
        solver.setOptionValue("time_limit", max(seconds, 1e-3))
        solver.setOptionValue("mip_rel_gap", gap)
        solver.run()
        status = solver.getModelStatus()
        values = np.rint(solver.getSolution().col_value).astype(np.int64)
        if status == known.kModelEmpty:
            return Solution("optimal", values)
        if status == known.kOptimal:
            return Solution("optimal", values)
        if status == known.kInfeasible:
            return Solution("infeasible", values)
        if status == known.kTimeLimit:
            return Solution("out of time", values)
        raise RuntimeError(f"HiGHS stopped with '{solver.modelStatusToString(status)}'")
