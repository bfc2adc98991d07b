"""A number typed into a time cell, such as 8.15 or 815, which a spreadsheet takes for so many days.

The cell then shows 03:36 or 00:00, and holds 195:36 or 19560:00. Not every format tells a cell's number
format, so the number is recognised by its value: a round count of days, far beyond the column's other times.
0.30 is less than a day, and shows as 07:12. Only the times around it can tell that 00:30 was meant.
"""

import re
from collections import Counter
from collections.abc import Sequence

from vertisafe.io.vocabulary import AIRCRAFT
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices

_TIME_CELL = re.compile(r"([0-9]{1,9}):([0-5][0-9]):([0-5][0-9])")
_HOUR, _DAY = 3_600, 86_400
_ROUND_TIMES = range(_DAY, 3 * _DAY + 1, 6 * _HOUR)
"""24:00, 30:00 and so on are round as days too, but are more likely meant than 1 or 1.25."""
_HUNDREDTH = _DAY // 100
_AFTER_MIDNIGHT = {n * _HUNDREDTH: n * 60 for n in range(1, 60) if n not in (25, 50)}
"""What 0.01 to 0.59 hold, and what they may mean. 06:00 and 12:00 are too usual to doubt."""
_NEAR = 3 * _HOUR

_Times = dict[int, int]
"""The seconds of a column's time cells, by position."""


def doubt_typed_times(
    headers: Sequence[str], columns: Sequence[Sequence[str]], rows: Sequence[int], notices: Notices
) -> None:
    every = [_times(cells) for cells in columns]
    named = (
        cells for header, cells in zip(headers, columns, strict=True) if AIRCRAFT.rank(header) is not None
    )
    aircraft, paired = next(named, None), _paired(every)
    for header, cells, times in zip(headers, columns, every, strict=True):
        field = header.strip() or None
        if typed := _whole_days(times):
            days, read = f"{times[typed[0]] / _DAY:g}", cells[typed[0]].removesuffix(":00")
            message = (
                f"a time cell holds the number {days}, which counts days, so is read as {read}; "
                "type times with a colon, as in 08:15"
            )
            notices.doubt(Code.AMBIGUOUS_TIME, message, rows=[rows[at] for at in typed], field=field)
        elif typed := [
            at
            for at, time in times.items()
            if time in _AFTER_MIDNIGHT and (at in paired or _is_at_night(at, times, aircraft))
        ]:
            minute, read = f"{times[typed[0]] // _HUNDREDTH:02}", cells[typed[0]].removesuffix(":00")
            message = (
                f"is read as {read}, which is what a time cell makes of 0.{minute}; type 00:{minute} or "
                f"24:{minute} if that is meant, or else '{read} with the apostrophe"
            )
            notices.doubt(Code.AMBIGUOUS_TIME, message, rows=[rows[at] for at in typed], field=field)


def _times(cells: Sequence[str]) -> _Times:
    return {
        at: int(time[1]) * _HOUR + int(time[2]) * 60 + int(time[3])
        for at, cell in enumerate(cells)
        if (time := _TIME_CELL.fullmatch(cell))
    }


def _whole_days(times: _Times) -> list[int]:
    """The cells from 24:00 on that are days with two decimals, and far beyond the others."""
    last_sure = max((time for time in times.values() if time >= _DAY and time % _HUNDREDTH), default=0)
    return [at for at, time in times.items() if time > last_sure + _DAY and time not in _ROUND_TIMES]


def _is_at_night(at: int, times: _Times, aircraft: Sequence[str] | None) -> bool:
    """Whether a row next to this one is near the time after midnight, and none is near the time as read."""
    beside = [other for other in (at - 1, at + 1) if other in times]
    if aircraft:
        beside = [other for other in beside if aircraft[other] == aircraft[at]] or beside

    def has_neighbour(time: int) -> bool:
        gaps = ((times[other] - time) % _DAY for other in beside)
        return any(min(gap, _DAY - gap) <= _NEAR for gap in gaps)

    return has_neighbour(_AFTER_MIDNIGHT[times[at]]) and not has_neighbour(times[at])


def _paired(every: Sequence[_Times]) -> set[int]:
    """The rows such as 07:12 to 10:48, on a sheet whose other times are all multiples of five minutes."""
    odd = [(at, time) for times in every for at, time in times.items() if time % 300]
    if any(time not in _AFTER_MIDNIGHT for _, time in odd):
        return set()
    return {at for at, count in Counter(at for at, _ in set(odd)).items() if count > 1}
