"""Read and check a schedule."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime
from typing import Any

import numpy as np
import polars as pl

from vertisafe.io.doubts import noticing
from vertisafe.io.options import ReadOptions
from vertisafe.io.plausibility.flights import check_schedule
from vertisafe.io.schedule.actuals import PLACE, TIMES, doubt_replaced_aircraft, with_usable_tails
from vertisafe.io.schedule.columns import CALENDAR_FIELDS, SCHEDULE
from vertisafe.io.schedule.events import read_live
from vertisafe.io.schedule.fleet import with_fleet
from vertisafe.io.schedule.flight_routes import UNKNOWN
from vertisafe.io.schedule.flight_table import FlightTable, open_flights
from vertisafe.io.schedule.flown import Source, flown
from vertisafe.io.schedule.one_day import choose_day
from vertisafe.io.schedule.outages import with_outages
from vertisafe.io.schedule.remarks import say_no_aircraft
from vertisafe.io.schedule.rows import FlightRows, read_rows
from vertisafe.io.schedule.shutdowns import with_shutdowns
from vertisafe.io.schedule.skipping import skipping_bad_rows, without_broken_aircraft
from vertisafe.io.schedule.unread import account_flights, doubt_live_remarks
from vertisafe.io.survey import SheetNames
from vertisafe.io.tables.headers import Columns, column_pairs
from vertisafe.io.text import source_name
from vertisafe.io.times.column import UNREAD
from vertisafe.io.unread_sheets import account_for_schedule
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import KEPT, Notices
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix

TableSource = str | os.PathLike[str] | Iterable[Mapping[str, Any]] | pl.DataFrame | pl.LazyFrame
_DROP_NAMES = f"{Fix('ignore_aircraft', True)} drops the names"


def load_schedule(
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
    events: TableSource | None = None,
    now: float | str | datetime | None = None,
    allowance: float | str | None = None,
    skip_bad_rows: bool = False,
) -> Schedule:
    """Read the flights on `network`. Cancelled flights are left out.

    Args:
        source: A CSV, TSV, workbook, JSON or Parquet file, `-` for standard input, a list of dicts, or a
            polars or pandas frame. Bare numbers are minutes.
        network: From `load_network`.
        ignore_aircraft: Make every flight an aircraft of its own.
        columns: Headers by field, as in `{"departure": "Off blocks"}`.
        sheet: The name or number of a workbook's sheet.
        sheets: Sheets by table, as in `["outages=Works"]`. `ignore=NAME` says that one does not matter.
        encoding: Of text that is not Unicode.
        decimal: The decimal mark, "point" or "comma".
        date_order: "dmy" or "mdy".
        time_format: "minutes", "seconds", "milliseconds", "hours", "days", "hhmm" or "clock".
        day: Take one day of a longer table, by its dates or its days of operation.
        outages: A table like `source`, of pads that are out of use: `vertiport`, `start`, `end` (empty for
            good) and `pads`. Its times are in the schedule's notation.
        shutdowns: Likewise, of vertiports that are known to be shut: `vertiport`, `start` and `end`.
        fleet: A table of `aircraft`, the `vertiport` where each starts the day, and optionally its `type`
            and where it should spend the `night`. One with no flight is a spare, and keeps a pad.
        late_rotations: Accept a departure before its aircraft can be ready, as `repair` does.
        events: A table like `source`, of what has happened: `flight`, `leg` (by default 1), `event` (takeoff,
            landing, divert or hold), `time`, and the `vertiport` of a diversion or a landing elsewhere. For
            flights of one leg, `columns` may map `takeoff`, `landing` and `actual_destination` instead.
        now: The time up to which the day is known. Verdicts then run from it.
        allowance: The minutes from `now` that an overdue event may still take; 5 by default.
        skip_bad_rows: Leave out the rows that cannot be read, with a doubt that says how many.

    Returns:
        The schedule. Its `reading` keeps the doubts, each also an `InputWarning`, and each column's use.

    Raises:
        InputError: With every problem found.
    """
    names = SheetNames(sheets)
    sheet = names.of_flights(sheet)
    options = ReadOptions(
        pairs=column_pairs(columns), sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order,
        time_format=time_format, day=day, ignore_aircraft=ignore_aircraft,
        late_rotations=late_rotations or now is not None, skip_bad_rows=skip_bad_rows,
        live=now is not None,
    )  # fmt: skip
    check_network_type(network)

    def read(flights: FlightTable) -> Schedule:
        return keep_flown(flights, network, choose_day(flights, network, read_rows(flights, network)))

    with noticing(source_name(source)) as notices:
        flights = open_flights(source, SCHEDULE, options, notices, network)
        flights = with_usable_tails(flights, read)
        try:
            schedule = skipping_bad_rows(flights, read)
        except InputError as error:
            raise with_outage_faults(error, flights, network, names.within(outages, "outages")) from None
        tables = {"outages": outages, "shutdowns": shutdowns, "fleet": fleet, "events": events}
        return with_side_tables(schedule, flights, network, tables, now, allowance, names)


def check_network_type(network: object) -> None:
    if not isinstance(network, Network):
        message = f"the network must come from load_network, not be a {type(network).__name__}"
        raise refusal(Code.BAD_OPTION, message)


def keep_flown(flights: FlightTable, network: Network, rows: FlightRows) -> Schedule:
    """The flights that fly on the day, with their `source`. Raises every error that the table has."""
    notices = flights.notices
    _account(flights, network, rows)
    if flights.day is not None:
        notices.raise_if_any()  # Without knowing the day's rows, what follows would raise false alarms.
    source = flown(flights, network, rows)
    if flights.options.skip_bad_rows:
        notices.raise_if_any()  # Those rows go before a rotation is judged.
        source = replace(source, read=without_broken_aircraft(source.read, flights))
    if not notices.total:  # Before the rotations, as a blank tail explains a gap in one.
        check_schedule(network, source.read, source.table.rows, notices, say_no_aircraft(source.table))
    awaits_reports = flights.options.live and not notices.total
    if (flights.options.skip_bad_rows or not flights.misshapen.total) and not awaits_reports:
        _check_readable_rotations(flights, network, source)
    notices.raise_if_any()
    return replace(source.read, source=source)


def with_outage_faults(
    error: InputError, flights: FlightTable, network: Network, outages: object
) -> InputError:
    """The `error` of the flights with that of the outages, which need only the notation of the departures."""
    if outages is None or not flights.match.complete:
        return error
    every = read_rows(flights.telling(Notices()), network).schedule
    if (every.departure == UNREAD).all():
        return error
    try:
        with_outages(
            every.take(np.arange(0), None), outages, network, flights.options, flights.day, Notices()
        )
    except InputError as more:
        problems, causes = (*error.problems, *more.problems), (*error.causes, *more.causes)
        return InputError(problems[:KEPT], error.total + more.total, causes)
    return error


def with_side_tables(
    schedule: Schedule,
    flights: FlightTable,
    network: Network,
    tables: Mapping[str, object],
    now: Any,
    allowance: Any,
    names: SheetNames,
) -> Schedule:
    """`schedule` with the day's other `tables`, by name, and the record of the whole reading."""
    notices, options = flights.notices, flights.options
    outages, shutdowns, fleet, events = (
        names.within(tables.get(table), table) for table in ("outages", "shutdowns", "fleet", "events")
    )
    if outages is not None:
        with _going_on(notices):
            schedule = with_outages(schedule, outages, network, options, flights.day, notices)
    if shutdowns is not None:
        with _going_on(notices):
            schedule = with_shutdowns(schedule, shutdowns, network, options, flights.day, notices)
    if fleet is not None:
        with _going_on(notices):
            schedule = with_fleet(schedule, fleet, network, options, notices)
    if any(
        given is not None for given in (events, now, allowance, *map(flights.positions.get, (*TIMES, PLACE)))
    ):
        with _going_on(notices):
            planned = schedule
            schedule = read_live(planned, events, network, now, allowance, options, notices)
            doubt_live_remarks(flights.match, planned, schedule)
            _check_live_rotations(schedule, network, notices)
    notices.raise_if_any()
    doubt_replaced_aircraft(flights, schedule)
    account_for_schedule(flights, network, notices, names, {"now": now, "allowance": allowance})
    return replace(schedule, reading=notices.reading())


