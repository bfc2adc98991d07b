"""The cases with known answers."""

import json

import pytest

import vertisafe
from tests.support import EXAMPLES, ROOT, cases, certified, load, unsafe
from vertisafe.engine import state

KNOWN = [
    pytest.param(case, id=f"{name}-{case['name']}")
    for name in ("named", "single", "operations", "days", "alternates")
    for case in cases(name)
]


def check_queries(network, schedule, case, certify=True):
    for query in case["queries"]:
        options = {
            key: query[key] for key in ("close", "case", "rules", "horizon", "recover") if key in query
        }
        result = vertisafe.verify(network, schedule, **options)
        assert unsafe(result) == query["unsafe"], query
        assert not result.closures[0].undecided, query
        if certify and query["case"] == "worst" and query.get("rules") != "published":
            certified(result)


@pytest.mark.parametrize("case", KNOWN)
def test_the_sweep_gives_the_known_answer(case):
    check_queries(*load(case), case)


@pytest.mark.parametrize("case", KNOWN[::3])
def test_the_integer_program_gives_it_where_the_search_may_not_run(case, monkeypatch):
    monkeypatch.setattr(state, "SEARCH_BUDGET", 0)
    check_queries(*load(case), case, certify=False)


def check_plan(network, schedule, close, known):
    plan = vertisafe.plan(network, schedule, close=close, at=known["at"], recover=True)
    if known["grounded"] is None:
        assert plan.verdict == "unsafe", known
        assert plan.shortage.flights, known
    else:
        assert (plan.verdict, len(plan.grounded), plan.optimal) == ("safe", known["grounded"], True), known
        assert all(grounding.protects for grounding in plan.groundings), known


def check_queries_and_plans(network, schedule, case):
    check_queries(network, schedule, case)
    for known in case["plans"]:
        check_plan(network, schedule, known["close"], known)


@pytest.mark.parametrize("case", cases("recover") + cases("city"), ids=lambda case: case["name"])
def test_recovery_gives_the_known_answers(case):
    check_queries_and_plans(*load(case), case)


@pytest.mark.parametrize("case", cases("live"), ids=lambda case: case["name"])
def test_a_live_day_gives_the_known_answers(case):
    check_queries_and_plans(*load(case), case)


@pytest.mark.parametrize("case", cases("shutdowns"), ids=lambda case: case["name"])
def test_a_day_with_shutdowns_gives_the_known_answers(case):
    network, schedule = load(case)
    result = vertisafe.verify(network, schedule)
    assert sorted(result.to_dict()["barred"]) == sorted(case["barred"])
    assert (result.verdict == "infeasible") == bool(case["barred"])
    check_queries_and_plans(network, schedule, case)


def test_recovery_gives_the_known_answers_on_a_planners_day():
    network = vertisafe.load_network(EXAMPLES / "tomorrow.xlsx")
    schedule = vertisafe.load_schedule(EXAMPLES / "tomorrow.xlsx", network)
    for close, answers in json.loads((ROOT / "tests" / "cases" / "tomorrow.json").read_text()).items():
        result = vertisafe.verify(network, schedule, close=close, recover=True)
        assert (result.verdict, unsafe(result)) == ("safe", answers["unsafe"])
        certified(result)
        for known in answers["plans"]:
            check_plan(network, schedule, close, known)
