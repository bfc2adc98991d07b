"""Single times and durations, from text to ticks. A `ValueError` here says what is wrong with the text."""

import re
from contextlib import suppress
from datetime import date, datetime
from decimal import ROUND_HALF_EVEN, Decimal
from typing import TYPE_CHECKING, NamedTuple

from vertisafe.io.times import day_marks
from vertisafe.io.times.dates import (
    TRAILING_OFFSET,
    AmbiguousTimeError,
    code_of,
    offset_at,
    parse_date,
    parse_offset,
    split_date,
    utc_ticks,
    wall_midnight,
)
from vertisafe.io.times.durations import parse_duration
from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, Problem, refusal
from vertisafe.model.spelling import Fix
from vertisafe.model.time import DAY, GROUPED, HOUR, LONGEST, MINUTE, SECOND, UNITS, Notation

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

TIME_FORMATS = (*UNITS, "days", "hhmm", "clock")
SERIAL_ZERO = wall_midnight(date(1899, 12, 30))
"""The day from which spreadsheets count dates."""

# These patterns also run in polars, so they keep to the syntax that both engines share.
CLOCK = r"^([0-9]{1,7}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?$"
CLOCK_WITHOUT_COLON = r"^0[0-9][0-9.,]"
HALF_DAY = r"(?i) ?([ap])\.? ?m\.?$"

_CLOCK = re.compile(CLOCK)
_HALF_DAY = re.compile(HALF_DAY)
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,4})?")
_NOT_FINITE = re.compile(r"[+-]?\.?(inf|infinity|nan)", re.IGNORECASE)
_TOO_LONG = "must not be more than 100 years"
_LAST_SERIAL = 2 * LONGEST
_LAST_INSTANT = 2 * LONGEST
"""The last flight may leave at `LONGEST`, and fly as long again."""


def in_format(time_format: str | None = None) -> Fix:
    """The option that says how bare numbers are meant."""
    return Fix("time_format", time_format)


def parse_number(text: str) -> Decimal:
    if _NUMBER.fullmatch(text):
        return Decimal(text)
    if _NOT_FINITE.fullmatch(text):
        raise ValueError("must be a finite number")
    if _NUMBER.fullmatch(text.replace(",", ".")):
        raise ValueError("must be a number with a decimal point and no comma")
    raise ValueError("must be a number")


def parse_clock(text: str, time_format: str | None = None, longest: int = LONGEST) -> int | None:
    """A clock time as ticks from midnight, or None if `text` is not meant as one."""
    if half := _HALF_DAY.search(text):
        time = text[: half.start()]
        time = time + ":00" if time.isdigit() else time if ":" in time else time.replace(".", ":")
        ticks = _clock(time)
        if ticks is None or not HOUR <= ticks < 13 * HOUR:
            raise ValueError("with AM or PM, must be a time from 1:00 to 12:59, such as 1:05 PM")
        return ticks % (12 * HOUR) + (12 * HOUR if half[1] in "pP" else 0)
    if ":" not in text:
        text = _with_colon(text, time_format)
    ticks = _clock(text)
    if ticks is not None and ticks > longest:
        raise ValueError(_TOO_LONG)
    return ticks


def _clock(text: str) -> int | None:
    clock = _CLOCK.fullmatch(text)
    if not clock:
        return None
    seconds = round(Decimal(clock[3].replace(",", ".")) * SECOND) if clock[3] else 0
    return int(clock[1]) * HOUR + int(clock[2]) * MINUTE + seconds


def _with_colon(text: str, time_format: str | None) -> str:
    # A frame with a gap in the column holds 815 as 815.0.
    if time_format == "hhmm" and (digits := re.fullmatch(r"([0-9]{1,4})(\.0)?", text)):
        return f"{digits[1].zfill(4)[:2]}:{digits[1].zfill(4)[2:]}"
    marks = "[hH.,]" if time_format == "clock" else "[hH]"
    return re.sub(rf"^([0-9]+){marks}([0-9][0-9])$", r"\1:\2", text)


