"""The aircraft type of each flight, which chooses its links."""

from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io.names import Names, listing
from vertisafe.io.schedule.flight_routes import UNKNOWN
from vertisafe.io.tables.table import Table, distinct
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError
from vertisafe.model.schedule import UNNAMED, Schedule

_NO_TYPE, _UNREAD = 0, -1


def with_types(
    schedule: Schedule, network: Network, table: Table, cells: pl.Series | None, problems: Notices
) -> Schedule:
    """`schedule` with each flight on its type's copy of its route, or on `UNKNOWN` if it cannot fly that."""
    types = (None, *network.types)
    type_of = np.full(len(table), _NO_TYPE, np.int64)
    if cells is not None:
        type_of = _read(cells, network, table, problems)
        _check_aircraft(schedule, type_of, types, table, problems)

    known = (type_of != _UNREAD) & (schedule.route != UNKNOWN)
    kind = np.full(len(table), -1, np.int64)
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
            faults[code] = error.problems[0].message + hint
            continue
        if type is not None:
            number = len(routes)
            routes.append(route)
        numbers[code] = number

    def add(position: int, row: int) -> None:
        problems.add(faults[int(kind[position])], row=row, field="type", value=types[type_of[position]])

    table.report(np.isin(kind, list(faults)), problems, add)
    return replace(schedule, routes=tuple(routes), route=numbers[kind])


def _read(cells: pl.Series, network: Network, table: Table, problems: Notices) -> NDArray[np.int64]:
    """Each row's position in the network's types, from 1."""
    names, (spellings, codes) = Names(network.types), distinct(cells)
    position = {name: number for number, name in enumerate(network.types, 1)}
    numbers = np.full(len(spellings), _NO_TYPE, np.int64)
    for code, text in enumerate(spellings):
        if name := names.find(text):
            numbers[code] = position[name]
        elif text:
            numbers[code] = _UNREAD
            row = None if problems.full else int(table.rows[np.argmax(codes == code)])
            message = f"unknown type '{text}'; the network has {listing(network.types, len(network.types))}"
            problems.add(message, row=row, field="type", value=text, suggestion=names.near(text))
    return numbers[codes]


def _check_aircraft(
    schedule: Schedule,
    type_of: NDArray[np.int64],
    types: tuple[str | None, ...],
    table: Table,
    problems: Notices,
) -> None:
    rows = np.flatnonzero((schedule.aircraft != UNNAMED) & (type_of != _UNREAD))
    _, firsts, aircraft = np.unique(schedule.aircraft[rows], return_index=True, return_inverse=True)
    first = np.arange(len(table))
    first[rows] = rows[firsts][aircraft]

    def add(position: int, row: int) -> None:
        here, there = (types[type_of[at]] for at in (position, first[position]))
        has, had = (f"type '{type}'" if type else "no type" for type in (here, there))
        message = (
            f"aircraft {schedule.aircraft_id(position)} has {has} here, but {had} in row "
            f"{table.rows[first[position]]}; give all its flights the same"
        )
        problems.add(message, row=row, field="type", value=here)

    table.report(type_of != type_of[first], problems, add)
