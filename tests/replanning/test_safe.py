"""Replans that must be safe against a further closure, against the literal model."""

from collections import Counter
from itertools import product
from math import inf

import numpy as np
import pytest

import vertisafe
from tests.oracle import recovery
from tests.oracle.timetable import MINUTE, day_of, fleet, stops
from tests.oracle.troubled_days import troubled_day
from tests.replanning.judging import as_asked, as_case, changes_nothing, check_answer, orders, replan
from tests.support import ROOT, load
from vertisafe.replanning.arcs import MISSING, list_arcs
from vertisafe.replanning.limits import Limits
from vertisafe.replanning.new_day import new_day
from vertisafe.replanning.tails import assign_tails, orders_of

pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")


def literally_safe(case, schedule):
    """With recovery, apart from the alternate of a diverting flight until its latest landing."""
    new = as_case(case, schedule)
    rows = [row for row in new["flights"] if row["status"] != "cancelled"]
    network = ({} if rows else {"divert_time": 0}) | new["network"]
    day, excused = day_of(new | {"flights": rows, "network": network}), Counter()
    diverting = {event["flight"] for event in new["events"] if event["event"] == "divert"}
    for aircraft in fleet(day["network"], day["flights"]):
        for flight in aircraft.flights:
            if flight.id in diverting:
                end = stops(flight)[-1]
                excused[end.at] = max(excused[end.at], end.last_in / MINUTE)
    for port in network["vertiports"]:
        _, unsafe = recovery.kinds_of_time(recovery.fewest_over_the_day(**day, close={port["id"]: 0}))
        if any(end > excused[port["id"]] for _, end in unsafe):
            return False
    return True


def every_new_day(result):
    """Of a replan without swaps or ferries."""
    arcs = list_arcs(result._situation)
    table, chains = arcs.table, Limits(arcs).chains(strict=True)
    groups = [np.flatnonzero(table["group"] == group) for group in range(table["group"].max(initial=-1) + 1)]
    for chosen in product(*groups):
        taken = np.where(table["kind"] == MISSING, table["most"], 0)
        taken[list(chosen)] = 1
        if chains.fit(taken):
            yield new_day(arcs.situation, orders_of(arcs, taken, assign_tails(arcs, taken)))


def check(case):
    day, plain, result = as_asked(case), replan(case), replan(case, safe=True)
    assert orders(result.cheapest) == orders(plain)
    if not plain:
        assert (result.verdict, result.reason) == (plain.verdict, plain.reason)
        return "no replan"
    assert plain.safe == literally_safe(day, plain.schedule)
    if plain.safe:
        assert orders(result) == orders(plain)
        return "safe anyway"
    if not result:
        assert "closes at" in result.reason
        assert (result.schedule, result.cost, result.safe, result.flights) == (None, None, False, ())
        return result.verdict
    check_answer(day, result)
    assert result.safe
    assert literally_safe(day, result.schedule)
    assert result.bound == plain.bound <= plain.cost <= result.cost
    return "mended"


def test_random_days_are_safe_in_the_literal_model():
    kinds = Counter(check(troubled_day(seed)) for seed in (0, 1, 9, 12, 16, 23, 28, 30, 33, 35))
    assert kinds["mended"] >= 5


def test_none_is_said_only_if_no_day_is_safe():
    proven = 0
    for seed in 9, 34, 43, 45, 61, 67, 81, 82:
        case = troubled_day(seed)
        result = replan(case, safe=True, swaps=False, ferries=False)
        if result.verdict == "none" and result.cheapest:
            proven += 1
            assert not any(literally_safe(as_asked(case), day) for day in every_new_day(result)), seed
    assert proven >= 4


def shuttle(**more):
    """If B closes, the flight cannot turn back, and its one backup is C."""
    link = {"from": "A", "to": "B", "min_time": 10, "max_time": 10, "backups": ["C"], "turn_back": False}
    network = {"ground_time": 5, "vertiports": [{"id": v, "pads": 1} for v in "ABC"], "links": [link]}
    flight = {"flight": "F1", "origin": "A", "destination": "B", "departure": 20, "aircraft": "N1"}
    return {"network": network, "flights": [flight]} | more


