"""Whether each named aircraft can fly its flights one after another."""

from collections.abc import Callable

import numpy as np

from vertisafe.model.network import Network
from vertisafe.model.problems import Problems
from vertisafe.model.schedule import UNNAMED, Schedule


def check_rotations(
    network: Network,
    schedule: Schedule,
    problems: Problems,
    row_of: Callable[[int], int | None] = lambda flight: None,
) -> None:
    """Add a problem for each flight that starts elsewhere than, or before, its aircraft's last one ends."""
    named = np.flatnonzero(schedule.aircraft != UNNAMED)
    if not len(named):
        return
    order = named[np.lexsort((schedule.departure[named], schedule.aircraft[named]))]
    origin, end, duration = np.zeros((3, len(schedule.routes)), np.int64)
    for number in np.flatnonzero(np.bincount(schedule.route)):
        route = schedule.routes[number]
        origin[number], end[number] = network.index[route.stops[0]], network.index[route.stops[-1]]
        duration[number] = network.stop_times(route)[-1].leave_max

    before, after = order[:-1], order[1:]
    ready = schedule.departure[before] + duration[schedule.route[before]]
    elsewhere = end[schedule.route[before]] != origin[schedule.route[after]]
    same_aircraft = schedule.aircraft[before] == schedule.aircraft[after]
    broken = np.flatnonzero(same_aircraft & (elsewhere | (schedule.departure[after] < ready)))
    for done, pair in enumerate(broken):
        if problems.full:
            problems.total += len(broken) - done
            break
        first, second = int(before[pair]), int(after[pair])
        name, show = schedule.aircraft_id(second), schedule.notation.format
        if elsewhere[pair]:
            ends = schedule.routes[schedule.route[first]].stops[-1]
            starts = schedule.routes[schedule.route[second]].stops[0]
            reason = f"the first ends at {ends} and the second starts at {starts}"
        else:
            reason = (
                f"the second leaves at {show(schedule.departure[second])}, "
                f"but the aircraft may not be ready until {show(ready[pair])}"
            )
        flights = f"{schedule.flight_id(first)} and then {schedule.flight_id(second)}"
        problems.add(
            f"aircraft {name} cannot fly {flights}: {reason}",
            row=row_of(second),
            field="aircraft",
            value=name,
        )
