"""Backups from the aircraft's reserve range, or from its endurance (see `reach`).

Along a geodesic, the distance to a site is greatest at one of the two ends, as long as it stays under a
quarter of the globe. So a site is in reach from every point of a link if it is in reach from both ends.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from vertisafe.io.importers.reach import Endurance
from vertisafe.io.importers.settings import ImportSettings, listed, some
from vertisafe.model.codes import Code
from vertisafe.model.geography import Distances
from vertisafe.model.network import Link, Vertiport
from vertisafe.model.problems import refusal
from vertisafe.model.spelling import Fix
from vertisafe.model.time import format_minutes

MOST_BACKUPS = 1_000_000


def add_backups(
    ports: Sequence[Vertiport],
    links: Sequence[Link],
    settings: ImportSettings,
    distances: Distances | None = None,
    *,
    candidates: Collection[str] = (),
    barred: Collection[str] = (),
    leave_out: bool = False,
) -> tuple[tuple[Link, ...], str]:
    """The links with their backups, nearest first, and the sentence that marks them.

    Without `distances`, they are measured between the coordinates of `ports`. The `candidates` are listed
    though they have no pads, and the `barred` never. A link beyond the endurance is refused, unless
    `leave_out`.
    """
    km, most = settings.reserve, settings.max_backups
    if not settings.finds_backups:
        return tuple(links), "No backups but the two ends of each link (default)."
    if distances is None:
        if unplaced := [port.id for port in ports if port.lat is None]:
            option = Fix("reserve" if settings.endurance is None else "endurance")
            raise refusal(
                Code.MISSING_VALUE,
                f"{option.name} needs coordinates, and there are none for {some(unplaced, 10)}",
            )
        distances = Distances([(port.lat or 0, port.lon or 0) for port in ports])
    index = {port.id: number for number, port in enumerate(ports)}
    has_pads = np.array([port.pads != 0 for port in ports])
    usable = np.array([(port.pads != 0 or port.id in candidates) and port.id not in barred for port in ports])
    if settings.endurance is not None:
        endurance = Endurance(ports, np.flatnonzero(usable).tolist(), settings, distances)
        return _by_endurance(endurance, links, settings, leave_out)
    assert km is not None

    @cache
    def reach(port: int) -> int:
        """The usable sites in reach of `port`, one bit each, so that backups are quick to count."""
        near = np.zeros(len(ports), np.bool_)
        near[distances.within(port, km)] = True
        near[port] = False
        return int.from_bytes(np.packbits(near & usable, bitorder="little").tobytes(), "little")

    @cache
    def between(one: int, other: int) -> tuple[tuple[str, ...], bool]:
        shared = (reach(one) & reach(other)).to_bytes(len(ports) // 8 + 1, "little")
        sites = np.flatnonzero(np.unpackbits(np.frombuffer(shared, np.uint8), bitorder="little"))
        if len(sites) > 1:
            farther = np.maximum(distances.rough(one, sites), distances.rough(other, sites))
            sites = sites[np.argsort(farther, kind="stable")]
            sites = np.concatenate((sites[has_pads[sites]][:most], sites[~has_pads[sites]][:most]))
        turn_back = len(distances.within(one, km, np.array([other]))) > 0
        return tuple(ports[site].id for site in sites.tolist()), turn_back

    ends = [sorted((index[link.origin], index[link.destination])) for link in links]
    total = 0
    for one, other in ends:
        total += min((reach(one) & reach(other)).bit_count(), most or len(ports))
        if total > MOST_BACKUPS:
            raise refusal(
                Code.TOO_LARGE,
                f"a reserve of {km:g} km gives the {len(links):,} links more than {MOST_BACKUPS:,} backups; "
                f"keep the nearest with {_fewer_backups(links)}, "
                f"or lower {Fix('reserve').name}",
            )
    made = []
    for link, (one, other) in zip(links, ends, strict=True):
        backups, turn_back = between(one, other)
        made.append(replace(link, backups=backups, turn_back=turn_back))
    which = "every site" if most is None else f"the nearest {most}"
    return tuple(made), f"Backups are {which} within {km:g} km of the whole link."


def _fewer_backups(links: Sequence[Link]) -> Fix:
    return Fix("max_backups", max(1, min(10, MOST_BACKUPS // len(links))))


def _by_endurance(
    endurance: Endurance, links: Sequence[Link], settings: ImportSettings, leave_out: bool
) -> tuple[tuple[Link, ...], str]:
    minutes, most = format_minutes(settings.endurance or 0), settings.max_backups
    made, too_long, total = [], [], 0
    for link in links:
        if (flown := endurance.with_backups(link)) is None:
            too_long.append(f"{link.origin} to {link.destination}")
            continue
        made.append(flown)
        total += len(flown.backups)
        if total > MOST_BACKUPS:
            raise refusal(
                Code.TOO_LARGE,
                f"an endurance of {minutes} min gives the {len(links):,} links more than {MOST_BACKUPS:,} "
                f"backups; keep the best with {_fewer_backups(links)}",
            )
    if too_long and not (leave_out and made):
        raise refusal(
            Code.CONTRADICTION,
            f"{listed(too_long, 'link')} cannot be flown on an endurance of {minutes} min "
            f"at the slowest; check {Fix('endurance').name}, {Fix('speed').name} and {Fix('margin').name}",
        )
    speed = f"{settings.speed * float(1 - settings.margin):g} km/h against the wind"
    if settings.speed_from_timetable:
        speed = "each link's slowest timetabled speed (default)"
    which = "every site" if most is None else f"the best {most}"
    sentence = (
        f"Backups are {which} in reach on {minutes} min of endurance at each take-off, diverting at {speed}"
    )
    if settings.overhead:
        sentence += f", plus {format_minutes(settings.overhead)} min"
    if too_long:
        sentence += f". Left out as beyond that endurance: {listed(too_long, 'link')}"
    return tuple(made), f"{sentence}."
