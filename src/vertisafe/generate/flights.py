"""Random feasible schedules."""

import math
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from vertisafe.generate.city import read_max_late
from vertisafe.generate.fleet import rotations
from vertisafe.generate.pads import PadDiary, Spells, Stay, landing_diary, landings, spells, stays
from vertisafe.io.doubts import noticing
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.outages import with_outages
from vertisafe.model.codes import Code
from vertisafe.model.network import Network, Route
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.time import HOUR, LONGEST, MINUTE, NEVER, Notation, to_ticks

_MOST = 10_000_000
_BUSY = 0.3
"""The share of its pad time that the busiest vertiport gets, unless a duration is given."""


def generate_schedule(
    network: Network,
    flights: int,
    *,
    seed: int = 0,
    duration: float | None = None,
    clock: bool = False,
    aircraft: int | None = None,
    max_late: float | str | None = None,
    outages: Any = None,
) -> Schedule:
    """A feasible schedule on the network's routes, or on its links if it has none.

    If the network has aircraft types, each flight gets one that can fly its route.

    Args:
        network: From `load_network` or `generate_city`.
        flights: How many, from 1.
        seed: The same seed gives the same schedule.
        duration: Minutes over which departures are spread at random. They are put off where pads or landings
            are taken, so a duration that is too short is overrun.
        clock: Depart at whole minutes from 06:00 on.
        aircraft: This many named aircraft fly the flights in rotations.
        max_late: The minutes by which a flight may leave late, in place of the network's `max_late`.
        outages: As for `load_schedule`. The flights leave room for them.

    Returns:
        A schedule that is feasible, but need not be safe.

    Raises:
        InputError: If a number is out of range, or the network has no room for the flights.
    """
    if not 0 < flights <= _MOST or seed < 0:
        raise refusal(
            Code.BAD_OPTION, f"the flights must number from 1 to {_MOST:,}, and the seed must not be negative"
        )
    if duration is not None and not 0 <= duration * MINUTE <= LONGEST:
        raise refusal(Code.BAD_OPTION, f"the duration must be from 0 minutes to 100 years, not {duration}")
    if aircraft is not None and not 0 < aircraft <= flights:
        raise refusal(
            Code.BAD_OPTION, f"the aircraft must number from 1 to the {flights:,} flights, not {aircraft}"
        )
    if max_late is not None:
        network = replace(network, max_late=read_max_late(max_late))
    notation = Notation("clock" if clock else "minutes")
    empty = Schedule(
        (), np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0, np.int32), (), notation=notation
    )
    if outages is not None:
        with noticing() as notices:
            empty = with_outages(empty, outages, network, ReadOptions(pairs=[]), None, notices)
        empty = replace(empty, reading=notices.reading())
    reduced = spells(network, empty.outages)
    if short := [port for port, some in reduced.items() if any(spell.left < 0 for spell in some)]:
        raise refusal(
            Code.CONTRADICTION, f"no schedule is feasible: the outages take more pads than {short[0]} has"
        )
    routes, needs = _routes_and_needs(network, reduced)
    if not needs:
        raise refusal(
            Code.CONTRADICTION,
            "no flight is possible: the network has no link or route with pads at all its stops",
        )

    start, step = (6 * HOUR, MINUTE) if clock else (0, MINUTE // 10)
    span = None if duration is None else to_ticks(duration)
    if aircraft is None:
        rng, craft = np.random.default_rng(seed), np.full(flights, UNNAMED)
        span = _natural_span(network, needs, flights) if span is None else span
        route = rng.choice(list(needs), flights)
        wanted = start + np.sort(rng.integers(0, span // step + 1, flights)) * step
        diaries = [(PadDiary(network, flights, reduced), needs)]
        if network.landing_windows:
            counted = {number: landings(network, routes[number]) for number in needs}
            diaries.append((landing_diary(network, flights), counted))
        departure = _put_off(diaries, route.tolist(), wanted.tolist(), step)
    else:
        flown = rotations(
            network,
            routes,
            needs,
            reduced,
            flights=flights,
            aircraft=aircraft,
            seed=seed,
            start=start,
            span=span,
            step=step,
        )
        departure, route, craft = np.array(flown).T
        craft = np.unique(craft, return_inverse=True)[1]
    if departure.max() > LONGEST:
        raise refusal(Code.TOO_LARGE, f"{flights:,} flights would take more than 100 years on this network")
    order = np.argsort(departure, kind="stable")
    names = tuple(f"N{number + 1}" for number in range(craft.max() + 1))
    columns = route[order].astype(np.int32), departure[order], craft[order].astype(np.int32)
    return Schedule(routes, *columns, names, notation=notation, outages=empty.outages)


def _routes_and_needs(network: Network, reduced: Spells) -> tuple[tuple[Route, ...], dict[int, list[Stay]]]:
    """The schedule's routes, and by their numbers the stays of those that can be flown."""
    routes = list(network.routes or (Route(">".join(ends), ends) for ends in network.link_between))
    needs = {}
    if network.types:
        for typed in [replace(route, type=type) for route in routes for type in network.types]:
            with suppress(InputError):  # The type has no link for some leg.
                needs[len(routes)] = stays(network, typed)
                routes.append(typed)
    else:
        needs = {number: stays(network, route) for number, route in enumerate(routes)}
    padless = {port.id for port in network.vertiports if port.pads == 0}
    padless |= {port for port, some in reduced.items() if some[-1].until == NEVER and not some[-1].left}
    padless |= {port.id for port in network.vertiports if port.max_landings == 0}
    return tuple(routes), {n: need for n, need in needs.items() if padless.isdisjoint(routes[n].stops[1:])}


def _natural_span(network: Network, needs: dict[int, list[Stay]], flights: int) -> int:
    pad_time = Counter[str]()
    for need in needs.values():
        pad_time.update({stay.port: stay.end - stay.start for stay in need})
    busiest = max(
        (time / (network.vertiport(port).pads or 1) for port, time in pad_time.items()), default=MINUTE
    )
    return min(math.ceil(flights * busiest / len(needs) / _BUSY), LONGEST)


def _put_off(
    diaries: list[tuple[PadDiary, dict[int, list[Stay]]]], routes: list[int], wanted: list[int], step: int
) -> np.typing.NDArray[np.int64]:
    """Each diary comes with what every route needs of it."""
    departures = []
    for route, time in zip(routes, wanted, strict=True):
        need = [(diary, stay) for diary, needs in diaries for stay in needs[route]]
        tried = None
        while time != tried:  # Waiting for one pad can run into an outage of another.
            tried = time
            for diary, (port, start, end) in need:
                time = diary.first_free(port, time + start, end - start) - start
            time += -time % step
        for diary, (port, start, end) in need:
            diary.take(port, time + start, time + end)
        departures.append(min(time, LONGEST + 1))
    return np.array(departures, np.int64)
