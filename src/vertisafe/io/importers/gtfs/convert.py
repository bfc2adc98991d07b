"""A GTFS feed as a network and a schedule."""

import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from vertisafe.io.doubts import noticing
from vertisafe.io.importers.backups import add_backups
from vertisafe.io.importers.gtfs.calendar import Calendar, on_validity, read_zone
from vertisafe.io.importers.gtfs.feed import open_feed
from vertisafe.io.importers.gtfs.files import ServiceDate
from vertisafe.io.importers.gtfs.flights import broken_blocks, make_flights, read_aircraft
from vertisafe.io.importers.gtfs.remarks import (
    doubt_places,
    on_other_days,
    on_stays,
    on_stopping,
    on_times,
    overrun,
)
from vertisafe.io.importers.gtfs.stops import Stops, choose_routes, read_routes
from vertisafe.io.importers.gtfs.timing import landing_late, spanning_links, time_trips
from vertisafe.io.importers.gtfs.trips import TripReader
from vertisafe.io.importers.pads import pads_file, read_pads
from vertisafe.io.importers.result import Imported, ImportJob, on_aircraft, paths, with_reading
from vertisafe.io.importers.settings import GivenPads, ImportSettings, Number, counted, listed, setting
from vertisafe.io.tables.headers import Columns
from vertisafe.model.codes import Code
from vertisafe.model.network import Network, Vertiport
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.spelling import Fix

_MOST_DAYS = 366


