"""A flight for each row of a table, whether it flies or not."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io import words
from vertisafe.io.names import bare_id
from vertisafe.io.schedule.flight_routes import read_routes, with_types
from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.io.schedule.own_times import with_own_times
from vertisafe.io.schedule.passengers import with_passengers
from vertisafe.io.schedule.statuses import read_cancelled
from vertisafe.io.tables.decimals import settle_decimals
from vertisafe.io.tables.table import distinct
from vertisafe.io.times.column import UNREAD, Mask, Ticks
from vertisafe.io.times.dates import says_utc
from vertisafe.io.times.departures import read_departures
from vertisafe.io.times.doubts import check_unit
from vertisafe.model.codes import Code
from vertisafe.model.network import Network, fold_id
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import Notation

_PLACEHOLDERS = words.PLACEHOLDERS | words.UNDECIDED
_MOST_DOUBTS = 20


@dataclass(frozen=True, eq=False)
class FlightRows:
    schedule: Schedule
    """Where a row cannot be read, its route is `UNKNOWN` or its departure `UNREAD`."""
    as_written: Schedule
    """The same, before its times were counted from another midnight or set to another clock."""
    cancelled: Mask
    timeless: Mask
    """The cancelled rows that have no time of their own, and have borrowed a neighbour's."""
    today: Mask
    """The rows of the day that is asked for; all of them until `choose_day`."""

    @property
    def flying(self) -> Mask:
        return self.today & ~self.cancelled


def read_rows(flights: FlightTable, network: Network) -> FlightRows:
    """Faults go to the table's notices. A cancelled row has none: what it leaves unclear is not needed."""
    cancelled = read_cancelled(flights)
    if not flights.match.complete:
        _check_found_columns(flights, network, cancelled)
        flights.notices.raise_if_any()
    routes, route = read_routes(flights, network, cancelled)
    departure, notation, timeless = _read_times(flights, network, cancelled)
    aircraft, names = _read_aircraft(flights)
    schedule = Schedule(routes, route, departure, aircraft, names, None, notation)
    if network.types:
        schedule = with_types(schedule, flights, network, cancelled)
    schedule = with_own_times(schedule, flights, network, cancelled)
    schedule = with_passengers(schedule, flights, cancelled)
    return FlightRows(schedule, schedule, cancelled, timeless, np.ones(len(cancelled), np.bool_))


def _check_found_columns(flights: FlightTable, network: Network, cancelled: Mask) -> None:
    """Add the faults of the columns that were found, unless one of them may be the wrong one."""
    if any(problem.code == Code.AMBIGUOUS_COLUMN for problem in flights.notices.kept):
        return
    for field in ("route", "origin", "destination"):
        if field in flights.fields:
            flights.match.values(field, ~cancelled)
    if "departure" in flights.fields:
        _read_times(flights, network, cancelled)


def _read_times(flights: FlightTable, network: Network, cancelled: Mask) -> tuple[Ticks, Notation, Mask]:
    """The departures, their notation, and which rows are `timeless`."""
    cells = {field: flights.fields[field] for field in ("departure", "date") if field in flights.fields}
    timeless = np.zeros(len(cancelled), np.bool_)
    # A cancelled row borrows a time first, so that it keeps its own date if that can be read.
    if cancelled.any():
        for field in cells:
            trial = Notices(flights.notices.file)
            departure, notation = _departures(flights, cells, network, trial)
            if not trial.total:
                flights.notices.doubts.extend(trial.doubts)
                return departure, notation, timeless
            unread = departure == UNREAD
            timeless |= cancelled & unread
            lent = _neighbours(cells[field], unread, "0:00" if field == "departure" else "")
            cells[field] = lent.zip_with(pl.Series(cancelled & unread), cells[field])
    return *_departures(flights, cells, network, flights.notices), timeless


def _neighbours(cells: pl.Series, unread: Mask, last_resort: str) -> pl.Series:
    """For each row, the cell of a row near it that was read."""
    readable = cells.clone().scatter(np.flatnonzero(unread), None)
    return readable.forward_fill().backward_fill().fill_null(last_resort)


def _departures(
    flights: FlightTable, cells: dict[str, pl.Series], network: Network, notices: Notices
) -> tuple[Ticks, Notation]:
    table, options, header = flights.table, flights.options, flights.header("departure")
    numbers, comma = settle_decimals(table, {"departure": cells["departure"]}, options.decimal, notices)
    departure, notation = read_departures(
        table, numbers["departure"], notices, zone=network.timezone,
        in_utc=says_utc(header), date_order=options.date_order,
        time_format=options.time_format, dates=cells.get("date"), decimal_comma=comma,
    )  # fmt: skip
    if len(table):
        check_unit(header, notation, table.header_row, notices)
    return departure, notation


def _read_aircraft(flights: FlightTable) -> tuple[NDArray[np.int32], tuple[str, ...]]:
    """Each row's position among the names, or `UNNAMED`, and each name as it is first spelled."""
    if "aircraft" not in flights.fields or flights.options.ignore_aircraft:
        return np.full(len(flights.table), UNNAMED, np.int32), ()
    spellings, codes = distinct(flights.fields["aircraft"])
    numbers = {"": UNNAMED}
    names: list[str] = []
    number_of_spelling = []
    unpunctuated: dict[str, str] = {}
    doubts: dict[int, str] = {}
    for code, spelling in enumerate(spellings):
        key = fold_id(spelling)
        if key not in numbers:
            numbers[key] = len(names)
            names.append(spelling)
            is_error = "#" in key and re.fullmatch(r"#(uncalculated|[a-z/0]+[!?])", key)
            if is_error or key in _PLACEHOLDERS or key.replace(".", "") in _PLACEHOLDERS:
                doubts[code] = (
                    f"'{spelling}' is read as the name of one aircraft; leave the cell empty to name none"
                )
            elif (other := unpunctuated.setdefault(bare_id(key), spelling)) != spelling:
                doubts[code] = (
                    f"'{other}' and '{spelling}' look like one aircraft, but are read as two; "
                    f"spell them alike, or drop the names with {Fix('ignore_aircraft', True)}"
                )
        number_of_spelling.append(numbers[key])
    for code, spelling in enumerate(spellings):
        # As in `N1 (spare)` and `N1/N2`.
        first = not spelling.isalnum() and re.match(r"(.*[0-9A-Z]) ?(\([^0-9]|/)", spelling)
        if first and fold_id(first[1]) in numbers:
            message = f"'{spelling}' is read as another aircraft than '{first[1]}'; give the name alone"
            doubts.setdefault(code, message)
    for code, message in list(doubts.items())[:_MOST_DOUBTS]:
        row = int(flights.table.rows[np.argmax(codes == code)])
        flights.notices.doubt(Code.AMBIGUOUS_ID, message, row=row, field="aircraft")
    return np.array(number_of_spelling, np.int32)[codes], tuple(names)
