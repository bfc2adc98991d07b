import json

import pytest

import vertisafe
from tests.support import load, named_case, unsafe


def shuttle(pads, *departures):
    network = {
        "ground_time": 2,
        "vertiports": [{"id": "A", "pads": "unlimited"}, {"id": "B", "pads": pads}],
        "links": [{"from": "A", "to": "B", "min_time": 1, "max_time": 2}],
    }
    flights = [{"origin": "A", "destination": "B", "departure": time} for time in departures]
    return load({"network": network, "flights": flights})


def test_the_json_has_the_fixed_keys(example):
    found = json.loads(json.dumps(vertisafe.verify(*example).to_dict()))
    fixed = {
        "format": 1,
        "verdict": "unsafe",
        "case": "worst",
        "rules": "standard",
        "origin": None,
        "flights": 20,
    }
    assert found.items() >= (fixed | {"overloads": []}).items()
    assert [closure["closed"] for closure in found["closures"]] == [{f"v{n}": 0} for n in range(1, 8)]
    assert found["closures"][4]["unsafe"] == [{"start": 39.9, "end": 41.5}]


def test_a_result_is_true_only_if_safe(example):
    network, schedule = example
    assert not vertisafe.verify(network, schedule)
    assert vertisafe.verify(network.with_pads({"v4": 5}), schedule)


@pytest.mark.parametrize(
    ("at", "expected"), [(39.8, []), (39.9, [[39.9, 41.5]]), (41.4, [[39.9, 41.5]]), (41.5, [])]
)
@pytest.mark.parametrize("method", ["sweep", "lp"])
def test_one_time_gives_the_interval_around_it(example, at, expected, method):
    assert unsafe(vertisafe.verify(*example, close="v5", at=at, method=method)) == expected


def test_overloads_have_their_place_time_and_flights():
    result = vertisafe.verify(*shuttle(1, 0, 1, 2, 20, 23, 30, 31))
    assert (result.verdict, result.closures) == ("infeasible", ())
    assert result.to_dict()["overloads"] == [
        {"vertiport": "B", "start": 2, "end": 5, "aircraft": 3, "pads": 1, "flights": ["F1", "F2", "F3"]},
        {"vertiport": "B", "start": 32, "end": 34, "aircraft": 2, "pads": 1, "flights": ["F6", "F7"]},
    ]


def test_no_flights_is_remarked_on():
    result = vertisafe.verify(*shuttle(1))
    assert "no flights" in result.to_dict()["remarks"][0]
    assert result.headline().startswith("NO FLIGHTS")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"close": "v55"}, "did you mean 'v5'"),
        ({"close": []}, "names no closure"),
        ({"close": [{}]}, "must be text"),
        ({"close": "v5+v5"}, "twice"),
        ({"close": "v5=6"}, "which has 5"),
        ({"close": {"v5": -1}}, "whole number"),
        ({"close": "v5=x"}, "whole number"),
        ({"case": "wrost"}, "did you mean 'worst'"),
        ({"method": "lp", "rules": "standard"}, "only the published rules"),
        ({"rules": "published", "close": "v3+v4"}, "one vertiport fully closed"),
        ({"method": "milp", "horizon": 5}, "no horizon"),
        ({"horizon": float("nan")}, "finite"),
        ({"at": -1}, "negative"),
    ],
)
def test_bad_options_are_refused_with_the_cause(example, options, words):
    with pytest.raises(vertisafe.InputError, match=words):
        vertisafe.verify(*example, **options)


def test_the_published_rules_refuse_a_round_trip():
    with pytest.raises(vertisafe.InputError, match="as ACA does"):
        vertisafe.verify(*load(named_case("round-trip-one-pad")), rules="published")


def test_a_schedule_is_refused_on_a_network_that_lacks_its_route(example):
    other, _ = load(named_case("example-2-three-pads"))
    with pytest.raises(vertisafe.InputError, match="route 'R1' differs"):
        vertisafe.verify(other, example[1])


def test_an_id_may_hold_the_signs_of_a_closure():
    ports = [{"id": id, "pads": 3} for id in ("A", "A+B", "C=1")]
    links = [{"from": "A", "to": "A+B", "min_time": 1, "max_time": 1}]
    case = {"network": {"ground_time": 1, "vertiports": ports, "links": links}, "flights": []}
    result = vertisafe.verify(*load(case), close=["A+B", "C=1", "a+b=2+C=1=1", "C=1+A"])
    assert [c.closed for c in result.closures] == [
        {"A+B": 0},
        {"C=1": 0},
        {"A+B": 2, "C=1": 1},
        {"C=1": 0, "A": 0},
    ]


def test_changed_pads_are_checked(example):
    network, schedule = example
    assert vertisafe.verify(network.with_pads({"V4": None}), schedule).safe
    with pytest.raises(vertisafe.InputError) as caught:
        network.with_pads({"v44": 1, "v2": -1, "v3": 4.9, "v4": "many", "v5": True})
    assert len(caught.value.problems) == 5
    assert caught.value.problems[0].suggestion == "v4"
