"""The route of each flight, from its `route` or its `origin` and `destination`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io.names import Names
from vertisafe.io.tables.table import Table, distinct
from vertisafe.model.network import Network, Route
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, Problem
from vertisafe.model.time import LONGEST

UNKNOWN = -1
_NO_VERTIPORT = "unknown vertiport"


class _Fault(NamedTuple):
    field: str
    message: str
    value: str | None = None
    suggestion: str | None = None


def read_routes(
    table: Table, fields: Mapping[str, pl.Series], network: Network, problems: Notices
) -> tuple[tuple[Route, ...], NDArray[np.int32]]:
    """All routes, and each row's position among them, or `UNKNOWN` where there is a problem."""
    # Rows fall into few kinds, so each kind is looked up once.
    kinds: list[dict[str, str]] = [{}]
    kind = np.zeros(len(table), np.int64)
    for field in ("route", "origin", "destination"):
        if field in fields:
            texts, codes = distinct(fields[field])
            if len(kinds) == 1:
                pairs, kind = np.arange(len(texts)), codes
            else:
                pairs, kind = np.unique(kind * len(texts) + codes, return_inverse=True)
            kinds = [kinds[pair // len(texts)] | {field: texts[pair % len(texts)]} for pair in pairs.tolist()]

    finder = RouteFinder(network)
    answers = [finder.find(cells) for cells in kinds]
    route = np.array([answer if isinstance(answer, int) else UNKNOWN for answer in answers], np.int32)[kind]

    # An unknown vertiport is one fault, however many rows name it.
    rows_with: Counter[str] = Counter()
    for found, count in zip(answers, np.bincount(kind).tolist(), strict=False):
        if isinstance(found, list):
            unknown = {fault.message for fault in found if fault.message.startswith(_NO_VERTIPORT)}
            rows_with.update(dict.fromkeys(unknown, count))
    told: set[str] = set()

    def add(position: int, row: int) -> None:
        faults = answers[kind[position]]
        assert not isinstance(faults, int)
        for field, message, value, suggestion in faults:
            if rows_with[message] > 1:
                if message in told:
                    continue
                told.add(message)
                message += f" (in {rows_with[message]:,} rows)"
            problems.add(message, row=row, field=field, value=value, suggestion=suggestion)

    table.report(route == UNKNOWN, problems, add)
    return tuple(finder.routes), route


class RouteFinder:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.routes = list(network.routes)
        self.numbers = {route.id: number for number, route in enumerate(self.routes)}
        self.route_names = Names(self.numbers)
        self.port_names = Names(network.index)
        self.direct: dict[tuple[str, str], int] = {}
        self.between: dict[tuple[str, str], dict[tuple[str, ...], int]] = {}
        for number, route in enumerate(self.routes):
            self.between.setdefault((route.stops[0], route.stops[-1]), {}).setdefault(route.stops, number)

    def route(self, way: str | Sequence[str], type: str | None = None) -> Route:
        """The route with this id, or for this (origin, destination), as an aircraft of `type` flies it.

        Raises `InputError` if there is none.
        """
        if type is not None:
            names = Names(self.network.types)
            if names.find(type) is None:
                raise InputError(
                    [Problem(f"unknown type '{type}'", None, None, "type", type, names.near(type))]
                )
            type = names.find(type)
        if isinstance(way, str):
            found = self.find({"route": way})
        elif isinstance(way, Sequence) and len(way) == 2:
            found = self.find({"origin": str(way[0]), "destination": str(way[1])})
        else:
            raise InputError(f"a route is an id or an (origin, destination), not {way!r}")
        if isinstance(found, int):
            route = replace(self.routes[found], type=type)
            self.network.legs(route)
            return route
        raise InputError(Problem(message, None, None, field, *rest) for field, message, *rest in found)

    def find(self, cells: Mapping[str, str]) -> int | list[_Fault]:
        ids: dict[str, str] = {}
        faults = []
        for field, text in cells.items():
            names, noun = (self.route_names, "route") if field == "route" else (self.port_names, "vertiport")
            if id := names.find(text):
                ids[field] = id
            elif text:
                faults.append(_Fault(field, f"unknown {noun} '{text}'", text, names.near(text)))
        if faults:
            return faults
        if "route" in ids:
            return self._named(ids)
        if len(ids) == 2:
            return self._joining(ids["origin"], ids["destination"])
        empty = [field for field in cells if field not in ids]
        return [
            _Fault(empty[-1] if ids else empty[0], "is empty; give a route, or an origin and a destination")
        ]

    def _named(self, ids: Mapping[str, str]) -> int | list[_Fault]:
        number = self.numbers[ids["route"]]
        route = self.routes[number]
        ends = (("origin", "starts", route.stops[0]), ("destination", "ends", route.stops[-1]))
        faults = [
            _Fault(field, f"route '{route.id}' {verb} at '{stop}', not at '{ids[field]}'", ids[field])
            for field, verb, stop in ends
            if ids.get(field, stop) != stop
        ]
        return faults or number

    def _joining(self, origin: str, destination: str) -> int | list[_Fault]:
        ends = origin, destination
        path = f"from '{origin}' to '{destination}'"
        if link := self.network.link_between.get(ends):
            if link.max_time + self.network.vertiport(destination).ground_time > LONGEST:
                return [_Fault("destination", f"the flight {path} may take more than 100 years", destination)]
            if ends not in self.direct:
                id = f"{origin}>{destination}"
                while id in self.numbers or self.route_names.find(id):
                    id += "'"
                self.direct[ends] = self.numbers[id] = len(self.routes)
                self.routes.append(Route(id, ends))
            return self.direct[ends]
        numbers = list(self.between.get(ends, {}).values())
        if len(numbers) == 1:
            return numbers[0]
        if not numbers:
            return [_Fault("destination", f"no link or route leads {path}", destination)]
        choices = ", ".join(self.routes[number].id for number in numbers[:5])
        message = f"{len(numbers)} routes lead {path} ({choices}); name one in a 'route' column"
        return [_Fault("destination", message, destination)]
