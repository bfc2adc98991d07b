"""What is said of a playbook, and of the playbooks of several closures."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vertisafe.analysis.losses import has_closed_stop
from vertisafe.analysis.orders import cancellations_of_day
from vertisafe.analysis.plan import GroundOrder, Playbook, Playbooks
from vertisafe.engine import covering
from vertisafe.model.phrases import any_time, closing, count, listing
from vertisafe.views.advice import advice
from vertisafe.views.answer import VERDICT_SHEET, Answer, Block, Export, Prose, Table, columns_as_rows
from vertisafe.views.cost import breakdown, not_as_planned, proof
from vertisafe.views.day import ClosureTimes
from vertisafe.views.plan import by_aircraft, diversion_order
from vertisafe.views.shortage import fault_blocks, infeasible

_ROWS = 40
_CLOSURES = 12
_GUIDE = (
    "Find the closure, and the rows whose start and end hold the time at which it closes; the end itself is "
    "not included. A flight that is then on the leg shown lands at its alternate. 'ground' keeps a flight on "
    "the ground. 'no plan' and 'undecided' mark closure times with no safe orders. The sheet Cancellations "
    "has the flights that the closure itself cancels, and By aircraft has each aircraft's diversions and "
    "where it stays if grounded. Only the sheet Playbook is read back."
)


class _Stay(NamedTuple):
    """For a closure in `[start, end)`, `aircraft` stays at `vertiport`, and does not fly `flights`."""

    start: int
    end: int
    aircraft: str | None
    vertiport: str
    flights: tuple[str, ...]


def describe_playbook(playbook: Playbook) -> Answer:
    exports = _exports(playbook, [playbook])
    if playbook.verdict == "infeasible":
        return _infeasible(playbook, exports)
    return Answer(
        playbook.question,
        _outcome(playbook),
        lambda: [*_details(playbook), *exports],
        lambda: _cost(playbook),
    )


def describe_playbooks(result: Playbooks) -> Answer:
    exports = _exports(result, result.each)
    if result.verdict == "infeasible":
        return _infeasible(result.worst, exports)
    costliest = max(result.each, key=lambda one: len(one.costliest.losses.lost))

    def each_closure() -> list[tuple[str, str]]:
        answers = {one.closed.name: describe_playbook(one) for one in result.each}
        return [(f"Closing {name}", " ".join([one.headline, *one.cost()])) for name, one in answers.items()]

    def details() -> list[Block]:
        return [_summary(result), Prose(advice(result.worst)), *exports, Export(VERDICT_SHEET, each_closure)]

    return Answer(result.question, _outcome_of_several(result), details, lambda: _cost(costliest))


def _infeasible(playbook: Playbook, exports: list[Block]) -> Answer:
    return infeasible(
        playbook, lambda: [*fault_blocks(playbook, _CLOSURES), Prose(advice(playbook)), *exports]
    )


def _outcome(playbook: Playbook) -> str:
    event = closing(playbook.closed)
    if len(playbook.ticks):
        whatever = ", whatever is grounded" if playbook.question.options.recover else ""
        return f"UNSAFE: no plan in {count(len(playbook.ticks), 'interval')} of time if {event}{whatever}."
    if len(playbook.undecided_ticks):
        times = count(len(playbook.undecided_ticks), "interval")
        return f"UNDECIDED: the time limit left {times} of time with no plan if {event}."
    since = " from now on" if playbook.question.schedule.live else ""
    return f"{_safe([playbook])}: there is a plan whenever {event}{since}."


def _outcome_of_several(result: Playbooks) -> str:
    if len(result.each) == 1:
        return _outcome(result.each[0])
    closures = count(len(result.each), "closure")
    alike = sum(one.verdict == result.verdict for one in result.each)
    if result.verdict == "unsafe":
        return f"UNSAFE: {alike:,} of {closures} can happen at a time that has no plan."
    if result.verdict == "undecided":
        return f"UNDECIDED: {alike:,} of {closures} could not be settled within the time limit."
    when = any_time(result.question.schedule.live is not None)
    return f"{_safe(result.each)}: there is a plan for each of {closures} {when}."


def _safe(playbooks: Sequence[Playbook]) -> str:
    if any(one.ground_orders for one in playbooks):
        return "SAFE by grounding flights where needed"
    return "SAFE in the best case" if playbooks[0].question.options.case == "best" else "SAFE"


def _cost(playbook: Playbook) -> list[str]:
    start, end, losses = playbook.costliest
    if not losses.lost:
        return []
    when = ClosureTimes(playbook.question).stretch(start, end)
    worst = f"At the costliest time to close {playbook.closed.name}, {when}, {not_as_planned(losses)}."
    return [" ".join([worst, *breakdown(losses, playbook.optimal)])]


def _details(playbook: Playbook) -> Iterator[Block]:
    times, notes = ClosureTimes(playbook.question), []
    if len(playbook.ticks):
        notes.append(f"No plan at: {times.say(playbook.ticks)}.")
    if len(playbook.undecided_ticks):
        notes.append(f"Undecided at: {times.say(playbook.undecided_ticks)}.")
    if notes:
        notes.append(times.legend)
    if playbook.ground_orders:
        notes.append(f"The most flights grounded at one closure time: {_most_grounded(playbook)}.")
    yield Prose(notes)
    orders = _orders_table(playbook, times)
    yield Prose(["No flight ever has to divert."]) if playbook.safe and not orders.total else orders
    yield Prose(advice(playbook))


def _most_grounded(playbook: Playbook) -> str:
    orders = np.array([order[:2] for order in playbook.ground_orders], np.int64)
    return f"{covering(orders, orders[:, 0]).max():,} ({proof(playbook.optimal)})"


def _orders_table(playbook: Playbook, times: ClosureTimes) -> Table:
    schedule = playbook.question.schedule
    row_of = schedule.rows
    orders = [
        (start, end, aircraft, listing(flights, len(flights)), f"ground; stays at {vertiport}")
        for start, end, aircraft, vertiport, flights in _stays(playbook)
    ]
    for start, end, step in playbook.instructions:
        aircraft = schedule.aircraft_id(row_of[step.flight])
        orders.append((start, end, aircraft, step.flight, diversion_order(step)))
    orders.sort(key=lambda order: order[0])
    headers = ["Closure time", "Aircraft", "Flight", "Order"]
    rows = [[times.stretch(start, end), tail or "-", *rest] for start, end, tail, *rest in orders[:_ROWS]]
    if not schedule.names_aircraft:
        for row in (headers, *rows):
            del row[1]
    return Table(headers, rows, len(orders), "rows", rest="-o FILE.xlsx writes them all")


def _stays(playbook: Playbook) -> list[_Stay]:
    """The ground orders by aircraft. It stays where the first of its grounded flights would leave."""
    schedule, stays = playbook.question.schedule, list[_Stay]()
    row_of = schedule.rows
    orders: dict[int, list[GroundOrder]] = {}
    for order in playbook.ground_orders:
        orders.setdefault(row_of[order.flight], []).append(order)
    for rows in by_aircraft(schedule, sorted(orders, key=lambda row: (schedule.departure[row], row))):
        own = [order for row in rows for order in orders[row]]
        for start, end in pairwise(sorted({time for order in own for time in (order.start, order.end)})):
            if flights := tuple(order.flight for order in own if order.start <= start < order.end):
                origin = schedule.routes[schedule.route[row_of[flights[0]]]].stops[0]
                stays.append(_Stay(start, end, schedule.aircraft_id(rows[0]), origin, flights))
    return sorted(stays, key=lambda stay: stay.start)


def _summary(result: Playbooks) -> Table:
    """A row for each closure, and those with no plan first."""
    times, rows = ClosureTimes(result.question), []
    for one in sorted(result.each, key=lambda one: (one.safe, one.verdict != "unsafe"))[:_CLOSURES]:
        verdict = "safe by grounding" if one.safe and one.ground_orders else one.verdict
        diversions = sum(row.diversion.alternate is not None for row in one.instructions)
        lost = len(one.costliest.losses.lost)
        rows.append((one.closed.name, verdict, f"{lost:,}", f"{diversions:,}", times.say(one.ticks)))
    headers = ("Closure", "Verdict", "Most flights lost", "Diversions", "No plan at")
    legend = [times.legend] if result.verdict == "unsafe" else []
    return Table(headers, rows, len(result.each), "closures", footnotes=legend)


def _exports(result: Playbook | Playbooks, each: Sequence[Playbook]) -> list[Block]:
    return [
        Export("Playbook", lambda: _playbook_rows(result), first=True),
        Export(VERDICT_SHEET, lambda: [("How to read it", _GUIDE)]),
        Export("Cancellations", lambda: [_CANCELLATIONS, *(row for one in each for row in _cancelled(one))]),
        Export("By aircraft", lambda: [_ORDERS, *(row for one in each for row in _aircraft_rows(one))]),
    ]


_ORDERS = (
    "Closure", "Closes from", "Closes before", "Aircraft", "Stays at", "Grounded flights",
    "Diverted flight", "Order",
)  # fmt: skip
_CANCELLATIONS = (
    "Closure", "Aircraft", "Flight", "Route", "Departure", "Passengers", "Cause",
    "Cancelled if it closes before", "May be if it closes before",
)  # fmt: skip


def _playbook_rows(result: Playbook | Playbooks) -> list[Sequence[object]]:
    """The tails come last, so that the columns that programs read keep their places."""
    schedule, columns = result.question.schedule, result.to_columns()
    if schedule.names_aircraft:
        tails = {flight: schedule.aircraft_id(row) for flight, row in schedule.rows.items()}
        columns["aircraft"] = [tails.get(flight) for flight in columns["flight"]]
    return columns_as_rows(columns)


def _aircraft_rows(playbook: Playbook) -> Iterator[Sequence[object]]:
    """Each aircraft's groundings and diversions together, by closure time."""
    schedule = playbook.question.schedule
    show, row_of = schedule.notation.format, schedule.rows
    orders: list[tuple[int, int, str | None, tuple[str | None, ...]]] = [
        (start, end, aircraft, (vertiport, ", ".join(flights), None, "ground"))
        for start, end, aircraft, vertiport, flights in _stays(playbook)
    ]
    for start, end, step in playbook.instructions:
        aircraft = schedule.aircraft_id(row_of[step.flight])
        orders.append((start, end, aircraft, (step.alternate, None, step.flight, diversion_order(step))))
    for start, end, aircraft, cells in sorted(orders, key=lambda order: (order[2] or "", order[0])):
        yield playbook.closed.name, show(start), show(end), aircraft, *cells


def _cancelled(playbook: Playbook) -> Iterator[Sequence[object]]:
    """Each flight that the closure can still cancel, by aircraft and then by departure."""
    if playbook.verdict == "infeasible":
        return
    schedule = playbook.question.schedule
    show, closed_stop = schedule.notation.format, has_closed_stop(schedule, playbook.closed)
    every = np.column_stack(cancellations_of_day(playbook.question, playbook.closed)).tolist()
    for row, sure, possible in sorted(every, key=lambda one: schedule.aircraft_id(one[0]) or ""):
        if possible > schedule.now:
            yield (
                playbook.closed.name,
                schedule.aircraft_id(row),
                schedule.flight_id(row),
                " to ".join(schedule.routes[schedule.route[row]].stops),
                show(schedule.departure[row]),
                None if schedule.passengers is None else int(schedule.passengers[row]),
                "closure" if closed_stop[row] else "knock-on",
                show(sure) if sure > schedule.now else None,
                show(possible) if possible > sure else None,
            )
