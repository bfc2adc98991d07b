"""A table of origins, destinations, departures and arrivals as a network and a schedule."""

import datetime
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from vertisafe.io.doubts import noticing
from vertisafe.io.importers.backups import add_backups
from vertisafe.io.importers.pads import pads_file, read_pads
from vertisafe.io.importers.result import Imported, ImportJob, on_aircraft, paths, with_reading
from vertisafe.io.importers.settings import GivenPads, ImportSettings, Number, listed, setting
from vertisafe.io.importers.sheets import BESIDE_TIMETABLE, doubt_sheets
from vertisafe.io.importers.site_table import TIMETABLE_SITES, Sites, read_sites
from vertisafe.io.importers.timetable_reader import open_timetable, read_timetable
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.reader import TableSource
from vertisafe.io.schedule.skipping import skipping_bad_rows
from vertisafe.io.survey import SheetNames, SheetPairs
from vertisafe.io.tables.headers import Columns, column_pairs
from vertisafe.io.text import source_name
from vertisafe.io.times.column import Ticks
from vertisafe.io.values import Zone
from vertisafe.model.codes import Code
from vertisafe.model.durations import durations, latest_departures
from vertisafe.model.network import Link, Network, Vertiport
from vertisafe.model.problems import refusal
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import OWN_TIMES, UNNAMED, UNSET, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import MINUTE, NEVER, Notation, format_minutes

