"""Where the sites of a table are: in degrees, in a named reference system, or in plain metres.

Also what an unread column can mean in any table of places: sites, pads, or the stops of a feed.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Literal, NamedTuple

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.plausibility.places import check_area, check_null_island, check_same_places
from vertisafe.io.tables.match import Match, Row
from vertisafe.io.tables.unread import Judge, Judges, Unread, harmless
from vertisafe.io.values import Content, Degrees, Kind, Number
from vertisafe.io.vocabulary import Term
from vertisafe.io.words import spaced
from vertisafe.model.codes import Code
from vertisafe.model.geography import Point, distance_km
from vertisafe.model.problems import refusal
from vertisafe.model.spelling import Fix, together

if TYPE_CHECKING:
    import pyproj

Axis = Literal["lat", "lon"]
ONE_CELL = ("lat_lon", "lon_lat", "coordinates")
ON_MAP = Number(-(10**9), 10**9)
_METRES_IN = {"m": 1, "metres": 1, "meters": 1, "km": 1000, "ft": 0.3048, "feet": 0.3048}
_NEARBY_KM = 200
_LAT, _LON = Degrees("lat"), Degrees("lon")

_WKT = re.compile(r"(?:SRID=([0-9]+);)?\s*POINT\s*(?:ZM?|M)?\s*\(\s*(\S+)\s+(\S+)(?:\s+\S+){0,2}\s*\)")
_PAIRS = (
    r"([^NSEW]+[NSEW])[\s,;/]*([^NSEW]+[NSEW])",
    r"([NSEW][^NSEW]+?)[\s,;/]*([NSEW][^NSEW]+)",
    r"([^;/]+)[;/]([^;/]+)",
    r"(\S+?),?\s+(\S+)",
    r"([^,]+),([^,]+)",
)
_LONGEST_CELL = 200


class Halves(NamedTuple):
    """The two coordinates of a cell, as written."""

    first: str
    second: str
    leading: Axis | None
    """What the first is, if the cell itself says so."""
    srid: str | None = None

    def degrees(self, leading: Axis) -> Point:
        lat, lon = (
            (self.first, self.second) if (self.leading or leading) == "lat" else (self.second, self.first)
        )
        return _LAT.parse(lat), _LON.parse(lon)


@dataclass(frozen=True)
class Position(Kind[Halves]):
    """Two coordinates in one cell: `48.1, 11.5`, `48.1N 11.5E` or `POINT (11.5 48.1)`."""

    content = Content.COORDINATES

    def parse(self, text: str) -> Halves:
        text = text.upper()
        if len(text) <= _LONGEST_CELL:
            if point := _WKT.fullmatch(text):
                return Halves(point[2], point[3], "lon", point[1])
            for pattern in _PAIRS:
                found = re.fullmatch(pattern, text.strip("()[] "))
                if found and all(re.search("[0-9]", half) for half in found.groups()):
                    first, second = (half.strip() for half in found.groups())
                    return Halves(first, second, _axis_named(first))
        raise ValueError("must be two coordinates, such as 48.1, 11.5 or POINT (11.5 48.1)")


def _axis_named(text: str) -> Axis | None:
    if re.search("^[NS]|[NS]$", text):
        return "lat"
    return "lon" if re.search("^[EW]|[EW]$", text) else None


@dataclass(frozen=True)
class Places:
    points: Mapping[Row, Point] = field(default_factory=dict)
    """Latitude and longitude, or x and y in metres if `planar`. A row with a fault has none."""
    planar: bool = False
    assumption: str | None = None


def read_places(match: Match, rows: Sequence[Row], way: Sequence[str], crs: str | None) -> Places:
    """From the fields `way`, which are the only ones of their kind that `match` has."""
    for row in rows:
        for name in way:
            if not row.text(name):
                row.error(Code.MISSING_VALUE, name, "is empty")
    rows = [row for row in rows if all(row[name] is not None for name in way)]
    system = None if crs is None or _METRES_IN.get(crs.lower()) == 1 else _reference_system(crs)
    if way[0] == "lat":
        places = _from_degrees(match, rows, crs)
    elif way[0] == "x":
        places = _from_map(match, _x_and_y(match, rows, crs, system), "x", crs, system)
    else:
        places = _from_one_cell(match, rows, way[0], crs, system)
    if not places.planar:
        by_id = _by_id(places.points)
        check_null_island(by_id, match.notices)
        if system is not None and system.area_of_use is not None:
            check_area(by_id, str(crs), system.area_of_use.bounds, match.notices)
        _compare_with_unread(match, places.points)
    return places


def _by_id(points: Mapping[Row, Point]) -> dict[str, Point]:
    return {row.text("id"): point for row, point in points.items()}


def _from_degrees(match: Match, rows: Sequence[Row], crs: str | None) -> Places:
    if crs is not None:
        x, y = (match.schema.fix(axis, "HEADER") for axis in "xy")
        message = (
            f"{Fix('crs').name} is given, but the coordinates are latitude and longitude; "
            f"for projected ones add {together(x, y)}"
        )
        match.notices.error(Code.BAD_OPTION, message)
    return Places({row: (row["lat"], row["lon"]) for row in rows})


def _from_one_cell(
    match: Match, rows: Sequence[Row], name: str, crs: str | None, system: "pyproj.CRS | None"
) -> Places:
    if crs is None and (srids := {row[name].srid for row in rows} - {None, "4326"}):
        fix = Fix("crs", f"EPSG:{min(srids)}")
        match.notices.error(
            Code.AMBIGUOUS_UNIT, f"the points are not in WGS 84 degrees; add {fix}", fixes=[fix]
        )
        return Places()
    in_degrees = crs is None or (system is not None and system.is_geographic)
    leading: Axis = "lat" if name == "lat_lon" else "lon"
    if in_degrees and name == "coordinates":
        leading = _leading(match, [row[name] for row in rows], "lat" if crs is None else "lon")
    points = {}
    for row in rows:
        try:
            if in_degrees:
                north, east = row[name].degrees(leading)
            else:
                first, second = (_on_map(half) for half in row[name][:2])
                north, east = (first, second) if leading == "lat" else (second, first)
            points[row] = (north, east) if crs is None else (east, north)
        except ValueError as error:
            advice = f"; projected coordinates need {Fix('crs').name}" if crs is None else ""
            row.error(Code.BAD_VALUE, name, f"{error}{advice}")
    return Places(points) if crs is None else _from_map(match, points, name, crs, system)


def _on_map(half: str) -> float:
    return ON_MAP.parse(half.replace(",", ".").replace("\N{MINUS SIGN}", "-"))


def _leading(match: Match, cells: Iterable[Halves], usual: Axis) -> Axis:
    """What bare pairs start with. Only a longitude exceeds 90, but if just some do, they may be mistyped."""
    bare = [cell for cell in cells if cell.leading is None]
    firsts = [_LON.takes(cell.first) and not _LAT.takes(cell.first) for cell in bare]
    if any(_LON.takes(cell.second) and not _LAT.takes(cell.second) for cell in bare):
        return "lat"
    leading: Axis = "lon" if any(firsts) else usual
    if not all(firsts):
        header = match.header("coordinates")
        match.notices.doubt(
            Code.ASSUMED,
            f"column '{header}' does not say which number is the latitude, and the "
            f"{'first' if leading == 'lat' else 'second'} is taken; {match.schema.fix('lat_lon', header)} "
            f"or {match.schema.fix('lon_lat', header)} gives the order",
        )
    return leading


def _x_and_y(
    match: Match, rows: Sequence[Row], crs: str | None, system: "pyproj.CRS | None"
) -> dict[Row, Point]:
    """In metres, or in the unit of the `system`."""
    named = [_METRES_IN.get(spaced(match.header(axis)).rpartition(" ")[2]) for axis in "xy"]
    if any(named) and system is not None and system.is_geographic:
        message = f"{crs} is in degrees, but the headers of x and y name a length; check {Fix('crs').name}"
        match.notices.error(Code.AMBIGUOUS_UNIT, message)
        return {}
    if (
        crs is None
        and not any(named)
        and rows
        and all(abs(row[axis]) <= 180 for row in rows for axis in "xy")
    ):
        lon, lat = match.schema.fix("lon", match.header("x")), match.schema.fix("lat", match.header("y"))
        message = f"x and y could be degrees or metres; add {together(lon, lat)}, or {Fix('crs', 'metres')}"
        match.notices.error(Code.AMBIGUOUS_UNIT, message)
    unit = 1.0 if system is None else system.axis_info[0].unit_conversion_factor
    # `ft` on a map in survey feet means those, which are longer by 2 in a million.
    across, up = (
        1 if metres is None or math.isclose(metres, unit, rel_tol=1e-4) else metres / unit for metres in named
    )
    return {row: (row["x"] * across, row["y"] * up) for row in rows}


def _from_map(
    match: Match, points: Mapping[Row, Point], name: str, crs: str | None, system: "pyproj.CRS | None"
) -> Places:
    if system is None:
        sentence = "x and y lie on a flat map of true scale, in metres unless their headers name a unit"
        # The sentence is saved with the network, so it is the same for the command and the library.
        return Places(
            points, True, sentence + (" (default); --crs names a projection." if crs is None else ".")
        )
    to_degrees, places = _to_degrees(system), {}
    for row, point in points.items():
        lon, lat = to_degrees.transform(*point)
        if math.isfinite(lon + lat) and abs(lat) <= 90 and abs(lon) <= 180:
            places[row] = (round(lat, 8), round(lon, 8))
        else:
            row.error(Code.BAD_VALUE, name, f"is no place on Earth in {crs}; check {Fix('crs').name}")
    return Places(places, assumption=f"Coordinates are converted from {crs}.")


def _reference_system(crs: str) -> "pyproj.CRS":
    try:
        import pyproj
    except ImportError:
        message = f"coordinates in {crs} need pyproj: pip install 'vertisafe[planar]'"
        raise refusal(Code.NOT_SUPPORTED, message) from None
    with suppress(pyproj.exceptions.ProjError):
        system = pyproj.CRS.from_user_input(crs)
        if system.is_projected or system.is_geographic:
            _to_degrees(system)  # A map of another planet has no way to degrees on this one.
            return system
    message = "must be a map's reference system, such as EPSG:25832, or 'metres'"
    raise refusal(Code.BAD_OPTION, message, field=Fix("crs").name, value=crs)


def _to_degrees(system: "pyproj.CRS") -> "pyproj.Transformer":
    import pyproj

    return pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)


def _compare_with_unread(match: Match, read: Mapping[Row, Point]) -> None:
    """Doubt the places if unread columns put the sites elsewhere."""
    headers = match.table.headers
    for columns, order, is_sure in _unread_places(match):
        readings = [_places_in(match, read, columns, leading) for leading in ("lat", "lon")]
        gaps = [
            min((distance_km(*read[row], *place) for row, place in other.items()), default=math.inf)
            for other in readings
        ]
        if not is_sure and min(gaps) > _NEARBY_KM:
            continue
        other = readings[gaps.index(min(gaps)) if order is None else ("lat", "lon").index(order)]
        names = " and ".join(f"'{headers[at].strip()}'" for at in columns)
        source = f"the ignored columns {names}" if len(columns) > 1 else f"the ignored cells of {names}"
        check_same_places(_by_id(read), _by_id(other), source, match.notices)


def _unread_places(match: Match) -> Iterator[tuple[Sequence[int], Axis | None, bool]]:
    """Columns that may hold places, what they start with if that is known, and whether they surely do.

    If not, they count only where they lie near the sites: x and y may be metres, and 0.12345 a score.
    """
    headers = match.table.headers
    left = [at for at in match.unread() if len(match.sample(at).cells)]

    def take(term: terms.Term) -> list[int]:
        found = [at for at in left if term.rank(headers[at]) is not None or term.is_suspect(headers[at])]
        left[:] = [at for at in left if at not in found]
        return found

    yield from (([at], "lat", True) for at in take(terms.LAT_LON))
    yield from (([at], "lon", True) for at in take(terms.LON_LAT))
    yield from (
        ([at], None, terms.COORDINATES.rank(headers[at]) != terms.VAGUE) for at in take(terms.COORDINATES)
    )
    yield from ((pair, "lat", True) for pair in zip(take(terms.LAT), take(terms.LON), strict=False))
    yield from ((pair, "lon", False) for pair in zip(take(terms.X), take(terms.Y), strict=False))
    shown = [at for at in left if match.sample(at).shows(Content.COORDINATES)]
    halves = [at for at in shown if _LON.takes(match.sample(at).cells[0])]
    yield from (([at], None, True) for at in shown if at not in halves)
    yield from ((pair, None, False) for pair in pairwise(halves))


def _places_in(match: Match, rows: Iterable[Row], columns: Sequence[int], leading: Axis) -> dict[Row, Point]:
    found = {}
    for row in rows:
        cells = [match.cells(at)[row.position] for at in columns]
        with suppress(ValueError):
            halves = Position().parse(cells[0]) if len(cells) == 1 else Halves(cells[0], cells[1], None)
            found[row] = halves.degrees(leading)
    return {row: place for row, place in found.items() if place != (0, 0)}


NOT_OPEN = "it may say that a site is not open; write `closed` for such sites in a column `status`"


def _not_open(column: Unread) -> str | None:
    """Only a whole cell counts: `Planned roof works` closes nothing."""
    return NOT_OPEN if column.where(column.cells.str.contains(words.NOT_OPEN + "$").to_numpy()) else None


def _not_in_use(column: Unread) -> str | None:
    return NOT_OPEN if (column.filled & ~column.affirms).any() else _not_open(column)


def _only_times(column: Unread) -> str | None:
    if column.sample.shows(Content.TIMES):
        return "it may hold opening hours, and every site is taken as always open"
    return _not_open(column)


def _if_it_shows(content: Content, cause: str) -> Judge:
    """For names that mean something else of a place: its `frequency` is that of a radio."""
    return lambda column: cause if column.sample.shows(content) else None


def counting_pads(advice: str) -> Judge:
    """For a table from which no pads are read. A `seat capacity` counts none."""
    cause = f"it may count pads; {advice}"
    return lambda column: None if terms.is_aside(column.header) else cause


def ground_time_by_option(column: Unread) -> str:
    return f"it may be a ground time; give the longest with {Fix('ground_time').name}"


_OF_NO_EFFECT: tuple[Term | Content, ...] = (
    *(terms.TIMEZONE, Content.ZONES, terms.DATE, Content.DATES, terms.ROUTE, terms.STOPS, terms.REPEATS),
    *(Content.COORDINATES, Content.VERTIPORTS),
)
OF_PLACES: Judges = {
    **dict.fromkeys(_OF_NO_EFFECT, harmless),
    **dict.fromkeys((terms.DEPARTURE, terms.ARRIVAL, Content.TIMES), _only_times),
    terms.DAYS: _if_it_shows(Content.WEEKDAYS, "it may give days of opening, and every site is always open"),
    terms.AIRCRAFT: _if_it_shows(Content.AIRCRAFT, "it may name aircraft that are parked there"),
    terms.IN_USE: _not_in_use,
    Content.CLOSINGS: _not_open,
}
