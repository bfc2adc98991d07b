"""Waiting it out: each aircraft keeps its own flights, and flies them when it can."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.overloads import find_overloads
from vertisafe.analysis.question import ask
from vertisafe.replanning.arcs import FERRIES, FLIES, Arcs, list_arcs
from vertisafe.replanning.new_day import new_day
from vertisafe.replanning.orders import Orders, Toll
from vertisafe.replanning.situation import Situation
from vertisafe.replanning.tails import Stand, first_stands, movement
from vertisafe.replanning.toll import toll_of


@dataclass(frozen=True)
class Waiting:
    toll: Toll
    overloaded: tuple[str, ...]
    """The vertiports that it would overfill, as it pays no heed to pads or landing rates."""

    def to_dict(self) -> dict[str, Any]:
        return self.toll.to_dict() | {"overloaded": list(self.overloaded)}


def wait_it_out(situation: Situation) -> Waiting:
    orders = waiting_orders(situation)
    overloads = find_overloads(ask(situation.network, new_day(situation, orders)))
    return Waiting(toll_of(situation, orders), tuple(dict.fromkeys(one.vertiport for one in overloads)))


def plain_arcs(arcs: Arcs) -> NDArray[np.bool_]:
    """Those by which a flight leaves as soon as it may, waits it out or is cancelled, and all diversions."""
    waits = [-1 if one.ticks is None else one.ticks[0] for one in waiting_orders(arcs.situation).flights]
    is_plain: NDArray[np.bool_] = arcs.table["kind"] > FERRIES
    flies = np.flatnonzero(arcs.table["kind"] == FLIES)
    trip, start = arcs.table["item"][flies], arcs.table["start"][flies]
    is_plain[flies] = (np.diff(trip, prepend=-1) > 0) | (start == np.array(waits, np.int64)[trip])
    return is_plain


def waiting_orders(situation: Situation) -> Orders:
    """A flight diverts to its first backup. One is cancelled if its aircraft is elsewhere, or too late."""
    preferred = (one.choices[0][1] for one in situation.departed if one.choices)
    diversions = tuple(order for order in preferred if order is not None)
    stands = first_stands(situation, diversions)

    arcs = list_arcs(situation.without_ferries())
    copies = arcs.table[arcs.table["kind"] == FLIES]
    first_copy = np.searchsorted(copies["item"], np.arange(len(situation.waiting) + 1)).tolist()
    takes = arcs.trips.stops["leave_max"][arcs.trips.first_stop[1:] - 1].tolist()
    starts: dict[int, int] = {}
    for number in np.argsort(situation.flights.departure[situation.waiting], kind="stable").tolist():
        trip, own = arcs.trips.trips[number], copies[first_copy[number] : first_copy[number + 1]]
        name = situation.flights.aircraft_id(trip.row)
        if name is not None:
            own = own[(own["end"] >= stands[name].ready) & (stands[name].place == trip.route.stops[0])]
        if len(own):
            starts[trip.row] = int(own["start"][0])
        if len(own) and name is not None:
            stands[name] = Stand(trip.route.stops[-1], int(own["end"][0]) + takes[number])
    flights = tuple(movement(situation, row, starts.get(row)) for row in situation.waiting.tolist())
    return Orders(flights, (), diversions, tuple(situation.holds))
