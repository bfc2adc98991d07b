"""A GTFS feed as a network and a schedule."""

import datetime
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from zoneinfo import ZoneInfo

from vertisafe.io.importers.backups import add_backups
from vertisafe.io.importers.flights import NO_AIRCRAFT
from vertisafe.io.importers.gtfs.calendar import Calendar, day_start, format_day, parse_day, read_zone
from vertisafe.io.importers.gtfs.feed import open_feed
from vertisafe.io.importers.gtfs.flights import Day, broken_blocks, make_flights, name_aircraft
from vertisafe.io.importers.gtfs.stops import Stops
from vertisafe.io.importers.gtfs.timing import fit_links, uncovered
from vertisafe.io.importers.gtfs.trips import Remarks, Timetable, Trip, choose_routes
from vertisafe.io.importers.pads import Pads, pads_file, read_pads
from vertisafe.io.importers.result import Imported, paths, warn
from vertisafe.io.importers.settings import Number, counted, read_ground_time, read_margin, setting, some
from vertisafe.model.network import Network, Vertiport
from vertisafe.model.problems import InputError, Problems
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import DAY

_MOST_DAYS = 366
_NEIGHBOURS = 3
"""How many days back a trip that is still under way is looked for."""


def import_gtfs(
    feed: str | os.PathLike[str],
    date: str | datetime.date | None = None,
    *,
    days: int = 1,
    routes: Sequence[str] | str = (),
    route_types: Sequence[int | str] | int | str = (),
    pads: Pads | None = None,
    margin: Number | None = None,
    ground_time: Number | None = None,
    reserve: Number | None = None,
    max_backups: int | None = None,
    aircraft: bool = False,
    skip_broken_blocks: bool = False,
    encoding: str | None = None,
) -> Imported:
    """One flight for each trip that runs on the service day `date`, from a zip archive or a folder.

    Raises `InputError` with every problem found. What was assumed is in the network's `assumptions`.
    """
    share, percent = read_margin(margin)
    ground, on_ground = read_ground_time(ground_time)
    asked = _days(date, days, aircraft)
    if skip_broken_blocks and not aircraft:
        raise InputError("--skip-broken-blocks needs --aircraft")
    remarks = Remarks()
    with open_feed(feed, encoding) as files:
        zone, calendar, stops = read_zone(files), Calendar(files), Stops(files)
        timetable = Timetable(files, calendar, choose_routes(files, _texts(routes), _texts(route_types)))
    dates = timetable.require_service(asked)
    origin = day_start(dates[0], zone)
    service = [
        Day(f"@{format_day(day)}" if days > 1 else "", day_start(day, zone) - origin, calendar.running(day))
        for day in dates
    ]
    trips = timetable.read({id for day in service for id in day.services}, stops, remarks)

    served = dict.fromkeys(call.port for trip in trips for call in trip.calls)
    counts, on_pads = read_pads(pads, served, files.doubts, stops.stations(), encoding)
    ports = tuple(Vertiport(id, counts[id], ground, stops.name(id), *stops.place(id) or ()) for id in served)
    files.problems.raise_if_any()

    named = name_aircraft(trips) if aircraft else {}
    if aircraft and not named:
        raise InputError("no trip with fixed times has a block_id on that day; leave out --aircraft")
    skipped: list[str] = []
    while True:  # A block that loses its name may widen a link, and so break another.
        schedule = make_flights(trips, service, named)
        network = Network(ports, tuple(fit_links(trips, share, ground, named)), schedule.routes)
        if not (broken := broken_blocks(network, schedule)):
            break
        if not skip_broken_blocks:
            raise _cannot_fly(broken, files.path)
        skipped += broken
        remarks.notes += [f"Skipped: {problems.kept[0].message}." for problems in broken.values()]
        named = {trip: name for trip, name in named.items() if name not in broken}

    links, on_backups = add_backups(ports, network.links, reserve, max_backups)
    outside = tuple(uncovered(network, trips, named))
    assumptions = [
        on_pads,
        on_ground,
        f"Travel times as timetabled, give or take {percent}.",
        on_backups,
        *_on_aircraft(schedule, skipped),
        *remarks.caveats,
        *_on_neighbours(timetable, calendar, dates, zone, network, schedule),
    ]
    if outside:
        assumptions.append(
            f"The windows miss {counted(len(outside), 'timetabled call')}; lower --ground-time."
        )
    notes = (*remarks.notes, *_on_times(trips, named, ground), *_on_clocks(dates, zone))
    if not aircraft and name_aircraft(trips):
        notes += ("The feed has block_id; --aircraft uses it to count parked aircraft.",)
    network = replace(
        network, links=links, timezone=zone.key if zone else None, assumptions=tuple(assumptions)
    )
    warn(files.doubts)
    return Imported(network, schedule, notes, outside, paths(feed, pads_file(pads)))


