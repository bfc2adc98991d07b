"""One closure's part of a certificate: orders for exactly the times that its verdict calls safe."""

from collections import defaultdict

import numpy as np

from vertisafe._deadline import Deadline
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import ClosureResult
from vertisafe.certifying.day import Row, span
from vertisafe.engine import (
    NONE,
    Deadlines,
    Intervals,
    Pulse,
    any_halts,
    intervals,
    preferred_plan,
    union,
    with_halts,
    within,
    without,
)
from vertisafe.model.time import NEVER
from vertisafe.rules.consequences import planned_orders
from vertisafe.rules.outcomes import DIVERTS
from vertisafe.rules.tables import ClosureTables

_Order = tuple[int, int | None, str | None]
"""A flight's row, and if it diverts, the leg and the alternate."""


def closure_entry(question: Question, result: ClosureResult, deadline: Deadline, pulse: Pulse) -> Row:
    """Raises `TimeoutError` if the orders are not found by the `deadline`."""
    claimed = without(intervals([question.times]), union(result.ticks, result.undecided_ticks))
    times: dict[_Order, list[tuple[int, int]]] = defaultdict(list)
    if len(claimed):
        grounding = within(result.grounding_ticks, claimed)
        since, until, halts = int(claimed[0, 0]), int(claimed[-1, 1]), bool(len(grounding))
        tables = question.tables(result.closed, since, until, complete=True, halts=halts)
        if halts:
            halted = _halts(question, result, grounding, deadline, pulse)
            rows = tables.timeline.rows_of(halted["source"]).tolist()
            for (start, end, _), row in zip(halted.tolist(), rows, strict=True):
                times[row, None, None].append((start, end))
            tables = with_halts(tables, halted)
        times |= _diversions(question, tables, claimed, pulse)
    unclaimed = without(intervals([(question.schedule.now, NEVER)]), claimed)
    orders = [
        {
            "action": "ground" if leg is None else "divert",
            "flight": question.schedule.flight_id(row),
            "leg": leg,
            "alternate": alternate,
            **span(start, end),
        }
        for (row, leg, alternate), some in times.items()
        for start, end in (some if len(some) == 1 else intervals(some).tolist())
    ]
    return {
        "closed": dict(result.closed),
        "unclaimed": [span(start, end) for start, end in unclaimed.tolist()],
        "orders": sorted(orders, key=lambda order: order["start"]),
    }


def _halts(
    question: Question, result: ClosureResult, times: Intervals, deadline: Deadline, pulse: Pulse
) -> np.ndarray:
    """The verdict's own, if it has kept them. If not, it has shown that there are some to be found again."""
    if question.keeps_halts:
        halted = result._sweep.halted.copy()
        for edge in ("start", "end"):  # With `at`, it has looked further.
            halted[edge] = halted[edge].clip(times[0, 0], times[-1, 1])
        return halted[halted["start"] < halted["end"]]
    tables = question.tables(result.closed, int(times[0, 0]), int(times[-1, 1]), halts=True)
    found = any_halts(tables, times, Deadlines(deadline, deadline), pulse)
    if len(found.undecided) and deadline.passed:
        raise TimeoutError
    return found.halted


def _diversions(
    question: Question, tables: ClosureTables, claimed: Intervals, pulse: Pulse
) -> dict[_Order, list[tuple[int, int]]]:
    planned = planned_orders(tables, preferred_plan(tables, pulse))
    planned = planned[planned["action"] == DIVERTS]
    lacking = planned[planned["port"] == NONE]
    if len(within(claimed, np.column_stack([lacking["start"], lacking["end"]]))):
        raise RuntimeError("no orders were found for a closure time that the verdict calls safe")
    rows, times = tables.timeline.itinerary.flights["row"].tolist(), defaultdict(list)
    for start, end, flight, leg, _, port in planned[planned["port"] != NONE].tolist():
        times[rows[flight], leg, question.network.vertiports[port].id].append((start, end))
    return dict(times)
