"""Flights as columns, in the order of the user's rows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.bridge import convert
from vertisafe.model.facts import FleetAircraft, Shutdown, merged
from vertisafe.model.live import Live
from vertisafe.model.network import Route
from vertisafe.model.reading import Reading
from vertisafe.model.time import Notation

if TYPE_CHECKING:
    import polars as pl

    from vertisafe.model.record import DayRecord

UNNAMED = -1
UNSET = -1
OWN_TIMES = np.dtype([(name, "i8") for name in ("max_late", "min_time", "max_time", "ground_time")])
"""A flight's own values in ticks, or `UNSET`. Travel times are for a flight of one leg, and `ground_time` is
that at its last stop."""


@dataclass(frozen=True)
class Outage:
    """Some pads of a vertiport are out of use in `[start, end)`, in ticks; `NEVER` is for good."""

    vertiport: str
    start: int
    end: int
    pads: int


@dataclass(frozen=True)
class Parked:
    """An aircraft whose flights are all cancelled. It keeps a pad where the first of them starts.

    A spare has had none: its `flight` is its own name, and its `route` has one stop.
    """

    aircraft: str
    flight: str
    route: Route
    departure: int

    @property
    def vertiport(self) -> str:
        return self.route.stops[0]

    @property
    def spare(self) -> bool:
        return len(self.route.stops) == 1

    @classmethod
    def as_spare(cls, one: FleetAircraft) -> "Parked":
        return cls(one.aircraft, one.aircraft, Route("", (one.vertiport,), type=one.type), 0)


class Rotations:
    """The flights of each named aircraft in the order flown: by departure, and on a tie by row.

    Flights are positions in the schedule. Iterating gives the flights of each aircraft that has any.
    """

    def __init__(self, aircraft: NDArray[np.int32], departure: NDArray[np.int64]) -> None:
        named = np.flatnonzero(aircraft != UNNAMED)
        self.order = named[np.lexsort((departure[named], aircraft[named]))]
        """The flights of all named aircraft, one rotation after another."""
        self._aircraft, self._flights = aircraft[self.order].astype(np.int64), len(aircraft)
        same_aircraft = np.diff(self._aircraft) == 0
        self.before, self.after = self.order[:-1][same_aircraft], self.order[1:][same_aircraft]
        """Each flight that its aircraft follows with another, and that other."""
        self._starts = np.flatnonzero(~same_aircraft) + 1

    def __iter__(self) -> Iterator[NDArray[np.intp]]:
        if len(self.order):
            yield from np.split(self.order, self._starts)

    def of(self, aircraft: int) -> NDArray[np.intp]:
        """The flights of the aircraft at that position in `aircraft_ids`."""
        start, end = self._aircraft.searchsorted([aircraft, aircraft + 1])
        return self.order[start:end]

    @cached_property
    def previous(self) -> NDArray[np.intp]:
        """Per flight, the one that its aircraft flies before it, or -1."""
        previous = np.full(self._flights, -1, np.intp)
        previous[self.after] = self.before
        return previous

    @cached_property
    def next(self) -> NDArray[np.intp]:
        """Per flight, the one that its aircraft flies after it, or -1."""
        following = np.full(self._flights, -1, np.intp)
        following[self.before] = self.after
        return following


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """A checked schedule. Make one with `load_schedule`.

    It names vertiports by id, so it also goes with a changed copy of its network.
    """

    routes: tuple[Route, ...]
    """The network's routes, one for each direct link flown without a route, and their copies for types."""
    route: NDArray[np.int32]
    """Per flight, its position in `routes`."""
    departure: NDArray[np.int64]
    """Per flight, in ticks."""
    aircraft: NDArray[np.int32]
    """Per flight, its position in `aircraft_ids`, or `UNNAMED`."""
    aircraft_ids: Sequence[str] = ()
    flight_ids: Sequence[str] | None = None
    """None numbers the flights F1, F2 and so on."""
    notation: Notation = field(default_factory=Notation)
    source: object = None
    """What the reader kept in order to write the schedule back with the user's own columns."""
    reading: Reading = field(default_factory=Reading)
    parked: tuple[Parked, ...] = ()
    """They are among `aircraft_ids`. `flight_id` and `aircraft_id` number them on from the last flight."""
    own_times: NDArray[Any] | None = None
    """Per flight, its `OWN_TIMES`; None if no flight has any."""
    outages: tuple[Outage, ...] = ()
    live: Live | None = None
    passengers: NDArray[np.int64] | None = None
    """Per flight, how many are on board; None if the schedule does not say. No verdict depends on it."""
    shutdowns: tuple[Shutdown, ...] = ()
    """By vertiport and start. Those that touch or overlap are made one."""
    fleet: tuple[FleetAircraft, ...] = ()
    """It need not list every aircraft. Those without a flight are also among `parked`."""
    stranded: tuple[str, ...] = ()
    """The ids of flights that are left out only because their aircraft stays elsewhere."""
    longest_planned: int = 0
    """The greatest `max_time` of a flight's own, also among those that no longer fly as planned."""
    derived_from: "tuple[DayRecord, Schedule] | None" = None
    """A record and what followed from it, by which `record` tells what a copy has changed. Read that."""

    def __post_init__(self) -> None:
        if len(self.shutdowns) > 1 and (shutdowns := merged(self.shutdowns)) != self.shutdowns:
            object.__setattr__(self, "shutdowns", shutdowns)
        for column in (self.route, self.departure, self.aircraft, self.own_times, self.passengers):
            if column is not None:
                column.flags.writeable = False

    def __len__(self) -> int:
        return len(self.departure)

    def __repr__(self) -> str:
        return f"<Schedule: {len(self)} flights, {len(self.aircraft_ids)} named aircraft>"

    @property
    def now(self) -> int:
        """From when feasibility and closure times run, in ticks."""
        return 0 if self.live is None else self.live.now

    @property
    def names_aircraft(self) -> bool:
        return bool(self.parked) or bool((self.aircraft != UNNAMED).any())

    @cached_property
    def rotations(self) -> Rotations:
        return Rotations(self.aircraft, self.departure)

    @cached_property
    def rows(self) -> Mapping[str, int]:
        """Each flight's position, by id."""
        ids = self.flight_ids or map(self.flight_id, range(len(self)))
        return dict(zip(ids, range(len(self)), strict=True))

    @cached_property
    def record(self) -> "DayRecord":
        """The day as it was told, from which `derive` gives this schedule."""
        from vertisafe.model.record import record_of

        return record_of(self)

    @property
    def ends_early(self) -> NDArray[np.bool_]:
        """Per flight, whether its route has an `ending`."""
        unread = False  # While a table is being read, such a route has the number -1.
        return np.array([*(route.ending is not None for route in self.routes), unread], np.bool_)[self.route]

    def first_flights(self) -> dict[str, int]:
        """By its name, the flight with which each aircraft starts its day; the earliest first."""
        firsts = [int(rotation[0]) for rotation in self.rotations]
        firsts.sort(key=lambda flight: (self.departure[flight], flight))
        return {self.aircraft_ids[self.aircraft[flight]]: flight for flight in firsts}

    def flight_id(self, flight: int) -> str:
        if self.parked and flight >= len(self):
            return self.parked[flight - len(self)].flight
        return f"F{flight + 1}" if self.flight_ids is None else self.flight_ids[int(flight)]

    def aircraft_id(self, flight: int) -> str | None:
        if self.parked and flight >= len(self):
            return self.parked[flight - len(self)].aircraft
        number = int(self.aircraft[flight])
        return None if number == UNNAMED else self.aircraft_ids[number]

    def to_frame(self) -> "pl.DataFrame":
        """A row for each flight that flies, with times in minutes. `save_schedule` keeps the rest too."""
        frame: pl.DataFrame = convert("schedule.frame.schedule_frame", self)
        return frame

    def without_aircraft(self) -> "Schedule":
        """The paper's view: every flight is an aircraft of its own."""
        unnamed = np.full(len(self), UNNAMED, np.int32)
        return replace(self, aircraft=unnamed, aircraft_ids=(), parked=(), fleet=(), derived_from=None)

    def take(self, rows: NDArray[np.integer], flight_ids: Sequence[str] | None) -> "Schedule":
        """The flights at positions `rows`, called `flight_ids`. An aircraft left with none is gone."""
        aircraft = self.aircraft[rows]
        parked = {one.aircraft for one in self.parked}
        kept = np.array([name in parked for name in self.aircraft_ids], np.bool_)
        kept[aircraft[aircraft != UNNAMED]] = True
        numbers = np.flatnonzero(kept)
        # A spare had no flight to lose, and stays in the fleet even where it is not among `parked`.
        lost = np.setdiff1d(self.aircraft, [UNNAMED, *numbers]).tolist() if self.fleet else []
        gone = {self.aircraft_ids[number] for number in lost}
        return replace(
            self,
            route=self.route[rows],
            departure=self.departure[rows],
            aircraft=np.where(aircraft == UNNAMED, UNNAMED, numbers.searchsorted(aircraft)).astype(np.int32),
            aircraft_ids=tuple(self.aircraft_ids[number] for number in numbers.tolist()),
            flight_ids=flight_ids,
            live=self.live and self.live.take(rows, len(self)),
            own_times=None if self.own_times is None else self.own_times[rows],
            passengers=None if self.passengers is None else self.passengers[rows],
            fleet=tuple(one for one in self.fleet if one.aircraft not in gone),
            source=None,
            derived_from=None,
        )


@dataclass(frozen=True, eq=False)
class Demand:
    """Requests for flights. Make one with `load_demand`."""

    requests: Schedule
    """Each at its earliest departure."""
    deadline: NDArray[np.int64]
    """Per request, its latest arrival in ticks, or `NEVER`."""
