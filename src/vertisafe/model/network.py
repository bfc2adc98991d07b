"""Vertiports, the links between them and the routes along the links. Durations are ticks."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from vertisafe.model.bridge import convert
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import is_whole, nearest, refusal
from vertisafe.model.reading import Reading


def fold_id(text: str) -> str:
    """What two spellings of one id share: no case, no stray spaces, composed accents."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


@dataclass(frozen=True)
class Vertiport:
    id: str
    pads: int | None
    """None is unlimited."""
    ground_time: int
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    max_landings: int | None = None
    """The most aircraft that may land within any landing window. None is unlimited."""
    landing_window: int | None = None
    """None leaves the network's."""


@dataclass(frozen=True)
class Link:
    origin: str
    destination: str
    min_time: int
    max_time: int
    backups: tuple[str, ...] = ()
    turn_back: bool = True
    types: tuple[str, ...] = ()
    """The aircraft types that it is for. With none, it is for all that have no link of their own."""
    reach: tuple[tuple[str, int], ...] = ()
    """Backups that can be reached only so long after take-off, each with that time."""

    @property
    def alternates(self) -> tuple[str, ...]:
        """Every backup in order of preference: those listed, the destination, then the origin."""
        ordered = dict.fromkeys((*self.backups, self.destination, self.origin))
        return tuple(port for port in ordered if self.turn_back or port != self.origin)


@dataclass(frozen=True)
class LegTimes:
    """A route's own times on one leg. None leaves the link's or the vertiport's."""

    min_time: int | None = None
    max_time: int | None = None
    ground_time: int | None = None
    """At the stop where the leg ends."""


@dataclass(frozen=True)
class Route:
    id: str
    stops: tuple[str, ...]
    legs: tuple[LegTimes, ...] = ()
    """One for each leg, or none."""
    type: str | None = None
    """Only in a schedule, which has a copy of a route for each aircraft type that flies it."""
    ending: "Ending | None" = None
    """Only in a schedule, for a flight that is reported to end early, at the last of `stops`."""

    @property
    def planned(self) -> "Route":
        """The whole of it, before any `ending`."""
        return self if self.ending is None else self.ending.planned

    @property
    def diverted(self) -> bool:
        """Whether its last leg leads elsewhere than planned, and so is on no link of the network."""
        return self.ending is not None and self.ending.event != "hold"


@dataclass(frozen=True)
class Ending:
    """Why a route ends early. A flight on it that names no aircraft keeps its last pad for good."""

    event: Literal["divert", "landing", "hold"]
    planned: Route


class Leg(NamedTuple):
    """One link of a route with the times that hold on it. `ground_time` is that at the stop where it ends."""

    link: Link
    min_time: int
    max_time: int
    ground_time: int


class StopTimes(NamedTuple):
    """Earliest and latest arrival and leaving at one stop, in ticks after the departure time."""

    arrive_min: int
    arrive_max: int
    leave_min: int
    leave_max: int


