"""Bookings check only within the bounds of `rules/influence.py`. A full verification knows no such bounds."""

import random
from itertools import permutations

import pytest

import vertisafe

pytestmark = pytest.mark.filterwarnings("ignore:.*so the flight has no aircraft")

KINDS = {
    "long landing window": {"rates": True},
    "long landing window, horizon": {"rates": True, "horizon": 2},
    "long landing window, live, horizon": {"rates": True, "live": True, "horizon": 2},
    "horizon": {"horizon": 14},
    "live, horizon": {"live": True, "horizon": 14},
    "no horizon": {},
    "best case": {"rates": True, "case": "best"},
    "recovery": {"rates": True, "recover": True},
    "recovery, live": {"live": True, "recover": True, "horizon": 14},
    "recovery at one time": {"recover": True, "at": 8},
    "one time, horizon": {"at": 8, "horizon": 14},
    "named, horizon": {"named": True, "horizon": 14},
    "named, live, landing window": {"named": True, "live": True, "rates": True},
    "named, recovery": {"named": True, "recover": True},
}
UNNAMED = [kind for kind in KINDS if "named" not in KINDS[kind]]
LAST_TRIED = 70
"""Flights are booked up to minute 24, so this is well past every horizon and landing window."""


class RandomDay:
    """Flights of at most 3 minutes among tight vertiports, where a landing window is 9 minutes or more."""

    def __init__(self, kind, seed):
        self.rng = rng = random.Random(f"{kind} {seed}")
        self.options = dict(KINDS[kind])
        rates, live, self.named = (self.options.pop(key, False) for key in ("rates", "live", "named"))
        ports = [{"id": port, "pads": rng.choice([1, 1, 2]) + self.named} for port in "ABC"]
        links = [
            {
                "from": origin,
                "to": destination,
                "min_time": rng.choice([1, 2]),
                "max_time": rng.choice([2, 3]),
                "backups": [backup],
                "turn_back": rng.random() < 0.3,
            }
            for origin, destination, backup in permutations("ABC")
        ]
        network = {"vertiports": ports, "links": links, "ground_time": rng.choice([1, 2])}
        if rates:
            network |= {"landing_window": rng.choice([9, 13]), "divert_time": rng.choice([1, 8])}
            for port in ports:
                port |= {"max_landings": rng.choice([1, 2]), "pads": port["pads"] + rng.choice([0, 2])}
        self.network, self.flights = vertisafe.load_network(network), []
        self.options["close"] = rng.choice("ABC")
        self.beside = {"now": 3} if live else {}
        if rng.random() < 0.3:
            start = rng.choice([4, 20])
            outage = {"vertiport": rng.choice("ABC"), "start": start, "end": start + 25, "pads": 1}
            self.beside["outages"] = [outage]

    def request(self):
        origin, destination = self.rng.sample("ABC", 2)
        flight = {"origin": origin, "destination": destination, "departure": self.rng.randint(4, 24)}
        if self.named and self.rng.random() < 0.6:
            flight["aircraft"] = self.rng.choice("XY")
        return flight

    def schedule(self, *more):
        rows = [row | {"flight": f"F{number}"} for number, row in enumerate([*self.flights, *more])]
        return vertisafe.load_schedule(rows, self.network, time_format="minutes", **self.beside)

    def is_safe_with(self, flight, **changes):
        try:
            return vertisafe.verify(self.network, self.schedule(flight | changes), **self.options).safe
        except vertisafe.InputError:
            assert "aircraft" in flight
            return False

    def first_safe(self, flight, last=LAST_TRIED, step=1):
        times = range(flight["departure"], last + 1, step)
        return next((time for time in times if self.is_safe_with(flight, departure=time)), None)

    def bookings(self):
        """Starts with one flight, so that the schedule has the outages and now."""
        while not self.flights:
            flight = self.request()
            if self.is_safe_with(flight):
                self.flights.append(flight)
        return vertisafe.Bookings(self.network, self.schedule(), **self.options)

    def moves_an_aircraft(self, flight):
        """On a live day an aircraft is where its first flight starts, which `verify` cannot know."""
        own = [other for other in self.flights if other.get("aircraft") == flight.get("aircraft", "none")]
        return "now" in self.beside and own and flight["departure"] < min(one["departure"] for one in own)


