"""Write a schedule in its own notation, and with the user's own columns if it was read from a table."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from vertisafe.io.output import TYPED_SUFFIXES, csv_text, write_columns
from vertisafe.io.schedule.arrivals import move_arrivals
from vertisafe.io.schedule.side_layouts import needed_tables, side_tables
from vertisafe.io.schedule.unflown_rows import put_back, warn_of_loss, withdrawn_note
from vertisafe.io.times.durations import duration_like
from vertisafe.model.codes import Code
from vertisafe.model.network import Route
from vertisafe.model.phrases import listing
from vertisafe.model.problems import refusal
from vertisafe.model.record import Revised
from vertisafe.model.schedule import OWN_TIMES, UNNAMED, UNSET, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import ISO_DATE, MONTHS, NAMED_DATE, Notation, format_minutes

if TYPE_CHECKING:
    from vertisafe.io.schedule.flown import Source

_Layout = tuple[Sequence[str], list[Sequence[object]], str]
_DATE_AND_TIME = re.compile(r"(?<=[0-9])[T ](?=[0-9]{1,2}:)")
_NUMERIC_DATE = re.compile(r"^\s*([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{2,4})\b")
# Numbers that a number cell gives back digit for digit.
_PLAIN_NUMBER = re.compile(r"(0|[1-9][0-9]{0,7})(\.[0-9]{0,3}[1-9])?")


def save_schedule(
    schedule: Schedule,
    path: str | os.PathLike[str],
    *,
    outages: str | os.PathLike[str] | None = None,
    events: str | os.PathLike[str] | None = None,
    shutdowns: str | os.PathLike[str] | None = None,
    fleet: str | os.PathLike[str] | None = None,
) -> None:
    """Write a schedule that `load_schedule` reads back equal. The file is replaced whole or not at all.

    Args:
        schedule: Written in its own notation, and with its table's columns if only departures have changed.
        path: XLSX, JSON, Parquet or TSV if the suffix says so, else CSV. From XLSX to XLSX, it is a copy
            of the workbook with the changed cells marked. The new day of `replan` always keeps its table's
            columns, and as XLSX it is the whole day, for `load_day`.
        outages: Where to write its outages, a table of their own. If it has any, None gives a warning.
        events: Likewise for the reports of a live day. No file holds `now` or the allowance. A flight
            that ends early is written as it was planned, and so are those that it strands.
        shutdowns: Likewise.
        fleet: Likewise. Only it holds the spares.

    Raises:
        InputError: If the file cannot be written, or its format cannot hold the table.
    """
    paths = {"outages": outages, "shutdowns": shutdowns, "fleet": fleet, "events": events}
    others = {table: other for table, other in paths.items() if other is not None}
    taken = {Path(path).resolve(): "the schedule"}
    for table, other in others.items():
        if (first := taken.setdefault(Path(other).resolve(), name := f"its {table}")) != name:
            raise refusal(
                Code.CANNOT_WRITE, f"{first} and {name} need a file each, not both {os.fspath(other)}"
            )
    held = write_flights(schedule, os.fspath(path))
    write_side_tables(schedule, others)
    _warn_of_side_tables(schedule, os.fspath(path), {*held, *others})


def write_side_tables(schedule: Schedule, paths: Mapping[str, str | os.PathLike[str]]) -> None:
    tables = side_tables(schedule, schedule.record.reports if schedule.live and "events" in paths else ())
    for table, path in paths.items():
        texts = [[None if cell is None else str(cell) for cell in cells] for cells in tables[table].values()]
        _write(path, list(tables[table]), [*texts], ",")


def write_flights(schedule: Schedule, file: str) -> set[str | None]:
    """Returns the day's other tables that the file holds too, being a copy of their workbook."""
    if file.lower().endswith(".xlsx") and isinstance(schedule.source, Revised):
        from vertisafe.io.schedule.revised_workbook import save_revised

        save_revised(schedule, schedule.source, file)
        return {"outages", "shutdowns", "fleet", "events"}
    if file.lower().endswith(".xlsx") and (source := source_of(schedule)):
        from vertisafe.io.schedule.workbook import fits_workbook, save_changes

        if fits_workbook(source):
            # A workbook keeps the row of every dropped flight, so none is added for a withdrawn aircraft.
            _, columns, _ = own_table(schedule, replace(source, withdrawn=()))
            save_changes(schedule, source, columns, file)
            read = [sheet for sheet in schedule.reading.sheets if sheet.read]
            copied = {sheet.identity for sheet in read if sheet.holds in ("schedule", "requests")}
            return {sheet.holds for sheet in read if sheet.identity in copied}
    _write(file, *_layout(schedule))
    return set()


