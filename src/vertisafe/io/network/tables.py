"""A network's tables as the document that its YAML would give, so that one reader checks both."""

import os
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from vertisafe.io import limits
from vertisafe.io.names import Names
from vertisafe.io.network.alternates import reach_cell
from vertisafe.io.network.document import Node, from_python, put
from vertisafe.io.network.extra_columns import concern, misspelt_key
from vertisafe.io.network.keys import KEYS, LEG_PLACE, TEXT, Key, Kind
from vertisafe.io.network.leg_table import add_legs
from vertisafe.io.options import ReadOptions
from vertisafe.io.tables.accounting import account
from vertisafe.io.tables.decimals import plain_digits, settle_decimals
from vertisafe.io.tables.headers import (
    NETWORK_TABLES,
    column_option,
    dismissed_columns,
    header_key,
    header_unit,
    mapped_columns,
    network_table,
)
from vertisafe.io.tables.reader import read_table
from vertisafe.io.tables.table import Table
from vertisafe.io.text import refusal
from vertisafe.model.notices import Notices
from vertisafe.model.problems import Problem, nearest
from vertisafe.model.reading import ColumnAccount

_COLUMNS = KEYS | {
    "routes": {name: key for name, key in KEYS["routes"].items() if name != "legs"},
    "route_legs": LEG_PLACE | KEYS["legs"],
    # A setting's value may be a number, so its decimal mark is settled like theirs.
    "settings": {
        "key": Key("key", TEXT, "setting name", True),
        "value": Key("value", Kind("count"), "", True),
    },
}
_UNIT = re.compile("(in)?(minutes|mins?|seconds|secs?|s|hours|hrs?|h)$")
_SETTINGS = {
    "groundtime": "ground_time",
    "maxlate": "max_late",
    "timezone": "timezone",
    "landingwindow": "landing_window",
    "diverttime": "divert_time",
}
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".json", ".parquet")
_LIST_MARKS = (r"\s*[;\n]\s*", r"\s*\|\s*", r"\s*(?:-?>|→)\s*", r"\s*,\s*", r"\s+")


