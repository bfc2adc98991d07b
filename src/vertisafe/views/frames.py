"""Each result as a polars frame. Times are minutes, and the columns' types hold even with no rows."""

import math
from collections.abc import Iterable, Sequence
from functools import singledispatch

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.analysis.alternates import Alternates
from vertisafe.analysis.plan import Plan, Playbook
from vertisafe.analysis.results import Verification
from vertisafe.impacts.comparison import Comparison
from vertisafe.impacts.result import Impact
from vertisafe.model.time import NEVER, to_minutes
from vertisafe.remedies.booking.demand import Timetable
from vertisafe.remedies.pads.fewest import Pads
from vertisafe.remedies.repair.driver import Repair
from vertisafe.replanning.result import Replan
from vertisafe.simulation.result import Simulation
from vertisafe.views.impact_cases import case_columns, case_rows


@singledispatch
def frame(result: object) -> pl.DataFrame:
    raise TypeError(f"{type(result).__name__} is not a result")


def _frame(rows: Iterable[Sequence[object]], columns: dict[str, type]) -> pl.DataFrame:
    """A short row ends in nulls."""
    padded = [(*row, *[None] * (len(columns) - len(row))) for row in rows]
    return pl.DataFrame(padded, schema=columns, orient="row")


def _minutes(ticks: int | None) -> float | None:
    if ticks is None:
        return None
    return math.inf if ticks >= NEVER else to_minutes(ticks)


def _length(ticks: NDArray[np.int64]) -> float | None:
    return math.inf if (ticks >= NEVER).any() else to_minutes(int(np.diff(ticks).sum()))


def _infeasible(result: Verification) -> list[tuple[object, ...]]:
    """An infeasible day has no closure results, and with no rows `frame["safe"].all()` would be true."""
    if result.verdict != "infeasible":
        return []
    return [(closure.name, "infeasible", False) for closure in result.question.closures]


@frame.register
def _verification(result: Verification) -> pl.DataFrame:
    rows = _infeasible(result)
    for one in result.closures:
        times = (one.ticks, one.undecided_ticks, one.grounding_ticks)
        lengths = [_length(ticks) if result.question.at is None else None for ticks in times]
        margin = () if one.margin is None or one.short_of_landings else one.margin
        rows.append((one.name, one.verdict, one.safe, *lengths, *margin))
    minutes = dict.fromkeys(("unsafe_minutes", "undecided_minutes", "grounding_minutes"), float)
    spare = {"spare_pads": int, "vertiport": str, "at": float}
    table = _frame(rows, {"closure": str, "verdict": str, "safe": bool} | minutes | spare)
    if not result.barred:
        return table
    flights, shut = [one.flight for one in result.barred], [one.vertiport for one in result.barred]
    return table.with_columns(barred=pl.lit(flights), shut=pl.lit(shut))


@frame.register
def _plan(result: Plan) -> pl.DataFrame:
    rows = zip(*result.to_columns().values(), strict=True)
    return _frame(rows, {"flight": str, "leg": int, "action": str, "vertiport": str})


@frame.register
def _playbook(result: Playbook) -> pl.DataFrame:
    rows = zip(*result.columns_with(_minutes).values(), strict=True)
    when = {"closure": str, "start": float, "end": float}
    return _frame(
        rows, when | {"flight": str, "leg": int, "from": str, "to": str, "alternate": str, "action": str}
    )


@frame.register
def _alternates(result: Alternates) -> pl.DataFrame:
    rows: list[tuple[object, ...]] = []
    for leg in result.listed:
        which = (leg.flight, leg.aircraft, leg.leg, leg.origin, leg.destination)
        about = (*which, _minutes(leg.start), _minutes(leg.end), leg.fewest_places)
        rows += [(*about, port, _minutes(until)) for port, until in leg.alternates] or [about]
    names = {"flight": str, "aircraft": str, "leg": int, "origin": str, "destination": str}
    return _frame(
        rows, names | {"start": float, "end": float, "fewest_places": int, "alternate": str, "until": float}
    )


@frame.register
def _pads(result: Pads) -> pl.DataFrame:
    rows = [
        (port.id, result.extra.get(port.id, 0), port.pads) if result else (port.id,)
        for port in result.network.vertiports
    ]
    return _frame(rows, {"vertiport": str, "extra": int, "pads": int})


@frame.register
def _repair(result: Repair) -> pl.DataFrame:
    changes, rows = dict(result.changes()), list[tuple[object, ...]]()
    for row, planned in enumerate(result.planned.departure.tolist()):
        flight = (result.planned.flight_id(row), result.planned.aircraft_id(row), to_minutes(planned))
        delay = changes.get(row, 0)
        if not result:
            rows.append(flight)
        elif delay is None:
            rows.append((*flight, True))
        else:
            rows.append((*flight, False, to_minutes(delay), to_minutes(planned + delay)))
    before = {"flight": str, "aircraft": str, "planned": float}
    return _frame(rows, before | {"cancelled": bool, "delay": float, "departure": float})


@frame.register
def _replan(result: Replan) -> pl.DataFrame:
    rows: list[tuple[object, ...]] = [
        (order.flight, order.aircraft, order.action, True, None, order.vertiport)
        for order in (*result.diversions, *result.holds)
    ]
    for one in (*result.flights, *result.ferries):
        status = "ferry" if one.planned_tick is None else one.status
        flight = (one.flight, one.aircraft, status, one.changed, one.origin, one.destination)
        rows.append((*flight, one.departure, one.delay, _minutes(one.planned_tick), one.planned_aircraft))
    what = {"flight": str, "aircraft": str, "status": str, "changed": bool, "origin": str, "destination": str}
    times = dict.fromkeys(("departure", "delay", "planned"), float)
    return _frame(rows, what | times | {"planned_aircraft": str})


@frame.register
def _impact(result: Impact) -> pl.DataFrame:
    table = _frame(case_rows(result), case_columns(result))
    return table.with_columns(pl.col("date").str.to_date("%F")) if result.history else table


@frame.register
def _comparison(result: Comparison) -> pl.DataFrame:
    costs = {"vertiport": str, "cost_a": float, "cost_b": float, "no_replan_a": int, "no_replan_b": int}
    return _frame(result.closures, costs | {"better": str, "proven": bool})


@frame.register
def _timetable(result: Timetable) -> pl.DataFrame:
    made = result.schedule
    rows: list[tuple[object, ...]] = [
        (made.flight_id(row), True, to_minutes(made.departure[row]), to_minutes(wait))
        for row, wait in enumerate(result.waits)
    ]
    rows += [(flight, False, None, None, reason) for flight, reason in result.unserved.items()]
    return _frame(rows, {"flight": str, "served": bool, "departure": float, "delay": float, "reason": str})


@frame.register
def _simulation(result: Simulation) -> pl.DataFrame:
    rows = _infeasible(result.verification)
    verdicts = {one.closed: one.verdict for one in result.verification.closures}
    for one in result.closures:
        fair = one.estimate
        estimate = (fair.runs, fair.failed, fair.probability, *fair.interval) if fair else ()
        safe = one.safe and one.story is None
        rows.append((one.name, verdicts[one.closed], safe, one.audit_runs, one.audit_failed, *estimate))
    counts = dict.fromkeys(("audit_runs", "audit_failed", "runs", "failed"), int)
    chances = dict.fromkeys(("probability", "low", "high"), float)
    return _frame(rows, {"closure": str, "verdict": str, "safe": bool} | counts | chances)
