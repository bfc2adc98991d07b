"""The checker rejects a damaged certificate exactly when the literal model does."""

from collections import Counter
from copy import deepcopy
from functools import cache
from random import Random

import pytest

import vertisafe
from tests.oracle import literal
from tests.oracle.certificates import Judge, judge_of
from tests.oracle.damage import TO_THE_CLAIM, TO_THE_DAY, NothingToDamageError, add_a_grounding, drop_an_order
from tests.oracle.live_days import load_live, rough_day
from tests.oracle.shut_days import shut_day
from tests.oracle.timetable import MINUTE, day_of
from tests.support import certified, load
from tests.test_properties_recovery import NEED_GROUNDING, trial
from vertisafe import check

# A random reach may be shorter than its leg, and a random report may be far from its time.
pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")

GROUNDING_HURTS = (35, 113, 133)
DAYS = [("recovery", seed) for seed in NEED_GROUNDING]
DAYS += [(kind, seed) for kind in ("limits", "rough", "shut") for seed in range(10)]


@cache
def certified_day(kind, seed):
    """A random day's certificate and its judge, or None if the day is infeasible."""
    if kind == "rough":
        case, asked = rough_day(seed)
        day, inputs = {"outages": []} | case, load_live(case)
    else:
        case, asked = shut_day(seed) if kind == "shut" else trial(seed, alternates=kind == "limits")
        day, inputs = day_of(case), load(case)
    if not literal.feasible(**day):
        return None
    recover = kind == "recovery" or seed % 3 > 0
    result = vertisafe.verify(*inputs, close=[asked["close"]], horizon=asked["horizon"], recover=recover)
    told = certified(result)
    judge, original = judge_of(told), Judge(day, asked["horizon"])
    assert (judge.times, judge.limit) == (original.times, original.limit)
    assert original.accepts(told["closures"])
    return told, judge


def feasible_days():
    return [found for day in DAYS if (found := certified_day(*day))]


def damaged(rng, told, judge, *damages):
    told = deepcopy(told)
    for damage in damages:
        damage(rng, told, told["closures"][0])
    return told, judge_of(told) if set(damages) & set(TO_THE_DAY) else judge


def passes(told):
    try:
        check.check(told)
    except check.Refuted:
        return False
    return True


def agreed_verdict(rng, told, judge):
    """Whether the certificate holds, once both sides agree on that and on the times at which it fails."""
    (closure,) = told["closures"]
    holds = judge.accepts([closure])
    assert passes(told) == holds, told
    if judge.feasible and not holds:
        failures = judge.failures(closure)

        def claiming_all_but(spans):
            return told | {"closures": [closure | {"unclaimed": closure["unclaimed"] + spans}]}

        # One failure could hide a false pass at another time, so try single microseconds too.
        assert passes(claiming_all_but(failures)), told
        span = rng.choice(failures)
        t = rng.choice([span["start"], (span["end"] or span["start"] + 10**12) - 1])
        others = [{"start": 0, "end": t}] * (t > 0) + [{"start": t + 1, "end": None}]
        with pytest.raises(check.Refuted) as refuted:
            check.check(claiming_all_but(others))
        assert (refuted.value.closure, refuted.value.time) == (closure["closed"], t), told
    return holds


@pytest.mark.parametrize("damage", TO_THE_CLAIM + TO_THE_DAY)
def test_damage_is_rejected_exactly_when_the_literal_model_rejects_it(damage):
    rng, seen = Random(damage.__name__), Counter()
    for told, judge in feasible_days() * (2 if damage in TO_THE_CLAIM else 1):
        try:
            seen[agreed_verdict(rng, *damaged(rng, told, judge, damage))] += 1
        except NothingToDamageError:
            continue
    # Few orders are written that nothing needs, and grounding rarely hurts.
    assert seen[True] or damage is drop_an_order, seen
    assert seen[False] or damage is add_a_grounding, seen


@pytest.mark.parametrize("seed", GROUNDING_HURTS)
def test_a_grounding_that_keeps_a_needed_pad_is_rejected(seed):
    told, judge = certified_day("recovery", seed)
    (closure,), seen = told["closures"], set()
    for flight in told["flights"]:
        order = {"action": "ground", "flight": flight["id"], "start": 0, "end": None}
        grounded = told | {"closures": [closure | {"orders": [*closure["orders"], order]}]}
        seen.add(agreed_verdict(Random(seed), grounded, judge))
    assert seen == {True, False}


