"""Trips as routes and flights, and blocks as aircraft."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from vertisafe.io.importers.gtfs.calendar import ServiceDay
from vertisafe.io.importers.gtfs.feed import Feed
from vertisafe.io.importers.gtfs.files import TRANSFERS
from vertisafe.io.importers.gtfs.timing import TimedTrip
from vertisafe.io.importers.gtfs.trips import Trip
from vertisafe.io.importers.result import make_schedule
from vertisafe.io.importers.settings import counted, some
from vertisafe.model.codes import Code
from vertisafe.model.network import LegTimes, Network, Route, fold_id
from vertisafe.model.notices import Notices
from vertisafe.model.problems import refusal
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import OWN_TIMES, UNSET, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import Notation

MOST_FLIGHTS = 5_000_000
_Linked = tuple[str, str]


class _Unique:
    """Ids that stay apart for a reader that ignores case and spacing, which GTFS does not."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._uses: Counter[str] = Counter()

    def __call__(self, wanted: str) -> str:
        id = wanted
        while (key := fold_id(id)) in self._taken:
            self._uses[wanted] += 1
            id = f"{wanted}/{self._uses[wanted] + 1}"
        self._taken.add(key)
        return id


def make_flights(
    network: Network, timed: Sequence[TimedTrip], days: Sequence[ServiceDay], aircraft: Mapping[str, str]
) -> Schedule:
    """Flights in order of departure, with those of their times that differ from the network's."""
    runs = [(day, n) for day in days for n, one in enumerate(timed) if one.trip.service in day.services]
    count = sum(len(period) for _, n in runs for period in timed[n].trip.departures)
    if count > MOST_FLIGHTS:
        raise refusal(
            Code.TOO_LARGE,
            f"{count:,} flights are more than {MOST_FLIGHTS:,}; "
            f"use {Fix('route').name} or fewer {Fix('days').name}",
        )
    flight_id, show = _Unique(), Notation("clock").format
    flights = []
    for day, number in runs:
        trip = timed[number].trip
        for period in trip.departures:
            for ticks in period:
                id = f"{trip.id}{day.label}@{show(ticks)}" if trip.headways else trip.id + day.label
                flights.append((day.start + ticks, flight_id(id), number, aircraft.get(trip.id, "")))
    departure, ids, numbers, names = zip(*sorted(flights), strict=True)

    legs, own_times = zip(*(_differences(network, one) for one in timed), strict=True)
    routes, route_of = _routes([one.trip for one in timed], legs)
    schedule = make_schedule(routes, [route_of[number] for number in numbers], departure, names, ids)
    if all(ticks == UNSET for own in own_times for ticks in own):
        return schedule
    return replace(schedule, own_times=np.array(list(own_times), OWN_TIMES)[list(numbers)])


def _differences(network: Network, timed: TimedTrip) -> tuple[tuple[LegTimes, ...], tuple[int, ...]]:
    """A trip's times as a route's legs and a flight's `OWN_TIMES`. What a flight can hold needs no route."""
    legs = []
    for ends, hop in zip(pairwise(timed.trip.ports), timed.hops, strict=True):
        link, leg = network.link_between[ends], LegTimes()
        if (hop.min_time, hop.max_time) != (link.min_time, link.max_time):
            leg = LegTimes(hop.min_time, hop.max_time)
        if hop.ground_time != network.vertiport(link.destination).ground_time:
            leg = replace(leg, ground_time=hop.ground_time)
        legs.append(leg)
    if len(legs) == 1:
        own, legs[-1] = legs[-1], LegTimes()
    else:
        own, legs[-1] = LegTimes(ground_time=legs[-1].ground_time), replace(legs[-1], ground_time=None)
    if all(leg == LegTimes() for leg in legs):
        legs = []
    given = (getattr(own, name, None) for name in OWN_TIMES.names or ())
    return tuple(legs), tuple(UNSET if ticks is None else ticks for ticks in given)


def _routes(trips: Sequence[Trip], legs: Sequence[tuple[LegTimes, ...]]) -> tuple[list[Route], list[int]]:
    """A route for each of a GTFS route's sequences of stops and of times, and the number of each trip's."""
    unique = _Unique()
    sequences = dict.fromkeys((trip.route, trip.ports) for trip in trips)
    names = {(route, stops): unique(route) for route, stops in sequences}
    timings: Counter[str] = Counter()
    numbers: dict[tuple[str, tuple[LegTimes, ...]], int] = {}
    routes: list[Route] = []
    route_of = []
    for trip, own in zip(trips, legs, strict=True):
        name = names[trip.route, trip.ports]
        if (name, own) not in numbers:
            numbers[name, own] = len(routes)
            timings[name] += 1
            id = name if timings[name] == 1 else unique(f"{name}~{timings[name]}")
            routes.append(Route(id, trip.ports, own))
        route_of.append(numbers[name, own])
    return routes, route_of


