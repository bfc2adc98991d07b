"""A day before and after a replan, as `drawDays` in days.js takes it.

`given_day` is the large part. It serves every replan of that day, what-ifs too, and `changes` adds what each
one alters. A flight is its row in the plan. Vertiports and aircraft are ids.
"""

from typing import Any

import numpy as np

from vertisafe.model.derivation import with_endings
from vertisafe.model.durations import durations
from vertisafe.model.network import Network
from vertisafe.model.schedule import Schedule
from vertisafe.replanning.result import Replan
from vertisafe.rules.itinerary import build_itinerary
from vertisafe.rules.routes import flown_routes
from vertisafe.views.report.packing import Ticks


def given_day(network: Network, schedule: Schedule) -> dict[str, Any]:
    """Every planned flight, as columns."""
    record = schedule.record
    flights = with_endings(record, network)
    start, end = _spans(network, flights, schedule)
    return {
        "ids": list(flights.rows),
        "start": start,
        "length": end - start,
        "route": flights.route.astype(np.int64),
        "routes": [route.stops for route in flights.routes],
        "endings": {
            number: "divert" if route.diverted else "hold"
            for number, route in enumerate(flights.routes)
            if route.ending
        },
        "aircraft": flights.aircraft.astype(np.int64),
        "names": list(flights.aircraft_ids),
        "places": [(one.aircraft, one.vertiport) for one in flights.fleet]
        + [(one.aircraft, one.vertiport) for one in flights.parked],
        "cancelled": [flights.rows[flight] for flight in record.cancelled],
    }


def changes(result: Replan) -> dict[str, Any]:
    """What the replan alters, and the shutdowns that it met. With no new day, only those."""
    network, day = result.question.network, result.question.schedule
    rows, end = day.record.planned.rows, last_moment(result)
    return {
        "replanned": bool(result),
        "now": day.now if day.live else None,
        "shutdowns": [
            (one.vertiport, max(one.start, 0), one.until if one.until <= end else None)
            for one in day.shutdowns
            if one.start < end and one.until > 0
        ],
        "cancelled": [rows[one.flight] for one in result.flights if one.ticks is None],
        "moved": [
            (rows[one.flight], one.delay_ticks, one.aircraft)
            for one in result.flights
            if one.ticks and one.changed
        ],
        **(_new_ways(network, result, result.schedule) if result.schedule else {"ferries": [], "ended": []}),
    }


def last_moment(result: Replan) -> int:
    """When the last flight has landed, before or after."""
    network, day = result.question.network, result.question.schedule
    days = [day.record.planned, *([result.schedule] if result.schedule else [])]
    ends = [int((one.departure + durations(network, one).latest_end).max(initial=0)) for one in days]
    return max(result.question.timeline.itinerary.end, day.now, *ends)


def _spans(network: Network, flights: Schedule, reported: Schedule) -> tuple[Ticks, Ticks]:
    """Each flight leaves on time and takes its longest, unless its reports say otherwise."""
    start, slowest = flights.departure.copy(), durations(network, flights).slowest
    end = start + slowest
    if reported.live is None:
        return start, end
    events = reported.live.events
    for position, leg, landing, time in events[np.argsort(events["landing"], kind="stable")].tolist():
        row = flights.rows[reported.flight_id(position)]
        if not landing and leg == 1:
            start[row], end[row] = time, time + slowest[row]
        elif landing and leg == len(flights.routes[flights.route[row]].stops) - 1:
            end[row] = time
    return np.minimum(start, end), end


def _new_ways(network: Network, result: Replan, after: Schedule) -> dict[str, Any]:
    """The ferries, and the flights that are ordered to end early."""
    slowest, rows = durations(network, after).slowest, result.question.schedule.record.planned.rows
    itinerary = build_itinerary(after, flown_routes(network, after))
    lands_by = np.empty(len(after), np.int64)
    lands_by[itinerary.flights["row"]] = itinerary.stops["arrive_max"][itinerary.flights["destination"]]
    ended = []
    for one in (*result.diversions, *result.holds):
        row = after.rows[one.flight]
        ended.append((rows[one.flight], one.action, after.routes[after.route[row]].stops, int(lands_by[row])))
    ferries = [
        (one.flight, one.aircraft, one.stops, one.ticks[0], int(slowest[after.rows[one.flight]]))
        for one in result.ferries
        if one.ticks
    ]
    return {"ferries": ferries, "ended": ended}
