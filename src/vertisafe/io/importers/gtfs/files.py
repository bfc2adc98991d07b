"""The files of a feed as schemas, and what their other columns and other files may mean."""

import difflib
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import PurePosixPath
from typing import Any

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.importers.places import OF_PLACES, counting_pads, ground_time_by_option
from vertisafe.io.tables.match import Mask, Match
from vertisafe.io.tables.schema import Column, Schema
from vertisafe.io.tables.unread import Judges, Unread, account, harmless, saying
from vertisafe.io.values import Content, Count, Kind, Text, Zone
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.spelling import Fix
from vertisafe.model.time import SECOND

WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
TIMES = ("arrival_time", "departure_time")
WINDOW = ("start_pickup_drop_off_window", "end_pickup_drop_off_window")
AREAS = ("location_group_id", "location_id")
CONTINUOUS = ("continuous_pickup", "continuous_drop_off")
CLOCK = r"^([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?$"


@dataclass(frozen=True)
class ServiceTime(Kind[int]):
    """Ticks from noon minus 12 hours of the service day. The standard allows one notation."""

    content, code = Content.TIMES, Code.BAD_TIME

    def parse(self, text: str) -> int:
        if time := re.fullmatch(CLOCK, text):
            return ((int(time[1]) * 60 + int(time[2])) * 60 + int(time[3] or 0)) * SECOND
        raise ValueError("must be HH:MM:SS, with 25:10:00 for ten past one on the next day")