@contextmanager
def _going_on(notices: Notices) -> Iterator[None]:
    """Keep a table's errors, as the next table may have some too."""
    try:
        yield
    except InputError as error:
        notices.absorb(error)


def _check_live_rotations(schedule: Schedule, network: Network, notices: Notices) -> None:
    """Only the reports tell where each aircraft is: one that has diverted may fly on from there."""
    source = schedule.source
    assert isinstance(source, Source)
    check_rotations(network, schedule, notices, lambda flight: int(source.table.rows[flight]), _DROP_NAMES)


def _account(flights: FlightTable, network: Network, rows: FlightRows) -> None:
    unused = set(CALENDAR_FIELDS if rows.as_written.notation.kind == "dated" else ())
    if flights.options.ignore_aircraft:
        unused.add("aircraft")
    account_flights(flights.match, network, rows.as_written, rows.flying, unused)


def _check_readable_rotations(flights: FlightTable, network: Network, source: Source) -> None:
    """Check each aircraft whose flights were all read: a gap in a rotation would raise false alarms."""
    schedule, rows = source.read, source.table.rows
    unread = (schedule.route == UNKNOWN) | (schedule.departure == UNREAD)
    if unread.any():
        whole = np.flatnonzero(~unread & ~np.isin(schedule.aircraft, schedule.aircraft[unread]))
        schedule, rows = (
            schedule.take(whole, [schedule.flight_id(row) for row in whole.tolist()]),
            rows[whole],
        )
    check_rotations(
        network, schedule, flights.notices, lambda flight: int(rows[flight]),
        _DROP_NAMES, late_rotations=flights.options.late_rotations,
    )  # fmt: skip
