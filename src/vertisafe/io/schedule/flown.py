"""From a flight for each row of a table to those that fly, with their ids and their aircraft."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io.names import listing
from vertisafe.io.schedule.columns import CALENDAR_FIELDS, meant_field
from vertisafe.io.schedule.one_day import day_numbers
from vertisafe.io.schedule.withdrawn import withdrawn_aircraft, withdrawn_note
from vertisafe.io.tables.table import Table, TextColumn, distinct
from vertisafe.io.times.column import Mask
from vertisafe.model.network import fold_id
from vertisafe.model.notices import Notices
from vertisafe.model.problems import Problem
from vertisafe.model.rotations import follow_cancellations
from vertisafe.model.schedule import UNNAMED, Schedule

_PLACEHOLDERS = {"-", "--", "?", "n/a", "#n/a", "nan", "none", "null", "tba", "tbd", "unknown"}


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
    original: "Source | None" = None
    """As it was before any flights were dropped."""
    withdrawn: tuple[int, ...] = ()
    """For each aircraft whose flights were all dropped, the row of its first, as in `Table.rows`."""


def _without_cancelled(
    schedule: Schedule, cancelled: Mask, timeless: Mask, notes: list[str]
) -> tuple[Schedule, Mask]:
    """`schedule` with its parked aircraft, and the flights that still fly."""
    stranded, parked = follow_cancellations(schedule, cancelled, timeless)

    def flights(rows: Mask) -> str:
        return listing(map(schedule.flight_id, np.flatnonzero(rows).tolist()), int(rows.sum()))

    stays = " A named aircraft stays where it is." if (schedule.aircraft[cancelled] != UNNAMED).any() else ""
    notes.append(f"Cancelled, so not flown: {flights(cancelled)}.{stays}")
    if stranded.any():
        notes.append(f"Cancelled too, as the aircraft stays elsewhere: {flights(stranded)}.")
    if parked:
        places = listing([f"{one.aircraft} at {one.vertiport}" for one in parked], len(parked))
        notes.append(f"On a pad for good, with every flight cancelled: {places}.")
    return replace(schedule, parked=parked), ~(cancelled | stranded)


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


def flown(
    source: Source, today: Mask, cancelled: Mask, timeless: Mask, problems: Notices, notes: list[str]
) -> Source:
    """`source` with ids for its flights, and with the rows that do not fly today set aside."""
    table, schedule, rows = source.table, source.read, np.flatnonzero(today)
    if today.all() and not cancelled.any() and "flight" not in source.positions:
        return source
    if not today.all():
        source = replace(source, other_days=table.take(np.flatnonzero(~today)))
        table, schedule = table.take(rows), schedule.take(rows, None)
        cancelled, timeless = cancelled[rows], timeless[rows]

    ids = pl.repeat("", len(table), eager=True)
    if "flight" in source.positions:
        ids = table.columns[source.positions["flight"]].str.strip_chars()
    if _repeats(ids):
        ids = _number_repeats(table, ids, _occasions(table, schedule, cancelled), problems)
        notes.append("Flight numbers that repeat on other days or legs end in #1, #2 and so on, by row.")
    ids = _number_blanks(ids, rows)
    schedule = replace(schedule, flight_ids=TextColumn(ids))

    if cancelled.any() and schedule.routes:
        schedule, flies = _without_cancelled(schedule, cancelled, timeless, notes)
        if withdrawn := _withdrawn(table, source.positions, cancelled):
            notes.append(withdrawn_note(withdrawn))
        flown, lost = np.flatnonzero(flies), np.flatnonzero(~flies)
        source = replace(source, cancelled=(table.take(lost), schedule.take(lost, None)))
        table, schedule = table.take(flown), schedule.take(flown, TextColumn(ids.gather(flown)))
    return replace(source, table=table, read=schedule)


def _occasions(table: Table, schedule: Schedule, cancelled: Mask) -> pl.DataFrame:
    """What tells two rows with one flight number apart."""
    days = day_numbers(np.maximum(schedule.departure, 0), schedule.notation)
    calendar = {
        f"column {position}": table.columns[position]
        for position, header in enumerate(table.headers)
        if meant_field(header) in CALENDAR_FIELDS
    }
    return pl.DataFrame({"day": days, "route": schedule.route, "cancelled": cancelled, **calendar})


def _repeats(ids: pl.Series) -> bool:
    # Hashes rule out duplicates several times faster than the texts do.
    hashes = np.sort(ids.filter(ids != "").hash().to_numpy())
    return bool((hashes[1:] == hashes[:-1]).any())


def _number_repeats(table: Table, ids: pl.Series, occasions: pl.DataFrame, problems: Notices) -> pl.Series:
    """Tell the rows of one flight number apart as VX1#1, VX1#2. Two on the same occasion are a problem."""
    rows = occasions.with_columns(id=ids)
    keys = rows.columns
    twice = rows.select(~pl.struct(keys).is_first_distinct() & (pl.col("id") != "")).to_series()
    if twice.any():
        firsts = rows.with_row_index().select(pl.col("index").first().over(keys)).to_series()

        def add(position: int, row: int) -> None:
            message = f"duplicate flight '{ids[position]}', first given in row {table.rows[firsts[position]]}"
            message += " for the same day and route (--column flight= ignores the ids)"
            problems.add(message, row=row, field="flight", value=ids[position])

        table.report(twice.to_numpy(), problems, add)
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


def read_aircraft(
    table: Table, names: pl.Series, file: str | None, doubts: list[Problem]
) -> tuple[NDArray[np.int32], tuple[str, ...]]:
    spellings, codes = distinct(names)
    numbers = {"": UNNAMED}
    ids: list[str] = []
    number_of_spelling = []
    unpunctuated: dict[str, str] = {}
    causes: dict[int, str] = {}
    for code, spelling in enumerate(spellings):
        key = fold_id(spelling)
        if key not in numbers:
            numbers[key] = len(ids)
            ids.append(spelling)
            # A mark between two digits tells 1-11 from 11-1.
            bare = re.sub(r"(?<![0-9])[\W_]+|[\W_]+(?![0-9])", "", key)
            if key in _PLACEHOLDERS or re.fullmatch(r"#(uncalculated|[a-z/0]+[!?])", key):
                causes[code] = (
                    f"'{spelling}' is read as the name of one aircraft; leave the cell empty to name none"
                )
            elif (other := unpunctuated.setdefault(bare, spelling)) != spelling:
                causes[code] = (
                    f"'{other}' and '{spelling}' look like one aircraft, but are read as two; "
                    "spell them alike, or drop the names with --ignore-aircraft"
                )
        number_of_spelling.append(numbers[key])
    for code, cause in list(causes.items())[:20]:
        doubts.append(Problem(cause, file, int(table.rows[np.argmax(codes == code)]), "aircraft"))
    return np.array(number_of_spelling, np.int32)[codes], tuple(ids)
