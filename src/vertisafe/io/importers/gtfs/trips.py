"""The trips that run on the chosen days, with their departures."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from vertisafe.io.importers.gtfs.calendar import Calendar, format_day
from vertisafe.io.importers.gtfs.calls import Call, CallReader
from vertisafe.io.importers.gtfs.feed import Feed, among, frame
from vertisafe.io.importers.gtfs.files import CLOCK, FREQUENCIES, STOP_TIMES, TIMES, TRIPS, WINDOW
from vertisafe.io.importers.gtfs.stops import Stops
from vertisafe.io.importers.settings import counted, listed, some
from vertisafe.io.tables.match import Match, Row
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.model.spelling import Fix
from vertisafe.model.time import MINUTE, SECOND


@dataclass(frozen=True)
class Trip:
    id: str
    route: str
    service: str
    block: str
    calls: Sequence[Call]
    headways: Sequence[range]
    """The departures from frequencies.txt, if it lists the trip."""

    @property
    def ports(self) -> tuple[str, ...]:
        return tuple(call.port for call in self.calls)

    @property
    def departures(self) -> Sequence[range]:
        return self.headways or [range(self.calls[0].leave, self.calls[0].leave + 1)]


class TripSpan(NamedTuple):
    """From when to when a trip is under way or on a pad, on a headway or not."""

    trip: str
    service: str
    start: int
    end: int


class TripReader:
    def __init__(self, feed: Feed, calendar: Calendar, routes: Collection[str] | None) -> None:
        self._feed, self._calendar = feed, calendar
        self._trips, self._times = feed.table(TRIPS), feed.table(STOP_TIMES)
        self._frequencies = feed.optional(FREQUENCIES)
        self._all = frame(self._trips, "route_id", "service_id", "trip_id")
        self._chosen = pl.lit(True) if routes is None else pl.col("route_id").is_in(list(routes))
        self._filtered = routes is not None

    def require_service(self, days: range | None) -> range:
        """A fault of the feed may be why nothing runs, so then only a missing date is refused."""
        notices = self._feed.notices
        if notices.total and days:
            return days
        if notices.total:
            notices.error(Code.BAD_OPTION, f"choose a service day with {Fix('date').name}")
            notices.raise_if_any()
        services = set(self._all.filter(self._chosen)["service_id"])
        if not services:
            which = " on the chosen routes" if self._filtered else ""
            raise refusal(Code.EMPTY, f"trips.txt has no trip{which}", self._feed.path)
        if days and any(self._calendar.running(day) & services for day in days):
            return days
        dates = self._calendar.describe(services, days[0] if days else None)
        if not days:
            raise refusal(
                Code.BAD_OPTION, f"choose a service day with {Fix('date').name}; {dates}", self._feed.path
            )
        when = " to ".join(map(format_day, dict.fromkeys((days[0], days[-1]))))
        which = " of the chosen routes" if self._filtered else ""
        raise refusal(Code.EMPTY, f"no trip{which} runs on {when}; {dates}", self._feed.path)

    def read(self, services: Collection[str], stops: Stops) -> list[Trip]:
        """Those without a fault. Errors are left in the feed's notices."""
        running = pl.col("service_id").is_in(list(services))
        rows: dict[str, Row] = {}
        ids = self._all.filter(self._chosen & running)["trip_id"].to_list()
        for row in self._trips.rows(counted=among(self._trips, "trip_id", ids)):
            if (id := row["trip_id"]) and rows.setdefault(id, row) is not row:
                row.error(Code.DUPLICATE, "trip_id", f"'{id}' is also in an earlier row")
        times, frequencies = _by_trip(self._times, ids), _by_trip(self._frequencies, ids)
        if not (stops.readable and self._times.complete):  # Every call would seem to be at fault.
            return []
        reader = CallReader(stops)
        trips, short = [], []
        for id, row in rows.items():
            calls, headways = reader.read(times[id]), _headways(frequencies[id])
            route = row["route_id"]
            if calls is not None and len(calls) < 2:
                short.append(id)
            elif calls and route:
                trips.append(Trip(id, route, row["service_id"], row["block_id"] or "", calls, headways))
        if self._feed.notices.total:
            for stop in dict.fromkeys(row["stop_id"] for own in times.values() for row in own):
                if stop in stops.names.ids:
                    stops.place(stops.station(stop))
            return trips
        if not trips:
            raise refusal(
                Code.EMPTY, f"no trip of that day calls at two stations ({some(short)})", self._feed.path
            )

        caveats, notes = self._feed.job.caveats, self._feed.job.notices.notes
        if short:
            caveats.append(f"Left out for lack of two stations: {listed(short, 'trip')}.")
        if others := len(self._all.filter(running)) - len(rows):
            caveats.append(f"Left out by the route filter: {counted(others, 'trip')}.")
        caveats += self._orphans()
        if reader.interpolated:
            caveats.append(f"Times by distance for {counted(reader.interpolated, 'call')} with none.")
        if any(row["exact_times"] != "1" for own in frequencies.values() for row in own):
            caveats.append("Trips given by a headway leave exactly on it.")
        if reader.repeated:
            notes.append(f"Read once: {counted(reader.repeated, 'repeated row')} of stop_times.txt.")
        for text, where in reader.assumed.items():
            caveats.append(f"{text}: {listed(where, 'call')}.")
        if joined := [station for station, called in reader.platforms.items() if len(called) > 1]:
            caveats.append(
                f"The stops of a station share its pads and close together: {listed(joined, 'station')}."
            )
        return trips

    def spans(self, overrun: int) -> list[TripSpan]:
        """Those of all trips on the chosen routes. The faults of trips that are not imported are not ours.

        A trip stays for its margin and the ground time, and at least `overrun`, after its timetable.
        """
        settings = self._feed.job.settings
        runs = _extremes(self._times, *(name for name in (*TIMES, *WINDOW) if name in self._times))
        repeats = _extremes(self._frequencies, "start_time", "end_time") if self._frequencies else {}
        spans = []
        for id, service in self._all.filter(self._chosen).select("trip_id", "service_id").iter_rows():
            if id in runs:
                start, end = runs[id]
                length = end - start
                if id in repeats:
                    start, end = repeats[id][0], repeats[id][1] + length
                stay = max(overrun, math.ceil(length * settings.margin) + settings.ground_time + MINUTE)
                spans.append(TripSpan(id, service, start, end + stay))
        return spans

    def on_empty_services(self, dates: range) -> list[str]:
        """A service with no trip may be misspelt, or its trips may be missing."""
        mentioned = {id for day in dates for id in self._calendar.mentioned(day)}
        if empty := sorted(mentioned.difference(self._all["service_id"])):
            return [f"No trip is missing, though trips.txt has none of the calendar's {some(empty)}."]
        return []

    def _orphans(self) -> list[str]:
        """What can be given no date, so may be a flight that is missing."""
        trips = self._all
        undated = trips.filter(self._chosen & ~pl.col("service_id").is_in(list(self._calendar.services)))
        lost = {"in no calendar": undated["trip_id"].to_list(), "not in trips.txt": []}
        for table in filter(None, (self._times, self._frequencies)):
            unknown = frame(table, "trip_id").join(trips, "trip_id", how="anti")["trip_id"]
            lost["not in trips.txt"] += unknown.unique().sort().to_list()
        return [f"Left out as {why}: {listed(ids, 'trip')}." for why, ids in lost.items() if ids]


