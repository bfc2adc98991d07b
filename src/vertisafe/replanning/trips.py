"""The things that an aircraft could fly: each flight that has not left, and a ferry over each link."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.codes import Code
from vertisafe.model.durations import own_stop_times
from vertisafe.model.network import Network, Route, StopTimes
from vertisafe.model.problems import refusal
from vertisafe.model.spelling import Fix
from vertisafe.model.time import MINUTE, format_minutes
from vertisafe.replanning.situation import Situation

NO_POOL = FERRY = -1
MOST_COPIES = 3_000_000
"""A program of so many columns takes about 4 GB."""

STOP = np.dtype([(name, "i8") for name in ("port", *StopTimes._fields, "back")])
"""Earliest times count from the start of the span, and latest ones from its end. `back` is how many stops
ago the trip last took a pad at this vertiport, or 0."""


class Trip(NamedTuple):
    row: int
    """Of the flight, or `FERRY`."""
    route: Route
    pool: int
    """Its position among the pools, or `NO_POOL` for a flight that names no aircraft."""
    late: int


@dataclass(frozen=True, eq=False)
class Trips:
    """Each trip has a *copy* for each time at which it could leave."""

    trips: list[Trip]
    pools: dict[str | None, int]
    stops: NDArray[Any]
    first_stop: NDArray[np.int64]
    """Per trip, and one more for the end."""
    first_start: NDArray[np.int64]
    copies: NDArray[np.int64]
    """Per trip, its earliest departure and the number of its copies, which are a step apart."""


def list_trips(situation: Situation) -> Trips:
    """Raises `InputError` if there would be too many copies."""
    network, flights = situation.network, situation.flights
    pools = {pool: at for at, pool in enumerate(dict.fromkeys(map(situation.pool_of, situation.aircraft)))}
    trips = []
    for row in situation.waiting.tolist():
        name = flights.aircraft_id(row)
        pool = NO_POOL if name is None else pools[situation.pool_of(name)]
        trips.append(Trip(row, flights.routes[flights.route[row]], pool, int(situation.late[row])))
    links = _ferry_routes(situation)
    types = {pools[situation.pool_of(name)]: one.type for name, one in situation.aircraft.items()}
    ferries = sum(len(links[type]) for type in types.values())
    _check_size(situation, ferries)
    trips += [Trip(FERRY, way, pool, network.max_late) for pool in types for way in links[types[pool]]]

    @cache
    def stops_of(route: Route, own: tuple[int, ...] | None, named: bool) -> list[tuple[int, ...]]:
        times = network.stop_times(route)
        times = own_stop_times(times, *own) if own else times
        late, seen, found = times[0].leave_max, dict[str, int](), list[tuple[int, ...]]()
        for at, (port, (lands, landed, leaves, left)) in enumerate(zip(route.stops, times, strict=True)):
            back = at - seen.get(port, at)
            found.append((network.index[port], lands, landed - late, leaves, left - late, back))
            if named or at > 0:
                seen[port] = at
        return found

    own_times = flights.own_times
    stops = [
        stops_of(route, None if row == FERRY or own_times is None else own_times[row].item(), pool != NO_POOL)
        for row, route, pool, _ in trips
    ]
    first_start, copies = _departures(situation, ferries, situation.terms.step, situation.terms.max_delay)
    table = np.array([stop for some in stops for stop in some], STOP)
    return Trips(trips, pools, table, np.cumsum([0, *map(len, stops)]), first_start, copies)


def _ferry_routes(situation: Situation) -> dict[str | None, list[Route]]:
    """By aircraft type."""
    network, found = situation.network, dict[str | None, list[Route]]()
    is_allowed = situation.terms.ferries and len(situation.flights) > 0
    for type in {one.type for one in situation.aircraft.values()}:
        pairs = [ends for ends in network.link_between if is_allowed and network.link_for(*ends, type)]
        found[type] = [ferry_route(network, ends, type) for ends in pairs]
    return found


def ferry_route(network: Network, ends: tuple[str, ...], type: str | None) -> Route:
    """It is named as the reader names a link that is flown without a route."""
    id = ">".join(ends)
    while any(route.id == id for route in network.routes):
        id += "'"
    return Route(id, ends, type=type)


def _departures(
    situation: Situation, ferries: int, step: int, max_delay: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each trip's earliest departure, and its number of copies. Ferries count their steps from time 0."""
    planned = situation.flights.departure
    base = np.concatenate([planned[situation.waiting], np.zeros(ferries, np.int64)])
    last = np.concatenate([planned[situation.waiting], np.full(ferries, planned.max(initial=0))]) + max_delay
    first = base + -(-np.maximum(situation.now - base, 0) // step) * step
    return first, np.maximum((last - first) // step + 1, 0)


def _check_size(situation: Situation, ferries: int) -> None:
    def size(ferries: int, step: int, max_delay: int) -> float:
        return float(_departures(situation, ferries, step, max_delay)[1].sum(dtype=float))

    step, max_delay = situation.terms.step, situation.terms.max_delay
    if (copies := size(ferries, step, max_delay)) <= MOST_COPIES:
        return
    steps = [minutes * MINUTE for minutes in (1, 2, 5, 10, 15, 20, 30, 60, 120)]
    delays = [minutes * MINUTE for minutes in (720, 360, 240, 120, 90, 60, 30)]
    longer = [one for one in steps if size(ferries, one, max_delay) <= MOST_COPIES]
    shorter = [one for one in delays if size(ferries, step, one) <= MOST_COPIES]
    fixes = [Fix("step", int(format_minutes(one))) for one in longer[:1]]
    fixes += [Fix("max_delay", int(format_minutes(one))) for one in shorter[:1]]
    if ferries and size(0, step, max_delay) <= MOST_COPIES:
        fixes.append(Fix("ferries", False))
    remedy = f"it fits with {' or '.join(map(str, fixes))}" if fixes else "replan one day at a time"
    message = f"there are {copies:,.0f} departures to choose from, and the limit is {MOST_COPIES:,}; {remedy}"
    raise refusal(Code.TOO_LARGE, message)
