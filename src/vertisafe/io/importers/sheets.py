"""The rule of `unread_sheets`, for an importer, which reads other tables than a day has."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from vertisafe.io import vocabulary as terms
from vertisafe.io.importers.fleet import TYPES
from vertisafe.io.importers.pads import PADS
from vertisafe.io.importers.result import ImportJob
from vertisafe.io.importers.site_table import CANDIDATES, SITES
from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.io.sheet_contents import WhatWasRead, seems_to_hold
from vertisafe.io.survey import FLIGHTS, NETWORK, SIDE, head_table, judge, naming
from vertisafe.io.tables.headers import table_called
from vertisafe.io.unread_sheets import (
    described,
    doubt_unread,
    has_other_flights,
    opened_workbooks,
    sheet_accounts,
)
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.reading import SheetAccount
from vertisafe.model.spelling import Fix, together

BESIDE_SITES = ("types", "candidates", "pads")
BESIDE_TIMETABLE = ("sites", "pads")
"""The further tables of `build` and of `import timetable`. Each is read by the option of its name."""


def doubt_sheets(job: ImportJob, network: Network, flights: FlightTable | None = None) -> None:
    """Without `flights`, only a network is made, so a sheet about the day is left for its verdict."""
    notices, read = job.notices, WhatWasRead(network, flights)
    options = BESIDE_TIMETABLE if flights else BESIDE_SITES
    taken = {account.table: account.used for account in notices.accounts}
    for sheet, may_add_flights in _unread(job, flights):
        table, fixes = _table_of(sheet, options), []
        what, remedy = described(table), "move what it says into the tables that are read"
        if table in FLIGHTS:
            if not may_add_flights:
                continue
        elif table in SIDE:
            if not flights:
                continue
            remedy = f"it is not imported, so dismiss it here and give verify {Fix(table, sheet.file)}"
        elif table in options and table not in taken and not sheet.in_document:
            fixes = [Fix(table, sheet.file), naming(table, sheet.name)]
            remedy = f"read it with {together(*fixes)}"
        elif table == "sites" and _is_a_rival(sheet, job, taken):
            continue
        elif table not in (*NETWORK, *options, "sites"):
            seeming = seems_to_hold(sheet.name, sheet.head, read)
            if not seeming or (seeming.table and not flights):
                continue
            what = seeming.what
        doubt_unread(sheet, what, remedy, fixes, notices)


def _unread(job: ImportJob, flights: FlightTable | None) -> Iterator[tuple[SheetAccount, bool]]:
    """Each sheet or JSON list that has rows and is not dismissed, and whether it may add to the flights."""

    def is_open(sheet: SheetAccount) -> bool:
        return bool(sheet.head) and not (sheet.read or job.sheets.dismisses(sheet.name))

    for place in opened_workbooks(job.notices):
        every = list(sheet_accounts(place, job.notices))
        own = flights if any(one.read and one.holds == "timetable" for one in every) else None
        for sheet in filter(is_open, every):
            yield sheet, bool(own and sheet.holds in FLIGHTS and has_other_flights(place, sheet, own, every))
    for sheet in filter(is_open, job.notices.sheets):
        yield replace(sheet, holds=judge(sheet.name, sheet.name, sheet.head).holds), flights is not None


def _table_of(sheet: SheetAccount, options: Collection[str]) -> str:
    """An importer's table that the sheet fits, or else the day's."""
    if terms.is_unrelated(sheet.name) or sheet.holds in (*FLIGHTS, *SIDE, "links", "settings"):
        return sheet.holds or ""
    for schema in (SITES, PADS, TYPES):
        match = schema.match(head_table(schema, sheet.head), Notices())
        if not (match.complete and len(match.table)):
            continue
        if schema is SITES:
            return CANDIDATES.name if table_called(sheet.name, [CANDIDATES.name]) else SITES.name
        if schema is PADS or ("types" in options and len(match.positions) > 1):
            return schema.name
    return "sites" if sheet.holds == "vertiports" else sheet.holds or ""


def _is_a_rival(sheet: SheetAccount, job: ImportJob, taken: Mapping[str, Mapping[str, str]]) -> bool:
    """Whether the user has chosen among sheets of one layout, such as one for each city."""
    headers = set(taken.get("sites", {}).values())
    return job.chose_sites and any(headers <= {cell.strip() for cell in row} for row in sheet.head)