@dataclass(frozen=True, repr=False)
class Network:
    """A checked network. Make one with `load_network`."""

    vertiports: tuple[Vertiport, ...]
    links: tuple[Link, ...]
    routes: tuple[Route, ...] = ()
    timezone: str | None = None
    assumptions: tuple[str, ...] = ()
    """What in this network was assumed and not measured, one sentence each."""
    max_late: int = 0
    """How long after its time a flight may leave, unless it has its own value."""
    types: tuple[str, ...] = ()
    landing_window: int | None = None
    divert_time: int | None = None
    """The longest from a closure until a diverting aircraft has landed. See `durations.divert_time`."""
    reading: Reading = field(default_factory=Reading, compare=False)

    def __repr__(self) -> str:
        return f"<Network: {len(self.vertiports)} vertiports, {len(self.links)} links>"

    @cached_property
    def index(self) -> Mapping[str, int]:
        """Each vertiport's position in `vertiports`, by id."""
        return {port.id: number for number, port in enumerate(self.vertiports)}

    @cached_property
    def link_between(self) -> Mapping[tuple[str, str], Link]:
        """One link for each pair of vertiports that has any: that for all types, if there is one."""
        between: dict[tuple[str, str], Link] = {}
        for link in self.links:
            if not link.types or (link.origin, link.destination) not in between:
                between[link.origin, link.destination] = link
        return between

    @cached_property
    def _link_by_type(self) -> Mapping[tuple[str, str, str | None], Link]:
        return {
            (link.origin, link.destination, type): link
            for link in self.links
            for type in link.types or [None]
        }

    def link_for(self, origin: str, destination: str, type: str | None = None) -> Link | None:
        """The link given for an aircraft type, else the one given for all."""
        links = self._link_by_type
        return links.get((origin, destination, type)) or links.get((origin, destination, None))

    @cached_property
    def _folded(self) -> Mapping[str, str | None]:
        folded: dict[str, str | None] = {}
        for port in self.vertiports:
            key = fold_id(port.id)
            folded[key] = None if key in folded else port.id
        return folded

    def vertiport(self, id: str) -> Vertiport:
        return self.vertiports[self.index[id]]

    @cached_property
    def landing_windows(self) -> Mapping[str, int]:
        """The window of each vertiport that has `max_landings`."""
        limited = [port for port in self.vertiports if port.max_landings is not None]
        windows = {port.id: port.landing_window or self.landing_window or 0 for port in limited}
        if limited and (self.divert_time is None or not all(windows.values())):
            raise refusal(
                Code.MISSING_VALUE, "with max_landings, the network needs a landing_window and a divert_time"
            )
        return windows

    def find(self, text: str) -> str | None:
        """The id of the one vertiport that `text` spells, whatever its case and spacing."""
        return text if text in self.index else self._folded.get(fold_id(text))

    def legs(self, route: Route) -> list[Leg]:
        """The nearest value wins: the route's, else the link's or vertiport's.

        Raises `InputError` if a leg has no link for the route's type, or times that contradict each other.
        """
        legs = []
        for number, (origin, destination) in enumerate(pairwise(route.stops)):
            way = f"from '{origin}' to '{destination}'" + (f" for type '{route.type}'" if route.type else "")
            own = route.legs[number] if route.legs else LegTimes()
            link = self.link_for(origin, destination, route.type)
            if route.diverted and number == len(route.stops) - 2:  # Its only backup is where it is going.
                link = Link(origin, destination, 0, own.max_time or 0, turn_back=origin == destination)
            if link is None:
                raise refusal(Code.UNKNOWN_ID, f"no link leads {way}")
            leg = Leg(
                link,
                link.min_time if own.min_time is None else own.min_time,
                link.max_time if own.max_time is None else own.max_time,
                self.vertiport(destination).ground_time if own.ground_time is None else own.ground_time,
            )
            if leg.min_time > leg.max_time:
                raise refusal(
                    Code.CONTRADICTION,
                    f"on route '{route.id}', min_time is above max_time {way}; give the leg both",
                )
            legs.append(leg)
        return legs

    def stop_times(self, route: Route) -> list[StopTimes]:
        """The times at each stop for a flight that has none of its own and waits for no aircraft."""
        return times_along(self.legs(route), self.max_late)

    def to_dict(self) -> dict[str, Any]:
        """The network as its file has it, in minutes. `load_network` reads it back equal."""
        data: dict[str, Any] = convert("network.writer.network_to_dict", self)
        return data

    def with_pads(self, pads: Mapping[str, int | None]) -> "Network":
        """A copy in which the given vertiports have the given pads. None is unlimited."""
        notices, wanted = Notices(), "a whole number from 0, or None"
        given = by_vertiport(self, pads, "pads", wanted, lambda x: x is None or is_whole(x), notices)
        notices.raise_if_any()
        changed = {id: None if number is None else int(number) for id, number in given.items()}
        ports = tuple(replace(port, pads=changed.get(port.id, port.pads)) for port in self.vertiports)
        return replace(self, vertiports=ports)


def times_along(legs: Sequence[Leg], max_late: int) -> list[StopTimes]:
    times = [StopTimes(0, max_late, 0, max_late)]
    for leg in legs:
        earliest, latest = times[-1].leave_min + leg.min_time, times[-1].leave_max + leg.max_time
        times.append(StopTimes(earliest, latest, earliest + leg.ground_time, latest + leg.ground_time))
    return times


def by_vertiport(
    network: Network,
    given: Mapping[str, Any],
    field: str,
    wanted: str,
    is_good: Callable[[Any], bool],
    notices: Notices,
) -> dict[str, Any]:
    """The good values of a caller's mapping, by id. The others become problems."""
    found = {}
    for name, value in given.items():
        if (port := network.find(str(name))) is None:
            hint = nearest(str(name), network.index)
            notices.error(
                Code.UNKNOWN_ID, f"unknown vertiport '{name}'", field=field, value=name, suggestion=hint
            )
        elif isinstance(value, bool) or not is_good(value):
            notices.error(Code.BAD_OPTION, f"that of {port} must be {wanted}", field=field, value=value)
        else:
            found[port] = value
    return found
