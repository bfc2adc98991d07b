"""A table of sites, or GeoJSON points as one, as vertiports."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.importers.geojson import GEOMETRY, is_geojson, parse_geojson, read_features
from vertisafe.io.importers.places import ON_MAP, ONE_CELL, Places, Position, read_places
from vertisafe.io.importers.result import ImportJob
from vertisafe.io.importers.site_doubts import NO_PADS_YET, doubt_rows, has_offsets, judges_of_sites
from vertisafe.io.names import Names
from vertisafe.io.tables.headers import table_of
from vertisafe.io.tables.match import Mask, Match, Row
from vertisafe.io.tables.reader import read_table, read_table_bytes
from vertisafe.io.tables.schema import Column, Pairs, Schema
from vertisafe.io.tables.table import Table
from vertisafe.io.tables.unread import Unread, account
from vertisafe.io.text import as_text, read_bytes, source_name
from vertisafe.io.values import Content, Known, Length, Text, Zone
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.geography import Distances, Point
from vertisafe.model.network import Network, Vertiport, fold_id
from vertisafe.model.notices import Notices
from vertisafe.model.problems import refusal
from vertisafe.model.spelling import Fix, together

MOST_SITES = 10_000
_PLACES = (("lat", "lon"), ("lat_lon",), ("lon_lat",), ("coordinates",), ("x", "y"))
_GROUND_TIMES = (("ground_time",), ("ground_time_min",), ("ground_time_s",))
_RATES = ("max_landings", "landing_window")
# OurAirports has a row number in `id` and the code that pilots use in `ident`.
_BEFORE_NAME = "ident id vertiportid siteid stopid code vertiport site"
_AFTER_NAME = (
    "stationid heliportid airportid portid locationid facilityid iataid icaoid locid stationcode "
    "heliportcode vertiportcode airportcode portcode sitecode stopcode locationcode facilitycode iatacode "
    "icaocode loccode iata icao identifier featureid station heliport airport port stop"
)

SITES = Schema(
    "sites",
    # Not required, as a name can stand in: see `_choose_ids`.
    Column(terms.VERTIPORT, name="id", kind=Text(), prefer=f"{_BEFORE_NAME} {_AFTER_NAME}", ties="listed"),
    *(Column(term, ties="listed") for term in (terms.NAME, terms.LAT, terms.LON)),
    *(Column(term, kind=Position(), ties="listed") for term in (terms.LAT_LON, terms.LON_LAT)),
    Column(terms.COORDINATES, kind=Position(), prefer=f"{GEOMETRY} wkt geom thegeom", ties="listed"),
    *(Column(term, kind=ON_MAP, ties="listed") for term in (terms.X, terms.Y)),
    *(Column(term, ties="listed") for term in (terms.SITE_TYPE, terms.PADS, terms.GROUND_TIME)),
    Column(terms.STATUS, vague_if=lambda cells: False, ties="listed"),  # A site's `state` is in its address.
    Column(terms.GROUND_TIME, name="ground_time_min", kind=Length(True, "minutes"), by_name=False),
    Column(terms.GROUND_TIME, name="ground_time_s", kind=Length(True, "seconds"), by_name=False),
    *(Column(term, ties="listed") for term in (terms.MAX_LANDINGS, terms.LANDING_WINDOW, terms.CANDIDATE)),
    one_of=_PLACES,
    qualified=False,
)
CANDIDATES = SITES.changed(name="candidates", qualified=True)
TIMETABLE_SITES = SITES.changed(
    Column(
        terms.TIMEZONE,
        kind=Zone(offsets=True),
        prefer="timezone tzone",
        also="utcoffset gmtoffset tzoffset",
        ties="listed",
    ),
    without=(*_RATES, "candidate"),
    one_of=(),
    qualified=True,
)


@dataclass(frozen=True)
class Sites:
    """What a table says of its open sites, by id. It is empty if there is no table."""

    ports: Mapping[str, Vertiport] = field(default_factory=dict)
    points: Mapping[str, Point] = field(default_factory=dict)
    planar: bool = False
    """Whether the points are in metres, which a vertiport cannot hold."""
    counted: Collection[str] = ()
    """Those that have pads of their own."""
    timed: Collection[str] = ()
    """Those that have a ground time of their own."""
    candidates: Collection[str] = ()
    zones: Mapping[str, str] = field(default_factory=dict)
    closed: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    file: str | None = None

    def distances(self, network: Network) -> Distances | None:
        return Distances([self.points[port] for port in network.index], True) if self.planar else None


def read_sites(
    job: ImportJob,
    source: Any,
    schema: Schema = SITES,
    *,
    crs: str | None = None,
    sheet: str | None = None,
    with_rates: bool = False,
    taken: Collection[str] = (),
) -> Sites:
    """Errors are left in the job's notices. Landing rates are read only `with_rates`.

    The ids that are `taken` belong to another table.
    """
    match, ways, own_crs = _open(job, job.sheets.within(source, schema.name), schema, sheet)
    if schema.one_of and len(match.table) > MOST_SITES:
        message = f"{len(match.table):,} sites are more than {MOST_SITES:,}; keep those of one region"
        raise refusal(Code.TOO_LARGE, message, match.notices.file)
    way = _keep_one(match, ways)
    ground = next(iter(_keep_one(match, _GROUND_TIMES)), "ground_time")
    if schema is CANDIDATES:
        _leave_unread(match, ["candidate"])
        _leave_unread(match, ["pads"], NO_PADS_YET)
    if not with_rates:
        divert_time = Fix("divert_time", "MINUTES")
        _leave_unread(
            match, _RATES, f"a landing rate needs {divert_time}, the longest that a diversion takes"
        )

    closed = _closed(match)
    _choose_ids(match, ~closed)
    is_open = ~closed & ~_remarks(match, ~closed)
    rows = list(match.rows(counted=is_open))
    doubt_rows(match, rows, ground)
    _check_ids(match, rows, taken)
    _explain_guesses(match, rows, ("pads", ground, "candidate"))
    if schema is not CANDIDATES and match.complete and len(rows) < 2:
        match.notices.error(Code.EMPTY, f"a network needs two open sites, and the table has {len(rows)}")
    places = read_places(match, rows, way, own_crs if crs is None else str(crs).strip()) if way else Places()
    rows = [row for row in rows if row["id"]]
    match.know(Known({Content.VERTIPORTS: Names(row["id"] for row in rows)}))
    account(match, judges_of_sites(job, match, ground), counted=is_open)

    candidates = {row["id"] for row in rows if schema is CANDIDATES or row["candidate"]}
    ports = {}
    for row in rows:
        id = row["id"]
        if id in candidates and row.text("pads") and "pads" not in row.faulty and row["pads"] != 0:
            row.error(Code.CONTRADICTION, "pads", "must be 0 or empty, as the site is marked as a candidate")
        lat, lon = (None, None) if places.planar else places.points.get(row, (None, None))
        ports[id] = Vertiport(
            id,
            0 if id in candidates else row["pads"],
            row[ground] or job.settings.ground_time,
            None if row["name"] == id else row["name"],
            lat,
            lon,
            max_landings=row["max_landings"],
            landing_window=row["landing_window"],
        )
    zones = {row["id"]: row["timezone"] for row in rows if row["timezone"]}
    assumptions = [places.assumption] if places.assumption else []
    if has_offsets(match):
        assumptions.append("The sites' offsets from UTC hold on this day, summer time included.")
    return Sites(
        ports,
        {row["id"]: point for row, point in places.points.items()},
        places.planar,
        counted=candidates | {row["id"] for row in rows if row.text("pads")},
        timed={row["id"] for row in rows if row[ground]},
        candidates=candidates,
        zones=zones,
        closed=match.texts("id").filter(closed).to_list(),
        assumptions=assumptions,
        file=match.notices.file,
    )


# Columns


def _open(
    job: ImportJob, source: Any, schema: Schema, sheet: str | None
) -> tuple[Match, Sequence[Sequence[str]], str | None]:
    """The table, the ways to give a place with the best first, and the file's own reference system."""
    notices, settings = job.notices.within(source_name(source)), job.settings
    expected = {*schema.headers(settings.columns), *terms.ORIGIN.spellings, *terms.DESTINATION.spellings}
    reading: dict[str, Any] = {"expected": expected, "encoding": settings.encoding, "sheet": sheet}
    if isinstance(source, str | os.PathLike):
        data = read_bytes(source)
        if sheet is None and is_geojson(data):
            source = parse_geojson(as_text(data, notices, settings.encoding), notices.file)
        else:
            source = read_table_bytes(data, notices, **reading)
    ways: Sequence[Sequence[str]] = _PLACES
    if isinstance(source, Mapping) and "features" in source:
        (table, crs), ways = read_features(source, notices), (("coordinates",), *_PLACES)
    else:
        table, crs = read_table(source, notices, **reading), None
    pairs = _candidates_pairs(settings.columns, table) if schema is CANDIDATES else settings.columns
    match = _match(schema, table, notices, pairs, settings.decimal)
    keys = set(map(word_key, table.headers))
    if "originvertiportid" in keys and "id" not in match.settled:
        message = "this is a table of VertiSim; read it with `vertisafe import vertisim`"
        raise refusal(Code.BAD_FORMAT, message, notices.file)
    if not match.complete and ("origin" in keys or {"from", "to"} <= keys):
        message = "this is a table of flights, not of sites; read it with `vertisafe import timetable`"
        raise refusal(Code.BAD_FORMAT, message, notices.file)
    return match, ways, crs


