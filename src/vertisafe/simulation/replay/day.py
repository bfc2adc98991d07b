"""The schedule as a list of visits, with times worked out here from the inputs alone."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.durations import divert_time
from vertisafe.model.live import Live
from vertisafe.model.network import LegTimes, Link, Network, Route
from vertisafe.model.schedule import UNNAMED, UNSET, Schedule
from vertisafe.model.time import NEVER
from vertisafe.simulation.replay.chains import Ints, follow
from vertisafe.simulation.replay.reports import Event, Planned, pinned


class Rate(NamedTuple):
    """At `most` so many aircraft land in a `window`. Each of `visits` may count in `[starts, ends)`."""

    most: int
    window: int
    visits: Ints
    starts: Ints
    ends: Ints
    busiest: int


class Visits:
    """A visit is one stop of one flight. Each aircraft's visits are consecutive, in the order flown.

    The time of a visit is that of the landing, or at an origin that of the take-off.
    """

    def __init__(self, network: Network, schedule: Schedule) -> None:
        self.network, self.schedule = network, schedule
        self.pads = np.array([NEVER if p.pads is None else p.pads for p in network.vertiports], np.int64)
        standing = np.array([network.index[one.vertiport] for one in schedule.parked], np.int64)
        self.taken: Ints = np.bincount(standing, minlength=len(self.pads))
        """Per vertiport, the pads of aircraft that never fly. They are not among `pads`."""
        self.pads -= np.where(self.pads == NEVER, 0, self.taken)
        self.fleet = len(schedule.aircraft_ids)
        named = schedule.aircraft != UNNAMED
        self.owner: Ints = np.where(named, schedule.aircraft, self.fleet + np.arange(len(schedule)))
        """Per flight, its aircraft. Unnamed ones are numbered from `fleet`."""
        self.order = order = np.lexsort((schedule.departure, self.owner))

        # A route that nobody flies may lack a link for its type.
        flown = np.bincount(schedule.route, minlength=len(schedule.routes))
        patterns = [self._pattern(route) if flown[n] else [] for n, route in enumerate(schedule.routes)]
        lengths = np.array([len(pattern) for pattern in patterns], np.int64)
        self.stops: Ints = lengths[schedule.route]
        self.first = np.zeros(len(schedule), np.int64)
        self.first[order] = np.cumsum(self.stops[order]) - self.stops[order]

        self.flight: Ints = np.repeat(order, self.stops[order])
        self.stop: Ints = np.arange(len(self.flight)) - self.first[self.flight]
        rows = np.array([stop for pattern in patterns for stop in pattern], np.int64).reshape(-1, 4)
        columns = rows[(np.cumsum(lengths) - lengths)[schedule.route[self.flight]] + self.stop].T.copy()
        port, least, most, ground = columns
        last = self.first + self.stops - 1
        if (own := schedule.own_times) is not None:
            for name, column, visits in (
                ("max_late", most, self.first),
                ("min_time", least, last),
                ("max_time", most, last),
                ("ground_time", ground, last),
            ):
                column[visits] = np.where(own[name] == UNSET, column[visits], own[name])
        self.port: Ints = port
        self.ground: Ints = ground
        self.slack: Ints = most - least
        """The time that the leg into a visit can lose, or at an origin the flight's `max_late`."""

        rotation = order[named[order]]
        follows = self.owner[rotation[1:]] == self.owner[rotation[:-1]]
        self.turns, self.retires, self.opener = np.zeros((3, len(port)), np.bool_)
        """Where an aircraft parks: until its next flight, for good, or until its first."""
        self.turns[last[rotation[:-1][follows]]] = True
        self.retires[last[rotation]] = ~self.turns[last[rotation]]
        self.retires[last[schedule.ends_early & ~named]] = True
        self.opener[self.first[np.concatenate([rotation[:1], rotation[1:][~follows]])]] = True
        self._work_out_times(least)
        self.now = schedule.now
        self.end = int(self.last_out.max(initial=self.now + 1))

        everywhere = np.arange(len(port))
        self.begins = self.taking(everywhere, self.early)
        self.closes = self.leaving(everywhere, self.last_out.take)
        self.opens = self.begins.copy()
        """With `closes`, the window, less what the aircraft's previous window there covers."""
        self.outages = self._outages()
        self._calls: list[tuple[Ints, Ints]] = []
        self.busiest = np.zeros(len(self.pads), np.int64)
        """Per vertiport, the most windows and pads out of use that overlap."""
        staying = np.flatnonzero(((self.stop > 0) | self.opener) & (self.closes > self.begins))
        staying = staying[np.argsort(self.port[staying], kind="stable")]
        bounds = np.searchsorted(self.port[staying], np.arange(len(self.pads) + 1))
        for number, (start, end) in enumerate(pairwise(bounds)):
            self._index(number, staying[start:end])
        self._crowded: dict[tuple[int, int], tuple[Ints, Ints, Ints]] = {}
        self.divert_time = divert_time(network, schedule)
        self.no_backup: dict[int, list[tuple[int, int]]] = {}
        """Per vertiport with shutdowns, the closure times at which they could meet a diversion."""
        for shutdown in schedule.shutdowns:
            spans = self.no_backup.setdefault(network.index[shutdown.vertiport], [])
            spans.append((shutdown.start - self.divert_time, shutdown.until))
        self.rates = {
            number: self._rate(number, one.max_landings, network.landing_windows[one.id])
            for number, one in enumerate(network.vertiports)
            if one.max_landings is not None
        }

    def barred(self) -> list[int]:
        """The flights that may take off or land during a shutdown, from now on."""
        found: set[int] = set()
        departs = self.stop < self.stops[self.flight] - 1
        events = (self.stop > 0, self.early, self.latest), (departs, self.first_out, self.last_out)
        for shutdown in self.schedule.shutdowns:
            there = self.port == self.network.index[shutdown.vertiport]
            after = shutdown.start if self.schedule.live is None else max(shutdown.start, self.now)
            for happens, earliest, latest in events:
                found.update(
                    self.flight[there & happens & (earliest < shutdown.until) & (latest > after)].tolist()
                )
        return sorted(found)

    def is_shut(self, port: int, time: int) -> bool:
        """Whether a flight that diverts at `time` could find `port` shut."""
        return any(start <= time < end for start, end in self.no_backup.get(port, ()))

    def _rate(self, port: int, most: int, window: int) -> Rate:
        visits = np.flatnonzero((self.port == port) & (self.stop > 0))
        starts, ends = self.early[visits], self.latest[visits] + window
        _, loads = crowding(*once_each(self.owner[self.flight[visits]], starts, ends))
        return Rate(most, window, visits, starts, ends, int(loads.max(initial=0)))

    def link_into(self, visit: int) -> Link:
        return self.link(self.schedule.routes[self.schedule.route[self.flight[visit]]], int(self.stop[visit]))

    def link(self, route: Route, leg: int) -> Link:
        """The link that the route's type takes into stop `leg`."""
        if route.diverted and leg == len(route.stops) - 1:
            return self.network.legs(route)[-1].link
        link = self.network.link_for(route.stops[leg - 1], route.stops[leg], route.type)
        assert link is not None
        return link

    def _pattern(self, route: Route) -> list[tuple[int, int, int, int]]:
        """Per stop: the vertiport, the least and most time to get there (or away), and the ground time."""
        network = self.network
        stops = [(network.index[route.stops[0]], 0, network.max_late, 0)]
        for leg, name in enumerate(route.stops[1:], 1):
            link, own = self.link(route, leg), route.legs[leg - 1] if route.legs else LegTimes()
            least = link.min_time if own.min_time is None else own.min_time
            most = link.max_time if own.max_time is None else own.max_time
            ground = network.vertiport(name).ground_time if own.ground_time is None else own.ground_time
            stops.append((network.index[name], least, most, ground))
        return stops

    def _work_out_times(self, least: Ints) -> None:
        everywhere, origin = np.arange(len(least)), self.stop == 0
        self.step: Ints = np.roll(self.ground, 1) + least
        """The least time since the visit before."""
        self.floor: Ints = np.where(origin, self.schedule.departure[self.flight], 0)
        """The time before which a visit cannot be, however early the one before."""
        self.on_floor = origin.copy()
        """Whether the time that a visit loses counts from its floor, not from the visit before."""
        self.stays_until, self.overstay = np.zeros((2, len(least)), np.int64)
        """On a live day, the earliest take-off from a stop on the way, and how much later it can be."""
        if self.schedule.live is not None:
            self._pin(self.schedule.live, least)
        waits = origin & np.roll(self.turns, 1)
        self.depth = _depths(origin & ~waits)
        """How many visits before it can make a visit late."""
        self.early = self.times(everywhere, np.zeros_like(least), np.zeros_like(least))
        self.latest = self.times(everywhere, self.slack, np.roll(self.overstay, 1))
        self.first_out = self.ready(everywhere, self.early)
        self.last_out = self.ready(everywhere, self.latest) + self.overstay
        self.spread: Ints = self.latest - self.early
        self.depth = _depths(origin & ~(waits & (np.roll(self.latest, 1) + self.step > self.floor)))

    def _pin(self, live: Live, least: Ints) -> None:
        """Bound each event that has happened or is next by the reports, not by the event before it."""
        reported = {}
        for flight, leg, landing, time in live.events.tolist():
            visit = int(self.first[flight]) + leg
            reported[Event(visit if landing else visit - 1, landing)] = time
        last = self.first + self.stops - 1
        diverts = {int(last[flight]): time for flight, time in live.diverts.tolist()}
        undone = {int(self.first[flight]) + leg: time for flight, leg, time in live.undone.tolist()}
        implied = {Event(visit - 1, landing=False): time for visit, time in (diverts | undone).items()}
        starts = np.flatnonzero(np.diff(self.owner[self.flight], prepend=-1)).tolist()
        for start, end in pairwise([*starts, len(least)]):
            plan = self._plan(start, end, least, diverts)
            for (visit, landing), earliest, latest in pinned(plan, reported, implied, live):
                if landing or self.stop[visit] == 0:
                    self._start_from(visit, earliest)
                    self.slack[visit] = latest - earliest
                    continue
                self.ground[visit], self.stays_until[visit] = 0, earliest
                if latest > live.now:
                    self.overstay[visit] = latest - earliest
                self._start_from(visit + 1, earliest + int(least[visit + 1]))

    def _start_from(self, visit: int, floor: int) -> None:
        self.on_floor[visit], self.floor[visit], self.step[visit] = True, floor, 0

    def _plan(self, start: int, end: int, least: Ints, diverts: dict[int, int]) -> list[Planned]:
        """The events of the aircraft that makes the visits from `start` to before `end`."""
        plan = []
        for visit in range(start, end):
            ground = int(self.ground[visit - 1]) if visit > start else 0
            slack, soonest, due = int(self.slack[visit]), int(least[visit]), int(self.floor[visit])
            if self.stop[visit] == 0:
                plan.append(Planned(Event(visit, landing=False), ground, ground, due, due + slack))
                continue
            if self.stop[visit] > 1:
                plan.append(Planned(Event(visit - 1, landing=False), ground, ground))
            landing = Event(visit, landing=True)
            plan.append(Planned(landing, soonest, soonest + slack, diverted_at=diverts.get(visit)))
        return plan

    def times(self, visits: Ints, lost: Ints, overstayed: Ints) -> Ints:
        """The times of `visits`, which include all that can delay them.

        Each has `lost` some of its slack, and has `overstayed` at the stop before.
        """
        own_delay = np.where(self.on_floor[visits], lost, 0)
        floor = self.floor[visits] + own_delay + overstayed
        return follow(self.depth[visits], self.step[visits] + lost - own_delay, floor)

    def ready(self, visits: Ints, times: Ints) -> Ints:
        """When the aircraft can leave, given the times of `visits`."""
        return np.asarray(np.maximum(times + self.ground[visits], self.stays_until[visits]))

    def _outages(self) -> list[Ints]:
        """Per vertiport, the starts and ends of its outages, once for each pad.

        Those of an unlimited vertiport count too, against the pads that a closure leaves it.
        """
        spans: list[list[tuple[int, int]]] = [[] for _ in self.pads]
        for outage in self.schedule.outages:
            spans[self.network.index[outage.vertiport]] += [(outage.start, outage.end)] * outage.pads
        return [np.array(own, np.int64).reshape(-1, 2).T for own in spans]

    def _index(self, port: int, visits: Ints) -> None:
        again = self.owner[self.flight[visits[1:]]] == self.owner[self.flight[visits[:-1]]]
        later, sooner = visits[1:][again], visits[:-1][again]
        self.opens[later] = np.maximum(self.begins[later], self.closes[sooner])
        visits = visits[np.argsort(self.closes[visits], kind="stable")]
        instants, loads = crowding(
            *np.hstack([[self.opens[visits], self.closes[visits]], self.outages[port]])
        )
        self.busiest[port] = loads.max(initial=0)
        self._calls.append((visits, np.stack([instants, loads])))

    def taking(self, visits: Ints, times: Ints) -> Ints:
        """When the aircraft takes its pad, given the times of `visits`."""
        return np.where(self.opener[visits], 0, times)

    def ending(self, visits: Ints) -> Ints:
        """The visits whose times decide when these stays end: for a parked aircraft, its next take-off."""
        return np.where(self.turns[visits], visits + 1, visits)

    def leaving(self, visits: Ints, leaves: Callable[[Ints], Ints]) -> Ints:
        return np.where(self.retires[visits], NEVER, leaves(self.ending(visits)))

    def crowded(self, port: int, room: int, since: int, until: int) -> Ints:
        """The visits in `[since, until]` that could ever be among more than `room` at `port`.

        No other can be part of a shortage, so a run on a long schedule need not fly them.
        """
        if (key := (port, max(room, -1))) not in self._crowded:
            visits, (instants, loads) = self._calls[port]
            over = instants[loads > room]
            # The load only rises at an instant, so look at those within and at the last one before.
            before = np.maximum(np.searchsorted(instants, self.begins[visits], "right") - 1, 0)
            visits = visits[
                np.searchsorted(over, self.closes[visits]) > np.searchsorted(over, instants[before])
            ]
            soonest = np.minimum.accumulate(self.begins[visits][::-1])[::-1].copy()
            self._crowded[key] = visits, self.closes[visits], soonest
        visits, closes, soonest = self._crowded[key]
        return visits[closes.searchsorted(since, "right") : soonest.searchsorted(until, "right")]


def _depths(starts_chain: NDArray[np.bool_]) -> Ints:
    positions = np.arange(len(starts_chain))
    depths: Ints = positions - np.maximum.accumulate(np.where(starts_chain, positions, 0))
    return depths


def once_each(owners: Ints, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Stays trimmed so that no aircraft has two at once. Of its stays, a later one ends no sooner."""
    order = np.lexsort((starts, ends, owners))
    starts, ends = starts[order], ends[order]
    again = np.flatnonzero(np.diff(owners[order]) == 0)
    starts[again + 1] = np.maximum(starts[again + 1], ends[again])
    return starts[starts < ends], ends[starts < ends]


def crowding(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """The starts of some half-open stays in order, and how many stays cover each."""
    starts = np.sort(starts)
    return starts, starts.searchsorted(starts, "right") - np.sort(ends).searchsorted(starts, "right")
