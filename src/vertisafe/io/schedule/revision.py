"""A new day in the table of the day that it replaces: changed cells, cancelled rows, and ferries."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from vertisafe.io.schedule.arrivals import new_arrivals
from vertisafe.io.schedule.columns import CALENDAR_FIELDS, SCHEDULE
from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.remarks import NO_AIRCRAFT, REMARKS, seem_forgotten
from vertisafe.io.schedule.unflown_rows import new_status_header
from vertisafe.io.schedule.writer import own_table, source_of
from vertisafe.io.tables.table import Table
from vertisafe.model.durations import durations
from vertisafe.model.record import Revised
from vertisafe.model.schedule import UNSET, Schedule
from vertisafe.model.time import MINUTE, Notation, format_minutes

_NO_SECONDS = re.compile(r"(?<=:[0-9]{2}):00$")


@dataclass(eq=False)
class Revision:
    """A table as text, before and after. Rows have their numbers in the table, and new ones follow them."""

    table: Table
    positions: dict[str, int]
    """The column of each field."""
    before: Mapping[int, list[str]]
    after: dict[int, list[str]]
    last_row: int
    """New rows go after it, and before any total."""
    like_row: int
    """New rows have cells of the kinds that it has."""
    headers: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.headers = list(self.table.headers)

    @property
    def separator(self) -> str:
        return ";" if self.table.separator == ";" else ","

    @property
    def new_rows(self) -> list[int]:
        return [row for row in self.after if row not in self.before]

    def enter(self, row: int, field: str, text: str | None, header: str | None = None) -> None:
        """Set a cell. A column that is missing is added, once there is something to put in it."""
        if field not in self.positions:
            if not text:
                return
            self.positions[field] = len(self.headers)
            self.headers.append(_styled(header or field, self.table.headers))
            for cells in self.after.values():
                cells.append("")
        self.after[row][self.positions[field]] = text or ""

    def columns(self) -> list[list[str]]:
        rows = sorted(self.after, key=lambda row: (row if row in self.before else self.last_row, row))
        return [list(cells) for cells in zip(*(self.after[row] for row in rows), strict=True)]


def cells_by_row(*tables: Table | None) -> dict[int, list[str]]:
    return {
        row: cells
        for table in tables
        if table is not None
        for row, *cells in zip(table.rows.tolist(), *table.columns, strict=True)
    }


def _styled(header: str, others: Collection[str]) -> str:
    """`max_late`, or `Max late` among headers that have capitals."""
    return (
        header if all(other == other.lower() for other in others) else header.replace("_", " ").capitalize()
    )


def revise(day: Schedule, given: Schedule) -> Revision | None:
    """None unless `given` is all of a table that was read."""
    source = source_of(given)
    if source is None or not source.whole or not len(given.record.planned):
        return None
    table, read = source.every or (source.table, source.read)
    record, was = day.record, given.record
    planned = record.planned
    ferries = [flight for flight in planned.rows if flight not in was.planned.rows]
    if not was.planned.rows.keys() <= read.rows.keys() & planned.rows.keys():
        return None

    revision = _retimed(source, planned, ferries)
    rows = dict(zip(read.rows, table.rows.tolist(), strict=True))
    parked = {one.flight for one in planned.parked}
    endings = dict(_endings(day).items() - _endings(given).items())
    unnamed = seem_forgotten(day)
    status = "cancelled" if "cancelled" in source.positions else "status"
    for flight, row in rows.items():
        if flight not in planned.rows:  # It is cancelled and unreadable, but might still place its aircraft.
            if flight not in parked and flight in {one.flight for one in was.planned.parked}:
                _enter_aircraft(revision, row, None)
            continue
        remarks = _enter_changes(revision, row, flight, planned, was.planned)
        if read.departure[read.rows[flight]] != planned.departure[planned.rows[flight]]:
            shown = revision.before[row][source.positions["departure"]].strip()
            remarks.insert(0, f"was {_NO_SECONDS.sub('', shown)}")
        if flight in record.cancelled and (flight in source.read.rows or row in source.stranded):
            revision.enter(row, status, "cancelled", new_status_header(table.headers))
            remarks.insert(0, "cancelled")
        if flight in endings:
            remarks.append(endings[flight])
        if flight in unnamed:
            remarks.append(NO_AIRCRAFT)
        if remarks:
            revision.enter(row, REMARKS, ", ".join(remarks))
    for flight, row in zip(ferries, revision.new_rows, strict=True):
        _enter_ferry(revision, row, planned, planned.rows[flight])
        if flight in record.cancelled:  # By a later replan than the one that added it.
            revision.enter(row, status, "cancelled", new_status_header(table.headers))
    if ferries and len(source.read) and isinstance(day.source, Revised):
        longest = durations(day.source.network, planned).slowest
        for flight, row in zip(ferries, revision.new_rows, strict=True):
            ferry, cells = planned.rows[flight], revision.after[row]
            arrivals = new_arrivals(source, cells, int(planned.departure[ferry]), int(longest[ferry]))
            for at, text in arrivals.items():
                cells[at] = text
    return revision


def _endings(day: Schedule) -> dict[str, str]:
    """A remark for each flight that ends early. Its row keeps the planned route, as the reports need."""
    routes = {
        day.flight_id(row): day.routes[day.route[row]] for row in np.flatnonzero(day.ends_early).tolist()
    }
    return {
        flight: f"{'diverts to' if route.diverted else 'holds at'} {route.stops[-1]}"
        for flight, route in routes.items()
    }


def _retimed(source: Source, planned: Schedule, ferries: list[str]) -> Revision:
    """The table with its new departures and arrivals, and a row with a departure for each ferry."""
    table, read = source.every or (source.table, source.read)
    positions, like = dict(source.positions), read.rows[next(iter(planned.rows))]
    before = cells_by_row(table, source.other_days)
    of_the_day = [positions[name] for name in ("departure", "date", *CALENDAR_FIELDS) if name in positions]
    columns = tuple(
        pl.concat(
            [cells, pl.Series([cells[like] if at in of_the_day else ""] * len(ferries), dtype=pl.String)]
        )
        for at, cells in enumerate(table.columns)
    )
    new_rows = max(before) + 1 + np.arange(len(ferries))
    longer = replace(table, columns=columns, rows=np.append(table.rows, new_rows))
    # Each ferry starts as a copy of one flight, and is then moved like any other.
    flights = [*read.rows, *ferries]
    old = replace(read, live=None).take(
        np.append(np.arange(len(read)), [like] * len(ferries)).astype(int), flights
    )
    departure = [
        planned.departure[planned.rows[flight]] if flight in planned.rows else ticks
        for flight, ticks in zip(flights, old.departure.tolist(), strict=True)
    ]
    _, moved, _ = own_table(
        replace(old, departure=np.array(departure, np.int64)),
        replace(source, table=longer, read=old, cancelled=None),
    )
    numbers = sorted([*before, *new_rows.tolist()])
    after = {row: list(map(str, cells)) for row, *cells in zip(numbers, *moved, strict=True)}
    if (header := _styled(REMARKS, table.headers)) in table.headers:
        positions[REMARKS] = table.headers.index(header)
    last_row = max(row for row, cells in before.items() if cells[positions["departure"]].strip())
    return Revision(
        table, positions, before, after, max(last_row, int(table.rows.max())), int(table.rows[like])
    )


def _enter_changes(revision: Revision, row: int, flight: str, planned: Schedule, was: Schedule) -> list[str]:
    """A flight's aircraft and lateness. Returns remarks on what they were."""
    new, old = planned.rows[flight], was.rows[flight]
    if _max_late(planned, new) != _max_late(was, old):
        _enter_max_late(revision, row, planned, new)
    if planned.aircraft_id(new) == was.aircraft_id(old):
        return []
    _enter_aircraft(revision, row, planned.aircraft_id(new))
    return [f"planned for {was.aircraft_id(old)}"]