def _warn_of_side_tables(schedule: Schedule, where: str, written: Collection[str | None] = ()) -> None:
    if isinstance(schedule.source, Revised):
        changed = needed_tables(schedule, schedule.source.given)
        if lost := [table for table in changed if changed[table] and table not in written]:
            warn_of_loss(
                f"{where} does not hold the {listing(lost)}, which the replan has changed; "
                "name a file for each, or write an .xlsx file"
            )
        written = {*written, *lost, *({"fleet"} - changed.keys())}
    for table in ("outages", "shutdowns", "fleet"):
        if getattr(schedule, table) and table not in written:
            them = "it" if table == "fleet" else "them"
            warn_of_loss(
                f"{where} does not hold the {table}; give {them} again with {Fix(table)} when reading it"
            )
    if "events" in written or schedule.live is None:
        return
    loss = f"{where} is written without now and the reports; give them again when reading it"
    if ended := [schedule.flight_id(row) for row in np.flatnonzero(schedule.ends_early).tolist()]:
        warn_of_loss(f"{loss}, as it has the planned route of what ends early: {listing(ended)}")
    elif any(map(len, schedule.live.tables().values())):
        warn_of_loss(loss)


def _write(
    path: str | os.PathLike[str], headers: Sequence[str], columns: list[Sequence[object]], separator: str
) -> None:
    if Path(path).suffix.lower() in TYPED_SUFFIXES:
        columns = [_typed(column) for column in columns]
    write_columns(path, headers, columns, separator)


def schedule_text(schedule: Schedule) -> str:
    _warn_of_side_tables(schedule, "the table")
    return csv_text(*_layout(schedule))


def rescheduled(schedule: Schedule, rows: NDArray[np.integer], departure: NDArray[np.integer]) -> Schedule:
    """The flights at positions `rows`, with their ids and the user's columns, leaving at `departure`.

    An aircraft left with no flight is withdrawn. The schedule says so, as does a file written from it.
    """
    rows = np.flatnonzero(rows) if np.asarray(rows).dtype == np.bool_ else np.asarray(rows, np.int64)
    if len(rows) != len(departure):
        raise ValueError(f"{len(rows)} rows, but {len(departure)} departures")
    all_rows = np.array_equal(rows, np.arange(len(schedule)))
    kept = schedule if all_rows else schedule.take(rows, [schedule.flight_id(row) for row in rows.tolist()])
    source, reading = source_of(schedule), schedule.reading
    if gone := _flying(schedule) - _flying(kept):
        withdrawn = {name: flight for name, flight in schedule.first_flights().items() if name in gone}
        source = source or _standard_source(schedule)
        first_rows = source.table.rows[list(withdrawn.values())].tolist()
        source = replace(source, withdrawn=(*source.withdrawn, *first_rows))
        reading = replace(reading, notes=(*reading.notes, withdrawn_note(withdrawn)))
    if source and not all_rows:
        read = replace(kept, departure=source.read.departure[rows], notation=source.read.notation)
        source = replace(
            source, table=source.table.take(rows), read=read, whole=False, original=source.original or source
        )
    return replace(kept, departure=np.array(departure, np.int64), source=source, reading=reading)


def _flying(schedule: Schedule) -> set[str]:
    return {schedule.aircraft_ids[n] for n in np.unique(schedule.aircraft).tolist() if n != UNNAMED}


def _standard_source(schedule: Schedule) -> "Source":
    """The table of a schedule that was not read from one."""
    from vertisafe.io.schedule.flown import Source
    from vertisafe.io.tables.frames import strings
    from vertisafe.io.tables.table import Table

    headers, columns, _ = _standard_layout(schedule)
    every = with_parked(schedule)
    texts = tuple(strings([str(cell or "") for cell in column]) for column in columns)
    table = Table(tuple(headers), texts, np.arange(1, len(every) + 1))
    flights, parked = np.split(np.arange(len(every)), [len(schedule)])
    cancelled = (table.take(parked), every.take(parked, None)) if len(parked) else None
    positions = {header: position for position, header in enumerate(headers)}
    return Source(table.take(flights), None, positions, schedule, cancelled=cancelled)


def source_of(schedule: Schedule) -> "Source | None":
    """The user's table, if only departures have changed since it was read."""
    if schedule.source is None:
        return None
    # Brings in polars, which a generated schedule does not need.
    from vertisafe.io.schedule.flown import Source

    source = schedule.source
    return source if isinstance(source, Source) and _same_flights(schedule, source.read) else None