def _by_trip(table: Match | None, ids: Sequence[str]) -> Mapping[str, list[Row]]:
    rows = defaultdict(list)
    if table:
        for row in table.rows(counted=among(table, "trip_id", ids)):
            rows[row["trip_id"]].append(row)
    return rows


def _extremes(table: Match, *columns: str) -> dict[str, tuple[int, int]]:
    parts = pl.col("value").str.extract_groups(CLOCK).struct
    hours, minutes, seconds = (parts[number].cast(pl.Int64) for number in range(3))
    ticks = ((hours * 60 + minutes) * 60 + seconds.fill_null(0)) * SECOND
    texts = frame(table, "trip_id", *columns).unpivot(list(columns), index="trip_id")
    timed = texts.select("trip_id", ticks=ticks).drop_nulls()
    spans = timed.group_by("trip_id").agg(start=pl.min("ticks"), end=pl.max("ticks"))
    return {id: (start, end) for id, start, end in spans.iter_rows()}


def _headways(rows: Sequence[Row]) -> list[range]:
    periods = []
    for row in (row for row in rows if row.ok):
        start, end = row["start_time"], row["end_time"]
        if end <= start:
            row.error(
                Code.CONTRADICTION, "end_time", "must be after start_time; past midnight, write 24:10:00"
            )
        periods.append((range(start, end, row["headway_secs"] * SECOND), row))
    periods.sort(key=lambda period: period[0].start)
    for (earlier, _), (later, row) in pairwise(periods):
        if later.start < earlier.stop:
            row.error(Code.CONTRADICTION, "start_time", "overlaps another period of the same trip")
    return [period for period, _ in periods]
