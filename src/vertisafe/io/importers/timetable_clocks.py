"""How long each row of a timetable takes, and how times that are local to each place go on one clock."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from vertisafe.io.plausibility.flights import Pair, check_guessed_clocks, check_travel_times, lopsided
from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.io.schedule.rows import FlightRows
from vertisafe.io.tables.contents import is_blank
from vertisafe.io.tables.decimals import settle_decimals
from vertisafe.io.times.column import UNREAD, Mask, Ticks, matches
from vertisafe.io.times.dates import (
    LEADING_DATE,
    TRAILING_OFFSET,
    fixed_zone,
    offsets_at,
    parse_offset,
    says_utc,
    utc_ticks,
    wall_midnight,
)
from vertisafe.io.times.departures import read_departures
from vertisafe.io.times.doubts import check_unit
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import DAY, HOUR, MINUTE, Notation

_ZONE_STEP = 15 * MINUTE
"""Every time zone is a multiple of this from UTC."""


@dataclass(frozen=True)
class Clocks:
    """The zones of a timetable, each an IANA name or an offset such as `+02:00`."""

    zone: str | None
    """That of all the times, if there is one and it has a name."""
    leaves: Sequence[str] = ()
    lands: Sequence[str] = ()
    """Else each row's at its origin and at its destination, if they are known."""
    source: str = ""

    @classmethod
    def local(cls, leaves: Sequence[str], lands: Sequence[str], source: str) -> "Clocks":
        if len({*leaves, *lands}) == 1 and _is_named(leaves[0]):
            return cls(leaves[0])
        return cls(None, leaves, lands, source)


def _is_named(zone: str) -> bool:
    return zone[0] not in "+-"


def _tzinfo(zone: str) -> tzinfo:
    return ZoneInfo(zone) if _is_named(zone) else fixed_zone(parse_offset(zone))


def _give_zones() -> str:
    return (
        f"give each place's zone in a column `timezone` of {Fix('sites').name}, "
        f"or the one zone of all times with {Fix('timezone').name}"
    )


