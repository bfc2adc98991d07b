"""How a fleet goes with the flights of a day."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import Parked, Schedule


def check_fleet(
    planned: Schedule, notices: Notices, row_of: Callable[[str], int | None] = lambda aircraft: None
) -> None:
    """Add a problem for each aircraft that starts elsewhere than the fleet says, or is of another type."""
    if not planned.fleet:
        return
    order, previous = planned.rotations.order, planned.rotations.previous
    firsts = order[previous[order] < 0].tolist()
    starts = {one.aircraft: (one.flight, one.route) for one in planned.parked}
    for row, aircraft, route in zip(
        firsts, planned.aircraft[firsts].tolist(), planned.route[firsts].tolist(), strict=True
    ):
        starts[planned.aircraft_ids[aircraft]] = planned.flight_id(row), planned.routes[route]
    for one in planned.fleet:
        if one.aircraft not in starts:
            continue
        (flight, first), name = starts[one.aircraft], one.aircraft
        if first.stops[0] != one.vertiport:
            message = (
                f"aircraft {name} starts the day at {one.vertiport}, "
                f"but its first flight, {flight}, leaves from {first.stops[0]}"
            )
            notices.error(
                Code.CONTRADICTION, message, row=row_of(name), field="vertiport", value=one.vertiport
            )
        if one.type and first.type and one.type != first.type:
            message = f"aircraft {name} is of type {one.type}, but flies {flight} as type {first.type}"
            notices.error(Code.CONTRADICTION, message, row=row_of(name), field="type", value=one.type)


def with_spares(day: Schedule) -> Schedule:
    """`day` with each aircraft of its fleet that is nowhere else among its parked ones."""
    if not day.fleet:
        return day
    flying = np.unique(day.aircraft[day.aircraft >= 0]).tolist()
    placed = {day.aircraft_ids[number] for number in flying} | {one.aircraft for one in day.parked}
    spares, known = (
        [Parked.as_spare(one) for one in day.fleet if one.aircraft not in placed],
        set(day.aircraft_ids),
    )
    names = (*day.aircraft_ids, *(one.aircraft for one in spares if one.aircraft not in known))
    return replace(day, aircraft_ids=names, parked=(*day.parked, *spares))
