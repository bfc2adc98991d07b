"""The remedies under lateness, knock-on, own times, legs, types and outages."""

import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import vertisafe
from tests.remedies.days import own_times, roughened
from tests.remedies.questions import random_question
from vertisafe._deadline import UNLIMITED
from vertisafe.analysis.question import ask
from vertisafe.model.durations import durations
from vertisafe.model.schedule import UNNAMED
from vertisafe.model.time import LONGEST, MINUTE
from vertisafe.remedies.repair.delays import Delays

SHUTTLE = {
    "ground_time": 5,
    "vertiports": [{"id": "A", "pads": 1}, {"id": "B", "pads": 3}],
    "links": [{"from": a, "to": b, "min_time": 10, "max_time": 12} for a, b in ("AB", "BA")],
}
TOO_TIGHT = [
    {"origin": "A", "destination": "B", "departure": "08:20", "aircraft": "N1"},
    {"origin": "B", "destination": "A", "departure": "08:30", "aircraft": "N1"},
]


def read(network, flights, outages):
    return vertisafe.load_schedule(
        flights, network, outages=outages or None, late_rotations=True, time_format="minutes"
    )


def real_day(seed, **size):
    data, options = random_question(seed, **size)
    data = roughened(seed, data)
    network = vertisafe.load_network(data["network"])
    return data, network, read(network, data["flights"], data["outages"]), options


def is_safe(network, schedule, delays, options):
    """Whether the flights, delayed or cancelled (None), can be flown in their order and are safe."""
    takes, last = durations(network, schedule).soonest_ready, {}
    for row in np.argsort(schedule.departure, kind="stable").tolist():
        stops, aircraft = schedule.routes[schedule.route[row]].stops, schedule.aircraft[row]
        here, ready = last.setdefault(aircraft, (stops[0], 0))
        if aircraft != UNNAMED and delays[row] is not None:
            leaves = schedule.departure[row] + delays[row] * MINUTE
            if here != stops[0] or leaves < ready:
                return False
            last[aircraft] = stops[-1], leaves + takes[row]
    rows = np.flatnonzero([delay is not None for delay in delays])
    departure = schedule.departure[rows] + np.array([delays[row] for row in rows], np.int64) * MINUTE
    return vertisafe.verify(network, replace(schedule.take(rows, None), departure=departure), **options).safe


def check_repair(seed):
    _, network, schedule, options = real_day(seed, flights=3)
    cancel, step = seed % 2 == 0, 1 + seed % 3
    found = vertisafe.repair(
        network, schedule, max_delay=3 * step, step=step, allow_cancel=cancel, time_limit=None, **options
    )

    def price(delays):
        return delays.count(None), sum(filter(None, delays))

    choices = product([*range(0, 3 * step + 1, step), *[None] * cancel], repeat=len(schedule))
    best = next(
        (price(d) for d in sorted(choices, key=price) if is_safe(network, schedule, d, options)), None
    )
    assert found.status == ("impossible" if best is None else "proven")
    assert best is None or (len(found.cancelled), found.total_delay) == best
    return best and tuple(map(bool, best))


def test_repair_equals_plain_enumeration():
    assert set(map(check_repair, range(24))) >= {None, (False, True), (True, False)}


def check_exits(seed):
    _, network, schedule, options = real_day(seed)
    rng, size = random.Random(seed), len(schedule)
    question = ask(network, schedule, late_rotations=True, **options)
    delays = Delays(question, 1, np.full(size, LONGEST), np.zeros(size, bool), UNLIMITED)
    start = delays.resolve({row: rng.randrange(6) * MINUTE for row in range(size)})
    conflict, tried = delays.conflict(start), 0
    for _ in range(6 if conflict else 0):
        room = {row: min(conflict.exits.get(row, LONGEST), 25 * MINUTE) - 1 for row in range(size)}
        choice = delays.resolve(
            {row: start[row] + rng.choice([0, most, rng.randint(0, most)]) for row, most in room.items()}
        )
        if all(choice[row] - start[row] < needed for row, needed in conflict.exits.items()):
            moved = replace(schedule, departure=schedule.departure + choice)
            assert not vertisafe.verify(network, moved, **options)
            tried += 1
    return tried


def test_delays_short_of_the_exits_never_make_it_safe():
    assert sum(map(check_exits, range(30))) > 40


