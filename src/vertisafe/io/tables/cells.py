"""Typed values as the text that a user saw. Times and dates take the forms that the time reader knows."""

import math
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

import numpy as np
import polars as pl

from vertisafe.model.problems import InputError

_MICROSECOND = timedelta(microseconds=1)
_EXCEL_ZERO = datetime(1899, 12, 31)


def clock_text(span: timedelta) -> str:
    seconds, fraction = divmod(abs(span) // _MICROSECOND, 1_000_000)
    text = f"{'-' * (span.days < 0)}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{text}.{fraction:06}" if fraction else text


def text_column(values: Iterable[object]) -> pl.Series:
    cells = list(values)
    if any(isinstance(cell, datetime) and cell.year <= 1900 for cell in cells):
        cells = _excel_times(cells)
    return strings([cell if type(cell) is str else _text(cell) for cell in cells])


def strings(cells: list[str]) -> pl.Series:
    try:
        return pl.Series(cells, dtype=pl.String)
    except UnicodeError:
        raise InputError("the table holds text that is not valid Unicode") from None


def _excel_times(cells: list[object]) -> list[object]:
    """Other readers hand Excel's 25:00 over as 01:00 on 1 January 1900."""
    early = [cell for cell in cells if isinstance(cell, datetime) and cell.year <= 1900 and not cell.tzinfo]
    first = min(early, default=None)
    if first is None or first < _EXCEL_ZERO - timedelta(days=1):
        return cells
    if first.year == 1900 and not any(isinstance(cell, time | timedelta) for cell in cells):
        return cells  # `strptime` puts bare clock times on that day too; as dates, both stay in order.
    zero = min(_EXCEL_ZERO, datetime(first.year, first.month, first.day))
    return [
        cell - zero if isinstance(cell, datetime) and cell.year <= 1900 and not cell.tzinfo else cell
        for cell in cells
    ]


def _text(value: object) -> str:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    elif isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item()
    if value is None or type(value).__name__ in ("NaTType", "NAType"):
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    if isinstance(value, datetime):
        return datetime.isoformat(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, time) and value.tzinfo is None:
        return clock_text(datetime.combine(date.min, value) - datetime.min)
    if isinstance(value, timedelta):
        return clock_text(value)
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return "; ".join(str(item).removesuffix(".0" * isinstance(item, float)) for item in value)
    return str(value)
