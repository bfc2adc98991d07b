"""Read requests for flights: a schedule whose departures are the earliest, with optional deadlines."""

import re
from dataclasses import replace
from datetime import date, datetime
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from vertisafe.io.doubts import doubting
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.reader import ScheduleReader, TableSource
from vertisafe.io.tables.headers import (
    Columns,
    column_pairs,
    dismissed_columns,
    header_key,
    header_unit,
    mapped_columns,
)
from vertisafe.io.tables.table import Table
from vertisafe.io.times.parsing import parse_instant
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, Problem, nearest
from vertisafe.model.schedule import Demand, Schedule
from vertisafe.model.time import NEVER

_EARLIEST = (
    "earliest", "earliestdeparture", "earliestdeparturetime", "earliesttime", "notbefore", "ready",
    "readytime",
)  # fmt: skip
_DEADLINE = ("deadline", "arrivaldeadline", "latestarrival", "latestarrivaltime", "arriveby", "due")
_REQUEST = ("request", "requestid", "requestno")


def load_demand(
    source: TableSource,
    network: Network,
    *,
    ignore_aircraft: bool = False,
    columns: Columns | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    time_format: str | None = None,
    day: str | date | None = None,
    outages: TableSource | None = None,
    late_rotations: bool = False,
    now: float | str | datetime | None = None,
) -> Demand:
    """Read a table like a schedule's, with `earliest` for `departure` and an optional arrival `deadline`.

    The arguments are those of `load_schedule`. Deadlines are in the notation of the departures.

    Returns:
        The requests, for `schedule_demand`.

    Raises:
        InputError: With every problem found.
    """
    options = ReadOptions(
        pairs=column_pairs(columns), sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order,
        time_format=time_format, day=day, ignore_aircraft=ignore_aircraft, late_rotations=late_rotations,
    )  # fmt: skip
    with doubting() as doubts:
        requests = _RequestReader(source, network, options, doubts).read(outages, now=now)
    assert isinstance(requests.source, Source)
    problems = Notices(requests.source.file)
    ticks = _deadlines(requests, requests.source, problems)
    problems.raise_if_any()
    return Demand(replace(requests, source=_with_departures(requests.source)), ticks)


class _RequestReader(ScheduleReader):
    name = "requests"
    preferred: ClassVar = {"departure": _EARLIEST, "flight": _REQUEST}

    def __init__(self, source: object, network: Network, options: ReadOptions, doubts: list[Problem]) -> None:
        self.deadline_pairs = [pair for pair in options.pairs if "deadline" in map(header_key, pair)]
        others = [pair for pair in options.pairs if pair not in self.deadline_pairs]
        pairs = [("departure" if header_key(one) == "earliest" else one, other) for one, other in others]
        super().__init__(source, network, replace(options, pairs=pairs), doubts)

    def find_columns(self) -> tuple[dict[str, int], set[str]]:
        positions, settled = super().find_columns()
        headers, file = self.table.headers, self.problems.file
        if self.deadline_pairs:
            position = mapped_columns(self.deadline_pairs, ("deadline",), headers, file)["deadline"]
        else:
            taken = {*positions.values(), *dismissed_columns(self.pairs, headers)}
            position = _deadline_column(self.table, taken, self.problems)
        if position is not None:
            positions["deadline"] = position
        return positions, settled | {"deadline"}


def _deadline_column(table: Table, taken: set[int], problems: Notices) -> int | None:
    unused = {position: header for position, header in enumerate(table.headers) if position not in taken}
    found = [position for position, header in unused.items() if header_key(header) in _DEADLINE]
    if len(found) == 1:
        return found[0]
    for header in unused.values():
        key = header_key(header)
        if (
            key in _DEADLINE
            or re.search("deadline|latest|arriv", key)
            or (len(key) > 5 and key[0] == "d" and nearest(key, ["deadline"]))
        ):
            message = (
                f"column '{header}' may be the arrival deadline; say so with --column 'deadline={header}'"
            )
            problems.add(f"{message}, or ignore it with --column deadline=", row=table.header_row)
    return None


def _deadlines(requests: Schedule, source: Source, problems: Notices) -> NDArray[np.int64]:
    notation, ticks = requests.notation, np.full(len(requests), NEVER)
    table, position = source.table, source.positions.get("deadline")
    if position is None:
        return ticks
    header, texts = table.headers[position], table.columns[position].str.strip_chars()
    unit = header_unit(header)
    if notation.kind == "minutes" and unit not in (None, notation.time_format) and (texts != "").any():
        used = notation.time_format or "minutes"
        message = f"the header says {unit}, but the departures are {used}; convert and rename the column"
        problems.add(message, row=table.header_row, field="deadline", value=header)
    for flight, text in enumerate(texts):
        row = int(table.rows[flight])
        is_number = bool(re.fullmatch(r"[\d.,eE+-]+", text))
        if text and notation.time_format is None and is_number != (notation.kind == "minutes"):
            problems.add("must be in the notation of the departures", row=row, field="deadline", value=text)
        elif text:
            try:
                ticks[flight] = parse_instant(text, notation)
            except InputError as error:
                problems.add(error.problems[0].message, row=row, field="deadline", value=text)
    return ticks


def _with_departures(source: Source) -> Source:
    """A table of earliest times gets a column for the departures; one of departures has them replaced."""
    table, position = source.table, source.positions["departure"]
    if header_key(table.headers[position]) not in _EARLIEST:
        return source
    keys = [header_key(header) for header in table.headers]
    target = keys.index("departure") if "departure" in keys else len(keys)

    def widened(rows: Table) -> Table:
        headers, columns = list(rows.headers), list(rows.columns)
        headers[target : target + 1], columns[target : target + 1] = ["departure"], [columns[position]]
        return replace(rows, headers=tuple(headers), columns=tuple(columns))

    return replace(
        source,
        table=widened(table),
        positions={**source.positions, "departure": target},
        cancelled=source.cancelled and (widened(source.cancelled[0]), source.cancelled[1]),
        other_days=None if source.other_days is None else widened(source.other_days),
    )
