"""Networks and sites. It needs no table library, so that reading YAML starts quickly."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from vertisafe.model.codes import Code
from vertisafe.model.network import Link, Network
from vertisafe.model.notices import Notices
from vertisafe.model.spelling import Fix
from vertisafe.model.time import HOUR, SECOND, format_minutes

"""A flight's origin and destination."""

# The network and its places

if TYPE_CHECKING:
    from vertisafe.model.geography import Point

_FASTEST_KMH = 1500
"""Above any airliner with a tailwind."""
_NEIGHBOURS_KM = 300
"""A made-up network may be laid out around 0, 0. No land is that near."""
_SAME_PLACE_KM = 1
"""Two records of one site may differ by its size, or by rounding to two decimals."""
_MOST_BEYOND_AREA = 10
"""Degrees. Countries stretch one map over its neighbours' areas, but no further."""


def check_network(network: Network, notices: Notices) -> None:
    ports = network.vertiports
    check_null_island(
        {p.id: (p.lat, p.lon) for p in ports if p.lat is not None and p.lon is not None}, notices
    )
    if network.links and (unit := _likely_unit(network)):
        link = network.links[0]
        message = (
            f"durations are read as minutes, but look like {unit}: from '{link.origin}' to "
            f"'{link.destination}' takes up to {format_minutes(link.max_time)}; convert them if they are"
        )
        notices.doubt(Code.IMPLAUSIBLE, message, field="max_time")


def _likely_unit(network: Network) -> str | None:
    longest = [link.max_time for link in network.links]
    if min(longest) >= 3 * HOUR and all(port.ground_time >= HOUR for port in network.vertiports):
        return "seconds"
    if min(longest) > 0 and max(longest) < 3 * SECOND:
        return "a spreadsheet's fractions of a day"
    if all(_too_fast(network, link) for link in network.links):
        return "hours, given the distances"
    return None


def _too_fast(network: Network, link: Link) -> bool:
    here, there = network.vertiport(link.origin), network.vertiport(link.destination)
    if not (here.lat and here.lon and there.lat and there.lon):
        return False
    return _distance_km(here.lat, here.lon, there.lat, there.lon) > _FASTEST_KMH * link.max_time / HOUR


def check_null_island(places: Mapping[str, "Point"], notices: Notices) -> None:
    """Exports write 0, 0 for a place that is not known. One such place among neighbours is believed."""
    unknown = [id for id, place in places.items() if place == (0, 0)]
    if len(unknown) == 1 and any(0 < _distance_km(0, 0, *at) <= _NEIGHBOURS_KM for at in places.values()):
        return
    if unknown:
        message = (
            f"{_some(unknown)} at 0, 0, which usually stands for an unknown position, so travel times and "
            "backups may be wrong; give the real coordinates"
        )
        notices.doubt(Code.IMPLAUSIBLE, message, field="lat")


def check_area(places: Mapping[str, "Point"], crs: str, bounds: Sequence[float], notices: Notices) -> None:
    """Places further outside a map's area than the area is wide. `bounds` are west, south, east, north."""
    west, south, east, north = bounds
    width, height = (east - west) % 360 or 360, north - south  # An area may cross the date line.
    across = width / 2 + min(width, _MOST_BEYOND_AREA)
    up = height / 2 + min(height, _MOST_BEYOND_AREA)
    outside = [
        id
        for id, (lat, lon) in places.items()
        if abs(math.remainder(lon - west - width / 2, 360)) > across or abs(lat - south - height / 2) > up
    ]
    if outside:
        message = (
            f"{_some(outside)} far outside the area of {crs}, as at {_degrees(places[outside[0]])}; "
            f"check {Fix('crs').name}, the unit, and whether x and y are swapped"
        )
        notices.doubt(Code.IMPLAUSIBLE, message)


def check_same_places(
    read: Mapping[str, "Point"], other: Mapping[str, "Point"], source: str, notices: Notices
) -> None:
    """The places that were `read`, against those that an unread `source` gives for the same ids."""
    moved = [id for id in read if id in other and _distance_km(*read[id], *other[id]) > _SAME_PLACE_KM]
    if moved:
        here, there = read[moved[0]], other[moved[0]]
        swapped = _distance_km(*here, there[1], there[0]) <= _SAME_PLACE_KM
        message = (
            f"{_some(moved)} not where {source} say: {_degrees(here)} is read, and not {_degrees(there)}; "
            f"{'latitude and longitude are swapped in one of them' if swapped else 'correct one of them'}"
        )
        notices.doubt(Code.IMPLAUSIBLE, message)


def _some(ids: Sequence[str]) -> str:
    return f"'{ids[0]}' is" if len(ids) == 1 else f"'{ids[0]}' and {len(ids) - 1:,} more are"


def _degrees(place: "Point") -> str:
    lat, lon = place
    return f"{abs(lat):.2f} {'S' if lat < 0 else 'N'} {abs(lon):.2f} {'W' if lon < 0 else 'E'}"


def _distance_km(*degrees: float) -> float:
    from vertisafe.model.geography import distance_km  # It loads numpy.

    return distance_km(*degrees)
