"""The column in which a replan says what it changed."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from vertisafe.io.plausibility.flights import continued_flights
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.record import Revised
from vertisafe.model.schedule import Schedule

if TYPE_CHECKING:
    from vertisafe.io.tables.table import Table

REMARKS = "replan_remarks"
NO_AIRCRAFT = "no aircraft"


def seem_forgotten(day: Schedule) -> set[str]:
    """The flights of a new day that have no aircraft, and only by its changes look like a forgotten tail."""
    if not isinstance(day.source, Revised):
        return set()
    doubts = day.source.given.reading.doubts
    if any((one.code, one.field) == (Code.IMPLAUSIBLE, "aircraft") for one in doubts):
        return set()  # The planner's own blanks were in doubt, and stay so.
    record = day.record
    kept = {flight: row for flight, row in record.planned.rows.items() if flight not in record.cancelled}
    flying = record.planned.take(np.array(list(kept.values()), np.int64), list(kept))
    return set(
        map(flying.flight_id, np.flatnonzero(continued_flights(day.source.network, flying) >= 0).tolist())
    )


def say_no_aircraft(table: "Table") -> NDArray[np.bool_]:
    """Which rows have that remark."""
    for header, cells in zip(table.headers, table.columns, strict=True):
        if word_key(header) == word_key(REMARKS):
            return cells.str.contains(NO_AIRCRAFT, literal=True).to_numpy()
    return np.zeros(len(table.rows), np.bool_)
