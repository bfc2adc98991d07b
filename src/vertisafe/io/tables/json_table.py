"""JSON as a table: a list of objects, one object on each line, or the column layouts of pandas."""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from vertisafe.io import limits
from vertisafe.io.tables.frames import from_records
from vertisafe.io.tables.headers import table_called
from vertisafe.io.tables.table import Table
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import refusal
from vertisafe.model.reading import SheetAccount

_CONTENT = re.compile(r"\S")
_HEAD_ROWS = 500


@contextmanager
def parsing_json(text: str, file: str | None) -> Iterator[None]:
    """Around the parsing of `text`: refuses it if it is too large, too deep or not valid."""
    limits.check(text.count(","), limits.MOST_JSON_VALUES, "values", file)
    try:
        yield
    except json.JSONDecodeError as error:
        raise refusal(
            Code.BAD_FORMAT, f"not valid JSON: {error.msg} (column {error.colno})", file, row=error.lineno
        ) from None
    except RecursionError:
        raise refusal(Code.TOO_LARGE, "lists and objects are nested too deep", file) from None


def read_json(
    text: str,
    file: str,
    notices: Notices,
    unpack: Callable[[Any], Any] | None = None,
    wanted: str | None = None,
) -> Table:
    """Of several lists of rows, that called after the `wanted` table is read. The others go to `notices`."""
    limits.check_shape(max(text.count("{"), text.count("[")), 1, file)

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(entries := dict(pairs)) < len(pairs):
            keys = sorted(key for key, _ in pairs)
            twice = next(key for number, key in enumerate(keys[1:]) if key == keys[number])
            raise refusal(Code.DUPLICATE, f"the key '{twice}' is given twice in one object", file)
        return entries

    # Numbers keep their digits, since only the field knows whether 1.10 is one.
    decoder = json.JSONDecoder(
        object_pairs_hook=mapping, parse_int=str, parse_float=lambda digits: digits.removesuffix(".0")
    )
    documents, end = [], 0
    with parsing_json(text, file):
        while content := _CONTENT.search(text, end):
            document, end = decoder.raw_decode(text, content.start())
            documents.append(document)
        if unpack and len(documents) == 1:
            documents = [unpack(documents[0])]
        records = documents if len(documents) > 1 else _records(documents[0], file, wanted, notices)
        return from_records(records, notices)


def _records(data: Any, file: str, wanted: str | None, notices: Notices) -> list[Any]:
    if isinstance(data, list):
        return _zipped(data[0], data[1:], file) if data and isinstance(data[0], list) else data
    if isinstance(data.get("columns"), list) and isinstance(data.get("data"), list):
        return _zipped(data["columns"], data["data"], file)
    lists = [key for key, value in data.items() if isinstance(value, list)]
    tables = [key for key in lists if data[key] and isinstance(data[key][0], dict)]
    named = [key for key in lists if wanted and table_called(key, [wanted])]
    named = named or [key for key in lists if key.lower() in ("flights", "schedule")]
    if len(chosen := named or tables) == 1:
        if tables != chosen:
            notices.sheets += (_account(file, key, data[key], key in chosen, wanted) for key in tables)
        return list(data[chosen[0]])
    if chosen:
        raise refusal(
            Code.AMBIGUOUS_TABLE, f"the file holds several tables ({', '.join(chosen[:5])}); keep one", file
        )
    if lists and len(lists) == len(data):
        if len({len(column) for column in data.values()}) > 1:
            raise refusal(Code.BAD_FORMAT, "the columns differ in length", file)
        return _zipped(list(data), [list(row) for row in zip(*data.values(), strict=True)], file)
    if data and all(isinstance(column, dict) for column in data.values()):
        labels = dict.fromkeys(label for column in data.values() for label in column)
        limits.check_shape(len(labels), len(data), file)
        return [{key: column.get(label) for key, column in data.items()} for label in labels]
    return [data]


def _account(file: str, key: str, records: list[Any], read: bool, wanted: str | None) -> SheetAccount:
    table = from_records([] if read else records[:_HEAD_ROWS], Notices(file))
    head = (table.headers, *zip(*table.columns, strict=True))
    identity = os.path.realpath(file)
    return SheetAccount(file, key, wanted if read else None, read, identity, in_document=True, head=head)


def _zipped(headers: list[Any], rows: list[Any], file: str) -> list[Any]:
    keys = list(map(str, headers))
    if len(set(keys)) < len(keys):
        raise refusal(Code.AMBIGUOUS_COLUMN, "two columns have the same header", file)
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(keys):
            raise refusal(
                Code.BAD_ROW, f"must be a list of {len(keys)} values, like the header", file, row=number
            )
    return [dict(zip(keys, row, strict=True)) for row in rows]
