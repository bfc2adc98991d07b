"""From the arcs that are taken to orders: which aircraft flies each."""

from itertools import count

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.network import fold_id
from vertisafe.replanning.arcs import DIVERTS, FERRIES, Arcs
from vertisafe.replanning.orders import Landing, Movement, Orders
from vertisafe.replanning.situation import Situation
from vertisafe.replanning.trips import FERRY, NO_POOL

Flown = list[tuple[int, str | None]]
"""Arcs that fly or ferry, each with its aircraft, in the order of their spans' ends."""


def assign_tails(arcs: Arcs, taken: NDArray[np.int64]) -> Flown:
    """Each flight gets its own aircraft if that is there and ready, else the one that has waited longest."""
    situation, table = arcs.situation, arcs.table
    standing, last = situation.standing(diversions_of(arcs, taken)), situation.last_departed()
    place = {name: visit.vertiport for name, visit in standing.items()}
    ready = {name: visit.times.leave_max for name, visit in standing.items()}
    ready |= {name: max(ready[name], flight.after) for name, flight in last.items()}
    flying = np.flatnonzero((taken > 0) & (table["kind"] <= FERRIES))
    flying = np.repeat(flying, taken[flying])
    flying = flying[np.argsort(table["end"][flying], kind="stable")]
    calls, flown = arcs.calls(flying), Flown()
    for arc, done in zip(flying.tolist(), calls.leave_max[calls.is_last].tolist(), strict=True):
        trip, end = arcs.trips.trips[table["item"][arc]], table["end"][arc]
        if trip.pool == NO_POOL:
            flown.append((arc, None))
            continue
        name = None if trip.row == FERRY else situation.flights.aircraft_id(trip.row)
        if name is None or place[name] != trip.route.stops[0] or ready[name] > end:
            here = [one for one in place if place[one] == trip.route.stops[0] and ready[one] <= end]
            pool = [one for one in here if arcs.trips.pools[situation.pool_of(one)] == trip.pool]
            name = min(pool, key=ready.__getitem__)
        place[name], ready[name] = trip.route.stops[-1], done
        flown.append((arc, name))
    return flown


def diversions_of(arcs: Arcs, taken: NDArray[np.int64]) -> tuple[Landing, ...]:
    chosen = arcs.table[(taken > 0) & (arcs.table["kind"] == DIVERTS)]
    orders = (arcs.situation.departed[arc["item"]].choices[arc["start"]][1] for arc in chosen)
    return tuple(order for order in orders if order is not None)


def orders_of(arcs: Arcs, taken: NDArray[np.int64], flown: Flown) -> Orders:
    situation, flights, ferries = arcs.situation, {}, []
    used = {fold_id(id) for id in situation.flights.rows}
    ferry_ids = (id for id in (f"FERRY{number}" for number in count(1)) if fold_id(id) not in used)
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
