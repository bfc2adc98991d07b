"""The day behind `Bookings`, in ticks and rows: its changes, and the quickest exact way to judge one."""

from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vertisafe.analysis.question import Question
from vertisafe.analysis.verify import answer
from vertisafe.io.schedule.flight_routes import RouteFinder
from vertisafe.model.durations import durations
from vertisafe.model.network import Network, Route, StopTimes
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError
from vertisafe.model.rotations import check_rotations, follow_cancellations
from vertisafe.model.schedule import OWN_TIMES, UNNAMED, Schedule
from vertisafe.model.time import LONGEST, NEVER
from vertisafe.remedies.booking.harm import Harm
from vertisafe.remedies.booking.ledger import Ledger, whole_steps, why_refused
from vertisafe.remedies.booking.trips import NO_OWN_TIMES, OwnTimes, Trip, stop_times, trips_of
from vertisafe.remedies.conflicts import Checker
from vertisafe.remedies.departed import departed

_NEW = "the new flight"


class Obstacle(NamedTuple):
    reason: str
    wait: int = 1
    """A delay that the flight needs at least; `NEVER` if none helps."""


class BookedDay:
    """A safe planned day of unnamed flights is kept in a `Ledger` too. Any other is judged by `Harm`."""

    def __init__(self, question: Question, *, allow_unsafe: bool) -> None:
        self.question, self._allow_unsafe = question, allow_unsafe
        self.finder, network, given = RouteFinder(question.network), question.network, question.schedule
        self._safe: bool | None = None if allow_unsafe else True
        """None until it is needed."""
        self._checkers: dict[bool, Checker] = {}
        """By whether aircraft are named."""
        self._ledger: Ledger | None = None
        self._slots: dict[str, int] = {}
        self._harm: Harm | None = None
        flown = [given.routes[number] for number in np.flatnonzero(np.bincount(given.route))]
        routes = dict.fromkeys([*self._flyable(network.routes or self._every_route(), None), *flown])
        self._known = {route: number for number, route in enumerate(routes)}
        numbers = np.array([self._known.get(route, 0) for route in given.routes], np.int32)
        self.rows = {given.flight_id(row): row for row in range(len(given))}
        self.schedule = replace(
            given, routes=tuple(routes), route=numbers[given.route], flight_ids=list(self.rows), source=None
        )

    def copy(self) -> "BookedDay":
        twin = copy(self)
        twin.rows, twin._slots = dict(self.rows), dict(self._slots)
        twin._ledger, twin._harm = self._ledger and self._ledger.copy(), copy(self._harm)
        return twin

    def number_of(self, route: Route) -> int:
        if route not in self._known:
            self.question.network.legs(route)  # Raises if it has no link for the type.
            routes = dict.fromkeys([*self._known, *self._flyable(self._every_route(), route.type)])
            self._known = {route: number for number, route in enumerate(routes)}
            self.schedule = replace(self.schedule, routes=tuple(routes))
            self._checkers, self._ledger, self._harm = {}, None, None
        return self._known[route]

    def takes(self, trip: Trip) -> int:
        """The longest from the departure time to the last landing, if the flight waits for no aircraft."""
        return self._times(trip)[-1].arrive_max

    def fits(self, trip: Trip, departure: int, aircraft: str | None) -> bool:
        if ledger := self._quick(aircraft):
            return not ledger.wait(trip, departure)
        return self.against_adding(trip, departure, aircraft) is None

    def against_adding(self, trip: Trip, departure: int, aircraft: str | None) -> str | None:
        if ledger := self._quick(aircraft):
            return self._explain(ledger) if ledger.wait(trip, departure) else None
        return self._against(with_flight(self.schedule, _NEW, trip, departure, aircraft), len(self.rows))

    def against_moving(self, row: int, departure: int) -> str | None:
        if departed(self.schedule)[row]:
            return "it has already left."
        if ledger := self._quick(None):
            others = ledger.copy()
            others.remove(self._slots[self.schedule.flight_id(row)])
            return self._explain(others) if others.wait(self._trip(row), departure) else None
        return self._against(with_departure(self.schedule, row, departure), row)

    def earliest(
        self, trip: Trip, aircraft: str | None, since: int, until: int, step: int, checks: float
    ) -> int | None:
        """As `Ledger.earliest`. Without a ledger, it gives up after so many `checks` of the whole day."""
        if ledger := self._quick(aircraft):
            return ledger.earliest(trip, since, until, step)
        row, ends = len(self.rows), self._times(trip)[-1].leave_max
        while since <= until and checks > 0:
            changed = with_flight(self.schedule, _NEW, trip, since, aircraft)
            harm = self._judge(changed)
            if obstacle := self._misfit(changed, row):
                wait = obstacle.wait
            elif until != LONGEST and not self._lands_in_time(changed, trip, until):
                if since > self.schedule.now:
                    return None
                wait = 1  # A flight that is due now is overdue, so a later one may land sooner.
            else:
                wait, checks = harm.wait(changed, row), checks - 1
            if not wait:
                return since
            next_unlike = harm.alike_until(since, ends) + 1
            since += whole_steps(max(wait, next_unlike - since), step)
        return None

    def add(self, flight: str, trip: Trip, departure: int, aircraft: str | None, *, checked: bool) -> None:
        self._become(with_flight(self.schedule, flight, trip, departure, aircraft), harmless=checked)
        self.rows[flight] = len(self.rows)
        if self._ledger:
            self._slots[flight] = self._ledger.add(trip, departure)

    def move(self, flight: str, departure: int, *, checked: bool) -> None:
        self._become(with_departure(self.schedule, self.rows[flight], departure), harmless=checked)
        if self._ledger:
            self._ledger.remove(self._slots[flight])
            self._slots[flight] = self._ledger.add(self._trip(self.rows[flight]), departure)

    def cancel(self, flight: str) -> list[str]:
        unnamed = self.schedule.aircraft_id(self.rows[flight]) is None
        rest, cancelled = without_flight(self.schedule, self.rows[flight])
        self._become(rest, harmless=unnamed)
        self.rows = {name: row for row, name in enumerate(rest.flight_ids or ())}
        if self._ledger:
            self._ledger.remove(self._slots.pop(flight))
        return cancelled

    def go_live(self, schedule: Schedule) -> None:
        """The same flights, with a later now or more reports."""
        self._become(schedule, harmless=False)

    def _become(self, schedule: Schedule, *, harmless: bool) -> None:
        self.schedule, self._harm = schedule, None
        if not (harmless and self._safe):
            self._safe = None
        if not self._safe or schedule.live or schedule.names_aircraft:
            self._ledger = None

    def _quick(self, aircraft: str | None) -> Ledger | None:
        """The ledger, if it can judge a flight of this aircraft."""
        day = self.schedule
        if aircraft is None and self._ledger is None and not day.live and not day.names_aircraft:
            if self._safe is None:
                self._safe = answer(replace(self.question, schedule=day)).safe
            if self._safe:
                self._ledger = Ledger(self._checker(False), self.question.times, day.outages)
                slots = self._ledger.add_all(trips_of(day), day.departure.tolist())
                self._slots = dict(zip(self.rows, slots, strict=True))
        return self._ledger if aircraft is None else None

    def _against(self, changed: Schedule, row: int) -> str | None:
        if obstacle := self._misfit(changed, row):
            return obstacle.reason
        harm = self._judge(changed)
        if not harm.wait(changed, row):
            return None
        if harm.undecided:
            return f"recovery was not settled within the time limit, so {self._explain(harm)}"
        return self._explain(harm)

    def _misfit(self, changed: Schedule, row: int) -> Obstacle | None:
        return misfit(self.question.network, self.schedule, changed, row)

    def _explain(self, judge: Ledger | Harm) -> str:
        return why_refused(self.question, judge.refusal, judge.checker)

    def _judge(self, changed: Schedule) -> Harm:
        checker = self._checker(changed.names_aircraft)
        if self._harm is None or self._harm.checker is not checker:
            lenient = self._allow_unsafe or bool(self._safe)  # On a safe day there is nothing to excuse.
            self._harm = Harm(self.question, checker, self.schedule, lenient=lenient)
        return self._harm

    def _checker(self, named: bool) -> Checker:
        if named not in self._checkers:
            asked, routes = self.question, self.schedule.routes
            self._checkers[named] = Checker(
                asked.network, routes, range(len(routes)), asked.closures, asked.options, named=named
            )
        return self._checkers[named]

    def _lands_in_time(self, changed: Schedule, trip: Trip, last_departure: int) -> bool:
        """Whether the new flight still does so after any wait for its aircraft."""
        itinerary = replace(self.question, schedule=changed).timeline.itinerary
        flight = itinerary.flights[np.argmax(itinerary.flights["row"] == len(self.rows))]
        return int(itinerary.stops[flight["destination"]]["arrive_max"]) <= last_departure + self.takes(trip)

    def _times(self, trip: Trip) -> list[StopTimes]:
        return stop_times(self._checker(self.schedule.names_aircraft).routes, trip)

    def _trip(self, row: int) -> Trip:
        route, own_times = int(self.schedule.route[row]), self.schedule.own_times
        return Trip(route) if own_times is None else Trip(route, OwnTimes(*own_times[row].tolist()))

    def _every_route(self) -> list[Route]:
        network = self.question.network
        return [*network.routes, *map(self.finder.route, network.link_between)]

    def _flyable(self, routes: Iterable[Route], type: str | None) -> list[Route]:
        """Copies for an aircraft type of those routes that it can fly."""
        flyable = []
        for route in routes:
            with suppress(InputError):
                self.question.network.legs(typed := replace(route, type=type))
                flyable.append(typed)
        return flyable


