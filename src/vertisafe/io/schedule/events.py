"""The take-offs and landings reported on a live day: a table of their own, or two columns of the schedule."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from vertisafe.io import vocabulary as terms
from vertisafe.io.doubts import noticing
from vertisafe.io.options import ReadOptions
from vertisafe.io.plausibility.flights import check_reports
from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.side_table import (
    FlightNames,
    any_other_column,
    read_side_table,
    settle_times,
    stop_at_faults,
)
from vertisafe.io.tables.match import Match, Row
from vertisafe.io.tables.schema import Column, Schema
from vertisafe.io.tables.unread import Judges, Unread, account, agreeing_with
from vertisafe.io.times.parsing import instant_doubt, parse_instant
from vertisafe.io.values import Content, Kind, Known, Length, Ref
from vertisafe.model.codes import Code
from vertisafe.model.live import EVENT, Live
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import HOUR

EVENTS = Schema(
    "events",
    Column(terms.FLIGHT, required=True, prefer="flight flightid flightno flightnumber callsign"),
    Column(terms.LEG),
    Column(terms.EVENT, required=True),
    Column(terms.TIME, required=True),
    Column(terms.DATE),
)
KINDS = ("takeoff", "landing")
_ACTUAL_TIMES = Schema("schedule", Column(terms.TAKEOFF), Column(terms.LANDING), Column(terms.DATE))
_WRONG_DAY = 12 * HOUR
"""A clock time so long before its flight's departure is one after midnight that lacks its day."""
_Key = tuple[int, int, bool]
"""The `flight`, `leg` and `landing` of an `EVENT`."""
_Places = dict[_Key, tuple[str | None, int]]
"""The file and row of each new report."""


def with_events(
    schedule: Schedule, events: object, network: Network, *, now: Any, allowance: Any = None
) -> Schedule:
    """`schedule` at the time `now`, with `events` added to the reports that it has. A repeat is harmless.

    The keywords are those of `load_schedule`. Where one is None, a live schedule keeps its own.
    Raises `InputError` with every contradiction.
    """
    with noticing() as notices:
        today = read_live(schedule, events, network, now, allowance, ReadOptions(pairs=[]), notices)
    if schedule.live is not None:  # Later reports would make the record grow all day.
        return today
    return replace(today, reading=notices.reading(schedule.reading))


def read_live(
    schedule: Schedule,
    events: object,
    network: Network,
    now: Any,
    allowance: Any,
    options: ReadOptions,
    notices: Notices,
) -> Schedule:
    """As `with_events`. A schedule that is not live yet also gives the actual times in its own columns."""
    notices = notices.apart().within(None)
    reports = _Reports(schedule, _clock(schedule, now, allowance, notices))
    if schedule.live is None and isinstance(schedule.source, Source):
        _read_actual_times(schedule.source, reports, options, notices)
    if events is not None:
        try:
            _read_events(events, network, reports, options, notices)
        except InputError as error:
            notices.absorb(error)
    live = reports.all()
    _check_order(schedule, live, reports.places, notices)
    notices.raise_if_any()
    check_reports(network, schedule, live, reports.places, notices)
    return replace(schedule, live=live)


def _clock(schedule: Schedule, now: Any, allowance: Any, notices: Notices) -> Live:
    """The day with its new time and allowance, and its old reports."""
    live = schedule.live or Live(0)
    if now is not None:
        try:
            live = replace(live, now=parse_instant(now, schedule.notation))
        except InputError as error:
            notices.error(Code(error.problems[0].code), error.problems[0].message, field="now", value=now)
        else:
            if doubt := instant_doubt(now, schedule.notation, schedule.departure):
                notices.doubt(Code.AMBIGUOUS_TIME, doubt.message, field="now", value=doubt.value)
    elif schedule.live is None:
        message = (
            f"reports and an allowance need the time up to which the day is known: give {Fix('now', 'T')}"
        )
        notices.error(Code.BAD_OPTION, message, field="now")
    if allowance is not None:
        try:
            live = replace(live, allowance=Length(above_zero=True).parse(str(allowance)))
        except ValueError:
            message = "must be a number of minutes above 0"
            notices.error(Code.BAD_OPTION, message, field="allowance", value=allowance)
    notices.raise_if_any()
    if len(live.events) and (last := int(live.events["time"].max())) > live.now:
        message = f"is before the latest report, at {schedule.notation.format(last)}"
        notices.error(Code.CONTRADICTION, message, field="now", value=now)
    notices.raise_if_any()
    return live


