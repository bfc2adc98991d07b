"""A new day as one workbook that holds all of it: if there is one, a copy of the planner's own."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from vertisafe.io.day_workbook import live_settings, save_day
from vertisafe.io.network.reader import load_network
from vertisafe.io.network.schemas import SCHEMAS, setting_called
from vertisafe.io.network.sheets import network_sheets
from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.revision import Revision, cells_by_row, revise
from vertisafe.io.schedule.side_layouts import needed_tables, side_tables
from vertisafe.io.schedule.unflown_rows import warn_of_loss
from vertisafe.io.schedule.workbook import fits_workbook, like
from vertisafe.io.survey import SIDE
from vertisafe.io.tables.headers import table_called
from vertisafe.io.tables.reader import read_table_bytes
from vertisafe.io.tables.schema import Schema
from vertisafe.io.tables.workbooks.editing import WorkbookCopy
from vertisafe.io.times.dates import says_utc
from vertisafe.model.codes import Code
from vertisafe.model.network import Network, fold_id
from vertisafe.model.notices import Notices
from vertisafe.model.phrases import listing
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.reading import SheetAccount
from vertisafe.model.record import Revised
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import format_minutes

_Row = Mapping[str, object]
_NAMES = ("flight", "aircraft", "actual_aircraft", "origin", "destination", "vertiport", "night", "value")


class _Book(NamedTuple):
    copy: WorkbookCopy
    data: bytes
    file: str
    sheets: Mapping[str | None, SheetAccount]
    """By the table that each holds."""


def save_revised(day: Schedule, revised: Revised, file: str) -> None:
    given = revised.given
    revision, source = revise(day, given), given.source
    if revision is None or not isinstance(source, Source) or not fits_workbook(source):
        save_day(revised.network, day, file)
        accounts = (one for one in given.reading.columns if one.table == "schedule")
        if unread := [header for one in accounts for header in one.ignored]:
            warn_of_loss(f"{file} does not have the columns {listing(unread)}; a .csv file would keep them")
        return

    assert revision.table.sheet is not None
    copy = WorkbookCopy(revision.table, source.positions.values(), revision.last_row, file)
    own = next(one.identity for one in given.reading.sheets if one.read and one.holds == "schedule")
    sheets = sorted((one for one in given.reading.sheets if one.identity == own), key=lambda one: one.read)
    # A sheet that is read, but holds nothing, has only its header.
    tables = {one.holds or (table_called(one.name, SIDE) if one.read else None): one for one in sheets}
    book = _Book(copy, revision.table.sheet.data, file, tables)
    _enter_side_tables(book, day, given)
    _enter_network(book, day, revised)
    _enter(copy, revision)
    copy.save()
    if _holds_other_network(file, revised.network):
        loss = f"{file} keeps the vertiports and links of the workbook that it copies, not those replanned"
        warn_of_loss(f"{loss}; save_day writes the day with any network")


def _holds_other_network(file: str, network: Network) -> bool:
    """As after `with_pads`. Of a workbook that needs options to be read, this cannot be told."""
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        held = load_network(file)
        return (held.vertiports, held.links) != (network.vertiports, network.links)
    return False


def _enter(copy: WorkbookCopy, revision: Revision) -> None:
    """Set and mark each cell that `revision` changes."""
    table, width = revision.table, len(revision.table.headers)
    copy.turn_to(table, [at for at in revision.positions.values() if at < width], revision.last_row)
    new_rows = revision.new_rows
    places = dict(zip(new_rows, copy.add_rows(len(new_rows)), strict=True)) if new_rows else {}
    for position, header in enumerate(revision.headers[width:], width):
        longest = max(len(cells[position]) for cells in revision.after.values())
        copy.add_column(header, max(longest, len(header)) + 3)
    example = revision.before.get(revision.like_row, [""] * width)
    for row, cells in revision.after.items():
        before = revision.before.get(row, [])
        for position, new in enumerate(cells):
            old = before[position] if position < len(before) else ""
            if new == old or (row not in places and row > revision.last_row):
                continue
            if position == revision.positions.get("max_late") and new.isdecimal():
                kind, shown = "number", ""
            elif position >= width:
                kind, shown = "text", ""
            elif row in places:
                kind, shown = copy.kind(revision.like_row, position), example[position]
            else:
                kind, shown = copy.kind(row, position), old
            is_name = position in map(revision.positions.get, _NAMES)  # As a number, 007 would be 7.
            copy.change(places.get(row, row), position, like("text" if is_name else kind, shown, new))


def _rows(schedule: Schedule, table: str) -> list[_Row]:
    columns = side_tables(schedule, schedule.record.reports)[table]
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def _enter_side_tables(book: _Book, day: Schedule, given: Schedule) -> None:
    for table, has_changed in needed_tables(day, given).items():
        sheet, rows = book.sheets.get(table), _rows(day if has_changed else given, table)
        if sheet is not None and sheet.read:
            if sheet.holds and not has_changed:
                continue
            old = _rows(given, table) if sheet.holds else []
            added = [row for row in rows if row not in old]
            if table == "fleet" and _add_to(book, sheet, SIDE[table], added, "aircraft", fold_id):
                continue
            # Shutdowns that overlap are read as one, but a report that no longer stands must go.
            only_more = table == "shutdowns" or all(row in rows for row in old)
            if table != "fleet" and only_more and _add_to(book, sheet, SIDE[table], added):
                continue
        _write_sheet(book, table, [list(rows[0]), *(list(row.values()) for row in rows)])


def _enter_network(book: _Book, day: Schedule, revised: Revised) -> None:
    """Its settings, and all of it if it came from another file."""
    settings, network = live_settings(day.record, day.notation), revised.network
    if not ("links" in book.sheets and book.sheets["links"].read):
        for made in network_sheets(network, settings):
            _write_sheet(book, made.name, made.rows)
        return
    if network.max_late != revised.given_network.max_late:
        settings["max_late"] = format_minutes(network.max_late)
    rows: list[_Row] = [{"key": key, "value": value} for key, value in settings.items()]
    if not rows:
        return
    if (sheet := book.sheets.get("settings")) is None:
        _write_sheet(book, "settings", [("key", "value"), *settings.items()])
    elif not _add_to(book, sheet, SCHEMAS["settings"], rows, "key", setting_called):
        message = f"sheet '{sheet.name}' needs columns 'key' and 'value' to take {listing(settings)}"
        raise refusal(Code.CANNOT_WRITE, f"{message}; add them, or write another format", book.file)


def _write_sheet(book: _Book, table: str, rows: Sequence[Sequence[object]]) -> None:
    sheet = book.sheets.get(table)
    if sheet is None and not book.copy.free_name(table):
        message = f"the new day needs a sheet '{table}', and the workbook has its own of that name"
        raise refusal(Code.CANNOT_WRITE, f"{message}; rename it, or write another format", book.file)
    book.copy.write_sheet(sheet.name if sheet else table.capitalize(), rows)


def _add_to(
    book: _Book,
    sheet: SheetAccount,
    schema: Schema,
    rows: Sequence[_Row],
    key: str | None = None,
    meaning: Callable[[str], object] = str,
) -> bool:
    """Add `rows` to the user's sheet, each in place of one whose `key` means the same. False if unfit."""
    notices = Notices(book.file)
    table = read_table_bytes(book.data, notices, expected=schema.headers(), sheet=sheet.name)
    match = schema.match(table, notices)
    if not match.complete or table.sheet is None or any(map(says_utc, table.headers)):
        return False
    before = cells_by_row(table)
    last = max(before, default=table.header_row or 1)
    after = {row: list(cells) for row, cells in before.items()}
    revision = Revision(table, dict(match.positions), before, after, last, last)
    known = {meaning(cells[match.positions[key]].strip()): at for at, cells in before.items()} if key else {}
    for row in rows:
        at = known.get(meaning(str(row[key]))) if key else None
        if at is None:
            at = max([last, *after]) + 1
            after[at] = [""] * len(revision.headers)
        for field, cell in row.items():
            if at not in before or field not in (key, "vertiport"):
                revision.enter(at, field, None if cell is None else str(cell))
        if at in before and "unit" in match:
            revision.enter(at, "unit", None)
    _enter(book.copy, revision)
    return True
