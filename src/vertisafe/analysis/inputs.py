"""What a question's files were read as, which goes with every answer to it."""

from dataclasses import dataclass
from typing import Any

from vertisafe.analysis.bridge import say
from vertisafe.model.network import Network
from vertisafe.model.problems import Problem
from vertisafe.model.reading import Reading, SheetAccount
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import Notation, to_minutes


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
    def notes(self) -> list[str]:
        return [*self.network.notes, *self.schedule.notes]

    @property
    def unread(self) -> list[SheetAccount]:
        """The sheets, and the files in a network's folder, that no reader took."""
        return [sheet for sheet in self.schedule.sheets or self.network.sheets if not sheet.read]

    def to_dict(self) -> dict[str, Any]:
        first, last = map(to_minutes, self.departures) if self.departures else (None, None)
        return {
            "summary": say("basis.summary", self),
            "first_departure": first,
            "last_departure": last,
            "tables": [
                {"table": a.table, "file": a.file, "used": dict(a.used), "ignored": list(a.ignored)}
                for a in (*self.network.columns, *self.schedule.columns)
            ],
            "unread": [{"file": s.file, "name": s.name, "table": s.holds} for s in self.unread],
            "notes": self.notes,
        }
