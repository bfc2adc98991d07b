"""The replay keeps clear of shutdowns, and counts spares and ended flights on their pads."""

from dataclasses import replace

import pytest

import vertisafe
from tests.support import load
from tests.test_oracles import two_flights_into_b
from vertisafe.analysis.plan import make_playbook
from vertisafe.analysis.verify import answer
from vertisafe.simulation import driver


def day(**facts):
    """F1 and F2 fly from A to B within the first 4 minutes. X and Y have a pad each, and A has none."""
    network, flights = two_flights_into_b()
    return load({"network": network | {"divert_time": 2}, "flights": flights} | facts)


def replay(inputs, at=None, **alternates):
    rows = [{"start": 0, "end": 4, "flight": f, "leg": 1, "alternate": v} for f, v in alternates.items()]
    return vertisafe.simulate(*inputs, close="B", at=at, playbook=rows or None, runs=40)


def shut(vertiport, start, end=None):
    return [{"vertiport": vertiport, "start": start, "end": end}]


@pytest.mark.parametrize(("at", "fails"), [(0.49, False), (0.5, True), (2.99, True), (3, False)])
def test_an_order_fails_from_the_divert_time_before_a_shutdown_until_its_end(at, fails):
    result = replay(day(shutdowns=shut("X", 2.5, 3)), at, F1="X", F2="Y")
    assert result.ran_out == fails
    if fails:
        assert result.to_dict()["closures"][0]["story"]["kind"] == "shut"
        assert "must divert, but X is shut" in result.tell(result.closures[0])


def test_the_audit_finds_a_playbook_that_was_made_before_a_shutdown():
    network, flights = two_flights_into_b()
    network["links"][0]["backups"].append("Z")
    case = {"network": network | {"divert_time": 2}, "flights": flights, "shutdowns": shut("X", 5.999)}
    assert replay(load(case)).safe
    assert replay(load(case), F1="X", F2="Y").headline().startswith("PLAYBOOK FAILS")


def test_the_dispatcher_sends_nobody_to_a_vertiport_that_is_shut():
    (closure,) = replay(day(shutdowns=shut("X", 0)), at=1).closures
    assert closure.estimate.probability == 1
    assert "X" not in [alternate for _, alternate in closure.story.diversions.values()]


def test_a_spare_keeps_its_pad():
    result = replay(day(fleet=[{"aircraft": "S1", "vertiport": "X"}]), 1, F1="X", F2="Y")
    story = result.closures[0].story
    assert (story.vertiport, story.pads) == ("X", 1)
    assert [(party.aircraft, party.doing) for party in story.parties] == [("S1", "spare"), (None, "diverted")]
    assert "None" not in str(result)


@pytest.mark.parametrize("event", ["divert", "landing"])
def test_a_flight_with_no_aircraft_that_ended_early_keeps_its_pad_for_good(event):
    network, flights = two_flights_into_b(second_departs=20)
    events = [{"flight": "F1", "leg": 1, "event": event, "time": 1, "vertiport": "X"}]
    inputs = load({"network": network, "flights": flights, "events": events, "now": 1})
    rows = [{"start": 20, "end": 24, "flight": "F2", "leg": 1, "alternate": "X"}]
    (closure,) = vertisafe.simulate(*inputs, close="B", playbook=rows, runs=20).closures
    parties = [(party.flight, party.doing) for party in closure.story.parties]
    assert parties == [("F1", "parked"), ("F2", "diverted")]


def test_the_mornings_playbook_is_replayed_after_a_diversion_and_fails_on_its_pad():
    network, flights = two_flights_into_b(second_departs=20)
    network["vertiports"][0]["pads"] = 1
    network["links"][0]["turn_back"] = False
    network["links"].append({"from": "B", "to": "B2", "min_time": 1, "max_time": 1})
    network["links"].append({"from": "B2", "to": "B", "min_time": 1, "max_time": 1})
    network["vertiports"].append({"id": "B2", "pads": 1})
    flights[0]["aircraft"] = "N1"
    flights.append({"flight": "F3", "aircraft": "N1", "origin": "B", "destination": "B2", "departure": 30})
    flights.append({"flight": "F4", "aircraft": "N1", "origin": "B2", "destination": "B", "departure": 40})
    case = {"network": network, "flights": flights}
    morning = vertisafe.plan(*load(case), close="B")
    assert vertisafe.simulate(*load(case), playbook=morning, runs=20).safe

    events = [{"flight": "F1", "leg": 1, "event": "divert", "time": 1, "vertiport": "X"}]
    result = vertisafe.simulate(*load(case | {"events": events, "now": 1}), playbook=morning, runs=20)
    assert result.headline().startswith("PLAYBOOK FAILS")
    assert "F2 has no pad at X" in result.tell(result.closures[0])


def test_a_day_with_barred_flights_is_not_replayed():
    result = replay(day(shutdowns=shut("B", 3)))
    assert (result.verdict, result.safe, result.fault, result.closures) == ("infeasible", False, False, ())
    assert result.to_dict()["barred"] == ["F1", "F2"]


def test_a_barred_flight_that_the_verdict_overlooks_is_a_fault(monkeypatch):
    def blind(question, progress):
        return answer(replace(question, schedule=replace(question.schedule, shutdowns=())), progress)

    monkeypatch.setattr(driver, "answer", blind)
    result = replay(day(shutdowns=shut("B", 3)))
    assert (result.safe, result.fault) == (False, True)
    assert "a shutdown bars F1 and F2" in result.headline()


def test_an_own_plan_that_overlooks_a_short_shutdown_is_a_fault(monkeypatch):
    def blind(question, closure):
        return make_playbook(replace(question, schedule=replace(question.schedule, shutdowns=())), closure)

    network, flights = two_flights_into_b()
    network["links"][0]["backups"].append("Z")
    case = {"network": network | {"divert_time": 0.01}, "flights": flights, "shutdowns": shut("X", 1.2, 1.21)}
    assert replay(load(case)).safe
    monkeypatch.setattr(driver, "make_playbook", blind)
    result = replay(load(case))
    assert result.fault
    assert result.closures[0].story.kind == "shut"
