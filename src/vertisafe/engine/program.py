"""A small face on HiGHS for building and solving integer programs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import UNLIMITED, Deadline
from vertisafe._highs import Status, new_model, solve

_WHOLE = 1
"""HiGHS's code for an integer variable."""


@dataclass(frozen=True)
class Solution:
    status: Status
    values: NDArray[np.int64]
    found: bool = True
    """Whether `values` meet the constraints, as they may even when time has run out."""


class Program:
    """Minimises a linear cost over whole numbers from 0. It can grow between solves."""

    def __init__(self) -> None:
        self.model = new_model()

    def variable(self, cost: float = 0.0, most: float = 1.0) -> int:
        return self.variables(1, cost, most)[0]

    def variables(self, count: int, cost: float = 0.0, most: float = 1.0) -> range:
        first, none = self.model.getNumCol(), np.empty(0, np.int32)
        costs, lowest, highest = np.full(count, float(cost)), np.zeros(count), np.full(count, float(most))
        self.model.addCols(count, costs, lowest, highest, 0, np.zeros(count, np.int32), none, np.empty(0))
        whole = np.full(count, _WHOLE, np.uint8)
        self.model.changeColsIntegrality(count, np.arange(first, first + count, dtype=np.int32), whole)
        return range(first, first + count)

    def require(self, terms: Mapping[int, float], least: float = -math.inf, most: float = math.inf) -> None:
        columns, factors = np.fromiter(terms, np.int32), np.fromiter(terms.values(), np.float64)
        self.model.addRow(least, most, len(columns), columns, factors)

    def require_all(self, factors: NDArray[Any], variables: NDArray[Any], most: NDArray[Any]) -> None:
        """That each row of `factors` times `variables` is at most its item of `most`."""
        rows, columns = np.nonzero(factors)
        starts = np.searchsorted(rows, np.arange(len(most))).astype(np.int32)
        self.model.addRows(
            len(most), np.full(len(most), -math.inf), most.astype(np.float64), len(rows), starts,
            variables[columns].astype(np.int32), factors[rows, columns].astype(np.float64),
        )  # fmt: skip

    def solve(
        self, deadline: Deadline = UNLIMITED, gap: float = 0.0, pulse: Callable[[], None] | None = None
    ) -> Solution:
        """A solution within the share `gap` of the least cost counts as optimal."""
        self.model.setOptionValue("mip_rel_gap", gap)
        status = solve(self.model, deadline, pulse)
        solution = self.model.getSolution()
        found = bool(solution.value_valid) if status == "out of time" else status == "optimal"
        return Solution(status, np.rint(solution.col_value).astype(np.int64), found)
