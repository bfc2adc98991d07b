"""One run of an importer, what it gives, and how that is saved."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from vertisafe.io.importers.settings import ImportSettings, counted
from vertisafe.io.network.writer import network_text
from vertisafe.io.options import ReadOptions
from vertisafe.io.output import write_files
from vertisafe.io.schedule.writer import schedule_text
from vertisafe.io.survey import SheetNames
from vertisafe.io.tables.match import Match
from vertisafe.io.tables.schema import Schema
from vertisafe.io.text import source_name
from vertisafe.io.unread_sheets import opened_workbooks, sheet_accounts
from vertisafe.io.values import Known
from vertisafe.model.codes import Code
from vertisafe.model.network import Network, Route
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, Problem, refusal
from vertisafe.model.reading import IN_DOUBT, Reading
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import Notation

FILES = ("network.yaml", "schedule.csv")


@dataclass
class ImportJob:
    """One run of an importer: its settings, and what it has to tell about its sources."""

    settings: ImportSettings
    notices: Notices
    caveats: list[str] = field(default_factory=list)
    """What can change a verdict, and so stays with the network."""
    sheets: SheetNames = field(default_factory=lambda: SheetNames(None))
    chose_sites: bool = False
    """Whether the user has named the sheet of the sites."""

    def read(self, schema: Schema, source: object, known: Known | None = None) -> Match:
        """Raises only if the source cannot be opened, and then with the errors of earlier tables too."""
        source = self.sheets.within(source, schema.name)
        settings, notices = self.settings, self.notices.within(source_name(source))
        options = ReadOptions(pairs=settings.columns, encoding=settings.encoding, decimal=settings.decimal)
        try:
            return schema.read(source, notices, options, known or Known())
        except InputError as error:
            notices.absorb(error)
            notices.raise_if_any()
            raise


@dataclass(frozen=True)
class Imported:
    """A network and a schedule, ready for `verify`."""

    network: Network
    schedule: Schedule
    notes: tuple[str, ...] = ()
    """How the source was read. What can change a verdict is in `network.assumptions`."""
    outside: tuple[dict[str, str], ...] = ()
    """The timetabled calls that the computed windows do not cover."""
    inputs: tuple[Path, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            **network_summary(self.network),
            "flights": len(self.schedule),
            "aircraft": len(self.schedule.aircraft_ids),
            "notes": list(self.notes),
            "outside": list(self.outside),
        }

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> tuple[Path, Path]:
        """Write network.yaml and schedule.csv. Only `force` replaces them, and never if they are inputs."""
        network, schedule = (Path(folder, name) for name in FILES)
        check_targets((network, schedule), self.inputs, force)
        texts = {network: network_text(self.network), schedule: schedule_text(self.schedule)}
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise refusal(
                Code.CANNOT_WRITE, f"cannot make the folder: {error.strerror}", os.fspath(folder)
            ) from None
        write_files({str(path): text.encode() for path, text in texts.items()})
        return network, schedule


def network_summary(network: Network) -> dict[str, Any]:
    return {
        "format": 1,
        "vertiports": len(network.vertiports),
        "links": len(network.links),
        "routes": len(network.routes),
        "backups": sum(len(link.backups) for link in network.links),
        "no_turn_back": sum(not link.turn_back for link in network.links),
        "assumptions": list(network.assumptions),
        "columns": [
            {"table": t.table, "file": t.file, "used": dict(t.used), "ignored": list(t.ignored)}
            for t in network.reading.columns
        ],
        "unread": [
            {"file": sheet.file, "name": sheet.name, "table": sheet.holds}
            for sheet in network.reading.sheets
            if not sheet.read
        ],
        "warnings": [str(doubt) for doubt in network.reading.doubts],
        "doubts": [doubt.to_dict() for doubt in network.reading.doubts],
    }


def with_reading(network: Network, job: ImportJob, harmless: Sequence[Problem] = ()) -> Network:
    """Record how the source was read.

    Doubts also become assumptions, so that later verdicts repeat them, except the `harmless` ones.
    """
    named = [
        replace(doubt, file=doubt.file and Path(doubt.file).name)
        for doubt in dict.fromkeys(job.notices.doubts)
    ]
    assumptions = (*network.assumptions, *(f"{IN_DOUBT}{doubt}." for doubt in named))
    job.notices.doubts += harmless
    notices = job.notices
    found = (one for place in opened_workbooks(notices) for one in sheet_accounts(place, notices))
    sheets = (replace(one, head=()) for one in (*found, *notices.sheets))  # Their rows have been judged.
    reading = Reading(tuple(notices.accounts), tuple(dict.fromkeys(notices.doubts)), sheets=tuple(sheets))
    return replace(network, assumptions=assumptions, reading=reading)


def check_targets(targets: Iterable[Path], inputs: Sequence[Path], force: bool) -> None:
    """Refuse before anything is written, so that a new network never sits beside an old schedule."""
    for target in filter(os.path.exists, targets):
        if any(os.path.exists(path) and target.samefile(path) for path in inputs):
            raise refusal(Code.CANNOT_WRITE, "is an input; choose another place with -o", str(target))
        if target.is_dir() or not os.access(target, os.W_OK):
            raise refusal(
                Code.CANNOT_WRITE, f"is {'a folder' if target.is_dir() else 'read-only'}", str(target)
            )
        if target.is_file() and not force:
            raise refusal(
                Code.CANNOT_WRITE,
                f"exists and may hold your edits; add {Fix('force', True)} to replace it",
                str(target),
            )


def paths(*sources: object) -> tuple[Path, ...]:
    return tuple(Path(source) for source in sources if isinstance(source, str | os.PathLike))


def make_schedule(
    routes: Sequence[Route],
    route: Sequence[int],
    departure: Sequence[int],
    aircraft: Sequence[str],
    flight_ids: Sequence[str] | None = None,
) -> Schedule:
    """`aircraft` has "" for a flight that names none."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(filter(None, aircraft)))}
    return Schedule(
        tuple(routes),
        np.array(route, np.int32),
        np.array(departure, np.int64),
        np.array([numbers.get(name, UNNAMED) for name in aircraft], np.int32),
        tuple(numbers),
        flight_ids,
        Notation("clock"),
    )


def on_aircraft(schedule: Schedule) -> Iterator[str]:
    if not schedule.names_aircraft:
        yield "Aircraft are not named, so those parked between flights take no pad."
    elif unnamed := int((schedule.aircraft < 0).sum()):
        yield f"No aircraft is named for {counted(unnamed, 'flight')}."
