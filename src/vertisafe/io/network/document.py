"""Nested input (YAML, JSON or Python data) as one kind of tree, with scalars as typed and their lines."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from vertisafe.io import limits
from vertisafe.io.text import refusal
from vertisafe.model.notices import Notices
from vertisafe.model.problems import nearest

DEEPEST = 20
TOO_DEEP = f"lists and mappings are nested more than {DEEPEST} deep"
_JSON_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[\[{\n]|[^\s,:\[\]{}"]+')
T = TypeVar("T")


@dataclass(slots=True)
class Node:
    value: "str | bool | list[Node] | dict[str, Node] | None"
    """Numbers are kept as their text, since only the field knows whether `007` is one."""
    row: int | None = None
    null: bool = False
    """Whether it stands for "no value". YAML's `null` does, except where an id is expected."""
    file: str | None = None
    """The table that it comes from, in a document made of several."""


def put(mapping: dict[str, Node], key: str, node: Node, row: int | None, problems: Notices) -> None:
    """Add an entry; a key given twice is a problem, where most parsers would keep the last."""
    if key in mapping:
        problems.add(f"the key '{key}' is given twice", row=row, field=key, value=key)
    else:
        mapping[key] = node


def from_python(data: object, problems: Notices) -> Node:
    _size(data, {}, problems.file, 0)
    return _from_python(data, problems, 0)


def _size(data: object, seen: dict[int, int], file: str | None, depth: int) -> int:
    """Count values before copying them, as shared lists can stand for more than memory holds."""
    if depth > DEEPEST or not isinstance(data, Mapping | list | tuple):
        return 1
    if id(data) not in seen:
        items = data.values() if isinstance(data, Mapping) else data
        seen[id(data)] = 1  # A cycle is refused later, for its depth.
        seen[id(data)] += sum(_size(item, seen, file, depth + 1) for item in items)
        limits.check(seen[id(data)], limits.MOST_NETWORK_VALUES, "values", file)
    return seen[id(data)]


def _from_python(data: object, problems: Notices, depth: int) -> Node:
    if depth > DEEPEST:
        raise refusal(TOO_DEEP, problems.file)
    if data is None or isinstance(data, str | bool):
        return Node(data, null=data is None)
    if isinstance(data, Mapping):
        mapping: dict[str, Node] = {}
        for key, value in data.items():
            put(mapping, str(key), _from_python(value, problems, depth + 1), None, problems)
        return Node(mapping)
    if isinstance(data, list | tuple):
        return Node([_from_python(item, problems, depth + 1) for item in data])
    if isinstance(data, set | frozenset):
        raise refusal("a set has no order; use a list", problems.file)
    if hasattr(data, "tolist") and hasattr(data, "dtype") and data.dtype.kind != "f":
        return _from_python(data.tolist(), problems, depth + 1)
    return Node(str(data))


def from_json(text: str, problems: Notices) -> Node:
    limits.check(text.count(","), limits.MOST_NETWORK_VALUES, "values", problems.file)
    try:
        data = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=tuple)
    except json.JSONDecodeError as error:
        raise refusal(
            f"not valid JSON: {error.msg} (column {error.colno})", problems.file, error.lineno
        ) from None
    except RecursionError:
        raise refusal(TOO_DEEP, problems.file) from None

    # `json` reports no positions, but keys and values come in the order of their first tokens.
    rows = _token_rows(text)

    def node(value: object, depth: int) -> Node:
        row = next(rows)
        if depth > DEEPEST:
            raise refusal(TOO_DEEP, problems.file, row)
        if isinstance(value, tuple):
            mapping: dict[str, Node] = {}
            for key, item in value:
                key_row = next(rows)
                put(mapping, key, node(item, depth + 1), key_row, problems)
            return Node(mapping, row)
        if isinstance(value, list):
            return Node([node(item, depth + 1) for item in value], row)
        return Node(value, row) if isinstance(value, str | bool) else Node(None, row, null=True)

    return node(data, 0)


def _token_rows(text: str) -> Iterator[int]:
    row = 1
    for token in _JSON_TOKEN.findall(text):
        if token == "\n":
            row += 1
        else:
            yield row


