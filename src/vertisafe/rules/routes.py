"""The routes that are flown, tied to one network."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from vertisafe.model.network import Network, Route, StopTimes
from vertisafe.model.problems import Problems

STOP = np.dtype([("port", "i8"), ("start", "i8"), ("end", "i8")])


class FlownRoutes:
    """Stops and times of the routes numbered in `flown`. Vertiports are positions in the network."""

    def __init__(self, network: Network, routes: Sequence[Route], flown: Iterable[int]) -> None:
        self.network = network
        self.routes = routes
        self.stops: dict[int, list[int]] = {}
        self.times: dict[int, list[StopTimes]] = {}
        self.through: dict[int, list[int]] = {}
        """The routes that touch each vertiport."""
        problems, own = Problems(), {route.id: route for route in network.routes}
        windows: list[tuple[int, int, int]] = []
        legs = np.zeros(len(routes), np.int64)
        for number in sorted(flown):
            route = routes[number]
            fits = all(ends in network.link_between for ends in pairwise(route.stops))
            if not fits or own.get(route.id, route) != route:
                problems.add(f"route '{route.id}' differs in this network; load the schedule again with it")
                continue
            self.stops[number] = [network.index[stop] for stop in route.stops]
            self.times[number] = network.stop_times(route)
            for port in set(self.stops[number]):
                self.through.setdefault(port, []).append(number)
            windows += _windows(self.stops[number], self.times[number])
            legs[number] = len(route.stops) - 1
        problems.raise_if_any()

        self.legs = legs
        self.first_stop = np.cumsum(legs) - legs
        self.windows = np.array(windows, STOP)
        """From `first_stop[route]` on, the window at each stop after the origin."""
        self.origin = np.zeros(len(routes), np.int64)
        self.origin[list(self.stops)] = [stops[0] for stops in self.stops.values()]
        self.longest = max((times[-1].leave_max for times in self.times.values()), default=0)


def _windows(stops: list[int], times: list[StopTimes]) -> list[tuple[int, int, int]]:
    """A window ends where the next at the same vertiport starts, so that no aircraft counts twice."""
    windows = []
    next_visit: dict[int, int] = {}
    for port, time in zip(stops[:0:-1], times[:0:-1], strict=True):
        windows.append((port, time.arrive_min, min(time.leave_max, next_visit.get(port, time.leave_max))))
        next_visit[port] = time.arrive_min
    return windows[::-1]
