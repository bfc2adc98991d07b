"""When each flight may reach and leave each of its stops. Every rule reads its times from here.

On a live day, reports replace the planned times. A stop has two *events*: its landing, at twice its position
in the itinerary, and its take-off just after.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import inlined, kernel, record
from vertisafe.engine import sort_times
from vertisafe.model.codes import Code
from vertisafe.model.durations import divert_time
from vertisafe.model.live import EVENT, Live
from vertisafe.model.problems import refusal
from vertisafe.model.schedule import OWN_TIMES, UNNAMED, UNSET, Schedule
from vertisafe.rules.routes import FlownRoutes

REPORT = record(time="i8", happened_by="i8", diverted_at="i8", overdue="?")
"""When an event was reported, and when the aircraft's next report was; or `UNSET`.

A landing also has the time at which its flight was reported to divert there, or `UNSET`.
"""


def reports_of(live: Live, flights: NDArray[Any], sizes: NDArray[np.int64]) -> NDArray[Any]:
    """A `REPORT` for each event of these flights, which have `sizes` stops each."""
    if not len(flights):
        return np.empty(0, REPORT)
    origin_of_row = np.empty(len(flights), np.int64)
    origin_of_row[flights["row"]] = np.cumsum(sizes) - sizes
    ends = origin_of_row[live.events["flight"]] + live.events["leg"]
    reports = np.zeros(2 * int(sizes.sum()), REPORT)
    reports["time"] = reports["diverted_at"] = UNSET
    reports["time"][np.where(live.events["landing"], 2 * ends, 2 * ends - 1)] = live.events["time"]

    # A diversion implies its leg's take-off. Unless it is undone, that leg is now the flight's last.
    destination_of_row = np.empty(len(flights), np.int64)
    destination_of_row[flights["row"]] = np.cumsum(sizes) - 1
    landings, known = 2 * destination_of_row[live.diverts["flight"]], reports["time"].copy()
    reports["diverted_at"][landings] = live.diverts["time"]
    undone = 2 * (origin_of_row[live.undone["flight"]] + live.undone["leg"])
    for takeoffs, implied_by in (landings - 1, live.diverts), (undone - 1, live.undone):
        known[takeoffs] = np.where(known[takeoffs] == UNSET, implied_by["time"], known[takeoffs])

    last = len(reports) - 1  # A destination's take-off, which is never reported.
    reported = np.where(known == UNSET, last, np.arange(len(reports)))
    following = np.minimum.accumulate(reported[::-1])[::-1]
    each_its_own = np.where(flights["aircraft"] == UNNAMED, -1 - np.arange(len(flights)), flights["aircraft"])
    aircraft = np.repeat(each_its_own, 2 * sizes)
    reports["happened_by"] = np.where(aircraft[following] == aircraft, known[following], UNSET)
    return reports


@inlined
def as_reported(report: Any, earliest: int, latest: int, now: int, allowance: int) -> tuple[int, int]:
    """The earliest and latest time of an event, from those that follow from the events before it."""
    if report.time != UNSET:
        return report.time, report.time
    if report.happened_by != UNSET:
        return min(earliest, report.happened_by), report.happened_by
    report.overdue = latest <= now
    return max(earliest, now), now + allowance if report.overdue else latest


MOST_LANDINGS = 200_000_000

FLIGHT = record(row="i4", route="i4", aircraft="i4", origin="i4", destination="i4")
"""`row` is its position in the schedule. Its stops are `origin` to `destination`, both included."""
STOP = record(arrive_min="i8", arrive_max="i8", leave_min="i8", leave_max="i8")
"""At an origin, a flight "arrives" as it leaves."""
_NO_REPORTS = np.empty(0, REPORT)
_OWN = record(**dict.fromkeys(OWN_TIMES.names or (), "i8"))


@dataclass(frozen=True)
class Itinerary:
    routes: FlownRoutes
    flights: NDArray[Any]
    """By aircraft, then departure."""
    stops: NDArray[Any]
    per_route: NDArray[np.intp]
    """How many flights each route has."""
    aircraft: int
    """At least the number of named aircraft that fly; 0 if none does."""
    end: int
    """When the last flight has surely left its last stop. Later closure times are all alike."""
    longest: int
    """The longest from a flight's earliest departure to its latest end."""
    punctual: bool
    """Whether every flight of a named aircraft surely leaves on time."""
    now: int
    reports: NDArray[Any]
    """On a live day, one for each event."""

    @property
    def named(self) -> bool:
        return self.aircraft > 0

    def flights_at(self, stops: NDArray[Any]) -> NDArray[Any]:
        """The position in `flights` of the flight that makes each stop; past the last, `len(flights)`."""
        found: NDArray[Any] = np.searchsorted(self.flights["destination"], stops)
        return found

    def overdue(self) -> NDArray[Any]:
        """The `EVENT`s that should have been reported by now, each with the latest time that it is given."""
        events = np.flatnonzero(self.reports["overdue"])
        stops, found = events // 2, np.empty(len(events), EVENT)
        flights = self.flights[self.flights_at(stops)]
        found["flight"], found["landing"] = flights["row"], events % 2 == 0
        found["leg"] = stops - flights["origin"] + events % 2
        found["time"] = np.where(
            found["landing"], self.stops["arrive_max"][stops], self.stops["leave_max"][stops]
        )
        return found


