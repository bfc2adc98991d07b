"""Columns of times with dates or day marks, as elapsed ticks from the first midnight."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import tzinfo

import numpy as np
import polars as pl

from vertisafe.io.times import day_marks
from vertisafe.io.times.column import Cells, Mask, Ticks, matches, spread
from vertisafe.io.times.dates import (
    DATE_ORDERS,
    LEADING_DATE,
    TRAILING_OFFSET,
    WrittenDate,
    day_start,
    fixed_zone,
    local,
    offset_at,
    offsets_at,
    parse_date,
    parse_offset,
    split_date,
    utc_ticks,
    wall_midnight,
)
from vertisafe.io.times.parsing import parse_clock
from vertisafe.model.time import DAY, LONGEST, SECOND, Notation

_MIDNIGHT = re.compile(r"(0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)?( ?(Z|[+-][0-9:]+))?", re.IGNORECASE)


def read_days(
    cells: Cells, days: pl.Series, rows: Mask, apart: pl.Series | None, notation: Notation
) -> tuple[Ticks, Notation]:
    """The wall midnight of each of `rows`, and `notation` with the column's style and order.

    `apart` holds the dates that come from a column of their own.
    """
    written, codes = cells.parse(days, rows, _parse_day, apart)
    found = [day for day in written if day]
    if not found:
        return np.zeros(len(days), np.int64), notation

    def first_row(day: WrittenDate) -> str:
        position = int(np.argmax(codes == written.index(day)))
        return f"{days[position].rstrip('T, ')} in row {cells.row(position)}"

    def having(flags: list[bool]) -> Mask:
        return np.array(flags, np.bool_)[codes]

    year_last = [day for day in found if day.needs_order]
    if year_last:
        # A spreadsheet in the wrong locale turns 03/04 into a date, swapped, and leaves 13/04 as text.
        cells.refuse(
            having([bool(day and not day.needs_order and "ymd" in day.readings) for day in written]),
            f"has the year first, unlike {first_row(year_last[0])}; use one notation, "
            "and check that no spreadsheet has swapped its day and month",
            apart,
        )
    order = notation.date_order
    proofs = [day for day in year_last if len(day.readings) == 1]
    if order is None and proofs:
        (order,) = proofs[0].readings
        (other,) = set(DATE_ORDERS) - {order}
        names = ("month-first", "day-first") if order == "dmy" else ("day-first", "month-first")
        cells.refuse(
            having([bool(day and other in day.readings and order not in day.readings) for day in written]),
            f"is {names[0]}, but {first_row(proofs[0])} is {names[1]}; write all dates in one order",
            apart,
        )
    midnights = cells.apply(written, codes, lambda day: wall_midnight(day.read(order)), apart)
    model = (year_last or found)[0]
    model = replace(model, padded=all(day.padded for day in year_last))
    spell = bool(year_last) and notation.date_order is None and all(day.clear for day in year_last)
    style = model.style_in(order)
    return spread(midnights, codes), replace(
        notation, date_style=style, date_order=order, spell_unclear=spell
    )


def _parse_day(text: str) -> WrittenDate:
    day, time = split_date(text)
    if day and not _MIDNIGHT.fullmatch(time):
        raise ValueError("must be a date without a time, as the time is in another column")
    return parse_date(day or text)


def elapsed(
    cells: Cells, wall: Ticks, suffixes: pl.Series, zone: tzinfo | None, notation: Notation
) -> tuple[Ticks, Notation]:
    """Ticks from the first midnight, for wall times with the UTC offsets written after them."""
    stated = (suffixes != "").to_numpy()
    offsets = spread(*cells.parse(suffixes, stated, parse_offset))
    mostly_stated = bool(2 * np.count_nonzero(stated & cells.good) > np.count_nonzero(cells.good))
    if zone is not None:
        offsets = np.where(stated, offsets, _zone_offsets(cells, wall, ~stated & cells.good, zone))
    else:
        has = f"no UTC offset, but other {cells.field}s have one"
        if not mostly_stated:
            has = f"a UTC offset, but other {cells.field}s have none"
        cells.refuse(stated != mostly_stated, f"has {has}; use one notation, or give the network a timezone")
    if not cells.good.any():
        return wall, Notation()

    utc = wall - offsets
    first = int(np.flatnonzero(cells.good)[utc[cells.good].argmin()])
    differ = zone is None and bool((offsets[cells.good] != offsets[first]).any())
    if zone is None and mostly_stated:
        zone = fixed_zone(int(offsets[first]))
    origin = day_start(int(utc[first]), zone)
    ticks = utc - utc_ticks(origin)
    cells.refuse(ticks > LONGEST, f"is more than 100 years after the {cells.field} in row {cells.row(first)}")
    one_day = local(int(utc[cells.good].max(initial=utc[first])), zone).date() == origin.date()
    return ticks, replace(
        notation, kind="dated", origin=origin, offsets=mostly_stated, one_day=one_day, offsets_differ=differ
    )


def _zone_offsets(cells: Cells, wall: Ticks, rows: Mask, zone: tzinfo) -> Ticks:
    """Asks `zoneinfo`, as output does: the zone tables inside polars may be of another age."""
    offsets = np.zeros(len(wall), np.int64)
    days, codes = np.unique(wall[rows] // DAY, return_inverse=True)
    ends = [(*offsets_at(day * DAY, zone), *offsets_at(day * DAY + DAY, zone)) for day in days.tolist()]
    table = np.array(ends, np.int64).reshape(-1, 4)
    offsets[rows] = table[codes, 0]

    changing = rows.copy()
    changing[rows] = (table != table[:, :1]).any(axis=1)[codes]
    codes = np.full(len(wall), -1, np.int64)
    seconds, codes[changing] = np.unique(wall[changing] // SECOND, return_inverse=True)
    found = cells.apply(seconds.tolist(), codes, lambda second: offset_at(second * SECOND, zone))
    return np.where(changing, spread(found, codes), offsets)


def split_day_marks(
    cells: Cells, times: pl.Series, days: pl.Series | None, zone: tzinfo | None, date_order: str | None
) -> tuple[pl.Series, Mask, Ticks]:
    """The times without their marks, the rows that had one, and the ticks that each adds.

    `days` is each row's date, or None if the times can have no UTC offset.
    """
    marked = matches(times, day_marks.DAY_MARK)
    if days is not None:
        _doubt_lone_offsets(cells, times)
    if not marked.any():
        return times, marked, np.zeros(len(times), np.int64)
    stems = times.str.replace(day_marks.DAY_MARK, "")
    marks = times.str.slice(stems.str.len_chars())
    marked = marked & matches(stems, day_marks.MARKED_TIME)
    if days is not None:
        unclear = marked & matches(marks, day_marks.BARE_MARK) & ~matches(stems, TRAILING_OFFSET)
        unclear_days = _unclear_days(cells, times, marks, unclear, marked)
        if zone is not None:
            unclear_days &= ~_in_clock_change(days, stems, unclear_days, zone, date_order)
        _doubt_unclear(cells, times, marks, unclear, unclear_days, zone)
        marked = marked & (~unclear | unclear_days)
    shift = spread(*cells.parse(marks, marked, day_marks.marked_days)) * DAY
    return stems.zip_with(pl.Series(marked), times), marked, shift


def _unclear_days(cells: Cells, times: pl.Series, marks: pl.Series, unclear: Mask, marked: Mask) -> Mask:
    """The `unclear` rows that count days: a file gives offsets to all its times, and marks to only some."""
    others_have_offsets = matches(times, TRAILING_OFFSET)[~marked].any()
    if unclear.all() or others_have_offsets or not matches(marks, day_marks.LIKELY_DAYS)[unclear].all():
        return np.zeros(len(times), np.bool_)
    return unclear & ~matches(cells.texts, "[0-9]T[0-9]")


def _in_clock_change(days: pl.Series, stems: pl.Series, rows: Mask, zone: tzinfo, order: str | None) -> Mask:
    written = days + "|" + stems
    changing = []
    for text in written.filter(rows).unique():
        day, _, time = text.rpartition("|")
        with suppress(ValueError):
            if day_marks.needs_offset(day, parse_clock(time), order, zone):
                changing.append(text)
    return written.is_in(changing).to_numpy()


def _doubt_unclear(
    cells: Cells, times: pl.Series, marks: pl.Series, unclear: Mask, as_days: Mask, zone: tzinfo | None
) -> None:
    # Where every time has an offset, only ±1 is as likely to count days.
    all_offsets = matches(times, TRAILING_OFFSET).all()
    doubtful = unclear & ~as_days & matches(marks, "1" if all_offsets else r"\+|1")
    if zone is not None:  # A cell with a date of its own has little need of a mark.
        doubtful |= as_days & matches(cells.texts, LEADING_DATE)
    if doubtful.any():
        first = int(doubtful.argmax())
        cells.doubt(first, day_marks.two_readings(cells.texts[first], marks[first], bool(as_days[first])))


def _doubt_lone_offsets(cells: Cells, times: pl.Series) -> None:
    """`00:30+01` is an offset, but among times without one it may have been meant as a day."""
    short = matches(times, "[0-9 ][+-]01$")
    if short.any() and not matches(times, TRAILING_OFFSET).all():
        doubtful = short & ~matches(cells.texts, "[0-9]T[0-9]|UTC|GMT")
        if doubtful.any():
            first = int(doubtful.argmax())
            cells.doubt(first, day_marks.two_readings(cells.texts[first], times[first][-3:], False))
