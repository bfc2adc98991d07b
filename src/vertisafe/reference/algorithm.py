"""The paper's algorithm: one program at each closure time at which a constraint may change."""

from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np

from vertisafe.model.network import Network
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import NEVER
from vertisafe.reference.best_case import Theorem2
from vertisafe.reference.legs import Leg, flown_routes
from vertisafe.reference.program import Program, Solver
from vertisafe.reference.worst_case import Theorem1

_THEOREMS: dict[str, type[Theorem1 | Theorem2]] = {"worst": Theorem1, "best": Theorem2}


def change_points(routes: list[list[Leg]], v_c: str, case: Literal["worst", "best"]) -> list[int]:
    """Time 0 and the times that the theorem lists. A departure is the L of its first link."""
    times = [np.zeros(1, np.int64)]
    for legs in routes:
        for leg in legs:
            times += [leg.L, leg.inf_M, leg.sup_M]
            if case == "worst" and leg.e.destination == v_c:
                times.append(leg.a)
    points: list[int] = np.unique(np.concatenate(times)).tolist()
    return points


def programs(
    network: Network,
    schedule: Schedule,
    v_c: str,
    case: Literal["worst", "best"],
    progress: Callable[[float], None] | None = None,
) -> Iterator[tuple[int, int, Program]]:
    """Each stretch [start, end) between change points, with the program that holds throughout it."""
    network.vertiport(v_c)  # An unknown id must not pass for a closure that affects nobody.
    routes = list(flown_routes(network, schedule))
    theorem = _THEOREMS[case](network, routes, v_c)
    points = change_points(routes, v_c, case)
    for done, (start, end) in enumerate(zip(points, [*points[1:], NEVER], strict=True), 1):
        yield start, end, theorem.program(start)
        if progress:
            progress(done / len(points))


def unsafe_times(
    network: Network,
    schedule: Schedule,
    closed: str,
    *,
    case: Literal["worst", "best"],
    integer: bool,
    progress: Callable[[float], None] | None = None,
) -> list[tuple[int, int]]:
    """The maximal intervals [start, end), in ticks, in which closing `closed` is unsafe. O(n²).

    `integer` solves the theorems' MILPs, otherwise the corollaries' LPs. `progress` is told the
    fraction done. The schedule must be feasible, name no aircraft and visit no stop twice.
    """
    solver = Solver(integer=integer)
    unsafe: list[tuple[int, int]] = []
    for start, end, program in programs(network, schedule, closed, case, progress):
        if not solver.feasible(program):
            touches_last = unsafe and unsafe[-1][1] == start
            unsafe.append((unsafe.pop()[0] if touches_last else start, end))
    return unsafe
