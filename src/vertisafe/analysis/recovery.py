"""Recovery: whether keeping further flights on the ground makes a closure time safe, and which."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import UNLIMITED, Deadline
from vertisafe.analysis.question import Question
from vertisafe.engine import (
    HALT,
    Deadlines,
    Intervals,
    Pulse,
    Recovery,
    any_halts,
    fewest_halts,
    first_failure,
    least_short,
    recoverable,
    unavoidable,
    union,
    verdicts,
    with_halts,
    worst_failure,
)
from vertisafe.model.closure import Closure
from vertisafe.model.options import Options
from vertisafe.model.spelling import warn_unused
from vertisafe.model.time import NEVER, to_minutes
from vertisafe.rules.consequences import grounded_flights
from vertisafe.rules.tables import ClosureTables

TIME_LIMIT = 60.0
"""Seconds, unless the user gives another."""
_FOR_PROOFS = 0.8
"""The share of the time in which a plan is made cheaper. The rest is kept for having one at every time."""
_FOR_A_REASON = 5.0


class Grounding(NamedTuple):
    """`flight` is kept on the ground, and its aircraft stays at `stays_at`.

    If the aircraft flew on, `protects` would have no pad for somebody at `at`, in minutes. Both are None only
    in a plan that is not proven to be the smallest, where the aircraft could fly on after all.
    """

    flight: str
    aircraft: str | None
    stays_at: str
    protects: str | None
    at: float | None
    of_landings: bool = False
    """Whether it is a landing that `protects` would lack."""

    def to_dict(self) -> dict[str, Any]:
        found = self._asdict()
        if not self.of_landings:
            del found["of_landings"]
        return found


@dataclass(frozen=True)
class Groundings:
    """The flights to ground at the closure times asked about, and the times that this does not make safe."""

    tables: ClosureTables
    """Complete and with halts."""
    needed: Intervals
    """The times that are unsafe if nothing is grounded."""
    found: Recovery

    @property
    def optimal(self) -> bool:
        return not len(self.found.unproven) and not len(self.found.undecided)

    def applied(self) -> ClosureTables:
        """Plain tables in which these flights stay on the ground, for the ordinary sweep and plan."""
        return with_halts(self.tables, self.found.halted)

    def by_flight(self) -> NDArray[np.int64]:
        """Rows of (start, end, schedule row): the maximal closure times at which each flight is grounded."""
        return grounded_flights(self.tables, self.found.halted)


def warn_of_unused_limit(options: Options) -> None:
    """For the questions in which a time limit bounds nothing but recovery."""
    if options.time_limit is not None and not options.recover:
        warn_unused(["time_limit"], "without recovery")


def deadline(question: Question) -> Deadline:
    """When the question's time limit, counted from now, runs out."""
    limit = question.options.time_limit
    return Deadline.after(TIME_LIMIT if limit is None else limit)


def find_recoverable(
    question: Question, closure: Closure, times: Intervals, deadlines: Deadlines, pulse: Pulse | None = None
) -> Recovery:
    """Which of `times`, that are unsafe if nothing is grounded, stay so."""
    tables = question.tables(closure, int(times[0, 0]), int(times[-1, 1]), halts=True)
    return (any_halts if question.keeps_halts else recoverable)(tables, times, deadlines, pulse)


def find_groundings(
    question: Question,
    closure: Closure,
    times: tuple[int, int] = (0, NEVER),
    pulse: Pulse | None = None,
    *,
    prove_by: Deadline = UNLIMITED,
    most_work: float = math.inf,
) -> Groundings:
    """The fewest flights to ground at each closure time in `times`, as far as the time limit allows.

    Where that is proven, they depend on the closure time alone, and not on which other `times` are asked for.
    `prove_by` and `most_work` bound the proofs further.
    """
    ends = deadline(question)
    tables = question.tables(closure, *times, halts=True)
    needed = verdicts(tables).unsafe
    deadlines = Deadlines(ends, ends, min(ends.share(_FOR_PROOFS), prove_by))
    found = fewest_halts(tables, needed, deadlines, pulse, most_work)
    groundings = Groundings(question.tables(closure, *times, complete=True, halts=True), needed, found)
    # Once more, by the ordinary sweep, on tables that hold nothing but the plan.
    failing = verdicts(with_halts(tables, found.halted)).unsafe
    if failing.tolist() != union(found.unsafe, found.undecided).tolist():
        raise RuntimeError(f"the recovery plan for {closure.name} failed its own check")
    return groundings


def explain(question: Question, groundings: Groundings) -> tuple[Grounding, ...]:
    """The flights grounded at one closure time, in the schedule's order, each with what it protects."""
    tables, halted = groundings.tables, groundings.found.halted
    schedule, timeline, found = question.schedule, tables.timeline, {}
    for number in range(len(halted)):
        rows = grounded_flights(tables, halted[number : number + 1])[:, 2].tolist()
        stays_at = schedule.routes[schedule.route[timeline.rows_of(halted["source"][[number]])[0]]].stops[0]
        protects, at, of_landings = None, None, False
        if (proof := first_failure(with_halts(tables, np.delete(halted, number)))) and proof.periods:
            place = _most_to_do_with(tables, proof.periods, int(halted["source"][number]))
            protects = question.network.vertiports[tables.rulebook.ports[place]].id
            of_landings = bool(tables.rulebook.is_landings[place])
            at = to_minutes(max(proof.time, timeline.time[proof.periods[place]]))
        for row in rows:
            found[row] = Grounding(
                schedule.flight_id(row), schedule.aircraft_id(row), stays_at, protects, at, of_landings
            )
    return tuple(found[row] for row in sorted(found))


def _most_to_do_with(tables: ClosureTables, periods: dict[int, int], source: int) -> int:
    """Of the places that are short, one where the aircraft halted at `source` would then be."""
    (halt,) = np.flatnonzero((tables.rows["role"] == HALT) & (tables.rows["source"] == source))
    own = tables.rows[halt + 1 : tables.stints[tables.rows[halt].stint].last_row]
    there = (row.place for row in own if row.start <= periods.get(row.place, -1) < row.end)
    return int(next(there, next(iter(periods))))


def hopeless_tables(question: Question, closure: Closure, time: int) -> ClosureTables:
    """Plain tables that show why no grounding helps at one time.

    They hold what no grounding avoids if that is too much already, and else the grounding that comes nearest.
    """
    tables = question.tables(closure, time, time + 1, halts=True)
    if worst_failure(certain := unavoidable(tables)):
        return certain
    return with_halts(tables, least_short(tables, deadline(question).within(_FOR_A_REASON)))