def _texts(given: Sequence[int | str] | int | str) -> list[str]:
    return [str(given)] if isinstance(given, int | str) else [str(item) for item in given]


def _days(date: str | datetime.date | None, days: int, aircraft: bool) -> range | None:
    if not 1 <= days <= _MOST_DAYS:
        raise InputError(f"--days must be from 1 to {_MOST_DAYS}")
    if aircraft and days > 1:
        raise InputError(
            "a block_id names a vehicle for one service day only; leave out --aircraft or --days"
        )
    if date is None:
        return None
    first = date.toordinal() if isinstance(date, datetime.date) else setting("--date", date, parse_day)
    return range(first, min(first + days, datetime.date.max.toordinal() + 1))


def _cannot_fly(broken: Mapping[str, Problems], file: str) -> InputError:
    problems = Problems(file)
    problems.add(
        f"{counted(len(broken), 'block')} cannot be flown by one aircraft each; lower --margin or "
        "--ground-time, or add --skip-broken-blocks to import their trips without an aircraft"
    )
    for block in broken.values():
        for problem in block.kept:
            problems.add(problem.message, field="block_id")
    return InputError(problems.kept, problems.total)


def _on_aircraft(schedule: Schedule, skipped: Sequence[str]) -> Iterator[str]:
    if not schedule.names_aircraft:
        yield NO_AIRCRAFT
    else:
        yield "Each block is one aircraft, parked before its first trip and after its last."
        if unnamed := int((schedule.aircraft < 0).sum()):
            yield f"No aircraft is named for {counted(unnamed, 'flight')}."
    if skipped:
        yield f"Not flown by one aircraft: {counted(len(skipped), 'block')} ({some(skipped)})."


def _on_neighbours(
    timetable: Timetable,
    calendar: Calendar,
    dates: range,
    zone: ZoneInfo | None,
    network: Network,
    schedule: Schedule,
) -> Iterator[str]:
    """Trips of other service days share the pads, so they are named where they meet the imported time."""
    lasts = [network.stop_times(route)[-1].leave_max for route in schedule.routes]
    end = max(
        ticks + lasts[n]
        for ticks, n in zip(schedule.departure.tolist(), schedule.route.tolist(), strict=True)
    )
    origin = day_start(dates[0], zone)
    later = range(dates[-1] + 1, min(dates[0] + end // DAY + 2, dates[-1] + 1 + _NEIGHBOURS))
    for day in (*range(dates[0] - _NEIGHBOURS, dates[0]), *later):
        if services := calendar.running(day):
            shift = day_start(day, zone) - origin
            if count := sum(
                stop + shift > 0 and start + shift < end for start, stop in timetable.spans(services)
            ):
                yield f"Left out: {counted(count, 'overlapping trip')} of {format_day(day)}; see --days."


def _on_times(trips: Sequence[Trip], named: Collection[str], ground: int) -> Iterator[str]:
    if zero := sum(one.leave == other.arrive for trip in trips for one, other in pairwise(trip.calls)):
        yield f"Given up to a minute: {counted(zero, 'hop')} timetabled to take no time."
    dwells = sum(call.leave - call.arrive != ground for trip in trips for call in trip.calls[1:-1])
    dwells += sum(
        trip.calls[-1].leave - trip.calls[-1].arrive > ground for trip in trips if trip.id not in named
    )
    if dwells:
        yield f"Links are widened to cover {counted(dwells, 'dwell')} unlike the ground time."
    if early := sum(trip.calls[0].arrive < trip.calls[0].leave for trip in trips if trip.id not in named):
        yield f"No pad is booked for the wait at the first stop of {counted(early, 'trip')}."


def _on_clocks(dates: range, zone: ZoneInfo | None) -> Iterator[str]:
    for day in dates:
        if day_start(day, zone) - day_start(day - 1, zone) != DAY:
            yield (
                f"The clocks change on {format_day(day)}. As in GTFS, times are those elapsed since "
                f"noon minus 12 hours on {format_day(dates[0])}."
            )
