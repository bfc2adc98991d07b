"""The column that says how many passengers each flight has. It changes no verdict, so it refuses none."""

from dataclasses import replace

import numpy as np

from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.io.tables.table import distinct
from vertisafe.io.times.column import Mask
from vertisafe.io.values import Count
from vertisafe.model.schedule import Schedule

_ON_BOARD = Count(most=10_000)


def with_passengers(schedule: Schedule, flights: FlightTable, cancelled: Mask) -> Schedule:
    """An empty cell is 0, and so is a bad one, with a note. A column without any count gives None."""
    if "passengers" not in flights.fields:
        return schedule
    texts, codes = distinct(flights.cells("passengers", ~cancelled))
    counts = [_count(text) for text in texts]
    bad = np.isin(codes, [code for code, text in enumerate(texts) if text and counts[code] is None])
    if bad.any():
        first = int(bad.argmax())
        others = f", and {bad.sum() - 1:,} more like it," if bad.sum() > 1 else ""
        flights.notices.note(
            f"In column '{flights.header('passengers')}', '{texts[codes[first]][:40]}' in row "
            f"{flights.table.rows[first]}{others} is no number of passengers, and is not counted."
        )
    if all(count is None for count in counts):
        return schedule
    return replace(schedule, passengers=np.array([count or 0 for count in counts], np.int64)[codes])


def _count(text: str) -> int | None:
    text = text.replace(",", ".")  # 3,0 is a whole number too.
    return _ON_BOARD.parse(text) if text and _ON_BOARD.takes(text) else None
