"""A schedule with one flight more, moved or less, and whether its aircraft can fly that."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vertisafe.model.derivation import before_reports
from vertisafe.model.durations import divert_time, durations
from vertisafe.model.network import Network, Route
from vertisafe.model.notices import Notices
from vertisafe.model.rotations import check_rotations, follow_cancellations
from vertisafe.model.schedule import OWN_TIMES, UNNAMED, Parked, Schedule
from vertisafe.model.time import NEVER
from vertisafe.remedies.booking.harm import Obstacle
from vertisafe.remedies.booking.trips import NO_OWN_TIMES, OwnTimes, Trip, trips_of
from vertisafe.remedies.departed import departed, diverting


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
        parked=tuple(_giving_up(one, flight) for one in day.parked if one.aircraft != aircraft),
    )


def _giving_up(parked: Parked, flight: str) -> Parked:
    """Its cancelled flight is written to files, where it would cancel a new one of the same id."""
    if parked.spare or parked.flight != flight:
        return parked
    return replace(parked, flight=f"{flight} ({parked.aircraft})")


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


class Stranded(NamedTuple):
    """A flight that does not fly only because an earlier one of its aircraft ends early."""

    flight: str
    route: Route
    own: OwnTimes
    departure: int
    aircraft: str | None


def stranded_by_early_ends(day: Schedule) -> tuple[Stranded, ...]:
    if not day.stranded or not day.ends_early.any():
        return ()
    planned = before_reports(day.record)
    trips, rows = trips_of(planned), [planned.rows[name] for name in day.stranded if name in planned.rows]
    return tuple(
        Stranded(
            planned.flight_id(row), planned.routes[trips[row].route], trips[row].own,
            int(planned.departure[row]), planned.aircraft_id(row),
        )
        for row in rows
    )  # fmt: skip


def with_stranded(day: Schedule, stranded: Iterable[Stranded]) -> Schedule:
    """Only for deriving the day again from its reports, which may let these fly after all."""
    for one in stranded:
        day = replace(day, routes=(*day.routes, one.route))
        day = with_flight(day, one.flight, Trip(len(day.routes) - 1, one.own), one.departure, one.aircraft)
    return day


def misfit(network: Network, before: Schedule, after: Schedule, row: int) -> Obstacle | None:
    """Why the flight in `row`, which is new or has moved, cannot be flown then, whatever the pads."""
    departure, aircraft = int(after.departure[row]), after.aircraft_id(row)
    if departure < after.now:
        return Obstacle(f"it is already {after.notation.format(after.now)}.", after.now - departure)
    if diverting(before) and divert_time(network, after) > divert_time(network, before):
        reason = (
            "its max_time, the day's greatest, would lengthen a diversion; give the network a divert_time."
        )
        return Obstacle(reason, NEVER)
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


def type_of(day: Schedule, aircraft: str) -> str | None:
    """As the fleet or one of its flights gives it."""
    types = [one.type for one in day.fleet if one.aircraft == aircraft]
    types += [one.route.type for one in day.parked if one.aircraft == aircraft]
    if aircraft in day.aircraft_ids:
        types += [day.routes[day.route[row]].type for row in _rotation(day, aircraft)[:1]]
    return next(filter(None, types), None)


def _rotation(day: Schedule, aircraft: str) -> list[int]:
    rows: list[int] = day.rotations.of(list(day.aircraft_ids).index(aircraft)).tolist()
    return rows


def _first_stand(day: Schedule, aircraft: str) -> str | None:
    """Where the aircraft's day must start, or None if that is still a matter of planning."""
    for listed in (day.parked, day.fleet):
        if place := next((one.vertiport for one in listed if one.aircraft == aircraft), None):
            return place
    if day.live is None or aircraft not in day.aircraft_ids:
        return None
    return next((day.routes[day.route[row]].stops[0] for row in _rotation(day, aircraft)), None)
