"""The `+1` by which a timetable says "the next day", and how it is told from a UTC offset."""

import re
from datetime import tzinfo

from vertisafe.io.times.dates import offsets_at, parse_date, wall_midnight
from vertisafe.model.spelling import Fix

_MINUSES = "\N{MINUS SIGN}\N{EN DASH}"
_COUNT = f"[-+{_MINUSES}] ?[0-9]{{1,2}}"
_DAYS = "(?:days?|d)"
_WORDS = "(?:next|previous) day"

# These also run in polars, so they keep to the syntax that both engines share.
DAY_MARK = (
    rf"(?i) ?(?:[(\[] ?(?:[dj]?{_COUNT} ?{_DAYS}?|{_WORDS}) ?[)\]]|{_COUNT} ?{_DAYS}|[dj]{_COUNT}|{_WORDS}"
    rf"|[-+⁺⁻][⁰¹²³⁴⁵⁶⁷⁸⁹]|⁺[0-9]|[-+{_MINUSES}] ?[0-9])$"
)
BARE_MARK = r"^ ?[+-][0-9]$"
"""A mark that could also be a UTC offset."""
LIKELY_DAYS = r"^ ?(?:-1|\+[012])$"
MARKED_TIME = r"(?i)^[0-9][0-9:.,h]* ?(?:[ap]\.? ?m\.?)? ?(?:z|[+-][0-9]{2}:?[0-9]{2})?$"
"""What a mark may follow. In `08:00 UTC+1`, the number belongs to the zone."""

_PLAIN = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻" + _MINUSES, "0123456789+---", " ")

COUNTED_TWICE = "is past 24:00 and also has a day mark; write 24:30 or 00:30+1, not both"
BEFORE_FIRST_DAY = "is before the first day; give the flights dates, or count days from the earliest one"


def needs_clock() -> str:
    hhmm = Fix("time_format", "hhmm")
    return f"has a day mark, so must be a clock time, such as 00:30+1; 0030+1 needs {hhmm}"


def split_day_mark(time: str) -> tuple[str, str]:
    """A time without its mark, and the mark, if it has one."""
    found = re.search(DAY_MARK, time)
    if found and re.match(MARKED_TIME, time[: found.start()]):
        return time[: found.start()], found[0]
    return time, ""


def marked_days(mark: str) -> int:
    """The days that a match of `DAY_MARK` adds."""
    if count := re.search("[+-][0-9]+", mark.translate(_PLAIN)):
        return int(count[0])
    return 1 if "next" in mark.lower() else -1


def needs_offset(day: str, clock: int | None, date_order: str | None, zone: tzinfo | None) -> bool:
    """Whether the clocks change over this time, so that a number after it is the offset that it needs."""
    if zone is None or clock is None:
        return False
    try:
        before, after = offsets_at(wall_midnight(parse_date(day).read(date_order)) + clock, zone)
    except ValueError:
        return False  # The reader of dates says what is wrong.
    return before != after


def two_readings(text: str, mark: str, as_days: bool) -> str:
    """The doubt about a number that could count days or hours."""
    count = marked_days(mark)
    days, offset = f"{count:+}d", f"{count:+03}:00"
    if as_days:
        return f"the {mark.strip()} of {text} is read as days; write {days}, or {offset} for a UTC offset"
    return f"the {mark.strip()} of {text} is read as a UTC offset; write {offset}, or {days} for days"
