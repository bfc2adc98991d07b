"""What each question says of shutdowns. `tests/test_properties_shutdowns.py` checks the verdicts."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest

import vertisafe
from tests.oracle import literal, outcomes
from tests.oracle.shut_days import shut_day
from tests.oracle.timetable import MINUTE, day_of, fleet, now_of, shutdowns, stops
from tests.support import load, unsafe
from vertisafe.analysis.barred import barred_flights
from vertisafe.analysis.question import ask
from vertisafe.model.facts import Shutdown
from vertisafe.rules.influence import Influence, activity

# A random reach may be shorter than its leg, and a random report may be far from its time.
pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")

NETWORK = {
    "ground_time": 2,
    "divert_time": 5,
    "vertiports": [{"id": port, "pads": 1} for port in "ABCD"],
    "links": [
        {"from": "A", "to": "B", "min_time": 8, "max_time": 10, "backups": ["C"], "turn_back": False},
        {"from": "D", "to": "C", "min_time": 8, "max_time": 10},
    ],
}
AB = {"flight": "AB", "origin": "A", "destination": "B", "departure": 20}
DC = {"flight": "DC", "origin": "D", "destination": "C", "departure": 60}


def day(*shut, flights=(AB,), network=NETWORK, **facts):
    rows = [dict(zip(("vertiport", "start", "end"), one, strict=True)) for one in shut]
    return load({"network": network, "flights": list(flights), "shutdowns": rows or None, **facts})


@pytest.mark.parametrize(
    ("shutdown", "event"),
    [
        (("B", 30, None), None),
        (("B", 29, None), "landing"),
        (("B", 0, 28), None),
        (("B", 0, 29), "landing"),
        (("A", 20, 25), None),
        (("A", 10, 20), None),
        (("A", 19, 21), "takeoff"),
    ],
)
def test_a_flight_is_barred_only_strictly_within_a_shutdown(shutdown, event):
    inputs = day(shutdown)
    result = vertisafe.verify(*inputs)
    assert [one.event for one in result.barred] == ([event] if event else [])
    assert result.barred == barred_flights(*inputs)
    for answer in result, vertisafe.plan(*inputs, close="D"), vertisafe.plan(*inputs, close="D", at=0):
        assert answer.verdict == ("infeasible" if event else "safe")
        assert answer.to_dict()["barred"] == (["AB"] if event else [])


def test_a_barred_flight_comes_with_its_shutdown():
    assert vertisafe.verify(*day(("B", 5, 9), ("B", 29, None))).to_dict()["barred_by"] == [
        {
            "flight": "AB",
            "aircraft": None,
            "leg": 1,
            "event": "landing",
            "vertiport": "B",
            "earliest": 28,
            "latest": 30,
            "shutdown": {"start": 29, "end": None},
        }
    ]


def test_a_shut_backup_is_lost_a_diversion_earlier_and_the_reason_says_so():
    inputs = day(("C", 27, 29))
    with ThreadPoolExecutor(1) as pool:
        for executor in None, pool:
            assert unsafe(vertisafe.verify(*inputs, close="B", executor=executor)) == [[22, 29]]
    before, during = (vertisafe.plan(*inputs, close="B", at=at).shortage for at in (22, 27))
    assert before.reason.endswith("from A to B, while C shuts at 27, too soon to be a backup.")
    assert during.reason.endswith("from A to B, while C is shut.")
    assert (during.to_dict()["shut"], during.ran_out) == (["C"], ("backups",))


def test_a_closure_with_an_unlimited_backup_can_fail_while_that_is_shut():
    ports = [{"id": port, "pads": "unlimited"} for port in "ABCD"]
    inputs = day(("C", 27, 29), network=NETWORK | {"vertiports": ports})
    assert unsafe(vertisafe.verify(*inputs, close="B")) == [[22, 29]]


def test_in_the_best_case_a_flight_holds_where_it_cannot_turn_back_to():
    links = [
        {"from": "A", "to": "B", "min_time": 2, "max_time": 6},
        {"from": "B", "to": "C", "min_time": 9, "max_time": 9},
    ]
    network = NETWORK | {"links": links, "routes": [{"id": "R", "stops": list("ABC")}]}
    inputs = day(("B", 8, 30), flights=[{"flight": "F", "route": "R", "departure": 0}], network=network)
    assert unsafe(vertisafe.verify(*inputs, close="C", case="best")) == [[8, 13]]


def test_a_holding_flight_that_diverts_to_its_own_stop_counts_once_however_late():
    events = [{"flight": "AB", "leg": 1, "event": event, "time": 20} for event in ("takeoff", "hold")]
    outages = [{"vertiport": "B", "start": 500, "end": 600, "pads": 1}]
    network, schedule = day(("C", 0, None), events=events, now=21, outages=outages)
    assert vertisafe.verify(network.with_pads({"B": 2}), schedule, close={"B": 2}).safe


def test_a_spare_is_named_in_a_shortage():
    inputs = day(fleet=[{"aircraft": "N9", "vertiport": "C"}])
    assert ("N9", "N9", "C", "spare", None) in vertisafe.plan(*inputs, close="B", at=25).shortage.table()


def test_a_diverted_flight_without_an_aircraft_keeps_its_pad():
    events = [{"flight": "AB", "leg": 1, "event": "divert", "time": 24, "vertiport": "C"}]
    (overload,) = vertisafe.verify(*day(flights=[AB, DC], events=events, now=25)).overloads
    assert (overload.vertiport, overload.start, overload.flights) == ("C", 68, ("AB", "DC"))
    assert unsafe(vertisafe.verify(*day(events=events, now=25), close="C")) == [[25, 29]]


@pytest.mark.parametrize(
    ("facts", "words"),
    [
        ({"shutdowns": [{"vertiport": "D", "start": 1}]}, "no shutdowns"),
        ({"fleet": [{"aircraft": "N9", "vertiport": "C"}]}, "spares"),
    ],
)
def test_the_published_rules_refuse_them(facts, words):
    with pytest.raises(vertisafe.InputError, match=words):
        vertisafe.verify(*day(**facts), rules="published")


@pytest.mark.parametrize(
    ("close", "verdict", "still_barred"),
    [("B", "infeasible", ["DC"]), ("D", "infeasible", ["AB"]), ("B+D", "safe", [])],
)
def test_orders_are_safe_only_if_they_stop_every_barred_flight(close, verdict, still_barred):
    events = [{"flight": "AB", "leg": 1, "event": "takeoff", "time": 20}]
    network, schedule = day(("B", 25, None), ("D", 26, None), flights=[AB, DC], events=events, now=29)
    inputs = network.with_pads({"C": 2}), schedule
    plan = vertisafe.plan(*inputs, close=close, at=29, recover=True).to_dict()
    assert (plan["verdict"], plan["barred"], plan["still_barred"]) == (verdict, ["AB", "DC"], still_barred)
    assert [one["alternate"] for one in plan["diversions"]] == (["C"] if "B" in close else [])


def test_orders_that_may_come_after_a_barred_landing_are_not_safe():
    inputs = day(("B", 25, None))
    verdicts = [vertisafe.plan(*inputs, close="B", at=at, recover=True).verdict for at in (10, 27, 28, 40)]
    assert verdicts == ["safe", "safe", "infeasible", "infeasible"]


def test_orders_at_the_start_of_the_day_do_not_stop_a_flight_that_leaves_then():
    network, schedule = day(flights=[AB | {"departure": 0}])
    schedule = replace(schedule, shutdowns=(Shutdown("A", -MINUTE),))
    assert vertisafe.plan(network, schedule, close="A", at=0, recover=True).verdict == "infeasible"


def flown(aircraft, close, t, grounded, slow):
    """The (flight, vertiport, time) of each take-off and landing, with all at their earliest or latest."""
    for flight in aircraft.flights:
        for leg, (start, end) in enumerate(pairwise(stops(flight))):
            leaves, lands = (start.last_out, end.last_in) if slow else (start.first_out, end.first_in)
            ahead = flight.stops[leg + 1 :] if leg else flight.stops
            if t < leaves and (flight.id in grounded or not close.keys().isdisjoint(ahead)):
                return
            yield flight.id, start.at, leaves
            if t < lands and end.at in close:
                return
            yield flight.id, end.at, lands


def check_still_barred(seed):
    """Returns how many barred flights the orders stop, and how many use a shut vertiport when flown."""
    (case, asked), rng = shut_day(seed), Random(seed)
    port, start = rng.choice(sorted(asked["close"])), rng.randint(0, 12)
    other = rng.choice(case["network"]["vertiports"])["id"]
    case["shutdowns"] = [{"vertiport": at, "start": start, "end": None} for at in (port, other)]
    flights, inputs, stopped, used = day_of(case)["flights"], load(case), 0, 0
    for t in (now_of(flights) + wait * MINUTE for wait in (0, 2, 6)):
        plan = vertisafe.plan(*inputs, **asked, at=t / MINUTE, recover=True)
        using = {
            flight
            for aircraft in fleet(case["network"], flights)
            for slow in (False, True)
            for flight, at, time in flown(aircraft, asked["close"], t, plan.grounded, slow)
            if any(max(since, now_of(flights)) < time < end for since, end in shutdowns(flights).get(at, ()))
        }
        assert using <= {one.flight for one in plan.still_barred}, (seed, t)
        assert not (using and plan.safe), (seed, t)
        stopped, used = stopped + len(plan.barred) - len(plan.still_barred), used + len(using)
    return stopped, used


def test_every_flight_that_uses_a_shut_vertiport_under_the_orders_is_still_barred():
    stopped, used = map(sum, zip(*map(check_still_barred, range(30)), strict=True))
    assert min(stopped, used) >= 20


def test_the_tolerance_ends_where_a_flight_becomes_barred():
    tolerance = vertisafe.verify(*day(("B", 100.25, None)), tolerance=True).tolerance
    assert (tolerance.feasible.max_late, tolerance.feasible.to_dict()["barred"]) == (70.25, ["AB"])
    assert "B is shut from 100.25" in tolerance.feasible.reason
    assert vertisafe.verify(*day(("C", 100.25, None)), tolerance=True).tolerance.safe.max_late == 65.25


def check_alternates(seed):
    """Returns how many parts of legs have a shut backup."""
    case, _ = shut_day(seed)
    flights = {one.id: one for own in fleet(case["network"], day_of(case)["flights"]) for one in own.flights}
    ports = case["network"]["vertiports"]
    usable = {port["id"] for port in ports if port["pads"] != 0 and port.get("max_landings") != 0}
    legs = vertisafe.alternates(*load(case)).legs
    for found in legs:
        leg, takeoff = flights[found.flight].legs[found.leg], stops(flights[found.flight])[found.leg - 1]
        counts = {
            t: sum(
                outcomes.in_reach(leg, port, takeoff.first_out, t) and not outcomes.shut(leg, port, t)
                for port in (leg.backups & usable) - {found.destination}
            )
            for t in range(found.start, found.end, MINUTE // 4)
        }
        assert {t: found.places_at(t) - found.destination_counts for t in counts} == counts, seed
        if counts:
            assert found.fewest_places == min(counts.values()) + found.destination_counts, seed
            assert found.only_destination_from == next((t for t in counts if not counts[t]), None), seed
    return sum(len(found.shut) for found in legs)


def test_alternates_equal_the_literal_models_backups():
    assert sum(map(check_alternates, range(30))) >= 10


def test_alternates_list_when_a_backup_is_shut():
    table = vertisafe.alternates(*day(("C", 27, 29))).to_columns()
    assert (table["alternate"], table["shut"], table["fewest_places"]) == (["C"], ["22 to 29"], [1])
    (leg,) = vertisafe.alternates(*day(("C", 0, None), ("B", 29, None))).legs
    assert (leg.alternates, leg.fewest_places) == ((), 0)


@pytest.mark.parametrize("port", "ABC")
def test_departures_that_count_as_alike_are_judged_alike(port):
    question = ask(*day((port, 100, 140), flights=[DC | {"departure": 0}]), horizon=2)
    quiet = activity(question.schedule, question.timeline.itinerary, 0)
    influence, rows = (
        Influence(question.network, question.options),
        [{"vertiport": port, "start": 100, "end": 140}],
    )

    def passes(departure):
        flights = day_of({"network": NETWORK, "flights": [AB | {"departure": departure}], "shutdowns": rows})
        return not literal.barred(NETWORK, flights["flights"]) and not literal.unsafe_times(
            **flights, close={"B": 0}, horizon=2
        )

    judged = {departure: passes(departure) for departure in range(20, 170)}
    assert len(set(judged.values())) == 2
    for departure in judged:
        last = influence.alike_until(departure * MINUTE, 12 * MINUTE, quiet) // MINUTE
        assert {judged[later] for later in judged if departure <= later <= last} == {judged[departure]}
