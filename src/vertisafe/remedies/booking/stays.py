"""The windows at one vertiport as a sorted table that can grow and shrink, and quick looks at its load.

A row is one end of a window. The scans run backwards: `load` is the number of aircraft just before the row
in hand, and so from the row before it on. A flight's window is at most `longest`, so a scan can start that
far after the times of interest. An outage has a window for each pad, of any length, so such a scan is told
how many pads are `out` where it starts.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import inlined, kernel, record
from vertisafe.model.network import Network
from vertisafe.model.schedule import Outage

END = record(time="i8", change="i8", until="i8", route="i4", slot="i4")
"""`change` is 1 at a window's start and -1 at its end, which sorts first. `until` is its end."""
Ends = NDArray[Any]
OUTAGE = -2
"""The `route` and `slot` of an outage's window."""


class Outages:
    """A schedule's outages, as the tables hold them. Vertiports are positions in the network."""

    def __init__(self, network: Network, outages: tuple[Outage, ...]) -> None:
        self.all = outages
        self._at: dict[int, list[Outage]] = {}
        for outage in outages:
            self._at.setdefault(network.index[outage.vertiport], []).append(outage)

    def pads_out(self, port: int, time: int) -> int:
        if port not in self._at:
            return 0
        return sum(outage.pads for outage in self._at[port] if outage.start <= time < outage.end)

    def ends(self, port: int) -> Ends:
        """A vertiport's table of windows before any flight is booked."""
        rows = []
        for outage in self._at.get(port, ()):
            for time, change in ((outage.start, 1), (outage.end, -1)):
                rows += [(time, change, outage.end, OUTAGE, OUTAGE)] * outage.pads
        return np.array(sorted(rows), END)


@kernel
def merge(old: Ends, new: Ends, without: int, merged: Ends) -> int:
    """Merge two sorted tables, leaving out one slot. Returns the rows written."""
    size = taken = 0
    for row in range(len(old) + 1):
        while taken < len(new) and (
            row == len(old) or (new[taken].time, new[taken].change) < (old[row].time, old[row].change)
        ):
            merged[size] = new[taken]
            size, taken = size + 1, taken + 1
        if row < len(old) and old[row].slot != without:
            merged[size] = old[row]
            size += 1
    return size


@inlined
def _last_by(ends: Ends, time: int) -> int:
    low, high = 0, len(ends)
    while low < high:
        middle = (low + high) // 2
        if ends[middle].time <= time:
            low = middle + 1
        else:
            high = middle
    return low - 1


@inlined
def _is_untouched(end: Any, touched: NDArray[Any]) -> bool:
    return bool(end.route == OUTAGE or touched[end.route] < 0)


@inlined
def _is_scanned(end: Any, horizon: int) -> bool:
    """Whether a scan back from `horizon` counts this window."""
    return bool(end.route == OUTAGE or end.until <= horizon)


@kernel
def last_full(ends: Ends, start: int, end: int, longest: int, out: int, pads: int) -> int:
    """Until when all pads are last taken during `[start, end)`, or -1 if one is always free."""
    load, horizon = out, end + longest
    last = _last_by(ends, horizon)
    if 0 < pads <= out and ends[last].time < end:
        return int(ends[last + 1].time)
    for row in range(last, 0, -1):
        if ends[row].time <= start:
            break
        if _is_scanned(ends[row], horizon):
            load -= ends[row].change
        if load >= pads and ends[row - 1].time < end:
            return int(ends[row].time)
    return -1 if pads else end


@kernel
def mark_peak(
    ends: Ends, touched: NDArray[Any], since: int, longest: int, wanted: NDArray[Any]
) -> tuple[int, int]:
    """The highest load of outages and untouched flights from `since` on, and when it last ends.

    Marks those flights.
    """
    load = peak = where = 0
    for row in range(len(ends) - 1, 0, -1):
        if ends[row].time <= since:
            break
        if _is_untouched(ends[row], touched):
            load -= ends[row].change
        if load > peak:
            peak, where = load, row
    if not peak:
        return 0, 0
    for row in range(where, len(ends)):
        if ends[row].time - longest > ends[where].time:
            break
        if ends[row].route != OUTAGE and _is_untouched(ends[row], touched):
            wanted[ends[row].slot] = True
    return peak, ends[where].time


@kernel
def last_as_high(
    ends: Ends, touched: NDArray[Any], start: int, end: int, longest: int, out: int, later: int
) -> int:
    """An instant, as late as can be found, at which outages and untouched flights load the vertiport as
    much as they would in `[start, end)` with one more; 0 if there is none.

    They reach `later` after `end`."""
    load, level, horizon = out, 1, end + longest
    last = _last_by(ends, horizon)
    if out and ends[last].time < end:
        level = out + 1
    for row in range(last, 0, -1):
        if _is_scanned(ends[row], horizon) and _is_untouched(ends[row], touched):
            load -= ends[row].change
        since, until = ends[row - 1].time, ends[row].time
        if since == until:
            continue
        if until > end:
            later = max(later, load)
        if since < end and until > start:
            level = max(level, load + 1)
        if until <= start and (later >= level or load >= level):
            return end if later >= level else int(until - 1)
    return end if later >= level else 0
