"""Sets of closure times, as rows of (start, end): maximal, in order and half-open."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Intervals = NDArray[np.int64]


def intervals(pairs: Iterable[tuple[int, int]] = ()) -> Intervals:
    """The union of any (start, end) pairs."""
    given = np.array(list(pairs), np.int64).reshape(-1, 2)
    return union(given) if len(given) else given  # Every closure's result starts with some that are empty.


def union(*sets: Intervals) -> Intervals:
    every = np.concatenate([np.empty((0, 2), np.int64), *sets])
    every = every.compress(every[:, 0] < every[:, 1], axis=0)
    if not len(every):
        return every
    start, end = every[np.argsort(every[:, 0], kind="stable")].T
    end = np.maximum.accumulate(end)
    apart = start[1:] > end[:-1]
    return np.column_stack([start[np.append(True, apart)], end[np.append(apart, True)]])


def covering(pairs: Intervals, times: NDArray[np.int64]) -> NDArray[np.int64]:
    """How many of the intervals, which may overlap, contain each time."""
    begun, ended = (np.searchsorted(np.sort(side), times, "right") for side in pairs.T)
    return (begun - ended).astype(np.int64)


def without(some: Intervals, others: Intervals) -> Intervals:
    """The times in `some` but not in `others`. Either may overlap itself."""
    edges = np.unique(np.concatenate([some, others]))
    changes = np.diff((covering(some, edges) > 0) & (covering(others, edges) <= 0), prepend=False)
    return edges.compress(changes).reshape(-1, 2)


def within(some: Intervals, others: Intervals) -> Intervals:
    return without(some, without(some, others))
