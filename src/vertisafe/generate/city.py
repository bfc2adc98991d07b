"""A made-up city: scattered vertiports with two-way links to their neighbours."""

import math
import random
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vertisafe.io.values import Length
from vertisafe.model.codes import Code
from vertisafe.model.network import Link, Network, Route, Vertiport
from vertisafe.model.problems import refusal
from vertisafe.model.time import MINUTE

_CENTRE = (47.0, 8.0)
_KM_PER_DEGREE = 111.2
_KM_APART = 7.0
_KM_PER_MINUTE = 2.5
_NEIGHBOURS = 3
_MOST = 10_000


def generate_city(
    vertiports: int = 12,
    *,
    seed: int = 0,
    pads: tuple[int, int] = (4, 10),
    max_late: float | str = 0,
    types: Sequence[str] = (),
) -> Network:
    """A connected two-way network whose vertiports have from `pads[0]` to `pads[1]` pads.

    Each link has a route and two listed backups. Each vertiport also starts a two-leg route, and every
    fourth a round trip.

    Args:
        vertiports: How many, from 2.
        seed: The same seed gives the same city.
        pads: The fewest and the most pads of a vertiport.
        max_late: The minutes by which every flight may leave late.
        types: Aircraft types. Each after the first has links of its own, slower and with one listed backup.

    Returns:
        A network with coordinates and routes.

    Raises:
        InputError: If a number is out of range.
    """
    if not 2 <= vertiports <= _MOST:
        raise refusal(Code.BAD_OPTION, f"a city has from 2 to {_MOST:,} vertiports, not {vertiports}")
    if not 0 <= pads[0] <= pads[1]:
        raise refusal(
            Code.BAD_OPTION, f"the pads must run from a least to a most, both 0 or more, not {pads}"
        )
    types = tuple(name.strip() for name in ([types] if isinstance(types, str) else types))
    if not all(types) or len({name.casefold() for name in types}) < len(types):
        raise refusal(Code.DUPLICATE, "each aircraft type needs a name of its own")
    late, rng = read_max_late(max_late), random.Random(seed)
    ids = [f"V{number + 1:0{len(str(vertiports))}}" for number in range(vertiports)]
    # A sunflower's seeds lie evenly in a disc, each next to an earlier one.
    turns = np.arange(vertiports) * math.pi * (3 - math.sqrt(5))
    places = _KM_APART * np.sqrt((np.arange(vertiports) + 0.5) / math.pi) * np.exp(1j * turns)
    places = places + np.array([complex(rng.uniform(-1, 1), rng.uniform(-1, 1)) * _KM_APART / 4 for _ in ids])
    ports = [
        Vertiport(id, rng.randint(*pads), 3 * MINUTE, None, *_coordinates(place))
        for id, place in zip(ids, places.tolist(), strict=True)
    ]

    near = [np.argsort(abs(places - place))[1 : _NEIGHBOURS + 2].tolist() for place in places]
    pairs = {(a, b) for a in range(vertiports) for b in near[a][:_NEIGHBOURS]}
    pairs |= {(a, int(abs(places[:a] - places[a]).argmin())) for a in range(1, vertiports)}
    links, onward = [], list[list[int]]([] for _ in ids)
    for a, b in sorted(pairs | {(b, a) for a, b in pairs}):
        fastest = 2 + round(abs(places[a] - places[b]) / _KM_PER_MINUTE)
        backups = tuple(ids[other] for other in near[b] if other != a)[:2]
        links.append(Link(ids[a], ids[b], fastest * MINUTE, math.ceil(fastest * 1.25) * MINUTE, backups))
        onward[a].append(b)

    chains: list[tuple[str, ...]] = [(link.origin, link.destination) for link in links]
    for a in range(vertiports):
        b = rng.choice(onward[a])
        if others := [c for c in onward[b] if c != a]:
            chains.append((ids[a], ids[b], ids[rng.choice(others)]))
        if a % 4 == 0:
            chains.append((ids[a], ids[rng.choice(onward[a])], ids[a]))
    routes = tuple(Route("-".join(stops), stops) for stops in chains)
    links += [_slower(link, name, rank * MINUTE) for rank, name in enumerate(types[1:], 1) for link in links]
    return Network(tuple(ports), tuple(links), routes, max_late=late, types=types)


def read_max_late(minutes: float | str) -> int:
    try:
        return Length().parse(str(minutes).strip())
    except ValueError as error:
        raise refusal(Code.BAD_OPTION, str(error), field="max_late", value=str(minutes)) from None


def _slower(link: Link, type: str, by: int) -> Link:
    fastest, slowest = link.min_time + by, link.max_time + by
    return replace(link, min_time=fastest, max_time=slowest, backups=link.backups[:1], types=(type,))


def _coordinates(place: complex) -> tuple[float, float]:
    north, east = (
        place.imag / _KM_PER_DEGREE,
        place.real / _KM_PER_DEGREE / math.cos(math.radians(_CENTRE[0])),
    )
    return round(_CENTRE[0] + north, 4), round(_CENTRE[1] + east, 4)
