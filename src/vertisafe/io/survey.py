"""Which table each sheet of a workbook, or each file in a folder, holds: by its name, or by its headers."""

import hashlib
import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vertisafe.io import vocabulary as terms
from vertisafe.io.network.schemas import SCHEMAS, setting_called
from vertisafe.io.network.sources import table_files
from vertisafe.io.schedule.columns import REQUESTS, SCHEDULE
from vertisafe.io.schedule.events import EVENTS
from vertisafe.io.schedule.fleet import FLEET
from vertisafe.io.schedule.outages import OUTAGES
from vertisafe.io.schedule.shutdowns import SHUTDOWNS
from vertisafe.io.tables.frames import strings
from vertisafe.io.tables.headers import SEARCHED_ROWS, header_position, header_score, table_called
from vertisafe.io.tables.reader import read_table_bytes
from vertisafe.io.tables.schema import Schema
from vertisafe.io.tables.table import Table
from vertisafe.io.tables.workbooks.notes import Notes
from vertisafe.io.tables.workbooks.sheets import Workbook, open_workbook
from vertisafe.io.text import SheetOf, is_workbook, read_bytes
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, nearest, refusal
from vertisafe.model.spelling import Fix

NETWORK: Mapping[str, Schema] = SCHEMAS
FLIGHTS = {schema.name: schema for schema in (SCHEDULE, REQUESTS)}
SIDE = {schema.name: schema for schema in (OUTAGES, SHUTDOWNS, FLEET, EVENTS)}
"""Each is read by the keyword of its name. A schema added here makes its sheet part of the day."""
ONLY_BY_NAME = (SHUTDOWNS.name, FLEET.name)
"""Opening hours and rosters have the same headers. A sheet of such a name may also be the user's own."""
TABLES = {**NETWORK, **FLIGHTS, **SIDE}

SheetPairs = Mapping[str, str] | Iterable[str]
_Rows = Sequence[Sequence[str]]
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_HEAD_ROWS = 500
_HEAD_BYTES = 2**16
_MOST_BYTES = 2**24
"""A larger file that is not text is known by its name alone."""
_SETTING = re.compile(r"(?=.*[0-9/]).{1,32}|UTC")
_RESULTS = (
    "Verdict",
    "Overloads",
    "Closures",
    "Closure times",
    "Orders",
    "Playbook",
    "Cancellations",
    "By aircraft",
)
"""The sheets of a result, which always has the first."""


class SheetNames:
    """What the user says of sheets: `links=Sectors`, or `ignore=Last week`."""

    def __init__(self, sheets: SheetPairs | None, tables: Collection[str] = TABLES) -> None:
        if isinstance(sheets, Mapping):
            sheets = [f"{table}={name}" for table, name in sheets.items()]
        self.texts = [sheets] if isinstance(sheets, str) else [str(text) for text in sheets or ()]
        self._pairs = []
        for text in self.texts:
            if not self.is_pair(text, tables):
                message = f"must be TABLE=NAME or ignore=NAME; the tables are {', '.join(tables)}"
                raise refusal(Code.BAD_OPTION, message, field="sheets", value=text)
            table, _, name = text.partition("=")
            self._pairs.append((table_called(table, tables) or "ignore", name.strip()))

    @staticmethod
    def is_pair(text: str, tables: Collection[str] = TABLES) -> bool:
        table, equals, _ = text.partition("=")
        return bool(equals and (word_key(table) == "ignore" or table_called(table, tables)))

    def of(self, table: str) -> str | None:
        return next((name for one, name in reversed(self._pairs) if one == table), None)

    def of_flights(self, sheet: str | None) -> str | None:
        """The keyword `sheet`, or what a pair says in its place."""
        return sheet if sheet is not None else next(filter(None, map(self.of, FLIGHTS)), None)

    def within(self, source: object, table: str) -> object:
        """The `source` of a table, narrowed to the sheet that is named for it, if any."""
        name = self.of(table)
        if name is None or isinstance(source, SheetOf):
            return source
        if not isinstance(source, str | os.PathLike):
            message = f"{naming(table, name)} needs its workbook, given as {Fix(table, 'FILE')}"
            raise refusal(Code.BAD_OPTION, message)
        return source if Path(source).name == name else SheetOf(source, name)  # A folder's file.

    def dismisses(self, name: str) -> bool:
        return any(table == "ignore" and word_key(one) == word_key(name) for table, one in self._pairs)

    def mentions(self, name: str) -> bool:
        return any(word_key(one) == word_key(name) for _, one in self._pairs)


