"""The take-offs and landings reported on a live day: a table of their own, or two columns of the schedule."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import polars as pl

from vertisafe.io.doubts import doubting
from vertisafe.io.names import Names
from vertisafe.io.options import ReadOptions
from vertisafe.io.plausibility import check_reports
from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.side_table import SideTable
from vertisafe.io.tables.decimals import settle_decimals
from vertisafe.io.tables.headers import header_key
from vertisafe.io.times.dates import split_date
from vertisafe.io.times.parsing import instant_doubt, parse_instant, parse_minutes
from vertisafe.model.live import EVENT, Live
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, Problem
from vertisafe.model.reading import Reading
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.time import HOUR

KINDS = ("takeoff", "landing")
_IS_LANDING = {
    **dict.fromkeys(("takeoff", "tookoff", "departure", "departed", "airborne"), False),
    **dict.fromkeys(("landing", "landed", "land", "arrival", "arrived"), True),
}
_DESCRIPTIVE = re.compile("(remark|note|comment)s?|source|reporter|aircraft|tail|vertiport|(event)?(id|no)")
_WRONG_DAY = 12 * HOUR
"""A clock time so long before its flight's departure is one after midnight that lacks its day."""
_Key = tuple[int, int, bool]
"""The `flight`, `leg` and `landing` of an `EVENT`."""


def with_events(
    schedule: Schedule, events: object, network: Network, *, now: Any, allowance: Any = None
) -> Schedule:
    """`schedule` at the time `now`, with `events` added to the reports that it has. A repeat is harmless.

    The keywords are those of `load_schedule`. Where one is None, a live schedule keeps its own.
    Raises `InputError` with every contradiction.
    """
    with doubting() as doubts:
        return read_live(schedule, events, network, now, allowance, ReadOptions(pairs=[]), doubts)


def read_live(
    schedule: Schedule,
    events: object,
    network: Network,
    now: Any,
    allowance: Any,
    options: ReadOptions,
    doubts: list[Problem],
) -> Schedule:
    """As `with_events`. A schedule that is not live yet also gives the actual times in its own columns."""
    live = _clock(schedule, now, allowance, doubts)
    reader = _Reader(events, schedule, live)
    if schedule.live is None and isinstance(schedule.source, Source):
        reader.read_columns(schedule.source, options)
    if events is not None:
        for cells in reader.rows(options, (), [_may_matter], doubts):
            reader.read(cells)
    live = replace(live, events=reader.all_events())
    reader.check_order(live)
    reader.problems.raise_if_any()
    reader.problems.doubts = doubts
    check_reports(network, schedule, live, reader.places, reader.problems)
    reading = before = schedule.reading
    if schedule.live is None:  # Later reports would make the record grow all day.
        all_doubts = tuple(dict.fromkeys((*before.doubts, *doubts)))
        reading = Reading((*before.columns, *reader.accounts), all_doubts, before.notes)
    return replace(schedule, live=live, reading=reading)


def _event_name(schedule: Schedule, flight: int, leg: int, landing: bool) -> str:
    """As in `F1's landing`, with the leg if the flight has several."""
    name = f"{schedule.flight_id(flight)}'s {'landing' if landing else 'take-off'}"
    return name if _legs(schedule, flight) == 1 else f"{name} on leg {leg}"


def _legs(schedule: Schedule, flight: int) -> int:
    return len(schedule.routes[schedule.route[flight]].stops) - 1


