"""The model's "Replanning" as written: what an answer may be, what it books and what it costs.

Costs are passenger-minutes and times are ticks.
"""

from collections import Counter
from fractions import Fraction
from itertools import pairwise
from math import ceil, inf
from typing import NamedTuple

from tests.oracle.outcomes import in_reach, landings, shut, windows
from tests.oracle.timetable import (
    MINUTE,
    Landings,
    day_of,
    fleet,
    limits,
    link_for,
    out_of_use,
    shutdowns,
    stops,
    ticks,
)

TERMS = {
    "step": 5,
    "max_delay": 120,
    "cancel_cost": 240,
    "ferry_cost": 60,
    "misplace_cost": 60,
    "swaps": True,
    "ferries": True,
}


class Broken(AssertionError):
    """An answer breaks a rule."""


def require(holds, rule):
    if not holds:
        raise Broken(rule)


class Tail(NamedTuple):
    """A named aircraft."""

    type: str | None
    start: str
    night: str


def flown(case):
    """The aircraft of a case with the flights that they still fly, which leaves out cancelled ones."""
    starts = {name: tail.start for name, tail in tails(case).items()}
    rows, begun = [], set()
    for row in sorted(case["flights"], key=lambda row: row["departure"]):
        name = row.get("aircraft")
        at_hand = not name or name in begun or route_of(case, row)[0] == starts[name]
        if at_hand and row.get("status") != "cancelled":
            rows.append(row)
            begun.add(name)
    return fleet(case["network"], day_of(case | {"flights": rows})["flights"]) if rows else []


def route_of(case, row):
    if row.get("route"):
        return next(route["stops"] for route in case["network"]["routes"] if route["id"] == row["route"])
    return [row["origin"], row["destination"]]


def tails(case):
    found = {}
    for row in sorted(case["flights"], key=lambda row: row["departure"]):
        if name := row.get("aircraft"):
            route = route_of(case, row)
            found[name] = found.get(name, Tail(row.get("type"), route[0], None))._replace(night=route[-1])
    for row in case.get("fleet", []):
        tail = found.get(row["aircraft"], Tail(row.get("type"), row["vertiport"], row["vertiport"]))
        found[row["aircraft"]] = tail._replace(night=row.get("night") or tail.night)
    return found


def what_if(case, close, at, until):
    """The live day on which `close` shuts without notice, after flights that left early and flew slowly."""
    events = []
    for aircraft in flown(case):
        clock = 0
        for flight in aircraft.flights:
            clock = max(clock, flight.departure)
            for number, leg in flight.legs.items():
                for event, lasts in ("takeoff", leg.slowest), ("landing", leg.ground):
                    if clock <= ticks(at):
                        events.append(
                            {"flight": flight.id, "leg": number, "event": event, "time": clock / MINUTE}
                        )
                    clock += lasts
    shutdown = {"vertiport": close, "start": at, "end": until}
    return case | {"now": at, "events": events, "shutdowns": [*case.get("shutdowns", []), shutdown]}


