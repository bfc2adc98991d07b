"""The choices that a flow cannot express, made and unmade exactly.

A move either *pins* a demand to one arc, booking just what that option needs, or *wakes* a standby
demand, giving up the bookings of going on. Moves lie on a stack and are undone in reverse.
"""

from typing import Any

from vertisafe._jit import helper, inlined
from vertisafe.engine.flow import add_demand
from vertisafe.engine.peaks import book, recheck
from vertisafe.engine.state import NONE, State
from vertisafe.rules.rulebook import CHOICE
from vertisafe.rules.timeline import FOREVER

WAKE = NONE
"""The arc of a move that wakes."""


@inlined
def applies(s: State, row: int) -> bool:
    holds: bool = s.spans[row, 0] <= s.run[0].now < s.spans[row, 1]
    return holds


@inlined
def own_rows(s: State, row: int) -> range:
    """The rows of the same aircraft that can apply together with `row`."""
    flight, first, last = s.rows[row].flight, row, row + 1
    while first > 0 and s.rows[first - 1].flight == flight:
        first -= 1
    while last < len(s.rows) and s.rows[last].flight == flight:
        last += 1
    return range(first, last)


@inlined
def hold_start(s: State, row: int, arc: Any) -> int:
    """The first cell that an option needs."""
    cell: int = s.places[arc.place].first_cell
    return s.windows[s.rows[row].window + arc.stop].start if arc.on_arrival else cell


@inlined
def drop_ended(s: State) -> None:
    """Keep only the demands that still apply. Changes nothing while moves are on the stack."""
    run, kept = s.run[0], 0
    for index in range(run.demands):
        if s.spans[s.demands[index].row, 1] > run.now:
            s.demands[kept] = s.demands[index]
            kept += 1
    run.demands = kept


@helper
def _apply(s: State, index: int, number: int, sign: int) -> None:
    demand = s.demands[index]
    row = s.rows[demand.row]
    only_at = NONE
    if number == WAKE:
        demand.awake = sign > 0
        add_demand(s, row.kind, sign)
    else:
        arc = s.arcs[number]
        only_at = arc.place
        demand.pinned = number if sign > 0 else NONE
        add_demand(s, row.kind, -sign)
        if not arc.holds:
            s.places[only_at].forced += sign
            recheck(s, only_at)
        for move in s.moves[: s.run[0].moves]:
            same_aircraft = s.rows[s.demands[move.demand].row].flight == row.flight
            if same_aircraft and not move.banned and move.arc != WAKE and s.arcs[move.arc].place == only_at:
                return
        book(s, only_at, hold_start(s, demand.row, arc), FOREVER, sign)
        if row.role != CHOICE:
            return
    # Waking gives up all the aircraft's bookings; a pinned pad stands in for those at its place.
    for other in own_rows(s, demand.row):
        booking = s.rows[other]
        if booking.role < CHOICE and (only_at == NONE or only_at == booking.place) and applies(s, other):
            book(s, booking.place, booking.start, booking.end, -sign)


@inlined
def push(s: State, index: int, arc: int, banned: bool) -> None:
    """Make a move, or if `banned`, rule it out."""
    if not banned:
        _apply(s, index, arc, 1)
    move = s.moves[s.run[0].moves]
    move.demand, move.arc, move.banned = index, arc, banned
    s.run[0].moves += 1


@inlined
def unwind(s: State, depth: int) -> None:
    """Undo moves until `depth` are left."""
    run = s.run[0]
    while run.moves > depth:
        run.moves -= 1
        move = s.moves[run.moves]
        if not move.banned:
            _apply(s, move.demand, move.arc, -1)


@inlined
def is_banned(s: State, index: int, arc: int) -> bool:
    found = False
    for move in s.moves[: s.run[0].moves]:
        found |= move.banned and move.demand == index and move.arc == arc
    return found


@helper
def relax(s: State, sign: int) -> bool:
    """Drop (1) or restore (-1) the bookings that an aircraft has at the places it may still divert to.

    Without them the flow can only understate needs. Returns whether there are any.
    """
    found = False
    for index in range(s.run[0].demands):
        demand = s.demands[index]
        row, own = s.rows[demand.row], own_rows(s, demand.row)
        is_alone = row.role == CHOICE and demand.pinned == NONE
        for other in own:
            is_alone &= other == demand.row or s.rows[other].role < CHOICE or not applies(s, other)
        demand.relaxed = is_alone and sign > 0
        for other in own if is_alone else range(0):
            booking, is_option = s.rows[other], False
            for arc in range(s.kinds[row.kind].first_arc, s.kinds[row.kind].last_arc):
                is_option |= s.arcs[arc].place == booking.place and not is_banned(s, index, arc)
            if is_option and booking.role < CHOICE and applies(s, other):
                book(s, booking.place, booking.start, booking.end, -sign)
                found = True
    return found
