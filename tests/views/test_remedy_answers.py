"""What a remedy says that it costs."""

import vertisafe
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
    assert describe(cancelling).cost() == ["Cancelled: 1 of 2 flights (3 of 6 passengers)."]


def test_passengers_are_not_counted_where_the_schedule_has_none():
    repair = vertisafe.repair(*two_for_one_pad(), close="B")
    assert describe(repair).cost() == ["Delayed: 1 of 2 flights. Longest delay: 3 min."]


def test_the_changes_of_pads_are_before_extra_and_after():
    assert vertisafe.fewest_pads(*two_for_one_pad(), close="B").changes() == [("B", 1, 1, 2)]
