"""A schedule with one flight added, moved or cancelled, and whether that can be flown at all."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vertisafe.model.durations import durations
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.rotations import check_rotations, follow_cancellations
from vertisafe.model.schedule import OWN_TIMES, UNNAMED, Schedule
from vertisafe.model.time import NEVER
from vertisafe.remedies.booking.trips import NO_OWN_TIMES, Trip
from vertisafe.remedies.departed import departed


class Obstacle(NamedTuple):
    reason: str
    wait: int = 1
    """A delay that the flight needs at least; `NEVER` if none helps."""


def with_flight(day: Schedule, flight: str, trip: Trip, departure: int, aircraft: str | None) -> Schedule:
    """The new flight is the last row."""
    names, own_times = tuple(day.aircraft_ids), day.own_times
    if aircraft is not None and aircraft not in names:
        names += (aircraft,)
    if own_times is None and trip.own != NO_OWN_TIMES:
        own_times = np.full(len(day), np.array(NO_OWN_TIMES, OWN_TIMES))
    return replace(
        day,
        route=np.append(day.route, np.int32(trip.route)),
        departure=np.append(day.departure, departure),
        aircraft=np.append(day.aircraft, np.int32(UNNAMED if aircraft is None else names.index(aircraft))),
        aircraft_ids=names,
        flight_ids=[*(day.flight_ids or ()), flight],
        own_times=None if own_times is None else np.append(own_times, np.array([trip.own], OWN_TIMES)),
        passengers=None if day.passengers is None else np.append(day.passengers, 0),
        parked=tuple(one for one in day.parked if one.aircraft != aircraft),
    )


def with_departure(day: Schedule, row: int, departure: int) -> Schedule:
    departures = day.departure.copy()
    departures[row] = departure
    return replace(day, departure=departures)


def without_flight(day: Schedule, row: int) -> tuple[Schedule, list[str]]:
    """Also returns the ids cancelled: this flight's, and those that its aircraft can no longer fly."""
    cancelled = np.arange(len(day)) == row
    stranded, parked = follow_cancellations(day, cancelled, np.zeros(len(day), np.bool_))
    kept, lost = np.flatnonzero(~(cancelled | stranded)), np.flatnonzero(stranded)
    rest = replace(day, parked=day.parked + parked).take(kept, list(map(day.flight_id, kept.tolist())))
    lost = lost[np.argsort(day.departure[lost], kind="stable")]
    return rest, list(map(day.flight_id, [row, *lost.tolist()]))


def misfit(network: Network, before: Schedule, after: Schedule, row: int) -> Obstacle | None:
    """Why the flight in `row`, which is new or has moved, cannot be flown then, whatever the pads."""
    departure, aircraft = int(after.departure[row]), after.aircraft_id(row)
    if departure < after.now:
        return Obstacle(f"it is already {after.notation.format(after.now)}.", after.now - departure)
    if aircraft is None:
        return None
    rows = _rotation(after, aircraft)
    turn, own = rows.index(row), after.take(np.array(rows), list(map(after.flight_id, rows)))
    # What is wrong with its place in the rotation stays so until it leaves after the next flight.
    to_next = max(int(own.departure[turn + 1]) - departure, 1) if turn + 1 < len(rows) else NEVER
    if departed(own)[turn]:
        return Obstacle(f"aircraft {aircraft} has already left on a flight that is planned later.", to_next)
    stands_at = _first_stand(before, aircraft)
    if stands_at not in (None, own.routes[own.route[0]].stops[0]):
        return Obstacle(f"aircraft {aircraft} is at {stands_at}.", to_next)
    notices = Notices()
    check_rotations(network, own, notices)
    if not notices.total:
        return None
    reason = f"{notices.kept[0].message}."
    if turn and own.live is None:
        ready = int(own.departure[turn - 1] + durations(network, own).soonest_ready[turn - 1])
        if departure < ready:
            return Obstacle(reason, min(ready - departure, to_next))
    return Obstacle(reason, to_next)


def _rotation(day: Schedule, aircraft: str) -> list[int]:
    rows: list[int] = day.rotations.of(list(day.aircraft_ids).index(aircraft)).tolist()
    return rows


def _first_stand(day: Schedule, aircraft: str) -> str | None:
    """Where the aircraft's day must start, or None if that is still a matter of planning."""
    if parked := next((one for one in day.parked if one.aircraft == aircraft), None):
        return parked.vertiport
    if day.live is None or aircraft not in day.aircraft_ids:
        return None
    return next((day.routes[day.route[row]].stops[0] for row in _rotation(day, aircraft)), None)
