import random
from itertools import product

import pytest

import vertisafe
from benchmarks.workloads import paper
from tests.remedies.questions import random_question
from tests.support import cases, load, named_case


@pytest.mark.parametrize("case", cases("remedies"), ids=lambda case: case["name"])
def test_the_known_optima(case):
    found = vertisafe.repair(*load(case), time_limit=None)
    assert found.status in ("proven", "impossible")
    if case["least_delay"] is not None:
        assert found.total_delay == sum(found.delays.values()) == case["least_delay"]


def is_safe(network, flights, delays, options):
    """Whether the flights, delayed or cancelled (None), can be flown in their order and are safe."""
    routes = {route.id: route.stops for route in network.routes}
    last, flown = {}, []
    for flight, delay in zip(flights, delays, strict=True):
        stops = routes[flight["route"]] if "route" in flight else (flight["origin"], flight["destination"])
        name = flight.get("aircraft") or object()
        here, time = last.setdefault(name, (stops[0], -1))
        if delay is not None:
            flown.append(flight | {"departure": flight["departure"] + delay})
            if here != stops[0] or flown[-1]["departure"] <= time:
                return False
            last[name] = stops[-1], flown[-1]["departure"]
    try:
        return vertisafe.verify(network, vertisafe.load_schedule(flown, network), **options).safe
    except vertisafe.InputError:
        return False


def check_against_enumeration(seed, flights=3, most=4):
    data, options = random_question(seed, flights=flights)
    network, schedule = load(data)
    rng = random.Random(seed)
    cancel, step, fixed = (
        rng.random() < 0.5,
        rng.choice([1, 1, 2]),
        rng.choice([[], [], [schedule.flight_id(0)]]),
    )
    found = vertisafe.repair(
        network,
        schedule,
        max_delay=most * step,
        step=step,
        allow_cancel=cancel,
        fixed=fixed,
        time_limit=None,
        **options,
    )
    choices = [[*range(0, most * step + 1, step), *[None] * cancel]] * len(schedule)
    choices[0] = [0] if fixed else choices[0]

    def price(delays):
        return delays.count(None), sum(filter(None, delays))

    safe = (
        price(d)
        for d in sorted(product(*choices), key=price)
        if is_safe(network, data["flights"], d, options)
    )
    best = next(safe, None)
    assert found.status == ("impossible" if best is None else "proven")
    assert best is None or (len(found.cancelled), found.total_delay) == best
    return best and tuple(map(bool, best))


def test_it_equals_plain_enumeration():
    assert {check_against_enumeration(seed) for seed in range(24)} >= {None, (False, True), (True, False)}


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