def way(flight):
    return flight["origin"], flight["destination"]


def check_can_add(kind, seed):
    day, answers = RandomDay(kind, seed), set()
    bookings = day.bookings()
    for number in range(14):
        flight = day.request()
        if day.moves_an_aircraft(flight):
            continue
        safe = day.is_safe_with(flight)
        assert bookings.can_add(way(flight), flight["departure"], aircraft=flight.get("aircraft")) == safe
        answers.add(safe)
        if safe:
            bookings.add(f"N{number}", way(flight), flight["departure"], aircraft=flight.get("aircraft"))
            day.flights.append(flight)
    return answers


def check_earliest_departure(kind, seed):
    day, waits = RandomDay(kind, seed), []
    bookings = day.bookings()
    for number in range(6):
        flight, step = day.request(), day.rng.choice([1, 3, 3])
        if day.moves_an_aircraft(flight):
            continue
        aircraft = flight.get("aircraft")
        found = bookings.earliest_departure(way(flight), flight["departure"], step=step, aircraft=aircraft)
        last = LAST_TRIED if found is None else int(found)
        assert found == day.first_safe(flight, last, step)
        waits.append(found != flight["departure"])
        if found is not None and found <= 24:
            bookings.add(f"N{number}", way(flight), found, aircraft=aircraft)
            day.flights.append(flight | {"departure": int(found)})
    return sum(waits)


def check_schedule(kind, seed):
    """Requests with no deadline are served as they are ready, so each meets just those before it."""
    day = RandomDay(kind, seed)
    requests = sorted((day.request() for _ in range(5)), key=lambda flight: flight["departure"])
    rows = [
        {"flight": f"R{number}", "origin": one["origin"], "destination": one["destination"]}
        | {"ready": one["departure"]}
        for number, one in enumerate(requests)
    ]
    demand = vertisafe.load_demand(rows, day.network, time_format="minutes", **day.beside)
    departures = vertisafe.schedule_demand(day.network, demand, step=2, **day.options).to_dict()["departures"]
    keeps_pads_open = "horizon" not in day.options and "recover" not in day.options
    unserved = []
    for number, flight in enumerate(requests):
        if f"R{number}" not in departures:
            unserved.append(flight)
            continue
        departure = int(departures[f"R{number}"])
        assert keeps_pads_open or day.first_safe(flight, departure, 2) == departure
        day.flights.append(flight | {"departure": departure})
    last = LAST_TRIED + int(max(departures.values(), default=0))
    assert all(day.first_safe(flight, last, 2) is None for flight in unserved)
    return len(departures)


@pytest.mark.parametrize("kind", KINDS)
def test_can_add_is_what_a_full_verification_says(kind):
    assert set().union(*(check_can_add(kind, seed) for seed in range(5))) == {True, False}


@pytest.mark.parametrize("kind", KINDS)
def test_earliest_departure_is_the_first_of_all_that_are_safe(kind):
    assert sum(check_earliest_departure(kind, seed) for seed in range(3))


@pytest.mark.parametrize("kind", UNNAMED)
def test_schedule_misses_no_safe_departure(kind):
    assert sum(check_schedule(kind, seed) for seed in range(2))


