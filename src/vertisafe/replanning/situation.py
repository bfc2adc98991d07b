"""What a replan starts from: the flights that have left, those that have not, and where each aircraft is."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.question import Question
from vertisafe.model.derivation import before_reports, with_endings
from vertisafe.model.durations import divert_time, durations, latest_departures
from vertisafe.model.facts import Report
from vertisafe.model.network import Network, StopTimes
from vertisafe.model.record import DayRecord
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import SECOND
from vertisafe.replanning.orders import Landing
from vertisafe.replanning.terms import Terms
from vertisafe.rules.outcomes import in_reach_until
from vertisafe.rules.shutdowns import barred_events, is_off_limits, off_limits


class Visit(NamedTuple):
    """A landing of a flight that has left, and the stay that follows. The times are the day's."""

    vertiport: str
    times: StopTimes


class Aircraft(NamedTuple):
    name: str
    type: str | None
    start: str
    night: str
    """Where it should end the day."""


@dataclass(frozen=True)
class Departed:
    """A flight that has left."""

    flight: str
    aircraft: str | None
    visits: tuple[Visit, ...]
    """Those that are settled. One of the `choices`, if it has any, comes after them."""
    choices: tuple[tuple[Visit, Landing | None], ...] = ()
    """Where it may divert, in order of preference, each with the order that this takes."""
    ends_early: bool = False
    after: int = 0
    """Its aircraft's next flight is timetabled from then on, or it would count as the earlier one."""

    def is_optional_redirect(self, choice: int) -> bool:
        """Whether that choice diverts it again, although it could go on to where it is diverting."""
        return choice > 0 and self.choices[0][1] is None


