"""The table of pads that are out of use."""

import re
from dataclasses import replace
from datetime import date

from vertisafe.io import limits
from vertisafe.io import vocabulary as terms
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.free_text import widens
from vertisafe.io.schedule.side_table import any_other_column, read_side_table, span_of_fact, stop_at_faults
from vertisafe.io.tables.match import Match
from vertisafe.io.tables.schema import Column, Schema
from vertisafe.io.tables.unread import account
from vertisafe.io.values import Count, Instant
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.durations import latest_ends
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.phrases import listing
from vertisafe.model.schedule import Outage, Schedule
from vertisafe.model.time import DAY, HOUR, NEVER

OUTAGES = Schema(
    "outages",
    Column(terms.VERTIPORT, required=True, prefer="vertiport vertiportid port site airport location"),
    Column(terms.START, required=True, kind=Instant(signed=True)),
    Column(terms.END, kind=Instant(signed=True)),
    Column(terms.PADS, required=True, kind=Count(), prefer="pads padsout padcount numberofpads stands"),
    Column(terms.DATE),
    Column(terms.START_DATE, beside="start"),
    Column(terms.END_DATE, beside="end"),
)
_ROOM_FOR_DELAYS = 6 * HOUR
"""With one day chosen, outages count until this long after its last flight, which may yet be delayed."""


def end_of_day(network: Network, schedule: Schedule, day: date | None) -> int:
    """From when a row is about another day."""
    if day is None:
        return NEVER
    return max(DAY, int(latest_ends(network, schedule).max(initial=0)) + _ROOM_FOR_DELAYS)


def with_outages(
    schedule: Schedule,
    source: object,
    network: Network,
    options: ReadOptions,
    day: date | None,
    notices: Notices,
) -> Schedule:
    """`schedule` with the outages in `source`."""
    match = read_side_table(OUTAGES, source, network, schedule, options, notices, day=day)
    too_late = end_of_day(network, schedule, day)
    outages, other_days, of_none = [], [], []
    for row in match.rows():
        if (span := span_of_fact(row)) is None or not row.ok:
            continue
        start, end = span
        if end <= 0 or start >= too_late:
            other_days.append(f"row {row.number}")
        elif row["pads"]:
            outages.append(Outage(row["vertiport"], max(start, 0), end, row["pads"]))
        else:
            of_none.append(row.number)
    if not _doubt_pads_header(match):
        message = (
            "an outage of 0 pads changes nothing; if none is left, give it as a shutdown, or else delete it"
        )
        match.notices.doubt(Code.IMPLAUSIBLE, message, rows=of_none, field="pads")
    account(match, any_other_column("an outage", labels=terms.KINDS), always=[widens])
    stop_at_faults(match, options)

    pads = sum(outage.pads for outage in outages)
    limits.check(pads, limits.MOST_OUTAGE_PADS, "pads in all outages", match.notices.file)
    notices.note(f"Outages: {len(outages):,}, of {pads:,} pad{'' if pads == 1 else 's'} in all.")
    if other_days:
        notices.note(f"Outages on other days are left out: {listing(other_days)}.")
    return replace(schedule, outages=tuple(outages))


def _doubt_pads_header(match: Match) -> bool:
    """Some names of a vertiport's pads would here be the pads that are left, or say which pad is out."""
    header = match.header("pads")
    unclear = re.search(terms.NOT_PADS_OUT, word_key(header)) or any(map(terms.says_left, match.table.titles))
    if terms.says_left(header, terms.PADS_LEFT):
        message = (
            f"column '{header}' is read as the pads that are out of use; give those, under the header pads"
        )
    elif unclear and "pads" not in match.settled:
        fix = OUTAGES.fix("pads", header)
        message = f"column '{header}' is read as the number of pads that are out of use; if it is, give {fix}"
    else:
        return False
    match.notices.doubt(Code.ASSUMED, message, row=match.table.header_row, field="pads")
    return True
