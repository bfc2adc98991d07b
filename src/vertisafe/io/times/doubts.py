"""Columns in which every cell can be read, but the whole looks as if something else was meant."""

import numpy as np

from vertisafe.io.times.column import Cells, Ticks, matches
from vertisafe.io.times.parsing import TIME_FORMATS, in_format
from vertisafe.io.vocabulary import header_unit
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.time import DAY, HOUR, MINUTE, UNITS, Notation

_SERIALS = (36_526, 73_051)  # The years 2000 to 2099.
_LATE_START = 100_000  # Minutes; about ten weeks.
_DAY_IN_SECONDS = 86_400


def check_unit(
    header: str, notation: Notation, row: int | None, notices: Notices, field: str = "departure"
) -> None:
    """Refuse to take bare numbers for minutes under a header that says they are not."""
    if notation.kind == "minutes" and notation.time_format is None and (unit := header_unit(header)):
        remedy = f"give {in_format(unit)}" if unit in TIME_FORMATS else "convert them"
        message = f"the header says {unit}, but bare numbers are minutes; {remedy}"
        message += f", or {in_format('minutes')} if it is wrong"
        fixes = [in_format(unit)] if unit in TIME_FORMATS else []
        notices.error(Code.AMBIGUOUS_UNIT, message, row=row, field=field, value=header, fixes=fixes)


def check_clocks(cells: Cells, ticks: Ticks, dates: Ticks | None = None) -> None:
    """Warn of clock times that seem to wrap past midnight, while their `dates`, if any, stay the same."""
    if ticks.max() >= DAY:
        return
    _check_afternoon(cells, ticks)
    late, early = ticks >= 20 * HOUR, ticks < 4 * HOUR
    same_day = np.ones(len(ticks) - 1, np.bool_) if dates is None else dates[:-1] == dates[1:]
    wraps = np.flatnonzero(late[:-1] & early[1:] & same_day)
    if len(wraps):
        before, after = int(wraps[0]), int(wraps[0]) + 1
    elif same_day.all() and late.any() and early.any() and np.diff(np.sort(ticks)).max() >= 12 * HOUR:
        # A night's flights in another order leave the middle of the day empty.
        before, after = int(ticks.argmax()), int(ticks.argmin())
    else:
        return
    remedy = Notation("clock").format(ticks[after] + DAY) if dates is None else "the next day's date"
    cells.doubt(
        after,
        f"{cells.texts[after]} is read as earlier than {cells.texts[before]}, on the same day; "
        f"if it is past midnight, write {remedy}",
    )


def _check_afternoon(cells: Cells, ticks: Ticks) -> None:
    """As in 12:40, 1:05. Every run of rows in the small hours would, as PM, follow the row above."""
    small = (ticks >= HOUR) & (ticks < 6 * HOUR)
    starts = np.flatnonzero(small[1:] & ~small[:-1]) + 1
    if not len(starts) or ticks.min() < HOUR or small[0]:
        return
    gaps, first = ticks[starts] + 12 * HOUR - ticks[starts - 1], int(starts[0])
    if ((gaps >= 0) & (gaps <= 3 * HOUR)).all() and "m" not in cells.texts[first].lower():
        night, noon = (Notation("clock").format(ticks[first] + later) for later in (0, 12 * HOUR))
        cells.doubt(
            first,
            f"{cells.texts[first]} is read as at night, but follows {cells.texts[first - 1]}; "
            f"write {noon} for the afternoon, or else {night} AM",
        )


def _in_quarter_hours(ticks: Ticks) -> bool:
    """Whether the numbers, as hours, fall on multiples of five minutes, not only on halves: 8.25."""
    twelfths = ticks / MINUTE * 12
    on_five_minutes = np.abs(twelfths - twelfths.round()) < 0.05
    return bool(on_five_minutes.all() and (twelfths.round() % 6).any() and len(np.unique(ticks)) >= 4)


