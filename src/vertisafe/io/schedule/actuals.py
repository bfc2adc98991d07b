"""What a schedule's own columns report: actual times, and the vertiport where a flight really ended."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from vertisafe.io import vocabulary as terms
from vertisafe.io.names import Names
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.flight_table import FlightTable, filled
from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.side_table import settle_times
from vertisafe.io.tables.match import Match, Row
from vertisafe.io.tables.schema import Column, Schema
from vertisafe.io.values import Content, Known
from vertisafe.model.codes import Code
from vertisafe.model.facts import Report
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.phrases import listing
from vertisafe.model.problems import InputError
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix

TIMES = ("takeoff", "landing")
PLACE = terms.ACTUAL_PLACE.name
_ACTUALS = Schema(
    "schedule", Column(terms.TAKEOFF), Column(terms.LANDING), Column(terms.ACTUAL_PLACE), Column(terms.DATE)
)


def read_actuals(
    schedule: Schedule, network: Network, now: int, options: ReadOptions, notices: Notices
) -> Iterator[tuple[Report, Row]]:
    """Each report in the table that `schedule` was read from, with its row."""
    source = schedule.source
    if not isinstance(source, Source) or not (
        fields := [f for f in (*TIMES, PLACE) if f in source.positions]
    ):
        return
    # A flight that seems stranded may yet fly, once it is known where its aircraft has landed.
    table, every = source.every or (source.table, source.read)
    positions = {field: at for field, at in source.positions.items() if field in _ACTUALS.columns}
    known = Known({Content.VERTIPORTS: Names.of_vertiports(network)}, schedule.notation, schedule.departure)
    match = Match(
        _ACTUALS, table, notices.within(source.file), known, positions, set(), set(), options.decimal
    )
    settle_times(match, schedule)
    places = match.values(PLACE, filled(match.texts(PLACE))) if PLACE in match else None
    told = np.logical_or.reduce([(match.texts(field) != "").to_numpy() for field in fields])
    record = schedule.record
    for row in match.rows(TIMES, told):
        flight, place = (
            every.flight_id(row.position),
            None if places is None else places.distinct[places.codes[row.position]],
        )
        timed = [field for field in TIMES if row.text(field)]
        if flight in record.cancelled or flight not in record.planned.rows:
            for field in timed:
                row.error(Code.CONTRADICTION, field, "the flight is cancelled, but has an actual time")
            continue
        at = record.planned.rows[flight]
        stops, departure = (
            record.planned.routes[record.planned.route[at]].stops,
            int(record.planned.departure[at]),
        )
        elsewhere = None if place == stops[-1] else place
        if len(stops) > 2:
            message = f"the flight has several legs, so give its reports with {Fix('events')}"
            for field in timed:
                row.error(Code.NOT_SUPPORTED, field, message)
            if elsewhere:
                _doubt(row, f"it is taken to fly as listed, not to {elsewhere}: {message}")
        elif row.ok:
            yield from ((report, row) for report in _reports(row, flight, departure, elsewhere, now))


def _reports(row: Row, flight: str, departure: int, elsewhere: str | None, now: int) -> Iterator[Report]:
    if row["takeoff"] is not None:
        yield Report(flight, 1, "takeoff", row["takeoff"])
    if row["landing"] is not None:
        yield Report(flight, 1, "landing", row["landing"], elsewhere)
    elif elsewhere and row["takeoff"] is None and departure > now:
        remedy = f"if it is bound for {elsewhere}, make that its destination"
        _doubt(row, f"{flight} has not left, so is taken to fly as listed; {remedy}")
    elif elsewhere:
        left = departure if row["takeoff"] is None else row["takeoff"]
        yield Report(flight, 1, "divert", left, elsewhere)


def _doubt(row: Row, message: str) -> None:
    row.match.notices.doubt(Code.UNREAD_COLUMN, message, row=row.number, field=PLACE, value=row.text(PLACE))


def doubt_replaced_aircraft(flights: FlightTable, schedule: Schedule) -> None:
    """An aircraft whose every flight another has taken over may still stand on a pad."""
    if "actual_aircraft" not in flights.fields or flights.options.ignore_aircraft:
        return
    source, counted = schedule.source, Names(schedule.aircraft_ids)
    if not isinstance(source, Source) or "aircraft" not in source.positions:
        return
    planned = source.table.texts(source.positions)["aircraft"].unique(maintain_order=True)
    if gone := [name for name in planned.filter(filled(planned)) if counted.find(name) is None]:
        message = (
            f"column '{flights.header('actual_aircraft')}' leaves {listing(gone)} without a flight, and so "
            f"without a pad; if it still stands on one, say where with {Fix('fleet')}"
        )
        flights.notices.doubt(Code.ASSUMED, message, field="actual_aircraft")


def with_usable_tails(flights: FlightTable, read: Callable[[FlightTable], object]) -> FlightTable:
    """Leave a column of actual aircraft unread, and so in doubt, if it alone breaks a rotation.

    One that the user has mapped is always read.
    """
    match = flights.match
    field = "actual_aircraft" if "actual_aircraft" in match else "aircraft"
    if (
        field not in match
        or field in match.settled
        or terms.ACTUAL_AIRCRAFT.rank(match.header(field)) is None
    ):
        return flights

    def breaks(trial: FlightTable) -> bool:
        options = replace(trial.options, live=False, skip_bad_rows=False)
        try:
            read(replace(trial.telling(Notices()), options=options))
        except InputError as error:
            return any(problem.code == Code.BROKEN_ROTATION for problem in error.problems)
        return False

    positions = {name: at for name, at in match.positions.items() if name != field}
    without = replace(flights, match=replace(match, positions=positions))
    return without if breaks(flights) and not breaks(without) else flights
