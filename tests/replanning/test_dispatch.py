"""Among equally cheap days: few swaps, ferries at sensible times, and the same day on every run."""

import json
import os
import subprocess
import sys
from itertools import permutations, product
from random import Random

import pytest

import vertisafe
from tests.oracle.every_replan import _best_that_fits, _kinds_of_day, _shares
from tests.oracle.replans import Rules, judge
from tests.oracle.troubled_days import troubled_day
from tests.replanning.judging import as_asked, orders, replan
from tests.support import EXAMPLES
from vertisafe.replanning import dispatch, scope

pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")


def day(flights, *, pads=None, slowest=10, late=0, **more):
    """Three vertiports, all linked. A flight is its aircraft, its two ends and its departure."""
    links = [{"from": a, "to": b, "min_time": 10, "max_time": slowest} for a, b in permutations("ABC", 2)]
    ports = [{"id": port, "pads": (pads or {}).get(port, 4)} for port in "ABC"]
    rows = [
        {
            "flight": f"F{number}",
            "aircraft": name,
            "origin": origin,
            "destination": to,
            "departure": departure,
        }
        for number, (name, (origin, to), departure) in enumerate(flights, 1)
    ]
    network = {"ground_time": 5, "max_late": late, "divert_time": 0, "vertiports": ports, "links": links}
    return {"network": network, "flights": rows} | more


def shut(vertiport, start, end):
    return [{"vertiport": vertiport, "start": start, "end": end}]


def tangled_day(seed, aircraft=3, hops=2):
    """A shutdown holds up N0, whose next flight leaves from B. Others start there, with time to spare."""
    rng, flights = (
        Random(seed),
        [("N0", "AB", 0), ("N0", "BC", 15), ("N0", "CB", 15 * Random(seed).randint(2, 5))],
    )
    for number in range(1, aircraft):
        at, departure = rng.choice("BBBC"), rng.choice([15, 30, 45, 45])
        for _ in range(hops):
            to = rng.choice([port for port in "ABC" if port != at])
            flights.append((f"N{number}", at + to, departure))
            at, departure = to, departure + rng.choice([15, 15, 30])
    terms = {"step": 15, "max_delay": rng.choice([15, 30]), "cancel_cost": 60, "ferries": False}
    terms["misplace_cost"] = rng.choice([0, 30])
    pads = {port: aircraft - rng.choice([0, 0, 1]) for port in "AC"} | {"B": aircraft}
    return day(flights, pads=pads, shutdowns=shut("A", -1, rng.choice([15, 30])), terms=terms)


def by_trying_every_answer(case, cost, ferries):
    """The fewest swaps of any answer with no more cost and ferries."""
    rules, found = Rules(case), []
    owners = list(dict.fromkeys([*rules.tails, *map(rules.owner, rules.rows)]))
    for alternates in product(*rules.alternates.values()):
        left = rules.left(dict(zip(rules.alternates, alternates, strict=True)), rules.holds)
        for share in _shares([_kinds_of_day(rules, one, left.get(one, [])) for one in owners], frozenset()):
            flown = {owner: days[0][-1] for owner, days in zip(owners, share, strict=True)}
            worse = cost, ferries + 1
            if _best_that_fits(rules, share, (rules.loss_cost(flown), 0), [], worse) < worse:
                found.append(
                    sum(f.id is not None and rules.owner(f.id) != one for one in flown for f in flown[one])
                )
    return min(found)


@pytest.fixture
def by_exchanges_alone(monkeypatch):
    monkeypatch.setattr(dispatch, "whole_day", lambda *_: None)
    monkeypatch.setattr(scope, "MOST_COLUMNS", 0)


def test_no_answer_as_cheap_has_fewer_swaps():
    swaps, beyond_exchanges = set(), [33, 42, 54, 59, 67]
    for case in [*map(tangled_day, [*range(20, 30), *beyond_exchanges]), troubled_day(27)]:
        result = replan(case)
        assert judge(as_asked(case), orders(result)) == result.cost
        assert result.toll.swaps == by_trying_every_answer(as_asked(case), result.cost, len(result.ferries))
        swaps.add(result.toll.swaps)
    assert swaps >= {0, 2, 3}


@pytest.mark.parametrize("seed", range(4))
def test_the_ways_for_larger_days_keep_the_rules_and_the_cost(seed, monkeypatch):
    case = tangled_day(seed, aircraft=6, hops=5)
    exact = replan(case)
    monkeypatch.setattr(dispatch, "whole_day", lambda *_: None)
    in_circles = replan(case)
    monkeypatch.setattr(scope, "MOST_COLUMNS", 0)
    shaken = replan(case)
    assert exact.cost == judge(case, orders(in_circles)) == judge(case, orders(shaken))
    assert exact.toll.swaps <= in_circles.toll.swaps <= shaken.toll.swaps


