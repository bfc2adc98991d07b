"""The pads that a schedule books with nothing closed, sorted once for all closures.

A *window* is one aircraft's stay at one vertiport. The starts and ends of a vertiport's windows cut its day
into *periods*. Every booking that a closure can cause begins and ends where a period does, so the engine
deals in period numbers and never sorts a vertiport's times again.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import inlined, kernel, record
from vertisafe._threads import run_all
from vertisafe.engine import FOREVER, NONE, PERIODS, sort_times
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.problems import refusal
from vertisafe.model.schedule import UNNAMED, Outage, Schedule
from vertisafe.model.time import NEVER
from vertisafe.rules.itinerary import Itinerary, build_itinerary, follows
from vertisafe.rules.routes import FlownRoutes, flown_routes

_WORTH_THREADS = 100_000

WINDOW = record(resource="i4", start="i4", fresh="i4", end="i4")
"""The periods `[start, end)` of a resource. Before `fresh`, the aircraft's window before covers them too."""
_FIXED = record(port="i8", since="i8", until="i8")


@dataclass(frozen=True)
class Timeline:
    itinerary: Itinerary
    windows: NDArray[Any]
    """One for each stop of the itinerary, then the *fixed* ones, which apply whatever closes.

    A named aircraft's window at a destination lasts until its next flight has surely left. So an origin has
    a window only before an aircraft's first flight; the others have the resource `NONE`. A flight that
    names no aircraft keeps its last window for good if it ends early.

    If any landing rate is limited, there is then one more for each stop, for its landing.
    """
    periods: NDArray[Any]
    """Per resource, as the engine's `PERIODS`."""
    time: NDArray[np.int64]
    """When each period starts. Of equal times, the ends of windows come first."""
    change: NDArray[np.int8]
    """How many more aircraft each period holds than the one before."""
    first_landing: int
    """The position in `windows` of the first stop's landing."""

    @property
    def network(self) -> Network:
        return self.itinerary.routes.network

    @cached_property
    def _by_route(self) -> tuple[NDArray[np.int32], NDArray[np.intp]]:
        flights, per_route = self.itinerary.flights, self.itinerary.per_route
        return sort_times(flights["route"].astype(np.int64))[1], np.cumsum(per_route)

    def flights_on(self, routes: Iterable[int]) -> NDArray[np.int32]:
        """The positions in the itinerary of the flights on the given routes, in order."""
        (order, ends), sizes = self._by_route, self.itinerary.per_route
        return np.sort(np.concatenate([order[:0], *(order[ends[r] - sizes[r] : ends[r]] for r in routes)]))

    def stops_of(self, windows: NDArray[Any]) -> NDArray[Any]:
        """The stop of each window or landing. Fixed windows lie past the last."""
        return np.where(windows >= self.first_landing, windows - self.first_landing, windows)

    def rows_of(self, windows: NDArray[Any]) -> NDArray[Any]:
        """The schedule row of each window's flight. Parked aircraft, then outages, follow its last row."""
        flights, stops = self.itinerary.flights, len(self.itinerary.stops)
        windows = self.stops_of(windows)
        flown = windows < stops
        rows: NDArray[Any] = len(flights) + windows - stops
        rows[flown] = flights["row"][self.itinerary.flights_at(windows[flown])]
        return rows

    def windows_at(self, resource: int, period: int) -> NDArray[np.intp]:
        """The windows that make up a resource's load in one period."""
        here = np.flatnonzero(self.windows["resource"] == resource)
        return here[(self.windows["fresh"][here] <= period) & (period < self.windows["end"][here])]

    def time_of(self, periods: NDArray[Any]) -> NDArray[np.int64]:
        """When periods start; `NEVER` for `FOREVER`."""
        return self.time.take(periods, mode="clip")


