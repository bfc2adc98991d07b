"""A day as it was told. `model/derivation.py` works out what flies."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from vertisafe.model.facts import Report
from vertisafe.model.live import ALLOWANCE, Live
from vertisafe.model.network import Network
from vertisafe.model.schedule import Schedule


@dataclass(frozen=True, eq=False)
class DayRecord:
    """Change one with `dataclasses.replace`, and derive its schedule again."""

    planned: Schedule
    """Every flight on its planned route, cancelled ones too, with the outages, shutdowns and fleet.

    It is not live, and has no spares among its `parked`.
    """
    cancelled: Mapping[str, str] = field(default_factory=dict)
    """By id, the flights reported as cancelled, each with the reason given, if any."""
    reports: tuple[Report, ...] = ()
    """In the order in which they came."""
    now: int | None = None
    """None unless the day is live."""
    allowance: int = ALLOWANCE

    def nights(self) -> dict[str, str]:
        """Where each named aircraft should end the day: as the fleet says, else as it was planned."""
        planned = self.planned
        places = {one.aircraft: one.vertiport for one in planned.fleet}
        places |= {one.aircraft: one.vertiport for one in planned.parked}
        for rotation in planned.rotations:
            last = int(rotation[-1])
            places[planned.aircraft_ids[planned.aircraft[last]]] = planned.routes[planned.route[last]].stops[
                -1
            ]
        return places | {one.aircraft: one.night for one in planned.fleet if one.night}


def record_of(schedule: Schedule) -> DayRecord:
    """The record from which `schedule` follows. Use `Schedule.record`.

    If its flights were changed since it was derived, those that did not fly then are no longer known.
    """
    live = schedule.live
    now, allowance = (live.now, live.allowance) if live else (None, ALLOWANCE)
    if schedule.derived_from is None or not _same_flights(schedule, schedule.derived_from[1]):
        return DayRecord(_as_planned(schedule), {}, _reports(schedule, live) if live else (), now, allowance)

    record, derived = schedule.derived_from
    planned, reports = record.planned, record.reports
    facts = ("outages", "shutdowns", "fleet", "notation", "reading")
    if changed := {n: getattr(schedule, n) for n in facts if getattr(schedule, n) is not getattr(derived, n)}:
        planned = replace(planned, **changed)
    if live is None:
        reports = ()
    elif derived.live is None or not _same_reports(live, derived.live):
        reports = _reports(schedule, live)
    return replace(record, planned=planned, reports=reports, now=now, allowance=allowance)


def _same_flights(one: Schedule, other: Schedule) -> bool:
    columns = (
        "route",
        "departure",
        "aircraft",
        "aircraft_ids",
        "flight_ids",
        "own_times",
        "passengers",
        "parked",
    )
    same_routes = one.routes[: len(other.routes)] == other.routes
    return same_routes and all(getattr(one, name) is getattr(other, name) for name in columns)


def _same_reports(one: Live, other: Live) -> bool:
    return all(reports is getattr(other, name) for name, reports in one.tables().items())


def _as_planned(schedule: Schedule) -> Schedule:
    return replace(
        schedule,
        routes=tuple(route.planned for route in schedule.routes),
        parked=tuple(one for one in schedule.parked if not one.spare),
        live=None,
        stranded=(),
        source=None,
        derived_from=None,
    )


def _reports(schedule: Schedule, live: Live) -> tuple[Report, ...]:
    reports = []
    for row, leg, landing, time in live.events.tolist():
        route = schedule.routes[schedule.route[row]]
        elsewhere = landing and route.diverted and leg == len(route.stops) - 1
        place = route.stops[-1] if elsewhere else None
        reports.append(Report(schedule.flight_id(row), leg, "landing" if landing else "takeoff", time, place))
    for row, time in live.diverts.tolist():
        stops = schedule.routes[schedule.route[row]].stops
        reports.append(Report(schedule.flight_id(row), len(stops) - 1, "divert", time, stops[-1]))
    for row, leg, time in live.undone.tolist():
        stops = schedule.routes[schedule.route[row]].stops
        reports.append(Report(schedule.flight_id(row), leg, "divert", time, stops[leg]))
    for row, time in live.holds.tolist():
        stops = schedule.routes[schedule.route[row]].stops
        reports.append(Report(schedule.flight_id(row), len(stops) - 1, "hold", time))
    order = np.argsort([report.time for report in reports], kind="stable")
    return tuple(reports[at] for at in order)


@dataclass(frozen=True, eq=False)
class Revised:
    """The `source` of a new day, by which it is written in the shape of the day that it replaces."""

    given: Schedule
    given_network: Network
    network: Network
    """That of the new day, which may have another `max_late`."""

    @classmethod
    def of(cls, given: Schedule, given_network: Network, network: Network) -> "Revised":
        """A day that is revised twice still goes back to what was read."""
        if isinstance(given.source, Revised):
            return replace(given.source, network=network)
        return cls(given, given_network, network)
