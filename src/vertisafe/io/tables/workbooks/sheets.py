"""A workbook of any format, which of its sheets is meant, and that sheet as a table."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection
from functools import lru_cache
from itertools import islice

import numpy as np

from vertisafe.io import limits
from vertisafe.io.tables.frames import strings
from vertisafe.io.tables.headers import (
    NETWORK_TABLES,
    SEARCHED_ROWS,
    SIDE_TABLES,
    header_position,
    header_score,
    read_titles,
    table_called,
)
from vertisafe.io.tables.table import SheetPlace, Table, Wanted
from vertisafe.io.tables.workbooks.calamine import CalamineReader, open_ods, open_xls, open_xlsb
from vertisafe.io.tables.workbooks.formats import with_midnight
from vertisafe.io.tables.workbooks.notes import CellRange, Notes, doubt_sheet
from vertisafe.io.tables.workbooks.package import Package
from vertisafe.io.tables.workbooks.typed_times import doubt_typed_times
from vertisafe.io.tables.workbooks.xlsx import XlsxReader
from vertisafe.io.text import ZIP
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.spelling import Fix

Workbook = XlsxReader | CalamineReader
"""Has `file`, `sheets` and `hidden`. `rows` gives those that are not empty, and fills in the notes."""


@lru_cache(maxsize=1)  # Several readers take their tables from the day's workbook in turn.
def open_workbook(data: bytes, file: str) -> Workbook:
    book = _reader(data, file)
    limits.check(len(book.sheets), limits.MOST_SHEETS, "sheets", file)
    return book


def _reader(data: bytes, file: str) -> Workbook:
    if not data.startswith(ZIP):
        return open_xls(data, file)
    package = Package(data, file)
    if main_part := package.main_part():
        if main_part.lower().endswith(".bin"):
            return open_xlsb(data, package)
        return XlsxReader(package, main_part)
    if "content.xml" in package:
        return open_ods(data, package)
    raise refusal(Code.BAD_FORMAT, "the file is a zip archive but no workbook; save it as .xlsx or CSV", file)


def choose_sheet(
    book: Workbook, asked: str | None, expected: Collection[str], wanted: Wanted | None = None
) -> str:
    """The sheet asked for by name or number, else the only one that looks like the table."""
    names = list(book.sheets)
    if asked is not None:
        asked = str(asked)
        found = (
            [name for name in names if name == asked]
            or [name for name in names if word_key(name) == word_key(asked)]
            or [name for number, name in enumerate(names, 1) if str(number) == asked]
        )
        if len(found) != 1:
            raise refusal(
                Code.MISSING_TABLE,
                f"no sheet is called '{asked}'; the sheets are: {', '.join(names)}",
                book.file,
            )
        return found[0]
    scores = {}
    for name in [name for name in names if name not in book.hidden]:
        if head := list(islice(book.rows(name, Notes()), SEARCHED_ROWS)):
            scores[name] = max(header_score(cells.values(), expected) for _, cells in head)
    if not scores and book.hidden:
        hidden = ", ".join(sorted(book.hidden))
        raise refusal(
            Code.MISSING_TABLE,
            f"the visible sheets are empty; choose a hidden one ({hidden}) with {Fix('sheet')}",
            book.file,
        )
    if not scores:
        raise refusal(Code.EMPTY, "the workbook is empty", book.file)
    likely = [name for name, score in scores.items() if score >= 2] or list(scores)
    own = wanted.name if wanted else None
    others = [table for table in (*NETWORK_TABLES, *SIDE_TABLES) if table != own]
    likely = [name for name in likely if word_key(name) not in map(word_key, others)] or likely
    likely = [name for name in likely if table_called(name, others) is None] or likely
    if wanted and len(likely) > 1:
        likely = [name for name in likely if _fits(book, name, expected, wanted)] or likely
    if own in (*SIDE_TABLES, "playbook"):
        likely = [name for name in likely if table_called(name, [own])] or likely
    if len(likely) > 1:
        message = (
            f"{len(likely)} sheets could hold the table ({', '.join(likely)}); choose one with {Fix('sheet')}"
        )
        raise refusal(Code.AMBIGUOUS_TABLE, message, book.file)
    return likely[0]


def _fits(book: Workbook, sheet: str, expected: Collection[str], wanted: Wanted) -> bool:
    try:
        return wanted.fits(read_sheet(book, sheet, expected, Notices(book.file)))
    except InputError:
        return True  # It may be the table, with a fault.


def read_sheet(
    book: Workbook, sheet: str, expected: Collection[str], notices: Notices, data: bytes = b""
) -> Table:
    """With the workbook's `data`, the table of an XLSX sheet keeps its place there."""
    notes, file = Notes(), notices.file or book.file
    notices.opened.append((data, book.file, sheet))
    rows: list[int] = []
    by_number: dict[int, list[str]] = {}
    size = 0
    for row, cells in book.rows(sheet, notes):
        size += sum(map(len, cells.values()))  # A shared text counts each time it is used.
        limits.check(size, limits.MOST_BYTES, "bytes once expanded", file)
        limits.check_shape(len(rows) + 1, len(by_number.keys() | cells.keys()), file)
        for number in cells.keys() - by_number.keys():
            by_number[number] = [""] * len(rows)
        for number, column in by_number.items():
            column.append(cells.get(number, ""))
        rows.append(row)
    if not rows:
        return Table((), (), np.zeros(0, np.int64))

    _settle_midnights(by_number, rows, notes.bare_dates)
    columns = [by_number[number] for number in sorted(by_number)]
    head = [[column[n] for column in columns] for n in range(min(len(rows), SEARCHED_ROWS))]
    top = header_position(head, expected)
    titles = read_titles(list(zip(rows, head[:top], strict=False)), head[top], notices)
    _fill_merged(by_number, rows, top, notes.merged, size, file)
    known = {number for number, column in by_number.items() if word_key(column[top]) in expected}
    doubt_sheet(by_number, rows, top, known, notes, notices)
    doubt_typed_times(head[top], [column[top + 1 :] for column in columns], rows[top + 1 :], notices)
    headers = tuple(strings([column[top] for column in columns]))
    body = tuple(strings(column[top + 1 :]) for column in columns)
    place = None
    if data and isinstance(book, XlsxReader):
        place = SheetPlace(data, book.file, sheet, headers, tuple(number + 1 for number in sorted(by_number)))
    return Table(headers, body, np.array(rows[top + 1 :], np.int64), rows[top], sheet=place, titles=titles)