def build_timeline(network: Network, schedule: Schedule, routes: FlownRoutes | None = None) -> Timeline:
    """O(n log n) in the number of windows. Pass `routes` to share them between timelines."""
    routes = routes or flown_routes(network, schedule)
    itinerary, fixed = build_itinerary(schedule, routes), _fixed_windows(network, schedule)
    flights, resources, first_landing = itinerary.flights, routes.resources, len(itinerary.stops) + len(fixed)
    windows = np.empty(first_landing + (len(itinerary.stops) if resources.longest_window else 0), WINDOW)
    visits = np.zeros(len(resources.capacities), np.int64)
    _locate_windows(flights, routes.legs, routes.first_leg, resources.landing_window, fixed, windows, visits)

    periods = np.zeros(len(visits), PERIODS)
    last = periods["last"] = np.cumsum(2 * visits + 2)
    first = periods["first"] = last - 2 * visits - 2
    time, change = np.empty(last[-1], np.int64), np.zeros(last[-1], np.int8)
    owner, overlapped = np.empty(last[-1] // 2, np.int32), np.zeros(last[-1] // 2, np.bool_)
    owner[last // 2 - 1] = NONE  # The spare pair that parts one resource's range from the next.
    lists = _Lists(first.copy(), time, owner, overlapped)
    _list_ends(flights, itinerary.stops, routes.ends_early, resources.landing_window, fixed, windows, lists)

    def cut(resource: int) -> None:
        keys, order = sort_times(time[first[resource] : last[resource] - 2])
        _cut_periods(keys, order, owner, overlapped, periods, resource, itinerary.now, windows, time, change)

    unused = first[visits == 0]
    time[unused], time[unused + 1] = -1, NEVER
    if len(windows) > _WORTH_THREADS:
        run_all(cut, np.argsort(-visits)[: len(visits) - len(unused)].tolist())
    else:
        for resource in np.flatnonzero(visits).tolist():
            cut(resource)
    return Timeline(itinerary, windows, periods, time, change, first_landing)


def _fixed_windows(network: Network, schedule: Schedule) -> NDArray[Any]:
    """One for each parked aircraft, then one for each pad of each outage."""
    taken = [*(Outage(one.vertiport, 0, NEVER, 1) for one in schedule.parked), *schedule.outages]
    if not taken:
        return np.empty(0, _FIXED)
    if lost := next((one for one in taken if one.vertiport not in network.index), None):
        raise refusal(
            Code.UNKNOWN_ID,
            f"the schedule takes pads at '{lost.vertiport}', which this network does not have",
        )
    fixed = np.array([(network.index[one.vertiport], one.start, one.end) for one in taken], _FIXED)
    return fixed.repeat([one.pads for one in taken])


class _Lists(NamedTuple):
    """Each resource has a range of pairs of `keys`, by which the start and end of a window are sorted."""

    free: NDArray[np.int64]
    """Per resource, where its next pair goes."""
    keys: NDArray[np.int64]
    owner: NDArray[np.int32]
    """Per pair, the window."""
    overlapped: NDArray[np.bool_]
    """Per pair, whether the one before is the same aircraft's and ends after this one starts."""


@kernel
def _locate_windows(
    flights: NDArray[Any],
    legs: NDArray[Any],
    first_leg: NDArray[np.int64],
    landing_window: NDArray[np.int64],
    fixed: NDArray[Any],
    windows: NDArray[Any],
    visits: NDArray[np.int64],
) -> None:
    """Give each window its resource, and count them by resource."""
    stops = flights[-1].destination + 1 if len(flights) else 0
    landings = windows[stops + len(fixed) :]
    for number in range(len(flights)):
        flight = flights[number]
        for stop in range(flight.origin, flight.destination + 1):
            port = windows[stop].resource = legs[first_leg[flight.route] + stop - flight.origin].port
            if len(landings):
                counts = landing_window[port] > 0 and stop != flight.origin
                landings[stop].resource = len(landing_window) + port if counts else NONE
        if flight.aircraft == UNNAMED or follows(flights, number):
            windows[flight.origin].resource = NONE
    for number in range(len(fixed)):
        windows[stops + number].resource = fixed[number].port
    for window in windows:
        window.end = FOREVER
        if window.resource != NONE:
            visits[window.resource] += 1


@kernel
def _list_ends(
    flights: NDArray[Any],
    stops: NDArray[Any],
    ends_early: NDArray[np.bool_],
    landing_window: NDArray[np.int64],
    fixed: NDArray[Any],
    windows: NDArray[Any],
    lists: _Lists,
) -> None:
    first_landing, first_stop = len(stops) + len(fixed), 0
    for number in range(len(flights)):
        flight = flights[number]
        if not follows(flights, number):
            first_stop = flight.origin
        for stop in range(flight.origin, flight.destination + 1):
            start, end = 0 if stop == first_stop else stops[stop].arrive_min, stops[stop].leave_max
            if stop == flight.destination and (flight.aircraft != UNNAMED or ends_early[flight.route]):
                end = stops[stop + 1].leave_max if follows(flights, number + 1) else NEVER
            _list(lists, windows[stop].resource, stop, first_stop, start, end)
            resource = windows[first_landing + stop].resource if len(windows) > first_landing else NONE
            if resource != NONE:
                end = stops[stop].arrive_max + landing_window[resource - len(landing_window)]
                _list(lists, resource, first_landing + stop, first_landing + first_stop, start, end)
    for window in range(len(stops), first_landing):
        stay = fixed[window - len(stops)]
        _list(lists, stay.port, window, window, stay.since, stay.until)


@inlined
def _list(lists: _Lists, resource: int, window: int, aircrafts_first: int, start: int, end: int) -> None:
    if resource != NONE:
        slot = int(lists.free[resource])
        lists.free[resource] += 2
        lists.keys[slot], lists.keys[slot + 1] = 2 * start + 1, NEVER if end == NEVER else 2 * end
        lists.owner[slot // 2] = window
        if slot > 0 and lists.owner[slot // 2 - 1] >= aircrafts_first:
            lists.overlapped[slot // 2] = 2 * start < lists.keys[slot - 1]


@kernel
def _cut_periods(
    keys: NDArray[np.int64],
    order: NDArray[np.int32],
    owner: NDArray[np.int32],
    overlapped: NDArray[np.bool_],
    all_periods: NDArray[Any],
    resource: int,
    now: int,
    windows: NDArray[Any],
    time: NDArray[np.int64],
    change: NDArray[np.int8],
) -> None:
    """Fill one resource's periods from its sorted keys. Its peak is that from `now` on."""
    periods = all_periods[resource]
    first, last = periods.first, periods.last
    time[first] = -1
    for position in range(len(keys)):
        period, window = first + 1 + position, windows[owner[(first + order[position]) // 2]]
        time[period] = keys[position] >> 1
        if keys[position] & 1:
            window.start, window.fresh, change[period] = period, period, 1
        else:
            window.end, change[period] = period, -1
    for period in range(first + 1 + len(keys), last):
        time[period] = NEVER

    # One aircraft never counts twice: where two of its windows overlap, they count as one long one.
    for pair in range(first // 2, last // 2):
        if overlapped[pair]:
            earlier, later = windows[owner[pair - 1]], windows[owner[pair]]
            later.fresh, change[later.start], change[earlier.end] = earlier.end, 0, 0

    load = peak = peak_at = 0
    for period in range(first, last - 1):
        load += int(change[period])
        if load > peak and time[period + 1] > now:
            peak, peak_at = load, max(int(time[period]), now)
    periods.peak, periods.peak_at, periods.staying = peak, peak_at, load