def _layout(schedule: Schedule) -> _Layout:
    if isinstance(schedule.source, Revised):
        from vertisafe.io.schedule.revision import revise

        if revision := revise(schedule, schedule.source.given):
            return revision.headers, [*revision.columns()], revision.separator
        return _standard_layout(schedule.record.planned, schedule.record.cancelled)
    if source := source_of(schedule):
        return own_table(schedule, source)
    if getattr(schedule.source, "cancelled", None) or getattr(schedule.source, "other_days", None):
        warn_of_loss(
            "as the flights have changed, cancelled rows, skipped rows and other days are not written"
        )
    if schedule.ends_early.any():  # The reports need the flights as they were planned.
        return _standard_layout(schedule.record.planned, schedule.record.cancelled)
    return _standard_layout(schedule)


def _standard_layout(schedule: Schedule, cancelled: Collection[str] = ()) -> _Layout:
    every = with_parked(schedule)
    columns = standard_columns(every)
    if cancelled or len(every) > len(schedule):
        columns["status"] = [
            "cancelled" if row >= len(schedule) or flight in cancelled else None
            for row, flight in enumerate(columns["flight"])
        ]
    return list(columns), list(columns.values()), ","


def with_parked(schedule: Schedule) -> Schedule:
    """With a flight for each parked aircraft: only a cancelled row can say where it stands.

    Spares are left out, as the fleet has them.
    """
    parked = [one for one in schedule.parked if not one.spare]
    if not parked:
        return replace(schedule, parked=()) if schedule.parked else schedule
    own, passengers = schedule.own_times, schedule.passengers
    return replace(
        schedule,
        own_times=None if own is None else np.append(own, np.full(len(parked), UNSET, OWN_TIMES)),
        passengers=None if passengers is None else np.append(passengers, [0] * len(parked)),
        routes=(*schedule.routes, *(one.route for one in parked)),
        route=np.append(schedule.route, len(schedule.routes) + np.arange(len(parked))),
        departure=np.append(schedule.departure, [one.departure for one in parked]),
        aircraft=np.append(schedule.aircraft, [schedule.aircraft_ids.index(one.aircraft) for one in parked]),
        flight_ids=[*map(schedule.flight_id, range(len(schedule))), *(one.flight for one in parked)],
        parked=(),
    )


def _typed(column: Sequence[object]) -> Sequence[object]:
    texts = [str(cell) for cell in column if cell]
    if not all(map(_PLAIN_NUMBER.fullmatch, texts)):
        return [cell or None for cell in column]
    return [(float if "." in str(cell) else int)(str(cell)) if cell else None for cell in column]


def _same_flights(now: Schedule, read: Schedule) -> bool:
    return (
        now.routes == read.routes
        and np.array_equal(now.route, read.route)
        and _same_column(now.own_times, read.own_times)
        and _same_column(now.passengers, read.passengers)
        and _same(now.flight_ids, read.flight_ids)
        and (
            not now.names_aircraft
            or (np.array_equal(now.aircraft, read.aircraft) and _same(now.aircraft_ids, read.aircraft_ids))
        )
    )


def _same_column(one: NDArray[Any] | None, other: NDArray[Any] | None) -> bool:
    if one is None or other is None:
        return one is other
    return np.array_equal(one, other)


def _same(one: Sequence[str] | None, other: Sequence[str] | None) -> bool:
    return one is other or list(one or ()) == list(other or ())


