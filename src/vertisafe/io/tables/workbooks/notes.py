"""What a workbook reader tells about a sheet besides its text, and the doubts that this raises."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from vertisafe.io.tables.workbooks.formats import UNIT
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices

UNCALCULATED = "#UNCALCULATED"
SheetRow = tuple[int, dict[int, str]]
"""A row's number from 1, and its texts by column from 0."""
_ERROR = re.compile(r"#(N/A|GETTING_DATA|[A-Z/0]+[!?])")


class CellRange(NamedTuple):
    """A rectangle of cells, with its last row and column included."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def is_one_cell(self) -> bool:
        return (self.top, self.left) == (self.bottom, self.right)

    @property
    def name(self) -> str:
        first = cell_name(self.top, self.left)
        return first if self.is_one_cell else f"{first}:{cell_name(self.bottom, self.right)}"

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right


@dataclass
class Notes:
    merged: list[CellRange] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    struck_rows: dict[int, list[int]] = field(default_factory=dict)
    """By column, the rows whose text is struck through."""
    units: dict[int, tuple[int, str]] = field(default_factory=dict)
    """By column, the first row whose number format names a unit, and that unit."""
    bare_dates: set[tuple[int, int]] = field(default_factory=set)
    """The row and column of dates of which no format tells whether they are meant as midnight."""
    awaited: set[tuple[int, int]] = field(default_factory=set)
    """The row and column of formulas whose results a `WorkbookCopy` dropped, as their inputs changed."""
    unseen: str | None = None
    """What the sheet may hold that its reader gives as an empty cell."""


def parse_span(reference: str) -> CellRange:
    """The cells of `B2:C5`, or of `B2`."""
    corners = re.findall(r"([A-Z]+)\$?([0-9]{1,10})", reference.upper())
    if not corners:
        raise ValueError("not a range")
    rows = [int(digits) for _, digits in corners]
    columns = [column_number(letters) for letters, _ in corners]
    return CellRange(min(rows), min(columns), max(rows), max(columns))


def cell_name(row: int, column: int) -> str:
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row}"


@cache
def column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("not a column")
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def doubt_sheet(
    columns: Mapping[int, list[str]],
    rows: list[int],
    top: int,
    known: set[int],
    notes: Notes,
    notices: Notices,
) -> None:
    """The header is `rows[top]`. Only the `known` columns have a header that the caller looks for."""
    if hidden := [row for row in notes.hidden_rows if row > rows[top]]:
        message = "hidden or filtered rows are read like the others; delete those that should not count"
        notices.doubt(Code.HIDDEN_CONTENT, message, rows=hidden)
    struck = [
        (row, number) for number in known for row in notes.struck_rows.get(number, ()) if row > rows[top]
    ]
    if struck:
        row, number = min(struck)
        message = "struck-through text is read like any other; delete what should not count"
        notices.doubt(Code.HIDDEN_CONTENT, message, row=row, field=columns[number][top].strip())
    for number, column in sorted(columns.items()):
        if notes.awaited and number not in known:  # Their results were judged before the copy was made.
            column = [
                "" if (row, number) in notes.awaited else text for row, text in zip(rows, column, strict=True)
            ]
        faults = _cell_faults(column, top, number in known, notes.unseen)
        for message, position in faults:
            notices.doubt(Code.HIDDEN_CONTENT, message, row=rows[position], field=column[top].strip() or None)
    for number, (row, unit) in notes.units.items():
        header = columns[number][top].strip() if number in known else ""
        if header and not UNIT.search(header):
            message = f"the unit '{unit}' is only in the cell's format, so is not read; use h:mm:ss"
            notices.doubt(Code.AMBIGUOUS_UNIT, message, row=row, field=header)
    for number in sorted(known):
        covered = [span.top for span in notes.merged if span.left < number <= span.right]
        if covered := [row for row in covered if rows[top] < row <= rows[-1]]:
            message = (
                "a cell merged across columns counts only in the first, so this one is empty; unmerge it"
            )
            notices.doubt(Code.HIDDEN_CONTENT, message, row=min(covered), field=columns[number][top].strip())


def _cell_faults(column: list[str], top: int, known: bool, unseen: str | None) -> Iterator[tuple[str, int]]:
    """Each kind of fault in a column, with the position of its first cell."""
    body = column[top:]
    if UNCALCULATED in body:
        message = "a formula has no stored result; open the workbook in a spreadsheet and save it"
        yield message, top + body.index(UNCALCULATED)
    if not known:
        return
    if error := next((text for text in body if text.startswith("#") and _ERROR.fullmatch(text)), None):
        yield f"the error value {error} is read as text; mend its formula", top + body.index(error)
    if unseen and "" in body:
        message = f"this cell reads as empty, but in this format so does {unseen}; save the file as .xlsx"
        yield message, top + body.index("")