def parse_time(text: str, time_format: str | None = None, comma: bool = False, longest: int = LONGEST) -> int:
    """A number, clock time or duration, as ticks. In days, more than `LONGEST` is a spreadsheet's date."""
    if not text:
        raise ValueError("is empty; give a time")
    if (clock := parse_clock(text, time_format, longest)) is not None:
        return clock
    if (duration := parse_duration(text)) is not None:
        if duration > longest:
            raise ValueError(_TOO_LONG)
        return duration
    if split_date(text)[0]:
        raise ValueError(
            "has a date, but the schedule has none; write 25:10 for ten past one on the next day"
        )
    if time_format == "hhmm":
        raise ValueError(f"must be hours and minutes, such as 0815, with {in_format('hhmm')}")
    if time_format == "clock":
        raise ValueError(f"must be a clock time, such as 08:15 or 08.15, with {in_format('clock')}")
    pointed = text.replace(",", ".")
    if not _NUMBER.fullmatch(pointed) and not _NOT_FINITE.fullmatch(text):
        raise ValueError(
            f"must be {time_format or 'minutes'}, such as 12.5, a clock time, such as 08:15, "
            "or a date and time, such as 2021-03-28 08:15"
        )
    if time_format is None and re.match(CLOCK_WITHOUT_COLON, text):
        option = "hhmm" if text.isdigit() else "clock"
        raise AmbiguousTimeError(
            "could be minutes or a clock time; write a colon (08:15) or no leading zero, "
            f"or give {in_format(option)} or {in_format('minutes')}"
        )
    if "," in text and not comma and re.match(GROUPED, text):
        raise AmbiguousTimeError(thousands_or_decimals(text))
    number = parse_number(pointed if comma else text)
    if number < 0:
        raise ValueError("must not be negative")
    if time_format == "days":
        longest = _LAST_SERIAL
    if number > longest or (ticks := _in_unit(number, time_format or "minutes")) > longest:
        if time_format in (None, "seconds") and number < LONGEST // UNITS["milliseconds"]:
            raise ValueError(
                f"{_TOO_LONG}; a timestamp or a finer unit needs {in_format('seconds')} or milliseconds"
            )
        raise ValueError(_TOO_LONG)
    return ticks


def thousands_or_decimals(text: str) -> str:
    whole = re.sub("[.,]", "", text)
    return f"could have a thousands separator or a decimal mark; write {whole}, or {text}0 for the fraction"


def _in_unit(number: Decimal, unit: str) -> int:
    exact = number * UNITS.get(unit, DAY)
    if unit == "days":
        # Few times are exact as decimal days: 1.0417 is 25:00, to the digits given.
        decimals = min(-int(number.as_tuple().exponent), 9)
        for step, fewest in ((MINUTE, 4), (SECOND, 6)):
            near = round(exact / step) * step
            if decimals >= fewest and 2 * abs(near - exact) * 10**decimals <= DAY:
                return near
    return int(exact.to_integral_value(ROUND_HALF_EVEN))


def parse_time_of_day(text: str, time_format: str | None = None) -> int:
    """What follows a date, as ticks on the wall clock from its midnight."""
    if not text:
        raise ValueError("has a date but no time; add one, such as 08:15")
    if time_format == "hhmm" and len(text) < 4 and text.isdigit():
        raise ValueError("needs four digits after the date, such as 0815")
    ticks = parse_clock(text, time_format)
    if ticks is None:
        raise ValueError(
            "must have a clock time after the date, such as 08:15, 8:15 AM or 08:15+01:00; "
            f"0815 needs {in_format('hhmm')}, and 08.15 {in_format('clock')}"
        )
    return ticks


class Parts(NamedTuple):
    """An instant as it is written. Any part may be empty, and together they give the text back."""

    day: str
    """The date, with what separates it from the time."""
    time: str
    offset: str
    mark: str
    """A day mark. Beside a date, `+1` may yet turn out to be a UTC offset."""


