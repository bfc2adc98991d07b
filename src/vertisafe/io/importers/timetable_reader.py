"""The schedule's reader for a table that comes without a network, and says when its flights arrive."""

import re
from dataclasses import replace
from datetime import datetime, time
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from vertisafe.io.importers.columns import ImportJob
from vertisafe.io.importers.settings import counted, listed
from vertisafe.io.importers.timetable_arrivals import (
    TIME_FIELDS,
    find_time_columns,
    is_utc,
    read_arrivals,
    read_block_times,
)
from vertisafe.io.importers.timetable_clocks import GIVE_ZONES, implied_offsets, lopsided, zone_offsets
from vertisafe.io.importers.timetable_sites import Sites
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.columns import SCHEDULE
from vertisafe.io.schedule.flight_table import open_flights
from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.one_day import choose_day
from vertisafe.io.schedule.reader import keep_flown
from vertisafe.io.schedule.rows import FlightRows, read_rows
from vertisafe.io.tables.headers import header_key
from vertisafe.io.text import refusal, source_name
from vertisafe.io.times.column import UNREAD, Mask, Ticks, matches
from vertisafe.io.times.dates import LEADING_DATE, utc_ticks
from vertisafe.model.network import Link, Network, Vertiport, fold_id
from vertisafe.model.notices import Notices
from vertisafe.model.problems import Problem, nearest
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import DAY, HOUR, Notation

TIMETABLE = SCHEDULE.changed(
    replace(SCHEDULE.columns["flight"], prefer="opcarrierflnum flightnumberreportingairline"),
    replace(
        SCHEDULE.columns["departure"],
        prefer="crsdeptime scheddeptime scheduleddeparture scheduleddeparturetime std",
    ),
    replace(SCHEDULE.columns["origin"], required=True),
    replace(SCHEDULE.columns["destination"], required=True),
    replace(SCHEDULE.columns["route"], by_name=False),
    name="timetable",
    one_of=(),
)


