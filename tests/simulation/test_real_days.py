"""Lateness, knock-on, types and outages in the replay, on cases small enough to work out."""

import pytest

import vertisafe
from tests.oracle.random_cases import random_case, random_closure
from tests.support import load
from vertisafe.simulation.replay import travel
from vertisafe.views import render
from vertisafe.views.describe import describe


def link(origin, destination, **more):
    return {"from": origin, "to": destination, "min_time": 2, "max_time": 2} | more


def day(links, flights, pads, outages=None, **more):
    vertiports = [{"id": v, "pads": n} for v, n in pads.items()]
    network = {"ground_time": 1, "vertiports": vertiports, "links": links} | more
    return load({"network": network, "flights": flights, "outages": outages})


def test_knock_on_delay_has_its_known_chance():
    # F2 is in the air at 7 if F1 left more than 2 late, half the time. It then needs D's pad for good.
    inputs = day(
        [link("A", "B"), link("B", "C", backups=["D"], turn_back=False)],
        [
            {"origin": "A", "destination": "B", "departure": 0, "aircraft": "N1"},
            {"origin": "B", "destination": "C", "departure": 3, "aircraft": "N1", "max_late": 0},
        ],
        dict.fromkeys("ABCD", 1),
        [{"vertiport": "D", "start": 20, "end": 30, "pads": 1}],
    )
    assert vertisafe.simulate(*inputs, close="C", at=7, runs=4).safe
    result = vertisafe.simulate(*inputs, close="C", at=7, runs=300, max_late=4)
    low, high = result.closures[0].estimate.interval
    assert low < 1 / 2 < high
    story = result.closures[0].story.to_dict()
    assert 2 < story["late"]["F1"] == story["late"]["F2"] <= 4
    text = " ".join(" ".join(render.text(describe(result))).split())
    assert "F2 has no pad at D (1 pad, 1 out of use) at 20." in text
    assert "Late to leave, in minutes: F1 by" in text
    assert "uniform from 0 to its max_late" in text


def test_a_playbook_is_held_to_the_backups_of_the_flights_type():
    inputs = day(
        [link("A", "B", backups=["C"]), link("A", "B", backups=["D"], types=["big"])],
        [{"origin": "A", "destination": "B", "departure": 0, "type": "big"}],
        dict.fromkeys("ABCD", 1),
        types=["small", "big"],
    )
    row = {"closure": "B", "start": 0, "end": 2, "flight": "F1", "leg": 1}
    assert vertisafe.simulate(*inputs, playbook=[row | {"alternate": "D"}], runs=4).safe
    with pytest.raises(vertisafe.InputError, match="for type big the choice is D, A"):
        vertisafe.simulate(*inputs, playbook=[row | {"alternate": "C"}])


@pytest.mark.parametrize("seed", range(6))
def test_a_long_day_flown_in_parts_gives_the_same_runs(seed, monkeypatch):
    case = random_case(seed, named=True, revisits=True, real_day=True)
    inputs, options = load(case), {"close": random_closure(seed, **case), "runs": 16}
    whole = vertisafe.simulate(*inputs, **options).to_dict()
    monkeypatch.setattr(travel, "_SHORT_DAY", 0)
    assert vertisafe.simulate(*inputs, **options).to_dict() == whole
