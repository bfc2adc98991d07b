"""The best solution of a program over zeros and ones: the cheapest, and of those the first in a given order.

That takes a proof for each 1 in the answer. The linear relaxation of a program with halts is nearly exact,
so one linear program, started from its last basis, gives most of them in a few steps. HiGHS's own integer
search starts afresh each time, and gets only what a little branching leaves open.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import Deadline
from vertisafe._highs import new_model, solve

if TYPE_CHECKING:
    from highspy import Highs

_BRANCHES = 40
_MARGIN = 0.01
"""By how much a bound must exceed a cost to rule it out. The solver's rounding is far less."""
_WHOLE = 1e-6
_TINY = 50_000
"""The most factors in a linear program that is sure to take milliseconds."""

_Values = NDArray[np.float64]


class OutOfTimeError(Exception):
    """The deadline has passed, and the last solution is not proven to be the best."""


@dataclass
class Proven:
    """What is known of the best solution. It stays true under more constraints that the one in hand meets."""

    least: int = 0
    """No solution costs less."""
    needed: set[int] = field(default_factory=set)
    """The names of the variables that are 1."""


class Ranking:
    """Takes over a model in which the variables of `order` cost 1 each, and no other costs anything.

    Of two solutions that cost the same, the better has a 0 at the first of `order` in which they differ.
    `order` has the variables by a name, under which `proven` is kept from one model to the next.
    """

    def __init__(
        self,
        model: "Highs",
        order: dict[int, int],
        proven: Proven,
        deadline: Deadline,
        pulse: Callable[[], None],
    ) -> None:
        self._model, self._proven, self._deadline, self._pulse = model, proven, deadline, pulse
        self._names, self._order = list(order), list(order.values())
        self._all = np.arange(model.getNumCol(), dtype=np.int32)
        self._lowest, self._highest = np.zeros(len(self._all)), np.ones(len(self._all))
        model.setOptionValue("solve_relaxation", True)
        model.setOptionValue("presolve", "off")  # It takes longer than the solving.

    def better_than(self, ones: list[int]) -> Iterator[_Values]:
        """Ever better solutions than the one with these `ones` in `order`. There is none after the last."""
        best, cost = np.isin(self._all, ones).astype(np.float64), len(ones)
        while cost > self._proven.least and (found := self._within(cost - 1)) is not None:
            best, cost = found, int(found[self._order].sum())
            yield best
        self._proven.least = cost
        for name, variable in zip(self._names, self._order, strict=True):
            self._highest[variable] = 0
            if not best[variable]:
                continue
            if name in self._proven.needed or (found := self._within(cost)) is None:
                self._proven.needed.add(name)
                self._lowest[variable] = self._highest[variable] = 1
            else:
                yield (best := found)

    def _within(self, most: int) -> _Values | None:
        """A solution that costs at `most` and keeps to what is settled, if there is one."""
        model, branches = self._model, [(self._lowest, self._highest)]
        model.setOptionValue("objective_bound", most + _MARGIN)
        for _ in range(_BRANCHES):
            lowest, highest = branches.pop()
            model.changeColsBounds(len(self._all), self._all, lowest, highest)
            status = solve(model, self._deadline, self._pulse, tiny=model.getNumNz() <= _TINY)
            if status == "out of time" or self._deadline.passed:
                raise OutOfTimeError
            if status == "optimal" and model.getObjectiveValue() <= most + _MARGIN:
                values = np.array(model.getSolution().col_value)
                errors = np.abs(values - values.round())
                if errors.max() < _WHOLE:
                    return values.round()
                split = self._all == errors.argmax()
                branches += [(lowest, highest - split), (lowest + split, highest)]
            if not branches:
                return None
        return self._by_integer_search(most)

    def _by_integer_search(self, most: int) -> _Values | None:
        model, order = new_model(), np.array(self._order, np.int32)
        model.passModel(self._model.getLp())
        model.changeColsBounds(len(self._all), self._all, self._lowest, self._highest)
        model.addRow(0, most, len(order), order, np.ones(len(order)))
        model.setOptionValue("presolve", "off")
        model.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        model.setOptionValue("mip_rel_gap", 0.0)
        status = solve(model, self._deadline, self._pulse)
        if status == "infeasible":
            return None
        if status == "optimal":
            self._proven.least = round(model.getObjectiveValue())
        if not model.getSolution().value_valid:
            raise OutOfTimeError
        return np.array(model.getSolution().col_value).round()
