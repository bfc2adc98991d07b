"""Single dates, UTC offsets and time zones. A `ValueError` here says what is wrong with the text.

Wall times and UTC times are ticks from 1970.
"""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

from vertisafe.model.codes import Code
from vertisafe.model.spelling import Fix
from vertisafe.model.time import DAY, HOUR, ISO_DATE, MINUTE, MONTHS, NAMED_DATE, SECOND

DATE_ORDERS = ("dmy", "mdy")
FIRST_YEAR, LAST_YEAR = 1901, 9000

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? )?"
_NUMBERS = r"([0-9]{1,4})([-/]|\. ?)([0-9]{1,2})(?:[-/]|\. ?)([0-9]{1,4})\.?"
_DAY_FIRST = r"([0-9]{1,2})(?:st|nd|rd|th|\.)?([-/ ]?)([a-z]{3,9})\.?,?[-/ ]?([0-9]{4}|[0-9]{2})"
_MONTH_FIRST = r"([a-z]{3,9})\.? ([0-9]{1,2})(?:st|nd|rd|th)?,? ([0-9]{4})"

# These two also run in polars, so they keep to the syntax that both engines share.
LEADING_DATE = rf"(?i)^{_WEEKDAY}(?:{_NUMBERS}|{_DAY_FIRST}|{_MONTH_FIRST})(?:T|,? (?:at |- )?|$)"
TRAILING_OFFSET = r"(?i) ?(?:Z|UTC|GMT|(?:UTC|GMT)?[+-][0-9]{1,2}(?::?[0-9]{2}){0,2})$"

_LEADING_DATE = re.compile(LEADING_DATE, re.ASCII)
_OFFSET = re.compile(r"([+-])([01]?[0-9])(?::?([0-5][0-9]))?(?::([0-5][0-9]))?")
_MONTH = {name[:end].lower(): n for n, name in enumerate(MONTHS, 1) for end in (3, 4, None)}
_ORDER_NAMES = {"dmy": "day-first", "mdy": "month-first"}
_EPOCH = datetime(1970, 1, 1)
_TICK = timedelta(microseconds=1)


class AmbiguousTimeError(ValueError):
    """A text that has two readings, and so is not given either."""


def code_of(fault: str | ValueError) -> Code:
    return Code.AMBIGUOUS_TIME if isinstance(fault, AmbiguousTimeError) else Code.BAD_TIME


@dataclass(frozen=True)
class WrittenDate:
    readings: dict[str, date]
    """What it could mean, by order: "dmy", "mdy" and "ymd", or "name" if the month is spelled out."""
    style: str
    """A template for `Notation.date_style`; empty where that depends on the order."""
    separator: str = ""
    padded: bool = True

    @property
    def needs_order(self) -> bool:
        """Whether it is written in numbers with the year last."""
        return not self.style

    @property
    def clear(self) -> bool:
        return len(set(self.readings.values())) == 1

    def style_in(self, order: str | None) -> str:
        width = ":02" if self.padded else ""
        parts = [f"{{{letter}{width}}}" for letter in (order or "dmy")[:2]]
        return self.style or self.separator.join([*parts, "{y}"])

    def read(self, order: str | None) -> date:
        if order and self.needs_order:
            if order not in self.readings:
                raise ValueError(f"is not a {_ORDER_NAMES[order]} date, but the schedule's dates are")
            return self.readings[order]
        days = list(dict.fromkeys(self.readings.values()))
        if len(days) > 1:
            options = " or ".join(
                str(Fix("date_order", order)) for order in DATE_ORDERS if order in self.readings
            )
            could = " or ".join(f"{day.day} {MONTHS[day.month - 1]} {day.year}" for day in days)
            raise AmbiguousTimeError(f"could be {could}; give {options}, or write dates as {days[0]}")
        return days[0]


def split_date(text: str) -> tuple[str, str]:
    """The date that `text` starts with, if any, and the rest."""
    found = _LEADING_DATE.match(text)
    return (found[0], text[found.end() :]) if found else ("", text)


