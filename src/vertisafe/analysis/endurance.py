"""Flights for which a link's reach may not hold, because they fly faster or slower than the link says.

A reach that comes from an endurance places the aircraft by the link's times. Such a link is known by a reach
of its destination. The network keeps no distances, so other times cannot be worked out, only doubted:

- A faster flight is at each point sooner. That is harmless if the quickest of the link's flights has the
  backup in reach to its end, so if the reach is at least `min_time`. Otherwise it is too far from it sooner.
- A slower flight lags. That brings it nearer to its origin, and a reach beyond `max_time` allows for any lag
  (see `io/importers/reach.py`). Any other backup may be out of reach sooner.
"""

from collections.abc import Iterator

import numpy as np

from vertisafe.io.doubts import noticing
from vertisafe.model.codes import Code
from vertisafe.model.network import Link, Network, Route
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import UNSET, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import format_minutes

_MOST_DOUBTS = 5


def doubt_endurance(network: Network, schedule: Schedule, notices: Notices) -> None:
    """A doubt for each of the first few links whose reach may be too long for some flight."""
    if not any(link.reach for link in network.links):
        return
    doubts: dict[Link, tuple[str, str]] = {}
    for flight in _extreme_flights(schedule):
        own_min = own_max = UNSET
        if schedule.own_times is not None:
            own_min, own_max = schedule.own_times[["min_time", "max_time"]][flight].tolist()
        route = schedule.routes[schedule.route[flight]]
        for link, doubt in _doubts(network, schedule.flight_id(flight), route, own_min, own_max):
            doubts.setdefault(link, doubt)
    for number, (field, message) in enumerate(list(doubts.values())[:_MOST_DOUBTS], 1):
        if number == _MOST_DOUBTS < len(doubts):
            message += f"; likewise on {len(doubts) - number:,} more of the links"
        notices.doubt(Code.NOT_MODELLED, message, field=field)


def warn_of_endurance(network: Network, flight: str, route: Route, own_min: int, own_max: int) -> None:
    """The same doubts for one flight, as it is booked. Its own times may be `UNSET`."""
    with noticing() as notices:
        for _, (field, message) in _doubts(network, flight, route, own_min, own_max):
            notices.doubt(Code.NOT_MODELLED, message, field=field)


def _doubts(
    network: Network, flight: str, route: Route, own_min: int, own_max: int
) -> Iterator[tuple[Link, tuple[str, str]]]:
    for leg in network.legs(route):
        fastest = leg.min_time if own_min == UNSET else own_min
        slowest = leg.max_time if own_max == UNSET else own_max
        if doubt := _doubt(flight, leg.link, fastest, slowest):
            yield leg.link, doubt


def _extreme_flights(schedule: Schedule) -> list[int]:
    """On each route, flights among which are the fastest and the slowest."""
    rankings = [np.arange(len(schedule))]
    if schedule.own_times is not None:
        rankings = []
        for name in ("min_time", "max_time"):
            own = schedule.own_times[name]
            given = np.flatnonzero(own != UNSET)
            fastest_first = given[np.argsort(own[given], kind="stable")]
            rankings += [np.flatnonzero(own == UNSET), fastest_first, fastest_first[::-1]]
    firsts = (ranked[np.unique(schedule.route[ranked], return_index=True)[1]] for ranked in rankings)
    return sorted({flight for found in firsts for flight in found.tolist()})


def _doubt(flight: str, link: Link, fastest: int, slowest: int) -> tuple[str, str] | None:
    """The field to correct and why, for a flight that takes from `fastest` to `slowest` on `link`."""
    reach = {port: ticks for port, ticks in link.reach if port in link.alternates}
    if link.destination not in reach:
        return None
    way = f"from {link.origin} to {link.destination}"
    if slowest > max(reach[link.destination], link.max_time):
        return "max_time", (
            f"flight {flight} may take {format_minutes(slowest)} min {way}, which is in reach for only "
            f"{format_minutes(reach[link.destination])} min; "
            "it is taken to arrive all the same, so correct its times or the link's reach"
        )
    left_behind = [port for port, ticks in reach.items() if ticks < link.min_time]
    still_ahead = [port for port, ticks in reach.items() if ticks <= link.max_time and port != link.origin]
    if fastest < link.min_time and left_behind:
        field, takes, port = "min_time", fastest, left_behind[0]
    elif slowest > link.max_time and still_ahead:
        field, takes, port = "max_time", slowest, still_ahead[0]
    else:
        return None
    return field, (
        f"flight {flight} may take {format_minutes(takes)} min {way}, but the reach of {port} holds for "
        f"flights of {format_minutes(link.min_time)} to {format_minutes(link.max_time)} min, so {port} may "
        f"be out of reach sooner; make the network again with a {Fix('margin').name} that covers its times"
    )
