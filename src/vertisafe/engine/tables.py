"""The engine's question, as flat tables. It knows nothing of flights, routes or what closes.

A *place* has a capacity, and its time is cut into numbered *periods*. A row applies for a span of closure
times. A closure time is safe if every demand that applies can be given a place such that, from then on,
no place holds more than its capacity in any period.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import record

NONE = -1
FOREVER = 2**31 - 1
"""The end period of a booking that never ends."""
PLENTY = 2**40
GAUGES = 2
ANYWHERE = 0
"""The place that is never full."""
FREE = 0
"""The kind of demand that is met `ANYWHERE`."""

# The roles of a row.
BOOKING = 0
"""Takes one of `place` in the periods `[start, end)`. One aircraft's bookings never overlap at a place."""
DEMAND = 1
"""Takes one of any place of its `kind`, for good. That replaces the aircraft's own bookings there."""
ALTERNATIVE = 2
"""A demand that may be taken in place of all the aircraft's bookings and demands. At most one is."""
DORMANT = 3
"""A booking that counts only with the alternative or halt whose row it follows."""
HALT = 4
"""A point at which a recovery may end its aircraft's stint: the stint's later rows then do not count.

Taking it costs 1, and 1 for each later halt of the stint. Only the questions in `recovery` take any.
"""

ROW = record(
    role="i1",
    label="i1",  # For the caller. A tally counts the bookings whose label is not 0.
    preferred="?",  # Whether a plan takes this alternative where it can, or only where it must.
    source="i4",  # For the caller.
    stint="i4",
    place="i4",
    start="i4",
    end="i4",
    kind="i4",
)
STINT = record(aircraft="i4", source="i4", first_row="i4", last_row="i4", since="i8", until="i8")
"""The rows `[first_row, last_row)` of one aircraft, which matter only at closure times `[since, until)`.

An aircraft's stints lie together and in order. They let the engine find its rows without reading its day.
"""
PERIODS = record(first="i8", last="i8", shift="i8", staying="i8", peak="i8", peak_at="i8")
"""A place's periods `[first, last)`, whose changes are at `period + shift`. `staying` standing bookings
never end, and with nothing closed the place holds `peak` at most, first at the time `peak_at`."""

KIND = record(
    first_arc="i8",
    last_arc="i8",
    waiting="i8",  # Demands that the flow has not placed.
    mark="i8",
    via="i8",
    inside="?",  # Whether all its places are in the cut.
    blamed_in="i8",
    in_proof="?",
)
ARC = record(kind="i8", place="i8", next_arc="i8", flow="i8")


class Graph:
    """Which places each kind of demand may use. Many tables can share one.

    `capacities` and `kinds` start with those of `ANYWHERE` and `FREE`. A kind lists its places in order of
    preference; the pairs are the *arcs*, numbered in that order. A `closed` place is checked only if some
    demand is sent there. A demand that goes to a place also takes one of its twin, if `twins` gives it one.
    Margins are kept apart for the places of each of the `GAUGES`.
    """

    def __init__(
        self,
        capacities: Sequence[int],
        closed: Sequence[bool],
        kinds: Sequence[Sequence[int]],
        twins: Mapping[int, int] | None = None,
        gauges: Sequence[int] | None = None,
    ) -> None:
        self.gauges = gauges or [0] * len(capacities)
        self.twins, self.owners = np.zeros(len(capacities), np.int64), np.arange(len(capacities))
        for place, twin in (twins or {}).items():
            self.twins[place], self.owners[twin] = twin, place
        self.capacities = [min(capacity, PLENTY) for capacity in capacities]
        self.closed = np.array(closed, np.bool_)
        self.first_arcs = [NONE] * len(capacities)
        """Per place, the first of the arcs that lead there, which `next_arc` links."""
        arcs: list[tuple[int, int, int, int]] = []
        for kind, places in enumerate(kinds):
            for place in places:
                arcs.append((kind, place, self.first_arcs[place], 0))
                self.first_arcs[place] = len(arcs) - 1
        self.arcs = np.array(arcs, ARC)
        self.kinds = np.zeros(len(kinds), KIND)
        self.kinds["last_arc"] = np.cumsum([len(places) for places in kinds])
        self.kinds["first_arc"][1:] = self.kinds["last_arc"][:-1]


@dataclass(frozen=True)
class Tables:
    graph: Graph
    since: int
    until: int
    """The closure times to decide, as `[since, until)`."""
    time: NDArray[np.int64]
    """When each period starts. A place's first starts before time 0, and its last at `NEVER`."""
    periods: NDArray[Any]
    change: NDArray[np.int8]
    """How many more *standing* bookings a period has than the one before. They apply at every closure time,
    and need no row."""
    rows: NDArray[Any]
    spans: NDArray[np.int64]
    """Per row, the closure times `[since, until)` in which it applies."""
    stints: NDArray[Any]
    lookahead: int
    """More than this after the closure, no choice but that of a demand's place changes any load."""

    def rows_at(self, time: int) -> NDArray[np.intp]:
        return np.flatnonzero((self.spans[:, 0] <= time) & (time < self.spans[:, 1]))


def aircraft_of(stints: NDArray[Any], rows: NDArray[Any]) -> NDArray[np.int64]:
    """Per row, its aircraft, or `NONE` for a booking that belongs to no stint."""
    aircraft, has_stint = np.full(len(rows), NONE, np.int64), rows["stint"] != NONE
    aircraft[has_stint] = stints["aircraft"][rows["stint"][has_stint]]
    return aircraft