def with_flight(day: Schedule, flight: str, trip: Trip, departure: int, aircraft: str | None) -> Schedule:
    """The new flight is the last row."""
    names, own_times = tuple(day.aircraft_ids), day.own_times
    if aircraft is not None and aircraft not in names:
        names += (aircraft,)
    if own_times is None and trip.own != NO_OWN_TIMES:
        own_times = np.full(len(day), np.array(NO_OWN_TIMES, OWN_TIMES))
    return replace(
        day,
        route=np.append(day.route, np.int32(trip.route)),
        departure=np.append(day.departure, departure),
        aircraft=np.append(day.aircraft, np.int32(UNNAMED if aircraft is None else names.index(aircraft))),
        aircraft_ids=names,
        flight_ids=[*(day.flight_ids or ()), flight],
        own_times=None if own_times is None else np.append(own_times, np.array([trip.own], OWN_TIMES)),
        passengers=None if day.passengers is None else np.append(day.passengers, 0),
        parked=tuple(one for one in day.parked if one.aircraft != aircraft),
    )


def with_departure(day: Schedule, row: int, departure: int) -> Schedule:
    departures = day.departure.copy()
    departures[row] = departure
    return replace(day, departure=departures)


def without_flight(day: Schedule, row: int) -> tuple[Schedule, list[str]]:
    """Also returns the ids cancelled: this flight's, and those that its aircraft can no longer fly."""
    cancelled = np.arange(len(day)) == row
    stranded, parked = follow_cancellations(day, cancelled, np.zeros(len(day), np.bool_))
    kept, lost = np.flatnonzero(~(cancelled | stranded)), np.flatnonzero(stranded)
    rest = replace(day, parked=day.parked + parked).take(kept, list(map(day.flight_id, kept.tolist())))
    lost = lost[np.argsort(day.departure[lost], kind="stable")]
    return rest, list(map(day.flight_id, [row, *lost.tolist()]))


