"""Imported flights as a schedule."""

from collections.abc import Sequence

import numpy as np

from vertisafe.model.network import Route
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.time import Notation

NO_AIRCRAFT = "Aircraft are not named, so those parked between flights take no pad."


def make_schedule(
    routes: Sequence[Route],
    route: Sequence[int],
    departure: Sequence[int],
    aircraft: Sequence[str],
    flight_ids: Sequence[str] | None = None,
) -> Schedule:
    """`aircraft` has "" for a flight that names none."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(filter(None, aircraft)))}
    return Schedule(
        tuple(routes),
        np.array(route, np.int32),
        np.array(departure, np.int64),
        np.array([numbers.get(name, UNNAMED) for name in aircraft], np.int32),
        tuple(numbers),
        flight_ids,
        Notation("clock"),
    )