class TravelTimes:
    """Of `every` row of a table. Call `read`, `on_one_clock` and `check`, in that order."""

    def __init__(self, flights: FlightTable, every: Schedule, pairs: Sequence[Pair], clocks: Clocks) -> None:
        self.flights, self.every, self.pairs, self.clocks = flights, every, pairs, clocks
        self.field = "arrival" if "arrival" in flights.match else "block_time"
        self.taken = np.full(len(every), UNREAD)
        """Per row, or `UNREAD` if it does not say."""
        self.next_day = np.zeros(len(every), np.bool_)
        """The rows whose arrival is taken to be a day later than it is written."""
        self.unclear: dict[str, Mask] = {}
        """By field, the rows whose time is skipped or repeated as the clocks change."""
        self.offsets: Ticks | None = None
        """How far ahead each departure's clock is, if the clocks differ."""
        notation = every.notation
        self.absolute = (
            notation.offsets or notation.kind == "minutes" or says_utc(flights.header("departure"))
        )
        self.clocks_known = self.absolute or bool(clocks.zone or clocks.leaves)

    def read(self, flying: Mask) -> None:
        """Faults go to the table's notices. A row that is not `flying` may hold anything."""
        match = self.flights.match
        if "block_time" in match:
            self.taken = match.values("block_time", flying & self._filled("block_time")).array(UNREAD)
        given = flying & self._filled("arrival") & (self.every.departure != UNREAD)
        arrival = self._read_arrivals(given) if given.any() else self.every.departure
        if self.flights.notices.total and self.flights.day is None:  # Else `check` knows which rows fly.
            self._refuse_untimed(flying & ~self._filled("arrival") & ~self._filled("block_time"))
        self.flights.notices.raise_if_any()

        leaves = self._utc_offsets(self.every.departure, "departure")
        if self.clocks.leaves and not self.absolute:
            self.offsets = leaves
        if not given.any():
            return
        gap = arrival - self._utc_offsets(arrival, "arrival") - (self.every.departure - leaves)
        early = given & (gap < 0)
        dated = matches(match.texts("arrival"), LEADING_DATE) | self._filled("arrival_date")
        if (overnight := early & ~dated).any():
            gap = np.where(overnight, gap + self._clock_change_overnight(arrival, overnight), gap)
        if (both := given & (self.taken != UNREAD)).any():
            gap += self._compare_with_block_times(gap, both)
        by_arrival = given & (self.taken == UNREAD)
        self.next_day = by_arrival & (gap < 0)
        message = f"is before the departure, by its own date; correct it, or {_give_zones()}"
        too_early = self.next_day & dated & (gap % DAY > DAY // 2)
        self.flights.refuse(too_early, Code.CONTRADICTION, "arrival", message)
        self.taken = np.where(by_arrival, np.where(gap < 0, gap % DAY, gap), self.taken)

    def _refuse_untimed(self, rows: Mask) -> None:
        self.flights.refuse(
            rows, Code.MISSING_VALUE, self.field, "is empty, so the flight has no travel time"
        )

    def _filled(self, field: str) -> Mask:
        return ~is_blank(self.flights.match.texts(field)).to_numpy()

    def _read_arrivals(self, given: Mask) -> Ticks:
        """Counted like the departures. The rows that are not `given` keep their departure."""
        flights, notation, rows = self.flights, self.every.notation, np.flatnonzero(given)
        table, header = flights.table.take(rows), flights.header("arrival")
        cells, dates = flights.fields["arrival"].gather(rows), None
        if notation.origin is not None:
            dates = self._arrival_dates().gather(rows)
            if not notation.offsets:  # So +1 is a day, even if every arrival has it.
                cells = cells.str.replace(r"^([0-9][0-9:]* ?(?i:[ap]m)? ?[+-][0-9])$", "${1}d")
        # The column's doubts are about midnight, which an arrival is checked for against its own departure.
        errors, before = flights.notices.within(flights.notices.file), flights.notices.total
        errors.doubts = []
        numbers, comma = settle_decimals(table, {"arrival": cells}, flights.options.decimal, errors)
        ticks, own = read_departures(
            table, numbers["arrival"], errors, "arrival", zone=self.clocks.zone, in_utc=says_utc(header),
            date_order=notation.date_order, time_format=notation.time_format, dates=dates,
            decimal_comma=comma,
        )  # fmt: skip
        check_unit(header, own, table.header_row, errors, "arrival")
        departures = notation.kind, notation.offsets, says_utc(flights.header("departure"))
        if (own.kind, own.offsets, says_utc(header)) != departures and errors.total == before:
            message = "must be written like the departures: both with dates or UTC offsets, or neither"
            errors.error(Code.BAD_TIME, message, rows=table.rows, field="arrival", value=cells[0])
        elif own.origin is not None and notation.origin is not None:
            ticks = ticks + utc_ticks(own.origin) - utc_ticks(notation.origin)
        arrival = self.every.departure.copy()
        arrival[rows] = ticks
        return arrival

    def _arrival_dates(self) -> pl.Series:
        """Each row's own, or else its departure's."""
        match, notation = self.flights.match, self.every.notation
        dates = match.texts("departure").str.extract(f"({LEADING_DATE})").str.strip_chars("T, ")
        if "date" in match:
            dates = dates.fill_null(match.texts("date"))
        if dates.has_nulls():  # A spreadsheet's serial numbers.
            dates = pl.Series([str(notation.moment(ticks).date()) for ticks in self.every.departure.tolist()])
        return match.texts("arrival_date").zip_with(pl.Series(self._filled("arrival_date")), dates)

    def _utc_offsets(self, wall: Ticks, field: str) -> Ticks:
        """The offset of each time's clock, or 0 where that is not known or has been allowed for."""
        clocks, notation, day = self.clocks, self.every.notation, self.flights.day
        zones = clocks.leaves if field == "departure" else clocks.lands
        if clocks.zone and notation.origin is None and day:
            zones = [clocks.zone] * len(wall)
        if self.absolute or not zones:
            return np.zeros(len(wall), np.int64)
        day = notation.origin.date() if notation.origin else day
        if day is None and any(map(_is_named, zones)):
            message = f"the time zones need a date, as summer time depends on it; give {Fix('day', 'DATE')}"
            raise refusal(Code.MISSING_VALUE, message, file=self.flights.notices.file)
        offsets, self.unclear[field] = _zone_offsets(wall + (wall_midnight(day) if day else 0), zones)
        return offsets

    def _clock_change_overnight(self, arrival: Ticks, overnight: Mask) -> Ticks:
        """How much more than 24 hours pass until the clock shows the time of `arrival` again."""
        notation, zone = self.every.notation, self.clocks.zone
        if zone is None or notation.origin is None:
            return self._utc_offsets(arrival, "arrival") - self._utc_offsets(
                arrival + DAY * overnight, "arrival"
            )
        longer = np.zeros(len(arrival), np.int64)
        by_clock = overnight & ~matches(self.flights.fields["arrival"], TRAILING_OFFSET)
        if says_utc(self.flights.header("arrival")) or not by_clock.any():
            return longer
        shown = [notation.moment(ticks).replace(tzinfo=None) for ticks in arrival[by_clock].tolist()]
        wall, zones = np.array(list(map(utc_ticks, shown))), [zone] * len(shown)
        self.unclear["arrival"] = np.zeros(len(arrival), np.bool_)
        next_day, self.unclear["arrival"][by_clock] = _zone_offsets(wall + DAY, zones)
        longer[by_clock] = _zone_offsets(wall, zones)[0] - next_day
        return longer

    def _compare_with_block_times(self, gap: Ticks, both: Mask) -> Ticks | int:
        """Where the clocks are not known, the difference gives them. Returns what they add to `gap`."""
        flights, excess = self.flights, (gap - self.taken + DAY // 2) % DAY - DAY // 2
        rows = np.flatnonzero(both)
        pairs = [self.pairs[row] for row in rows.tolist()]
        ahead = {} if self.clocks_known else _implied_offsets(pairs, excess[rows])
        leaves, lands = np.array([[ahead.get(place, 0) for place in pair] for pair in self.pairs], np.int64).T
        wrong = both & (((lands - leaves - excess) % DAY != 0) | (excess % _ZONE_STEP != 0))
        unread = f"leave one unread with {Fix.column('block_time', '')} or {Fix.column('arrival', '')}"
        remedy = f"correct it, {_give_zones()}, or {unread}"
        flights.refuse(wrong, Code.CONTRADICTION, "arrival", f"does not agree with the block time; {remedy}")
        self.clocks_known = True
        if wrong.any() or not any(ahead.values()):
            return 0
        check_guessed_clocks(pairs, flights.table.rows[rows], ahead, remedy, flights.notices)
        self.offsets = leaves
        return np.asarray(leaves - lands)

    def on_one_clock(self, rows: FlightRows) -> tuple[FlightRows, str | None, list[str]]:
        """The rows by the clock that is furthest ahead, so that no flight moves to before the day's start.

        Also the zone of that clock, if the schedule's dates carry it, and what was assumed.
        """
        offsets, today, schedule = self.offsets, rows.today, rows.schedule
        if offsets is None or not today.any():
            return rows, self.clocks.zone, []
        row = int(np.flatnonzero(today)[offsets[today].argmax()])
        departure, notation = schedule.departure + offsets[row] - offsets, schedule.notation
        zone = self.clocks.leaves[row] if self.clocks.leaves else None
        if zone and _is_named(zone) and notation.origin is not None:
            origin = notation.origin.replace(tzinfo=ZoneInfo(zone))
            elapsed = schedule.departure - offsets + utc_ticks(notation.origin) - utc_ticks(origin)
            if (elapsed[today] >= 0).all():
                departure, notation = elapsed, replace(notation, origin=origin)
        notation = replace(notation, one_day=notation.one_day and bool(departure[today].max() < DAY))
        source = self.clocks.source or "the block times"
        return (
            replace(rows, schedule=replace(schedule, departure=departure, notation=notation)),
            zone if _has_zone(notation) else None,
            [f"Local times are moved to the clock of {self.pairs[row][0]}, by {source}."],
        )

    def check(self, flies: Mask) -> list[str]:
        """Refuse and doubt the times of the rows that fly. Returns what was assumed."""
        flights, notices, rows = self.flights, self.flights.notices, self.flights.table.rows
        field = self.field
        self._refuse_untimed(flies & (self.taken == UNREAD))
        message = "leaves the flight no time; it must take above 0"
        flights.refuse(flies & (self.taken == 0), Code.CONTRADICTION, field, message)
        message = "is skipped or repeated when the clocks change; write all times with their UTC offsets"
        for name, unclear in self.unclear.items():
            if self.clocks.leaves:
                flights.refuse(flies & unclear, Code.AMBIGUOUS_TIME, name, message)
            elif name == "arrival":  # In one zone, such a departure is a doubt of the schedule's.
                notices.doubt(Code.AMBIGUOUS_TIME, message, rows=rows[flies & unclear], field=name)
        notices.raise_if_any()
        message = "is before the departure, so is taken as the next day; write it as 00:30+1 to say so"
        notices.doubt(Code.AMBIGUOUS_TIME, message, rows=rows[flies & self.next_day], field="arrival")
        check_travel_times(self.taken[flies], rows[flies], field, notices)
        if self.clocks_known:
            return []
        if sign := self._sign_of_local_times(flies):
            notices.doubt(Code.ASSUMED, f"all times are read on one clock, but {sign}; {_give_zones()}")
            return []
        return ["All times are on one clock."]

    def _sign_of_local_times(self, flies: Mask) -> str | None:
        taken = self.taken[flies]
        if sign := lopsided([self.pairs[row] for row in np.flatnonzero(flies).tolist()], taken):
            return sign
        if re.match("crs|sched", word_key(self.flights.header("departure"))):
            return "an airline's statistics give local times"
        if "arrival" not in self.flights.match and taken.max() >= HOUR:
            return "flights of an hour or more may cross time zones"
        return None


def _has_zone(notation: Notation) -> bool:
    return notation.origin is not None and notation.origin.tzinfo is not None


def _zone_offsets(wall: Ticks, zones: Sequence[str]) -> tuple[Ticks, Mask]:
    """The UTC offset of each time in its zone, and where a change of the clocks skips or repeats the time."""

    @cache
    def offsets(ticks: int, zone: str) -> tuple[int, int]:
        return offsets_at(ticks, _tzinfo(zone))

    before, after = np.array(list(map(offsets, wall.tolist(), zones)), np.int64).T
    return before, before != after


def _implied_offsets(pairs: Sequence[Pair], excess: Ticks) -> dict[str, int]:
    """Each place's clock against its neighbours', if flights look longer by `excess` than they are."""
    neighbours = defaultdict(list)
    for (origin, end), ticks in zip(pairs, excess.tolist(), strict=True):
        neighbours[origin].append((end, ticks))
        neighbours[end].append((origin, -ticks))
    offsets: dict[str, int] = {}
    for start in neighbours:
        if start in offsets:
            continue
        offsets[start], waiting = 0, [start]
        while waiting:
            here = waiting.pop()
            for there, step in neighbours[here]:
                if there not in offsets:
                    offsets[there] = offsets[here] + step
                    waiting.append(there)
    return offsets
