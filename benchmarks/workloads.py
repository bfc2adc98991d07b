"""Seeded workloads, tight enough to hold both safe and unsafe closure times."""

import random
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

import vertisafe
from vertisafe import Network, Schedule
from vertisafe.model.schedule import OWN_TIMES, UNSET, Demand
from vertisafe.model.time import MINUTE
from vertisafe.rules.timeline import build_timeline

EXAMPLES = Path(__file__).parent.parent / "examples"
LARGE = Path(__file__).parent / "data" / "large"
Workload = tuple[Network, Schedule]


@cache
def paper(flights: int) -> Workload:
    """The paper's network, with a departure every 2.5 minutes on average."""
    network = vertisafe.load_network(EXAMPLES / "network.yaml")
    return network, vertisafe.generate_schedule(network, flights, seed=1, duration=2.5 * flights)


@cache
def own_times(flights: int) -> Workload:
    """`paper`, with every flight's own lateness and ground time, and on one leg its own travel time.

    Lateness is up to a minute. The pads are raised to what that needs with nothing closed.
    """
    network, schedule = paper(flights)
    rng, own = np.random.default_rng(1), np.full(flights, UNSET, OWN_TIMES)
    own["max_late"] = rng.integers(1, MINUTE, flights)
    own["ground_time"] = network.vertiports[0].ground_time + rng.integers(-MINUTE // 2, MINUTE // 2, flights)
    for number, route in enumerate(schedule.routes):
        if len(route.stops) == 2:
            (leg,), rows = network.legs(route), schedule.route == number
            shift = rng.integers(0, MINUTE, np.count_nonzero(rows))
            own["min_time"][rows], own["max_time"][rows] = leg.min_time + shift, leg.max_time + shift
    schedule = replace(schedule, own_times=own)
    peaks = build_timeline(network, schedule).periods["peak"].tolist()
    ports = zip(network.vertiports, peaks, strict=False)
    return network.with_pads({v.id: max(v.pads, peak) for v, peak in ports if v.pads is not None}), schedule


@cache
def city(vertiports: int, flights: int, aircraft: int | None = None) -> Workload:
    """A two-way city. Without aircraft, each vertiport has a departure every 5 minutes on average."""
    network = vertisafe.generate_city(vertiports, seed=1, pads=(26, 34) if aircraft else (4, 10))
    duration = None if aircraft else 5 * flights / vertiports
    return network, vertisafe.generate_schedule(
        network, flights, seed=1, duration=duration, aircraft=aircraft
    )


@cache
def round_trips(flights: int, scale: int = 1) -> Workload:
    """Out and back from a tight hub with wide travel times: most diversions meet their own booking.

    `scale` multiplies both the pads and the pace.
    """
    sites = ["B", "C", "D"]
    network = vertisafe.load_network(
        {
            "ground_time": 2,
            "vertiports": [
                {"id": "A", "pads": 12 * scale},
                *({"id": site, "pads": 4 * scale} for site in sites),
            ],
            "links": [
                {"from": a, "to": b, "min_time": 3, "max_time": 7, "backups": [sites[number - 1]]}
                for number, site in enumerate(sites)
                for a, b in (("A", site), (site, "A"))
            ],
            "routes": [{"id": site, "stops": ["A", site, "A"]} for site in sites],
        }
    )
    return network, vertisafe.generate_schedule(network, flights, seed=1, duration=flights / scale)


@cache
def overloaded(requests: int) -> tuple[Network, Demand]:
    """A request a minute between two vertiports of three pads, which can serve about one in five."""
    network = vertisafe.load_network(
        {
            "ground_time": 5,
            "vertiports": [{"id": port, "pads": 3} for port in "AB"],
            "links": [{"from": a, "to": b, "min_time": 10, "max_time": 13} for a, b in ("AB", "BA")],
        }
    )
    rng = random.Random(1)
    ways = [{"origin": a, "destination": b} for a, b in ("AB", "BA")]
    rows = [{"earliest": rng.randrange(requests)} | rng.choice(ways) for _ in range(requests)]
    return network, vertisafe.load_demand(rows, network)


@cache
def tomorrow() -> Workload:
    """A fleet's ordinary day: 8 vertiports, 14 aircraft, 150 flights."""
    network = vertisafe.load_network(EXAMPLES / "tomorrow.xlsx")
    return network, vertisafe.load_schedule(EXAMPLES / "tomorrow.xlsx", network)


@cache
def large_day() -> Workload:
    """An invented, crowded day: 30 vertiports, 200 aircraft, 2,000 flights."""
    network = vertisafe.load_network(LARGE / "network.json")
    return network, vertisafe.load_schedule(LARGE / "flights.csv", network)


@cache
def city_with_limits(vertiports: int, flights: int) -> Workload:
    """`city`, with a reach for every backup, and everywhere the landing rate that the day needs plus two."""
    network, schedule = city(vertiports, flights)
    rng = random.Random(1)
    links = tuple(
        replace(
            link,
            reach=tuple(
                (port, rng.randint(link.max_time // 2, link.max_time * 5 // 4)) for port in link.alternates
            ),
        )
        for link in network.links
    )
    ports = tuple(replace(port, max_landings=1) for port in network.vertiports)
    network = replace(
        network, vertiports=ports, links=links, landing_window=3 * MINUTE, divert_time=8 * MINUTE
    )
    peaks = build_timeline(network, schedule).periods["peak"][vertiports:].tolist()
    ports = tuple(replace(port, max_landings=peak + 2) for port, peak in zip(ports, peaks, strict=True))
    return replace(network, vertiports=ports), schedule