@dataclass(frozen=True, eq=False)
class Situation:
    network: Network
    terms: Terms
    record: DayRecord
    """The day as it was given."""
    flights: Schedule
    """Every flight of the record in its row, each on the route that it is now to fly."""
    waiting: NDArray[np.intp]
    """The rows of those that have not left, and are not reported as cancelled."""
    late: NDArray[np.int64]
    """Per row, how long after its departure time the flight may leave, knock-on included."""
    weights: NDArray[np.int64]
    aircraft: dict[str, Aircraft]
    departed: list[Departed] = field(default_factory=list)
    """Each aircraft's in the order flown."""
    holds: list[Landing] = field(default_factory=list)
    trapped: list[tuple[Departed, str]] = field(default_factory=list)
    """The flights that must divert and cannot, each with the shut vertiport that it is bound for."""

    @property
    def now(self) -> int:
        return self.record.now or 0

    @property
    def mean_weight(self) -> int:
        return -(-int(self.weights.sum()) // len(self.weights)) if len(self.weights) else 1

    def span_end(self, start: Any, late: Any) -> Any:
        """For one flight or an array. A flight that has not left cannot leave exactly now."""
        end = start + late
        return end if self.record.now is None else end + self.record.allowance * (end == self.now)

    def last_departed(self) -> dict[str, Departed]:
        return {one.aircraft: one for one in self.departed if one.aircraft is not None}

    def standing(self, diversions: tuple[Landing, ...]) -> dict[str, Visit]:
        """Where each aircraft's new flights start, and when it can leave there, given these orders."""
        found = {one.name: Visit(one.start, StopTimes(0, 0, 0, 0)) for one in self.aircraft.values()}
        ordered = {one.flight: one for one in diversions}
        for name, flight in self.last_departed().items():
            chosen = [visit for visit, order in flight.choices if order == ordered.get(flight.flight)]
            found[name] = (*flight.visits, *chosen)[-1]
        return found

    def without_ferries(self) -> "Situation":
        return replace(self, terms=replace(self.terms, ferries=False))

    def pool_of(self, aircraft: str) -> str | None:
        """Aircraft of one pool may fly each other's flights."""
        return self.aircraft[aircraft].type if self.terms.swaps else aircraft


def situation_of(question: Question, terms: Terms) -> Situation:
    network, day, record = question.network, question.schedule, question.schedule.record
    planned, itinerary = record.planned, question.timeline.itinerary
    barred: dict[int, int] = {}
    for flight, leg in barred_events(itinerary, day)[["flight", "leg"]].tolist():
        barred.setdefault(flight, leg)

    departed, holds, trapped = [], [], []
    has_left = itinerary.stops["leave_max"][itinerary.flights["origin"]] <= day.now
    for position in np.flatnonzero(has_left).tolist() if day.live else []:
        one, hold, bound_for = _follow(question, position, barred.get(position))
        departed.append(one)
        if hold:
            holds.append(hold)
        if bound_for and not one.choices:
            trapped.append((one, bound_for))

    is_waiting = np.ones(len(planned), np.bool_)
    is_waiting[[planned.rows[id] for id in (*record.cancelled, *(one.flight for one in departed))]] = False
    passengers = np.ones(len(planned), np.int64) if planned.passengers is None else planned.passengers
    return Situation(
        network,
        terms,
        record,
        with_endings(record, network),
        np.flatnonzero(is_waiting),
        _lateness(network, record),
        np.maximum(passengers, 1),
        _aircraft(record),
        departed,
        holds,
        trapped,
    )


def as_report(order: Landing, now: int) -> Report:
    place = order.vertiport if order.action == "divert" else None
    return Report(order.flight, order.leg, order.action, now, place)


def _follow(
    question: Question, position: int, barred_leg: int | None
) -> tuple[Departed, Landing | None, str | None]:
    """A flight that has left; its order to hold, if any; and its destination, if it must divert from that."""
    day, itinerary = question.schedule, question.timeline.itinerary
    row, number, _, origin, destination = itinerary.flights[position].item()
    route, times = day.routes[number], itinerary.stops[origin : destination + 1].tolist()
    _, *visits = (Visit(port, StopTimes(*stop)) for port, stop in zip(route.stops, times, strict=True))
    one = Departed(
        day.flight_id(row),
        day.aircraft_id(row),
        tuple(visits),
        ends_early=route.ending is not None or barred_leg is not None,
        after=min(int(day.departure[row]), StopTimes(*times[0]).leave_max) + SECOND,
    )
    is_diverting = route.diverted and visits[-1].times.arrive_max > day.now
    if barred_leg is None and not is_diverting:
        return one, None, None

    leg = barred_leg or len(visits)
    one = replace(one, visits=one.visits[: leg - 1])
    if StopTimes(*times[leg - 1]).leave_max > day.now:
        return one, Landing(one.flight, one.aircraft, "hold", leg - 1, route.stops[leg - 1]), None

    lands_by = day.now + divert_time(question.network, day)
    choices: list[tuple[Visit, Landing | None]] = [] if barred_leg else [(visits[-1], None)]
    for port in _backups(question, position, leg):
        ground_time = question.network.vertiport(port).ground_time
        visit = Visit(port, StopTimes(day.now, lands_by, day.now + ground_time, lands_by + ground_time))
        choices.append((visit, Landing(one.flight, one.aircraft, "divert", leg, port, is_diverting)))
    return replace(one, choices=tuple(choices)), None, route.stops[leg] if barred_leg else None


def _backups(question: Question, position: int, leg: int) -> list[str]:
    """Where a flight that is in the air on that leg can be sent now."""
    network, day, itinerary = question.network, question.schedule, question.timeline.itinerary
    flight = itinerary.flights[position]
    route, stop = day.routes[flight["route"]], int(flight["origin"]) + leg
    link, _, longest, _ = network.legs(route.planned)[leg - 1]
    reach, shut = dict(link.reach), off_limits(network, day)

    def in_reach(port: str) -> bool:
        if port not in reach:
            return True
        if route.diverted:  # Where it is by now is not known, so it is taken to be on its link.
            return reach[port] >= longest or day.now < itinerary.stops["leave_min"][stop - 1] + reach[port]
        return day.now < in_reach_until(itinerary.stops, stop, reach[port], False)

    others = [port for port in link.alternates if port not in (link.destination, route.stops[leg])]
    return [
        port for port in others if in_reach(port) and not is_off_limits(shut, network.index[port], day.now)
    ]


def _lateness(network: Network, record: DayRecord) -> NDArray[np.int64]:
    """As in the day without its reports. A flight that a cancellation has stranded has no knock-on."""
    late, day = durations(network, record.planned).max_late.copy(), before_reports(record)
    rows = [record.planned.rows[flight] for flight in day.rows]
    late[rows] = latest_departures(day, durations(network, day)) - day.departure
    return late


def _aircraft(record: DayRecord) -> dict[str, Aircraft]:
    planned, nights = record.planned, record.nights()
    starts = {one.aircraft: (one.type, one.vertiport) for one in planned.fleet}
    starts |= {one.aircraft: (one.route.type, one.vertiport) for one in planned.parked}
    for name, row in planned.first_flights().items():
        route = planned.routes[planned.route[row]]
        starts[name] = route.type, route.stops[0]
    return {name: Aircraft(name, *starts[name], nights[name]) for name in sorted(starts)}
