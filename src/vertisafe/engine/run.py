"""Drives the compiled loops in short bursts, and answers for them where they give up."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe.engine.exact import solve_instant
from vertisafe.engine.state import PLENTY, SAFE, TIGHT, UNDECIDED, UNSAFE, State, new_state
from vertisafe.engine.sweep import sweep
from vertisafe.model.time import NEVER
from vertisafe.rules.tables import Tables

_BURST = 1 << 16
"""Closure times between two looks at progress and Ctrl-C."""

Pulse = Callable[[float], None]
"""Called between bursts with the share done. It may raise to stop the work."""


@dataclass(frozen=True)
class Sweep:
    """What a sweep found. Intervals are rows of (start, end)."""

    unsafe: NDArray[np.int64]
    tight: NDArray[np.int64]
    spare: int | None
    """The fewest pads to spare; if negative, the most missing. None if no pad can be missed."""
    spare_at: int
    spare_port: int | None
    searches: int
    fallbacks: int


def sweep_tables(
    tables: Tables,
    *,
    margin: bool = True,
    tight: bool = False,
    pulse: Pulse | None = None,
) -> Sweep:
    """The exact verdict on every closure time of the tables. `tight` takes the place of `margin`."""
    s = new_state(tables)
    run = s.run[0]
    run["finds_tight"] = tight
    if tight:
        run["spare"] = run["grew"] = 1
    elif margin:
        _start_margin(s, tables)
    return finish(s, tables, pulse)


def finish(s: State, tables: Tables, pulse: Pulse | None = None) -> Sweep:
    """Run a new state to its end."""
    run = s.run[0]
    log = np.empty((min(_BURST, 64 + len(s.events)), 2), np.int64)
    changes, fallbacks = [np.array([[tables.since, SAFE]])], 0
    while run["now"] < run["until"]:
        run["log"] = 0
        outcome = sweep(s, _BURST, log)
        changes.append(log[: run["log"]].copy())
        if outcome == UNDECIDED:
            fallbacks += 1
            changes.append(np.array([[run["now"], _judge_exactly(s)]]))
        if pulse:
            pulse(run["event"] / max(len(s.events), 1))

    times, verdicts = np.concatenate([*changes, np.array([[run["until"], SAFE]])]).T
    unsafe, marked = _intervals(times, verdicts == UNSAFE), _intervals(times, verdicts == TIGHT)
    counts = int(run["searches"]), fallbacks
    if run["missing"]:
        short = tables.rulebook.ports[run["missing_place"]] if run["missing_place"] else None
        return Sweep(unsafe, marked, -int(run["missing"]), int(run["missing_at"]), short, *counts)
    if run["finds_tight"] or not run["spare_place"]:
        return Sweep(unsafe, marked, None, 0, None, *counts)
    port = tables.rulebook.ports[run["spare_place"]]
    return Sweep(unsafe, marked, int(run["spare"]), int(run["spare_at"]), port, *counts)


def _intervals(times: NDArray[Any], holds: NDArray[np.bool_]) -> NDArray[np.int64]:
    edges = np.flatnonzero(holds[1:] != holds[:-1]) + 1
    return times[edges].reshape(-1, 2)


def _start_margin(s: State, tables: Tables) -> None:
    """No place can lose more pads than the schedule leaves free there with nothing closed."""
    run, timeline = s.run[0], tables.timeline
    run["spare"] = PLENTY
    for place, (pads, closed, peak) in enumerate(s.places[["pads", "closed", "peak"]].tolist()):
        if peak and not closed and pads - peak < run["spare"]:
            run["spare"], run["spare_place"] = pads - peak, place
            run["spare_at"] = timeline.peak_at[tables.rulebook.ports[place]]


def following(s: State, expiry: int) -> int:
    event = s.run["event"][0]
    return min(expiry, int(s.event_times[event]) if event < len(s.events) else NEVER)


def _judge_exactly(s: State) -> int:
    """Do one step of the sweep with the integer program."""
    run, answer = s.run[0], solve_instant(s)
    verdict, expiry = (UNSAFE, answer.expiry) if answer.missing else (SAFE, NEVER)
    if answer.missing > run["missing"]:
        run["missing"], run["missing_at"], run["spare"] = answer.missing, run["now"], run["finds_tight"]
        run["missing_place"] = next(iter(answer.short), 0)
    for number, place in enumerate(s.places):
        if number and verdict == SAFE and not place["closed"] and (lost := min(run["spare"], place["pads"])):
            fits, fails, pads = 0, lost + 1, int(place["pads"])
            while fits + 1 < fails:
                trial = lost if fails > lost else (fits + fails) // 2
                place["pads"] = pads - trial
                fewer = solve_instant(s)
                fits, fails = (fits, trial) if fewer.missing else (trial, fails)
                expiry = min(expiry, fewer.expiry)
            place["pads"] = pads
            if fits < lost and run["finds_tight"]:
                verdict = TIGHT
            elif fits < lost:
                run["spare"], run["spare_at"], run["spare_place"] = fits, run["now"], number
    run["verdict"], run["grew"] = verdict, False
    run["now"] = following(s, NEVER if verdict == SAFE else expiry)
    return verdict
