"""Small whole-minute cases that are feasible, but only just."""

from itertools import pairwise
from random import Random

from tests.oracle.literal import peak_loads, safe_only_at_times
from tests.oracle.real_days import roughen
from tests.oracle.timetable import MINUTE, Landings, fleet, pads, stops


def random_case(seed, named=False, revisits=False, real_day=False, last_start=8, reach=False, rates=False):
    """A dict with `network` and `flights`. With `named`, most aircraft fly rotations and some are unnamed.

    A `real_day` has some of lateness, tight turns, own times, legs and types, and a list of `outages`.
    Each aircraft first leaves by minute `last_start`. `reach` limits some backups, and `rates` some landings.
    """
    rng = Random(f"case {seed}")
    # With so few vertiports, a backup is often a place that the aircraft also visits or parks at.
    ids = list("ABCDE"[: rng.randint(3, 5)])
    vertiports = [{"id": v, "pads": 0} | ({"ground_time": 3} if rng.random() < 0.25 else {}) for v in ids]
    network = {"ground_time": rng.choice([1, 1, 2]), "vertiports": vertiports, "links": [], "routes": []}
    favourite = rng.choice(ids)  # a backup of many links, so that diversions share it
    flights = []
    for number in range(rng.randint(3, 5 if named else 7)):
        name = {"aircraft": f"N{number}"} if named and (number == 0 or rng.random() < 0.75) else {}
        origin, departure = rng.choice(ids), rng.randint(0, last_start)
        count = rng.randint(1, 3) if name else 1
        for _ in range(count):
            # Long rotations get short routes: the simulator flies every combination of their times.
            route = _route(rng, network, origin, 5 - count, revisits, favourite)
            flights.append({"flight": f"F{len(flights) + 1}", "route": route, "departure": departure} | name)
            end = stops(fleet(network, flights[-1:])[0].flights[0])[-1]
            origin, departure = end.at, end.last_out // MINUTE + rng.choice([0, 0, 1, 3])

    case = {"network": network, "flights": flights}
    if real_day:
        case["outages"] = roughen(rng, network, flights, lambda ends: _link(rng, ends, ids, favourite))
    peaks = peak_loads(**case)
    spare = rng.choice([[0], [0, 0, 1], [0, 1, 1], [0, 1, 2]])
    for vertiport in vertiports:
        vertiport["pads"] = "unlimited" if rng.random() < 0.05 else peaks[vertiport["id"]] + rng.choice(spare)
    if reach:
        _limit_reach(rng, network)
    if rates:
        _limit_landings(rng, case)
    return case


def _limit_reach(rng, network):
    for link in network["links"]:
        backups = [*link["backups"], link["to"], *([link["from"]] if link["turn_back"] else [])]
        link["reach"] = {v: rng.randint(1, link["max_time"] + 1) for v in backups if rng.random() < 0.4}


def _limit_landings(rng, case):
    network = case["network"]
    network |= {"landing_window": rng.randint(1, 3), "divert_time": rng.choice([1, 2, 6])}
    limited = [v for v in network["vertiports"] if rng.random() < 0.7]
    for vertiport in limited:
        vertiport["max_landings"] = 0
        if rng.random() < 0.3:
            vertiport["landing_window"] = rng.choice([1, 4, 9])
        if rng.random() < 0.4:  # Then only landings can run out.
            vertiport["pads"] = "unlimited"
    peaks = peak_loads(**case)
    for vertiport in limited:
        vertiport["max_landings"] = max(1, peaks[Landings(vertiport["id"])] + rng.choice([0, 0, 1, 2]))


def random_closure(seed, network, flights, several=False, partial=False, outages=()):
    """{vertiport: pads left}, by preference one that is safe at some times and unsafe at others."""
    rng = Random(f"closure {seed}")
    for _ in range(3):
        close = _closure(rng, network, flights, several, partial)
        if safe_only_at_times(network, flights, close, outages):
            break
    return close


def _closure(rng, network, flights, several, partial):
    limit = pads(network)
    routes = [flight.stops for aircraft in fleet(network, flights) for flight in aircraft.flights]
    bound_for = [stop for route in routes for stop in route[1:]]
    closed = [rng.choice(bound_for if rng.random() < 0.9 else list(limit))]
    if several and rng.random() < 0.6:
        # Two on one route let a flight divert on either leg.
        closed += rng.sample(rng.choice([route for route in routes if closed[0] in route] or routes), 2)
        closed = list(dict.fromkeys(closed))[: rng.choice([2, 2, 3])]
    return {
        v: rng.randint(1, min(limit[v], 3)) if partial and limit[v] and rng.random() < 0.5 else 0
        for v in closed
    }


def _route(rng, network, origin, most_legs, revisits, favourite):
    """Adds a random walk from `origin`, and any link it lacks, to the network; returns the route's id."""
    ids = [vertiport["id"] for vertiport in network["vertiports"]]
    known = [
        r["id"] for r in network["routes"] if r["stops"][0] == origin and len(r["stops"]) <= most_legs + 1
    ]
    if known and rng.random() < 0.4:
        return rng.choice(known)
    walk = [origin]
    for _ in range(rng.randint(1, most_legs)):
        if onward := [v for v in ids if v not in (walk[-1:] if revisits else walk)]:
            walk.append(rng.choice(onward))
    for ends in pairwise(walk):
        if not any((link["from"], link["to"]) == ends for link in network["links"]):
            network["links"].append(_link(rng, ends, ids, favourite))
    network["routes"].append({"id": f"R{len(network['routes']) + 1}", "stops": walk})
    return network["routes"][-1]["id"]


def _link(rng, ends, ids, favourite):
    fastest = rng.randint(1, 3)
    return {
        "from": ends[0],
        "to": ends[1],
        "min_time": fastest,
        # Often wider than a ground time and the next leg, so that several outcomes are possible at once.
        "max_time": fastest + rng.choice([0, 1, 2, 3, 5]),
        "backups": [v for v in ids if v not in ends and rng.random() < (0.7 if v == favourite else 0.3)],
        "turn_back": rng.random() < 0.85,
    }
