"""A table whose columns a schema has found, and its cells as values."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io.tables.contents import Sample
from vertisafe.io.tables.decimals import settle_decimals
from vertisafe.io.tables.table import Table, distinct
from vertisafe.io.values import BadValue, Kind, Known
from vertisafe.model.codes import Code
from vertisafe.model.notices import KEPT, Notices

if TYPE_CHECKING:
    from vertisafe.io.tables.schema import Schema

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Values:
    """A column, parsed by its distinct texts."""

    distinct: list[Any]
    """None for an empty or a faulty text."""
    codes: NDArray[np.int64]
    """Per row, its position in `distinct`."""
    faulty: Mask
    """The rows that have an error."""

    def array(self, absent: int) -> NDArray[np.int64]:
        """Per row, of a kind whose values are whole numbers."""
        return np.array([absent if value is None else value for value in self.distinct], np.int64)[self.codes]


@dataclass(eq=False)
class Match:
    schema: "Schema"
    table: Table
    notices: Notices
    known: Known
    positions: dict[str, int]
    """The column of each field that the table has."""
    settled: set[str]
    """The fields whose column, or lack of one, the user has chosen."""
    dismissed: set[int]
    """The columns that the user says may be ignored."""
    decimal: str | None = None
    complete: bool = True
    """Whether the header gave all that the schema needs."""
    _cells: dict[int, pl.Series] = field(default_factory=dict, init=False)
    _samples: dict[int, Sample] = field(default_factory=dict, init=False)
    _numbers: dict[str, pl.Series] | None = field(default=None, init=False)

    def __contains__(self, field: str) -> bool:
        return field in self.positions

    def header(self, field: str) -> str:
        return self.table.headers[self.positions[field]].strip() if field in self else field

    def cells(self, position: int) -> pl.Series:
        """A column without the spaces around its cells."""
        if position not in self._cells:
            self._cells[position] = self.table.columns[position].str.strip_chars()
        return self._cells[position]

    def texts(self, field: str) -> pl.Series:
        """A field's cells, which are all empty if the table lacks it."""
        if field not in self:
            return pl.repeat("", len(self.table), eager=True)
        return self.cells(self.positions[field])

    def sample(self, position: int) -> Sample:
        if position not in self._samples:
            self._samples[position] = Sample(self.table.columns[position], self.known)
        return self._samples[position]

    def unread(self) -> list[int]:
        """The columns that are neither a field nor dismissed."""
        taken = {*self.positions.values(), *self.dismissed}
        return [position for position in range(len(self.table.headers)) if position not in taken]

    def take(self, positions: NDArray[np.integer]) -> None:
        """Keep only the rows at `positions`."""
        self.table = self.table.take(positions)
        self._cells, self._samples, self._numbers = {}, {}, None

    def know(self, known: Known) -> None:
        """Understand further cells by `known`, as when the table itself gave some ids."""
        self.known, self._samples = known, {}

    def kind(self, field: str) -> Kind[Any]:
        return self.schema.columns[field].kind_under(self.header(field), self.known)

    def values(self, field: str, counted: Mask | None = None) -> Values:
        """Parse a field, and report its faults. Rows that are not `counted` are taken as empty."""
        kind, column, written = self.kind(field), self.schema.columns[field], self.texts(field)
        texts = self._with_points()[field] if kind.numeric and field in self else written
        if counted is not None:
            texts = texts.zip_with(pl.Series(counted), pl.repeat("", len(texts), eager=True))
        spellings, codes = distinct(texts)
        values: list[Any] = [None] * len(spellings)
        faults: dict[int, BadValue] = {}
        doubts: dict[int, tuple[Code, str]] = {}
        for code, text in enumerate(spellings):
            try:
                if text:
                    values[code] = kind.parse(text)
                    if not doubts and (doubt := kind.doubt(text)):
                        doubts[code] = doubt
                elif column.required and not column.may_be_empty and field in self:
                    raise BadValue(Code.MISSING_VALUE, "is empty")
            except ValueError as error:
                faults[code] = error if isinstance(error, BadValue) else BadValue(kind.code, str(error))
        for code, doubt in doubts.items():
            self.notices.doubt(*doubt, row=int(self.table.rows[np.argmax(codes == code)]), field=field)
        faulty = np.isin(codes, list(faults)) & (True if counted is None else counted)
        for code, cause in list(faults.items())[:KEPT]:
            if len(at := np.flatnonzero((codes == code) & faulty)):
                self.notices.error(
                    cause.code, str(cause), rows=self.table.rows[at], field=field,
                    value=written[int(at[0])] or None, suggestion=cause.suggestion,
                )  # fmt: skip
        if len(faults) > KEPT:
            self.notices.count_more(self.table.rows[np.isin(codes, list(faults)[KEPT:])])
        return Values(values, codes, faulty)

    def rows(self, fields: Iterable[str] | None = None, counted: Mask | None = None) -> Iterator["Row"]:
        """Each `counted` row, with the values of `fields`, by default all. Faults are reported first."""
        fields = self.schema.columns if fields is None else fields
        columns = {field: self.values(field, counted) for field in fields if field in self}
        for position in range(len(self.table)) if counted is None else np.flatnonzero(counted).tolist():
            values = {field: column.distinct[column.codes[position]] for field, column in columns.items()}
            faulty = {field for field, column in columns.items() if column.faulty[position]}
            yield Row(self, position, values, faulty)

    def refuse(self, rows: Mask, code: Code, field: str, message: str) -> None:
        """The same error for the `field` of each of `rows`."""
        texts = self.texts(field)

        def add(position: int, row: int) -> None:
            self.notices.error(code, message, row=row, field=field, value=texts[position] or None)

        self.table.report(rows, self.notices, add)

    def _with_points(self) -> dict[str, pl.Series]:
        """The numeric fields, whose decimal mark is settled by them all together."""
        if self._numbers is None:
            numbers = {field: self.texts(field) for field in self.positions if self.kind(field).numeric}
            numbers, comma = settle_decimals(self.table, numbers, self.decimal, self.notices)
            self._numbers = {
                field: texts.str.replace(r"(^|[0-9]),([0-9]+)$", "${1}.${2}") if comma else texts
                for field, texts in numbers.items()
            }
        return self._numbers


@dataclass(eq=False)
class Row:
    """`row[field]` is the field's value, or None if its cell is empty or faulty, or the table lacks it."""

    match: Match
    position: int
    values: dict[str, Any]
    faulty: set[str]
    """The fields that have an error."""

    def __getitem__(self, field: str) -> Any:
        return self.values.get(field)

    @property
    def number(self) -> int:
        """Where the user finds it."""
        return int(self.match.table.rows[self.position])

    @property
    def ok(self) -> bool:
        return self.match.complete and not self.faulty

    def text(self, field: str) -> str:
        return str(self.match.texts(field)[self.position]) if field in self.match else ""

    def error(self, code: Code, field: str, message: str, suggestion: str | None = None) -> None:
        self.faulty.add(field)
        value = self.text(field) or None
        self.match.notices.error(
            code, message, row=self.number, field=field, value=value, suggestion=suggestion
        )
