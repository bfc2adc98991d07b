"""The route of each flight, from its `route` or its ends, and the aircraft type that chooses its links."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vertisafe.io.names import Names
from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.io.tables.table import distinct
from vertisafe.io.times.column import Mask
from vertisafe.model.codes import Code
from vertisafe.model.network import Network, Route
from vertisafe.model.phrases import listing
from vertisafe.model.problems import InputError, Problem, refusal
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.time import LONGEST

UNKNOWN = -1


def read_routes(
    flights: FlightTable, network: Network, cancelled: Mask
) -> tuple[tuple[Route, ...], NDArray[np.int32]]:
    """All routes, and each row's position among them, or `UNKNOWN`. That is no fault in a `cancelled` row."""
    # Rows fall into few kinds, so each kind is looked up once.
    kinds: list[dict[str, str]] = [{}]
    kind = np.zeros(len(flights.table), np.int64)
    for field in ("route", "origin", "destination"):
        if field in flights.fields:
            texts, codes = distinct(flights.fields[field])
            if len(kinds) == 1:
                pairs, kind = np.arange(len(texts)), codes
            else:
                pairs, kind = np.unique(kind * len(texts) + codes, return_inverse=True)
            kinds = [kinds[pair // len(texts)] | {field: texts[pair % len(texts)]} for pair in pairs.tolist()]

    finder = RouteFinder(network)
    answers = [finder.find(cells) for cells in kinds]
    route = np.array([answer if isinstance(answer, int) else UNKNOWN for answer in answers], np.int32)[kind]
    faults = {number: answer for number, answer in enumerate(answers) if isinstance(answer, list)}
    flights.refuse_kinds(kind, faults, ~cancelled)
    return tuple(finder.routes), route


def _fault(code: Code, field: str, message: str, value: str | None, near: str | None = None) -> Problem:
    return Problem(message, field=field, value=value, suggestion=near, code=code)


class RouteFinder:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.routes = list(network.routes)
        self.numbers = {route.id: number for number, route in enumerate(self.routes)}
        self.route_names = Names(self.numbers)
        self.port_names = Names.of_vertiports(network)
        self.direct: dict[tuple[str, str], int] = {}
        self.between: dict[tuple[str, str], dict[tuple[str, ...], int]] = {}
        for number, route in enumerate(self.routes):
            self.between.setdefault((route.stops[0], route.stops[-1]), {}).setdefault(route.stops, number)

    def route(self, way: str | Sequence[str], type: str | None = None) -> Route:
        """The route with this id, or for this (origin, destination), as an aircraft of `type` flies it.

        Raises `InputError` if there is none.
        """
        if type is not None:
            names = Names(self.network.types)
            if names.find(type) is None:
                raise InputError(
                    [_fault(Code.UNKNOWN_ID, "type", f"unknown type '{type}'", type, names.near(type))]
                )
            type = names.find(type)
        if isinstance(way, str):
            found = self.find({"route": way})
        elif isinstance(way, Sequence) and len(way) == 2:
            found = self.find({"origin": str(way[0]), "destination": str(way[1])})
        else:
            raise refusal(Code.BAD_VALUE, f"a route is an id or an (origin, destination), not {way!r}")
        if isinstance(found, int):
            route = replace(self.routes[found], type=type)
            self.network.legs(route)
            return route
        raise InputError(found)

    def find(self, cells: Mapping[str, str]) -> int | list[Problem]:
        ids: dict[str, str] = {}
        faults = []
        for field, text in cells.items():
            names, noun = (self.route_names, "route") if field == "route" else (self.port_names, "vertiport")
            if id := names.find(text):
                ids[field] = id
            elif text:
                faults.append(
                    _fault(Code.UNKNOWN_ID, field, names.unknown(text, noun), text, names.near(text))
                )
        if faults:
            return faults
        if "route" in ids:
            return self._named(ids)
        if len(ids) == 2:
            return self._joining(ids["origin"], ids["destination"])
        empty = [field for field in cells if field not in ids]
        message = "is empty; give a route, or an origin and a destination"
        return [_fault(Code.MISSING_VALUE, empty[-1] if ids else empty[0], message, None)]

    def _named(self, ids: Mapping[str, str]) -> int | list[Problem]:
        number = self.numbers[ids["route"]]
        route = self.routes[number]
        ends = (("origin", "starts", route.stops[0]), ("destination", "ends", route.stops[-1]))
        faults = [
            _fault(
                Code.CONTRADICTION,
                field,
                f"route '{route.id}' {verb} at '{stop}', not at '{ids[field]}'",
                ids[field],
            )
            for field, verb, stop in ends
            if ids.get(field, stop) != stop
        ]
        return faults or number

    def _joining(self, origin: str, destination: str) -> int | list[Problem]:
        ends = origin, destination
        path = f"from '{origin}' to '{destination}'"
        if link := self.network.link_between.get(ends):
            if link.max_time + self.network.vertiport(destination).ground_time > LONGEST:
                message = f"the flight {path} may take more than 100 years"
                return [_fault(Code.TOO_LARGE, "destination", message, destination)]
            if ends not in self.direct:
                id = f"{origin}>{destination}"
                while id in self.numbers or self.route_names.find(id):
                    id += "'"
                self.direct[ends] = self.numbers[id] = len(self.routes)
                self.routes.append(Route(id, ends))
            return self.direct[ends]
        numbers = list(self.between.get(ends, {}).values())
        if len(numbers) == 1:
            return numbers[0]
        if not numbers:
            return [_fault(Code.UNKNOWN_ID, "destination", f"no link or route leads {path}", destination)]
        choices = ", ".join(self.routes[number].id for number in numbers[:5])
        message = f"{len(numbers)} routes lead {path} ({choices}); name one in a 'route' column"
        return [_fault(Code.AMBIGUOUS_ID, "destination", message, destination)]


_NO_TYPE, _UNREAD = 0, -1


def with_types(schedule: Schedule, flights: FlightTable, network: Network, cancelled: Mask) -> Schedule:
    """`schedule` with each flight on its type's copy of its route, or on `UNKNOWN` if it cannot fly that.

    A `cancelled` one then stays on the route itself.
    """
    types = (None, *network.types)
    type_of = np.full(len(schedule), _NO_TYPE, np.int64)
    if "type" in flights.fields:
        type_of = _read(flights, network, cancelled)
        _check_aircraft(schedule, np.where(cancelled, _UNREAD, type_of), types, flights)
        note = f"Each flight takes the links of its aircraft type, from column '{flights.header('type')}'."
    else:
        note = "No column gives aircraft types, so flights take the links for all types."
    flights.notices.note(note)

    known = (type_of != _UNREAD) & (schedule.route != UNKNOWN)
    kind = np.full(len(schedule), -1, np.int64)
    pairs, kind[known] = np.unique(
        schedule.route[known].astype(np.int64) * len(types) + type_of[known], return_inverse=True
    )
    routes, numbers, faults = list(schedule.routes), np.full(len(pairs) + 1, UNKNOWN, np.int32), {}
    for code, pair in enumerate(pairs.tolist()):
        number, type = pair // len(types), types[pair % len(types)]
        route = replace(routes[number], type=type)
        try:
            network.legs(route)
        except InputError as error:
            hint = "" if type else " for a flight with no type; give it one in a 'type' column"
            message = error.problems[0].message + hint
            faults[code] = [Problem(message, field="type", value=type, code=Code.UNKNOWN_ID)]
            continue
        if type is not None:
            number = len(routes)
            routes.append(route)
        numbers[code] = number
    flights.refuse_kinds(kind, faults, ~cancelled)
    typed = np.where(cancelled & (numbers[kind] == UNKNOWN), schedule.route, numbers[kind])
    return replace(schedule, routes=tuple(routes), route=typed)


def _read(flights: FlightTable, network: Network, cancelled: Mask) -> NDArray[np.int64]:
    """Each row's position in the network's types, from 1."""
    names, (spellings, codes) = Names(network.types), distinct(flights.fields["type"])
    position = {name: number for number, name in enumerate(network.types, 1)}
    numbers, faults = np.full(len(spellings), _NO_TYPE, np.int64), {}
    for code, text in enumerate(spellings):
        if name := names.find(text):
            numbers[code] = position[name]
        elif text:
            numbers[code] = _UNREAD
            message = f"unknown type '{text}'; the network has {listing(network.types)}"
            near = names.near(text)
            faults[code] = [Problem(message, field="type", value=text, suggestion=near, code=Code.UNKNOWN_ID)]
    flights.refuse_kinds(codes, faults, ~cancelled)
    return numbers[codes]


def _check_aircraft(
    schedule: Schedule, type_of: NDArray[np.int64], types: tuple[str | None, ...], flights: FlightTable
) -> None:
    rows = np.flatnonzero((schedule.aircraft != UNNAMED) & (type_of != _UNREAD))
    _, firsts, aircraft = np.unique(schedule.aircraft[rows], return_index=True, return_inverse=True)
    first = np.arange(len(schedule))
    first[rows] = rows[firsts][aircraft]

    def why(position: int) -> str:
        here, there = (types[type_of[at]] for at in (position, first[position]))
        has, had = (f"type '{type}'" if type else "no type" for type in (here, there))
        return (
            f"aircraft {schedule.aircraft_id(position)} has {has} here, but {had} in row "
            f"{flights.table.rows[first[position]]}; give all its flights the same"
        )

    flights.refuse(type_of != type_of[first], Code.CONTRADICTION, "type", why, cause="two types")
