import pytest

import vertisafe
from benchmarks.workloads import paper
from tests.support import cases, load, named_case


@pytest.mark.parametrize("case", cases("remedies"), ids=lambda case: case["name"])
def test_the_known_optima(case):
    found = vertisafe.repair(*load(case), time_limit=None)
    assert found.status in ("proven", "impossible")
    if case["least_delay"] is not None:
        assert found.total_delay == sum(found.delays.values()) == case["least_delay"]


def test_a_flight_that_no_delay_helps_is_named_and_cancelled_only_if_allowed():
    network, schedule = load(named_case("no-turning-back"))
    stuck = vertisafe.repair(network, schedule)
    assert (stuck.status, stuck.schedule, stuck.total_delay) == ("impossible", None, None)
    assert "no delay helps F1" in stuck.reason
    assert vertisafe.repair(network, schedule, allow_cancel=True).cancelled == ["F1"]


def test_nothing_is_cancelled_where_delay_will_do(example):
    found = vertisafe.repair(*example, allow_cancel=True).to_dict()
    assert (found["status"], found["total_delay"], found["cancelled"]) == ("proven", 4, [])


def test_no_time_is_not_called_impossible():
    assert vertisafe.repair(*paper(300), time_limit=0).status == "out_of_time"


def fleet():
    network = vertisafe.generate_city(8, seed=1, pads=(6, 9))
    return network, vertisafe.generate_schedule(network, 200, seed=1, aircraft=28)


@pytest.mark.parametrize("workload", [lambda: paper(200), fleet])
def test_a_large_repair_is_safe_and_never_early(workload):
    network, schedule = workload()
    found = next(
        filter(None, (vertisafe.repair(network, schedule, horizon=20, time_limit=s) for s in (1, 30)))
    )
    assert found.total_delay > 0
    assert (found.schedule.departure >= schedule.departure).all()
    assert vertisafe.verify(network, found.schedule, horizon=20)


@pytest.mark.parametrize(
    ("options", "words"),
    [({"fixed": "F1O"}, "unknown flight"), ({"step": 0}, "above 0"), ({"max_delay": -1}, "negative")],
)
def test_bad_limits_are_refused(example, options, words):
    with pytest.raises(vertisafe.InputError, match=words):
        vertisafe.repair(*example, **options)