def broken_blocks(network: Network, schedule: Schedule) -> dict[str, Notices]:
    """The aircraft that cannot fly their flights in turn, with the reasons."""
    broken = {}
    for number, name in enumerate(schedule.aircraft_ids):
        own = schedule.rotations.of(number)
        block = schedule.take(own, [schedule.flight_id(flight) for flight in own])
        check_rotations(network, block, notices := Notices())
        if notices.total:
            broken[name] = notices
    return broken


def read_aircraft(feed: Feed, trips: Sequence[Trip], *, wanted: bool) -> dict[str, str]:
    """The aircraft of each trip that has one, or none if they are not `wanted`."""
    named, caveats = _name_aircraft(trips, _read_linked(feed))
    if wanted:
        if not named:
            raise refusal(
                Code.BAD_OPTION,
                "no trip with fixed times has a block_id or a linked trip on that day; "
                f"leave out {Fix('aircraft', True)}",
            )
        feed.job.caveats += caveats
        return named
    if named:
        source = "block_id" if any(trip.block for trip in trips) else "linked trips"
        feed.notices.note(f"The feed has {source}; {Fix('aircraft', True)} uses it to count parked aircraft.")
    return {}


def _read_linked(feed: Feed) -> list[_Linked]:
    """Each trip with the one that its vehicle goes on to, on whatever day."""
    table = feed.if_readable(TRANSFERS)
    rows = [row for row in table.rows() if row["transfer_type"] in ("4", "5")] if table else []
    return list(dict.fromkeys((row["from_trip_id"], row["to_trip_id"]) for row in rows))


def _name_aircraft(trips: Sequence[Trip], linked: Sequence[_Linked]) -> tuple[dict[str, str], list[str]]:
    """The aircraft of each trip that has one, and the caveats about links that no aircraft can follow.

    Trips that repeat on a headway need several aircraft, so get none.
    """
    following, caveats = _following({trip.id: trip for trip in trips}, linked)
    single = [trip for trip in trips if not trip.headways]
    unique = _Unique()
    unused = {block: unique(block) for block in dict.fromkeys(trip.block for trip in single if trip.block)}
    named: dict[str, str] = {}
    block_of: dict[str, str] = {}
    free: dict[str, str] = {}  # The aircraft that will fly a block's next trip, unless a link brings another.
    for trip in sorted(single, key=lambda trip: trip.calls[0].leave):
        if trip.id not in named:
            if not trip.block and trip.id not in following:
                continue
            named[trip.id] = (
                free.get(trip.block) or unused.pop(trip.block, None) or unique(trip.block or trip.id)
            )
        name = named[trip.id]
        if free.get(block_of.get(name, "")) == name:
            del free[block_of[name]]
        if trip.block:
            block_of[name] = trip.block
        if trip.id in following:
            named[following[trip.id]] = name
        elif name in block_of:
            free[block_of[name]] = name
    return named, caveats


def _following(trips: Mapping[str, Trip], linked: Sequence[_Linked]) -> tuple[dict[str, str], list[str]]:
    unusable: dict[str, list[_Linked]] = {}
    forward = []
    for one, other in linked:
        if one not in trips or other not in trips:
            continue
        if trips[one].headways or trips[other].headways:
            unusable.setdefault("a trip repeats on a headway", []).append((one, other))
        elif trips[other].calls[0].leave <= trips[one].calls[0].leave:
            unusable.setdefault("the second trip is on the next service day", []).append((one, other))
        else:
            forward.append((one, other))
    leaving, joining = Counter(one for one, _ in forward), Counter(other for _, other in forward)
    following = {}
    for one, other in forward:
        if leaving[one] == joining[other] == 1:
            following[one] = other
        else:
            unusable.setdefault("an aircraft cannot split or join", []).append((one, other))
    return following, [
        f"Not followed, as {why}: {counted(len(pairs), 'pair')} of linked trips "
        f"({some(map(' to '.join, pairs))})."
        for why, pairs in unusable.items()
    ]