_STEP = MINUTE // 100
"""Times are rounded outward to this, which keeps the files readable."""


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
    skip_bad_rows: bool = False,
    sheets: SheetPairs | None = None,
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
        ignore_aircraft, sheet, encoding, decimal, date_order, time_format, day, skip_bad_rows: As in
            `load_schedule`.
        sheets: As in `build_network`, for `sites` and `pads`.

    Returns:
        The `network`, whose `assumptions` say what was assumed, the `schedule`, `notes` and `save(folder)`.

    Raises:
        InputError: A keyword or a table is at fault, no flight is left, or a rotation cannot be flown.
    """
    pairs = column_pairs(columns)
    settings = ImportSettings(
        pads=pads, ground_time=ground_time, margin=margin, reserve=reserve, max_backups=max_backups,
        endurance=endurance, speed=speed, overhead=overhead, timetabled=True,
        encoding=encoding, columns=columns, decimal=decimal,
    )  # fmt: skip
    options = ReadOptions(
        pairs=pairs, sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order,
        time_format=time_format, day=day, ignore_aircraft=ignore_aircraft, skip_bad_rows=skip_bad_rows,
    )  # fmt: skip
    zone = None if timezone is None else setting("timezone", timezone, Zone().parse)
    for option, value in {"endurance": endurance, "reserve": reserve, "crs": crs}.items():
        if sites is None and value is not None:
            message = f"{Fix(option).name} needs coordinates; give a table of them with {Fix('sites').name}"
            raise refusal(Code.BAD_OPTION, message)

    with noticing() as notices:
        names = SheetNames(sheets, BESIDE_TIMETABLE)
        job = ImportJob(settings, notices, sheets=names, chose_sites=bool(names.of("sites")))
        known = Sites() if sites is None else read_sites(job, sites, TIMETABLE_SITES, crs=crs)
        notices.raise_if_any()
        job.caveats += known.assumptions
        flights = open_timetable(timetable, options, notices.apart(source_name(timetable)))
        read = skipping_bad_rows(flights, lambda kept: read_timetable(kept, known, zone, settings))
        notices.accounts.insert(0, notices.accounts.pop())  # The timetable's goes before the sites'.
        job.caveats.extend(read.on_clocks)

        network = Network(_ports(read.schedule, known, job), (), timezone=read.zone)
        schedule = replace(_in_plain_notation(read.schedule), reading=notices.reading())
        schedule = _with_own_times(network, schedule, read.taken, job)
        network = replace(network, links=_fit_links(schedule))
        remedy = (
            f"{Fix('ignore_aircraft', True)} drops the names; "
            f"for times local to each place, give zones with {Fix('sites').name}"
        )
        check_rotations(network, schedule, flights.notices, lambda flight: int(read.rows[flight]), remedy)
        flights.notices.raise_if_any()
        network, on_pads = _with_pads(network, schedule, known, job)
        links, on_backups = add_backups(network.vertiports, network.links, settings, known.distances(network))
        doubt_sheets(job, network, flights)

    assumptions = [*on_pads]
    if lacking := [port for port in network.index if port not in known.timed]:
        assumptions.append(_where_not_given(settings.on_ground, len(lacking) < len(network.index)))
    assumptions += [settings.on_timetable, on_backups]
    if schedule.names_aircraft:
        assumptions.append("Each aircraft is parked before its first flight and after its last.")
    assumptions += [*on_aircraft(schedule), *job.caveats]
    if sites is None:
        notices.note(
            f"For backups, give coordinates with {Fix('sites').name} and a range with {Fix('reserve').name}."
        )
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
            job.notices.note(f"{Fix('pads').name} is not used, as the table gives every site its own.")
        return network, []
    if job.settings.pads is None:
        # One number for all would make every hub infeasible, or flatter every outstation.
        needed = _pads_in_use(network, schedule)
        counts: dict[str, int | None] = {port: max(needed[port], 1) for port in unknown}
        sentence = "Pads are the fewest that the timetable needs with nothing closed (default)."
        job.notices.notes += [
            f"With no pad to spare, expect UNSAFE: give the real pads with {Fix('pads').name}.",
            "If they are not known, `vertisafe pads` says how many more make the day safe.",
        ]
    else:
        listable = {port: port for port in (*network.index, *sites.ports)}
        counts, sentence = read_pads(job, unknown, listable)
    return network.with_pads(counts), [_where_not_given(sentence, len(unknown) < len(network.index))]


def _where_not_given(sentence: str, partly: bool) -> str:
    return f"{sentence[:-1]}, where the sites give none." if partly else sentence


def _with_own_times(network: Network, schedule: Schedule, taken: Ticks, job: ImportJob) -> Schedule:
    """`schedule` with the times `taken`, widened by the margin. Those that the table gives stay."""
    own = (
        np.full(len(schedule), UNSET, OWN_TIMES) if schedule.own_times is None else schedule.own_times.copy()
    )
    margin = job.settings.margin
    least, most = taken.copy(), taken.copy()
    if margin:
        spellings, codes = np.unique(taken, return_inverse=True)
        least = np.array([one * (1 - margin) // _STEP * _STEP for one in spellings.tolist()])[codes]
        most = np.array([-(-one * (1 + margin) // _STEP) * _STEP for one in spellings.tolist()])[codes]

    before, after = schedule.rotations.before, schedule.rotations.after
    layover = schedule.departure[after] - schedule.departure[before] - taken[before]
    ends = [schedule.routes[number].stops[-1] for number in schedule.route[before].tolist()]
    usual = np.array([network.vertiport(end).ground_time for end in ends], np.int64)
    short = (layover >= 0) & (layover < usual) & (own["ground_time"][before] == UNSET)
    if short.any():
        flights, layover = before[short], layover[short]
        own["ground_time"][flights] = np.maximum(layover, _STEP)
        # A ground time is above 0, so with no layover the aircraft must be able to land a moment early.
        in_time = taken[flights] + layover - own["ground_time"][flights]
        least[flights] = np.clip(in_time, 0, least[flights])
        names = listed([schedule.flight_id(flight) for flight in np.sort(flights).tolist()], "flight")
        shortest = format_minutes(int(own["ground_time"][flights].min()))
        job.caveats.append(
            f"After {names}, the layover is shorter than the ground time and replaces it, "
            f"down to {shortest} min."
        )
    own["min_time"] = np.where(own["min_time"] == UNSET, least, own["min_time"])
    own["max_time"] = np.where(own["max_time"] == UNSET, most, own["max_time"])
    own["min_time"] = np.minimum(own["min_time"], own["max_time"])
    return replace(schedule, own_times=own)


def _fit_links(schedule: Schedule) -> tuple[Link, ...]:
    """A link for each pair that is flown, wide enough for all its flights, for those that are added later."""
    own = schedule.own_times
    assert own is not None
    least, most = np.full(len(schedule.routes), NEVER), np.zeros(len(schedule.routes), np.int64)
    np.minimum.at(least, schedule.route, own["min_time"])
    np.maximum.at(most, schedule.route, own["max_time"])
    times = {
        schedule.routes[number].stops: (int(least[number]), int(most[number]))
        for number in np.flatnonzero(most).tolist()
    }
    # A parked aircraft's cancelled flight needs a link too, and may have no times.
    widest = int(least.min()), int(most.max())
    for one in schedule.parked:
        times.setdefault(one.route.stops, times.get(one.route.stops[::-1], widest))
    return tuple(Link(stops[0], stops[1], *span) for stops, span in times.items())


def _pads_in_use(network: Network, schedule: Schedule) -> Counter[str]:
    """The most aircraft that can be at each vertiport at once, with nothing closed."""
    changes: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
    for port, start, end in _stays(network, schedule):
        changes[port] += [(start, 1), (end, -1)]
    return Counter(
        {port: int(np.cumsum([step for _, step in sorted(steps)]).max()) for port, steps in changes.items()}
    )


def _stays(network: Network, schedule: Schedule) -> list[tuple[str, int, int]]:
    """When each aircraft may be at each vertiport. The stays of one aircraft there do not overlap."""
    taken = durations(network, schedule)
    lands, leaves = (schedule.departure + taken.fastest).tolist(), latest_departures(schedule, taken).tolist()
    ends = (schedule.departure + taken.latest_end).tolist()
    stays = [(one.vertiport, 0, NEVER) for one in schedule.parked]
    for flight in np.flatnonzero(schedule.aircraft == UNNAMED).tolist():
        stays.append((schedule.routes[schedule.route[flight]].stops[-1], lands[flight], ends[flight]))
    for rotation in schedule.rotations:
        landed = 0
        left: dict[str, int] = {}
        for flight in rotation.tolist():
            origin, port = schedule.routes[schedule.route[flight]].stops
            stays.append((origin, max(landed, left.get(origin, 0)), leaves[flight]))
            left[origin], landed = leaves[flight], lands[flight]
        stays.append((port, max(landed, left.get(port, 0)), NEVER))
    return stays
