"""What each arc, and what has already happened, adds to the chains.

The pads' chain does not know which aircraft flies an arc. If a span is longer than a round trip, an aircraft
may be back, at the earliest, before it has surely left, and the chain would count it twice. So there are two
versions. The *lenient* one never counts an aircraft twice, and gives a true bound. The *strict* one never
misses an aircraft. On most days they are the same.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.time import NEVER
from vertisafe.replanning.arcs import DIVERTS, FERRIES, MISSING, Arcs, Calls
from vertisafe.replanning.chains import ENTRY, FIXED, UNLIMITED, Chains, entries_of
from vertisafe.replanning.situation import Departed, Visit
from vertisafe.replanning.trips import NO_POOL

_Change = tuple[int, int, int]
"""A chain, a time and a change."""


class Limits:
    """Chains are numbered by vertiport: first the pads, then the landings, then each pool's debts."""

    def __init__(self, arcs: Arcs) -> None:
        self._arcs, self._situation, self._network = arcs, arcs.situation, arcs.situation.network
        ports = self._network.vertiports
        self.ports = len(ports)
        self._windows = np.array([self._network.landing_windows.get(port.id, 0) for port in ports], np.int64)
        limits = [*(port.pads for port in ports), *(port.max_landings for port in ports)]
        debts = [0] * (self.ports * len(arcs.trips.pools))
        self._caps = np.array([UNLIMITED if cap is None else cap for cap in limits] + debts, np.int64)
        self._calls = arcs.calls(np.flatnonzero(arcs.table["kind"] <= FERRIES))
        self._pools = np.array([trip.pool for trip in arcs.trips.trips], np.int64)
        self.settled = list(self._settled())
        """The entries that are not of flying arcs, each with the aircraft or flight that it is for."""
        self._arrivals = self._pad_arrivals(self._calls)
        self._lenient_arrivals = np.maximum(self._arrivals, self._surely_left(self._calls))

    @property
    def are_exact(self) -> bool:
        return np.array_equal(self._arrivals, self._lenient_arrivals)

    def chains(self, *, strict: bool) -> Chains:
        flying = self._flying(self._calls, self._arrivals if strict else self._lenient_arrivals)
        entries = np.concatenate([*flying, np.array([entry for _, entry in self.settled], ENTRY)])
        entries["time"] = np.maximum(entries["time"], self._situation.now)
        return Chains.of(entries, self._caps)

    def pads_fit(self, taken: NDArray[np.int64], flown: list[tuple[int, str | None]]) -> bool:
        """The exact count, once each arc in `flown` has its aircraft."""
        owned = [(who, entry) for who, entry in self.settled if entry[0] == FIXED or taken[entry[0]]]
        for arc, aircraft in flown:
            calls = self._arcs.calls(np.array([arc]))
            entries = np.concatenate(self._flying(calls, self._pad_arrivals(calls))).tolist()
            owned += [(aircraft, entry) for entry in entries]
        changes = [
            (max(time, self._situation.now), change, port, who) for who, (_, port, time, change) in owned
        ]
        own, load = Counter[tuple[str, int]](), Counter[int]()
        changes.sort(key=lambda one: (one[0], one[1] > 0))
        for _, change, port, who in changes:
            if port >= self.ports:
                continue
            if who in self._situation.aircraft:
                was_there = own[str(who), port] > 0
                own[str(who), port] += change
                change = (own[str(who), port] > 0) - was_there
            load[port] += change
            if change > 0 and load[port] > self._caps[port]:
                return False
        return True

    def _debt(self, pool: Any, port: Any) -> Any:
        return (2 + pool) * self.ports + port

    def _flying(self, calls: Calls, arrivals: NDArray[np.int64]) -> list[NDArray[Any]]:
        trip = self._arcs.table["item"][calls.arc]
        pool, lands = self._pools[trip], ~calls.is_first
        named = pool != NO_POOL
        ends_early = np.array([one.route.ending is not None for one in self._arcs.trips.trips], np.bool_)
        leaves = np.where(calls.is_first, named, ~calls.is_last | ~(named | ends_early[trip]))
        window, debt = self._windows[calls.port], self._debt(pool, calls.port)
        counted = lands & (window > 0)
        return [
            entries_of(calls.arc[which], chain[which], time[which], change)
            for which, chain, time, change in (
                (lands, calls.port, arrivals, 1),
                (leaves, calls.port, calls.leave_max, -1),
                (counted, self.ports + calls.port, calls.arrive_min, 1),
                (counted, self.ports + calls.port, calls.arrive_max + window, -1),
                (calls.is_first & named, debt, calls.leave_max, 1),
                (calls.is_last & named, debt, calls.leave_max, -1),
            )
        ]

    @staticmethod
    def _pad_arrivals(calls: Calls) -> NDArray[np.int64]:
        """A trip that comes back takes a pad again only once it has surely given up the first."""
        before = calls.leave_max[np.arange(len(calls.arc)) - calls.back]
        return np.where(calls.back > 0, np.maximum(calls.arrive_min, before), calls.arrive_min)

    def _surely_left(self, calls: Calls) -> NDArray[np.int64]:
        """Per call, when an aircraft that was at its vertiport on an earlier flight has surely left it.

        From there it has come to this arc's origin, at its slowest and with its ground times, by the end of
        the span. That took one leg between the two, or at least two of the shortest.
        """
        trips, legs = self._arcs.trips, dict[tuple[int, int], int]()
        is_leg = np.ones(max(len(trips.stops) - 1, 0), np.bool_)
        is_leg[trips.first_stop[1:-1] - 1] = False
        port, left = trips.stops["port"], trips.stops["leave_max"]
        flown = list(zip(*(x[is_leg].tolist() for x in (port[:-1], port[1:], np.diff(left))), strict=True))
        flown += self._legs_ahead()
        for origin, destination, time in flown:
            legs[origin, destination] = min(time, legs.get((origin, destination), NEVER))
        two_legs = 2 * min(legs.values(), default=0)
        origins = np.repeat(port[trips.first_stop[:-1]], np.diff(trips.first_stop))
        pairs = zip(port.tolist(), origins.tolist(), strict=True)
        since = np.array([min(legs.get(pair, NEVER), two_legs) for pair in pairs], np.int64)

        trip = self._arcs.table["item"][calls.arc]
        first_call = np.maximum.accumulate(np.where(calls.is_first, np.arange(len(trip)), 0))
        stop = trips.first_stop[trip] + np.arange(len(trip)) - first_call
        matters = (self._pools[trip] != NO_POOL) & ~calls.is_first & (self._caps[calls.port] != UNLIMITED)
        return np.where(matters, self._arcs.table["end"][calls.arc] - since[stop], 0)

    def _legs_ahead(self) -> Iterator[tuple[int, int, int]]:
        """Those that flights which have left have yet to start."""
        index = self._network.index
        for flight in self._situation.departed:
            for here, there in zip(flight.visits, flight.visits[1:], strict=False):
                if here.times.leave_max > self._situation.now:
                    time = there.times.leave_max - here.times.leave_max
                    yield index[here.vertiport], index[there.vertiport], time

    def _settled(self) -> Iterator[tuple[str | None, tuple[int, ...]]]:
        situation, table, index = self._situation, self._arcs.table, self._network.index
        last = situation.last_departed()
        for outage in situation.flights.outages:
            for change in _during(index[outage.vertiport], outage.start, outage.end, outage.pads):
                yield None, (FIXED, *change)
        for name, aircraft in situation.aircraft.items():
            if name not in last:
                for change in self._stays(name, index[aircraft.start], 0, 0):
                    yield name, (FIXED, *change)
        for flight in situation.departed:
            is_last = flight.aircraft is None or last[flight.aircraft] is flight
            for change in self._visited(
                flight, flight.visits, ends=is_last and not flight.choices, pads=is_last
            ):
                yield flight.aircraft or flight.flight, (FIXED, *change)
        for arc in np.flatnonzero(table["kind"] == DIVERTS).tolist():
            flight = situation.departed[table["item"][arc]]
            for change in self._visited(
                flight, (flight.choices[table["start"][arc]][0],), ends=True, pads=True
            ):
                yield flight.aircraft or flight.flight, (arc, *change)
        for arc in np.flatnonzero(table["kind"] == MISSING).tolist():
            pool, port, wanted = self._arcs.nights[table["item"][arc]]
            yield None, (FIXED, self._debt(pool, port), NEVER, wanted)
            yield None, (arc, self._debt(pool, port), NEVER, -1)

    def _visited(
        self, flight: Departed, visits: tuple[Visit, ...], *, ends: bool, pads: bool
    ) -> Iterator[_Change]:
        """`ends` if the aircraft is left at the last of `visits`. Without `pads`, it has flown on since."""
        left: dict[int, int] = {}
        for number, (vertiport, times) in enumerate(visits, 1):
            port = self._network.index[vertiport]
            if window := int(self._windows[port]):
                yield from _during(self.ports + port, times.arrive_min, times.arrive_max + window, 1)
            arrives, left[port] = max(times.arrive_min, left.get(port, 0)), times.leave_max
            stays = ends and number == len(visits)
            if stays and flight.aircraft is not None:
                yield from self._stays(flight.aircraft, port, arrives, max(times.leave_max, flight.after))
            elif pads:
                yield from _during(
                    port, arrives, NEVER if stays and flight.ends_early else times.leave_max, 1
                )

    def _stays(self, aircraft: str, port: int, since: int, ready: int) -> Iterator[_Change]:
        yield port, since, 1
        yield self._debt(self._arcs.trips.pools[self._situation.pool_of(aircraft)], port), ready, -1


def _during(chain: int, start: int, end: int, amount: int) -> Iterator[_Change]:
    if amount and start < end:
        yield chain, start, amount
        if end != NEVER:
            yield chain, end, -amount
