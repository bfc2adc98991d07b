"""Planned arrivals are not read, but a written table moves them with their departures."""

import re
import warnings
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import TYPE_CHECKING

import numpy as np

from vertisafe.io import InputWarning
from vertisafe.io import vocabulary as terms
from vertisafe.io.times.dates import TRAILING_OFFSET, says_utc
from vertisafe.io.times.durations import duration_like, parse_duration
from vertisafe.io.times.parsing import HALF_DAY, parse_clock, split
from vertisafe.io.vocabulary import header_unit
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.problems import Problem
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import DAY, HOUR, MINUTE, SECOND, UNITS, Notation

if TYPE_CHECKING:
    from vertisafe.io.schedule.flown import Source


def _is_planned_arrival(header: str) -> bool:
    """What really happened is not moved, nor is a request's deadline, nor a label such as `Arr gate`."""
    if _is_arrival_date(header):
        return False
    if terms.ARRIVAL.rank(header) is not None or terms.END.rank(header) == terms.OWN:
        return True
    meant = next((term for term, _ in terms.terms_meant(header) if term is not terms.DESTINATION), None)
    return meant is terms.ARRIVAL and not (terms.is_aside(header) or terms.is_label(header))


def _is_arrival_date(header: str) -> bool:
    return terms.ARRIVAL.is_suspect(header) and word_key(header).endswith("date")


def move_arrivals(schedule: Schedule, source: "Source", columns: list[list[str]]) -> None:
    """Move the arrivals in `columns` as far as each departure has moved."""
    headers, notation = source.table.headers, schedule.notation
    unread = [position for position in range(len(headers)) if position not in source.positions.values()]
    times = [position for position in unread if _is_planned_arrival(headers[position])]
    dates = [position for position in unread if _is_arrival_date(headers[position])]
    delays = schedule.departure - source.read.departure
    left: dict[int, int] = {}
    for flight in np.flatnonzero(delays).tolist():
        departure = int(source.read.departure[flight])
        for position in times:
            text = columns[position][flight].strip()
            if not re.search("[0-9]", text) or text in schedule.routes[schedule.route[flight]].stops:
                continue
            try:
                columns[position][flight], days = _moved(
                    text, int(delays[flight]), headers[position], notation, departure
                )
                if days and position == times[0]:
                    for other in dates:
                        columns[other][flight] = _moved_date(
                            columns[other][flight], days, notation, departure
                        )
            except ValueError:
                left.setdefault(position, int(source.table.rows[flight]))
    for position, row in left.items():
        message = f"the arrival in column '{headers[position]}' is not understood, so was not moved"
        warnings.warn(InputWarning(Problem(message, source.file, row, code=Code.BAD_TIME)), stacklevel=2)


def new_arrivals(source: "Source", cells: list[str], departure: int, takes: int) -> dict[int, str]:
    """By column, the arrival of an added row: its departure cell, `takes` later.

    A column stays empty if the first flight has no time in it, or the departures are on another clock.
    """
    headers, notation, at = source.table.headers, source.read.notation, source.positions["departure"]
    found, stops = {}, source.read.routes[source.read.route[0]].stops
    for position, header in enumerate(headers):
        example = source.table.columns[position][0].strip()
        if position in source.positions.values() or not _is_planned_arrival(header):
            continue
        same_clock = (_in_utc(header), header_unit(header)) == (
            _in_utc(headers[at]),
            header_unit(headers[at]),
        )
        if same_clock and re.search("[0-9]", example) and example not in stops:
            with suppress(ValueError):
                found[position], _ = _moved(cells[at].strip(), takes, header, notation, departure)
    return found


def _in_utc(header: str) -> bool:
    return says_utc(header) or word_key(header).endswith("z")


