"""Data as the page's script reads it: deflated JSON in base64, in which no id can pass for markup."""

import base64
import json
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ticks = NDArray[np.int64]


def pack(data: Any) -> str:
    text = json.dumps(data, separators=(",", ":"), allow_nan=False, default=_column)
    return base64.b64encode(zlib.compress(text.encode(), 5)).decode()


def _column(numbers: Ticks) -> dict[str, Any]:
    """An integer array, flattened, as differences in their largest common unit."""
    steps = np.diff(numbers.ravel(), prepend=0)
    unit = int(np.gcd.reduce(steps)) or 1
    return {"unit": unit, "steps": (steps // unit).tolist()}


def coarsen(intervals: Ticks, most: int) -> Ticks:
    """At most `most` intervals that cover all the given ones, by filling the shortest gaps."""
    if len(intervals) <= most:
        return intervals
    start, end = intervals.T
    kept = np.sort(np.argsort(end[:-1] - start[1:], kind="stable")[: most - 1])
    return np.column_stack([start[np.append(0, kept + 1)], end[np.append(kept, -1)]])


def fair_share(sizes: list[int], budget: int) -> int:
    """The highest cap under which the sizes add up to no more than `budget`."""
    for done, size in enumerate(sorted(sizes)):
        if size * (len(sizes) - done) > budget:
            return max(budget // (len(sizes) - done), 1)
        budget -= size
    return max([1, *sizes])
