"""Wider closures: areas, and sets of closures at once."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from vertisafe.model.closure import Closure
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.phrases import listing
from vertisafe.model.spelling import Fix

MOST_SETS = 1_000_000


def areas(network: Network, closures: Sequence[Closure], km: float, notices: Notices) -> list[Closure]:
    """Each closure with everything within `km` of one of its vertiports shut as well."""
    if missing := [port.id for port in network.vertiports if port.lat is None or port.lon is None]:
        notices.error(
            Code.MISSING_VALUE,
            f"needs lat and lon, which are missing for {listing(missing, 50)}",
            field="area",
        )
        return []
    from vertisafe.model.geography import within

    ports, found = network.vertiports, list[Closure]()
    lats, lons = np.array([(port.lat, port.lon) for port in ports]).T
    for closure in closures:
        centres = [network.index[port] for port in closure]
        near = {other for centre in centres for other in within(lats[centre], lons[centre], lats, lons, km)}
        found.append(Closure(closure | {ports[other].id: 0 for other in sorted(near.difference(centres))}))
    return found


def sets(closures: Sequence[Closure], most: int, notices: Notices) -> list[Closure]:
    """Every union of up to `most` of the closures, the smaller sets first.

    None is pruned. A larger set can be safe where a smaller one is not, as it cancels more flights.
    """
    sizes = range(1, min(most, len(closures)) + 1)
    total, of_size = 0, 1
    for size in sizes:
        of_size = of_size * (len(closures) - size + 1) // size
        total += of_size
    if total > MOST_SETS:
        shown = f"{total:,}" if total < 10**24 else f"about 10^{math.log10(total):.0f}"
        message = f"up to {most} of {len(closures):,} make {shown} sets, and the limit is {MOST_SETS:,}"
        notices.error(
            Code.TOO_LARGE,
            f"{message}; name the candidates with {Fix('close')}, or use {Fix('area')}",
            field="together",
        )
        return []
    return [_union(group) for size in sizes for group in combinations(closures, size)]


def _union(closures: Iterable[Closure]) -> Closure:
    union: dict[str, int] = {}
    for closure in closures:
        for port, left in closure.items():
            union[port] = min(left, union.get(port, left))
    return Closure(union)


def smallest(closures: Iterable[Closure]) -> list[Closure]:
    """The closures that contain no other of them, by size."""
    found: list[Closure] = []
    by_first: dict[str, list[Closure]] = {}
    for closure in sorted(closures, key=lambda closure: (len(closure), -sum(closure.values()))):
        candidates = (other for port in closure for other in by_first.get(port, ()))
        if not any(all(closure.get(port, math.inf) <= left for port, left in c.items()) for c in candidates):
            found.append(closure)
            by_first.setdefault(next(iter(closure)), []).append(closure)
    return found
