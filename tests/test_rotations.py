"""The homes of rotations and of planned times agree with the itinerary, which the rules read."""

from random import Random

import numpy as np
import pytest

from vertisafe import load_network, load_schedule
from vertisafe.model.durations import durations, latest_departures, latest_ends, own_stop_times
from vertisafe.rules.itinerary import build_itinerary
from vertisafe.rules.routes import FlownRoutes

NETWORK = load_network({
    "max_late": 2,
    "vertiports": [{"id": port, "pads": 9, "ground_time": 3} for port in "AB"],
    "links": [{"from": a, "to": b, "min_time": 5, "max_time": 9} for a, b in ("AB", "BA")],
})  # fmt: skip


def random_day(seed):
    rng, rows = Random(seed), []
    for tail in ("X", "Y", "", "Z"):
        time = rng.randrange(20)
        for turn in range(rng.randrange(5)):
            origin, destination = "BA" if turn % 2 else "AB"
            own = {"max_late": rng.choice(["", 0, 7]), "max_time": rng.choice(["", 6, 12])}
            rows.append({"from": origin, "to": destination, "departure": time, "aircraft": tail, **own})
            time += rng.randrange(8, 20)
    rng.shuffle(rows)
    return load_schedule(rows, NETWORK)


@pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")
@pytest.mark.parametrize("seed", range(12))
def test_rotations_and_times_agree_with_the_itinerary(seed):
    day = random_day(seed)
    itinerary = build_itinerary(day, FlownRoutes(NETWORK, day.routes, set(day.route.tolist())))
    flights, leave_max = itinerary.flights, itinerary.stops["leave_max"]
    rows = flights["row"]
    assert np.array_equal(latest_departures(day, durations(NETWORK, day))[rows], leave_max[flights["origin"]])
    assert np.array_equal(latest_ends(NETWORK, day)[rows], leave_max[flights["destination"]])

    for row, destination in flights[flights["aircraft"] < 0][["row", "destination"]].tolist():
        times = own_stop_times(NETWORK.stop_times(day.routes[day.route[row]]), *day.own_times[row].tolist())
        assert tuple(day.departure[row] + times[-1]) == itinerary.stops[destination].tolist()

    flown = [rows[flights["aircraft"] == number].tolist() for number in range(len(day.aircraft_ids))]
    assert [rotation.tolist() for rotation in day.rotations] == flown
    for number, own in enumerate(flown):
        assert day.rotations.of(number).tolist() == own
        assert day.rotations.previous[own].tolist() == [-1, *own[:-1]]
        assert day.rotations.next[own].tolist() == [*own[1:], -1]
        assert day.first_flights()[day.aircraft_ids[number]] == own[0]
