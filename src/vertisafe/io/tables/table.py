"""A table of text cells: what every tabular source becomes before it is given a meaning."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol, overload

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.model.notices import KEPT, Notices


@dataclass(frozen=True, eq=False)
class SheetPlace:
    """Where in an XLSX workbook a table stands, so that changes can be written into a copy."""

    data: bytes = field(repr=False)
    file: str
    name: str
    headers: tuple[str, ...]
    columns: tuple[int, ...]
    """The number of each header's column, from 1."""


@dataclass(frozen=True, eq=False)
class Table:
    headers: tuple[str, ...]
    columns: tuple[pl.Series, ...]
    """Text, with "" for an empty cell."""
    rows: NDArray[np.int64]
    """Where the user finds each row: its line in a file, else its position from 1."""
    header_row: int | None = None
    separator: str | None = None
    """Between the cells of a text file; None where cells have types."""
    other_sheets: tuple[str, ...] = ()
    sheet: SheetPlace | None = None
    titles: tuple[str, ...] = ()
    """The rows above the header, each as one text."""

    def __len__(self) -> int:
        return len(self.rows)

    def texts(self, positions: Mapping[str, int]) -> dict[str, pl.Series]:
        """Each field's column, without the spaces around its cells."""
        return {field: self.columns[position].str.strip_chars() for field, position in positions.items()}

    def take(self, positions: NDArray[np.integer]) -> "Table":
        columns = tuple(column.gather(positions) for column in self.columns)
        return replace(self, columns=columns, rows=self.rows[positions])

    def without_empty_rows(self) -> "Table":
        empty = np.ones(len(self), np.bool_)
        for column in self.columns:
            empty &= (column.str.strip_chars_start() == "").to_numpy()
            if not empty.any():
                return self
        return self.take(np.flatnonzero(~empty))

    def report(self, bad: NDArray[np.bool_], notices: Notices, add: Callable[[int, int], None]) -> None:
        """Call `add(position, row)` for the first bad rows, and count the others with the last of them."""
        positions = np.flatnonzero(bad)
        for position in positions[:KEPT]:
            add(int(position), int(self.rows[position]))
        if len(positions) > KEPT:
            notices.count_more(self.rows[positions[KEPT:]])


class Wanted(Protocol):
    """The table that is looked for among a workbook's sheets."""

    name: str

    def fits(self, table: Table) -> bool: ...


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
