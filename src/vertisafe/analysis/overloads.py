"""Why a schedule is infeasible."""

from dataclasses import dataclass
from typing import Any

from vertisafe.analysis.lists import totalled
from vertisafe.analysis.question import Question
from vertisafe.model.phrases import count
from vertisafe.model.time import NEVER, to_minutes
from vertisafe.rules.feasibility import excesses


@dataclass(frozen=True, slots=True)
class Overload:
    """With nothing closed, up to `aircraft` are booked on `pads` throughout `[start, end)`, in minutes."""

    vertiport: str
    ticks: tuple[int, int]
    aircraft: int
    pads: int
    flights: tuple[str, ...]
    outages: int = 0
    """The pads that outages take at some time in it. `aircraft` counts those too."""
    of_landings: bool = False
    """Whether it is the landing rate that is exceeded. `pads` then holds landings: prefer `limit`."""

    @property
    def limit(self) -> int:
        """The vertiport's pads, or with `of_landings` its `max_landings`."""
        return self.pads

    @property
    def start(self) -> float:
        return to_minutes(self.ticks[0])

    @property
    def end(self) -> float | None:
        """None if it never ends."""
        return None if self.ticks[1] == NEVER else to_minutes(self.ticks[1])

    def to_dict(self) -> dict[str, Any]:
        keys = (
            "vertiport",
            "start",
            "end",
            "aircraft",
            "pads",
            *(key for key in ("outages", "of_landings") if getattr(self, key)),
        )
        return {key: getattr(self, key) for key in keys} | {"flights": list(self.flights)}


def find_overloads(question: Question) -> tuple[Overload, ...]:
    """Every overload, by vertiport and then time."""
    found, schedule, resources = [], question.schedule, question.timeline.itinerary.routes.resources
    for resource, start, end, aircraft, rows in excesses(question.timeline):
        vertiport = question.network.vertiports[resources.port_of(resource)]
        flown = rows[rows < len(schedule) + len(schedule.parked)]
        flights = tuple(map(schedule.flight_id, dict.fromkeys(flown.tolist())))
        outages, capacity = len(rows) - len(flown), resources.capacities[resource] or 0
        found.append(
            Overload(
                vertiport.id,
                (start, end),
                aircraft,
                capacity,
                flights,
                outages,
                resources.is_landings(resource),
            )
        )
    return tuple(found)


def booked(overload: Overload, most: int = 8) -> str:
    """The flights and the outages in an overload."""
    parts = [totalled(overload.flights, most)] if overload.flights else []
    if overload.outages:
        parts.append(f"{count(overload.outages, 'pad')} out of use")
    return ", plus ".join(parts)
