"""Recovery against exhaustive search over groundings, and against flying every travel time."""

from collections import Counter
from math import inf
from random import Random

import vertisafe
from tests.oracle import flying, literal, recovery
from tests.oracle.random_cases import random_case, random_closure
from tests.oracle.timetable import MINUTE, Landings
from tests.support import certified, check_playbook, load, unsafe

NEED_GROUNDING = (4, 15, 18, 35, 70, 77)
"""Seeds in which grounding helps at some time, as it does in about one of nine."""


def trial(seed, alternates=False):
    """A case, and the closure and horizon to ask about."""
    rng = Random(f"recovery {seed}")
    kind = {"named": rng.random() < 0.7, "revisits": rng.random() < 0.6, "real_day": rng.random() < 0.7}
    # Grounding helps only where some flights have yet to leave when others are stranded.
    case = random_case(seed, **kind, last_start=30, reach=alternates and seed % 2, rates=alternates)
    close = random_closure(seed, **case, several=rng.random() < 0.3, partial=True)
    return case, {"close": close, "horizon": rng.choice([None, None, None, 0, 2, 5])}


def check_grounded(case, asked, t, grounded, fewest):
    counted = recovery.grounded_flights(case["network"], case["flights"], asked["close"], t, grounded)
    assert (counted, len(grounded)) == (set(grounded), fewest), t


def check_plan(case, inputs, asked, t, fewest):
    plan = vertisafe.plan(*inputs, **asked, at=t, recover=True).to_dict()
    assert plan["verdict"] == ("unsafe" if fewest == inf else "safe"), t
    if fewest < inf:
        assert plan["optimal"], t
        check_grounded(case, asked, t, plan["grounded"], fewest)
        alternates = {(row["flight"], row["leg"]): row["alternate"] for row in plan["diversions"]}
        orders = {"t": t, "alternates": alternates, "grounded": plan["grounded"]}
        assert literal.plan_fits(**case, **asked, **orders), orders
        assert flying.overflows(**case, **asked, **orders) == [], orders


def check_recovery(case, inputs, asked):
    """Checks `verify`, certificate and playbook. Returns the fewest grounded at each turning point."""
    fewest = recovery.fewest_over_the_day(**case, **asked)
    result = vertisafe.verify(*inputs, close=[asked["close"]], horizon=asked["horizon"], recover=True)
    (closure,) = result.closures
    assert ([list(span) for span in closure.grounding], unsafe(result)) == recovery.kinds_of_time(fewest)
    assert not closure.undecided

    book = vertisafe.plan(*inputs, **asked, recover=True)
    check_playbook(certified(result), book)
    assert book.optimal
    for t, count in fewest.items():
        if count < inf:
            grounded = [order.flight for order in book.ground_orders if order.start <= t < order.end]
            check_grounded(case, asked, t / MINUTE, grounded, count)
    return fewest


def check_day(seed, alternates=False):
    """Checks recovery and some plans. Returns the fewest grounded at each turning point."""
    case, asked = trial(seed, alternates)
    inputs = load(case)
    fewest = check_recovery(case, inputs, asked)
    troubled = [t for t, count in fewest.items() if count]
    for t in Random(seed).sample(troubled, min(len(troubled), 3)):
        check_plan(case, inputs, asked, t / MINUTE, fewest[t])
    return list(fewest.values())


def check_overloaded_day(seed):
    """Checks a plan after a pad in use is taken away. Returns the fewest grounded, if there is such a pad."""
    (case, asked), rng = trial(seed), Random(seed)
    peaks = literal.peak_loads(**case)
    taken = {outage["vertiport"] for outage in case.get("outages", ())} | set(asked["close"])
    ports = [v for v in case["network"]["vertiports"] if peaks[v["id"]] and v["id"] not in taken]
    if not ports:
        return None
    port, t = rng.choice(ports), rng.randint(0, 14)
    port["pads"] = peaks[port["id"]] - 1
    fewest = recovery.fewest_grounded(**case, **asked, t=t)
    check_plan(case, load(case), asked, t, fewest)
    return fewest


def check_day_with_too_many_landings(seed):
    """As `check_overloaded_day`, with a landing taken away in place of a pad."""
    (case, asked), rng = trial(seed, alternates=True), Random(seed)
    peaks = literal.peak_loads(**case)
    ports = [v for v in case["network"]["vertiports"] if peaks.get(Landings(v["id"]), 0) > 1]
    if not ports:
        return None
    port, t = rng.choice(ports), rng.randint(0, 20)
    port["max_landings"] = peaks[Landings(port["id"])] - 1
    fewest = recovery.fewest_grounded(**case, **asked, t=t)
    check_plan(case, load(case), asked, t, fewest)
    return fewest


def test_recovery_with_reach_and_landing_rates_equals_exhaustive_search():
    assert {count for seed in NEED_GROUNDING[:4] for count in check_day(seed, alternates=True)} >= {0, 1, inf}
    assert {check_day_with_too_many_landings(seed) for seed in range(40, 48)} >= {0, 1, inf}


def test_verdicts_playbooks_and_plans_equal_exhaustive_search():
    seen = Counter(count for seed in NEED_GROUNDING for count in check_day(seed))
    assert seen.keys() >= {0, 1, 2, inf}


def test_a_plan_on_an_overloaded_day_equals_exhaustive_search():
    assert {check_overloaded_day(seed) for seed in range(12)} >= {0, 1, inf}
