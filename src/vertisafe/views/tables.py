"""The table of each result, which terminals and notebooks share. Each has at most `most` rows."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.overloads import booked
from vertisafe.analysis.plan import GroundOrder, Plan, Playbook
from vertisafe.analysis.results import ClosureResult, Verification
from vertisafe.analysis.shortage import Shortage
from vertisafe.model.phrases import brief, count, interval
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import MINUTE, NEVER, Notation, format_minutes
from vertisafe.remedies.booking.demand import Timetable
from vertisafe.remedies.pads.fewest import Pads
from vertisafe.remedies.repair.driver import Repair
from vertisafe.simulation.result import Estimate, Simulation
from vertisafe.views.answer import Table as Table
from vertisafe.views.shortage import claims


def worst_first(result: Verification) -> list[ClosureResult]:
    """Unsafe closures, the smallest and then the longest unsafe first; then undecided ones, those that
    need grounding for longest, and the rest by their margin.
    """
    smallest = {id(closure) for closure in result.smallest_unsafe}

    def rank(closure: ClosureResult) -> tuple[float, ...]:
        if len(closure.ticks):
            return id(closure.closed) not in smallest, len(closure.closed), -_length(closure.ticks)
        if len(closure.undecided_ticks):
            return 2, -_length(closure.undecided_ticks)
        if len(closure.grounding_ticks):
            return 3, -_length(closure.grounding_ticks)
        margins = (closure.margin, closure.landing_margin)
        return 4, min((margin.pads for margin in margins if margin), default=math.inf)

    return sorted(result.closures, key=rank)


def _length(ticks: NDArray[np.int64]) -> int:
    return int(np.diff(ticks).sum())


def shown_closures(result: Verification, most: int) -> Sequence[ClosureResult]:
    """All in their own order if they fit, or else the worst."""
    return result.closures if len(result.closures) <= most else worst_first(result)[:most]


def closures_table(result: Verification, most: int) -> Table:
    if result.question.options.recover:
        return _recovery_table(result, most)
    notation, shown = brief(result.question.schedule.notation), shown_closures(result, most)
    columns = {"Closure": [c.name for c in shown], "Verdict": [_verdict(c) for c in shown]}
    columns["Spare pads"] = [_margin(c, notation) for c in shown]
    if result.question.network.landing_windows:
        columns["Spare landings"] = [_landing_margin(c, notation) for c in shown]
    columns["Unsafe closure times"] = [intervals(c.ticks, notation) for c in shown]
    return Table(list(columns), list(zip(*columns.values(), strict=True)), len(result.closures), "closures")


def _recovery_table(result: Verification, most: int) -> Table:
    """A column for each kind of closure time that occurs. All other times are safe with nothing grounded."""
    notation, shown = brief(result.question.schedule.notation), shown_closures(result, most)
    columns = {"Closure": [c.name for c in shown], "Verdict": [_verdict(c) for c in shown]}
    if any(c.margin for c in shown):
        columns["Spare pads"] = [_margin(c, notation) for c in shown]
    if any(c.landing_margin or (c.margin and c.short_of_landings) for c in shown):
        columns["Spare landings"] = [_landing_margin(c, notation) for c in shown]
    kinds = {
        "Unsafe whatever is grounded": [c.ticks for c in shown],
        "Undecided": [c.undecided_ticks for c in shown],
        "Closure times that need grounding": [c.grounding_ticks for c in shown],
    }
    for header, times in kinds.items():
        if any(map(len, times)):
            columns[header] = [_times_with_total(ticks, notation) for ticks in times]
    return Table(list(columns), list(zip(*columns.values(), strict=True)), len(result.closures), "closures")


def _times_with_total(ticks: NDArray[np.int64], notation: Notation) -> str:
    if not len(ticks):
        return "-"
    if len(ticks) == 1 or ticks[-1, 1] == NEVER:
        return intervals(ticks, notation)
    return f"{intervals(ticks, notation)}, {format_minutes(_length(ticks))} min in all"


def _verdict(closure: ClosureResult) -> str:
    if len(closure.ticks):
        return "UNSAFE"
    if len(closure.undecided_ticks):
        return "UNDECIDED"
    return "safe by grounding" if len(closure.grounding_ticks) else "safe"


def _margin(closure: ClosureResult, notation: Notation) -> str:
    if closure.margin is None or closure.short_of_landings:
        return "-"
    pads, port, _ = closure.margin
    return f"{pads:>2} at {port}, {notation.format(closure.worst_tick)}" if port else "no backup"


def _landing_margin(closure: ClosureResult, notation: Notation) -> str:
    margin = closure.margin if closure.short_of_landings else closure.landing_margin
    if margin is None:
        return "-"
    return f"{margin.pads:>2} at {margin.vertiport}, {notation.format(round(margin.at * MINUTE))}"


def intervals(ticks: NDArray[np.int64], notation: Notation) -> str:
    most = 1 if notation.kind == "dated" else 2 if len(ticks) > 3 else 3
    shown = " ".join(interval(notation, start, end) for start, end in ticks[:most].tolist())
    return shown + (f" and {len(ticks) - most:,} more" if len(ticks) > most else "")


def overloads_table(result: Verification | Plan | Playbook, most: int) -> Table:
    notation = brief(result.question.schedule.notation)
    any_landings, rows = any(o.of_landings for o in result.overloads), []
    for o in sorted(result.overloads, key=lambda overload: overload.ticks)[:most]:
        limit = count(o.pads, "landing" if o.of_landings else "pad") if any_landings else o.pads
        rows.append((o.vertiport, interval(notation, *o.ticks), o.aircraft, limit, booked(o, 6)))
    headers = ("Vertiport", "Time", "Aircraft", "Limit" if any_landings else "Pads", "Flights")
    return Table(headers, rows, len(result.overloads), "overloads")


def shortage_table(shortage: Shortage, most: int) -> Table:
    rows = claims(shortage)
    return Table(("Where", "Flight", "Aircraft", "Since", "Doing"), rows[:most], len(rows), "rows")


def orders_table(plan: Plan, most: int) -> Table:
    orders = [
        (d.flight, d.leg, f"between {d.origin} and {d.destination}",
         "no plan" if d.alternate is None else f"divert to {d.alternate}")
        for d in plan.diversions
    ]  # fmt: skip
    orders += [
        (h.flight, h.leg, f"bound for or at {h.vertiport}", f"hold at {h.vertiport}") for h in plan.holds
    ]
    orders.sort(key=lambda order: order[:2])
    return Table(("Flight", "Leg", "If it is", "Order"), orders[:most], len(orders), "orders")


def groundings_table(plan: Plan, most: int) -> Table:
    show, rows = brief(plan.question.schedule.notation).format, []
    any_landings = any(one.of_landings for one in plan.groundings)
    for one in plan.groundings[:most]:
        protects = "-" if one.at is None else f"{one.protects}, {show(round(one.at * MINUTE))}"
        if any_landings and one.at is not None:
            protects = f"a {'landing' if one.of_landings else 'pad'} at {protects}"
        rows.append((one.flight, one.aircraft or "-", one.stays_at, protects))
    headers = ("Ground", "Aircraft", "Stays at", "Protects" if any_landings else "Protects a pad at")
    return Table(headers, rows, len(plan.groundings), "flights to ground")


def _ground_order(schedule: Schedule, row: int, first_row: int) -> str:
    """The aircraft stays where the first of its grounded flights would leave."""
    stays_at = schedule.routes[schedule.route[first_row]].stops[0]
    return f"ground; {schedule.aircraft_id(row) or 'it'} stays at {stays_at}"


def _ground_rows(playbook: Playbook) -> list[tuple[int, int, str, str, str]]:
    """The ground orders, each split where the place that its aircraft stays at changes."""
    schedule, rows = playbook.question.schedule, list[tuple[int, int, str, str, str]]()
    row_of = {schedule.flight_id(row): row for row in range(len(schedule))}
    by_aircraft: dict[str, list[GroundOrder]] = {}
    for order in playbook.ground_orders:
        if aircraft := schedule.aircraft_id(row_of[order.flight]):
            by_aircraft.setdefault(aircraft, []).append(order)
    for order in playbook.ground_orders:
        row = row_of[order.flight]
        own = by_aircraft.get(schedule.aircraft_id(row) or "", [order])
        changes = {time for other in own for time in (other.start, other.end)}
        for start, end in pairwise(sorted(time for time in changes if order.start <= time <= order.end)):
            grounded = (row_of[other.flight] for other in own if other.start <= start < other.end)
            words = _ground_order(schedule, row, min(grounded, key=lambda r: (schedule.departure[r], r)))
            if rows and rows[-1][1:] == (start, order.flight, "-", words):
                rows[-1] = (rows[-1][0], end, order.flight, "-", words)
            else:
                rows.append((start, end, order.flight, "-", words))
    return rows


def _recovery_playbook_table(playbook: Playbook, most: int) -> Table:
    orders = _ground_rows(playbook)
    for start, end, d in playbook.instructions:
        order = "NO PLAN" if d.alternate is None else f"divert to {d.alternate}"
        orders.append((start, end, d.flight, f"{d.origin} to {d.destination}", order))
    orders.sort(key=lambda order: order[0])
    notation = brief(playbook.question.schedule.notation)
    rows = [(interval(notation, start, end), *rest) for start, end, *rest in orders[:most]]
    return Table(("Closure time", "Flight", "Leg", "Order"), rows, len(orders), "rows")


def playbook_table(playbook: Playbook, most: int) -> Table:
    if playbook.question.options.recover:
        return _recovery_playbook_table(playbook, most)
    steps, notation = playbook.instructions, brief(playbook.question.schedule.notation)
    rows = [
        (interval(notation, start, end), d.flight, f"{d.origin} to {d.destination}", d.alternate or "NO PLAN")
        for start, end, d in steps[:most]
    ]
    return Table(("Closure time", "Flight", "Leg", "Alternate"), rows, len(steps), "rows")


def pads_table(pads: Pads, most: int) -> Table:
    then = {port: pads.network.vertiport(port).pads or 0 for port in pads.extra}
    rows = [(port, then[port] - extra, extra, then[port]) for port, extra in pads.extra.items()]
    return Table(("Vertiport", "Pads now", "Extra", "Then"), rows[:most], len(rows), "vertiports")


def repair_table(repair: Repair, most: int) -> Table:
    changes, show, rows = repair.changes(), brief(repair.planned.notation).format, []
    for row, delay in changes[:most]:
        time = repair.planned.departure[row]
        new = ("cancelled", "") if delay is None else (show(time + delay), format_minutes(delay))
        rows.append((repair.planned.flight_id(row), show(time), *new))
    return Table(("Flight", "Planned", "New", "Delay (min)"), rows, len(changes), "changes")


def departures_table(timetable: Timetable, most: int) -> Table:
    made, show = timetable.schedule, brief(timetable.schedule.notation).format
    rows = [
        (
            made.flight_id(row),
            made.routes[made.route[row]].id,
            show(made.departure[row]),
            format_minutes(wait),
        )
        for row, wait in enumerate(timetable.waits[:most])
    ]
    return Table(("Flight", "Route", "Departure", "Wait (min)"), rows, len(made), "flights")


def replays_table(result: Simulation, most: int) -> Table:
    rows = []
    for replay in result.closures if len(result.closures) <= most else result.worst_first()[:most]:
        estimate = replay.estimate
        fair = (f"{estimate.failed:,} of {estimate.runs:,}", chance(estimate)) if estimate else ("-", "-")
        audit = f"{replay.audit_failed:,} of {replay.audit_runs:,}"
        failing = "UNDECIDED" if replay.undecided else "UNSAFE"
        safe = "safe by grounding" if replay.by_grounding else "safe"
        rows.append((replay.name, safe if replay.safe else failing, audit, *fair))
    headers = ("Closure", "Verdict", "Audit runs failed", "Fair runs failed", "Chance (95% interval)")
    return Table(headers, rows, len(result.closures), "closures")


def chance(estimate: Estimate) -> str:
    return "{} ({} to {})".format(*map(_percent, (estimate.probability, *estimate.interval)))


def _percent(share: float) -> str:
    digits = max(1, 1 - math.floor(math.log10(100 * share))) if share else 0
    return f"{100 * share:.{digits}f}%"
