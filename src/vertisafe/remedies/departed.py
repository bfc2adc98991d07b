"""The flights that no remedy may touch any more."""

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.question import Question
from vertisafe.model.schedule import Schedule


def departed(schedule: Schedule) -> NDArray[np.bool_]:
    """By row, whether the flight, or a later one of its aircraft, has a report other than a hold."""
    left = np.zeros(len(schedule), np.bool_)
    if schedule.live is None:
        return left
    for reports in schedule.live.events, schedule.live.diverts, schedule.live.undone:
        left[reports["flight"]] = True
    order = schedule.rotations.order
    aircraft, turn = schedule.aircraft[order], np.arange(len(order))
    last_reported = np.full(len(schedule.aircraft_ids), -1)
    np.maximum.at(last_reported, aircraft[left[order]], turn[left[order]])
    left[order] = turn <= last_reported[aircraft]
    return left


def diverting(day: Schedule) -> list[int]:
    """The rows of the flights that are reported to divert, and not to have landed."""
    if day.live is None or not len(day.live.diverts):
        return []
    landed = set(day.live.events[day.live.events["landing"]][["flight", "leg"]].tolist())
    rows = day.live.diverts["flight"].tolist()
    return [row for row in rows if (row, len(day.routes[day.route[row]].stops) - 1) not in landed]


def diversion_landings(question: Question, rows: list[int] | None = None) -> dict[str, int]:
    """The vertiports that flights are diverting to, each with the latest of their landings.

    `rows` are some of the flights that are `diverting`; by default all.
    """
    day, itinerary, latest = question.schedule, question.timeline.itinerary, dict[str, int]()
    flights = itinerary.flights[np.isin(itinerary.flights["row"], diverting(day) if rows is None else rows)]
    for route, stop in flights[["route", "destination"]].tolist():
        port, lands = day.routes[route].stops[-1], int(itinerary.stops["arrive_max"][stop])
        if lands > day.now:
            latest[port] = max(lands, latest.get(port, 0))
    return latest
