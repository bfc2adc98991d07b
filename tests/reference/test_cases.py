"""The LP and the MILP against the cases with known answers."""

import pytest

import vertisafe
from tests.support import cases, load, unsafe


def published(case):
    return [query for query in case["queries"] if query["rules"] == "published"]


NAMED = [case for case in cases("named") if published(case)]
RANDOM = [case for case in cases("single") if published(case)]
RUNS = [("lp", case) for case in NAMED + RANDOM] + [("milp", case) for case in NAMED + RANDOM[::4]]


@pytest.mark.parametrize(("method", "case"), RUNS, ids=[f"{method}-{case['name']}" for method, case in RUNS])
def test_known_answers(method, case):
    network, schedule = load(case)
    for query in published(case):
        result = vertisafe.verify(
            network, schedule, close=[query["close"]], case=query["case"], method=method
        )
        assert unsafe(result) == query["unsafe"], query
