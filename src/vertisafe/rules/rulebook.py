"""What one closure means for each route and link, before any flight or time is looked at."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from vertisafe._jit import record
from vertisafe.engine import ANYWHERE, FREE, NONE, PLENTY, Graph
from vertisafe.model.closure import Closure
from vertisafe.model.options import Options
from vertisafe.model.time import NEVER
from vertisafe.rules.outcomes import UNTOUCHED, last_closed
from vertisafe.rules.routes import FlownRoutes
from vertisafe.rules.shutdowns import OffLimits, changes_at, is_off_limits

STAGE = record(kind="i8", reach="i8", until="i8")
"""Backups that serve until `reach` after take-off, and no longer than the closure time `until`.

Shutdowns cut a link's day into stretches, and each stretch has a stage for each reach. A flight is in the
first stage that has not ended for it. A link's last stage lasts for ever.
"""


class Rulebook:
    """The places and kinds of one closure.

    A *place* is a resource that the closure may exhaust. A vertiport's landings are the twin of its pads.
    A *kind* is a list of backups. Diversions that need nothing limited are of the kind `FREE`, unless the
    rulebook is `complete`, as a plan needs it: then each link has kinds of its own.

    With `halts`, flights may be grounded, and so any pads may be exhausted. A recovery may also have to mend
    the resources that are `overloaded` with nothing closed.
    """

    def __init__(
        self,
        routes: FlownRoutes,
        closure: Closure,
        options: Options,
        *,
        named: bool,
        off_limits: OffLimits,
        complete: bool = False,
        halts: bool = False,
        overloaded: Iterable[int] = (),
    ) -> None:
        self.network, self.options, self.complete, self.halts = routes.network, options, complete, halts
        self.closed = {self.network.index[port]: left for port, left in closure.items()}
        self.off_limits = off_limits
        self.resources = [NONE]
        self.ports = [NONE]
        self.capacities = [PLENTY]
        self.horizons = [NEVER]
        """These four are by place, from `ANYWHERE` on. Bookings count once they start within the horizon."""
        self.place_of = np.full(len(routes.resources.capacities) + 1, ANYWHERE, np.int32)
        """By resource. The last item is for `NONE`."""
        self.second_place_of = self.place_of.copy()
        """Of overloaded landings, which must also fit long after the last diversion has landed."""
        self.touched = sorted({route for port in self.closed for route in routes.through.get(port, ())})
        self.last_closed = np.full(len(routes.routes), UNTOUCHED, np.int32)
        """By route."""
        self.first_stage = np.full(len(routes.links), UNTOUCHED, np.int32)
        """By link, if it leads into a closed vertiport."""
        self.arcs: list[tuple[int, int]] = [(NONE, NONE)]
        """For each arc of the graph, the vertiport, and in a complete rulebook the link that it serves."""
        self.closes_twice = False
        """Whether some route lands at more than one closed stop."""
        self._routes, self._places, self._twins = routes, dict[int, int](), dict[int, int]()
        self._kinds: dict[tuple[int, ...], int] = {}
        self._kind_places, self._stages = [[ANYWHERE]], list[tuple[int, int, int]]()
        for route in self.touched:
            self._add_route(route, named)
        if halts:
            for port in range(len(self.network.vertiports)):
                if port not in self.closed:
                    self._pads_place(port)
        for resource in filter(routes.resources.is_landings, overloaded):
            self.second_place_of[resource] = self._add_place(
                resource, routes.resources.capacities[resource], NEVER
            )

        self.stages = np.array(self._stages, STAGE)
        self.is_landings = [routes.resources.is_landings(resource) for resource in self.resources]
        """By place."""
        # Only pads have the resource numbers of closed vertiports.
        closed = [resource in self.closed for resource in self.resources]
        self.graph = Graph(self.capacities, closed, self._kind_places, self._twins, self.is_landings)

    @property
    def can_fail(self) -> bool:
        return len(self.ports) > 1 or len(self._kind_places) > 1

    def pads(self, port: int) -> int | None:
        """The pads that count at a vertiport, or None if they are never checked."""
        if port in self.closed:
            return self.closed[port] or None
        return self.network.vertiports[port].pads

    def backups(self, link: int) -> dict[int, int]:
        """A link's backups that are open or have pads left, in order of preference, each with its reach."""
        reach, index = dict(self._routes.links[link].reach), self.network.index
        listed = self._routes.links[link].alternates
        return {index[port]: reach.get(port, NEVER) for port in listed if self.closed.get(index[port]) != 0}

    def _add_route(self, route: int, named: bool) -> None:
        """Make places of the vertiports where this route's aircraft may end up."""
        stops, links = self._routes.stops[route], self._routes.links_of[route]
        last = self.last_closed[route] = last_closed(stops, self.closed)
        self.closes_twice |= sum(port in self.closed for port in stops[1:]) > 1
        if named:
            self._pads_place(stops[0])
        for stop in range(1, last + 1):
            if stops[stop] in self.closed and self.first_stage[links[stop - 1]] == UNTOUCHED:
                self._add_link(links[stop - 1])
            if stop < last:
                self._pads_place(stops[stop])

    def _add_link(self, link: int) -> None:
        self.first_stage[link], backups = len(self._stages), self.backups(link)
        shut = backups.keys() & self.off_limits.keys()
        for since, until in pairwise([0, *changes_at(self.off_limits, shut), NEVER]):
            usable = [
                port
                for port in backups
                if port not in shut or not is_off_limits(self.off_limits, port, since)
            ]
            for reach in sorted({*(backups[port] for port in usable), NEVER}):
                kind = self._kind(link, [port for port in usable if backups[port] >= reach])
                self._stages.append((kind, reach, until))

    def _kind(self, link: int, backups: list[int]) -> int:
        landings_at = self._routes.resources.landings_at
        if not self.complete and any(
            self.pads(port) is None and landings_at(port) is None for port in backups
        ):
            return FREE
        key = (link, *backups) if self.complete else tuple(backups)
        if key not in self._kinds:
            self._kinds[key] = len(self._kind_places)
            self._kind_places.append([self._backup_place(port) for port in backups])
            self.arcs += [(port, link) for port in backups]
        return self._kinds[key]

    def _add_place(self, resource: int, capacity: int | None, horizon: int) -> int:
        self.resources.append(resource)
        self.ports.append(self._routes.resources.port_of(resource))
        self.capacities.append(capacity or 0)
        self.horizons.append(horizon)
        return len(self.ports) - 1

    def _pads_place(self, port: int) -> int:
        if port not in self._places and self.pads(port) is not None:
            horizon = NEVER if self.options.horizon is None else self.options.horizon
            self._places[port] = self.place_of[port] = self._add_place(port, self.pads(port), horizon)
        return self._places.get(port, ANYWHERE)

    def _backup_place(self, port: int) -> int:
        """Where a diversion goes: the pads with the landings as their twin, or whichever is limited."""
        pads, resources = self._pads_place(port), self._routes.resources
        if (resource := resources.landings_at(port)) is None:
            return pads
        if resource not in self._places:
            # A diversion books a landing up to this horizon, and nothing else can overload the landings.
            horizon = (self.network.divert_time or 0) + int(resources.landing_window[port])
            place = self._add_place(resource, resources.capacities[resource], horizon)
            self._places[resource] = self.place_of[resource] = place
            if pads != ANYWHERE:
                self._twins[pads] = place
        return self._places[resource] if pads == ANYWHERE else pads
