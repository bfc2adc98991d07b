"""Where to draw each vertiport: on a map if all have coordinates, else in layers from left to right."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from vertisafe.model.network import Network

Point = tuple[float, float]
_Neighbours = list[list[int]]
_SWEEPS = 8


def positions(network: Network) -> dict[str, Point]:
    """Each vertiport's (x, y), centred in the unit square with y down and one scale for both axes."""
    if not network.vertiports:
        return {}
    points = np.array(_on_a_map(network) if has_map(network) else _in_layers(network), float)
    low, high = points.min(axis=0), points.max(axis=0)
    points = np.clip((points - (low + high) / 2) / ((high - low).max() or 1) + 0.5, 0, 1)
    return {port.id: (x, y) for port, (x, y) in zip(network.vertiports, points.tolist(), strict=True)}


def has_map(network: Network) -> bool:
    """Whether `positions` goes by coordinates. They are of no use if they are all the same."""
    places = {(port.lat, port.lon) for port in network.vertiports}
    return len(places) > 1 and all(None not in place for place in places)


def _on_a_map(network: Network) -> list[Point]:
    lats = [port.lat or 0 for port in network.vertiports]
    lons = [(port.lon or 0) % 360 for port in network.vertiports]
    # Cut the globe in the widest gap, so that a network may straddle any meridian.
    ring = sorted(lons)
    west = ring[max(range(len(ring)), key=lambda i: (ring[i] - ring[i - 1]) % 360)]
    shrink = math.cos(math.radians((min(lats) + max(lats)) / 2))
    return [((lon - west) % 360 * shrink, -lat) for lat, lon in zip(lats, lons, strict=True)]


def _in_layers(network: Network) -> list[Point]:
    size = len(network.vertiports)
    near: _Neighbours = [[] for _ in range(size)]
    onward: _Neighbours = [[] for _ in range(size)]
    for link in network.links:
        a, b = network.index[link.origin], network.index[link.destination]
        onward[a].append(b)
        if a != b and b not in near[a]:
            near[a].append(b)
            near[b].append(a)

    placed: dict[int, Point] = {}
    parts, seen = [], set[int]()
    for port in range(size):
        if port not in seen:
            parts.append(sorted(_distances(port, near)))
            seen.update(parts[-1])
    # Separate parts go on shelves, the largest first.
    left = top = bottom = 0.0
    width = 1.5 * math.sqrt(size)
    for part in sorted(parts, key=len, reverse=True):
        points = _lay_out(part, near, onward)
        wide, tall = (max(point[axis] for point in points.values()) for axis in (0, 1))
        if left and left + wide > width:
            left, top = 0.0, bottom + 1
        placed |= {port: (left + x, top + y) for port, (x, y) in points.items()}
        left, bottom, width = left + wide + 1.5, max(bottom, top + tall), max(width, wide)
    return [placed[port] for port in range(size)]


def _distances(start: int, near: _Neighbours) -> dict[int, int]:
    """Hops from `start`, nearest first."""
    found, queue = {start: 0}, deque([start])
    while queue:
        port = queue.popleft()
        for other in near[port]:
            if other not in found:
                found[other] = found[port] + 1
                queue.append(other)
    return found


def _depths(part: Sequence[int], near: _Neighbours, onward: _Neighbours) -> dict[int, int]:
    """Along the links if they never loop; else in hops from a vertiport on the rim."""
    waiting = dict.fromkeys(part, 0)
    for port in part:
        for other in onward[port]:
            waiting[other] += 1
    ready, depth = [port for port in part if not waiting[port]], dict.fromkeys(part, 0)
    for port in ready:
        for other in onward[port]:
            depth[other] = max(depth[other], depth[port] + 1)
            waiting[other] -= 1
            if not waiting[other]:
                ready.append(other)
    if len(ready) == len(part):
        return depth
    rim = next(reversed(_distances(part[0], near)))
    return _distances(next(reversed(_distances(rim, near))), near)


def _lay_out(part: Sequence[int], near: _Neighbours, onward: _Neighbours) -> dict[int, Point]:
    depth = _depths(part, near, onward)
    layers: list[list[int]] = [[] for _ in range(max(depth.values()) + 1)]
    for port in part:
        layers[depth[port]].append(port)
    row = {port: i - (len(layer) - 1) / 2 for layer in layers for i, port in enumerate(layer)}

    # Barycentre sweeps: order each layer by the mean row of its neighbours on the side just visited.
    for sweep in range(_SWEEPS):
        side = 1 if sweep % 2 else -1
        for layer in layers[::side]:
            pull = {}
            for port in layer:
                rows = [row[other] for other in near[port] if (depth[port] - depth[other]) * side > 0]
                pull[port] = sum(rows) / len(rows) if rows else row[port]
            layer.sort(key=pull.__getitem__)
            row |= {port: i - (len(layer) - 1) / 2 for i, port in enumerate(layer)}

    step = max(1.25, max(map(len, layers)) / len(layers))
    points = {port: (depth[port] * step, row[port]) for port in part}
    # A straight link that skips a layer, or a place in its own, would run through a vertiport: bend those.
    skipped = {
        between for port in part for other in near[port] for between in range(depth[port] + 1, depth[other])
    }
    for number, layer in enumerate(layers):
        bowed = any(
            depth[other] == number and abs(row[other] - row[port]) > 1
            for port in layer
            for other in near[port]
        )
        for port in layer:
            x, y = points[port]
            bow = 0.4 * step * (1 - (2 * y / (len(layer) - 1)) ** 2) if bowed else 0
            lift = (0.35 if number % 2 else -0.35) if number in skipped else 0
            points[port] = (x + bow, y + lift)
    top = min(y for _, y in points.values())
    return {port: (x, y - top) for port, (x, y) in points.items()}