def build_itinerary(schedule: Schedule, routes: FlownRoutes) -> Itinerary:
    per_route = np.bincount(schedule.route, minlength=len(routes.routes))
    size = int(per_route @ routes.sizes)
    if (landings := size - len(schedule)) > MOST_LANDINGS:
        raise refusal(
            Code.TOO_LARGE, f"the schedule has {landings:,} landings; the limit is {MOST_LANDINGS:,}"
        )
    _, order = sort_times(schedule.departure.copy())
    if schedule.aircraft_ids:
        order = order[np.argsort(schedule.aircraft[order], kind="stable")]
    flights, stops = np.empty(len(order), FLIGHT), np.empty(size, STOP)
    flights["row"], flights["route"], flights["aircraft"] = (
        order,
        schedule.route[order],
        schedule.aircraft[order],
    )
    own = np.empty(0, _OWN) if schedule.own_times is None else schedule.own_times.take(order).view(_OWN)
    live = schedule.live
    reports = reports_of(live, flights, routes.sizes[flights["route"]]) if live else _NO_REPORTS
    diverting = divert_time(routes.network, schedule) if live and len(live.diverts) else 0
    end, longest, punctual = _work_out(
        flights, schedule.departure[order], own, routes.network.max_late, routes.legs, routes.first_leg,
        routes.sizes, reports, schedule.now, live.allowance if live else 0, diverting, stops,
    )  # fmt: skip
    aircraft = flights[-1].aircraft + 1 if len(flights) else 0
    return Itinerary(
        routes, flights, stops, per_route, aircraft, end, longest, punctual, schedule.now, reports
    )


@inlined
def follows(flights: NDArray[Any], number: int) -> bool:
    """Whether a flight is not the first of its aircraft. False past the last flight."""
    if number == 0 or number >= len(flights) or flights[number].aircraft == UNNAMED:
        return False
    return bool(flights[number].aircraft == flights[number - 1].aircraft)


@inlined
def _nearest(own: int, otherwise: int) -> int:
    return otherwise if own == UNSET else own


@kernel
def _work_out(
    flights: NDArray[Any],
    departures: NDArray[np.int64],
    own_times: NDArray[Any],
    max_late: int,
    legs: NDArray[Any],
    first_leg: NDArray[np.int64],
    sizes: NDArray[np.int64],
    reports: NDArray[Any],
    now: int,
    allowance: int,
    diverting: int,
    stops: NDArray[Any],
) -> tuple[int, int, bool]:
    """Fill in the stops. `diverting` is `E`. Returns the itinerary's `end`, `longest` and `punctual`."""
    size, end, longest, punctual = 0, 0, 0, True
    for number in range(len(flights)):
        flight = flights[number]
        flight.origin, flight.destination = size, size + sizes[flight.route] - 1
        earliest = int(departures[number])
        latest = earliest + (_nearest(own_times[number].max_late, max_late) if len(own_times) else max_late)
        if follows(flights, number):  # It waits for its aircraft.
            earliest, latest = (
                max(earliest, stops[size - 1].leave_min),
                max(latest, stops[size - 1].leave_max),
            )

        for leg in legs[first_leg[flight.route] : first_leg[flight.route] + sizes[flight.route]]:
            fastest, slowest, ground_time = leg.min_time, leg.max_time, leg.ground_time
            if size == flight.destination and len(own_times):
                own = own_times[number]
                fastest, slowest = _nearest(own.min_time, fastest), _nearest(own.max_time, slowest)
                ground_time = _nearest(own.ground_time, ground_time)
            stop = stops[size]
            earliest, latest = earliest + fastest, latest + slowest
            if len(reports):  # At an origin, "arriving" is the take-off.
                event = 2 * size + 1 if size == flight.origin else 2 * size
                if reports[event].diverted_at != UNSET:
                    earliest = int(reports[event].diverted_at)
                    latest = earliest + diverting
                earliest, latest = as_reported(reports[event], earliest, latest, now, allowance)
            stop.arrive_min, stop.arrive_max = earliest, latest
            earliest, latest = earliest + ground_time, latest + ground_time
            if len(reports) and flight.origin < size < flight.destination:
                earliest, latest = as_reported(reports[2 * size + 1], earliest, latest, now, allowance)
            stop.leave_min, stop.leave_max = earliest, latest
            size += 1
        leaves = stops[flight.origin]
        punctual &= flight.aircraft == UNNAMED or leaves.leave_min == leaves.leave_max
        end, longest = max(end, latest), max(longest, latest - stops[flight.origin].leave_min)
    return end, longest, punctual
