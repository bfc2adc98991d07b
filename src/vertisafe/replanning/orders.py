"""An answer as plain data: what each flight and aircraft is to do."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from vertisafe.model.time import MINUTE, to_minutes

FERRY_ID = "FERRY"
"""Ferries are called this, with a number."""


@dataclass(frozen=True)
class Movement:
    """A flight that had not left, or a ferry."""

    flight: str
    aircraft: str | None
    """The one that flies it. A cancelled flight has the one that was planned."""
    stops: tuple[str, ...]
    ticks: tuple[int, int] | None
    """The span in which it leaves, with both ends included. None if it is cancelled."""
    planned_tick: int | None = None
    """Its departure as planned. A ferry has none."""
    planned_aircraft: str | None = None

    @property
    def status(self) -> Literal["flies", "cancelled"]:
        return "cancelled" if self.ticks is None else "flies"

    @property
    def origin(self) -> str:
        return self.stops[0]

    @property
    def destination(self) -> str:
        return self.stops[-1]

    @property
    def departure(self) -> float | None:
        """In minutes."""
        return None if self.ticks is None else to_minutes(self.ticks[0])

    @property
    def delay_ticks(self) -> int:
        return 0 if self.ticks is None or self.planned_tick is None else self.ticks[0] - self.planned_tick

    @property
    def delay(self) -> float | None:
        """In minutes."""
        return None if self.ticks is None else to_minutes(self.delay_ticks)

    @property
    def swapped(self) -> bool:
        return self.planned_tick is not None and self.aircraft != self.planned_aircraft

    @property
    def changed(self) -> bool:
        return self.ticks is None or self.ticks[0] != self.planned_tick or self.swapped

    def to_dict(self) -> dict[str, Any]:
        keys = ["flight", "aircraft", "origin", "destination", "departure"]
        if self.planned_tick is not None:
            keys += ["status", "delay", "planned_aircraft"]
        return {key: getattr(self, key) for key in keys}


@dataclass(frozen=True)
class Landing:
    """An order to a flight that has left, to end at `vertiport` on that leg, counted from 1."""

    flight: str
    aircraft: str | None
    action: Literal["divert", "hold"]
    leg: int
    vertiport: str
    redirected: bool = False
    """Whether it was already diverting elsewhere, so that its reach is a guess."""

    def to_dict(self) -> dict[str, Any]:
        found: dict[str, Any] = {"flight": self.flight, "aircraft": self.aircraft, "leg": self.leg}
        if self.action == "hold":
            return found | {"vertiport": self.vertiport}
        return found | {"alternate": self.vertiport, "redirected": self.redirected}


class Orders(NamedTuple):
    flights: tuple[Movement, ...] = ()
    """Each that had not left and is not reported as cancelled, in the schedule's order."""
    ferries: tuple[Movement, ...] = ()
    diversions: tuple[Landing, ...] = ()
    holds: tuple[Landing, ...] = ()

    @property
    def changes_nothing(self) -> bool:
        return not (self.ferries or self.diversions or self.holds or any(one.changed for one in self.flights))

    def by_aircraft(self) -> dict[str, list[Movement]]:
        """What each named aircraft flies, in order."""
        named = [(one.ticks[1], one) for one in (*self.flights, *self.ferries) if one.ticks and one.aircraft]
        found: dict[str, list[Movement]] = {}
        for _, one in sorted(named, key=lambda pair: pair[0]):
            found.setdefault(str(one.aircraft), []).append(one)
        return found


@dataclass(frozen=True)
class Toll:
    """What a day loses against its plan, with what was already reported as lost."""

    cancelled: int
    ended_early: int
    """Flights that divert or hold."""
    delayed: int
    delay: float
    """Minutes, over all flights."""
    passengers_lost: int
    """On flights that are cancelled or end early. Where the schedule gives none, a flight counts as one."""
    passengers_delayed: int
    ferries: int
    swaps: int
    """Flights that another aircraft flies."""
    misplaced: int
    """Aircraft that are missing at night."""
    cost_ticks: int

    @property
    def cost(self) -> float:
        """In passenger-minutes."""
        return passenger_minutes(self.cost_ticks)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "cost_ticks"} | {"cost": self.cost}


def passenger_minutes(ticks: int) -> float:
    """A whole number where it is one."""
    return ticks / MINUTE if ticks % MINUTE else ticks // MINUTE
