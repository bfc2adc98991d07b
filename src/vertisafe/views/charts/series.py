"""What the figures show, exactly, in ticks."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.outlook import Outlook, outlooks
from vertisafe.analysis.overloads import booked, overloaded
from vertisafe.analysis.question import Question
from vertisafe.analysis.survey import Survey, Usage
from vertisafe.engine import covering
from vertisafe.model.closure import Closure, closure_name
from vertisafe.model.time import NEVER

Ints = NDArray[np.int64]
LinkEnds = tuple[str, str]


class Part(NamedTuple):
    """One layer of a stack."""

    name: str
    vertiport: str | None = None
    link: LinkEnds | None = None


@dataclass(frozen=True)
class Panel:
    """A vertiport's or a link's aircraft, as steps that start at `time`. The last lasts for ever."""

    time: Ints
    parts: dict[Part, Ints]
    vertiport: str | None = None
    capacity: int | None = None
    link: LinkEnds | None = None
    cost: str | None = None
    """If it counts flights lost instead: its title."""
    landing_window: int | None = None
    """Set if it counts landings instead of pads."""

    def since(self, now: int) -> "Panel":
        """Without the steps that are over by `now`."""
        first = max(int(np.searchsorted(self.time, now, "right")) - 1, 0)
        parts = {part: counts[first:] for part, counts in self.parts.items()}
        return replace(self, time=np.maximum(self.time[first:], now), parts=parts) if now else self

    @property
    def total(self) -> Ints:
        return sum(self.parts.values(), np.zeros(len(self.time), np.int64))

    @property
    def peak(self) -> int:
        return int(self.total.max())

    @property
    def over(self) -> Ints:
        """The (start, end) of the times with more aircraft than its capacity."""
        above = self.total > (NEVER if self.capacity is None else self.capacity)
        edges = np.flatnonzero(np.diff(above, prepend=False, append=False))
        return np.append(self.time, NEVER)[edges].reshape(-1, 2)


@dataclass(frozen=True)
class Panels:
    panels: list[Panel]
    closure: Closure | None
    """None for the occupancy with nothing closed."""
    outlook: Outlook
    picked: bool
    """Whether the user chose the vertiports, so that none may be left out."""


class Strip(NamedTuple):
    name: str
    outlook: Outlook


Strips = list[Strip]


@dataclass(frozen=True)
class Map:
    status: dict[str, str]
    flights: Counter[LinkEnds]


def strips(question: Question, progress: Callable[[float, int], None]) -> Strips:
    found = []
    for closure, outlook in zip(question.closures, outlooks(question, question.closures), strict=True):
        found.append(Strip(closure_name(closure), outlook))
        progress(len(found), len(question.closures))
    return found


def overloads_by_vertiport(question: Question) -> dict[str, str]:
    """The status on the map of each vertiport that makes the schedule infeasible."""
    landings = dict.fromkeys(overloaded(question, of_landings=True), "too many landings")
    barring = {one.vertiport: "bars flights" for one in question.barred}
    return barring | landings | dict.fromkeys(overloaded(question), "overloaded")


def network_map(question: Question, chosen: bool, progress: Callable[[float, int], None]) -> Map:
    ports, schedule = question.network.index, question.schedule
    flights = Counter[LinkEnds]()
    for route, flown in zip(schedule.routes, np.bincount(schedule.route).tolist(), strict=False):
        for ends in pairwise(route.stops):
            flights[ends] += flown
    if full := overloads_by_vertiport(question):
        return Map({port: full.get(port, "enough pads") for port in ports}, flights)
    if chosen:
        closed = {port for closure in question.closures for port in closure}
        return Map({port: "closed" if port in closed else "open" for port in ports}, flights)
    # A vertiport takes the worst verdict of the closures that it is part of.
    status, order = dict.fromkeys(ports, "safe"), ("safe", "tight", "grounding", "undecided", "unsafe")
    for closure, strip in zip(question.closures, strips(question, progress), strict=True):
        status |= {port: max(status[port], strip.outlook.status, key=order.index) for port in closure}
    return Map(status, flights)


def occupancy_panels(question: Question, picked: Sequence[str]) -> Panels:
    panels = []
    for port in picked or question.network.index:
        time, count, outage = booked(question, port)
        if picked or count.any() or outage.any():
            pads = question.network.vertiport(port).pads
            panels.append(
                Panel(time, {Part("outage", port): outage, Part("booked", port): count}, port, pads)
            )
        if window := question.network.landing_windows.get(port):
            time, count, _ = booked(question, port, of_landings=True)
            if picked or count.any():
                most = question.network.vertiport(port).max_landings
                panels.append(Panel(time, {Part("booked", port): count}, port, most, landing_window=window))
    panels = [panel.since(question.schedule.now) for panel in panels]
    return Panels(panels, None, Outlook(np.empty((0, 2), np.int64)), bool(picked))


def closure_panels(question: Question, found: Survey, kind: str, picked: Sequence[str]) -> Panels:
    ports = [] if kind == "links" else picked or question.network.index
    pads = [
        _vertiport(question, port, usages[port])
        for port in ports
        for usages in (found.usage, found.landings)
        if port in usages
    ]
    links = [] if kind == "pads" else _links(question, found)
    costs = _costs(found.outlook) if kind == "closure" else []
    panels = [panel.since(question.schedule.now) for panel in costs + pads + links]
    return Panels(panels, question.closures[0], found.outlook, bool(picked))


def _costs(outlook: Outlook) -> list[Panel]:
    """Two panels, as the few flights grounded would vanish on top of the many cancelled."""
    if outlook.recovered is None:
        return []
    time, cancelled, grounded = outlook.recovered.cost
    bound = "at most, as the fewest is not proven" if len(outlook.recovered.unproven) else "the fewest"
    return [
        Panel(time, {Part("cancelled"): cancelled}, cost="Cancelled by the closure"),
        Panel(time, {Part("grounded"): grounded}, cost=f"Grounded as well ({bound})"),
    ]


def _vertiport(question: Question, port: str, usage: Usage) -> Panel:
    parts = {
        Part("outage", port): usage.outage,
        Part("unaffected", port): usage.planned,
        Part("held", port): usage.held,
    }
    parts |= {Part("diverted", port, link): counts for link, counts in usage.diverted.items()}
    window = question.network.landing_windows[port] if usage.of_landings else None
    return Panel(usage.time, parts, port, usage.limit, landing_window=window)


def _links(question: Question, found: Survey) -> list[Panel]:
    spans: dict[LinkEnds, dict[str | None, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
    for start, end, step in found.instructions:
        spans[step.origin, step.destination][step.alternate].append((start, end))
    panels = []
    alternates: dict[LinkEnds, list[str]] = defaultdict(list)
    for link in question.network.links:  # A pair can have one for each aircraft type.
        alternates[link.origin, link.destination] += link.alternates
    for ends, ports in alternates.items():
        if ends not in spans:
            continue
        used = {port: np.array(spans[ends][port]) for port in (*ports, None) if port in spans[ends]}
        time = np.unique(np.concatenate([[0], *(pairs.ravel() for pairs in used.values())]))
        parts = {
            Part("no plan" if port is None else "diverted", port, ends): covering(pairs, time)
            for port, pairs in used.items()
        }
        panels.append(Panel(time, parts, link=ends))
    return panels