def _clock(schedule: Schedule, now: Any, allowance: Any, doubts: list[Problem]) -> Live:
    """The day with its new time and allowance, and its old reports."""
    problems, live = Notices(), schedule.live or Live(0)
    if now is not None:
        try:
            live = replace(live, now=parse_instant(now, schedule.notation))
        except InputError as error:
            problems.add(error.problems[0].message, field="now", value=now)
        else:
            if doubt := instant_doubt(now, schedule.notation, schedule.departure):
                doubts.append(replace(doubt, field="now"))
    elif schedule.live is None:
        problems.add(
            "reports and an allowance need the time up to which the day is known: give --now T", field="now"
        )
    if allowance is not None:
        try:
            live = replace(live, allowance=parse_minutes(str(allowance)))
        except ValueError:
            live = replace(live, allowance=0)
        if live.allowance <= 0:
            problems.add("must be a number of minutes above 0", field="allowance", value=allowance)
    problems.raise_if_any()
    if len(live.events) and (last := int(live.events["time"].max())) > live.now:
        problems.add(
            f"is before the latest report, at {schedule.notation.format(last)}", field="now", value=now
        )
    problems.raise_if_any()
    return live


def _may_matter(header: str, cells: pl.Series) -> str | None:
    if _DESCRIPTIVE.fullmatch(header_key(header)):
        return None
    return "a report is read only from flight, leg, event, time and date"


