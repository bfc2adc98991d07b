"""The model's table of outcomes, row by row. A booking is (vertiport, start, end), in ticks."""

from math import inf
from typing import NamedTuple


class Stop(NamedTuple):
    at: str
    first_in: int
    last_in: int
    first_out: int
    last_out: int


class Diversion(NamedTuple):
    flight: str
    leg: int
    backups: list


class Outcome(NamedTuple):
    bookings: list
    diversion: Diversion | None = None


def stops(flight):
    found = [Stop(flight.stops[0], *[flight.departure] * 4)]
    for number, leg in flight.legs.items():
        first, last = found[-1].first_out + leg.fastest, found[-1].last_out + leg.slowest
        found.append(Stop(flight.stops[number], first, last, first + leg.ground, last + leg.ground))
    return found


def windows(flight, start=1):
    return [(stop.at, stop.first_in, stop.last_out) for stop in stops(flight)[start:]]


def waiting(aircraft, index, close):
    """The bookings of an aircraft that has yet to depart on its flight `index` (or has none left)."""
    flights = aircraft.flights
    goes = index < len(flights) and not any(stop in close for stop in flights[index].stops)
    bookings = windows(flights[index]) + waiting(aircraft, index + 1, close) if goes else []
    if aircraft.named:
        landed = stops(flights[index - 1])[-1] if index else None
        at, since = (landed.at, landed.first_in) if landed else (flights[0].stops[0], 0)
        bookings.append((at, since, flights[index].departure if goes else inf))
    return bookings


def outcomes(aircraft, close, t, rules):
    departed = sum(flight.departure <= t for flight in aircraft.flights)
    if not departed:
        return [Outcome(waiting(aircraft, 0, close))]

    # A flight leaves no earlier than the one before it ends, so only the latest can be under way.
    flight = aircraft.flights[departed - 1]
    route = stops(flight)
    last_closed = max((number for number in flight.legs if route[number].at in close), default=0)
    found = []
    for number, leg in flight.legs.items():
        stop = route[number]
        on_link = route[number - 1].first_out <= t < stop.last_in
        on_ground = stop.first_in <= t < stop.last_out
        if on_link and stop.at in close:
            usable = sorted(v for v in leg.backups if v not in close or close[v] > 0)
            found.append(Outcome([], Diversion(flight.id, number, usable)))
        if number < last_closed and (on_ground or (on_link and stop.at not in close)):
            found.append(Outcome([(stop.at, t if rules == "published" else stop.first_in, inf)]))

    if t >= route[last_closed].first_in:
        if rules == "published" and t < route[last_closed].last_out:
            found.append(Outcome([]))
        else:
            found.append(Outcome(windows(flight, max(last_closed, 1)) + waiting(aircraft, departed, close)))
    return found
