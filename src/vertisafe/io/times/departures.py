"""A column of departures or other times, as ticks."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from vertisafe.io.tables.table import Table
from vertisafe.io.times import day_marks
from vertisafe.io.times.column import UNREAD, Cells, Mask, Ticks, matches, quick_clocks, quick_numbers
from vertisafe.io.times.dated import elapsed, read_days, split_day_marks
from vertisafe.io.times.dates import DATE_ORDERS, LEADING_DATE, TRAILING_OFFSET
from vertisafe.io.times.doubts import check_clocks, check_minutes
from vertisafe.io.times.durations import DURATION_START
from vertisafe.io.times.parsing import (
    HALF_DAY,
    SERIAL_ZERO,
    TIME_FORMATS,
    in_format,
    parse_time,
    parse_time_of_day,
    thousands_or_decimals,
)
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import nearest, refusal
from vertisafe.model.time import DAY, GROUPED, LONGEST, UNITS, Notation

_NUMBERS, _CLOCKS, _DATED = range(3)


def read_departures(
    table: Table,
    texts: pl.Series,
    notices: Notices,
    field: str = "departure",
    *,
    zone: str | None = None,
    in_utc: bool = False,
    date_order: str | None = None,
    time_format: str | None = None,
    dates: pl.Series | None = None,
    decimal_comma: bool = False,
) -> tuple[Ticks, Notation]:
    """Each row's ticks, or `UNREAD` where there is a problem, and the notation of the column.

    `dates` gives the day of each time that has none of its own. With `in_utc`, a dated time without
    an offset is in UTC.
    """
    _check_option("date_order", date_order, DATE_ORDERS)
    _check_option("time_format", time_format, TIME_FORMATS)
    if not len(texts):
        return np.zeros(0, np.int64), Notation("clock" if time_format in ("hhmm", "clock") else "minutes")
    cells = Cells(table, texts, notices, field)
    texts = _plain_spaces(texts)
    dated = matches(texts, LEADING_DATE)
    dates = None if dates is None else _plain_spaces(dates.str.strip_chars())
    if dates is not None and (dated.all() or (dates == "").all()):
        dates = None

    days = suffixes = pl.repeat("", len(texts), eager=True)
    times = texts
    if dated.any():
        times = texts.str.replace(LEADING_DATE, "")
        days = texts.str.head(texts.str.len_chars() - times.str.len_chars())
    tzinfo = ZoneInfo(zone) if zone else None
    offset_days = None  # Under a header that says UTC, `+1` is no offset.
    if not in_utc and (dated.any() or dates is not None):
        offset_days = days if dates is None else days.zip_with(pl.Series(dated), dates)
    times, marked, shift = split_day_marks(cells, times, offset_days, tzinfo, date_order)
    if dated.any() or dates is not None:
        times, suffixes = _split_offsets(times, dated | marked | matches(times, ":"))

    clock = dated | matches(times, f"[:hHmM]|{DURATION_START}") | (time_format not in (None, *UNITS))
    notation = Notation(time_format=time_format, date_order=date_order)
    if decimal_comma:
        notation = replace(notation, decimal_mark=_decimal_mark(cells, times, time_format))
    if time_format not in ("hhmm", "clock") and marked.any():
        cells.refuse(marked & ~matches(times, "[:hHmM]"), day_marks.needs_clock())
    ticks = _read_times(cells, times, dated, clock, notation, decimal_comma)
    cells.refuse((shift != 0) & (ticks >= DAY), day_marks.COUNTED_TWICE)
    if 2 * np.count_nonzero(matches(times, HALF_DAY)) > len(times):
        notation = replace(notation, twelve_hour=True)

    if dates is not None and time_format is None and not clock.any() and dates.n_unique() == 1:
        dates = None  # Minutes count from the start of that one day as they are.
    serial = ~dated & (ticks > LONGEST)
    apart = None
    if dates is None:
        kind = _one_kind(
            cells, np.where(dated | serial, _DATED, np.where(clock, _CLOCKS, _NUMBERS)), time_format
        )
    else:
        kind, needy = _DATED, ~dated & ~serial
        if time_format is None:
            cells.refuse(~clock, f"is a bare number beside a date; give {in_format()}, or write 08:15")
        cells.refuse(needy & (dates == "").to_numpy(), "has no date, as its date cell is empty; fill it in")
        apart = dates.zip_with(pl.Series(needy), pl.repeat("", len(dates), eager=True))
        days = dates.zip_with(pl.Series(needy), days)

    if kind == _DATED:
        midnights, notation = read_days(cells, days, ~serial, apart, notation)
        suffixes = suffixes.replace("", "Z") if in_utc else suffixes
        wall = ticks + shift + np.where(serial, SERIAL_ZERO, midnights)
        if dates is not None and cells.good.all() and not (dated | serial).any():
            check_clocks(cells, ticks + shift, midnights)
        ticks, notation = elapsed(cells, wall, suffixes, tzinfo, notation)
    elif kind == _CLOCKS:
        notation = replace(notation, kind="clock")
        cells.refuse(shift < 0, day_marks.BEFORE_FIRST_DAY)
        ticks = ticks + shift
        if cells.good.all():
            check_clocks(cells, ticks)
    elif time_format is None and cells.good.any():
        check_minutes(cells, ticks)
    return np.where(cells.good, ticks, UNREAD), notation


def _check_option(name: str, value: object, known: tuple[str, ...]) -> None:
    if value is not None and value not in known:
        message = f"must be one of {', '.join(known)}"
        raise refusal(
            Code.BAD_OPTION, message, field=name, value=str(value), suggestion=nearest(str(value), known)
        )


def _plain_spaces(texts: pl.Series) -> pl.Series:
    """Systems put no-break spaces, narrow or wide, before AM and PM."""
    return texts.str.replace_all(r"\s+", " ") if matches(texts, r"[^\S ]|  ").any() else texts


def _split_offsets(times: pl.Series, rows: Mask) -> tuple[pl.Series, pl.Series]:
    """The times without the UTC offsets of `rows`, and those offsets."""
    rows = rows & matches(times, TRAILING_OFFSET)
    if not rows.any():
        return times, pl.repeat("", len(times), eager=True)
    bare = times.str.replace(TRAILING_OFFSET, "").zip_with(pl.Series(rows), times)
    return bare, times.str.slice(bare.str.len_chars())


def _decimal_mark(cells: Cells, times: pl.Series, time_format: str | None) -> str:
    """The mark of a column in a file with decimal commas. Refuses 1.234 unless the column uses points."""
    grouped = matches(times, GROUPED) & matches(times, "[.]")
    if not matches(times, ",").any() and (matches(times, "^[0-9]*[.][0-9]+$") & ~grouped).any():
        return "."
    if time_format not in ("hhmm", "clock"):
        cells.refuse(grouped, lambda position: thousands_or_decimals(times[position]))
    return ","


def _read_times(
    cells: Cells, times: pl.Series, dated: Mask, clock: Mask, notation: Notation, comma: bool
) -> Ticks:
    time_format = notation.time_format
    ticks = np.full(len(times), UNREAD, np.int64)
    if not clock.all():
        ticks = quick_numbers(times, time_format, comma)
    if clock.any():
        ticks = np.where(clock, quick_clocks(times), ticks)
    cells.fill(ticks, times, dated, lambda text: parse_time_of_day(text, time_format))
    cells.fill(ticks, times, ~dated, lambda text: parse_time(text, time_format, comma))
    return ticks


def _one_kind(cells: Cells, kinds: Ticks, time_format: str | None) -> int:
    """The usual kind of time, once the others are refused."""
    unit = time_format or "minutes"
    one, many = (unit, "a clock time", "a dated time"), (unit, "clock times", "dated times")
    usual = int(np.bincount(kinds[cells.good], minlength=3).argmax())
    cells.refuse(
        kinds != usual,
        lambda position: (
            f"is {one[kinds[position]]}, but other {cells.field}s are {many[usual]}; use one notation"
        ),
    )
    return usual
