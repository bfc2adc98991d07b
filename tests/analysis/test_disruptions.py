from itertools import combinations

import pytest

import vertisafe
from tests.oracle import literal
from tests.support import EXAMPLES, cases, load, named_case


@pytest.mark.parametrize("case", cases("operations")[::12], ids=lambda case: case["name"])
def test_together_equals_plain_enumeration(case):
    ids = [port["id"] for port in case["network"]["vertiports"]]
    every = [dict.fromkeys(some, 0) for size in (1, 2) for some in combinations(ids, size)]
    broken = [close for close in every if literal.unsafe_times(case["network"], case["flights"], close)]
    result = vertisafe.verify(*load(case), together=2)
    assert [closure.closed for closure in result.closures] == every
    assert [closure.closed for closure in result.closures if not closure.safe] == broken
    assert result.smallest_unsafe == [c for c in broken if not any(o.keys() < c.keys() for o in broken)]


def test_closing_more_can_be_safer():
    # F1 diverts to the pad at X that F2 needs later, unless F2 is cancelled because Y is shut too.
    ports = [{"id": id, "pads": 1} for id in "ABXY"]
    links = [{"from": a, "to": b, "min_time": 2, "max_time": 2} for a, b in ("AB", "AX", "XY")]
    links[0] |= {"backups": ["X"], "turn_back": False}
    network = {
        "ground_time": 1,
        "vertiports": ports,
        "links": links,
        "routes": [{"id": "R", "stops": list("AXY")}],
    }
    flights = [{"origin": "A", "destination": "B", "departure": 0}, {"route": "R", "departure": 9}]
    result = vertisafe.verify(*load({"network": network, "flights": flights}), close=["B", "Y"], together=2)
    assert {closure.name: closure.safe for closure in result.closures} == {"B": False, "Y": True, "B+Y": True}


def test_too_many_sets_are_refused_with_their_count():
    city = vertisafe.generate_city(200)
    with pytest.raises(vertisafe.InputError, match="1,333,500 sets"):
        vertisafe.verify(city, vertisafe.generate_schedule(city, 5), together=3)


@pytest.mark.parametrize(
    ("km", "expected"),
    [
        (0, ["A", "B", "C"]),
        (110.5, ["A", "B", "C"]),
        (110.6, ["A+B", "B+A", "C"]),
        (111.4, ["A+B+C", "B+A", "C+A"]),
    ],
)
def test_a_cell_is_measured_on_the_ellipsoid_and_across_the_date_line(km, expected):
    # At the equator a degree is 110.57 km to the north and 111.32 km to the east.
    places = {"A": (0, 179.5), "B": (1, 179.5), "C": (0, -179.5)}
    ports = [{"id": id, "pads": 1, "lat": lat, "lon": lon} for id, (lat, lon) in places.items()]
    case = {"network": {"ground_time": 1, "vertiports": ports, "links": []}, "flights": []}
    assert [closure.name for closure in vertisafe.verify(*load(case), area=km).closures] == expected


def test_missing_coordinates_are_named(example):
    with pytest.raises(vertisafe.InputError, match="missing for v1, v2, v3, v4, v5, v6 and v7"):
        vertisafe.verify(*example, area=5)


def test_the_view_is_always_said():
    network, schedule = load(named_case("cancelled-aircraft-keeps-its-pad"))
    parked = vertisafe.plan(network, schedule, close="B", at=1)
    assert (parked.to_dict()["view"], parked.cancelled) == ("aircraft", ("F1",))
    assert [(row.flight, row.aircraft, row.doing) for row in parked.shortage.table()] == [
        ("F1", "N1", "cancelled"),
        ("F2", "N2", "planned"),
    ]
    paper = vertisafe.verify(network, schedule, close="B", at=1, ignore_aircraft=True)
    assert (paper.to_dict()["view"], paper.safe) == ("flights", True)


def test_later_flights_of_an_aircraft_follow_its_fate():
    case = named_case("round-trip-one-pad")
    legs = [("A", "C", 0), ("C", "A", 10), ("A", "C", 20)]
    flights = [{"origin": a, "destination": b, "departure": time, "aircraft": "N"} for a, b, time in legs]
    case["network"]["vertiports"].append({"id": "D", "pads": 1})
    case["network"]["links"].append({"from": "C", "to": "D", "min_time": 1, "max_time": 1})
    network, schedule = load({"network": case["network"], "flights": flights})
    assert vertisafe.plan(network, schedule, close="A", at=1).cancelled == ("F2", "F3")
    assert vertisafe.plan(network, schedule, close="D", at=1).cancelled == ()


def test_a_rotation_is_checked_again_on_a_slower_network():
    case = named_case("round-trip-one-pad")
    flights = [{"route": "ACA", "departure": time, "aircraft": "N"} for time in (0, 14)]
    _, schedule = load({"network": case["network"], "flights": flights})
    case["network"]["links"][0] |= {"min_time": 15, "max_time": 15}
    with pytest.raises(vertisafe.InputError, match="aircraft N cannot fly F1 and then F2"):
        vertisafe.verify(vertisafe.load_network(case["network"]), schedule)


def test_an_overload_of_parked_aircraft_never_ends():
    case = named_case("round-trip-one-pad")
    case["network"]["vertiports"][0]["pads"] = 2
    flights = [{"origin": "A", "destination": "C", "departure": 3, "aircraft": name} for name in "MN"]
    (overload,) = vertisafe.verify(*load({"network": case["network"], "flights": flights})).to_dict()[
        "overloads"
    ]
    assert overload == {
        "vertiport": "C",
        "start": 7,
        "end": None,
        "aircraft": 2,
        "pads": 1,
        "flights": ["F1", "F2"],
    }


def test_the_city_example_tells_the_story_of_its_page(run):
    files = (EXAMPLES / "city" / "network.yaml", EXAMPLES / "city" / "flights.csv")
    assert run("verify", *files).exit_code == 1
    assert run("verify", *files, "--ignore-aircraft").exit_code == 0
    assert run("verify", *files, "--horizon", 30).exit_code == 0
    assert "10:05 to 10:49" in run("verify", *files, "--area", 6).stdout
    pairs = run("verify", *files, "--together", 2).stdout
    assert pairs.startswith("UNSAFE: 3 of 36")
    assert "Smallest sets that break the schedule (1): University." in pairs
