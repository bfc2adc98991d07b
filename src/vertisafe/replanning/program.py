"""Some of the arcs, and the chains over them, as a program for HiGHS.

A chain has a row at each peak, which ties a column for its sum there to that at the peak before.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe import _highs
from vertisafe._deadline import Deadline
from vertisafe.replanning.arcs import NO_GROUP
from vertisafe.replanning.chains import FIXED, Chains, is_peak, running_sums

Pulse = Callable[[], None] | None
TOLERANCE = 1e-6
_DEVEX = 1
_FEW_STEPS, _ROWS_PER_STEP = 1000, 100


class Relaxation(NamedTuple):
    status: _highs.Status
    bound: float
    """No answer costs less."""
    extra: NDArray[np.float64]
    """Per arc, by how much any answer that takes it exceeds `bound`, at least."""
    taken: NDArray[np.float64]


class Solution(NamedTuple):
    status: _highs.Status
    bound: float
    """No answer of these arcs alone costs less."""
    taken: NDArray[np.int64] | None
    """How often each of all the arcs is taken, in the best answer found."""


class Program:
    def __init__(self, table: NDArray[Any], chains: Chains, is_kept: NDArray[np.bool_]) -> None:
        self._size, self._arcs = len(table), np.flatnonzero(is_kept)
        self._group, self._most = table["group"][self._arcs], table["most"][self._arcs].astype(float)
        self._groups = int(table["group"].max(initial=NO_GROUP)) + 1

        entries = chains.among(is_kept)
        peaks = is_peak(entries)
        self._chain = entries["chain"][peaks]
        self._caps = chains.caps[self._chain].astype(float)
        row: NDArray[np.int64] = np.cumsum(peaks) - peaks
        counts = (
            np.append(self._chain, -1)[row] == entries["chain"]
        )  # After its last peak a chain only falls.
        is_fixed = entries["arc"] == FIXED
        fixed, free = counts & is_fixed, counts & ~is_fixed
        self._constants = np.bincount(row[fixed], entries["change"][fixed], len(self._chain))
        self._rows, self._changes = row[free], entries["change"][free]
        self._columns = (np.cumsum(is_kept) - 1)[entries["arc"][free]]

    def relax(
        self, costs: NDArray[np.int64], deadline: Deadline, pulse: Pulse, *, afresh: bool
    ) -> Relaxation:
        """The linear program, which must have all the arcs.

        From the undisturbed day, a few hundred steps of the simplex usually do, and it gives up after a few
        thousand. A disturbance that spreads everywhere is solved sooner `afresh`, by interior points.
        """
        model = self._model(costs, whole=False)
        if afresh:
            model.setOptionValue("solver", "ipm")
        else:
            model.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)  # Exact ones are slow to start.
            self._start_undisturbed(model, costs)
        steps = None if afresh else _FEW_STEPS + len(self._chain) // _ROWS_PER_STEP
        status = _highs.solve(model, deadline, pulse, steps=steps)
        solution, arcs = model.getSolution(), len(self._arcs)
        if status == "infeasible" or not solution.dual_valid:
            return Relaxation(status, *self._priced(costs, np.zeros(len(self._chain))), np.zeros(arcs))
        tolls = np.maximum(-np.array(solution.col_dual)[arcs:], 0)
        return Relaxation(status, *self._priced(costs, tolls), np.array(solution.col_value)[:arcs])

    def solve(
        self,
        costs: NDArray[np.int64],
        deadline: Deadline,
        pulse: Pulse,
        start: NDArray[np.int64] | None = None,
    ) -> Solution:
        """The integer program. `start` is an answer to improve on."""
        model = self._model(costs[self._arcs], whole=True)
        model.setOptionValue("mip_rel_gap", 0.0)
        model.setOptionValue("mip_abs_gap", 0.99)  # Costs are whole numbers.
        if start is not None:
            model.setSolution(self._as_solution(start[self._arcs]))
        status = _highs.solve(model, deadline, pulse)
        solution, taken = model.getSolution(), np.zeros(self._size, np.int64)
        if status == "infeasible":
            return Solution(status, math.inf, None)
        if status == "out of time" and not solution.value_valid:
            return Solution(status, -math.inf, None)
        taken[self._arcs] = np.rint(solution.col_value[: len(self._arcs)])
        return Solution(
            status, float(costs @ taken) if status == "optimal" else model.getInfo().mip_dual_bound, taken
        )

    def _priced(
        self, costs: NDArray[np.int64], tolls: NDArray[np.float64]
    ) -> tuple[float, NDArray[np.float64]]:
        """The bound and each arc's extra, if the caps are lifted and each peak charges a toll instead.

        This holds for any tolls from 0, so it does not rest on HiGHS having finished, or being right.
        """
        prices = running_sums(tolls[::-1], self._chain[::-1])[::-1]
        extra = costs.astype(float)  # A count of nothing would be of whole numbers.
        extra += np.bincount(self._columns, self._changes * prices[self._rows], len(costs))
        grouped, least = self._group != NO_GROUP, np.full(self._groups, math.inf)
        np.minimum.at(least, self._group[grouped], extra[grouped])
        gains = np.minimum(extra[~grouped], 0) @ self._most[~grouped]
        bound = self._constants @ prices - self._caps @ tolls + least.sum() + gains
        extra[grouped] -= least[self._group[grouped]]
        return float(bound), np.maximum(extra, 0)

    def _start_undisturbed(self, model: Any, costs: NDArray[np.int64]) -> None:
        """Start from each group's cheapest arc. The dual simplex then works only where that breaks a cap."""
        from highspy import HighsBasis, HighsBasisStatus

        grouped = np.flatnonzero(self._group != NO_GROUP)
        by_cost = grouped[np.lexsort((costs[grouped], self._group[grouped]))]
        columns = [HighsBasisStatus.kLower] * len(costs) + [HighsBasisStatus.kBasic] * len(self._chain)
        for cheapest in by_cost[np.diff(self._group[by_cost], prepend=NO_GROUP) > 0].tolist():
            columns[cheapest] = HighsBasisStatus.kBasic
        basis = HighsBasis()
        basis.col_status = columns
        basis.row_status = [HighsBasisStatus.kLower] * (len(self._chain) + self._groups)
        basis.valid, basis.alien = True, False
        model.setBasis(basis)

    def _as_solution(self, taken: NDArray[np.int64]) -> Any:
        from highspy import HighsSolution

        changes = np.bincount(self._rows, self._changes * taken[self._columns], len(self._chain))
        solution = HighsSolution()
        solution.col_value = np.concatenate([taken, running_sums(changes + self._constants, self._chain)])
        return solution

    def _model(self, costs: NDArray[np.int64], *, whole: bool) -> Any:
        arcs, peaks = len(self._arcs), len(self._chain)
        own, carried = np.arange(peaks), np.flatnonzero(self._chain[1:] == self._chain[:-1])
        grouped = np.flatnonzero(self._group != NO_GROUP)
        parts = [
            (self._columns, self._rows, -self._changes),
            (grouped, peaks + self._group[grouped], np.ones(len(grouped))),
            (arcs + own, own, np.ones(peaks)),
            (arcs + carried, carried + 1, -np.ones(len(carried))),
        ]
        columns, rows, values = (np.concatenate(part) for part in zip(*parts, strict=True))
        height = peaks + self._groups
        cells, cell = np.unique(columns * height + rows, return_inverse=True)
        values = np.bincount(cell, values, len(cells))
        cells, values = cells[values != 0], values[values != 0]
        sides = np.concatenate([self._constants, np.ones(self._groups)])

        model = _highs.new_model()
        none = np.empty(0, np.int32)
        model.addRows(height, sides, sides, 0, none, none, np.empty(0))
        model.addCols(
            arcs + peaks,
            np.concatenate([costs, np.zeros(peaks)]),
            np.concatenate([np.zeros(arcs), np.full(peaks, -math.inf)]),
            np.concatenate([self._most, self._caps]),
            len(cells),
            np.searchsorted(cells, np.arange(arcs + peaks) * height).astype(np.int32),
            (cells % max(height, 1)).astype(np.int32),
            values,
        )
        if whole:
            model.changeColsIntegrality(arcs, np.arange(arcs, dtype=np.int32), np.ones(arcs, np.uint8))
        return model
