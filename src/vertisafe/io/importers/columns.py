"""A table's columns by name, and its cells as values. A bad cell is a problem and reads as None."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import polars as pl

from vertisafe.io.importers.coordinates import parse_degrees
from vertisafe.io.importers.settings import ImportSettings
from vertisafe.io.tables.accounting import Concern, account
from vertisafe.io.tables.headers import dismissed_columns, header_key
from vertisafe.io.tables.reader import read_table
from vertisafe.io.tables.table import Table
from vertisafe.io.text import source_name
from vertisafe.model.notices import Notices
from vertisafe.model.problems import Problem, nearest

T = TypeVar("T")
Spellings = Mapping[str, Sequence[str]]
"""For each column, the headers that mean it, best first."""
ROW = "#"


@dataclass
class ImportJob:
    """One run of an importer: its settings, and what it has to tell about its source."""

    settings: ImportSettings
    notices: Notices
    caveats: list[str] = field(default_factory=list)
    """What can change a verdict, and so stays with the network."""

    def read(self, source: Any, required: Spellings, optional: Spellings) -> "SourceTable":
        problems, expected = Notices(source_name(source)), headers_of(required, optional)
        problems.doubts = self.notices.doubts
        table = read_table(source, problems, expected=expected, encoding=self.settings.encoding)
        dismissed = dismissed_columns(self.settings.columns, table.headers)
        return SourceTable(self, table, problems.file, problems, required, optional, dismissed)


class SourceRow:
    def __init__(self, table: "SourceTable", cells: dict[str, Any]) -> None:
        self._table, self._cells = table, cells
        self.number: int = cells[ROW]

    def __getitem__(self, name: str) -> str:
        return str(self._cells.get(name, ""))

    def fault(self, name: str, message: str, suggestion: str | None = None) -> None:
        table = self._table
        header = table.headers.get(name, name)
        table.problems.add(
            message, file=table.file, row=self.number, field=header, value=self[name], suggestion=suggestion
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
            marks = ".," if self._table.table.separator == ";" else ","
            if re.fullmatch(rf"[1-9][0-9]{{0,2}}[{marks}][0-9]{{3}}", text):
                raise ValueError("could have thousands or decimals; write no mark, or add a fourth decimal")
            return parse(text.replace(",", "."))

        return self.get(name, with_point, required=required)

    def place(self, lat: str, lon: str) -> tuple[float, float] | None:
        north = self.get(lat, lambda text: parse_degrees(text, "lat"))
        east = self.get(lon, lambda text: parse_degrees(text, "lon"))
        return None if north is None or east is None else (north, east)


class SourceTable:
    """Raises `InputError` if the table could not be read whole or lacks a required column.

    `mapped` has the positions that the user gives fields, and is None where a command maps no columns.
    """

    def __init__(
        self,
        job: ImportJob,
        table: Table,
        file: str | None,
        problems: Notices,
        required: Spellings,
        optional: Spellings,
        dismissed: Iterable[int] = (),
        mapped: Mapping[str, int | None] | None = None,
    ) -> None:
        self.job, self.table, self.file, self.problems = job, table, file, problems
        self.positions: dict[str, int] = {}
        taken = {*(mapped or {}).values(), *dismissed}
        keys = ["" if n in taken else header_key(header) for n, header in enumerate(table.headers)]
        wanted = set(map(header_key, headers_of(required, optional)))
        spare = [header for header in table.headers if header_key(header) not in wanted]
        for name, spellings in {**required, **optional}.items():
            if mapped and name in mapped:
                position = mapped[name]
            elif spelling := next((word for word in spellings if header_key(word) in keys), None):
                position = keys.index(header_key(spelling))
                if keys.count(keys[position]) > 1:
                    problems.add(f"two columns are called '{spelling}'", file=file, row=table.header_row)
            else:
                position = None
            if position is not None:
                self.positions[name] = position
            elif name in required:
                advice = "" if mapped is None else f"; name it with --column {name}=HEADER"
                message = f"no column {' or '.join(map(repr, spellings[:3]))}{advice}. {headers_found(table)}"
                problems.add(message, file=file, row=table.header_row, suggestion=nearest(name, spare))
        problems.raise_if_any()
        self.headers = {name: table.headers[position] for name, position in self.positions.items()}
        cells = {name: table.columns[position].str.strip_chars() for name, position in self.positions.items()}
        self.frame = pl.DataFrame({ROW: pl.Series(table.rows), **cells})

    def account(self, name: str, concerns: Iterable[Concern], unused: Iterable[str] = ()) -> None:
        """Record what became of each column. The fields in `unused` were found, but count as ignored."""
        used, job = {key: n for key, n in self.positions.items() if key not in unused}, self.job
        job.notices.accounts.append(
            account(name, self.table, self.file, used, job.settings.columns, concerns, job.notices.doubts)
        )

    def doubt(self, message: str, row: int | None = None) -> None:
        self.job.notices.doubts.append(Problem(message, self.file, row))

    def rows(self, where: pl.Expr | None = None) -> Iterator[SourceRow]:
        frame = self.frame if where is None else self.frame.filter(where)
        return (SourceRow(self, cells) for cells in frame.iter_rows(named=True))


def exactly(names: str) -> Spellings:
    return {name: (name,) for name in names.split()}


def headers_of(*groups: Spellings) -> tuple[str, ...]:
    return tuple(word for group in groups for spellings in group.values() for word in spellings)


def headers_found(table: Table) -> str:
    headers = [header.strip()[:40] for header in table.headers if header.strip()]
    return f"The headers are: {', '.join(headers[:40])}{', ...' if len(headers) > 40 else ''}"
