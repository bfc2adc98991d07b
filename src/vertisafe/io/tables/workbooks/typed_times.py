"""A number typed into a time cell, such as 8.15 or 815, which a spreadsheet takes for so many days.

The cell then shows 03:36 or 00:00, and holds 195:36 or 19560:00. Not every format tells a cell's number
format, so the number is recognised by its value: a round count of days, far beyond the column's other times.
"""

import re
from collections.abc import Sequence

from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices

_TIME_CELL = re.compile(r"([0-9]{2,9}):([0-5][0-9]):([0-5][0-9])")
_HOUR, _DAY = 3_600, 86_400
_ROUND_TIMES = range(_DAY, 3 * _DAY + 1, 6 * _HOUR)
"""24:00, 30:00 and so on are round as days too, but are more likely meant than 1 or 1.25."""


def doubt_typed_times(header: str, cells: Sequence[str], rows: Sequence[int], notices: Notices) -> None:
    seconds = {
        row: int(time[1]) * _HOUR + int(time[2]) * 60 + int(time[3])
        for row, cell in zip(rows, cells, strict=True)
        if (time := _TIME_CELL.fullmatch(cell)) and int(time[1]) >= 24
    }
    last_sure = max((time for time in seconds.values() if not _has_two_decimals(time)), default=None)
    likely_until = 0 if last_sure is None else last_sure + _DAY
    typed = [row for row, time in seconds.items() if time > likely_until and time not in _ROUND_TIMES]
    if typed:
        days, read = f"{seconds[typed[0]] / _DAY:g}", cells[rows.index(typed[0])].removesuffix(":00")
        message = (
            f"a time cell holds the number {days}, which counts days, so is read as {read}; "
            "type times with a colon, as in 08:15"
        )
        notices.doubt(Code.AMBIGUOUS_TIME, message, rows=typed, field=header.strip() or None)


def _has_two_decimals(seconds: int) -> bool:
    """Whether the time, as a number of days, has at most two decimals."""
    return seconds % (_DAY // 100) == 0