def split(text: str) -> Parts:
    """`read_departures` cuts a whole column at once, by the same patterns."""
    day, time = split_date(text)
    time, mark = day_marks.split_day_mark(time)
    offset = re.search(TRAILING_OFFSET, time) if day or mark or ":" in time else None
    if offset is None:
        return Parts(day, time, "", mark)
    return Parts(day, time[: offset.start()], offset[0], mark)


def clock_of(text: str, time_format: str | None) -> int | None:
    """What the clock shows in a time that may have a date."""
    with suppress(ValueError):
        return parse_clock(split(text).time, time_format)
    return None


def resolve(parts: Parts, notation: Notation) -> int:
    """Ticks from time 0 of a schedule in `notation`; negative for a time before its first day."""
    text, origin = "".join(parts), notation.origin
    if notation.decimal_mark and re.match(GROUPED, text) and notation.decimal_mark not in text:
        raise AmbiguousTimeError(thousands_or_decimals(text))
    if parts.mark and not _counts_days(parts, notation):
        parts = parts._replace(offset=parts.mark, mark="")
    if origin is not None and (wall := _wall_time(parts, notation, origin)) is not None:
        return wall - _utc_offset(parts.offset, wall, notation, origin) - utc_ticks(origin)
    if parts.mark and not parts.day:
        return _marked_clock(parts.time + parts.offset, parts.mark, notation.time_format)
    return parse_time(text, notation.time_format, notation.decimal_mark == ",", _LAST_INSTANT)


def parse_instant(value: str | float, notation: Notation, *, signed: bool = False) -> int:
    """A time that a user asks about, in ticks.

    Text is read as the schedule's cells are, so a bare number in it follows `--time-format`. A Python
    number is always minutes, as in JSON. A time before the schedule's first day is refused, unless `signed`.
    """
    text = " ".join(str(value).split())
    parts = split(text)
    try:
        if not isinstance(value, str) and ":" not in text and not parts.day:
            return parse_time(text, "minutes", longest=_LAST_INSTANT)
        if signed and notation.origin is None and re.fullmatch(r"-[0-9.,]+", text):
            return -resolve(split(text[1:]), notation)
        ticks = resolve(parts, notation)
        if ticks < 0 and not signed:
            first = f", {notation.origin.date()}" if notation.origin else ""
            raise ValueError(f"is before the schedule's first day{first}")
        if ticks > _LAST_INSTANT:
            raise ValueError(_TOO_LONG)
    except ValueError as error:
        raise refusal(code_of(error), str(error), field="at", value=text) from None
    return ticks


def instant_doubt(
    value: str | float, notation: Notation, departures: "NDArray[np.int64]", *, of_span: bool = False
) -> Problem | None:
    """The doubt about a time that `parse_instant` reads, if it may have been meant otherwise.

    Which night a span lies in cannot be told from one of its ends, so that is left to `span_doubt`.
    """
    if not isinstance(value, str) or not len(departures):
        return None
    text = " ".join(value.split())
    try:
        read = parse_instant(text, notation)
    except InputError:
        return None

    def near_flights(ticks: int) -> bool:
        return int(departures.min()) - HOUR <= ticks <= int(departures.max()) + HOUR

    parts = split(text)
    day, mark, message = parts.day, parts.mark, None
    if mark and notation.origin is not None:
        as_days = _counts_days(parts, notation)
        unclear = notation.origin.tzinfo and re.match(day_marks.BARE_MARK, mark)
        if unclear and (day or not as_days) and re.match(day_marks.LIKELY_DAYS, mark):
            message = day_marks.two_readings(text, mark, as_days)
        elif as_days and not day and not (near_flights(read) and departures.max() < 2 * DAY):
            message = f"{text} is read as {notation.format(read)}; give a date and time if another is meant"
    elif (meant := _as_clock(text, notation)) is not None and (near_flights(meant) or not near_flights(read)):
        message = (
            f"{text} is read as minutes from time 0, which is {notation.format(read)}; "
            f"write {notation.format(meant)} if that is meant"
        )
    elif not of_span and read > 0 and not near_flights(read):
        message = _wrong_night(text, notation, departures)
    return Problem(message, field="at", value=text, code=Code.AMBIGUOUS_TIME) if message else None


