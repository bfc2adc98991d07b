"""The rule of `unread_sheets`, for an importer, which reads other tables than a day has."""

from collections.abc import Collection, Mapping

from vertisafe.io import vocabulary as terms
from vertisafe.io.importers.fleet import TYPES
from vertisafe.io.importers.pads import PADS
from vertisafe.io.importers.result import ImportJob
from vertisafe.io.importers.site_table import CANDIDATES, SITES
from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.io.sheet_contents import WhatWasRead, seems_to_hold
from vertisafe.io.survey import FLIGHTS, NETWORK, SIDE, head_table, naming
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
    for place in opened_workbooks(notices):
        every = list(sheet_accounts(place, notices))
        has_flights = any(one.read and one.holds == "timetable" for one in every)
        for sheet in (one for one in every if one.head and not job.sheets.dismisses(one.name)):
            table = _table_of(sheet, options) or ""
            what, remedy, fixes = (
                described(table),
                "move what it says into the tables that are read",
                [],
            )
            if table in options and table not in taken:
                fixes = [Fix(table, sheet.file), naming(table, sheet.name)]
                remedy = f"read it with {together(*fixes)}"
            elif table in FLIGHTS:
                if not (flights and has_flights and has_other_flights(place, sheet, flights, every)):
                    continue
            elif table in SIDE:
                if not flights:
                    continue
                remedy = f"it is not imported, so dismiss it here and give verify {Fix(table, sheet.file)}"
            elif table == "sites" and _is_a_rival(sheet, job, taken):
                continue
            elif table not in (*NETWORK, *options) and (table != "sites" or flights):
                seeming = seems_to_hold(sheet.name, sheet.head, read)
                if not seeming or (seeming.table and not flights):
                    continue
                what = seeming.what
            doubt_unread(sheet, what, remedy, fixes, notices)


def _table_of(sheet: SheetAccount, options: Collection[str]) -> str | None:
    """An importer's table that the sheet fits, or else the day's."""
    if terms.is_unrelated(sheet.name) or sheet.holds in (*FLIGHTS, *SIDE, "links", "settings"):
        return sheet.holds
    for schema in (SITES, PADS, TYPES):
        match = schema.match(head_table(schema, sheet.head), Notices())
        if not (match.complete and len(match.table)):
            continue
        if schema is SITES:
            return CANDIDATES.name if table_called(sheet.name, [CANDIDATES.name]) else SITES.name
        if schema is PADS or ("types" in options and len(match.positions) > 1):
            return schema.name
    return "sites" if sheet.holds == "vertiports" else sheet.holds


def _is_a_rival(sheet: SheetAccount, job: ImportJob, taken: Mapping[str, Mapping[str, str]]) -> bool:
    """Whether the user has chosen among sheets of one layout, such as one for each city."""
    headers = set(taken.get("sites", {}).values())
    return job.chose_sites and any(headers <= {cell.strip() for cell in row} for row in sheet.head)
