"""Write the new day of `replan` so that nothing of it is lost."""

import os
from collections.abc import Collection
from pathlib import Path

from vertisafe.io.day_workbook import live_settings
from vertisafe.io.schedule.side_layouts import needed_tables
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
