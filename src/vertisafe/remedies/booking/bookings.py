"""A day that answers a booking system's questions without verifying everything again."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from vertisafe.analysis.closures import Close
from vertisafe.analysis.endurance import warn_of_endurance
from vertisafe.analysis.question import ask
from vertisafe.io.names import Names
from vertisafe.io.times.parsing import parse_instant
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.options import Case, Method, Rules, shared
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import warn_unused
from vertisafe.model.time import LONGEST, to_minutes
from vertisafe.remedies.booking.day import BookedDay
from vertisafe.remedies.booking.edits import type_of, with_stranded
from vertisafe.remedies.booking.trips import NO_OWN_TIMES, OwnTimes, Trip, read_own_times
from vertisafe.remedies.common import decided, duration
from vertisafe.remedies.departed import departed
from vertisafe.remedies.reasons import why_unsafe

Way = str | Sequence[str]
"""A route's id, or an (origin, destination)."""
Time = float | str
"""Minutes, or text in the schedule's notation."""


class Refused(InputError):
    """A flight is well described, but cannot be flown then or would harm the day."""

    def __init__(self, what: str, reason: str) -> None:
        super().__init__(f"{what}: {reason}")
        self.reason = reason


class Bookings:
    """Holds a day that no booking harms. Its answers are those that `verify` would give.

    Its methods take a `route` as an id or an (origin, destination), and times in minutes or the schedule's
    notation, and raise `InputError` for any other. A new flight may have an `aircraft`, a `type` and, in
    minutes, its own `max_late`, `min_time`, `max_time` and `ground_time`, as in a schedule's columns.
    A call that fails changes nothing. One object must not be used from several threads at once.

    Args:
        network: From `load_network`.
        schedule: The flights to start with, and the outages, shutdowns and fleet; by default none.
        allow_unsafe: Accept a day that is unsafe or infeasible. A flight is then admitted if it adds no
            barred flight, overload or unsafe closure time. Otherwise only if the day is safe with it.
        allow_deeper: With `allow_unsafe`, admit a flight that deepens the shortage of an unsafe closure time.
        close, case, rules, horizon, at, together, area, ignore_aircraft, max_late, recover, method: As for
            `verify`.
        time_limit: With `recover`, the seconds for one check, after which the flight is refused.

    Raises:
        InputError: If an argument is not valid, or the schedule is unsafe without `allow_unsafe`.
    """

    def __init__(
        self,
        network: Network,
        schedule: Schedule | None = None,
        *,
        allow_unsafe: bool = False,
        allow_deeper: bool = True,
        close: Close = None,
        case: Case = "worst",
        rules: Rules | None = None,
        method: Method = "sweep",
        horizon: float | None = None,
        at: float | str | None = None,
        together: int | None = None,
        area: float | None = None,
        ignore_aircraft: bool = False,
        max_late: float | None = None,
        recover: bool = False,
        time_limit: float | None = None,
    ) -> None:
        if schedule is None:
            nothing = np.zeros(0, np.int32)
            schedule = Schedule(getattr(network, "routes", ()), nothing, np.zeros(0, np.int64), nothing)
        self._question = question = ask(network, schedule, **shared(locals()))
        if question.method != "sweep":
            warn_unused(["method"], "on booking, except that it selects the published rules")
        if not allow_unsafe and not (result := decided(question)):
            raise refusal(
                Code.UNSAFE,
                "the schedule must be safe to start with; repair it first. " + why_unsafe(result),
            )
        self._day = BookedDay(question, allow_unsafe=allow_unsafe, allow_deeper=allow_deeper)

    def __len__(self) -> int:
        return len(self._day.rows)

    def __contains__(self, flight: str) -> bool:
        return flight in self._day.rows

    def __repr__(self) -> str:
        return f"<Bookings: {len(self)} flights>"

    def can_add(
        self,
        route: Way,
        departure: Time,
        *,
        aircraft: str | None = None,
        type: str | None = None,
        max_late: float | None = None,
        min_time: float | None = None,
        max_time: float | None = None,
        ground_time: float | None = None,
    ) -> bool:
        """Whether the schedule stays feasible and safe with this flight."""
        trip = self._trip(route, aircraft, type, max_late, min_time, max_time, ground_time)
        return self._day.fits(trip, self._time(departure, "departure"), self._aircraft(aircraft))

    def why_not(
        self,
        route: Way,
        departure: Time,
        *,
        aircraft: str | None = None,
        type: str | None = None,
        max_late: float | None = None,
        min_time: float | None = None,
        max_time: float | None = None,
        ground_time: float | None = None,
    ) -> str | None:
        """What stands in the way of this flight, or None if nothing does."""
        trip = self._trip(route, aircraft, type, max_late, min_time, max_time, ground_time)
        return self._day.against_adding(trip, self._time(departure, "departure"), self._aircraft(aircraft))

    def earliest_departure(
        self,
        route: Way,
        not_before: Time,
        *,
        arrive_by: Time | None = None,
        step: float = 1,
        max_checks: int | None = None,
        aircraft: str | None = None,
        type: str | None = None,
        max_late: float | None = None,
        min_time: float | None = None,
        max_time: float | None = None,
        ground_time: float | None = None,
    ) -> float | None:
        """The first safe one of `not_before` and every `step` minutes after, in minutes, or None.

        With `arrive_by`, the latest arrival at the last stop must not be later. None means that there is no
        such departure, unless `max_checks` is given: on a day that is live or unsafe, or with named aircraft
        or shutdowns, the search then gives up once so many departures have failed a check.
        """
        trip = self._trip(route, aircraft, type, max_late, min_time, max_time, ground_time)
        notices, latest = Notices(), LONGEST
        tick = duration(step, "step", notices, least=1)
        if max_checks is not None and (not isinstance(max_checks, int) or max_checks < 1):
            notices.error(
                Code.BAD_OPTION, "must be a whole number above 0", field="max_checks", value=max_checks
            )
        notices.raise_if_any()
        if arrive_by is not None:
            latest = self._time(arrive_by, "arrive_by") - self._day.takes(trip)
        since, name = self._time(not_before, "not_before"), self._aircraft(aircraft)
        found = self._day.earliest(trip, name, since, latest, tick, max_checks or math.inf)
        return None if found is None else to_minutes(found)

    def add(
        self,
        flight: str,
        route: Way,
        departure: Time,
        *,
        aircraft: str | None = None,
        type: str | None = None,
        max_late: float | None = None,
        min_time: float | None = None,
        max_time: float | None = None,
        ground_time: float | None = None,
        checked: bool = True,
    ) -> None:
        """Book a flight under a new id, or raise `Refused`. `checked=False` replays an earlier booking."""
        if not isinstance(flight, str) or not flight.strip() or flight in self:
            raise refusal(
                Code.BAD_VALUE, f"a flight needs an id of its own, as text, and {flight!r} is not one"
            )
        trip = self._trip(route, aircraft, type, max_late, min_time, max_time, ground_time)
        ticks, name = self._time(departure, "departure"), self._aircraft(aircraft)
        if checked and (reason := self._day.against_adding(trip, ticks, name)):
            raise Refused(f"flight {flight} cannot be added", reason)
        if checked:
            flown = self._day.schedule.routes[trip.route]
            warn_of_endurance(self._question.network, flight, flown, trip.own.min_time, trip.own.max_time)
        self._day.add(flight, trip, ticks, name, checked=checked)

    def retime(self, flight: str, departure: Time, *, checked: bool = True) -> None:
        """Move a flight that has not left, or raise `Refused`. `checked=False` replays an earlier move."""
        row, ticks = self._row(flight), self._time(departure, "departure")
        if checked and (reason := self._day.against_moving(row, ticks)):
            raise Refused(f"flight {flight} cannot be moved", reason)
        self._day.move(flight, ticks, checked=checked)

    def cancel(self, flight: str) -> list[str]:
        """Record that a flight does not fly, even if that harms the day. Raises `Refused` if it has left.

        Returns its id, and those of the flights that its aircraft can no longer fly.
        """
        if departed(self._day.schedule)[self._row(flight)]:
            raise Refused(f"flight {flight} cannot be cancelled", "it has already left.")
        return self._day.cancel(flight)

    def remove(self, flight: str) -> None:
        """As `cancel`. Taking out a flight that names no aircraft never harms the day."""
        self.cancel(flight)

    def report(self, events: Any, now: Time | None = None) -> None:
        """Record reports, given as for `load_schedule`, even if they harm the day.

        None may be later than `now`, which by default stays as it is.
        """
        from vertisafe.io.schedule.events import with_events  # It may load polars.

        day = self._day.schedule
        if self._question.options.rules == "published":
            raise refusal(Code.NOT_SUPPORTED, "the published rules allow no live day")
        if now is None and day.live is None:
            raise refusal(Code.MISSING_VALUE, "the first reports need now")
        ticks = day.now if now is None else self._time(now, "now")
        if ticks < day.now:
            raise refusal(Code.CONTRADICTION, f"now cannot go back from {day.notation.format(day.now)}")
        now = to_minutes(ticks) if now is None else now
        told = with_stranded(day, self._day.stranded)
        self._day.go_live(with_events(told, events, self._question.network, now=now))

    def advance(self, now: Time) -> None:
        """Move now forward."""
        self.report([], now)

    def copy(self) -> "Bookings":
        """The same day, which changes independently of this one."""
        twin = copy(self)
        twin._day = self._day.copy()
        return twin

    @property
    def schedule(self) -> Schedule:
        """The flights booked now, in the order in which they were added, with the reports."""
        day = self._day.schedule
        if day.notation.origin is None:
            return day
        # Flights may since have been added on other days.
        return replace(day, notation=replace(day.notation, one_day=False))

    def _row(self, flight: str) -> int:
        if flight not in self:
            raise refusal(Code.UNKNOWN_ID, f"no flight {flight!r} is booked")
        return self._day.rows[flight]

    def _aircraft(self, given: object) -> str | None:
        if given is None or self._question.options.ignore_aircraft:
            return None
        if not isinstance(given, str) or not given.strip():
            raise refusal(Code.BAD_VALUE, f"an aircraft needs a name, as text, and {given!r} is not one")
        if self._question.options.rules == "published":
            raise refusal(Code.NOT_SUPPORTED, "the published rules allow no named aircraft")
        known = Names({name: number for number, name in enumerate(self._day.schedule.aircraft_ids)})
        return known.find(given.strip()) or given.strip()

    def _time(self, value: Time, field: str) -> int:
        try:
            if (ticks := parse_instant(value, self._question.schedule.notation)) <= LONGEST:
                return ticks
        except InputError as error:
            raise InputError(replace(problem, field=field) for problem in error.problems) from None
        raise refusal(Code.BAD_TIME, f"{field} must not be more than 100 years")

    def _trip(self, way: Way, aircraft: str | None, type: str | None, *own_minutes: float | None) -> Trip:
        network = self._question.network
        route = self._day.finder.route(way, self._type_of(self._aircraft(aircraft), type))
        number = self._day.number_of(route)
        own = read_own_times(network, route, dict(zip(OwnTimes._fields, own_minutes, strict=True)))
        if self._question.options.rules == "published":
            if len(set(route.stops)) < len(route.stops):
                raise refusal(
                    Code.NOT_SUPPORTED,
                    f"the published rules allow no route that visits a vertiport twice, as {route.id} does",
                )
            if route.legs or own != NO_OWN_TIMES:
                raise refusal(
                    Code.NOT_SUPPORTED, "the published rules allow no flight or route with times of its own"
                )
        return Trip(number, own)

    def _type_of(self, aircraft: str | None, given: str | None) -> str | None:
        """The type that is given, else the aircraft's own."""
        listed = None if aircraft is None else type_of(self._day.schedule, aircraft)
        if given is None:
            return listed
        if listed not in (None, found := self._type(given)):
            raise refusal(Code.CONTRADICTION, f"aircraft {aircraft} is of type {listed}, not {found}")
        return found

    def _type(self, given: object) -> str:
        types = self._question.network.types
        names = Names({name: number for number, name in enumerate(types)})
        if found := names.find(str(given)):
            return found
        known = f"the network has {', '.join(types)}" if types else "the network lists no types"
        raise refusal(Code.UNKNOWN_ID, f"unknown type '{given}'; {known}")
