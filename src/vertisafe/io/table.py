"""A table of text cells: what every tabular source becomes before it is given a meaning."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.model.problems import InputError, Problems


@dataclass(frozen=True, eq=False)
class Table:
    headers: tuple[str, ...]
    columns: tuple[pl.Series, ...]
    """Text, with "" for an empty cell."""
    rows: NDArray[np.int64]
    """Where the user finds each row: its line in a file, else its position from 1."""
    header_row: int | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def report(self, bad: NDArray[np.bool_], problems: Problems, add: Callable[[int, int], None]) -> None:
        """Call `add(position, row)` for each bad row while problems are kept, and count the others."""
        positions = np.flatnonzero(bad)
        for done, position in enumerate(positions):
            if problems.full:
                problems.total += len(positions) - done
                break
            add(int(position), int(self.rows[position]))


class TextColumn(Sequence[str]):
    """A column as a sequence, without a Python string for each of a million rows."""

    def __init__(self, column: pl.Series) -> None:
        self._column = column

    def __len__(self) -> int:
        return len(self._column)

    def __iter__(self) -> Iterator[str]:
        return iter(self._column)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[str]: ...
    def __getitem__(self, index: int | slice) -> str | Sequence[str]:
        return TextColumn(self._column[index]) if isinstance(index, slice) else str(self._column[int(index)])


def distinct(column: pl.Series) -> tuple[list[str], NDArray[np.int64]]:
    """The different texts of a column in order of appearance, and each row's position among them."""
    texts = column.unique(maintain_order=True)
    return texts.to_list(), column.cast(pl.Enum(texts)).to_physical().to_numpy().astype(np.int64)


def from_records(records: Iterable[object], problems: Problems) -> Table:
    kept: list[Mapping[object, object]] = []
    rows = []
    for row, record in enumerate(records, 1):
        if isinstance(record, Mapping):
            kept.append(record)
            rows.append(row)
        else:
            problems.add(f"a row must be a dict, not {type(record).__name__}", row=row)
    keys = dict.fromkeys(key for record in kept for key in record)
    columns = tuple(_column(record.get(key) for record in kept) for key in keys)
    return Table(tuple(map(str, keys)), columns, np.array(rows, np.int64))


def from_frame(frame: pl.DataFrame) -> Table:
    return Table(tuple(frame.columns), tuple(map(_as_text, frame)), np.arange(1, frame.height + 1))


def _as_text(column: pl.Series) -> pl.Series:
    if column.dtype.is_float():
        column = column.fill_nan(None)
    if column.dtype.is_numeric() or column.dtype in (pl.String, pl.Categorical, pl.Enum):
        return column.cast(pl.String).fill_null("")
    return _column(column.to_list())


def _column(values: Iterable[object]) -> pl.Series:
    cells = ["" if v is None or (isinstance(v, float) and math.isnan(v)) else str(v) for v in values]
    try:
        return pl.Series(cells, dtype=pl.String)
    except UnicodeError:
        raise InputError("the table holds text that is not valid Unicode") from None
