import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vertisafe
from tests.remedies.questions import random_question
from tests.support import EXAMPLES, load, named_case


def check_against_verify(seed, actions=40):
    data, options = random_question(seed, named=False)
    network, rng, flights = vertisafe.load_network(data["network"]), random.Random(seed), {}
    network = network.with_pads({p.id: p.pads + seed % 3 for p in network.vertiports if p.pads is not None})
    bookings, answers = vertisafe.Bookings(network, **options), set()
    # Far-apart busy spells make a new flight matter to closures long before it.
    spells = rng.choice([[0], [0, 30, 60], [0, 400, 1500]])

    def verifies(way, departure):
        where = {"route": way} if isinstance(way, str) else {"origin": way[0], "destination": way[1]}
        schedule = vertisafe.load_schedule(
            [*flights.values(), where | {"departure": departure}], network, time_format="minutes"
        )
        return vertisafe.verify(network, schedule, **options).safe and where

    for number in range(actions):
        link = rng.choice(network.links)
        way = rng.choice([*(route.id for route in network.routes), (link.origin, link.destination)])
        departure = rng.choice(spells) + rng.randrange(30) / 2
        where = verifies(way, departure)
        assert bookings.can_add(way, departure) == bool(where)
        answers.add(bool(where))
        if not where and number % 5 == 0:
            times = [departure + 2 * steps for steps in range(1, 10)]
            earliest = bookings.earliest_departure(way, departure, step=2)
            assert next((time for time in times if verifies(way, time)), None) == (
                earliest if earliest in times else None
            )
        elif where:
            bookings.add(f"F{number}", way, departure)
            flights[f"F{number}"] = where | {"departure": departure}
        if flights and rng.random() < 0.1:
            bookings.remove(gone := rng.choice(list(flights)))
            del flights[gone]
    assert list(bookings.schedule.flight_ids) == list(flights)
    assert vertisafe.verify(network, bookings.schedule, **options)
    return answers


@settings(derandomize=True, deadline=None, database=None, max_examples=10)
@given(st.integers(0, 10**6))
def test_its_answers_are_those_of_a_full_verification(seed):
    check_against_verify(seed)


def test_a_flight_long_after_can_take_the_pad_that_an_early_closure_needs():
    network, _ = load(named_case("example-2-departs-10"))
    bookings = vertisafe.Bookings(network)
    bookings.add("S1", "R2", 1)
    bookings.add("S2", "R2", 8)
    assert bookings.why_not("R1", 100_000) == "an aircraft can be left without a pad if v4 closes at 8."
    assert bookings.earliest_departure("R1", 10) is None
    with pytest.raises(vertisafe.InputError, match="flight S3 cannot be added"):
        bookings.add("S3", "R1", 10)
    bookings.remove("S2")
    assert (bookings.earliest_departure("R1", 20), len(bookings)) == (20, 1)
    assert bookings.earliest_departure("R1", 20, arrive_by=35) is None


def test_bad_use_is_refused(example):
    with pytest.raises(vertisafe.InputError, match="must be safe to start with"):
        vertisafe.Bookings(*example)
    bookings = vertisafe.Bookings(*example, case="best")
    with pytest.raises(vertisafe.InputError, match="id of its own"):
        bookings.add("F01", "R1", 500)
    with pytest.raises(vertisafe.InputError, match="did you mean 'R1'"):
        bookings.can_add("R11", 500)


def test_requests_are_served_within_their_times_or_have_a_reason(example):
    network = example[0]
    demand = vertisafe.load_demand(EXAMPLES / "demand.csv", network)
    found = vertisafe.schedule_demand(network, demand)
    assert vertisafe.verify(network, found.schedule)
    assert found.unserved.keys() == {"Q6"}
    assert found.unserved["Q6"].startswith("No departure from 08:02 to 08:03 is safe")
    assert found.to_dict()["departures"]["Q4"] == 494


def test_early_requests_leave_a_pad_for_a_route_that_comes_later():
    network, _ = load(named_case("example-2-departs-10"))
    requests = [{"route": route, "earliest": time} for route, time in (("R2", 1), ("R2", 8), ("R1", 10))]
    assert vertisafe.schedule_demand(network, vertisafe.load_demand(requests, network)).unserved == {}


def test_each_kind_of_reason():
    network, _ = load(named_case("no-turning-back"))
    requests = [{"from": "A", "to": "B", "earliest departure": "8:00", "arrive by": "8:06"}]
    demand = vertisafe.load_demand(requests, network)
    assert "unsafe even alone" in vertisafe.schedule_demand(network, demand).unserved["F1"]
    assert (
        "may arrive at 08:07, after" in vertisafe.schedule_demand(network, demand, close="A").unserved["F1"]
    )


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"dedline": "9:00"}, "deadline=dedline"),
        ({"deadline": "900"}, "notation"),
        ({"deadline": "soon"}, "soon"),
    ],
)
def test_a_deadline_is_never_misread_or_ignored(example, more, words):
    with pytest.raises(vertisafe.InputError, match=words):
        vertisafe.load_demand([{"route": "R1", "earliest": "8:00"} | more], example[0])
