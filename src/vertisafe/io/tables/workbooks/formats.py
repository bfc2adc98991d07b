"""A workbook stores times, dates and ids such as 007 as numbers; only the cell's format tells which.

It counts days from a zero, so a time past 24:00 is stored as a date just after that zero.
"""

import operator
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from functools import lru_cache, partial

from vertisafe.io.tables.frames import clock_text

Formatter = Callable[[float], str]

# The ids of ECMA-376 part 1, 18.8.30, each as a code of its kind; the others are plain numbers.
# 27-36 and 50-58 are Chinese, Japanese and Korean, and 59-81 Thai.
BUILT_IN = {
    **dict.fromkeys((2, 60), "0.00"),
    **dict.fromkeys((14, 15, 16, 17, *range(27, 32), 36, *range(50, 59), *range(71, 75), 81), "yyyy-mm-dd"),
    **dict.fromkeys((18, 19, 20, 21, *range(32, 36), 45, 47, 75, 76, 78, 80), "h:mm"),
    **dict.fromkeys((22, 77), "yyyy-mm-dd h:mm"),
    **dict.fromkeys((46, 79), "[h]:mm:ss"),
}
_THAI_LETTERS = str.maketrans("วดปชนท", "dmyhms")
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|standard|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[0-9]*\.?[0-9]+)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
UNIT = re.compile(r"(?<![a-z])(h|hrs?|hours?|s|secs?|seconds?)(?![a-z])", re.IGNORECASE)
ZERO_1900 = datetime(1899, 12, 30)
ZERO_1904 = datetime(1904, 1, 1)
# Sooner than this after the zero, a date cell is a time past 24:00; later, a time cell hides a date.
_FIRST_DATE = timedelta(days=3653)
_DURATION = re.compile(r"(-?)P(?:(\d{1,6})D)?T(?:(\d{1,8})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?")


