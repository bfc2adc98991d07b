"""What a known shutdown does: it bars take-offs and landings, and for a while it is no backup."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import record
from vertisafe.model.codes import Code
from vertisafe.model.durations import divert_time
from vertisafe.model.network import Network
from vertisafe.model.problems import refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import NEVER
from vertisafe.rules.itinerary import Itinerary

OffLimits = Mapping[int, tuple[tuple[int, int], ...]]
"""By the position of a vertiport, the closure times `[since, until)` at which it is no backup, in order."""

BARRED = record(row="i8", flight="i8", leg="i8", landing="?", earliest="i8", latest="i8", shutdown="i8")
"""A take-off on, or landing from, a leg counted from 1, that may fall within a shutdown. `row` and `shutdown`
are positions in the schedule, and `flight` is one in the itinerary."""


def off_limits(network: Network, schedule: Schedule) -> OffLimits:
    """A diversion may take `E` to land, so a vertiport is no backup from `E` before it shuts."""
    if not schedule.shutdowns:
        return {}
    lead, found = divert_time(network, schedule), dict[int, list[tuple[int, int]]]()
    for shutdown in schedule.shutdowns:
        port, since = _position(network, shutdown.vertiport), shutdown.start - lead
        if shutdown.until <= schedule.now:
            continue
        spans = found.setdefault(port, [])
        if spans and since <= spans[-1][1]:
            since = spans.pop()[0]
        spans.append((since, shutdown.until))
    return {port: tuple(spans) for port, spans in found.items()}


def is_off_limits(limits: OffLimits, port: int, time: int) -> bool:
    return any(since <= time < until for since, until in limits.get(port, ()))


def changes_at(limits: OffLimits, ports: Iterable[int]) -> list[int]:
    """The closure times after 0 at which one of `ports` ceases to be a backup, or is one again. Sorted."""
    times = {time for port in ports for span in limits.get(port, ()) for time in span}
    return sorted(time for time in times if 0 < time < NEVER)


def shutdown_changes(network: Network, schedule: Schedule) -> list[int]:
    """The times at which a vertiport ceases to be a backup, shuts or reopens."""
    limits = off_limits(network, schedule)
    own = [time for one in schedule.shutdowns for time in (one.start, one.until) if time != NEVER]
    return [*changes_at(limits, limits), *own]


def barred_events(itinerary: Itinerary, schedule: Schedule) -> NDArray[Any]:
    """Every `BARRED` event, by row and then in the order flown, each with the first shutdown that bars it."""
    if not schedule.shutdowns:
        return np.empty(0, BARRED)
    routes, flights = itinerary.routes, itinerary.flights
    flight_of = np.repeat(np.arange(len(flights)), routes.sizes[flights["route"]])
    along = np.arange(len(flight_of)) - flights["origin"][flight_of]
    ports = routes.legs["port"][routes.first_leg[flights["route"]][flight_of] + along]

    by_port: dict[int, list[tuple[int, int, int]]] = {}
    for number, one in enumerate(schedule.shutdowns):
        by_port.setdefault(_position(routes.network, one.vertiport), []).append(
            (one.start, one.until, number)
        )
    found = []
    for port, shutdowns in by_port.items():
        # The last one stands for "no further shutdown".
        starts, ends, numbers = np.array([*shutdowns, (NEVER, NEVER, 0)], np.int64).T
        here = np.flatnonzero(ports == port)
        landings, takeoffs = here[along[here] > 0], here[here < flights["destination"][flight_of[here]]]
        for landing, stops, times in ((True, landings, "arrive"), (False, takeoffs, "leave")):
            events = np.empty(len(stops), BARRED)
            events["flight"], events["landing"] = flight_of[stops], landing
            events["leg"] = along[stops] if landing else along[stops] + 1
            events["earliest"] = itinerary.stops[f"{times}_min"][stops]
            events["latest"] = itinerary.stops[f"{times}_max"][stops]
            ahead = np.searchsorted(ends, events["earliest"], "right")
            events["shutdown"] = numbers[ahead]
            found.append(events[events["latest"] > starts[ahead]])
    barred = np.concatenate(found)
    if schedule.live:
        barred = barred[barred["latest"] > schedule.now]
    barred["row"] = flights["row"][barred["flight"]]
    return barred[np.lexsort((barred["landing"], barred["leg"], barred["row"]))]


def _position(network: Network, vertiport: str) -> int:
    if vertiport not in network.index:
        raise refusal(Code.UNKNOWN_ID, f"the schedule shuts '{vertiport}', which this network does not have")
    return network.index[vertiport]
