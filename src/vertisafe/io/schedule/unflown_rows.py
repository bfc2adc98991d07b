"""Written rows that do not fly: cancelled, skipped, of other days, or of a withdrawn aircraft.

An aircraft that `repair` has withdrawn keeps one cancelled row, so that every later verdict can say so too.
Its name moves into the status: in the aircraft column it would keep a pad.
"""

import re
import warnings
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

import numpy as np

from vertisafe.io import InputWarning
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.network import fold_id
from vertisafe.model.phrases import listing
from vertisafe.model.problems import Problem
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import NEVER

_WITHDRAWN = re.compile(r"cancelled \((.+) withdrawn\)", re.DOTALL | re.IGNORECASE)
# Workbooks repaired by a release have the bare name. Its shape tells it from a reason, such as (weather).
_BARE_NAME = re.compile(r"cancelled \(([\w-]*[0-9][\w-]*|[A-Z]+-[A-Z]+)\)")
NAMED_BY_A_WORD = r"^cancelled \(\p{Lu}[^?]*\)$"
"""For polars."""


def cancelled_status(aircraft: str, withdrawn: bool) -> str:
    """The status of a cancelled row that `aircraft` is taken off."""
    return f"cancelled ({aircraft} withdrawn)" if withdrawn else f"cancelled ({aircraft})"


def cancelled_by_repair(status: str, aircraft: Collection[str]) -> bool:
    """Whether `cancelled_status` wrote this. `aircraft` are the table's, as `fold_id` gives them."""
    if _WITHDRAWN.fullmatch(status) or _BARE_NAME.fullmatch(status):
        return True
    bracket = re.fullmatch(r"cancelled \((.+)\)", status, re.DOTALL)
    return bracket is not None and fold_id(bracket[1]) in aircraft


def new_status_header(headers: Iterable[str]) -> str:
    """For a table whose statuses are not read. It may have an ignored column of that name."""
    return "cancelled" if "status" in map(word_key, headers) else "status"


def withdrawn_aircraft(statuses: Iterable[str], named: Iterable[str]) -> list[str]:
    """The aircraft that are in the `statuses` of rows without one, and that no row has `named`."""
    matches = (_WITHDRAWN.fullmatch(status) or _BARE_NAME.fullmatch(status) for status in statuses)
    present = set(map(fold_id, named))
    return list(dict.fromkeys(match[1] for match in matches if match and fold_id(match[1]) not in present))


def withdrawn_note(aircraft: Collection[str]) -> str:
    return f"Withdrawn by repair, so not counted on any pad: {listing(aircraft)}."


if TYPE_CHECKING:
    from vertisafe.io.schedule.flown import Source
    from vertisafe.io.tables.table import Table


def warn_of_loss(message: str) -> None:
    warnings.warn(InputWarning(Problem(message, code=Code.LOST_IN_COPY)), stacklevel=2)


def put_back(schedule: Schedule, source: "Source", headers: list[str], columns: list[list[str]]) -> None:
    """Add the rows that do not fly today to `columns`, each in its old place."""
    from vertisafe.io.schedule.columns import CALENDAR_FIELDS

    changed = not source.whole or not np.array_equal(schedule.departure, source.read.departure)
    undated = schedule.notation.origin is None or source.clock is not None
    if changed and undated and source.positions.keys() & set(CALENDAR_FIELDS):
        warn_of_loss("a row that was moved or dropped for this day is so on every day on which it operates")
    if lost := source.misshapen:
        which = listing([f"row {row}" for row in lost])
        warn_of_loss(f"skipped rows that do not fit the header are not written; {source.file} has {which}")
    rows = [source.table.rows]
    for table in (source.cancelled and source.cancelled[0], source.other_days, _withdrawn_rows(source)):
        if table is not None:
            rows.append(table.rows)
            for column, cells in zip(columns, table.columns, strict=True):
                column += cells.to_list()
    if changed and source.cancelled:
        _keep_cancelled(schedule, source, source.cancelled[1], columns)
    if source.withdrawn:
        _mark_withdrawn(source, headers, columns)
    if len(rows) > 1:
        order = np.argsort(np.concatenate(rows), kind="stable").tolist()
        for column in columns:
            column[:] = [column[row] for row in order]


def _withdrawn_rows(source: "Source") -> "Table | None":
    if source.original is None or not source.withdrawn:
        return None
    table = source.original.table
    return table.take(np.flatnonzero(np.isin(table.rows, source.withdrawn)))


def _mark_withdrawn(source: "Source", headers: list[str], columns: list[list[str]]) -> None:
    """Cancel the last rows of `columns`, which are those kept for withdrawn aircraft."""
    names = columns[source.positions["aircraft"]]
    actual = columns[source.aircraft_columns[-1]]
    status = source.positions.get("status", source.positions.get("cancelled"))
    if status is None:
        status = len(headers)
        headers.append(new_status_header(headers))
        columns.append([""] * len(names))
    for row in range(len(names) - len(source.withdrawn), len(names)):
        columns[status][row] = cancelled_status(actual[row].strip(" -") or names[row].strip(), withdrawn=True)
        _take_off_row(source, columns, row)


def _take_off_row(source: "Source", columns: list[list[str]], row: int) -> None:
    for position in source.aircraft_columns:
        columns[position][row] = ""


def _keep_cancelled(schedule: Schedule, source: "Source", lost: Schedule, columns: list[list[str]]) -> None:
    """Make the `lost` rows, which follow the flights in `columns`, mean the same beside changed flights."""
    assert source.cancelled is not None
    stranded = np.isin(source.cancelled[0].rows, source.stranded)
    starts = {one.aircraft: (NEVER, one.vertiport) for one in schedule.parked}
    for aircraft, flight in schedule.first_flights().items():
        starts[aircraft] = (schedule.departure[flight], schedule.routes[schedule.route[flight]].stops[0])
    placed = {one.aircraft for one in schedule.parked}
    for flight in np.argsort(lost.departure, kind="stable").tolist():
        row, name = len(schedule) + flight, lost.aircraft_id(flight)
        if stranded[flight] and "status" in source.positions:
            columns[source.positions["status"]][row] = "cancelled"
        elif stranded[flight] and "cancelled" in source.positions:  # Else only the reports strand it.
            columns[source.positions["cancelled"]][row] = "1"
        if name is None or name in placed:
            continue
        # An aircraft starts its day where its first row does, so that row must not now be a wrong one.
        first, origin = starts.get(name, (NEVER, None))
        if first < lost.departure[flight] or origin == lost.routes[lost.route[flight]].stops[0]:
            placed.add(name)
        else:
            _take_off_row(source, columns, row)
            warn_of_loss(f"{name} is taken off a cancelled row, which would now put it on the wrong pad")
