"""What the engine can be asked about tables. It drives the kernels in short bursts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import kernel, record
from vertisafe.engine.exact import Instant
from vertisafe.engine.peaks import refresh_all
from vertisafe.engine.playbook import CHOICE, UNLOGGED, play
from vertisafe.engine.program import Program
from vertisafe.engine.relief import new_relief, relieve, take_halts
from vertisafe.engine.state import SAFE, TIGHT, UNSAFE, State, new_state
from vertisafe.engine.sweep import (
    CHANGE,
    DEPTHS,
    FIRST_FAILURE,
    MARGIN,
    TIGHT_TIMES,
    VERDICTS,
    WORST_FAILURE,
    advance,
    sweep,
)
from vertisafe.engine.tables import ANYWHERE, NONE, Tables
from vertisafe.engine.tally import Tally, new_counter, take_log, tally_of
from vertisafe.engine.times import Intervals

_BURST = 65_536
_PLAN_BURST = 4096
"""Closure times between two looks at progress and Ctrl-C."""

Pulse = Callable[[float], None]
"""Called between bursts with the share done. It may raise to stop the work."""
STEP = record(start="i8", end="i8", row="i8", arc="i8")
"""At closure times `[start, end)`, a row takes `arc`, or is `NOT_TAKEN`, or has `NO_PLAN`."""


class Margin(NamedTuple):
    """The fewest that any one open place has to spare, or if negative, the most missing; when and where."""

    spare: int
    time: int
    place: int
    """`ANYWHERE` if a demand has no place at all."""


@dataclass(frozen=True)
class Verdicts:
    unsafe: Intervals
    margins: list[Margin]
    """If wanted: the most missing, or else the fewest to spare for each gauge that has any."""
    searches: int
    """Questions that the flow alone did not settle."""
    fallbacks: int
    """Those that took the integer program."""


@dataclass(frozen=True)
class Proof:
    """Why one closure time is unsafe."""

    time: int
    missing: int
    periods: dict[int, int]
    """The places that are short, each with a period in which it is full."""
    kinds: set[int]
    """The kinds of demand that have no place elsewhere."""
    direct: bool
    """Whether counting in those periods is the whole proof, with no search."""


class Depths(NamedTuple):
    """From each of `times` until the next, so many are `missing`. The last time ends what was asked about."""

    times: NDArray[np.int64]
    missing: NDArray[np.int64]

    def at(self, times: NDArray[np.int64]) -> NDArray[np.int64]:
        return self.missing[np.searchsorted(self.times, times, "right") - 1]


def verdicts(tables: Tables, *, margin: bool = False, pulse: Pulse | None = None) -> Verdicts:
    """The exact verdict on every closure time of the tables."""
    s = new_state(tables)
    changes = _sweep(s, MARGIN if margin else VERDICTS, pulse)
    run, found = s.run[0], []
    if run.missing:
        found = [Margin(-run.missing, run.missing_at, run.missing_place)]
    elif margin:
        found = [Margin(*spare) for spare in s.spares.tolist() if spare[-1] != ANYWHERE]
    return Verdicts(_times(changes, UNSAFE, tables), found, run.searches, run.fallbacks)


def unsafe_and_tight(tables: Tables) -> tuple[Intervals, Intervals]:
    """The unsafe closure times, and those that are safe, but not with one fewer at some open place."""
    changes = _sweep(new_state(tables), TIGHT_TIMES)
    return _times(changes, UNSAFE, tables), _times(changes, TIGHT, tables)


def depths(tables: Tables) -> Depths:
    """How many are missing at every closure time of the tables, each as `worst_failure` would count them."""
    changes = _sweep(new_state(tables), DEPTHS)
    times = np.concatenate([[tables.since], *(some["time"] for some in changes), [tables.until]])
    return Depths(times, np.concatenate([[0], *(some["depth"] for some in changes), [0]]))


def first_failure(tables: Tables) -> Proof | None:
    """One shortage at the first unsafe closure time, or None if all are safe. More may be missing."""
    if not len(tables.rows):
        return None
    s = new_state(tables)
    _sweep(s, FIRST_FAILURE)
    return _proof(s, direct=not s.run[0].branched)


def worst_failure(tables: Tables) -> Proof | None:
    """The whole shortage at the first closure time at which the most are missing, or None."""
    s = new_state(tables)
    _sweep(s, WORST_FAILURE)
    return _proof(s, direct=False)


def shortfalls(tables: Tables) -> tuple[int | None, dict[frozenset[int], int]]:
    """The worst closure time if any is unsafe, and sets of places with what they lack between them.

    There may be no such set if every unsafe time takes a search to prove.
    """
    s = new_state(tables, keeps_cuts=True)
    _sweep(s, WORST_FAILURE)
    cuts: dict[frozenset[int], int] = {}
    for members, lacks in zip(s.cuts, s.places["lacks"].tolist(), strict=True):
        if lacks:
            places = frozenset(np.flatnonzero(members).tolist())
            cuts[places] = max(lacks, cuts.get(places, 0))
    return s.run[0].missing_at if s.run[0].missing else None, cuts


def require_safe(tables: Tables, program: Program, extra: Callable[[int], int | None]) -> None:
    """Add to `program` that the first closure time of the tables is safe, with any of their halts.

    `extra(place)` gives the variable for the capacity added at a place, or None if none can be.
    """
    s = new_state(tables)
    advance_to_now(s)
    Instant(s, program, extra, halt_cost=0)


def preferred_plan(tables: Tables, pulse: Pulse | None = None) -> NDArray[Any]:
    """The `STEP`s of the plan in which the oldest demand chooses first, by row and then time."""
    return _play(tables, False, pulse)[0]


def plan_and_tally(tables: Tables) -> tuple[NDArray[Any], Tally]:
    return _play(tables, True, None)


def has_compiled(*, recovery: bool) -> bool:
    return sweep.is_compiled and (relieve.is_compiled or not recovery)


def call_rare_kernels(tables: Tables) -> None:
    """Those that only a hard day needs, so that an easy one can get them compiled."""
    s = new_state(tables)
    advance_to_now(s)
    take_halts(s, new_relief(s), s.stints["last_row"].copy())
    refresh_all(s)


@kernel
def advance_to_now(s: State) -> None:
    advance(s)


def _bursts(
    s: State, work: "kernel[..., tuple[int, bool]]", args: tuple[Any, ...], log: NDArray[Any], steps: int
) -> Iterator[NDArray[Any]]:
    """Run a kernel to the last closure time, yielding what it logs."""
    run = s.run[0]
    while run.now < run.until:
        logged, needs_program = work(s, *args, log, steps)
        yield log[:logged].copy()
        if needs_program:
            # Only uncompiled code can call the integer program. Exact peaks leave it little else to do.
            refresh_all(s)
            logged, _ = work.uncompiled(s, *args, log, 1)
            yield log[:logged].copy()


def _sweep(s: State, goal: int, pulse: Pulse | None = None) -> list[NDArray[Any]]:
    changes = []
    for logged in _bursts(s, sweep, (goal,), np.empty(min(_BURST, 64 + len(s.events)), CHANGE), _BURST):
        changes.append(logged)
        if pulse:
            pulse(s.run[0].next_event / max(len(s.events), 1))
    return changes


def _times(changes: list[NDArray[Any]], verdict: int, tables: Tables) -> Intervals:
    times = np.concatenate([[tables.since], *(some["time"] for some in changes), [tables.until]])
    holds = np.concatenate([[SAFE], *(some["verdict"] for some in changes), [SAFE]]) == verdict
    found: Intervals = times[np.flatnonzero(holds[1:] != holds[:-1]) + 1].reshape(-1, 2)
    return found


def _proof(s: State, *, direct: bool) -> Proof | None:
    run = s.run[0]
    if not run.missing:
        return None
    periods = {place: found for place, found in enumerate(s.places["proof_period"].tolist()) if found != NONE}
    kinds = set(np.flatnonzero(s.kinds["in_proof"]).tolist())
    return Proof(run.missing_at, run.missing, periods, kinds, direct)


def _play(tables: Tables, tallied: bool, pulse: Pulse | None) -> tuple[NDArray[Any], Tally]:
    s, room = new_state(tables), min(_BURST, 64 + 8 * len(tables.rows))
    counter, shown = new_counter(s, tallied, room), np.full(len(tables.rows), UNLOGGED, np.int32)
    log = np.empty(room + len(tables.rows), CHOICE)
    chosen, counted = [log[:0]], [take_log(counter)]
    for logged in _bursts(s, play, (shown, counter), log, _PLAN_BURST):
        chosen.append(logged)
        counted.append(take_log(counter))
        if pulse:
            pulse(s.run[0].next_event / max(len(s.events), 1))

    choices = np.concatenate(chosen)
    choices = choices[np.argsort(choices["row"], kind="stable")]
    steps = np.empty(len(choices), STEP)
    steps["start"], steps["row"], steps["arc"] = choices["time"], choices["row"], choices["arc"]
    steps["end"] = np.minimum(tables.spans[steps["row"], 1], tables.until)
    continued = np.flatnonzero(steps["row"][1:] == steps["row"][:-1])
    steps["end"][continued] = steps["start"][continued + 1]
    return steps, tally_of(s, counter, np.concatenate(counted))
