"""A table's cancelled rows as part of the day's record, from which they can be flown after all."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vertisafe.io.schedule.columns import OWN_FIELDS
from vertisafe.io.schedule.flight_routes import UNKNOWN
from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.io.schedule.own_times import with_own_times
from vertisafe.io.schedule.passengers import with_passengers
from vertisafe.io.tables.table import Table
from vertisafe.io.times.column import Mask
from vertisafe.io.vocabulary import CANCEL_REASONS
from vertisafe.io.words import word_key
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.record import DayRecord
from vertisafe.model.schedule import OWN_TIMES, UNNAMED, UNSET, Schedule


def record_with_cancelled(
    every: Schedule, flights: FlightTable, network: Network, cancelled: Mask, flies: Mask, timeless: Mask
) -> DayRecord:
    """`every` has a flight for each row. Cancelled ones whose route or time is not known are left out."""
    unread = cancelled & (timeless | (every.route == UNKNOWN))
    planned = _with_own_values(every, flights, network, np.flatnonzero(cancelled & ~unread))
    # What an unread flight strands could not be worked out again without it.
    lost = ~flies & ~unread & (cancelled | np.isin(every.aircraft, every.aircraft[unread]))
    rows = np.flatnonzero(lost)
    reasons = dict(zip(map(every.flight_id, rows.tolist()), _reasons(flights.table.take(rows)), strict=True))
    listed = {every.aircraft_ids[n] for n in np.unique(every.aircraft[~unread]).tolist() if n != UNNAMED}
    parked = tuple(one for one in every.parked if one.aircraft not in listed)
    planned = replace(planned, parked=parked, stranded=())
    if unread.any():
        kept = np.flatnonzero(~unread)
        planned = planned.take(kept, list(map(every.flight_id, kept.tolist())))
    return DayRecord(planned, reasons)


def _reasons(table: Table) -> list[str]:
    for header, cells in zip(table.headers, table.columns, strict=True):
        if word_key(header) in CANCEL_REASONS:
            return cells.str.strip_chars().to_list()
    return [""] * len(table)


def _with_own_values(
    every: Schedule, flights: FlightTable, network: Network, rows: NDArray[np.intp]
) -> Schedule:
    """With the times and passengers of the cancelled `rows`, where they can be read. None is needed."""
    if not len(rows) or not flights.positions.keys() & {*OWN_FIELDS, "passengers"}:
        return every
    quiet = replace(flights, match=replace(flights.match, table=flights.table.take(rows), notices=Notices()))
    lost = replace(every.take(rows, None), own_times=None, passengers=None)
    none = np.zeros(len(rows), np.bool_)
    lost = with_passengers(with_own_times(lost, quiet, network, none), quiet, none)
    if lost.own_times is not None:
        own = np.full(len(every), UNSET, OWN_TIMES) if every.own_times is None else every.own_times.copy()
        readable = lost.route != UNKNOWN
        own[rows[readable]] = lost.own_times[readable]
        every = replace(every, own_times=own)
    if lost.passengers is not None:
        passengers = np.zeros(len(every), np.int64) if every.passengers is None else every.passengers.copy()
        passengers[rows] = lost.passengers
        every = replace(every, passengers=passengers)
    return every
