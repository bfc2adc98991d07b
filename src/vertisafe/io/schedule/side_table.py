"""What the tables that go with a schedule share: its ids, and its notation of times.

A new one is a `Schema`, and a loop over the rows of what `read_side_table` gives.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from vertisafe.io import vocabulary as terms
from vertisafe.io.names import Names
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.free_text import UTC_ZONES, doubt_utc, utc_among
from vertisafe.io.schedule.skipping import doubt_skipped
from vertisafe.io.tables.match import Match, Row
from vertisafe.io.tables.schema import Schema
from vertisafe.io.tables.unread import Judges, Unread
from vertisafe.io.tables.workbooks.formats import ZERO_1900
from vertisafe.io.text import source_name
from vertisafe.io.times.dates import LEADING_DATE, says_utc
from vertisafe.io.times.doubts import check_unit
from vertisafe.io.times.parsing import clock_of, span_doubt, split
from vertisafe.io.values import Content, Instant, Known
from vertisafe.io.words import spaced
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import DAY, NEVER, UNITS

_OWN_DATES = ("start_date", "end_date")


class FlightNames(Names):
    """A schedule's flights. There may be millions, so other spellings are only worked out on demand."""

    def __init__(self, schedule: Schedule, planned: Schedule | None = None) -> None:
        """With `planned`, its flights are found, which include those that do not fly."""
        self._schedule = schedule
        self.positions = (schedule if planned is None else planned).rows
        self.ids = dict.fromkeys(self.positions)

    @cached_property
    def _names(self) -> Names:
        return Names(self.ids)

    @cached_property
    def _cancelled(self) -> set[str]:
        source, ids = self._schedule.source, {one.flight for one in self._schedule.parked if not one.spare}
        if isinstance(source, Source) and source.cancelled and "flight" in source.positions:
            ids.update(source.cancelled[0].texts(source.positions)["flight"])
        return ids

    def find(self, text: str) -> str | None:
        return text if text in self.ids else self._names.find(text)

    def unknown(self, text: str, noun: str = "flight") -> str:
        return f"flight '{text}' is cancelled" if text in self._cancelled else f"unknown flight '{text}'"

    def near(self, text: str) -> str | None:
        return None if text in self._cancelled else self._names.near(text)


def read_side_table(
    schema: Schema,
    source: object,
    network: Network,
    schedule: Schedule,
    options: ReadOptions,
    notices: Notices,
    *,
    flights: FlightNames | None = None,
    day: date | None = None,
    unpack: Callable[[Any], Any] | None = None,
) -> Match:
    """The table, whose `notices` have errors of their own. `day` dates a schedule that has no dates."""
    ids = {Content.VERTIPORTS: Names.of_vertiports(network), Content.AIRCRAFT: Names(schedule.aircraft_ids)}
    if flights is not None:
        ids[Content.FLIGHTS] = flights
    known = Known(ids, schedule.notation, schedule.departure)
    match = schema.read(source, notices.apart().within(source_name(source)), options, known, unpack)
    match.table = match.table.without_empty_rows()
    if schedule.notation.origin is None and day is None:
        for field in _OWN_DATES:  # They cannot be placed, so are left to be doubted.
            match.positions.pop(field, None)
    settle_times(match, schedule, day)
    if not _is_on_utc(network, schedule):
        doubt_utc(match, [field for field in match.positions if isinstance(match.kind(field), Instant)])
    return match


def stop_at_faults(match: Match, options: ReadOptions) -> None:
    """Raise the table's errors, unless each is a row's, and the user asks to leave such rows out."""
    errors, header = match.notices, match.table.header_row or 0
    only_rows = match.complete and all((fault.row or 0) > header for fault in errors.kept)
    any_left = not np.isin(match.table.rows, errors.bad_rows()).all()
    if not (options.skip_bad_rows and only_rows and any_left):
        errors.raise_if_any()
    doubt_skipped(errors, errors)


def settle_times(match: Match, schedule: Schedule, day: date | None = None) -> None:
    """Let each column of times heed its header, and take its dates from their own columns."""
    notation, notices, header_row = schedule.notation, match.notices, match.table.header_row
    has_zone = notation.origin is not None and notation.origin.tzinfo is not None
    cells = list(match.table.columns)
    for field, position in match.positions.items():
        column, header = match.schema.columns[field], match.header(field)
        if not isinstance(kind := column.kind or column.term.kind, Instant):
            continue
        check_unit(header, notation, header_row, notices, field)
        if says_utc(header) and not has_zone and not _departs_in_utc(schedule):
            message = f"'{header}' is read on the schedule's clock; for UTC, that needs dates and a timezone"
            notices.doubt(Code.AMBIGUOUS_TIME, message, row=header_row, field=field)
        own = _Time(kind.signed, day=day, in_utc=has_zone and says_utc(header))
        match.schema = match.schema.changed(replace(column, kind=own))
        for dates in (f"{field}_date", "start_date", "date"):
            if dates in match:
                cells[position] = _with_dates(cells[position], cells[match.positions[dates]])
    match.table = replace(match.table, columns=tuple(cells))
    match.take(np.arange(len(match.table)))  # So that it forgets the old cells.


def _departs_in_utc(schedule: Schedule) -> bool:
    source = schedule.source
    if not isinstance(source, Source) or "departure" not in source.positions:
        return False
    table = source.table
    return says_utc(table.headers[source.positions["departure"]]) or bool(utc_among(table.titles))


