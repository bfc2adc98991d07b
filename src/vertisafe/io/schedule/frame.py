"""A schedule as a polars frame."""

import polars as pl

from vertisafe.model.schedule import OWN_TIMES, UNSET, Schedule
from vertisafe.model.time import to_minutes


def schedule_frame(schedule: Schedule) -> pl.DataFrame:
    rows = range(len(schedule))
    routes = [schedule.routes[number] for number in schedule.route.tolist()]
    columns = [
        pl.Series("flight", [schedule.flight_id(row) for row in rows], pl.String),
        pl.Series("route", [route.id for route in routes], pl.String),
        pl.Series("origin", [route.stops[0] for route in routes], pl.String),
        pl.Series("destination", [route.stops[-1] for route in routes], pl.String),
        pl.Series("departure", list(map(to_minutes, schedule.departure.tolist())), pl.Float64),
        pl.Series("aircraft", [schedule.aircraft_id(row) for row in rows], pl.String),
    ]
    if any(route.type for route in routes):
        columns.append(pl.Series("type", [route.type for route in routes], pl.String))
    if schedule.own_times is not None:
        for name in OWN_TIMES.names or ():
            own = [
                None if ticks == UNSET else to_minutes(ticks) for ticks in schedule.own_times[name].tolist()
            ]
            columns.append(pl.Series(name, own, pl.Float64))
    if schedule.passengers is not None:
        columns.append(pl.Series("passengers", schedule.passengers, pl.Int64))
    return pl.DataFrame(columns)
