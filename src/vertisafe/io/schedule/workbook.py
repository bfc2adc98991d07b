"""Write a schedule's changes into a copy of the workbook that it was read from."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.unflown_rows import cancelled_status, new_status_header
from vertisafe.io.tables.workbooks.editing import Value, WorkbookCopy
from vertisafe.model.schedule import Schedule


def fits_workbook(source: Source) -> bool:
    """Whether the table still has the columns of an XLSX sheet, and its rows in their order."""
    table = source.table
    if table.sheet is None or table.sheet.headers != table.headers:
        return False
    return bool((np.diff(table.rows) > 0).all())


def save_changes(schedule: Schedule, source: Source, columns: Sequence[Sequence[object]], file: str) -> None:
    """`columns` is the table as text, with its cancelled rows and other days but no dropped flights."""
    positions = source.positions
    tables = [source.table, source.cancelled and source.cancelled[0], source.other_days]
    before = {
        row: cells
        for table in tables
        if table is not None
        for row, *cells in zip(table.rows.tolist(), *table.columns, strict=True)
    }
    last_row = max([0, *before, *(source.original or source).table.rows.tolist()])
    copy = WorkbookCopy(source.table, positions.values(), last_row, file)
    for row, *cells in zip(sorted(before), *columns, strict=True):
        for position, (old, new) in enumerate(zip(before[row], cells, strict=True)):
            # Rows keep their places here, so their ids need no renumbering.
            if old != new and position != positions.get("flight"):
                copy.change(row, position, like(copy.kind(row, position), old, str(new)))
    _cancel_dropped(schedule, source, copy)
    copy.save()


def like(kind: str, shown: str, text: str) -> Value:
    """`text` for a cell of this `kind`, which was read as `shown`. It stays text if that cannot hold it."""
    clock = re.fullmatch(r"([0-9]+):([0-9]{2})(?::([0-9.]+))?", text)
    if kind == "time" and clock:
        return timedelta(hours=int(clock[1]), minutes=int(clock[2]), seconds=float(clock[3] or 0))
    with suppress(ValueError):
        if kind == "time" and (moment := datetime.fromisoformat(text)).tzinfo is None:
            return moment
        if kind == "number":
            return float(text.replace(":", "", 1) if ":" in shown else text)  # A format may draw the colon.
    return text or None


def _cancel_dropped(schedule: Schedule, source: Source, copy: WorkbookCopy) -> None:
    """Dropped flights keep their rows, as deleting one would break the formulas and ranges around it."""
    if source.original is None:
        return
    table, read, positions = source.original.table, source.original.read, source.positions
    dropped = np.flatnonzero(~np.isin(table.rows, source.table.rows)).tolist()
    status = positions.get("status", positions.get("cancelled"))
    first = schedule.first_flights()
    for flight in dropped:
        if status is None:
            status = copy.add_column(new_status_header(table.headers).title())
        row, name, text = int(table.rows[flight]), read.aircraft_id(flight), "cancelled"
        start = first.get(name or "")
        # An aircraft starts its day where its first row does, so that row must not now be a wrong one.
        harmless = start is not None and (
            schedule.departure[start] < read.departure[flight]
            or schedule.routes[schedule.route[start]].stops[0] == read.routes[read.route[flight]].stops[0]
        )
        if name is not None and not harmless:
            for position in source.aircraft_columns:
                copy.change(row, position, None)
            text = cancelled_status(name, withdrawn=name not in source.read.aircraft_ids)
        copy.change(row, status, text)
