"""A network from a table of sites with coordinates."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from vertisafe.io.doubts import noticing
from vertisafe.io.importers.backups import add_backups
from vertisafe.io.importers.columns import ImportJob
from vertisafe.io.importers.concerns import SITE_CONCERNS, small_numbers
from vertisafe.io.importers.fleet import AircraftType, read_types
from vertisafe.io.importers.pads import read_pads
from vertisafe.io.importers.places import doubt_null_island, read_places
from vertisafe.io.importers.result import with_reading
from vertisafe.io.importers.settings import (
    LONGEST_KM,
    GivenPads,
    ImportSettings,
    Number,
    at_least_one,
    listed,
    marked,
    positive,
)
from vertisafe.io.importers.site_extras import (
    account_sites,
    marked_candidates,
    read_candidates,
    with_landing_times,
    with_own_rates,
)
from vertisafe.io.importers.site_rows import read_ground_times, read_sites, site_rows
from vertisafe.io.importers.site_table import read_site_table
from vertisafe.io.tables.headers import Columns
from vertisafe.model.codes import Code
from vertisafe.model.geography import SPHERE_ERROR, Distances, Point
from vertisafe.model.network import Link, Network, Vertiport
from vertisafe.model.problems import InputError, Problem, refusal
from vertisafe.model.spelling import Fix

MOST_SITES, MOST_LINKS = 10_000, 100_000


def build_network(
    sites: Any,
    *,
    range_km: Number | None = None,
    nearest: int | None = None,
    speed: Number | None = None,
    margin: Number | None = None,
    overhead: Number | None = None,
    pads: GivenPads | None = None,
    ground_time: Number | None = None,
    reserve: Number | None = None,
    max_backups: int | None = None,
    endurance: Number | None = None,
    types: Any = None,
    candidates: Any = None,
    landing_window: Number | None = None,
    divert_time: Number | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Columns | None = None,
    crs: str | None = None,
) -> Network:
    """Make a network that links, both ways, the sites within range of each other.

    Args:
        sites: A table of ids and coordinates (a path, dicts or a data frame), or GeoJSON points.
        range_km: The longest link. Default 30.
        nearest: Link each site only to this many neighbours, and them to it.
        speed: Cruise speed in km/h. Default 200.
        margin: The strongest wind as a share of the speed, `0.15` (the default) or `"15%"`.
        overhead: Minutes added to each link for take-off and landing. Default 0.
        pads: For sites that give none: a count (default 4), `"unlimited"`, or a table or dict by id.
        ground_time: Minutes on a pad after a landing, for sites that give none. Default 5.
        reserve: Backups are the sites within this many km of a whole link. Default: its two ends only.
        max_backups: Keep only this many backups of a link, the nearest.
        endurance: Minutes of flight at each take-off, before the final reserve. It gives the backups and
            their reach, in place of `reserve`.
        types: A table of aircraft types, with `type` and any of `speed`, `range`, `endurance`, `cannot_use`.
        candidates: A table like `sites`, of places with no pads yet. They serve as backups only.
        landing_window: The minutes in which `max_landings` counts, for sites that give none.
        divert_time: The most minutes from a closure to a diverted landing. Without it, no rate is read.
        encoding: That of the text files, if it cannot be told.
        sheet: The sheet of a workbook.
        columns: Headers by field, such as `{"id": "code"}`. The field `ignore` dismisses a column.
        crs: The reference system of x and y, such as `"EPSG:25832"`, or `"metres"`.

    Returns:
        The network. Its `assumptions` say what was assumed.

    Raises:
        InputError: A keyword or the table is at fault, or the range makes no links or too many.
    """
    km = 30 if range_km is None else positive("--range", range_km, "km", LONGEST_KM)
    at_least_one("--nearest", nearest)
    settings = ImportSettings(
        pads=pads,
        ground_time=ground_time,
        margin=margin,
        reserve=reserve,
        max_backups=max_backups,
        encoding=encoding,
        columns=columns,
        speed=speed,
        endurance=endurance,
        has_types=types is not None,
        overhead=overhead,
    )
    with noticing() as notices:
        job = ImportJob(settings, notices)
        table, own_crs = read_site_table(job, sites, sheet)
        if (count := len(table.frame)) > MOST_SITES:
            raise InputError(f"{count:,} sites are more than {MOST_SITES:,}; keep those of one region")
        given = {field.removesuffix("_min").removesuffix("_s") for field in table.headers}
        options = {"pads": pads, "ground_time": ground_time}
        defaulted = [field for field, value in options.items() if value is None and field not in given]
        account_sites(table, "sites", (*SITE_CONCERNS, small_numbers(defaulted)), divert_time)
        rows, closed = site_rows(table)
        places = read_places(table, rows, own_crs if crs is None else str(crs).strip())
        own_ground = read_ground_times(table, rows)
        unbuilt = marked_candidates(table, rows)
        ports = with_own_rates(table, rows, read_sites(table, rows, places, own_ground), divert_time)
        ports = [replace(port, pads=0) if port.id in unbuilt else port for port in ports]
        points = {row["id"]: places.by_row[row.number] for row in rows}
        if not places.planar:
            doubt_null_island(points, table)

        assumptions = [places.assumption] if places.assumption else []
        if unknown := dict.fromkeys(
            row["id"] for row in rows if not row["pads"] and row["id"] not in unbuilt
        ):
            known = {row["id"]: row["id"] for row in table.rows()}
            counts, on_pads = read_pads(job, unknown, known)
            ports = [replace(port, pads=counts.get(port.id, port.pads)) for port in ports]
            assumptions.append(_unless_given(on_pads, len(unknown) < len(rows)))
        if lacking := len(rows) - len(own_ground):
            assumptions.append(_unless_given(settings.on_ground, lacking < len(rows)))

        located = list(points.values())
        if candidates is not None:
            more, at = read_candidates(job, candidates, crs, places.planar, ports, divert_time)
            ports, located = ports + more, located + at
            unbuilt |= {port.id for port in more}
            if len(ports) > MOST_SITES:
                raise InputError(f"{len(ports):,} sites and candidates are more than {MOST_SITES:,}")
        fleet = [AircraftType(None, settings, km)]
        if types is not None:
            fleet = read_types(job, types, km, [port.id for port in ports], [row["id"] for row in closed])
        if unbuilt and not any(type.settings.finds_backups for type in fleet):
            raise InputError(
                f"candidates serve as backups only, so they need {Fix('endurance')} or {Fix('reserve')}"
            )

        links: list[Link] = []
        which = "" if nearest is None else f"to the nearest {nearest} "
        for type in fleet:
            type.settings.check_max_backups()
            try:
                own, on_backups = _links_of(type, ports, located, places.planar, unbuilt, nearest)
            except InputError as error:
                if type.name is None:
                    raise
                raise InputError(f"for type '{type.name}', {error}") from None
            links += own
            if type.name is None:
                assumptions += [
                    f"Links {which}up to {km:g} km{marked(range_km)}.",
                    settings.on_cruise,
                    on_backups,
                ]
            else:
                assumptions.append(
                    f"Type {type.name}: links {which}up to {type.range_km:g} km "
                    f"at {type.settings.speed:g} km/h. {on_backups}"
                )
        if types is not None:
            assumptions.append(f"Unless a type has its own speed: {settings.on_cruise}")
        if unbuilt:
            assumptions.append(
                f"Candidates with no pads, as backups only: {listed(sorted(unbuilt), 'site')}."
            )
        if closed:
            assumptions.append(f"Left out as closed: {listed([row['id'] for row in closed], 'site')}.")

        harmless = []
        for option, value, used in (("--pads", pads, unknown), ("--ground-time", ground_time, lacking)):
            if value is not None and not used:
                harmless.append(Problem("is not used, as the table gives every site its own", field=option))
        linked = {link.origin for link in links} | unbuilt
        if alone := [port.id for port in ports if port.id not in linked]:
            message = f"no link reaches {listed(alone, 'site')}; a longer {Fix('range')} adds links"
            harmless.append(Problem(message, table.file))
        names = tuple(type.name for type in fleet if type.name)
        network = Network(tuple(ports), tuple(links), assumptions=tuple(assumptions), types=names)
        return with_reading(with_landing_times(network, landing_window, divert_time), job, harmless)


def _links_of(
    type: AircraftType,
    ports: list[Vertiport],
    points: list[Point],
    planar: bool,
    candidates: set[str],
    nearest: int | None,
) -> tuple[tuple[Link, ...], str]:
    """One type's links with their times and backups, and the sentence on the backups."""
    served = [n for n, port in enumerate(ports) if port.id not in candidates and port.id not in type.barred]
    if len(served) < 2:
        raise refusal(Code.EMPTY, f"a network needs two sites to fly between, and there are {len(served)}")
    among = Distances([points[n] for n in served], planar)
    ends = _linked(among, len(served), type.range_km, nearest)
    types = (type.name,) if type.name else ()
    untimed = [Link(ports[served[one]].id, ports[served[other]].id, 0, 0, types=types) for one, other in ends]
    length = cache(among.exact)

    def timed(links: Sequence[Link]) -> tuple[Link, ...]:
        made = []
        for link, pair in zip(links, ends, strict=True):
            least, most = type.settings.cruise(link.origin, link.destination, length(*sorted(pair)))
            made.append(replace(link, min_time=least, max_time=most))
        return tuple(made)

    backed = partial(
        add_backups,
        ports,
        settings=type.settings,
        distances=Distances(points, planar),
        candidates=candidates,
        barred=type.barred,
    )
    if type.settings.endurance is not None:
        return backed(timed(untimed), leave_out=True)
    # Here the times come last, so that too many backups are refused before every link is measured.
    links, sentence = backed(untimed)
    return timed(links), sentence


