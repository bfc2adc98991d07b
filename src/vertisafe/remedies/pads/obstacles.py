"""What stands in the way where no number of pads helps."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vertisafe._deadline import Deadline
from vertisafe.analysis.results import ClosureResult, Verification
from vertisafe.analysis.verify import answer
from vertisafe.engine import DEMAND
from vertisafe.model.closure import Closure
from vertisafe.model.geography import distance_km
from vertisafe.model.network import Link, Network

_NEAREST = 3


class BareLeg(NamedTuple):
    """A leg on which a flight may have to divert, with no alternate in reach that may have a pad."""

    origin: str
    destination: str
    types: tuple[str, ...]
    nearest: dict[str, float]
    """Sites that are not its backups, nearest first, with their kilometres from the destination."""

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"types": list(self.types)}


def bare_legs(richest: Verification) -> tuple[BareLeg, ...]:
    """Of a verdict with the most pads allowed."""
    found: dict[Link, BareLeg] = {}
    for closure in richest.closures:
        if len(closure.ticks):
            for link in _bare_links(richest, closure):
                if link not in found:
                    nearest = _nearest_sites(richest.question.network, link, closure.closed)
                    found[link] = BareLeg(link.origin, link.destination, link.types, nearest)
    return tuple(found.values())


def _bare_links(richest: Verification, closure: ClosureResult) -> list[Link]:
    tables = richest.question.tables(closure.closed, *richest.question.times)
    graph, itinerary = tables.graph, tables.timeline.itinerary
    pads = np.array(tables.rulebook.capacities)[graph.arcs["place"]]
    is_bare = np.array([not pads[kind["first_arc"] : kind["last_arc"]].any() for kind in graph.kinds])
    stranded = (tables.rows["role"] == DEMAND) & is_bare[tables.rows["kind"]]
    links = set()
    for stop, (since, until) in zip(tables.rows["source"][stranded], tables.spans[stranded], strict=True):
        # In the best case, another outcome may save the flight.
        if ((closure.ticks[:, 0] < until) & (since < closure.ticks[:, 1])).any():
            (flight,) = itinerary.flights[itinerary.flights_at(np.array([stop]))]
            if stop == flight["destination"] and itinerary.routes.routes[flight["route"]].diverted:
                continue  # That leg is on no link of the network.
            links.add(itinerary.routes.links_of[flight["route"]][stop - flight["origin"] - 1])
    return [itinerary.routes.links[link] for link in sorted(links)]


def _nearest_sites(network: Network, link: Link, closed: Closure) -> dict[str, float]:
    """Measured from the destination, as the last stretch of a leg is the first to lose its alternates."""
    end, known = network.vertiport(link.destination), {*link.alternates, *closed}
    if end.lat is None or end.lon is None:
        return {}
    sites = sorted(
        (distance_km(end.lat, end.lon, site.lat, site.lon), site.id)
        for site in network.vertiports
        if site.lat is not None and site.lon is not None and site.pads != 0 and site.id not in known
    )
    return {site: round(km, 1) for km, site in sites[:_NEAREST]}


def higher_rates_help(richest: Verification, deadline: Deadline) -> bool:
    """Whether the landing rates are shown to be all that keeps it from being safe."""
    network = richest.question.network
    if not network.landing_windows:
        return False
    unlimited = tuple(replace(port, max_landings=None) for port in network.vertiports)
    question = replace(richest.question, network=replace(network, vertiports=unlimited))
    return answer(question, deadline=deadline, verdict_only=True).safe
