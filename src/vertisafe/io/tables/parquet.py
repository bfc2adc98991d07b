"""Parquet as a table.

The footer is parsed here, as polars tells rows and columns but not how far a file expands before it does so.
"""

import io
from typing import Any

import polars as pl

from vertisafe.io import limits
from vertisafe.io.limits import run_decoder
from vertisafe.io.tables.frames import from_polars
from vertisafe.io.tables.table import Table
from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, refusal

# Field numbers in the format's FileMetaData, RowGroup, ColumnChunk and ColumnMetaData.
_ROWS, _GROUPS, _CHUNKS, _METADATA, _VALUES, _EXPANDED = 3, 4, 1, 3, 5, 6
_DAMAGED = (ValueError, LookupError, TypeError, AttributeError, RecursionError, OSError)
_DECODER = """
import datetime, io, sys
import polars as pl
frame, result = pl.read_parquet(io.BytesIO(sys.stdin.buffer.read())), io.BytesIO()
for number, kind in enumerate(frame.dtypes):
    # Polars cannot work in a zone such as +05:30, so those times go on as text.
    if (zone := getattr(kind, "time_zone", None) or "").startswith(("+", "-")):
        utc = frame.to_series(number).to_physical().cast(pl.Datetime(kind.time_unit))
        wall = utc + datetime.datetime.strptime(zone, "%z").utcoffset()
        frame.replace_column(number, wall.dt.to_string("%Y-%m-%dT%H:%M:%S%.f") + zone)
frame.write_ipc(result)
sys.stdout.buffer.write(result.getbuffer())
"""


def read_parquet(data: bytes, file: str) -> Table:
    try:
        _check_footer(data, file)
        frame = _decode(data, file)
        # Repeated text is stored once, and takes its full room only when it is worked on.
        limits.check(sum(map(_text_bytes, frame)), limits.MOST_BYTES, "bytes once expanded", file)
        return from_polars(frame, file)
    except InputError:
        raise
    except (*_DAMAGED, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise refusal(Code.BAD_FORMAT, "the Parquet file is damaged or encrypted", file) from None


def _decode(data: bytes, file: str) -> pl.DataFrame:
    result = run_decoder(_DECODER, data, POLARS_MAX_THREADS="4", POLARS_IGNORE_TIMEZONE_PARSE_ERROR="1")
    if result is None:
        raise refusal(Code.BAD_FORMAT, "the Parquet file is damaged, or too large to expand", file)
    return pl.read_ipc(io.BytesIO(result))


def _check_footer(data: bytes, file: str) -> None:
    size = int.from_bytes(data[-8:-4], "little")
    limits.check(size if data.endswith(b"PAR1") else 0, 2**25, "bytes in a Parquet footer", file)
    footer = _struct(io.BytesIO(data[-8 - size : -8]))
    groups = footer[_GROUPS]
    rows = max(footer[_ROWS], sum(abs(group[_ROWS]) for group in groups))
    limits.check_shape(rows, max((len(group[_CHUNKS]) for group in groups), default=1), file)
    chunks = [chunk[_METADATA] for group in groups for chunk in group[_CHUNKS]]
    limits.check(sum(abs(chunk[_VALUES]) for chunk in chunks), limits.MOST_CELLS, "cells", file)
    limits.check(sum(abs(c[_EXPANDED]) for c in chunks), limits.MOST_BYTES, "bytes once expanded", file)


def _text_bytes(column: pl.Series) -> int:
    if column.dtype in (pl.List, pl.Array):
        return _text_bytes(column.explode())
    if column.dtype == pl.Struct:
        return sum(map(_text_bytes, column.struct.unnest()))
    if column.dtype in (pl.Categorical, pl.Enum):  # A cast to text would be the very expansion.
        counts = column.rename("text").drop_nulls().value_counts()
        return sum(len(text.encode()) * count for text, count in counts.iter_rows())
    if column.dtype in (pl.String, pl.Binary):
        return int(column.cast(pl.Binary).bin.size().cast(pl.Int64).sum())
    return 0


def _struct(stream: io.BytesIO) -> dict[int, Any]:
    """A struct of Thrift's compact protocol, by field number."""
    fields, number = {}, 0
    while head := stream.read(1)[0]:
        number = number + (head >> 4) if head >> 4 else _value(stream, 4)
        fields[number] = head & 15 == 1 if head & 15 in (1, 2) else _value(stream, head & 15)
    return fields


def _value(stream: io.BytesIO, kind: int) -> Any:
    if kind in (1, 2, 3):
        return stream.read(1)[0]
    if kind in (4, 5, 6):
        zigzag = _varint(stream)
        return (zigzag >> 1) ^ -(zigzag & 1)
    if kind in (7, 8):
        return stream.read(8 if kind == 7 else min(_varint(stream), 2**31))
    if kind in (9, 10):
        head = stream.read(1)[0]
        count = _varint(stream) if head >> 4 == 15 else head >> 4
        if count > len(stream.getbuffer()):
            raise ValueError("a list is longer than the footer")
        return [_value(stream, head & 15) for _ in range(count)]
    if kind == 12:
        return _struct(stream)
    raise ValueError("unknown type")


def _varint(stream: io.BytesIO) -> int:
    value = 0
    for shift in range(0, 70, 7):
        byte = stream.read(1)[0]
        value |= (byte & 127) << shift
        if byte < 128:
            return value
    raise ValueError("a number does not end")