def left(now, **more):
    return shuttle(now=now, events=[{"flight": "F1", "leg": 1, "event": "takeoff", "time": 20}], **more)


def test_a_feasible_but_unsafe_day_is_mended_and_then_left_alone():
    case = shuttle(outages=[{"vertiport": "C", "start": 0, "end": 32, "pads": 1}])
    result = replan(case, safe=True)
    assert changes_nothing(result.cheapest)
    assert not result.cheapest.safe
    assert (result.flights[0].departure, result.cost, result.bound, result.optimal) == (35, 15, 0, False)
    assert result.to_dict()["cheapest_cost"] == 0
    assert changes_nothing(vertisafe.replan(load(case)[0], result.schedule, safe=True))


def test_a_flight_waits_until_its_only_backup_reopens():
    result = replan(shuttle(shutdowns=[{"vertiport": "C", "start": 35, "end": 120}]), safe=True)
    assert result.flights[0].departure == 120


def test_a_flight_in_the_air_with_no_backup_proves_that_there_is_none():
    result = replan(left(22, shutdowns=[{"vertiport": "C", "start": 35, "end": 120}]), safe=True)
    assert (result.verdict, result.cheapest.cost) == ("none", 0)
    assert "If B closes at 25, F1/N1 would have no open backup" in result.reason


def test_so_does_a_backup_that_is_full_now():
    result = replan(left(22, fleet=[{"aircraft": "S1", "vertiport": "C"}]), safe=True)
    assert result.verdict == "none"
    assert "If B closes at 22, C is 1 pad short" in result.reason
    assert "S1 and N1" in result.reason


def test_a_backup_that_is_full_only_later_can_be_cleared():
    case = left(22, fleet=[{"aircraft": "S1", "vertiport": "C"}])
    case["outages"] = [{"vertiport": "C", "start": 40, "end": 50, "pads": 1}]
    case["network"]["vertiports"][2]["pads"] = 2
    stuck = replan(case, safe=True)
    assert stuck.verdict == "undecided"
    assert "If B closes at 22, C is 1 pad short at 40" in stuck.reason

    case["network"]["vertiports"].append({"id": "D", "pads": "unlimited"})
    way_out = {"from": "C", "to": "D", "min_time": 3, "max_time": 3, "backups": ["A"]}
    case["network"]["links"].append(way_out)
    assert replan(case, safe=True).ferries[0].stops == ("C", "D")


def test_an_alternate_is_excused_until_the_landing_and_no_longer():
    case = left(22, shutdowns=[{"vertiport": "B", "start": 22, "end": 60}])
    result = replan(case, safe=True)
    assert result.safe
    assert [(one.name, one.unsafe) for one in result.further.closures if not one] == [("C", [(22, 32)])]

    case["network"]["vertiports"].append({"id": "D", "pads": 1})
    link = {"from": "D", "to": "C", "min_time": 3, "max_time": 3, "turn_back": False}
    case["network"]["links"].append(link)
    case["network"]["vertiports"][2]["pads"] = 2
    for departure, is_safe in (29, True), (30, False):
        flight = {"flight": "F2", "origin": "D", "destination": "C", "departure": departure}
        assert replan(case | {"flights": [*case["flights"], flight]}).safe == is_safe


def test_the_time_limit_holds_for_the_check_and_the_search():
    case = shuttle(outages=[{"vertiport": "C", "start": 0, "end": 32, "pads": 1}])
    result = replan(case, safe=True, time_limit=0)
    assert result.verdict == "undecided"
    assert "within the time limit" in result.reason
    assert replan(case, time_limit=0)._further_seconds == 0
    assert replan(case, time_limit=None)._further_seconds == inf


def test_safety_adds_little_on_the_example_day():
    network, schedule = vertisafe.load_day(ROOT / "examples" / "tomorrow.xlsx")[:2]
    result = vertisafe.replan(network, schedule, close="JFK", at="08:00", until="10:00", safe=True)
    assert not result.cheapest.safe
    assert vertisafe.verify(network, result.schedule, recover=True)
    assert result.cost <= 1.05 * result.cheapest.cost
