"""Flies the paper's five rerouting rules with actual delays and travel times, follows a plan and counts
pads and landings.

It knows nothing of windows or possible outcomes, so it checks the model as well as the product.
"""

from collections import Counter
from itertools import product
from math import inf
from typing import NamedTuple

from tests.oracle.timetable import MINUTE, Landings, fleet, grounding, limits, standing, ticks


class NowhereToLand(Exception):
    """The plan gives a diverting flight no alternate that it may use."""


class Standing(NamedTuple):
    """Where an aircraft is between flights, since when, and when it can leave again."""

    at: str
    landed: int = 0
    ready: int = 0


def overflows(network, flights, close, t, alternates, horizon=None, step=1, outages=(), grounded=()):
    """What can go wrong under the plan {(flight, leg): vertiport}, as sentences; empty if nothing can.

    Delays and travel times run over their ranges in steps of `step` minutes. Aircraft do not affect each
    other's times, so those that can each be at one place at one instant can all be there together,
    and a diverted one stays for good: flying each alone equals flying every combination.
    """
    t = ticks(t)
    stays, diverted_to = [{pad} for pad in standing(flights, outages)], set()
    for aircraft in fleet(network, flights):
        choices = [_all_times(flight, ticks(step)) for flight in aircraft.flights]
        try:
            flown, landed_at = fly(grounding(aircraft, grounded), choices, close, t, alternates)
        except NowhereToLand as problem:
            return [str(problem)]
        stays.append(flown)
        diverted_to |= landed_at

    limit = limits(network) | {v: left if v in diverted_to else inf for v, left in close.items()}
    last = inf if horizon is None else t + ticks(horizon)
    found = []
    for x in sorted({t} | {start for own in stays for _, start, _ in own if t <= start}):
        load = Counter(v for own in stays for v in {v for v, start, end in own if start <= x < end})
        over = [(v, n) for v, n in load.items() if n > limit[v] and (x <= last or isinstance(v, Landings))]
        found += [f"{n} on {limit[v]} pads at {v} at {x / MINUTE:g}" for v, n in over]
    return found


def _all_times(flight, step):
    ranges = [(0, flight.max_late), *((leg.fastest, leg.slowest) for leg in flight.legs.values())]
    events = [(1, "takeoff"), *((number, "landing") for number in flight.legs)]
    ranges = [(0, 0) if event in flight.pinned else own for event, own in zip(events, ranges, strict=True)]
    return _every(ranges, step)


def _every(ranges, step):
    return list(product(*([*range(least, most, step), most] for least, most in ranges)))


def _pinned_times(flight):
    """On a live day, each way to time the events that do not follow from the one before, by the minute."""
    ways = _every([flight.bounds[event] for event in flight.pinned], MINUTE)
    return [tuple(zip(flight.pinned, times, strict=True)) for times in ways]


def fly(aircraft, choices, close, t, alternates):
    """Every stay (vertiport, start, end) that one aircraft can make, and the alternates it can divert to.

    `choices` has, for each flight, the (own delay, travel time of each leg) to try.
    """
    stays, diverted_to = set(), set()
    standings = {Standing(aircraft.flights[0].stops[0])}
    for flight, times in zip(aircraft.flights, choices, strict=True):
        blocked = flight.grounded or any(stop in close for stop in flight.stops)
        starts = set()
        for parked, (delay, *durations), pinned in product(standings, times, _pinned_times(flight)):
            takeoff = dict(pinned).get((1, "takeoff"), max(flight.departure + delay, parked.ready))
            cancelled = blocked and t < takeoff  # rule 2
            if aircraft.named:
                stays.add((parked.at, parked.landed, inf if cancelled else takeoff))
            if not cancelled:
                starts.add((pinned, takeoff, *durations))
        if (1, "takeoff") in flight.pinned:  # However short the turn, the pad is free once it has left.
            stays = {
                (v, start, end if isinstance(v, Landings) or end == inf else min(end, flight.last_out))
                for v, start, end in stays
            }
        standings = set()
        for pinned, takeoff, *durations in starts:
            flown, alternate, parked = _fly_legs(
                flight, takeoff, durations, dict(pinned), close, t, alternates
            )
            stays.update(flown)
            if alternate:
                diverted_to.add(alternate)
            if parked:
                standings.add(parked)
    if aircraft.stays_for_good:
        stays |= {(parked.at, parked.landed, inf) for parked in standings}
    return stays, diverted_to


def _fly_legs(flight, clock, durations, pinned, close, t, alternates):
    """A flight's stays, its alternate if it diverts, and its aircraft's `Standing` if it gets to the end."""
    stays = []
    for (number, leg), duration in zip(flight.legs.items(), durations, strict=True):
        here, landed = flight.stops[number], pinned.get((number, "landing"), clock + duration)
        if t < landed and here in close:  # rule 5: diverted
            alternate = alternates.get((flight.id, number))
            if alternate not in leg.backups or close.get(alternate) == 0:
                raise NowhereToLand(f"{flight.id} cannot divert to {alternate} on leg {number}")
            if any(
                t < end and start < t + leg.divert_time for start, end in leg.shutdowns.get(alternate, ())
            ):
                raise NowhereToLand(f"{flight.id} may find {alternate} shut on leg {number}")
            if t - clock >= leg.reach.get(alternate, inf):
                raise NowhereToLand(f"{flight.id} cannot reach {alternate} on leg {number}")
            if window := leg.windows.get(alternate):  # It may land at any time up to the last.
                stays.append((Landings(alternate), t, t + leg.divert_time + window))
            return [*stays, (alternate, t, inf)], alternate, None
        if window := leg.windows.get(here):
            stays.append((Landings(here), landed, landed + window))
        clock = pinned.get((number + 1, "takeoff"), landed + leg.ground)
        if t < clock and any(stop in close for stop in flight.stops[number + 1 :]):
            return [*stays, (here, landed, inf)], None, None  # rules 3 and 4: held
        stays.append((here, landed, clock))  # rule 1: not affected
    return stays, None, Standing(here, landed, clock)
