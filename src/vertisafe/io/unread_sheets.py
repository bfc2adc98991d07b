"""The one rule for a sheet, or a file in a network's folder, that no reader takes.

It is a doubt if it has a table's name, or if a table's schema fits it, or else by what its cells hold.
The network's reader answers for the network's tables. The schedule's reader comes last, and answers for all
others. A further list of rows in a JSON document counts as a sheet.
"""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import polars as pl

from vertisafe.io import vocabulary as terms
from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.io.sheet_contents import Seeming, WhatWasRead, seems_to_hold
from vertisafe.io.survey import (
    FLIGHTS,
    NETWORK,
    ONLY_BY_NAME,
    SIDE,
    SheetNames,
    SheetPairs,
    Survey,
    head_table,
    judge,
    naming,
    survey,
    survey_workbook,
)
from vertisafe.io.tables.contents import Sample
from vertisafe.io.tables.headers import table_called
from vertisafe.io.tables.reader import read_table_bytes
from vertisafe.io.text import source_name
from vertisafe.io.values import Content, Known
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError
from vertisafe.model.reading import SheetAccount
from vertisafe.model.spelling import Fix, together

_DAY = re.compile(r"[0-9]{1,2}[.-][0-9]{1,2}\.?|[0-9]{1,2}\.? ?[A-Z][a-z]{2}|[A-Z][a-z]{2} [0-9]{1,2}")
"""A date without its year."""


def account_for_network(source: object, notices: Notices, sheets: SheetPairs | None) -> None:
    """Note what became of each sheet or file of a network, once it is read."""
    is_folder = isinstance(source, str | os.PathLike) and os.fspath(source) != "-" and os.path.isdir(source)
    places = [survey(str(source))] if is_folder else opened_workbooks(notices)[:1]
    for place in filter(None, places):
        notices.sheets += sheet_accounts(place, notices)
    unread = [sheet for sheet in notices.sheets if not sheet.read and sheet.holds in NETWORK]
    _doubt(unread, notices, SheetNames(sheets), Known())


def account_for_schedule(
    flights: FlightTable,
    network: Network,
    notices: Notices,
    names: SheetNames,
    settings: Mapping[str, object],
) -> None:
    """As `account_for_network`, for the network's sheets as well. `settings` are those that were used."""
    workbooks = opened_workbooks(notices)
    every = {(sheet.identity, sheet.name): sheet for sheet in network.reading.sheets}
    for sheet in network.reading.sheets:
        if sheet.in_folder and (table := _read_as(os.path.join(sheet.identity, sheet.name), notices)):
            every[sheet.identity, sheet.name] = replace(sheet, holds=table, read=True)
    for sheet in (sheet for place in workbooks for sheet in sheet_accounts(place, notices)):
        if sheet.read or (sheet.identity, sheet.name) not in every:
            every[sheet.identity, sheet.name] = sheet
    for sheet in notices.sheets:  # The lists of JSON documents.
        if sheet.read or (sheet.identity, sheet.name) not in every:
            holds = sheet.holds or judge(sheet.name, sheet.name, sheet.head).holds
            every[sheet.identity, sheet.name] = replace(sheet, holds=holds)
    notices.sheets[:] = every.values()

    # Where the network or the flights come from another file, the user has chosen that one instead.
    networks = {sheet.identity for sheet in every.values() if sheet.holds in ("vertiports", "links")}
    networks |= {sheet.identity for sheet in network.reading.sheets}
    with_flights = {sheet.identity for sheet in every.values() if sheet.read and sheet.holds in FLIGHTS}
    own = {place.identity: place for place in workbooks if place.identity in with_flights}

    def matters(sheet: SheetAccount) -> bool:
        if sheet.holds in NETWORK:
            return sheet.identity not in networks
        if sheet.holds in FLIGHTS and not sheet.in_document:
            return sheet.identity in own and has_other_flights(
                own[sheet.identity], sheet, flights, every.values()
            )
        return sheet.holds in SIDE

    read = WhatWasRead(network, flights)
    if unread := [one for one in every.values() if not one.read and matters(one)]:
        _doubt(unread, notices, names, Known({Content.VERTIPORTS: read.ports}))
    for sheet in every.values():
        if sheet.read and sheet.holds == "outages" and not names.of("outages"):
            _doubt_outages(sheet, notices)
        is_open = sheet.holds is None or (sheet.in_document and sheet.holds in FLIGHTS)
        # A folder that does not hold the day's flights may hold anything.
        is_near = not sheet.in_folder or sheet.identity in with_flights
        if is_open and is_near and not (sheet.read or names.dismisses(sheet.name)):
            _doubt_contents(sheet, read, flights, notices)
    for key, text in network.reading.settings.items():
        if key in settings and str(settings[key]) != text and not names.dismisses(f"settings.{key}"):
            _doubt_setting(key, text, settings[key], network, notices)


