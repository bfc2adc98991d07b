"""Random feasible schedules."""

import math
from collections import Counter

import numpy as np

from vertisafe.generate.pads import Pads, Stay, stays
from vertisafe.model.network import Network, Route
from vertisafe.model.problems import InputError
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.time import HOUR, LONGEST, MINUTE, Notation, to_ticks

_MOST = 10_000_000
_BUSY = 0.3
"""The share of its pad time that the busiest vertiport gets, unless a duration is given."""


def generate_schedule(
    network: Network, flights: int, *, seed: int = 0, duration: float | None = None, clock: bool = False
) -> Schedule:
    """A feasible schedule on the network's routes, or on its links if it has none.

    Departures are spread at random over `duration` minutes and put off where pads are taken, so a
    duration that is too short is overrun. With `clock` they are whole minutes from 06:00 on.
    """
    if not 0 < flights <= _MOST or seed < 0:
        raise InputError(f"the flights must number from 1 to {_MOST:,}, and the seed must not be negative")
    if duration is not None and not 0 <= duration * MINUTE <= LONGEST:
        raise InputError(f"the duration must be from 0 minutes to 100 years, not {duration}")
    routes = network.routes or tuple(
        Route(f"{link.origin}>{link.destination}", (link.origin, link.destination)) for link in network.links
    )
    needs = {number: stays(network, route) for number, route in enumerate(routes)}
    needs = {n: need for n, need in needs.items() if all(network.vertiport(stay.port).pads for stay in need)}
    if not needs:
        raise InputError("no flight is possible: the network has no link or route with pads at all its stops")

    rng = np.random.default_rng(seed)
    start, step = (6 * HOUR, MINUTE) if clock else (0, MINUTE // 10)
    span = _natural_span(network, needs, flights) if duration is None else to_ticks(duration)
    route = rng.choice(list(needs), flights).astype(np.int32)
    wanted = start + np.sort(rng.integers(0, span // step + 1, flights)) * step
    departure = _put_off(network, [needs[number] for number in route.tolist()], wanted.tolist(), step)
    if departure.max() > LONGEST:
        raise InputError(f"{flights:,} flights would take more than 100 years on this network")
    order = np.argsort(departure, kind="stable")
    notation = Notation("clock" if clock else "minutes")
    return Schedule(
        routes, route[order], departure[order], np.full(flights, UNNAMED, np.int32), notation=notation
    )


def _natural_span(network: Network, needs: dict[int, list[Stay]], flights: int) -> int:
    pad_time = Counter[str]()
    for need in needs.values():
        pad_time.update({stay.port: stay.end - stay.start for stay in need})
    busiest = max(
        (time / (network.vertiport(port).pads or 1) for port, time in pad_time.items()), default=MINUTE
    )
    return min(math.ceil(flights * busiest / len(needs) / _BUSY), LONGEST)


def _put_off(
    network: Network, needs: list[list[Stay]], wanted: list[int], step: int
) -> np.typing.NDArray[np.int64]:
    pads, departures = Pads(network), []
    for need, time in zip(needs, wanted, strict=True):
        for port, start, _ in need:
            time = max(time, pads.first_free(port) - start)
        time += -time % step
        for port, start, end in need:
            pads.take(port, time + start, time + end)
        departures.append(min(time, LONGEST + 1))
    return np.array(departures, np.int64)
