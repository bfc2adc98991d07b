"""The exact verdict on one closure time: the flow, and a search where the flow is not the whole truth.

The flow overstates needs, so if it fits, the time is safe. If not, its minimum cut names full places,
each with a cell at which it peaks. Any solution must fit at those cells too, so it must use moves that
save pads there. If all such moves together save too few, the time is unsafe. The same is then tried at
the cells that peak once the diverting aircraft's own bookings are dropped. Only if both proofs fail does
the search make one of those moves, and if that leads nowhere, rule it out.
"""

from typing import Any

from vertisafe._jit import helper, inlined
from vertisafe.engine.flow import add_to_cut, settle, spread, start_cut
from vertisafe.engine.moves import (
    WAKE,
    applies,
    drop_ended,
    hold_start,
    is_banned,
    own_rows,
    push,
    relax,
    unwind,
)
from vertisafe.engine.peaks import room
from vertisafe.engine.state import NONE, PLENTY, SAFE, UNDECIDED, UNSAFE, State
from vertisafe.model.time import NEVER
from vertisafe.rules.rulebook import CHOICE


@helper
def decide(s: State, allowed: int) -> int:
    """Whether at most `allowed` pads are missing now, given the moves already on the stack."""
    run = s.run[0]
    depth, tried = run.moves, 0
    verdict = SAFE
    while settle(s) > allowed:
        index, arc = _next_move(s, allowed)
        if index != NONE:
            if relax(s, 1) and settle(s) > allowed and _next_move(s, allowed)[0] == NONE:
                index = NONE
            relax(s, -1)
        banned = index == NONE
        if banned:
            while run.moves > depth and s.moves[run.moves - 1].banned:
                run.moves -= 1
            if run.moves == depth:
                verdict = UNSAFE
                break
            index, arc = s.moves[run.moves - 1].demand, s.moves[run.moves - 1].arc
            unwind(s, run.moves - 1)
        elif tried == run.budget:
            verdict = UNDECIDED
            break
        else:
            tried += 1
        push(s, index, arc, banned)
    run.branched = tried > 0
    run.searches += run.branched
    unwind(s, depth)
    return verdict


@helper
def _next_move(s: State, allowed: int) -> tuple[int, int]:
    """A move for the shortage that is hardest to mend, or `NONE` if one cannot be mended.

    Shortages are judged one by one, so that many moves for one cannot hide that another has none.
    Where some pads may be missing, only their sum counts.
    """
    run = s.run[0]
    choice, least = (NONE, NONE), PLENTY
    seeds = run.pending + len(s.kinds)
    start_cut(s)
    for seed in range(seeds):
        is_short = seed < run.pending or s.kinds[seed - run.pending].waiting > 0
        if seed < run.pending:
            add_to_cut(s, s.pending[seed])
        elif is_short:
            spread(s, seed - run.pending)
        if is_short if allowed == 0 else seed == seeds - 1:
            missing, savings, index, arc = weigh_cut(s)
            if missing - savings > allowed:
                _blame(s, allowed == run.blames_at)
                if len(s.cuts) and not allowed and not run.moves:
                    _keep_cut(s, missing - savings)
                return NONE, NONE
            if savings - missing < least:
                choice, least = (index, arc), savings - missing
            start_cut(s)
    return choice


@helper
def weigh_cut(s: State) -> tuple[int, int, int, int]:
    """The pads missing in `s.cut`, at least as many as moves can save there, and the best such move."""
    run = s.run[0]
    missing, nearest = 0, NEVER
    for number in s.cut[: run.cut]:
        missing += max(-room(s.places[number]), 0)
        nearest = min(nearest, s.time[s.places[number].witness])
    for kind in s.kinds:
        kind.inside = True
        for arc in s.arcs[kind.first_arc : kind.last_arc]:
            kind.inside &= s.places[arc.place].mark == run.stamp
        missing += kind.waiting * kind.inside

    savings, most, best_index, best_arc = 0, 0, NONE, NONE
    if nearest - run.now <= run.reach:
        drop_ended(s)
        for index in range(run.demands):
            saved, arc = _saving(s, index)
            savings += saved
            if saved > most:
                most, best_index, best_arc = saved, index, arc
    return missing, savings, best_index, best_arc


@inlined
def _saving(s: State, index: int) -> tuple[int, int]:
    """The most that one demand can save in the cut, and the move with which that starts."""
    demand = s.demands[index]
    kind = s.kinds[s.rows[demand.row].kind]
    if demand.pinned != NONE:
        return 0, NONE
    free_arc = NONE
    for number in range(kind.first_arc, kind.last_arc if kind.inside else kind.first_arc):
        if _is_free(s, demand, s.arcs[number]) and not is_banned(s, index, number):
            free_arc = number
            break
    if demand.awake:
        return int(free_arc != NONE), free_arc

    saved = -1 if kind.inside and free_arc == NONE else 0
    for other in own_rows(s, demand.row):
        booking = s.rows[other]
        place = s.places[booking.place]
        if booking.role < CHOICE and place.mark == s.run[0].stamp:
            saved += booking.start <= place.witness < booking.end and applies(s, other)
    return (saved if saved > 0 and not is_banned(s, index, WAKE) else 0), WAKE


@inlined
def _is_free(s: State, demand: Any, arc: Any) -> bool:
    """Whether an option may need no further pad at the cell where its place peaks."""
    place, row = s.places[arc.place], demand.row
    if arc.holds:
        return bool((place.closed and not place.forced) or hold_start(s, row, arc) > place.witness)
    free = False
    if s.rows[row].role == CHOICE and not demand.relaxed:
        for other in own_rows(s, row):
            own = s.rows[other]
            if own.role < CHOICE:
                free |= own.place == arc.place and own.start <= place.witness < own.end and applies(s, other)
            elif other != row and applies(s, other):
                for shared in s.arcs[s.kinds[own.kind].first_arc : s.kinds[own.kind].last_arc]:
                    free |= shared.place == arc.place
    return free


@inlined
def _blame(s: State, names: bool) -> None:
    """Record when the cut's proof lapses, and with `names`, who is in it."""
    run = s.run[0]
    for number in s.cut[: run.cut]:
        place = s.places[number]
        place.blamed = place.witness + 1 if names else place.blamed
        run.expiry = min(run.expiry, s.time[place.witness + 1])
    for kind in s.kinds[: len(s.kinds) * names]:
        kind.blamed |= kind.inside


@inlined
def _keep_cut(s: State, missing: int) -> None:
    """For each place, keep the cut with it that lacks the most pads; of equals, the smallest."""
    run = s.run[0]
    for number in s.cut[: run.cut]:
        place = s.places[number]
        if (missing, -run.cut) > (place.lacks, -place.lacks_among):
            place.lacks, place.lacks_among = missing, run.cut
            for other in range(len(s.places)):
                s.cuts[number, other] = s.places[other].mark == run.stamp
