"""A table of sites, or GeoJSON points as one: which of its columns hold what."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from vertisafe.io import limits
from vertisafe.io.importers.columns import ImportJob, SourceTable, Spellings, headers_found, headers_of
from vertisafe.io.importers.pads import PAD_HEADERS
from vertisafe.io.tables.frames import from_records
from vertisafe.io.tables.headers import dismissed_columns, header_key, mapped_columns
from vertisafe.io.tables.reader import read_table, read_table_bytes
from vertisafe.io.tables.table import Table
from vertisafe.io.text import as_text, read_bytes, refusal, source_name
from vertisafe.model.notices import Notices


def _joined(stems: str, endings: str) -> tuple[str, ...]:
    """Each stem alone, then with each ending."""
    return tuple(f"{stem}_{end}".rstrip("_") for stem in stems.split() for end in ("", *endings.split()))


_GEOMETRY = "geometry"
_KINDS = ("station", "heliport", "vertiport", "airport", "port", "site", "stop", "location", "facility")
_LENGTHS = "m metres meters km ft feet coord coordinate"
_DEGREES = "deg degrees dd dms decimal wgs84"
# OurAirports has a row number in `id` and the code that pilots use in `ident`.
_ID = ("ident", "id", "vertiport_id", "site_id", "stop_id", "code", "vertiport", "site", "name")
_OTHER_IDS = (
    *(f"{kind}_{word}" for word in ("id", "code") for kind in (*_KINDS, "iata", "icao", "loc")),
    *("iata", "icao", "identifier", "feature_id", "station", "heliport", "airport", "port", "stop"),
)
_NAMES = ("name", "stop_name", *(f"{kind}_name" for kind in _KINDS))
FIELDS: Spellings = {
    "id": (*_ID, *_OTHER_IDS, *_NAMES),
    "name": _NAMES,
    "lat": ("lat", "latitude", "latitude_deg", "stop_lat", *_joined("lat latitude", _DEGREES)),
    "lon": (
        *("lon", "longitude", "longitude_deg", "lng", "long", "stop_lon"),
        *_joined("lon longitude lng long", _DEGREES),
    ),
    "lat_lon": _joined("lat_lon lat_lng lat_long latitude_longitude", _DEGREES),
    "lon_lat": _joined("lon_lat lng_lat long_lat longitude_latitude", _DEGREES),
    "coordinates": (
        *(_GEOMETRY, "wkt", "geom", "the_geom", "coordinates", "coordinate", "coords", "point"),
        *("position", "gps", "geolocation", "location"),
    ),
    "x": _joined("x easting", _LENGTHS),
    "y": _joined("y northing", _LENGTHS),
    "type": ("type",),
    "status": ("status",),
    "pads": PAD_HEADERS,
    "ground_time": _joined(
        "ground_time turnaround turnaround_time turn_time turnround turnround_time tat dwell dwell_time",
        "min minutes mins in_minutes s sec secs seconds in_seconds h hr hrs hours in_hours",
    ),
    "ground_time_min": (),
    "ground_time_s": (),
    "max_landings": ("max_landings", "maximum_landings"),
    "landing_window": _joined("landing_window", "min minutes s sec seconds"),
    "candidate": ("candidate", "is_candidate"),
    "timezone": ("timezone", "tz", "tzone", "tz_name", "iana_timezone", "stop_timezone"),
}
_PLACES = (("lat", "lon"), ("lat_lon",), ("lon_lat",), ("coordinates",), ("x", "y"))
_GROUND_TIMES = (("ground_time",), ("ground_time_min",), ("ground_time_s",))


def read_site_table(
    job: ImportJob, source: Any, sheet: str | None, *, for_timetable: bool = False
) -> tuple[SourceTable, str | None]:
    """The columns, with one way to give a place and at most one ground time, and the file's own CRS.

    The sites of a timetable need no coordinates, and may have time zones.
    """
    file, doubts, encoding = source_name(source), job.notices.doubts, job.settings.encoding
    problems = Notices(file)
    problems.doubts = doubts
    expected = (
        *headers_of(FIELDS),
        "origin",
        "destination",
        "from",
        "to",
        *(word for pair in job.settings.columns for word in pair),
    )
    reading: dict[str, Any] = {"expected": expected, "encoding": encoding, "sheet": sheet}
    if isinstance(source, str | os.PathLike):
        data = read_bytes(source)
        if sheet is not None or not _is_geojson(data):
            table = read_table_bytes(data, problems, **reading)
            return _columns(job, table, problems, _PLACES, for_timetable), None
        source = _parse_geojson(as_text(data, problems, encoding), file)
    if isinstance(source, Mapping) and "features" in source:
        table, crs = _read_features(source, problems)
        return _columns(job, table, problems, (("coordinates",), *_PLACES), for_timetable), crs
    return _columns(job, read_table(source, problems, **reading), problems, _PLACES, for_timetable), None


def has_places(table: SourceTable) -> bool:
    return any(way[0] in table.headers for way in _PLACES)


def _columns(
    job: ImportJob, table: Table, problems: Notices, places: Sequence[Sequence[str]], for_timetable: bool
) -> SourceTable:
    mapped = mapped_columns(job.settings.columns, FIELDS, table.headers, problems.file)
    dismissed = dismissed_columns(job.settings.columns, table.headers)
    taken = {*mapped.values(), *dismissed}
    free = {header_key(header): n for n, header in enumerate(table.headers) if n not in taken}
    if "originvertiportid" in free and "id" not in mapped:
        raise refusal("this is a table of VertiSim; read it with `vertisafe import vertisim`", problems.file)

    def is_present(field: str) -> bool:
        if field in mapped:
            return mapped[field] is not None
        positions = [free[key] for key in map(header_key, FIELDS[field]) if key in free]
        if field == "coordinates" and positions:  # A `location` may also be a town or an address.
            return bool(table.columns[positions[0]].str.contains(r"[0-9][^A-Za-z]*[NSEW)\]\s]*$").any())
        return bool(positions)

    def choose(ways: Sequence[Sequence[str]]) -> Sequence[str]:
        asked = [way for way in ways if any(mapped.get(field) is not None for field in way)]
        return next(iter(asked or [way for way in ways if all(map(is_present, way))]), ())

    place = choose(places)
    if not place and not for_timetable:
        if "origin" in free or {"from", "to"} <= free.keys():
            message = "this is a table of flights, not of sites; read it with `vertisafe import timetable`"
            raise refusal(message, problems.file)
        problems.add(
            "no column 'lat' and 'lon', nor other coordinates; name them with --column lat=HEADER --column "
            "lon=HEADER, with --column coordinates=HEADER for one cell, or with --column x=HEADER --column "
            f"y=HEADER for metres. {headers_found(table)}",
            row=table.header_row,
        )
    required = {field: FIELDS[field] for field in ("id", *place)}
    optional = {field: FIELDS[field] for field in ("name", "type", "status", "pads", *choose(_GROUND_TIMES))}
    if for_timetable:
        optional["timezone"] = FIELDS["timezone"]
    else:
        optional |= {field: FIELDS[field] for field in ("max_landings", "landing_window", "candidate")}
    return SourceTable(job, table, problems.file, problems, required, optional, dismissed, mapped)


def _is_geojson(data: bytes) -> bool:
    starts_as_object = re.match(rb"(\xef\xbb\xbf)?\s*\{", data)
    return bool(starts_as_object and re.search(rb'"type"\s*:\s*"FeatureCollection"', data))


def _parse_geojson(text: str, file: str | None) -> Any:
    limits.check(text.count(","), limits.MOST_JSON_VALUES, "values", file)
    try:
        return json.loads(text, parse_int=str)
    except json.JSONDecodeError as error:
        raise refusal(f"not valid JSON: {error.msg} (column {error.colno})", file, error.lineno) from None
    except RecursionError:
        raise refusal("lists and objects are nested too deep", file) from None


def _read_features(collection: Mapping[str, Any], problems: Notices) -> tuple[Table, str | None]:
    """One row for each feature, and the reference system if the file names one other than degrees."""
    features = collection.get("features")
    if not isinstance(features, list | tuple) or not features:
        raise refusal("the GeoJSON has no list of features", problems.file)
    records = []
    for row, feature in enumerate(features, 1):
        record = dict(_member(feature, "properties"))
        if isinstance(feature, Mapping) and feature.get("id") is not None:
            record["feature_id"] = feature["id"]
        geometry = _member(feature, "geometry")
        kind, point = geometry.get("type"), geometry.get("coordinates")
        if kind == "MultiPoint" and isinstance(point, list | tuple) and len(point) == 1:
            kind, point = "Point", point[0]
        if kind == "Point" and isinstance(point, list | tuple) and len(point) >= 2:
            record[_GEOMETRY] = f"POINT ({point[0]} {point[1]})"
        elif geometry:
            problems.add("must be a Point with two coordinates", row=row, field=_GEOMETRY, value=kind)
        records.append(record)
    crs = str(_member(_member(collection, "crs"), "properties").get("name", ""))
    in_degrees = not crs or re.search(r"(CRS84|\b4326)$", crs)
    return from_records(records, problems), None if in_degrees else crs


def _member(parent: object, key: str) -> Mapping[str, Any]:
    value = parent.get(key) if isinstance(parent, Mapping) else None
    return value if isinstance(value, Mapping) else {}
