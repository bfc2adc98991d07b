"""Write a schedule as CSV, in its own notation."""

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from vertisafe.io.output import csv_text, table_text, write_text
from vertisafe.model.network import Route
from vertisafe.model.schedule import Schedule

if TYPE_CHECKING:
    from vertisafe.io.schedule import Source


def save_schedule(schedule: Schedule, path: str | os.PathLike[str]) -> None:
    write_text(path, schedule_text(schedule))


def schedule_text(schedule: Schedule) -> str:
    """The user's own table if only departures have changed since it was read, else the standard columns."""
    if schedule.source is not None:
        from vertisafe.io.schedule import (
            Source,
        )  # Brings in polars, which a generated schedule does not need.

        if isinstance(schedule.source, Source) and _same_flights(schedule, schedule.source.read):
            return _own_table(schedule, schedule.source)
    return table_text(_standard_columns(schedule))


def _same_flights(now: Schedule, read: Schedule) -> bool:
    return (
        now.routes == read.routes
        and np.array_equal(now.route, read.route)
        and _same(now.flight_ids, read.flight_ids)
        and (
            not now.names_aircraft
            or (np.array_equal(now.aircraft, read.aircraft) and _same(now.aircraft_ids, read.aircraft_ids))
        )
    )


def _same(one: Sequence[str] | None, other: Sequence[str] | None) -> bool:
    return one is other or list(one or ()) == list(other or ())


def _own_table(schedule: Schedule, source: "Source") -> str:
    position = source.positions["departure"]
    departures = source.table.columns[position].to_list()
    changed = (schedule.departure != source.read.departure) | (schedule.notation != source.read.notation)
    for flight in np.flatnonzero(changed):
        departures[flight] = schedule.notation.format(schedule.departure[flight])
    columns: list[Iterable[object]] = list(source.table.columns)
    columns[position] = departures
    return csv_text(source.table.headers, columns)


def _standard_columns(schedule: Schedule) -> dict[str, Sequence[object]]:
    flights = range(len(schedule))
    numbers = schedule.route.tolist()
    direct = [_is_direct(route) for route in schedule.routes]
    flown = {direct[number] for number in set(numbers)}
    columns: dict[str, Sequence[object]] = {
        "flight": schedule.flight_ids or [schedule.flight_id(flight) for flight in flights]
    }
    if flown != {True}:
        columns["route"] = [None if direct[number] else schedule.routes[number].id for number in numbers]
    if True in flown:
        columns["origin"] = [schedule.routes[number].stops[0] for number in numbers]
        columns["destination"] = [schedule.routes[number].stops[-1] for number in numbers]
    columns["departure"] = [schedule.notation.format(ticks) for ticks in schedule.departure.tolist()]
    if schedule.names_aircraft:
        columns["aircraft"] = [schedule.aircraft_id(flight) for flight in flights]
    return columns


def _is_direct(route: Route) -> bool:
    """Whether the route stands for a bare link, so that the network may not know its id."""
    return len(route.stops) == 2 and route.id.rstrip("'") == ">".join(route.stops).rstrip("'")