class Rules:
    """The rules for replanning one case."""

    def __init__(self, case):
        self.case, self.network = case, case["network"]
        self.terms = TERMS | case.get("terms", {})
        self.live, self.now = case.get("now") is not None, ticks(case.get("now") or 0)
        self.rows = {row["flight"]: row for row in case["flights"]}
        self.tails = tails(case)
        self.shutdowns = shutdowns(day_of(case)["flights"])
        self.limits, self.outages = limits(self.network), out_of_use(case.get("outages", []))
        self.weight = {name: max(1, row.get("passengers") or 0) for name, row in self.rows.items()}
        self.mean_weight = ceil(Fraction(sum(self.weight.values()), len(self.rows))) if self.rows else 1
        self.begun_legs = self._begun_legs()
        reported_cancelled = {name for name, row in self.rows.items() if row.get("status") == "cancelled"}
        self.open = [name for name in self.rows if name not in self.begun_legs.keys() | reported_cancelled]
        self.lateness = {name: self.alone(self.rows[name]).max_late for name in self.open} | {
            flight.id: flight.last_out - flight.departure
            for aircraft in flown(case | {"now": None})
            for flight in aircraft.flights
        }
        self.holds, self.alternates = self._early_ends()

    def _begun_legs(self):
        """For each flight that has left, on how many legs it has taken off."""
        found = {}
        for aircraft in flown(self.case):
            later = False
            for flight in reversed(aircraft.flights):
                reports = [row for row in self.case.get("events", []) if row["flight"] == flight.id]
                legs = [row["leg"] for row in reports if row["event"] != "hold"]
                if later or legs:
                    found[flight.id] = len(flight.legs) if later else max(legs)
                    later = True
        return found

    def _early_ends(self):
        """The (flight, leg) that must hold, and the alternates of each that diverts. None is to go on."""
        holds, alternates = set(), {}
        for flight in (flight for own in self.left({}, ()).values() for flight in own):
            diverting = flight.diverted_at is not None and stops(flight)[-1].last_in > self.now
            barred = self.first_barred_leg(flight)
            if not barred and not diverting:
                continue
            number = barred or len(flight.legs)
            if number > self.begun_legs[flight.id]:
                holds.add((flight.id, number - 1))
                continue
            planned, takeoff = self.alone(self.rows[flight.id]), stops(flight)[number - 1].first_out
            leg = planned.legs[number]._replace(overdue=flight.legs[number].overdue and not diverting)
            others = sorted(leg.backups - {planned.stops[number], flight.stops[number]})
            usable = [v for v in others if in_reach(leg, v, takeoff, self.now) and not shut(leg, v, self.now)]
            alternates[flight.id, number] = usable if barred else [None, *usable]
        return holds, alternates

    def reports(self, diversions, holds):
        """The day's reports, with those that carry out {(flight, leg): alternate} and the holds."""
        now = {"time": self.now / MINUTE}
        return [
            *self.case.get("events", []),
            *({"flight": name, "leg": leg, "event": "hold"} | now for name, leg in holds),
            *(
                {"flight": name, "leg": leg, "event": "divert", "vertiport": alternate} | now
                for (name, leg), alternate in diversions.items()
                if alternate
            ),
        ]

    def left(self, diversions, holds):
        """The flights that have left, in order, by `owner`."""
        found = {}
        for aircraft in flown(self.case | {"events": self.reports(diversions, holds)}):
            if own := [flight for flight in aircraft.flights if flight.id in self.begun_legs]:
                found[self.owner(own[0].id)] = own
        return found

    def owner(self, name):
        """A flight's aircraft. One with no name is known by its flight, in a tuple."""
        return self.rows[name].get("aircraft") or (name,)

    def alone(self, row):
        """A row as a flight with no reports and no aircraft to wait for."""
        day = day_of(self.case | {"now": None, "flights": [*self.case["flights"], row | {"aircraft": None}]})
        return next(
            aircraft.flights[-1]
            for aircraft in fleet(self.network, day["flights"])
            if not aircraft.named and aircraft.flights[0].id == row["flight"]
        )

    def spanned(self, flight, departure, lateness):
        end = departure + lateness
        if self.live and end == self.now:
            end += ticks(self.case.get("allowance", 5))
        return flight._replace(first_out=departure, last_out=end)

    def copies(self, name):
        """A flight that has not left, at each delay that is allowed and not barred."""
        flight, step = self.alone(self.rows[name]), ticks(self.terms["step"])
        reports = [row for row in self.case.get("events", []) if row["flight"] == name]
        if held := min((row["leg"] for row in reports if row["event"] == "hold"), default=0):
            legs = {number: leg for number, leg in flight.legs.items() if number <= held}
            flight = flight._replace(stops=flight.stops[: held + 1], legs=legs, ends_early=True)
        times = range(flight.departure, flight.departure + ticks(self.terms["max_delay"]) + 1, step)
        found = [self.spanned(flight, time, self.lateness[name]) for time in times if time >= self.now]
        return [copy for copy in found if not self.first_barred_leg(copy)]

    def ferries(self, kind):
        """Every ferry that an aircraft of this type may fly. They have no id."""
        if not self.terms["ferries"] or not self.rows:
            return []
        last = max(ticks(row["departure"]) for row in self.rows.values()) + ticks(self.terms["max_delay"])
        times = [time for time in range(0, last + 1, ticks(self.terms["step"])) if time >= self.now]
        found = []
        for ends in dict.fromkeys((link["from"], link["to"]) for link in self.network["links"]):
            try:
                link_for(self.network, ends, kind)
            except IndexError:  # The link is for other types.
                continue
            row = {"flight": None, "origin": ends[0], "destination": ends[1], "departure": 0, "type": kind}
            ferry = self.alone(row)
            found += [self.spanned(ferry, time, ferry.max_late) for time in times]
        return [ferry for ferry in found if not self.first_barred_leg(ferry)]

    def first_barred_leg(self, flight):
        for number, (start, end) in enumerate(pairwise(stops(flight)), 1):
            for at, earliest, latest in (start.at, start.first_out, start.last_out), end[:3]:
                to_come = not self.live or latest > self.now
                if to_come and any(earliest < b and latest > a for a, b in self.shutdowns.get(at, ())):
                    return number
        return None

    def may_fly(self, owner, name):
        own = self.owner(name)
        if owner == own:
            return True
        named = owner in self.tails and own in self.tails
        return self.terms["swaps"] and named and self.tails[owner].type == self.tails[own].type

    def place(self, owner, flights):
        """Where an aircraft is after these flights."""
        return flights[-1].stops[-1] if flights else self.tails[owner].start

    def can_follow(self, owner, flights, flight):
        if owner not in self.tails:
            return not flights
        ready = stops(flights[-1])[-1].last_out if flights else 0
        return self.place(owner, flights) == flight.stops[0] and ready <= flight.last_out

    def bookings(self, owner, flights):
        """One aircraft's bookings of pads, merged so that it never counts twice, and all its landings."""
        stays = [(self.tails[owner].start, 0, 0)] if owner in self.tails else []
        for flight in flights:
            if stays:
                stays[-1] = *stays[-1][:2], flight.last_out
            stays += windows(flight)
        if owner in self.tails or (flights and flights[-1].ends_early):
            stays[-1] = *stays[-1][:2], inf
        merged = []
        for at, start, end in sorted(stays):
            if merged and merged[-1][0] == at and start <= merged[-1][2]:
                start, end = merged[-1][1], max(end, merged.pop()[2])
            merged.append((at, start, end))
        return merged + [landing for flight in flights for landing in landings(flight)]

    def overloads(self, bookings):
        """Where and when these bookings and the outages are too many, from now on."""
        bookings = bookings + self.outages
        return [
            (str(at) if isinstance(at, Landings) else at, instant / MINUTE)
            for at, instant in {(at, max(start, self.now)) for at, start, _ in bookings}
            if sum(v == at and start <= instant < end for v, start, end in bookings) > self.limits[at]
        ]

    def flying_cost(self, flights):
        """What the delays and ferries among one aircraft's flights cost."""
        ferries = sum(flight.id is None for flight in flights)
        delays = sum(
            self.weight[flight.id] * Fraction(flight.first_out - flight.departure, MINUTE)
            for flight in flights
            if flight.id in self.open
        )
        return delays + ferries * self.mean_weight * Fraction(str(self.terms["ferry_cost"]))

    def loss_cost(self, days):
        """Given each aircraft's flights: for flights that do not get there, and aircraft missing at night."""
        whole = {flight.id for flights in days.values() for flight in flights if not flight.ends_early}
        lost = sum(weight for name, weight in self.weight.items() if name not in whole)
        missing = Counter()
        for name, tail in self.tails.items():
            pool = tail.type if self.terms["swaps"] else name
            missing[pool, tail.night] += 1
            missing[pool, self.place(name, days.get(name))] -= 1
        misplaced = (+missing).total() * self.mean_weight
        return lost * Fraction(str(self.terms["cancel_cost"])) + misplaced * Fraction(
            str(self.terms["misplace_cost"])
        )


