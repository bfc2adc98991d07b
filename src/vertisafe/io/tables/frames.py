"""Frames, lists of dicts and typed values, as the text that a user saw. It needs no pandas or pyarrow."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import polars as pl

from vertisafe.io import limits
from vertisafe.io.tables.table import Table
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import refusal

_MICROSECOND = timedelta(microseconds=1)
_EXCEL_ZERO = datetime(1899, 12, 31)


def from_records(records: Iterable[object], notices: Notices) -> Table:
    if isinstance(records, Sequence):
        limits.check_shape(len(records), 1, notices.file)
    kept: list[Mapping[object, object]] = []
    rows = []
    for row, record in enumerate(records, 1):
        if row > limits.MOST_ROWS:
            limits.check(row, limits.MOST_ROWS, "rows", notices.file)
        if isinstance(record, Mapping):
            kept.append(record)
            rows.append(row)
        else:
            notices.error(Code.BAD_ROW, f"a row must be a dict, not {type(record).__name__}", row=row)
    keys = dict.fromkeys(key for record in kept for key in record)
    limits.check_shape(len(kept), len(keys), notices.file)
    columns = tuple(text_column(record.get(key) for record in kept) for key in keys)
    return Table(tuple(text_column(keys)), columns, np.array(rows, np.int64)).without_empty_rows()


def from_polars(frame: pl.DataFrame, file: str | None) -> Table:
    limits.check_shape(*frame.shape, file)
    try:
        columns = tuple(map(_as_text, frame))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OverflowError) as error:
        raise refusal(
            Code.BAD_FORMAT, f"a column cannot be read: {str(error).splitlines()[0]}", file
        ) from None
    return Table(tuple(frame.columns), columns, np.arange(1, frame.height + 1)).without_empty_rows()


def from_pandas(frame: Any, file: str | None) -> Table:
    limits.check_shape(len(frame), len(frame.columns), file)
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    columns = tuple(_pandas_text(column) for _, column in frame.items())
    return Table(tuple(map(str, frame.columns)), columns, np.arange(1, len(frame) + 1)).without_empty_rows()


def _pandas_text(column: Any) -> pl.Series:
    kind = column.dtype.kind if isinstance(column.dtype, np.dtype) else "O"
    if kind in "iuf":
        return _as_text(pl.Series(column.to_numpy()))
    if kind == "O" and np.asarray(column).dtype == np.float32:  # Cell by cell, 0.1 would gain digits.
        return _as_text(pl.Series(np.asarray(column)))
    if kind in "mM":
        return _as_text(pl.Series(column.dt.round("us").to_numpy().astype(f"{kind}8[us]")))
    return text_column(None if empty else cell for cell, empty in zip(column, column.isna(), strict=True))


def _as_text(column: pl.Series) -> pl.Series:
    kind = column.dtype
    if kind.is_float():
        text = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    elif kind.is_numeric() or kind in (pl.String, pl.Categorical, pl.Enum, pl.Boolean, pl.Date, pl.Null):
        text = column.cast(pl.String)
    elif isinstance(kind, pl.Datetime) and not (column.dt.year() <= 1900).any():
        offset = "%:z" if kind.time_zone else ""
        if kind.time_unit == "ns":  # Polars panics if asked to round to less than the unit.
            column = column.dt.round("1us")
        text = column.dt.to_string(f"%Y-%m-%dT%H:%M:%S%.6f{offset}")
        text = text.str.replace(".000000", "", literal=True)
    else:
        return text_column(column.to_list())
    return text.fill_null("")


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
        raise refusal(Code.ENCODING, "the table holds text that is not valid Unicode") from None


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
