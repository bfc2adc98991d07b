"""Change a few cells in a copy of the user's workbook, and keep all the rest or say what is lost.

Only the XML that has to change is touched. A library that loads and saves the whole workbook would drop what
it does not know, and every formula's stored result.
"""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from itertools import count, islice, product
from pathlib import Path

from vertisafe.io import InputWarning
from vertisafe.io.output import keep_sheets, write_bytes
from vertisafe.io.schedule.columns import SCHEDULE
from vertisafe.io.tables.headers import NETWORK_TABLES, SEARCHED_ROWS, table_called
from vertisafe.io.tables.table import Table
from vertisafe.io.tables.workbooks.formats import is_calendar
from vertisafe.io.tables.workbooks.formulas import Area, ExcelTable, Formula, References, affected
from vertisafe.io.tables.workbooks.notes import CellRange, Notes, SheetRow, cell_name, parse_span
from vertisafe.io.tables.workbooks.package import Package
from vertisafe.io.tables.workbooks.parts import CONTENT_TYPES, Parts, add_child, child, descendants
from vertisafe.io.tables.workbooks.worksheet import Marker, Worksheet, add_sheet
from vertisafe.io.tables.workbooks.xlsx import XlsxReader
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, Problem, refusal

Value = datetime | timedelta | float | str | None
"""A `timedelta` is a time of day, which may pass 24:00."""
_PLAIN_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_FOLLOW_THE_TABLE = ("_xlnm._FilterDatabase", "_xlnm.Print_Area")
_NEW_WIDTH, _LAST_ROW = 28, 1_048_576
_DAY = timedelta(days=1)


