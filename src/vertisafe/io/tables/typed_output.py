"""Columns as the bytes of a format whose cells have types: XLSX, JSON and Parquet."""

import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from vertisafe.io.output import json_value
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal

_SHEET_ROWS, _CELL_LENGTH = 1_048_576, 32_767
_Cell = str | bool | int | float | None


def typed_bytes(suffix: str, headers: Sequence[str], columns: Iterable[Iterable[object]], file: str) -> bytes:
    cells = [list(map(_plain, column)) for column in columns]
    if suffix == ".xlsx":
        return _workbook(headers, cells, file)
    named: dict[str, list[_Cell]] = {}
    for header, column in zip(headers, cells, strict=True):
        while header in named:  # These formats cannot repeat a header, and readers ignore the space.
            header += " "
        named[header] = column
    return _json(named) if suffix == ".json" else _parquet(named)


def _plain(value: object) -> _Cell:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _json(columns: dict[str, list[_Cell]]) -> bytes:
    rows = (json_value(dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True))
    return ("[" + ",".join(f"\n  {row}" for row in rows) + "\n]\n").encode()


def _parquet(columns: dict[str, list[_Cell]]) -> bytes:
    import polars as pl

    def series(cells: list[_Cell]) -> pl.Series:
        kinds = set(map(type, cells)) - {type(None)}
        if kinds and (kinds <= {int, float} or kinds == {bool}):
            return pl.Series(cells, dtype=pl.Float64 if float in kinds else None)
        return pl.Series([None if cell is None else str(cell) for cell in cells], dtype=pl.String)

    stream = io.BytesIO()
    pl.DataFrame({header: series(cells) for header, cells in columns.items()}).write_parquet(stream)
    return stream.getvalue()


def _workbook(headers: Sequence[str], columns: list[list[_Cell]], file: str) -> bytes:
    import xlsxwriter

    if columns and len(columns[0]) >= _SHEET_ROWS:
        raise refusal(
            Code.CANNOT_WRITE, f"a sheet holds at most {_SHEET_ROWS - 1:,} rows; write .csv or .parquet", file
        )
    stream = io.BytesIO()
    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    sheet = book.add_worksheet()
    # The text format keeps a cell from turning into a formula or a number when it is edited.
    as_text = book.add_format({"num_format": "@"})
    for number, (header, column) in enumerate(zip(headers, columns, strict=True)):
        for row, cell in enumerate([header, *column]):
            if isinstance(cell, str) and len(cell) > _CELL_LENGTH:
                raise refusal(
                    Code.CANNOT_WRITE,
                    f"a cell holds at most {_CELL_LENGTH:,} characters; write .csv",
                    file,
                    row=row + 1,
                )
            if cell is not None and cell != "":
                _write_cell(sheet, row, number, cell, as_text)
        sheet.set_column(number, number, min(max(len(str(c)) for c in [header, *column[:200]]) + 2, 50))
    sheet.freeze_panes(1, 0)
    book.close()
    return stream.getvalue()


def _write_cell(sheet: Any, row: int, column: int, cell: str | float, as_text: object) -> None:
    if not isinstance(cell, str):
        sheet.write(row, column, cell)
    elif cell.startswith("<r>") and cell.endswith("</r>"):  # xlsxwriter would pass it on as XML.
        sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], as_text)
    else:
        sheet.write_string(row, column, cell, as_text)
