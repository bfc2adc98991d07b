"""A day as a certificate holds it: as it was told, in ticks, with nothing worked out."""

from functools import cache
from typing import Any

from vertisafe.model.network import Link, Network
from vertisafe.model.schedule import UNSET, Schedule
from vertisafe.model.time import NEVER

Row = dict[str, Any]


def span(start: int, end: int) -> Row:
    return {"start": start, "end": None if end >= NEVER else end}


def told_day(network: Network, schedule: Schedule) -> dict[str, Any]:
    """The keys of a certificate that follow from its input files alone."""
    record, origin = schedule.record, schedule.notation.origin
    planned = record.planned
    route_legs = [leg.max_time or 0 for route in network.routes for leg in route.legs]
    starts = {one.aircraft: one.vertiport for one in planned.fleet}
    starts |= {one.aircraft: one.vertiport for one in planned.parked}
    return {
        "time_zero": None if origin is None else origin.isoformat(),
        "now": record.now,
        "allowance": record.allowance,
        "divert_time": network.divert_time,
        "longest_route_leg": max([planned.longest_planned, *route_legs]),
        "vertiports": [
            {
                "id": port.id,
                "pads": port.pads,
                "ground_time": port.ground_time,
                "max_landings": port.max_landings,
                "landing_window": network.landing_windows.get(port.id),
            }
            for port in network.vertiports
        ],
        "links": [_link(link, type) for link in network.links for type in link.types or [None]],
        "flights": _flights(network, planned, set(record.cancelled)),
        "fleet": [{"aircraft": aircraft, "vertiport": starts[aircraft]} for aircraft in sorted(starts)],
        "outages": [
            {"vertiport": one.vertiport, **span(one.start, one.end), "pads": one.pads}
            for one in planned.outages
        ],
        "shutdowns": [
            {"vertiport": one.vertiport, **span(one.start, one.until)} for one in planned.shutdowns
        ],
        "reports": [report._asdict() for report in record.reports],
    }


def _link(link: Link, type: str | None) -> Row:
    return {
        "origin": link.origin,
        "destination": link.destination,
        "type": type,
        "max_time": link.max_time,
        "backups": list(link.backups),
        "turn_back": link.turn_back,
        "reach": dict(link.reach),
    }


def _flights(network: Network, planned: Schedule, cancelled: set[str]) -> list[Row]:
    legs_of, flights = cache(network.legs), []
    for row, departure in enumerate(planned.departure.tolist()):
        route, own = planned.routes[planned.route[row]], _own_times(planned, row)
        max_late = own.pop("max_late", network.max_late)
        legs = [
            {
                "destination": leg.link.destination,
                "min_time": leg.min_time,
                "max_time": leg.max_time,
                "ground_time": leg.ground_time,
            }
            for leg in legs_of(route)
        ]
        legs[-1] |= own
        flights.append(
            {
                "id": planned.flight_id(row),
                "aircraft": planned.aircraft_id(row),
                "type": route.type,
                "departure": departure,
                "max_late": max_late,
                "cancelled": planned.flight_id(row) in cancelled,
                "origin": route.stops[0],
                "legs": legs,
            }
        )
    return flights


def _own_times(planned: Schedule, row: int) -> Row:
    if planned.own_times is None:
        return {}
    values = zip(planned.own_times.dtype.names or (), planned.own_times[row].tolist(), strict=True)
    return {name: value for name, value in values if value != UNSET}