def opened_workbooks(notices: Notices) -> list[Survey]:
    opened = dict.fromkeys((data, file) for data, file, _ in notices.opened)
    return [survey_workbook(data, file) for data, file in opened]


def sheet_accounts(place: Survey, notices: Notices) -> Iterator[SheetAccount]:
    opened = [name for data, _, name in notices.opened if data == place.data]
    for found in place.found:
        table = _read_as(source_name(place.source(found.name)), notices)
        read = table is not None if place.in_folder else found.name in opened
        if read and not table and found.name == opened[0]:  # Its reader has chosen the sheet itself.
            table = _read_as(place.file, notices)
        holds = table if read and table else None if found.empty else found.holds
        read |= found.empty and found.holds in SIDE  # Its header is all there is to read.
        head = () if read else found.head
        yield SheetAccount(place.file, found.name, holds, read, place.identity, place.in_folder, head=head)


def _read_as(file: str | None, notices: Notices) -> str | None:
    """The table that was read from `file`, if any."""
    path = os.path.realpath(file or "")
    return next((one.table for one in notices.accounts if os.path.realpath(one.file or "") == path), None)


def has_other_flights(
    place: Survey, sheet: SheetAccount, flights: FlightTable, every: Iterable[SheetAccount]
) -> bool:
    """Whether an unread sheet of flights, beside those that were read, may be part of the same day."""
    read = (one for one in every if one.read and one.holds in (*FLIGHTS, flights.match.schema.name))
    if _names_a_day(sheet.name) and any(_names_a_day(one.name) for one in read):
        return False
    put_away = any(one.hidden and one.name == sheet.name for one in place.found)
    return not (put_away or _repeats(place, sheet, flights))


def _names_a_day(name: str) -> bool:
    """As `Tue`, `2026-12-22` and `22 Dec` do, in a workbook with a sheet for each day."""
    sample = Sample(pl.Series([name]), Known())
    return sample.shows(Content.WEEKDAYS) or sample.shows(Content.DATES) or bool(_DAY.fullmatch(name.strip()))


def _repeats(place: Survey, sheet: SheetAccount, flights: FlightTable) -> bool:
    """Whether a sheet, such as a roster, only lists flights as they were read.

    Once the user has chosen a sheet, another version of the same flights, such as plan B, counts too.
    """
    schema, quiet = FLIGHTS[sheet.holds or ""], Notices(place.file)
    try:
        table = read_table_bytes(place.data or b"", quiet, expected=schema.headers(), sheet=sheet.name)
    except InputError:
        return False
    match = schema.match(table, quiet)
    if flights.options.sheet is not None and "flight" in match and "flight" in flights.match:
        ids = match.texts("flight")
        if 2 * ids.is_in(flights.fields["flight"].implode()).sum() >= len(ids):
            return True
    if not match.complete or not match.positions.keys() <= flights.positions.keys():
        return False
    listed = match.table.texts(match.positions)
    read = [flights.fields[field] for field in listed]
    return set(zip(*listed.values(), strict=True)) <= set(zip(*read, strict=True))


def _doubt(unread: Collection[SheetAccount], notices: Notices, names: SheetNames, known: Known) -> None:
    every = notices.sheets
    read = {sheet.holds for sheet in every if sheet.read} | {one.table for one in notices.accounts}
    for sheet in (sheet for sheet in unread if not names.dismisses(sheet.name)):
        table, fixes = sheet.holds or "", []
        if table in read or table in FLIGHTS:
            remedy = "only one such table is read, so move its rows there"
        elif sheet.in_document and table_called(sheet.name, SIDE) != table:
            remedy = f"give it as a file of its own, or call it '{table}'"
        elif table in NETWORK and not any(one.read and one.holds == "links" for one in _beside(sheet, every)):
            remedy = "a network is read from one file, so move its rows there"
        elif table in ONLY_BY_NAME and not judge(sheet.name, table, sheet.head).fits:
            fixes = _proposal(sheet, table, known)
            remedy = f"to have it read, give it the columns {_needed(table)}"
            remedy = f"read it with {together(*fixes)}" if fixes else remedy
        else:
            fixes = _reading_options(sheet, every)
            remedy = f"read it with {together(*fixes)}"
        doubt_unread(sheet, described(table), remedy, fixes, notices)