def import_gtfs(
    feed: str | os.PathLike[str],
    date: str | datetime.date | None = None,
    *,
    days: int = 1,
    routes: Sequence[str] | str = (),
    route_types: Sequence[int | str] | int | str = (),
    pads: GivenPads | None = None,
    margin: Number | None = None,
    ground_time: Number | None = None,
    reserve: Number | None = None,
    max_backups: int | None = None,
    endurance: Number | None = None,
    speed: Number | None = None,
    overhead: Number | None = None,
    aircraft: bool = False,
    skip_broken_blocks: bool = False,
    encoding: str | None = None,
    columns: Columns | None = None,
) -> Imported:
    """Import a flight for each trip of a GTFS feed that runs on a service day.

    Args:
        feed: A zip archive or a folder.
        date: The service day, such as `"2024-10-14"`. Without it, the error names the feed's dates.
        days: How many service days in a row, up to 366.
        routes: Only these routes, by id or name.
        route_types: Only routes of these types, such as `4` or `"ferry"`.
        pads, reserve, max_backups, encoding: As in `build_network`.
        endurance: As in `build_network`.
        speed, overhead: Of a diversion, with `endurance`. The default speed is each link's slowest.
        ground_time: Minutes on a pad at a trip's last stop, and where the timetable gives no dwell.
        margin: How much quicker or slower than timetabled a hop may be, `0.15` (the default) or `"15%"`.
        aircraft: Take blocks and linked trips as aircraft, so that parked aircraft count.
        skip_broken_blocks: Name no aircraft for a block that one aircraft cannot fly.
        columns: Only `"ignore=HEADER"`, which settles the doubt about a column that is not read.

    Returns:
        The `network`, whose `assumptions` say what was assumed, the `schedule`, `notes` and `save(folder)`.

    Raises:
        InputError: A keyword or the feed is at fault, no trip runs that day, or a block cannot be flown.
    """
    settings = ImportSettings(
        pads=pads,
        ground_time=ground_time,
        margin=margin,
        reserve=reserve,
        endurance=endurance,
        speed=speed,
        overhead=overhead,
        timetabled=True,
        max_backups=max_backups,
        encoding=encoding,
        columns=columns,
    )
    settings.require_fixed_headers("GTFS fixes the names of its columns")
    asked = _days(date, days, aircraft)
    if skip_broken_blocks and not aircraft:
        raise refusal(Code.BAD_OPTION, f"{Fix('skip_broken_blocks', True)} needs {Fix('aircraft', True)}")
    with noticing() as notices, open_feed(feed, ImportJob(settings, notices)) as files:
        job = files.job
        zone, calendar, stops = read_zone(files), Calendar(files), Stops(files)
        filters = _texts(routes), _texts(route_types)
        lines = read_routes(files, any(filters))
        timetable = TripReader(files, calendar, choose_routes(lines, *filters))
        dates = timetable.require_service(asked)
        service = calendar.service_days(dates, zone)
        trips = timetable.read({id for day in service for id in day.services} | calendar.unsure, stops)
        job.caveats += [*on_validity(files, dates), *timetable.on_empty_services(dates)]

        served = dict.fromkeys(port for trip in trips for port in trip.ports)
        stations = stops.stations()
        files.in_use = {
            "trip_id": [trip.id for trip in trips],
            "route_id": {trip.route for trip in trips},
            "stop_id": [stop for stop, station in stations.items() if station in served],
        }
        places = {id: stops.place(id) or () for id in served}
        if not trips:
            notices.raise_if_any()
        counts, on_pads = read_pads(job, served, stations, ((id, stops.name(id)) for id in served))
        notices.raise_if_any()
        ground = settings.ground_time
        ports = tuple(Vertiport(id, counts[id], ground, stops.name(id), *places[id]) for id in served)
        doubt_places(stops, served, trips)

        named = read_aircraft(files, trips, wanted=aircraft)
        skipped: list[str] = []
        while True:  # The trips of a block that loses its name are timed again, without their layovers.
            timed = time_trips(trips, named, settings.margin, ground)
            network = Network(ports, tuple(spanning_links(timed)))
            schedule = make_flights(network, timed, service, named)
            network = replace(network, routes=schedule.routes)
            if not (broken := broken_blocks(network, schedule)):
                break
            if not skip_broken_blocks:
                raise _cannot_fly(broken, files.path)
            skipped += broken
            job.notices.notes += [f"Skipped: {block.kept[0].message}." for block in broken.values()]
            named = {trip: name for trip, name in named.items() if name not in broken}
        links, on_backups = add_backups(ports, network.links, settings)

    outside = tuple(landing_late(timed))
    assumptions = [on_pads, settings.on_ground, settings.on_timetable, *on_stays(timed, ground), on_backups]
    if schedule.names_aircraft:
        assumptions.append("Each block is one aircraft, parked before its first trip and after its last.")
    assumptions += on_aircraft(schedule)
    if skipped:
        assumptions.append(f"Not flown by one aircraft: {listed(skipped, 'block')}.")
    assumptions += [*job.caveats, *on_stopping(lines, trips, named)]
    spans = timetable.spans(overrun(timed))
    assumptions += on_other_days(spans, calendar, dates, zone, network, schedule)
    if outside:
        late = counted(len(outside), "call")
        assumptions.append(f"Later than timetabled, after a stay and a hop of no time: {late}.")
    if schedule.names_aircraft:
        job.notices.notes.append(
            "An aircraft's slowest hops add up over its day wherever its layovers do not absorb them. "
            f"verify says how late that makes flights; a smaller {Fix('margin').name} lessens it."
        )
    notes = (*on_times(trips), *job.notices.notes)
    timezone = zone.key if zone else None
    network = replace(network, links=links, timezone=timezone, assumptions=tuple(assumptions))
    return Imported(with_reading(network, job), schedule, notes, outside, paths(feed, pads_file(pads)))


def _texts(given: Sequence[int | str] | int | str) -> list[str]:
    return [str(given)] if isinstance(given, int | str) else [str(item) for item in given]


def _days(date: str | datetime.date | None, days: int, aircraft: bool) -> range | None:
    if not 1 <= days <= _MOST_DAYS:
        raise refusal(Code.BAD_OPTION, f"{Fix('days').name} must be from 1 to {_MOST_DAYS}")
    if aircraft and days > 1:
        raise refusal(
            Code.BAD_OPTION,
            "a block_id names a vehicle for one service day only; "
            f"leave out {Fix('aircraft', True)} or {Fix('days').name}",
        )
    if date is None:
        return None
    first = (
        date.toordinal() if isinstance(date, datetime.date) else setting("date", date, ServiceDate().parse)
    )
    return range(first, min(first + days, datetime.date.max.toordinal() + 1))


def _cannot_fly(broken: Mapping[str, Notices], file: str) -> InputError:
    notices = Notices(file)
    notices.error(
        Code.BROKEN_ROTATION,
        f"{counted(len(broken), 'block')} cannot be flown by one aircraft each; correct the feed, "
        f"or add {Fix('skip_broken_blocks', True)} to import their trips without an aircraft",
    )
    for block in broken.values():
        for problem in block.kept:
            notices.error(Code.BROKEN_ROTATION, problem.message, field="block_id")
    return InputError(notices.kept, notices.total)
