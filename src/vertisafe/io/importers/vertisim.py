"""The network and flight schedule of the VertiSim simulator."""

import re
from collections.abc import Collection
from typing import Any

from vertisafe.io.doubts import noticing
from vertisafe.io.importers.backups import add_backups
from vertisafe.io.importers.columns import ImportJob, SourceRow, SourceTable, exactly
from vertisafe.io.importers.concerns import VERTISIM_CONCERNS, flight_timing
from vertisafe.io.importers.pads import pads_file, read_pads
from vertisafe.io.importers.places import doubt_null_island
from vertisafe.io.importers.result import Imported, make_schedule, on_aircraft, paths, with_reading
from vertisafe.io.importers.settings import GivenPads, ImportSettings, Number
from vertisafe.io.names import Names
from vertisafe.io.tables.headers import Columns
from vertisafe.io.times.parsing import parse_number
from vertisafe.model.geography import distance_km
from vertisafe.model.network import Link, Network, Route, Vertiport, fold_id
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import DAY, LONGEST, SECOND

_FROM, _TO = "origin_vertiport_id", "destination_vertiport_id"
_SECONDS, _CLOCK, _TAIL = "aircraft_pushback_time", "aircraft_pushback_datetime", "tail_number"
_SAME_PLACE_KM = 0.05
_Ends = tuple[str, str]


def import_vertisim(
    network: Any,
    flights: Any,
    *,
    pads: GivenPads | None = None,
    ground_time: Number | None = None,
    speed: Number | None = None,
    margin: Number | None = None,
    overhead: Number | None = None,
    reserve: Number | None = None,
    max_backups: int | None = None,
    endurance: Number | None = None,
    aircraft: bool = False,
    encoding: str | None = None,
    columns: Columns | None = None,
) -> Imported:
    """Import the VertiSim simulator's network, and a flight for each row of its schedule.

    Args:
        network: VertiSim's table of links with coordinates: a path, dicts or a data frame.
        flights: Its table of flights, with pushback times in seconds.
        pads, ground_time, speed, margin, overhead, reserve, endurance, max_backups, encoding:
            As in `build_network`.
        aircraft: Take `tail_number` as the aircraft, so that parked aircraft count.
        columns: Only `"ignore=HEADER"`, which settles the doubt about a column that is not read.

    Returns:
        The `network`, whose `assumptions` say what was assumed, the `schedule`, `notes` and `save(folder)`.

    Raises:
        InputError: A keyword or a table is at fault, or an aircraft cannot fly its flights in turn.
    """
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
        overhead=overhead,
    )
    settings.require_fixed_headers("VertiSim's headers are fixed")
    with noticing() as notices:
        job = ImportJob(settings, notices)
        table = job.read(network, exactly(f"{_FROM} {_TO} o_vert_lat o_vert_lon d_vert_lat d_vert_lon"), {})
        table.account("network", VERTISIM_CONCERNS)
        places, pairs = _read_network(table)
        doubt_null_island(places, table)
        counts, on_pads = read_pads(job, places)
        ports = tuple(Vertiport(id, counts[id], settings.ground_time, None, *at) for id, at in places.items())
        bare = [Link(a, b, *settings.cruise(a, b, distance_km(*places[a], *places[b]))) for a, b in pairs]
        links, on_backups = add_backups(ports, bare, settings)

        table = job.read(flights, exactly(f"{_FROM} {_TO} {_SECONDS}"), exactly(f"{_CLOCK} {_TAIL}"))
        table.account("flights", (*VERTISIM_CONCERNS, flight_timing), unused=() if aircraft else (_TAIL,))
        schedule = _read_flights(table, Names(places), pairs)
        if aircraft and not schedule.names_aircraft:
            table.problems.add(f"no flight has a {_TAIL}; leave out --aircraft")
        elif not aircraft:
            if schedule.names_aircraft:
                job.notices.notes.append(f"The flights have a {_TAIL}; --aircraft uses it.")
            schedule = schedule.without_aircraft()
        assumptions = (on_pads, settings.on_ground, settings.on_cruise, on_backups, *on_aircraft(schedule))
        made = Network(ports, links, assumptions=assumptions)
        table.problems.raise_if_any()
        check_rotations(made, schedule, table.problems, [row.number for row in table.rows()].__getitem__)
        if table.problems.total:
            table.problems.add(
                "to go on, raise --speed, lower --margin or --ground-time, or leave out --aircraft"
            )
        table.problems.raise_if_any()
        inputs = paths(network, flights, pads_file(pads))
        return Imported(with_reading(made, job), schedule, tuple(job.notices.notes), inputs=inputs)


def _read_network(table: SourceTable) -> tuple[dict[str, tuple[float, float]], list[_Ends]]:
    places: dict[str, tuple[float, float]] = {}
    first: dict[str, tuple[str, int]] = {}
    pairs: dict[_Ends, None] = {}
    for row in table.rows():
        ends = []
        for column, side in ((_FROM, "o"), (_TO, "d")):
            text, place = row.get(column, str), row.place(f"{side}_vert_lat", f"{side}_vert_lon")
            if text and place:
                id, number = first.setdefault(fold_id(text), (text, row.number))
                known = places.setdefault(id, place)
                if known != place and distance_km(*known, *place) > _SAME_PLACE_KM:
                    row.fault(column, f"'{text}' has other coordinates in row {number}")
                ends.append(id)
        if len(set(ends)) == 2:
            pairs[ends[0], ends[1]] = None
    if not pairs and not table.problems.total:
        table.problems.add("the network has no link between two vertiports")
    table.problems.raise_if_any()
    return places, list(pairs)


def _read_flights(table: SourceTable, names: Names, pairs: Collection[_Ends]) -> Schedule:
    numbers = {ends: number for number, ends in enumerate(pairs)}
    route, departure, tails = [], [], []
    spelling: dict[str, str] = {}
    for row in table.rows():
        origin, destination = (_vertiport(row, column, names) for column in (_FROM, _TO))
        ticks = row.amount(_SECONDS, _seconds)
        if ticks is not None and _disagrees(row[_CLOCK], ticks):
            row.fault(_CLOCK, f"does not match {_SECONDS} {row[_SECONDS]}, which must be in seconds")
        if origin and destination and (origin, destination) not in numbers:
            row.fault(_TO, f"the network has no link from '{origin}' to '{destination}'")
        elif origin and destination and ticks is not None:
            route.append(numbers[origin, destination])
            departure.append(ticks)
            tails.append(spelling.setdefault(fold_id(row[_TAIL]), row[_TAIL]))
    table.problems.raise_if_any()
    return make_schedule([Route(">".join(ends), ends) for ends in pairs], route, departure, tails)


def _vertiport(row: SourceRow, column: str, names: Names) -> str | None:
    text = row.get(column, str)
    id = names.find(text) if text else None
    if text and not id:
        row.fault(column, f"unknown vertiport '{text}'", names.near(text))
    return id


def _seconds(text: str) -> int:
    seconds = parse_number(text)
    if not 0 <= seconds <= LONGEST // SECOND:
        raise ValueError("must be seconds, from 0 to 100 years")
    return round(seconds * SECOND)


def _disagrees(text: str, ticks: int) -> bool:
    """Whether a clock time says something else than `ticks`; it may have wrapped at midnight."""
    clock = re.fullmatch(r"([0-9]{1,6}):([0-9]{2}):([0-9]{2})", text)
    if clock is None:
        return False
    gap = (((int(clock[1]) * 60 + int(clock[2])) * 60 + int(clock[3])) * SECOND - ticks) % DAY
    return min(gap, DAY - gap) > SECOND
