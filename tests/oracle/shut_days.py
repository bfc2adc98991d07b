"""Random days with shutdowns and spares. On the live ones, flights end early."""

from random import Random

from tests.oracle.literal import barred
from tests.oracle.live_days import happenings, make_room, planned_day
from tests.oracle.random_cases import random_closure
from tests.oracle.timetable import MINUTE, day_of, fleet, stops


def shut_day(seed, undone=False):
    """A case in plain data, and what to ask of it. Most are feasible.

    With `undone`, the day is live and has diversions that end no flight.
    """
    (case, asked), rng = planned_day(seed), Random(f"shut {seed}")
    network = case["network"]
    ids = [port["id"] for port in network["vertiports"]]
    if rng.random() < 0.5:
        network.setdefault("divert_time", rng.choice([1, 2, 4]))
    kind = {"type": network["types"][0]} if "types" in network else {}
    spares = range(rng.choice([0, 0, 1, 2]))
    case["fleet"] = [{"aircraft": f"S{n}", "vertiport": rng.choice(ids)} | kind for n in spares]
    if rng.random() < 0.6 or undone:
        case |= _reports(rng, case, ids)
    if undone:
        case["events"] = _with_undone(rng, case, ids)
    if rng.random() < 0.9:
        make_room(day_of(case))
        for port in network["vertiports"]:  # A shutdown matters only at a backup that has room.
            if port["pads"] != "unlimited":
                port["pads"] += rng.choice([0, 1, 1, 2])
    if rng.random() < 0.7:
        asked["close"] = random_closure(seed, **day_of(case), several=rng.random() < 0.3, partial=True)
    case["shutdowns"] = _shutdowns(rng, case, ids, asked["close"])
    return case, asked


def _shutdowns(rng, case, ids, close):
    """Some that touch or overlap, and on most days none that bars a flight."""
    may_bar, found = rng.random() < 0.15, []
    # Most are at a backup, at about the time when a flight may need it.
    needed = [
        (backup, (flight.last_out + rng.choice([0, leg.divert_time])) // MINUTE + rng.randint(0, 4))
        for aircraft in fleet(case["network"], day_of(case)["flights"])
        for flight in aircraft.flights
        for number, leg in flight.legs.items()
        for backup in sorted(leg.backups - close.keys())
        if flight.stops[number] in close
    ]
    for _ in range(rng.randint(2, 10)):
        port, start = rng.choice([*needed, (rng.choice(ids), rng.randint(0, 24))])
        if found and found[-1]["end"] is not None and rng.random() < 0.3:
            port, start = found[-1]["vertiport"], found[-1]["end"]
        row = {"vertiport": port, "start": start, "end": rng.choice([None, *range(start + 1, start + 5)])}
        if may_bar or not barred(case["network"], day_of(case | {"shutdowns": [*found, row]})["flights"]):
            found.append(row)
    return found


def _reports(rng, case, ids):
    happened = happenings(rng, case, surprises=0.15)
    now = rng.choice(happened)["time"] + rng.choice([0, 0, 0.5, 1])
    events = []
    for aircraft in fleet(case["network"], case["flights"]):
        routes = {flight.id: flight.stops for flight in aircraft.flights}
        own = [event for event in happened if event["flight"] in routes]
        takeoffs = [place for place, event in enumerate(own) if event["event"] == "takeoff"]
        made = [place for place in takeoffs if own[place]["time"] <= now]
        ending = []
        if made and rng.random() < 0.6:
            place = rng.choice([made[-1], rng.choice(made)])
            takeoff, landing = own[place : place + 2]
            planned = routes[takeoff["flight"]][takeoff["leg"]]
            own, ending = own[: place + 1], _ending(rng, takeoff, landing, planned, ids)
        elif takeoffs != made and rng.random() < 0.2:  # A hold may be ordered before the take-off.
            ending = [own[rng.choice(takeoffs[len(made) :])] | {"event": "hold", "time": now}]
        events += [event for event in own if rng.random() < 0.8] + ending
    events = [event for event in events if event["time"] <= now]
    return {"now": now, "events": events + _resumptions(rng, case, now, events)}


def _ending(rng, takeoff, landing, planned, ids):
    """The reports of one way to end a flight on a leg, in order of time."""
    first, second = rng.sample([port for port in ids if port != planned], 2)
    divert = takeoff | {"event": "divert", "vertiport": first, "time": takeoff["time"] + rng.choice([0, 0.5])}
    again = divert | {"vertiport": second, "time": divert["time"] + 0.25}
    hold = takeoff | {"event": "hold"}
    return rng.choice(
        [
            [divert],
            [divert],
            [divert, again],
            [divert, landing | {"vertiport": first}],
            [divert, landing | {"vertiport": second}],
            [landing | {"vertiport": first}],
            [hold],
            [hold, landing],
        ]
    )


def _with_undone(rng, case, ids):
    """The day's reports, in any order, with most take-offs told only by a diversion that ends no flight."""
    flights = {one.id: one for own in fleet(case["network"], case["flights"]) for one in own.flights}
    legs = {}
    for event in case["events"]:
        legs.setdefault((event["flight"], event["leg"]), {}).setdefault(event["event"], []).append(event)
    found = []
    for (flight, leg), told in legs.items():
        if "takeoff" in told and "divert" not in told and rng.random() < 0.8:
            planned, landings = flights[flight].stops[leg], told.get("landing", [])
            first = told.pop("takeoff")[0] | {"event": "divert", "vertiport": rng.choice(ids)}
            back = first | {"vertiport": planned, "time": first["time"] + 0.25}
            if landings and rng.random() < 0.4:  # The landing undoes it.
                told |= {"divert": [first], "landing": [{"vertiport": planned} | landings[0]]}
            elif back["time"] <= case["now"]:
                told["divert"] = rng.choice([[back], [first, back]])
            else:
                told["divert"] = [first | {"vertiport": planned}]
        found += [event for events in told.values() for event in events]
    return rng.sample(found, len(found))


def _resumptions(rng, case, now, events):
    """Take-offs of aircraft that ended a flight early and have taken up their day again."""
    found = []
    for aircraft in fleet(case["network"], day_of(case | {"now": now, "events": events})["flights"]):
        for ended, following in zip(aircraft.flights, aircraft.flights[1:], strict=False):
            landed = stops(ended)[-1].last_in < now * MINUTE
            if ended.ends_early and landed and rng.random() < 0.7:
                found.append({"flight": following.id, "leg": 1, "event": "takeoff", "time": now})
    return found