def _is_on_utc(network: Network, schedule: Schedule) -> bool:
    """Whether a time without an offset is read as UTC."""
    if network.timezone is not None and schedule.notation.origin is not None:
        return network.timezone in UTC_ZONES
    return network.timezone in UTC_ZONES or _departs_in_utc(schedule)


def _with_dates(times: pl.Series, dates: pl.Series) -> pl.Series:
    times, dates = times.str.strip_chars(), dates.str.strip_chars()
    days = dates.str.extract(f"({LEADING_DATE})").str.strip_chars_end("T, ").fill_null(dates)
    undated = (times != "") & (days != "") & ~times.str.contains(LEADING_DATE)
    return (days + " " + times).zip_with(undated, times)


@dataclass(frozen=True)
class _Time(Instant):
    day: date | None = None
    in_utc: bool = False

    def parse(self, text: str) -> int:
        parts, notation = split(text), self.known.notation
        if self.day is not None and notation.origin is None and parts.day:
            dated = replace(notation, kind="dated", origin=datetime.combine(self.day, time()))
            return Instant(self.signed, Known(notation=dated)).parse(text)
        if self.signed and notation.origin is None and parts.day:
            raise ValueError(
                f"has a date, but the schedule has none; say which day it is with {Fix('day', 'DATE')}"
            )
        if self.in_utc and not parts.offset and notation.time_format not in UNITS:
            text = "".join(parts._replace(offset="Z"))
        return super().parse(text)

    def doubt(self, text: str) -> tuple[Code, str] | None:
        """A date cell that has lost its format is a count of days, which as minutes lies weeks ahead."""
        origin = self.known.notation.origin
        day = self.day if origin is None else origin.date()
        serial = re.fullmatch(r"([0-9]{5})([.,][0-9]+)?", text)
        if day and serial and abs(int(serial[1]) - (day - ZERO_1900.date()).days) <= 366:
            message = (
                f"'{text}' is not read as a date, but may be a spreadsheet's; write it as in {day} 08:00"
            )
            return Code.AMBIGUOUS_TIME, message
        notation = self.known.notation
        if (
            notation.kind != "minutes"
            and not notation.time_format
            and re.fullmatch("0[.,]0*[1-9][0-9]*", text)
        ):
            return Code.AMBIGUOUS_TIME, f"'{text}' is read as part of a minute; write times as in 08:00"
        return super().doubt(text)


def span_of(row: Row) -> tuple[int, int] | None:
    """The row's `start` and `end`, unless they are faulty. An empty end is for good."""
    start, end = row["start"], NEVER if row["end"] is None else row["end"]
    if start is None or "end" in row.faulty:
        return None
    if end <= start:
        wraps = end < start and ":" in row.text("end")
        hint = "; on the next day, write it as in 02:00+1" if wraps else ""
        row.error(Code.CONTRADICTION, "end", f"must be after the start{hint}")
        return None
    return start, end


def span_of_fact(row: Row) -> tuple[int, int] | None:
    """That of a shutdown or an outage, which would seem harmless in the wrong night."""
    span, known = span_of(row), row.match.known
    assert known.departures is not None
    if span and (doubt := span_doubt(row.text("start"), span[1], known.notation, known.departures)):
        row.match.notices.doubt(Code.AMBIGUOUS_TIME, doubt.message, row=row.number, field="start")
    if span and has_bare_dates(row) and ((known.departures - span[1]) // DAY == 0).any():
        doubt_last_day(row)
    return span


def has_bare_dates(row: Row) -> bool:
    """Two midnights are what a spreadsheet makes of two dates, of which the last is likely to count too."""
    start, end, time_format = row.text("start"), row.text("end"), row.match.known.notation.time_format
    return bool(split(end).day) and clock_of(start, time_format) == clock_of(end, time_format) == 0


def doubt_last_day(row: Row) -> None:
    day = split(row.text("end")).day.rstrip("T, ")
    message = (
        f"is read as the start of {day}, so that day is not affected; "
        f"write {day} 24:00 if it is, or else 24:00 on the day before"
    )
    row.match.notices.doubt(Code.AMBIGUOUS_TIME, message, row=row.number, field="end")


def any_other_column(subject: str, labels: Collection[str] = ()) -> Judges:
    """For a table with so few columns that any other may be meant to count, as `repeat: daily` is.

    Remarks, labels such as `outage id`, and columns that repeat one that is read are harmless.
    """

    def judge(column: Unread) -> str | None:
        match, last_word = column.match, spaced(column.header).rpartition(" ")[2]
        if terms.is_aside(column.header) or last_word in ("", *terms.ID_WORDS, *labels):
            return None
        if not all(
            column.differs_from(match.texts(name), match.kind(name)).any() for name in match.positions
        ):
            return None
        if match.known.notation.origin is None and column.sample.shows(Content.DATES):
            return f"it holds dates, and the schedule has none: say which day it is with {Fix('day', 'DATE')}"
        fields = (name for name in match.schema.columns if name not in _OWN_DATES)
        return f"{subject} is read only from {', '.join(fields)}"

    named = (terms.DATE, terms.VALID_FROM, terms.VALID_UNTIL, terms.DAYS, terms.BLOCK_TIME)
    return dict.fromkeys((*named, Content.DATES, Content.WEEKDAYS, Content.NUMBERS, Content.TEXT), judge)
