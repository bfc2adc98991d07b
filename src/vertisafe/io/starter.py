"""A small, safe day to type over, as a workbook or a folder of tables."""

import os
from collections.abc import Iterator
from datetime import time
from pathlib import Path
from textwrap import fill

from vertisafe.io.output import csv_text, write_bytes, write_files
from vertisafe.io.sheets import Sheet, workbook_bytes
from vertisafe.io.survey import TABLES
from vertisafe.io.tables.headers import table_called
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal

_FILE_SUFFIXES = (".xls", ".xlsm", ".xlsb", ".ods", ".csv", ".tsv", ".json", ".yaml", ".yml", ".parquet")
_DAY: dict[str, dict[str, list[object]]] = {
    "vertiports": {"id": ["CEN", "AIR", "HAR"], "name": ["Central", "Airport", "Harbour"], "pads": [4, 3, 3]},
    "links": {
        "from": ["CEN", "AIR", "CEN", "HAR"],
        "to": ["AIR", "CEN", "HAR", "CEN"],
        "min_time": [10, 10, 6, 6],
        "max_time": [13, 13, 8, 8],
        "backups": ["HAR", "HAR", "AIR", "AIR"],
    },
    "flights": {
        "flight": ["VX101", "VX201", "VX301", "VX102", "VX202", "VX302"],
        "origin": ["CEN", "HAR", "AIR", "AIR", "CEN", "CEN"],
        "destination": ["AIR", "CEN", "CEN", "CEN", "HAR", "AIR"],
        "departure": [time(8, minute) for minute in (0, 5, 10, 30, 35, 45)],
        "aircraft": ["N1", "N2", "N3", "N1", "N2", "N3"],
    },
    "settings": {"key": ["ground_time", "max_late"], "value": [5, 2]},
    "outages": {"end": [], "pads": []},
    "shutdowns": {"end": []},
    "fleet": {"night": []},
    "events": {"vertiport": []},
}
"""Cells by sheet and field. A sheet starts with any other columns that its schema requires."""
_ABOUT = (
    "These tables hold a made-up morning. Type your own day over it, and keep the headers. vertisafe then "
    "checks that every aircraft still has a pad if any vertiport closes at any moment."
)
_MEANINGS = {
    "vertiports: a row for each": {
        "id": "A short code of your choice. The other tables use it.",
        "name": "The name that people know it by. Optional.",
        "pads": "How many aircraft can be on the ground there at once, parked ones too; or unlimited.",
    },
    "links: a row for each direction": {
        "from, to": "The ids of the two ends. The way back needs a row of its own.",
        "min_time": "The shortest time from take-off to landing, in minutes.",
        "max_time": "The longest time from take-off to landing, in minutes.",
        "backups": "Where else an aircraft can land if its destination closes, best first, as in HAR; AIR. "
        "Turning back counts without being listed. To rule it out, add a column turn_back and type no.",
    },
    "flights: a row for each": {
        "flight": "The flight's number or name.",
        "origin, destination": "The ids of its two ends, which need a row in links.",
        "departure": "The time of take-off, such as 08:15. The arrival follows from the link.",
        "aircraft": "Which aircraft flies it. Each flight starts where that aircraft last landed, and a "
        "parked aircraft takes a pad. If this is empty, the flight takes a pad only after it lands.",
    },
    "settings: for the whole day": {
        "ground_time": "The minutes that an aircraft stays on its pad after landing, before it can leave.",
        "max_late": "The minutes by which any flight may leave late. The verdict covers every such delay.",
        "now": "Add this row once the day has begun: the time up to which the events are known.",
    },
    "outages: a row for each, if any": {
        "vertiport": "The id of a vertiport that has pads out of use for a while.",
        "start, end": "From when and until when, such as 09:00 and 11:30. Leave the end empty for good.",
        "pads": "How many pads are out of use.",
    },
    "shutdowns: a row for each, if any": {
        "vertiport": "The id of a vertiport that has shut, or is forecast to. Aircraft may stay on its pads, "
        "but none may take off, land or divert there.",
        "start, end": "From when and until when. Leave the end empty for good.",
    },
    "fleet: a row for each aircraft, if you like": {
        "aircraft": "Its name, as in flights. One that has no flight is a spare, and takes a pad all day.",
        "vertiport": "The id of the vertiport where it starts the day.",
        "night": "Where it should end the day. Optional.",
    },
    "events: a row for each, once the day has begun": {
        "flight": "The flight that the report is about. Reports need the setting now.",
        "event": "takeoff, landing, divert (it is flying to another vertiport) or hold (it goes no further "
        "than the stop that it is bound for).",
        "time": "When it happened, such as 08:17.",
        "vertiport": "For divert, where to. For landing, where it landed, if not as planned.",
    },
}


def names_a_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def _tables() -> Iterator[Sheet]:
    for name, cells in _DAY.items():
        columns = TABLES[table_called(name, TABLES) or name].columns
        header = [field for field, column in columns.items() if column.required and field not in cells]
        header += cells
        yield Sheet(name, [header, *zip(*(cells.get(field, ()) for field in header), strict=True)])


def write_starter(path: Path, command: str) -> None:
    """Write the starter, which tells its reader to run `command`. Nothing that exists is replaced."""
    if path.suffix.lower() in _FILE_SUFFIXES:
        raise refusal(
            Code.CANNOT_WRITE, f"cannot write a starter as {path.suffix}; name an .xlsx workbook, or a folder"
        )
    guide: list[tuple[str, str | None]] = [
        ("Start here", None),
        ("What this is", _ABOUT),
        ("To check it", command),
    ]
    for heading, meanings in _MEANINGS.items():
        guide += [("", None), (heading, None), *meanings.items()]
    try:
        is_empty_folder = not names_a_workbook(path) and path.is_dir() and not any(path.iterdir())
        if os.path.lexists(path) and not is_empty_folder:
            raise refusal(
                Code.CANNOT_WRITE, f"{path} exists already, and init replaces nothing; choose another name"
            )
        if names_a_workbook(path):
            write_bytes(path, workbook_bytes([Sheet("Read me", guide, prose=True), *_tables()], str(path)))
        else:
            path.mkdir(parents=True, exist_ok=True)
            files = {f"{table.name}.csv": _csv(table) for table in _tables()} | {"README.txt": _text(guide)}
            write_files({str(path / name): text.encode() for name, text in files.items()})
    except OSError as error:
        raise refusal(Code.CANNOT_WRITE, f"cannot write {path}: {error.strerror}") from None


def _csv(table: Sheet) -> str:
    header, *body = table.rows
    rows = [[f"{cell:%H:%M}" if isinstance(cell, time) else cell for cell in row] for row in body]
    return csv_text(map(str, header), [[row[number] for row in rows] for number in range(len(header))])


def _text(guide: list[tuple[str, str | None]]) -> str:
    lines = [
        label
        if text is None
        else fill(text, 100, initial_indent=f"  {label:<22}", subsequent_indent=" " * 24)
        for label, text in guide
    ]
    return "\n".join([*lines, ""])
