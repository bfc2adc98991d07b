"""A column of departure times, as ticks."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io.table import Table
from vertisafe.io.times import CLOCK, CLOCK_WITHOUT_COLON, parse_time
from vertisafe.model.problems import Problem, Problems
from vertisafe.model.time import DAY, HOUR, LONGEST, MINUTE, SECOND, Notation

UNREAD = -1


def read_departures(
    table: Table,
    texts: pl.Series,
    problems: Problems,
    doubts: list[Problem],
    *,
    zone: str | None = None,
    date_order: str | None = None,
    time_format: str | None = None,
    dates: pl.Series | None = None,
    decimal_comma: bool = False,
) -> tuple[NDArray[np.int64], Notation]:
    """Each row's ticks, or `UNREAD` where there is a problem, and the notation of the column."""
    is_clock = texts.str.contains(":", literal=True).to_numpy()
    ticks = np.full(len(texts), UNREAD, np.int64)
    if not is_clock.all():
        ticks = _minutes(texts)
    if is_clock.any():
        ticks = np.where(is_clock, _clock_times(texts), ticks)

    # What the fast paths leave is either bad or too close to a rounding tie for floats.
    left = np.flatnonzero(ticks == UNREAD)
    for position, text in zip(left.tolist(), texts.gather(left).to_list(), strict=True):
        try:
            ticks[position] = parse_time(text)
        except ValueError as error:
            problems.add(str(error), row=int(table.rows[position]), field="departure", value=text)

    read = ticks != UNREAD
    clock = 2 * np.count_nonzero(is_clock & read) > np.count_nonzero(read)
    odd, usual = ("minutes", "clock times") if clock else ("a clock time", "minutes")

    def mixed(position: int, row: int) -> None:
        message = f"is {odd}, but other departures are {usual}; use one notation"
        problems.add(message, row=row, field="departure", value=texts[position])

    table.report(read & (is_clock != clock), problems, mixed)
    if clock and ticks.max() < DAY:
        wraps = np.flatnonzero((ticks[:-1] >= 20 * HOUR) & (ticks[1:] < 4 * HOUR))
        if len(wraps):
            after = int(wraps[0]) + 1
            message = (
                f"{texts[after]} follows {texts[after - 1]} and is read as earlier on the same day; "
                f"if it is past midnight, write {Notation('clock').format(ticks[after] + DAY)}"
            )
            doubts.append(Problem(message, problems.file, int(table.rows[after]), "departure"))
    return ticks, Notation("clock" if clock else "minutes")


def _minutes(texts: pl.Series) -> NDArray[np.int64]:
    minutes = texts.cast(pl.Float64, strict=False).to_numpy()
    plain = ~texts.str.contains(f"{CLOCK_WITHOUT_COLON}|^-").to_numpy()
    return _rounded(np.where(plain, minutes, np.nan), MINUTE)


def _clock_times(texts: pl.Series) -> NDArray[np.int64]:
    parts = texts.str.split_exact(":", 2).struct.unnest()
    hours, minutes, seconds = (part.cast(pl.Float64, strict=False).fill_null(0).to_numpy() for part in parts)
    valid = texts.str.contains(CLOCK).to_numpy()
    whole = (
        np.where(valid, hours, 0).astype(np.int64) * HOUR
        + np.where(valid, minutes, 0).astype(np.int64) * MINUTE
    )
    rest = _rounded(np.where(valid, seconds, np.nan), SECOND)
    return np.where((rest != UNREAD) & (whole + rest <= LONGEST), whole + rest, UNREAD)


def _rounded(amounts: NDArray[np.float64], unit: int) -> NDArray[np.int64]:
    """Ticks where floats are sure to round as the decimal digits would, else `UNREAD`."""
    with np.errstate(invalid="ignore", over="ignore"):
        scaled = amounts * unit
        ticks = np.rint(scaled)
        # Parsing and scaling are each off by at most 2**-53 of the value.
        sure = (np.abs(scaled - ticks) < 0.5 - scaled * 2.0**-51) & (ticks >= 0) & (ticks <= LONGEST)
    return np.where(sure, ticks, UNREAD).astype(np.int64)
