"""Everything that a sweep reads and writes, as arrays that compiled code can take."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import kernel, record
from vertisafe.engine.ordering import sort_times
from vertisafe.engine.tables import ANYWHERE, GAUGES, NONE, PLENTY, Graph, Tables
from vertisafe.model.time import NEVER

# Verdicts on one closure time.
SAFE = 0
TIGHT = 1
"""Safe, but not with one fewer at some place."""
UNSAFE = 2
UNDECIDED = 3
"""Only in compiled code, which cannot call the integer program."""

BLOCK_BITS = 5
"""A leaf of a place's tree sums up 2**BLOCK_BITS periods."""
SEARCH_BUDGET = 2000
"""The moves that the search may try on one question before the integer program takes over."""

PLACE = record(
    capacity="i8",
    closed="?",
    twin="i8",  # `ANYWHERE` for none.
    owner="i8",  # The place whose twin it is, or else itself.
    gauge="i8",
    first_period="i8",
    last_period="i8",
    shift="i8",  # From a period to its position in `State.change`.
    # Kept by `peaks`.
    staying="i8",  # Bookings that never end.
    peak="i8",  # At least the most bookings at once from now on.
    exact="?",  # Whether `peak` is reached, in the period `witness`.
    witness="i8",
    cursor="i8",  # At most the period that holds `now`.
    tree="i8",  # Where its nodes start.
    leaves="i8",
    built="?",
    dirty="i8",  # The first changed leaf, linked by `next_dirty`.
    # Kept by `flow`.
    first_arc="i8",
    used="i8",  # Demands that the flow sends here.
    pending="?",  # Whether it is listed in `State.pending`.
    mark="i8",  # `Run.stamp` if it is in the cut.
    via="i8",
    counted="i8",  # `Run.stamp` if the cut is weighed by it: of a place and its twin, the fuller one.
    # Kept by `moves` and `search`.
    pinned="i8",  # Demands that a move has sent here.
    blamed_in="i8",  # The last question whose proof found it full, in the period `blamed_period`.
    blamed_period="i8",
    proof_period="i8",  # The same for the worst closure time so far, or `NONE`.
    lacks="i8",  # What its row of `State.cuts` lacks, and how many places that has.
    lacks_among="i8",
)
NODE = record(total="i4", best="i4", period="i4", next_dirty="i4", is_dirty="?")
MARK = record(status="i1", arc="i4")
MOVE = record(row="i4", arc="i4", banned="?", takes_pad="?", trail="i4")
TRAIL = record(row="i4", status="i1")
SPARE = record(least="i8", time="i8", place="i8")
"""The fewest to spare so far; `ANYWHERE` if no place has set one."""
RUN = record(
    now="i8",
    until="i8",
    lookahead="i8",
    budget="i8",
    next_event="i8",
    grew="?",  # Whether an event since the last verdict can have made things worse.
    verdict="i8",
    depth="i8",  # How many were missing at that verdict, if the sweep asks.
    expiry="i8",  # Until when the proofs found at `now` hold, events apart.
    waiting="i8",  # Demands that the flow has not placed.
    stamp="i8",
    # How much of each list in the state is in use.
    pending_size="i8",
    live_size="i8",
    moves_size="i8",
    trail_size="i8",
    cut_size="i8",
    # Of the last question that `decide` answered.
    question="i8",
    branched="?",
    short_place="i8",
    # The most missing so far.
    missing="i8",
    missing_at="i8",
    missing_place="i8",
    searches="i8",
    fallbacks="i8",
)


class State(NamedTuple):
    run: NDArray[Any]
    """One record, so that compiled code can change its fields."""
    spares: NDArray[Any]
    """By gauge."""
    time: NDArray[np.int64]
    rows: NDArray[Any]
    spans: NDArray[np.int64]
    stints: NDArray[Any]
    event_times: NDArray[np.int64]
    events: NDArray[np.int32]
    """Positions in the flattened `spans`, by time."""
    change: NDArray[np.int8]
    places: NDArray[Any]
    nodes: NDArray[Any]
    kinds: NDArray[Any]
    arcs: NDArray[Any]
    live: NDArray[np.int32]
    """The demands and alternatives that apply, oldest first. Those that have ended are dropped when read."""
    marks: NDArray[Any]
    """Per row, what the moves have done to it."""
    moves: NDArray[Any]
    trail: NDArray[Any]
    """The marks as they were before the moves."""
    pending: NDArray[np.int64]
    """Places that may hold more than their capacity."""
    cut: NDArray[np.int64]
    cuts: NDArray[np.bool_]
    """If wanted, for each place a set of places that was proved short without a search."""