def _event_name(schedule: Schedule, flight: int, leg: int, landing: bool) -> str:
    """As in `F1's landing`, with the leg if the flight has several."""
    name = f"{schedule.flight_id(flight)}'s {'landing' if landing else 'take-off'}"
    return name if _legs(schedule, flight) == 1 else f"{name} on leg {leg}"


def _stops(schedule: Schedule, flight: int) -> tuple[str, ...]:
    return schedule.routes[int(schedule.route[flight])].stops


def _legs(schedule: Schedule, flight: int) -> int:
    return len(_stops(schedule, flight)) - 1


class _Reports:
    """The reports that are new to a day."""

    def __init__(self, schedule: Schedule, live: Live) -> None:
        self.schedule, self.live = schedule, live
        self.times: dict[_Key, int] = {}
        self.places: _Places = {}

    def add(self, key: _Key, row: Row, field: str) -> None:
        """Take the time in `field`, unless it contradicts what is known."""
        schedule, show, time = self.schedule, self.schedule.notation.format, row[field]
        known, departure = self.times.get(key, self._earlier(key)), schedule.departure[key[0]]
        if time == known:
            return
        if known is not None:
            fault = f"is also reported at {show(known)}"
        elif time > self.live.now:
            fault = f"is later than now, {show(self.live.now)}"
        elif schedule.notation.kind != "minutes" and time <= departure - _WRONG_DAY:
            fault = (
                f"is long before its departure, {show(departure)}; on the next day, write it as in 00:10+1"
            )
        else:
            self.times[key], self.places[key] = time, (row.match.notices.file, row.number)
            return
        row.error(Code.CONTRADICTION, field, f"{_event_name(schedule, *key)} at {show(time)} {fault}")

    def _earlier(self, key: _Key) -> int | None:
        events = self.live.events
        for _, leg, landing, time in events[events["flight"] == key[0]].tolist():
            if (leg, landing) == key[1:]:
                return int(time)
        return None

    def all(self) -> Live:
        new = np.array([(*key, time) for key, time in self.times.items()], EVENT)
        return replace(self.live, events=np.concatenate([self.live.events, new]))


def _read_events(
    source: object, network: Network, reports: _Reports, options: ReadOptions, notices: Notices
) -> None:
    schedule = reports.schedule
    flights = FlightNames(schedule)
    match = read_side_table(EVENTS, source, network, schedule, options, notices, flights=flights)
    good: list[tuple[Row, _Key]] = []
    for row in match.rows():
        if row["flight"] is None:
            continue
        flight, leg = flights.positions[row["flight"]], row["leg"] or 1
        if leg > (legs := _legs(schedule, flight)):
            has = "only leg 1" if legs == 1 else f"legs 1 to {legs}"
            row.error(Code.UNKNOWN_ID, "leg", f"no such leg: the flight has {has}")
        if row.ok:
            good.append((row, (flight, leg, row["event"] == "landing")))
    _account(match, schedule, {row.position: key for row, key in good})
    if options.skip_bad_rows:  # Only a row that cannot be read is left out, never one of two that disagree.
        stop_at_faults(match, options)
        match.notices = match.notices.apart()
    for row, key in good:
        reports.add(key, row, "time")
    match.notices.raise_if_any()


