"""A schedule's notation, in a form that the page's script can follow without knowing time zones."""

from bisect import bisect_left
from typing import Any

from vertisafe.model.time import DAY, HOUR, MINUTE, SECOND, UNITS, Notation


def notation_data(notation: Notation, end: int) -> dict[str, Any]:
    unit = notation.time_format if notation.time_format in UNITS else "minutes"
    return {
        "numeric": notation.kind == "minutes",
        "unit": UNITS[unit],
        "unitName": unit,
        "mark": notation.decimal_mark,
        "hhmm": notation.time_format == "hhmm",
        "twelve": notation.twelve_hour,
        "days": _days(notation, end) if notation.kind != "minutes" and notation.origin else None,
    }


def _days(notation: Notation, end: int) -> list[tuple[int, int, str, str]]:
    """Each stretch with one date and offset: its start, its clock minus ticks, and the text around that."""
    clock = Notation("clock", twelve_hour=notation.twelve_hour)

    def spelling(tick: int) -> tuple[int, str, str]:
        moment = notation.moment(tick)
        wall = moment.hour * HOUR + moment.minute * MINUTE + moment.second * SECOND + moment.microsecond
        before, _, after = notation.format(tick).partition(clock.format(wall))
        return wall - tick, before, after

    days, start = [], 0
    while start <= end:
        now = spelling(start)
        days.append((start, *now))
        rest = range(start, DAY - now[0])
        if spelling(rest[-1]) == now:
            start = rest.stop
        else:  # The clocks change on this day.
            start += bisect_left(rest, True, key=lambda tick: spelling(tick) != days[-1][1:])
    return days
