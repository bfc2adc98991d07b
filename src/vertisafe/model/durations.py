"""How long each flight of a schedule takes as planned, for readers and remedies that need no more than that.

`Network.stop_times` sums a route's legs. `rules/itinerary.py` gives every stop's times, also on a live day.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.network import Network, StopTimes
from vertisafe.model.schedule import UNSET, Schedule


class Durations(NamedTuple):
    """Per flight, in ticks."""

    max_late: NDArray[np.int64]
    fastest: NDArray[np.int64]
    slowest: NDArray[np.int64]
    """From leaving its origin to landing at its last stop."""
    ground_time: NDArray[np.int64]
    """At its last stop."""

    @property
    def soonest_ready(self) -> NDArray[np.int64]:
        """From its departure time until its aircraft can leave again, at best."""
        return self.fastest + self.ground_time

    @property
    def latest_end(self) -> NDArray[np.int64]:
        """From its departure time until it has surely left its last stop, if it waits for no aircraft."""
        return self.max_late + self.slowest + self.ground_time


def durations(network: Network, schedule: Schedule) -> Durations:
    """A flight's own value wins over its route's. A flight whose route was not read takes no time."""
    by_route = np.zeros((4, len(schedule.routes) + 1), np.int64)
    for number in np.flatnonzero(np.bincount(schedule.route[schedule.route >= 0])):
        last = network.stop_times(schedule.routes[number])[-1]
        slowest, ground_time = last.arrive_max - network.max_late, last.leave_min - last.arrive_min
        by_route[:, number] = network.max_late, last.arrive_min, slowest, ground_time
    found = Durations(*by_route[:, schedule.route])
    if schedule.own_times is not None:
        for values, name in zip(found, ("max_late", "min_time", "max_time", "ground_time"), strict=True):
            np.copyto(values, schedule.own_times[name], where=schedule.own_times[name] != UNSET)
    return found


def divert_time(network: Network, schedule: Schedule) -> int:
    """The longest that a diversion takes: the network's value, else the greatest `max_time` of anything."""
    if network.divert_time is not None:
        return network.divert_time
    times = [link.max_time for link in network.links]
    times += [leg.max_time or 0 for route in network.routes for leg in route.legs]
    return max([longest_own(schedule), *times])


def longest_own(schedule: Schedule) -> int:
    """The greatest `max_time` that a flight has, or had as planned, of its own."""
    own = 0 if schedule.own_times is None else int(schedule.own_times["max_time"].max(initial=0))
    return max(own, schedule.longest_planned)


def own_stop_times(
    times: list[StopTimes], max_late: int, min_time: int, max_time: int, ground_time: int
) -> list[StopTimes]:
    """A route's `times` for one flight that has values of its own, any of which may be `UNSET`."""
    later = 0 if max_late == UNSET else max_late - times[0].leave_max
    *before, last = (
        stop._replace(arrive_max=stop.arrive_max + later, leave_max=stop.leave_max + later) for stop in times
    )
    earliest = last.arrive_min if min_time == UNSET else before[-1].leave_min + min_time
    latest = last.arrive_max if max_time == UNSET else before[-1].leave_max + max_time
    if ground_time == UNSET:
        ground_time = last.leave_min - last.arrive_min
    return [*before, StopTimes(earliest, latest, earliest + ground_time, latest + ground_time)]


def latest_departures(schedule: Schedule, taken: Durations) -> NDArray[np.int64]:
    """When each flight has surely left its origin: late by `max_late`, or by waiting for its aircraft."""
    leaves: NDArray[np.int64] = schedule.departure + taken.max_late
    for rotation in schedule.rotations:
        # A flight leaves no sooner than any before it, plus all that lies between.
        cycles = taken.slowest[rotation] + taken.ground_time[rotation]
        elapsed = np.cumsum(cycles) - cycles
        leaves[rotation] = np.maximum.accumulate(leaves[rotation] - elapsed) + elapsed
    return leaves


def latest_ends(network: Network, schedule: Schedule) -> NDArray[np.int64]:
    """When each flight has surely left its last stop, even if it has had to wait for its aircraft."""
    taken = durations(network, schedule)
    return latest_departures(schedule, taken) + taken.slowest + taken.ground_time
