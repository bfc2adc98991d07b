"""What each arc adds to a shortage under a further closure.

This only steers the search for a safe day. It goes by planned windows and knows no tails, so the ordinary
verifier has the last word.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.shortage import Shortage
from vertisafe.model.network import Route
from vertisafe.model.time import NEVER
from vertisafe.replanning.arcs import DIVERTS, FERRIES, Arcs
from vertisafe.replanning.trips import NO_POOL
from vertisafe.rules.shutdowns import is_off_limits, off_limits

_Backups = tuple[tuple[int, int], ...]
"""A leg's backups other than its destination: each vertiport, and how long after take-off it is in reach."""


class Exposure:
    def __init__(self, arcs: Arcs) -> None:
        situation, trips = arcs.situation, arcs.trips.trips
        self._arcs, self._network = arcs, situation.network
        self._off_limits = off_limits(situation.network, situation.flights)
        self._calls = calls = arcs.calls(np.flatnonzero(arcs.table["kind"] <= FERRIES))
        trip = arcs.table["item"][calls.arc]
        self._named = np.array([one.pool != NO_POOL for one in trips], np.bool_)[trip]
        ends_early = np.array([one.route.ending is not None for one in trips], np.bool_)[trip]
        self._stays = calls.is_last & (self._named | ends_early)
        self._takeoff = np.where(calls.is_first, NEVER, np.roll(calls.leave_min, 1))
        """Per call, the earliest take-off on the leg that leads to it."""
        self._backups, by_stop = _backups_of(arcs)
        numbers = np.arange(len(trip))
        along = numbers - np.maximum.accumulate(np.where(calls.is_first, numbers, 0))
        self._leg = by_stop[arcs.trips.first_stop[trip] + along]
        """Per call, the position of that leg's backups in `_backups`."""
        self._diversions = {
            arc: situation.departed[arcs.table["item"][arc]].choices[arcs.table["start"][arc]][0]
            for arc in np.flatnonzero(arcs.table["kind"] == DIVERTS).tolist()
        }

    def excusable_until(self, vertiport: str) -> int:
        """From then on, no choice of diversions excuses its closure."""
        visits = [visit for visit in self._diversions.values() if visit.vertiport == vertiport]
        return max((visit.times.arrive_max for visit in visits), default=0)

    def unbacked(self) -> NDArray[np.int64]:
        """The arcs that may at some time be in the air with no backup."""
        calls, found = self._calls, np.zeros(len(self._arcs.table), np.bool_)
        excused = np.array([self.excusable_until(port.id) for port in self._network.vertiports], np.int64)
        for leg, backups in enumerate(self._backups):
            here = np.flatnonzero((self._leg == leg) & ~calls.is_first)
            takeoff = self._takeoff[here]
            since = np.maximum(takeoff, excused[calls.port[here]])
            losses = [takeoff + reach for _, reach in backups if reach != NEVER]
            losses += [np.array(start) for port, _ in backups for start, _ in self._off_limits.get(port, ())]
            for loss in (since, *losses):
                time = np.maximum(since, loss)
                lacks = time < calls.arrive_max[here]
                for port, reach in backups:
                    is_lost = time - takeoff >= reach
                    for start, end in self._off_limits.get(port, ()):
                        is_lost |= (start <= time) & (time < end)
                    lacks &= is_lost
                found[calls.arc[here[lacks]]] = True
        return np.flatnonzero(found)

    def weights(self, shortage: Shortage, *, hopeful: bool) -> NDArray[np.int64]:
        """Per arc, the places that it takes of those that are short, if all that can be grounded is.

        If `hopeful`, each vertiport counts only at the instant when it was fullest, and a flight that leaves
        it by then makes room. Otherwise every aircraft that is bound for it counts, and none leaves.
        """
        calls, time, index = self._calls, shortage.tick, self._network.index
        is_closed = calls.port == index[next(iter(shortage.closed))]
        is_short = np.isin(calls.port, [index[port] for port in shortage.vertiports])
        closed_ahead = self._per_arc(is_closed & ~calls.is_first & (time < calls.arrive_min)) > 0
        has_started = self._arcs.table["start"][calls.arc] <= time
        goes_on = has_started & ~closed_ahead[calls.arc] & ~calls.is_first
        holds = self._closed_beyond(is_closed) & (self._takeoff <= time) & (time < calls.leave_max)
        takes = self._diverting(is_closed, shortage).astype(np.int64)
        weights = np.zeros(len(self._arcs.table), np.int64)

        hindered = self._per_arc(is_closed | (is_short & ~calls.is_first)) > 0
        for crowd in shortage.crowds:
            here = calls.port == index[crowd.vertiport]
            instant = crowd.tick if hopeful or crowd.of_landings else NEVER - 1
            comes = here & (calls.arrive_min <= instant)
            if crowd.of_landings:
                counts = instant < calls.arrive_max + (crowd.landing_window or 0)
                takes += comes & counts & (goes_on | holds | (calls.arrive_min <= time) & ~calls.is_first)
            else:
                remains = self._stays | (calls.leave_max > (instant if hopeful else time))
                takes += comes & (holds | (goes_on & remains))
                may_leave_until = np.where(hopeful & ~hindered[calls.arc], instant, time)
                takes -= here & calls.is_first & self._named & (calls.leave_max <= may_leave_until)
            for arc, visit in self._diversions.items():
                is_over = (
                    crowd.of_landings and visit.times.arrive_max + (crowd.landing_window or 0) <= instant
                )
                weights[arc] += visit.vertiport == crowd.vertiport and not is_over
        return weights + self._per_arc(takes)

    def _diverting(self, is_closed: NDArray[np.bool_], shortage: Shortage) -> NDArray[np.bool_]:
        """Per call, whether it may have to divert from there, with no backup but those that are short."""
        time, short = shortage.tick, {self._network.index[port] for port in shortage.vertiports}

        def escapes_for(backups: _Backups) -> int:
            usable = (one for one in backups if not is_off_limits(self._off_limits, one[0], time))
            return max((reach for port, reach in usable if port not in short), default=0)

        escapes = np.array([escapes_for(backups) for backups in self._backups], np.int64)
        is_trapped = time - self._takeoff >= escapes[self._leg]
        diverts: NDArray[np.bool_] = is_closed & is_trapped & (time < self._calls.arrive_max)
        return diverts

    def _closed_beyond(self, is_closed: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Per call, whether its arc has a closed stop after it."""
        last = np.full(len(self._arcs.table), -1)
        np.maximum.at(last, self._calls.arc[is_closed], np.flatnonzero(is_closed))
        beyond: NDArray[np.bool_] = np.arange(len(is_closed)) < last[self._calls.arc]
        return beyond

    def _per_arc(self, values: NDArray[np.bool_] | NDArray[np.int64]) -> NDArray[np.int64]:
        return np.bincount(self._calls.arc, values, len(self._arcs.table)).astype(np.int64)


def _backups_of(arcs: Arcs) -> tuple[list[_Backups], NDArray[np.int64]]:
    """The different sets of backups, and for each stop of each trip that of the leg which leads to it."""
    network, numbers = arcs.situation.network, dict[_Backups, int]({(): 0})

    @cache
    def along(route: Route, last_leg: int) -> list[int]:
        found, legs = [0], network.legs(route)
        for number, leg in enumerate(legs, 1):
            longest = last_leg if number == len(legs) else leg.max_time
            limited = {port: reach for port, reach in leg.link.reach if reach < longest}
            backups = tuple(
                (network.index[port], limited.get(port, NEVER))
                for port in leg.link.alternates
                if port != leg.link.destination and network.vertiport(port).pads != 0
            )
            found.append(numbers.setdefault(backups, len(numbers)))
        return found

    stops, ends = arcs.trips.stops, arcs.trips.first_stop[1:]
    last_legs = (stops["arrive_max"][ends - 1] - stops["leave_max"][ends - 2]).tolist()
    by_trip = [along(trip.route, last) for trip, last in zip(arcs.trips.trips, last_legs, strict=True)]
    return list(numbers), np.array([number for some in by_trip for number in some], np.int64)
