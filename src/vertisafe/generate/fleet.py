"""Random feasible rotations for a fleet of named aircraft."""

import heapq
import random
from collections.abc import Sequence

from vertisafe.generate.pads import PadDiary, Spells, Stay, landing_diary, landings
from vertisafe.model.codes import Code
from vertisafe.model.network import Network, Route
from vertisafe.model.problems import refusal
from vertisafe.model.time import MINUTE, NEVER

_PATIENCE = 200
"""Tries in a row, per aircraft, that find no pad before the fleet counts as stuck."""


def rotations(
    network: Network,
    routes: Sequence[Route],
    needs: dict[int, list[Stay]],
    spells: Spells,
    *,
    flights: int,
    aircraft: int,
    seed: int,
    start: int,
    span: int | None,
    step: int,
) -> list[tuple[int, int, int]]:
    """(departure, route, aircraft) of each flight, by departure. A parked aircraft keeps its pad."""
    rng, pads = random.Random(seed), PadDiary(network, 2 * aircraft, spells)
    rates = landing_diary(network, flights)
    counted = {number: landings(network, routes[number]) for number in needs}
    takes = {number: network.stop_times(routes[number])[-1].leave_max for number in needs}
    leaving: dict[str, dict[str | None, list[int]]] = {}
    for number in needs:
        leaving.setdefault(routes[number].stops[0], {}).setdefault(routes[number].type, []).append(number)
    mean = sum(takes.values()) // len(takes)
    rest = mean if span is None else max(span * aircraft // flights - mean, 0)

    places = _stands(network, list(leaving), spells, aircraft, rng)
    types = [list(leaving[port])[craft % len(leaving[port])] for craft, port in enumerate(places)]
    for port in places:
        pads.take(port, 0, NEVER)
    ready = sorted(
        (start + rng.randint(0, (mean + rest) // step) * step, number) for number in range(aircraft)
    )
    flown: list[tuple[int, int, int]] = []
    refusals = 0
    while len(flown) < flights:
        if not ready or refusals > _PATIENCE * aircraft:
            raise refusal(
                Code.CONTRADICTION,
                f"{aircraft:,} aircraft are stuck after {len(flown):,} of {flights:,} flights: "
                "they need routes onward from where they land, and free pads and landings there",
            )
        time, craft = heapq.heappop(ready)
        here = places[craft]
        route = rng.choice(leaving[here][types[craft]])
        there, gone = routes[route].stops[-1], time + network.max_late
        stays = [
            Stay(port, time + arrival, NEVER if port == there else time + leave)
            for port, arrival, leave in needs[route]
        ]
        lands = [Stay(port, time + since, time + until) for port, since, until in counted[route]]
        too_soon = any(rates.first_free(port, since, until - since) > since for port, since, until in lands)
        # Its own pad is free in time for a round trip.
        if too_soon or any(
            port != here and pads.first_free(port, since, until - since) > since
            for port, since, until in stays
        ):
            refusals += 1
            heapq.heappush(ready, (time + max(mean // 4 // step * step, MINUTE), craft))
            continue
        places[craft] = there
        pads.release(here, gone)
        for port, since, until in stays:
            pads.take(port, max(since, gone) if port == here else since, until)
        for landing in lands:
            rates.take(*landing)
        flown.append((time, route, craft))
        refusals = 0
        if types[craft] in leaving.get(there, ()):
            time += takes[route] + rng.randint(0, 2 * rest)
            heapq.heappush(ready, (time + -time % step, craft))
    return flown


def _stands(
    network: Network, origins: list[str], spells: Spells, aircraft: int, rng: random.Random
) -> list[str]:
    """Where the aircraft start: spread evenly over the vertiports that a route leaves."""
    room = {port: aircraft if (pads := network.vertiport(port).pads) is None else pads for port in origins}
    for port in room.keys() & spells.keys():
        room[port] = min(spell.left for spell in spells[port])
    if sum(room.values()) < aircraft:
        raise refusal(
            Code.CONTRADICTION,
            f"{aircraft:,} aircraft cannot park on the {sum(room.values()):,} pads where routes start",
        )
    slots = [
        ((pad + rng.random()) / pads, port)
        for port, pads in room.items()
        for pad in range(min(pads, aircraft))
    ]
    return [port for _, port in heapq.nsmallest(aircraft, slots)]
