"""Leaving out the rows that cannot be read, where the user asks for that."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.model.codes import Code
from vertisafe.model.network import fold_id
from vertisafe.model.notices import Notices
from vertisafe.model.phrases import listing
from vertisafe.model.problems import InputError, Problem
from vertisafe.model.rotations import with_gaps
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.spelling import Fix

_Result = TypeVar("_Result")


def skipping_bad_rows(flights: FlightTable, read: Callable[[FlightTable], _Result]) -> _Result:
    """What `read` makes of `flights`, without the rows that it refuses if `skip_bad_rows` is set.

    The rest is read afresh, so that a bad row has no say in the notation or the doubts of the others.
    """
    notices = flights.notices
    if not flights.options.skip_bad_rows or notices.total:  # So far, only a header can be at fault.
        return read(flights)
    faults = list(flights.misshapen.kept)
    while True:
        attempt = Notices(notices.file)
        try:
            result = read(flights.telling(attempt))
            break
        except InputError as error:
            bad = np.isin(flights.table.rows, attempt.bad_rows())
            readable = all(problem.code == Code.BROKEN_ROTATION for problem in error.problems)
            if readable or not bad.any() or bad.all():
                notices.doubts.extend(attempt.doubts)
                raise
            faults += error.problems
            flights = flights.without(bad)
    if not len(flights.table):  # A day without flights would be safe.
        flights.misshapen.raise_if_any()
    _doubt_rows(flights.skipped_rows.tolist(), faults, notices)
    notices.doubts.extend(attempt.doubts)
    notices.notes.extend(attempt.notes)
    notices.accounts.extend(attempt.accounts)
    return result


def doubt_skipped(errors: Notices, notices: Notices) -> None:
    """Tell in `notices` that the rows that have `errors` are left out."""
    _doubt_rows(errors.bad_rows().tolist(), errors.kept, notices)


def _doubt_rows(rows: Sequence[int], faults: Sequence[Problem], notices: Notices) -> None:
    if not rows:
        return
    first = next((fault for fault in faults if fault.row == rows[0]), faults[0])
    why = str(replace(first, file=None))
    if len(rows) == 1:
        message = f"1 row cannot be read and is left out, so no verdict covers it ({why})"
    else:
        message = (
            f"{len(rows):,} rows cannot be read and are left out, so no verdict covers them: rows "
            f"{listing([str(row) for row in rows], counted=True)} ({why}); to see every cause, leave out "
            f"{Fix('skip_bad_rows', True)}"
        )
    notices.doubt(Code.SKIPPED_ROWS, message)


def without_broken_aircraft(schedule: Schedule, flights: FlightTable) -> Schedule:
    """`schedule` without the names of the aircraft whose flights no longer join up for a skipped row.

    Nothing says where such an aircraft is in the gap. Its other flights still fly, each on its own.
    """
    if (
        not len(flights.skipped_rows)
        or "aircraft" not in flights.positions
        or flights.options.ignore_aircraft
    ):
        return schedule
    skipped: dict[str, str] = {}
    if flights.skipped is not None:
        cells = flights.skipped.columns[flights.positions["aircraft"]].str.strip_chars()
        skipped = {fold_id(name): name for name in cells.unique(maintain_order=True) if name}
    # A row that does not fit the header may be any aircraft's.
    broken = {
        number: name
        for number in with_gaps(schedule).tolist()
        if fold_id(name := schedule.aircraft_ids[number]) in skipped or flights.misshapen.total
    }
    unbroken = skipped.keys() - set(map(fold_id, broken.values()))
    if names := [name for key, name in skipped.items() if key in unbroken]:
        message = f"without the skipped rows, {listing(names)} may be on other pads than are counted"
        flights.notices.doubt(Code.SKIPPED_ROWS, message, field="aircraft")
    if not broken:
        return schedule
    flights.notices.doubt(
        Code.SKIPPED_ROWS,
        f"without the skipped rows, the flights of {listing(broken.values())} do not join up, "
        "so each is taken as an aircraft of its own, which keeps no pad until the next; mend those rows",
        field="aircraft",
    )
    unnamed = np.isin(schedule.aircraft, list(broken))
    aircraft = np.where(unnamed, UNNAMED, schedule.aircraft).astype(np.int32)
    return replace(schedule, aircraft=aircraft).take(np.arange(len(schedule)), schedule.flight_ids)
