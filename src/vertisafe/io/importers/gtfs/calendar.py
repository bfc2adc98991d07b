"""Which services run on which dates, and when a service day starts."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date, datetime, time
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from vertisafe.io.importers.gtfs.feed import Feed
from vertisafe.io.importers.gtfs.files import AGENCY, CALENDAR, CALENDAR_DATES, FEED_INFO, WEEK, ServiceDate
from vertisafe.io.importers.settings import some
from vertisafe.io.tables.match import Match, Row
from vertisafe.model.codes import Code
from vertisafe.model.time import DAY, SECOND

_LAST = date.max.toordinal()


def format_day(day: int) -> str:
    return date.fromordinal(day).isoformat()


class ServiceDay(NamedTuple):
    label: str
    """What its flights' ids end in."""
    start: int
    services: Collection[str]


class Calendar:
    def __init__(self, feed: Feed) -> None:
        weekly, dated = feed.optional(CALENDAR), feed.optional(CALENDAR_DATES)
        if weekly is None and dated is None:
            feed.notices.error(Code.MISSING_TABLE, "the feed has neither calendar.txt nor calendar_dates.txt")
        self._weeks: dict[str, tuple[int, int, list[bool]]] = {}
        self._exceptions: dict[int, dict[str, bool]] = {}
        tables = [table for table in (weekly, dated) if table]
        if weekly:
            for row in _good_rows(weekly):
                id, week = (
                    row["service_id"],
                    (row["start_date"], row["end_date"], [row[day] == 1 for day in WEEK]),
                )
                if row["end_date"] < row["start_date"]:
                    row.error(Code.CONTRADICTION, "end_date", "is before start_date")
                elif self._weeks.setdefault(id, week) != week:
                    row.error(Code.DUPLICATE, "service_id", f"'{id}' is listed twice, with different days")
        if dated:
            for row in _good_rows(dated):
                id, added = row["service_id"], row["exception_type"] == 1
                if self._exceptions.setdefault(row["date"], {}).setdefault(id, added) != added:
                    row.error(
                        Code.CONTRADICTION, "service_id", f"'{id}' is both added and removed on that date"
                    )
        self.services = set(self._weeks).union(*self._exceptions.values())
        self.unsure = {
            id
            for table in tables
            for id in table.texts("service_id").filter(np.isin(table.table.rows, table.notices.bad_rows()))
        }
        """The services with a faulty row, which may run on any day."""

    def running(self, day: int) -> set[str]:
        weekday = (day - 1) % 7
        usual = {
            id: True
            for id, (start, end, runs) in self._weeks.items()
            if start <= day <= end and runs[weekday]
        }
        return {id for id, runs in (usual | self._exceptions.get(day, {})).items() if runs}

    def service_days(self, dates: range, zone: ZoneInfo | None) -> list[ServiceDay]:
        days = []
        for day in dates:
            label = f"@{format_day(day)}" if len(dates) > 1 else ""
            days.append(
                ServiceDay(label, day_start(day, zone) - day_start(dates[0], zone), self.running(day))
            )
        return days

    def mentioned(self, day: int) -> set[str]:
        """The services that run on a day, or are taken off it."""
        return self.running(day).union(self._exceptions.get(day, ()))

    def describe(self, services: Collection[str], around: int | None) -> str:
        """The dates on which any of `services` runs: the first, the last, and those near a day."""

        def served(days: set[int]) -> list[int]:
            return sorted(d for d in days if 1 <= d <= _LAST and not self.running(d).isdisjoint(services))

        # Calendars may run to the year 9999, so only the days near their ends are tried.
        ends = {day for id, week in self._weeks.items() if id in services for day in week[:2]}
        edges = ends | set(self._exceptions)
        days = served({edge + step for edge in edges for step in range(-7, 8)})
        if not days:
            return f"the calendar gives no date to the trips' services ({some(sorted(services))})"
        wanted = around or days[0]
        centre = min([*days, *served(set(range(wanted - 7, wanted + 8)))], key=lambda day: abs(day - wanted))
        close = sorted(served(set(range(centre - 31, centre + 32))), key=lambda day: abs(day - wanted))[:5]
        return (
            f"there is service between {format_day(days[0])} and {format_day(days[-1])}, "
            f"such as on {some(map(format_day, sorted(close)), 5)}"
        )


def _good_rows(table: Match) -> Iterator[Row]:
    return (row for row in table.rows() if row.ok)


def read_zone(feed: Feed) -> ZoneInfo | None:
    agencies, zone = feed.optional(AGENCY), None
    if agencies:
        for row in agencies.rows():
            name = row["agency_timezone"]
            zone = zone or name
            if name and name != zone:
                message = f"all agencies must share one time zone, and the first has {zone}"
                row.error(Code.CONTRADICTION, "agency_timezone", message)
    return ZoneInfo(zone) if zone else None


def on_validity(feed: Feed, dates: range) -> Iterator[str]:
    """Outside the dates that feed_info.txt vouches for, trips may be missing."""
    info = feed.if_readable(FEED_INFO)
    if info:
        for row in info.rows():
            with suppress(ValueError):
                if dates[0] < (start := ServiceDate().parse(row.text("feed_start_date"))):
                    yield f"No trip is missing, though the feed is complete only from {format_day(start)}."
            with suppress(ValueError):
                if dates[-1] > (end := ServiceDate().parse(row.text("feed_end_date"))):
                    yield f"No trip is missing, though the feed is complete only until {format_day(end)}."


def day_start(day: int, zone: ZoneInfo | None) -> int:
    """Noon minus 12 hours, from which a service day's times count, in ticks from a fixed instant."""
    noon = datetime.combine(date.fromordinal(min(max(day, 1), _LAST)), time(12), zone)
    offset = noon.utcoffset()
    return day * DAY - (round(offset.total_seconds()) * SECOND if offset else 0)
