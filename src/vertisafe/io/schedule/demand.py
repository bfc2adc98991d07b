"""Read requests for flights: a schedule whose departures are the earliest, with optional deadlines."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime

import numpy as np
from numpy.typing import NDArray

from vertisafe.io import vocabulary as terms
from vertisafe.io.doubts import noticing
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.columns import REQUESTS
from vertisafe.io.schedule.flight_table import FlightTable, open_flights
from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.one_day import choose_day
from vertisafe.io.schedule.reader import (
    TableSource,
    check_network_type,
    keep_flown,
    with_outage_faults,
    with_side_tables,
)
from vertisafe.io.schedule.rows import FlightRows, read_rows
from vertisafe.io.schedule.skipping import skipping_bad_rows
from vertisafe.io.survey import SheetNames
from vertisafe.io.tables.headers import Columns, column_pairs
from vertisafe.io.tables.table import Table, distinct
from vertisafe.io.text import source_name
from vertisafe.io.times.column import UNREAD
from vertisafe.io.times.parsing import parse_instant
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.problems import InputError
from vertisafe.model.schedule import Demand
from vertisafe.model.time import NEVER


def load_demand(
    source: TableSource,
    network: Network,
    *,
    ignore_aircraft: bool = False,
    columns: Columns | None = None,
    sheet: str | None = None,
    sheets: Mapping[str, str] | Iterable[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    time_format: str | None = None,
    day: str | date | None = None,
    outages: TableSource | None = None,
    shutdowns: TableSource | None = None,
    fleet: TableSource | None = None,
    late_rotations: bool = False,
    now: float | str | datetime | None = None,
    skip_bad_rows: bool = False,
) -> Demand:
    """Read a table like a schedule's, with `earliest` for `departure` and an optional arrival `deadline`.

    Args:
        source: The requests: a file, `-`, a list of dicts or a frame, as for `load_schedule`. Deadlines are
            in the notation of the departures, and an empty one is none.
        network: From `load_network`.
        ignore_aircraft: Make every request an aircraft of its own.
        columns: Headers by field, as in `{"earliest": "Ready", "deadline": "Due"}`.
        sheet: The name or number of a workbook's sheet.
        sheets: Sheets by table, as in `["outages=Works"]`. `ignore=NAME` says that one does not matter.
        encoding: Of text that is not Unicode.
        decimal: The decimal mark, "point" or "comma".
        date_order: "dmy" or "mdy".
        time_format: "minutes", "seconds", "milliseconds", "hours", "days", "hhmm" or "clock".
        day: Take one day of a longer table, by its dates or its days of operation.
        outages: A table of pads that are out of use, as for `load_schedule`.
        shutdowns: Likewise, of vertiports that are known to be shut.
        fleet: Likewise, of the aircraft and where each starts the day.
        late_rotations: Accept an earliest departure before its aircraft can be ready.
        now: The time before which no request can leave.
        skip_bad_rows: Leave out the rows that cannot be read, with a doubt that says how many.

    Returns:
        The requests, for `schedule_demand`.

    Raises:
        InputError: With every problem found.
    """
    pairs = [
        ("departure" if word_key(one) == "earliest" else one, other) for one, other in column_pairs(columns)
    ]
    names = SheetNames(sheets)
    sheet = names.of_flights(sheet)
    options = ReadOptions(
        pairs=pairs, sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order,
        time_format=time_format, day=day, ignore_aircraft=ignore_aircraft, late_rotations=late_rotations,
        skip_bad_rows=skip_bad_rows,
    )  # fmt: skip
    check_network_type(network)
    with noticing(source_name(source)) as notices:
        flights = open_flights(source, REQUESTS, options, notices, network)
        try:
            demand = skipping_bad_rows(flights, lambda flights: _read(flights, network))
        except InputError as error:
            raise with_outage_faults(error, flights, network, names.within(outages, "outages")) from None
        tables = {"outages": outages, "shutdowns": shutdowns, "fleet": fleet}
        requests = with_side_tables(demand.requests, flights, network, tables, now, None, names)
    return replace(demand, requests=requests)


def _read(flights: FlightTable, network: Network) -> Demand:
    rows = choose_day(flights, network, read_rows(flights, network))
    deadlines = _deadlines(flights, rows)
    requests = keep_flown(flights, network, rows)
    source = requests.source
    assert isinstance(source, Source)
    kept = np.isin(flights.table.rows, source.table.rows)
    return Demand(replace(requests, source=_with_departures(source)), deadlines[kept])


def _deadlines(flights: FlightTable, rows: FlightRows) -> NDArray[np.int64]:
    """Each row's deadline in ticks, or `NEVER`."""
    notation, notices = rows.schedule.notation, flights.notices
    # Deadlines follow the departures' notation, and with --day count from its midnight.
    known = (rows.schedule.departure != UNREAD).any() and not (flights.day and notices.total)
    if "deadline" not in flights.fields or not known:
        return np.full(len(flights.table), NEVER)
    header = flights.header("deadline")
    texts, codes = distinct(flights.cells("deadline", rows.flying))
    unit = terms.header_unit(header)
    if notation.kind == "minutes" and unit not in (None, notation.time_format) and any(texts):
        used = notation.time_format or "minutes"
        message = f"the header says {unit}, but the departures are {used}; convert and rename the column"
        notices.error(
            Code.AMBIGUOUS_UNIT, message, row=flights.table.header_row, field="deadline", value=header
        )
    ticks, faults = np.full(len(texts), NEVER), {}
    for code, text in enumerate(texts):
        is_number = bool(re.fullmatch(r"[\d.,eE+-]+", text))
        if text and notation.time_format is None and is_number != (notation.kind == "minutes"):
            faults[code] = "must be in the notation of the departures"
        elif text:
            try:
                ticks[code] = parse_instant(text, notation)
            except InputError as error:
                faults[code] = error.problems[0].message
    flights.refuse(
        np.isin(codes, list(faults)), Code.BAD_TIME, "deadline", lambda row: faults[int(codes[row])]
    )
    return ticks[codes]


def _with_departures(source: Source) -> Source:
    """A table of earliest times gets a column for the departures; one of departures has them replaced."""
    table, position = source.table, source.positions["departure"]
    if terms.EARLIEST.rank(table.headers[position]) is None:
        return source
    keys = [word_key(header) for header in table.headers]
    target = keys.index("departure") if "departure" in keys else len(keys)

    def widened(rows: Table) -> Table:
        headers, columns = list(rows.headers), list(rows.columns)
        headers[target : target + 1], columns[target : target + 1] = ["departure"], [columns[position]]
        return replace(rows, headers=tuple(headers), columns=tuple(columns))

    return replace(
        source,
        table=widened(table),
        positions={**source.positions, "departure": target},
        cancelled=source.cancelled and (widened(source.cancelled[0]), source.cancelled[1]),
        other_days=None if source.other_days is None else widened(source.other_days),
    )
