"""The columns in which a flight has its own lateness, travel time and ground time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import polars as pl

from vertisafe.io import vocabulary as terms
from vertisafe.io.schedule.columns import OWN_FIELDS
from vertisafe.io.schedule.flight_routes import UNKNOWN
from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.io.times.column import UNREAD, Mask, Ticks, quick_numbers
from vertisafe.model.codes import Code
from vertisafe.model.durations import durations
from vertisafe.model.network import Network
from vertisafe.model.schedule import OWN_TIMES, UNSET, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import LONGEST, MINUTE, format_minutes


def with_own_times(schedule: Schedule, flights: FlightTable, network: Network, cancelled: Mask) -> Schedule:
    """A row with a fault gets an `UNKNOWN` route, so that later checks skip it. Cancelled rows have none."""
    columns = {field: flights.cells(field, ~cancelled) for field in OWN_FIELDS if field in flights.fields}
    columns = {field: cells for field, cells in columns.items() if (cells != "").any()}
    if not columns:
        return schedule
    own = np.full((len(schedule), len(OWN_FIELDS)), UNSET, np.int64).view(OWN_TIMES)[:, 0]
    faulty = np.zeros(len(schedule), np.bool_)
    for field, cells in columns.items():
        own[field] = _read_column(flights, field, cells)
        faulty |= (own[field] == UNSET) & (cells != "").to_numpy()
        _doubt_unit(flights, field, cells, schedule.notation.time_format)
    _doubt_turns(flights, own["ground_time"])
    schedule = replace(schedule, own_times=own)
    faulty = _check(schedule, flights, network, faulty)
    read = ", ".join(_described(flights, field) for field in columns)
    flights.notices.note(f"Flights have their own {read}; an empty cell leaves the network's value.")
    if faulty.any():
        return replace(schedule, route=np.where(faulty, UNKNOWN, schedule.route).astype(np.int32))
    return schedule


def _unit(flights: FlightTable, field: str) -> str | None:
    return flights.match.schema.columns[field].term.unit(flights.header(field))


def _described(flights: FlightTable, field: str) -> str:
    header, unit = flights.header(field), _unit(flights, field)
    return field if header == field else f"{field} (column '{header}'{f', in {unit}' if unit else ''})"


def _read_column(flights: FlightTable, field: str, cells: pl.Series) -> Ticks:
    """Each row's ticks, or `UNSET` where the cell is empty or refused."""
    left, ticks = (cells != "").to_numpy(), np.full(len(cells), UNSET)
    if _has_plain_numbers(flights):  # A million different numbers are too many to parse one by one.
        quick = quick_numbers(cells, _unit(flights, field) or "minutes", comma=False)
        read = (quick != UNREAD) & (quick != 0)
        left, ticks = left & ~read, np.where(read, quick, UNSET)
    return np.where(left, flights.match.values(field, left).array(UNSET), ticks) if left.any() else ticks


def _has_plain_numbers(flights: FlightTable) -> bool:
    """Whether a point can only be a decimal point."""
    if flights.options.decimal or flights.table.separator == ";":
        return False
    columns = (flights.fields[field] for field in OWN_FIELDS if field in flights.fields)
    return not any(cells.str.contains(",", literal=True).any() for cells in columns)


def _doubt_unit(flights: FlightTable, field: str, cells: pl.Series, time_format: str | None) -> None:
    if time_format not in ("seconds", "milliseconds", "hours", "days") or _unit(flights, field):
        return
    if not cells.str.contains(":", literal=True).any():
        message = (
            f"column '{flights.header(field)}' is read as minutes, although departures are {time_format}; "
            f"name its unit in the header, as in {field}_{time_format} or {field}_minutes"
        )
        flights.notices.doubt(Code.AMBIGUOUS_UNIT, message, row=flights.table.header_row, field=field)


def _doubt_turns(flights: FlightTable, ground_time: Ticks) -> None:
    """Under a header such as `Turn`, numbers from 1 may count an aircraft's turns."""
    header = flights.header("ground_time")
    vague = terms.GROUND_TIME.rank(header) == terms.VAGUE and "ground_time" not in flights.match.settled
    if vague and (ground_time == MINUTE).any():
        message = (
            f"column '{header}' is read as minutes on the ground, but may be a count; say which with "
            f"{Fix.column('ground_time', header)} or {Fix.column('ignore', header)}"
        )
        flights.notices.doubt(Code.AMBIGUOUS_UNIT, message, row=flights.table.header_row, field="ground_time")


def _check(schedule: Schedule, flights: FlightTable, network: Network, unread: Mask) -> Mask:
    """Refuse the times that cannot hold. Returns those rows, with the `unread` ones."""
    own, faulty = schedule.own_times, unread.copy()
    assert own is not None
    legs = np.array([len(route.stops) - 1 for route in schedule.routes] + [0])[schedule.route]
    taken = durations(network, schedule)

    def refuse(rows: Mask, code: Code, field: str, why: str | Callable[[int], str], cause: str) -> None:
        flights.refuse(rows & ~faulty, code, field, why, cause=cause)
        faulty[rows] = True

    def several(position: int) -> str:
        route = schedule.routes[schedule.route[position]]
        return (
            f"is only for a flight of one leg, and route '{route.id}' has {legs[position]}; "
            "leave it empty, and give the route its own legs in the network"
        )

    def above(position: int) -> str:
        limit = f"max_time {format_minutes(taken.slowest[position])}"
        if own["max_time"][position] == UNSET:
            return f"is above the network's {limit}; give the flight its own max_time too"
        return f"is above {limit}"

    def below(position: int) -> str:
        limit = format_minutes(taken.fastest[position])
        return f"is below the network's min_time {limit}; give the flight its own min_time too"

    for field in ("min_time", "max_time"):
        refuse((own[field] != UNSET) & (legs > 1), Code.CONTRADICTION, field, several, "legs")
    crossed = (taken.fastest > taken.slowest) & (legs == 1)
    refuse(crossed & (own["min_time"] != UNSET), Code.CONTRADICTION, "min_time", above, "order")
    refuse(crossed, Code.CONTRADICTION, "max_time", below, "order")
    first = next(field for field in OWN_FIELDS if field in flights.fields)
    refuse(
        taken.latest_end > LONGEST, Code.TOO_LARGE, first, "the flight may take more than 100 years", "length"
    )
    return faulty
