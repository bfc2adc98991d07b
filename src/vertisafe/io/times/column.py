"""Columns of times without dates, and the faults found in cells."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io.tables.table import Table, distinct
from vertisafe.io.times.dates import code_of
from vertisafe.io.times.parsing import CLOCK, CLOCK_WITHOUT_COLON
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.time import HOUR, LONGEST, MINUTE, SECOND, UNITS

UNREAD = -1

Ticks = NDArray[np.int64]
Mask = NDArray[np.bool_]
_Why = str | ValueError
_Item = TypeVar("_Item")
_Value = TypeVar("_Value")


class Cells:
    """A column of times, of which each row is refused at most once."""

    def __init__(self, table: Table, texts: pl.Series, notices: Notices, field: str) -> None:
        self.table, self.texts, self.notices, self.field = table, texts, notices, field
        self.good = np.ones(len(texts), np.bool_)

    def refuse(self, rows: Mask, why: _Why | Callable[[int], _Why], dates: pl.Series | None = None) -> None:
        """Refuse `rows`, for a reason or a function of the position that gives one.

        `dates` is shown as the faulty value where it is not empty.
        """

        def add(position: int, row: int) -> None:
            reason = why(position) if callable(why) else why
            day = "" if dates is None else dates[position]
            self.notices.error(
                code_of(reason), str(reason), row=row, field="date" if day else self.field,
                value=day or self.texts[position],
            )  # fmt: skip

        self.table.report(rows & self.good, self.notices, add)
        self.good &= ~rows

    def doubt(self, position: int, message: str, code: Code = Code.AMBIGUOUS_TIME) -> None:
        self.notices.doubt(code, message, row=self.row(position), field=self.field)

    def row(self, position: int) -> int:
        return int(self.table.rows[position])

    def parse(
        self, texts: pl.Series, rows: Mask, parser: Callable[[str], _Value], dates: pl.Series | None = None
    ) -> tuple[list[_Value | None], Ticks]:
        """Parse each distinct text in `rows` once: the values, and each row's position among them.

        Rows that are left out or refused point at a None.
        """
        rows = rows & self.good
        codes = np.full(len(texts), -1, np.int64)
        if not rows.any():
            return [None], codes
        spellings, codes[rows] = distinct(texts.filter(rows))
        return self.apply(spellings, codes, parser, dates), codes

    def apply(
        self,
        items: Sequence[_Item | None],
        codes: Ticks,
        function: Callable[[_Item], _Value],
        dates: pl.Series | None = None,
    ) -> list[_Value | None]:
        """`function` of each item and a last None. A `ValueError` refuses the rows with that item's code."""
        values: list[_Value | None] = [None] * (len(items) + 1)
        faults = {}
        for code, item in enumerate(items):
            try:
                values[code] = None if item is None else function(item)
            except ValueError as error:
                faults[code] = error
        if faults:
            self.refuse(np.isin(codes, list(faults)), lambda position: faults[int(codes[position])], dates)
        return values

    def fill(self, ticks: Ticks, texts: pl.Series, rows: Mask, parser: Callable[[str], int]) -> None:
        """Parse the `rows` that the fast paths left: rare spellings, faults, and near ties in rounding."""
        left = rows & (ticks == UNREAD)
        if left.any():
            ticks[left] = spread(*self.parse(texts, left, parser))[left]


def spread(values: list[int | None], codes: Ticks) -> Ticks:
    """Each row's value, with 0 for None."""
    return np.array([value or 0 for value in values], np.int64)[codes]


def matches(texts: pl.Series, pattern: str) -> Mask:
    return texts.str.contains(pattern).to_numpy()


def quick_numbers(texts: pl.Series, time_format: str | None, comma: bool) -> Ticks:
    """The ticks of plain numbers, and `UNREAD` for all else."""
    unit = UNITS.get(time_format or "minutes")
    if unit is None:
        return np.full(len(texts), UNREAD, np.int64)
    pointed = texts.str.replace(",", ".", literal=True) if comma else texts
    amounts = pointed.cast(pl.Float64, strict=False).to_numpy()
    odd = matches(texts, "^-" if time_format else f"{CLOCK_WITHOUT_COLON}|^-")
    return _rounded(np.where(odd, np.nan, amounts), unit)


def quick_clocks(texts: pl.Series) -> Ticks:
    """The ticks of 24-hour clock times, and `UNREAD` for all else."""
    valid = matches(texts, CLOCK.replace("[.,]", "[.]"))
    if not valid.any():
        return np.full(len(texts), UNREAD, np.int64)
    parts = texts.str.split_exact(":", 2).struct.unnest()
    hours, minutes, seconds = (part.cast(pl.Float64, strict=False).fill_null(0).to_numpy() for part in parts)
    whole = (
        np.where(valid, hours, 0).astype(np.int64) * HOUR
        + np.where(valid, minutes, 0).astype(np.int64) * MINUTE
    )
    rest = _rounded(np.where(valid, seconds, np.nan), SECOND)
    return np.where((rest != UNREAD) & (whole + rest <= LONGEST), whole + rest, UNREAD)


def _rounded(amounts: NDArray[np.float64], unit: int) -> Ticks:
    """Ticks where floats are sure to round as the decimal digits would, else `UNREAD`."""
    with np.errstate(invalid="ignore", over="ignore"):
        scaled = amounts * unit
        ticks = np.rint(scaled)
        # Parsing and scaling are each off by at most 2**-53 of the value.
        sure = (np.abs(scaled - ticks) < 0.5 - scaled * 2.0**-51) & (ticks >= 0) & (ticks <= LONGEST)
    return np.where(sure, ticks, UNREAD).astype(np.int64)
