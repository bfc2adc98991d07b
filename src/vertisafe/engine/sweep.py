"""The sweep over closure times: apply the events of each, and decide it if the verdict can have changed.

O(n log n) for n rows, plus the search, which is bounded at each closure time.
"""

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import inlined, kernel, pasted
from vertisafe.engine.flow import add_demand, settle
from vertisafe.engine.peaks import book, recheck, refresh, room
from vertisafe.engine.pointer import by_pointer
from vertisafe.engine.search import decide
from vertisafe.engine.state import NONE, SAFE, TIGHT, UNDECIDED, UNSAFE, UNSHOWN, State
from vertisafe.model.time import NEVER
from vertisafe.rules.rulebook import CHOICE


@inlined
def advance(s: State) -> int:
    """Apply the events up to `now`. Returns the time of the next."""
    run = s.run[0]
    while run.event < len(s.events):
        time: int = s.event_times[run.event]
        if time > run.now:
            return time
        number, ends = s.events[run.event] >> 1, s.events[run.event] & 1
        run.event += 1
        row = s.rows[number]
        run.grew |= not ends or row.role > CHOICE
        if row.role < CHOICE:
            book(s, row.place, row.start, row.end, 1 - 2 * ends)
            continue
        if row.role == CHOICE:
            add_demand(s, row.kind, 1 - 2 * ends)
        if not ends:
            demand = s.demands[run.demands]
            demand.row, demand.awake, demand.pinned = number, row.role == CHOICE, NONE
            demand.relaxed, demand.shown = False, UNSHOWN
            run.demands += 1
    return NEVER


@kernel
def sweep(state: State, steps: int, log: NDArray[np.int64]) -> int:
    """Go on for at most `steps` closure times, logging each change of verdict as (time, verdict).

    Returns `UNDECIDED` if it stopped at a closure time that needs the integer program, and `UNSAFE` if it
    stopped at one because it `stops_if_unsafe`.
    """
    s: State = by_pointer(state)
    run = s.run[0]
    for _ in range(steps):
        if run.now >= run.until or run.log == len(log):
            break
        following = advance(s)
        if run.verdict != SAFE or (run.grew and (run.pending or run.waiting or run.spare)):
            run.expiry = NEVER
            verdict = _judge(s)
            if verdict == UNDECIDED:
                return UNDECIDED
            if verdict != run.verdict:
                log[run.log, 0], log[run.log, 1] = run.now, verdict
                run.log += 1
                run.verdict = verdict
            if verdict != SAFE:
                following = min(following, run.expiry)
            if verdict == UNSAFE and run.stops_if_unsafe:
                return UNSAFE
        run.now, run.grew = following, False
    return SAFE


@pasted
def _judge(s: State) -> int:
    """The verdict now. Also keeps the margin: the most pads missing, or else the fewest to spare."""
    run = s.run[0]
    if run.stops_if_unsafe and run.branched:
        for place in s.places:
            place.blamed = 0
        for kind in s.kinds:
            kind.blamed = False
    verdict = decide(s, 0) if run.pending or run.waiting else SAFE
    if verdict == UNSAFE and not run.stops_if_unsafe:
        if not run.missing:
            _one_more_missing(s)
        # Time passing can only help, so only an event can set a new record.
        if run.grew:
            expiry = run.expiry
            worse = decide(s, run.missing)
            while worse == UNSAFE:
                _one_more_missing(s)
                worse = decide(s, run.missing)
            run.expiry = expiry
            return UNDECIDED if worse == UNDECIDED else UNSAFE
    elif verdict == SAFE and run.spare:
        if _lower_spare(s) == UNDECIDED:
            return UNDECIDED
        if run.finds_tight and not run.spare:
            run.spare = 1
            return TIGHT
    return verdict


@inlined
def _one_more_missing(s: State) -> None:
    """Record the proof of unsafety just found. From here on, spare pads matter only for tight times."""
    run = s.run[0]
    run.missing, run.missing_at, run.spare = run.missing + 1, run.now, run.finds_tight
    run.missing_place = s.cut[0] if run.cut else 0


@pasted
def _lower_spare(s: State) -> int:
    """Lower `spare` to the most pads that any one open place can lose now."""
    run = s.run[0]
    for number in range(1, len(s.places)):
        place = s.places[number]
        fails = min(run.spare, place.pads)
        if place.closed or not fails:
            continue
        if not ((run.pending or run.waiting) and settle(s)):
            if room(place) - place.used < fails:
                refresh(s, number)
            if room(place) - place.used >= fails:
                continue
        fits, trial = 0, fails
        while fits < trial:
            place.pads -= trial
            recheck(s, number)
            verdict = decide(s, 0)
            place.pads += trial
            if verdict == UNDECIDED:
                return UNDECIDED
            if verdict == SAFE:
                fits = trial
            else:
                fails = trial
            trial = (fits + fails) // 2
        if fits < fails:
            run.spare, run.spare_at, run.spare_place = fits, run.now, number
    return SAFE
