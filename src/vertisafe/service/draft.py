"""A day as the service has been told it, and the steps by which that changes.

A step is plain data with exact ids and times in minutes. The steps and their keys are the store's format.
They are checked before they are made, so taking them again at a restart needs no judgement.
"""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np

from vertisafe.io.schedule.flight_routes import RouteFinder
from vertisafe.model.codes import Code
from vertisafe.model.derivation import derive
from vertisafe.model.facts import FleetAircraft, Report, Shutdown
from vertisafe.model.network import Network, Route
from vertisafe.model.problems import refusal
from vertisafe.model.reading import ColumnAccount
from vertisafe.model.record import DayRecord
from vertisafe.model.schedule import OWN_TIMES, UNNAMED, UNSET, Outage, Schedule
from vertisafe.model.time import NEVER, to_ticks

Step = dict[str, Any]
OWN = OWN_TIMES.names or ()
_POSTED_REPORTS = ColumnAccount("events", None, {field: field for field in Report._fields}, ())


class Draft:
    """`take` changes it in place, so a change is tried on a `copy`."""

    def __init__(self, network: Network, record: DayRecord) -> None:
        planned = record.planned
        self.network, self.finder, self.first = network, RouteFinder(network), record
        self.planned = _in_order(network, replace(planned, flight_ids=list(planned.rows), source=None))
        self.cancelled = dict(record.cancelled)
        self.reports = dict.fromkeys(record.reports)
        self.posted = record.now
        """Now, unless a report is later."""
        self.shutdowns = {f"S{number}": one for number, one in enumerate(planned.shutdowns, 1)}
        self.outages = {f"O{number}": one for number, one in enumerate(planned.outages, 1)}
        self.fleet = {one.aircraft: one for one in planned.fleet}
        self.lost: dict[str, str] = {}
        """By a flight that was cancelled only because of another, that other."""
        self.pushed: dict[str, tuple[int, int]] = {}
        """By a flight that a delay before it has moved, its departure and own `max_late` as told."""
        self.gone: set[tuple[Any, ...]] = set()
        """What has been withdrawn or removed, to tell a retry from a wrong id."""
        self.stranded: tuple[str, ...] = ()
        """As of the last `schedule`."""

    def copy(self) -> "Draft":
        twin = copy(self)
        for name in ("cancelled", "reports", "shutdowns", "outages", "fleet", "lost", "pushed", "gone"):
            setattr(twin, name, getattr(self, name).copy())
        return twin

    @property
    def now(self) -> int | None:
        if not self.reports:
            return self.posted
        return max(self.posted or 0, self.last_report)

    @property
    def last_report(self) -> int:
        return max(map(attrgetter("time"), self.reports), default=0)

    def schedule(self, rows: Mapping[Report, int] | None = None) -> Schedule:
        """What flies. Raises `InputError` if the reports or the fleet contradict the flights.

        `rows` are the places of new reports in their request.
        """
        planned, notation = self.planned, self.planned.notation
        if notation.one_day and notation.origin:
            last_day = notation.moment(planned.departure.max(initial=0)).date()
            notation = replace(notation, one_day=last_day == notation.origin.date())
        facts: dict[str, Any] = {
            "shutdowns": tuple(self.shutdowns.values()),
            "outages": tuple(self.outages.values()),
            "fleet": tuple(self.fleet.values()),
        }
        reading = planned.reading
        if self.reports and all(account.table != "events" for account in reading.columns):
            reading = replace(reading, columns=(*reading.columns, _POSTED_REPORTS))
        planned = replace(planned, notation=notation, reading=reading, **facts)
        record = DayRecord(planned, dict(self.cancelled), tuple(self.reports), self.now, self.first.allowance)

        def place(at: int) -> tuple[None, int] | None:
            return (None, rows[record.reports[at]]) if rows and record.reports[at] in rows else None

        schedule = derive(record, self.network, place=place)
        self.stranded = schedule.stranded
        return schedule

    def route_of(self, row: int) -> Route:
        return self.planned.routes[int(self.planned.route[row])]

    def own_late(self, row: int) -> int:
        return UNSET if self.planned.own_times is None else int(self.planned.own_times["max_late"][row])

    def rotation(self, aircraft: str | None) -> list[int]:
        """The rows of its flights in order, cancelled ones too."""
        if aircraft is None or aircraft not in self.planned.aircraft_ids:
            return []
        rows: list[int] = self.planned.rotations.of(list(self.planned.aircraft_ids).index(aircraft)).tolist()
        return rows

    def stand(self, aircraft: str | None) -> FleetAircraft | None:
        """Where a known aircraft starts the day, and its type."""
        if aircraft is None:
            return None
        routes = [self.route_of(row) for row in self.rotation(aircraft)[:1]]
        routes += [one.route for one in self.planned.parked if one.aircraft == aircraft]
        if listed := self.fleet.get(aircraft):
            return replace(listed, type=routes[0].type) if routes and not listed.type else listed
        return FleetAircraft(aircraft, routes[0].stops[0], routes[0].type) if routes else None

    def type_for(self, aircraft: str, wanted: str | None) -> str | None:
        """An aircraft has one type. One with neither a type nor a flight takes the one `wanted`."""
        stand = self.stand(aircraft)
        return stand.type if stand and (stand.type or self.rotation(aircraft)) else wanted

    def take(self, step: Step) -> None:
        match step["kind"]:
            case "book":
                self._book(step)
            case "move":
                self._move(step)
            case "cancel":
                self.cancelled[step["flight"]] = step.get("reason") or ""
                self.lost.pop(step["flight"], None)
                if "because" in step:
                    self.lost[step["flight"]] = step["because"]
            case "restore":
                del self.cancelled[step["flight"]]
                self.lost.pop(step["flight"], None)
            case "remove_flight":
                self._remove(step["flight"])
                self.gone.add(("flight", step["flight"]))
            case "report":
                self.reports[report_of(step)] = None
            case "withdraw":
                del self.reports[report_of(step)]
                self.gone.add(("report", step["flight"], step["leg"], step["event"]))
            case "now":
                self.posted = to_ticks(step["now"])
            case "add_shutdown" | "change_shutdown":
                end = None if step["end"] is None else to_ticks(step["end"])
                self.shutdowns[step["id"]] = Shutdown(step["vertiport"], to_ticks(step["start"]), end)
            case "add_outage" | "change_outage":
                end = NEVER if step["end"] is None else to_ticks(step["end"])
                start = to_ticks(step["start"])
                self.outages[step["id"]] = Outage(step["vertiport"], start, end, step["pads"])
            case "remove_shutdown":
                del self.shutdowns[step["id"]]
                self.gone.add(("shutdown", step["id"]))
            case "remove_outage":
                del self.outages[step["id"]]
                self.gone.add(("outage", step["id"]))
            case "set_aircraft":
                name = step["aircraft"]
                self.fleet[name] = FleetAircraft(name, step["vertiport"], step["type"], step["night"])
            case "remove_aircraft":
                del self.fleet[step["aircraft"]]
                self.gone.add(("aircraft", step["aircraft"]))
            case unknown:
                raise refusal(Code.BAD_FORMAT, f"unknown kind of change '{unknown}'")

    def _book(self, step: Step) -> None:
        day = self.planned
        self.planned = replace(
            day,
            route=np.append(day.route, np.int32(0)),
            departure=np.append(day.departure, 0),
            aircraft=np.append(day.aircraft, np.int32(UNNAMED)),
            flight_ids=[*(day.flight_ids or ()), step["flight"]],
            own_times=None if day.own_times is None else np.append(day.own_times, _no_own_times(1)),
            passengers=None if day.passengers is None else np.append(day.passengers, 0),
        )
        route = self.finder.route(
            step.get("route") or (step["origin"], step["destination"]), step.get("type")
        )
        self._set(len(day), step, route)

    def _move(self, step: Step) -> None:
        flight, row = step["flight"], self.planned.rows[step["flight"]]
        if "because" in step:
            self.pushed.setdefault(flight, (int(self.planned.departure[row]), self.own_late(row)))
        elif "departure" in step or "max_late" in step:
            self.pushed.pop(flight, None)
        self._set(row, step, replace(self.route_of(row), type=step["type"]) if "type" in step else None)

    def _set(self, row: int, given: Mapping[str, Any], route: Route | None) -> None:
        day, new = self.planned, dict[str, Any]()
        if route is not None:
            routes = new["routes"] = day.routes if route in day.routes else (*day.routes, route)
            new["route"] = _with(day.route, row, routes.index(route))
        if "departure" in given:
            new["departure"] = _with(day.departure, row, to_ticks(given["departure"]))
        if "aircraft" in given:
            name, names = given["aircraft"], tuple(day.aircraft_ids)
            if name is not None and name not in names:
                names += (name,)
            new["aircraft"] = _with(day.aircraft, row, UNNAMED if name is None else names.index(name))
            new |= {"aircraft_ids": names, "parked": tuple(p for p in day.parked if p.aircraft != name)}
        if fields := [field for field in OWN if field in given]:
            own = _no_own_times(len(day)) if day.own_times is None else day.own_times.copy()
            for field in fields:
                own[field][row] = UNSET if given[field] is None else to_ticks(given[field])
            new["own_times"] = own
        if "passengers" in given:
            passengers = np.zeros(len(day), np.int64) if day.passengers is None else day.passengers
            new["passengers"] = _with(passengers, row, given["passengers"] or 0)
        self.planned = replace(day, **new)
        if len(self.planned.routes) > len(day.routes):
            self.planned = _in_order(self.network, self.planned)

    def _remove(self, flight: str) -> None:
        rows = {id: row for id, row in self.planned.rows.items() if id != flight}
        self.planned = self.planned.take(np.fromiter(rows.values(), np.intp), list(rows))
        for by_flight in (self.cancelled, self.lost, self.pushed):
            by_flight.pop(flight, None)


def report_of(step: Step) -> Report:
    return Report(step["flight"], step["leg"], step["event"], to_ticks(step["time"]), step.get("vertiport"))


def _in_order(network: Network, day: Schedule) -> Schedule:
    """With direct routes in the order of their links, so that no tie depends on which was booked first."""
    if network.routes:
        return day
    links = {ends: number for number, ends in enumerate(network.link_between)}
    order = np.argsort([links.get((one.stops[0], one.stops[-1]), -1) for one in day.routes], kind="stable")
    routes = tuple(day.routes[number] for number in order.tolist())
    return replace(day, routes=routes, route=np.argsort(order).astype(np.int32)[day.route])


def _no_own_times(flights: int) -> Any:
    return np.full(flights, np.array((UNSET,) * len(OWN), OWN_TIMES))


def _with(column: Any, row: int, value: int) -> Any:
    changed = column.copy()
    changed[row] = value
    return changed
