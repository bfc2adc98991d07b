"""A network from its records, with every check of values together."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from vertisafe.io import limits
from vertisafe.io.names import Names
from vertisafe.io.network.keys import KEYS
from vertisafe.io.network.records import Record, Records
from vertisafe.io.values import Content, Known, Length, Text
from vertisafe.model.codes import Code
from vertisafe.model.network import LegTimes, Link, Network, Route, Vertiport, fold_id
from vertisafe.model.time import LONGEST, format_minutes

Tables = Callable[[str, Known], Records | None]
"""The rows of a table, or None if there is no table of that name."""
_REACH = Length(above_zero=True)
_FAULTY = LegTimes(-1, -1)
"""Stands for a leg whose times have an error."""


def build_network(top: Record, tables: Tables) -> Network:
    """`top` has the settings, and the lists that are not among the `tables`."""
    return _Builder(top, tables).network()


class _Builder:
    """Bad values get stand-ins, so that the rest can be checked; none outlives `raise_if_any`.

    What an error leaves open is not checked further, so that one slip gives one error.
    """

    def __init__(self, top: Record, tables: Tables) -> None:
        self.top, self.tables, self.notices = top, tables, top.notices
        self.ids: dict[Content, Names] = {}
        """Only those that are all known."""
        self.known = Known(self.ids)
        self.types: Names | None = None
        self.ports: dict[str, Vertiport] = {}
        self.between: dict[tuple[str, str], list[Link]] = {}
        self.unsure: set[tuple[str | None, str | None]] = set()
        """The ends of links that have an error. None may be any vertiport."""

    def network(self) -> Network:
        top = self.top
        timezone, max_late = top.value("timezone"), top.value("max_late")
        window, divert_time = top.value("landing_window"), top.value("divert_time")
        assumptions = tuple(top.parse("assumptions", node, Text()) for node in top.items("assumptions"))
        types, ports, links, routes = self._types(), self._vertiports(), self._links(), self._routes()
        self._check_landing_rates()
        self.notices.raise_if_any()
        return Network(ports, links, routes, timezone, assumptions, max_late or 0, types, window, divert_time)

    def _list(self, name: str, missing: str | None = None) -> Records:
        if (rows := self.tables(name, self.known)) is not None:
            return rows
        if not self.top.has(name):
            if missing:
                self.top.missing(name, missing)
            return Records([], whole=not missing and name not in self.top.excused)
        return self.top.records(name)

    def _values(self, record: Record, table: str) -> dict[str, Any]:
        """By the model's attribute, less those that are left out or faulty."""
        return {
            key.attribute: value
            for name, key in KEYS[table].items()
            if name not in ("legs", "reach", "types")
            and (value := record.value(name, self.known)) is not None
        }

    def _types(self) -> tuple[str, ...]:
        types: dict[str, str] = {}
        for node in self.top.items("types"):
            if (text := self.top.parse("types", node, Text())) is None:
                continue
            if fold_id(text) in types:
                self.top.fault(Code.DUPLICATE, "types", f"duplicate type '{text}'", text, row=node.row)
            types.setdefault(fold_id(text), text)
        if self.top.is_list("types") or not (self.top.has("types") or "types" in self.top.excused):
            self.types = Names(types.values())
            if types:
                self.ids[Content.TYPES] = self.types
        return tuple(types.values())

    def _vertiports(self) -> tuple[Vertiport, ...]:
        top, ports, needed = self.top, self.ports, "the network needs at least one vertiport"
        records = self._list("vertiports", needed)
        limits.check(len(records.items), limits.MOST_VERTIPORTS, "vertiports", self.notices.file)
        if records.whole and not records.items:
            top.fault(Code.EMPTY, "vertiports", needed)
        usual, without_ground_time = top.value("ground_time"), []
        rows: dict[str, int | None] = {}
        for record in records.items:
            values = self._values(record, "vertiports")
            if record.has("lat") != record.has("lon"):
                absent = "lon" if record.has("lat") else "lat"
                record.missing(absent, "is missing: give both lat and lon, or neither")
            if (id := values.get("id")) is None:
                continue
            if not record.has("ground_time") and "ground_time" not in record.excused:
                without_ground_time.append(id)
            if id in ports:
                record.fault(Code.DUPLICATE, "id", f"duplicate vertiport '{id}'{_first(rows[id])}")
            else:
                rows[id] = record.row
                ports[id] = Vertiport(**{"pads": None, "ground_time": usual or 0, **values})
        if without_ground_time and not top.has("ground_time"):
            message = f"is missing, and vertiport '{without_ground_time[0]}' sets none of its own"
            top.missing("ground_time", message)
        if ports and records.whole:
            self.ids[Content.VERTIPORTS] = Names(ports, ((id, port.name) for id, port in ports.items()))
        return tuple(ports.values())

    def _links(self) -> tuple[Link, ...]:
        records, links = self._list("links", "is missing"), []
        if not records.whole or Content.VERTIPORTS not in self.ids:
            self.unsure.add((None, None))
        rows: dict[tuple[str, str, str | None], int | None] = {}
        for record in records.items:
            values, types = self._values(record, "links"), self._link_types(record)
            origin, destination = values.get("origin"), values.get("destination")
            shortest, longest = values.get("min_time"), values.get("max_time")
            all_backups = None not in values["backups"] and "backups" not in record.excused
            backups = values["backups"] = tuple(dict.fromkeys(filter(None, values["backups"])))
            if shortest is None or longest is None:
                self.unsure.add((origin, destination))
            elif shortest > longest:
                record.fault(Code.CONTRADICTION, "min_time", "is above max_time")
                self.unsure.add((origin, destination))
            if values.get("turn_back") is False and origin in backups:
                message = f"lists the origin '{origin}', which turn_back: false rules out"
                record.fault(Code.CONTRADICTION, "backups", message, origin)
            if origin is None or destination is None:
                self.unsure.add((origin, destination))
                continue
            if origin == destination:
                record.fault(Code.CONTRADICTION, "to", f"the link leads from '{origin}' to itself", origin)
                self.unsure |= {(origin, None), (None, origin)}
                continue
            for type in types or [None]:
                if (key := (origin, destination, type)) in rows:
                    way = f"from '{origin}' to '{destination}'" + (f" for type '{type}'" if type else "")
                    message = f"duplicate link {way}{_first(rows[key])}"
                    record.fault(Code.DUPLICATE, "types" if type else "to", message, cause="duplicate link")
                rows.setdefault(key, record.row)
            link = Link(**{"min_time": 0, "max_time": 0, **values}, types=types)
            if record.has("reach"):
                link = replace(link, reach=self._reach(record, link, all_backups))
            links.append(link)
            self.between.setdefault((origin, destination), []).append(link)
        return tuple(links)

    def _link_types(self, record: Record) -> tuple[str, ...]:
        names, found = self.types, []
        for node in record.items("types"):
            if (text := record.parse("types", node, Text())) is None:
                continue
            if names and names.find(text) is None:
                message = f"unknown type '{text}'; list it in the network's types"
                record.fault(Code.UNKNOWN_ID, "types", message, text, names.near(text), node.row)
            found.append((names and names.find(text)) or text)
        return tuple(dict.fromkeys(found))

    def _reach(self, record: Record, link: Link, all_backups: bool) -> tuple[tuple[str, int], ...]:
        entries, backups = record.mapping("reach", "{A: 6, D: 4}"), link.alternates
        names = self.ids.get(Content.VERTIPORTS)
        reach: dict[str, int] = {}
        for text, node in entries.nodes.items():
            ticks = entries.parse(text, node, _REACH)
            if names is None:
                continue
            if (port := names.find(text.strip())) is None:
                entries.fault(Code.UNKNOWN_ID, text, names.unknown(text), text, names.near(text))
            elif port not in backups and all_backups:
                cure = "turn_back: false rules it out" if port == link.origin else "list it in backups"
                message = f"'{port}' has a reach, but is no backup of the link; {cure}"
                entries.fault(Code.CONTRADICTION, text, message, text)
            elif port in reach:
                entries.fault(Code.DUPLICATE, text, f"the reach of '{port}' is given twice", text)
            elif ticks is not None:
                reach[port] = ticks
        return tuple(reach.items())

    def _routes(self) -> tuple[Route, ...]:
        records = self._list("routes")
        routes: dict[str, tuple[Record, list[str | None]]] = {}
        for record in records.items:
            values = self._values(record, "routes")
            id, stops = values.get("id"), values["stops"]
            if record.is_list("stops") and len(stops) < 2 and Content.VERTIPORTS in self.ids:
                record.fault(Code.BAD_VALUE, "stops", "a route needs at least two stops")
            self._check_links(record, stops)
            if id in routes:
                record.fault(Code.DUPLICATE, "id", f"duplicate route '{id}'{_first(routes[id][0].row)}")
            elif id is not None:
                routes[id] = record, stops
        if records.whole:
            self.ids[Content.ROUTES] = Names(routes)
        rows, found = self._leg_rows({id: len(stops) - 1 for id, (_, stops) in routes.items()}), []
        for id, (record, stops) in routes.items():
            legs = self._legs(record, len(stops) - 1, rows.get(id, {}))
            self._check_times(record, id, stops, legs)
            times = tuple(leg for _, leg in legs)
            own = times if any(leg != LegTimes() for leg in times) else ()
            found.append(Route(id, tuple(filter(None, stops)), own))
        return tuple(found)

    def _is_unsure(self, here: str | None, there: str | None) -> bool:
        ways = ((here, there), (here, None), (None, there), (None, None))
        return here is None or there is None or any(way in self.unsure for way in ways)

    def _check_links(self, route: Record, stops: list[Any]) -> None:
        for here, there in pairwise(stops):
            if (here, there) not in self.between and not self._is_unsure(here, there):
                message = f"the route is broken: no link from '{here}' to '{there}'"
                if (there, here) in self.between:
                    message += "; links are one-way, and only the reverse exists"
                route.fault(Code.CONTRADICTION, "stops", message, there)

    def _leg_rows(self, counts: dict[str, int]) -> dict[str, dict[int, tuple[Record, LegTimes]]]:
        """The table `route_legs`, by route and by leg from 1. `counts` has each route's number of legs."""
        found: dict[str, dict[int, tuple[Record, LegTimes]]] = {}
        for row in (self.tables("route_legs", self.known) or Records([])).items:
            id, number = row.parsed.get("route"), row.parsed.get("leg")
            if id is None or number is None or counts.get(id, 0) < 1 or Content.VERTIPORTS not in self.ids:
                continue
            if number > counts[id]:
                message = f"route '{id}' has no leg {number}; its last is {counts[id]}"
                row.fault(Code.CONTRADICTION, "leg", message, cause="no such leg")
            elif number in found.setdefault(id, {}):
                row.fault(
                    Code.DUPLICATE, "leg", f"leg {number} of route '{id}' is given twice", cause="twice"
                )
            else:
                found[id][number] = row, self._leg_times(row)
        return found

    def _leg_times(self, leg: Record) -> LegTimes:
        values = self._values(leg, "legs")
        faulty = leg.excused or any(leg.has(key) and key not in values for key in KEYS["legs"])
        return _FAULTY if faulty else LegTimes(**values)

    def _legs(
        self, route: Record, count: int, rows: dict[int, tuple[Record, LegTimes]]
    ) -> list[tuple[Record, LegTimes]]:
        """The times of each of a route's `count` legs, with the record to blame for them."""
        listed = route.records("legs")
        legs = [(route, self._leg_times(leg)) for leg in listed.items]
        if legs and listed.whole and len(legs) != count > 0:
            message = f"needs one item for each leg: {count}, not {len(legs)}"
            route.fault(Code.CONTRADICTION, "legs", f"{message}; write {{}} for a leg with no times")
        if len(legs) != count:
            legs = [(route, LegTimes())] * count
        for number, (row, times) in rows.items():
            if legs[number - 1][1] != LegTimes():
                row.fault(Code.DUPLICATE, "leg", f"leg {number} is given twice, here and in its route")
            legs[number - 1] = row, times
        return legs

    def _check_times(
        self, route: Record, id: str, stops: list[Any], legs: list[tuple[Record, LegTimes]]
    ) -> None:
        duration = 0
        for (here, there), (record, own) in zip(pairwise(stops), legs, strict=True):
            choices = self.between.get((here, there))
            if not choices or own is _FAULTY or self._is_unsure(here, there):
                continue
            slowest = max(link.max_time for link in choices) if own.max_time is None else own.max_time
            fastest = min(link.min_time for link in choices) if own.min_time is None else own.min_time
            duration += slowest + (own.ground_time or self.ports[there].ground_time)
            if fastest > slowest:
                message = (
                    f"on route '{id}' from '{here}' to '{there}', min_time {format_minutes(fastest)} is "
                    f"above max_time {format_minutes(slowest)}; what a leg leaves out is the link's"
                )
                record.fault(Code.CONTRADICTION, "legs" if record is route else "leg", message, cause="times")
        if duration > LONGEST:
            route.fault(Code.TOO_LARGE, "stops", f"route '{id}' may take more than 100 years")

    def _check_landing_rates(self) -> None:
        top, limited = self.top, [port for port in self.ports.values() if port.max_landings is not None]
        if limited and not top.has("divert_time"):
            message = f"is missing, and needed as vertiport '{limited[0].id}' has max_landings"
            top.missing("divert_time", message)
        lacking = [port.id for port in limited if port.landing_window is None]
        if lacking and not top.has("landing_window"):
            message = f"is missing, and vertiport '{lacking[0]}' has max_landings but no window of its own"
            top.missing("landing_window", message)


def _first(row: int | None) -> str:
    return "" if row is None else f", first given in row {row}"
