"""From a flight for each row of a table to those that fly, with their ids and their aircraft."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io import vocabulary as terms
from vertisafe.io.schedule.cancelled import record_with_cancelled
from vertisafe.io.schedule.flight_routes import UNKNOWN
from vertisafe.io.schedule.flight_table import FlightTable, joined
from vertisafe.io.schedule.one_day import day_numbers
from vertisafe.io.schedule.rows import FlightRows
from vertisafe.io.schedule.unflown_rows import withdrawn_aircraft, withdrawn_note
from vertisafe.io.tables.table import Table, TextColumn
from vertisafe.io.times.column import Mask
from vertisafe.model.codes import Code
from vertisafe.model.durations import longest_own
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.phrases import listing
from vertisafe.model.rotations import follow_cancellations
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import Notation


@dataclass(frozen=True, eq=False)
class Source:
    """The user's table, kept in `Schedule.source` so that a schedule can be written back in its own shape."""

    table: Table
    """A row for each flight."""
    file: str | None
    positions: Mapping[str, int]
    """The column of each field."""
    read: Schedule
    """What the table said, by which a writer tells what has changed since."""
    whole: bool = True
    """Whether the table still has all its rows, in their order."""
    cancelled: tuple[Table, Schedule] | None = None
    """The rows that do not fly, and what they said."""
    other_days: Table | None = None
    """The rows that are no part of the day: those of other days, totals, and skipped ones."""
    misshapen: tuple[int, ...] = ()
    """The skipped rows that do not fit the header, so that no table holds them."""
    stranded: tuple[int, ...] = ()
    """The rows among `cancelled` that do not say so, as only their aircraft is elsewhere."""
    clock: Notation | None = None
    """The table's notation, if it has clock times without dates."""
    original: "Source | None" = None
    """As it was before any flights were dropped."""
    withdrawn: tuple[int, ...] = ()
    """For each aircraft whose flights were all dropped, the row of its first, as in `Table.rows`."""
    withdrawn_names: tuple[str, ...] = ()
    """The aircraft that the table says were withdrawn earlier."""
    every: tuple[Table, Schedule] | None = None
    """All rows of the day and what they said, if some do not fly."""

    @property
    def aircraft_columns(self) -> list[int]:
        """That of the planned aircraft, and then that of the actual one, if there is any."""
        return [self.positions[field] for field in ("aircraft", "actual_aircraft") if field in self.positions]

    def is_as_read(self, schedule: Schedule) -> bool:
        """Whether the table is whole, and no flight of `schedule` has been moved, shortened or dropped."""
        same = (
            np.array_equal(getattr(schedule, name), getattr(self.read, name))
            for name in ("route", "departure")
        )
        return self.whole and schedule.routes == self.read.routes and all(same)

    def following(self, today: Schedule) -> "Source":
        """With a row for each flight of `today`, which reports have made of `read`."""
        table, every = self.every or (self.table, self.read)
        flies = np.array([flight in today.rows for flight in every.rows], np.bool_)
        lost = np.flatnonzero(~flies)
        stranded = table.rows[[every.rows[flight] for flight in today.stranded]]
        return replace(
            self,
            table=table.take(np.flatnonzero(flies)),
            read=today,
            cancelled=(table.take(lost), every.take(lost, None)) if len(lost) else None,
            stranded=tuple(stranded.tolist()),
            every=(table, every),
        )


def _without_cancelled(
    schedule: Schedule, table: Table, cancelled: Mask, timeless: Mask, notices: Notices
) -> tuple[Schedule, Mask]:
    """`schedule` with its parked aircraft, and the flights that still fly."""
    stranded, parked = follow_cancellations(schedule, cancelled, timeless)
    named = cancelled & (schedule.aircraft != UNNAMED)

    def flights(rows: Mask) -> str:
        return listing([schedule.flight_id(row) for row in np.flatnonzero(rows).tolist()])

    stays = " A named aircraft stays where it is." if named.any() else ""
    notices.note(f"Cancelled, so not flown: {flights(cancelled)}.{stays}")
    lost = tuple(map(schedule.flight_id, np.flatnonzero(stranded).tolist()))
    if lost:
        notices.note(stranded_note(lost))
    if parked:
        places = listing([f"{one.aircraft} at {one.vertiport}" for one in parked])
        notices.note(f"On a pad for good, with every flight cancelled: {places}.")
    notices.doubt(
        Code.UNKNOWN_ID,
        "the route of this cancelled flight is not known, so it does not tell on which pad its aircraft "
        "stands; correct it, or empty the aircraft's cell",
        rows=table.rows[named & (schedule.route == UNKNOWN)],
    )
    return replace(schedule, parked=parked, stranded=lost), ~(cancelled | stranded)


def stranded_note(flights: Sequence[str]) -> str:
    return f"Cancelled too, as the aircraft stays elsewhere: {listing(list(flights))}."


def _withdrawn(table: Table, positions: Mapping[str, int], cancelled: Mask) -> list[str]:
    if "aircraft" not in positions:
        return []
    names = table.columns[positions["aircraft"]].str.strip_chars()
    nameless = pl.Series(cancelled) & (names == "")
    marks = [table.columns[positions[field]] for field in ("status", "cancelled") if field in positions]
    statuses = (
        text.strip() for cells in marks for text in cells.filter(nameless).unique(maintain_order=True)
    )
    return withdrawn_aircraft(statuses, names.unique())


