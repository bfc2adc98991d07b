"""The aircraft type of each flight, which chooses its links."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vertisafe.io.names import Names
from vertisafe.io.schedule.flight_routes import UNKNOWN
from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.io.tables.table import distinct
from vertisafe.io.times.column import Mask
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.phrases import listing
from vertisafe.model.problems import InputError, Problem
from vertisafe.model.schedule import UNNAMED, Schedule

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
