"""The cells of an XLS, XLSB or ODS workbook, through python-calamine, which gives values but no formats."""

import pickle
import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta

from vertisafe.io.limits import run_decoder
from vertisafe.io.tables.workbooks.formats import (
    calendar_text,
    duration_text,
    general,
    span_text,
    time_text,
    with_midnight,
)
from vertisafe.io.tables.workbooks.notes import CellRange, Notes, SheetRow
from vertisafe.io.tables.workbooks.package import Package
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal

_DECODER = """
import io, pickle, sys
import python_calamine as calamine
sheets = {}
try:
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
except calamine.PasswordError:
    sheets = None
else:
    for about in book.sheets_metadata:
        if about.typ == calamine.SheetTypeEnum.WorkSheet:
            sheet, rows = book.get_sheet_by_name(about.name), []
            top, left = sheet.start or (0, 0)
            for number, row in enumerate(sheet.to_python(), top + 1):
                if cells := {column: value for column, value in enumerate(row, left) if value != ""}:
                    rows.append((number, cells))
            hidden = about.visible != calamine.SheetVisibleEnum.Visible
            sheets[about.name] = hidden, sheet.merged_cell_ranges or [], rows
pickle.dump(sheets, sys.stdout.buffer)
"""
# Signs of what calamine gives as an empty cell. In XLS: a BoolErr record that holds an error, and
# a Formula record whose result is an error or blank.
_XLS_SIGNS = re.compile(rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.{8}[\x02\x03].{5}\xff\xff", re.DOTALL)
_ODS_SIGNS = re.compile(rb""":formula=|value-type=["']error|rows-spanned=["'](?!1["'])""")
_ODS_DATES = re.compile(rb':date-value="([0-9-]{10})(?:T00:00:00)?"[^<>]*(?<!/)>\s*<text:p>([^<]+)')
_PASSWORD = "the workbook has a password; save it without one"


class CalamineReader:
    def __init__(
        self,
        data: bytes,
        file: str,
        unseen: str | None,
        is_ods: bool = False,
        midnights: Mapping[str, bool] | None = None,
    ) -> None:
        """`midnights` says, of the dates for which that is known, whether their cells show a time."""
        self.file, self._unseen, self._is_ods, self._midnights = file, unseen, is_ods, midnights or {}
        result = run_decoder(_DECODER, data)
        if result is None:
            raise refusal(
                Code.BAD_FORMAT,
                "the file is a damaged workbook, another kind of document, or too large",
                file,
            )
        self._sheets = pickle.loads(result)  # Written by the program above, not taken from the file.
        if self._sheets is None:
            raise refusal(Code.BAD_FORMAT, _PASSWORD, file)
        self.sheets: list[str] = list(self._sheets)
        self.hidden = {name for name, (hidden, _, _) in self._sheets.items() if hidden}

    def rows(self, sheet: str, notes: Notes) -> Iterator[SheetRow]:
        _, merged, rows = self._sheets[sheet]
        notes.unseen = self._unseen
        notes.merged += [
            CellRange(top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in merged
        ]
        for number, values in rows:
            cells = {column: self._text(value) for column, value in values.items()}
            for column, value in values.items():
                if isinstance(value, date) and not isinstance(value, datetime):  # Also one at midnight.
                    if cells[column] not in self._midnights:
                        notes.bare_dates.add((number, column))
                    elif self._midnights[cells[column]]:
                        cells[column] = with_midnight(cells[column])
            if any(map(str.strip, cells.values())):
                yield number, cells

    def _text(self, value: object) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, int | float):
            return general(value)
        if isinstance(value, date):
            return calendar_text(value, true_calendar=self._is_ods)
        if isinstance(value, time):
            return time_text(value)
        if isinstance(value, timedelta):
            return span_text(value / timedelta(days=1))
        text = str(value)
        # An ODS time from 24:00 on comes as the file spells it. One unit alone, as in PT1H, may be an id.
        if self._is_ods and len(re.findall("[DHMS]", text)) > 1:
            return duration_text(text) or text
        return text


def open_xls(data: bytes, file: str) -> CalamineReader:
    if "EncryptedPackage".encode("utf-16-le") in data:  # A locked XLSX sits in the container of an XLS.
        raise refusal(Code.BAD_FORMAT, _PASSWORD, file)
    unseen = "an error value or a formula with no stored result" if _XLS_SIGNS.search(data) else None
    return CalamineReader(data, file, unseen)


def open_xlsb(data: bytes, package: Package) -> CalamineReader:
    package.check_sizes()
    return CalamineReader(data, package.file, "an error value or a merged cell")


def open_ods(data: bytes, package: Package) -> CalamineReader:
    package.check_sizes()
    unseen = None
    content = b"".join(package.chunks("content.xml"))
    if _ODS_SIGNS.search(content):
        unseen = "an error value, a merged cell or a formula with no stored result"
    return CalamineReader(data, package.file, unseen, is_ods=True, midnights=_ods_midnights(content))


def _ods_midnights(content: bytes) -> dict[str, bool]:
    """Whether a date is shown with a time, for each date on which all cells without another time agree."""
    shown: dict[bytes, set[bool]] = {}
    for day, text in _ODS_DATES.findall(content):
        shown.setdefault(day, set()).add(bool(re.search(rb"[0-9]:[0-9]{2}", text)))
    return {day.decode(): True in kinds for day, kinds in shown.items() if len(kinds) == 1}
