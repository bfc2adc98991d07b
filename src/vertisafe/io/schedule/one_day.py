"""One day of a longer table: by the departures' dates, else by days of operation and periods of validity."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from vertisafe.io import words
from vertisafe.io.schedule.columns import CALENDAR_FIELDS
from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.io.schedule.rows import FlightRows
from vertisafe.io.tables.table import distinct
from vertisafe.io.times.column import Mask, Ticks
from vertisafe.io.times.dates import offsets_at, parse_date, split_date, utc_ticks, wall_midnight
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.durations import latest_ends
from vertisafe.model.network import Network
from vertisafe.model.phrases import listing
from vertisafe.model.problems import Problem
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import DAY, MINUTE, Notation

EVERY_DAY = frozenset(range(1, 8))


def parse_weekdays(text: str) -> frozenset[int]:
    """The days that `text` names, with Monday as 1. Raises `ValueError` if it is not clear."""
    text = " ".join(text.casefold().replace("\u2013", "-").split())
    exception = re.fullmatch(r"(?:daily,? ?)?(?:except|excl?\.?|ex\.?|x) ?(.+)", text)
    if exception and _by_position(text) is None:
        return EVERY_DAY - parse_weekdays(exception[1])
    if text in ("", "d"):
        return EVERY_DAY
    if (days := _by_position(text)) is not None:
        return days
    for pattern, span in words.WEEKDAY_GROUPS.items():
        text = re.sub(rf"\b(?:{pattern})\b", span, text)
    text = re.sub(r"\b(and|only)\b", " ", re.sub(r" ?(-|\bto\b|\bthru\b|\bthrough\b) ?", "-", text))
    found: set[int] = set()
    for part in re.findall(r"[^ ,;/&+.|_]+", text):
        if ends := re.fullmatch(r"([1-7]|[a-z]+)-([1-7]|[a-z]+)", part):
            first, last = _day(ends[1]), _day(ends[2])
            found.update((first + step - 1) % 7 + 1 for step in range((last - first) % 7 + 1))
        else:
            found.update(_run_of_days(part))
    if not found:
        raise ValueError(text)
    return frozenset(found)


def _by_position(text: str) -> frozenset[int] | None:
    """Seven characters, one for each day: `1.3.5..`, `M-W-F--` or `1010100`."""
    if text == "mtwtf":
        text += ".."
    if len(text) != 7:
        return None
    for week in ("1234567", "mtwtfss", "1111111", "yyyyyyy", "xxxxxxx", "smtwtfs"):
        if all(mark == day or mark in ".-_ 0n*" for mark, day in zip(text, week, strict=True)):
            order = (7, 1, 2, 3, 4, 5, 6) if week == "smtwtfs" else range(1, 8)
            return frozenset(n for n, mark, day in zip(order, text, week, strict=True) if mark == day)
    return None


def _run_of_days(text: str) -> list[int]:
    """One day, or several with nothing between them: `135`, `MWF` or `SaSu`."""
    if re.fullmatch(r"[1-7-]+", text):
        return [int(digit) for digit in text if digit != "-"]
    try:
        return [_day(text)]
    except ValueError:
        pieces = re.findall(r"mon?|tue?|wed?|thu?|fri?|sat?|sun?|.", text)
        if "th" in pieces:  # Beside Th, a lone T is Tuesday.
            pieces = ["tu" if piece == "t" else piece for piece in pieces]
        return [_day(piece) for piece in pieces]


def _day(word: str) -> int:
    if re.fullmatch("[1-7]", word):
        return int(word)
    if word in words.WEEKDAY_LETTERS:
        return words.WEEKDAY_LETTERS[word]
    for start in (word, word.removesuffix("s")):
        for number, names in enumerate(words.WEEKDAYS, 1):
            if len(start) > 1 and any(name.startswith(start) for name in names.split()):
                return number
    raise ValueError(word)


_QUARTER = 15 * MINUTE


class _Choice(NamedTuple):
    today: Mask
    earlier: Mask
    """The rows that fly before the day, and so might reach into it."""
    departure: Ticks
    """From the day's midnight, for the rows of `today`."""
    earlier_departure: Ticks
    """The same for the rows of `earlier`."""
    notation: Notation