def judge(case, answer):
    """The cost of a replan, given as JSON. Raises `Broken` unless it keeps every rule."""
    rules = Rules(case)
    diversions = {(row["flight"], row["leg"]): row["alternate"] for row in answer["diversions"]}
    require(diversions.keys() <= rules.alternates.keys(), "only a barred or diverting flight is diverted")
    for key, alternates in rules.alternates.items():
        require(diversions.get(key) in alternates, f"{key} goes to a usable alternate")
    holds = {(row["flight"], row["leg"]) for row in answer["holds"]}
    require(holds == rules.holds, "the other barred flights hold")
    listed = sorted(row["flight"] for row in answer["flights"])
    require(listed == sorted(rules.open), "each flight that has not left is listed once")

    days = {name: [] for name in rules.tails} | rules.left(diversions, holds)
    for owner, flight in sorted(_orders(rules, answer), key=lambda order: order[1].last_out):
        before = days.setdefault(owner, [])
        require(rules.can_follow(owner, before, flight), f"{owner} is there and ready for {flight.id}")
        before.append(flight)
    overloads = rules.overloads([one for day in days.items() for one in rules.bookings(*day)])
    require(not overloads, f"pads and landings suffice, but not at {overloads}")
    return sum(map(rules.flying_cost, days.values())) + rules.loss_cost(days)


def _orders(rules, answer):
    """The aircraft and the flight of each take-off that an answer plans."""
    for row in answer["flights"]:
        if row["status"] == "flies":
            name = row["flight"]
            owner = row["aircraft"] or (name,)
            require(rules.may_fly(owner, name), f"{owner} may fly {name}")
            copies = [copy for copy in rules.copies(name) if copy.first_out == ticks(row["departure"])]
            require(copies, f"{name} may leave at {row['departure']}")
            require(
                ticks(row["delay"]) == copies[0].first_out - copies[0].departure, "the delay is as stated"
            )
            yield owner, copies[0]
    for row in answer["ferries"]:
        require(row["aircraft"] in rules.tails, "a ferry has a named aircraft")
        wanted = [row["origin"], row["destination"]], ticks(row["departure"])
        ferries = [
            f for f in rules.ferries(rules.tails[row["aircraft"]].type) if (f.stops, f.first_out) == wanted
        ]
        require(ferries, f"the ferry {row['flight']} may fly")
        yield row["aircraft"], ferries[0]