def check_bookings(seed, actions=24):
    data, network, _, options = real_day(seed, named=False)
    network = network.with_pads({p.id: p.pads + seed % 2 for p in network.vertiports if p.pads is not None})
    rng, flights, answers = random.Random(seed), {}, set()
    spells = rng.choice([[0], [0, 30, 60], [0, 400, 1500]])
    empty = read(network, data["flights"], data["outages"]).take(np.zeros(0, int), [])
    bookings = vertisafe.Bookings(network, empty, **options)

    def verifies(flight):
        return vertisafe.verify(
            network, read(network, [*flights.values(), flight], data["outages"]), **options
        ).safe

    for number in range(actions):
        route, departure = rng.choice(network.routes), rng.choice(spells) + rng.randrange(30) / 2
        own = own_times(rng, len(route.stops) - 1) | {"type": rng.choice(network.types)}
        flight = {"route": route.id, "departure": departure} | own
        answers.add(fits := verifies(flight))
        assert bookings.can_add(route.id, departure, **own) == fits
        if fits:
            bookings.add(f"F{number}", route.id, departure, **own)
            flights[f"F{number}"] = flight
        elif number % 6 == 0:
            times = [departure + 5 * steps for steps in range(1, 5)]
            earliest = bookings.earliest_departure(route.id, departure, step=5, **own)
            first = next((time for time in times if verifies(flight | {"departure": time})), None)
            assert first == (earliest if earliest in times else None)
        if flights and rng.random() < 0.1:
            bookings.remove(gone := rng.choice(list(flights)))
            del flights[gone]
        if number == actions // 2:
            bookings = vertisafe.Bookings(network, bookings.schedule, **options)
    assert bookings.schedule.outages == empty.outages
    return answers


def test_bookings_answer_as_a_full_verification():
    assert set().union(*map(check_bookings, range(6))) == {True, False}


def check_pads(seed):
    _, network, schedule, options = real_day(seed, named=False, flights=3)
    options["close"] = None
    if not (found := vertisafe.fewest_pads(network, schedule, **options)):
        assert not vertisafe.verify(network.with_pads(dict.fromkeys(network.index, 99)), schedule, **options)
        return 0
    has = {port.id: port.pads for port in network.vertiports if port.pads is not None}
    for extra in product(range(found.total), repeat=len(has)):
        if sum(extra) == found.total - 1:
            fewer = {port: pads + more for (port, pads), more in zip(has.items(), extra, strict=True)}
            assert not vertisafe.verify(network.with_pads(fewer), schedule, **options)
    return found.total


def test_no_fewer_pads_will_do():
    assert sum(map(check_pads, range(10))) > 0


def test_pads_cover_a_large_outage_and_keep_the_networks_own_lateness():
    network = vertisafe.load_network(SHUTTLE | {"max_late": 1})
    flights = [{"origin": "A", "destination": "B", "departure": 0}]
    schedule = read(network, flights, [{"vertiport": "B", "start": 18, "end": 30, "pads": 3}])
    assert vertisafe.fewest_pads(network, schedule, close="A").extra == {}
    found = vertisafe.fewest_pads(network, schedule, close="A", max_late=2, from_zero=True)
    assert (found.extra, found.network.max_late) == ({"B": 4}, MINUTE)


def test_a_rotation_that_cannot_be_flown_on_time_is_mended():
    network = vertisafe.load_network(SHUTTLE)
    schedule = vertisafe.load_schedule(TOO_TIGHT, network, late_rotations=True)
    found = vertisafe.repair(network, schedule)
    assert (found.status, found.delays) == ("proven", {"F2": 5})
    stuck = vertisafe.repair(network, schedule, max_delay=4)
    assert (stuck.status, stuck.to_dict()["verdict"]) == ("impossible", "infeasible")
    assert "cannot be ready until 08:35" in stuck.reason


def test_a_flight_waits_out_a_long_outage():
    network = vertisafe.load_network(SHUTTLE)
    flights = [{"origin": "B", "destination": "A", "departure": 0, "min_time": 4, "max_time": 6}]
    schedule = read(network, flights, [{"vertiport": "A", "start": 0, "end": 900, "pads": 1}])
    assert vertisafe.repair(network, schedule, close="A").delays == {"F1": 896}
    demand = replace(vertisafe.load_demand(flights, network), requests=schedule)
    assert vertisafe.schedule_demand(network, demand, close="A").to_dict()["departures"] == {"F1": 896}


@pytest.mark.parametrize(
    ("own", "words"),
    [
        ({"type": "heavy"}, "lists no types"),
        ({"min_time": 13}, "above max_time"),
        ({"ground_time": 0}, "above 0"),
    ],
)
def test_bad_own_values_are_refused(own, words):
    with pytest.raises(vertisafe.InputError, match=words):
        vertisafe.Bookings(vertisafe.load_network(SHUTTLE)).can_add(("A", "B"), 0, **own)
