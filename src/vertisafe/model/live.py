"""A day that has begun: the time now, and the take-offs and landings reported so far."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.time import MINUTE

ALLOWANCE = 5 * MINUTE
EVENT = np.dtype([("flight", "i8"), ("leg", "i8"), ("landing", "?"), ("time", "i8")])
"""A take-off on, or landing from, a leg counted from 1, by the flight in that row of the schedule."""
ORDER = np.dtype([("flight", "i8"), ("time", "i8")])
"""When the flight in that row was reported to divert or to hold, on what is now its last leg."""
UNDONE = np.dtype([("flight", "i8"), ("leg", "i8"), ("time", "i8")])
"""The latest diversion reported on a leg that leads where it was planned to after all."""


@dataclass(frozen=True, eq=False)
class Live:
    """Times are ticks. No event is reported twice, later than `now`, or out of its aircraft's order."""

    now: int
    events: NDArray[Any] = field(default_factory=lambda: np.empty(0, EVENT))
    allowance: int = ALLOWANCE
    """How long from `now` an overdue event may still take. Above 0."""
    diverts: NDArray[Any] = field(default_factory=lambda: np.empty(0, ORDER))
    """Each implies that leg's take-off, and the leg's times run from it. The landing may be reported too."""
    holds: NDArray[Any] = field(default_factory=lambda: np.empty(0, ORDER))
    """They imply nothing, and no verdict depends on their times."""
    undone: NDArray[Any] = field(default_factory=lambda: np.empty(0, UNDONE))
    """Each implies that leg's take-off, and nothing else."""

    def take(self, rows: NDArray[np.integer], flights: int) -> "Live":
        """For the flights at positions `rows` of a schedule that has so many."""
        position = np.full(flights, -1)
        position[rows] = np.arange(len(rows))

        def kept(reports: NDArray[Any]) -> NDArray[Any]:
            found: NDArray[Any] = reports[position[reports["flight"]] >= 0]
            found["flight"] = position[found["flight"]]
            return found

        tables: dict[str, Any] = {name: kept(reports) for name, reports in self.tables().items()}
        return replace(self, **tables)

    def tables(self) -> dict[str, NDArray[Any]]:
        """Every kind of report, by its field."""
        return {"events": self.events, "diverts": self.diverts, "holds": self.holds, "undone": self.undone}