def _match(schema: Schema, table: Table, notices: Notices, pairs: Pairs, decimal: str | None) -> Match:
    """A table without coordinates is asked for the kind that it seems to hold, not for any two numbers."""
    trial = schema.match(table, Notices(notices.file), pairs)
    if not schema.one_of or any(all(name in trial for name in way) for way in _PLACES):
        return schema.match(table, notices, pairs, decimal=decimal)
    samples = [sample for sample in map(trial.sample, trial.unread()) if sample.shows(Content.COORDINATES)]
    way: Sequence[str] = ("x", "y") if "x" in trial or "y" in trial else ("lat", "lon")
    if any(not terms.LON.kind.takes(sample.cells[0]) for sample in samples):
        way = ("coordinates",)
    match = schema.changed(one_of=[way]).match(table, notices, pairs, decimal=decimal)
    match.schema = schema
    if table.headers and not samples and not any(name in trial for name in way):
        one_cell, x, y = (schema.fix(name, "HEADER") for name in ("coordinates", "x", "y"))
        message = f"coordinates in one cell are named with {one_cell}, and metres with {together(x, y)}"
        notices.error(Code.MISSING_COLUMN, message, row=table.header_row)
    return match


def _candidates_pairs(pairs: Pairs, table: Table) -> Pairs:
    """What the user says of the sites' columns also holds for candidates that have the same headers."""
    keys = {"", *map(word_key, table.headers)}
    own = {word_key(pair[0]) for name, pair in map(table_of, pairs) if name == CANDIDATES.name}
    shared = []
    for name, pair in map(table_of, pairs):
        for one, other in (pair, pair[::-1]):
            is_field = word_key(one) in map(word_key, CANDIDATES.columns) and word_key(one) not in own
            if name is None and is_field and word_key(other) in keys and "ignore" not in map(word_key, pair):
                shared.append((f"{CANDIDATES.name}.{one}", other))
                break
    return [*pairs, *shared]


