"""A local search for halts that make a closure time safe. It carries its choice from one time to the next.

It proves nothing by failing. A choice counts only once `decide` has found that it fits.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import by_pointer, helper, inlined, kernel, record
from vertisafe.engine.flow import settle
from vertisafe.engine.moves import AS_WRITTEN, DROPPED, TAKEN, applies, counts, dormant_rows, set_status
from vertisafe.engine.ordering import sort_times
from vertisafe.engine.search import decide
from vertisafe.engine.state import SAFE, State
from vertisafe.engine.sweep import advance
from vertisafe.engine.tables import ANYWHERE, BOOKING, DORMANT, HALT, NONE, PLENTY

# What the search aims for.
ANY_PLAN = 0
"""It keeps nearly everybody on the ground, which is quickest."""
FEW_HALTS = 1
"""It halts only whom it must, and frees them again as soon as it can."""

_STEPS = 60
_NEAREST = 6
"""The halts tried for one aircraft in one step."""
_TABU = 3
"""The steps for which an aircraft that was moved stays put."""
# The weights of a score. One more missing outweighs any rows, and noise fewer than three.
_PER_ROW = 8
_NOISE = 3 * _PER_ROW
_MOST_ROWS = 2000
_PER_MISSING = 4096 * _PER_ROW
_COUNTERS = record(step="i8", noise="i8")


class Relief(NamedTuple):
    counters: NDArray[Any]
    halt: NDArray[np.int32]
    """Per stint, the row of the halt that is taken, or its `last_row` for none."""
    moved_at: NDArray[np.int64]
    by_place: NDArray[np.int32]
    """The rows by place; those of a place start at `first_of_place`."""
    first_of_place: NDArray[np.int64]


def new_relief(s: State) -> Relief:
    places, by_place = sort_times(s.rows["place"].astype(np.int64))
    first_of_place = np.searchsorted(places, np.arange(len(s.places) + 1))
    moved_at = np.full(len(s.stints), -_TABU, np.int64)
    return Relief(np.zeros(1, _COUNTERS), s.stints["last_row"].copy(), moved_at, by_place, first_of_place)


@kernel
def take_halts(s: State, relief: Relief, halts: NDArray[np.int32]) -> None:
    """Take these, by stint. No event up to `now` may be waiting."""
    for stint in range(len(halts)):
        _move(s, relief, stint, halts[stint])


@kernel
def relieve(state: State, arrays: Relief, aim: int, steps: int) -> tuple[bool, int]:
    """Go on for at most `steps` closure times, and stay at the last, or at the first for which it fails.

    Returns whether that one fits, and when the next is.
    """
    s, relief = by_pointer(state), by_pointer(arrays)
    run, following = s.run[0], s.run[0].now
    for _ in range(steps):
        run.now, first = following, run.next_event
        following = min(advance(s), run.until)
        for event in s.events[first : run.next_event]:
            row = int(event) // 2
            if event % 2 == 1 and s.rows[row].role == HALT and relief.halt[s.rows[row].stint] == row:
                _move(s, relief, s.rows[row].stint, _next_halt(s, s.rows[row].stint, row))
                run.grew = True
        if run.grew and not _make_fit(s, relief, aim):
            return False, following
        run.grew = False
        if aim == FEW_HALTS:
            _free_some(s, relief)
        if following >= run.until:
            break
    return True, following


@inlined
def _next_halt(s: State, stint: int, row: int) -> int:
    """The stint's first halt after `row` that has not lapsed, or its end."""
    for later in range(row + 1, s.stints[stint].last_row):
        if s.rows[later].role == HALT and s.run[0].now < s.spans[later, 1]:
            return later
    return int(s.stints[stint].last_row)


@inlined
def _previous_halt(s: State, stint: int, row: int) -> int:
    """The stint's last halt before `row` if it can be taken now, or `NONE`."""
    for earlier in range(row - 1, s.stints[stint].first_row - 1, -1):
        if s.rows[earlier].role == HALT:
            return earlier if applies(s, earlier) else NONE
    return NONE


@helper
def _move(s: State, relief: Relief, stint: int, halt: int) -> None:
    """Take another halt of a stint. Its `last_row` stands for none."""
    old, end = int(relief.halt[stint]), s.stints[stint].last_row
    if halt == old:
        return
    for row in range(min(old, halt), max(old, halt)):
        if s.rows[row].role == BOOKING:
            set_status(s, row, DROPPED if halt < old else AS_WRITTEN)
    if old != end:
        for row in dormant_rows(s, old):
            set_status(s, row, AS_WRITTEN)
    if halt != end:
        for row in dormant_rows(s, halt):
            set_status(s, row, TAKEN)
    relief.halt[stint] = halt


