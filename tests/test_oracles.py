"""The oracles are checked too: against known answers, and against each other."""

from collections import Counter
from math import inf
from random import Random

import pytest

from tests.oracle import flying, literal, recovery
from tests.oracle.random_cases import random_case, random_closure
from tests.oracle.timetable import day_of, fleet, stops, ticks
from tests.support import cases, named_case

SAMPLE = [case for case in cases("named") if len(case["flights"]) < 10]
SAMPLE += cases("single")[::20] + cases("operations")[::12] + cases("days")[::12]


@pytest.mark.parametrize("case", SAMPLE, ids=lambda case: case["name"])
def test_the_literal_model_gives_the_known_answers(case):
    day = {key: case[key] for key in ("network", "flights", "outages") if key in case}
    assert not literal.overloaded(**day)
    for query in case["queries"]:
        asked = {key: query[key] for key in ("close", "case", "rules", "horizon")}
        assert literal.unsafe_times(**day, **asked) == query["unsafe"], asked


@pytest.mark.parametrize("case", cases("shutdowns"), ids=lambda case: case["name"])
def test_the_literal_model_gives_the_known_answers_with_shutdowns(case):
    day = day_of(case)
    assert literal.barred(day["network"], day["flights"]) == set(case["barred"])
    assert case["barred"] or not literal.overloaded(**day)
    for query in case["queries"]:
        asked = {key: query[key] for key in ("close", "horizon")}
        if query.get("recover"):
            _, found = recovery.kinds_of_time(recovery.fewest_over_the_day(**day, **asked))
        else:
            found = literal.unsafe_times(**day, **asked, case=query["case"])
        assert found == query["unsafe"], query
    for plan in case["plans"]:
        fewest = recovery.fewest_grounded(**day, close=plan["close"], t=plan["at"])
        assert fewest == (inf if plan["grounded"] is None else plan["grounded"]), plan


def two_flights_into_b(second_departs=0):
    network = {
        "ground_time": 1,
        "vertiports": [
            {"id": v, "pads": pads} for v, pads in {"A": 0, "B": 2, "X": 1, "Y": 1, "Z": 9}.items()
        ],
        "links": [{"from": "A", "to": "B", "min_time": 2, "max_time": 4, "backups": ["X", "Y"]}],
    }
    departures = {"F1": 0, "F2": second_departs}
    return network, [
        {"flight": f, "origin": "A", "destination": "B", "departure": t} for f, t in departures.items()
    ]


@pytest.mark.parametrize(("second_departs", "expected"), [(2, ["B"]), (3, [])])
def test_windows_overload_only_if_they_overlap(second_departs, expected):
    network, flights = two_flights_into_b(second_departs)
    network["vertiports"][1]["pads"] = 1
    assert literal.overloaded(network, flights) == expected


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ("Y", []),
        ("X", ["2 on 1 pads at X at 1"]),
        ("A", ["1 on 0 pads at A at 1"]),
        ("B", ["F2 cannot divert to B on leg 1"]),
        ("Z", ["F2 cannot divert to Z on leg 1"]),
        (None, ["F2 cannot divert to None on leg 1"]),
    ],
)
def test_a_wrong_plan_is_caught(second, expected):
    question = *two_flights_into_b(), {"B": 0}, 1, {("F1", 1): "X", ("F2", 1): second}
    assert flying.overflows(*question) == expected
    assert literal.plan_fits(*question) == (not expected)


def test_flying_finds_the_overflow_that_the_published_rules_miss():
    case = named_case("passed-the-closed-port")
    question = case["network"], case["flights"], {"C": 0}, 3
    alternates = {leg: backups[-1] for leg, backups in literal.diversions(*question).items()}
    assert literal.plan_fits(*question, alternates, rules="published")
    assert flying.overflows(*question, alternates)


def test_real_days_have_aircraft_that_may_be_on_any_of_three_flights():
    days = [random_case(seed, named=True, real_day=True) for seed in range(40)]
    rotations = [own.flights for day in days for own in fleet(day["network"], day["flights"])]
    assert sum(len(own) == 3 and own[2].first_out < own[1].last_out for own in rotations) >= 3


def may_have_passed(network, flights, close, t):
    for aircraft in fleet(network, flights):
        for flight in aircraft.flights:
            closed = [stop for stop in stops(flight) if stop.at in close]
            if closed and closed[-1].first_in <= ticks(t) < closed[-1].last_in:
                return True
    return False


def test_the_model_is_never_laxer_than_flying_and_stricter_in_one_place_only():
    seen = Counter()
    for seed in range(120):
        rng = Random(seed)
        case = random_case(seed, named=seed % 2, revisits=seed % 3, real_day=seed % 5 < 3)
        outages = case.get("outages", ())
        close = random_closure(seed, **case, several=True, partial=True)
        for t in rng.sample(range(20), 5):
            question = case["network"], case["flights"], close, t
            plan = {leg: rng.choice(to) for leg, to in literal.diversions(*question).items() if to}
            horizon = rng.choice([None, None, 3])
            fits = literal.plan_fits(*question, plan, horizon=horizon, outages=outages)
            flies = not flying.overflows(*question, plan, horizon, outages=outages)
            assert fits == flies or (flies and may_have_passed(*question)), (seed, t)
            seen[fits, flies] += 1
    assert min(seen[True, True], seen[False, False]) > 100


@pytest.mark.parametrize("operations", [False, True])
def test_random_cases_are_feasible_and_tight(operations):
    mixed = 0
    for seed in range(60):
        case = random_case(seed, named=operations, revisits=operations, real_day=operations and seed % 2)
        assert not literal.overloaded(**case)
        close = random_closure(seed, **case, several=operations, partial=operations)
        mixed += literal.unsafe_times(**case, close=close) not in ([], [[0, None]])
    assert mixed >= 30
