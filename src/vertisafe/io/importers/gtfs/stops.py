"""What of a feed is imported: which routes, and the stations that stand for their stops as vertiports."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cached_property

from vertisafe.io.importers.gtfs.feed import Feed
from vertisafe.io.importers.gtfs.files import FILTERED_ROUTES, ROUTES, STOPS, Option
from vertisafe.io.importers.settings import some
from vertisafe.io.names import Names
from vertisafe.io.tables.match import Match, Row
from vertisafe.io.values import Degrees
from vertisafe.model.codes import Code
from vertisafe.model.network import fold_id
from vertisafe.model.problems import nearest
from vertisafe.model.spelling import Fix

_COORDINATES = {"stop_lat": Degrees("lat"), "stop_lon": Degrees("lon")}


class Stops:
    """A stop's faults count only once a trip calls there."""

    def __init__(self, feed: Feed) -> None:
        table = feed.table(STOPS)
        self.notices = table.notices
        self.readable = table.complete and bool(table.table.headers)
        self.placeholders: set[str] = set()
        """The stops asked for whose coordinates are 0, 0 for want of real ones."""
        self._rows: dict[str, Row] = {}
        self._twice: dict[str, Row] = {}
        self._stations: dict[str, str] = {}
        self._places: dict[str, tuple[float, float] | None] = {}
        for row in (row for row in table.rows() if row["stop_id"]):
            first = self._rows.setdefault(row["stop_id"], row)
            if first.values != row.values:
                self._twice[row["stop_id"]] = row
        self.names = Names(self._rows)

    def station(self, stop: str) -> str:
        """The stop's parent station, else the stop itself."""
        if stop not in self._stations:
            chain = self._chain(stop)
            for id in chain:
                if id in self._twice:
                    message = f"'{id}' is also in an earlier row, with other values"
                    self._twice.pop(id).error(Code.DUPLICATE, "stop_id", message)
            top = self._rows[chain[-1]]
            if parent := top["parent_station"]:
                if parent not in self._rows:
                    top.error(
                        Code.UNKNOWN_ID, "parent_station", f"unknown stop '{parent}'", self.names.near(parent)
                    )
                elif parent != chain[-1]:
                    top.error(Code.CONTRADICTION, "parent_station", "the stations are each other's parents")
            self._stations[stop] = chain[-1]
        return self._stations[stop]

    def stations(self) -> dict[str, str]:
        return {stop: self._chain(stop)[-1] for stop in self._rows}

    def name(self, stop: str) -> str | None:
        return self._rows[stop].text("stop_name") or None

    def place(self, stop: str) -> tuple[float, float] | None:
        if stop not in self._places:
            row = self._rows[stop]
            place = _place(row) if row["stop_lat"] or row["stop_lon"] else None
            if place == (0, 0) and not self._around_zero:
                self.placeholders.add(stop)
                place = None
            self._places[stop] = place
        return self._places[stop]

    @cached_property
    def _around_zero(self) -> bool:
        """Whether the feed is a model laid out around 0, 0: one stop is there, and the others are near."""
        offsets = []
        for row in self._rows.values():
            with suppress(ValueError):
                offsets.append(max(abs(kind.parse(row.text(name))) for name, kind in _COORDINATES.items()))
        return offsets.count(0) == 1 and 0 < max(offsets) <= 1

    def _chain(self, stop: str) -> list[str]:
        chain = [stop]
        while (parent := self._rows[chain[-1]]["parent_station"]) in self._rows and parent not in chain:
            chain.append(parent)
        return chain


def _place(row: Row) -> tuple[float, float] | None:
    degrees = []
    for name, kind in _COORDINATES.items():
        try:
            degrees.append(kind.parse(row.text(name)))
        except ValueError as error:
            row.error(kind.code, name, str(error) if row[name] else "is empty")
    return (degrees[0], degrees[1]) if len(degrees) == 2 else None


# The basic route_type of each family, if it has one, and then its extended types.
_FAMILIES: dict[str, Sequence[int]] = {
    "tram": (0, 5, *range(900, 1000)),
    "subway": (1, *range(400, 700)),
    "rail": (2, *range(100, 200), *range(300, 400)),
    "bus": (3, 11, *range(200, 300), *range(700, 900)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "air": range(1100, 1200),
}


def read_routes(feed: Feed, filtered: bool) -> Match | None:
    """Only a filter needs the table."""
    return feed.table(FILTERED_ROUTES) if filtered else feed.if_readable(ROUTES)


def choose_routes(table: Match | None, routes: Sequence[str], types: Sequence[str]) -> set[str] | None:
    """The ids of the routes that pass both filters, or None without a filter."""
    if table is None or not table.complete or not (routes or types):
        return None
    rows = list(table.rows())
    chosen = set() if routes else {row.text("route_id") for row in rows}
    for text in routes:
        columns = ("route_id", "route_short_name", "route_long_name")
        named = [row for row in rows if row.text("route_id") == text] or [
            row
            for row in rows
            if text.strip() and fold_id(text) in (fold_id(row.text(name)) for name in columns)
        ]
        if not named:
            ids = [row.text("route_id") for row in rows]
            message = f"no route '{text}'; the feed has {some(ids, 10)}"
            table.notices.error(
                Code.UNKNOWN_ID, message, field=Fix("route").name, suggestion=nearest(text, ids)
            )
        chosen |= {row.text("route_id") for row in named}
    present = sorted({(row["route_type"] or "") for row in rows})
    codes: set[str] = set()
    for text in types:
        if not (found := _codes(Option().parse(text.strip()), present)):
            message = f"no route has type {text}; the feed has {some(present, 20)}"
            table.notices.error(Code.UNKNOWN_ID, message, field=Fix("route_type").name)
        codes |= found
    return chosen & {row.text("route_id") for row in rows if not types or (row["route_type"] or "") in codes}


def _codes(wanted: str, present: Collection[str]) -> set[str]:
    """A name means its family. So does a family's first number, unless some route has that very type."""
    if wanted in present and wanted not in _FAMILIES:
        return {wanted}
    for name, family in _FAMILIES.items():
        if wanted in (name, str(family[0])):
            return {name, *map(str, family)}.intersection(present)
    return set()
