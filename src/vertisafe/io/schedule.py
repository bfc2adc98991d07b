"""Read and check a schedule."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io import InputWarning, limits
from vertisafe.io.decimals import settle_decimals
from vertisafe.io.departures import UNREAD, read_departures
from vertisafe.io.flight_routes import UNKNOWN, read_routes
from vertisafe.io.headers import Columns, column_pairs, header_key
from vertisafe.io.schedule_columns import HEADERS, find_columns
from vertisafe.io.table import Table, TextColumn, distinct, from_frame
from vertisafe.io.tables import read_table
from vertisafe.io.text import source_name
from vertisafe.io.time_doubts import check_unit
from vertisafe.model.network import Network, fold_id
from vertisafe.model.problems import InputError, Problem, Problems
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import UNNAMED, Schedule

_PLACEHOLDERS = {"-", "--", "?", "n/a", "#n/a", "nan", "none", "null", "tba", "tbd", "unknown"}


@dataclass(frozen=True, eq=False)
class Source:
    """The user's table, kept in `Schedule.source`."""

    table: Table
    file: str | None
    positions: Mapping[str, int]
    """The column of each field."""
    read: Schedule
    """What the table said, by which a writer tells what has changed since."""
    whole: bool = True
    """Whether the table still has all its rows, in their order."""


def load_schedule(
    source: str | os.PathLike[str] | Iterable[Mapping[str, Any]] | pl.DataFrame | pl.LazyFrame,
    network: Network,
    *,
    ignore_aircraft: bool = False,
    columns: Columns | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    time_format: str | None = None,
) -> Schedule:
    """Read the flights on `network` from a file, `-` for standard input, a list of dicts or a frame.

    A file may be CSV, TSV, XLSX, JSON or Parquet, and a frame polars or pandas. With `ignore_aircraft`,
    every flight is an aircraft of its own. The other keywords settle what a table leaves open:
    `columns` as in `{"departure": "Off blocks"}`, the `sheet` of a workbook, the `encoding` of text that
    is not Unicode, the `decimal` mark ("point" or "comma"), `date_order` ("dmy" or "mdy"), and
    `time_format` ("minutes", "seconds", "hours", "days", "hhmm" or "clock").

    Raises `InputError` with every problem found, and warns with `InputWarning` of what was read but
    looks unintended.
    """
    return read_schedule(
        source, network, column_pairs(columns), {}, ignore_aircraft=ignore_aircraft, sheet=sheet,
        encoding=encoding, decimal=decimal, date_order=date_order, time_format=time_format,
    )  # fmt: skip


def read_schedule(
    source: Any,
    network: Network,
    pairs: list[tuple[str, str]],
    preferred: Mapping[str, Sequence[str]],
    *,
    ignore_aircraft: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    time_format: str | None = None,
) -> Schedule:
    """`load_schedule`. A field that `pairs` leave open takes a `preferred` header before its usual ones."""
    if not isinstance(network, Network):
        raise InputError(f"the network must come from load_network, not be a {type(network).__name__}")
    doubts: list[Problem] = []
    problems = Problems(source_name(source))
    named = list(chain(*pairs, *preferred.values()))
    known = chain(network.index, (route.id for route in network.routes), named)
    table = read_table(
        source, problems, doubts, expected=[*HEADERS, *named], encoding=encoding, sheet=sheet, known=known
    )
    limits.check(len(table), limits.MOST_ROWS, "flights", problems.file)
    if not table.headers and not len(table):  # An empty list has no header to check.
        table, pairs = from_frame(pl.DataFrame(schema={"route": pl.String, "departure": pl.String})), []
    for field, keys in preferred.items():
        if not any(field in map(header_key, pair) for pair in pairs):
            pairs = pairs + [(field, header) for header in table.headers if header_key(header) in keys][:1]
    rows_lost = problems.total > 0
    positions = find_columns(table, pairs, problems, doubts, ignore_aircraft=ignore_aircraft)
    fields = {field: table.columns[position].str.strip_chars() for field, position in positions.items()}

    routes, route = read_routes(table, fields, network, problems)
    numbers, decimal_comma = settle_decimals(table, {"departure": fields["departure"]}, decimal, problems)
    header = table.headers[positions["departure"]]
    in_utc = re.search(r"(utc|gmt|zulu)$", header_key(header))
    departure, notation = read_departures(
        table,
        numbers["departure"],
        problems,
        doubts,
        zone=network.timezone,
        in_utc=bool(in_utc),
        date_order=date_order,
        time_format=time_format,
        dates=fields.get("date"),
        decimal_comma=decimal_comma,
    )
    if len(table):
        check_unit(header, notation, table.header_row, problems)
    flight_ids = _flight_ids(table, fields["flight"], problems) if "flight" in fields else None
    schedule = Schedule(
        routes, route, departure, np.full(len(table), UNNAMED, np.int32), (), flight_ids, notation
    )
    if "aircraft" in fields and not ignore_aircraft:
        aircraft, aircraft_ids = _aircraft(table, fields["aircraft"], problems.file, doubts)
        schedule = replace(schedule, aircraft=aircraft, aircraft_ids=aircraft_ids)
        if not rows_lost:
            _check_readable_rotations(network, schedule, table, problems)
    if problems.total:  # These may be the cause.
        doubts = [doubt for doubt in doubts if "--encoding" in doubt.message or "formula" in doubt.message]
    for doubt in doubts:
        warnings.warn(str(doubt), InputWarning, stacklevel=3)
    problems.raise_if_any()
    return replace(schedule, source=Source(table, problems.file, positions, schedule))


