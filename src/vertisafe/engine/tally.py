"""Who uses each place when it is busiest, at every closure time of a plan."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import helper, inlined, record
from vertisafe.engine.moves import MERGED, TAKE, applies, counts, is_booking, own_rows
from vertisafe.engine.peaks import refresh
from vertisafe.engine.state import State
from vertisafe.engine.tables import ANYWHERE
from vertisafe.model.time import NEVER

_ENTRY = record(time="i8", series="i8", value="i8")
_SIZES = record(labelled="i8", logged="i8", events="i8")


class Tally(NamedTuple):
    """Series of records with a `time` and the `value` from then on. Each is 0 until its first."""

    peak: list[NDArray[Any]]
    """Per place, its highest load from the closure on."""
    busiest: list[NDArray[Any]]
    """Per place, when the period with that load starts."""
    labelled: list[NDArray[Any]]
    """Per place, the bookings with a label in that load."""
    sent: list[NDArray[Any]]
    """Per arc, the demands in that load whose aircraft is not booked there anyway."""


class Counter(NamedTuple):
    """A tally being made. `counts` holds the series of a `Tally` one after another."""

    counts: NDArray[np.int64]
    shown: NDArray[np.int64]
    labelled: NDArray[np.int32]
    """The bookings with a label that may still apply."""
    log: NDArray[Any]
    sizes: NDArray[Any]
    """How much of `labelled`, of `log` and of the state's events is used."""


def new_counter(s: State, wanted: bool, room: int) -> Counter:
    series = 3 * len(s.places) + len(s.arcs) if wanted else 0
    counts, shown = np.zeros((2, series), np.int64)
    return Counter(
        counts, shown, np.empty(len(s.rows), np.int32), np.empty(room + series, _ENTRY), np.zeros(1, _SIZES)
    )


def take_log(counter: Counter) -> NDArray[Any]:
    """What has been logged since the last call."""
    entries = counter.log[: counter.sizes[0].logged].copy()
    counter.sizes[0].logged = 0
    return entries


def tally_of(s: State, counter: Counter, entries: NDArray[Any]) -> Tally:
    entries = entries[np.argsort(entries["series"], kind="stable")]
    bounds = np.searchsorted(entries["series"], np.arange(len(counter.counts) + 1))
    series, places = [entries[first:last] for first, last in pairwise(bounds)], len(s.places)
    peak, busiest, labelled = (series[part * places : (part + 1) * places] for part in range(3))
    return Tally(peak, busiest, labelled, series[3 * places :])


@inlined
def _at_peak(s: State, row: int) -> bool:
    booking = s.rows[row]
    return bool(booking.start <= s.places[booking.place].witness < booking.end)


@helper
def count(s: State, counter: Counter) -> int:
    """Log the counts that have changed, with the plan's moves made. Returns until when they hold."""
    run, sizes, places, expiry = s.run[0], counter.sizes[0], len(s.places), NEVER
    peak, busiest = counter.counts[:places], counter.counts[places:]
    labelled, sent = counter.counts[2 * places :], counter.counts[3 * places :]
    for series in range(len(counter.counts)):
        counter.counts[series] = 0
    for number in range(ANYWHERE + 1, places):
        refresh(s, number)
        peak[number], busiest[number] = s.places[number].peak, s.time[s.places[number].witness]
        expiry = min(expiry, int(s.time[s.places[number].witness + 1]))

    _update_labelled(s, counter)
    for row in counter.labelled[: sizes.labelled]:
        if _at_peak(s, row) and (counts(s, row) or s.marks[row].status == MERGED):
            labelled[s.rows[row].place] += 1
    for move in s.moves[: run.moves_size]:
        if move.arc != TAKE and move.takes_pad and not _is_there_anyway(s, move.row, s.arcs[move.arc].place):
            sent[move.arc] += 1

    for series in range(len(counter.counts)):
        if counter.counts[series] != counter.shown[series]:
            entry, counter.shown[series] = counter.log[sizes.logged], counter.counts[series]
            entry.time, entry.series, entry.value = run.now, series, counter.counts[series]
            sizes.logged += 1
    return expiry


@inlined
def _update_labelled(s: State, counter: Counter) -> None:
    sizes, kept = counter.sizes[0], 0
    for event in s.events[sizes.events : s.run[0].next_event]:
        row, starts = event // 2, event % 2 == 0
        if starts and is_booking(s, row) and s.rows[row].label:
            counter.labelled[sizes.labelled] = row
            sizes.labelled += 1
    for row in counter.labelled[: sizes.labelled]:
        if applies(s, row):
            counter.labelled[kept] = row
            kept += 1
    sizes.labelled, sizes.events = kept, s.run[0].next_event


@inlined
def _is_there_anyway(s: State, row: int, place: int) -> bool:
    for other in own_rows(s, row):
        if s.marks[other].status == MERGED and s.rows[other].place == place and _at_peak(s, other):
            return True
    return False