def misfit(network: Network, before: Schedule, after: Schedule, row: int) -> Obstacle | None:
    """Why the flight in `row`, which is new or has moved, cannot be flown then, whatever the pads."""
    departure, aircraft = int(after.departure[row]), after.aircraft_id(row)
    if departure < after.now:
        return Obstacle(f"it is already {after.notation.format(after.now)}.", after.now - departure)
    if aircraft is None:
        return None
    rows = _rotation(after, aircraft)
    turn, own = rows.index(row), after.take(np.array(rows), list(map(after.flight_id, rows)))
    # What is wrong with its place in the rotation stays so until it leaves after the next flight.
    to_next = max(int(own.departure[turn + 1]) - departure, 1) if turn + 1 < len(rows) else NEVER
    if departed(own)[turn]:
        return Obstacle(f"aircraft {aircraft} has already left on a flight that is planned later.", to_next)
    stands_at = _first_stand(before, aircraft)
    if stands_at not in (None, own.routes[own.route[0]].stops[0]):
        return Obstacle(f"aircraft {aircraft} is at {stands_at}.", to_next)
    notices = Notices()
    check_rotations(network, own, notices)
    if not notices.total:
        return None
    reason = f"{notices.kept[0].message}."
    if turn and own.live is None:
        ready = int(own.departure[turn - 1] + durations(network, own).soonest_ready[turn - 1])
        if departure < ready:
            return Obstacle(reason, min(ready - departure, to_next))
    return Obstacle(reason, to_next)


def _rotation(day: Schedule, aircraft: str) -> list[int]:
    rows: list[int] = day.rotations.of(list(day.aircraft_ids).index(aircraft)).tolist()
    return rows


def _first_stand(day: Schedule, aircraft: str) -> str | None:
    """Where the aircraft's day must start, or None if that is still a matter of planning."""
    if parked := next((one for one in day.parked if one.aircraft == aircraft), None):
        return parked.vertiport
    if day.live is None or aircraft not in day.aircraft_ids:
        return None
    return next((day.routes[day.route[row]].stops[0] for row in _rotation(day, aircraft)), None)
