"""A network's tables as the records that its YAML would give, so that one builder checks both."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vertisafe.io import limits
from vertisafe.io import vocabulary as terms
from vertisafe.io.names import Names
from vertisafe.io.network.document import Node, put
from vertisafe.io.network.keys import KEYS, SETTINGS, TOP_KEYS, Key
from vertisafe.io.network.records import Record, Records
from vertisafe.io.network.schemas import JUDGES, OF_THE_DAY, SCHEMAS, setting_called
from vertisafe.io.network.sources import Sources
from vertisafe.io.options import ReadOptions
from vertisafe.io.tables import unread
from vertisafe.io.tables.headers import column_pairs, table_of
from vertisafe.io.tables.match import Match, Row
from vertisafe.io.values import Content, Known, Ref, Refs
from vertisafe.io.words import TIME_UNITS, word_key
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.reading import Reading

_REACH_ENTRY = re.compile(r"(.+?)[:=]\s*(0?0:[0-5][0-9](?::[0-9.]+)?|[0-9]:[0-5][0-9]|[^:=]*)", re.DOTALL)


@dataclass
class NetworkTables:
    sources: Sources
    options: ReadOptions
    notices: Notices
    _of_the_day: dict[str, str] = field(default_factory=dict)
    _vertiports: Match | None = None

    def __post_init__(self) -> None:
        for pair in self.options.pairs:
            if table_of(pair)[0] is None and word_key(pair[0]) != "ignore":
                raise refusal(
                    Code.BAD_OPTION, f"the column '{pair[0]}' must name its table, as in links.min_time"
                )

    def top(self, document: Node) -> Record:
        """What the `document` gives beside the tables, with the settings."""
        assert isinstance(document.value, dict)
        match, whole = self._match("settings", Known())
        if match and match.complete:
            for row in match.rows():
                self._add_setting(row, document.value)
        top = Record(document, "", TOP_KEYS, self.notices)
        if "settings" in self.sources.chosen and not whole:
            top.excused = (*top.excused, *SETTINGS)
        return top

    def rows(self, table: str, known: Known) -> Records | None:
        """None if there is no such table, and none is needed."""
        if table not in self.sources.chosen:
            if table not in ("vertiports", "links") or self.sources.noun == "frame":
                return None
            self.sources.refuse_missing(table, self.notices, self.options, known)
        match, whole = self._match(table, known)
        if match is None:
            return Records([], whole=False)
        if table == "vertiports":
            self._vertiports = match
        return Records(_records(match), whole)

    def reading(self, network: Network) -> Reading:
        reading, ports = replace(self.notices.reading(), settings=self._of_the_day), self._vertiports
        if ports is None or self.sources.noun != "sheet" or ports.table.sheet is None:
            return reading
        from vertisafe.io.network.workbook import WorkbookReading

        return WorkbookReading(**vars(reading), table=ports.table, positions=ports.positions, read=network)

    def _match(self, table: str, known: Known) -> tuple[Match | None, bool]:
        """The table if it can be read, and whether that is with all its rows and needed columns."""
        if (source := self.sources.chosen.get(table)) is None:
            return None, False
        notices, earlier = self.notices.within(source.file), len(self.notices.kept)
        before = notices.total
        try:
            match = source.match(SCHEMAS[table], notices, self.options, known)
        except InputError as error:
            notices.absorb(error)
            return None, False
        if table == "vertiports":
            limits.check(len(match.table), limits.MOST_VERTIPORTS, table, source.file)
        cells = len(match.table) * len(match.table.headers)
        limits.check(cells, limits.MOST_NETWORK_VALUES, "values", source.file)

        errors = notices.kept[earlier:]
        # Go on with the columns that the errors propose, to find what else is wrong.
        if proposed := [str(fix.value) for error in errors for fix in error.fixes if fix.option == "column"]:
            pairs = [*self.options.pairs, *column_pairs(proposed)]
            match = match.schema.match(match.table, Notices(), pairs, known, self.options.decimal)
            match.notices = notices
        _refuse_overflow(match)
        all_rows = notices.total - before == sum(error.row == match.table.header_row for error in errors)
        if match.complete:
            unread.account(match, JUDGES, always=[unread.out_of_use], loosely_read=["name"])
        return match, match.complete and all_rows

    def _add_setting(self, row: Row, top: dict[str, Node]) -> None:
        if not (key := row["key"]):
            return
        term, text, file = setting_called(key), row.text("value"), row.match.notices.file
        node = Node(text, row.number, null=not text, file=file)
        if term and term.name in ("types", "assumptions"):
            texts = Refs(Ref(Content.TYPES)).split(text) if term is terms.TYPES else [text]
            items = top.setdefault(term.name, replace(node, value=[], null=False)).value
            if isinstance(items, list):
                items += [replace(node, value=item) for item in texts if item]
                return
        if term and term.kind.numeric and text:
            node.value = row["value"]
            node.unit = _unit(row) or term.unit(key) or terms.VALUE.unit(row.match.header("value"))
        if term and term in OF_THE_DAY:
            if term.name in self._of_the_day:
                row.error(Code.DUPLICATE, "key", f"the key '{key}' is given twice")
            elif text:
                bare = node.unit and re.fullmatch("[0-9.]+", str(node.value))
                self._of_the_day[term.name] = f"{node.value} {node.unit}" if bare else str(node.value)
        else:
            put(top, term.name if term else key, node, row.number, row.match.notices)


def _unit(setting: Row) -> str | None:
    """What the column `unit` says of a duration."""
    key = word_key(setting.text("unit"))
    if key not in TIME_UNITS and key not in ("", "-", "hhmm", "hmm", "hhmmss"):
        setting.error(Code.BAD_VALUE, "unit", "must be a unit of time, such as min or s")
    return TIME_UNITS.get(key)


def _refuse_overflow(match: Match) -> None:
    """Leave out rows with cells under no header: mostly the rest of a list, split by the file's separator."""
    for position in match.unread():
        if position > 0 and not match.table.headers[position].strip():
            filled = (match.cells(position) != "").to_numpy()
            message = f"column {position + 1} has values but no header"
            match.notices.error(Code.BAD_ROW, message, rows=match.table.rows[filled])
            match.take(np.flatnonzero(~filled))


