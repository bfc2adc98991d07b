"""Estimates, verdicts and the command."""

import json
from dataclasses import replace

import pytest

import vertisafe
from tests.support import EXAMPLES, load, named_case
from vertisafe.simulation import driver as module
from vertisafe.simulation.driver import simulate
from vertisafe.simulation.result import Estimate

FILES = (EXAMPLES / "network.yaml", EXAMPLES / "flights.csv")


def crossing(backups=("D",), spare=0):
    """F1 takes 2 to 6 minutes to C, and must then divert to D, whose one pad F2 needs from 10 to 11."""
    network = {
        "ground_time": 1,
        "vertiports": [{"id": v, "pads": n} for v, n in {"A": 0, "C": 1, "D": 1, "E": spare}.items()],
        "links": [
            {"from": "A", "to": "C", "min_time": 2, "max_time": 6, "backups": backups, "turn_back": False},
            {"from": "A", "to": "D", "min_time": 10, "max_time": 10},
        ],
    }
    flights = [{"origin": "A", "destination": end, "departure": 0} for end in "CD"]
    return load({"network": network, "flights": flights})


@pytest.mark.parametrize(("at", "chance"), [(5, 1 / 4), (None, 4 / 11)])
def test_a_known_probability_is_inside_its_interval(at, chance):
    # F1 is still in the air at 5 one time in four, and for 4 of the day's 11 minutes on average.
    (replay,) = simulate(*crossing(), close="C", at=at).closures
    low, high = replay.estimate.interval
    assert low < chance < high < low + 0.06
    assert (replay.story.flight, replay.story.vertiport, replay.story.to_dict()["time"]) == ("F2", "D", 10)


def test_the_interval_is_wilsons():
    assert Estimate(100, 10, 1.0).interval == pytest.approx((0.05523, 0.17437), abs=1e-5)
    assert Estimate(100, 0, 0.5).interval == pytest.approx((0, 0.03699 / 2), abs=1e-5)


def test_the_dispatcher_keeps_a_pad_for_a_flight_still_to_come():
    # Two flights for E's one pad leave no plan, but pads run out only if both are still in the air.
    network, _ = crossing(("D", "E"), spare=1)
    flights = [{"origin": "A", "destination": end, "departure": 0} for end in "CCD"]
    network = network.with_pads({"C": 2})
    (replay,) = simulate(network, vertisafe.load_schedule(flights, network), close="C", at=4).closures
    low, high = replay.estimate.interval
    assert low < 1 / 4 < high


def test_a_flight_with_no_open_backup_is_a_finding():
    result = simulate(*crossing(()), close="C", at=1, runs=4)
    assert result.tell(result.closures[0]).endswith("from A to C, and must divert, but no backup is open.")


def test_the_replay_exposes_the_theorems_false_safe():
    result = simulate(*load(named_case("passed-the-closed-port")), close="C", rules="published", runs=40)
    story = result.closures[0].story.to_dict()
    assert (result.verdict, result.safe, result.fault) == ("safe", False, False)
    assert (story["flight"], story["vertiport"], story["time"]) == ("F1", "D", 6)
    assert result.headline().startswith("FALSE SAFE")


def test_a_seed_repeats_whatever_else_is_closed():
    def last(close, seed):
        return simulate(*crossing(), close=close, runs=20, seed=seed).to_dict()["closures"][-1]

    assert last("C", 1) == last(["D", "C"], 1) != last("C", 2)


def test_rare_shortages_still_get_a_story(example):
    result = simulate(*example, close=["v3", "v5", "v7"], runs=20)
    assert [replay.story.vertiport for replay in result.closures] == ["v4"] * 3
    assert "has no pad at v4" in result._repr_html_()


def test_an_infeasible_schedule_is_not_replayed(example):
    result = simulate(example[0].with_pads({"v4": 1}), example[1])
    assert (result.verdict, result.closures, bool(result)) == ("infeasible", (), False)
    assert result.headline().startswith("INFEASIBLE")
    assert result.to_dict()["overloads"][0]["vertiport"] == "v4"


@pytest.mark.parametrize("options", [{"runs": 0}, {"runs": 1.5}, {"seed": -1}, {"case": "best"}])
def test_bad_options_are_refused(example, options):
    with pytest.raises(vertisafe.InputError) as error:
        simulate(*example, **options)
    assert [problem.field for problem in error.value.problems] == list(options)


def test_the_command_exits_0_only_if_safe(run):
    safe = run("simulate", *FILES, "--close", "v6", "--runs", 30)
    assert safe.exit_code == 0
    assert safe.stdout.startswith("SAFE: following the plan, every aircraft had a pad in 30 runs.")
    unsafe = run("simulate", *FILES, "--close", "v5", "--at", 40, "--runs", 30)
    assert unsafe.exit_code == 1
    assert "v5 closes at 40. F15 has no pad at v4 (4 pads) at 41.9." in unsafe.stdout
    assert "uniform" in unsafe.stdout
    assert "dispatcher" in unsafe.stdout


def test_a_failure_of_the_own_plan_is_called_a_fault(run, monkeypatch):
    real = module.make_playbook
    monkeypatch.setattr(module, "make_playbook", lambda *args: replace(real(*args), instructions=()))
    result = run("simulate", *FILES, "--close", "v6", "--runs", 30, "--json")
    assert (result.exit_code, json.loads(result.stdout)["fault"]) == (3, True)
    assert "FAULT IN VERTISAFE" in result.stderr


def test_a_simulation_tells_its_assumptions_and_no_story_of_a_safe_closure():
    result = simulate(*crossing(), close="C", at=0, runs=4, seed=7)
    assert result.assumptions()[0].startswith("Seed 7.")
    assert result.assumptions() == result.to_dict()["assumptions"]
    assert result.tell(replace(result.closures[0], story=None)) == ""
