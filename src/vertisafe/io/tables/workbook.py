"""The cells of an XLSX workbook, streamed as text.

fastexcel is not used: it drops number formats and error values, moves the times of a 1904 workbook
into that year, and keeps nine decimals of a number among text.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from vertisafe.io import limits
from vertisafe.io.tables.number_formats import BUILT_IN, formatter, general
from vertisafe.io.text import refusal
from vertisafe.model.problems import InputError

UNCALCULATED = "#UNCALCULATED"
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_MOST_ELEMENTS = 200_000


@dataclass
class Notes:
    """What a sheet says besides its cells."""

    merged: list[str] = field(default_factory=list)
    hidden_row: int | None = None


class Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        self._archive = limits.open_zip(file, data)
        if "xl/workbook.xml" not in self._archive.namelist():
            raise refusal("the file is a zip archive but no XLSX workbook; save it as .xlsx or CSV", file)
        self.sheets: dict[str, str] = {}
        self.hidden: set[str] = set()
        self._stale = False
        try:
            self._read_parts()
        except InputError:
            raise
        except (LookupError, ValueError):
            raise refusal("the workbook is damaged", file) from None

    def _read_parts(self) -> None:
        targets, parts = {}, {}
        for link in self._elements("xl/_rels/workbook.xml.rels", "Relationship"):
            target = posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/")
            kind = link.attrib["Type"].rpartition("/")[2]
            targets[link.attrib["Id"]], parts[kind] = (kind, target), target
        system_1904 = False
        for item in self._elements("xl/workbook.xml", "sheet", "workbookPr", "calcPr"):
            system_1904 |= item.get("date1904") in ("1", "true")
            self._stale |= item.get("fullCalcOnLoad") in ("1", "true")
            for key, id in item.items():
                if key.endswith("}id") and targets[id][0] == "worksheet":
                    self.sheets[item.attrib["name"]] = targets[id][1]
                    if item.get("state", "visible") != "visible":
                        self.hidden.add(item.attrib["name"])
        limits.check(len(self.sheets), limits.MOST_SHEETS, "sheets", self.file)
        codes, styles = dict(BUILT_IN), []
        for group in self._elements(parts.get("styles"), "numFmts", "cellXfs"):
            if _name(group.tag) == "numFmts":
                codes |= {int(item.attrib["numFmtId"]): item.attrib["formatCode"] for item in group}
            else:
                styles = [int(item.get("numFmtId", 0)) for item in group]
        self._formats = {str(n): formatter(codes.get(id, ""), system_1904) for n, id in enumerate(styles)}
        self._strings = [_text(item) for item in self._elements(parts.get("sharedStrings"), "si")]

    def rows(self, sheet: str, notes: Notes) -> Iterator[tuple[int, dict[int, str]]]:
        """Each row that is not empty: its number, and its texts by column from 0."""
        row = 0
        for item in self._elements(self.sheets[sheet], "row", "mergeCell"):
            if merged := item.get("ref"):
                notes.merged.append(merged)
                limits.check(len(notes.merged), 2**20, "merged ranges", self.file)
                continue
            cells, column = {}, -1
            try:
                row = int(item.get("r", row + 1))
                if not 0 < row < 2**31:
                    raise ValueError("not a row")
                for cell in item:
                    place = cell.get("r")
                    column = column_number(place.rstrip("0123456789")) if place else column + 1
                    if len(cell) and (text := self._cell(cell)):
                        cells[column] = text
            except (LookupError, ValueError):
                raise refusal(f"sheet '{sheet}' is damaged", self.file, row) from None
            if any(map(str.strip, cells.values())):
                if item.get("hidden") in ("1", "true"):
                    notes.hidden_row = notes.hidden_row or row
                yield row, cells

    def _cell(self, cell: Element) -> str:
        kind, value, formula = cell.get("t", "n"), None, False
        for part in cell:
            name = _name(part.tag)
            if name == "is":
                return _text(part)
            if name == "v":
                value = part.text
            formula |= name == "f"
        # Programs that write formulas without running them leave no result, or 0.
        if formula and kind == "n" and (not value or (value == "0" and self._stale)):
            return UNCALCULATED
        if not value:
            return ""
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return "true" if value in ("1", "true") else "false"
        if kind != "n":
            return _unescape(value)
        try:
            return self._formats.get(cell.get("s", "0"), general)(float(value))
        except OverflowError:
            return "#NUM!"

    def _elements(self, part: str | None, *names: str) -> Iterator[Element]:
        if part is None:
            return
        collector = _Collector(names, self.file)
        parser = XMLParser(target=collector)
        try:
            for chunk in limits.member_chunks(self._archive, part):
                parser.feed(chunk)
                yield from collector.done
                collector.done.clear()
            parser.close()
            yield from collector.done
        except InputError:
            raise
        except (ParseError, LookupError, ValueError):
            raise refusal(f"the workbook is damaged in {part}", self.file) from None


class _Collector:
    """Builds only the elements asked for, so that memory does not grow with the document."""

    def __init__(self, names: tuple[str, ...], file: str) -> None:
        self.names, self.file = names, file
        self.done: list[Element] = []
        self.builder: TreeBuilder | None = None
        self.depth = self.top = self.size = 0

    def start(self, tag: str, attributes: dict[Any, Any]) -> None:
        self.depth += 1
        if self.builder is None and _name(tag) in self.names:
            self.builder, self.top, self.size = TreeBuilder(), self.depth, 0
        if self.builder is not None:
            self.builder.start(tag, attributes)
            self.size += 1
        if self.size > _MOST_ELEMENTS or self.depth > 100:
            raise ValueError("no spreadsheet writes this")

    def data(self, text: str) -> None:
        if self.builder is not None:
            self.builder.data(text)

    def end(self, tag: str) -> None:
        if self.builder is not None:
            element = self.builder.end(tag)
            if self.depth == self.top:
                self.done.append(element)
                self.builder = None
        self.depth -= 1

    def doctype(self, *_: object) -> None:
        raise refusal("the workbook declares XML entities, which could expand without limit", self.file)


def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


@cache
def column_number(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a column")
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _text(item: Element) -> str:
    """Plain or formatted text, without the reading aids of Japanese."""
    runs = (run for part in item if _name(part.tag) != "rPh" for run in part.iter())
    return _unescape("".join(run.text or "" for run in runs if _name(run.tag) == "t"))


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text) if "_x" in text else text
