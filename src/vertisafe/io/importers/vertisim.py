"""The network and flight schedule of the VertiSim simulator."""

from collections.abc import Collection, Sequence
from typing import Any

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.doubts import noticing
from vertisafe.io.importers.backups import add_backups
from vertisafe.io.importers.pads import pads_file, read_pads
from vertisafe.io.importers.places import counting_pads, ground_time_by_option
from vertisafe.io.importers.result import Imported, ImportJob, make_schedule, on_aircraft, paths, with_reading
from vertisafe.io.importers.settings import GivenPads, ImportSettings, Number
from vertisafe.io.names import Names
from vertisafe.io.plausibility.places import check_null_island
from vertisafe.io.tables.headers import Columns
from vertisafe.io.tables.match import Match, Row
from vertisafe.io.tables.schema import Column, Schema
from vertisafe.io.tables.unread import Judges, Unread, account, harmless
from vertisafe.io.values import Content, Known, Length, Text
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.geography import Point, distance_km
from vertisafe.model.network import Link, Network, Route, Vertiport, fold_id
from vertisafe.model.problems import refusal
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import DAY, SECOND

_FROM, _TO = "origin_vertiport_id", "destination_vertiport_id"
_SECONDS, _CLOCK, _TAIL = "aircraft_pushback_time", "aircraft_pushback_datetime", "tail_number"
_SAME_PLACE_KM = 0.05
_Ends = tuple[str, str]
_ENDS = (Column(terms.ORIGIN, name=_FROM, required=True), Column(terms.DESTINATION, name=_TO, required=True))