def span_doubt(
    start: str | float, end: int, notation: Notation, departures: "NDArray[np.int64]"
) -> Problem | None:
    """The doubt about a shutdown or outage that is over before the first flight, at `end`."""
    if not isinstance(start, str) or not len(departures) or end > departures.min():
        return None
    message = _wrong_night(" ".join(start.split()), notation, departures)
    return Problem(message, field="start", value=start, code=Code.AMBIGUOUS_TIME) if message else None


def _wrong_night(text: str, notation: Notation, departures: "NDArray[np.int64]") -> str | None:
    """About a clock time before the first flight, which a day later would be among the last ones."""
    parts = split(text)
    if notation.kind == "minutes" or parts.day or parts.mark:
        return None
    if parse_clock(parts.time, notation.time_format) is None:
        return None
    read = parse_instant(text, notation, signed=True)
    if not read < departures.min() <= read + DAY <= departures.max() + HOUR:
        return None
    before, after = f"{text}+0", f"{text}+1"
    if notation.origin is not None:
        before, after = notation.format(read), notation.format(read + DAY)
    return (
        f"{text} is read as before the first flight, but the day runs until about that time again; "
        f"write {after} for the night after, or {before} if it is right"
    )


def _as_clock(text: str, notation: Notation) -> int | None:
    """The clock time that a bare `1225`, `12.25` or `12` may stand for, beside a schedule's clock times."""
    digits = re.fullmatch(r"([1-9]|[12][0-9])(?:[.,]?([0-5][0-9]))?", text)
    if not digits or notation.kind == "minutes" or notation.time_format:
        return None
    return int(digits[1]) * HOUR + int(digits[2] or 0) * MINUTE


def _counts_days(parts: Parts, notation: Notation) -> bool:
    """Whether the mark is one of days, not a short UTC offset."""
    origin = notation.origin
    if (
        origin is None
        or origin.tzinfo is None
        or parts.offset
        or not re.match(day_marks.BARE_MARK, parts.mark)
    ):
        return True
    if notation.offsets or parts.day.endswith("T") or not re.match(day_marks.LIKELY_DAYS, parts.mark):
        return False
    day = parts.day or origin.date().isoformat()
    return not day_marks.needs_offset(day, parse_clock(parts.time), notation.date_order, origin.tzinfo)


def _marked_clock(time: str, mark: str, time_format: str | None) -> int:
    clock = parse_clock(time, time_format)
    if clock is None:
        raise ValueError(day_marks.needs_clock())
    if clock >= DAY and day_marks.marked_days(mark):
        raise ValueError(day_marks.COUNTED_TWICE)
    return clock + day_marks.marked_days(mark) * DAY


def _wall_time(parts: Parts, notation: Notation, origin: datetime) -> int | None:
    """What the wall clock shows, or None if the text names no time on the calendar."""
    time, time_format = parts.time, notation.time_format
    midnight = wall_midnight(parse_date(parts.day).read(notation.date_order) if parts.day else origin.date())
    if parts.mark:
        return midnight + _marked_clock(time, parts.mark, time_format)
    if parts.day:
        return midnight + parse_time_of_day(time, time_format)
    if (clock := parse_clock(time, time_format)) is not None:
        if not notation.one_day:
            example = notation.format(8 * HOUR)
            raise ValueError(f"the schedule has several days, so give a date and time, such as {example}")
        return midnight + clock
    if time_format == "days" and (serial := parse_time(time, "days", comma=True)) > LONGEST:
        return SERIAL_ZERO + serial
    return None


def _utc_offset(written: str, wall: int, notation: Notation, origin: datetime) -> int:
    if written and origin.tzinfo is None:
        raise ValueError("the schedule has no time zone, so leave out the UTC offset")
    if written:
        return parse_offset(written)
    if notation.offsets_differ:
        raise ValueError("the schedule has several UTC offsets and the network no timezone; add the offset")
    return 0 if origin.tzinfo is None else offset_at(wall, origin.tzinfo)
