"""Whether each named aircraft can fly its flights one after another."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.durations import durations
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import UNNAMED, Parked, Schedule


def follow_cancellations(
    schedule: Schedule, cancelled: NDArray[np.bool_], timeless: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], tuple[Parked, ...]]:
    """The flights that are lost with the `cancelled` ones, and the aircraft that are left with none.

    An aircraft stays where it is, and takes up its day again at its next flight from there. A cancelled
    flight that is `timeless` has no known place in the day, so it counts as the last.
    """
    stranded = np.zeros(len(schedule), np.bool_)
    rows = np.flatnonzero(
        np.isin(schedule.aircraft, schedule.aircraft[cancelled]) & (schedule.aircraft != UNNAMED)
    )
    rows = rows[np.lexsort((schedule.departure[rows], timeless[rows], schedule.aircraft[rows]))]
    parked = []
    for rotation in np.split(rows, np.flatnonzero(np.diff(schedule.aircraft[rows])) + 1) if len(rows) else ():
        routes = [schedule.routes[number] for number in schedule.route[rotation].tolist()]
        here, waiting, flew = routes[0].stops[0], False, False
        for row, route, is_cancelled in zip(
            rotation.tolist(), routes, cancelled[rotation].tolist(), strict=True
        ):
            if is_cancelled:
                waiting = True
            elif waiting and route.stops[0] != here:
                stranded[row] = True
            else:
                here, waiting, flew = route.stops[-1], False, True
        if not flew:
            first = int(rotation[0])
            name = schedule.aircraft_ids[schedule.aircraft[first]]
            parked.append(Parked(name, schedule.flight_id(first), routes[0], int(schedule.departure[first])))
    return stranded, tuple(parked)


def check_rotations(
    network: Network,
    schedule: Schedule,
    problems: Notices,
    row_of: Callable[[int], int | None] = lambda flight: None,
    remedy: str | None = None,
    *,
    late_rotations: bool = False,
) -> None:
    """Add a problem for each flight that starts elsewhere than its aircraft's last one ends.

    Unless the day is live or `late_rotations` are allowed, also for each that is to leave before the aircraft
    can be ready even at best. One that merely may have to wait for it is no problem.
    """
    named = np.flatnonzero(schedule.aircraft != UNNAMED)
    if not len(named):
        return
    order = named[np.lexsort((schedule.departure[named], schedule.aircraft[named]))]
    origin, end = np.zeros((2, len(schedule.routes)), np.int64)
    for number in np.flatnonzero(np.bincount(schedule.route)):
        route = schedule.routes[number]
        origin[number], end[number] = network.index[route.stops[0]], network.index[route.stops[-1]]

    before, after = order[:-1], order[1:]
    ready = schedule.departure[before] + durations(network, schedule).soonest_ready[before]
    elsewhere = end[schedule.route[before]] != origin[schedule.route[after]]
    same_aircraft = schedule.aircraft[before] == schedule.aircraft[after]
    too_soon = (schedule.departure[after] < ready) & (not late_rotations and schedule.live is None)
    broken = np.flatnonzero(same_aircraft & (elsewhere | too_soon))
    for done, pair in enumerate(broken):
        if problems.full:
            problems.count_unlisted(len(broken) - done)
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
                f"but the aircraft cannot be ready until {show(ready[pair])}"
            )
            if remedy and done == 0:
                reason += "; repair finds the least delay that mends this"
        if remedy and done == 0:
            reason += f" ({remedy})"
        flights = f"{schedule.flight_id(first)} and then {schedule.flight_id(second)}"
        problems.add(
            f"aircraft {name} cannot fly {flights}: {reason}",
            row=row_of(second),
            field="aircraft",
            value=name,
        )