NETWORK = Schema(
    "network",
    *_ENDS,
    *(
        Column(term, name=f"{side}_vert_{term.name}", required=True)
        for side in "od"
        for term in (terms.LAT, terms.LON)
    ),
    qualified=False,
    exact=True,
)
FLIGHTS = Schema(
    "flights",
    *_ENDS,
    Column(terms.DEPARTURE, name=_SECONDS, required=True, kind=Length(unit="seconds")),
    Column(terms.TIME, name=_CLOCK, kind=Text(Content.TIMES)),
    Column(terms.AIRCRAFT, name=_TAIL),
    qualified=False,
    exact=True,
)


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
    decimal: str | None = None,
) -> Imported:
    """Import the VertiSim simulator's network, and a flight for each row of its schedule.

    Args:
        network: VertiSim's table of links with coordinates: a path, dicts or a data frame.
        flights: Its table of flights, with pushback times in seconds.
        pads, ground_time, speed, margin, overhead, reserve, endurance, max_backups, encoding, decimal:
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
        decimal=decimal,
        speed=speed,
        endurance=endurance,
        overhead=overhead,
    )
    settings.require_fixed_headers("VertiSim's headers are fixed")
    with noticing() as notices:
        job = ImportJob(settings, notices)
        places, pairs = _read_network(job.read(NETWORK, network))
        known = Known({Content.VERTIPORTS: Names(places)} if not notices.total else {})
        match = job.read(FLIGHTS, flights, known)
        if not aircraft and _TAIL in match:
            match.dismissed.add(match.positions[_TAIL])
        account(match, _JUDGES, unused=() if aircraft else (_TAIL,), always=[_cancels])
        rows = _read_flights(match, pairs if not notices.total else None)
        counts, on_pads = read_pads(job, places)
        notices.raise_if_any()

        ports = tuple(Vertiport(id, counts[id], settings.ground_time, None, *at) for id, at in places.items())
        bare = [Link(a, b, *settings.cruise(a, b, distance_km(*places[a], *places[b]))) for a, b in pairs]
        links, on_backups = add_backups(ports, bare, settings)
        schedule, switch = _schedule(rows, pairs), Fix("aircraft", True)
        if aircraft and not schedule.names_aircraft:
            raise refusal(Code.BAD_OPTION, f"no flight has a {_TAIL}; leave out {switch}", match.notices.file)
        if not aircraft:
            if schedule.names_aircraft:
                notices.note(f"The flights have a {_TAIL}; {switch} uses it.")
            schedule = schedule.without_aircraft()
        assumptions = (on_pads, settings.on_ground, settings.on_cruise, on_backups, *on_aircraft(schedule))
        made = Network(ports, links, assumptions=assumptions)
        check_rotations(made, schedule, match.notices, [row.number for row in rows].__getitem__)
        if notices.total:
            match.notices.error(
                Code.BROKEN_ROTATION,
                f"to go on, raise {Fix('speed').name}, "
                f"lower {Fix('margin').name} or {Fix('ground_time').name}, "
                f"or leave out {switch}",
            )
        notices.raise_if_any()
        inputs = paths(network, flights, pads_file(pads))
        return Imported(with_reading(made, job), schedule, tuple(notices.notes), inputs=inputs)


def _pads_by_option(column: Unread) -> str | None:
    return counting_pads(f"give them with {Fix('pads').name}")(column)


def _travel_time(column: Unread) -> str:
    options = f"{Fix('speed').name}, {Fix('margin').name} and {Fix('overhead').name}"
    return f"it may be a travel time, which here comes from {options}"


def _cancels(column: Unread) -> str | None:
    if any(word_key(text) in words.CANCELLED for text in column.cells.unique()):
        return "it marks flights as cancelled, and every row is flown; remove those rows"
    return None


_JUDGES: Judges = {
    terms.PADS: _pads_by_option,
    terms.GROUND_TIME: ground_time_by_option,
    **dict.fromkeys((terms.BLOCK_TIME, terms.MIN_TIME, terms.MAX_TIME), _travel_time),
}


def _read_network(match: Match) -> tuple[dict[str, Point], list[_Ends]]:
    account(match, {**_JUDGES, Content.COORDINATES: harmless})
    places: dict[str, Point] = {}
    first: dict[str, tuple[str, int]] = {}
    pairs: dict[_Ends, None] = {}
    for row in match.rows():
        ends = []
        for column, side in ((_FROM, "o"), (_TO, "d")):
            text, place = row[column], (row[f"{side}_vert_lat"], row[f"{side}_vert_lon"])
            if text and None not in place:
                id, number = first.setdefault(fold_id(text), (text, row.number))
                known = places.setdefault(id, place)
                if known != place and distance_km(*known, *place) > _SAME_PLACE_KM:
                    row.error(Code.CONTRADICTION, column, f"'{text}' has other coordinates in row {number}")
                ends.append(id)
        if len(set(ends)) == 2:
            pairs[ends[0], ends[1]] = None
    if not pairs and not match.notices.total:
        match.notices.error(Code.EMPTY, "the network has no link between two vertiports")
    check_null_island(places, match.notices)
    return places, list(pairs)


def _read_flights(match: Match, pairs: Collection[_Ends] | None) -> list[Row]:
    """`pairs` are the network's links, if it could be read."""
    linked, rows = set(pairs or ()), list(match.rows())
    for row in rows:
        if row[_SECONDS] is not None and _disagrees(row.text(_CLOCK), row[_SECONDS]):
            row.error(Code.CONTRADICTION, _CLOCK, f"does not match {_SECONDS}, which must be in seconds")
        origin, destination = row[_FROM], row[_TO]
        if pairs and origin and destination and (origin, destination) not in linked:
            row.error(Code.UNKNOWN_ID, _TO, f"the network has no link from '{origin}' to '{destination}'")
    return rows


def _schedule(rows: Sequence[Row], pairs: Sequence[_Ends]) -> Schedule:
    numbers = {ends: number for number, ends in enumerate(pairs)}
    spelling: dict[str, str] = {}
    tails = [row[_TAIL] or "" for row in rows]
    return make_schedule(
        [Route(">".join(ends), ends) for ends in pairs],
        [numbers[row[_FROM], row[_TO]] for row in rows],
        [row[_SECONDS] for row in rows],
        [spelling.setdefault(fold_id(tail), tail) for tail in tails],
    )


def _disagrees(text: str, ticks: int) -> bool:
    """Whether a clock time says something else than `ticks`; it may have wrapped at midnight."""
    if text.count(":") != 2 or not Length().takes(text):
        return False
    gap = (Length().parse(text) - ticks) % DAY
    return min(gap, DAY - gap) > SECOND
