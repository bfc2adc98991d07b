"""The paper's times for each flight j on each link e of its route."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.network import Link, Network
from vertisafe.model.schedule import Schedule

Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Leg:
    """One link of a route. The arrays have one entry per flight on that route."""

    e: Link
    j: Ints
    L: Ints
    """The earliest leaving of the link's tail (18)."""
    a: Ints
    """The latest arrival at its head (1)."""
    inf_M: Ints
    sup_M: Ints
    """The ends of the window at its head (2)."""


def flown_routes(network: Network, schedule: Schedule) -> Iterator[list[Leg]]:
    """The legs of each route that has flights."""
    for number in np.unique(schedule.route):
        j = np.flatnonzero(schedule.route == number)
        earliest = latest = schedule.departure[j]
        legs = []
        for tail, head in pairwise(schedule.routes[number].stops):
            e, w = network.link_between[tail, head], network.vertiport(head).ground_time
            inf_M, a = earliest + e.min_time, latest + e.max_time
            legs.append(Leg(e, j, L=earliest, a=a, inf_M=inf_M, sup_M=a + w))
            earliest, latest = inf_M + w, a + w
        yield legs


def approach(legs: list[Leg], v_c: str) -> list[Leg]:
    """The legs up to and including the one into v_c; none if the route never lands there."""
    heads = [leg.e.destination for leg in legs]
    return legs[: heads.index(v_c) + 1] if v_c in heads else []


def possible_backups(e: Link, v_c: str) -> list[str]:
    """B(e, v_c) of (5)."""
    return [e.destination] if e.destination != v_c else [v for v in e.alternates if v != v_c]


def table(columns: int, blocks: list[tuple[Ints | int, ...]]) -> Ints:
    """Blocks of rows joined into `columns` columns. A plain number is repeated down its block."""
    stacked = [np.stack(np.broadcast_arrays(*block)) for block in blocks]
    return np.concatenate([np.empty((columns, 0), np.int64), *stacked], axis=1)
