import json

import pytest

import vertisafe
from tests.impacts.days import shuttle, table
from vertisafe._deadline import Deadline, clock
from vertisafe.analysis.question import ask
from vertisafe.impacts.driver import impact_for
from vertisafe.replanning.terms import DEFAULT_TERMS


def by_cell(result):
    return {(case.vertiport, case.at): case for case in result.cases}


@pytest.mark.parametrize("terms", [{}, {"step": 15, "cancel_cost": 20, "ferries": False, "max_late": 3}])
def test_each_case_is_the_replan_of_that_closure(terms):
    day = shuttle()
    result = vertisafe.impact(*day, duration=90, **terms)
    assert list(by_cell(result)) == [(port, hour * 60) for hour in (8, 9, 10, 11) for port in "ABC"]
    for (port, at), case in by_cell(result).items():
        alone = vertisafe.replan(*day, close=port, at=at, until=at + 90, **terms)
        assert (case.verdict, case.toll, case.bound) == (alone.verdict, alone.toll, alone.bound)
    costs = [case.added.cost for case in result.ranked]
    assert costs == sorted(costs, reverse=True) and costs[0] > costs[-1] == 0


def test_the_json_has_the_fixed_keys_and_a_cost_worked_out_by_hand():
    found = json.loads(json.dumps(vertisafe.impact(*shuttle(), duration=30, at="11:00", close="B").to_dict()))
    expected = {"vertiport": "B", "at": 660, "cost": 4 * 20, "bound": 80, "optimal": True}
    expected |= {"cancelled": 0, "delayed": 1, "ferries": 0, "passengers_lost": 0}
    assert found["format"] == 1
    assert [{key: case[key] for key in expected} for case in found["cases"]] == [expected]


@pytest.mark.parametrize(
    ("times", "options", "facts", "expected"),
    [
        (["08:00", "09:50"], {}, {}, [480, 540]),
        (["08:59", "09:51"], {}, {}, [480, 540, 600]),
        (["08:10", "09:51"], {"every": 45}, {}, [480, 525, 570]),
        (["08:10", "10:10"], {}, {"now": "08:05"}, [540, 600]),
        (["08:10", "10:10"], {}, {"now": "09:00"}, [540, 600]),
    ],
)
def test_the_hours_are_those_of_the_operating_day(times, options, facts, expected):
    result = vertisafe.impact(*shuttle(times, **facts), close="C", **options)
    assert [case.at for case in result.cases] == expected


def test_a_closure_with_no_replan_is_the_worst():
    # At 09:00, F2 is on its way to A, and its only backup is shut.
    day = shuttle(shutdowns=table(("B", "08:58", "09:30"), ("C", "08:58", "09:30")))
    result = vertisafe.impact(*day, close="A")
    worst = result.to_dict()["cases"][0]
    assert (worst["at"], worst["verdict"], worst["cost"]) == (540, "none", None)
    assert "F2" in worst["reason"] and len(result.to_dict()["cases"]) == 4
    assert "even with nothing more shut" not in worst["reason"]


def test_a_day_that_has_no_replan_anyway_says_so():
    day = shuttle(shutdowns=table(("A", "09:02", "09:30"), ("B", "08:58", "09:30"), ("C", "08:58", "09:30")))
    (case,) = vertisafe.impact(*day, close="C", at="09:00").cases
    assert case.verdict == "none" and case.reason.endswith("even with nothing more shut.")


def test_what_the_day_loses_anyway_is_not_blamed_on_a_closure():
    result = vertisafe.impact(*shuttle(shutdowns=table(("A", "10:00", "10:30"))), duration=30)
    cells = by_cell(result)
    assert result.baseline.cost == cells["C", 480].cost == 3 * 20
    assert [case.added.cost for case in result.cases if case.vertiport == "C"] == [0, 0, 0, 0]
    # By 11:00 that loss is past, so taking it off would hide most of this one.
    assert cells["B", 660].added.cost == 4 * 20


def test_a_live_day_flies_on_until_the_closure():
    events = [{"flight": "F1", "event": "takeoff", "time": "08:12"}]
    result = vertisafe.impact(*shuttle(events=events, now="08:15"), duration=30)
    planned = by_cell(vertisafe.impact(*shuttle(), duration=30, at=[540, 600, 660]))
    assert {cell: case.toll for cell, case in by_cell(result).items()} == {
        cell: case.toll for cell, case in planned.items()
    }


def test_cases_that_are_not_reached_are_marked_and_come_last():
    result = vertisafe.impact(*shuttle(), time_limit=0)
    assert len(result.cases) == 12 and {case.verdict for case in result.cases} == {"not reached"}
    assert (result.complete, result.to_dict()["verdict"]) == (False, "incomplete")


def _cost(replan):
    _cost.kept += 1
    return replan.cost


def test_under_a_deadline_the_busiest_closure_comes_first(monkeypatch):
    _cost.kept = 0
    monkeypatch.setattr(clock, "source", lambda: 1000.0 * _cost.kept)
    result = impact_for(ask(*shuttle()), DEFAULT_TERMS, Deadline.after(100), keep=_cost)
    first, *others = result.ranked
    assert (first.at, first.kept) == (600, first.cost)
    assert {case.verdict for case in others} == {"not reached"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"duration": 0}, "above 0"),
        ({"every": 0.001}, "closure times"),
        ({"close": "A+B"}, "on its own"),
        ({"close": "Z"}, "unknown vertiport"),
        ({"at": "noon"}, "noon"),
        ({"history": [], "duration": 60}, "cannot go with"),
        ({"executor": "here"}, "Executor"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(vertisafe.InputError, match=words):
        vertisafe.impact(*shuttle(), **options)