def test_aircraft_that_swapped_change_back_where_they_meet(by_exchanges_alone):
    flights = [("N1", "AB", 0), ("N1", "BC", 15), ("N1", "CA", 90), ("N2", "BC", 45), ("N2", "CB", 80)]
    result = replan(day(flights, shutdowns=shut("A", -1, 30)))
    assert result.cost == 30
    assert {one.flight: one.aircraft for one in result.flights if one.swapped} == {"F2": "N2", "F4": "N1"}


def stranded(*flights, **more):
    """N1 has lost its flight from A to B."""
    case = day([("N1", "AB", 300), *flights], **more)
    case["flights"][0]["status"] = "cancelled"
    return case


def ferries(case):
    return [(one.aircraft, "".join(one.stops), one.departure) for one in replan(case).ferries]


def test_a_ferry_flies_just_before_it_is_needed():
    assert ferries(stranded(("N1", "BC", 600))) == [("N1", "AB", 585)]


def test_even_if_it_leaves_late_and_is_slow_it_holds_nothing_up():
    assert ferries(stranded(("N1", "BC", 600), slowest=15, late=10)) == [("N1", "AB", 570)]


def test_it_flies_sooner_to_keep_clear_of_a_shutdown():
    assert ferries(stranded(("N1", "BC", 600), shutdowns=shut("A", 500, 700))) == [("N1", "AB", 500)]


def test_it_flies_sooner_to_free_its_pad():
    case = stranded(("N1", "BC", 600), ("N2", "CA", 400), pads={"A": 1}, terms={"swaps": False})
    assert ferries(case) == [("N1", "AB", 410)]


def test_two_ferries_in_a_row_both_fly_late():
    case = stranded(("N1", "BA", 600), terms={"step": 15, "max_delay": 0})
    case["network"]["links"] = [one for one in case["network"]["links"] if one["from"] + one["to"] != "CB"]
    case["flights"][0] = {
        "flight": "F1",
        "aircraft": "N1",
        "route": "R",
        "departure": 300,
        "status": "cancelled",
    }
    case["network"]["routes"] = [{"id": "R", "stops": ["C", "A", "B"]}]
    assert ferries(case) == [("N1", "CA", 570), ("N1", "AB", 585)]


def test_a_ferry_for_the_night_follows_the_last_flight():
    fleet = [{"aircraft": "N1", "vertiport": "A", "night": "C"}]
    case = day([("N1", "AB", 400), (None, "BA", 900)], fleet=fleet, terms={"misplace_cost": 100})
    assert ferries(case) == [("N1", "BC", 415)]


def test_a_spare_is_not_moved_before_the_day_begins():
    fleet = [{"aircraft": "S", "vertiport": "A", "night": "C"}]
    assert ferries(day([(None, "BA", 400)], fleet=fleet, terms={"misplace_cost": 100})) == [("S", "AC", 400)]


@pytest.mark.parametrize("nights", ["BC", "CB"])
def test_each_aircraft_is_ferried_to_its_own_place(nights):
    fleet = [{"aircraft": f"S{n}", "vertiport": "A", "night": night} for n, night in enumerate(nights)]
    case = day([(None, "BA", 400)], fleet=fleet, terms={"misplace_cost": 100})
    assert sorted(ferries(case)) == [("S0", "A" + nights[0], 400), ("S1", "A" + nights[1], 400)]


def test_fog_on_the_example_day_takes_four_swaps_and_one_ferry():
    result = vertisafe.replan(*vertisafe.load_day(EXAMPLES / "tomorrow.xlsx"), close="JRA", at=399, until=519)
    assert (result.cost, len(result.ferries), result.toll.swaps) == (2995, 1, 4)


def test_the_day_does_not_depend_on_the_hash_seed():
    case = tangled_day(4, aircraft=6, hops=5)
    script = (
        "import json, sys; from tests.replanning.judging import orders, replan\n"
        "from vertisafe.replanning import dispatch; case = json.load(sys.stdin); exact = replan(case)\n"
        "dispatch.whole_day = lambda *_: None; print(orders(exact), orders(replan(case)), exact.toll.swaps)"
    )
    one, other = (
        subprocess.check_output(
            [sys.executable, "-c", script],
            input=json.dumps(case),
            text=True,
            cwd=EXAMPLES.parent,
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed in "12"
    )
    assert one == other
    assert int(one.split()[-1]) > 0