def _records(match: Match) -> list[Record]:
    """The schema reads single values. Lists become nodes, so that each item can have its own error."""
    columns, name = match.schema.columns, match.schema.name
    keys = KEYS.get(name) or {field: Key(field, column.term) for field, column in columns.items()}
    kinds = {field: match.kind(field) for field in match.positions}
    texts = {field: match.texts(field).to_list() for field in match.positions}
    single = [field for field, kind in kinds.items() if field != "reach" and not isinstance(kind, Refs)]
    excused = () if match.complete else [field for field in columns if field not in match]
    unit, ports = terms.REACH.unit(match.header("reach")), match.known.ids.get(Content.VERTIPORTS)
    records = []
    for row in match.rows(single):
        nodes, number = {}, row.number
        for field_, kind in kinds.items():
            if not (text := texts[field_][row.position]):
                continue
            value: Any = text
            if isinstance(kind, Refs):
                value = [Node(item, number) for item in kind.split(text)]
            elif field_ == "reach":
                value = _reach_cell(text, number, unit, ports)
            nodes[field_] = Node(value, number)
        record = Record(Node(nodes, number, file=match.notices.file), "", keys, match.notices)
        record.parsed, record.excused = row.values, excused
        records.append(record)
    return records


def _reach_cell(text: str, row: int, unit: str | None, ports: Names | None) -> dict[str, Node] | str:
    """`A: 6; D: 4` as a mapping. An id may hold a separator, so the first split that fits is taken."""
    inner = text[1:-1].strip() if text.startswith("{") and text.endswith("}") else text
    splits = []
    for mark in (r"[;|\n]", ",", r"\s+"):
        found = [_REACH_ENTRY.fullmatch(item.strip()) for item in re.split(mark, inner) if item.strip()]
        entries = [(match[1].strip().strip("'\""), match[2].strip()) for match in found if match]
        if len(entries) == len(found):
            splits.append(entries)
    if not splits:
        return text
    fitting = (entries for entries in splits if ports and all(ports.find(port) for port, _ in entries))
    mapping: dict[str, Node] = {}
    for port, length in next(fitting, max(splits, key=len)):
        while port in mapping:  # Both entries are kept, so that the builder refuses the second.
            port += " "
        # With three decimals, the comma could mark thousands, and is left to be refused.
        mapping[port] = Node(re.sub(r"^([0-9]+),([0-9]{1,2})$", r"\1.\2", length), row, unit=unit)
    return mapping
