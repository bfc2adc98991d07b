"""What one day leaves to the next."""

from dataclasses import replace
from datetime import UTC, timedelta

import numpy as np

from vertisafe.model.facts import FleetAircraft, Shutdown
from vertisafe.model.record import DayRecord
from vertisafe.model.schedule import Outage, Schedule
from vertisafe.model.time import DAY, NEVER, Notation


def next_day(schedule: Schedule) -> DayRecord:
    """A day without flights, with each aircraft where `schedule` leaves it if its remaining flights fly.

    Outages and shutdowns that last beyond midnight are kept, with times counted from then.
    """
    midnight = _next_midnight(schedule.notation)

    def moved(ticks: int) -> int:
        return NEVER if ticks == NEVER else max(ticks - midnight, 0)

    outages = [
        Outage(one.vertiport, moved(one.start), moved(one.end), one.pads)
        for one in schedule.outages
        if one.end > midnight
    ]
    shutdowns = [
        # One that has begun keeps a start before 0, as a take-off at its very start would not be barred.
        Shutdown(one.vertiport, one.start - midnight, None if one.end is None else moved(one.end))
        for one in schedule.shutdowns
        if one.until > midnight
    ]
    none = np.empty(0, np.int32)
    return DayRecord(
        Schedule(
            routes=(),
            route=none,
            departure=np.empty(0, np.int64),
            aircraft=none,
            notation=Notation("minutes" if schedule.notation.kind == "minutes" else "clock"),
            outages=tuple(outages),
            shutdowns=tuple(shutdowns),
            fleet=_fleet_at_night(schedule),
        )
    )


def _next_midnight(notation: Notation) -> int:
    """Not every day has 24 hours."""
    origin = notation.origin
    if origin is None or origin.tzinfo is None:
        return DAY
    elapsed = (origin + timedelta(days=1)).astimezone(UTC) - origin.astimezone(UTC)
    return elapsed // timedelta(microseconds=1)


def _fleet_at_night(schedule: Schedule) -> tuple[FleetAircraft, ...]:
    found = {
        one.aircraft: FleetAircraft(one.aircraft, one.vertiport, one.route.type) for one in schedule.parked
    }
    for rotation in schedule.rotations:
        name = schedule.aircraft_ids[schedule.aircraft[rotation[-1]]]
        route = schedule.routes[schedule.route[rotation[-1]]]
        found[name] = FleetAircraft(name, route.stops[-1], route.type)
    for one in schedule.fleet:
        found[one.aircraft] = replace(one, vertiport=found.get(one.aircraft, one).vertiport)
    return tuple(found[name] for name in sorted(found))