def _moved(text: str, delay: int, header: str, notation: Notation, departure: int) -> tuple[str, int]:
    """`text` later by `delay`, in its own style, and the number of midnights that it passes."""
    if (ticks := parse_duration(text)) is not None:
        return duration_like(text, ticks + delay) or text, 0
    unit = UNITS.get(header_unit(header) or notation.time_format or "")
    if re.fullmatch(r"[0-9]+([.,][0-9]+)?", text) and (unit or notation.kind == "minutes"):
        number = f"{float(text.replace(',', '.')) + delay / (unit or MINUTE):.9f}".rstrip("0").rstrip(".")
        return number.replace(".", "," if "," in text else notation.decimal_mark or "."), 0
    parts = split(text)
    if zoned := re.search(TRAILING_OFFSET, parts.time):  # As in 0815Z, where no colon shows that it is one.
        parts = parts._replace(time=parts.time[: zoned.start()], offset=zoned[0])
    day, time = parts.day, parts.time
    if not day and (foreign := re.match(".*[ T](?=[0-9])", time)):  # Such as a weekday, or 28 März 2021.
        day, time = foreign[0], time[foreign.end() :]
    clock = parse_clock(time, "hhmm" if time.isdigit() else "clock")
    if clock is None or (time.isdigit() and len(time) < 3):
        raise ValueError(text)
    if notation.origin is not None and notation.origin.tzinfo is not None and not _in_utc(header):
        delay, offset = _on_the_wall(notation.moment(departure), clock, parts.offset, delay)
        parts = parts._replace(offset=offset)
    ticks, days = clock + delay, 0
    if day or re.search(HALF_DAY, time) or ticks < 0 or (notation.kind == "dated" and clock < DAY):
        days, ticks = divmod(ticks, DAY)
    if day and days:
        date_only = day.rstrip("T, ")
        day = _moved_date(date_only, days, notation, departure) + day[len(date_only) :]
    return "".join(parts._replace(day=day, time=_clock_like(time, ticks))), days


def _on_the_wall(leaves: datetime, clock: int, offset: str, delay: int) -> tuple[int, str]:
    """How far `delay` moves the clock time of a local arrival, and the UTC offset to write after it.

    The clocks may change in between. `offset` is the one written so far, and may be empty.
    """
    today = leaves.replace(hour=0, minute=0, second=0, microsecond=0) + timedelta(microseconds=clock % DAY)
    readings = [(today + timedelta(days)).replace(fold=fold) for days in (0, 1, 2) for fold in (0, 1)]
    readings = [one for one in readings if one.timestamp() >= leaves.timestamp()]
    if digits := re.sub("[^-+0-9]", "", offset):
        readings = [one for one in readings if f"{one:%z}" == digits.ljust(5, "0")]
    if offset and not (digits and readings):  # It is not in the zone's time, and stays as exact as it was.
        return delay, offset
    old = min(readings, key=datetime.timestamp)
    new = (old.astimezone(UTC) + timedelta(microseconds=delay)).astimezone(old.tzinfo)
    repeats = new.replace(fold=0).utcoffset() != new.replace(fold=1).utcoffset()
    new_offset = new.isoformat(timespec="minutes")[16:]
    if offset and new.utcoffset() != old.utcoffset():
        offset = re.sub("[-+][0-9:]+", new_offset, offset)
    elif not offset and repeats:
        offset = new_offset
    return (new.replace(tzinfo=None) - old.replace(tzinfo=None)) // timedelta(microseconds=1), offset


def _clock_like(time: str, ticks: int) -> str:
    """`ticks` in the style of the clock time `time`."""
    hour, half = ticks // HOUR, ""
    width = len(time) - 2 if time.isdigit() else len(re.split("[^0-9]", time)[0])
    if written := re.search(HALF_DAY, time):
        letter = "a" if hour < 12 else "p"
        half = written[0].replace(written[1], letter.upper() if written[1].isupper() else letter)
        hour, width, time = hour % 12 or 12, 2 if time.startswith("0") else 1, time[: written.start()]
    mark, seconds = re.sub("[0-9]", "", time)[:1] or (":" if half else ""), ""
    if time.count(":") > 1 or ticks % MINUTE:
        mark, seconds = ":", f":{ticks % MINUTE / SECOND:09.6f}".rstrip("0").rstrip(".")
    return f"{hour:0{width}}{mark}{ticks % HOUR // MINUTE:02}{seconds}{half}"


def _moved_date(text: str, days: int, notation: Notation, departure: int) -> str:
    """A date in ISO style or in that of the departures, `days` later."""

    def shown(day: date) -> str:
        return notation.date_style.format(y=day.year, m=day.month, d=day.day, month=f"{day:%b}")

    if notation.origin is not None:
        leaves = notation.moment(departure).date()
        for day in (leaves, leaves + timedelta(1)):
            if shown(day) == text.strip():
                return shown(day + timedelta(days))
    return (date.fromisoformat(text.strip()) + timedelta(days)).isoformat()
