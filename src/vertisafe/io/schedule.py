"""Read and check a schedule."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io import InputWarning
from vertisafe.io.csv_table import read_csv
from vertisafe.io.departures import UNREAD, read_departures
from vertisafe.io.flight_routes import UNKNOWN, read_routes
from vertisafe.io.schedule_columns import find_columns
from vertisafe.io.table import Table, TextColumn, distinct, from_frame, from_records
from vertisafe.model.network import Network, fold_id
from vertisafe.model.problems import InputError, Problem, Problems
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import UNNAMED, Schedule

_PLACEHOLDERS = {"-", "--", "?", "n/a", "#n/a", "nan", "none", "null", "tba", "tbd", "unknown"}


@dataclass(frozen=True, eq=False)
class Source:
    """The user's table, kept in `Schedule.source`."""

    table: Table
    positions: Mapping[str, int]
    """The column of each field."""
    read: Schedule
    """What the table said, by which a writer tells what has changed since."""


def load_schedule(
    source: str | os.PathLike[str] | Iterable[Mapping[str, Any]] | pl.DataFrame,
    network: Network,
    *,
    ignore_aircraft: bool = False,
) -> Schedule:
    """Read the flights on `network` from a CSV file, a list of dicts or a polars frame.

    With `ignore_aircraft`, every flight is an aircraft of its own. Raises `InputError` with every
    problem found, and warns with `InputWarning` of what was read but looks unintended.
    """
    if not isinstance(network, Network):
        raise InputError(f"the network must come from load_network, not be a {type(network).__name__}")
    doubts: list[Problem] = []
    table, problems = _read_table(source, doubts)
    if not table.headers and not len(table):  # An empty list has no header to check.
        table = from_frame(pl.DataFrame(schema={"route": pl.String, "departure": pl.String}))
    positions = find_columns(table, problems, doubts, ignore_aircraft=ignore_aircraft)
    rows_lost = any(problem.row != table.header_row for problem in problems.kept)
    fields = {field: table.columns[position].str.strip_chars() for field, position in positions.items()}

    routes, route = read_routes(table, fields, network, problems)
    departure, notation = read_departures(table, fields["departure"], problems, doubts)
    flight_ids = _flight_ids(table, fields["flight"], problems) if "flight" in fields else None
    schedule = Schedule(
        routes, route, departure, np.full(len(table), UNNAMED, np.int32), (), flight_ids, notation
    )
    if "aircraft" in fields and not ignore_aircraft:
        aircraft, aircraft_ids = _aircraft(table, fields["aircraft"], problems.file, doubts)
        schedule = replace(schedule, aircraft=aircraft, aircraft_ids=aircraft_ids)
        if not rows_lost:
            _check_readable_rotations(network, schedule, table, problems)
    problems.raise_if_any()
    for doubt in doubts:
        warnings.warn(str(doubt), InputWarning, stacklevel=2)
    return replace(schedule, source=Source(table, positions, schedule))


def _read_table(source: object, doubts: list[Problem]) -> tuple[Table, Problems]:
    if isinstance(source, str | os.PathLike):
        problems = Problems(os.fspath(source))
        return read_csv(source, problems, doubts), problems
    problems = Problems()
    if isinstance(source, pl.DataFrame):
        return from_frame(source), problems
    if (
        isinstance(source, Iterable)
        and not isinstance(source, Mapping | bytes)
        and not hasattr(source, "columns")
    ):
        return from_records(source, problems), problems
    kind = f"{type(source).__module__}.{type(source).__name__}".removeprefix("builtins.")
    raise InputError(f"a schedule must be a path, a list of dicts or a polars DataFrame, not {kind}")


def _flight_ids(table: Table, ids: pl.Series, problems: Problems) -> Sequence[str]:
    blank = ids == ""
    # Hashes rule out duplicates several times faster than the texts do.
    hashes = np.sort(ids.filter(~blank).hash().to_numpy())
    if (hashes[1:] == hashes[:-1]).any():

        def add(position: int, row: int) -> None:
            id = ids[position]
            message = f"duplicate flight '{id}', first given in row {table.rows[(ids == id).arg_max()]}"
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
            if key in _PLACEHOLDERS:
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