@dataclass(frozen=True)
class Found:
    """A sheet, or a file in a folder."""

    name: str
    holds: str | None = None
    """The table that it is or may be."""
    named: bool = False
    """Whether it has one of that table's own names."""
    plain: bool = False
    """Whether its headers leave no doubt."""
    empty: bool = False
    hidden: bool = False
    head: tuple[tuple[str, ...], ...] = ()
    """Its first rows."""
    fits: bool = False
    """Whether it has every column that its table needs."""


@dataclass(frozen=True)
class Survey:
    file: str
    identity: str
    found: tuple[Found, ...]
    data: bytes | None = None
    """A workbook's content."""

    @property
    def in_folder(self) -> bool:
        return self.data is None

    @property
    def noun(self) -> str:
        return "file" if self.in_folder else "sheet"

    def holding(self, table: str, names: SheetNames) -> list[Found]:
        """What can be read as `table` without being asked for. A name goes before the headers."""
        free = [
            one for one in self.found if one.holds == table and not (one.hidden or names.mentions(one.name))
        ]
        if table in ONLY_BY_NAME:
            return [one for one in free if one.named and one.fits]
        return [one for one in free if one.named] or [one for one in free if one.plain]

    def source(self, name: str) -> SheetOf | Path:
        return Path(self.file, name) if self.in_folder else SheetOf(self.file, name)


def survey(path: str | os.PathLike[str]) -> Survey | None:
    """None for a file that is no workbook."""
    file = os.fsdecode(path)
    if os.path.isdir(file):
        return _survey_folder(file)
    data = read_bytes(file)
    return survey_workbook(data, file) if is_workbook(data) else None


@lru_cache(maxsize=1)  # Each reader of the day asks.
def survey_workbook(data: bytes, file: str) -> Survey:
    book = open_workbook(data, file)
    results = _RESULTS if _RESULTS[0] in book.sheets else ()
    found = (
        Found(name) if name in results else judge(name, name, _sheet_head(book, name), name in book.hidden)
        for name in book.sheets
    )
    return Survey(file, hashlib.sha256(data).hexdigest(), tuple(found), data)


def _survey_folder(folder: str) -> Survey:
    found = (judge(path.name, path.stem, _file_head(path)) for path in table_files(folder) if path.is_file())
    return Survey(folder, os.path.realpath(folder), tuple(found))


def _sheet_head(book: Workbook, name: str) -> _Rows | None:
    """The first rows; None if they cannot be read."""
    try:
        rows = [cells for _, cells in islice(book.rows(name, Notes()), _HEAD_ROWS)]
    except InputError:
        return None
    numbers = sorted({number for cells in rows for number in cells})
    return [[cells.get(number, "") for number in numbers] for cells in rows]


def _file_head(path: Path) -> _Rows | None:
    try:
        if path.suffix.lower() in _TEXT_SUFFIXES:
            with path.open("rb") as stream:
                data = stream.read(_HEAD_BYTES)
            if len(data) == _HEAD_BYTES and b"\0" not in data:
                data = data.rpartition(b"\n")[0]
        else:
            data = read_bytes(path, _MOST_BYTES)
        if not data.strip():
            return []
        expected = {key for schema in TABLES.values() for key in schema.headers()}
        table = read_table_bytes(data, Notices(str(path)), expected=expected)
    except (OSError, InputError):
        return None
    return [table.headers, *zip(*(column.head(_HEAD_ROWS) for column in table.columns), strict=True)]


def judge(name: str, stem: str, rows: _Rows | None, hidden: bool = False) -> Found:
    """What the name and the headers tell. `rows` are None if they cannot be read."""
    found = _by_headers(name, stem, rows and rows[: SEARCHED_ROWS + 1], hidden)
    keys, is_file = set(map(word_key, rows[0] if rows else ())), name != stem
    if terms.CLOSURE.name in keys and (is_file or terms.ACTION.name in keys):
        return found  # A playbook, or a result that was saved beside the day.
    return replace(found, head=tuple(map(tuple, rows or ())))


