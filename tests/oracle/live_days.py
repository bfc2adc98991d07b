"""Random days that have begun: what happened, and what of it has been reported."""

from dataclasses import replace
from random import Random

import numpy as np

from tests.oracle.literal import peak_loads
from tests.oracle.random_cases import random_case, random_closure
from tests.oracle.timetable import MINUTE, Begun, Landings, fleet, ticks
from tests.support import load
from vertisafe.model.live import EVENT, Live


def planned_day(seed):
    rng = Random(f"live {seed}")
    kinds = {"named": 0.7, "revisits": 0.5, "real_day": 0.6, "reach": 0.4, "rates": 0.4}
    case = random_case(seed, last_start=14, **{kind: rng.random() < share for kind, share in kinds.items()})
    close = random_closure(seed, **case, several=rng.random() < 0.4, partial=True)
    return case, {"close": close, "horizon": rng.choice([None, None, None, 0, 3])}


def happenings(rng, case, surprises=0):
    """Every take-off and landing of one way to fly the day. A share of `surprises` break their bounds."""

    def after(clock, least, most):
        if rng.random() < surprises:
            return max(clock, rng.choice([least - 2 * MINUTE, least - MINUTE, most + 4 * MINUTE]))
        return rng.choice([*range(least, most, MINUTE), most])

    events = []
    for aircraft in fleet(case["network"], case["flights"]):
        clock = ready = 0
        for flight in aircraft.flights:
            due = max(ready, flight.departure), max(ready, flight.departure + flight.max_late)
            for number, leg in flight.legs.items():
                takeoff = after(clock, *due)
                clock = after(takeoff + MINUTE, takeoff + leg.fastest, takeoff + leg.slowest)
                ready = clock + leg.ground
                due = ready, ready
                for kind, time in ("takeoff", takeoff), ("landing", clock):
                    events.append({"flight": flight.id, "leg": number, "event": kind, "time": time / MINUTE})
    return events


def begun(case, now, events, allowance=5):
    so_far = [event for event in events if event["time"] <= now]
    return case | {"flights": Begun(case["flights"], now, so_far, allowance)}


def rough_day(seed):
    """A day with missing reports, overdue events, short turns and early take-offs, and what to ask of it.

    Most get the pads and landings that they need to be feasible.
    """
    (case, asked), rng = planned_day(seed), Random(f"rough {seed}")
    events = happenings(rng, case, surprises=0.3)
    now = rng.choice(events)["time"] + rng.choice([0, 0, 0.5, 1])
    case = begun(case, now, [event for event in events if rng.random() < 0.75], rng.choice([5, 5, 2]))
    if rng.random() < 0.85:
        make_room(case)
    return case, asked


def make_room(case):
    """Gives each vertiport the pads and landings that the day needs."""
    peaks = peak_loads(**case)
    for port in case["network"]["vertiports"]:
        if port["pads"] != "unlimited":
            port["pads"] = max(port["pads"], peaks[port["id"]])
        if "max_landings" in port:
            port["max_landings"] = max(port["max_landings"], peaks[Landings(port["id"])])


def load_live(case):
    day = case["flights"]
    network, schedule = load(case | {"flights": list(day)})
    rows = {schedule.flight_id(row): row for row in range(len(schedule))}
    events = [(rows[e["flight"]], e["leg"], e["event"] == "landing", ticks(e["time"])) for e in day.events]
    live = Live(ticks(day.now), np.array(events, EVENT), ticks(day.allowance))
    return network, replace(schedule, live=live)
