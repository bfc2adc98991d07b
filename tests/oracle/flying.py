"""Flies the paper's five rerouting rules with actual travel times, follows a plan and counts pads.

It knows nothing of windows or possible outcomes, so it checks the model as well as the product.
"""

from collections import Counter
from itertools import product
from math import inf

from tests.oracle.timetable import MINUTE, fleet, pads, ticks


class NowhereToLand(Exception):
    """The plan gives a diverting flight no alternate that it may use."""


def overflows(network, flights, close, t, alternates, horizon=None, step=1):
    """What can go wrong under the plan {(flight, leg): vertiport}, as sentences; empty if nothing can.

    Travel times run over each link's range in steps of `step` minutes. Aircraft do not affect each
    other's times, so those that can each be at one place at one instant can all be there together,
    and a diverted one stays for good: flying each alone equals flying every combination.
    """
    t = ticks(t)
    stays, diverted_to = [], set()
    for aircraft in fleet(network, flights):
        stays.append(set())
        for times in product(*(_travel_times(flight, ticks(step)) for flight in aircraft.flights)):
            try:
                flown, alternate = _fly(aircraft, times, close, t, alternates)
            except NowhereToLand as problem:
                return [str(problem)]
            stays[-1].update(flown)
            diverted_to.add(alternate)

    limit = pads(network) | {v: left if v in diverted_to else inf for v, left in close.items()}
    last = inf if horizon is None else t + ticks(horizon)
    found = []
    for x in sorted({t} | {start for own in stays for _, start, _ in own if t <= start <= last}):
        load = Counter(v for own in stays for v in {v for v, start, end in own if start <= x < end})
        found += [f"{n} on {limit[v]} pads at {v} at {x / MINUTE:g}" for v, n in load.items() if n > limit[v]]
    return found


def _travel_times(flight, step):
    return product(*([*range(leg.fastest, leg.slowest, step), leg.slowest] for leg in flight.legs.values()))


def _fly(aircraft, times, close, t, alternates):
    """One aircraft's stays, as (vertiport, start, end), and the alternate it diverted to, if any."""
    stays = []
    here, landed = aircraft.flights[0].stops[0], 0
    for flight, durations in zip(aircraft.flights, times, strict=True):
        if t < flight.departure and any(stop in close for stop in flight.stops):
            break  # rule 2: cancelled
        if aircraft.named:
            stays.append((here, landed, flight.departure))
        clock = flight.departure
        for (number, leg), duration in zip(flight.legs.items(), durations, strict=True):
            here, landed = flight.stops[number], clock + duration
            if t < landed and here in close:  # rule 5: diverted
                alternate = alternates.get((flight.id, number))
                if alternate not in leg.backups or close.get(alternate) == 0:
                    raise NowhereToLand(f"{flight.id} cannot divert to {alternate} on leg {number}")
                return [*stays, (alternate, t, inf)], alternate
            clock = landed + leg.ground
            if t < clock and any(stop in close for stop in flight.stops[number + 1 :]):
                return [*stays, (here, landed, inf)], None  # rules 3 and 4: held
            stays.append((here, landed, clock))  # rule 1: not affected
    if aircraft.named:
        stays.append((here, landed, inf))
    return stays, None
