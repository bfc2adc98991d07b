"""The preferred plan at every closure time: each demand in turn gets its first option that still fits."""

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import kernel, pasted
from vertisafe.engine.moves import WAKE, drop_ended, push, unwind
from vertisafe.engine.pointer import by_pointer
from vertisafe.engine.search import decide
from vertisafe.engine.state import NONE, SAFE, UNDECIDED, UNSAFE, State
from vertisafe.engine.sweep import advance
from vertisafe.engine.tally import Tally, count
from vertisafe.model.time import NEVER

# Logged in place of an arc.
GOING_ON = NONE
NO_PLAN = -2


@kernel
def play(state: State, steps: int, log: NDArray[np.int64], tally: Tally) -> int:
    """Go on for at most `steps` closure times, logging each change of plan as (time, row, arc).

    Returns `UNDECIDED` if it stopped at a closure time for which it needs `advised` verdict and arcs.
    """
    s: State = by_pointer(state)
    run = s.run[0]
    for _ in range(steps):
        if run.now >= run.until:
            break
        following = advance(s)
        drop_ended(s)
        if run.log + run.demands > len(log) or tally.sizes[1] + len(tally.counts) > len(tally.log):
            break
        verdict, run.advised = run.advised, NONE
        if verdict == NONE:
            run.expiry = NEVER
            verdict = _prefer(s) if run.demands else SAFE
        elif verdict == SAFE:
            _follow_advice(s)
        if verdict == UNDECIDED:
            unwind(s, 0)
            return UNDECIDED
        for demand in s.demands[: run.demands]:
            arc = demand.pinned if verdict == SAFE else NO_PLAN
            if arc != demand.shown:
                demand.shown = arc
                log[run.log, 0], log[run.log, 1], log[run.log, 2] = run.now, demand.row, arc
                run.log += 1
        if len(tally.counts):
            following = min(following, count(s, tally))
        unwind(s, 0)
        run.now = min(following, run.expiry)
    return SAFE


@pasted
def _follow_advice(s: State) -> None:
    for index in range(s.run[0].demands):
        demand = s.demands[index]
        if demand.advised != NONE:
            if not demand.awake:
                push(s, index, WAKE, False)
            push(s, index, demand.advised, False)


@pasted
def _prefer(s: State) -> int:
    """If now is safe, leave every demand pinned, or asleep for good. The oldest demand chooses first."""
    run = s.run[0]
    verdict = decide(s, 0)
    for index in range(run.demands if verdict == SAFE else 0):
        demand = s.demands[index]
        kind = s.kinds[s.rows[demand.row].kind]
        verdict, arc = UNSAFE, kind.first_arc - (not demand.awake)
        while verdict == UNSAFE and arc < kind.last_arc:
            depth, asleep = run.moves, not demand.awake
            push(s, index, WAKE if asleep else arc, asleep)
            verdict = decide(s, 0)
            if verdict == UNSAFE:
                unwind(s, depth)
                if asleep:
                    push(s, index, WAKE, False)
            arc += 1
        if verdict != SAFE:
            return UNDECIDED
    return verdict
