"""What an unread column of flights must say to agree with what was read."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.names import Names
from vertisafe.io.schedule.flight_table import filled
from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.free_text import UTC_ZONES, doubt_utc, ends_elsewhere, reported_places
from vertisafe.io.schedule.remarks import REMARKS
from vertisafe.io.tables.match import Match
from vertisafe.io.tables.table import distinct
from vertisafe.io.tables.unread import Judges, Unread, account, doubt_column, harmless
from vertisafe.io.times.column import UNREAD, Mask, Ticks
from vertisafe.io.times.dates import LEADING_DATE, TRAILING_OFFSET, utc_ticks
from vertisafe.io.times.departures import read_departures
from vertisafe.io.values import Content, Known, Length, Ref, Refs
from vertisafe.model.codes import Code
from vertisafe.model.durations import Durations, durations
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import DAY, HOUR, MINUTE, SECOND, Notation, format_minutes

_FIRST, _LAST, _ALL, _BETWEEN = slice(1), slice(-1, None), slice(None), slice(1, -1)
_NEAR = HOUR
_FEWEST_AGREEING, _MOST_SAMPLED = 4, 10_000
_REMARKS = {
    words.MAY_CANCEL: "its text may cancel {}: write 'cancelled' in a column 'status' if it does not fly",
    words.MAY_MOVE: "its text may move {}, taken to fly as listed: give the times and places that hold now",
}


def account_flights(
    match: Match, network: Network, schedule: Schedule, flies: Mask, unused: Collection[str] = ()
) -> None:
    """Account for the columns of a table of which `schedule` has a flight for each row."""
    ids = {Content.VERTIPORTS: Names.of_vertiports(network), Content.AIRCRAFT: Names(schedule.aircraft_ids)}
    match.know(Known({**ids, Content.TYPES: Names(network.types)}, schedule.notation))
    flights = _Flights(match, network, schedule)
    counted = flies & (schedule.route >= 0)
    account(
        match, flights.judges(), counted=counted, unused=unused, loosely_read=["passengers", "flight"],
        always=[flights.status, _remarks, flights.afternoon, flights.swaps],
    )  # fmt: skip
    if schedule.notation.kind == "dated" and network.timezone not in (None, *UTC_ZONES):
        doubt_utc(match, ["departure"])


def doubt_live_remarks(match: Match, planned: Schedule, today: Schedule) -> None:
    """Only once the reports are read can a remark such as `DIV HAR` be told from a repeat of one."""
    source = planned.source
    if not isinstance(source, Source):
        return
    reported, flights = reported_places(today.record.reports), source.read
    doubted = {one.value for one in match.notices.doubts if one.code == Code.UNREAD_COLUMN}
    flying = replace(match, table=source.table)
    for column in (Unread(flying, position, None) for position in match.unread()):
        is_text = not any(map(column.sample.shows, (Content.NUMBERS, Content.TIMES, Content.VERTIPORTS)))
        if column.header in (REMARKS, *doubted) or terms.is_unrelated(column.header) or not is_text:
            continue
        if cause := ends_elsewhere(
            replace(column, counted=column.cells.str.contains(r"\w\W+\w|^\D+$").to_numpy()),
            lambda at: flights.routes[flights.route[at]].stops,
            lambda at: reported.get(flights.flight_id(at), ()),
        ):
            doubt_column(column, cause)


def _remarks(column: Unread) -> str | None:
    for pattern, cause in _REMARKS.items():
        marked = column.match.table.columns[column.position].str.contains(pattern)
        if marked.any():
            marked = column.cells.str.replace_all(words.DENIAL, "").str.contains(pattern)
            if rows := column.where(marked.to_numpy()):
                return cause.format(rows)
    return None


def _returns(column: Unread) -> str | None:
    rows = column.where(column.affirms & ~column.cells.str.contains(words.ONE_WAY).to_numpy())
    return rows and f"it may say that a flight comes back, in {rows}: give the way back a row of its own"


def _follows_from(cells: pl.Series, key: pl.Series, rows: Mask) -> bool:
    """Whether in `rows` each `key` always has the same cell."""
    pairs = pl.DataFrame({"key": key, "cell": cells}).filter(rows).unique()
    return len(pairs) == pairs["key"].n_unique()


@dataclass(frozen=True)
class _Flights:
    match: Match
    network: Network
    schedule: Schedule

    def judges(self) -> Judges:
        places = (terms.ORIGIN, terms.DESTINATION, terms.ACTUAL_PLACE, terms.STOPS, Content.VERTIPORTS)
        departures = (terms.DEPARTURE, terms.TAKEOFF, terms.OPENING_HOURS, Content.TIMES)
        calendar = (terms.DAYS, terms.VALID_FROM, terms.VALID_UNTIL, Content.WEEKDAYS)
        return {
            **dict.fromkeys(places, self._places),
            **dict.fromkeys(departures, self._times),
            **dict.fromkeys(calendar, self._calendar),
            **dict.fromkeys((terms.ARRIVAL, terms.LANDING), self._arrivals),
            **dict.fromkeys((terms.BLOCK_TIME, Content.DURATIONS), self._flight_times),
            **dict.fromkeys((terms.DATE, Content.DATES), self._dates),
            **dict.fromkeys((terms.TIMEZONE, terms.ORIGIN_ZONE, Content.ZONES), self._zones),
            terms.DESTINATION_ZONE: self._zones if "arrival" in self.match else harmless,
            **dict.fromkeys((terms.AIRCRAFT, terms.ACTUAL_AIRCRAFT, Content.AIRCRAFT), self._aircraft),
            **dict.fromkeys((terms.TYPE, Content.TYPES), self._types),
            # A request's limits stay in the schedule that is made from it.
            **dict.fromkeys((terms.EARLIEST, terms.DEADLINE, terms.ARRIVAL_DATE), harmless),
            Content.COORDINATES: self._coordinates,
            Content.NUMBERS: self._numbers,
            terms.DAY_SHIFT: self._day_shift,
            terms.PADS: self._pads,
            terms.TURN_BACK: _returns,
            **({terms.DIVERTED: self._diverted} if "actual_destination" in self.match else {}),
        }

    def status(self, column: Unread) -> str | None:
        if "status" in self.match.settled:
            return None
        # Short codes such as CX and CNX are also airlines and airports.
        cancelling = [word for word in words.CANCELLED if len(word) > 3]
        if terms.STATUS.is_suspect(column.header):
            cancelling += ["c", "x", *words.CANCELLED]
        spellings = "|".join("[ _-]?".join(word) for word in cancelling)
        rows = column.where(column.cells.str.contains(f"(?i)^(?:{spellings})$").to_numpy())
        return rows and f"it may mark {rows} as cancelled{column.advice('status')}"

    def afternoon(self, column: Unread) -> str | None:
        if self.schedule.notation.kind == "minutes" or not column.sample.mostly(r"(?i)^[ap]\.?m\.?$"):
            return None
        says_pm = column.cells.str.contains("^[pP]").to_numpy()
        rows = column.where(column.filled & (says_pm != (self._departure_clocks % DAY >= 12 * HOUR)))
        return rows and f"it is not the half of the day that is read in {rows}: write 1:05 PM or 13:05"

    def swaps(self, column: Unread) -> str | None:
        """A remark such as `swap to N3`, in a row of another aircraft."""
        if "aircraft" not in self.match or not terms.is_remark(column.header):
            return None
        if not column.cells.str.contains(words.SWAPS).any():
            return None
        named = column.cells.str.extract(words.SWAPS).str.to_lowercase()
        known = named.is_in([name.lower() for name in self.schedule.aircraft_ids])
        other = known & (named != self.match.texts("aircraft").str.to_lowercase())
        rows = column.where(other.fill_null(False).to_numpy())
        return rows and f"its text names another aircraft in {rows}: give the aircraft that flies"

    def _places(self, column: Unread) -> str | None:
        if {"origin", "destination"} <= self.match.settled:
            return None
        if not terms.ACTUAL_PLACE.is_suspect(column.header) and self._is_chosen_against(column):
            return None
        listed = Refs(Ref(Content.VERTIPORTS)).given(self.match.known)
        texts, codes = distinct(column.cells)
        stops = ["\n".join(listed.parse(text)) if text and listed.takes(text) else "" for text in texts]
        said = pl.Series(stops, dtype=pl.String).gather(codes)
        ends = [self._stops(_FIRST), self._stops(_LAST)]
        if not any(stops) and any(_follows_from(column.cells, end, column.filled) for end in ends):
            return None  # Other codes for the same places.
        named = [term.is_suspect(column.header) for term in (terms.ORIGIN, terms.DESTINATION)]
        if named.count(True) == 1:
            ends = [ends[named.index(True)]]
        ways = (*ends, self._stops(_ALL), self._stops(_BETWEEN))
        differing = (column.filled & (said != way).to_numpy() for way in ways)
        rows = column.where(min(differing, key=np.count_nonzero))
        remedy = "give the places that hold now"
        if (
            terms.ACTUAL_PLACE.rank(column.header) is not None
            and "actual_destination" in self.match.schema.columns
        ):
            remedy += f", or read it as reports with {Fix('now', 'T')}"
        return rows and (
            f"it names other vertiports than the flight's in {rows}, which is taken to fly as listed: "
            f"{remedy}"
        )

    def _diverted(self, column: Unread) -> str | None:
        rows = column.where(column.affirms & ~filled(self.match.texts("actual_destination")))
        return rows and f"it may mark {rows} as diverted, but no actual destination says where to"

    def _is_chosen_against(self, column: Unread) -> bool:
        """Whether the user has mapped another column to the end of the flight that this one is named for."""
        ends = (terms.ORIGIN, terms.DESTINATION)
        return any(end.name in self.match.settled and end.rank(column.header) is not None for end in ends)

    def _stops(self, part: slice) -> pl.Series:
        """Per row, that part of its stops, one a line."""
        per_route = ["\n".join(route.stops[part]) for route in self.schedule.routes]
        return pl.Series([*per_route, ""], dtype=pl.String).gather(self.schedule.route)

    def _coordinates(self, column: Unread) -> str | None:
        ends = self._stops(_FIRST), self._stops(_LAST)
        if any(_follows_from(column.cells, end, column.filled) for end in ends):
            return None
        return "it holds coordinates that are not those of the origins or the destinations"

    def _aircraft(self, column: Unread) -> str | None:
        if "aircraft" in self.match.settled:
            return None
        if "aircraft" not in self.match:
            return (
                f"it may name the aircraft, which keep their pads between flights{column.advice('aircraft')}"
            )
        read = self.match.texts("aircraft")
        differing = column.differs_from(read)
        said, every = (
            column.cells.zip_with(pl.Series(differing), read),
            column.among(np.ones(len(read), bool)),
        )
        if _follows_from(said, read, every):
            # Then it is a second name for each aircraft, or something that each has, such as its type.
            if _follows_from(read, said, every) and not (differing & (read == "").to_numpy()).any():
                if not column.cells.filter(differing).is_in(read.unique().implode()).any():
                    return None
            elif not column.sample.shows(Content.AIRCRAFT):
                return None
        rows = column.where(differing)
        return rows and (
            f"it names another aircraft than column '{self.match.header('aircraft')}' in {rows}: "
            f"give the aircraft that flies there, or read this column with "
            f"{self.match.schema.fix('aircraft', column.header)}"
        )

    def _types(self, column: Unread) -> str | None:
        if not self.network.types or "type" in self.match.settled:
            return None
        if "type" in self.match:
            names = self.match.known.ids[Content.TYPES]
            others = column.cells.filter(column.differs_from(self.match.texts("type"))).unique()
            if not any(map(names.find, others.head(200))):
                return None
        return f"it may give aircraft types, which choose the links{column.advice('type')}"

    def _pads(self, column: Unread) -> str | None:
        """A flight's `Pad` is a place, and its `Capacity` seats."""
        counts = re.search(terms.COUNTS_PADS, words.spaced(column.header))
        return "it gives a number of pads, which only the network sets" if counts else None

    def _numbers(self, column: Unread) -> str | None:
        """Bare numbers are times only if they then lie near the departures, as `0830` or Unix seconds may."""
        notation = self.schedule.notation
        if column.sample.mostly(r"^\+1$"):
            return self._day_shift(column)
        if self._is_label(column):
            return None
        if self._are_travel_times(column):
            return self._flight_times(column)
        if terms.counts_time(column.header) and column.sample.mostly("^[+-]?[0-9]{1,2}([.,][0-9])?$"):
            return self._durations_of_any_kind(column)
        if notation.kind == "minutes":
            return None
        if column.sample.mostly(r"^([0-2]?[0-9][.,][0-5][0-9]|[0-2][0-9][0-5][0-9])$"):
            gap, known = self._after(column.cells.str.replace("[.,]", ":"))
            gap = (gap + DAY // 2) % DAY - DAY // 2
        elif notation.origin is not None and column.sample.mostly("^[0-9]{10}$"):
            seconds = column.cells.cast(pl.Int64, strict=False).fill_null(0).clip(0, 10**10).to_numpy()
            gap, known = seconds * SECOND - utc_ticks(notation.origin) - self.schedule.departure, seconds > 0
        else:
            return None
        known = column.among(known)
        if not known.any() or np.median(np.abs(gap[known])) > _NEAR:
            return None
        if self._outside(column, gap, known, "arrivals") is None or "departure" in self.match.settled:
            return None
        rows = column.where(known & (gap != 0))
        return rows and f"its numbers may be times that differ from the departures, in {rows}"

    def _durations_of_any_kind(self, column: Unread) -> str | None:
        grounds = {format_minutes(port.ground_time) for port in self.network.vertiports}
        if set(column.cells.filter(column.among(column.affirms))) <= grounds or not self._flight_times(
            column
        ):
            return None
        return "its durations are not the travel or ground times, and are not added to any time"

    def _are_travel_times(self, column: Unread) -> bool:
        """Whether most numbers lie within their own flight's travel times, and no one number could.

        To rise with the travel time is not enough: so do distances, energy and fares.
        """
        rows = np.flatnonzero(column.filled)[:_MOST_SAMPLED]
        cells = column.cells.gather(rows).str.replace(",", ".", literal=True)
        ticks = cells.cast(pl.Float64, strict=False).to_numpy() * MINUTE
        least, most = self._durations.fastest[rows], self._durations.slowest[rows]
        within = (ticks >= least) & (ticks <= most)
        if within.sum() < max(_FEWEST_AGREEING, len(rows) * 2 / 3):
            return False
        return bool(least[within].max() > most[within].min() + MINUTE)

    def _day_shift(self, column: Unread) -> str | None:
        if re.search(f"{terms.UTC}|{terms.ZONE}", column.header.lower()):
            return self._zones(column)
        if terms.ARRIVAL.is_suspect(column.header) and "arrival" not in self.match:
            return None
        rows = column.where(column.affirms)
        return rows and f"it may move {rows} to another day: write the day in the time, as in 00:30+1"

    def _zones(self, column: Unread) -> str | None:
        notation, zones = self.schedule.notation, column.cells.filter(column.filled).unique()
        if notation.offsets or not len(zones):
            return None
        if len(zones) > 1:
            return "its time zones vary, and all departures are read on one clock: convert them to one"
        if notation.kind == "dated" and self.network.timezone not in (None, zones[0]):
            return f"it says {zones[0]}, and departures are read in {self.network.timezone}"
        return None

    def _dates(self, column: Unread) -> str | None:
        if "date" in self.match.settled or terms.is_aside(column.header):
            return None
        if self.schedule.notation.kind != "dated":
            varies = column.cells.n_unique() > 1
            return f"its dates vary, and all rows fly on one day{column.advice('date')}" if varies else None
        if not column.sample.shows(Content.DATES) or terms.ARRIVAL.is_suspect(column.header):
            return None
        gap, known = self._after(column.cells.str.extract(f"({LEADING_DATE})").fill_null("") + " 12:00")
        # A service day runs into the next morning, and a date in UTC may be a day ahead.
        ahead = 2 * DAY if re.search(terms.UTC, column.header.lower()) else 14 * HOUR
        rows = column.where(known & ((gap < -DAY) | (gap > ahead)))
        return rows and f"its dates are not those of the departures in {rows}"

    def _calendar(self, column: Unread) -> str | None:
        header, settled = column.header, self.match.settled
        periods = [term for term in (terms.VALID_FROM, terms.VALID_UNTIL) if term.rank(header) is not None]
        if self.schedule.notation.kind == "dated":
            repeating = column.sample.mostly(rf"(?i)^([0-7.-]{{7}}|{words.SOME_DAYS}|\w+-\w+)$")
            return "each row is read as one flight, on its date" if repeating and not periods else None
        if terms.is_aside(header) or column.cells.n_unique() == 1:
            return None
        one_day = Fix("day", "DATE")
        if periods:
            return (
                None if periods[0].name in settled else f"periods of validity are not applied: give {one_day}"
            )
        if settled & {"days", "date"}:
            return None
        if terms.DAYS.is_suspect(header):
            return f"days of operation are not applied: put them in one column, 'days', and give {one_day}"
        cause = f"days of operation are not applied, so all rows fly on one day: choose one with {one_day}"
        named = terms.DAYS.rank(header) is not None
        return cause if named else f"{cause} and {self.match.schema.fix('days', header)}"

    def _arrivals(self, column: Unread) -> str | None:
        if "deadline" in self.match.schema.columns or self._is_label(column):
            return None
        if "arrival" in self.match and re.search(r"\bdays?\b", words.spaced(column.header)):
            return self._day_shift(column)
        return self._outside(column, *self._after(column.cells), "arrivals")

    def _times(self, column: Unread) -> str | None:
        """Times under any name but an arrival's."""
        match, header = self.match, column.header
        named = terms.DEPARTURE.is_suspect(header) or terms.DEPARTURE.rank(header) is not None
        named = named or terms.TAKEOFF.is_suspect(header) or terms.DEPARTURE.is_misspelt(header)
        if "departure" in match.settled or self._is_label(column) or (column.is_aside and not named):
            return None
        if (column.cells == match.texts("departure")).all():
            return None
        gap, known = self._after(column.cells)
        may_arrive = not named and "deadline" not in match.schema.columns  # A request's would be a deadline.
        if may_arrive and known.any() and self._outside(column, gap, known, "arrivals") is None:
            return None  # Arrivals under another name, which agree with the network.
        if not named and self._are_durations(column):
            return self._flight_times(column)
        remedy = f"read it with {match.schema.fix('departure', header)}"
        if column.among(~column.filled).any():
            remedy = f"fill its empty cells with the planned times, and {remedy}"
        if terms.TAKEOFF.is_suspect(header) or "actual" in header.lower():
            remedy += f", or as reports with {match.schema.fix('takeoff', header)} and {Fix('now', 'T')}"
        if rows := column.where(known & (gap != 0)):
            return f"its times differ from the departures in {rows}: {remedy}"
        if rows := column.where(~known & column.filled):
            return f"it may hold other departures, unreadable in {rows}: write plain times, then {remedy}"
        return None

    def _is_label(self, column: Unread) -> bool:
        """Whether its numbers are no times, as under `Dep gate` or `Arrival pad`."""
        label = terms.is_aside(column.header) or terms.is_label(column.header)
        return label and not column.sample.shows(Content.TIMES)

    def _are_durations(self, column: Unread) -> bool:
        """Whether all are as short as 0:40, while no flight leaves near that time of night."""
        if self.schedule.notation.kind == "minutes" or not column.sample.mostly("^0?[0-2]:[0-9:]+$"):
            return False
        clocks = self.schedule.departure % DAY
        return bool(((clocks >= 4 * HOUR) & (clocks < 20 * HOUR)).all())

    def _flight_times(self, column: Unread) -> str | None:
        length = Length(unit=terms.BLOCK_TIME.unit(column.header))
        texts, codes = distinct(column.cells.str.replace(",", ".", literal=True))
        ticks = [length.parse(text) if text and length.takes(text) else UNREAD for text in texts]
        taken = np.array(ticks, np.int64)[codes]
        return self._outside(column, taken, taken != UNREAD, "flight times")

    def _outside(self, column: Unread, taken: Ticks, known: Mask, what: str) -> str | None:
        """Of the times `taken` from departure to last arrival, those that the flight's times do not allow."""
        if not column.among(known).any():
            return None
        least, most = self._durations.fastest, self._durations.slowest
        if what == "arrivals":
            most = most + self._durations.max_late
        # A timetable rounds to the minute.
        outside = column.among(known) & ((taken <= least - MINUTE) | (taken >= most + MINUTE))
        if not outside.any():
            return None
        took, low, high = (format_minutes(ticks[outside.argmax()]) for ticks in (taken, least, most))
        return (
            f"its {what} lie outside the network's travel times in {column.where(outside)} ({took} minutes, "
            f"not {low} to {high}): correct the link's min_time and max_time, or give each flight its own "
            "in columns of those names, as `import timetable` does"
        )

    @cached_property
    def _durations(self) -> Durations:
        return durations(self.network, self.schedule)

    def _after(self, cells: pl.Series) -> tuple[Ticks, Mask]:
        """How long after its departure each cell's time is, and where that is known."""
        notation, departure = self.schedule.notation, self.schedule.departure
        if notation.origin is not None and cells.str.contains(LEADING_DATE).any():
            ticks, own = self._read(cells)
            if own.origin is not None and (own.offsets or not notation.offsets):
                shift = utc_ticks(own.origin) - utc_ticks(notation.origin)
                return ticks + shift - departure, (ticks != UNREAD) & (departure != UNREAD)
        if notation.origin is not None:
            departure = self._departure_clocks
        if notation.kind != "minutes" and notation.time_format is None:
            cells = cells.str.replace(r"^([0-2]?[0-9])([0-5][0-9])$", "${1}:${2}")
        ticks = self._read(_clocks(cells))[0]
        gap = ticks - departure
        if notation.kind != "minutes":
            gap %= DAY
        return gap, (ticks != UNREAD) & (departure != UNREAD)

    @cached_property
    def _departure_clocks(self) -> Ticks:
        return self._read(_clocks(self.match.texts("departure")))[0]

    def _read(self, cells: pl.Series) -> tuple[Ticks, Notation]:
        """An unread column as times. Its faults are none of the schedule's."""
        like = self.schedule.notation
        return read_departures(
            self.match.table, cells, Notices(), zone=self.network.timezone, date_order=like.date_order,
            time_format=like.time_format, decimal_comma=like.decimal_mark == ",",
        )  # fmt: skip


def _clocks(cells: pl.Series) -> pl.Series:
    return cells.str.replace(LEADING_DATE, "").str.replace(f"{TRAILING_OFFSET}| ?({words.CLOCK_SUFFIX})$", "")
