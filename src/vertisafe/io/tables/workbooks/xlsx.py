"""The cells of an XLSX workbook (ECMA-376), streamed as text.

calamine is not used here: it drops number formats and error values, and holds a whole sheet in memory.
"""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from vertisafe.io import limits
from vertisafe.io.tables.workbooks.formats import (
    BUILT_IN,
    ZERO_1900,
    ZERO_1904,
    formatter,
    general,
    is_calendar,
    iso_cell,
    shows_time,
    unit_shown,
    with_midnight,
)
from vertisafe.io.tables.workbooks.notes import (
    UNCALCULATED,
    CellRange,
    Notes,
    SheetRow,
    column_number,
    parse_span,
)
from vertisafe.io.tables.workbooks.package import Package, local_name
from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, refusal

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")
_FALSE = ("0", "false")


class XlsxReader:
    def __init__(self, package: Package, main_part: str) -> None:
        self._package, self.file = package, package.file
        self.sheets: list[str] = []
        self.hidden: set[str] = set()
        self.sheet_parts: dict[str, str] = {}
        self.zero = ZERO_1900
        self._true_calendar = False
        self._stale = False
        try:
            links = package.links(main_part)
            parts = {link.kind: link.part for link in links.values()}
            for item in package.elements(main_part, "sheet", "workbookPr", "calcPr"):
                self._read_settings(item)
                for key, id in item.items():
                    if key.endswith("}id") and links[id].kind == "worksheet":
                        self._add_sheet(item, links[id].part)
            self._read_styles(parts.get("styles"))
            self._read_strings(parts.get("sharedStrings"))
        except InputError:
            raise
        except (LookupError, ValueError):
            raise refusal(Code.BAD_FORMAT, "the workbook is damaged", package.file) from None

    def _read_settings(self, item: Element) -> None:
        if item.get("date1904") in _TRUE:
            self.zero = ZERO_1904
        if item.get("dateCompatibility") in _FALSE:
            self._true_calendar = True
        if item.get("fullCalcOnLoad") in _TRUE:
            self._stale = True

    def _add_sheet(self, item: Element, part: str) -> None:
        name = _unescape(item.attrib["name"])
        self.sheets.append(name)
        self.sheet_parts[name] = part
        if item.get("state", "visible") != "visible":
            self.hidden.add(name)

    def _read_styles(self, part: str | None) -> None:
        groups = {
            local_name(group.tag): list(group)
            for group in self._package.elements(part, "numFmts", "fonts", "cellXfs")
        }
        codes = dict(BUILT_IN)
        for item in groups.get("numFmts", ()):
            codes[int(item.attrib["numFmtId"])] = item.attrib["formatCode"]
        struck_fonts = {str(n) for n, font in enumerate(groups.get("fonts", ())) if _is_struck(font)}
        styles = {str(n): style for n, style in enumerate(groups.get("cellXfs", ()))}
        style_codes = {n: codes.get(int(style.get("numFmtId", 0)), "") for n, style in styles.items()}
        self.number_formats = style_codes
        self._formats = {n: formatter(code, self.zero) for n, code in style_codes.items()}
        self._units = {n: unit_shown(code) for n, code in style_codes.items()}
        self._struck_styles = {n for n, style in styles.items() if style.get("fontId") in struck_fonts}

    def _read_strings(self, part: str | None) -> None:
        self._strings: list[str] = []
        self._struck_strings: set[str] = set()
        for item in self._package.elements(part, "si"):
            if _is_struck(item):
                self._struck_strings.add(str(len(self._strings)))
            self._strings.append(_text(item))

    def rows(self, sheet: str, notes: Notes) -> Iterator[SheetRow]:
        file, row = self.file, 0
        arrays: list[CellRange] = []
        for item in self._package.elements(self.sheet_parts[sheet], "row", "mergeCell"):
            try:
                if local_name(item.tag) == "mergeCell":
                    notes.merged.append(parse_span(item.attrib["ref"]))
                    limits.check(len(notes.merged), 2**20, "merged ranges", file)
                    continue
                row = _row_number(item, row)
                cells = self._cells(item, row, arrays, notes)
            except InputError:
                raise
            except (LookupError, ValueError):
                raise refusal(Code.BAD_FORMAT, f"sheet '{sheet}' is damaged", file, row=row) from None
            if any(map(str.strip, cells.values())):
                if item.get("hidden") in _TRUE or item.get("ht") == "0":
                    notes.hidden_rows.append(row)
                yield row, cells

    def _cells(self, item: Element, row: int, arrays: list[CellRange], notes: Notes) -> dict[int, str]:
        """`arrays` keeps the ranges of array formulas without a result: only their first cell says so."""
        cells, column = {}, -1
        for cell in item:
            place = cell.get("r")
            column = column_number(place.rstrip("0123456789")) if place else column + 1
            if not len(cell) or not (text := self._cell(cell)):
                continue
            cells[column] = text
            if cell.get("t") == "d" and not is_calendar(self.number_formats.get(cell.get("s", "0"), "")):
                notes.bare_dates.add((row, column))
            if self._struck(cell):
                notes.struck_rows.setdefault(column, []).append(row)
            if cell.get("t", "n") == "n" and (unit := self._units.get(cell.get("s", "0"))):
                notes.units.setdefault(column, (row, unit))
            if text == UNCALCULATED:
                if any(part.get("ca") in _TRUE for part in cell):
                    notes.awaited.add((row, column))
                arrays += [parse_span(part.attrib["ref"]) for part in cell if part.get("t") == "array"]
        if arrays:
            arrays[:] = [span for span in arrays if span.bottom >= row]
            width = sum(span.right - span.left + 1 for span in arrays)
            limits.check(width, limits.MOST_COLUMNS, "columns", self.file)
            for span in arrays:
                cells |= dict.fromkeys(range(span.left, span.right + 1), UNCALCULATED)
        return cells

    def _struck(self, cell: Element) -> bool:
        if cell.get("s", "0") in self._struck_styles:
            return True
        kind = cell.get("t")
        if kind == "s" and self._struck_strings:
            return any(part.text in self._struck_strings for part in cell)
        return kind == "inlineStr" and _is_struck(cell)

    def _cell(self, cell: Element) -> str:
        kind, value, formula = cell.get("t", "n"), None, False
        for part in cell:
            name = local_name(part.tag)
            if name == "is":
                value, kind = _text(part), "inline"
                break
            if name == "v":
                value = part.text or ""
            elif name == "f":
                formula = True
        if formula and not self._is_result(kind, value):
            return UNCALCULATED
        if not value or kind == "inline":
            return value or ""
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return "true" if value.strip().lower() in _TRUE else "false"
        if kind == "d":
            text = iso_cell(value, self._true_calendar)
            return (
                with_midnight(text) if shows_time(self.number_formats.get(cell.get("s", "0"), "")) else text
            )
        if kind != "n":
            return _unescape(value)
        try:
            return self._formats.get(cell.get("s", "0"), general)(float(value))
        except OverflowError:
            return "#NUM!"

    def _is_result(self, kind: str, value: str | None) -> bool:
        """Programs that write formulas without running them leave nothing, or a stand-in and a flag."""
        if value is None:
            return False
        if value == "":
            return kind in ("str", "inline") and not self._stale
        return not (value == "0" and kind in ("n", "str") and self._stale)


def _row_number(item: Element, previous: int) -> int:
    if number := item.get("r"):
        row = int(number)
    elif len(item) and (place := item[0].get("r")):
        row = parse_span(place).top
    else:
        row = previous + 1
    if not 0 < row < 2**31:
        raise ValueError("not a row")
    return row


def _is_struck(item: Element) -> bool:
    return any(part.tag.endswith("}strike") and part.get("val") not in _FALSE for part in item.iter())


def _text(item: Element) -> str:
    """Plain or formatted text, without the reading aids of Japanese."""
    runs = (run for part in item if local_name(part.tag) != "rPh" for run in part.iter())
    return _unescape("".join(run.text or "" for run in runs if local_name(run.tag) == "t"))


def _unescape(text: str) -> str:
    """Each escape is a UTF-16 unit, so two of them can make one character."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")
