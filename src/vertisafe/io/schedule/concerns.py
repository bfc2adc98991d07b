"""What makes an ignored column of a schedule a doubt: its name, or what it holds."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from vertisafe.io.names import Names
from vertisafe.io.schedule.columns import CALENDAR_FIELDS, is_usual, meant_duration, meant_field
from vertisafe.io.schedule.statuses import CANCELLED, DENIAL, NO, REMARKS, says
from vertisafe.io.tables.accounting import Concern
from vertisafe.io.tables.headers import column_option, header_key, header_unit
from vertisafe.io.tables.table import Table
from vertisafe.io.times.column import UNREAD, Mask, Ticks
from vertisafe.io.times.dates import LEADING_DATE, TRAILING_OFFSET, utc_ticks
from vertisafe.io.times.departures import read_departures
from vertisafe.model.durations import Durations, durations
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import DAY, HOUR, MINUTE, Notation, format_minutes

# Patterns of header keys.
_ASIDE = r"board|check|creat|updat|modif|book|issued|export|print|gate|report|brief|remark|note|comment|crew"
_DEPARTURE = (
    r"dep(?!ot|osit|artment|end)|takeoff|offblock|blocks?off|wheelsoff|pushback|^([aesc]t(d|ot)|[aest]obt)"
)
_ACTUAL = r"^(atd|atot|aobt)|actual|^act(dep|off)|wheelsoff"
_ARRIVAL = (
    r"(?<!c)arr|landing|onblock|blocks?on|wheelson|^([aes]ta|[aes]ibt|[ae]ldt)(utc|local|lt|time)?$|^endtime"
)
# A request's limits, which stay in the schedule made from it.
_LIMIT = r"^(earliest|notbefore|ready|due$|arriveby|latestarrival)|deadline"
_DURATION = r"duration|elapsed|^(block|air|flight|flying|travel|trip|min|max)(time|min)|^e[et][te]$|^block$"
_WEEK = r"^(mon|tue|tues|wed|thu|thur|thurs|fri|sat|sun)$|^(mon|tues|wednes|thurs|fri|satur|sun)day$"
_NOT_APPLIED = {
    r"delay|^late|late$|lateness": (
        "it gives delays, which are not added to the departures (a max_late column gives each flight's most)"
    ),
    r"diver[ts]": "it marks diverted flights, which are taken to land as listed",
    r"^(no|n|num|number|numberof|total)?(pads|stands|padcount|padcapacity)$|(origin|dest|destination)pads$": (
        "it gives a number of pads, which only the network sets"
    ),
    r"turna?round|^turn(time|min)|groundtime|groundmin|dwell|layover|^(tat|mgt)(min|mins|minutes)?$": (
        "it gives a turnaround, which is read only as ground_time: minutes above 0 at the flight's last stop"
    ),
    r"headway|^repeat|^every|^(no|num|numberof)?flights$": "a row is read as one flight, not several",
    r"^(noof|num|numberof|count|qty)(aircraft|vehicles|helicopters)$|^(aircraft|vehicle)(count|qty)$": (
        "a row is read as one aircraft, not several"
    ),
}
_CLOCK = r"(?i)(^|[ T])[0-9]{1,2}[:h][0-5][0-9](:[0-9.]+)? ?([ap]m)? ?(z|utc|\(?[+-][0-9:]+\)?)?$"
_DAY_PATTERN = r"[1.-][2.-][3.-][4.-][5.-][6.-][7.-]|daily|weekdays|weekends|(mo|sa)[a-z]*-(fr|sa|su)[a-z]*"
_DAY_SHIFT = r"day(offset|change|shift)|nextday|^plus(1|one|days?)"
_AIRCRAFT = (
    r"(heli(copter)?|e?vtol|airframe|ship|vessel|kennzeichen|immatriculation|matr[ií]cula)(id|no|name)?"
)
_REGISTRATION = (
    r"^(([A-Z]|[A-Z0-9]{2})-[A-Z]{4}|(HB|OE|PH|OO|OY|SE|LN|EC|EI|VH|ZK)-[A-Z]{3}"
    r"|N[1-9][0-9]{2}[0-9A-Z]{0,2})$"
)
_SAMPLE = 200


@dataclass(frozen=True)
class ScheduleConcerns:
    """The concerns about one table, of which `schedule` has a flight for each row."""

    table: Table
    fields: Mapping[str, pl.Series]
    settled: Collection[str]
    """The fields whose column, or lack of one, the user has chosen."""
    network: Network
    schedule: Schedule
    flown: Mask

    def all(self) -> tuple[Concern, ...]:
        return (
            self._headless, self._own_time, self._type, self._not_applied, self._status, self._day_shift,
            self._calendar, self._times, self._field, self._aircraft, self._remarks,
        )  # fmt: skip

    def _headless(self, header: str, cells: pl.Series) -> str | None:
        return None if header.strip() else "it is not empty"

    def _own_time(self, header: str, cells: pl.Series) -> str | None:
        field = meant_duration(header)
        if field is None or field in self.settled or says(cells.filter(self.flown), NO).all():
            return None
        if field in self.fields and ((cells == self.fields[field]) | (cells == "")).all():
            return None
        return f"it may give each flight's own {field}: read it with {column_option(field, header)}"

    def _type(self, header: str, cells: pl.Series) -> str | None:
        if not self.network.types or "type" in self.settled:
            return None
        if "type" in self.fields:
            cells = cells.filter((cells != "") & (cells != self.fields["type"]))
        names, spellings = Names(self.network.types), cells.unique(maintain_order=True).head(_SAMPLE)
        named = meant_field(header) == "type" and "type" not in self.fields
        if named or any(map(names.find, spellings)):
            option = column_option("type", header)
            return f"it may give aircraft types, which choose the links: read it with {option}"
        return None

    def _not_applied(self, header: str, cells: pl.Series) -> str | None:
        for pattern, cause in _NOT_APPLIED.items():
            harmless = f"{NO}|1" if "one aircraft" in cause else NO
            if re.search(pattern, header_key(header)) and not says(cells.filter(self.flown), harmless).all():
                return cause
        return None

    def _status(self, header: str, cells: pl.Series) -> str | None:
        key = header_key(header)
        if re.search("cancel(?!.*(fee|polic))", key) and "cancelled" not in self.settled:
            marked, field = ~says(cells, NO), "cancelled"
        elif re.fullmatch("(is)?(active|operates|operating|operated|flown|enabled)", key):
            return "it says that some flights do not fly" if says(cells, NO[1:]).any() else None
        elif "status" not in self.settled:
            # Short codes such as CX and CNX are also airlines and airports.
            marked, field = says(cells, CANCELLED) & (cells.str.len_bytes() > 3), "status"
            if re.search("stat(e|us)$", key):
                marked |= says(cells, "c|x")
        else:
            return None
        if rows := self._rows(marked.to_numpy() & self.flown):
            return f"it may mark {rows} as cancelled: read it with {column_option(field, header)}"
        return None

    def _remarks(self, header: str, cells: pl.Series) -> str | None:
        for pattern, cause in REMARKS.items():
            marked = cells.str.contains(pattern) & ~cells.str.contains(DENIAL)
            if rows := self._rows(marked.to_numpy() & self.flown):
                return cause.format(rows)
        return None

    def _aircraft(self, header: str, cells: pl.Series) -> str | None:
        if "aircraft" in self.fields or "aircraft" in self.settled:
            return None
        if re.fullmatch(_AIRCRAFT, header_key(header)) or _mostly(cells, _REGISTRATION):
            option = column_option("aircraft", header)
            return f"it may name the aircraft, which keep their pads between flights: read it with {option}"
        return None

    def _day_shift(self, header: str, cells: pl.Series) -> str | None:
        key = header_key(header)
        named = re.search(_DAY_SHIFT, key) or re.fullmatch(r"(?i)d? ?\+ ?1( ?d(ay)?)?", header.strip())
        if re.search(f"{_ARRIVAL}|utc|gmt|zone|tz", key) or not (named or _mostly(cells, r"^\+1$")):
            return None
        if rows := self._rows(~says(cells, NO).to_numpy() & self.flown):
            return f"it may move {rows} to another day: write the day in the departure, as in 00:30+1"
        return None

    def _calendar(self, header: str, cells: pl.Series) -> str | None:
        meant, key = meant_field(header), header_key(header)
        if self.schedule.notation.kind == "dated" and meant not in CALENDAR_FIELDS:
            return None
        if self.schedule.notation.kind == "dated" and meant == "days":
            repeating = _mostly(cells, f"(?i)^(?:{_DAY_PATTERN})$")
            return "each row is read as one flight, on its date" if repeating else None
        if re.search(_ASIDE, key) or meant in self.settled or ("date" in self.settled and meant == "days"):
            return None
        if re.search(_WEEK, key):
            cause = "days of operation are not applied: put them in one column, 'days', and give --day DATE"
        elif meant == "days" or _mostly(cells, f"(?i)^(?:{_DAY_PATTERN})$"):
            cause = (
                "days of operation are not applied, so all rows fly on one day: choose one with --day DATE"
            )
            cause += "" if is_usual(header) else f" and {column_option('days', header)}"
        elif meant in ("valid_from", "valid_until"):
            cause = "periods of validity are not applied: choose a day with --day DATE"
        elif "date" not in self.settled and (meant == "date" or _mostly(cells, LEADING_DATE + "$")):
            cause = (
                f"its dates vary, and all rows fly on one day: read it with {column_option('date', header)}"
            )
        else:
            return None
        return cause if cells.n_unique() > 1 else None

    def _times(self, header: str, cells: pl.Series) -> str | None:
        key = header_key(header)
        if re.search(_LIMIT, key):
            return None
        arrival = re.search(_ARRIVAL, key)
        departure = meant_field(header) == "departure" or re.search(_DEPARTURE, key)
        if re.search(_DURATION, key):
            return None if header_unit(header) else self._flight_times(cells)
        timed = (
            departure and cells.str.contains(r"[0-9][:h][0-5][0-9]|^[0-2][0-9][0-5][0-9] ?[A-Za-z*]").any()
        )
        if not (timed or _mostly(cells, _CLOCK)):
            numbers = _mostly(cells, r"^[0-9][0-9.,:]*$") and not re.search(
                "gate|pad|stand|term|id$|date", key
            )
            if not (numbers and (arrival or departure)):
                return None
        if re.search("delay|turn|ground", key) or (re.search(_ASIDE, key) and not (arrival or departure)):
            return None
        if arrival:
            return None if "deadline" in self.settled else self._outside(*self._after(cells), "arrivals")
        if "departure" in self.settled or (cells == self.fields["departure"]).all():
            return None
        gap, known = self._after(cells)
        if not departure and self._outside(gap, known, "arrivals") is None and known.any():
            return None  # Arrivals under another name, which agree with the network.
        if not departure and self._are_durations(cells):
            return self._flight_times(cells)
        empty = (cells == "").to_numpy()
        remedy = f"read it with {column_option('departure', header)}"
        if (empty & self.flown).any():
            remedy = f"fill its empty cells with the planned times, and {remedy}"
        if re.search(_ACTUAL, key):
            remedy += f", or as reports with {column_option('takeoff', header)} and --now T"
        if rows := self._rows(known & (gap != 0) & self.flown):
            return f"its times differ from the departures in {rows}: {remedy}"
        if rows := self._rows(~known & ~empty & self.flown):
            return f"it may hold other departures, unreadable in {rows}: write plain times, then {remedy}"
        return None

    def _flight_times(self, cells: pl.Series) -> str | None:
        taken = self._read(cells, Notation())[0]
        return self._outside(taken, taken != UNREAD, "flight times")

    def _are_durations(self, cells: pl.Series) -> bool:
        """Whether all are as short as 0:40, while no flight leaves near that time of night."""
        if self.schedule.notation.kind == "minutes" or not says(cells, "|0?[0-2]:[0-9:]+").all():
            return False
        clocks = self.schedule.departure % DAY
        return bool(((clocks >= 4 * HOUR) & (clocks < 20 * HOUR)).all())

    def _field(self, header: str, cells: pl.Series) -> str | None:
        """A misspelt or second column for a field, which says something that the first does not."""
        meant = meant_field(header)
        if meant not in ("flight", "origin", "destination", "departure") or meant in self.settled:
            return None
        if meant == "flight" and is_usual(header):
            return None
        if meant in self.fields and not ((cells != "") & (self.fields[meant] == "")).any():
            return None
        return f"it is like a field (did you mean '{meant}'?): read it with {column_option(meant, header)}"

    def _outside(self, taken: Ticks, known: Mask, what: str) -> str | None:
        """Of the times `taken` from departure to last arrival, those that the flight's times do not allow."""
        route = self.schedule.route
        known = known & self.flown & (route >= 0)
        if not known.any():
            return None
        least, most = self._durations.fastest, self._durations.slowest
        if what == "arrivals":
            most = most + self._durations.max_late
        # A timetable rounds to the minute.
        outside = known & ((taken <= least - MINUTE) | (taken >= most + MINUTE))
        if not outside.any():
            return None
        took, low, high = (format_minutes(ticks[outside.argmax()]) for ticks in (taken, least, most))
        return (
            f"its {what} lie outside the network's travel times in {self._rows(outside)} ({took} minutes, "
            f"not {low} to {high}): correct the link's min_time and max_time, or give each flight its own "
            "in columns of those names, as `import timetable` does"
        )

    @cached_property
    def _durations(self) -> Durations:
        return durations(self.network, self.schedule)

    def _after(self, cells: pl.Series) -> tuple[Ticks, Mask]:
        """How long after its departure each cell's time is, and where that is known."""
        notation, departure = self.schedule.notation, self.schedule.departure
        if notation.origin is not None and _mostly(cells, LEADING_DATE):
            ticks, own = self._read(cells, notation)
            if own.origin is not None and (own.offsets or not notation.offsets):
                shift = utc_ticks(own.origin) - utc_ticks(notation.origin)
                return ticks + shift - departure, (ticks != UNREAD) & (departure != UNREAD)
        if notation.origin is not None:
            departure = self._departure_clocks
        if notation.kind != "minutes" and notation.time_format is None:
            cells = cells.str.replace(r"^([0-2]?[0-9])([0-5][0-9])$", "${1}:${2}")
        ticks = self._read(_clocks(cells), notation)[0]
        gap = ticks - departure
        if notation.kind != "minutes":
            gap %= DAY
        return gap, (ticks != UNREAD) & (departure != UNREAD)

    @cached_property
    def _departure_clocks(self) -> Ticks:
        return self._read(_clocks(self.fields["departure"]), self.schedule.notation)[0]

    def _read(self, cells: pl.Series, like: Notation) -> tuple[Ticks, Notation]:
        """An ignored column as times. Its faults are none of the schedule's."""
        return read_departures(
            self.table, cells, Notices(), zone=self.network.timezone, date_order=like.date_order,
            time_format=like.time_format, decimal_comma=like.decimal_mark == ",",
        )  # fmt: skip

    def _rows(self, rows: Mask) -> str | None:
        if not rows.any():
            return None
        first, count = self.table.rows[rows.argmax()], np.count_nonzero(rows)
        return f"row {first}" if count == 1 else f"{count:,} rows, first row {first}"


def _mostly(cells: pl.Series, pattern: str) -> bool:
    filled = cells.filter(cells != "").head(_SAMPLE)
    return 2 * int(filled.str.contains(pattern).sum()) > len(filled)


def _clocks(cells: pl.Series) -> pl.Series:
    if _mostly(cells, LEADING_DATE):
        cells = cells.str.replace(LEADING_DATE, "")
    return cells.str.replace(TRAILING_OFFSET, "")
