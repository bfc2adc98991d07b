"""Reads plain dicts into aircraft, their flights and their times. No rule about closures lives here."""

from itertools import pairwise
from math import inf
from typing import NamedTuple

MINUTE = 60_000_000


class Landings(NamedTuple):
    """A vertiport's second kind of pad. It stands in a booking where the vertiport's id would."""

    at: str

    def __str__(self):
        return f"the landing area of {self.at}"


class Leg(NamedTuple):
    fastest: int
    slowest: int
    ground: int  # at the stop it leads to
    backups: frozenset
    reach: dict  # by backup, if limited
    windows: dict  # the landing window of each vertiport whose rate is limited
    divert_time: int
    shutdowns: dict  # the (start, end) of each, by vertiport
    overdue: bool = False  # its landing


class Flight(NamedTuple):
    id: str
    departure: int
    stops: list
    legs: dict  # by the number of the stop each leads to, from 1
    max_late: int
    first_out: int  # from its origin, having waited for its aircraft
    last_out: int
    grounded: bool = False  # cancelled, unless it has departed, as if it had a closed stop
    bounds: dict | None = None  # on a live day, the earliest and latest time of each (leg, event)
    pinned: tuple = ()  # those of them that have happened, or are the aircraft's next
    ends_early: bool = False  # by a report; `stops` and `legs` are then those that it still flies
    diverted_at: int | None = None  # the time of the report, if its last leg is a diversion


class Stop(NamedTuple):
    at: str
    first_in: int
    last_in: int
    first_out: int
    last_out: int


def stops(flight):
    found = [Stop(flight.stops[0], *[flight.first_out, flight.last_out] * 2)]
    for number, leg in flight.legs.items():
        first, last = found[-1].first_out + leg.fastest, found[-1].last_out + leg.slowest
        bounds = flight.bounds or {}
        first, last = bounds.get((number, "landing"), (first, last))
        leaving = bounds.get((number + 1, "takeoff"), (first + leg.ground, last + leg.ground))
        found.append(Stop(flight.stops[number], first, last, *leaving))
    return found


class Day(list):
    """A day's flights, with its shutdowns and its fleet. It stands wherever a list of flights does."""

    def __init__(self, flights, **facts):
        super().__init__(flights)
        self.shutdowns = facts.get("shutdowns", getattr(flights, "shutdowns", []))
        self.fleet = facts.get("fleet", getattr(flights, "fleet", []))


class Begun(Day):
    """A live day, which has reports too."""

    def __init__(self, flights, now, events, allowance=5):
        super().__init__(flights)
        self.now, self.events, self.allowance = now, events, allowance


def day_of(case):
    """The `network`, `flights` and `outages` that the oracles take, from a case in plain data."""
    flights = Day(case["flights"], shutdowns=case.get("shutdowns", []), fleet=case.get("fleet", []))
    if case.get("now") is not None:
        flights = Begun(flights, case["now"], case.get("events", []), case.get("allowance", 5))
    return {"network": case["network"], "flights": flights, "outages": case.get("outages", [])}


def now_of(flights):
    return ticks(flights.now) if isinstance(flights, Begun) else 0


class Aircraft(NamedTuple):
    named: bool
    flights: list

    @property
    def stays_for_good(self):
        """Whether it keeps its pad after its last flight."""
        return self.named or self.flights[-1].ends_early


def grounding(aircraft, picked):
    """The aircraft with its flights grounded from the first whose id is in `picked`."""
    flights, grounded = [], False
    for flight in aircraft.flights:
        grounded = grounded or flight.id in picked
        flights.append(flight._replace(grounded=grounded))
    return aircraft._replace(flights=flights)


def ticks(minutes):
    return round(minutes * MINUTE)


def pads(network):
    return {v["id"]: inf if v["pads"] == "unlimited" else v["pads"] for v in network["vertiports"]}


def _rated(network):
    return [v for v in network["vertiports"] if "max_landings" in v]


def limits(network):
    """The pads of every vertiport, and the landings of those that limit them."""
    return pads(network) | {Landings(v["id"]): v["max_landings"] for v in _rated(network)}


def _span(row):
    return ticks(row["start"]), inf if row.get("end") is None else ticks(row["end"])


def out_of_use(outages):
    """One (vertiport, start, end) for each pad that an outage takes."""
    return [(row["vertiport"], *_span(row)) for row in outages for _ in range(row["pads"])]


def standing(flights, outages):
    """As `out_of_use`, with the pads of the spares."""
    flying = {row.get("aircraft") for row in flights}
    spares = [row for row in Day(flights).fleet if row["aircraft"] not in flying]
    return out_of_use(outages) + [(row["vertiport"], 0, inf) for row in spares]


def shutdowns(flights):
    """The (start, end) of each vertiport's shutdowns. Those that touch or overlap are one."""
    found = {}
    for row in sorted(Day(flights).shutdowns, key=_span):
        spans, (start, end) = found.setdefault(row["vertiport"], []), _span(row)
        if spans and start <= spans[-1][1]:
            start, end = spans[-1][0], max(end, spans.pop()[1])
        spans.append((start, end))
    return found


def divert_time(network, flights):
    """The model's E."""
    if "divert_time" in network:
        return ticks(network["divert_time"])
    legs = [leg for route in network.get("routes", []) for leg in route.get("legs") or []]
    return max(ticks(row.get("max_time") or 0) for row in [*network["links"], *legs, *flights])


