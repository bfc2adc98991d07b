"""A safe schedule of unnamed flights that can say quickly whether one more keeps it safe.

A new flight can only spoil closures that touch its route or rely on its stops, and only at closure times
around it, unless it raises the peak that earlier closures must leave room for. So the engine is given
those closures and times, the flights around them, and the few that make up the later peaks. It always
gets every outage, and the outages must fit by themselves.

Landings have no table here. They lengthen the time around a flight, and the engine counts them in it.

`rules/influence.py` says how far "around" reaches, and why.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import UNLIMITED, Deadline
from vertisafe.analysis.question import Question
from vertisafe.model.facts import Shutdown
from vertisafe.model.phrases import brief, closing, interval
from vertisafe.model.schedule import OWN_TIMES, UNNAMED, Outage, Schedule
from vertisafe.model.time import LONGEST, NEVER
from vertisafe.remedies.booking.stays import END, Outages, last_as_high, last_full, mark_peak, merge
from vertisafe.remedies.booking.trips import NO_OWN_TIMES, Trip, stop_times, windows
from vertisafe.remedies.conflicts import Checker, Span
from vertisafe.remedies.reasons import landing_rate
from vertisafe.rules.influence import Influence, outage_changes

_LONG_AGO = 8
"""Route durations. Closure times further back are checked only once the near ones have passed."""


class Refusal(NamedTuple):
    """The closure that is unsafe at `time`; or with None, the resource that is full.

    Pads are full until `time`, and landings from then. With a `shutdown`, the flight is barred instead.
    """

    closure: int | None
    resource: int
    time: int
    shutdown: Shutdown | None = None


def whole_steps(wait: int, step: int) -> int:
    """The wait, rounded up to a multiple of `step`."""
    return (wait + step - 1) // step * step


class _Stretches:
    """A union of half-open intervals."""

    def __init__(self) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []

    def add(self, start: int, end: int) -> None:
        first, last = bisect_left(self._ends, start), bisect_right(self._starts, end)
        if first < last:
            start, end = min(start, self._starts[first]), max(end, self._ends[last - 1])
        self._starts[first:last], self._ends[first:last] = [start], [end]

    def first_outside(self, time: int) -> int:
        found = bisect_right(self._starts, time) - 1
        return time if found < 0 else max(time, self._ends[found])


class Refusals:
    """The departures refused to one trip, so that each request of a queue does not try them again.

    Requests try one every `step`. More flights never make a refused departure safe, so a refusal holds until
    a flight is taken out.
    """

    def __init__(self, step: int) -> None:
        self._step = step
        self._refused = _Stretches()
        self._passed: defaultdict[int, _Stretches] = defaultdict(_Stretches)
        """By offset within a step. It also covers the gaps that such requests step over."""

    def add(self, departure: int, wait: int) -> None:
        """No flight may leave in the `wait` from `departure` on."""
        self._refused.add(departure, departure + wait)

    def first_open(self, since: int) -> int:
        """The first of `since`, `since + step` and so on that has not been refused."""
        passed, departure = self._passed[since % self._step], since
        while True:
            departure = passed.first_outside(departure)
            wait = self._refused.first_outside(departure) - departure
            if not wait:
                break
            departure += whole_steps(wait, self._step)
        if departure > since:
            passed.add(since, departure)
        return departure


class _Peaks(NamedTuple):
    """For flights on `route`: by closure and vertiport, the highest load of untouched flights after any
    time in `[since, until)`, and the slots of the flights that make them."""

    route: int
    since: int
    until: int
    heights: dict[tuple[int, int], int]
    slots: NDArray[np.bool_]


class Ledger:
    """Flights live in numbered slots. `times` limits the closure times that must be safe.

    The checker must have the `off_limits` of the `shutdowns`.
    """

    def __init__(
        self,
        checker: Checker,
        times: tuple[int, int] = (0, NEVER),
        outages: tuple[Outage, ...] = (),
        shutdowns: tuple[Shutdown, ...] = (),
    ) -> None:
        self.checker, self._times, self._shutdowns = checker, times, shutdowns
        self.influence = Influence(checker.network, checker.options)
        self.departure, self.route = np.full(16, NEVER), np.zeros(16, np.int32)
        self._trips: dict[int, Trip] = {}
        self._own_times = np.zeros(16, OWN_TIMES)
        self._any_own_times = False
        self._free = list(range(15, -1, -1))
        self.longest = self.influence.over(checker.routes.longest)
        """No trip seen so far takes longer, from its departure time to the end of its aftermath."""
        self._outages = Outages(checker.network, outages)
        self._ends = [self._outages.ends(port) for port in range(len(checker.network.vertiports))]
        self._peaks: _Peaks | None = None
        self._sore: dict[int, int] = {}
        """By closure, a time long before some flight at which it failed. Others may fail there too."""
        self._windows: dict[Trip, list[tuple[int, int, int]]] = {}
        self._relying: dict[int, list[int]] = {}
        self._touching: dict[int, list[int]] = {}
        for number, rulebook in enumerate(checker.rulebooks):
            for port in rulebook.ports[1:]:
                self._relying.setdefault(port, []).append(number)
            if rulebook.can_fail:
                for route in rulebook.touched:
                    self._touching.setdefault(route, []).append(number)
        self._reach: dict[int, tuple[list[int], NDArray[np.bool_]]] = {}
        self.refusal = Refusal(None, 0, 0)
        """Of the last flight that could not be added."""

    def copy(self) -> "Ledger":
        twin = copy(self)
        for name in ("departure", "route", "_trips", "_own_times", "_free", "_sore", "_windows"):
            setattr(twin, name, getattr(self, name).copy())
        twin._ends = [ends.copy() for ends in self._ends]
        return twin

    def windows(self, trip: Trip) -> list[tuple[int, int, int]]:
        """A trip's windows where pads are limited. From now on, `longest` allows for it."""
        if trip not in self._windows:
            every, ports = windows(self.checker.routes, trip), self.checker.network.vertiports
            self._windows[trip] = [window for window in every if ports[window[0]].pads is not None]
            self._any_own_times |= trip.own != NO_OWN_TIMES
            _, _, end = every[-1]
            if self.influence.over(end) > self.longest:
                self.longest, self._peaks = self.influence.over(end), None
        return self._windows[trip]

    def _rated_stops(self, route: int) -> list[int]:
        """Where the route lands at a limited rate."""
        routes = self.checker.routes
        return [port for port in routes.stops[route][1:] if routes.resources.landings_at(port) is not None]

    def trip(self, slot: int) -> Trip:
        return self._trips[slot]

    def add(self, trip: Trip, departure: int) -> int:
        """Book without checking. Returns the slot."""
        return self.add_all([trip], [departure])[0]

    def add_all(self, trips: Iterable[Trip], departures: Iterable[int]) -> list[int]:
        slots, entries, self._peaks = [], dict[int, list[tuple[int, ...]]](), None
        for trip, departure in zip(trips, departures, strict=True):
            if not self._free:
                size = len(self.departure)
                self.departure = np.append(self.departure, np.full(size, NEVER))
                self.route, self._own_times = np.tile(self.route, 2), np.tile(self._own_times, 2)
                self._free = list(range(2 * size - 1, size - 1, -1))
            slots.append(slot := self._free.pop())
            route, self._own_times[slot] = trip
            self.departure[slot], self.route[slot], self._trips[slot] = departure, route, trip
            for port, start, end in self.windows(trip):
                entries.setdefault(port, []).append((departure + start, 1, departure + end, route, slot))
                entries[port].append((departure + end, -1, departure + end, route, slot))
        for port, new in entries.items():
            old, rows = self._ends[port], np.array(sorted(new), END)
            self._ends[port] = np.empty(len(old) + len(rows), END)
            merge(old, rows, -1, self._ends[port])
        return slots

    def remove(self, slot: int) -> None:
        """Fewer unnamed flights are never less safe."""
        for port in {port for port, _, _ in self.windows(self._trips.pop(slot))}:
            ends = self._ends[port]
            self._ends[port] = ends[: merge(ends, ends[:0], slot, ends)]
        self.departure[slot], self._peaks = NEVER, None
        self._free.append(slot)

    def earliest(
        self, trip: Trip, since: int, until: int, step: int, deadline: Deadline = UNLIMITED,
        refusals: Refusals | None = None,
    ) -> int | None:  # fmt: skip
        """The first safe departure of `since`, `since + step` and so on, up to and including `until`.

        Departures in `refusals` are not tried again, and those refused now are added to it.
        """
        refusals = refusals or Refusals(step)
        self.windows(trip)
        last = int(self.departure.max(where=self.departure <= LONGEST, initial=0))
        changes = [one.start if one.end is None else one.end for one in self._shutdowns]
        settled = max(last + self.longest, self._times[0], *changes, *outage_changes(self._outages.all))
        quiet = self.influence.quiet_from(settled)
        until = min(until, max(since, quiet + step))
        while (since := refusals.first_open(since)) <= until and not deadline.passed:
            if not (wait := self.wait(trip, since)):
                return since
            refusals.add(since, wait)
        return None

    def wait(self, trip: Trip, departure: int) -> int:
        """0 if the flight can be added, else a delay that it needs at least."""
        if self._shutdowns and (needed := self._to_reopening(trip, departure)):
            return needed
        for port, start, end in self.windows(trip):
            pads, stay = self.checker.network.vertiports[port].pads or 0, (departure + start, departure + end)
            out = self._outages.pads_out(port, departure + end + self.longest)
            if (busy := last_full(self._ends[port], *stay, self.longest, out, pads)) >= 0:
                self.refusal = Refusal(None, port, busy)
                return busy - departure - start if pads and busy != NEVER else NEVER

        spans, long_ago = self._spans(trip, departure), departure - _LONG_AGO * self.longest
        near = [(number, max(since, long_ago), until) for number, since, until in spans if until > long_ago]
        past = [(number, since, min(until, long_ago)) for number, since, until in spans if since < long_ago]
        sore = [
            (number, self._sore[number], self._sore[number] + 1)
            for number, since, until in past
            if number in self._sore and since <= self._sore[number] < until
        ]
        if (near or self._rated_stops(trip.route)) and (needed := self._check(trip, departure, near, sore)):
            return needed
        if not past:
            return 0
        if (needed := self._check(trip, departure, past, [])) and self.refusal.closure is not None:
            self._sore[self.refusal.closure] = self.refusal.time
        return needed

    def _to_reopening(self, trip: Trip, departure: int) -> int:
        """0 unless the flight is barred."""
        stops, times = self.checker.routes.routes[trip.route].stops, stop_times(self.checker.routes, trip)
        events = [(port, at.leave_min, at.leave_max) for port, at in zip(stops[:-1], times[:-1], strict=True)]
        events += [
            (port, at.arrive_min, at.arrive_max) for port, at in zip(stops[1:], times[1:], strict=True)
        ]
        for port, earliest, latest in events:
            for shut in self._shutdowns:
                if shut.vertiport == port and shut.start - latest < departure < shut.until - earliest:
                    self.refusal = Refusal(None, self.checker.network.index[port], shut.until, shut)
                    return NEVER if shut.end is None else shut.end - earliest - departure
        return 0

    def _spans(self, trip: Trip, departure: int) -> list[Span]:
        """The closures and closure times that a flight can spoil."""
        spans, until = [], min(departure + self.longest, self._times[1])
        for number in self._reach_of(trip.route)[0]:
            since = max(self._first_spoiled(trip, departure, number), self._times[0])
            if since < until:
                spans.append((number, since, until))
        return spans

    def _first_spoiled(self, trip: Trip, departure: int, closure: int) -> int:
        rulebook, longest = self.checker.rulebooks[closure], self.longest
        cancelled = rulebook.last_closed[trip.route] >= 0
        if cancelled or not self.influence.looks_far_ahead:
            return self.influence.first_spoiled(departure, cancelled=cancelled)
        peaks, equalled = self._later_peaks(trip.route, departure).heights, NEVER
        for port, start, end in self.windows(trip):
            if rulebook.place_of[port]:
                stay = departure + start, departure + end
                out = self._outages.pads_out(port, departure + end + longest)
                as_high = last_as_high(
                    self._ends[port], rulebook.last_closed, *stay, longest, out, peaks[closure, port]
                )
                equalled = min(equalled, as_high)
        if equalled == NEVER:  # It takes no pad that counts under this closure.
            return self.influence.first_landing_spoiled(departure)
        return self.influence.first_spoiled_under_peak(departure, equalled, longest)

    def _later_peaks(self, route: int, departure: int) -> _Peaks:
        """Kept while later and later departures are tried, as long as every peak still lies ahead."""
        since = self.influence.peaks_from(departure + self.longest, self.longest)
        if self._peaks and self._peaks.route == route and self._peaks.since <= since < self._peaks.until:
            return self._peaks
        slots, heights, until = np.zeros(len(self.departure), np.bool_), {}, NEVER
        if self.influence.looks_far_ahead:
            for number in self._reach_of(route)[0]:
                rulebook = self.checker.rulebooks[number]
                for port in rulebook.ports[1:]:
                    height, ends = mark_peak(
                        self._ends[port], rulebook.last_closed, since, self.longest, slots
                    )
                    heights[number, port] = height
                    if height:
                        until = min(until, ends)
        self._peaks = _Peaks(route, since, until, heights, slots)
        return self._peaks

    def related(self, route: int) -> NDArray[np.bool_]:
        """By route, whether its flights can stand in the way of one on `route`."""
        return self._reach_of(route)[1]

    def _reach_of(self, route: int) -> tuple[list[int], NDArray[np.bool_]]:
        """The closures that a flight on `route` can spoil, and the routes that matter to them."""
        if route not in self._reach:
            ports = [port for port, _, _ in self.windows(Trip(route))] + self._rated_stops(route)
            relying = (number for port in ports for number in self._relying.get(port, ()))
            closures = sorted({*self._touching.get(route, ()), *relying})
            nearby = np.zeros(len(self.checker.routes.routes), np.bool_)
            for rulebook in (self.checker.rulebooks[number] for number in closures):
                nearby[rulebook.touched] = True
                for port in rulebook.ports[1:]:
                    nearby[self.checker.routes.through.get(port, [])] = True
            for port in ports:
                nearby[self.checker.routes.through[port]] = True
            self._reach[route] = closures, nearby
        return self._reach[route]

    def _check(self, trip: Trip, departure: int, spans: list[Span], guesses: list[Span]) -> int:
        """Exact on `spans`, and on the flight's landings with nothing closed.

        `guesses` get too few flights to be cleared, but a failure there is real.
        """
        route, longest = trip.route, self.longest
        wanted = self._later_peaks(route, departure).slots.copy()
        stretches = [(since - longest, until + longest) for _, since, until in guesses]
        first_closure = min([departure, *(since for _, since, _ in spans)])
        stretches.append(self.influence.departures_that_matter(first_closure, departure + longest, longest))
        for first, last in stretches:
            wanted |= (first <= self.departure) & (self.departure <= last)
        slots = np.flatnonzero(wanted)
        slots = slots[self.related(route)[self.route[slots]]]
        routes = np.append(self.route[slots], np.int32(route))
        unnamed = np.full(len(routes), UNNAMED, np.int32)
        own_times = None
        if self._any_own_times:
            own_times = np.append(self._own_times[slots], np.array([trip.own], OWN_TIMES))
        some = Schedule(
            tuple(self.checker.routes.routes), routes, np.append(self.departure[slots], departure), unnamed,
            own_times=own_times, outages=self._outages.all,
        )  # fmt: skip
        conflict = self.checker.conflict(
            some, sorted(guesses + spans, key=lambda span: span[0] != self.refusal.closure)
        )
        if conflict is None:
            return 0
        self.refusal = Refusal(conflict.closure, conflict.resource, conflict.time)
        return conflict.exits.get(len(slots), 1)


def why_refused(question: Question, refusal: Refusal, checker: Checker) -> str:
    closure, resource, time, shutdown = refusal
    network, show = question.network, question.schedule.notation.format
    if shutdown:
        when = interval(brief(question.schedule.notation), shutdown.start, shutdown.until)
        return f"{shutdown.vertiport} is shut from {when}."
    if closure is not None:
        lacks = "a pad" + (" in reach" if any(link.reach for link in network.links) else "")
        if network.landing_windows:
            lacks += ", or a turn to land,"
        event = closing(question.closures[closure])
        return f"an aircraft can be left without {lacks} if {event} at {show(time)}."
    resources = checker.routes.resources
    full = network.vertiports[resources.port_of(resource)]
    if resources.is_landings(resource):
        return f"{landing_rate(network, full.id)}, and none is left at {show(time)}."
    if not full.pads:
        return f"{full.id} has no pads."
    until = "and for good" if time == NEVER else f"up to {show(time)}"
    return f"all pads at {full.id} are taken during its stay, {until}."