def _doubt_contents(sheet: SheetAccount, read: WhatWasRead, flights: FlightTable, notices: Notices) -> None:
    if flights.table.headers in sheet.head and flights.options.sheet is not None:
        return  # The user has chosen among sheets of one layout.
    if not (seeming := seems_to_hold(sheet.name, sheet.head, read)):
        return
    remedy, fixes = "move what it says into the tables that are read", []
    schema = SIDE.get(seeming.table or "")
    if schema and not sheet.in_document and not any(one.table == schema.name for one in notices.accounts):
        if fixes := _proposal(sheet, schema.name, read.known):
            remedy = f"read it with {together(*fixes)}"
        elif _is_of_shutdowns(sheet, notices) and (fixes := _proposal(sheet, "shutdowns", read.known)):
            seeming, remedy = Seeming("shutdowns"), f"read it with {together(*fixes)}"
        else:
            remedy = (
                f"to have it read, call it '{schema.name}' and give it the columns {_needed(schema.name)}"
            )
            if schema.name == "outages":
                remedy += " (where a whole vertiport is shut, call it 'shutdowns', and give no pads)"
    doubt_unread(sheet, seeming.what, remedy, fixes, notices)


def _proposal(sheet: SheetAccount, table: str, known: Known) -> list[Fix]:
    """The options that would read a sheet as `table`, if its cells show every column that is needed."""
    if not sheet.head:
        return []
    trial = Notices()
    SIDE[table].match(head_table(SIDE[table], sheet.head), trial, known=known)
    if not all(problem.fixes for problem in trial.kept):
        return []
    columns = [fix for problem in trial.kept for fix in problem.fixes]
    return [*_reading_options(replace(sheet, holds=table), ()), *columns]


def _closes_vertiports(name: str) -> bool:
    """As `Closures` may, and `Pad closures` does not."""
    return terms.names_closures(name) and not re.search("(?i)pad|stand|outage|stellpl", name)


def _is_of_shutdowns(sheet: SheetAccount, notices: Notices) -> bool:
    return _closes_vertiports(sheet.name) and not any(one.table == "shutdowns" for one in notices.accounts)


def _doubt_outages(sheet: SheetAccount, notices: Notices) -> None:
    """A sheet that only its headers have made the outages, against its name."""
    if terms.says_left(sheet.name):
        remedy = "if its pads are those that are left, give the others instead"
    elif _closes_vertiports(sheet.name):
        remedy = "if whole vertiports are shut, call it 'shutdowns' and delete its pads"
    else:
        return
    notices.doubt(
        Code.ASSUMED,
        f"the {sheet.noun} '{sheet.name}' is read as the number of pads that are out of use; {remedy}, "
        f"or if it is right, give {naming('outages', sheet.name)}",
        file=sheet.file,
    )


def _needed(table: str) -> str:
    return ", ".join(name for name, column in SIDE[table].columns.items() if column.required)


def doubt_unread(sheet: SheetAccount, what: str, remedy: str, fixes: Sequence[Fix], notices: Notices) -> None:
    notices.doubt(
        Code.UNREAD_TABLE,
        f"the {sheet.noun} '{sheet.name}' is not read, but seems to hold {what}; {remedy}, "
        f"or if it does not matter, give {naming('ignore', sheet.name)}",
        file=sheet.file, value=sheet.name, fixes=fixes,
    )  # fmt: skip


def _beside(sheet: SheetAccount, every: Sequence[SheetAccount]) -> list[SheetAccount]:
    return [other for other in every if other.identity == sheet.identity and other.name != sheet.name]


def _reading_options(sheet: SheetAccount, every: Sequence[SheetAccount]) -> list[Fix]:
    table = sheet.holds or ""
    if table in NETWORK:
        return [naming(table, sheet.name)]
    if sheet.in_folder:
        return [Fix(table, os.path.join(sheet.file, sheet.name))]
    if sheet.in_document:
        return [Fix(table, sheet.file)]
    return [Fix(table, sheet.file), naming(table, sheet.name)]


def described(table: str) -> str:
    return {"schedule": "flights", "fleet": "a fleet"}.get(table, table.replace("_", " "))


def _doubt_setting(key: str, text: str, used: object, network: Network, notices: Notices) -> None:
    file = next((one.file for one in network.reading.columns if one.table == "settings"), None)
    fixes = [Fix(key, text)] if used is None else []
    cause = f"read it with {fixes[0]}, or" if fixes else f"{Fix(key, str(used))} takes its place;"
    notices.doubt(
        Code.UNREAD_ROW,
        f"the setting {key}, '{text}', is not read; {cause} if it does not matter, "
        f"give {naming('ignore', f'settings.{key}')}",
        file=file, fixes=fixes,
    )  # fmt: skip