def _keep_one(match: Match, ways: Sequence[Sequence[str]]) -> Sequence[str]:
    """Of several ways to give one thing, the user's or else the first. The others' columns become unread."""
    asked = [way for way in ways if any(name in match and name in match.settled for name in way)]
    for name in (name for way in asked[:1] for name in way if name not in match and match.complete):
        message = f"no '{name}' column; name it with {match.schema.fix(name, 'HEADER')}"
        match.notices.error(Code.MISSING_COLUMN, message, row=match.table.header_row)
    chosen = next((way for way in asked or ways if all(name in match for name in way)), ())
    for name in {name for way in ways for name in way}.difference(chosen):
        match.positions.pop(name, None)
    return chosen


def _leave_unread(match: Match, names: Sequence[str], cause: str | None = None) -> None:
    """Count fields as ignored. With a `cause`, those that say anything are a doubt."""
    for name in (name for name in names if name in match):
        column = Unread(match, match.positions.pop(name), None)
        match.dismissed.add(column.position)
        if cause and (column.affirms if name == "pads" else column.filled).any():
            fix = match.schema.fix("ignore", column.header)
            message = f"column '{column.header}' is ignored, but {cause}; if it does not matter, give {fix}"
            match.notices.doubt(Code.UNREAD_COLUMN, message, row=match.table.header_row, value=column.header)


