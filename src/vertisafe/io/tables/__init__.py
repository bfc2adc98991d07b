"""Any tabular source as a `Table` of text."""

import os
from collections.abc import Iterable
from typing import Any

import polars as pl

from vertisafe.io import csv_table
from vertisafe.io.table import Table, from_frame, from_records
from vertisafe.model.problems import Problem, Problems


def read_table(
    source: Any,
    problems: Problems,
    doubts: list[Problem],
    *,
    expected: Iterable[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    if isinstance(source, str | os.PathLike):
        return csv_table.read_csv(source, problems, doubts)
    return from_frame(source) if isinstance(source, pl.DataFrame) else from_records(source, problems)


def read_table_bytes(
    data: bytes,
    name: str,
    problems: Problems,
    doubts: list[Problem],
    *,
    expected: Iterable[str] = (),
    encoding: str | None = None,
) -> Table:
    text = data.decode(encoding or "utf-8-sig").rstrip("\r\n")
    cells, rows = csv_table._read_regular(text) or csv_table._read_any(text, problems, doubts)
    return Table(cells.row(0), tuple(cells.slice(1)), rows[1:], int(rows[0]))
