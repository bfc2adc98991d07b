"""What a question's files were read as, which goes with every answer to it."""

import os
import re
from dataclasses import dataclass
from typing import Any

from vertisafe.model.network import Network
from vertisafe.model.phrases import brief, listing
from vertisafe.model.problems import Problem
from vertisafe.model.reading import Checksum, ColumnAccount, Reading, SheetAccount
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import Notation, to_minutes

_MOST_IGNORED = 5
_MOST_UNREAD = 40
_LONGEST_HEADER = 24


@dataclass(frozen=True)
class Inputs:
    """The input as it was given, whatever a remedy makes of it afterwards."""

    network: Reading
    schedule: Reading
    notation: Notation
    departures: tuple[int, int] | None
    """The first and the last, in ticks. None if there are no flights."""
    other_doubts: tuple[Problem, ...] = ()
    """About an option or a playbook."""

    @classmethod
    def of(cls, network: Network, schedule: Schedule, other_doubts: tuple[Problem, ...]) -> "Inputs":
        times = schedule.departure
        departures = (int(times.min()), int(times.max())) if len(times) else None
        return cls(network.reading, schedule.reading, schedule.notation, departures, other_doubts)

    @property
    def doubts(self) -> list[Problem]:
        every = (*self.network.doubts, *self.schedule.doubts, *self.other_doubts)
        return list({str(doubt): doubt for doubt in every}.values())

    @property
    def warnings(self) -> list[str]:
        return [str(doubt) for doubt in self.doubts]

    @property
    def shareable_warnings(self) -> list[str]:
        return [self.shareable(warning) for warning in self.warnings]

    def shareable(self, text: str) -> str:
        """For what is sent to others: `text` without the folders of the input files, wherever they stand."""
        sources: list[Problem | ColumnAccount | SheetAccount] = [*self.doubts]
        for reading in (self.network, self.schedule):
            sources += [*reading.columns, *reading.sheets]
        folders = {os.path.dirname(source.file or "") for source in sources} - {"", os.sep}
        for folder in sorted(folders, key=len, reverse=True):
            text = re.sub(rf"(?<!\w){re.escape(folder)}[/\\]+", "", text)
        return text

    @property
    def checksums(self) -> list[Checksum]:
        return list(dict.fromkeys((*self.network.checksums, *self.schedule.checksums)))

    @property
    def notes(self) -> list[str]:
        return [*self.network.notes, *self.schedule.notes]

    @property
    def unread(self) -> list[SheetAccount]:
        """The sheets, and the files in a network's folder, that no reader took."""
        return [sheet for sheet in self.schedule.sheets or self.network.sheets if not sheet.read]

    def to_dict(self) -> dict[str, Any]:
        first, last = map(to_minutes, self.departures) if self.departures else (None, None)
        return {
            "summary": summary(self),
            "first_departure": first,
            "last_departure": last,
            "tables": [
                {"table": a.table, "file": a.file, "used": dict(a.used), "ignored": list(a.ignored)}
                for a in (*self.network.columns, *self.schedule.columns)
            ],
            "unread": [{"file": s.file, "name": s.name, "table": s.holds} for s in self.unread],
            "notes": self.notes,
        }


def summary(inputs: Inputs) -> str:
    """One line, which stays short however many columns there are."""
    parts = [_span(inputs)]
    flights, others = inputs.schedule.columns[:1], inputs.schedule.columns[1:]
    for account in flights:
        parts += [f"columns {_used(account)}", f"{_ignored(account) or 'none'} ignored"]
    for account in (*others, *inputs.network.columns):
        if account.ignored:
            parts.append(f"{_ignored(account)} ignored in {account.table}")
    for noun in ("sheet", "file", "list"):
        if names := list(dict.fromkeys(s.name for s in inputs.unread if s.noun == noun)):
            quoted = listing([f"'{name}'" for name in names], _MOST_UNREAD)
            parts.append(f"{noun}{'s' if len(names) > 1 else ''} {quoted} not read")
    return f"Read: {'; '.join(parts)}."


def _span(inputs: Inputs) -> str:
    if inputs.departures is None:
        return "no departures"
    start, end = inputs.departures
    first, last = inputs.notation.format(start), brief(inputs.notation).format(end)
    unit = "minute " if inputs.notation.kind == "minutes" else ""
    if start == end:
        return f"departures at {unit}{first} only"
    return f"departures from {unit}{first} to {last}"


def _used(account: ColumnAccount) -> str:
    return ", ".join(
        header if header.casefold() == field else f"{_short(header)} as {field}"
        for field, header in account.used.items()
    )


def _ignored(account: ColumnAccount) -> str:
    return listing([_short(header) for header in account.ignored], _MOST_IGNORED)


def _short(header: str) -> str:
    header = " ".join(header.split())
    return header if len(header) <= _LONGEST_HEADER else header[: _LONGEST_HEADER - 3] + "..."