class WorkbookCopy:
    """The workbook that `table` was read from, to be saved as `file`.

    A cell is named by its row in the sheet and the position of its column in the table. `used` are the
    positions of the columns that are read, down to `last_row`.
    """

    def __init__(self, table: Table, used: Iterable[int], last_row: int, file: str) -> None:
        assert table.sheet is not None
        self._origin, self._file = table.sheet, file
        package = Package(self._origin.data, self._origin.file)
        self._main = package.main_part() or ""
        self._book, self._parts = XlsxReader(package, self._main), Parts(package)
        try:
            self._sheets = {
                name: Worksheet(self._parts, name, part) for name, part in self._book.sheet_parts.items()
            }
            self._references = self._read_references()
        except InputError:
            raise
        except (LookupError, ValueError):
            raise refusal(
                Code.CANNOT_WRITE, "the workbook is too damaged to copy; write another format", file
            ) from None
        self.turn_to(table, used, last_row)
        self._marker = Marker(self._parts, next(iter(package.linked(self._main, "styles")), None))
        self._changed: list[Area] = []
        self._foreseen: dict[CellRange, Value] = {}
        self._rewritten: list[str] = []
        self._frozen: list[Formula] = []
        self._headers: dict[str, list[SheetRow]] = {}

    def turn_to(self, table: Table, used: Iterable[int], last_row: int) -> None:
        """Go on in another table of the workbook. The schedule must be the last, for its formulas' sake."""
        assert table.sheet is not None and table.header_row is not None
        self._header_row, self._last_row = table.header_row, last_row
        self._columns = [number - 1 for number in table.sheet.columns]
        self._used = {self._columns[position] for position in used}
        self._sheet = self._sheets[table.sheet.name]
        self._arrays = [one for one in self._sheet.formulas.values() if not one.span.is_one_cell]

    def _read_references(self) -> References:
        names: dict[str, list[str]] = {}
        for item in descendants(self._parts.read(self._main), "definedName"):
            names.setdefault(item.attrib["name"].lower(), []).append(item.text or "")
        tables = {}
        for sheet in self._sheets.values():
            for root in map(self._parts.read, self._parts.package.linked(sheet.part, "table")):
                headers = [item.attrib["name"] for item in descendants(root, "tableColumn")]
                area = Area(sheet.name, parse_span(root.attrib["ref"]))
                tables[root.attrib["displayName"].lower()] = ExcelTable(area, headers)
        return References(self._sheets, names, tables)

    def _format(self, row: int, column: int) -> str:
        cell = self._sheet.cells.get((row, column))
        return "" if cell is None else self._book.number_formats.get(cell.get("s", "0"), "")

    def kind(self, row: int, position: int) -> str:
        """Whether a cell holds a `time` (or date), a `number` or else `text`."""
        column = self._columns[position]
        cell = self._sheet.cells.get((row, column))
        if cell is None or child(cell, "v") is None or cell.get("t", "n") not in ("n", "d"):
            return "text"
        if is_calendar(self._format(row, column)):
            return "time"
        return "text" if cell.get("t") == "d" else "number"

    def _formula(self, row: int, column: int) -> Formula | None:
        arrays = (one for one in self._arrays if one.span.holds(row, column))
        return self._sheet.formulas.get((row, column)) or next(arrays, None)

    def _freeze(self, formula: Formula) -> None:
        self._sheet.freeze(formula)
        self._arrays = [one for one in self._arrays if one != formula]
        self._frozen.append(formula)

    def change(self, row: int, position: int, value: Value) -> None:
        """Set and mark a cell. A formula in a column that is not read stays, with `value` as its result."""
        column = self._columns[position]
        here = CellRange(row, column, row, column)
        if formula := self._formula(row, column):
            if column not in self._used:
                self._foreseen[here] = value
                return
            self._freeze(formula)
        self._refuse_merged(row, column)
        self._store(row, column, value)
        code, elapsed = self._format(row, column), None
        if isinstance(value, timedelta) and value >= _DAY and "[h" not in code.lower():
            elapsed = "[hh]:mm:ss" if "ss" in code else "[hh]:mm"
        self._marker.mark(self._sheet.cell(row, column), elapsed)
        self._changed.append(Area(self._sheet.name, here))

    def _store(self, row: int, column: int, value: Value) -> None:
        since = value - self._book.zero if isinstance(value, datetime) else value
        self._sheet.store(row, column, since / _DAY if isinstance(since, timedelta) else since)

    def _refuse_merged(self, row: int, column: int) -> None:
        if any(span.holds(row, column) for span in self._sheet.merged):
            message = (
                f"cell {cell_name(row, column)} of sheet '{self._sheet.name}' has to change, but is merged"
            )
            raise refusal(Code.CANNOT_WRITE, f"{message}; unmerge it, or write another format", self._file)

    def add_column(self, header: str, width: float = _NEW_WIDTH) -> int:
        """The position of a new column. It joins the table and its filter, so that it is sorted with them."""
        sheet, top = self._sheet, self._header_row
        taken = {column for (row, column), cell in sheet.cells.items() if row >= top and len(cell)}
        column = next(column for column in count(max(self._used) + 1) if column not in taken)
        self._refuse_merged(top, column)
        for part in self._parts.package.linked(sheet.part, "table"):
            self._widen_table(part, column, header)
        self._stretch_ranges(lambda reference: self._widened(reference, column))
        sheet.store(top, column, header)
        sheet.cell(top, column).set("s", sheet.cell(top, column - 1).get("s", "0"))
        sheet.show_column(column, width)
        self._columns.append(column)
        self._used.add(column)
        return len(self._columns) - 1

    def add_rows(self, number: int) -> range:
        """Empty rows that follow the table's last and look like it. What stands below them moves down."""
        sheet, last = self._sheet, self._last_row
        rows = range(last + 1, last + 1 + number)
        below = [row for (row, _), cell in sheet.cells.items() if row > last and len(cell)]
        if below:
            self._move_down(rows, max(below))
        for row, column in product(rows, self._columns):
            if last > self._header_row and (above := sheet.cells.get((last, column))) is not None:
                sheet.cell(row, column).set("s", above.get("s", "0"))

        def lengthened(reference: str) -> str:
            span = parse_span(reference)
            if not (span.top <= last <= span.bottom and self._shares_columns(span)):
                return reference
            bottom = span.bottom + number if below else max(span.bottom, rows[-1])
            return _named_like(span._replace(bottom=min(bottom, _LAST_ROW)), reference)

        self._stretch_ranges(lengthened)
        for table in map(self._parts.edit, self._parts.package.linked(sheet.part, "table")):
            for item in descendants(table, "table", "autoFilter", "sortState"):
                if "ref" in item.attrib:
                    item.set("ref", lengthened(item.attrib["ref"]))
        self._last_row = rows[-1]
        return rows

    def _move_down(self, rows: range, bottom: int) -> None:
        sheet = self._sheet
        foot = CellRange(rows[0], 0, bottom, max(column for _, column in sheet.cells))
        formulas = [one for other in self._sheets.values() for one in other.formulas.values()]
        tables = [self._parts.read(part) for part in self._parts.package.linked(sheet.part, "table")]
        has_table = any(parse_span(table.attrib["ref"]).top >= foot.top for table in tables)
        if has_table or affected(formulas, self._references, [Area(sheet.name, foot)], lambda _: True):
            message = (
                f"sheet '{sheet.name}' needs new rows from row {foot.top}, but formulas or tables rely on "
                "what stands there; move it to another sheet, or write another format"
            )
            raise refusal(Code.CANNOT_WRITE, message, self._file)
        sheet.move_down(foot.top, len(rows))
        self._parts.remove(self._main, "calcChain")

    def write_sheet(self, name: str, rows: Sequence[Sequence[object]]) -> None:
        """Make `rows`, of which the first is the header, all that a sheet holds. It is added if need be."""
        if name in self._sheets:
            self._sheets[name].empty()
            self._rewritten.append(name)
            self._parts.remove(self._main, "calcChain")
        else:
            self._sheets[name] = add_sheet(self._parts, self._main, name, self._sheet)
        sheet, header = self._sheets[name], self._sheet.cells[self._header_row, min(self._used)]
        for column, cells in enumerate(zip(*rows, strict=True)):
            for row, cell in enumerate(cells, 1):
                if cell is not None:
                    sheet.store(row, column, cell if isinstance(cell, int | float) else str(cell))
            sheet.cell(1, column).set("s", header.get("s", "0"))
            sheet.show_column(column, min(max(len(str(cell)) for cell in cells) + 4, 2 * _NEW_WIDTH))

    def free_name(self, name: str) -> bool:
        return name.casefold() not in map(str.casefold, self._sheets)

    def _stretch_ranges(self, stretched: Callable[[str], str]) -> None:
        """The sheet's filter and print area."""
        for item in descendants(self._sheet.root, "autoFilter", "sortState"):
            if "ref" in item.attrib:
                item.set("ref", stretched(item.attrib["ref"]))
        for item in descendants(self._parts.read(self._main), "definedName"):
            if item.get("name") in _FOLLOW_THE_TABLE and self._is_on_sheet(item.text or ""):
                self._parts.edit(self._main)
                ranges = r"(?<=!)\$[A-Z]+\$[0-9]+:\$[A-Z]+\$[0-9]+"
                item.text = re.sub(ranges, lambda found: stretched(found[0]), item.text or "")

    def _is_on_sheet(self, reference: str) -> bool:
        name = self._sheet.name
        return reference.startswith((f"{name}!", "'" + name.replace("'", "''") + "'!"))

    def _is_in_table(self, span: CellRange) -> bool:
        has_rows = span.bottom > self._header_row and span.top <= self._last_row
        return has_rows and self._shares_columns(span)

    def _shares_columns(self, span: CellRange) -> bool:
        return any(span.left <= one <= span.right for one in self._used)

    def _widened(self, reference: str, column: int) -> str:
        """A range that has rows of the table, reaching as far as `column`."""
        span = parse_span(reference)
        if not self._is_in_table(span) or span.right >= column:
            return reference
        return _named_like(span._replace(right=column), reference)

    def _widen_table(self, part: str, column: int, header: str) -> None:
        table = self._parts.read(part)
        span, columns = parse_span(table.attrib["ref"]), child(table, "tableColumns")
        if columns is None or not self._is_in_table(span):
            return
        # A query owns its table's columns, and a table cannot reach over cells that are not part of it.
        if span.right + 1 != column or span.top != self._header_row or table.get("tableType") == "queryTable":
            message = f"the table '{table.get('displayName')}' needs a column '{header}'"
            raise refusal(
                Code.CANNOT_WRITE, f"{message}; add it in a spreadsheet, or write another format", self._file
            )
        for item in descendants(self._parts.edit(part), "table", "autoFilter", "sortState"):
            if "ref" in item.attrib:
                item.set("ref", self._widened(item.attrib["ref"], column))
        id = max((int(item.get("id", 0)) for item in columns), default=0) + 1
        add_child(columns, "tableColumn", id=str(id), name=header)
        columns.set("count", str(len(columns)))

    def save(self) -> None:
        file, origin = self._file, self._origin
        about_formulas = self._settle_formulas()
        lost = ", ".join(self._drop_what_cannot_stay())
        if os.path.isfile(file) and os.path.isfile(origin.file) and os.path.samefile(file, origin.file):
            if lost:
                message = f"the workbook is not replaced, as it would lose its {lost}"
                raise refusal(
                    Code.CANNOT_WRITE,
                    f"{message}; write to a new name, and copy the marked cells from there",
                    file,
                )
            if len(self._sheets) > 1 and Path(file).read_bytes() != origin.data:
                raise refusal(
                    Code.CANNOT_WRITE, "the workbook has changed since it was read; read it again", file
                )
        keep_sheets(file, self._sheets)
        write_bytes(file, self._parts.to_bytes())
        if lost:
            _warn(f"this copy does not keep the workbook's {lost}", file)
        for message in about_formulas:
            _warn(message, file)

    def _is_read(self, formula: Formula) -> bool:
        return formula.sheet == self._sheet.name and self._is_in_table(formula.span)

    def _may_be_read(self, formula: Formula) -> bool:
        """Whether it is on another sheet, and seems to be part of the workbook's network or schedule."""
        sheet = formula.sheet
        if sheet == self._sheet.name:
            return False
        if sheet not in self._headers:
            self._headers[sheet] = list(islice(self._book.rows(sheet, Notes()), SEARCHED_ROWS))
        above = (cells for row, cells in self._headers[sheet] if row < formula.span.top)
        named = any(word_key(cells.get(formula.span.left, "")) in SCHEDULE.headers() for cells in above)
        return named or table_called(sheet, NETWORK_TABLES) is not None

    def _settle_formulas(self) -> list[str]:
        """Deal with the formulas that follow a changed cell. Returns what the user must know of them."""
        formulas = [formula for sheet in self._sheets.values() for formula in sheet.formulas.values()]
        kept, forgotten = [], []
        for formula in affected(formulas, self._references, self._changed, self._is_read):
            sheet, span = self._sheets[formula.sheet], formula.span
            if self._is_read(formula):  # It would change the table that has been checked.
                self._freeze(formula)
                continue
            sheet.recalculate(formula)
            if sheet is self._sheet and span in self._foreseen:
                self._store(span.top, span.left, self._foreseen[span])
            elif self._may_be_read(formula):  # Mostly a look-up, whose range has a changed cell.
                kept.append(formula)
            else:
                sheet.forget_result(formula)
                forgotten.append(formula)
        if self._frozen:  # It lists the cells with formulas, and a spreadsheet makes it anew.
            self._parts.remove(self._main, "calcChain")
        return [
            f"formulas that may follow the changed cells ({_places(which)}) {what}"
            for which, what in (
                (kept, "keep the results that were checked; check again once a spreadsheet has recalculated"),
                (forgotten, "have no results until you open it in a spreadsheet and save it"),
            )
            if which
        ]

    def _drop_what_cannot_stay(self) -> list[str]:
        lost = [f"formulas in {_places(self._frozen)}, which become values"] if self._frozen else []
        lost += [f"old rows of sheet '{name}'" for name in self._rewritten]
        if self._parts.remove(self._main, "vbaProject"):  # An .xlsx file may have none.
            lost.append("macros")
        if self._parts.remove("", "origin"):
            lost.append("signatures")
        package = self._parts.package
        if CONTENT_TYPES in package:
            for item in self._parts.read(CONTENT_TYPES):
                is_main = package.member(item.get("PartName", "")) == package.member(self._main)
                if is_main and item.get("ContentType") != _PLAIN_WORKBOOK:
                    self._parts.edit(CONTENT_TYPES)
                    item.set("ContentType", _PLAIN_WORKBOOK)
        return lost


def _named_like(span: CellRange, reference: str) -> str:
    return re.sub("([A-Z]+|[0-9]+)", r"$\1", span.name) if "$" in reference else span.name


def _places(formulas: list[Formula]) -> str:
    first = f"{formulas[0].sheet}!{formulas[0].span.name}"
    return first if len(formulas) == 1 else f"{first} and {len(formulas) - 1:,} more"


def _warn(message: str, file: str) -> None:
    warnings.warn(InputWarning(Problem(message, file, code=Code.LOST_IN_COPY)), stacklevel=2)