def _flight_ids(table: Table, ids: pl.Series, problems: Problems) -> Sequence[str]:
    blank = ids == ""
    # Hashes rule out duplicates several times faster than the texts do.
    hashes = np.sort(ids.filter(~blank).hash().to_numpy())
    if (hashes[1:] == hashes[:-1]).any():

        def add(position: int, row: int) -> None:
            id = ids[position]
            message = f"duplicate flight '{id}', first given in row {table.rows[(ids == id).arg_max()]}"
            message += " (--column flight= ignores the ids)"
            problems.add(message, row=row, field="flight", value=id)

        table.report((~ids.is_first_distinct() & ~blank).to_numpy(), problems, add)
    if blank.any():
        numbered = "F" + pl.int_range(1, len(ids) + 1, eager=True).cast(pl.String)
        while (taken := blank & numbered.is_in(ids.implode())).any():
            numbered = (numbered + "'").zip_with(taken, numbered)
        ids = numbered.zip_with(blank, ids)
    return TextColumn(ids)


def _aircraft(
    table: Table, names: pl.Series, file: str | None, doubts: list[Problem]
) -> tuple[NDArray[np.int32], tuple[str, ...]]:
    spellings, codes = distinct(names)
    numbers = {"": UNNAMED}
    ids: list[str] = []
    number_of_spelling = []
    for code, spelling in enumerate(spellings):
        key = fold_id(spelling)
        if key not in numbers:
            numbers[key] = len(ids)
            ids.append(spelling)
            if key in _PLACEHOLDERS or re.fullmatch(r"#(uncalculated|[a-z/0]+[!?])", key):
                message = (
                    f"'{spelling}' is read as the name of one aircraft; leave the cell empty to name none"
                )
                doubts.append(Problem(message, file, int(table.rows[np.argmax(codes == code)]), "aircraft"))
        number_of_spelling.append(numbers[key])
    return np.array(number_of_spelling, np.int32)[codes], tuple(ids)


def _check_readable_rotations(network: Network, schedule: Schedule, table: Table, problems: Problems) -> None:
    """Check each aircraft whose flights were all read: a gap in a rotation would raise false alarms."""
    unread = (schedule.route == UNKNOWN) | (schedule.departure == UNREAD)
    if unread.any():
        aircraft = np.where(np.isin(schedule.aircraft, schedule.aircraft[unread]), UNNAMED, schedule.aircraft)
        schedule = replace(schedule, route=np.maximum(schedule.route, 0), aircraft=aircraft)
    check_rotations(network, schedule, problems, lambda flight: int(table.rows[flight]))
