"""A flight apart from when it leaves: its route, and the times that it has of its own."""

from collections.abc import Mapping
from typing import NamedTuple

from vertisafe.io.values import Length
from vertisafe.model.codes import Code
from vertisafe.model.durations import own_stop_times
from vertisafe.model.network import Network, Route, StopTimes
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import UNSET, Schedule
from vertisafe.model.time import LONGEST, format_minutes
from vertisafe.rules.routes import FlownRoutes


class OwnTimes(NamedTuple):
    """One row of a schedule's `own_times`."""

    max_late: int = UNSET
    min_time: int = UNSET
    max_time: int = UNSET
    ground_time: int = UNSET


NO_OWN_TIMES = OwnTimes()


class Trip(NamedTuple):
    route: int
    own: OwnTimes = NO_OWN_TIMES


def trips_of(schedule: Schedule) -> list[Trip]:
    routes = schedule.route.tolist()
    if schedule.own_times is None:
        plain = [Trip(route) for route in range(len(schedule.routes))]
        return [plain[route] for route in routes]
    return [
        Trip(route, OwnTimes(*own)) for route, own in zip(routes, schedule.own_times.tolist(), strict=True)
    ]


def stop_times(routes: FlownRoutes, trip: Trip) -> list[StopTimes]:
    """The times at each stop, after the departure time."""
    times, own = routes.times[trip.route], trip.own
    if own == NO_OWN_TIMES:
        return times
    return own_stop_times(times, *own)


def windows(routes: FlownRoutes, trip: Trip) -> list[tuple[int, int, int]]:
    """(vertiport, start, end) after the departure time, cut so that the flight never counts twice."""
    found, left = [], dict[int, int]()
    for port, times in zip(routes.stops[trip.route][1:], stop_times(routes, trip)[1:], strict=True):
        found.append((port, max(times.arrive_min, left.get(port, 0)), times.leave_max))
        left[port] = times.leave_max
    return found


def read_own_times(network: Network, route: Route, given: Mapping[str, object]) -> OwnTimes:
    """From a caller's minutes, where None is not given. Raises `InputError` if they do not fit the route."""
    notices, ticks = Notices(), {}
    for field, minutes in given.items():
        if minutes is None:
            continue
        try:
            ticks[field] = Length().parse(str(minutes).strip())
        except ValueError as error:
            notices.error(Code.BAD_VALUE, str(error), field=field, value=minutes)
            continue
        if ticks[field] > LONGEST:
            notices.error(Code.BAD_VALUE, "must not be more than 100 years", field=field, value=minutes)
        elif ticks[field] == 0 and field != "max_late":
            notices.error(Code.BAD_VALUE, "must be above 0", field=field, value=minutes)
        elif field in ("min_time", "max_time") and len(route.stops) > 2:
            notices.error(
                Code.CONTRADICTION,
                f"is for a flight of one leg; give route '{route.id}' its own legs",
                field=field,
            )
    notices.raise_if_any()
    own = OwnTimes(**ticks)
    if own.min_time != UNSET or own.max_time != UNSET:
        (leg,) = network.legs(route)
        fastest, slowest = _nearest(own.min_time, leg.min_time), _nearest(own.max_time, leg.max_time)
        if fastest > slowest:
            notices.error(
                Code.CONTRADICTION,
                f"min_time {format_minutes(fastest)} is above max_time {format_minutes(slowest)}; give both",
            )
        notices.raise_if_any()
    return own


def _nearest(own: int, otherwise: int) -> int:
    return otherwise if own == UNSET else own
