"""A network from a table of sites with coordinates."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from vertisafe.io import vocabulary as terms
from vertisafe.io.doubts import noticing
from vertisafe.io.importers.backups import add_backups
from vertisafe.io.importers.fleet import AircraftType, read_types
from vertisafe.io.importers.pads import read_pads
from vertisafe.io.importers.result import ImportJob, with_reading
from vertisafe.io.importers.settings import (
    KILOMETRES,
    GivenPads,
    ImportSettings,
    Number,
    at_least_one,
    listed,
    marked,
    setting,
    surely,
)
from vertisafe.io.importers.sheets import BESIDE_SITES, doubt_sheets
from vertisafe.io.importers.site_table import CANDIDATES, MOST_SITES, Sites, read_sites
from vertisafe.io.names import Names
from vertisafe.io.survey import SheetNames, SheetPairs
from vertisafe.io.tables.headers import Columns, table_of
from vertisafe.model.codes import Code
from vertisafe.model.geography import SPHERE_ERROR, Distances, Point
from vertisafe.model.network import Link, Network, Vertiport
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, Problem, refusal
from vertisafe.model.spelling import Fix

MOST_LINKS = 100_000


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
    decimal: str | None = None,
    sheets: SheetPairs | None = None,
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
            The fields of other tables are called `types.speed`, `candidates.id`, `pads.id` and so on.
        crs: The reference system of x and y, such as `"EPSG:25832"`, or `"metres"`.
        decimal: `"point"` or `"comma"`, where a number such as `1,500` leaves it open.
        sheets: Those of other tables, as in `["types=Fleet"]`. `ignore=NAME` dismisses a sheet.

    Returns:
        The network. Its `assumptions` say what was assumed.

    Raises:
        InputError: A keyword or the table is at fault, or the range makes no links or too many.
    """
    km = 30 if range_km is None else setting("range", range_km, surely(KILOMETRES))
    at_least_one("nearest", nearest)
    settings = ImportSettings(
        pads=pads,
        ground_time=ground_time,
        margin=margin,
        reserve=reserve,
        max_backups=max_backups,
        encoding=encoding,
        columns=columns,
        decimal=decimal,
        speed=speed,
        endurance=endurance,
        has_types=types is not None,
        overhead=overhead,
    )
    times = {
        term.name: setting(term.name, value, surely(term.kind))
        for term, value in ((terms.LANDING_WINDOW, landing_window), (terms.DIVERT_TIME, divert_time))
        if value is not None
    }
    given = {"sites": sites, "types": types, "candidates": candidates, "pads": pads}
    for table, (name, _) in map(table_of, settings.columns):
        if table is not None and given.get(table) is None:
            message = f"'{table}.{name}' names a column of a table that is not given"
            raise refusal(Code.BAD_OPTION, message, field=Fix("column").name)
    with noticing() as notices:
        job = ImportJob(
            settings, notices, sheets=SheetNames(sheets, BESIDE_SITES), chose_sites=sheet is not None
        )
        with_rates = divert_time is not None
        built = read_sites(job, sites, crs=crs, sheet=sheet, with_rates=with_rates)
        more = Sites()
        if candidates is not None:
            more = read_sites(job, candidates, CANDIDATES, crs=crs, with_rates=with_rates, taken=built.ports)
            if more.points and built.points and more.planar != built.planar:
                message = "the sites and the candidates must both be in degrees, or both on a flat map"
                notices.error(Code.CONTRADICTION, message, file=more.file)
        ports = [*built.ports.values(), *more.ports.values()]
        if len(ports) > MOST_SITES:
            notices.error(Code.TOO_LARGE, f"{len(ports):,} sites and candidates are more than {MOST_SITES:,}")
        called = [(port.id, port.name) for port in ports]
        fleet = [AircraftType(None, settings, km)]
        if types is not None:
            ids = [*built.ports, *more.ports, *built.closed]
            fleet = read_types(job, types, km, Names(ids, called) if built.ports else None)

        assumptions = list(built.assumptions)
        if unknown := [id for id in built.ports if id not in built.counted]:
            counts, on_pads = read_pads(
                job, unknown, {id: id for id in (*built.ports, *built.closed)}, called
            )
            ports = [replace(port, pads=counts.get(port.id, port.pads)) for port in ports]
            assumptions.append(_unless_given(on_pads, len(unknown) < len(built.ports)))
        if lacking := len(built.ports) - len(built.timed):
            assumptions.append(_unless_given(settings.on_ground, lacking < len(built.ports)))
        unbuilt = {*built.candidates, *more.candidates}
        if not notices.total and unbuilt and not any(type.settings.finds_backups for type in fleet):
            needed = f"{Fix('endurance').name} or {Fix('reserve').name}"
            notices.error(Code.BAD_OPTION, f"candidates serve as backups only, so they need {needed}")
        if landing_window is None:
            _require_windows(ports, notices)
        notices.raise_if_any()

        located = [*built.points.values(), *more.points.values()]
        links: list[Link] = []
        which = "" if nearest is None else f"to the nearest {nearest} "
        for type in fleet:
            type.settings.check_max_backups()
            try:
                own, on_backups = _links_of(type, ports, located, built.planar, unbuilt, nearest)
            except InputError as error:
                if type.name is None:
                    raise
                raise InputError(
                    replace(problem, message=f"for type '{type.name}', {problem.message}")
                    for problem in error.problems
                ) from None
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
        if built.closed:
            assumptions.append(f"Left out as closed: {listed(built.closed, 'site')}.")

        harmless = []
        for option, value, used in (("pads", pads, unknown), ("ground_time", ground_time, lacking)):
            if value is not None and not used:
                message = "is not used, as the table gives every site its own"
                harmless.append(Problem(message, field=Fix(option).name, code=Code.BAD_OPTION))
        linked = {link.origin for link in links} | unbuilt
        if alone := [port.id for port in ports if port.id not in linked]:
            message = f"no link reaches {listed(alone, 'site')}; a longer {Fix('range').name} adds links"
            harmless.append(Problem(message, built.file, code=Code.IMPLAUSIBLE))
        names = tuple(type.name for type in fleet if type.name)
        network = Network(tuple(ports), tuple(links), assumptions=tuple(assumptions), types=names, **times)
        doubt_sheets(job, network)
        return with_reading(network, job, harmless)


def _require_windows(ports: Sequence[Vertiport], notices: Notices) -> None:
    limited = [port for port in ports if port.max_landings is not None]
    if lacking := [port.id for port in limited if port.landing_window is None]:
        notices.error(
            Code.MISSING_VALUE,
            f"max_landings is given for {listed(lacking, 'site')}, but not per how long; "
            f"add {Fix('landing_window', 'MINUTES')}",
        )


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
                f"lower {Fix('range').name}, or link each site to a few neighbours with "
                f"{Fix('nearest', 'K')}",
            )
    if not pairs:
        raise refusal(
            Code.EMPTY,
            f"no two sites are within {km:g} km; raise {Fix('range').name} above {closest:,.1f} to link the "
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