def _enter_aircraft(revision: Revision, row: int, name: str | None) -> None:
    for column in ("aircraft", *(revision.positions.keys() & {"actual_aircraft"})):
        revision.enter(row, column, name)


def _enter_ferry(revision: Revision, row: int, planned: Schedule, ferry: int) -> None:
    """It names no route, so its two ends mean the link between them."""
    route = planned.routes[planned.route[ferry]]
    revision.enter(row, "flight", planned.flight_id(ferry))
    revision.enter(row, "origin", route.stops[0])
    revision.enter(row, "destination", route.stops[-1])
    _enter_aircraft(revision, row, planned.aircraft_id(ferry))
    _enter_max_late(revision, row, planned, ferry)
    for column, text in (("type", route.type), ("passengers", "0")):
        if column in revision.positions:
            revision.enter(row, column, text)
    revision.enter(row, REMARKS, "ferry")


def _max_late(schedule: Schedule, flight: int) -> int:
    return UNSET if schedule.own_times is None else int(schedule.own_times["max_late"][flight])


def _enter_max_late(revision: Revision, row: int, planned: Schedule, flight: int) -> None:
    ticks, position = _max_late(planned, flight), revision.positions.get("max_late")
    unit = position is not None and SCHEDULE.columns["max_late"].term.unit(revision.headers[position])
    # A clock's form needs neither a unit nor a decimal mark.
    is_plain = unit in (False, None, "minutes") and ticks % MINUTE == 0
    text = None if ticks == UNSET else format_minutes(ticks) if is_plain else _as_clock(ticks)
    has_unit = planned.notation.time_format in ("seconds", "milliseconds", "hours", "days")
    revision.enter(row, "max_late", text, "max_late_minutes" if has_unit else None)


def _as_clock(ticks: int) -> str:
    text = Notation("clock").format(ticks)
    return text if text.count(":") == 2 else f"{text}:00"
