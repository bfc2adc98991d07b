"""Which services run on which dates, and when a service day starts."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date, datetime, time
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from vertisafe.io.importers.gtfs.feed import Feed
from vertisafe.io.importers.settings import some
from vertisafe.model.codes import Code
from vertisafe.model.time import DAY, SECOND

_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_LAST = date.max.toordinal()


def parse_day(text: str) -> int:
    """A date as its ordinal, which is how days are counted here."""
    if not re.fullmatch(r"[0-9]{8}|[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
        raise ValueError("must be a date with the year first, such as 2024-10-14 or 20241014")
    try:
        return date.fromisoformat(text).toordinal()
    except ValueError:
        raise ValueError("is not a date of the calendar, read as year, month and day") from None


def format_day(day: int) -> str:
    return date.fromordinal(day).isoformat()


def _choice(text: str, yes: str, no: str) -> bool:
    if (text := text.removesuffix(".0")) not in (yes, no):
        raise ValueError(f"must be {' or '.join(sorted((yes, no)))}")
    return text == yes


class ServiceDay(NamedTuple):
    label: str
    """What its flights' ids end in."""
    start: int
    services: Collection[str]


class Calendar:
    def __init__(self, feed: Feed) -> None:
        weekly = feed.optional("calendar.txt", f"service_id start_date end_date {' '.join(_WEEK)}")
        dated = feed.optional("calendar_dates.txt", "service_id date exception_type")
        if weekly is None and dated is None:
            feed.problems.error(
                Code.MISSING_TABLE, "the feed has neither calendar.txt nor calendar_dates.txt"
            )
        self._weeks: dict[str, tuple[int, int, list[bool | None]]] = {}
        self._exceptions: dict[int, dict[str, bool]] = {}
        for row in weekly.rows() if weekly else ():
            id = row.get("service_id", str)
            start, end = row.get("start_date", parse_day), row.get("end_date", parse_day)
            runs = [row.get(weekday, lambda text: _choice(text, "1", "0")) for weekday in _WEEK]
            if id and start and end:
                if end < start:
                    row.fault("end_date", "is before start_date")
                elif self._weeks.setdefault(id, (start, end, runs)) != (start, end, runs):
                    row.fault("service_id", f"'{id}' is listed twice, with different days")
        for row in dated.rows() if dated else ():
            id, day = row.get("service_id", str), row.get("date", parse_day)
            added = row.get("exception_type", lambda text: _choice(text, "1", "2"))
            if id and day and added is not None:
                earlier = self._exceptions.setdefault(day, {}).setdefault(id, added)
                if earlier != added:
                    row.fault("exception_type", f"'{id}' is both added and removed on {format_day(day)}")
        feed.problems.raise_if_any()
        self.services = set(self._weeks).union(*self._exceptions.values())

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


def read_zone(feed: Feed) -> ZoneInfo | None:
    agencies = feed.optional("agency.txt", "agency_timezone")
    zone = None
    for row in agencies.rows() if agencies else ():
        name = row.get("agency_timezone", str)
        if name and zone and name != zone.key:
            row.fault(
                "agency_timezone", f"all agencies must share one time zone, and the first has {zone.key}"
            )
        elif name:
            try:
                zone = ZoneInfo(name)
            except (ZoneInfoNotFoundError, ValueError, OSError):
                row.fault("agency_timezone", "is not an IANA time zone, such as Europe/Berlin")
    feed.problems.raise_if_any()
    return zone


def on_validity(feed: Feed, dates: range) -> Iterator[str]:
    """Outside the dates that feed_info.txt vouches for, trips may be missing."""
    info = feed.if_readable("feed_info.txt", "feed_start_date feed_end_date")
    for row in info.rows() if info else ():
        with suppress(ValueError):
            if dates[0] < (start := parse_day(row["feed_start_date"])):
                yield f"No trip is missing, though the feed is complete only from {format_day(start)}."
        with suppress(ValueError):
            if dates[-1] > (end := parse_day(row["feed_end_date"])):
                yield f"No trip is missing, though the feed is complete only until {format_day(end)}."


def day_start(day: int, zone: ZoneInfo | None) -> int:
    """Noon minus 12 hours, from which a service day's times count, in ticks from a fixed instant."""
    noon = datetime.combine(date.fromordinal(min(max(day, 1), _LAST)), time(12), zone)
    offset = noon.utcoffset()
    return day * DAY - (round(offset.total_seconds()) * SECOND if offset else 0)
