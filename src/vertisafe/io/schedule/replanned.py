"""Write the new day of `replan` so that nothing of it is lost."""

import os
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from vertisafe.io.day_workbook import live_settings
from vertisafe.io.schedule.writer import write_flights, write_side_tables
from vertisafe.model.record import Revised
from vertisafe.model.schedule import Schedule


def save_replanned(
    day: Schedule, path: str | os.PathLike[str], given: Collection[str] = ()
) -> dict[str, str]:
    """A workbook holds the whole day. Beside any other table go those that it cannot hold.

    Args:
        day: The `schedule` of a replan.
        path: As for `save_schedule`. Beside `new.csv`, the fleet is `new.fleet.csv`, and so on.
        given: The tables that the user has as files. They are written only if the replan has changed them.

    Returns:
        The options of `load_schedule` that read the day back, besides the files that are `given`.
    """
    assert isinstance(day.source, Revised)
    file = Path(path)
    if write_flights(day, os.fspath(path)):
        return {}
    beside = {
        table: str(file.with_name(f"{file.stem}.{table}{file.suffix}"))
        for table, has_changed in needed_tables(day, day.source.given).items()
        if has_changed or table not in given
    }
    write_side_tables(day, beside)
    return beside | {key: str(value) for key, value in live_settings(day.record, day.notation).items()}


def needed_tables(day: Schedule, given: Schedule) -> dict[str, bool]:
    """The side tables of the new `day`, and whether each differs from that of the `given` day."""
    record = day.record
    # A replan lists every aircraft. That is news only if the flights no longer tell where each belongs.
    as_before = replace(record, planned=replace(record.planned, fleet=given.fleet))
    moved = as_before.nights() != record.nights()
    tables = {
        "outages": (day.outages, day.outages != given.outages),
        "shutdowns": (day.shutdowns, day.shutdowns != given.shutdowns),
        "fleet": (moved or given.fleet, moved),
        "events": (record.reports, record.reports != given.record.reports),
    }
    return {table: has_changed for table, (needed, has_changed) in tables.items() if needed}