def _choose_ids(match: Match, counted: Mask) -> None:
    """Names serve as ids if there are none. A column `name` also goes before codes, unless a name repeats."""
    if "name" in match and "id" not in match.settled:
        key = word_key(match.header("id")) if "id" in match else ""
        names = match.texts("name").filter(counted)
        is_distinct = _are_ids(names.filter(names != ""))
        goes_first = word_key(match.header("name")) == "name" and key not in _BEFORE_NAME.split()
        if key not in f"{_BEFORE_NAME} {_AFTER_NAME}".split():
            goes_first = True
        if "id" not in match or (goes_first and is_distinct):
            match.positions["id"] = match.positions.pop("name")
    if "id" not in match and (match.table.headers or len(match.table)):
        advice, fixes = _other_ids(match, counted)
        headers = ", ".join(filter(None, match.table.headers))[:200]
        message = f"no 'id' column; the header has: {headers}; {advice}"
        match.notices.error(Code.MISSING_COLUMN, message, row=match.table.header_row, fixes=fixes)


def _are_ids(cells: pl.Series) -> bool:
    return len(set(map(fold_id, cells)) - {""}) == len(cells)


def _other_ids(match: Match, counted: Mask) -> tuple[str, list[Fix]]:
    """Advice on where to take the ids from: at best a column of words that differ in every row."""
    headers = match.table.headers
    free = [at for at in match.unread() if headers[at].strip() and not terms.is_aside(headers[at])]
    free = [at for at in free if _are_ids(match.cells(at).filter(counted))]
    free = [at for at in free if not match.sample(at).allows(Content.NUMBERS) or at == 0]
    free.sort(key=lambda at: terms.VERTIPORT.rank(headers[at]) is None)
    if not free:
        return f"{match.schema.fix('id', 'HEADER')} takes the ids from another column", []
    fix = match.schema.fix("id", headers[free[0]])
    return f"{fix} takes the ids from a column in which all differ", [fix]


# Rows


def _closed(match: Match) -> Mask:
    closed = match.texts("name").str.contains(r"(?i)[(\[]closed[)\]]")
    for name in ("type", "status"):
        closed |= match.texts(name).str.to_lowercase().is_in(words.CLOSED)
    return np.asarray(closed.to_numpy())


def _remarks(match: Match, counted: Mask) -> Mask:
    """The rows with no id and no figure. A rule of dashes or a stray symbol cannot be meant as a site."""
    remarks = match.texts("id") == ""
    for name in ("lat", "lon", "x", "y", "pads", *ONE_CELL):
        remarks &= ~match.texts(name).str.contains("[0-9]")
    found = counted & remarks.to_numpy() & ("id" in match)
    worded = np.any([cells.str.contains(r"[\p{L}\p{N}]").to_numpy() for cells in match.table.columns], axis=0)
    message = "this row has no id and no coordinates, so is left out"
    match.notices.doubt(Code.UNREAD_ROW, message, rows=match.table.rows[found & worded])
    return np.asarray(found)


def _check_ids(match: Match, rows: Sequence[Row], taken: Collection[str]) -> None:
    if "id" not in match:
        return
    elsewhere, seen, advice = set(map(fold_id, taken)), set(), None
    for row in rows:
        if (id := row["id"]) is None:
            row.error(Code.MISSING_VALUE, "id", "is empty")
        elif fold_id(id) in elsewhere:
            row.error(Code.DUPLICATE, "id", f"'{id}' is also in the table of sites")
        elif fold_id(id) in seen:
            advice = advice or _other_ids(match, np.isin(match.table.rows, [row.number for row in rows]))
            message = f"'{id}' is also in an earlier row; each site needs its own id, and {advice[0]}"
            match.notices.error(
                Code.DUPLICATE, message, row=row.number, field="id", value=id, fixes=advice[1]
            )
        else:
            seen.add(fold_id(id))


def _explain_guesses(match: Match, rows: Sequence[Row], names: Sequence[str]) -> None:
    """Where a column with faults was taken for a field by another name, say how to leave it out."""
    for name in names:
        header = match.header(name)
        if word_key(header) != word_key(name) and any(name in row.faulty for row in rows):
            fix = match.schema.fix("ignore", header)
            message = f"is read as {name}; if it is something else, add {fix}"
            match.notices.error(Code.BAD_VALUE, message, field=header)
