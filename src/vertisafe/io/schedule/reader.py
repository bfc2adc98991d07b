"""Read and check a schedule."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import chain
from typing import Any, ClassVar

import numpy as np
import polars as pl

from vertisafe.io import limits
from vertisafe.io.doubts import doubting
from vertisafe.io.options import ReadOptions
from vertisafe.io.plausibility import check_schedule
from vertisafe.io.schedule.columns import CALENDAR_FIELDS, FIELDS, HEADERS, find_columns
from vertisafe.io.schedule.concerns import ScheduleConcerns
from vertisafe.io.schedule.events import KINDS, read_live
from vertisafe.io.schedule.flight_routes import UNKNOWN, read_routes
from vertisafe.io.schedule.flown import Source, flown, read_aircraft
from vertisafe.io.schedule.one_day import choose_day, doubt_counts, doubt_other_days, parse_day
from vertisafe.io.schedule.outages import with_outages
from vertisafe.io.schedule.own_times import OwnTimes
from vertisafe.io.schedule.statuses import read_cancelled
from vertisafe.io.schedule.types import with_types
from vertisafe.io.tables.accounting import account
from vertisafe.io.tables.decimals import settle_decimals
from vertisafe.io.tables.frames import from_polars
from vertisafe.io.tables.headers import Columns, column_pairs, header_key, mapped_columns
from vertisafe.io.tables.reader import read_table
from vertisafe.io.tables.table import Table
from vertisafe.io.text import source_name
from vertisafe.io.times.column import UNREAD, Mask, Ticks
from vertisafe.io.times.departures import read_departures
from vertisafe.io.times.doubts import check_unit
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, Problem
from vertisafe.model.reading import ColumnAccount, Reading
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.time import Notation

TableSource = str | os.PathLike[str] | Iterable[Mapping[str, Any]] | pl.DataFrame | pl.LazyFrame


def load_schedule(
    source: TableSource,
    network: Network,
    *,
    ignore_aircraft: bool = False,
    columns: Columns | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    time_format: str | None = None,
    day: str | date | None = None,
    outages: TableSource | None = None,
    late_rotations: bool = False,
    events: TableSource | None = None,
    now: float | str | datetime | None = None,
    allowance: float | str | None = None,
) -> Schedule:
    """Read the flights on `network`. Cancelled flights are left out.

    Args:
        source: A CSV, TSV, workbook, JSON or Parquet file, `-` for standard input, a list of dicts, or a
            polars or pandas frame. Bare numbers are minutes.
        network: From `load_network`.
        ignore_aircraft: Make every flight an aircraft of its own.
        columns: Headers by field, as in `{"departure": "Off blocks"}`.
        sheet: The name or number of a workbook's sheet.
        encoding: Of text that is not Unicode.
        decimal: The decimal mark, "point" or "comma".
        date_order: "dmy" or "mdy".
        time_format: "minutes", "seconds", "milliseconds", "hours", "days", "hhmm" or "clock".
        day: Take one day of a longer table, by its dates or its days of operation.
        outages: A table like `source`, of pads that are out of use: `vertiport`, `start`, `end` (empty for
            good) and `pads`. Its times are in the schedule's notation.
        late_rotations: Accept a departure before its aircraft can be ready, as `repair` does.
        events: A table like `source`, of what has happened: `flight`, `leg` (by default 1), `event` (takeoff
            or landing) and `time`. For flights of one leg, `columns` may map `takeoff` and `landing` instead.
        now: The time up to which the day is known. Verdicts then run from it.
        allowance: The minutes from `now` that an overdue event may still take; 5 by default.

    Returns:
        The schedule. Its `reading` keeps the doubts, each also an `InputWarning`, and each column's use.

    Raises:
        InputError: With every problem found.
    """
    options = ReadOptions(
        pairs=column_pairs(columns), sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order,
        time_format=time_format, day=day, ignore_aircraft=ignore_aircraft,
        late_rotations=late_rotations or now is not None,
    )  # fmt: skip
    with doubting() as doubts:
        return ScheduleReader(source, network, options, doubts).read(outages, events, now, allowance)


class ScheduleReader:
    """One reading of a table. A new column gets its names in `columns`, and is read in `_every_row`."""

    name = "schedule"
    preferred: ClassVar[Mapping[str, Sequence[str]]] = {}
    """By field, header keys that go before its usual ones."""

    def __init__(self, source: object, network: Network, options: ReadOptions, doubts: list[Problem]) -> None:
        if not isinstance(network, Network):
            raise InputError(f"the network must come from load_network, not be a {type(network).__name__}")
        self.actual_pairs = [pair for pair in options.pairs if _maps_actual_times(pair)]
        options = replace(options, pairs=[pair for pair in options.pairs if pair not in self.actual_pairs])
        self.network, self.options, self.doubts = network, options, doubts
        self.day = None if options.day is None else parse_day(options.day, options.date_order)
        self.problems = Notices(source_name(source))
        self.problems.doubts = doubts
        self.notes: list[str] = []
        self.table, self.pairs = self._open(source)
        self.rows_lost = self.problems.total > 0
        actual = mapped_columns(self.actual_pairs, KINDS, self.table.headers, self.problems.file)
        actual_positions = {kind: position for kind, position in actual.items() if position is not None}
        self.pairs += [("ignore", self.table.headers[position]) for position in actual_positions.values()]
        self.positions, self.settled = self.find_columns()
        self.positions |= actual_positions
        self.fields = self.table.texts(self.positions)

    def read(
        self, outages: object = None, events: object = None, now: Any = None, allowance: Any = None
    ) -> Schedule:
        problems = self.problems
        cancelled = read_cancelled(self.table, self.positions, problems.file, self.doubts)
        times, timeless = _lend_times(self.fields["departure"], cancelled)
        every = self._every_row(times)
        today, schedule = self._one_day(every, cancelled)
        columns = self._account(every, today & ~cancelled)
        if self.day is not None:
            problems.raise_if_any()  # Without knowing the day's rows, what follows would raise false alarms.
        kept = Source(self.table, problems.file, self.positions, schedule)
        kept = flown(kept, today, cancelled, timeless, problems, self.notes)
        if not self.rows_lost:
            self._check_readable_rotations(kept.read, kept.table)
        problems.raise_if_any()
        if outages is None:
            self._doubt_sheets("outage", "--outages FILE")
        if events is None:
            self._doubt_sheets("^(live|flight|actual)?events?(log)?$|^actuals$", "--events FILE")
        reading = Reading((columns,), tuple(dict.fromkeys(self.doubts)), tuple(self.notes))
        schedule = replace(kept.read, source=kept, reading=reading)
        if outages is not None:
            schedule = with_outages(schedule, outages, self.network, self.options, self.day, self.doubts)
        if all(given is None for given in (events, now, allowance, *map(self.positions.get, KINDS))):
            return schedule
        return read_live(schedule, events, self.network, now, allowance, self.options, self.doubts)

    def _doubt_sheets(self, pattern: str, option: str) -> None:
        for sheet in self.table.other_sheets:
            if re.search(pattern, header_key(sheet)):
                message = f"the sheet '{sheet}' is not read; give the workbook as {option} too, or rename it"
                self.doubts.append(Problem(message, self.problems.file))

    def _open(self, source: object) -> tuple[Table, list[tuple[str, str]]]:
        """The table, and the user's column pairs with the preferred headers for the fields left open."""
        options, pairs = self.options, list(self.options.pairs)
        named = list(chain(*pairs, *self.preferred.values()))
        known = chain(self.network.index, (route.id for route in self.network.routes), named)
        table = read_table(
            source, self.problems, expected=[*HEADERS, *named], encoding=options.encoding,
            sheet=options.sheet, known=known,
        )  # fmt: skip
        limits.check(len(table), limits.MOST_ROWS, "flights", self.problems.file)
        if not table.headers and not len(table):  # An empty list has no header to check.
            return from_polars(pl.DataFrame(schema={"route": pl.String, "departure": pl.String}), None), []
        for field, keys in self.preferred.items():
            if not any(field in map(header_key, pair) for pair in pairs):
                pairs += [(field, header) for header in table.headers if header_key(header) in keys][:1]
        return table, pairs

    def find_columns(self) -> tuple[dict[str, int], set[str]]:
        return find_columns(self.table, self.pairs, self.problems, self.options, bool(self.network.types))

    def _every_row(self, times: pl.Series) -> Schedule:
        """A flight for each row, whether it flies or not."""
        table = self.table
        routes, route = read_routes(table, self.fields, self.network, self.problems)
        departure, notation = self._departures(times)
        aircraft = np.full(len(table), UNNAMED, np.int32)
        names: tuple[str, ...] = ()
        if "aircraft" in self.fields and not self.options.ignore_aircraft:
            aircraft, names = read_aircraft(table, self.fields["aircraft"], self.problems.file, self.doubts)
        every = Schedule(routes, route, departure, aircraft, names, None, notation)
        if self.network.types:
            every = with_types(every, self.network, table, self.fields.get("type"), self.problems)
            if "type" in self.fields:
                header = table.headers[self.positions["type"]].strip()
                self.notes.append(
                    f"Each flight takes the links of its aircraft type, from column '{header}'."
                )
            else:
                self.notes.append("No column gives aircraft types, so flights take the links for all types.")
        own = OwnTimes(table, self.positions, self.problems, self.doubts)
        return own.add_to(every, self.network, self.options.decimal, self.notes)

    def _departures(self, times: pl.Series) -> tuple[Ticks, Notation]:
        table, options, problems = self.table, self.options, self.problems
        numbers, comma = settle_decimals(table, {"departure": times}, options.decimal, problems)
        header = table.headers[self.positions["departure"]]
        departure, notation = read_departures(
            table, numbers["departure"], problems, zone=self.network.timezone,
            in_utc=header_key(header).endswith(("utc", "gmt", "zulu")), date_order=options.date_order,
            time_format=options.time_format, dates=self.fields.get("date"), decimal_comma=comma,
        )  # fmt: skip
        if len(table):
            check_unit(header, notation, table.header_row, problems)
        return departure, notation

    def _one_day(self, every: Schedule, cancelled: Mask) -> tuple[Mask, Schedule]:
        """The rows of the day asked for, or all, and `every` with times from that day's midnight."""
        table, day, file = self.table, self.day, self.problems.file
        if day is None or not len(table) or self.problems.total:
            return np.ones(len(table), np.bool_), every
        chosen = choose_day(day, table, self.fields, every, self.problems, self.doubts)
        self.doubts += doubt_other_days(self.network, table, every, chosen, ~cancelled, day, file)
        if "days" in self.positions and "days" not in self.settled and every.notation.origin is None:
            self.doubts += doubt_counts(table.headers[self.positions["days"]], self.fields["days"], file)
        self.notes.append(f"Day {day}, a {day:%A}: {chosen.today.sum():,} of {len(table):,} rows.")
        return chosen.today, replace(every, departure=chosen.departure, notation=chosen.notation)

    def _account(self, every: Schedule, flies: Mask) -> ColumnAccount:
        """What became of each column. An ignored one may be a doubt, unless it is refused already."""
        table, doubts = self.table, self.doubts
        unused = set(CALENDAR_FIELDS if every.notation.kind == "dated" else ())
        if self.options.ignore_aircraft:
            unused.add("aircraft")
        used = {field: position for field, position in self.positions.items() if field not in unused}
        concerns = ScheduleConcerns(table, self.fields, self.settled, self.network, every, flies).all()
        columns = account(self.name, table, self.problems.file, used, self.pairs, concerns, doubts)
        refused = {(one.row, one.value) for one in self.problems.kept if one.row == table.header_row}
        doubts[:] = [one for one in doubts if one.value is None or (one.row, one.value) not in refused]
        return columns

    def _check_readable_rotations(self, schedule: Schedule, table: Table) -> None:
        """Check each aircraft whose flights were all read: a gap in a rotation would raise false alarms."""
        unread = (schedule.route == UNKNOWN) | (schedule.departure == UNREAD)
        if unread.any():
            rows = np.flatnonzero(~unread & ~np.isin(schedule.aircraft, schedule.aircraft[unread]))
            ids = [schedule.flight_id(row) for row in rows.tolist()]
            schedule, table = schedule.take(rows, ids), table.take(rows)
        check_schedule(self.network, schedule, table.rows, self.problems)
        check_rotations(
            self.network, schedule, self.problems, lambda flight: int(table.rows[flight]),
            "--ignore-aircraft drops the names", late_rotations=self.options.late_rotations,
        )  # fmt: skip


def _maps_actual_times(pair: tuple[str, str]) -> bool:
    """Not so `departure=Takeoff`, where `Takeoff` is the header."""
    keys = set(map(header_key, pair))
    return bool(keys & set(KINDS)) and not keys & {"ignore", *map(header_key, FIELDS)}


def _lend_times(times: pl.Series, cancelled: Mask) -> tuple[pl.Series, Mask]:
    """A cancelled flight may have no time. It borrows a neighbour's, so that its row and date can be read."""
    timeless = cancelled & (times == "").to_numpy()
    if timeless.any():
        near = times.replace("", None).forward_fill().backward_fill().fill_null("")
        times = near.zip_with(pl.Series(timeless), times)
    return times, timeless
