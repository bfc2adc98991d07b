"""Whether each named aircraft can fly its flights one after another."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.codes import Code
from vertisafe.model.durations import durations
from vertisafe.model.network import Network
from vertisafe.model.notices import KEPT, Notices
from vertisafe.model.schedule import UNNAMED, Parked, Schedule


def follow_cancellations(
    schedule: Schedule, cancelled: NDArray[np.bool_], timeless: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], tuple[Parked, ...]]:
    """The flights that are lost with the `cancelled` ones, and the aircraft that are left with none.

    After a flight that is cancelled or ends early, an aircraft stays where it is, and takes up its day again
    at its next flight from there. A cancelled flight that is `timeless` has no known place in the day, so it
    counts as the last. One without a route, which has a negative number, tells nothing of where its aircraft
    stands.
    """
    stranded = np.zeros(len(schedule), np.bool_)
    parked = []
    upset = cancelled | schedule.ends_early
    for aircraft in np.unique(schedule.aircraft[upset & (schedule.aircraft != UNNAMED)]).tolist():
        rotation = schedule.rotations.of(aircraft)
        rotation = rotation[np.argsort(timeless[rotation], kind="stable")]
        routed = rotation[schedule.route[rotation] >= 0]
        if not len(routed):
            continue
        first = int(routed[0])
        first_route = schedule.routes[schedule.route[first]]
        here, waiting, flew = first_route.stops[0], False, False
        for row, number, is_cancelled in zip(
            rotation.tolist(), schedule.route[rotation].tolist(), cancelled[rotation].tolist(), strict=True
        ):
            if is_cancelled:
                waiting = True
            elif number < 0:
                waiting, flew = False, True
            elif waiting and schedule.routes[number].stops[0] != here:
                stranded[row] = True
            else:
                route = schedule.routes[number]
                here, waiting, flew = route.stops[-1], route.ending is not None, True
        if not flew:
            name = schedule.aircraft_ids[schedule.aircraft[first]]
            parked.append(
                Parked(name, schedule.flight_id(first), first_route, int(schedule.departure[first]))
            )
    return stranded, tuple(parked)


def with_gaps(schedule: Schedule) -> NDArray[np.int32]:
    """The aircraft that have a flight that starts elsewhere than their last one ends."""
    before, after = schedule.rotations.before, schedule.rotations.after
    return np.unique(schedule.aircraft[after[_starts_elsewhere(schedule, before, after)]])


def _starts_elsewhere(
    schedule: Schedule, before: NDArray[np.intp], after: NDArray[np.intp]
) -> NDArray[np.bool_]:
    numbers: dict[str, int] = {}
    origin, end = np.zeros((2, len(schedule.routes)), np.int64)
    for route in np.flatnonzero(np.bincount(schedule.route)):
        stops = schedule.routes[route].stops
        origin[route] = numbers.setdefault(stops[0], len(numbers))
        end[route] = numbers.setdefault(stops[-1], len(numbers))
    elsewhere: NDArray[np.bool_] = end[schedule.route[before]] != origin[schedule.route[after]]
    return elsewhere


def check_rotations(
    network: Network,
    schedule: Schedule,
    notices: Notices,
    row_of: Callable[[int], int | None] = lambda flight: None,
    remedy: str | None = None,
    *,
    late_rotations: bool = False,
) -> None:
    """Add a problem for each flight that starts elsewhere than its aircraft's last one ends.

    Unless the day is live or `late_rotations` are allowed, also for each that is to leave before the aircraft
    can be ready even at best. One that merely may have to wait for it is no problem.
    """
    before, after = schedule.rotations.before, schedule.rotations.after
    if not len(before):
        return
    ready = schedule.departure[before] + durations(network, schedule).soonest_ready[before]
    elsewhere = _starts_elsewhere(schedule, before, after)
    too_soon = (schedule.departure[after] < ready) & (not late_rotations and schedule.live is None)
    broken = np.flatnonzero(elsewhere | too_soon)

    def report(pair: int) -> None:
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
            if remedy and pair == broken[0]:
                reason += "; repair finds the least delay that mends this"
        if remedy and pair == broken[0]:
            reason += f" ({remedy})"
        flights = f"{schedule.flight_id(first)} and then {schedule.flight_id(second)}"
        message = f"aircraft {name} cannot fly {flights}: {reason}"
        cause = "starts elsewhere" if elsewhere[pair] else "leaves too soon"
        notices.error(
            Code.BROKEN_ROTATION, message, row=row_of(second), field="aircraft", value=name, cause=cause
        )

    for pair in broken[:KEPT]:
        report(pair)
    rest = broken[KEPT:]
    for alike in (rest[elsewhere[rest]], rest[~elsewhere[rest]]):
        if len(alike):
            report(alike[0])
            notices.count_unlisted(len(alike) - 1)
