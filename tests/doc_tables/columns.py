"""The columns of each table. The schemas give the fields and their headers; only the meanings are here."""

from vertisafe.io.importers import vertisim
from vertisafe.io.importers.site_table import SITES
from vertisafe.io.importers.timetable_reader import TIMETABLE
from vertisafe.io.network.schemas import SCHEMAS
from vertisafe.io.schedule.columns import SCHEDULE
from vertisafe.io.schedule.events import EVENTS
from vertisafe.io.schedule.fleet import FLEET
from vertisafe.io.schedule.outages import OUTAGES
from vertisafe.io.vocabulary import VAGUE
from vertisafe.io.words import word_key

MOST_HEADERS = 3


def _other_headers(column):
    """A few that need no help from the cells: the best, and the shortest of the rest, such as `sta`."""
    own = word_key(column.field)
    with_unit = {key for key, (_, ending) in column.term.spellings.items() if ending}
    distinct, variants = [], []
    for key, rank in column.ranks.items():
        if rank < VAGUE and key != own and key not in with_unit:
            is_variant = any(len(seen) > 3 and (seen in key or key in seen) for seen in (own, *distinct))
            (variants if is_variant else distinct).append(key)
    best, rest = distinct[: MOST_HEADERS - 1], distinct[MOST_HEADERS - 1 :]
    return [*best, *sorted(rest, key=len), *variants][:MOST_HEADERS]


def _table(schema, title, meanings, beyond=()):
    """A row for each column of `schema` that is not in `beyond`. Each needs a meaning."""
    columns = {field: column for field, column in schema.columns.items() if field not in beyond}
    if unmatched := columns.keys() ^ meanings.keys():
        raise KeyError(f"the columns of {schema.name} and their meanings differ in {sorted(unmatched)}")
    rows = [(title, "Holds", "Other headers")]
    for field, meaning in meanings.items():
        column = columns[field]
        name = f"**`{field}`**" if column.required else f"`{field}`"
        rows.append((name, meaning, ", ".join(f"`{key}`" for key in _other_headers(column))))
    return rows


def vertiports():
    meanings = {
        "id": "unique text",
        "pads": "a whole number from 0, or `unlimited`",
        "ground_time": "the time on a pad after a landing; above 0, and needed unless it is a setting",
        "name": "text that may stand for the id",
        "lat": "degrees; needs `lon`",
        "lon": "degrees; needs `lat`",
        "max_landings": "the most aircraft that may land within any window",
        "landing_window": "that window's length",
    }
    return _table(SCHEMAS["vertiports"], "Of a vertiport", meanings)


def links():
    meanings = {
        "from": "a vertiport",
        "to": "another vertiport",
        "min_time": "the least travel time",
        "max_time": "the greatest travel time",
        "backups": "vertiports in order of preference; the two ends need no listing",
        "reach": "how long after take-off each can be reached, as in `{v2: 6, v1: 4}`; by default, always",
        "turn_back": "`false` takes the origin out of the backups",
        "types": "the aircraft types that it is for",
    }
    return _table(SCHEMAS["links"], "Of a link", meanings)


def schedule():
    meanings = {
        "flight": "its id; by default `F1`, `F2` and so on",
        "route": "a route of the network",
        "origin": "a vertiport",
        "destination": "a vertiport",
        "departure": "a [time](#times)",
        "date": "the day of a departure that has none",
        "aircraft": "its name; if empty, the flight is an aircraft of its own",
        "type": "the aircraft's type, if the network has `types`",
        "passengers": "the number on board, which changes no verdict",
        "status": "a word such as [`Cancelled`](#cancelled-flights)",
        "cancelled": "a flag such as `1` or `yes`",
        "max_late": "how late this flight may leave",
        "min_time": "its own least travel time, if it has one leg",
        "max_time": "likewise, its greatest",
        "ground_time": "its own, at its last stop",
        "days": "days of operation, for `--day`",
        "valid_from": "the first date, for `--day`",
        "valid_until": "the last date, for `--day`",
        "actual_aircraft": "the aircraft that flies in place of the planned one",
        "actual_destination": "where it ended, on a live day",
        "takeoff": "an [event](#events), read only with `--column`",
        "landing": "likewise",
    }
    return _table(SCHEDULE, "Column", meanings)


def outages():
    meanings = {
        "vertiport": "its id or name",
        "start": "a time",
        "end": "a later time; if empty, for good",
        "pads": "how many are out of use; outages that overlap add up",
        "date": "the day of a time that has none",
        "start_date": "likewise, in place of `date`",
        "end_date": "likewise, for the end alone",
    }
    return _table(OUTAGES, "Column", meanings)


def fleet():
    meanings = {
        "aircraft": "its name, once",
        "vertiport": "where it starts; its first flight, even a cancelled one, must leave from there",
        "type": "its type, which its flights then take, if the network has `types`",
        "night": "where [a replan](replan.md) should leave it; no verdict depends on it",
    }
    return _table(FLEET, "Column", meanings)


def events():
    meanings = {
        "flight": "its id",
        "leg": "from 1, which is the default",
        "event": "`takeoff`, `landing`, `divert` or `hold`",
        "time": "in the schedule's notation",
        "date": "the day of a time that has none",
        "vertiport": "where a `divert` leads or a `landing` was; by default, where the flight was bound",
    }
    return _table(EVENTS, "Column", meanings)


def timetable():
    meanings = {
        "arrival": "a time written like the departures",
        "block_time": "a duration; `AIR_TIME` is a last resort, with a doubt",
        "arrival_date": "the date of an arrival that has none; by default its departure's",
        "origin_timezone": "an IANA name, or an offset such as `+02:00`, `UTC-5` or `5.5`",
        "destination_timezone": "likewise",
    }
    return _table(TIMETABLE, "Further column", meanings, beyond=SCHEDULE.columns)


def sites():
    meanings = {
        "id": "unique text; failing that, the name serves",
        "name": "text",
        "lat": "a latitude",
        "lon": "a longitude",
        "lat_lon": "both, in one cell",
        "lon_lat": "both, the other way round",
        "coordinates": "a point, or a pair in either order",
        "x": "a place on a map, with `y`",
        "y": "likewise",
        "pads": "a whole number, or `unlimited`",
        "ground_time": "a duration",
        "ground_time_min": "the same in minutes, for `--column`",
        "ground_time_s": "the same in seconds, for `--column`",
        "type": "text such as `heliport` or `closed`",
        "status": "text such as `open` or `closed`",
        "max_landings": "the most landings in any window",
        "landing_window": "that window's length",
        "candidate": "`yes` for a site that could be opened",
    }
    return _table(SITES, "Column", meanings)


def vertisim_tables():
    rows = [("Table", "Columns", "Optional columns")]
    for schema in (vertisim.NETWORK, vertisim.FLIGHTS):
        needed = [f"`{field}`" for field, column in schema.columns.items() if column.required]
        optional = [f"`{field}`" for field, column in schema.columns.items() if not column.required]
        rows.append((f"`{schema.name.upper()}`", ", ".join(needed), ", ".join(optional)))
    return rows
