"""What a remedy says that it costs."""

import pytest

import vertisafe
from tests.support import EXAMPLES
from vertisafe.views import render
from vertisafe.views.describe import describe

NETWORK = {
    "ground_time": 5,
    "vertiports": [{"id": "A", "pads": 9}, {"id": "B", "pads": 1}],
    "links": [{"from": "A", "to": "B", "min_time": 10, "max_time": 10}],
}


def two_for_one_pad(**more):
    network = vertisafe.load_network(NETWORK)
    flights = [{"origin": "A", "destination": "B", "departure": time, **more} for time in (0, 2)]
    return network, vertisafe.load_schedule(flights, network)


def test_a_repair_leads_with_the_flights_and_passengers_that_it_delays_or_cancels():
    day = two_for_one_pad(passengers=3)
    assert render.text(describe(vertisafe.repair(*day, close="B")))[:2] == [
        "SAFE with 3 min of delay on 1 flight, proven the least.",
        "Delayed: 1 of 2 flights (3 of 6 passengers). Longest delay: 3 min.",
    ]
    cancelling = vertisafe.repair(*day, close="B", max_delay=0, allow_cancel=True)
    assert describe(cancelling).cost() == [
        "Cancelled: 1 of 2 flights (3 of 6 passengers).",
        "Closing B for the whole day cancels 1 of 1 flight (3 of 3 passengers).",
    ]


def test_passengers_are_not_counted_where_the_schedule_has_none():
    repair = vertisafe.repair(*two_for_one_pad(), close="B")
    assert describe(repair).cost()[0] == "Delayed: 1 of 2 flights. Longest delay: 3 min."


def test_the_changes_of_pads_are_before_extra_and_after():
    assert vertisafe.fewest_pads(*two_for_one_pad(), close="B").changes() == [("B", 1, 1, 2)]


def one_pad_to_turn_back_to():
    """If B closes at 5, both flights are under way, and A has a pad for one."""
    ports = [{"id": "A", "pads": 1}, {"id": "B", "pads": 9}]
    network = vertisafe.load_network(NETWORK | {"vertiports": ports})
    flights = [
        {"flight": f"F{time}", "origin": "A", "destination": "B", "departure": time} for time in (0, 4)
    ]
    return network, vertisafe.load_schedule(flights, network)


def test_a_repair_for_one_time_names_it_and_the_delayed_flights_that_the_closure_cancels():
    answer = describe(vertisafe.repair(*one_pad_to_turn_back_to(), close="B", at=5))
    assert answer.headline.startswith("SAFE for a closure of B at 5 only, with ")
    assert answer.cost()[1:] == [
        "If B closes then, 2 of 2 flights do not fly as planned. "
        "That is 1 cancelled by the closure and 1 diverted.",
        "Of the flights delayed, the closure cancels 1: F4.",
    ]


def test_pads_and_timetables_for_one_time_name_it_and_what_the_closure_costs():
    network, flights = one_pad_to_turn_back_to()
    pads = describe(vertisafe.fewest_pads(network, flights, close="B", at=5))
    assert pads.headline.startswith("SAFE for a closure of B at 5 only, with 1 extra pad at A")
    assert pads.cost() == ["If B closes then, 2 of 2 flights do not fly as planned. That is 2 diverted."]
    requests = [{"origin": "A", "destination": "B", "earliest": time, "deadline": 60} for time in (0, 4)]
    timetable = describe(vertisafe.schedule_demand(network, vertisafe.load_demand(requests, network), at=5))
    assert timetable.headline.startswith("SAFE for a closure at 5 only: 2 requests served")
    assert timetable.cost()[-1].startswith("Of the flights delayed, a closure cancels 1: ")


def test_a_failure_at_one_time_names_it():
    repair = vertisafe.repair(*one_pad_to_turn_back_to(), close="B", at=5, max_delay=0)
    assert repair.headline().startswith("IMPOSSIBLE for a closure of B at 5: ")


@pytest.fixture(scope="module")
def tomorrow():
    network = vertisafe.load_network(EXAMPLES / "tomorrow.xlsx")
    return network, vertisafe.load_schedule(EXAMPLES / "tomorrow.xlsx", network)


@pytest.mark.parametrize("remedy", [vertisafe.fewest_pads, vertisafe.repair])
def test_a_remedy_that_relies_on_grounding_says_so_and_what_the_closure_cancels(tomorrow, remedy):
    answer = describe(remedy(*tomorrow, close="JFK", recover=True))
    assert answer.headline.startswith("SAFE by grounding flights where needed: no ")
    (cost,) = answer.cost()
    assert cost.startswith("Closing JFK for the whole day cancels 106 of 150 flights")
    assert cost.endswith("Grounded flights come on top.")


def test_groundings_are_mentioned_where_the_closure_that_cancels_most_needs_none(tomorrow):
    (cost,) = describe(vertisafe.verify(*tomorrow, close=["JFK", "JRA"], at="11:09", recover=True)).cost()
    assert cost.startswith("Closing JRA")
    assert "Grounded flights come on top" in cost
