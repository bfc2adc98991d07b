"""Ways to damage a certificate in place, each of which leaves it well-formed.

Each takes a `Random`, the certificate and one of its closures, and may raise `NothingToDamageError`.
"""

from tests.oracle.timetable import MINUTE

STEPS = (-MINUTE, -1, -1, 1, 1, MINUTE)


class NothingToDamageError(Exception):
    pass


def _one(rng, rows):
    if not (rows := list(rows)):
        raise NothingToDamageError
    return rng.choice(rows)


def _orders(closure, action):
    return [order for order in closure["orders"] if order["action"] == action]


def _port(rng, told, but=None):
    return _one(rng, (row["id"] for row in told["vertiports"] if row["id"] != but))


def _moment(rng, told):
    """A time at which something is likely to be going on."""
    about = _one(rng, told["flights"])["departure"] + rng.randint(-4, 8) * MINUTE
    return max(about, told["now"] or 0) + rng.choice([0, 0, 1])


def _span(rng, told):
    start = _moment(rng, told)
    return {"start": start, "end": rng.choice([None, start + 1, start + MINUTE, start + 5 * MINUTE])}


def _move(row, key, step, least=0, most=None):
    if row[key] is None or row[key] + step < least or (most is not None and row[key] + step > most):
        raise NothingToDamageError
    row[key] += step


def _move_an_end(span, end, step):
    if end == "start":
        _move(span, end, step, most=span["end"] and span["end"] - 1)
    else:
        _move(span, end, step, least=span["start"] + 1)


def _unreported(told):
    """The flights of aircraft of which nothing is reported."""
    reported = {report["flight"] for report in told["reports"]}
    under_way = {flight["aircraft"] for flight in told["flights"] if flight["id"] in reported} - {None}
    return [f for f in told["flights"] if f["id"] not in reported and f["aircraft"] not in under_way]


def _is_first(flight, told):
    own = [other for other in told["flights"] if other["aircraft"] == flight["aircraft"]]
    return flight["aircraft"] is None or flight is min(own, key=lambda other: other["departure"])


def drop_an_order(rng, told, closure):
    closure["orders"].remove(_one(rng, closure["orders"]))


def move_an_orders_end(rng, told, closure):
    _move_an_end(_one(rng, closure["orders"]), rng.choice(["start", "end"]), rng.choice([-1, 1]))


def leave_a_gap_in_an_order(rng, told, closure):
    order = _one(rng, (o for o in closure["orders"] if o["end"] and o["end"] - o["start"] > 3))
    cut = rng.randrange(order["start"] + 1, order["end"] - 1)
    closure["orders"].append(order | {"start": cut + rng.choice([-1, 0, 1])})
    order["end"] = cut


def change_an_alternate(rng, told, closure):
    order = _one(rng, _orders(closure, "divert"))
    order["alternate"] = _port(rng, told, but=order["alternate"])


def add_a_second_alternate(rng, told, closure):
    order = _one(rng, _orders(closure, "divert"))
    span = rng.choice([{}, _span(rng, told)])
    closure["orders"].append(order | span | {"alternate": _port(rng, told)})


def add_a_diversion(rng, told, closure):
    bound_there = [
        f for f in told["flights"] if any(x["destination"] in closure["closed"] for x in f["legs"])
    ]
    flight = _one(rng, bound_there or told["flights"])
    order = {"action": "divert", "flight": flight["id"], "leg": rng.randint(1, len(flight["legs"]))}
    closure["orders"].append(order | {"alternate": _port(rng, told)} | _span(rng, told))


def add_a_grounding(rng, told, closure):
    """It can hurt only a named aircraft, which then keeps its pad."""
    named = [flight for flight in told["flights"] if flight["aircraft"]]
    for flight in rng.choices(named or told["flights"], k=rng.choice([1, 3])):
        order = {"action": "ground", "flight": flight["id"], "leg": None, "alternate": None}
        closure["orders"].append(order | rng.choice([{"start": 0, "end": None}, _span(rng, told)]))


def ground_another_flight(rng, told, closure):
    _one(rng, _orders(closure, "ground"))["flight"] = _one(rng, told["flights"])["id"]


def claim_an_unclaimed_time(rng, told, closure):
    span = _one(rng, closure["unclaimed"])
    if rng.random() < 0.3:
        closure["unclaimed"].remove(span)
    else:
        _move_an_end(span, rng.choice(["start", "end"]), rng.choice([-1, 1]))


def change_the_closure(rng, told, closure):
    port = _one(rng, (v for v in told["vertiports"] if v["id"] in closure["closed"] or rng.random() < 0.3))
    closure["closed"][port["id"]] = rng.randint(0, 2 if port["pads"] is None else port["pads"])


