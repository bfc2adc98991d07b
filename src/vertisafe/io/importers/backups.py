"""Backups from the aircraft's reserve range.

Along a geodesic, the distance to a site is greatest at one of the two ends, as long as it stays under a
quarter of the globe. So a site is in reach from every point of a link if it is in reach from both ends.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from vertisafe.io.importers.settings import Number, at_least_one, positive, some
from vertisafe.model.geography import sphere_km, within
from vertisafe.model.network import Link, Vertiport
from vertisafe.model.problems import InputError

LONGEST_KM = 5000
MOST_BACKUPS = 1_000_000


def add_backups(
    ports: Sequence[Vertiport], links: Sequence[Link], reserve: Number | None, most: int | None
) -> tuple[tuple[Link, ...], str]:
    """The links with their backups, nearest first, and the sentence that marks them."""
    at_least_one("--max-backups", most)
    if reserve is None:
        if most is not None:
            raise InputError("--max-backups needs --reserve, from which the backups come")
        return tuple(links), "No backups but the two ends of each link (default)."
    km = positive("--reserve", reserve, "km", LONGEST_KM)
    if unplaced := [port.id for port in ports if port.lat is None]:
        raise InputError(f"--reserve needs coordinates, and there are none for {some(unplaced, 10)}")
    lats, lons = np.array([(port.lat, port.lon) for port in ports], np.float64).T
    index = {port.id: number for number, port in enumerate(ports)}
    usable = np.array([port.pads != 0 for port in ports])

    @cache
    def reach(port: int) -> NDArray[np.uint8]:
        near = np.zeros(len(ports), np.bool_)
        near[within(lats[port], lons[port], lats, lons, km)] = True
        return np.packbits(near)

    @cache
    def between(one: int, other: int) -> tuple[tuple[str, ...], bool]:
        shared = np.unpackbits(reach(one) & reach(other), count=len(ports)).astype(np.bool_)
        turn_back = bool(shared[one] and shared[other])
        shared[[one, other]] = False
        sites = np.flatnonzero(shared & usable)
        if len(sites) > 1:
            ends = [sphere_km(lats[end], lons[end], lats[sites], lons[sites]) for end in (one, other)]
            sites = sites[np.argsort(np.maximum(*ends), kind="stable")[:most]]
        return tuple(ports[site].id for site in sites.tolist()), turn_back

    made, total = [], 0
    for link in links:
        backups, turn_back = between(*sorted((index[link.origin], index[link.destination])))
        total += len(backups)
        if total > MOST_BACKUPS:
            raise InputError(
                f"a reserve of {km:g} km gives the {len(links):,} links more than {MOST_BACKUPS:,} backups; "
                f"keep the nearest with --max-backups {max(1, min(10, MOST_BACKUPS // len(links)))}, "
                "or lower --reserve"
            )
        made.append(replace(link, backups=backups, turn_back=turn_back))
    which = "every site" if most is None else f"the nearest {most}"
    return tuple(made), f"Backups are {which} within {km:g} km of the whole link."
