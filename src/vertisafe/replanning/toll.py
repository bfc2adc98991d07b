"""What orders cost. It is worked out from the orders alone, not from the program that found them."""

from collections import Counter

import numpy as np

from vertisafe.model.time import to_minutes
from vertisafe.replanning.orders import Orders, Toll
from vertisafe.replanning.situation import Situation


def toll_of(situation: Situation, orders: Orders) -> Toll:
    terms, rows, weights = situation.terms, situation.flights.rows, situation.weights.tolist()
    cancelled = {*situation.record.cancelled, *(one.flight for one in orders.flights if one.ticks is None)}
    ended = _ending_early(situation) - cancelled
    delayed = [one for one in orders.flights if one.delay_ticks]
    misplaced = _misplaced(situation, orders)
    cost = (
        sum(weights[rows[one.flight]] * one.delay_ticks for one in delayed)
        + sum(weights[rows[flight]] for flight in cancelled | ended) * terms.cancel_cost
        + situation.mean_weight * (len(orders.ferries) * terms.ferry_cost + misplaced * terms.misplace_cost)
    )
    given = situation.flights.passengers
    passengers = weights if given is None else np.maximum(given, 0).tolist()
    return Toll(
        cancelled=len(cancelled),
        ended_early=len(ended),
        delayed=len(delayed),
        delay=to_minutes(sum(one.delay_ticks for one in delayed)),
        passengers_lost=sum(passengers[rows[flight]] for flight in cancelled | ended),
        passengers_delayed=sum(passengers[rows[one.flight]] for one in delayed),
        ferries=len(orders.ferries),
        swaps=sum(one.swapped for one in orders.flights),
        misplaced=misplaced,
        cost_ticks=cost,
    )


def unavoidable_cost(situation: Situation) -> int:
    """That of the flights that are lost whatever the replan does, in passenger-ticks."""
    lost = {*situation.record.cancelled, *_ending_early(situation)}
    weight = sum(int(situation.weights[situation.flights.rows[flight]]) for flight in lost)
    return weight * situation.terms.cancel_cost


def places_at_night(situation: Situation, orders: Orders) -> dict[str, str]:
    places = {name: visit.vertiport for name, visit in situation.standing(orders.diversions).items()}
    return places | {name: flown[-1].destination for name, flown in orders.by_aircraft().items()}


def _ending_early(situation: Situation) -> set[str]:
    reported = map(situation.flights.flight_id, np.flatnonzero(situation.flights.ends_early).tolist())
    return {*reported, *(one.flight for one in situation.departed if one.ends_early)}


def _misplaced(situation: Situation, orders: Orders) -> int:
    wanted = Counter((situation.pool_of(name), one.night) for name, one in situation.aircraft.items())
    there = Counter(
        (situation.pool_of(name), port) for name, port in places_at_night(situation, orders).items()
    )
    return (wanted - there).total()