def remove_a_pad(rng, told, closure):
    port = _one(rng, (v for v in told["vertiports"] if v["pads"]))
    _move(port, "pads", -1, least=max(other["closed"].get(port["id"], 0) for other in told["closures"]))


def remove_a_landing(rng, told, closure):
    _move(_one(rng, (v for v in told["vertiports"] if v["max_landings"])), "max_landings", -1, least=1)


def remove_a_backup(rng, told, closure):
    link = _one(rng, told["links"])
    port = _one(rng, [*link["backups"], link["origin"]])
    link["backups"] = [other for other in link["backups"] if other != port]
    link["turn_back"] = link["turn_back"] and port != link["origin"]
    link["reach"].pop(port, None)


def shorten_a_reach(rng, told, closure):
    link = _one(rng, (link for link in told["links"] if link["destination"] in closure["closed"]))
    port = rng.choice([*link["backups"], link["destination"], *[link["origin"]] * link["turn_back"]])
    link["reach"].setdefault(port, link["max_time"])
    _move(link["reach"], port, rng.choice([-1, -MINUTE]), least=1)


def change_a_flights_time(rng, told, closure):
    flight, step = _one(rng, told["flights"]), rng.choice(STEPS)
    leg, key = rng.choice(flight["legs"]), rng.choice(["departure", "max_late", "max_time", "leg"])
    if key == "max_time":
        _move(leg, key, step, least=leg["min_time"])
    elif key == "leg":
        _move(leg, rng.choice(["min_time", "ground_time"]), -abs(step), least=1)
    elif key == "departure":  # Later, a flight could be too late for its aircraft's next.
        own = [f for f in told["flights"] if f["aircraft"] and f["aircraft"] == flight["aircraft"]]
        for moved in own or [flight]:
            _move(moved, key, step)
    else:
        _move(flight, key, step)


def change_a_term(rng, told, closure):
    """The horizon, now, the allowance, the diversion time or a landing window."""
    terms = [(told, key) for key in ("horizon", "now", "allowance", "divert_time")]
    terms += [(port, "landing_window") for port in told["vertiports"]]
    row, key = _one(rng, ((row, key) for row, key in terms if row[key] is not None))
    row[key] += rng.choice([1, MINUTE, 5 * MINUTE])


def drop_a_report(rng, told, closure):
    """One that ends no flight early, so that the others still name flights that fly."""
    plain = (r for r in told["reports"] if r["event"] != "hold" and r["vertiport"] is None)
    told["reports"].remove(_one(rng, plain))


def report_an_undone_diversion(rng, told, closure):
    """A `divert` to the leg's own destination says only that the flight has taken off."""
    if told["now"] is None:
        raise NothingToDamageError
    flight = _one(rng, (f for f in _unreported(told) if not f["cancelled"] and _is_first(f, told)))
    report = {"flight": flight["id"], "leg": 1, "event": "divert", "time": told["now"]}
    told["reports"].append(report | {"vertiport": flight["legs"][0]["destination"]})


def cancel_a_flight(rng, told, closure):
    _one(rng, _unreported(told))["cancelled"] = True


def add_or_move_an_outage(rng, told, closure):
    if told["outages"] and rng.random() < 0.5:
        _move_an_end(rng.choice(told["outages"]), rng.choice(["start", "end"]), rng.choice(STEPS))
    else:
        told["outages"].append({"vertiport": _port(rng, told), "pads": 1} | _span(rng, told))


def add_or_move_a_shutdown(rng, told, closure):
    if told["shutdowns"] and rng.random() < 0.5:
        _move_an_end(rng.choice(told["shutdowns"]), rng.choice(["start", "end"]), rng.choice(STEPS))
    else:
        told["shutdowns"].append({"vertiport": _port(rng, told)} | _span(rng, told))


def add_a_spare(rng, told, closure):
    told["fleet"].append({"aircraft": f"spare {len(told['fleet'])}", "vertiport": _port(rng, told)})


TO_THE_CLAIM = [
    drop_an_order,
    move_an_orders_end,
    leave_a_gap_in_an_order,
    change_an_alternate,
    add_a_second_alternate,
    add_a_diversion,
    add_a_grounding,
    ground_another_flight,
    claim_an_unclaimed_time,
    change_the_closure,
]
TO_THE_DAY = [
    remove_a_pad,
    remove_a_landing,
    remove_a_backup,
    shorten_a_reach,
    change_a_flights_time,
    change_a_term,
    drop_a_report,
    report_an_undone_diversion,
    cancel_a_flight,
    add_or_move_an_outage,
    add_or_move_a_shutdown,
    add_a_spare,
]
