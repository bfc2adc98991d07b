"""Single times and durations, from text to ticks. A `ValueError` here says what is wrong with the text."""

import re
from datetime import UTC, datetime, timedelta
from decimal import ROUND_HALF_EVEN, Decimal

from vertisafe.model.problems import InputError, Problem
from vertisafe.model.time import HOUR, LONGEST, MINUTE, SECOND, Notation, to_ticks

# These patterns also run in polars, so they keep to the syntax that both engines share.
CLOCK = r"^([0-9]{1,7}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?$"
CLOCK_WITHOUT_COLON = r"^0[0-9][0-9.]"

_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,4})?")
_NOT_FINITE = re.compile(r"[+-]?\.?(inf|infinity|nan)", re.IGNORECASE)
_DATED = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?(Z|[+-]\d\d:\d\d(:\d\d)?)?", re.ASCII)
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d")
_TOO_LONG = "must not be more than 100 years"


def parse_number(text: str) -> Decimal:
    if _NUMBER.fullmatch(text):
        return Decimal(text)
    if _NOT_FINITE.fullmatch(text):
        raise ValueError("must be a finite number")
    if _NUMBER.fullmatch(text.replace(",", ".")):
        raise ValueError("must be a number with a decimal point and no comma")
    raise ValueError("must be a number")


def parse_minutes(text: str, longest: int = LONGEST) -> int:
    minutes = parse_number(text)
    if minutes < 0:
        raise ValueError("must not be negative")
    if minutes > longest or (ticks := to_ticks(minutes)) > longest:
        raise ValueError(_TOO_LONG)
    return ticks


def parse_time(text: str, longest: int = LONGEST) -> int:
    """Minutes or a clock time, as ticks from 0."""
    if clock := re.fullmatch(CLOCK, text):
        seconds = (Decimal(clock[3] or 0) * SECOND).to_integral_value(ROUND_HALF_EVEN)
        ticks = int(clock[1]) * HOUR + int(clock[2]) * MINUTE + int(seconds)
        if ticks > longest:
            raise ValueError(_TOO_LONG)
        return ticks
    if not text:
        raise ValueError("is empty")
    if _DATE.match(text):
        raise ValueError(
            "dates are not read here; write minutes or a clock time, with 25:10 for the next day"
        )
    if re.search(r"\d\s*[ap]\.?m\.?$", text, re.IGNORECASE):
        raise ValueError("AM and PM are not read; use the 24-hour clock, such as 13:05")
    if not _NUMBER.fullmatch(text.replace(",", ".")) and not _NOT_FINITE.fullmatch(text):
        raise ValueError("must be minutes, such as 12.5, or a clock time, such as 08:15")
    if re.match(CLOCK_WITHOUT_COLON, text):
        raise ValueError("could be minutes or a clock time; write a colon (08:15) or no leading zero")
    return parse_minutes(text, longest)


def parse_instant(value: str | float, notation: Notation) -> int:
    """A time that a user asks about, in ticks. A bare number is minutes in every notation."""
    text = str(value).strip()
    longest = 2 * LONGEST  # The last flight may leave at LONGEST and fly as long again.
    try:
        if notation.origin is not None and (":" in text or _DATE.match(text)):
            return _parse_dated(text, notation.origin, longest)
        return parse_time(text, longest)
    except ValueError as error:
        raise InputError([Problem(str(error), field="at", value=text)]) from None


def _parse_dated(text: str, origin: datetime, longest: int) -> int:
    if not _DATED.fullmatch(text):
        raise ValueError(f"the schedule is dated, so give a date and time, such as {origin.date()} 08:15")
    moment = datetime.fromisoformat(text)
    if origin.tzinfo is None:
        if moment.tzinfo is not None:
            raise ValueError("the schedule has no time zone, so leave out the UTC offset")
        elapsed = moment - origin
    else:
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=origin.tzinfo)
            first, second = (moment.replace(fold=fold).utcoffset() or timedelta() for fold in (0, 1))
            if first > second:
                raise ValueError("comes twice as the clocks go back; add its UTC offset")
            if first < second:
                raise ValueError("does not exist, as the clocks go forward over it")
        elapsed = moment - origin.astimezone(UTC)
    ticks = elapsed // timedelta(microseconds=1)
    if ticks < 0:
        raise ValueError(f"is before the schedule's first day, {origin.date()}")
    if ticks > longest:
        raise ValueError(_TOO_LONG)
    return ticks
