"""A table of origins, destinations, departures and arrivals as a network and a schedule."""

import datetime
from dataclasses import replace
from typing import Any

from vertisafe.io.doubts import noticing
from vertisafe.io.importers.backups import add_backups
from vertisafe.io.importers.columns import ImportJob
from vertisafe.io.importers.pads import pads_file, read_pads
from vertisafe.io.importers.result import Imported, on_aircraft, paths, with_reading
from vertisafe.io.importers.settings import GivenPads, ImportSettings, Number, setting
from vertisafe.io.importers.timetable_reader import TimetableReader
from vertisafe.io.importers.timetable_sites import Sites, parse_zone, read_timetable_sites
from vertisafe.io.importers.timetable_times import fit_links, pads_in_use, with_own_times
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.reader import TableSource
from vertisafe.io.tables.headers import Columns, column_pairs, header_key
from vertisafe.model.network import Network, Vertiport
from vertisafe.model.problems import InputError
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import Notation

_SITES = "sites."


def import_timetable(
    timetable: TableSource,
    *,
    sites: Any = None,
    pads: GivenPads | None = None,
    margin: Number | None = None,
    ground_time: Number | None = None,
    reserve: Number | None = None,
    max_backups: int | None = None,
    endurance: Number | None = None,
    speed: Number | None = None,
    overhead: Number | None = None,
    timezone: str | None = None,
    crs: str | None = None,
    ignore_aircraft: bool = False,
    columns: Columns | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    time_format: str | None = None,
    day: str | datetime.date | None = None,
) -> Imported:
    """Import a flight for each row of a timetable, with its own travel time.

    Args:
        timetable: A table as for `load_schedule`, with `origin`, `destination`, `departure`, and an `arrival`
            or a `block_time`.
        sites: A table as for `build_network`, with any of coordinates, pads, ground times and time zones.
        pads: As in `build_network`. By default, each vertiport has as many as the timetable needs there.
        margin: How much quicker or slower than timetabled a flight may be, `0.15` (the default) or `"15%"`.
        ground_time, reserve, max_backups, crs: As in `build_network`.
        endurance: As in `build_network`.
        speed, overhead: Of a diversion, with `endurance`. The default speed is each link's slowest.
        timezone: The zone of all the times, such as `"Europe/Paris"`, whatever those of the sites.
        columns: Headers by field. The fields of `sites` are called `sites.id` and so on.
        ignore_aircraft, sheet, encoding, decimal, date_order, time_format, day: As in `load_schedule`.

    Returns:
        The `network`, whose `assumptions` say what was assumed, the `schedule`, `notes` and `save(folder)`.

    Raises:
        InputError: A keyword or a table is at fault, no flight is left, or a rotation cannot be flown.
    """
    pairs = column_pairs(columns)
    for_sites = [(field.removeprefix(_SITES), header) for field, header in pairs if field.startswith(_SITES)]
    pairs = [pair for pair in pairs if not pair[0].startswith(_SITES)]
    for_sites += [pair for pair in pairs if header_key(pair[0]) == "ignore"]
    settings = ImportSettings(
        pads=pads, ground_time=ground_time, margin=margin, reserve=reserve, max_backups=max_backups,
        endurance=endurance, speed=speed, overhead=overhead, timetabled=True,
        encoding=encoding, columns=[f"{field}={header}" for field, header in for_sites],
    )  # fmt: skip
    options = ReadOptions(
        pairs=pairs, sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order,
        time_format=time_format, day=day, ignore_aircraft=ignore_aircraft,
    )  # fmt: skip
    zone = None if timezone is None else setting("--timezone", timezone, parse_zone)
    if sites is None and endurance is not None:
        raise InputError("--endurance needs coordinates; give a table of them with --sites")
    if sites is None and (reserve is not None or crs is not None):
        raise InputError("--reserve and --crs need coordinates; give a table of them with --sites")

    with noticing() as notices:
        job = ImportJob(settings, notices)
        known = Sites() if sites is None else read_timetable_sites(job, sites, crs)
        reader = TimetableReader(timetable, options, job, known, zone)
        read, rows, taken = reader.read_flights()
        job.notices.accounts[:0] = read.reading.columns
        job.notices.notes += read.reading.notes

        network = Network(_ports(read, known, job), (), timezone=reader.zone)
        schedule = with_own_times(network, _in_plain_notation(read), taken, job)
        network = replace(network, links=fit_links(schedule))
        remedy = "--ignore-aircraft drops the names; for times local to each place, give zones with --sites"
        check_rotations(network, schedule, reader.problems, lambda flight: int(rows[flight]), remedy)
        reader.problems.raise_if_any()
        network, on_pads = _with_pads(network, schedule, known, job)
        links, on_backups = add_backups(network.vertiports, network.links, settings, known.distances(network))

    assumptions = [*on_pads]
    if lacking := [port for port in network.index if port not in known.timed]:
        assumptions.append(_where_not_given(settings.on_ground, len(lacking) < len(network.index)))
    assumptions += [settings.on_timetable, on_backups]
    if schedule.names_aircraft:
        assumptions.append("Each aircraft is parked before its first flight and after its last.")
    assumptions += [*on_aircraft(schedule), *job.caveats]
    if sites is None:
        job.notices.notes.append("For backups, give coordinates with --sites and a range with --reserve.")
    network = with_reading(replace(network, links=links, assumptions=tuple(assumptions)), job)
    return Imported(
        network, schedule, tuple(job.notices.notes), inputs=paths(timetable, sites, pads_file(pads))
    )