def _settle_midnights(columns: dict[int, list[str]], rows: list[int], dates: set[tuple[int, int]]) -> None:
    """In a column of date-times, those of the `dates` that have no time are at midnight."""
    for number in {number for _, number in dates}:
        column = columns[number]
        dated = [text for text in column if re.match(r"\d{4}-\d\d-\d\d", text)]
        mostly_dated = 2 * len(dated) > sum(map(bool, column))
        if mostly_dated and any("T" in text for text in dated):
            for position, row in enumerate(rows):
                if (row, number) in dates:
                    column[position] = with_midnight(column[position])


def _fill_merged(
    columns: dict[int, list[str]], rows: list[int], top: int, merged: list[CellRange], size: int, file: str
) -> None:
    """A cell merged over several rows, such as an aircraft over its flights, holds for each of them."""
    for span in merged:
        start, end = bisect_left(rows, span.top), bisect_right(rows, span.bottom)
        column = columns.get(span.left)
        if column is None or start == end or rows[start] != span.top:
            continue
        if start > top:
            size += (end - start) * (len(column[start]) + 1)
            limits.check(size, limits.MOST_BYTES, "bytes once expanded", file)
            column[start:end] = [column[start]] * (end - start)
        elif top < end and not column[top]:  # A header two rows high.
            column[top] = column[start]
