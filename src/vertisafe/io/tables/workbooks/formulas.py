"""Which formulas of a workbook may give another result once some cells have changed."""

import re
from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from vertisafe.io.tables.workbooks.notes import CellRange, column_number, parse_span

LAST_ROW, LAST_COLUMN = 2**20, 2**14 - 1
_CELLS = re.compile(r"\$?[A-Z]{1,3}\$?[0-9]+(:\$?[A-Z]{1,3}\$?[0-9]+)*", re.IGNORECASE)
_COLUMNS = re.compile(r"\$?([A-Z]{1,3}):\$?([A-Z]{1,3})", re.IGNORECASE)
_ROWS = re.compile(r"\$?([0-9]+):\$?([0-9]+)")
_TABLE = re.compile(r"([^\[]+)\[(.*)\]", re.DOTALL)
_WORKS_OUT_ITS_CELLS = re.compile(r"INDIRECT\(|OFFSET\(|:", re.IGNORECASE)


class Area(NamedTuple):
    sheet: str
    span: CellRange


class Formula(NamedTuple):
    sheet: str
    span: CellRange
    """The cells that it fills: more than one for an array."""
    text: str


class ExcelTable(NamedTuple):
    """A range that Excel has formatted as a table, which formulas name as in `Flights[STD]`."""

    area: Area
    headers: Sequence[str]


class _Untraceable(Exception):
    """The formula may read any cell."""


class References:
    """The cells that formulas read. Names are looked up in lower case."""

    def __init__(
        self, sheets: Iterable[str], names: Mapping[str, list[str]], tables: Mapping[str, ExcelTable]
    ) -> None:
        """`names` has each defined name's formulas, of which there is one for each sheet that defines it."""
        self._sheets = {sheet.lower(): sheet for sheet in sheets}
        self._names, self._tables = names, tables

    def of(self, formula: Formula) -> list[Area] | None:
        """None if it may read any cell."""
        try:
            return self._in_text(formula.text, formula, ())
        except _Untraceable:
            return None

    def _in_text(self, text: str, formula: Formula, within: tuple[str, ...]) -> list[Area]:
        from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError

        try:
            tokens = Tokenizer("=" + text).items
        except (TokenizerError, IndexError):
            raise _Untraceable from None
        if not tokens:  # A what-if table has no text.
            raise _Untraceable
        areas = []
        for token in tokens:
            if token.type == Token.FUNC and token.subtype == Token.OPEN:
                if _WORKS_OUT_ITS_CELLS.search(token.value) or token.value[:-1].lower() in self._names:
                    raise _Untraceable
            elif token.type == Token.OPERAND and token.subtype == Token.RANGE:
                areas += self._areas(token.value, formula, within)
        return areas

    def _areas(self, reference: str, formula: Formula, within: tuple[str, ...]) -> list[Area]:
        """`within` are the defined names through which `reference` was reached."""
        if re.match(r"'?\[[0-9]+\]|_xlpm\.", reference):  # Another workbook, or a variable of LET.
            return []
        if reference.lower() in self._tables:
            return [self._tables[reference.lower()].area]
        if (found := _TABLE.fullmatch(reference)) and (table := self._tables.get(found[1].lower())):
            return [_part_of_table(table, found[2].lower(), formula)]
        prefix, _, place = reference.rpartition("!")
        sheet = self._sheets.get(prefix.strip("'").replace("''", "'").lower()) if prefix else formula.sheet
        name = place.lower()
        if name in self._names and name not in within:
            texts = self._names[name]
            return [area for text in texts for area in self._in_text(text, formula, (*within, name))]
        moves_with_its_user = bool(within) and re.search(r"(?<![$\w])\w|[A-Za-z][0-9]", place)
        if sheet is None or moves_with_its_user:
            raise _Untraceable
        return [Area(sheet, _span(place))]


def _span(place: str) -> CellRange:
    if _CELLS.fullmatch(place):
        return parse_span(place)
    if found := _COLUMNS.fullmatch(place):
        left, right = sorted(map(column_number, found.groups()))
        return CellRange(1, left, LAST_ROW, right)
    if found := _ROWS.fullmatch(place):
        top, bottom = sorted(map(int, found.groups()))
        return CellRange(top, 0, bottom, LAST_COLUMN)
    raise _Untraceable


def _part_of_table(table: ExcelTable, inside: str, formula: Formula) -> Area:
    """`inside` is as in `[#this row],[std]`. A column that is not found stands for all."""
    sheet, span = table.area
    items = re.findall(r"\[([^\]]*)\]", inside) or [inside]
    headers = [header.lower() for header in table.headers]
    named = [item for item in items if not item.startswith("#")]
    if named and all(item in headers for item in named):
        columns = [span.left + headers.index(item) for item in named]
        span = span._replace(left=min(columns), right=max(columns))
    if "#this row" in items:
        span = span._replace(top=formula.span.top, bottom=formula.span.bottom)
    return Area(sheet, span)


def affected(
    formulas: Iterable[Formula],
    references: References,
    changed: Iterable[Area],
    keeps_its_value: Callable[[Formula], bool],
) -> list[Formula]:
    """The formulas that read a `changed` cell, also through others, unless those keep their value."""
    rows: dict[str, dict[int, list[int]]] = {}

    def mark(sheet: str, span: CellRange) -> None:
        for column in range(span.left, span.right + 1):
            marked = rows.setdefault(sheet, {}).setdefault(column, [])
            for row in range(span.top, span.bottom + 1):
                insort(marked, row)

    def has_changed(area: Area) -> bool:
        top, left, bottom, right = area.span
        return any(
            left <= column <= right and bisect_left(marked, top) < bisect_left(marked, bottom + 1)
            for column, marked in rows.get(area.sheet, {}).items()
        )

    for area in changed:
        mark(*area)
    found: list[Formula] = []
    waiting = [(formula, references.of(formula)) for formula in formulas] if rows else []
    while True:
        untouched: list[tuple[Formula, list[Area] | None]] = []
        for formula, areas in waiting:
            if areas is None or any(map(has_changed, areas)):
                found.append(formula)
                if not keeps_its_value(formula):
                    mark(formula.sheet, formula.span)
            else:
                untouched.append((formula, areas))
        if len(untouched) == len(waiting):
            return found
        waiting = untouched[::-1]  # So that a chain that runs up the sheet also takes one pass.
