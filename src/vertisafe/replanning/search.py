"""The cheapest choice of arcs, and its proof.

The linear program gives a bound, and for each arc an *extra*: an answer that takes it costs at least so much
more. So the integer program needs only the arcs of small extra. It gets more of them until those that are
left out cannot help.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import Deadline
from vertisafe.replanning.arcs import FERRIES
from vertisafe.replanning.chains import Chains
from vertisafe.replanning.program import TOLERANCE, Program, Pulse, Relaxation

_RELAXING_SHARE = 0.8
_PLAIN_SHARE, _PLAIN_SECONDS = 0.2, 1.0
"""For a first answer: this share of the time that is left, but at least so long."""
_GROWTH = 2


@dataclass(frozen=True, eq=False)
class Found:
    taken: NDArray[np.int64] | None
    """How often each arc is taken. None if no answer was found."""
    bound: float
    """A whole number that no answer's cost is below; infinite if there is proven to be none."""
    rivals: NDArray[np.bool_]
    """The arcs among which to look for an answer that costs the same."""


def cheapest(
    table: NDArray[Any],
    chains: Chains,
    fuss: NDArray[np.int64],
    deadline: Deadline,
    pulse: Pulse = None,
    plain: Callable[[], NDArray[np.bool_]] | None = None,
) -> Found:
    """Of the cheapest answers, one with the least sum of `fuss`.

    `plain` gives a few arcs that are likely to hold some answer, in case the search proves long.
    """
    costs, every = table["cost"].copy(), np.ones(len(table), np.bool_)

    def plain_answer() -> NDArray[np.int64] | None:
        hurried = max(deadline.share(_PLAIN_SHARE), Deadline.after(_PLAIN_SECONDS))
        return Program(table, chains, plain()).solve(costs, hurried, pulse).taken if plain else None

    whole = Program(table, chains, every)
    relaxed = whole.relax(costs, deadline.share(_RELAXING_SHARE), pulse, afresh=False)
    best, was_long = _if_whole(relaxed, table, chains), relaxed.status == "out of time"
    if was_long:
        best = plain_answer()
    if was_long and not deadline.passed:
        again = whole.relax(costs, deadline.share(_RELAXING_SHARE), pulse, afresh=True)
        if again.status != "out of time" or again.bound > relaxed.bound:
            relaxed = again
    if relaxed.status == "infeasible":
        return Found(None, math.inf, every)
    bound = max(_whole(relaxed.bound), 0)
    is_kept = (relaxed.extra <= TOLERANCE) | (relaxed.taken > TOLERANCE)
    if best is not None:
        is_kept |= best > 0

    while (best is None or costs @ best > bound) and bound < math.inf and not deadline.passed:
        solution = Program(table, chains, is_kept).solve(costs, deadline, pulse, best)
        if solution.taken is not None and (best is None or costs @ solution.taken < costs @ best):
            best = solution.taken
        others = relaxed.bound + relaxed.extra[~is_kept].min(initial=math.inf)
        bound = max(bound, _whole(min(solution.bound, others)))
        is_kept = _widened(relaxed, table, is_kept, math.inf if best is None else costs @ best - 1)
    if best is None and bound < math.inf and not was_long:
        best = plain_answer()
    if best is None:
        return Found(None, bound, every)

    rivals = (relaxed.bound + relaxed.extra <= costs @ best + _slack(costs @ best)) | (best > 0)
    if (least := int(fuss @ best)) and not deadline.passed:
        calmest = (
            Program(table, chains, rivals).solve(costs * (least + 1) + fuss, deadline, pulse, best).taken
        )
        if calmest is not None and (costs @ calmest, fuss @ calmest) < (costs @ best, least):
            best = calmest
    return Found(best, min(bound, int(costs @ best)), rivals)


def _widened(
    relaxed: Relaxation, table: NDArray[Any], is_kept: NDArray[np.bool_], most: float
) -> NDArray[np.bool_]:
    """With more arcs, but none that an answer costing `most` could not take."""
    count = min(_GROWTH * int(is_kept.sum()) + 1, len(table) - 1)
    extra = min(np.partition(relaxed.extra, count)[count], most + _slack(most) - relaxed.bound)
    wider: NDArray[np.bool_] = is_kept | (relaxed.extra <= extra)
    if math.isinf(most):  # Cancelling makes it likelier that there is any answer.
        wider |= table["kind"] > FERRIES
    return wider


def _if_whole(relaxed: Relaxation, table: NDArray[Any], chains: Chains) -> NDArray[np.int64] | None:
    taken = np.rint(relaxed.taken).astype(np.int64)
    is_whole = relaxed.status == "optimal" and np.abs(relaxed.taken - taken).max(initial=0) <= TOLERANCE
    return taken if is_whole and chains.fit(taken) else None


def _slack(cost: float) -> float:
    """More than rounding errors come to in a sum of this size."""
    return 1e-4 + 1e-9 * abs(cost)


def _whole(bound: float) -> float:
    return bound if math.isinf(bound) else math.ceil(bound - _slack(bound))
