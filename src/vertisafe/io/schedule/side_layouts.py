"""The tables that go with a schedule, as their readers take them."""

import re
from collections.abc import Sequence
from dataclasses import replace

from vertisafe.io.times.parsing import clock_of, parse_instant
from vertisafe.model.facts import Report
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import MINUTE, NEVER, Notation, format_minutes

Columns = dict[str, Sequence[object]]


def side_tables(schedule: Schedule, reports: Sequence[Report]) -> dict[str, Columns]:
    """The fleet, outages, shutdowns and events, by the name of each table."""
    notation = replace(schedule.notation, decimal_mark=None, spell_unclear=True)
    fleet, outages, shutdowns = schedule.fleet, schedule.outages, schedule.shutdowns
    fields = ("aircraft", "vertiport", "night", *(["type"] if any(one.type for one in fleet) else []))
    return {
        "fleet": {field: [getattr(one, field) for one in fleet] for field in fields},
        "outages": {
            "vertiport": [one.vertiport for one in outages],
            "start": [_time(one.start, notation) for one in outages],
            "end": [_end(one.start, one.end, notation) for one in outages],
            "pads": [one.pads for one in outages],
        },
        "shutdowns": {
            "vertiport": [one.vertiport for one in shutdowns],
            "start": [_time(one.start, notation) for one in shutdowns],
            "end": [_end(one.start, one.until, notation) for one in shutdowns],
        },
        "events": {
            "flight": [one.flight for one in reports],
            "leg": [one.leg for one in reports],
            "event": [one.event for one in reports],
            "time": [_time(one.time, notation) for one in reports],
            "vertiport": [one.vertiport for one in reports],
        },
    }


def needed_tables(day: Schedule, given: Schedule) -> dict[str, bool]:
    """The side tables of the new `day`, and whether each differs from that of the `given` day."""
    record = day.record
    # A replan lists every aircraft. That is news only if the flights no longer tell where each belongs.
    as_before = replace(record, planned=replace(record.planned, fleet=given.fleet))
    moved = as_before.nights() != record.nights()
    tables = {
        "outages": (day.outages, day.outages != given.outages),
        "shutdowns": (day.shutdowns, day.shutdowns != given.shutdowns),
        "fleet": (moved or given.fleet, moved),
        "events": (record.reports, record.reports != given.record.reports),
    }
    return {table: has_changed for table, (needed, has_changed) in tables.items() if needed}


def _end(start: int, end: int, notation: Notation) -> str | None:
    """After a start at midnight, an end at 00:00 would be doubted as a date that counts too."""
    if notation.kind == "dated" and end != NEVER:
        day_before = replace(notation, twelve_hour=False).format(end - MINUTE)
        first, last = (clock_of(notation.format(one), notation.time_format) for one in (start, end))
        if first == last == 0:
            text, count = re.subn(r"(?<=[ T])23(:?)59", r"24\g<1>00", day_before)
            if count and parse_instant(text, notation, signed=True) == end:
                return text
    return _time(end, notation)


def _time(ticks: int, notation: Notation) -> str | None:
    if ticks == NEVER:
        return None
    if ticks >= 0 or notation.kind != "clock":
        return notation.format(ticks)
    # A clock has no yesterday, and a start moved to 0 would allow a take-off at midnight.
    if notation.time_format == "hhmm":
        return f"-{notation.format(-(ticks // MINUTE) * MINUTE)}"
    return f"-{format_minutes(-ticks)}"
