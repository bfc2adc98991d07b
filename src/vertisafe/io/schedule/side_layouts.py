"""The tables that go with a schedule, as their readers take them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from vertisafe.model.schedule import Schedule
from vertisafe.model.time import NEVER

Columns = dict[str, Sequence[object]]


def _showing(schedule: Schedule) -> Callable[[int], str]:
    return replace(schedule.notation, decimal_mark=None, spell_unclear=True).format


def outage_columns(schedule: Schedule) -> Columns:
    outages, show = schedule.outages, _showing(schedule)
    return {
        "vertiport": [outage.vertiport for outage in outages],
        "start": [show(outage.start) for outage in outages],
        "end": [None if outage.end == NEVER else show(outage.end) for outage in outages],
        "pads": [str(outage.pads) for outage in outages],
    }


def shutdown_columns(schedule: Schedule) -> Columns:
    shutdowns, show = schedule.shutdowns, _showing(schedule)
    has_yesterday = schedule.notation.kind != "clock"
    return {
        "vertiport": [one.vertiport for one in shutdowns],
        "start": [show(one.start if has_yesterday else max(one.start, 0)) for one in shutdowns],
        "end": [None if one.end is None else show(one.end) for one in shutdowns],
    }


def fleet_columns(schedule: Schedule) -> Columns:
    fields = ("aircraft", "vertiport", "type", "night")
    return {field: [getattr(one, field) for one in schedule.fleet] for field in fields}


def event_columns(schedule: Schedule) -> Columns:
    reports, show = schedule.record.reports if schedule.live else (), _showing(schedule)
    columns: Columns = {
        "flight": [report.flight for report in reports],
        "leg": [str(report.leg) for report in reports],
        "event": [report.event for report in reports],
        "time": [show(report.time) for report in reports],
    }
    if any(report.vertiport for report in reports):
        columns["vertiport"] = [report.vertiport for report in reports]
    return columns


LAYOUTS = {
    "outages": outage_columns,
    "shutdowns": shutdown_columns,
    "fleet": fleet_columns,
    "events": event_columns,
}
