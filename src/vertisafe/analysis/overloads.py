"""The pads and landings booked with nothing closed, and where they are too many."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.question import Question
from vertisafe.model.phrases import count, listing
from vertisafe.model.time import NEVER, to_minutes
from vertisafe.rules.feasibility import excesses, occupancy, overloaded_resources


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


def who_is_in(overload: Overload, most: int = 8) -> str:
    """The flights and the outages in an overload."""
    parts = [listing(overload.flights, most)] if overload.flights else []
    if overload.outages:
        parts.append(f"{count(overload.outages, 'pad')} out of use")
    return ", plus ".join(parts)


class Booked(NamedTuple):
    """Steps that start at `time`, from 0. The last lasts for ever."""

    time: NDArray[np.int64]
    aircraft: NDArray[np.int64]
    outage: NDArray[np.int64]
    """The pads out of use."""


def booked(question: Question, vertiport: str, of_landings: bool = False) -> Booked:
    """With `of_landings`, the aircraft that may have landed within the window. The rate must be limited."""
    port = question.network.index[vertiport]
    resource = question.timeline.itinerary.routes.resources.landings_at(port) if of_landings else port
    assert resource is not None
    time, count = occupancy(question.timeline, resource)
    time = time[:-1]
    if not len(time) or time[0] != 0:
        time, count = np.append(0, time), np.append(0, count)
    out = np.zeros_like(count)
    for outage in question.schedule.outages:
        if outage.vertiport == vertiport and not of_landings:
            out[(outage.start <= time) & (time < outage.end)] += outage.pads
    return Booked(time, count - out, out)


def overloaded(question: Question, of_landings: bool = False) -> list[str]:
    """The vertiports whose pads, or whose landings, make the schedule infeasible."""
    resources = question.timeline.itinerary.routes.resources
    return [
        question.network.vertiports[resources.port_of(resource)].id
        for resource in overloaded_resources(question.timeline)
        if resources.is_landings(resource) == of_landings
    ]
