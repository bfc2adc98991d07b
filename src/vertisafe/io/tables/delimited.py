"""CSV and its kin. Polars reads regular files; the standard reader takes the rest and finds their faults."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice, pairwise

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io import limits
from vertisafe.io.output import MARKED, SPELLED
from vertisafe.io.tables.headers import SEARCHED_ROWS, header_position, header_score, read_titles
from vertisafe.io.tables.table import Table
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import refusal

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'\s*"?sep=([^\w"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE | re.ASCII)
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)")
_Cells = tuple[pl.DataFrame, NDArray[np.int64]]
_Head = list[tuple[int, list[str]]]


def read_delimited(text: str, expected: Collection[str], notices: Notices) -> Table:
    """Title rows and empty rows are dropped; ragged rows are errors."""
    separators, file = _SEPARATORS, notices.file
    if (declared := _DECLARED.match(text)) and declared[1].isascii():
        separators, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    if re.match(r"[^\r\n]*\r\r\n", text):  # Windows line ends, translated a second time.
        text = text.replace("\r\r\n", "\r\n")
    text = text.rstrip("\r\n")
    lines = max(text.count("\n"), text.count("\r")) + 1
    limits.check_shape(lines, 1, file)

    heads = {separator: _head(text, separator) for separator in separators}
    separator = max(heads, key=lambda separator: _fit(heads[separator], expected))
    if not (head := heads[separator]) or not text.strip(separators + " \r\n"):
        raise refusal(Code.EMPTY, "the file holds no table: it is empty, or its first row is too long", file)
    position = header_position([cells for _, cells in head], expected)
    first, header = head[position]
    titles = read_titles(head[:position], header, notices)
    limits.check_shape(lines, len(header), file)
    limits.check(text.count(separator), limits.MOST_CELLS, "cells", file)
    if first > 1:
        text = text[max(line.end() for line in islice(_LINE.finditer(text), first - 1)) :]

    cells, rows = _read_regular(text, separator, first) or _read_any(text, separator, first, notices)
    if "'" in text:
        cells = cells.select(pl.all().str.replace(MARKED, "${1}"))
    if "_x00" in text:
        cells = cells.select(pl.all().str.replace_many(SPELLED))
    table = Table(cells.row(0), tuple(cells.slice(1)), rows[1:], first, separator, titles=titles)
    return table.without_empty_rows()


def _head(text: str, separator: str) -> _Head:
    """The first rows that are not empty, each with its line."""
    reader = csv.reader(_lines(text[: 2**20]), delimiter=separator, skipinitialspace=separator != " ")
    head: _Head = []
    row = 1
    with suppress(csv.Error):  # The full reading says where.
        for record in reader:
            if "".join(record).strip():
                head.append((row, record[: limits.MOST_COLUMNS + 1]))
                if len(head) == SEARCHED_ROWS:
                    break
            row = reader.line_num + 1
    return head


def _lines(text: str) -> Iterator[str]:
    return io.StringIO(text, newline="")


def _fit(head: _Head, expected: Collection[str]) -> tuple[int, int, int]:
    """How well a separator does: by headers recognised, then by rows of one width, then by that width."""
    widths = Counter(len(cells) for _, cells in head if len(cells) > 1)
    width, rows = widths.most_common(1)[0] if widths else (0, 0)
    return max((header_score(cells, expected) for _, cells in head), default=-1), rows, width


def _read_regular(text: str, separator: str, first: int) -> _Cells | None:
    """Read a file that has one whole row or nothing on each line; None for any other."""
    quoted = '"' in text
    mark = f"\\x{ord(separator):02x}"
    cell = rf'(?:"(?:[^"\r\n]|"")*"|[^"{mark}\r\n]*)'
    if quoted and not pl.Series([text]).str.contains(rf"\A(?:{cell}(?:{mark}|\r?\n))*{cell}\z").item():
        return None
    if "\r" in text and text.count("\r") != text.count("\r\n"):
        return None
    try:
        # Without a final line end, polars lets a last row with one cell too many pass.
        data = text.encode() + b"\n"
        if data.startswith((b"x^", b"x\x01")):  # Polars would take it for zlib.
            return None
        cells = pl.read_csv(data, has_header=False, infer_schema=False, separator=separator).fill_null("")
    except pl.exceptions.PolarsError:
        return None
    if cells.height != text.count("\n") + 1:
        return None

    # Polars refuses a long row but fills up a short one, which only the count of separators gives away.
    count = text.count(separator)
    if quoted:
        count -= sum(int(column.str.count_matches(separator, literal=True).sum()) for column in cells)
    lacking = (cells.width - 1) * cells.height - count
    if lacking and lacking != (cells.width - 1) * len(re.findall(r"\n(?=\r?\n)", text)):
        return None
    return cells, np.arange(first, first + cells.height)


def _records(text: str, separator: str, first: int, notices: Notices) -> Iterator[tuple[int, list[str]]]:
    if '" ' in text:  # Spaces after a closing quote are padding, which the strict reader would refuse.
        mark = re.escape(separator)
        text = re.sub(rf'("[^"]*")(?: +(?={mark}|[\r\n]|\Z))?', r"\1", text)
    reader = csv.reader(_lines(text), delimiter=separator, strict=True, skipinitialspace=separator != " ")
    row = first
    try:
        for record in reader:
            last = first + reader.line_num - 1
            if "".join(record).strip():
                yield row, record
            # What lies between two stray quotes, such as ditto marks, becomes one cell.
            if last > row and len(notices.doubts) < 5:
                inside = max(cell.count(separator) if "\n" in cell else -1 for cell in record)
                if inside >= len(record) - 1:
                    message = f"a quoted cell runs on to row {last} and seems to swallow a row"
                    notices.doubt(Code.UNREAD_ROW, f"{message}; look for a stray quote", row=row)
            row = last + 1
    except csv.Error as error:
        message = f"not valid CSV ({error}); look for a stray or unclosed quote"
        raise refusal(Code.BAD_FORMAT, message, notices.file, row=row) from None


def _read_any(text: str, separator: str, first: int, notices: Notices) -> _Cells:
    records = list(_records(text, separator, first, notices))
    if not records:
        raise refusal(Code.EMPTY, "the file is empty", notices.file)
    header = records[0][1]
    width = len(header)
    named = max(number for number, cell in enumerate(header, 1) if cell.strip())
    # A separator at the end of every row is a style; at the end of some, a sign that cells have shifted.
    trailing = all(_ends_empty(record, width, separator) for _, record in records[1:])
    kept = []
    for row, record in records:
        if named <= len(record) <= width or trailing:
            kept.append((row, record))
        else:
            message = f"{len(record)} cells, but the header in row {first} has {width}"
            notices.error(Code.BAD_ROW, message, row=row, value=separator.join(record))
    columns = {str(n): [record[n] if n < len(record) else "" for _, record in kept] for n in range(width)}
    return pl.DataFrame(columns), np.array([row for row, _ in kept], np.int64)


def _ends_empty(record: list[str], width: int, separator: str) -> bool:
    if len(record) <= width or "".join(record[width:]).strip():
        return False
    # An unquoted decimal comma before an empty last cell would look the same.
    return separator != "," or not any(a.isdigit() and b.isdigit() for a, b in pairwise(record))
