"""One worksheet's XML, edited cell by cell. Rows count from 1 and columns from 0, as in a `CellRange`."""

import re
from collections.abc import Iterator
from copy import deepcopy
from xml.etree.ElementTree import Element

from vertisafe.io.tables.workbooks.formulas import Formula
from vertisafe.io.tables.workbooks.notes import CellRange, cell_name, column_number, parse_span
from vertisafe.io.tables.workbooks.parts import Parts, add_child, child, children, descendants, tag_name

_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_YELLOW = "FFFFE699"
_FIRST_OWN_FORMAT = 164
_WORKSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"


class Worksheet:
    def __init__(self, parts: Parts, name: str, part: str) -> None:
        self.name, self.part, self._parts = name, part, parts
        self.root = parts.read(part)
        self._rows: dict[int, Element] = {}
        self.cells: dict[tuple[int, int], Element] = {}
        """By row and column."""
        row = 0
        for line in children(child(self.root, "sheetData"), "row"):
            cells, column = children(line, "c"), -1
            first = cells[0].get("r") if cells else None
            row = int(line.get("r") or (parse_span(first).top if first else row + 1))
            self._rows[row] = line
            for cell in cells:
                place = cell.get("r")
                column = column_number(place.rstrip("0123456789")) if place else column + 1
                cell.set("r", cell_name(row, column))  # A new cell must not shift one that has no place.
                self.cells[row, column] = cell
        merged = children(child(self.root, "mergeCells"), "mergeCell")
        self.merged = [parse_span(item.attrib["ref"]) for item in merged]
        self.formulas = dict(self._formulas())
        """By the row and column of their first cell."""

    def _formulas(self) -> Iterator[tuple[tuple[int, int], Formula]]:
        """A formula that cells share is spelled out in each, so that any of them can be replaced."""
        from openpyxl.formula.tokenizer import TokenizerError
        from openpyxl.formula.translate import Translator, TranslatorError

        shared: dict[str | None, Translator] = {}
        for (row, column), cell in self.cells.items():
            if (formula := child(cell, "f")) is None:
                continue
            if formula.get("t") == "shared":
                try:
                    if formula.text:
                        shared[formula.get("si")] = Translator("=" + formula.text, cell.attrib["r"])
                    else:
                        formula.text = shared[formula.get("si")].translate_formula(cell.attrib["r"])[1:]
                except (TokenizerError, TranslatorError) as error:
                    raise ValueError(error) from None
                for key in ("t", "si", "ref"):
                    formula.attrib.pop(key, None)
            span = parse_span(formula.get("ref") or cell.attrib["r"])
            yield (row, column), Formula(self.name, span, formula.text or "")

    def cell(self, row: int, column: int) -> Element:
        """The cell, to be edited. It is made if need be."""
        self._parts.edit(self.part)
        if row not in self._rows:
            above = sum(other < row for other in self._rows)
            self._rows[row] = add_child(children(self.root, "sheetData")[0], "row", above, r=str(row))
            self._reach(row, column)
        if (row, column) not in self.cells:
            line = self._rows[row]
            line.attrib.pop("spans", None)
            before = sum(parse_span(cell.attrib["r"]).left < column for cell in children(line, "c"))
            self.cells[row, column] = add_child(line, "c", before, r=cell_name(row, column))
        return self.cells[row, column]

    def store(self, row: int, column: int, value: float | str | None) -> None:
        """Set a cell's value, or if it has a formula, that formula's result."""
        cell = self.cell(row, column)
        cell[:] = [part for part in cell if tag_name(part) not in ("v", "is")]
        for key in ("t", "vm"):
            cell.attrib.pop(key, None)
        is_formula = child(cell, "f") is not None
        if isinstance(value, str):
            cell.set("t", "str" if is_formula else "inlineStr")
            holder = add_child(cell, "v", 1) if is_formula else add_child(add_child(cell, "is", 0), "t")
            holder.set("xml:space", "preserve")
            holder.text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        elif value is not None:
            add_child(cell, "v", int(is_formula)).text = repr(value).removesuffix(".0")

    def freeze(self, formula: Formula) -> None:
        """Replace a formula by its stored result."""
        row, column = formula.span.top, formula.span.left
        cell = self.cell(row, column)
        cell[:] = [part for part in cell if tag_name(part) != "f"]
        cell.attrib.pop("cm", None)  # Marks an array that spills.
        del self.formulas[row, column]

    def recalculate(self, formula: Formula) -> None:
        """Ask a spreadsheet to replace a formula's stored result on opening."""
        cell = self.cell(formula.span.top, formula.span.left)
        if (result := child(cell, "v")) is not None and (result.text or cell.get("t") == "str"):
            children(cell, "f")[0].set("ca", "1")

    def forget_result(self, formula: Formula) -> None:
        span = formula.span
        for place in [(span.top, span.left)] if span.is_one_cell else self.cells:
            if span.holds(*place):
                self.store(*place, None)

    def show_column(self, column: int, width: float) -> None:
        """Give one column a width of its own. Ranges of columns must not overlap."""
        self._parts.edit(self.part)
        if (ranges := child(self.root, "cols")) is None:
            ranges = add_child(self.root, "cols", [*map(tag_name, self.root)].index("sheetData"))
        number, own = column + 1, {}
        for item in list(ranges):
            first, last = int(item.attrib["min"]), int(item.attrib["max"])
            if first <= number <= last:
                ranges.remove(item)
                own = {key: value for key, value in item.items() if key == "style"}
                for start, end in ((first, number - 1), (number + 1, last)):
                    if start <= end:
                        ranges.append(Element(item.tag, item.attrib, min=str(start), max=str(end)))
        place = {"min": str(number), "max": str(number), "width": str(width), "customWidth": "1"}
        add_child(ranges, "col").attrib.update(own | place)
        ranges[:] = sorted(ranges, key=lambda item: int(item.attrib["min"]))
        self._reach(1, column)

    def _reach(self, row: int, column: int) -> None:
        for item in children(self.root, "dimension"):
            span = parse_span(item.attrib["ref"])
            item.set("ref", span._replace(bottom=max(span.bottom, row), right=max(span.right, column)).name)

    def move_down(self, top: int, by: int) -> None:
        """Move the rows from `top` on. Formulas keep their text, so none may refer to those rows."""
        self._parts.edit(self.part)

        def moved(row: int) -> int:
            return row + by if row >= top else row

        def lowered(span: CellRange) -> CellRange:
            return span._replace(top=moved(span.top), bottom=moved(span.bottom))

        self._rows = {moved(row): line for row, line in self._rows.items()}
        for row, line in self._rows.items():
            line.set("r", str(row))
        self.cells = {(moved(row), column): cell for (row, column), cell in self.cells.items()}
        for place, cell in self.cells.items():
            cell.set("r", cell_name(*place))
        for item in descendants(self.root, "mergeCell", "hyperlink", "f"):
            if "ref" in item.attrib:
                item.set("ref", lowered(parse_span(item.attrib["ref"])).name)
        self.merged = list(map(lowered, self.merged))
        self.formulas = dict(self._formulas())
        self._reach(max(self._rows), 0)

    def empty(self) -> None:
        self._parts.edit(self.part)
        children(self.root, "sheetData")[0].clear()
        self.root[:] = [item for item in self.root if tag_name(item) != "mergeCells"]
        self._rows, self.cells, self.merged, self.formulas = {}, {}, [], {}


