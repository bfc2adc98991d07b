"""The routes that are flown, tied to one network."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from vertisafe._jit import record
from vertisafe.model.codes import Code
from vertisafe.model.network import Link, Network, Route, StopTimes, times_along
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import Schedule
from vertisafe.rules.resources import Resources

LEG = record(port="i4", link="i4", min_time="i8", max_time="i8", ground_time="i8")
"""The way to one stop of a route, and the stay there. An origin has only its `port`."""


class FlownRoutes:
    """The legs of the routes numbered in `flown`. Vertiports are positions in the network."""

    def __init__(self, network: Network, routes: Sequence[Route], flown: Iterable[int]) -> None:
        self.network = network
        self.resources = Resources(network)
        self.routes = routes
        self.stops: dict[int, list[int]] = {}
        self.times: dict[int, list[StopTimes]] = {}
        """After the departure of a flight that has no times of its own and waits for no aircraft."""
        self.through: dict[int, list[int]] = {}
        """The routes that touch each vertiport."""
        self.links_of: dict[int, list[int]] = {}
        """Per route, its legs' positions in `links`."""
        notices, own = Notices(), {route.id: route for route in network.routes}
        links: dict[Link, int] = {}
        legs: list[tuple[int, ...]] = []
        self.sizes = np.zeros(len(routes), np.int64)
        self.ends_early = np.zeros(len(routes), np.bool_)
        """Per route, whether it is flown and is reported to end early."""
        for number in sorted(flown):
            route = routes[number]
            planned = route.ending.planned if route.ending else route
            fits = all(network.link_for(*ends, route.type) for ends in pairwise(planned.stops))
            fits = fits and route.stops[-1] in network.index
            listed = own.get(planned.id, planned)
            if not fits or (listed is not planned and replace(listed, type=route.type) != planned):
                notices.error(
                    Code.CONTRADICTION,
                    f"route '{planned.id}' differs in this network; load the schedule again with it",
                )
                continue
            stops = self.stops[number] = [network.index[stop] for stop in route.stops]
            own_legs = network.legs(route)
            self.times[number], self.links_of[number] = times_along(own_legs, network.max_late), []
            for port in set(stops):
                self.through.setdefault(port, []).append(number)
            legs.append((stops[0], -1, 0, 0, 0))
            for port, (link, *times) in zip(stops[1:], own_legs, strict=True):
                self.links_of[number].append(links.setdefault(link, len(links)))
                legs.append((port, links[link], *times))
            self.sizes[number], self.ends_early[number] = len(stops), route.ending is not None
        notices.raise_if_any()

        self.links = list(links)
        self.legs = np.array(legs, LEG)
        self.first_leg = np.cumsum(self.sizes) - self.sizes
        """Per route, where its `sizes[route]` items of `legs` start."""
        self.longest = max((times[-1].leave_max for times in self.times.values()), default=0)


def flown_routes(network: Network, schedule: Schedule) -> FlownRoutes:
    return FlownRoutes(network, schedule.routes, np.flatnonzero(np.bincount(schedule.route)).tolist())
