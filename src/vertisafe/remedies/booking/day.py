"""The day behind `Bookings`, in ticks and rows: its changes, and the quickest exact way to judge one."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from vertisafe.analysis.question import Question
from vertisafe.analysis.verify import answer
from vertisafe.io.schedule.flight_routes import RouteFinder
from vertisafe.model.network import Route, StopTimes
from vertisafe.model.problems import InputError
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import LONGEST
from vertisafe.remedies.booking.edits import (
    misfit,
    stranded_by_early_ends,
    with_departure,
    with_flight,
    without_flight,
)
from vertisafe.remedies.booking.harm import Harm, Obstacle
from vertisafe.remedies.booking.ledger import Ledger, whole_steps, why_refused
from vertisafe.remedies.booking.trips import OwnTimes, Trip, stop_times, trips_of
from vertisafe.remedies.conflicts import Checker
from vertisafe.remedies.departed import departed
from vertisafe.remedies.faults import Faults
from vertisafe.rules.shutdowns import off_limits

_NEW = "the new flight"


class BookedDay:
    """A safe planned day with no named aircraft or shutdown also has a `Ledger`. `Harm` judges others."""

    def __init__(self, question: Question, *, allow_unsafe: bool, allow_deeper: bool) -> None:
        self.question, self._allow_unsafe, self._allow_deeper = question, allow_unsafe, allow_deeper
        self.finder, network = RouteFinder(question.network), question.network
        self._safe: bool | None = None if allow_unsafe else True
        """None until it is needed."""
        self._checkers: dict[bool, Checker] = {}
        """By whether aircraft are named."""
        self._ledger: Ledger | None = None
        self._slots: dict[str, int] = {}
        self._harm: Harm | None = None
        ways = [route.id for route in network.routes] or network.link_between
        offered = dict.fromkeys(self._flyable(ways, None))
        self._known = {route: number for number, route in enumerate(offered)}
        self._adopt(question.schedule)

    def _adopt(self, given: Schedule) -> None:
        """Take these flights as the day's, with their routes among the known ones."""
        self._learn(given.routes[number] for number in np.flatnonzero(np.bincount(given.route)))
        numbers = np.array([self._known.get(route, 0) for route in given.routes], np.int32)
        self.stranded = stranded_by_early_ends(given)
        """A later report may let these fly again, unless their aircraft's day has been changed since."""
        self.rows = {given.flight_id(row): row for row in range(len(given))}
        self.schedule = replace(
            given,
            routes=tuple(self._known),
            route=numbers[given.route],
            flight_ids=list(self.rows),
            source=None,
        )

    def _learn(self, routes: Iterable[Route]) -> None:
        known = dict.fromkeys([*self._known, *routes])
        if len(known) > len(self._known):
            self._known = {route: number for number, route in enumerate(known)}
            self._checkers, self._ledger, self._harm = {}, None, None

    def copy(self) -> "BookedDay":
        twin = copy(self)
        twin.rows, twin._slots = dict(self.rows), dict(self._slots)
        twin._ledger, twin._harm = self._ledger and self._ledger.copy(), copy(self._harm)
        return twin

    def number_of(self, route: Route) -> int:
        if route not in self._known:
            network = self.question.network
            ways = [*(one.id for one in network.routes), *network.link_between]
            self._learn([*self._flyable(ways, route.type), route])
            self.schedule = replace(self.schedule, routes=tuple(self._known))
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
            harm, after = self._judge(changed)
            if obstacle := self._misfit(changed, row):
                wait = obstacle.wait
            elif until != LONGEST and not self._lands_in_time(after, trip, until):
                if since > self.schedule.now:
                    return None
                wait = 1  # A flight that is due now is overdue, so a later one may land sooner.
            elif obstacle := harm.against(after, row):
                wait, checks = obstacle.wait, checks - 1
            else:
                return since
            next_unlike = harm.alike_until(after, ends) + 1
            since += whole_steps(max(wait, next_unlike - since), step)
        return None

    def add(self, flight: str, trip: Trip, departure: int, aircraft: str | None, *, checked: bool) -> None:
        self._become(with_flight(self.schedule, flight, trip, departure, aircraft), harmless=checked)
        self.rows[flight] = len(self.rows)
        self._give_up_stranded(flight, aircraft)
        if self._ledger:
            self._slots[flight] = self._ledger.add(trip, departure)

    def move(self, flight: str, departure: int, *, checked: bool) -> None:
        self._become(with_departure(self.schedule, self.rows[flight], departure), harmless=checked)
        self._give_up_stranded(flight, self.schedule.aircraft_id(self.rows[flight]))
        if self._ledger:
            self._ledger.remove(self._slots[flight])
            self._slots[flight] = self._ledger.add(self._trip(self.rows[flight]), departure)

    def cancel(self, flight: str) -> list[str]:
        aircraft = self.schedule.aircraft_id(self.rows[flight])
        rest, cancelled = without_flight(self.schedule, self.rows[flight])
        self._become(rest, harmless=aircraft is None)
        self._give_up_stranded(flight, aircraft)
        self.rows = {name: row for row, name in enumerate(rest.flight_ids or ())}
        if self._ledger:
            self._ledger.remove(self._slots.pop(flight))
        return cancelled

    def go_live(self, schedule: Schedule) -> None:
        """The day with a later now or more reports, which may end flights early and strand others."""
        self._become(schedule, harmless=False)
        self._adopt(schedule)

    def _give_up_stranded(self, flight: str, aircraft: str | None) -> None:
        self.stranded = tuple(
            one for one in self.stranded if one.aircraft != aircraft and one.flight != flight
        )

    def _become(self, schedule: Schedule, *, harmless: bool) -> None:
        self.schedule, self._harm = schedule, None
        if not (harmless and self._safe):
            self._safe = None
        if not self._safe or schedule.live or schedule.names_aircraft:
            self._ledger = None

    def _quick(self, aircraft: str | None) -> Ledger | None:
        """The ledger, if it can judge a flight of this aircraft."""
        day = self.schedule
        if (
            aircraft is None
            and self._ledger is None
            and not (day.live or day.names_aircraft or day.shutdowns)
        ):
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
        harm, after = self._judge(changed)
        obstacle = harm.against(after, row)
        return obstacle.reason if obstacle else None

    def _misfit(self, changed: Schedule, row: int) -> Obstacle | None:
        return misfit(self.question.network, self.schedule, changed, row)

    def _explain(self, ledger: Ledger) -> str:
        return why_refused(self.question, ledger.refusal, ledger.checker)

    def _judge(self, changed: Schedule) -> tuple[Harm, Faults]:
        named, times = changed.names_aircraft, self.question.times
        checker = self._checker(named)
        if self._harm is None or self._harm.before.checker is not checker:
            lenient = self._allow_unsafe or bool(self._safe)  # On a safe day there is nothing to excuse.
            before = Faults(checker, self.schedule, times)
            self._harm = Harm(self.question, before, lenient=lenient, allow_deeper=self._allow_deeper)
        return self._harm, Faults(checker.for_day(changed), changed, times)

    def _checker(self, named: bool) -> Checker:
        day = self.schedule
        if named not in self._checkers:
            asked, routes = self.question, day.routes
            self._checkers[named] = Checker(
                asked.network, routes, range(len(routes)), asked.closures, asked.options,
                named=named, off_limits=off_limits(asked.network, day),
            )  # fmt: skip
        self._checkers[named] = self._checkers[named].for_day(day)
        return self._checkers[named]

    def _lands_in_time(self, after: Faults, trip: Trip, last_departure: int) -> bool:
        """Whether the new flight still does so after any wait for its aircraft."""
        itinerary = after.timeline.itinerary
        flight = itinerary.flights[np.argmax(itinerary.flights["row"] == len(self.rows))]
        return int(itinerary.stops[flight["destination"]]["arrive_max"]) <= last_departure + self.takes(trip)

    def _times(self, trip: Trip) -> list[StopTimes]:
        return stop_times(self._checker(self.schedule.names_aircraft).routes, trip)

    def _trip(self, row: int) -> Trip:
        route, own_times = int(self.schedule.route[row]), self.schedule.own_times
        return Trip(route) if own_times is None else Trip(route, OwnTimes(*own_times[row].tolist()))

    def _flyable(self, ways: Iterable[str | Sequence[str]], type: str | None) -> list[Route]:
        """The routes of those ways that an aircraft type can fly."""
        flyable = []
        for way in ways:
            with suppress(InputError):
                flyable.append(self.finder.route(way, type))
        return flyable
