"""The sweep over closure times: apply the events of each, and decide it if the verdict can have changed.

O(n log n) for n rows, plus the search, which is bounded at each closure time.
"""

from typing import Any

from numpy.typing import NDArray

from vertisafe._jit import by_pointer, helper, inlined, kernel, record
from vertisafe.engine.flow import add_demand, settle
from vertisafe.engine.moves import is_on
from vertisafe.engine.peaks import book, recheck, refresh
from vertisafe.engine.search import decide
from vertisafe.engine.state import SAFE, TIGHT, UNDECIDED, UNSAFE, State
from vertisafe.engine.tables import ALTERNATIVE, ANYWHERE, DEMAND, NONE
from vertisafe.model.time import NEVER

# What a sweep finds besides the unsafe times.
VERDICTS = 0
"""Nothing."""
FIRST_FAILURE = 1
"""It stops at the first unsafe time, with a proof."""
WORST_FAILURE = 2
"""The time at which the most are missing, with a proof."""
MARGIN = 3
"""That, or if there is none, the fewest to spare."""
TIGHT_TIMES = 4
DEPTHS = 5
"""How many are missing at every closure time."""

CHANGE = record(time="i8", verdict="i8", depth="i8")


@inlined
def advance(s: State) -> int:
    """Apply the events up to `now`. Returns the time of the next."""
    run = s.run[0]
    while run.next_event < len(s.events):
        time = int(s.event_times[run.next_event])
        if time > run.now:
            return time
        event = int(s.events[run.next_event])
        run.next_event += 1
        number, starts = event // 2, event % 2 == 0  # Each row has two items in the flattened `spans`.
        row, amount = s.rows[number], 1 if starts else -1
        if row.role == DEMAND:
            add_demand(s, row.kind, amount)
        elif is_on(s, number):
            book(s, row.place, row.start, row.end, amount)
        if starts and (row.role == DEMAND or row.role == ALTERNATIVE):
            s.live[run.live_size] = number
            run.live_size += 1
        run.grew |= not starts if row.role == ALTERNATIVE else starts
    return NEVER


@kernel
def sweep(state: State, goal: int, log: NDArray[Any], steps: int) -> tuple[int, bool]:
    """Go on for at most `steps` closure times, logging each `CHANGE` of verdict or depth.

    Returns how many it logged, and whether it stopped at a time that needs the integer program.
    """
    s = by_pointer(state)
    run, logged = s.run[0], 0
    for _ in range(steps):
        if run.now >= run.until or logged == len(log):
            break
        following = advance(s)
        seeks_spare = goal == TIGHT_TIMES or (goal == MARGIN and not run.missing and _has_spare(s))
        if run.verdict != SAFE or (run.grew and (run.pending_size or run.waiting or seeks_spare)):
            run.expiry = NEVER
            verdict = decide(s, 0) if run.pending_size or run.waiting else SAFE
            depth = 0
            if verdict == SAFE and seeks_spare:
                verdict = _weigh_spare(s, goal)
            elif verdict == UNSAFE and goal == DEPTHS:
                verdict, depth = _weigh_depth(s)
            elif verdict == UNSAFE and goal != VERDICTS and goal != TIGHT_TIMES:
                verdict = _weigh_failure(s, goal)
            if verdict == UNDECIDED:
                return logged, True
            if verdict != run.verdict or depth != run.depth:
                log[logged].time, log[logged].verdict, log[logged].depth = run.now, verdict, depth
                logged += 1
                run.verdict, run.depth = verdict, depth
            if verdict != SAFE:
                following = min(following, run.expiry)
            if verdict == UNSAFE and goal == FIRST_FAILURE:
                following = run.until
        run.now, run.grew = following, False
    return logged, False


@inlined
def _weigh_failure(s: State, goal: int) -> int:
    """Keep the record of the most missing. Returns `UNSAFE` or `UNDECIDED`."""
    run = s.run[0]
    if not run.missing:
        _one_more_missing(s)
    # Time passing can only help, so only an event can set a new record.
    if goal == FIRST_FAILURE or not run.grew:
        return UNSAFE
    expiry, worse = run.expiry, decide(s, run.missing)
    while worse == UNSAFE:
        _one_more_missing(s)
        worse = decide(s, run.missing)
    run.expiry = expiry
    return UNDECIDED if worse == UNDECIDED else UNSAFE


@inlined
def _weigh_depth(s: State) -> tuple[int, int]:
    """`UNSAFE` and how many are missing now, or `UNDECIDED`. The flow can only overstate that number."""
    depth = settle(s)
    while depth > 1:
        verdict = decide(s, depth - 1)
        if verdict != SAFE:
            return verdict, depth
        depth -= 1
    return UNSAFE, depth


@helper
def _one_more_missing(s: State) -> None:
    """Keep the proof just found."""
    run = s.run[0]
    run.missing, run.missing_at, run.missing_place = run.missing + 1, run.now, run.short_place
    for place in s.places:
        place.proof_period = place.blamed_period if place.blamed_in == run.question else NONE
    for kind in s.kinds:
        kind.in_proof = kind.blamed_in == run.question


@inlined
def _has_spare(s: State) -> bool:
    has_spare = False
    for spare in s.spares:
        has_spare |= spare.least > 0
    return has_spare


@inlined
def _weigh_spare(s: State, goal: int) -> int:
    """Lower `spares` to the most that any one open place can lose now, or say if now is `TIGHT`."""
    for number in range(ANYWHERE + 1, len(s.places)):
        place, spare = s.places[number], s.spares[s.places[number].gauge]
        most = min(1 if goal == TIGHT_TIMES else spare.least, place.capacity)
        if place.closed or not most:
            continue
        found = _spare_at(s, number, most)
        if found == NONE:
            return UNDECIDED
        if found < most and goal == TIGHT_TIMES:
            return TIGHT
        if found < most:
            spare.least, spare.time, spare.place = found, s.run[0].now, number
    return SAFE


@inlined
def _spare_at(s: State, number: int, most: int) -> int:
    """How many a place can lose now, up to `most`; `NONE` if that needs the integer program."""
    run, place = s.run[0], s.places[number]
    if not ((run.pending_size or run.waiting) and settle(s)):
        unused = place.capacity - s.places[place.owner].used
        if unused - place.peak < most:
            refresh(s, number)
        if unused - place.peak >= most:
            return most
    fits, fails, trial = 0, most, most
    while fits < trial:
        place.capacity -= trial
        recheck(s, number)
        verdict = decide(s, 0)
        place.capacity += trial
        if verdict == UNDECIDED:
            return NONE
        if verdict == SAFE:
            fits = trial
        else:
            fails = trial
        trial = (fits + fails) // 2
    return fits
