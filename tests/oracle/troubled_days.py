"""Random days in trouble, small enough to try every replan of."""

from itertools import permutations
from random import Random

from tests.oracle.live_days import happenings
from tests.oracle.replans import flown, route_of, tails
from tests.oracle.timetable import MINUTE, stops


def troubled_day(seed):
    """A case in plain data, with its `terms`. Some have a `what_if`, the keywords close, at and until."""
    rng = Random(f"trouble {seed}")
    network = _network(rng)
    ids = [port["id"] for port in network["vertiports"]]
    case = {"network": network, "flights": []}
    for number in range(rng.choice([1, 2, 2, 2, 3])):
        _add_aircraft(rng, case, f"N{number}" if rng.random() < 0.75 else None)
    if rng.random() < 0.2:
        rng.choice(case["flights"])["status"] = "cancelled"
    case["fleet"] = _fleet(rng, case, ids)
    case["outages"] = [_interval(rng, ids) | {"pads": 1} for _ in range(rng.choice([0, 0, 0, 1, 2]))]
    case["shutdowns"] = [_interval(rng, ids) for _ in range(rng.choice([0, 1, 1, 1, 2]))]
    kind = rng.choice(["forecast", "forecast", "live", "live", "what if"])
    if kind == "live":
        case |= _reports(rng, case, ids)
    elif kind == "what if":
        row = _interval(rng, ids)
        case |= {
            "shutdowns": [],
            "what_if": {"close": row["vertiport"], "at": row["start"], "until": row["end"]},
        }
    step, ferries = rng.choice([2, 3, 4]), rng.random() < 0.7
    if ferries:  # Each further time at which one could leave multiplies the answers.
        step = max(step, (max(row["departure"] for row in case["flights"]) - case.get("now", 0)) // 3 + 1)
    case["terms"] = {
        "step": step,
        "max_delay": rng.choice([0, step, 2 * step, 2 * step, 2 * step + 1]),
        "cancel_cost": rng.choice([0, 3, 30, 30, 30, 30]),
        "ferry_cost": rng.choice([0, 1, 1, 6]),
        "misplace_cost": rng.choice([0, 2, 10, 40]),
        "swaps": rng.random() < 0.7,
        "ferries": ferries,
    }
    return case


def _network(rng):
    ids = list("ABCD"[: rng.choice([3, 3, 4])])
    network = {
        "ground_time": rng.choice([1, 1, 2]),
        "max_late": rng.choice([0, 0, 0, 1, 2, 9]),  # The last outlasts a round trip.
        "divert_time": rng.choice([1, 2, 4]),
        "vertiports": [{"id": v, "pads": rng.choice([1, 1, 2, 2, 2, 3, "unlimited"])} for v in ids],
        "routes": [],
    }
    pairs = {(v, rng.choice([other for other in ids if other != v])) for v in ids}
    pairs |= {pair for pair in permutations(ids, 2) if rng.random() < 0.15} | {("A", "B"), ("B", "A")}
    network["links"] = [_link(rng, pair, ids) for pair in sorted(pairs)]
    if rng.random() < 0.25:
        network["types"] = ["small", "big"]
        network["links"].append(_link(rng, rng.sample(ids, 2), ids) | {"types": ["big"]})
    if rng.random() < 0.3:
        network["landing_window"] = rng.choice([2, 3, 8])
        for port in rng.sample(network["vertiports"], 2):
            port["max_landings"] = rng.choice([1, 1, 2])
    if rng.random() < 0.2:
        rng.choice(network["vertiports"])["ground_time"] = 3
    return network


def _link(rng, ends, ids):
    fastest, backups = rng.randint(1, 3), [v for v in ids if v not in ends and rng.random() < 0.7]
    return {
        "from": ends[0],
        "to": ends[1],
        "min_time": fastest,
        "max_time": fastest + rng.choice([0, 1, 1, 2, 5]),
        "backups": backups,
        "turn_back": rng.random() < 0.85,
        "reach": {v: rng.randint(1, 4) for v in backups if rng.random() < 0.3},
    }


def _add_aircraft(rng, case, name):
    network, flights = case["network"], case["flights"]
    kind = {"type": rng.choice(network["types"])} if "types" in network else {}
    at, departure = rng.choice(network["vertiports"])["id"], rng.randint(0, 5)
    for _ in range(rng.choice([1, 2, 2, 3]) if name else 1):
        walk = [at]
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            onward = [link for link in network["links"] if link["from"] == walk[-1] and "types" not in link]
            walk.append(rng.choice(onward)["to"])
        number = len(flights) + 1
        network["routes"].append({"id": f"R{number}", "stops": walk})
        row = {"flight": f"F{number}", "route": f"R{number}", "departure": departure, "aircraft": name}
        row |= kind | {"passengers": rng.randint(0, 4)}
        if rng.random() < 0.2:
            row["max_late"] = rng.choice([0, 1, 9])
        if rng.random() < 0.1:
            row["ground_time"] = rng.randint(1, 3)
        flights.append(row)
        end = stops(flown(case | {"flights": [row]})[0].flights[0])[-1]
        at, departure = end.at, end.first_out // MINUTE + rng.choice([0, 1, 2, 4])
        if departure > 11:
            break


def _fleet(rng, case, ids):
    found = [
        {"aircraft": name, "vertiport": tail.start, "type": tail.type, "night": rng.choice(ids)}
        for name, tail in tails(case).items()
        if rng.random() < 0.15
    ]
    if len(tails(case)) < 3 and rng.random() < 0.35:
        kind, night = rng.choice(case["network"].get("types", [None])), rng.choice([None, *ids])
        found.append({"aircraft": "S", "vertiport": rng.choice(ids), "type": kind, "night": night})
    return found


def _interval(rng, ids):
    start = rng.randint(0, 12)
    return {
        "vertiport": rng.choice(ids),
        "start": start,
        "end": rng.choice([None, *range(start + 1, start + 8)]),
    }


def _reports(rng, case, ids):
    """Some reports are missing, so that flights are overdue, and some flights divert or hold."""
    now, events = rng.randint(0, 11), []
    rows = {row["flight"]: row for row in case["flights"]}
    for aircraft in flown(case):
        alone = case | {"flights": [rows[flight.id] for flight in aircraft.flights]}
        own = [event for event in happenings(rng, alone, surprises=0.1) if event["time"] <= now]
        takeoffs = [place for place, event in enumerate(own) if event["event"] == "takeoff"]
        ending = []
        if takeoffs and rng.random() < 0.35:
            own = own[: takeoffs[-1] + 1]
            planned = route_of(case, rows[own[-1]["flight"]])[own[-1]["leg"]]
            elsewhere = {"vertiport": rng.choice([v for v in ids if v != planned])}
            ending = [own[-1] | rng.choice([{"event": "hold"}, *[{"event": "divert"} | elsewhere] * 2])]
            if own[-1]["time"] < now and rng.random() < 0.2:
                ending = [own[-1] | {"event": "landing", "time": now} | elsewhere]
        elif not own and rng.random() < 0.15:  # A hold may be ordered before the take-off.
            ending = [{"flight": aircraft.flights[0].id, "leg": 1, "event": "hold", "time": now}]
        events += [event for event in own if rng.random() < 0.85] + ending
    return {"now": now, "events": events}
