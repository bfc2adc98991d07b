"""The days whose least cost is known."""

import pytest

import vertisafe
from tests.oracle.replans import judge
from tests.replanning.judging import as_case, nothing_wrong, orders, replan
from tests.support import EXAMPLES, cases

pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")


@pytest.mark.parametrize("case", cases("replan"), ids=lambda case: case["name"])
def test_the_least_cost_is_reached_and_proven(case):
    result = replan(case)
    if case["cost"] is None:
        assert result.verdict == "none"
        return
    assert (result.cost, result.bound, result.optimal) == (case["cost"], case["cost"], True)
    assert judge(case, orders(result)) == case["cost"]
    assert nothing_wrong(as_case(case, result.schedule))


@pytest.mark.parametrize("case", cases("replan-tomorrow"), ids=lambda case: str(case["cost"]))
def test_so_it_is_on_the_example_day(case):
    if case["now"] is None:
        result = vertisafe.replan(
            *vertisafe.load_day(EXAMPLES / "tomorrow.xlsx", shutdowns=case["shutdowns"])
        )
    else:
        (shutdown,) = case["shutdowns"]
        what_if = {"close": shutdown["vertiport"], "at": case["now"], "until": shutdown["end"]}
        result = vertisafe.replan(*vertisafe.load_day(EXAMPLES / "tomorrow.xlsx"), **what_if)
    assert (result.cost, result.bound, result.optimal) == (case["cost"], case["cost"], True)
