"""A table's columns by name, and its cells as values. A bad cell is a problem and reads as None."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import polars as pl

from vertisafe.io.table import Table
from vertisafe.io.tables import read_table
from vertisafe.io.text import source_name
from vertisafe.io.times import parse_number
from vertisafe.model.problems import Problem, Problems, nearest

T = TypeVar("T")
Spellings = Mapping[str, Sequence[str]]
"""For each column, the headers that mean it, best first."""
ROW = "#"


class Row:
    def __init__(self, columns: "Columns", cells: dict[str, Any]) -> None:
        self._columns, self._cells = columns, cells
        self.number: int = cells[ROW]

    def __getitem__(self, name: str) -> str:
        return str(self._cells.get(name, ""))

    def fault(self, name: str, message: str, suggestion: str | None = None) -> None:
        columns = self._columns
        field = columns.headers.get(name, name)
        columns.problems.add(
            message, file=columns.file, row=self.number, field=field, value=self[name], suggestion=suggestion
        )

    def get(self, name: str, parse: Callable[[str], T], *, required: bool = True) -> T | None:
        try:
            if text := self[name]:
                return parse(text)
            if required:
                raise ValueError("is empty")
        except ValueError as error:
            self.fault(name, str(error))
        return None

    def amount(self, name: str, parse: Callable[[str], T], *, required: bool = True) -> T | None:
        """`get` for a number, which may have a decimal comma."""

        def with_point(text: str) -> T:
            marks = ".," if self._columns.separator == ";" else ","
            if re.fullmatch(rf"[1-9][0-9]{{0,2}}[{marks}][0-9]{{3}}", text):
                raise ValueError("could have thousands or decimals; write no mark, or add a fourth decimal")
            return parse(text.replace(",", "."))

        return self.get(name, with_point, required=required)

    def place(self, lat: str, lon: str) -> tuple[float, float] | None:
        north = self.get(lat, lambda text: _degrees(text, 90))
        east = self.get(lon, lambda text: _degrees(text, 180))
        return None if north is None or east is None else (north, east)


class Columns:
    """Raises `InputError` if the table could not be read whole or lacks a required column."""

    def __init__(
        self, table: Table, file: str | None, problems: Problems, required: Spellings, optional: Spellings
    ) -> None:
        self.file, self.problems, self.separator = file, problems, table.separator
        self.headers: dict[str, str] = {}
        keys = [_key(header) for header in table.headers]
        wanted = set(map(_key, headers_of(required, optional)))
        spare = [header for header in table.headers if _key(header) not in wanted]
        found = {ROW: pl.Series(table.rows)}
        for name, spellings in {**required, **optional}.items():
            spelling = next((word for word in spellings if _key(word) in keys), None)
            if spelling is None:
                if name in required:
                    message = f"no column {' or '.join(map(repr, spellings[:3]))}"
                    near = nearest(spellings[0], spare)
                    problems.add(message, file=file, row=table.header_row, suggestion=near)
            elif keys.count(_key(spelling)) > 1:
                problems.add(f"two columns are called '{spelling}'", file=file, row=table.header_row)
            else:
                position = keys.index(_key(spelling))
                self.headers[name] = table.headers[position]
                found[name] = table.columns[position].str.strip_chars()
        problems.raise_if_any()
        self.frame = pl.DataFrame(found)

    def rows(self, where: pl.Expr | None = None) -> Iterator[Row]:
        frame = self.frame if where is None else self.frame.filter(where)
        return (Row(self, cells) for cells in frame.iter_rows(named=True))


def read_columns(
    source: Any, required: Spellings, optional: Spellings, doubts: list[Problem], **reading: Any
) -> Columns:
    file = source_name(source)
    problems = Problems(file)
    table = read_table(source, problems, doubts, expected=headers_of(required, optional), **reading)
    return Columns(table, file, problems, required, optional)


def exactly(names: str) -> Spellings:
    return {name: (name,) for name in names.split()}


def headers_of(*groups: Spellings) -> tuple[str, ...]:
    return tuple(word for group in groups for spellings in group.values() for word in spellings)


def _key(header: str) -> str:
    return re.sub(r"[\W_]+", "", header.casefold())


def _degrees(text: str, limit: int) -> float:
    # No coordinate reaches 1,000, so a comma can only be a decimal one.
    degrees = parse_number(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    if abs(degrees) > limit:
        raise ValueError(f"must be from -{limit} to {limit} degrees")
    return float(degrees)
