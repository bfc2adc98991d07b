"""The day behind `Bookings`, in ticks and rows, and the quickest exact way to judge a change to it."""

from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from vertisafe.analysis.question import Question
from vertisafe.analysis.verify import answer
from vertisafe.io.schedule.flight_routes import RouteFinder
from vertisafe.model.network import Route
from vertisafe.model.problems import InputError
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import LONGEST
from vertisafe.remedies.booking.changes import Obstacle, misfit, with_departure, with_flight, without_flight
from vertisafe.remedies.booking.harm import Harm
from vertisafe.remedies.booking.ledger import Ledger, why_refused
from vertisafe.remedies.booking.outages import last_change
from vertisafe.remedies.booking.trips import OwnTimes, Trip, landing_aftermath, stop_times, trips_of
from vertisafe.remedies.conflicts import Checker
from vertisafe.remedies.departed import departed

_NEW = "the new flight"


class Day:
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

    def copy(self) -> "Day":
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
        return stop_times(self._checker(self.schedule.names_aircraft).routes, trip)[-1].arrive_max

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
        row, last = len(self.rows), min(until, max(since, self._quiet() + step))
        while since <= last and checks > 0:
            changed = with_flight(self.schedule, _NEW, trip, since, aircraft)
            if obstacle := self._misfit(changed, row):
                wait = obstacle.wait
            else:
                wait, checks = self._judge(changed).wait(changed, row), checks - 1
            if not wait:
                return since if until == LONGEST or self._lands_in_time(changed, trip, until) else None
            since += wait + -wait % step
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
        return why_refused(self.question, judge)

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

    def _quiet(self) -> int:
        """From then on, leaving later changes nothing."""
        day, question = self.schedule, self.question
        end = self._judge(day).end
        settled = max(end, day.now, question.times[0], last_change(day.outages))
        return settled + (question.options.horizon or 0) + landing_aftermath(question.network) + 1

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
