"""What is reported on a live day: a table of its own, and what `actuals` finds in the schedule's columns."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.doubts import noticing
from vertisafe.io.options import ReadOptions
from vertisafe.io.plausibility.flights import check_reports
from vertisafe.io.schedule.actuals import TIMES, read_actuals
from vertisafe.io.schedule.flown import Source, stranded_note
from vertisafe.io.schedule.free_text import ends_elsewhere, reported_places
from vertisafe.io.schedule.side_table import (
    FlightNames,
    any_other_column,
    read_side_table,
    stop_at_faults,
)
from vertisafe.io.tables.match import Match, Row
from vertisafe.io.tables.schema import Column, Schema
from vertisafe.io.tables.unread import Judges, Unread, account, agreeing_with
from vertisafe.io.times.parsing import instant_doubt, parse_instant
from vertisafe.io.values import Content, Kind, Length, Ref
from vertisafe.model.codes import Code
from vertisafe.model.derivation import derive
from vertisafe.model.facts import Report
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError
from vertisafe.model.record import DayRecord
from vertisafe.model.reports import no_such_leg
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix

EVENTS = Schema(
    "events",
    Column(terms.FLIGHT, required=True, prefer="flight flightid flightno flightnumber callsign"),
    Column(terms.LEG),
    Column(terms.EVENT, required=True),
    Column(terms.TIME, required=True),
    Column(terms.DATE),
    Column(
        terms.VERTIPORT,
        prefer="vertiport",
        also="alternate divertto divertedto landedat",
        ties="first",
        wary=True,
    ),
)
_Key = tuple[int, int, bool]
"""A report's flight, its leg, and whether it is about the leg's end."""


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
    """As `with_events`. A schedule that is not live yet also gives the reports in its own columns."""
    notices = notices.apart().within(None)
    record = _at_time(schedule, now, allowance, notices)
    told: list[tuple[Report, Row]] = []
    if schedule.live is None:
        told += read_actuals(schedule, network, record.now or 0, options, notices)
    if events is not None:
        told += _read_events(events, schedule, network, options, notices)
    known = set(record.reports) if told else set()
    places: dict[Report, tuple[str | None, int]] = {}
    for report, row in told:
        if report not in known:
            places.setdefault(report, (row.match.notices.file, row.number))
    record = replace(record, reports=(*record.reports, *places))
    try:
        today = derive(record, network, place=lambda at: places.get(record.reports[at]))
    except InputError as error:
        notices.absorb(error)
    notices.raise_if_any()
    _remark_on(today, schedule, places, network, notices)
    source = schedule.source
    if isinstance(source, Source) and source.is_as_read(schedule) and not source.is_as_read(today):
        source = source.following(today)
    return replace(today, source=source, reading=schedule.reading)


def _at_time(schedule: Schedule, now: Any, allowance: Any, notices: Notices) -> DayRecord:
    """The day with its new time and allowance, and its old reports."""
    record = schedule.record
    if now is not None:
        try:
            record = replace(record, now=parse_instant(now, schedule.notation))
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
            record = replace(record, allowance=Length(above_zero=True).parse(str(allowance)))
        except ValueError:
            message = "must be a number of minutes above 0"
            notices.error(Code.BAD_OPTION, message, field="allowance", value=allowance)
    notices.raise_if_any()
    if (last := max((report.time for report in record.reports), default=0)) > (record.now or 0):
        message = f"is before the latest report, at {schedule.notation.format(last)}"
        notices.error(Code.CONTRADICTION, message, field="now", value=now)
    notices.raise_if_any()
    return record


def _remark_on(
    today: Schedule,
    before: Schedule,
    places: Mapping[Report, tuple[str | None, int]],
    network: Network,
    notices: Notices,
) -> None:
    assert today.live is not None
    timed = {
        (today.rows[report.flight], report.leg, report.event == "landing"): place
        for report, place in places.items()
        if report.event in TIMES
    }
    check_reports(network, today, today.live, timed, notices)
    if today.stranded != before.stranded:  # Answers name them from the schedule, which stays up to date.
        notices.notes[:] = [note for note in notices.notes if note != stranded_note(before.stranded)]


def _stops(schedule: Schedule, flight: int) -> tuple[str, ...]:
    return schedule.routes[int(schedule.route[flight])].stops


def _read_events(
    source: object, schedule: Schedule, network: Network, options: ReadOptions, notices: Notices
) -> list[tuple[Report, Row]]:
    """The rows that can be read. Whether they can all be true is for `derive` to say."""
    record = schedule.record
    flights, good = FlightNames(schedule, record.planned), []
    try:
        match = read_side_table(EVENTS, source, network, schedule, options, notices, flights=flights)
    except InputError as error:
        notices.absorb(error)
        return []
    for row in match.rows([field for field in EVENTS.columns if field != "vertiport"]):
        if row["flight"] is not None:
            _check_row(row, record)
        place = _place(row, record) if row.ok else None
        if row.ok:
            good.append((Report(row["flight"], row["leg"] or 1, row["event"], row["time"], place), row))
    keys = {
        row.position: (flights.positions[one.flight], one.leg, one.event != "takeoff") for one, row in good
    }
    _account(match, record.planned, keys, reported_places([*record.reports, *(one for one, _ in good)]))
    try:  # Only a row that cannot be read is left out, never one of two that disagree.
        stop_at_faults(match, options)
    except InputError as error:
        notices.absorb(error)
    return good


def _check_row(row: Row, record: DayRecord) -> None:
    """The faults for which a row may be skipped."""
    legs = len(_stops(record.planned, record.planned.rows[row["flight"]])) - 1
    if row["flight"] in record.cancelled and row["event"] != "hold":
        row.error(Code.UNKNOWN_ID, "flight", f"flight '{row['flight']}' is cancelled")
    elif (row["leg"] or 1) > legs:
        row.error(Code.UNKNOWN_ID, "leg", no_such_leg(legs))


def _place(row: Row, record: DayRecord) -> str | None:
    """The vertiport of a report. That of a take-off changes nothing, so is at most a doubt."""
    text, names = row.text("vertiport"), row.match.known.ids[Content.VERTIPORTS]
    if not text or text.casefold() in words.PLACEHOLDERS:
        return None
    place = names.find(text)
    if row["event"] == "takeoff":
        origin = _stops(record.planned, record.planned.rows[row["flight"]])[(row["leg"] or 1) - 1]
        if place != origin:
            message = (
                f"it names another vertiport than the flight's: {row['flight']} is taken to leave from "
                f"{origin}; give the schedule the leg as it was flown"
            )
            row.match.notices.doubt(
                Code.UNREAD_COLUMN, message, row=row.number, field="vertiport", value=text
            )
        return None
    if place is None:
        row.error(Code.UNKNOWN_ID, "vertiport", names.unknown(text), names.near(text))
    return place


def _account(match: Match, schedule: Schedule, keys: dict[int, _Key], reported: dict[str, set[str]]) -> None:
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
        cause = "it names another vertiport than the flight's, in {}: if it ended there, call it 'vertiport'"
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
        return ends_elsewhere(
            column,
            lambda at: _stops(schedule, keys[at][0]),
            lambda at: reported.get(schedule.flight_id(keys[at][0]), ()),
        )

    places = (terms.VERTIPORT, terms.ORIGIN, terms.DESTINATION, terms.ACTUAL_PLACE, Content.VERTIPORTS)
    judges: Judges = {
        **dict.fromkeys(places, vertiport),
        **dict.fromkeys((terms.AIRCRAFT, terms.ACTUAL_AIRCRAFT, Content.AIRCRAFT), aircraft),
        **any_other_column("a report"),
    }
    account(
        match, judges, counted=np.isin(np.arange(len(match.table)), list(keys)), always=[whatever_its_name]
    )
