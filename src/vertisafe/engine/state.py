"""Everything that a sweep reads and writes, as arrays that compiled code can take."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import kernel
from vertisafe.model.time import NEVER
from vertisafe.rules.ordering import sort_times
from vertisafe.rules.rulebook import Rulebook
from vertisafe.rules.tables import Tables

# Verdicts on one closure time.
SAFE = 0
TIGHT = 1
"""Safe, but not with one pad fewer at some place."""
UNSAFE = 2
UNDECIDED = 3

BLOCK_BITS = 5
"""A leaf of a place's tree sums up 2**BLOCK_BITS cells."""
NONE = -1
PLENTY = 2**40
SEARCH_BUDGET = 2000
"""The moves that the search may try on one question before the integer program takes over."""


def _record(*names: str, size: str = "i8") -> np.dtype[np.void]:
    return np.dtype([(name, size) for name in names])


PLACE = _record(
    "pads",
    "closed",  # then checked only while `forced`, or to take a demand
    "first_cell",
    "last_cell",
    "shift",  # from a cell to its position in `change`
    "staying",  # bookings that never end
    "peak",  # at least the most bookings at once from now on
    "tree",  # where its nodes start
    "leaves",
    "first_arc",  # of those that lead here, linked by `next_arc`
    "exact",  # whether `peak` is reached, at the cell `witness`
    "witness",
    "cursor",  # at most the cell that holds `now`
    "built",
    "dirty",  # the first changed leaf, linked by `next_dirty`
    "used",  # demands that the flow sends here
    "forced",  # diversions pinned here
    "pending",  # whether it is listed in `State.pending`
    "mark",
    "via",
    "blamed",  # the cell at which a proof of unsafety found it full, plus one
    "lacks",  # the pads missing in its row of `State.cuts`, and the places there
    "lacks_among",
)
NODE = _record("total", "best", "cell", "next_dirty", "is_dirty", size="i4")
KIND = _record("first_arc", "last_arc", "waiting", "mark", "via", "inside", "blamed")
ARC = _record("kind", "place", "stop", "holds", "on_arrival", "next_arc", "flow")
DEMAND = _record("row", "awake", "pinned", "relaxed", "advised", "shown", size="i4")
UNSHOWN = -(2**31)
MOVE = _record("demand", "arc", "banned", size="i4")
RUN = _record(
    "now",
    "until",
    "reach",
    "budget",
    "event",  # the next to apply
    "grew",  # whether an event since the last verdict can have made things worse
    "verdict",
    "expiry",  # until when the proofs of unsafety found at `now` hold, events apart
    "pending",  # lengths of the lists of the same names
    "demands",
    "moves",
    "cut",
    "log",
    "waiting",  # demands that the flow has not placed
    "stamp",
    "missing",  # the most pads missing so far, when and where
    "missing_at",
    "missing_place",
    "spare",  # the fewest pads to spare so far, when and where
    "spare_at",
    "spare_place",
    "blames_at",  # proofs that more than this many pads are missing set `blamed`
    "advised",  # the integer program's verdict on `now`, for the playbook
    "finds_tight",
    "stops_if_unsafe",
    "branched",  # whether the last verdict took a search
    "searches",  # questions that the flow alone could not settle
)


class State(NamedTuple):
    run: NDArray[Any]
    """One record, so that compiled code can change its fields."""
    time: NDArray[np.int64]
    windows: NDArray[Any]
    rows: NDArray[Any]
    spans: NDArray[np.int64]
    event_times: NDArray[np.int64]
    events: NDArray[np.int32]
    """Twice the row, plus one if it stops applying."""
    change: NDArray[np.int8]
    places: NDArray[Any]
    nodes: NDArray[Any]
    kinds: NDArray[Any]
    arcs: NDArray[Any]
    demands: NDArray[Any]
    """The demand rows that apply, oldest first; those that have ended are dropped when it is read."""
    moves: NDArray[Any]
    pending: NDArray[np.int64]
    """Places that may hold more than their pads."""
    cut: NDArray[np.int64]
    cuts: NDArray[np.bool_]
    """If wanted, for each place a set of places that was proved short without a search."""


def new_state(tables: Tables, *, keeps_cuts: bool = False) -> State:
    """The state just before the first closure time of the tables, with no event applied."""
    rulebook, timeline = tables.rulebook, tables.timeline
    if rulebook not in _graphs:
        _graphs[rulebook] = _graph(rulebook)
    places, kinds, arcs = (np.frombuffer(bytearray(data), dtype) for data, dtype in _graphs[rulebook])
    nodes = _lay_out(places, tables.base)
    run = np.array([(tables.since, tables.until, rulebook.reach, SEARCH_BUDGET, *_RUN_AT_START)], RUN)
    event_times, events = sort_times(tables.spans.reshape(-1), timeline.end)
    rows, size = len(tables.rows), len(places)
    return State(
        run, timeline.time, timeline.windows, tables.rows, tables.spans, event_times, events,
        tables.change.copy(), places, np.zeros(nodes, NODE), kinds, arcs, np.empty(rows, DEMAND),
        np.empty(2 * rows + SEARCH_BUDGET + 1, MOVE), np.empty(size, np.int64), np.empty(size, np.int64),
        np.zeros((size * keeps_cuts, size), np.bool_),
    )  # fmt: skip


_RUN_AT_START = tuple(
    {"expiry": NEVER, "blames_at": NONE, "advised": NONE}.get(name, 0) for name in (RUN.names or ())[4:]
)
_graphs: WeakKeyDictionary[Rulebook, list[tuple[bytes, np.dtype[Any]]]] = WeakKeyDictionary()
"""A search for a remedy sweeps thousands of schedules with one rulebook."""


def _graph(rulebook: Rulebook) -> list[tuple[bytes, np.dtype[Any]]]:
    """The places, kinds and arcs, as far as they do not depend on the flights."""
    first_arc = [NONE] * len(rulebook.ports)
    kinds, arcs = [], list[tuple[int, ...]]()
    for kind, options in enumerate(rulebook.kinds):
        kinds.append((len(arcs), len(arcs) + len(options), 0, 0, 0, 0, 0))
        for place, _, stop, holds, on_arrival, _ in options:
            arcs.append((kind, place, stop, holds, on_arrival, first_arc[place], 0))
            first_arc[place] = len(arcs) - 1
    places = np.zeros(len(first_arc), PLACE)
    places["first_arc"] = first_arc
    places["pads"] = [PLENTY, *(min(rulebook.pads(port) or 0, PLENTY) for port in rulebook.ports[1:])]
    places["closed"] = [port in rulebook.closed for port in rulebook.ports]
    return [(array.tobytes(), array.dtype) for array in (places, np.array(kinds, KIND), np.array(arcs, ARC))]


@kernel
def _lay_out(places: NDArray[Any], bases: NDArray[Any]) -> int:
    """Give each place its cells and its tree. Returns the nodes needed."""
    nodes = 0
    for number in range(1, len(places)):
        place, base = places[number], bases[number]
        place.first_cell = place.witness = place.cursor = base.first_cell
        place.last_cell, place.shift, place.staying = base.last_cell, base.shift, base.staying
        place.peak, place.dirty, place.tree, place.leaves = base.peak, NONE, nodes, 1
        while place.leaves << BLOCK_BITS < base.last_cell - base.first_cell:
            place.leaves *= 2
        nodes += 2 * place.leaves
    return nodes
