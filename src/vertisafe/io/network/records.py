"""One mapping of a network, or one row of its tables, as values of their kinds."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from vertisafe.io.network.document import Node
from vertisafe.io.network.keys import KEYS, Key
from vertisafe.io.values import BadValue, Kind, Known, Ref, Refs, Text
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import nearest

_NOTHING_KNOWN = Known()


@dataclass(frozen=True)
class Records:
    """A list, such as the links."""

    items: list["Record"]
    whole: bool = True
    """False if a fault has hidden some, so that it is no further fault if one is not found."""


class Record:
    """A bad value is an error in the notices, and is read as None."""

    def __init__(self, node: Node, place: str, keys: Mapping[str, Key], notices: Notices) -> None:
        self.row, self.file = node.row, node.file
        self.place = "" if node.file else place  # In a table, file and row say where.
        self.keys, self.notices = keys, notices
        self.nodes = node.value if isinstance(node.value, dict) else {}
        self.parsed: Mapping[str, Any] = {}
        """The values that a table has read already."""
        self.excused: Collection[str] = ()
        """Keys whose lack has an error already. One slip, one problem."""
        for key in self.nodes:
            if key not in keys:
                near = None if notices.full else nearest(key, keys)
                hint = "" if near else f"; the keys are {', '.join(keys)}"
                self.fault(Code.UNKNOWN_KEY, key, f"unknown key '{key}'{hint}", key, near)
                self.excused = (*self.excused, near or "")

    def fault(
        self,
        code: Code,
        key: str,
        message: str,
        value: object = None,
        suggestion: str | None = None,
        row: int | None = None,
        cause: str | None = None,
    ) -> None:
        node = self.nodes.get(key)
        if node and value is None and isinstance(node.value, str | bool):
            value = node.value
        file, row = node.file if node and node.file else self.file, row or (node.row if node else self.row)
        field = self._field(key)
        self.notices.error(
            code, message, file=file, row=row, field=field, value=value, suggestion=suggestion, cause=cause
        )

    def has(self, key: str) -> bool:
        return key in self.nodes and not self.nodes[key].null

    def is_list(self, key: str) -> bool:
        return self.has(key) and isinstance(self.nodes[key].value, list)

    def missing(self, key: str, message: str = "is missing") -> None:
        if key not in self.excused:
            self.fault(Code.MISSING_VALUE, key, message)

    def value(self, key: str, known: Known = _NOTHING_KNOWN) -> Any:
        """None if it is left out or faulty. Of a list of ids, each item is None if it is faulty."""
        if key in self.parsed:
            return self.parsed[key]
        kind, required = self.keys[key].kind, self.keys[key].required
        assert kind is not None
        # YAML's `null` is an id like any other where one is needed.
        if not self.has(key) and not (required and key in self.nodes and isinstance(kind, Text | Ref)):
            if required:
                self.missing(key)
            return [] if isinstance(kind, Refs) else None
        if isinstance(kind, Refs):
            each = kind.each.given(known)
            return [self.parse(key, node, each) for node in self.items(key)]
        return self.parse(key, self.nodes[key], kind.given(known) if isinstance(kind, Ref) else kind)

    def parse(self, key: str, node: Node, kind: Kind[Any]) -> Any:
        """The value of `node`, which stands under `key`."""
        try:
            text = _text(node, kind)
            if not kind.numeric:
                return kind.parse(text)
            value, doubt = _number(kind, text, node.unit)
        except ValueError as error:
            cause = error if isinstance(error, BadValue) else BadValue(kind.code, str(error))
            shown = _shown(node)
            self.fault(cause.code, key, str(cause), shown, cause.suggestion, node.row)
            return None
        if doubt and all(earlier.code != doubt[0] for earlier in self.notices.doubts):
            self.notices.doubt(*doubt, file=node.file or self.file, row=node.row, field=self._field(key))
        return value

    def items(self, key: str) -> list[Node]:
        """Those of a list."""
        if not self.has(key):
            return []
        value = self.nodes[key].value
        if isinstance(value, list):
            return value
        self.fault(Code.BAD_VALUE, key, "must be a list, such as [a, b]")
        return []

    def records(self, key: str) -> Records:
        """Each mapping of a list."""
        found, nodes = [], self.items(key)
        for number, node in enumerate(nodes):
            if isinstance(node.value, dict):
                found.append(Record(node, f"{self._field(key)}[{number}]", KEYS[key], self.notices))
            else:
                message = f"must be a mapping of {', '.join(KEYS[key])}"
                self.fault(Code.BAD_ROW, f"{key}[{number}]", message, _shown(node), row=node.row)
        return Records(found, self.is_list(key) and len(found) == len(nodes))

    def mapping(self, key: str, example: str) -> "Record":
        """A mapping whose keys the user chooses."""
        node = self.nodes[key]
        if not isinstance(node.value, dict):
            self.fault(Code.BAD_VALUE, key, f"must be a mapping, such as {example}")
        inner = Record(Node(None, node.row, file=self.file), "", {}, self.notices)
        inner.nodes, inner.place = node.value if isinstance(node.value, dict) else {}, self._field(key)
        return inner

    def _field(self, key: str) -> str:
        return f"{self.place}.{key}" if self.place else key


def _text(node: Node, kind: Kind[Any]) -> str:
    value, is_label = node.value, isinstance(kind, Text | Ref)
    if isinstance(value, list | dict):
        raise ValueError("must be text, not a list or mapping" if is_label else "must be a single value")
    if isinstance(value, bool) and is_label:
        raise ValueError("must be text, not true or false")
    if value is None or not (text := str(value).strip()):
        raise BadValue(Code.MISSING_VALUE, "is empty")
    if not _is_unicode(text):
        raise BadValue(Code.ENCODING, "is not valid Unicode")
    return text


def _is_unicode(text: str) -> bool:
    return text.isascii() or not any("\ud800" <= character <= "\udfff" for character in text)


def _shown(node: Node) -> str | None:
    if not isinstance(node.value, str | bool):
        return None
    text = str(node.value)
    return text if _is_unicode(text) else ascii(text)


@lru_cache(maxsize=16_384)  # A city has some 400,000 durations, and few distinct ones.
def _number(kind: Kind[Any], text: str, unit: str | None) -> tuple[Any, tuple[Code, str] | None]:
    kind = kind.given(_NOTHING_KNOWN, unit)
    return kind.parse(text), kind.doubt(text)