@inlined
def _make_fit(s: State, relief: Relief, aim: int) -> bool:
    """Mend the choice in hand, and failing that, start again with everybody halted."""
    for attempt in range(2):
        if attempt > 0:
            _halt_everybody(s, relief)
        for _ in range(_STEPS):
            if decide(s, 0) == SAFE:
                return True
            if not _step(s, relief, ANY_PLAN if attempt else aim):
                break
    return False


@inlined
def _halt_everybody(s: State, relief: Relief) -> None:
    for stint in range(len(s.stints)):
        first = _next_halt(s, stint, s.stints[stint].first_row - 1)
        if first != s.stints[stint].last_row and applies(s, first):
            _move(s, relief, stint, first)


@helper
def _step(s: State, relief: Relief, aim: int) -> bool:
    """Move one aircraft out of the shortage that `decide` has just blamed. Returns whether any could be."""
    counters, best = relief.counters[0], (PLENTY, NONE, NONE)
    counters.step += 1
    for number in range(ANYWHERE + 1, len(s.places)):
        if s.places[number].blamed_in != s.run[0].question:
            continue
        period = s.places[number].blamed_period
        for row in relief.by_place[relief.first_of_place[number] : relief.first_of_place[number + 1]]:
            booking = s.rows[row]
            if booking.start <= period < booking.end and booking.stint != NONE and counts(s, row):
                score, halt = _best_way_out(s, relief, aim, int(row), period)
                if score < best[0]:
                    best = (score, int(booking.stint), halt)
    _, stint, halt = best
    if stint != NONE:
        _move(s, relief, stint, halt)
        relief.moved_at[stint] = counters.step
    return stint != NONE


@inlined
def _best_way_out(s: State, relief: Relief, aim: int, row: int, period: int) -> tuple[int, int]:
    """The score and halt with which a booking's aircraft best avoids that period. Lower is better.

    An aircraft that stands there because it is halted must fly on, and any other be halted sooner.
    """
    stint, counters, flies_on = s.rows[row].stint, relief.counters[0], s.rows[row].role == DORMANT
    before, halt, best = int(relief.halt[stint]), row, (PLENTY, NONE)
    is_tabu = counters.step - relief.moved_at[stint] < _TABU
    for _ in range(_NEAREST):
        if halt == s.stints[stint].last_row:
            break
        halt = _next_halt(s, stint, halt) if flies_on else _previous_halt(s, stint, halt)
        if halt == NONE:
            break
        _move(s, relief, stint, halt)
        if not _is_there(s, stint, halt, s.rows[row].place, period):
            missing = settle(s)
            dropped = before - halt if aim == FEW_HALTS else halt - before
            score = _score(relief, missing, dropped)
            if score < best[0] and not (is_tabu and missing):
                best = (score, halt)
    _move(s, relief, stint, before)
    return best


@inlined
def _score(relief: Relief, missing: int, rows_dropped: int) -> int:
    """What is missing counts first, and then the rows. Noise, the same on every run, ends cycles."""
    counters = relief.counters[0]
    counters.noise = (counters.noise * 75 + 74) % 65537  # A linear congruential generator.
    rows = min(max(rows_dropped, -_MOST_ROWS), _MOST_ROWS)
    return int(missing * _PER_MISSING + rows * _PER_ROW + counters.noise % _NOISE)


@inlined
def _is_there(s: State, stint: int, halt: int, place: int, period: int) -> bool:
    for row in range(s.stints[stint].first_row, min(halt + 2, s.stints[stint].last_row)):
        booking = s.rows[row]
        if booking.place == place and booking.start <= period < booking.end and counts(s, row):
            return True
    return False


@inlined
def _free_some(s: State, relief: Relief) -> None:
    """Let each halted aircraft fly as far as still fits, until none can fly further."""
    freed = True
    while freed:
        freed = False
        for stint in range(len(s.stints)):
            before, halt = int(relief.halt[stint]), s.stints[stint].last_row
            if before == halt or not applies(s, before):
                continue
            while halt != before:
                _move(s, relief, stint, halt)
                if decide(s, 0) == SAFE:
                    freed = True
                    break
                halt = _previous_halt(s, stint, halt)
            _move(s, relief, stint, halt)