def own_table(schedule: Schedule, source: "Source") -> _Layout:
    columns = [column.to_list() for column in source.table.columns]
    fields = {field: columns[position] for field, position in source.positions.items()}
    notation, departures = schedule.notation, fields["departure"]
    if notation.date_order and notation.date_style != ISO_DATE:
        days = (notation.moment(ticks).day for ticks in schedule.departure.tolist())
        if notation.kind == "dated" and all(day <= 12 for day in days):  # No date is left to show the order.
            notation = replace(notation, spell_unclear=True)
    dates = fields.get("date") if notation.kind == "dated" else None
    for flight in np.flatnonzero(_to_rewrite(schedule, source)).tolist():
        text = notation.format(schedule.departure[flight])
        if source.clock is not None and source.read.notation.origin is not None:
            text = _on_the_clock(notation, int(schedule.departure[flight]), source.clock)
        elif dates is not None and dates[flight].strip():
            dates[flight], time = _DATE_AND_TIME.split(text, maxsplit=1)
            if not re.search(r"[0-9]{4}.*[T ][0-9]|[-/.][0-9]+[T ]+[0-9]", departures[flight]):
                text = time  # The cell had no date of its own.
        elif notation.kind == "clock":
            text = duration_like(departures[flight].strip(), int(schedule.departure[flight])) or text
        departures[flight] = text
    if not source.whole and "flight" in fields:  # Blank and repeated ids would be numbered anew.
        ids = fields["flight"]
        ids[:] = [
            id if id.strip() == schedule.flight_id(n) else schedule.flight_id(n) for n, id in enumerate(ids)
        ]
    move_arrivals(schedule, source, columns)
    headers = list(source.table.headers)
    put_back(schedule, source, headers, columns)
    if notation.spell_unclear and notation.date_order and _to_rewrite(schedule, source).any():
        for cells in (departures, dates or []):  # The rows that were put back need their month's name too.
            cells[:] = [_with_month_name(text, notation.date_order) for text in cells]
    return headers, list(columns), ";" if source.table.separator == ";" else ","


def _on_the_clock(notation: Notation, ticks: int, clock: Notation) -> str:
    """A time of an undated table, for the day on which the clocks change."""
    moment = notation.moment(ticks)
    if moment.fold:
        warn_of_loss(f"{notation.format(ticks)} is written without its offset, so reads as an hour earlier")
    wall = moment.replace(tzinfo=None) - notation.moment(0).replace(tzinfo=None)
    return clock.format(wall // timedelta(microseconds=1))


def _with_month_name(text: str, date_order: str) -> str:
    """`text` with a date such as 03/04/2026 spelled out, if it could be read in either order."""
    if not (found := _NUMERIC_DATE.match(text)):
        return text
    day, month = map(int, found.group(1, 2) if date_order == "dmy" else found.group(2, 1))
    if day == month or day > 12 or not 1 <= month <= 12:
        return text
    return NAMED_DATE.format(d=day, month=MONTHS[month - 1][:3], y=found[3]) + text[found.end() :]


def _to_rewrite(schedule: Schedule, source: "Source") -> NDArray[np.bool_]:
    """Changed departures, and those that only another row or the file's separator made clear."""
    notation = schedule.notation
    changed: NDArray[np.bool_] = schedule.departure != source.read.departure
    touched = changed.any() or not source.whole
    if notation != source.read.notation or (touched and notation.date_style != ISO_DATE):
        return np.ones_like(changed)
    if notation.kind == "minutes" and notation.decimal_mark:
        cells = source.table.columns[source.positions["departure"]]
        changed |= cells.str.contains(r"[.,][0-9]{3}\b").to_numpy()
    return changed


def standard_columns(schedule: Schedule) -> dict[str, Sequence[object]]:
    flights = range(len(schedule))
    numbers = schedule.route.tolist()
    routes = [route.planned for route in schedule.routes]
    direct = [_is_direct(route) for route in routes]
    flown = {direct[number] for number in set(numbers)}
    columns: dict[str, Sequence[object]] = {
        "flight": schedule.flight_ids or [schedule.flight_id(flight) for flight in flights]
    }
    if flown != {True}:
        columns["route"] = [None if direct[number] else routes[number].id for number in numbers]
    if True in flown:
        columns["origin"] = [routes[number].stops[0] for number in numbers]
        columns["destination"] = [routes[number].stops[-1] for number in numbers]
    columns["departure"] = [schedule.notation.format(ticks) for ticks in schedule.departure.tolist()]
    if schedule.names_aircraft:
        columns["aircraft"] = [schedule.aircraft_id(flight) for flight in flights]
    if any(routes[number].type for number in set(numbers)):
        columns["type"] = [routes[number].type for number in numbers]
    if schedule.own_times is not None:
        for field in OWN_TIMES.names or ():
            values, codes = np.unique(schedule.own_times[field], return_inverse=True)
            texts = [None if ticks == UNSET else format_minutes(ticks) for ticks in values.tolist()]
            if any(texts):
                columns[field] = [texts[code] for code in codes.tolist()]
    if schedule.passengers is not None:
        columns["passengers"] = [str(count) for count in schedule.passengers.tolist()]
    return columns


def _is_direct(route: Route) -> bool:
    """Whether the route stands for a bare link, so that the network may not know its id."""
    return (
        len(route.stops) == 2 and not route.legs and route.id.rstrip("'") == ">".join(route.stops).rstrip("'")
    )
