from itertools import combinations_with_replacement, count

import pytest

import vertisafe
from benchmarks.workloads import paper
from tests.remedies.questions import random_question
from tests.support import cases, load, named_case
from vertisafe._deadline import clock
from vertisafe.engine import state
from vertisafe.remedies.pads.prices import PricedProgram


def grown(network, ports):
    return network.with_pads({port: network.vertiport(port).pads + ports.count(port) for port in ports})


@pytest.mark.parametrize("case", cases("remedies"), ids=lambda case: case["name"])
def test_the_known_optima(case):
    found = vertisafe.fewest_pads(*load(case)).to_dict()
    assert (found["total"], sum(found["extra"].values()), found["optimal"]) == (case["fewest_pads"],) * 2 + (
        True,
    )


def check_against_enumeration(seed):
    data, options = random_question(seed)
    network, schedule = load(data)
    limited = [port.id for port in network.vertiports if port.pads is not None]
    found = vertisafe.fewest_pads(network, schedule, **options)
    if not found:
        assert not vertisafe.verify(network.with_pads(dict.fromkeys(limited, 99)), schedule, **options)
    elif 0 < found.total <= 4:
        assert vertisafe.verify(found.network, schedule, **options)
        for fewer in combinations_with_replacement(limited, found.total - 1):
            assert not vertisafe.verify(grown(network, fewer), schedule, **options)
    return found.total


@pytest.mark.parametrize("budget", [state.SEARCH_BUDGET, 0])
def test_no_fewer_pads_will_do(budget, monkeypatch):
    monkeypatch.setattr(state, "SEARCH_BUDGET", budget)
    assert {check_against_enumeration(seed) for seed in range(40)} >= {None, 1, 2, 3}


def test_costs_and_ceilings_move_the_pads():
    network, schedule = load(named_case("shared-backups"))
    cheap_y = {"A": 5, "B": 5, "X": 5, "Y": 1.5}
    assert vertisafe.fewest_pads(network, schedule, close="C", cost=cheap_y).to_dict()["cost"] == 1.5
    assert vertisafe.fewest_pads(network, schedule, close="C", ceiling={"A": 0, "X": 1, "Y": 1}).extra == {
        "B": 1
    }
    stuck = vertisafe.fewest_pads(network, schedule, close="C", ceiling={"A": 0, "B": 0, "X": 1, "Y": 1})
    assert (bool(stuck), stuck.total, stuck.extra) == (False, None, {})
    assert "within the ceilings" in stuck.reason


def test_a_link_without_a_backup_is_the_reason():
    found = vertisafe.fewest_pads(*load(named_case("no-turning-back")))
    assert "no open backup on the way from A to B" in found.reason
    assert found.to_dict()["verdict"] == "unsafe"


def test_an_infeasible_schedule_and_a_network_from_nothing(example):
    network, schedule = example
    nothing = network.with_pads(dict.fromkeys(network.index, 0))
    sized = vertisafe.fewest_pads(network, schedule, from_zero=True)
    assert sized.total == vertisafe.fewest_pads(nothing, schedule).total
    assert {port.id: port.pads for port in sized.network.vertiports if port.pads} == sized.extra


def test_with_no_time_the_answer_is_safe_but_not_called_optimal():
    found = vertisafe.fewest_pads(*paper(1000), time_limit=0)
    assert (bool(found), found.optimal) == (True, False)
    assert found.total >= vertisafe.fewest_pads(*paper(1000)).total


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cost": {"v44": 1}}, "did you mean 'v4'"),
        ({"cost": {"v4": 0}}, "above 0"),
        ({"ceiling": {"v4": 3}}, "already has"),
    ],
)
def test_bad_limits_are_refused(example, options, words):
    with pytest.raises(vertisafe.InputError, match=words):
        vertisafe.fewest_pads(*example, **options)


@pytest.mark.parametrize("budget", [state.SEARCH_BUDGET, 0])
@pytest.mark.parametrize("readings", [0, 6, 20])
def test_wherever_the_time_runs_out_the_answer_is_safe_and_its_claims_hold(readings, budget, monkeypatch):
    monkeypatch.setattr(state, "SEARCH_BUDGET", budget)
    monkeypatch.setattr(clock, "source", count().__next__)
    hurried = 0
    for seed in range(readings, readings + 8):
        data, options = random_question(seed)
        network, schedule = load(data)
        if options.get("case") != "best" and options.get("rules") != "published":
            options |= {"recover": seed % 2 == 0}
        best = vertisafe.fewest_pads(network, schedule, **options)
        found = vertisafe.fewest_pads(network, schedule, time_limit=readings, **options)
        assert bool(found) == bool(best)
        if found:
            assert vertisafe.verify(found.network, schedule, **options)
            assert found.bound <= best.cost <= found.cost
            assert found.cost == best.cost or not found.optimal
            hurried += not found.optimal
    assert hurried or readings


def test_after_the_deadline_pads_for_counted_shortages_need_no_solver(example, monkeypatch):
    monkeypatch.setattr(PricedProgram, "solve", lambda *_: pytest.fail("the solver was asked"))
    found = vertisafe.fewest_pads(*example, from_zero=True, time_limit=0)
    assert (bool(found), found.optimal) == (True, False)
