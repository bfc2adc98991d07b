"""Who uses each place's pads when it is busiest, at every closure time of a plan."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import helper, inlined
from vertisafe.engine.moves import applies, hold_start, own_rows
from vertisafe.engine.peaks import refresh
from vertisafe.engine.state import NONE, State
from vertisafe.model.time import NEVER
from vertisafe.rules.rulebook import ANYWHERE, CANCELLED, CHOICE, GOES_ON, HELD, STANDBY


class Tally(NamedTuple):
    """Series `2 * place` counts its pads in use, the next those held, `2 * places + arc` diversions."""

    counts: NDArray[np.int64]
    shown: NDArray[np.int64]
    held: NDArray[np.int32]
    """The rows of held and cancelled aircraft that may still apply."""
    log: NDArray[np.int64]
    """(time, series, count) of each change."""
    sizes: NDArray[np.int64]
    """How much of `held`, of `log` and of the state's events is used."""


def new_tally(s: State, wanted: bool, room: int) -> Tally:
    series = (2 * len(s.places) + len(s.arcs)) * wanted
    counts, shown = np.zeros((2, series), np.int64)
    held, log = np.empty(len(s.rows), np.int32), np.empty((room + series, 3), np.int64)
    return Tally(counts, shown, held, log, np.zeros(3, np.int64))


@inlined
def _at_peak(s: State, row: int) -> bool:
    booking = s.rows[row]
    covers: bool = booking.start <= s.places[booking.place].witness < booking.end
    return covers and booking.role < CHOICE and applies(s, row)


@helper
def count(s: State, tally: Tally) -> int:
    """Log the counts that have changed, with the plan's moves made. Returns until when they hold."""
    run, counts, expiry = s.run[0], tally.counts, NEVER
    for series in range(len(counts)):
        counts[series] = 0
    for number in range(1, len(s.places)):
        refresh(s, number)
        counts[2 * number] = s.places[number].peak
        expiry = min(expiry, s.time[s.places[number].witness + 1])

    size = tally.sizes[0]
    for event in s.events[tally.sizes[2] : run.event]:
        if not event & 1 and s.rows[event >> 1].role in (HELD, CANCELLED):
            tally.held[size] = event >> 1
            size += 1
    kept = 0
    for row in tally.held[:size]:
        tally.held[kept] = row
        kept += applies(s, row)
        counts[2 * s.rows[row].place + 1] += _at_peak(s, row)
    tally.sizes[0], tally.sizes[2] = kept, run.event

    for index in range(run.demands):
        if s.demands[index].pinned != NONE:
            _count_choice(s, counts, index)
    for series in range(len(counts)):
        if counts[series] != tally.shown[series]:
            entry, tally.shown[series] = tally.log[tally.sizes[1]], counts[series]
            entry[0], entry[1], entry[2] = run.now, series, counts[series]
            tally.sizes[1] += 1
    return expiry


@inlined
def _count_choice(s: State, counts: NDArray[np.int64], index: int) -> None:
    demand = s.demands[index]
    row, arc = s.rows[demand.row], s.arcs[demand.pinned]
    takes_pad = arc.place != ANYWHERE and hold_start(s, demand.row, arc) <= s.places[arc.place].witness
    for other in own_rows(s, demand.row):
        if _at_peak(s, other):
            if row.role == STANDBY:
                counts[2 * s.rows[other].place + 1] -= s.rows[other].role != GOES_ON
            else:
                takes_pad &= s.rows[other].place != arc.place
    for earlier in s.demands[:index]:
        takes_pad &= s.rows[earlier.row].flight != row.flight or s.arcs[earlier.pinned].place != arc.place
    counts[2 * arc.place + 1 if arc.holds else 2 * len(s.places) + demand.pinned] += takes_pad