def _unless_given(sentence: str, partly: bool) -> str:
    return f"{sentence[:-1]}, where the sites give none." if partly else sentence


def _linked(distances: Distances, count: int, km: float, nearest: int | None) -> list[tuple[int, int]]:
    """The two ends of each link, in order."""
    pairs: set[tuple[int, int]] = set()
    closest = np.inf
    for one in range(count):
        rough = distances.rough(one)
        rough[one] = np.inf
        closest = min(closest, rough.min())
        others = np.flatnonzero(rough * (1 - SPHERE_ERROR) <= km)
        if nearest is None:
            others = others[others > one]
        else:
            others = others[np.argsort(rough[others], kind="stable")[:nearest]]
        for other in distances.within(one, km, others).tolist():
            pairs.update(((one, other), (other, one)))
        if len(pairs) > MOST_LINKS:
            raise refusal(
                Code.TOO_LARGE,
                f"{count:,} sites and a range of {km:g} km make more than {MOST_LINKS:,} links; "
                f"lower {Fix('range')}, or link each site to a few neighbours with {Fix('nearest', 'K')}",
            )
    if not pairs:
        raise refusal(
            Code.EMPTY,
            f"no two sites are within {km:g} km; raise {Fix('range')} above {closest:,.1f} to link the "
            "closest two, "
            f"or to {_joining_range(distances, count)} to link every site",
        )
    return sorted(pairs)


def _joining_range(distances: Distances, count: int) -> int:
    """Whole kilometres that join all sites: the longest link of a minimum spanning tree.

    Prim's method needs one row of distances at a time, where a graph library would need them all.
    """
    gaps, joined = np.full(count, np.inf), np.zeros(count, np.bool_)
    newest, longest = 0, 0.0
    for _ in range(count - 1):
        joined[newest] = True
        gaps = np.where(joined, np.inf, np.minimum(gaps, distances.rough(newest)))
        newest = int(gaps.argmin())
        longest = max(longest, gaps[newest])
    return int(np.ceil(longest / (1 - SPHERE_ERROR)))
