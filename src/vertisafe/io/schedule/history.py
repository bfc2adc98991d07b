"""A dated table of past shutdowns, read by the clock on the wall."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta, tzinfo
from itertools import pairwise
from pathlib import PurePath
from zoneinfo import ZoneInfo

from vertisafe.io.doubts import noticing
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.flight_table import parse_day
from vertisafe.io.schedule.shutdowns import SHUTDOWNS, account_for_shutdowns
from vertisafe.io.schedule.side_table import doubt_last_day, has_bare_dates, read_side_table, span_of
from vertisafe.io.tables.match import Match
from vertisafe.io.text import source_name
from vertisafe.io.times.dates import (
    DATE_ORDERS,
    local,
    offsets_at,
    parse_date,
    parse_offset,
    says_utc,
    split_date,
    utc_ticks,
    wall_midnight,
)
from vertisafe.io.times.parsing import resolve, split
from vertisafe.io.values import Instant
from vertisafe.model.codes import Code
from vertisafe.model.facts import Shutdown, merged
from vertisafe.model.network import Network
from vertisafe.model.problems import refusal
from vertisafe.model.reading import Reading
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import DAY, LONGEST, NEVER, Notation

_EPOCH = datetime(1970, 1, 1)
_TIMES = ("start", "end")
_LONG_SHUTDOWN, _LONG_GAP = 90 * DAY, 366 * DAY
"""More is likely to be a slip in a date."""


@dataclass(frozen=True)
class History:
    name: str | None
    """The file's, without its folders."""
    shutdowns: tuple[Shutdown, ...]
    """Their times are those of the local clock, in ticks from 1970."""
    first: date
    last: date
    """The period. Unless given, these are the first and the last date on which anything is shut."""
    reading: Reading
    first_given: bool = False
    last_given: bool = False

    @property
    def dates(self) -> list[date]:
        return [self.first + timedelta(days) for days in range((self.last - self.first).days + 1)]


def read_history(
    source: object,
    network: Network,
    schedule: Schedule,
    options: ReadOptions,
    first_date: str | date | None = None,
    last_date: str | date | None = None,
) -> History:
    """Raises `InputError` with every problem found."""
    if options.date_order not in (None, *DATE_ORDERS):
        raise refusal(Code.BAD_OPTION, "must be dmy or mdy", field="date_order", value=options.date_order)
    file = source_name(source)
    with noticing(file) as notices:
        by_the_wall = replace(schedule, notation=Notation("dated", _EPOCH.replace(tzinfo=UTC)))
        match = read_side_table(SHUTDOWNS, source, network, by_the_wall, options, notices)
        _read_by_the_wall(match, network, schedule, options.date_order)
        rows, bare = {}, []
        for row in match.rows():
            if (span := span_of(row)) is not None and row.ok:
                rows[row.number] = Shutdown(row["vertiport"], span[0], None if span[1] == NEVER else span[1])
                bare += [row] * has_bare_dates(row)
        if bare:
            doubt_last_day(bare[0])
        account_for_shutdowns(match)
        match.notices.raise_if_any()
        if not rows:
            match.notices.error(Code.MISSING_VALUE, "the history has no shutdowns, so it covers no dates")
            match.notices.raise_if_any()
        first = min(one.start for one in rows.values())
        last = max(one.start if one.end is None else one.end - 1 for one in rows.values())
        order = options.date_order or _date_order(match)
        if first_date is not None:
            first = wall_midnight(parse_day(first_date, order, Fix("first_date").name))
        if last_date is not None:
            last = wall_midnight(parse_day(last_date, order, Fix("last_date").name)) + DAY - 1
        _check_period(match, rows, first, last)
        _doubt_dates(match, rows)
        name = PurePath(file).name if file else None
        return History(
            name, merged(rows.values()), _date(first), _date(last), notices.reading(),
            first_given=first_date is not None, last_given=last_date is not None,
        )  # fmt: skip


