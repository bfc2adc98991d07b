"""GeoJSON points as a table, whose columns are their properties and their geometry."""

import json
import re
from collections.abc import Mapping
from typing import Any

from vertisafe.io.tables.frames import from_records
from vertisafe.io.tables.json_table import parsing_json
from vertisafe.io.tables.table import Table
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import refusal

GEOMETRY = "geometry"


def is_geojson(data: bytes) -> bool:
    starts_as_object = re.match(rb"(\xef\xbb\xbf)?\s*\{", data)
    return bool(starts_as_object and re.search(rb'"type"\s*:\s*"FeatureCollection"', data))


def parse_geojson(text: str, file: str | None) -> Any:
    with parsing_json(text, file):
        return json.loads(text, parse_int=str)


def read_features(collection: Mapping[str, Any], notices: Notices) -> tuple[Table, str | None]:
    """One row for each feature, and the reference system if the file names one other than degrees."""
    features = collection.get("features")
    if not isinstance(features, list | tuple) or not features:
        raise refusal(Code.BAD_FORMAT, "the GeoJSON has no list of features", notices.file)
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
            record[GEOMETRY] = f"POINT ({point[0]} {point[1]})"
        elif geometry:
            notices.error(
                Code.BAD_VALUE, "must be a Point with two coordinates", row=row, field=GEOMETRY, value=kind
            )
        records.append(record)
    crs = str(_member(_member(collection, "crs"), "properties").get("name", ""))
    in_degrees = not crs or re.search(r"(CRS84|\b4326)$", crs)
    return from_records(records, notices), None if in_degrees else crs


def _member(parent: object, key: str) -> Mapping[str, Any]:
    value = parent.get(key) if isinstance(parent, Mapping) else None
    return value if isinstance(value, Mapping) else {}
