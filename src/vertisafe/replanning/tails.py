"""From the arcs that are taken to orders: which aircraft flies each."""

from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.network import fold_id
from vertisafe.model.time import NEVER
from vertisafe.replanning.arcs import DIVERTS, FERRIES, Arcs
from vertisafe.replanning.orders import FERRY_ID, Landing, Movement, Orders
from vertisafe.replanning.situation import Departed, Situation, Visit
from vertisafe.replanning.trips import FERRY, NO_POOL

Flown = list[tuple[int, str | None]]
"""Arcs that fly or ferry, each with its aircraft, in the order of their spans' ends."""


class Stand(NamedTuple):
    """Where an aircraft is on the ground, and from when it is surely ready to leave."""

    place: str
    ready: int


class Hop(NamedTuple):
    """An arc that flies or ferries."""

    arc: int
    pool: int
    is_ferry: bool
    own: str | None
    """The aircraft that was planned."""
    origin: str
    start: int
    end: int
    then: Stand


def hops_of(arcs: Arcs, numbers: Sequence[int]) -> list[Hop]:
    flying = np.array(numbers, np.intp)
    calls, table, hops = arcs.calls(flying), arcs.table[flying], []
    columns = (flying, table["item"], table["start"], table["end"], calls.leave_max[calls.is_last])
    for arc, item, start, end, ready in zip(*(column.tolist() for column in columns), strict=True):
        row, route, pool, _ = arcs.trips.trips[item]
        own = None if row == FERRY else arcs.situation.flights.aircraft_id(row)
        hops.append(
            Hop(arc, pool, row == FERRY, own, route.stops[0], start, end, Stand(route.stops[-1], ready))
        )
    return hops


def first_stands(situation: Situation, diversions: tuple[Landing, ...]) -> dict[str, Stand]:
    """Each named aircraft before its new flights."""
    last = situation.last_departed()
    return {
        name: stand_after(visit, last.get(name)) for name, visit in situation.standing(diversions).items()
    }


def stand_after(visit: Visit, flight: Departed | None) -> Stand:
    return Stand(visit.vertiport, max(visit.times.leave_max, flight.after if flight else 0))


def assign_tails(arcs: Arcs, taken: NDArray[np.int64]) -> Flown:
    """A first assignment: each flight gets its own aircraft if that is ready, else the one least missed."""
    situation, table = arcs.situation, arcs.table
    flying = np.flatnonzero((taken > 0) & (table["kind"] <= FERRIES))
    flying = np.repeat(flying, taken[flying])
    hops = hops_of(arcs, flying[np.argsort(table["end"][flying], kind="stable")].tolist())
    ahead = defaultdict[str | None, deque[Hop]](deque)
    for hop in hops:
        ahead[hop.own].append(hop)
    aprons = defaultdict[tuple[int, str], dict[str, int]](dict)
    for name, (place, ready) in first_stands(situation, diversions_of(arcs, taken)).items():
        aprons[arcs.trips.pools[situation.pool_of(name)], place][name] = ready

    def missed(name: str, hop: Hop) -> tuple[bool, bool, int]:
        """Least if it is wanted where the hop goes; most if it is wanted here, and soon."""
        place, by = situation.aircraft[name].night, NEVER
        if ahead[name]:
            place, by = ahead[name][0].origin, ahead[name][0].end
        return place == hop.origin and by < NEVER, place != hop.then.place or by < hop.then.ready, -by

    flown = Flown()
    for hop in hops:
        ahead[hop.own].popleft()
        if hop.pool == NO_POOL:
            flown.append((hop.arc, None))
            continue
        apron, chosen = aprons[hop.pool, hop.origin], hop.own
        if chosen is None or apron.get(chosen, NEVER) > hop.end:
            chosen = min((missed(name, hop), name) for name, ready in apron.items() if ready <= hop.end)[1]
        del apron[chosen]
        aprons[hop.pool, hop.then.place][chosen] = hop.then.ready
        flown.append((hop.arc, chosen))
    return flown


def diversions_of(arcs: Arcs, taken: NDArray[np.int64]) -> tuple[Landing, ...]:
    chosen = arcs.table[(taken > 0) & (arcs.table["kind"] == DIVERTS)]
    orders = (arcs.situation.departed[arc["item"]].choices[arc["start"]][1] for arc in chosen)
    return tuple(order for order in orders if order is not None)


def orders_of(arcs: Arcs, taken: NDArray[np.int64], flown: Flown) -> Orders:
    situation, flights, ferries = arcs.situation, {}, []
    used = {fold_id(id) for id in situation.flights.rows}
    ferry_ids = (id for id in (f"{FERRY_ID}{number}" for number in count(1)) if fold_id(id) not in used)
    for arc, aircraft in flown:
        _, item, _, _, _, start, end = arcs.table[arc].item()
        trip = arcs.trips.trips[item]
        if trip.row == FERRY:
            ferries.append(Movement(next(ferry_ids), aircraft, trip.route.stops, (start, end)))
        else:
            flights[trip.row] = movement(situation, trip.row, start, aircraft)
    every = (flights.get(row) or movement(situation, row, None) for row in situation.waiting.tolist())
    return Orders(tuple(every), tuple(ferries), diversions_of(arcs, taken), tuple(situation.holds))


def movement(situation: Situation, row: int, start: int | None, aircraft: str | None = None) -> Movement:
    """The flight in that row, leaving from `start` or cancelled; by default with its own aircraft."""
    day = situation.flights
    span = None if start is None else (start, int(situation.span_end(start, situation.late[row])))
    own, stops = day.aircraft_id(row), day.routes[day.route[row]].stops
    return Movement(day.flight_id(row), aircraft or own, stops, span, int(day.departure[row]), own)