def _account(match: Match, schedule: Schedule, keys: dict[int, _Key]) -> None:
    """A report may also name a vertiport and an aircraft, which must be the schedule's."""

    def per_row(text: Callable[[int, int, bool], str | None]) -> pl.Series:
        texts = [text(*keys[at]) if at in keys else None for at in range(len(match.table))]
        return pl.Series(texts, dtype=pl.String).fill_null("")

    def stops(which: Callable[[int, bool], int]) -> pl.Series:
        return per_row(lambda flight, leg, landing: _stops(schedule, flight)[which(leg, landing)])

    def vertiport(column: Unread) -> str | None:
        meant = [term for term, _ in terms.terms_meant(column.header)]
        places = [stops(lambda leg, landing: leg if landing else leg - 1)]
        if terms.DESTINATION in meant:
            places += [stops(lambda leg, _: leg), stops(lambda *_: -1)]
        elif terms.ORIGIN in meant:
            places += [stops(lambda leg, _: leg - 1), stops(lambda *_: 0)]
        cause = (
            "it names another vertiport than the flight's, in {}: give the schedule the leg as it was flown"
        )
        kind: Kind[Any] = Ref(Content.VERTIPORTS).given(match.known)
        return agreeing_with(places, kind, cause)(column)

    def aircraft(column: Unread) -> str | None:
        # Where the schedule names none, only an aircraft that has other flights contradicts it.
        names, tails = (
            match.known.ids[Content.AIRCRAFT],
            per_row(lambda flight, *_: schedule.aircraft_id(flight)),
        )
        foreign = pl.Series([names.find(text) is None for text in column.cells], dtype=pl.Boolean)
        expected = column.cells.zip_with((tails == "") & foreign, tails)
        cause = "it names another aircraft than the flight's, in {}: give the schedule the one that flew"
        return agreeing_with([expected], None, cause)(column)

    def whatever_its_name(column: Unread) -> str | None:
        if terms.is_unrelated(column.header):
            return None
        if column.sample.shows(Content.VERTIPORTS):
            return vertiport(column)
        where = column.where(column.cells.str.contains(f"(?i){terms.DIVERTED.suspects}").to_numpy())
        return where and f"it speaks of a diversion, in {where}"

    places = (terms.VERTIPORT, terms.ORIGIN, terms.DESTINATION, Content.VERTIPORTS)
    judges: Judges = {
        **dict.fromkeys(places, vertiport),
        **dict.fromkeys((terms.AIRCRAFT, Content.AIRCRAFT), aircraft),
        **any_other_column("a report"),
    }
    account(
        match, judges, counted=np.isin(np.arange(len(match.table)), list(keys)), always=[whatever_its_name]
    )


def _read_actual_times(source: Source, reports: _Reports, options: ReadOptions, notices: Notices) -> None:
    schedule, notices = reports.schedule, notices.within(source.file)
    kinds = [kind for kind in KINDS if kind in source.positions]
    if not kinds:
        return
    positions = {field: at for field, at in source.positions.items() if field in _ACTUAL_TIMES.columns}
    known = Known(notation=schedule.notation, departures=schedule.departure)
    match = Match(_ACTUAL_TIMES, source.table, notices, known, positions, set(), set(), options.decimal)
    settle_times(match, schedule)
    for kind in kinds:
        for row in match.rows([kind], (match.texts(kind) != "").to_numpy()):
            if _legs(schedule, row.position) > 1:
                message = f"the flight has several legs, so give its reports with {Fix('events')}"
                row.error(Code.NOT_SUPPORTED, kind, message)
            elif row.ok:
                reports.add((row.position, 1, kind == "landing"), row, kind)
        if source.cancelled:
            table = source.cancelled[0]
            flown = table.rows[(table.texts(positions)[kind] != "").to_numpy()]
            message = "the flight is cancelled, but has an actual time"
            notices.error(Code.CONTRADICTION, message, rows=flown, field=kind)


def _check_order(schedule: Schedule, live: Live, places: _Places, notices: Notices) -> None:
    """Along each aircraft's day, the reported times never go back."""
    events, show = live.events, schedule.notation.format
    rows = events["flight"]
    aircraft = np.where(schedule.aircraft[rows] == UNNAMED, -1 - rows, schedule.aircraft[rows])
    order = np.lexsort((events["landing"], events["leg"], rows, schedule.departure[rows], aircraft))
    events, aircraft = events[order], aircraft[order]
    for pair in np.flatnonzero((np.diff(aircraft) == 0) & (np.diff(events["time"]) < 0)):
        (*first, first_time), (*second, second_time) = events[pair : pair + 2].tolist()
        message = (
            f"{_event_name(schedule, *second)} at {show(second_time)} is before "
            f"{_event_name(schedule, *first)} at {show(first_time)}"
        )
        if first[0] != second[0]:
            message += f", which aircraft {schedule.aircraft_id(first[0])} flies first"
        file, row = places.get(tuple(second)) or places.get(tuple(first)) or (None, None)
        notices.error(Code.CONTRADICTION, message, row=row, field="time", file=file)
