"""Every decision of a replan as an *arc*, which is a column of its program."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.replanning.situation import Situation
from vertisafe.replanning.trips import FERRY, NO_POOL, Trips, list_trips

FLIES, FERRIES, CANCELLED, DIVERTS, MISSING, RELIEF = range(6)
NO_GROUP = -1

ARC = np.dtype([(name, "i8") for name in ("kind", "item", "group", "cost", "most", "start", "end")])
"""One arc of each `group` is taken. Any other is taken up to `most` times. `start` and `end` are a span.

| `kind` | `item` |
|---|---|
| `FLIES`, `FERRIES`, `CANCELLED` | the trip |
| `DIVERTS` | the flight among the departed; `start` is which of its choices |
| `MISSING`: an aircraft is not where it should be at night | the position in `Arcs.nights` |
| `RELIEF`: a limit is raised by one, to find out why there is no replan | the chain |
"""


class Calls(NamedTuple):
    """Each stop of some arcs, with its times in the day."""

    arc: NDArray[np.int64]
    port: NDArray[np.int64]
    is_first: NDArray[np.bool_]
    is_last: NDArray[np.bool_]
    back: NDArray[np.int64]
    arrive_min: NDArray[np.int64]
    arrive_max: NDArray[np.int64]
    leave_min: NDArray[np.int64]
    leave_max: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Arcs:
    situation: Situation
    trips: Trips
    table: NDArray[Any]
    """The `ARC`s. Those that fly come first, by trip and then by time."""
    nights: list[tuple[int, int, int]]
    """A pool, a vertiport, and how many of the one should end the day at the other."""
    unit: int
    """The passenger-ticks in a cost of 1."""

    def calls(self, arcs: NDArray[np.intp]) -> Calls:
        """Of arcs that fly or ferry."""
        return _calls(self.trips, self.table, arcs)

    def ticks(self, cost: int) -> int:
        return cost * self.unit


def list_arcs(situation: Situation) -> Arcs:
    trips, terms, network = list_trips(situation), situation.terms, situation.network
    unit = math.gcd(terms.step, terms.cancel_cost, terms.ferry_cost, terms.misplace_cost)
    rows, pools, late = (
        np.array([(one.row, one.pool, one.late) for one in trips.trips], np.int64).reshape(-1, 3).T
    )
    pool_of = {name: trips.pools[situation.pool_of(name)] for name in situation.aircraft}
    fleet_sizes = np.bincount([*pool_of.values()], minlength=len(trips.pools) + 1)

    copies = np.zeros(int(trips.copies.sum()), ARC)
    trip = copies["item"] = np.repeat(np.arange(len(rows)), trips.copies)
    copies["start"] = trips.first_start[trip] + _count_along(trips.copies) * terms.step
    copies["end"] = situation.span_end(copies["start"], late[trip])
    is_ferry, row = rows[trip] == FERRY, rows[trip]
    copies["kind"] = np.where(is_ferry, FERRIES, FLIES)
    copies["group"] = np.where(is_ferry, NO_GROUP, trip)
    copies["most"] = np.where(is_ferry & (pools[trip] != NO_POOL), fleet_sizes[pools[trip]], 1)
    delay_cost = situation.weights[row] * ((copies["start"] - situation.flights.departure[row]) // unit)
    copies["cost"] = np.where(is_ferry, situation.mean_weight * (terms.ferry_cost // unit), delay_cost)

    others = []
    # A flight that is already to end early is paid for, so cancelling it adds nothing.
    losses = np.where(situation.flights.ends_early, 0, situation.weights)[situation.waiting]
    for number, weight in enumerate(losses.tolist()):
        others.append((CANCELLED, number, number, weight * (terms.cancel_cost // unit), 1, 0, 0))
    diverting = [number for number, one in enumerate(situation.departed) if one.choices]
    for group, number in enumerate(diverting, len(losses)):
        for choice in range(len(situation.departed[number].choices)):
            others.append((DIVERTS, number, group, 0, 1, choice, 0))
    wanted = Counter((pool_of[name], network.index[one.night]) for name, one in situation.aircraft.items())
    nights = [(pool, port, number) for (pool, port), number in wanted.items()]
    for number, (_, _, most) in enumerate(nights):
        cost = situation.mean_weight * (terms.misplace_cost // unit)
        others.append((MISSING, number, NO_GROUP, cost, most, 0, 0))

    table = np.concatenate([copies[~_barred(situation, trips, copies)], np.array(others, ARC)])
    shared = int(np.gcd.reduce(table["cost"])) or 1
    table["cost"] //= shared
    return Arcs(situation, trips, table, nights, unit * shared)


def _barred(situation: Situation, trips: Trips, copies: NDArray[Any]) -> NDArray[np.bool_]:
    """Per copy, whether a take-off or landing may fall within a shutdown."""
    calls, barred = _calls(trips, copies, np.arange(len(copies))), np.zeros(len(copies), np.bool_)
    for shutdown in situation.flights.shutdowns:
        here = np.flatnonzero(calls.port == situation.network.index[shutdown.vertiport])
        for never, earliest, latest in (
            (calls.is_first, calls.arrive_min, calls.arrive_max),
            (calls.is_last, calls.leave_min, calls.leave_max),
        ):
            within = ~never[here] & (earliest[here] < shutdown.until) & (latest[here] > shutdown.start)
            barred[calls.arc[here[within]]] = True
    return barred


def _calls(trips: Trips, table: NDArray[Any], arcs: NDArray[np.intp]) -> Calls:
    trip = table["item"][arcs]
    sizes = np.diff(trips.first_stop)[trip]
    arc, along = np.repeat(arcs, sizes), _count_along(sizes)
    stop, stops = np.repeat(trips.first_stop[trip], sizes) + along, trips.stops
    start, end = table["start"][arc], table["end"][arc]
    return Calls(
        arc,
        stops["port"][stop],
        along == 0,
        along == np.repeat(sizes, sizes) - 1,
        stops["back"][stop],
        start + stops["arrive_min"][stop],
        end + stops["arrive_max"][stop],
        start + stops["leave_min"][stop],
        end + stops["leave_max"][stop],
    )


def _count_along(sizes: NDArray[np.int64]) -> NDArray[np.int64]:
    """0, 1, 2 and so on, starting again after each of `sizes`."""
    along: NDArray[np.int64] = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return along
