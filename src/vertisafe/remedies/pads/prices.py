"""Exact least cost from a solver that works in floating point.

HiGHS takes a value within 1e-6 of a whole number as whole, so large or finely graded costs can hide a
cheaper answer from it. Costs are therefore scaled to whole numbers and given to it a few digits at a time.
"""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from vertisafe._deadline import Deadline
from vertisafe.engine import Program, Solution

WIDEST_RATIO = 10**30
"""Of the dearest cost to the cheapest. It bounds the number of solves."""
_BASE = 10_000
"""No cost or factor that HiGHS sees is larger."""


def whole_prices(costs: Mapping[str, float]) -> dict[str, int]:
    """The smallest whole numbers in the same proportions as the costs, taken as they print."""
    exact = {port: Fraction(repr(float(cost))) for port, cost in costs.items()}
    scale = math.lcm(*(cost.denominator for cost in exact.values()))
    unit = math.gcd(*(int(cost * scale) for cost in exact.values()))
    return {port: int(cost * scale) // unit for port, cost in exact.items()}


class PricedProgram(Program):
    """A program whose prices are whole numbers of any size."""

    def __init__(self) -> None:
        super().__init__()
        self._prices: dict[int, int] = {}
        self.bound = 0
        """No solution is cheaper, as far as `solve_exactly` has shown."""

    def priced_variable(self, price: int, most: int) -> int:
        variable = self.variable(0, most)
        self._prices[variable] = price
        return variable

    def solve_roughly(self, deadline: Deadline, gap: float = 0.05) -> Solution:
        """A cheap solution, quickly."""
        unit = max(max(self._prices.values(), default=0) // _BASE, 1)
        self._minimise({variable: max(price // unit, 1) for variable, price in self._prices.items()})
        return self.solve(deadline, gap)

    def solve_exactly(self, deadline: Deadline) -> Solution | None:
        """The cheapest solution, or None if there is no proof of one by `deadline`."""
        solver = self.model
        rows, columns = solver.getNumRow(), solver.getNumCol()
        try:
            return self._solve_by_digits(deadline)
        finally:
            added_rows = np.arange(rows, solver.getNumRow(), dtype=np.int32)
            added_columns = np.arange(columns, solver.getNumCol(), dtype=np.int32)
            solver.deleteRows(len(added_rows), added_rows)
            solver.deleteCols(len(added_columns), added_columns)

    def _solve_by_digits(self, deadline: Deadline) -> Solution | None:
        """Minimise the prices rounded down to a `unit`, for ever smaller units.

        The cheapest solution may exceed the least rounded cost, but by no more than was rounded off the
        solution in hand. That excess is a small number, and is carried into the next digit's objective.
        """
        unit = 1
        while max(self._prices.values(), default=0) // unit >= _BASE:
            unit *= _BASE
        carry: dict[int, int] = {}
        carried = 0
        while True:
            digits = {variable: price // unit % _BASE for variable, price in self._prices.items()}
            self._minimise(digits | carry)
            solution = self.solve(deadline)
            if math.isfinite(floor := self.model.getInfo().mip_dual_bound):
                self.bound = max(self.bound, (carried + math.ceil(floor - 1e-3)) * unit)
            if solution.status != "optimal":
                return None
            bought = [(price, int(solution.values[variable])) for variable, price in self._prices.items()]
            rounded = sum(price // unit * amount for price, amount in bought)
            least = rounded - carried
            if least > floor + 0.999:
                return None  # The solver's bound leaves room for a cheaper whole number.
            rounded_off = sum(price % unit * amount for price, amount in bought)
            if not rounded_off:
                return solution
            excess = self.variable(0, rounded_off // unit)
            self.require(digits | carry | {excess: -1}, most=least)
            carry, carried, unit = {excess: _BASE}, rounded * _BASE, unit // _BASE

    def _minimise(self, costs: Mapping[int, int]) -> None:
        columns = np.arange(self.model.getNumCol(), dtype=np.int32)
        factors = np.zeros(len(columns))
        factors[list(costs)] = list(costs.values())
        self.model.changeColsCost(len(columns), columns, factors)