@dataclass
class NetworkTables:
    problems: Notices
    doubts: list[Problem]
    options: ReadOptions
    accounts: list[ColumnAccount] = field(default_factory=list)
    vertiports: tuple[Table, dict[str, int]] | None = None
    """That table, and the position of each key in it."""
    in_workbook: bool = False
    _top: dict[str, Node] = field(default_factory=dict)
    _ports: Names = field(default_factory=lambda: Names(()))

    def from_folder(self, folder: str | os.PathLike[str]) -> Node:
        try:
            files = sorted(path for path in Path(folder).iterdir() if path.suffix.lower() in _SUFFIXES)
        except OSError as error:
            raise refusal(f"cannot read the folder: {error.strerror}", self.problems.file) from None
        for kind, name in self._choose({path.name: path.stem for path in files}, "file").items():
            self._read(kind, Path(folder, name), os.path.join(folder, name))
        return Node(self._top)

    def from_workbook(self, data: bytes) -> Node:
        from vertisafe.io.tables.workbooks.sheets import open_workbook, read_sheet

        self.in_workbook = True
        book = open_workbook(data, self.problems.file or "")
        for kind, sheet in self._choose({name: name for name in book.sheets}, "sheet").items():
            faults = Notices(f"{book.file}, sheet {sheet}")
            faults.doubts = self.doubts
            self._add(kind, read_sheet(book, sheet, self._expected(kind), faults, data), faults)
        return Node(self._top)

    def from_frames(self, source: Mapping[str, Any]) -> Node:
        frames = [kind for kind in NETWORK_TABLES[:-1] if hasattr(source.get(kind), "columns")]
        rest = from_python({key: value for key, value in source.items() if key not in frames}, self.problems)
        assert isinstance(rest.value, dict)
        self._top = rest.value
        self._note_ports()
        for kind in frames:
            self._read(kind, source[kind], kind)
        return Node(self._top)

    def _choose(self, stems: Mapping[str, str], noun: str) -> dict[str, str]:
        chosen = {}
        for kind in NETWORK_TABLES:
            names = [name for name, stem in stems.items() if header_key(kind) in _with_plural(stem)]
            if not names:
                names = [name for name, stem in stems.items() if network_table(stem) == kind]
            if len(names) > 1:
                raise refusal(f"both {names[0]} and {names[1]} hold the {kind}; keep one", self.problems.file)
            if names:
                chosen[kind] = names[0]
            elif kind in ("vertiports", "links"):
                message = f"no {noun} is called '{kind}'; a network has vertiports, links and maybe routes"
                raise refusal(f"{message} (found: {', '.join(stems)[:200] or 'none'})", self.problems.file)
            elif (near := nearest(kind, stems.values())) and _misspells(near, kind):
                self.doubts.append(
                    Problem(f"{noun} '{near}' is ignored", self.problems.file, suggestion=kind)
                )
        for name, stem in stems.items():
            kinds = [kind for kind in NETWORK_TABLES if header_key(kind) in header_key(stem)]
            if header_key(stem) == "legs":
                kinds = ["route_legs"]
            if kinds and name not in chosen.values():
                message = f"{noun} '{name}' is ignored; only one called '{kinds[0]}' is read"
                self.doubts.append(
                    Problem(f"{message}, so move its rows there, or rename it", self.problems.file)
                )
        # The settings come first, as they name the types that the links use.
        return dict(sorted(chosen.items(), key=lambda item: item[0] != "settings"))

    def _pairs(self, kind: str) -> list[tuple[str, str]]:
        prefix = re.compile(rf"^{kind}\.", re.IGNORECASE)
        pairs = []
        for pair in self.options.pairs:
            if header_key(pair[0]) == "ignore":
                pairs.append(pair)
            elif not any(side.lower().partition(".")[0] in NETWORK_TABLES for side in pair):
                raise refusal(f"the column '{pair[0]}' must name its table, as in links.min_time", None)
            pairs += [(prefix.sub("", one), other) for one, other in (pair, pair[::-1]) if prefix.match(one)]
        return pairs

    def _expected(self, kind: str) -> set[str]:
        fields = _fields(kind)
        with_unit = (header + unit for header in fields for unit in ("min", "mins", "minutes"))
        return {*fields, *with_unit, *(header_key(header) for _, header in self._pairs(kind))}

    def _read(self, kind: str, source: object, file: str) -> None:
        faults = Notices(file)
        faults.doubts = self.doubts
        expected, encoding = self._expected(kind), self.options.encoding
        table = read_table(source, faults, expected=expected, encoding=encoding, known=self._ports.ids)
        self._add(kind, table, faults)

    def _add(self, kind: str, table: Table, faults: Notices) -> None:
        if kind == "vertiports":
            limits.check(len(table), limits.MOST_VERTIPORTS, kind, faults.file)
        limits.check(len(table) * len(table.headers), limits.MOST_NETWORK_VALUES, "values", faults.file)
        positions = self._positions(kind, table, faults) if table.headers else {}
        faults.raise_if_any()
        concerns = [partial(concern, kind, self._ports)]
        self.accounts.append(
            account(
                kind,
                table,
                faults.file,
                positions,
                self._pairs(kind),
                concerns,
                self.doubts,
                f"{kind}.ignore",
            )
        )
        if kind == "vertiports":
            self.vertiports = table, positions
        texts = table.texts(positions)
        kinds = {key: _COLUMNS[kind][key].kind.name for key in texts}
        numbers = {key: texts[key] for key in texts if kinds[key] in ("minutes", "count")}
        numbers, comma = settle_decimals(table, numbers, self.options.decimal, faults)
        faults.raise_if_any()
        for key, column in numbers.items():
            texts[key] = column.str.replace(r"^([0-9]*),([0-9]+)$", "${1}.${2}") if comma else column
        for key in (key for key in kinds if kinds[key] == "degrees"):  # Degrees have no thousands.
            texts[key] = plain_digits(texts[key]).str.replace(",", ".", literal=True)

        records = []
        for row, *cells in zip(table.rows.tolist(), *texts.values(), strict=True):
            entries = {
                key: self._cell(kinds[key], text, row) for key, text in zip(texts, cells, strict=True) if text
            }
            records.append(Node(entries, row, file=faults.file))
        if kind == "settings":
            self._add_settings(records)
        elif kind == "route_legs":
            add_legs(self._top.get("routes"), records, self.problems)
        else:
            self._top[kind] = Node(records)
            self._note_ports()

    def _positions(self, kind: str, table: Table, faults: Notices) -> dict[str, int]:
        keys, fields = _COLUMNS[kind], _fields(kind)
        mapped = mapped_columns(self._pairs(kind), keys, table.headers, faults.file)
        found = {key: position for key, position in mapped.items() if position is not None}
        dismissed = dismissed_columns(self._pairs(kind), table.headers)
        hinted = set()
        for position, header in enumerate(table.headers):
            key = _key_of(header, kind)
            if position in mapped.values() or (key in mapped and key not in found):
                continue
            if position in dismissed:
                continue
            if (
                key in ("id", "name")
                and key in found
                and header_key(header) != header_key(table.headers[found[key]])
            ):
                # Labels such as `Code` and `ICAO` often stand side by side: the more usual one is taken.
                if key not in mapped and _rank(header, fields) < _rank(table.headers[found[key]], fields):
                    found[key] = position
            elif key in found:
                message = f"two columns give '{key}': '{table.headers[found[key]]}' and '{header}'"
                message += f"; {column_option(f'{kind}.ignore', header)} leaves the second out"
                faults.add(message, row=table.header_row)
            elif key:
                found[key] = position
            elif near := misspelt_key(header, fields):
                hinted.add(near)
                message = (
                    f"unknown column '{header}'; the columns are {', '.join(keys)}, "
                    f"--column {kind}.FIELD=HEADER maps another name, "
                    f"and {column_option(f'{kind}.ignore', header)} leaves it out"
                )
                faults.add(message, row=table.header_row, value=header, suggestion=near)
            elif not header.strip() and (table.columns[position].str.strip_chars() != "").any():
                faults.add(f"column {position + 1} has values but no header", row=table.header_row)
        for key, position in found.items():
            if keys[key].kind.name in ("minutes", "reach") and (
                unit := header_unit(header := table.headers[position])
            ):
                message = f"the header says {unit}, but durations are minutes; convert and rename the column"
                faults.add(message, row=table.header_row, field=key, value=header)
        for key in keys:
            if keys[key].required and key not in found and key not in hinted:
                faults.add(
                    f"no '{key}' column; name it with --column {kind}.{key}=HEADER", row=table.header_row
                )
        return found

    def _cell(self, kind: str, text: str, row: int) -> Node:
        if kind == "ports":
            return Node([Node(item, row) for item in _items(text, self._ports)], row)
        if kind == "types":
            return Node([Node(item, row) for item in _items(text, self._types())], row)
        if kind == "reach":
            return reach_cell(text, row, self._ports)
        if kind == "flag":
            text = {"1": "true", "y": "true", "0": "false", "n": "false"}.get(text.lower(), text)
        return Node(text, row)

    def _add_settings(self, records: Iterable[Node]) -> None:
        assumptions = []
        types: list[Node] = []
        for record in records:
            assert isinstance(record.value, dict)
            name, value = (record.value.get(key, Node("", record.row, True)) for key in ("key", "value"))
            value.file, key = record.file, header_key(str(name.value))
            if key in ("assumption", "assumptions"):
                assumptions.append(value)
            elif key in ("type", "types"):
                # A type may have a space in its name, such as `Joby S4`.
                names = re.split(r"[;,|\n]", str(value.value).strip("[]"))
                types += [Node(name, record.row) for name in names if name.strip()]
                self._top["types"] = Node(types, record.row, file=record.file)
            else:
                put(self._top, _SETTINGS.get(key, str(name.value)), value, record.row, self.problems)
        if assumptions:
            self._top["assumptions"] = Node(assumptions)

    def _types(self) -> Names:
        types = self._top.get("types", Node(None)).value
        return Names(str(node.value).strip() for node in (types if isinstance(types, list) else ()))

    def _note_ports(self) -> None:
        ports = self._top.get("vertiports", Node(None)).value
        entries = [port.value for port in ports] if isinstance(ports, list) else []
        self._ports = Names(str(e["id"].value) for e in entries if isinstance(e, dict) and "id" in e)


