"""One day of a longer table: by the departures' dates, else by days of operation and periods of validity."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl

from vertisafe.io.names import listing
from vertisafe.io.schedule.columns import CALENDAR_FIELDS
from vertisafe.io.schedule.weekdays import parse_weekdays
from vertisafe.io.tables.headers import column_option, header_key
from vertisafe.io.tables.table import Table, distinct
from vertisafe.io.times.column import Mask, Ticks
from vertisafe.io.times.dates import parse_date, split_date, utc_ticks
from vertisafe.model.durations import durations
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, Problem
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.time import DAY, MINUTE, Notation

_QUARTER = 15 * MINUTE


class OneDay(NamedTuple):
    today: Mask
    earlier: Mask
    """The rows that fly before the day, and so might reach into it."""
    departure: Ticks
    """From the day's midnight, for the rows of `today`."""
    earlier_departure: Ticks
    """The same for the rows of `earlier`."""
    notation: Notation


def parse_day(value: str | date, date_order: str | None) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return parse_date(str(value).strip()).read(date_order)
    except ValueError as error:
        raise InputError([Problem(str(error), field="day", value=str(value))]) from None


def day_numbers(departure: Ticks, notation: Notation) -> Ticks:
    """The calendar day of each departure, from 0. Not every day has 24 hours."""
    origin = notation.origin
    if origin is None or origin.tzinfo is None:
        return departure // DAY
    quarters, codes = np.unique(departure // _QUARTER, return_inverse=True)
    days = [(notation.moment(n * _QUARTER).date() - origin.date()).days for n in quarters.tolist()]
    return np.array(days, np.int64)[codes]


def choose_day(
    day: date,
    table: Table,
    fields: Mapping[str, pl.Series],
    every: Schedule,
    problems: Notices,
    doubts: list[Problem],
) -> OneDay:
    if every.notation.origin is not None:
        chosen = _dated_day(day, every.departure, every.notation)
    else:
        chosen = _timetable_day(day, table, fields, every, problems)
        if not fields.keys() & {"date", *CALENDAR_FIELDS}:
            message = (
                f"--day {day} takes every row, as no column gives dates or days of operation; "
                "name one with --column date=HEADER or --column days=HEADER"
            )
            doubts.append(Problem(message, problems.file, field="day"))
    if not chosen.today.any():
        message = f"no row flies on {day}; choose another --day"
        if every.notation.origin is not None:
            last = every.notation.moment(every.departure.max())
            message += f" from {every.notation.origin.date()} to {last.date()}"
        doubts.append(Problem(message, problems.file, field="day"))
    return chosen


def _dated_day(day: date, departure: Ticks, notation: Notation) -> OneDay:
    origin = notation.origin
    assert origin is not None
    midnight = datetime(day.year, day.month, day.day, tzinfo=origin.tzinfo)
    wanted = (day - origin.date()).days
    ticks = departure - (utc_ticks(midnight) - utc_ticks(origin))
    days = day_numbers(departure, notation)
    return OneDay(
        days == wanted, days < wanted, ticks, ticks, replace(notation, origin=midnight, one_day=True)
    )


def _timetable_day(
    day: date, table: Table, fields: Mapping[str, pl.Series], every: Schedule, problems: Notices
) -> OneDay:
    """The rows of an undated table that operate on `day`. An empty cell sets no limit."""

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
    operates = np.ones((len(table), 2), np.bool_)
    for field in (field for field in tests if field in fields):
        texts, codes = distinct(fields[field])
        passes = np.ones((len(texts), 2), np.bool_)
        for code, text in enumerate(texts):
            try:
                passes[code] = [not text or tests[field](text, when) for when in both]
            except ValueError as error:
                row = None if problems.full else int(table.rows[np.argmax(codes == code)])
                problems.add(str(error), row=row, field=field, value=text)
        operates &= passes[codes]
    return OneDay(operates[:, 0], operates[:, 1], every.departure, every.departure - DAY, every.notation)


def _proven_order(fields: Mapping[str, pl.Series]) -> str | None:
    """The order of day and month, if the dates of validity show it, as 31/10/2026 does."""
    orders: set[str] = set()
    for field in ("valid_from", "valid_until"):
        for text in fields[field].unique() if field in fields else ():
            try:
                written = parse_date(split_date(text)[0] or text)
            except ValueError:
                continue  # It is reported when the column is read.
            if written.needs_order and len(written.readings) == 1:
                orders.update(written.readings)
    return orders.pop() if len(orders) == 1 else None


def latest_ends(network: Network, schedule: Schedule) -> Ticks:
    """When each flight has surely left its last stop, even if it has had to wait for its aircraft."""
    taken = durations(network, schedule)
    ends: Ticks = schedule.departure + taken.latest_end
    named = np.flatnonzero(schedule.aircraft != UNNAMED)
    order = named[np.lexsort((schedule.departure[named], schedule.aircraft[named]))]
    for rotation in np.split(order, np.flatnonzero(np.diff(schedule.aircraft[order])) + 1):
        # Each flight ends no sooner than any before it, plus all that lies between.
        elapsed = np.cumsum(taken.slowest[rotation] + taken.ground_time[rotation])
        ends[rotation] = np.maximum.accumulate(ends[rotation] - elapsed) + elapsed
    return ends


def doubt_other_days(
    network: Network, table: Table, every: Schedule, chosen: OneDay, flies: Mask, day: date, file: str | None
) -> list[Problem]:
    """What the rows of other days would add to this one: last night's flights, and idle aircraft."""
    doubts = []
    earlier = np.flatnonzero(chosen.earlier & flies)
    before = replace(every, departure=chosen.earlier_departure).take(earlier, None)
    late = table.rows[earlier[latest_ends(network, before) > 0]]
    if len(late):
        rows = listing((f"row {row}" for row in late), len(late))
        message = (
            f"--day {day} leaves out last night's flights, which may still be in the air or on a pad after "
            f"midnight ({rows}); to count them, verify both days as one dated table, without --day"
        )
        doubts.append(Problem(message, file, int(late[0]), "day"))
    idle = np.setdiff1d(every.aircraft, np.append(every.aircraft[chosen.today], UNNAMED))
    if len(idle) and chosen.today.any():
        names = listing((every.aircraft_ids[number] for number in idle), len(idle))
        message = (
            f"--day {day} leaves out the aircraft that fly only on other days ({names}), and the pads that "
            "they stand on; to count one, give it a cancelled flight from there on that day"
        )
        doubts.append(Problem(message, file, field="day"))
    return doubts


def doubt_counts(header: str, cells: pl.Series, file: str | None) -> list[Problem]:
    """A frequency of 14 is Monday and Thursday, or fourteen flights a week."""
    if not header_key(header).startswith("freq") or not cells.str.contains("^[0-9]{0,2}$").all():
        return []
    if (cells == "").all():
        return []
    message = (
        f"column '{header.strip()}' is read as days of the week, with Monday as 1, but may count flights; "
        f"if it gives days, say so with {column_option('days', header)}, else list each flight with its days"
    )
    return [Problem(message, file, field="days")]
