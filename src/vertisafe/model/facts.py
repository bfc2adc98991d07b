"""What is known of a day besides its flights: shutdowns, the fleet, and reports. Times are ticks."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from vertisafe.model.time import NEVER

Event = Literal["takeoff", "landing", "divert", "hold"]


@dataclass(frozen=True)
class Shutdown:
    """Nothing takes off or lands at a vertiport strictly between `start` and `end`; None is for good.

    The `start` is below 0 if it was shut before the day began.
    """

    vertiport: str
    start: int
    end: int | None = None

    @property
    def until(self) -> int:
        """The `end`, or `NEVER`."""
        return NEVER if self.end is None else self.end


def merged(shutdowns: Iterable[Shutdown]) -> tuple[Shutdown, ...]:
    """By vertiport and start, with those that touch or overlap as one."""
    found: list[Shutdown] = []
    for one in sorted(shutdowns, key=lambda one: (one.vertiport, one.start)):
        if not found or found[-1].vertiport != one.vertiport or found[-1].until < one.start:
            found.append(one)
        elif found[-1].until < one.until:
            found[-1] = replace(found[-1], end=one.end)
    return tuple(found)


@dataclass(frozen=True)
class FleetAircraft:
    """A row of the fleet. One that has no flight is a spare."""

    aircraft: str
    vertiport: str
    """Where it starts the day."""
    type: str | None = None
    night: str | None = None
    """Where it should end the day."""


class Report(NamedTuple):
    """What was told of one leg, counted from 1, of the flight with that id."""

    flight: str
    leg: int
    event: Event
    time: int
    vertiport: str | None = None
    """Where it diverts to, or has landed. A landing without one is where the flight was bound."""