def _with_plural(stem: str) -> tuple[str, str]:
    return header_key(stem), header_key(stem) + "s"


def _misspells(name: str, kind: str) -> bool:
    return header_key(kind) not in header_key(name) and len(set(name.lower()) ^ set(kind)) < 2


def _fields(kind: str) -> dict[str, str]:
    keys = _COLUMNS[kind]
    return {header: name for name in keys for header in (header_key(name), *keys[name].synonyms.split())}


def _rank(header: str, fields: Mapping[str, str]) -> int:
    return list(fields).index(header_key(header))


def _key_of(header: str, kind: str) -> str | None:
    """The key that a header gives. That of a duration may end in a unit, as in `Turnaround (min)`."""
    fields, word = _fields(kind), header_key(header)
    if word in fields:
        return fields[word]
    for end in range(len(word) - 1, 0, -1):
        key = fields.get(word[:end])
        if key and _UNIT.fullmatch(word[end:]) and _COLUMNS[kind][key].kind.name in ("minutes", "reach"):
            return key if "min" in word[end:] or header_unit(header) else None
    return None


def _items(text: str, ports: Names) -> Collection[str]:
    """The ids in a cell. As an id may itself hold a comma or a space, the first split that fits is taken."""
    if ports.find(text):
        return [text]
    bracketed = text.startswith("[") and text.endswith("]")
    splits = [
        [
            item.strip("'\"" * bracketed)
            for item in re.split(mark, text[1:-1].strip() if bracketed else text)
            if item
        ]
        for mark in _LIST_MARKS
    ]
    fitting = (items for items in splits if all(map(ports.find, items)))
    return next(fitting, next((items for items in splits if len(items) > 1), [text]))