class TimetableReader:
    """Reads against a stand-in network of the table's own pairs, whose flights may take no time at all.

    So the table's rotations are checked here only for their places, and for their times by the importer.
    """

    def __init__(
        self, source: object, options: ReadOptions, job: ImportJob, sites: Sites, zone: str | None
    ) -> None:
        self.job, self.sites, self.zone = job, sites, zone
        self.time_pairs = [pair for pair in options.pairs if TIME_FIELDS.keys() & set(map(header_key, pair))]
        others = [pair for pair in options.pairs if pair not in self.time_pairs]
        self.options, self.doubts = options, job.notices.doubts
        self.problems = Notices(source_name(source))
        self.problems.doubts = self.doubts
        self.flights = open_flights(
            source, TIMETABLE, replace(options, pairs=[*others, ("route", "")]), self.problems
        )
        self.problems.raise_if_any()
        self.table, self.day, self.positions = (
            self.flights.table,
            self.flights.day,
            self.flights.match.positions,
        )
        self.positions |= find_time_columns(
            self.table, options.pairs, self.time_pairs, self.positions, self.problems, self.doubts
        )
        self.fields = self.flights.fields
        self.ends = self._ends()
        self.places = list(dict.fromkeys(place for pair in self.ends for place in pair))
        self.zones = self._zones()
        self.network = self._stand_in(dict.fromkeys(self.ends, 366 * DAY))
        self.taken = np.full(len(self.table), UNREAD)
        self.next_day = np.zeros(len(self.table), np.bool_)
        self.one_clock = self.zone is not None
        """Whether it is known that the departures, as they are returned, are on one clock."""

    def read_flights(self) -> tuple[Schedule, Ticks, Ticks]:
        """The flights that fly, the row of each, and how long the timetable says that it takes."""
        every = self._one_day(read_rows(self.flights, self.network))
        schedule = replace(keep_flown(self.flights, self.network, every), reading=self.problems.reading())
        if not len(schedule):
            raise refusal("has no flight that flies, so there is nothing to import", self.problems.file)
        assert isinstance(schedule.source, Source)
        rows = schedule.source.table.rows
        flies = np.isin(self.table.rows, rows)
        field = "arrival" if "arrival" in self.fields else "block_time"
        self._refuse(flies & (self.taken == UNREAD), field, "is empty, so the flight has no travel time")
        self._refuse(flies & (self.taken == 0), field, "leaves the flight no time; it must take above 0")
        self.problems.raise_if_any()
        if (overnight := self.table.rows[flies & self.next_day]).size:
            message = (
                f"is before the departure in {counted(len(overnight), 'row')}, so is taken as the next day; "
                "write it as 00:30+1 to say so"
            )
            self.doubts.append(Problem(message, self.problems.file, int(overnight[0]), "arrival"))
        if not self.one_clock:
            self._doubt_clocks(flies)
        return schedule, rows, self.taken[flies]

    def _ends(self) -> list[tuple[str, ...]]:
        """Each row's two places, spelled as in the sites, or else as where they first appear."""
        ids = {fold_id(id): id for id in self.sites.ports}
        spelled = {}
        for field in ("origin", "destination"):
            cells = self.fields[field]
            self._refuse((cells == "").to_numpy(), field, "is empty")
            for text in cells.filter(cells != "").unique(maintain_order=True):
                if self.sites.ports and fold_id(text) not in ids:
                    self.problems.add(
                        f"'{text}' is not an open site of --sites; add it there, or name the column of "
                        "the sites that has such ids with --column sites.id=HEADER",
                        row=int(self.table.rows[cells.index_of(text) or 0]), field=field, value=text,
                        suggestion=nearest(text, self.sites.ports),
                    )  # fmt: skip
                spelled[text] = ids.setdefault(fold_id(text), text)
        self.problems.raise_if_any()
        pairs = zip(self.fields["origin"], self.fields["destination"], strict=True)
        ends: list[tuple[str, ...]] = [(spelled[origin], spelled[end]) for origin, end in pairs]
        loops = np.array([origin == end for origin, end in ends], np.bool_)
        self._refuse(loops, "destination", "is also the origin; split a round trip at a place where it lands")
        self.problems.raise_if_any()
        return ends

    def _zones(self) -> dict[str, str]:
        """The zone of each place, if they differ. One zone for all becomes the network's."""
        zones = {place: self.sites.zones[place] for place in self.places if place in self.sites.zones}
        if self.zone is not None or not zones:
            return {}
        if lacking := [place for place in self.places if place not in zones]:
            raise refusal(f"--sites gives no timezone for {listed(lacking, 'site', 10)}", self.problems.file)
        if len(set(zones.values())) > 1:
            return zones
        self.zone = zones[self.places[0]]
        return {}

    def _stand_in(self, longest: dict[tuple[str, ...], int]) -> Network:
        ports = tuple(Vertiport(place, None, 1) for place in self.places)
        links = tuple(Link(pair[0], pair[1], 0, ticks) for pair, ticks in longest.items())
        return Network(ports, links, timezone=self.zone)

    def _one_day(self, rows: FlightRows) -> FlightRows:
        """A flight belongs to the day on which it leaves by its own clock, so the clocks are set last."""
        self.problems.raise_if_any()
        if not len(self.table):
            return rows
        offsets = self._read_travel_times(rows.schedule, rows.cancelled)
        self.problems.raise_if_any()
        longest: dict[tuple[str, ...], int] = {}
        settings = self.job.settings
        for pair, ticks in zip(self.ends, self.taken.tolist(), strict=True):
            longest[pair] = max(
                longest.get(pair, 0), int(ticks * (1 + settings.margin)) + settings.ground_time
            )
        self.network = self._stand_in(longest)
        rows = choose_day(self.flights, self.network, rows)
        if offsets is None or not rows.today.any():
            return rows
        return replace(rows, schedule=self._on_one_clock(rows.schedule, offsets, rows.today))

    def _read_travel_times(self, every: Schedule, cancelled: Mask) -> Ticks | None:
        """Set `taken`. Returns the offset of each departure's clock, if the clocks differ."""
        table, fields, notation = self.table, self.fields, every.notation
        absolute = notation.offsets or is_utc(table.headers[self.positions["departure"]])
        self.one_clock |= absolute or notation.kind == "minutes" or bool(self.zones)
        by_zones = bool(self.zones) and not absolute and notation.kind != "minutes"
        offsets = self._offsets(every.departure, notation, "departure") if by_zones else None
        if "block_time" in fields:
            self.taken = read_block_times(table, self.positions["block_time"], self.problems)
        if "arrival" not in fields:
            return offsets
        given = (fields["arrival"] != "").to_numpy() & (fields["departure"] != "").to_numpy()
        arrival = read_arrivals(self, every, given)
        self.problems.raise_if_any()
        gap = arrival - every.departure
        if offsets is not None:
            gap += offsets - self._offsets(arrival, notation, "arrival")
            arrival = np.where(gap < 0, arrival + DAY, arrival)  # The clocks may change overnight.
            shift = offsets - self._offsets(arrival, notation, "arrival")
            gap = np.where(gap < 0, arrival - DAY, arrival) - every.departure + shift
        both = given & (self.taken != UNREAD) & ~cancelled
        if both.any():
            implied, wrong = implied_offsets(self.ends, gap - self.taken, both)
            if self.one_clock:
                wrong = both & ((gap - self.taken) % DAY != 0)
            message = f"does not agree with the block time; correct it, {GIVE_ZONES}, or leave one unread"
            self._refuse(wrong, "arrival", f"{message} with --column block_time= or --column arrival=")
            if not self.one_clock and any(implied.values()):
                offsets = np.array([implied.get(origin, 0) for origin, _ in self.ends], np.int64)
                gap += offsets - np.array([implied.get(end, 0) for _, end in self.ends], np.int64)
            self.one_clock = True
        by_arrival = given & (self.taken == UNREAD)
        self.next_day = by_arrival & (gap < 0)
        dated = matches(fields["arrival"], LEADING_DATE)
        message = f"is before the departure, by its own date; correct it, or {GIVE_ZONES}"
        self._refuse(self.next_day & dated & (gap % DAY > DAY // 2) & ~cancelled, "arrival", message)
        self.taken = np.where(by_arrival, np.where(gap < 0, gap % DAY, gap), self.taken)
        return offsets

    def _offsets(self, wall: Ticks, notation: Notation, field: str) -> Ticks:
        midnight = notation.origin or (datetime.combine(self.day, time()) if self.day else None)
        if not midnight:
            message = "the sites' time zones need a date, as summer time depends on it; give --day DATE"
            raise refusal(message, self.problems.file)
        places = [origin if field == "departure" else end for origin, end in self.ends]
        offsets, unclear = zone_offsets(midnight, wall, [self.zones[place] for place in places])
        message = "is skipped or repeated when the clocks change; write all times with their UTC offsets"
        self._refuse(unclear, field, message)
        return offsets

    def _on_one_clock(self, schedule: Schedule, offsets: Ticks, today: Mask) -> Schedule:
        """By the clock that is furthest ahead, so that no flight moves to before the day's start."""
        row = int(np.flatnonzero(today)[offsets[today].argmax()])
        place, notation = self.ends[row][0], schedule.notation
        departure = schedule.departure + offsets[row] - offsets
        if self.zones and notation.origin is not None:
            self.zone = self.zones[place]
            origin = notation.origin.replace(tzinfo=ZoneInfo(self.zone))
            departure = schedule.departure - offsets + utc_ticks(notation.origin) - utc_ticks(origin)
            if (departure[today] >= 0).all():
                notation = replace(notation, origin=origin)
            else:
                departure, self.zone = schedule.departure + offsets[row] - offsets, None
        source = "the sites' zones" if self.zones else "the block times"
        self.job.caveats.append(f"Local times are moved to the clock of {place}, by {source}.")
        one_day = notation.one_day and bool(departure[today].max() < DAY)
        return replace(schedule, departure=departure, notation=replace(notation, one_day=one_day))

    def _doubt_clocks(self, flies: Mask) -> None:
        taken = self.taken[flies]
        sign = lopsided([self.ends[row] for row in np.flatnonzero(flies).tolist()], taken)
        if re.match("crs|sched", header_key(self.table.headers[self.positions["departure"]])):
            sign = sign or "an airline's statistics give local times"
        if "arrival" not in self.fields and taken.max() >= HOUR:
            sign = sign or "flights of an hour or more may cross time zones"
        if sign:
            message = f"all times are read on one clock, but {sign}; {GIVE_ZONES}"
            self.doubts.append(Problem(message, self.problems.file))
        else:
            self.job.caveats.append("All times are on one clock.")

    def _refuse(self, rows: Mask, field: str, message: str) -> None:
        cells: pl.Series = self.fields[field]
        self.table.report(
            rows,
            self.problems,
            lambda n, row: self.problems.add(message, row=row, field=field, value=cells[n]),
        )
