"""The changes that turn a day into its replan, as `/v1/changes` takes them."""

from collections.abc import Iterator
from dataclasses import asdict

from vertisafe.model.record import DayRecord
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import to_minutes
from vertisafe.service.records import flight_record, own_minutes, report_record, span_record
from vertisafe.service.store import Change


def changes_between(before: DayRecord, after: DayRecord) -> list[Change]:
    """`after` has the flights of `before` in their rows, and its shutdowns first."""
    old, new = before.planned, after.planned
    changes: list[Change] = []
    if after.now is not None and after.now != before.now:
        changes.append({"kind": "now", "now": to_minutes(after.now)})
    changes += [{"kind": "add_shutdown", **span_record(one)} for one in new.shutdowns[len(old.shutdowns) :]]
    changes += _fleet(old, new)
    changes += [
        {"kind": "cancel", "flight": flight, "reason": reason}
        for flight, reason in after.cancelled.items()
        if flight not in before.cancelled
    ]
    changes += _moves(old, new)
    changes += [_booking(new, row) for row in range(len(old), len(new))]
    changes += _reports(before, after)
    return changes


def _fleet(old: Schedule, new: Schedule) -> Iterator[Change]:
    """An aircraft that gets other flights is listed, or its place for the night would follow them."""
    had, has = _rotations(old), _rotations(new)
    for one in new.fleet:
        if had.get(one.aircraft) != has.get(one.aircraft) and one not in old.fleet:
            yield {"kind": "set_aircraft", **asdict(one)}


def _rotations(day: Schedule) -> dict[str | None, list[int]]:
    return {day.aircraft_id(rows[0]): rows.tolist() for rows in day.rotations}


def _moves(old: Schedule, new: Schedule) -> Iterator[Change]:
    for row in range(len(old)):
        was = _movable(old, row)
        if changed := {key: value for key, value in _movable(new, row).items() if value != was[key]}:
            yield {"kind": "move", "flight": old.flight_id(row), **changed}


def _movable(day: Schedule, row: int) -> Change:
    timing = {"departure": to_minutes(day.departure[row]), "aircraft": day.aircraft_id(row)}
    return timing | own_minutes(day, row)


def _booking(day: Schedule, row: int) -> Change:
    """By its ends, which name the direct link that a ferry flies."""
    flight = flight_record(day, row)
    keys = ("flight", "origin", "destination", "departure", "aircraft", "type", "max_late")
    return {"kind": "book"} | {key: flight[key] for key in keys if flight[key] is not None}


def _reports(before: DayRecord, after: DayRecord) -> Iterator[Change]:
    had, has = set(before.reports), set(after.reports)
    for one in before.reports:
        if one not in has:
            yield {"kind": "withdraw", "flight": one.flight, "leg": one.leg, "event": one.event}
    for one in after.reports:
        if one not in had:
            yield {"kind": "report", **report_record(one)}