def parse_date(text: str) -> WrittenDate:
    """A date as `split_date` gives it, or as 20210328."""
    if re.fullmatch(r"(19|20)[0-9]{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    found = _LEADING_DATE.fullmatch(text)
    if not found:
        raise ValueError("must be a date, such as 2021-03-28")
    first, separator, second, last, day, gap, name, year, name_first, day_second, year_last = found.groups()
    if name:
        style = NAMED_DATE.replace(" ", gap or " ")
        return WrittenDate(_real(name=(year, _month(name), day)), style)
    if name_first:
        return WrittenDate(_real(name=(year_last, _month(name_first), day_second)), "{month} {d}, {y}")
    if len(first) > 2:
        return WrittenDate(_real(ymd=(first, second, last)), ISO_DATE.replace("-", separator))
    readings = _real(dmy=(last, second, first), mdy=(last, first, second))
    if len(first) == len(last) == 2 and (year_first := _date(first, second, last)):
        readings["ymd"] = year_first
    return WrittenDate(readings, "", separator, len(first) == len(second) == 2)


def says_utc(header: str) -> bool:
    """Whether the times under `header` are in UTC unless they have an offset."""
    return re.search(r"(?i)(utc|gmt|zulu|[\W_]z)[\W_]*$", header) is not None


def parse_offset(text: str) -> int:
    """A match of `TRAILING_OFFSET`, as ticks ahead of UTC."""
    signed = text.upper().lstrip(" ZUTCGM")
    if not signed:
        return 0
    found = _OFFSET.fullmatch(signed)
    if not found:
        raise ValueError("has a UTC offset that does not exist; write one such as +01:00")
    ticks = int(found[2]) * HOUR + int(found[3] or 0) * MINUTE + int(found[4] or 0) * SECOND
    return -ticks if found[1] == "-" else ticks


def _month(name: str) -> str:
    if name.lower() not in _MONTH:
        raise ValueError(f"'{name}' is not the English name of a month; write dates as 2021-03-28")
    return str(_MONTH[name.lower()])


def _date(year: str, month: str, day: str) -> date | None:
    century = 0 if len(year) != 2 else 2000 if year < "69" else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _real(**parts: tuple[str, str, str]) -> dict[str, date]:
    readings = {order: day for order, numbers in parts.items() if (day := _date(*numbers))}
    if not readings:
        raise ValueError("is not a date in the calendar")
    year = next(iter(readings.values())).year
    if year in (1899, 1900):
        raise ValueError(
            "is how a spreadsheet shows a time that has no date; format the cells as [h]:mm, to get 25:10"
        )
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(f"must be in a year from {FIRST_YEAR} to {LAST_YEAR}")
    return readings


def wall_midnight(day: date) -> int:
    return (day - _EPOCH.date()).days * DAY


def utc_ticks(moment: datetime) -> int:
    """A moment without a zone counts as UTC, never as the machine's time."""
    return (moment.replace(tzinfo=None) - _EPOCH - (moment.utcoffset() or timedelta())) // _TICK


def fixed_zone(offset: int) -> tzinfo:
    return timezone(offset * _TICK)


def offsets_at(wall: int, zone: tzinfo) -> tuple[int, int]:
    """The UTC offset before and after the clock change that `wall` falls in; equal if there is none."""
    moment = _EPOCH + wall * _TICK
    before, after = zone.utcoffset(moment), zone.utcoffset(moment.replace(fold=1))
    return (before or timedelta()) // _TICK, (after or timedelta()) // _TICK


def offset_at(wall: int, zone: tzinfo) -> int:
    """The UTC offset of a wall time, or a `ValueError` if it has two or none."""
    before, after = offsets_at(wall, zone)
    if before > after:
        first, second = (str(fixed_zone(offset))[3:] or "Z" for offset in (before, after))
        raise AmbiguousTimeError(
            f"comes twice as the clocks go back in {zone}; "
            f"add its UTC offset, {first} for the first or {second} for the second"
        )
    if before < after:
        raise ValueError(
            f"does not exist, as the clocks go forward over it in {zone}; "
            "correct the time or add its UTC offset"
        )
    return before


def local(utc: int, zone: tzinfo | None) -> datetime:
    moment = _EPOCH + utc * _TICK
    return moment if zone is None else moment.replace(tzinfo=UTC).astimezone(zone)


def day_start(utc: int, zone: tzinfo | None) -> datetime:
    """The first instant of the local day that holds `utc`."""
    midnight = wall_midnight(local(utc, zone).date())
    # Where the clocks skip midnight, the old offset leads to the change, at which the day starts.
    start = midnight if zone is None else midnight - offsets_at(midnight, zone)[0]
    return local(min(start, utc), zone)