def check_minutes(cells: Cells, ticks: Ticks) -> None:
    """Warn of bare numbers that may not be minutes. They are valid minutes, so none is refused."""
    top = int(np.where(cells.good, ticks, -1).argmax())
    ticks, texts = ticks[cells.good], cells.texts.filter(cells.good)
    low, high = ticks.min() / MINUTE, ticks.max() / MINUTE
    whole = not (ticks % MINUTE).any()

    def doubt(look: str, option: str) -> None:
        cells.doubt(
            top,
            f"{cells.texts[top]} is read as minutes, but the {cells.field}s look like {look}; "
            f"give {in_format(option)} if they are, or {in_format('minutes')}",
            Code.AMBIGUOUS_UNIT,
        )

    if whole and high < 3000 and (ticks // MINUTE % 100 < 60).all():
        values = np.unique(ticks[ticks >= 100 * MINUTE] // MINUTE)
        hours = len(np.unique(values // 100))
        # Three in five whole minutes pass for HHMM, so a few small ones prove nothing.
        if hours >= 2 and (low >= 400 or (len(values) >= 8 and (values % 100).any())):
            doubt("clock times without a colon", "hhmm")
    elif high < 3 and matches(texts, "[.,][0-9]{3}").any():
        as_days = ticks * (DAY // MINUTE)
        if high < 1 or (np.abs((as_days + MINUTE // 2) % MINUTE - MINUTE // 2) < MINUTE // 10).all():
            doubt("a spreadsheet's fractions of a day", "days")
    elif not whole and _SERIALS[0] <= low <= high < min(_SERIALS[1], low + 400):
        doubt("a spreadsheet's serial dates", "days")
    elif high < 25 and len(ticks) >= 3 and not whole and matches(texts, "[.,][0-5][0-9]$").all():
        doubt("clock times with a point", "clock")
    elif low >= 4 and low + 6 <= high <= 24 and _in_quarter_hours(ticks):
        doubt("hours of the day", "hours")
    elif low >= _LATE_START:
        cells.doubt(
            top,
            f"the first {cells.field} is read as minutes, which is {ticks.min() // DAY:,} days after time 0; "
            f"give {in_format('seconds')} or milliseconds, convert other units, "
            f"or give {in_format('minutes')}",
            Code.AMBIGUOUS_UNIT,
        )
    elif _spread_like_seconds(ticks):
        unit = "seconds" if high < 14 * _DAY_IN_SECONDS else "milliseconds"
        span = Notation("clock").format(round(high * UNITS[unit] / MINUTE) * MINUTE)
        doubt(f"{unit}: they run to day {ticks.max() // DAY + 1:,}, or in {unit} to {span}", unit)


def _spread_like_seconds(ticks: Ticks) -> bool:
    """Whether departures lie as a short schedule in a finer unit would, and a long one in minutes not."""
    days = ticks.max() / DAY
    if days < 3:
        return False
    a_day = len(ticks) / days
    sparse = a_day < 2 or (days > 366 and a_day < 20)
    late_start = ticks.min() > max(3 * DAY, 10 * np.ptp(ticks) // len(ticks))
    ends_with_the_day = 0.9 < ticks.max() / MINUTE / _DAY_IN_SECONDS <= 1
    whole_minutes = days > 7 and not (ticks % HOUR).any() and len(np.unique(np.diff(np.unique(ticks)))) > 2
    return bool(sparse or late_start or ends_with_the_day or whole_minutes) and not _rests_at_night(ticks)


def _rests_at_night(ticks: Ticks) -> bool:
    """Whether the same hours are empty on too many days for chance, which shows that these are minutes."""
    if not (ticks % (5 * HOUR)).any():  # Round times in seconds fall on few times of day too.
        return False
    times = np.unique(ticks % DAY)
    busy = 1 - np.diff(times, append=times[0] + DAY).max() / DAY
    days = len(np.unique(ticks // DAY))
    return bool(busy < 0.85 and days * busy ** (days - 1) < 0.01)
