"""Turns a random case in which all is on time and alike into a real day."""

from tests.oracle.timetable import MINUTE, fleet, stops

TYPES = ["small", "big"]


def roughen(rng, network, flights, new_link):
    """Changes the network and the flights in place, and returns outages."""
    if rng.random() < 0.5:
        _add_types(rng, network, flights, new_link)
    if rng.random() < 0.5:
        for route in rng.sample(network["routes"], (len(network["routes"]) + 1) // 2):
            route["legs"] = [_own_times(rng, travel=True) for _ in route["stops"][1:]]
    if rng.random() < 0.5:
        direct = {route["id"] for route in network["routes"] if len(route["stops"]) == 2}
        for row in flights:
            row |= _own_times(rng, travel=row["route"] in direct)
    # The largest outlasts two short flights, so an aircraft may be on any of three.
    network["max_late"] = rng.choice([0, 0, 1, 2, 4, 12])
    for row in flights:
        if rng.random() < 0.25:
            row["max_late"] = rng.choice([0, 1, 3, 12])
    _tighten_turns(rng, network, flights)
    return [_outage(rng, network) for _ in range(rng.choice([0, 0, 1, 2, 3]))]


def _add_types(rng, network, flights, new_link):
    network["types"] = list(TYPES)
    for link in list(network["links"]):
        if rng.random() < 0.5:
            own, other = rng.sample(TYPES, 2)
            network["links"].append(new_link((link["from"], link["to"])) | {"types": [own]})
            if rng.random() < 0.3:
                link["types"] = [other]
    kinds = {}
    for row in flights:
        row["type"] = kinds.setdefault(row.get("aircraft", row["flight"]), rng.choice(TYPES))


def _own_times(rng, travel):
    own = {}
    if travel and rng.random() < 0.5:
        fastest = rng.randint(1, 4)
        own = rng.choice(
            [{"min_time": fastest, "max_time": fastest + rng.randint(0, 3)}] * 3
            + [{"min_time": 1}, {"max_time": 5}]  # Either alone agrees with any link or leg.
        )
    if rng.random() < 0.4:
        own["ground_time"] = rng.randint(1, 4)
    return own


def _tighten_turns(rng, network, flights):
    """Each later flight of an aircraft is to leave soon after the earliest that it can."""
    ready = {}
    for row in flights:
        if row.get("aircraft") in ready:
            row["departure"] = ready[row["aircraft"]] + rng.choice([0, 0, 1, 3, 8])
        if row.get("aircraft"):
            ready[row["aircraft"]] = stops(fleet(network, [row])[0].flights[0])[-1].first_out // MINUTE


def _outage(rng, network):
    start = rng.randint(0, 20)
    return {
        "vertiport": rng.choice(network["vertiports"])["id"],
        "start": start,
        "end": None if rng.random() < 0.25 else start + rng.randint(1, 8),
        "pads": rng.choice([1, 1, 2]),
    }
