"""A workbook stores times, dates and ids such as 007 as numbers; only the cell's format tells which."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from vertisafe.io.tables.cells import clock_text

BUILT_IN = {
    2: "0.00",
    **dict.fromkeys((14, 15, 16, 17, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((18, 19, 20, 21, *range(32, 36), 45, 47), "h:mm"),
    22: "yyyy-mm-dd h:mm",
    46: "[h]:mm:ss",
}
# Below this many days, a date cell is a time past 24:00; above, a time cell hides a date.
_FIRST_DATE = 3653


def formatter(code: str, system_1904: bool) -> Callable[[float], str]:
    code = code[:255].lower()
    if re.fullmatch(r'0{1,2}(\\:|":"|:)00', code):
        return _typed_clock
    if padded := re.fullmatch(r"(0+)(?:\.(0+))?", code):
        return partial(_padded, len(padded[1]), len(padded[2] or ""))
    bare = re.sub(r'"[^"]*"|[\\_*].|general', "", code).partition(";")[0]
    if re.search(r"\[(h+|m+|s+)\]", bare):
        return lambda days: clock_text(_span(days))
    bare = re.sub(r"\[[^\]]*\]", "", bare)
    if re.search("[ymdhs]", bare):
        zero = datetime(1904, 1, 1) if system_1904 else datetime(1899, 12, 30)
        return partial(_moment, zero, bool(re.search("[hs]", bare)))
    return general


def general(number: float) -> str:
    """Excel shows 15 digits, which also hides the noise of its arithmetic."""
    return f"{number:.15g}" if abs(number) < 1e15 else f"{number:.0f}"


def _padded(digits: int, decimals: int, number: float) -> str:
    text = f"{number:0{digits + decimals + bool(decimals)}.{decimals}f}"
    return text if float(text) == float(general(number)) else general(number)  # Pad, but never round.


def _typed_clock(number: float) -> str:
    return (
        f"{int(number) // 100:02}:{int(number) % 100:02}" if number == int(number) >= 0 else general(number)
    )


def _span(days: float) -> timedelta:
    return timedelta(milliseconds=round(days * 86_400_000))  # Excel's own resolution.


def _moment(zero: datetime, shows_time: bool, days: float) -> str:
    span = _span(days)
    if days < _FIRST_DATE:
        return clock_text(span)
    moment = zero + span
    return moment.isoformat() if shows_time or span.seconds else moment.date().isoformat()