_places: WeakKeyDictionary[Graph, bytes] = WeakKeyDictionary()
"""A search for a remedy sweeps thousands of schedules with one graph."""


def new_state(tables: Tables, *, keeps_cuts: bool = False) -> State:
    """The state just before the first closure time of the tables, with no event applied."""
    graph = tables.graph
    if graph not in _places:
        places = np.zeros(len(graph.capacities), PLACE)
        places["capacity"], places["closed"] = graph.capacities, graph.closed
        places["first_arc"], places["gauge"] = graph.first_arcs, graph.gauges
        places["twin"], places["owner"] = graph.twins, graph.owners
        _places[graph] = places.tobytes()
    places, run = np.frombuffer(bytearray(_places[graph]), PLACE), np.zeros(1, RUN)
    pending, spares = np.empty(len(places), np.int64), np.zeros(GAUGES, SPARE)
    times = (tables.since, tables.until, tables.lookahead)
    nodes = _start(run, *times, SEARCH_BUDGET, places, tables.periods, pending, spares)
    event_times, events = sort_times(tables.spans.reshape(-1))
    rows, size = len(tables.rows), len(places)
    return State(
        run=run,
        spares=spares,
        time=tables.time,
        rows=tables.rows,
        spans=tables.spans,
        stints=tables.stints,
        event_times=event_times,
        events=events,
        change=tables.change.copy(),
        places=places,
        nodes=np.zeros(nodes, NODE),
        kinds=_copy(graph.kinds),
        arcs=_copy(graph.arcs),
        live=np.empty(rows, np.int32),
        marks=np.zeros(rows, MARK),
        moves=np.empty(2 * rows + SEARCH_BUDGET + 1, MOVE),
        trail=np.empty(2 * rows, TRAIL),
        pending=pending,
        cut=np.empty(size, np.int64),
        cuts=np.zeros((size if keeps_cuts else 0, size), np.bool_),
    )


def _copy(records: NDArray[Any]) -> NDArray[Any]:
    """Several times faster than `copy`, which goes field by field."""
    return np.frombuffer(bytearray(records.data), records.dtype)


@kernel
def _start(
    runs: NDArray[Any],
    since: int,
    until: int,
    lookahead: int,
    budget: int,
    places: NDArray[Any],
    all_periods: NDArray[Any],
    pending: NDArray[np.int64],
    spares: NDArray[Any],
) -> int:
    """Set the clock, and give each place its periods and its tree. Returns the nodes needed."""
    run, nodes = runs[0], 0
    run.now, run.until, run.lookahead, run.budget = since, until, lookahead, budget
    run.grew, run.expiry = True, NEVER
    for number in range(ANYWHERE + 1, len(places)):
        place, periods = places[number], all_periods[number]
        place.first_period = place.witness = place.cursor = periods.first
        place.last_period, place.shift, place.staying = periods.last, periods.shift, periods.staying
        place.peak, place.dirty, place.tree, place.leaves = periods.peak, NONE, nodes, 1
        while place.leaves << BLOCK_BITS < periods.last - periods.first:
            place.leaves *= 2
        nodes += 2 * place.leaves
        if place.peak > place.capacity and not place.closed and not places[place.owner].pending:
            places[place.owner].pending, pending[run.pending_size] = True, place.owner
            run.pending_size += 1
        spares[place.gauge].least = PLENTY

    # No place has more to spare than it has free with nothing closed.
    for number in range(ANYWHERE + 1, len(places)):
        place, spare = places[number], spares[places[number].gauge]
        if place.peak and not place.closed and place.capacity - place.peak < spare.least:
            spare.least, spare.time, spare.place = (
                place.capacity - place.peak,
                all_periods[number].peak_at,
                number,
            )
    return nodes