def flown(flights: FlightTable, network: Network, rows: FlightRows) -> Source:
    """The table with ids for its flights, and with the rows that do not fly today set aside."""
    table, notices, positions = flights.table, flights.notices, flights.positions
    schedule, cancelled, timeless = rows.schedule, rows.cancelled, rows.timeless
    today = np.flatnonzero(rows.today)
    others = [part for part in (flights.total, flights.skipped) if part is not None]
    if not rows.today.all():
        others.append(table.take(np.flatnonzero(~rows.today)))
        table, schedule = table.take(today), schedule.take(today, None)
        cancelled, timeless = cancelled[today], timeless[today]
    written = rows.as_written.notation
    source = Source(
        table, notices.file, positions, schedule, other_days=joined(others) if others else None,
        misshapen=tuple(flights.misshapen.bad_rows().tolist()),
        clock=written if written.kind == "clock" else None,
    )  # fmt: skip
    if rows.flying.all() and "flight" not in positions and not len(flights.skipped_rows):
        return source

    ids = pl.repeat("", len(table), eager=True)
    if "flight" in positions:
        ids = flights.fields["flight"] if rows.today.all() else flights.fields["flight"].gather(today)
    if _repeats(ids):
        ids = _number_repeats(table, ids, _occasions(table, schedule, cancelled), notices)
        notices.note("Flight numbers that repeat on other days or legs end in #1, #2 and so on, by row.")
    # Skipped rows count, so that mending one does not renumber the rest.
    ids = _number_blanks(ids, today + flights.skipped_rows.searchsorted(table.rows))
    schedule = replace(schedule, flight_ids=TextColumn(ids))

    if cancelled.any():
        schedule, flies = _without_cancelled(schedule, table, cancelled, timeless, notices)
        if withdrawn := _withdrawn(table, positions, cancelled):
            notices.note(withdrawn_note(withdrawn))
            source = replace(source, withdrawn_names=tuple(withdrawn))
        flown, lost = np.flatnonzero(flies), np.flatnonzero(~flies)
        stranded = tuple(table.rows[~flies & ~cancelled].tolist())
        unflown = table.take(lost), schedule.take(lost, None)
        source = replace(source, cancelled=unflown, stranded=stranded, every=(table, schedule))
        todays = replace(flights, match=replace(flights.match, table=table))
        record = record_with_cancelled(schedule, todays, network, cancelled, flies, timeless)
        table, schedule = table.take(flown), schedule.take(flown, TextColumn(ids.gather(flown)))
        schedule = replace(schedule, longest_planned=longest_own(record.planned))
        schedule = replace(schedule, derived_from=(record, schedule))
    return replace(source, table=table, read=schedule)


def _occasions(table: Table, schedule: Schedule, cancelled: Mask) -> pl.DataFrame:
    """What tells two rows with one flight number apart."""
    days = day_numbers(np.maximum(schedule.departure, 0), schedule.notation)
    calendar = {
        f"column {position}": table.columns[position]
        for position, header in enumerate(table.headers)
        if any(term.rank(header) is not None for term in (terms.DAYS, terms.VALID_FROM, terms.VALID_UNTIL))
    }
    return pl.DataFrame({"day": days, "route": schedule.route, "cancelled": cancelled, **calendar})


def _repeats(ids: pl.Series) -> bool:
    # Hashes rule out duplicates several times faster than the texts do.
    hashes = np.sort(ids.filter(ids != "").hash().to_numpy())
    return bool((hashes[1:] == hashes[:-1]).any())


def _number_repeats(table: Table, ids: pl.Series, occasions: pl.DataFrame, notices: Notices) -> pl.Series:
    """Tell the rows of one flight number apart as VX1#1, VX1#2. Two on the same occasion are a problem."""
    rows = occasions.with_columns(id=ids)
    keys = rows.columns
    twice = rows.select(~pl.struct(keys).is_first_distinct() & (pl.col("id") != "")).to_series()
    twice &= ~occasions["cancelled"]
    if twice.any():
        firsts = rows.with_row_index().select(pl.col("index").first().over(keys)).to_series()

        def add(position: int, row: int) -> None:
            message = f"duplicate flight '{ids[position]}', first given in row {table.rows[firsts[position]]}"
            message += f" for the same day and route ({Fix.column('flight', '')} ignores the ids)"
            notices.error(Code.DUPLICATE, message, row=row, field="flight", value=ids[position])

        table.report(twice.to_numpy(), notices, add)
    turn = rows.select(pl.col("id").cum_count().over("id").cast(pl.String)).to_series()
    return _replaced(ids, ids.is_duplicated() & (ids != ""), ids + "#" + turn)


def _number_blanks(ids: pl.Series, positions: NDArray[np.intp]) -> pl.Series:
    """Call each flight without an id F1, F2 and so on, by its position in the whole table."""
    blank = ids == ""
    return _replaced(ids, blank, "F" + pl.Series(positions + 1).cast(pl.String)) if blank.any() else ids


def _replaced(ids: pl.Series, rows: pl.Series, made: pl.Series) -> pl.Series:
    """`ids` with the `made` ones in `rows`, primed where the user has taken one."""
    given = ids.filter(~rows).implode()
    while (taken := rows & made.is_in(given)).any():
        made = (made + "'").zip_with(taken, made)
    return made.zip_with(rows, ids)