@dataclass(frozen=True)
class ServiceDate(Kind[int]):
    """A date as its ordinal, which is how days are counted here."""

    content, code = Content.DATES, Code.BAD_TIME

    def parse(self, text: str) -> int:
        if not re.fullmatch(r"[0-9]{8}|[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
            raise ValueError("must be a date with the year first, such as 2024-10-14 or 20241014")
        try:
            return date.fromisoformat(text).toordinal()
        except ValueError:
            raise ValueError("is not a date of the calendar, read as year, month and day") from None


@dataclass(frozen=True)
class Option(Kind[str]):
    """One of the standard's numbered options. A data frame may have written 1 as 1.0."""

    def parse(self, text: str) -> str:
        return text.lower().removesuffix(".0")


_OPTIONS = ("route_type", "timepoint", "pickup_type", "drop_off_type", "exact_times", "transfer_type")
_KINDS: dict[str, Kind[Any]] = {
    **dict.fromkeys((*TIMES, *WINDOW, "start_time", "end_time"), ServiceTime()),
    **dict.fromkeys(("date", "start_date", "end_date"), ServiceDate()),
    **dict.fromkeys((*_OPTIONS, *CONTINUOUS), Option()),
    **dict.fromkeys(WEEK, Count(0, 1)),
    "exception_type": Count(1, 2),
    "stop_sequence": Count(most=10**18),
    "headway_secs": Count(least=1),
    "agency_timezone": Zone(),
}


def _file(name: str, *filled: str, present: Collection[str] = (), optional: Collection[str] = ()) -> Schema:
    """Its columns are `filled` in every row, or just `present`, or `optional`."""
    columns = (
        Column(
            terms.VALUE,  # No term of the vocabulary: the standard names them.
            name=field,
            kind=_KINDS.get(field, Text()),
            required=field not in optional,
            may_be_empty=field in present,
        )
        for field in (*filled, *present, *optional)
    )
    return Schema(name, *columns, qualified=False, exact=True)


_OF_ROUTES = ("route_short_name", "route_long_name", *CONTINUOUS)
AGENCY = _file("agency", "agency_timezone")
CALENDAR = _file("calendar", "service_id", "start_date", "end_date", *WEEK)
CALENDAR_DATES = _file("calendar_dates", "service_id", "date", "exception_type")
STOPS = _file("stops", present=["stop_id"], optional=("stop_name", "stop_lat", "stop_lon", "parent_station"))
ROUTES = _file("routes", optional=("route_id", "route_type", *_OF_ROUTES))
FILTERED_ROUTES = _file("routes", present=("route_id", "route_type"), optional=_OF_ROUTES)
TRIPS = _file("trips", "route_id", "service_id", "trip_id", optional=["block_id"])
STOP_TIMES = _file(
    "stop_times",
    "trip_id",
    "stop_sequence",
    present=(*TIMES, "stop_id"),
    optional=(
        "shape_dist_traveled",
        "timepoint",
        "pickup_type",
        "drop_off_type",
        *CONTINUOUS,
        *WINDOW,
        *AREAS,
    ),
)
FREQUENCIES = _file(
    "frequencies", "trip_id", "start_time", "end_time", "headway_secs", optional=["exact_times"]
)
TRANSFERS = _file("transfers", optional=("from_trip_id", "to_trip_id", "transfer_type"))
FEED_INFO = _file("feed_info", optional=("feed_start_date", "feed_end_date"))

# The reference's columns that say nothing of when a vehicle is where. Times are in the agency's zone
# whatever stop_timezone says, and a stop's parent decides its vertiport whatever its location_type.
_HARMLESS = """
    agency_id agency_name agency_url agency_lang agency_phone agency_fare_url agency_email cemv_support
    stop_code tts_stop_name stop_desc zone_id stop_url location_type stop_timezone wheelchair_boarding
    level_id platform_code stop_access route_desc route_url route_color route_text_color route_sort_order
    network_id trip_headsign trip_short_name direction_id shape_id wheelchair_accessible bikes_allowed
    cars_allowed stop_headsign pickup_booking_rule_id drop_off_booking_rule_id from_stop_id to_stop_id
    from_route_id to_route_id min_transfer_time feed_publisher_name feed_publisher_url feed_lang
    default_lang feed_version feed_contact_email feed_contact_url
"""
_HARMLESS_KEYS = frozenset(map(word_key, _HARMLESS.split()))
_MAY_DIFFER = "it may say that times differ from those that are read; put them in the standard columns"
_OUT_OF_SERVICE = "it marks some rows as out of service, and they are read like the others; delete them"
_READ_FILES = ("calendar.txt", "calendar_dates.txt", "frequencies.txt", "transfers.txt", "agency.txt")


def account_for(match: Match, counted: Mask | None, pads_listed: bool) -> None:
    """Only the `counted` rows raise a doubt."""
    headers = match.table.headers
    match.dismissed |= {at for at in match.unread() if word_key(headers[at]) in _HARMLESS_KEYS}
    judges: Judges = {
        **dict.fromkeys(
            (terms.TURN_BACK, terms.BACKUPS, terms.ROUTE, terms.STOPS, Content.COORDINATES), harmless
        ),
        **dict.fromkeys((terms.DELAY, terms.DAY_SHIFT, Content.TIMES), saying(_MAY_DIFFER)),
        terms.CANCELLED: saying(_OUT_OF_SERVICE),
        terms.BLOCK_TIME: lambda column: _near_miss(column) or saying(_MAY_DIFFER)(column),
        terms.STATUS: _cancelled,
        terms.GROUND_TIME: ground_time_by_option,
        terms.PADS: harmless,
        terms.AIRCRAFT: saying(f"it may name the aircraft; call it block_id and add {Fix('aircraft', True)}"),
    }
    if match.schema is STOPS:
        pads = harmless if pads_listed else counting_pads(f"give it as a table with {Fix('pads').name}")
        judges = {**OF_PLACES, **judges, terms.PADS: pads, Content.CLOSINGS: harmless}
    account(match, judges, counted=counted, always=[_near_miss, _out_of_service])


def _near_miss(column: Unread) -> str | None:
    key, match = word_key(column.header), column.match
    for name in (name for name in match.schema.columns if name not in match):
        if column.filled.any() and (key == word_key(name.removesuffix("_id")) or _alike(key, word_key(name))):
            return f"it may mean {name}; rename it"
    return None


def _out_of_service(column: Unread) -> str | None:
    marked = column.cells.str.contains(f"{words.NOT_OPEN}$|^(cancell?ed|diverted)$").to_numpy()
    return column.where(marked) and _OUT_OF_SERVICE


def _cancelled(column: Unread) -> str | None:
    """Short codes count only under a header that explains them: CXL is an airport too."""
    texts = column.cells.filter(column.filled).unique()
    return _OUT_OF_SERVICE if any(word_key(text) in words.CANCELLED for text in texts) else None


def doubtful_files(names: Collection[str]) -> Iterator[str]:
    """Why each of the feed's files, which are given in lower case, should perhaps have been read."""
    for name in sorted(names):
        stem = PurePosixPath(name).stem.removesuffix(".txt")
        meant = [file for file in _READ_FILES if file not in names and _alike(stem, file[:-4], 0.8)]
        if meant and name not in _READ_FILES and stem != "calendar_attributes":
            yield f"{name} is not read, but may mean {meant[0]}; rename it"
        elif stem.endswith("_supplement") or stem.startswith("deadhead"):
            yield f"{name} is not read, but may add or change trips; merge it into the standard files"


def _alike(one: str, other: str, least: float = 0.88) -> bool:
    return difflib.SequenceMatcher(None, one[:100], other).ratio() >= least
