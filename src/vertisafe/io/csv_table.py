"""CSV as a table. Polars reads regular files; the standard reader takes the rest and finds their faults."""

import csv
import io
import os
import re

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io.formulas import MARKED
from vertisafe.io.table import Table
from vertisafe.io.text import read_text, refusal
from vertisafe.model.problems import Problem, Problems

_CELL = r'(?:"(?:[^"\r\n]|"")*"|[^",\r\n]*)'
_PLAINLY_QUOTED = rf"\A(?:{_CELL}(?:,|\r?\n))*{_CELL}\z"
_SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "vertical bars"}


def read_csv(path: str | os.PathLike[str], problems: Problems, doubts: list[Problem]) -> Table:
    """The first row that is not empty is the header. Empty rows are dropped, ragged ones are problems."""
    text = read_text(path).rstrip("\r\n")
    _check_separator(text, problems.file)
    cells, rows = _read_regular(text) or _read_any(text, problems, doubts)
    if "'" in text:
        cells = cells.select(pl.all().str.replace(MARKED, "${1}"))
    filled = cells.select(pl.any_horizontal(pl.all().str.strip_chars_start() != "")).to_series()
    if not filled.any():
        raise refusal("the file is empty", problems.file)
    if not filled.all():
        cells, rows = cells.filter(filled), rows[filled.to_numpy()]
    return Table(cells.row(0), tuple(cells.slice(1)), rows[1:], int(rows[0]))


def _check_separator(text: str, file: str | None) -> None:
    header = re.split(r"[\r\n]", text[:10_000].lstrip(" \r\n"), maxsplit=1)[0]
    if header.lower().strip('"').startswith("sep="):
        raise refusal("a 'sep=' line is not read; remove it and separate the columns by commas", file, 1)
    if header.lstrip().startswith(("[{", "{")) or header.strip() == "[":
        raise refusal("the file looks like JSON; save the table as CSV", file)
    unquoted = re.sub(r'"[^"]*"', "", header).strip()
    for separator, name in _SEPARATORS.items():
        if separator in unquoted and "," not in unquoted:
            raise refusal(f"the columns are separated by {name}; save the file with commas", file)


_Cells = tuple[pl.DataFrame, NDArray[np.int64]]


def _read_regular(text: str) -> _Cells | None:
    """Read a file that has one whole row or nothing on each line; None for any other."""
    quoted = '"' in text
    if quoted and not pl.Series([text]).str.contains(_PLAINLY_QUOTED).item():
        return None
    if "\r" in text and text.count("\r") != text.count("\r\n"):
        return None
    try:
        # Without a final line end, polars lets a last row with one comma too many pass.
        cells = pl.read_csv(text.encode() + b"\n", has_header=False, infer_schema=False).fill_null("")
    except pl.exceptions.PolarsError:
        return None
    if cells.height != text.count("\n") + 1:
        return None

    # Polars refuses a long row but fills up a short one, which only the count of commas gives away.
    commas = text.count(",")
    if quoted:
        commas -= sum(int(column.str.count_matches(",", literal=True).sum()) for column in cells)
    lacking = (cells.width - 1) * cells.height - commas
    if lacking and lacking != (cells.width - 1) * len(re.findall(r"\n(?=\r?\n)", text)):
        return None
    return cells, np.arange(1, cells.height + 1)


def _holds_a_row(record: list[str]) -> bool:
    """Whether a cell looks like what lies between two stray quotes, such as ditto marks."""
    return any("\n" in cell and cell.count(",") >= len(record) - 1 for cell in record)


def _read_any(text: str, problems: Problems, doubts: list[Problem]) -> _Cells:
    reader = csv.reader(io.StringIO(text, newline=""), strict=True, skipinitialspace=True)
    records: list[list[str]] = []
    rows: list[int] = []
    row = 1
    try:
        for record in reader:
            if not "".join(record).strip():
                pass
            elif records and len(record) != len(records[0]):
                message = f"{len(record)} cells, but the header in row {rows[0]} has {len(records[0])}"
                problems.add(message, row=row, value=",".join(record))
            else:
                records.append(record)
                rows.append(row)
                if reader.line_num > row and len(doubts) < 5 and _holds_a_row(record):
                    message = f"a quoted cell runs on to row {reader.line_num} and seems to swallow a row"
                    doubts.append(Problem(f"{message}; look for a stray quote", problems.file, row))
            row = reader.line_num + 1
    except csv.Error as error:
        message = f"not valid CSV ({error}); look for a stray or unclosed quote"
        raise refusal(message, problems.file, row) from None
    if not records:
        raise refusal("the file is empty", problems.file)
    columns = {str(number): [record[number] for record in records] for number in range(len(records[0]))}
    return pl.DataFrame(columns), np.array(rows, np.int64)