def _check_period(match: Match, rows: dict[int, Shutdown], first: int, last: int) -> None:
    runs = f"the history runs from {_date(first)} to {_date(last)}"
    check = f"check {Fix('first_date').name} and {Fix('last_date').name}"
    if last < first:
        match.notices.error(Code.BAD_OPTION, f"{runs}, so it ends before it starts; {check}")
    elif last - first > LONGEST:
        match.notices.error(Code.BAD_TIME, f"{runs}, which is more than 100 years")
    elif not any(one.start <= last and first < one.until for one in rows.values()):
        match.notices.doubt(Code.IMPLAUSIBLE, f"{runs}, but all its shutdowns are on other dates; {check}")
    match.notices.raise_if_any()


@dataclass(frozen=True)
class _WallTime(Instant):
    """A time without an offset is taken as written, so the hours in which clocks change need none."""

    order: str | None = None
    zone: tzinfo | None = None
    """The network's."""
    fixed_zone: tzinfo | None = None
    """Where the network has none: that of the schedule's UTC offset."""
    in_utc: bool = False
    is_end: bool = False

    def parse(self, text: str) -> int:
        parts = split(text)
        if not parts.day:
            raise ValueError("needs a date and a time, such as 2025-03-28 08:15, or a column 'date'")
        wall = resolve(parts._replace(offset=""), Notation("dated", _EPOCH, date_order=self.order))
        offset = self._offset(text)
        zone = self.zone or (self.fixed_zone if offset == 0 else None)
        if offset is None or zone is None:
            return wall
        moment = local(wall - offset, zone)
        wall = utc_ticks(moment.replace(tzinfo=None))
        if (
            self.is_end and moment.fold
        ):  # The clocks have gone back, so it might seem to end before it starts.
            before, after = offsets_at(wall, zone)
            return wall + before - after
        return wall

    def doubt(self, text: str) -> tuple[Code, str] | None:
        if self.zone is not None or self._offset(text) != 0:
            return None
        taken = "moved by the schedule's UTC offset all year" if self.fixed_zone else "taken as local time"
        return Code.AMBIGUOUS_TIME, f"'{text}' is in UTC, but is {taken}; give the network a timezone"

    def _offset(self, text: str) -> int | None:
        written = split(text).offset
        return parse_offset(written) if written else 0 if self.in_utc else None


def _read_by_the_wall(match: Match, network: Network, schedule: Schedule, order: str | None) -> None:
    origin, order = schedule.notation.origin, order or _date_order(match)
    zone = ZoneInfo(network.timezone) if network.timezone else None
    for field in _TIMES:
        kind = _WallTime(
            order=order, zone=zone, fixed_zone=origin.tzinfo if origin else None,
            in_utc=says_utc(match.header(field)), is_end=field == "end",
        )  # fmt: skip
        match.schema = match.schema.changed(replace(match.schema.columns[field], kind=kind))


def _date_order(match: Match) -> str | None:
    """That of the first date that can be read in one way only, such as 13/04/2025."""
    for text in (text for field in _TIMES for text in match.texts(field)):
        try:
            written = parse_date(split_date(text)[0])
        except ValueError:
            continue
        if written.needs_order and len(written.readings) == 1:
            return next(iter(written.readings))
    return None


def _doubt_dates(match: Match, rows: dict[int, Shutdown]) -> None:
    """One wrong year would add hundreds of dates, all shut or all clear."""
    for number, one in rows.items():
        if one.end is None:
            message = f"has no end, so {one.vertiport} counts as shut on every later date"
            match.notices.doubt(Code.ASSUMED, message, row=number, field="end")
            break
    for number, one in rows.items():
        if one.end is not None and one.end - one.start > _LONG_SHUTDOWN:
            message = f"{one.vertiport} is shut for {(one.end - one.start) // DAY:,} days; check the dates"
            match.notices.doubt(Code.IMPLAUSIBLE, message, row=number, field="end")
            break
    for (_, one), (number, later) in pairwise(sorted(rows.items(), key=lambda pair: pair[1].start)):
        if later.start - one.until > _LONG_GAP:
            message = (
                f"nothing shuts between {_date(one.until)} and {_date(later.start)}, "
                "so all those dates count as clear; check the years"
            )
            match.notices.doubt(Code.IMPLAUSIBLE, message, row=number, field="start")
            break


def _date(wall: int) -> date:
    return local(wall, None).date()
