"""The replay notices a backup that is out of reach, and too many landings."""

from random import Random

import pytest

import vertisafe
from tests.oracle import flying, literal
from tests.oracle.random_cases import random_case, random_closure
from tests.support import load
from tests.test_oracles import two_flights_into_b
from vertisafe.io.output import write_table


def day(second_departs=0, reach=None):
    network, flights = two_flights_into_b(second_departs)
    network |= {"landing_window": 2, "divert_time": 3}
    network["vertiports"][2] |= {"pads": "unlimited", "max_landings": 1}
    network["links"][0]["reach"] = reach or {}
    return load({"network": network, "flights": flights})


def replay(inputs, at, **alternates):
    rows = [{"start": 0, "end": 9, "flight": f, "leg": 1, "alternate": v} for f, v in alternates.items()]
    return vertisafe.simulate(*inputs, close="B", at=at, playbook=rows, runs=200)


def test_an_order_fails_from_the_moment_that_its_backup_is_out_of_reach():
    inputs = day(second_departs=1, reach={"Y": 1.5})
    assert not replay(inputs, 1.4, F1="Y", F2="X").ran_out
    assert not replay(inputs, 1.5, F1="X", F2="Y").ran_out
    result = replay(inputs, 1.5, F1="Y", F2="X")
    assert "Y is out of reach 1.5 min after take-off" in result.tell(result.closures[0])


def test_two_diversions_meet_in_a_window_as_often_as_geometry_says():
    result = replay(day(), 1, F1="X", F2="X")
    (closure,) = result.closures
    assert "it takes only 1 landing in 2 min" in result.tell(closure)
    # Two uniform times within 3 minutes are 2 or more apart with chance 1/9.
    assert closure.estimate.probability == pytest.approx(8 / 9, abs=0.07)


def test_a_plan_for_one_time_is_refused_once(tmp_path):
    inputs, path = day(), tmp_path / "plan.csv"
    write_table(path, vertisafe.plan(*inputs, close="B", at=1).to_columns())
    with pytest.raises(vertisafe.InputError, match="one closure time") as caught:
        vertisafe.simulate(*inputs, playbook=path)
    assert len(caught.value.problems) == 1


def audit_a_random_plan(seed):
    """At some times, whether flying every travel time finds a random plan bad, and whether the audit does."""
    rng, case = Random(seed), random_case(seed, named=seed % 2, revisits=True, reach=seed % 3, rates=True)
    for vertiport in case["network"]["vertiports"]:
        vertiport["pads"] = "unlimited"
    close, inputs = random_closure(seed, **case), load(case)
    for t in rng.sample(range(12), 3):
        choices = literal.diversions(**case, close=close, t=t)
        if choices and all(choices.values()):
            plan = {leg: rng.choice(backups) for leg, backups in choices.items()}
            rows = [
                {"start": 0, "end": 99, "flight": flight, "leg": leg, "alternate": port}
                for (flight, leg), port in plan.items()
            ]
            result = vertisafe.simulate(*inputs, close=close, at=t, playbook=rows, runs=8)
            yield bool(flying.overflows(**case, close=close, t=t, alternates=plan)), result.ran_out


def test_the_audit_agrees_with_flying_every_travel_time():
    assert {pair for seed in range(20) for pair in audit_a_random_plan(seed)} == {
        (True, True),
        (False, False),
    }
