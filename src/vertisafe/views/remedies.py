"""Remedies for a terminal."""

from vertisafe.model.phrases import count, listing
from vertisafe.model.time import format_minutes
from vertisafe.remedies.booking.demand import Timetable
from vertisafe.remedies.pads.fewest import Pads
from vertisafe.remedies.pads.obstacles import BareLeg
from vertisafe.remedies.repair.driver import Repair
from vertisafe.views.layout import more, paragraph
from vertisafe.views.tables import Table, departures_table, pads_table, repair_table
from vertisafe.views.text import heading, table_text

_ROWS = 40


def pads_sentence(result: Pads) -> str:
    if not result:
        return f"IMPOSSIBLE: {result.reason}"
    if not result.extra:
        return "SAFE: no extra pad is needed."
    proof = "proven the cheapest" if result.optimal else "the cheapest found in time"
    where = listing(list(result.extra)) if len(result.extra) < 4 else count(len(result.extra), "vertiport")
    if result.open_cost:
        where += f", opening {count(len(result.opened), 'site')}"
    return f"SAFE with {count(result.total or 0, 'extra pad')} at {where}, {proof}."


def repair_sentence(result: Repair) -> str:
    if result.status == "impossible":
        return f"IMPOSSIBLE: {result.reason}"
    if result.status == "out_of_time":
        return f"OUT OF TIME: {result.reason}"
    if not result.delays and not result.cancelled:
        return "SAFE: no flight has to move."
    changes = [count(len(result.cancelled), "cancellation")] if result.cancelled else []
    if delays := [delay for _, delay in result.changes() if delay is not None]:
        changes.append(f"{format_minutes(sum(delays))} min of delay on {count(len(delays), 'flight')}")
    if result.withdrawn:
        changes.append(f"{count(len(result.withdrawn), 'aircraft', 'aircraft')} taken off the pads")
    proof = "proven the least" if result.status == "proven" else "the least found in time"
    if late := result.next_day:
        moved = f"{count(len(late), 'flight')} past the schedule's own day"
        return f"SAFE only by moving {moved}: {listing(changes)}, {proof}."
    return f"SAFE with {listing(changes)}, {proof}."


def timetable_sentence(result: Timetable) -> str:
    total = len(result.schedule) + len(result.unserved)
    if not total:
        return "NO FLIGHTS: there are no requests."
    waits = f"{format_minutes(sum(result.waits))} min of waiting in all"
    if result.not_reached:
        some = f"{len(result.not_reached):,} of {count(total, 'request')} not reached"
        if refused := len(result.unserved) - len(result.not_reached):
            some += f", and {refused:,} cannot be served"
        return f"OUT OF TIME: {some}; the {len(result.schedule):,} served are safe, with {waits}."
    if result.unserved:
        some = f"{len(result.unserved):,} of {count(total, 'request')}"
        return f"{some} CANNOT BE SERVED; the rest are safe, with {waits}."
    return f"SAFE: {count(total, 'request')} served, with {waits}."


def recovery_advice(already_safe: bool, replaced: bool) -> list[str]:
    """Why to try recovery, before the command that does. The answer may have `replaced` the input."""
    why = "This answer lets every flight that avoids the closure take off, even towards a full vertiport."
    if already_safe:
        then = "If such flights may be kept on the ground, the day is already safe as it is. See:"
    else:
        then = "If such flights may be kept on the ground, less may have to change:"
    where = ", on a copy of the file as it was before this answer replaced it" if replaced else ""
    return paragraph(f"Try --recover first{where}. {why} {then}")


def _opening(result: Pads | Repair | Timetable, shown: Table) -> list[str]:
    return [*heading(result), *table_text(shown), ""] if shown.total else heading(result)


def pads_text(pads: Pads) -> list[str]:
    lines = _opening(pads, pads_table(pads, _ROWS))
    if pads.open_cost:
        lines += paragraph(f"Sites to open: {listing(pads.opened, len(pads.opened))}.")
        lines += [f"Cost: {pads.cost:,.15g}, of which {pads.open_cost:,.15g} for opening", ""]
    elif pads and pads.cost != pads.total:
        lines += [f"Cost: {pads.cost:,g}", ""]
    if pads and not pads.optimal:
        lines += [f"No safe answer costs less than {pads.bound:,.15g}.", ""]
    if pads.bare_legs:
        lines.append("Legs that lack an alternate, for all or part of the way:")
        for leg in pads.bare_legs[:_ROWS]:
            lines += paragraph(_bare_leg(leg), "  ")
        lines += [*more(len(pads.bare_legs), _ROWS, "legs"), ""]
        lines += [*paragraph("Give each a backup that stays in reach; it may be a site with 0 pads."), ""]
    return lines


def _bare_leg(leg: BareLeg) -> str:
    way = f"{leg.origin} to {leg.destination}" + (f" ({listing(leg.types)})" if leg.types else "")
    if not leg.nearest:
        return way
    sites = [f"{site} ({km:,g} km)" for site, km in leg.nearest.items()]
    return f"{way}; other sites nearest to {leg.destination}: {listing(sites)}"


def repair_text(repair: Repair) -> list[str]:
    lines = _opening(repair, repair_table(repair, _ROWS))
    if repair.withdrawn:
        withdrawn = f"No flight is left for {listing(repair.withdrawn)}; take them off their pads."
        lines += [*paragraph(f"{withdrawn} The repaired schedule no longer counts them."), ""]
    return lines


def timetable_text(timetable: Timetable) -> list[str]:
    lines = _opening(timetable, departures_table(timetable, _ROWS))
    if timetable.unserved:
        lines.append("Not served:")
        for flight, reason in list(timetable.unserved.items())[:_ROWS]:
            lines += paragraph(f"{flight}: {reason}", "  ")
        lines += [*more(len(timetable.unserved), _ROWS, "requests"), ""]
    return lines
