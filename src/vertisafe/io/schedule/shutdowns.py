"""The table of vertiports that are known to be shut."""

from dataclasses import replace
from datetime import date

from vertisafe.io import vocabulary as terms
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.free_text import widens
from vertisafe.io.schedule.outages import OUTAGES, end_of_day
from vertisafe.io.schedule.side_table import any_other_column, read_side_table, span_of_fact, stop_at_faults
from vertisafe.io.tables.match import Match
from vertisafe.io.tables.unread import account
from vertisafe.model.facts import Shutdown, merged
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import NEVER

SHUTDOWNS = OUTAGES.changed(name="shutdowns", without=["pads"])


def with_shutdowns(
    schedule: Schedule,
    source: object,
    network: Network,
    options: ReadOptions,
    day: date | None,
    notices: Notices,
) -> Schedule:
    """`schedule` with the shutdowns in `source`."""
    match = read_side_table(SHUTDOWNS, source, network, schedule, options, notices, day=day)
    found = []
    for row in match.rows():
        if (span := span_of_fact(row)) is not None and row.ok:
            found.append(Shutdown(row["vertiport"], span[0], None if span[1] == NEVER else span[1]))
    account_for_shutdowns(match)
    stop_at_faults(match, options)

    # Joined first, as one that goes on into the next day must not seem to end at midnight.
    every, too_late = merged(found), end_of_day(network, schedule, day)
    today = [one for one in every if one.until > 0 and one.start < too_late]
    if len(today) < len(every):
        notices.note(f"Shutdowns on other days are left out: {len(every) - len(today):,}.")
    return replace(schedule, shutdowns=tuple(today))


def account_for_shutdowns(match: Match) -> None:
    judges = {
        **any_other_column("a shutdown", labels=terms.KINDS),
        terms.PADS: lambda _: "a shutdown stops all take-offs and landings; give single pads as outages",
    }
    account(match, judges, always=[widens])
