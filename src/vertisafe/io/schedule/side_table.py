"""A table that goes with a schedule, and gives its times in the schedule's notation."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar

from vertisafe.io.options import ReadOptions
from vertisafe.io.tables.accounting import Concern, account
from vertisafe.io.tables.decimals import settle_decimals
from vertisafe.io.tables.headers import header_key
from vertisafe.io.tables.reader import read_table
from vertisafe.io.tables.table import Table
from vertisafe.io.text import source_name
from vertisafe.io.times.parsing import instant_doubt, parse_instant
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, Problem, nearest
from vertisafe.model.reading import ColumnAccount
from vertisafe.model.schedule import Schedule


class SideTable:
    """A subclass names its columns, and reads `rows` with `time`, `span` and `fault`."""

    name: str
    fields: tuple[str, ...]
    required: tuple[str, ...]
    times: tuple[str, ...]
    synonyms: ClassVar[Mapping[str, str]] = {}
    """By field, other header keys, which count if no column has the field's own name."""
    hint: str
    """Follows the complaint about a missing column."""

    def __init__(self, source: object, schedule: Schedule) -> None:
        self.source, self.schedule, self.problems = source, schedule, Notices(source_name(source))
        self.notation = replace(schedule.notation, decimal_mark=None)
        self.row = 0
        self.accounts: list[ColumnAccount] = []
        self.time_doubt: Problem | None = None
        self.ticks: dict[str, int] = {}

    def rows(
        self, options: ReadOptions, known: Iterable[str], concerns: Iterable[Concern], doubts: list[Problem]
    ) -> Iterator[dict[str, str]]:
        """Each row's cells by field, with "" for a missing column. `known` ids settle a code page."""
        problems, keys = self.problems, (*self.fields, *" ".join(self.synonyms.values()).split())
        problems.doubts = doubts
        table = read_table(
            self.unpack(self.source), problems,
            expected=keys, encoding=options.encoding, known=known, unpack=self.unpack,
        )  # fmt: skip
        if not table.headers and not len(table):
            return
        table = table.without_empty_rows()
        positions = self._find_columns(table)
        self.accounts.append(
            account(self.name, table, problems.file, positions, options.pairs, concerns, doubts)
        )
        texts = table.texts(positions)
        times = {name: texts[name] for name in self.times if name in texts}
        times, comma = settle_decimals(table, times, options.decimal, problems)
        for name, column in times.items():
            texts[name] = column.str.replace(r"([0-9]),([0-9]+)$", "${1}.${2}") if comma else column
        for row, *cells in zip(table.rows.tolist(), *(c.to_list() for c in texts.values()), strict=True):
            self.row = row
            yield defaultdict(str, zip(texts, cells, strict=True))
        if self.time_doubt:
            doubts.append(self.time_doubt)

    def unpack(self, data: Any) -> Any:
        """The rows of a document in a layout that only the subclass knows. Other data stays as it is."""
        return data

    def _find_columns(self, table: Table) -> dict[str, int]:
        keys, faults = [header_key(header) for header in table.headers], Notices(self.problems.file)
        wanted = {header_key(name): name for name in self.fields}
        for name, synonyms in self.synonyms.items():
            if header_key(name) not in keys:
                keys = [header_key(name) if key in synonyms.split() else key for key in keys]
        others = [header for header in table.headers if header_key(header) not in wanted]
        for key, name in wanted.items():
            if keys.count(key) > 1:
                faults.add(f"has {keys.count(key)} columns called {name}", row=table.header_row)
            elif name in self.required and key not in keys:
                message = f"has no column '{name}'; {self.hint}"
                faults.add(message, row=table.header_row, suggestion=nearest(name, others))
        faults.raise_if_any()
        return {name: keys.index(key) for key, name in wanted.items() if key in keys}

    def fault(self, field: str, message: str, value: str = "", suggestion: str | None = None) -> None:
        self.problems.add(message, row=self.row, field=field, value=value or None, suggestion=suggestion)

    def time(self, name: str, text: str, *, signed: bool = False) -> int:
        if text not in self.ticks:
            self.ticks[text] = parse_instant(text, self.notation, signed=signed)
            if not self.time_doubt and (doubt := instant_doubt(text, self.notation, self.schedule.departure)):
                self.time_doubt = replace(doubt, file=self.problems.file, row=self.row, field=name)
        return self.ticks[text]

    def span(self, cells: dict[str, str]) -> tuple[int, int] | None:
        times = []
        for name in ("start", "end"):
            try:
                times.append(self.time(name, cells[name]))
            except InputError as error:
                self.fault(name, error.problems[0].message, cells[name])
        if len(times) < 2:
            return None
        if times[1] <= times[0]:
            self.fault("end", f"must be after the start, {cells['start']}", cells["end"])
            return None
        return times[0], times[1]
