"""Write a whole day as one workbook, which `load_day` reads back as the same day."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from vertisafe.io.network.schemas import SCHEMAS
from vertisafe.io.network.sheets import network_sheets
from vertisafe.io.output import keep_sheets, write_bytes
from vertisafe.io.schedule.remarks import NO_AIRCRAFT, REMARKS, seem_forgotten
from vertisafe.io.schedule.side_layouts import side_tables
from vertisafe.io.schedule.writer import standard_columns, with_parked
from vertisafe.io.sheets import Sheet, workbook_bytes
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.problems import refusal
from vertisafe.model.record import DayRecord
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import Notation, format_minutes
from vertisafe.model.tomorrow import next_day


def save_day(
    network: Network, schedule: Schedule, path: str | os.PathLike[str], *, tomorrow: bool = False
) -> None:
    """Write one workbook that `load_day` reads back as the same day. It is replaced whole or not at all.

    Args:
        network: Its durations are written in minutes.
        schedule: With its cancelled flights, fleet, outages, shutdowns, reports and now.
        path: An .xlsx file. A workbook that has other sheets than these is not replaced.
        tomorrow: Write the start of the next day instead: no flights, each aircraft where this day leaves
            it, and the outages and shutdowns that last beyond midnight.

    Raises:
        InputError: If the file cannot be written, or a workbook cannot hold the day.
    """
    file = os.fspath(path)
    if not isinstance(network, Network) or not isinstance(schedule, Schedule):
        raise refusal(Code.BAD_OPTION, "pass a network, a schedule, and then a path")
    if not file.lower().endswith(".xlsx"):
        raise refusal(Code.CANNOT_WRITE, "only a workbook holds a whole day; name an .xlsx file", file)
    sheets = _sheets(network, schedule, tomorrow)
    keep_sheets(file, [*SCHEMAS, *(sheet.name for sheet in sheets)])
    write_bytes(file, workbook_bytes(sheets, file))


def day_bytes(network: Network, schedule: Schedule, *, tomorrow: bool = False) -> bytes:
    """The workbook that `save_day` writes."""
    return workbook_bytes(_sheets(network, schedule, tomorrow), "day.xlsx")


def _sheets(network: Network, schedule: Schedule, tomorrow: bool) -> list[Sheet]:
    record = next_day(schedule) if tomorrow else schedule.record
    planned = with_parked(record.planned)
    notation = _plain(planned)
    cancelled = {one.flight: "" for one in record.planned.parked} | dict(record.cancelled)
    record = replace(record, planned=replace(planned, notation=notation), cancelled=cancelled)

    settings: dict[str, object] = {}
    if notation.kind == "minutes" or not len(planned):
        settings["time_format"] = notation.kind  # Else 815 would be doubted, as it may mean 08:15.
    *of_network, of_settings = network_sheets(network, settings | live_settings(record, notation))
    facts = [_table(name, columns) for name, columns in side_tables(record.planned, record.reports).items()]
    return [*of_network, _flights(record, seem_forgotten(schedule)), *facts, of_settings]


def live_settings(record: DayRecord, notation: Notation) -> dict[str, object]:
    if record.now is None:
        return {}
    now = replace(notation, decimal_mark=None, spell_unclear=True).format(record.now)
    return {"now": now, "allowance": format_minutes(record.allowance)}


def _plain(planned: Schedule) -> Notation:
    """The schedule's kind of time, in the spelling that needs no option to be read."""
    notation = planned.notation
    if notation.origin is None:
        return Notation(notation.kind)
    if not len(planned):  # Only departures can give a day its date.
        return Notation("clock")
    return Notation("dated", notation.origin, offsets=notation.origin.tzinfo is not None)


def _flights(record: DayRecord, unnamed: set[str]) -> Sheet:
    planned = record.planned
    if not len(planned):
        return Sheet("flights", [("flight", "origin", "destination", "departure", "aircraft")])

    columns = standard_columns(planned)
    reasons = [record.cancelled.get(str(flight)) for flight in columns["flight"]]
    if record.cancelled:
        columns["status"] = [None if reason is None else "cancelled" for reason in reasons]
    if any(reasons):
        columns["cancel_reason"] = reasons
    if unnamed:
        columns[REMARKS] = [NO_AIRCRAFT if flight in unnamed else None for flight in columns["flight"]]
    return _table("flights", columns)


def _table(name: str, columns: Mapping[str, Sequence[object]]) -> Sheet:
    rows = zip(*columns.values(), strict=True)
    return Sheet(name, [list(columns), *([None if cell == "" else cell for cell in row] for row in rows)])
