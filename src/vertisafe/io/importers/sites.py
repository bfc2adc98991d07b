"""A network from a table of sites with coordinates."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vertisafe.io.importers.backups import LONGEST_KM, add_backups
from vertisafe.io.importers.columns import Columns, Row, read_columns
from vertisafe.io.importers.cruise import Cruise
from vertisafe.io.importers.pads import PAD_HEADERS, Pads, parse_pads, read_pads
from vertisafe.io.importers.result import warn
from vertisafe.io.importers.settings import (
    Number,
    at_least_one,
    counted,
    marked,
    parse_ground_time,
    positive,
    read_ground_time,
    some,
)
from vertisafe.model.geography import SPHERE_ERROR, distance_km, sphere_km
from vertisafe.model.network import Link, Network, Vertiport, fold_id
from vertisafe.model.problems import InputError, Problem

MOST_SITES, MOST_LINKS = 10_000, 100_000
_REQUIRED = {
    # OurAirports has a row number in `id` and the code that pilots use in `ident`.
    "id": ("ident", "id", "vertiport_id", "site_id", "stop_id", "code", "vertiport", "site", "name"),
    "lat": ("lat", "latitude", "latitude_deg", "stop_lat"),
    "lon": ("lon", "longitude", "longitude_deg", "lng", "long", "stop_lon"),
}
_OPTIONAL = {
    "name": ("name", "stop_name"),
    "type": ("type",),
    "status": ("status",),
    "pads": PAD_HEADERS,
    "ground_time": ("ground_time", "ground_time_min", "ground_time_minutes"),
}


def build_network(
    sites: Any,
    *,
    range_km: Number | None = None,
    nearest: int | None = None,
    speed: Number | None = None,
    margin: Number | None = None,
    overhead: Number | None = None,
    pads: Pads | None = None,
    ground_time: Number | None = None,
    reserve: Number | None = None,
    max_backups: int | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Network:
    """Link both ways the sites that are within `range_km`. `sites` is a table: a path, dicts or a frame.

    Raises `InputError` with every problem found. What was assumed is in the network's `assumptions`.
    """
    km = 30 if range_km is None else positive("--range", range_km, "km", LONGEST_KM)
    at_least_one("--nearest", nearest)
    cruise = Cruise(speed, margin, overhead)
    ground, on_ground = read_ground_time(ground_time)
    doubts: list[Problem] = []
    table = read_columns(sites, _REQUIRED, _OPTIONAL, doubts, encoding=encoding, sheet=sheet)
    if len(table.frame) > MOST_SITES:
        raise InputError(f"{len(table.frame):,} sites are more than {MOST_SITES:,}; keep those of one region")
    closed = [row["id"] for row in table.rows() if _is_closed(row)]
    rows = [row for row in table.rows() if not _is_closed(row)]
    ports = _read_sites(table, rows, ground)

    assumptions = []
    if unknown := dict.fromkeys(row["id"] for row in rows if not row["pads"]):
        known = {row["id"]: row["id"] for row in table.rows()}
        counts, on_pads = read_pads(pads, unknown, doubts, known, encoding)
        ports = [replace(port, pads=counts.get(port.id, port.pads)) for port in ports]
        assumptions.append(_unless_given(on_pads, len(unknown) < len(rows)))
    if lacking := sum(not row["ground_time"] for row in rows):
        assumptions.append(_unless_given(on_ground, lacking < len(rows)))
    for option, value, used in (("--pads", pads, unknown), ("--ground-time", ground_time, lacking)):
        if value is not None and not used:
            doubts.append(Problem("is not used, as the table gives every site its own", field=option))

    links, on_backups = add_backups(ports, _links(ports, km, nearest, cruise), reserve, max_backups)
    which = "" if nearest is None else f"to the nearest {nearest} "
    assumptions += [
        f"Links {which}up to {km:g} km{marked(range_km)}.",
        cruise.sentence,
        on_backups,
    ]
    if closed:
        assumptions.append(f"Left out as closed: {counted(len(closed), 'site')} ({some(closed)}).")
    linked = {link.origin for link in links}
    if alone := [port.id for port in ports if port.id not in linked]:
        doubts.append(Problem(f"no link reaches {counted(len(alone), 'site')} ({some(alone)})", table.file))
    warn(doubts)
    return Network(tuple(ports), links, assumptions=tuple(assumptions))


def _unless_given(sentence: str, partly: bool) -> str:
    return f"{sentence[:-1]}, where the sites give none." if partly else sentence


def _is_closed(row: Row) -> bool:
    marks = {row["type"].casefold(), row["status"].casefold()}
    name = row["name"].casefold()
    return bool(marks & {"closed", "closed_airport"}) or "(closed)" in name or "[closed]" in name


def _read_sites(table: Columns, rows: Sequence[Row], ground: int) -> list[Vertiport]:
    ports = []
    seen: dict[str, int] = {}
    for row in rows:
        id, place = row.get("id", str), row.place("lat", "lon")
        pads = row.get("pads", parse_pads, required=False)
        own_ground = row.amount("ground_time", parse_ground_time, required=False)
        if id and seen.setdefault(fold_id(id), row.number) != row.number:
            row.fault("id", f"'{id}' is also in row {seen[fold_id(id)]}; each site needs its own id")
        elif id and place:
            name = row["name"] if row["name"] not in ("", id) else None
            ports.append(Vertiport(id, pads, own_ground or ground, name, *place))
    if len(rows) < 2:
        table.problems.add(f"a network needs two open sites, and the table has {len(rows)}")
    table.problems.raise_if_any()
    return ports


def _links(ports: Sequence[Vertiport], km: float, nearest: int | None, cruise: Cruise) -> list[Link]:
    lats, lons = np.array([(port.lat, port.lon) for port in ports], np.float64).T
    # Pairs are chosen on the sphere first, so that too many are refused before any is measured.
    pairs: set[tuple[int, int]] = set()
    closest = np.inf
    for one in range(len(ports)):
        rough = sphere_km(lats[one], lons[one], lats, lons)
        rough[one] = np.inf
        closest = min(closest, rough.min())
        others = np.flatnonzero(rough * (1 - SPHERE_ERROR) <= km)
        if nearest is not None:
            others = others[np.argsort(rough[others], kind="stable")[:nearest]]
        pairs.update((min(one, other), max(one, other)) for other in others.tolist())
        if 2 * len(pairs) > MOST_LINKS:
            raise InputError(
                f"{len(ports):,} sites and a range of {km:g} km make more than {MOST_LINKS:,} links; "
                "lower --range, or link each site to a few neighbours with --nearest K"
            )
    places = list(zip(lats.tolist(), lons.tolist(), strict=True))
    lengths = {}
    for one, other in pairs:
        if (length := distance_km(*places[one], *places[other])) <= km:
            lengths[one, other] = lengths[other, one] = length
    if not lengths:
        raise InputError(f"no two sites are within {km:g} km; raise --range above {closest:,.1f}")
    return [
        cruise.link(ports[one].id, ports[other].id, lengths[one, other]) for one, other in sorted(lengths)
    ]
