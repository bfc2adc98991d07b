"""Lateness: how late flights can leave, and which events of a live day are overdue."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.durations import durations
from vertisafe.model.schedule import UNSET, Schedule
from vertisafe.model.time import to_minutes
from vertisafe.rules.itinerary import Itinerary


class KnockOn(NamedTuple):
    """The flights that waiting for their aircraft can make later than their `max_late` alone."""

    flights: int = 0
    ticks: int = 0
    """The longest after its departure time that one of them can leave."""
    flight: str | None = None
    """The first that can be so late."""

    def to_dict(self) -> dict[str, Any]:
        return {"flights": self.flights, "most": to_minutes(self.ticks), "flight": self.flight}


def own_max_late(schedule: Schedule) -> NDArray[np.int64]:
    """The values of the flights that have a `max_late` of their own."""
    if schedule.own_times is None:
        return np.empty(0, np.int64)
    values = schedule.own_times["max_late"]
    own: NDArray[np.int64] = values[values != UNSET]
    return own


def find_knock_on(schedule: Schedule, itinerary: Itinerary) -> KnockOn:
    if not itinerary.named:
        return KnockOn()
    rows, allowed = itinerary.flights["row"], durations(itinerary.routes.network, schedule).max_late
    late = np.empty(len(schedule), np.int64)
    late[rows] = itinerary.stops["leave_max"][itinerary.flights["origin"]] - schedule.departure[rows]
    if schedule.live:  # A flight that has left or is overdue no longer waits for its aircraft.
        takeoffs = itinerary.reports[2 * itinerary.flights["origin"] + 1]
        late[rows[(takeoffs["time"] != UNSET) | (takeoffs["happened_by"] != UNSET) | takeoffs["overdue"]]] = 0
    waiting = np.flatnonzero(late > allowed)
    if not len(waiting):
        return KnockOn()
    latest = int(waiting[late[waiting].argmax()])
    return KnockOn(len(waiting), int(late[latest]), schedule.flight_id(latest))


class Overdue(NamedTuple):
    """An event that is taken to happen between now and `until`, in microseconds."""

    flight: str
    aircraft: str | None
    leg: int
    event: str
    vertiport: str
    until: int

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"until": to_minutes(self.until)}


def find_overdue(schedule: Schedule, itinerary: Itinerary) -> tuple[Overdue, ...]:
    """Those in the air first, then in the order of the schedule."""
    found = []
    for row, leg, landing, until in sorted(itinerary.overdue().tolist()):
        stops = schedule.routes[schedule.route[row]].stops
        event, port = ("landing", stops[leg]) if landing else ("takeoff", stops[leg - 1])
        found.append(Overdue(schedule.flight_id(row), schedule.aircraft_id(row), leg, event, port, until))
    return tuple(sorted(found, key=lambda one: one.event != "landing"))