def add_sheet(parts: Parts, main: str, name: str, like: Worksheet) -> Worksheet:
    """An empty sheet after the others of the workbook `main`, in the namespace of `like`."""
    root = Element(like.root.tag, {key: value for key, value in like.root.items() if key.startswith("xmlns")})
    add_child(root, "sheetData")
    part, link = parts.add(main, "worksheet", _WORKSHEET, root)
    sheets = children(parts.edit(main), "sheets")[0]
    # The attribute of the link has whatever prefix the workbook gave it.
    links = {key: link if key.endswith(":id") else value for key, value in sheets[0].items() if ":" in key}
    id = max(int(item.get("sheetId", 0)) for item in sheets) + 1
    add_child(sheets, "sheet").attrib.update(name=name, sheetId=str(id), **links)
    return Worksheet(parts, name, part)


class Marker:
    """Fills changed cells yellow, and leaves the rest of their style."""

    def __init__(self, parts: Parts, part: str | None) -> None:
        self._parts, self._part = parts, part
        self._fill: str | None = None
        self._made: dict[tuple[str, str | None], str] = {}

    def mark(self, cell: Element, number_format: str | None = None) -> None:
        root = self._parts.edit(self._part) if self._part else None
        fills, styles = child(root, "fills"), child(root, "cellXfs")
        if root is None or fills is None or styles is None or not len(styles):
            return  # Some programs write a workbook without styles.
        if self._fill is None:
            pattern = add_child(add_child(fills, "fill"), "patternFill", patternType="solid")
            add_child(pattern, "fgColor", rgb=_YELLOW)
            self._fill = _counted(fills)
        old = cell.get("s", "0")
        if (old, number_format) not in self._made:
            style = deepcopy(styles[int(old) if old.isdecimal() and int(old) < len(styles) else 0])
            style.attrib.update(fillId=self._fill, applyFill="1")
            if number_format:
                style.attrib.update(numFmtId=_add_format(root, number_format), applyNumberFormat="1")
            styles.append(style)
            self._made[old, number_format] = _counted(styles)
        cell.set("s", self._made[old, number_format])


def _counted(group: Element) -> str:
    """Bring a list's count up to date, and give the number of its last item."""
    group.set("count", str(len(group)))
    return str(len(group) - 1)


def _add_format(styles: Element, code: str) -> str:
    if (formats := child(styles, "numFmts")) is None:
        formats = add_child(styles, "numFmts", 0)
    taken = (int(item.get("numFmtId", 0)) for item in styles.iter())
    id = str(max(_FIRST_OWN_FORMAT - 1, *taken) + 1)
    add_child(formats, "numFmt", numFmtId=id, formatCode=code)
    _counted(formats)
    return id
