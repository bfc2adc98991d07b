"""Which sheet, file or frame holds each table of a network."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from vertisafe.io.network.schemas import SCHEMAS
from vertisafe.io.options import ReadOptions
from vertisafe.io.tables.headers import table_called
from vertisafe.io.tables.match import Match
from vertisafe.io.tables.schema import Schema
from vertisafe.io.values import Content, Known
from vertisafe.io.vocabulary import TABLES
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, nearest, refusal
from vertisafe.model.spelling import Fix

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".json", ".parquet")
_MOST_TRIED = 20


class Source(NamedTuple):
    name: str
    """The sheet's, or the file's within its folder."""
    stem: str
    file: str
    """For messages."""
    open: Callable[[Collection[str], Notices], object]
    """From the headers that are expected, anything that `read_table` takes."""

    def match(self, schema: Schema, notices: Notices, options: ReadOptions, known: Known) -> Match:
        return schema.read(self.open(schema.headers(options.pairs), notices), notices, options, known)


@dataclass
class Sources:
    chosen: dict[str, Source | None]
    """By table. None if the choice has an error."""
    noun: str = "frame"
    spare: list[Source] = field(default_factory=list)
    """Those that have no table's name."""
    names: Sequence[str] = ()

    def refuse_missing(self, table: str, notices: Notices, options: ReadOptions, known: Known) -> None:
        """Say that a needed table is not found. The spare one that is most like it is proposed and chosen."""
        fits = {one: fit for one in self.spare[:_MOST_TRIED] if (fit := _fit(one, table, options, known))}
        message = f"no {self.noun} is called '{table}'"
        self.chosen[table] = best = min(fits, key=fits.__getitem__, default=None)
        if best is None:
            message += (
                f"; a network has vertiports, links and maybe routes (found: {_listed(self.names)}); "
                f"{Fix('sheet', f'{table}=NAME')} names another"
            )
            notices.error(Code.MISSING_TABLE, message)
            return
        self.spare.remove(best)
        fix = Fix("sheet", f"{table}={best.name}")
        message += f", but '{best.name}' looks like them, which {fix} would read"
        notices.error(Code.MISSING_TABLE, message, value=best.name, fixes=[fix])


def _fit(source: Source, table: str, options: ReadOptions, known: Known) -> tuple[int, ...] | None:
    """Lower is better. None unless every column that the table needs is found, or can be proposed."""
    trial = Notices(source.file)
    try:
        match = source.match(SCHEMAS[table], trial, options, known)
    except InputError:
        return None
    missing = [problem for problem in trial.kept if problem.code == Code.MISSING_COLUMN]
    if not len(match.table) or not all(problem.fixes for problem in missing):
        return None
    if missing and any(match.sample(position).shows(Content.TIMES) for position in match.unread()):
        return None  # Flights, too, have ids, vertiports and numbers.
    return len(missing), -len(match.positions), len(match.unread()), len(match.table)


def frame_tables(frames: Mapping[str, object]) -> Sources:
    return Sources({name: Source(name, name, name, partial(_as_it_is, frames[name])) for name in frames})


def _as_it_is(source: object, expected: Collection[str], notices: Notices) -> object:
    return source


def find_tables(
    path: str | os.PathLike[str], workbook: bytes | None, asked: Sequence[tuple[str, str]], notices: Notices
) -> Sources:
    """Those of a folder, or of a `workbook`. `asked` has the user's pairs of a table and a name."""
    noun = "file" if workbook is None else "sheet"
    every = _files(path) if workbook is None else _sheets(workbook, notices)
    sources = Sources({}, noun, names=[one.name for one in every])
    free = list(every)
    for table, name in asked:
        found = [one for one in every if one.name == name] or [
            one for one in every if word_key(name) in (word_key(one.name), word_key(one.stem))
        ]
        free = [one for one in free if one not in found]
        if table == "ignore":
            continue
        if not found:
            message = f"{Fix('sheet', f'{table}={name}')} names no {noun} (found: {_listed(sources.names)})"
            notices.error(Code.MISSING_TABLE, message, suggestion=nearest(name, sources.names))
        sources.chosen[table] = _only(found, table, notices)
    for table in (table for table in SCHEMAS if table not in sources.chosen):
        called = [one for one in free if table_called(one.stem, [table])]
        own = [one for one in called if word_key(table) in (word_key(one.stem), word_key(one.stem) + "s")]
        if called:
            sources.chosen[table] = _only(own or called, table, notices)
    sources.spare = [one for one in free if table_called(one.stem, TABLES) is None]
    return sources


def _only(found: Sequence[Source], table: str, notices: Notices) -> Source | None:
    if len(found) > 1:
        choice = Fix("sheet", f"{table}=NAME")
        message = (
            f"both {found[0].name} and {found[1].name} hold the {table}; keep one, or choose with {choice}"
        )
        notices.error(Code.AMBIGUOUS_TABLE, message)
    return found[0] if len(found) == 1 else None


def table_files(folder: str | os.PathLike[str]) -> list[Path]:
    """The files in a folder that may hold a table."""
    try:
        paths = sorted(path for path in Path(folder).iterdir() if path.suffix.lower() in _SUFFIXES)
    except OSError as error:
        message = f"cannot read the folder: {error.strerror}"
        raise refusal(Code.UNREADABLE_FILE, message, os.fsdecode(folder)) from None
    return [path for path in paths if not path.name.startswith((".", "~$"))]  # A spreadsheet's lock files.


def _files(folder: str | os.PathLike[str]) -> list[Source]:
    return [
        Source(path.name, path.stem, os.path.join(folder, path.name), partial(_as_it_is, path))
        for path in table_files(folder)
    ]


def _sheets(data: bytes, notices: Notices) -> list[Source]:
    from vertisafe.io.tables.workbooks.sheets import open_workbook, read_sheet

    book = open_workbook(data, notices.file or "")
    return [
        Source(name, name, f"{book.file}, sheet {name}", partial(read_sheet, book, name, data=data))
        for name in book.sheets
    ]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names)[:200] or "none"
