"""A day as plain data: its flights and reports for answers, and its digests for the store."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

from vertisafe.model.facts import Report, Shutdown
from vertisafe.model.network import Network
from vertisafe.model.options import Options
from vertisafe.model.schedule import OWN_TIMES, UNSET, Outage, Schedule
from vertisafe.model.time import NEVER, to_minutes

_OWN = OWN_TIMES.names or ()
_COSMETIC = ("name", "assumptions")


def flight_record(schedule: Schedule, row: int) -> dict[str, Any]:
    route, departure = schedule.routes[schedule.route[row]], schedule.departure[row]
    record = {
        "flight": schedule.flight_id(row),
        "route": route.id,
        "origin": route.stops[0],
        "destination": route.stops[-1],
        "departure": to_minutes(departure),
        "departure_text": schedule.notation.format(departure),
        "aircraft": schedule.aircraft_id(row),
        "type": route.type,
    }
    passengers = None if schedule.passengers is None else int(schedule.passengers[row])
    return record | own_minutes(schedule, row) | {"passengers": passengers}


def own_minutes(schedule: Schedule, row: int) -> dict[str, Any]:
    own = {name: UNSET if schedule.own_times is None else schedule.own_times[name][row] for name in _OWN}
    return {name: None if ticks == UNSET else to_minutes(ticks) for name, ticks in own.items()}


def report_record(report: Report) -> dict[str, Any]:
    return report._asdict() | {"time": to_minutes(report.time)}


def span_record(span: Shutdown | Outage) -> dict[str, Any]:
    end = None if span.end is None or span.end == NEVER else to_minutes(span.end)
    record: dict[str, Any] = {"vertiport": span.vertiport, "start": to_minutes(span.start), "end": end}
    return record | ({"pads": span.pads} if isinstance(span, Outage) else {})


def digests(network: Network, schedule: Schedule, options: Options, allowance: int) -> dict[str, str]:
    """Of what was read, not of the files, so that a file may be moved, commented or saved anew."""
    flights = [
        (
            schedule.flight_id(row),
            schedule.routes[schedule.route[row]],
            int(schedule.departure[row]),
            schedule.aircraft_id(row),
            None if schedule.own_times is None else schedule.own_times[row].tolist(),
        )
        for row in range(len(schedule))
    ]
    origin = schedule.notation.origin
    parts = {
        "network": network,
        "schedule": (
            origin and origin.isoformat(),
            flights,
            [one for one in schedule.parked if not one.spare],
        ),
        "outages": schedule.outages,
        "options": options,
        "allowance": allowance,
        "shutdowns": schedule.shutdowns,
        "fleet": schedule.fleet,
    }
    return {
        name: hashlib.sha256(json.dumps(part, default=_plain, sort_keys=True).encode()).hexdigest()
        for name, part in parts.items()
    }


def _plain(value: Any) -> Any:
    """Fields at their default are left out, so that a later release may add some and still open the store."""
    if isinstance(value, Mapping):
        return dict(value)
    if not is_dataclass(value):
        return value.item()  # A number of numpy's.
    return {
        field.name: getattr(value, field.name)
        for field in fields(value)
        if field.compare
        and field.name not in _COSMETIC
        and (field.default is MISSING or getattr(value, field.name) != field.default)
    }