def day_numbers(departure: Ticks, notation: Notation) -> Ticks:
    """The calendar day of each departure, from 0. Not every day has 24 hours."""
    origin = notation.origin
    if origin is None or origin.tzinfo is None:
        return departure // DAY
    quarters, codes = np.unique(departure // _QUARTER, return_inverse=True)
    days = [(notation.moment(n * _QUARTER).date() - origin.date()).days for n in quarters.tolist()]
    return np.array(days, np.int64)[codes]


def choose_day(flights: FlightTable, network: Network, rows: FlightRows) -> FlightRows:
    """`rows` with those of the day that is asked for as `today`, and with times from that day's midnight."""
    day, notices, every = flights.day, flights.notices, rows.schedule
    if day is None or not len(every):
        return rows
    if every.notation.origin is None:
        chosen = _timetable_day(day, flights, rows)
    else:
        chosen = _dated_day(day, every.departure, every.notation)
    if notices.total:
        return rows
    _doubt_choice(day, flights, every, chosen)
    _doubt_other_days(day, flights, network, rows, chosen)
    notices.note(f"Day {day}, a {day:%A}: {chosen.today.sum():,} of {len(every):,} rows.")
    schedule = replace(every, departure=chosen.departure, notation=chosen.notation)
    return _across_clock_change(day, flights, network, replace(rows, schedule=schedule, today=chosen.today))


def _dated_day(day: date, departure: Ticks, notation: Notation) -> _Choice:
    origin = notation.origin
    assert origin is not None
    midnight = datetime(day.year, day.month, day.day, tzinfo=origin.tzinfo)
    wanted = (day - origin.date()).days
    ticks = departure - (utc_ticks(midnight) - utc_ticks(origin))
    days = day_numbers(departure, notation)
    return _Choice(
        days == wanted, days < wanted, ticks, ticks, replace(notation, origin=midnight, one_day=True)
    )


def _timetable_day(day: date, flights: FlightTable, rows: FlightRows) -> _Choice:
    """The rows of an undated table that operate on `day`. An empty cell sets no limit."""
    fields, every = flights.fields, rows.schedule

    def read_date(text: str) -> date:
        return parse_date(split_date(text)[0] or text).read(order)

    def weekday(text: str, when: date) -> bool:
        try:
            return when.isoweekday() in parse_weekdays(text)
        except ValueError:
            raise ValueError("must be days of operation, such as 1.3.5.., Mo-Fr, daily or X7") from None

    order = every.notation.date_order or _proven_order(fields)
    tests: dict[str, Callable[[str, date], bool]] = {
        "days": weekday,
        "date": lambda text, when: read_date(text) == when,
        "valid_from": lambda text, when: read_date(text) <= when,
        "valid_until": lambda text, when: when <= read_date(text),
    }
    both = (day, day - timedelta(days=1))
    operates = np.ones((len(every), 2), np.bool_)
    for field in (field for field in tests if field in fields):
        texts, codes = distinct(fields[field])
        passes, faults = np.ones((len(texts), 2), np.bool_), {}
        for code, text in enumerate(texts):
            try:
                passes[code] = [not text or tests[field](text, when) for when in both]
            except ValueError as error:
                faults[code] = [Problem(str(error), field=field, value=text, code=Code.BAD_TIME)]
        flights.refuse_kinds(codes, faults, ~rows.cancelled)
        operates &= passes[codes]
    return _Choice(operates[:, 0], operates[:, 1], every.departure, every.departure - DAY, every.notation)


def _proven_order(fields: Mapping[str, pl.Series]) -> str | None:
    """The order of day and month, if the dates of validity show it, as 31/10/2026 does."""
    orders: set[str] = set()
    for field in ("valid_from", "valid_until"):
        if field in fields:
            for text in fields[field].unique():
                try:
                    written = parse_date(split_date(text)[0] or text)
                except ValueError:
                    continue  # It is reported when the column is read.
                if written.needs_order and len(written.readings) == 1:
                    orders.update(written.readings)
    return orders.pop() if len(orders) == 1 else None


def elapsed_on(day: date, zone: str, wall: Ticks) -> tuple[Ticks, Mask]:
    """The time that has passed since the midnight of `day` when the clocks in `zone` show `wall`.

    Also which of `wall` the clocks skip or repeat. Those are read by the clock before the change.
    """
    tzinfo, midnight = ZoneInfo(zone), wall_midnight(day)
    minutes, codes = np.unique(wall // MINUTE, return_inverse=True)
    offsets = [offsets_at(midnight + minute * MINUTE, tzinfo) for minute in minutes.tolist()]
    before, after = np.array(offsets, np.int64).reshape(-1, 2)[codes].T
    return wall - (before - offsets_at(midnight, tzinfo)[0]), before != after


def _across_clock_change(day: date, flights: FlightTable, network: Network, rows: FlightRows) -> FlightRows:
    """Clock times become dated ones if the clocks change while the day's flights are under way."""
    schedule, zone, flying = rows.schedule, network.timezone, rows.flying
    if zone is None or schedule.notation.kind != "clock" or not flying.any():
        return rows
    flown = schedule.take(np.flatnonzero(flying), None)
    span = np.array([flown.departure.min(), latest_ends(network, flown).max()])
    elapsed, unclear = elapsed_on(day, zone, span)
    if np.ptp(elapsed) == np.ptp(span) and not unclear.any():
        return rows
    departure, unclear = elapsed_on(day, zone, schedule.departure)
    flights.notices.note(f"The clocks change in {zone} during these flights, so their times are given dates.")
    flights.notices.doubt(
        Code.AMBIGUOUS_TIME,
        f"is skipped or repeated as the clocks change in {zone}, and is read by the clock before the change; "
        "for the other, write the day's times with dates and UTC offsets",
        rows=flights.table.rows[unclear & flying],
        field="departure",
    )
    origin = datetime.combine(day, time(), ZoneInfo(zone))
    notation = replace(schedule.notation, kind="dated", origin=origin, one_day=True)
    return replace(rows, schedule=replace(schedule, departure=departure, notation=notation))


def _doubt_choice(day: date, flights: FlightTable, every: Schedule, chosen: _Choice) -> None:
    notices, origin = flights.notices, every.notation.origin
    if origin is None and not flights.fields.keys() & {"date", *CALENDAR_FIELDS}:
        message = (
            f"{Fix('day', str(day))} takes every row, as no column gives dates or days of operation; "
            f"name one with {Fix.column('date', 'HEADER')} or {Fix.column('days', 'HEADER')}"
        )
        notices.doubt(Code.OTHER_DAY, message, field="day")
    if not chosen.today.any():
        message = f"no row flies on {day}; choose another {Fix('day')}"
        if origin is not None:
            message += f" from {origin.date()} to {every.notation.moment(every.departure.max()).date()}"
        notices.doubt(Code.EMPTY, message, field="day")
    if origin is None and "days" in flights.fields and "days" not in flights.match.settled:
        _doubt_counts(flights)


def _doubt_counts(flights: FlightTable) -> None:
    """A frequency of 14 is Monday and Thursday, or fourteen flights a week."""
    header, cells = flights.header("days"), flights.fields["days"]
    numbers = cells.str.contains("^[0-9]{0,2}$").all() and (cells != "").any()
    if numbers and word_key(header).startswith("freq"):
        message = (
            f"column '{header}' is read as days of the week, with Monday as 1, but may count flights; "
            f"if it gives days, say so with {Fix.column('days', header)}, else list each flight with its days"
        )
        flights.notices.doubt(Code.OTHER_DAY, message, field="days")


def _doubt_other_days(
    day: date, flights: FlightTable, network: Network, rows: FlightRows, chosen: _Choice
) -> None:
    """What the rows of other days would add to this one: last night's flights, and idle aircraft."""
    every, option = rows.schedule, Fix("day", str(day))
    earlier = np.flatnonzero(chosen.earlier & ~rows.cancelled)
    before = replace(every, departure=chosen.earlier_departure).take(earlier, None)
    late = flights.table.rows[earlier[latest_ends(network, before) > 0]]
    if len(late):
        listed = listing([f"row {row}" for row in late])
        message = (
            f"{option} leaves out last night's flights, which may still be in the air or on a pad after "
            f"midnight ({listed}); to count them, verify both days as one dated table, without {Fix('day')}"
        )
        flights.notices.doubt(Code.OTHER_DAY, message, row=int(late[0]), field="day")
    idle = np.setdiff1d(every.aircraft, np.append(every.aircraft[chosen.today], UNNAMED))
    if len(idle) and chosen.today.any():
        names = listing([every.aircraft_ids[number] for number in idle])
        message = (
            f"{option} leaves out the aircraft that fly only on other days ({names}), and the pads that "
            "they stand on; to count one, give it a cancelled flight from there on that day"
        )
        flights.notices.doubt(Code.OTHER_DAY, message, field="day")
