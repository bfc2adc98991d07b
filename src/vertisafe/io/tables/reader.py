"""Any tabular source as a `Table` of text. A file's content tells its format, whatever its name."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from vertisafe.io.tables.delimited import read_delimited
from vertisafe.io.tables.frames import from_pandas, from_polars, from_records
from vertisafe.io.tables.table import Table, Wanted
from vertisafe.io.text import SheetOf, as_text, is_workbook, read_input, source_name
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import refusal
from vertisafe.model.spelling import Fix

__all__ = ["SheetOf", "read_table", "read_table_bytes"]

_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|meta|head)\b[^<>]*>", re.IGNORECASE)
_JSON = re.compile(r'\s*(\[\s*([\[{]|\]\s*\Z)|\{\s*["}])')


def read_table(
    source: Any,
    notices: Notices,
    *,
    expected: Iterable[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    known: Iterable[str] = (),
    unpack: Callable[[Any], Any] | None = None,
    wanted: Wanted | None = None,
) -> Table:
    """Read a path, `-` for standard input, a `SheetOf`, a list of dicts, or a polars or pandas frame.

    `expected` headers find the header under title rows, and `known` ids can settle a code page.
    `unpack` may turn a JSON document of the caller's own layout into a list of rows.
    Faults of single rows go to `notices`; a fault of the whole source raises `InputError`.
    """
    if isinstance(source, Table):
        return source
    if isinstance(source, SheetOf):
        from vertisafe.io.tables.workbooks.sheets import choose_sheet, open_workbook, read_sheet

        data, keys = read_input(source.path, notices), _keys(expected)
        book = open_workbook(data, source_name(source.path) or "")
        chosen = choose_sheet(book, source.name, keys)
        return read_sheet(book, chosen, keys, notices.within(source_name(source)), data)
    if isinstance(source, str | os.PathLike):
        return read_table_bytes(
            read_input(source, notices), notices.within(source_name(source)), expected=expected,
            encoding=encoding, sheet=sheet, known=known, unpack=unpack, wanted=wanted,
        )  # fmt: skip
    if isinstance(source, pl.DataFrame | pl.LazyFrame):
        return from_polars(source.lazy().collect(), notices.file)
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return from_pandas(source, notices.file)
    if isinstance(source, Iterable) and not isinstance(source, Mapping | bytes):
        return from_records(source, notices)
    kind = f"{type(source).__module__}.{type(source).__name__}".removeprefix("builtins.")
    message = f"a table must be a path, a list of dicts or a polars or pandas frame, not {kind}"
    raise refusal(Code.BAD_FORMAT, message)


def read_table_bytes(
    data: bytes,
    notices: Notices,
    *,
    expected: Iterable[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    known: Iterable[str] = (),
    unpack: Callable[[Any], Any] | None = None,
    wanted: Wanted | None = None,
) -> Table:
    """`read_table` for the content of the file that `notices` is about."""
    name, keys = notices.file or "", _keys(expected)
    if is_workbook(data):
        from vertisafe.io.tables.workbooks.sheets import choose_sheet, open_workbook, read_sheet

        book = open_workbook(data, name)
        chosen = choose_sheet(book, sheet, keys, wanted)
        others = tuple(other for other in book.sheets if other != chosen)
        return replace(read_sheet(book, chosen, keys, notices, data), other_sheets=others)
    if sheet is not None:
        raise refusal(
            Code.BAD_OPTION, f"{Fix('sheet', sheet)} is given, but the file is not a workbook", name
        )
    if data.startswith(b"PAR1"):
        from vertisafe.io.tables.parquet import read_parquet

        return read_parquet(data, name)
    text = as_text(data, notices, encoding, known)
    if _MARKUP.match(text):  # Many programs export these under the name .xls.
        message = "the file is HTML or XML; open it in a spreadsheet and save it as .xlsx or CSV"
        raise refusal(Code.BAD_FORMAT, message, name)
    if _JSON.match(text):
        from vertisafe.io.tables.json_table import read_json

        return read_json(text, name, notices, unpack, wanted.name if wanted else None)
    return read_delimited(text, keys, notices)


def _keys(headers: Iterable[str]) -> set[str]:
    return {word_key(header) for header in headers} - {""}