class Fields:
    """Typed values from one mapping. A bad value is recorded as a problem and read as None."""

    def __init__(self, node: Node, place: str, keys: Collection[str], problems: Notices) -> None:
        self.row = node.row
        self.file = node.file
        self.place = "" if node.file else place  # In a table, file and row say where.
        self.problems = problems
        self.nodes = node.value if isinstance(node.value, dict) else {}
        self.misspelt: set[str] = set()
        for key in self.nodes:
            if key not in keys:
                near = None if problems.full else nearest(key, keys)
                hint = "" if near else f"; the keys are {', '.join(keys)}"
                self.fault(key, f"unknown key '{key}'{hint}", key, near)
                self.misspelt.add(near or "")

    def fault(
        self,
        key: str,
        message: str,
        value: object = None,
        suggestion: str | None = None,
        row: int | None = None,
    ) -> None:
        node = self.nodes.get(key)
        if node and value is None and isinstance(node.value, str | bool):
            value = node.value
        row = row or (node.row if node else self.row)
        file = node.file if node and node.file else self.file
        field = f"{self.place}.{key}" if self.place else key
        self.problems.add(message, row=row, field=field, value=value, suggestion=suggestion, file=file)

    def has(self, key: str) -> bool:
        return key in self.nodes and not self.nodes[key].null

    def missing(self, key: str, message: str = "is missing") -> None:
        if key not in self.misspelt:  # One slip, one problem.
            self.fault(key, message)

    def text(self, key: str, *, required: bool = True) -> str | None:
        if key not in self.nodes or (not required and not self.has(key)):
            if required:
                self.missing(key)
            return None
        return self._text(key, self.nodes[key])

    def parsed(self, key: str, parse: Callable[[str], T], *, required: bool = True) -> T | None:
        if not self.has(key):
            if required:
                self.missing(key)
            return None
        value = self.nodes[key].value
        if isinstance(value, list | dict):
            self.fault(key, "must be a single value")
            return None
        try:
            return parse(str(value).strip())
        except ValueError as error:
            self.fault(key, str(error))
            return None

    def texts(self, key: str) -> list[tuple[str | None, int | None]]:
        """Each item of a list, with its row."""
        return [(self._text(key, node), node.row) for node in self._list(key)]

    def records(self, key: str, keys: Sequence[str]) -> Iterator["Fields"]:
        """Each mapping of a list."""
        within = f"{self.place}." if self.place else ""
        for number, node in enumerate(self._list(key)):
            if isinstance(node.value, dict):
                yield Fields(node, f"{within}{key}[{number}]", keys, self.problems)
            else:
                shown = node.value if isinstance(node.value, str) else None
                self.fault(f"{key}[{number}]", f"must be a mapping of {', '.join(keys)}", shown, row=node.row)

    def mapping(self, key: str, example: str) -> "Fields":
        """A mapping whose keys the user chooses."""
        node = self.nodes[key] if self.has(key) else Node({})
        if not isinstance(node.value, dict):
            self.fault(key, f"must be a mapping, such as {example}")
        entries = node.value if isinstance(node.value, dict) else {}
        inner = Fields(Node(entries, node.row, file=self.file), "", entries, self.problems)
        inner.place = f"{self.place}.{key}" if self.place else key
        return inner

    def is_list(self, key: str) -> bool:
        return self.has(key) and isinstance(self.nodes[key].value, list)

    def _list(self, key: str) -> list[Node]:
        if not self.has(key):
            return []
        value = self.nodes[key].value
        if isinstance(value, list):
            return value
        self.fault(key, "must be a list, such as [a, b]")
        return []

    def _text(self, key: str, node: Node) -> str | None:
        value = node.value
        if isinstance(value, bool):
            self.fault(key, "must be text, not true or false", value, row=node.row)
        elif isinstance(value, list | dict):
            self.fault(key, "must be text, not a list or mapping", row=node.row)
        elif value is None or not value.strip():
            self.fault(key, "is empty", row=node.row)
        elif not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
            self.fault(key, "is not valid Unicode", ascii(value), row=node.row)
        else:
            return value.strip()
        return None