def formatter(code: str, zero: datetime) -> Formatter:
    """How numbers read under the format `code`, in a workbook that counts days from `zero`."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255].lower()):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    # A section that shows no number, such as "-" for zero, does not tell what the number means.
    choices = [
        (next(filter(None, map(_CONDITION.fullmatch, tokens)), None), shown)
        for tokens in sections
        if (shown := _section(tokens, zero))
    ]
    if not choices:
        return general
    if choices[0][0] is None:
        return choices[0][1]

    def by_condition(number: float) -> str:
        for condition, shown in choices:
            if condition is None or _COMPARISONS[condition[1]](number, float(condition[2])):
                return shown(number)
        return choices[0][1](number)

    return by_condition


@lru_cache(maxsize=256)
def is_calendar(code: str) -> bool:
    """Whether a format shows a number as a date, a time or a duration."""
    return formatter(code, ZERO_1900)(0.5) == span_text(0.5)


@lru_cache(maxsize=256)
def shows_time(code: str) -> bool:
    """Whether a format shows a date with its time of day."""
    return "T" in formatter(code, ZERO_1900)(_FIRST_DATE.days)


def unit_shown(code: str) -> str | None:
    """The hours or seconds that a format writes after a number, which would otherwise pass for minutes."""
    tokens = _TOKEN.findall(code[:255].lower().partition(";")[0])
    number = re.fullmatch(r"([0#?,.]+) *([a-z]+)\.?", "".join(map(_shown, tokens)).strip())
    if number and number[1] != "0000" and UNIT.fullmatch(number[2]):  # 0815 hrs is a time of day.
        return number[2]
    return None


def _section(tokens: list[str], zero: datetime) -> Formatter | None:
    if any(re.fullmatch(r"\[(h+|m+|s+)\]", token.translate(_THAI_LETTERS)) for token in tokens):
        return span_text
    symbols = "".join(token for token in tokens if len(token) == 1).translate(_THAI_LETTERS)
    has_digits = re.search("[0#?]", re.sub(r"s[.,]0+", "s", symbols))
    # Besides the usual letters: a Japanese weekday, a Buddhist year, and the year of an era.
    if not has_digits and re.search("[ymdhs]|aaa|bb|e", symbols):
        return partial(serial_text, zero, bool(re.search("[hs]", symbols)))
    shown = "".join(map(_shown, tokens)).strip()
    if clock := re.fullmatch(r"[0#]{1,2}(?::|h|時|\\\.)[0#]{2}(:[0#]{2})?[^0#?]*", shown):
        return partial(_typed_clock, 3 if clock[1] else 2)
    number = re.fullmatch(r"([0#?,.]+) *(.*)", shown)
    if number and (padded := re.fullmatch(r"(0+)(?:\.(0+))?", number[1])):
        if not number[2] or (number[1] == "0000" and number[2].isalpha()):
            return partial(_padded, len(padded[1]), len(padded[2] or ""))
        return general
    return general if has_digits or "#" in shown else None


def _shown(token: str) -> str:
    """A token without its quoting. Colours, locales and spacing vanish; a literal point stays escaped."""
    if token in ("general", "standard"):
        return "#"
    if token in ('"."', "\\."):
        return "\\."
    if token[0] in "[_*":
        return ""
    return token.strip('"').removeprefix("\\")


def general(number: float) -> str:
    """Excel shows 15 digits, which also hides the noise of its arithmetic."""
    return f"{number:.15g}" if abs(number) < 1e15 else f"{number:.0f}"


def _padded(digits: int, decimals: int, number: float) -> str:
    width = digits + 1 + decimals if decimals else digits
    text = f"{number:0{width}.{decimals}f}"
    return text if float(text) == float(general(number)) else general(number)  # Pad, but never round.


def _typed_clock(fields: int, number: float) -> str:
    """815 under a format that draws a colon into it."""
    if number < 0 or not number.is_integer():
        return general(number)
    digits = f"{int(number):0{2 * fields}}"
    if fields == 2:
        return f"{digits[:-2]}:{digits[-2:]}"
    return f"{digits[:-4]}:{digits[-4:-2]}:{digits[-2:]}"


def span_text(days: float) -> str:
    return clock_text(_rounded(timedelta(days)))


def serial_text(zero: datetime, with_time: bool, days: float) -> str:
    """A count of days in a cell with a date or time format."""
    span = _rounded(timedelta(days))
    if span < _FIRST_DATE:
        return clock_text(span)
    moment = zero + span
    return moment.isoformat() if with_time or span.seconds else moment.date().isoformat()


def calendar_text(value: date, true_calendar: bool) -> str:
    """A cell that comes as a date already.

    Excel's calendar has a 29 February 1900, so before that day its zero is a day later than a true one's.
    """
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    wall = moment.replace(tzinfo=None)
    if not ZERO_1900 <= wall < ZERO_1900 + _FIRST_DATE:
        if isinstance(value, datetime):
            start = moment.replace(microsecond=0)
            return (start + _rounded(moment - start)).isoformat()
        return value.isoformat()
    zero = ZERO_1900
    if wall >= ZERO_1904:
        zero = ZERO_1904
    elif not true_calendar and datetime(1899, 12, 31) <= wall < datetime(1900, 3, 1):
        zero = datetime(1899, 12, 31)
    return clock_text(_rounded(wall - zero))


def with_midnight(text: str) -> str:
    """Some programs store a date-time at midnight as its date alone."""
    return f"{text}T00:00:00" if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else text


def time_text(value: time) -> str:
    return clock_text(_rounded(datetime.combine(date.min, value, None) - datetime.min))


def duration_text(text: str) -> str | None:
    """`PT25H00M00S` as `25:00:00`; None for other text."""
    found = _DURATION.fullmatch(text)
    if not found or text.endswith("T"):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
    span = _rounded(timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds))
    return clock_text(-span if found[1] else span)


def iso_cell(text: str, true_calendar: bool) -> str:
    """A date, time or duration in ISO 8601. Anything else is left for the time reader to name."""
    text = text.strip()
    try:
        if re.match(r"T?\d\d:", text):
            return time_text(time.fromisoformat(text))
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            return calendar_text(date.fromisoformat(text), true_calendar)
        return duration_text(text) or calendar_text(datetime.fromisoformat(text), true_calendar)
    except (ValueError, OverflowError):
        return text


def _rounded(span: timedelta) -> timedelta:
    return timedelta(milliseconds=round(span / timedelta(milliseconds=1)))  # Excel's own resolution.