def fleet(network, flights):
    """The aircraft that fly, each with the flights that it still flies and their times."""
    routes = {route["id"]: route for route in network.get("routes", [])}
    terms = {
        "windows": {v["id"]: _nearest("landing_window", v, network) for v in _rated(network)},
        "divert_time": divert_time(network, flights),
        "shutdowns": shutdowns(flights),
    }
    aircraft = {}
    for row in sorted(flights, key=lambda row: row["departure"]):
        route = routes[row["route"]] if "route" in row else {"stops": [row["origin"], row["destination"]]}
        named = bool(row.get("aircraft"))
        own = aircraft.setdefault((named, row["aircraft"] if named else row["flight"]), Aircraft(named, []))
        departure, max_late = ticks(row["departure"]), _nearest("max_late", row, network, {"max_late": 0})
        first, last = departure, departure + max_late
        if own.flights:
            end = stops(own.flights[-1])[-1]
            if end.at != route["stops"][0]:  # An earlier flight ended early, so the aircraft is elsewhere.
                continue
            first, last = max(first, end.first_out), max(last, end.last_out)
        path = _legs(network, route, row, terms)
        flight = Flight(row["flight"], departure, route["stops"], path, max_late, first, last)
        own.flights.append(_as_ended(network, flight, flights) if isinstance(flights, Begun) else flight)
    if isinstance(flights, Begun):
        return [_as_reported(own, flights) for own in aircraft.values()]
    return list(aircraft.values())


def stranded(network, flights):
    """The ids of the flights that are cancelled because their aircraft ended an earlier one elsewhere."""
    flown = {flight.id for aircraft in fleet(network, flights) for flight in aircraft.flights}
    return {row["flight"] for row in flights} - flown


def _as_ended(network, flight, day):
    """The flight up to where a report ends it, if one does."""
    for number, leg in flight.legs.items():
        own = [row for row in day.events if (row["flight"], row["leg"]) == (flight.id, number)]
        latest = {row["event"]: row for row in sorted(own, key=lambda row: row["time"])}
        divert, planned = latest.get("divert"), flight.stops[number]
        at = latest.get("landing", {}).get("vertiport") or (divert["vertiport"] if divert else planned)
        if at == planned and "hold" not in latest:
            continue
        if at != planned:
            port = next(v for v in network["vertiports"] if v["id"] == at)
            ground = _nearest("ground_time", port, network)
            leg = leg._replace(
                fastest=0, slowest=leg.divert_time, ground=ground, backups=frozenset([at]), reach={}
            )
        return flight._replace(
            stops=[*flight.stops[:number], at],
            legs={n: flight.legs[n] for n in range(1, number)} | {number: leg},
            ends_early=True,
            diverted_at=ticks(divert["time"]) if divert and at != planned else None,
        )
    return flight


def _as_reported(aircraft, day):
    now, found = ticks(day.now), []
    events = sorted(day.events, key=lambda row: row["time"])
    reports = {(row["flight"], row["leg"], row["event"]): ticks(row["time"]) for row in events}
    order = [
        (flight.id, number, kind)
        for flight in aircraft.flights
        for number in flight.legs
        for kind in ("takeoff", "divert", "landing")
        if kind != "divert" or (flight.id, number, kind) in reports  # Even undone, it implies the take-off.
    ]
    happened = max((place + 1 for place, event in enumerate(order) if event in reports), default=0)
    first = last = 0
    for flight in aircraft.flights:
        bounds, legs = {}, dict(flight.legs)
        first, last = max(first, flight.departure), max(last, flight.departure + flight.max_late)
        for number, leg in flight.legs.items():
            for kind, least, most in (
                ("takeoff", leg.fastest, leg.slowest),
                ("landing", leg.ground, leg.ground),
            ):
                event = flight.id, number, kind
                if kind == "landing" and flight.diverted_at is not None and number == len(flight.legs):
                    first, last = flight.diverted_at, flight.diverted_at + leg.divert_time
                later = [reports[other] for other in order[order.index(event) :] if other in reports]
                if event in reports:
                    first = last = reports[event]
                elif later:
                    first, last = min(first, later[0]), later[0]
                else:
                    first = max(first, now)
                    if last <= now:
                        last = now + ticks(day.allowance)
                        legs[number] = leg._replace(overdue=kind == "landing")
                bounds[number, kind] = first, last
                first, last = first + least, last + most
        pinned = tuple(event for event in bounds if (flight.id, *event) in order[: happened + 1])
        first_out, last_out = bounds[1, "takeoff"]
        found.append(
            flight._replace(legs=legs, first_out=first_out, last_out=last_out, bounds=bounds, pinned=pinned)
        )
    return aircraft._replace(flights=found)


def _nearest(key, *sources):
    return ticks(next(source[key] for source in sources if source.get(key) is not None))


def link_for(network, ends, kind):
    between = [link for link in network["links"] if (link["from"], link["to"]) == ends]
    own = [link for link in between if kind in link.get("types", [])]
    return (own or [link for link in between if not link.get("types")])[0]


def _legs(network, route, row, terms):
    found = {}
    for number, ends in enumerate(pairwise(route["stops"]), 1):
        link = link_for(network, ends, row.get("type"))
        backups = {*ends, *link.get("backups", [])}
        if not link.get("turn_back", True):
            backups.remove(link["from"])
        sources = [
            row if number == len(route["stops"]) - 1 else {},
            route["legs"][number - 1] if route.get("legs") else {},
            link,
            next(v for v in network["vertiports"] if v["id"] == link["to"]),
            network,
        ]
        times = (_nearest(key, *sources) for key in ("min_time", "max_time", "ground_time"))
        reach = {v: ticks(minutes) for v, minutes in link.get("reach", {}).items()}
        found[number] = Leg(*times, frozenset(backups), reach, **terms)
    return found
