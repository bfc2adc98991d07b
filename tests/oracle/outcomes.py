"""The model's table of outcomes, row by row. A booking is (vertiport, start, end), in ticks."""

from itertools import dropwhile
from math import inf
from typing import NamedTuple

from tests.oracle.timetable import Landings, Leg, stops


class Diversion(NamedTuple):
    flight: str
    leg: int
    backups: list
    terms: Leg

    def bookings(self, backup, t):
        booked = [(backup, t, inf)]
        if window := self.terms.windows.get(backup):
            booked.append((Landings(backup), t, t + self.terms.divert_time + window + 1))  # both ends count
        return booked


class Outcome(NamedTuple):
    bookings: list
    diversion: Diversion | None = None
    hold: tuple | None = None  # flight, leg and vertiport
    cancelled: frozenset = frozenset()


def windows(flight, start=1):
    return [(stop.at, stop.first_in, stop.last_out) for stop in stops(flight)[start:]]


def landings(flight, up_to=inf):
    return [
        (Landings(stop.at), stop.first_in, stop.last_in + leg.windows[stop.at])
        for (number, leg), stop in zip(flight.legs.items(), stops(flight)[1:], strict=True)
        if number <= up_to and stop.at in leg.windows
    ]


def in_reach(leg, backup, takeoff, t):
    reach = leg.reach.get(backup, inf)
    return (reach >= leg.slowest and not leg.overdue) or t < takeoff + reach


def shut(leg, backup, t):
    """Whether a shutdown makes it no backup at closure time `t`."""
    return any(start - leg.divert_time <= t < end for start, end in leg.shutdowns.get(backup, ()))


def cannot_leave(flight, close):
    """Whether the flight is cancelled if it has not departed."""
    return flight.grounded or any(stop in close for stop in flight.stops)


def waiting(aircraft, index, close):
    """The bookings of an aircraft that has yet to depart on its flight `index` (or has none left)."""
    flights = aircraft.flights
    goes = index < len(flights) and not cannot_leave(flights[index], close)
    bookings = []
    if goes:
        bookings = windows(flights[index])
        if index + 1 < len(flights):  # A reported take-off can cut the last ground time short.
            bookings = [(v, start, min(end, flights[index + 1].last_out)) for v, start, end in bookings]
        bookings += landings(flights[index]) + waiting(aircraft, index + 1, close)
    if aircraft.named or (aircraft.stays_for_good and index == len(flights)):
        landed = stops(flights[index - 1])[-1] if index else None
        at, since = (landed.at, landed.first_in) if landed else (flights[0].stops[0], 0)
        bookings.append((at, since, flights[index].last_out if goes else inf))
    return bookings


def outcomes(aircraft, close, t, rules, case="worst"):
    flights, found = aircraft.flights, []
    if t < flights[0].last_out:
        found.append(Outcome(waiting(aircraft, 0, close), cancelled=_cancelled(flights, close)))
    for index, flight in enumerate(flights):
        may_be_last = index + 1 == len(flights) or t < flights[index + 1].last_out
        if flight.first_out <= t and may_be_last:
            found += _having_started(aircraft, index, close, t, rules, case)
    return found


def _cancelled(flights, close):
    """Of an aircraft's flights that have not departed, the first that cannot leave and all after it."""
    lost = dropwhile(lambda flight: not cannot_leave(flight, close), flights)
    return frozenset(flight.id for flight in lost)


def _having_started(aircraft, index, close, t, rules, case):
    flight, later = aircraft.flights[index], aircraft.flights[index + 1 :]
    all_later = frozenset(other.id for other in later)
    route = stops(flight)
    last_closed = max((number for number in flight.legs if route[number].at in close), default=0)
    found, earlier = [], [one for before in aircraft.flights[:index] for one in landings(before)]
    for number, leg in flight.legs.items():
        stop = route[number]
        on_link = route[number - 1].first_out <= t < stop.last_in
        on_ground = stop.first_in <= t < stop.last_out
        if on_link and stop.at in close:
            usable = sorted(v for v in leg.backups if close.get(v) != 0 and not shut(leg, v, t))
            takeoff = route[number - 1].first_out if case == "worst" else route[number - 1].last_out
            diversion = Diversion(flight.id, number, [v for v in usable if in_reach(leg, v, takeoff, t)], leg)
            found.append(Outcome(earlier + landings(flight, number - 1), diversion, cancelled=all_later))
        if number < last_closed and (on_ground or (on_link and stop.at not in close)):
            booking = stop.at, t if rules == "published" else stop.first_in, inf
            bookings = [booking, *earlier, *landings(flight, number)]
            found.append(Outcome(bookings, hold=(flight.id, number, stop.at), cancelled=all_later))

    if t >= route[last_closed].first_in:
        if rules == "published" and t < route[last_closed].last_out:
            found.append(Outcome([]))
        else:
            bookings = windows(flight, max(last_closed, 1)) + waiting(aircraft, index + 1, close)
            found.append(Outcome(bookings + earlier + landings(flight), cancelled=_cancelled(later, close)))
    return found
