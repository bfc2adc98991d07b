"""Nested input (YAML, JSON or Python data) as one kind of tree, with scalars as typed and their lines."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from vertisafe.io import limits
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import refusal

DEEPEST = 20
TOO_DEEP = f"lists and mappings are nested more than {DEEPEST} deep"
_JSON_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[\[{\n]|[^\s,:\[\]{}"]+')


@dataclass(slots=True)
class Node:
    value: "str | bool | list[Node] | dict[str, Node] | None"
    """Numbers are kept as their text, since only the field knows whether `007` is one."""
    row: int | None = None
    null: bool = False
    """Whether it stands for "no value". YAML's `null` does, except where an id is expected."""
    file: str | None = None
    """The table that it comes from, in a document made of several."""
    unit: str | None = None
    """What a bare number counts, if that table says so."""


def put(mapping: dict[str, Node], key: str, node: Node, row: int | None, notices: Notices) -> None:
    """Add an entry; a key given twice is a problem, where most parsers would keep the last."""
    if key in mapping:
        notices.error(Code.DUPLICATE, f"the key '{key}' is given twice", row=row, field=key, value=key)
    else:
        mapping[key] = node


def from_python(data: object, notices: Notices) -> Node:
    _size(data, {}, notices.file, 0)
    return _from_python(data, notices, 0)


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


def _from_python(data: object, notices: Notices, depth: int) -> Node:
    if depth > DEEPEST:
        raise refusal(Code.TOO_LARGE, TOO_DEEP, notices.file)
    if data is None or isinstance(data, str | bool):
        return Node(data, null=data is None)
    if isinstance(data, Mapping):
        mapping: dict[str, Node] = {}
        for key, value in data.items():
            put(mapping, str(key), _from_python(value, notices, depth + 1), None, notices)
        return Node(mapping)
    if isinstance(data, list | tuple):
        return Node([_from_python(item, notices, depth + 1) for item in data])
    if isinstance(data, set | frozenset):
        raise refusal(Code.BAD_FORMAT, "a set has no order; use a list", notices.file)
    if hasattr(data, "tolist") and hasattr(data, "dtype") and data.dtype.kind != "f":
        return _from_python(data.tolist(), notices, depth + 1)
    return Node(str(data))


def from_json(text: str, notices: Notices) -> Node:
    limits.check(text.count(","), limits.MOST_NETWORK_VALUES, "values", notices.file)
    try:
        data = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=tuple)
    except json.JSONDecodeError as error:
        message = f"not valid JSON: {error.msg} (column {error.colno})"
        raise refusal(Code.BAD_FORMAT, message, notices.file, row=error.lineno) from None
    except RecursionError:
        raise refusal(Code.TOO_LARGE, TOO_DEEP, notices.file) from None

    # `json` reports no positions, but keys and values come in the order of their first tokens.
    rows = _token_rows(text)

    def node(value: object, depth: int) -> Node:
        row = next(rows)
        if depth > DEEPEST:
            raise refusal(Code.TOO_LARGE, TOO_DEEP, notices.file, row=row)
        if isinstance(value, tuple):
            mapping: dict[str, Node] = {}
            for key, item in value:
                key_row = next(rows)
                put(mapping, key, node(item, depth + 1), key_row, notices)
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
