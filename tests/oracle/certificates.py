"""What a certificate claims, judged by the literal model at each closure time where anything can change."""

from itertools import pairwise
from math import inf

from tests.oracle import literal
from tests.oracle.outcomes import outcomes
from tests.oracle.timetable import MINUTE, day_of, fleet, grounding, limits, now_of, standing


def covers(span, t):
    return span["start"] <= t < (inf if span["end"] is None else span["end"])


class Judge:
    """Judges the `closures` of certificates of one day, as `day_of` gives it. Times are ticks."""

    def __init__(self, day, horizon=None):
        network, flights = day["network"], day["flights"]
        self.feasible = literal.feasible(**day)
        self.horizon, self.now, self.limit = horizon, now_of(flights), limits(network)
        self.aircraft, self.taken = fleet(network, flights), standing(flights, day["outages"])
        self.flights = {flight.id: flight for own in self.aircraft for flight in own.flights}
        self.times = literal.turning_points(self.aircraft, self.taken, horizon, self.now)
        self._known = {}  # Damage leaves most times' orders as they were.

    def accepts(self, closures):
        return self.feasible and not any(self.failures(closure) for closure in closures)

    def failures(self, closure):
        """The claimed spans in which the orders do not fit. Nothing changes within one."""
        ends = {span[end] for span in closure["orders"] + closure["unclaimed"] for end in ("start", "end")}
        times = sorted({*self.times, *(t for t in ends if t is not None and t > self.now)})
        return [
            {"start": t, "end": end}
            for t, end in pairwise([*times, None])
            if not any(covers(span, t) for span in closure["unclaimed"])
            and not self.fits(closure["closed"], t, [o for o in closure["orders"] if covers(o, t)])
        ]

    def fits(self, close, t, orders):
        """Whether the orders in force at `t` fit in the worst case."""
        grounded = frozenset(
            order["flight"]
            for order in orders
            if order["action"] == "ground" and self._may_not_have_left(order["flight"], t)
        )
        sent = frozenset((o["flight"], o["leg"], o["alternate"]) for o in orders if o["action"] == "divert")
        key = tuple(close.items()), t, grounded, sent
        if key not in self._known:
            self._known[key] = self._fits(close, t, grounded, sent)
        return self._known[key]

    def _may_not_have_left(self, flight, t):
        return flight in self.flights and t < self.flights[flight].last_out

    def _fits(self, close, t, grounded, sent):
        aircraft, alternates = [grounding(own, grounded) for own in self.aircraft], {}
        for own in aircraft:
            for one in (o.diversion for o in outcomes(own, close, t, "standard") if o.diversion):
                named = [port for flight, leg, port in sent if (flight, leg) == (one.flight, one.leg)]
                if len(named) != 1 or named[0] not in one.backups:
                    return False
                alternates[one.flight, one.leg] = named[0]
        terms = "worst", "standard", self.horizon, alternates
        return literal.safe(self.limit, aircraft, self.taken, close, t, *terms)


def judge_of(certificate):
    """The judge of the day that a certificate tells."""
    return Judge(day_of(_case(certificate)), _minutes(certificate["horizon"]))


def _minutes(time):
    return None if time is None else time / MINUTE


def _in_minutes(row, *keys):
    return row | {key: _minutes(row[key]) for key in keys}


def _given(row):
    return {key: value for key, value in row.items() if value is not None}


def _case(told):
    flights, spares = _not_cancelled(told)
    return {
        "network": _network(told),
        "flights": [
            _in_minutes(row, "departure", "max_late") | {"flight": row["id"], "route": row["id"]}
            for row in flights
        ],
        "fleet": spares,
        "outages": [_in_minutes(row, "start", "end") for row in told["outages"]],
        "shutdowns": [_in_minutes(row, "start", "end") for row in told["shutdowns"]],
        "events": [_in_minutes(row, "time") for row in told["reports"]],
        "now": _minutes(told["now"]),
        "allowance": _minutes(told["allowance"]),
    }


def _network(told):
    """Each flight gets a route of its own, which carries its times."""
    vertiports = [
        _given(_in_minutes(row, "ground_time", "landing_window"))
        | ({"pads": "unlimited"} if row["pads"] is None else {})
        for row in told["vertiports"]
    ]
    links = [
        _in_minutes(row, "max_time")
        | {"from": row["origin"], "to": row["destination"]}
        | {"types": [] if row["type"] is None else [row["type"]]}
        | {"reach": {port: _minutes(reach) for port, reach in row["reach"].items()}}
        for row in told["links"]
    ]
    routes = [
        {
            "id": row["id"],
            "stops": [row["origin"], *(leg["destination"] for leg in row["legs"])],
            "legs": [_in_minutes(leg, "min_time", "max_time", "ground_time") for leg in row["legs"]],
        }
        for row in told["flights"]
    ]
    routes.append({"id": None, "legs": [{"max_time": _minutes(told["longest_route_leg"])}]})
    divert_time = _given({"divert_time": _minutes(told["divert_time"])})
    return {"vertiports": vertiports, "links": links, "routes": routes} | divert_time


def _not_cancelled(told):
    """The flights from each aircraft's first one that flies, and the aircraft that are left with none."""
    standing_at, started, flights = {row["aircraft"]: row["vertiport"] for row in told["fleet"]}, set(), []
    for row in sorted(told["flights"], key=lambda row: row["departure"]):
        name = row["aircraft"]
        at_hand = (
            name is None or name in started or standing_at.setdefault(name, row["origin"]) == row["origin"]
        )
        if at_hand and not row["cancelled"]:
            started.add(name)
            flights.append(row)
    return flights, [{"aircraft": name, "vertiport": at} for name, at in standing_at.items()]