def _by_headers(name: str, stem: str, rows: _Rows | None, hidden: bool) -> Found:
    if terms.is_unrelated(stem):
        return Found(name, hidden=hidden)
    called = table_called(stem, TABLES)
    hinted = called or _table_hinted(stem)
    if not rows:
        return Found(name, hinted, bool(called), empty=rows is not None, hidden=hidden)
    tables = [table for table in TABLES if table not in ONLY_BY_NAME or table == hinted]
    fits = {table: fit for table in tables if (fit := _fit(TABLES[table], rows, table == called))}
    if hinted not in fits and _has_settings(rows):
        return Found(name, "settings", called == "settings", "settings" in fits, hidden=hidden)
    if not fits or (hinted and not any(fit.complete for fit in fits.values())):
        return Found(name, hinted, bool(called), hidden=hidden)
    favoured = None if hinted in ONLY_BY_NAME else hinted  # `Shutdowns` of some pads each are outages.
    table = max(fits, key=lambda table: (fits[table].complete, table == favoured, fits[table].columns))
    named = table == called or (table in FLIGHTS and called in FLIGHTS)
    return Found(name, table, named, fits[table].plain, fits[table].empty, hidden, fits=fits[table].complete)


class _Fit(NamedTuple):
    complete: bool
    """Whether the headers give every column that is needed. If not, the cells suggest the others."""
    columns: int
    plain: bool
    empty: bool


def head_table(schema: Schema, rows: _Rows) -> Table:
    """The first `rows` of a sheet, under the header that `schema` would find."""
    top = header_position(rows, schema.headers())
    headers, body = tuple(rows[top]), rows[top + 1 :]
    columns = tuple(strings([row[number] for row in body]) for number in range(len(headers)))
    return Table(headers, columns, np.arange(len(body)))


def _fit(schema: Schema, rows: _Rows, is_named: bool) -> _Fit | None:
    if schema.name == "settings" and not _has_settings(rows):
        return None
    table, trial = head_table(schema, rows), Notices()
    known, needed = header_score(table.headers, schema.headers()), schema.fewest_columns
    if known < needed and (schema.name in NETWORK or known < 2):  # Spares proposing columns in vain.
        return None
    match = schema.match(table, trial)
    missing = [problem for problem in trial.kept if problem.code == Code.MISSING_COLUMN]
    if missing and (schema.name in NETWORK or len(match.positions) < 2 or not all(p.fixes for p in missing)):
        return None
    others = [header for position in match.unread() if (header := table.headers[position].strip())]
    # Flights come with all sorts of columns. Elsewhere, a pilot's start and end make a roster.
    is_sure = not missing and (schema.name in FLIGHTS or (is_named and schema.name in SIDE))
    if not is_sure and any(map(terms.is_unrelated, others)):
        return None
    plain = not missing and (schema.name in FLIGHTS or all(map(terms.is_remark, others)))
    return _Fit(not missing, len(match.positions), plain, not len(table))


def _has_settings(rows: _Rows) -> bool:
    """Whether a setting's name has a value beside it, or under it in a table of one row."""
    pairs = [cells[:2] for row in rows if len(cells := [cell for cell in row if cell.strip()]) > 1]
    if len(rows) == 2 and setting_called(rows[0][0]):
        pairs += map(list, zip(*rows, strict=True))
    return any(setting_called(key) and _SETTING.fullmatch(value.strip()) for key, value in pairs)


def _table_hinted(name: str) -> str | None:
    """The table that `Old links` or `Setings` may be. `Flight plans` are known by their headers alone."""
    key = word_key(name)
    for table in (*NETWORK, *SIDE):
        is_slip = len(set(key) ^ set(table)) < 2 and nearest(key, [table])
        is_part = word_key(table) in key and table not in (EVENTS.name, FLEET.name)  # As `Public events`.
        if is_slip or is_part or (table == OUTAGES.name and "outage" in key):
            return table
    return None


def naming(table: str, name: str) -> Fix:
    """The option that reads the sheet `name` as `table`, or with `ignore`, dismisses it."""
    return Fix("sheet", name if table in FLIGHTS else f"{table}={name}")