def two_flights():
    """Should B close, F1 must go to X. That takes one landing a minute, and F2 lands there at minute 6."""
    network = {
        "ground_time": 1,
        "divert_time": 2,
        "landing_window": 1,
        "vertiports": [{"id": v, "pads": 2} for v in "AB"] + [{"id": "X", "pads": 2, "max_landings": 1}],
        "links": [
            {"from": "A", "to": "B", "min_time": 4, "max_time": 5, "backups": ["X"], "turn_back": False},
            {"from": "A", "to": "X", "min_time": 6, "max_time": 6},
        ],
    }
    flights = [
        {"flight": flight, "origin": "A", "destination": to, "departure": 0}
        for flight, to in (("F1", "B"), ("F2", "X"))
    ]
    return certified(vertisafe.verify(*load({"network": network, "flights": flights}), close="B"))


@pytest.mark.parametrize(("until", "holds"), [(3 * MINUTE, True), (3 * MINUTE + 1, False)])
def test_a_diversion_books_a_landing_up_to_its_last_microsecond(until, holds):
    told = two_flights()
    order = {"action": "divert", "flight": "F1", "leg": 1, "alternate": "X", "start": 0, "end": None}
    told["closures"][0] |= {"orders": [order], "unclaimed": [{"start": until, "end": None}]}
    assert agreed_verdict(Random(0), told, judge_of(told)) == holds


@pytest.mark.parametrize(
    ("start", "end", "holds"),
    [
        (5 * MINUTE, None, True),
        (5 * MINUTE - 1, None, False),
        (0, 4 * MINUTE, True),
        (0, 4 * MINUTE + 1, False),
    ],
)
def test_a_shutdown_bars_a_landing_by_a_microsecond(start, end, holds):
    told = two_flights() | {"shutdowns": [{"vertiport": "B", "start": start, "end": end}]}
    assert agreed_verdict(Random(0), told, judge_of(told)) == holds


def check_cancellations(seed):
    """The checker works out for itself which flights a cancellation leaves without their aircraft."""
    (case, asked), rng = trial(seed), Random(seed)
    flights = [row | {"status": "cancelled" if rng.random() < 0.3 else ""} for row in case["flights"]]
    ports = case["network"]["vertiports"]
    ports[:] = [port if port["pads"] == "unlimited" else port | {"pads": port["pads"] + 1} for port in ports]
    inputs = load(case | {"flights": flights})
    result = vertisafe.verify(*inputs, close=[asked["close"]], horizon=asked["horizon"])
    if result.verdict != "infeasible":
        told = certified(result)
        (closure,), judge = told["closures"], judge_of(told)
        assert judge.accepts([closure]), seed
        closure["unclaimed"] = []
        assert agreed_verdict(rng, told, judge) == (result.verdict == "safe"), seed
    return result.verdict


def test_days_with_cancelled_flights_are_certified():
    assert set(map(check_cancellations, range(12))) >= {"safe", "unsafe"}


def test_the_days_have_every_feature():
    seen = Counter()
    for told, _ in feasible_days():
        (closure,) = told["closures"]
        flying = {flight["aircraft"] for flight in told["flights"]}
        features = {key: told[key] not in (None, []) for key in ("horizon", "now", "outages", "shutdowns")}
        features |= {
            "recovery": any(order["action"] == "ground" for order in closure["orders"]),
            "unclaimed": closure["unclaimed"],
            "several closed": len(closure["closed"]) > 1,
            "pads left": any(closure["closed"].values()),
            "lateness": any(flight["max_late"] for flight in told["flights"]),
            "reach": any(link["reach"] for link in told["links"]),
            "landing rates": any(port["max_landings"] for port in told["vertiports"]),
            "spares": any(row["aircraft"] not in flying for row in told["fleet"]),
            "early ends": any(row["event"] in ("divert", "hold") for row in told["reports"]),
        }
        seen.update({feature: int(bool(found)) for feature, found in features.items()})
    assert min(seen.values()) >= 3, seen