class _Reader(SideTable):
    name, required, times = "events", ("flight", "event", "time"), ("time",)
    fields = (*required, "leg", "date")
    synonyms: ClassVar = {
        "flight": "flightid flightno flightnumber callsign",
        "event": "eventtype type kind",
        "time": "eventtime actualtime actual timestamp at",
        "leg": "legno legnumber",
    }
    hint = "events have flight, leg (by default 1), event (takeoff or landing) and time"

    def __init__(self, source: object, schedule: Schedule, live: Live) -> None:
        super().__init__(source, schedule)
        self.live, self.show, self.file = live, schedule.notation.format, self.problems.file
        self.new: dict[_Key, int] = {}
        self.places: dict[_Key, tuple[str | None, int]] = {}
        """The file and row of each new report."""

    @cached_property
    def row_of(self) -> dict[str, int]:
        ids = self.schedule.flight_ids or map(self.schedule.flight_id, range(len(self.schedule)))
        return dict(zip(ids, range(len(self.schedule)), strict=True))

    @cached_property
    def names(self) -> Names:
        return Names(self.row_of)

    def fault(self, field: str, message: str, value: str = "", suggestion: str | None = None) -> None:
        self.problems.add(
            message, row=self.row, field=field, value=value or None, suggestion=suggestion, file=self.file
        )

    def read(self, cells: dict[str, str]) -> None:
        flight, time = self._flight(cells["flight"]), self._instant("time", cells["time"], cells["date"])
        landing = _IS_LANDING.get(header_key(cells["event"]))
        if landing is None:
            self.fault("event", "must be takeoff or landing", cells["event"])
        leg = None if flight is None else self._leg(flight, cells["leg"])
        if flight is not None and leg is not None and landing is not None and time is not None:
            self._add((flight, leg, landing), time, "time")

    def read_columns(self, source: Source, options: ReadOptions) -> None:
        self.file = source.file
        for kind in (kind for kind in KINDS if kind in source.positions):
            for flight, text, date in self._actual_times(source, kind, options):
                if (legs := _legs(self.schedule, flight)) > 1:
                    name = self.schedule.flight_id(flight)
                    self.fault(kind, f"{name} has {legs} legs, so give its reports with --events", text)
                elif (time := self._instant(kind, text, date)) is not None:
                    self._add((flight, 1, kind == "landing"), time, kind)
            if source.cancelled:
                table = source.cancelled[0]
                for self.row, text in zip(
                    table.rows.tolist(), table.texts(source.positions)[kind], strict=True
                ):
                    if text:
                        self.fault(kind, "the flight is cancelled, but has an actual time", text)
        self.file = self.problems.file

    def _actual_times(
        self, source: Source, kind: str, options: ReadOptions
    ) -> Iterator[tuple[int, str, str]]:
        """The flight, time and date of each cell that is filled."""
        texts, faults = source.table.texts(source.positions), Notices(source.file)
        settled, comma = settle_decimals(source.table, {kind: texts[kind]}, options.decimal, faults)
        faults.raise_if_any()
        times = settled[kind].str.replace(r"([0-9]),([0-9]+)$", "${1}.${2}") if comma else settled[kind]
        for flight, text in enumerate(times):
            if text:
                self.row = int(source.table.rows[flight])
                yield flight, text, texts["date"][flight] if "date" in texts else ""

    def _flight(self, text: str) -> int | None:
        if (name := text if text in self.row_of else self.names.find(text)) is not None:
            return self.row_of[name]
        if not text:
            self.fault("flight", "is empty")
        elif text in self._cancelled():
            self.fault("flight", f"flight '{text}' is cancelled, so it cannot take off or land", text)
        else:
            self.fault("flight", f"unknown flight '{text}'", text, self.names.near(text))
        return None

    def _cancelled(self) -> set[str]:
        source, ids = self.schedule.source, {one.flight for one in self.schedule.parked}
        if isinstance(source, Source) and source.cancelled and "flight" in source.positions:
            ids.update(source.cancelled[0].texts(source.positions)["flight"])
        return ids

    def _leg(self, flight: int, text: str) -> int | None:
        legs, number = _legs(self.schedule, flight), re.fullmatch(r"([0-9]{1,9})(\.0*)?", text or "1")
        if number and 1 <= int(number[1]) <= legs:
            return int(number[1])
        has = "only leg 1" if legs == 1 else f"legs 1 to {legs}"
        self.fault("leg", f"no such leg: {self.schedule.flight_id(flight)} has {has}", text)
        return None

    def _instant(self, field: str, text: str, date: str) -> int | None:
        if text and date and not split_date(text)[0]:
            text = f"{split_date(date)[0].rstrip('T, ') or date} {text}"
        try:
            return self.time(field, text)
        except InputError as error:
            self.fault(field, error.problems[0].message, text)
            return None

    def _add(self, key: _Key, time: int, field: str) -> None:
        known, departure = self.new.get(key, self._earlier_report(key)), self.schedule.departure[key[0]]
        if time == known:
            return
        report = f"{_event_name(self.schedule, *key)} at {self.show(time)}"
        if known is not None:
            self.fault(field, f"{report} is also reported at {self.show(known)}")
        elif time > self.live.now:
            self.fault(field, f"{report} is later than now, {self.show(self.live.now)}")
        elif self.notation.kind != "minutes" and time <= departure - _WRONG_DAY:
            hint = "on the next day, write it as in 00:10+1"
            self.fault(field, f"{report} is long before its departure, {self.show(departure)}; {hint}")
        else:
            self.new[key], self.places[key] = time, (self.file, self.row)

    def _earlier_report(self, key: _Key) -> int | None:
        events = self.live.events
        for _, leg, landing, time in events[events["flight"] == key[0]].tolist():
            if (leg, landing) == key[1:]:
                return int(time)
        return None

    def all_events(self) -> Any:
        return np.concatenate([self.live.events, np.array([(*k, t) for k, t in self.new.items()], EVENT)])

    def check_order(self, live: Live) -> None:
        """Along each aircraft's day, the reported times never go back."""
        schedule, events = self.schedule, live.events
        rows = events["flight"]
        aircraft = np.where(schedule.aircraft[rows] == UNNAMED, -1 - rows, schedule.aircraft[rows])
        order = np.lexsort((events["landing"], events["leg"], rows, schedule.departure[rows], aircraft))
        events, aircraft = events[order], aircraft[order]
        for pair in np.flatnonzero((np.diff(aircraft) == 0) & (np.diff(events["time"]) < 0)):
            (*first, first_time), (*second, second_time) = events[pair : pair + 2].tolist()
            message = (
                f"{_event_name(schedule, *second)} at {self.show(second_time)} is before "
                f"{_event_name(schedule, *first)} at {self.show(first_time)}"
            )
            if first[0] != second[0]:
                message += f", which aircraft {schedule.aircraft_id(first[0])} flies first"
            file, row = self.places.get(tuple(second)) or self.places.get(tuple(first)) or (None, None)
            self.problems.add(message, row=row, field="time", file=file)