@pytest.mark.parametrize("now", [None, 0])
def test_a_landing_leaves_a_turn_for_a_diversion_long_before_it(now):
    ports = [{"id": "A", "pads": 9}, {"id": "B", "pads": 9, "max_landings": 1}, {"id": "C", "pads": 9}]
    leg = {"from": "A", "min_time": 1, "max_time": 1}
    links = [leg | {"to": "B"}, leg | {"to": "C", "backups": ["B"], "turn_back": False}]
    network = vertisafe.load_network(
        {"vertiports": ports, "links": links, "ground_time": 1, "landing_window": 9, "divert_time": 20}
    )
    rows = [{"origin": "A", "destination": "C", "departure": 10}]
    bookings = vertisafe.Bookings(network, vertisafe.load_schedule(rows, network, now=now), horizon=2)
    # It may divert until 11, and then books a landing until 11 + 20 + 9.
    assert [time for time in range(10, 45) if bookings.can_add(("A", "B"), time)] == list(range(39, 45))


def network_with_one_pad_at_b():
    """A flight from A to C has B as its only backup, for up to 40 minutes."""
    links = [{"from": a, "to": b, "min_time": 10, "max_time": 10} for a, b in ("AB", "BA", "CA")]
    links.append(
        {"from": "A", "to": "C", "min_time": 30, "max_time": 40, "backups": ["B"], "turn_back": False}
    )
    ports = [{"id": "A", "pads": 9}, {"id": "B", "pads": 1}, {"id": "C", "pads": 9}]
    return vertisafe.load_network({"ground_time": 10, "vertiports": ports, "links": links})


def live_bookings(*flights, now, events=None, outages=None, **options):
    network, columns = (
        network_with_one_pad_at_b(),
        ("flight", "origin", "destination", "departure", "aircraft"),
    )
    rows = [dict(zip(columns, flight, strict=False)) for flight in flights]
    schedule = vertisafe.load_schedule(
        rows, network, time_format="minutes", now=now, events=events, outages=outages
    )
    return vertisafe.Bookings(network, schedule, **options)


def test_the_search_gives_up_only_when_asked_to():
    bookings = live_bookings(("1", "A", "C", 480), now=400)
    assert bookings.earliest_departure(("A", "C"), 480) == 520
    assert bookings.earliest_departure(("A", "C"), 480, max_checks=20) is None


def test_a_long_lull_is_not_searched_minute_by_minute():
    year = 365 * 24 * 60
    bookings = live_bookings(("1", "A", "B", year), now=400, close="C")
    assert bookings.earliest_departure(("A", "C"), 480, max_checks=100) == year + 20


def test_a_flight_can_leave_during_a_lull_to_land_after_it():
    outages = [{"vertiport": "B", "start": 0, "end": 500, "pads": 1}]
    bookings = live_bookings(("1", "C", "A", 50), now=40, outages=outages, close="C")
    assert bookings.earliest_departure(("A", "B"), 100) == 490


def test_an_aircraft_that_flew_early_can_leave_again_after_that_flight_was_planned():
    events = [
        {"flight": "1", "event": event, "time": time} for event, time in (("takeoff", 10), ("landing", 20))
    ]
    bookings = live_bookings(("1", "C", "A", 90, "X"), now=40, events=events)
    first = next(time for time in range(45, 100) if bookings.can_add(("A", "B"), time, aircraft="X"))
    assert bookings.earliest_departure(("A", "B"), 45, aircraft="X") == first == 90


def test_a_flight_that_would_be_overdue_now_lands_in_time_by_leaving_later():
    bookings = live_bookings(("1", "C", "A", 90), now=40)
    assert bookings.earliest_departure(("A", "B"), 40, arrive_by=52) == 41


def test_repair_looks_as_far_as_a_queue_for_landings_needs():
    ports = [{"id": "A", "pads": 9}, {"id": "B", "pads": 9, "max_landings": 1}]
    links = [{"from": "A", "to": "B", "min_time": 5, "max_time": 5}]
    network = vertisafe.load_network(
        {"vertiports": ports, "links": links, "ground_time": 1, "landing_window": 60, "divert_time": 1}
    )
    rows = [
        {"flight": f"F{number}", "origin": "A", "destination": "B", "departure": 0} for number in range(4)
    ]
    found = vertisafe.repair(network, vertisafe.load_schedule(rows, network), step=10)
    assert (found.status, found.total_delay) == ("proven", 60 + 120 + 180)
