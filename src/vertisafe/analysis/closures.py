"""From the ways in which users name closures to checked ones, and to areas and sets of them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

import numpy as np

from vertisafe.io.names import Names
from vertisafe.model.closure import Closure
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.phrases import listing
from vertisafe.model.problems import is_whole
from vertisafe.model.spelling import Fix

OneClosure = str | Mapping[str, int]
Close = OneClosure | Iterable[OneClosure] | None


def read_closures(network: Network, close: Close, notices: Notices) -> list[Closure]:
    asked = [close] if isinstance(close, str | Mapping) or not isinstance(close, Iterable) else list(close)
    if not asked:
        notices.error(
            Code.BAD_OPTION, "names no closure; leave it out to check every vertiport", field="close"
        )
    names = Names.of_vertiports(network)
    return [_read_closure(network, names, one, notices) for one in asked]


def _read_closure(network: Network, names: Names, asked: object, notices: Notices) -> Closure:
    if not asked or not isinstance(asked, str | Mapping):
        notices.error(
            Code.BAD_OPTION,
            "must be text such as 'A', 'A+B' or 'A=2', or a dict",
            field="close",
            value=repr(asked),
        )
        return Closure()
    closure: dict[str, int] = {}
    for name, left in _split(names, asked) if isinstance(asked, str) else asked.items():
        port = names.find(str(name))
        if port is None:
            message, hint = names.unknown(str(name)), names.near(str(name))
            notices.error(Code.UNKNOWN_ID, message, field="close", value=name, suggestion=hint)
        elif port in closure:
            notices.error(Code.BAD_OPTION, f"names {port} twice", field="close", value=asked)
        elif not is_whole(left):
            notices.error(
                Code.BAD_OPTION,
                f"the pads left at {port} must be a whole number from 0",
                field="close",
                value=left,
            )
        elif (pads := network.vertiport(port).pads) is not None and int(left) > pads:
            notices.error(
                Code.BAD_OPTION, f"cannot leave {left} pads at {port}, which has {pads}", field="close"
            )
        else:
            closure[port] = int(left)
    return Closure(closure)


def _split(names: Names, text: str) -> list[tuple[str, object]]:
    """The parts of `A+B=2`. An id may itself hold `+` or `=`, so the longest known id wins."""
    pieces, parts = text.split("+"), []
    while pieces:
        guesses = ((count, _part(names, "+".join(pieces[:count]))) for count in range(len(pieces), 0, -1))
        known = ((count, part) for count, part in guesses if names.find(part[0]))
        count, part = next(known, (1, _part(names, pieces[0])))
        parts.append(part)
        del pieces[:count]
    return parts


def _part(names: Names, text: str) -> tuple[str, object]:
    if names.find(text) or "=" not in text:
        return text, 0
    name, _, left = text.rpartition("=")
    if "+" in left:
        return text, 0
    return name, int(left) if left.strip().isdecimal() and len(left) < 19 else left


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
