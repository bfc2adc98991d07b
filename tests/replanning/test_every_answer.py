"""Replans of tiny random days against trying every answer."""

import pytest

from tests.oracle.troubled_days import troubled_day
from tests.replanning.judging import check_against_every_answer

pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")

SEEDS = range(1, 17)
TELLING = {
    67: "waiting it out passes verify, but its spans do not fit",
    69: "no flight can fly, so no arc meets a limit",
    109: "a flight that has left lands twice within one landing window",
    5498: "a span ends with the knock-on from a diversion, which a second replan must find again",
    6153: "likewise from a hold",
}


@pytest.mark.parametrize("seed", [*SEEDS, *TELLING])
def test_the_replan_is_the_cheapest_of_all_answers(seed):
    check_against_every_answer(troubled_day(seed))
