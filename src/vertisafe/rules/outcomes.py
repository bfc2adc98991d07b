"""What a closure can do to a departed flight of one route: the rerouting rules.

Times here are ticks after the flight's departure.
"""

from collections.abc import Container, Sequence
from typing import NamedTuple

from vertisafe.model.network import StopTimes


class Outcome(NamedTuple):
    """For closure times in `[since, until)`, the flight may divert short of `stop`, or hold there."""

    diverts: bool
    stop: int
    since: int
    until: int


def last_closed(stops: Sequence[int], closed: Container[int]) -> int:
    """The last closed stop after the origin, or 0. From its earliest arrival there, a flight may go on."""
    return max((stop for stop, port in enumerate(stops) if port in closed), default=0)


def outcomes(stops: Sequence[int], times: Sequence[StopTimes], closed: Container[int]) -> list[Outcome]:
    """Every outcome but going on, in the order of the route."""
    found = []
    last = last_closed(stops, closed)
    for stop in range(1, last + 1):
        airborne, here = times[stop - 1].leave_min, times[stop]
        is_closed = stops[stop] in closed
        if is_closed and airborne < here.arrive_max:
            found.append(Outcome(True, stop, airborne, here.arrive_max))
        if stop < last:
            found.append(Outcome(False, stop, here.arrive_min if is_closed else airborne, here.leave_max))
    return found