def _in_plain_notation(schedule: Schedule) -> Schedule:
    """So that the saved schedule is read with none of the options that its table needed."""
    was = schedule.notation
    notation = Notation(
        kind=was.kind, origin=was.origin, offsets=was.offsets, one_day=was.one_day,
        offsets_differ=was.offsets_differ,
    )  # fmt: skip
    return replace(schedule, notation=notation, source=None)


def _ports(schedule: Schedule, sites: Sites, job: ImportJob) -> tuple[Vertiport, ...]:
    """The places that are served, and the other sites if they can be backups."""
    routes = [schedule.routes[number] for number in dict.fromkeys(schedule.route.tolist())]
    routes += [one.route for one in schedule.parked]
    ids = dict.fromkeys(stop for route in routes for stop in route.stops)
    if job.settings.finds_backups:
        ids |= dict.fromkeys(sites.ports)
    return tuple(sites.ports.get(id) or Vertiport(id, None, job.settings.ground_time) for id in ids)


def _with_pads(
    network: Network, schedule: Schedule, sites: Sites, job: ImportJob
) -> tuple[Network, list[str]]:
    unknown = [port for port in network.index if port not in sites.counted]
    if not unknown:
        if job.settings.pads is not None:
            job.notices.notes.append("--pads is not used, as the table gives every site its own.")
        return network, []
    if job.settings.pads is None:
        # One number for all would make every hub infeasible, or flatter every outstation.
        needed = pads_in_use(network, schedule)
        counts: dict[str, int | None] = {port: max(needed[port], 1) for port in unknown}
        sentence = "Pads are the fewest that the timetable needs with nothing closed (default)."
        job.notices.notes += [
            "With no pad to spare, expect UNSAFE: give the real pads with --pads.",
            "If they are not known, `vertisafe pads` says how many more make the day safe.",
        ]
    else:
        listable = {port: port for port in (*network.index, *sites.ports)}
        counts, sentence = read_pads(job, unknown, listable)
    return network.with_pads(counts), [_where_not_given(sentence, len(unknown) < len(network.index))]


def _where_not_given(sentence: str, partly: bool) -> str:
    return f"{sentence[:-1]}, where the sites give none." if partly else sentence
