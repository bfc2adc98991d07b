"""The diversion plan for one closure time, and the playbooks for the whole day."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.barred import Barred, barred_dict, find_still_barred
from vertisafe.analysis.bridge import Result
from vertisafe.analysis.closures import OneClosure
from vertisafe.analysis.losses import Costliest, Fate, Hit, Losses, count_losses, find_costliest
from vertisafe.analysis.orders import Diversion, Hold, Orders, diversion, find_orders
from vertisafe.analysis.overloads import Overload, find_overloads
from vertisafe.analysis.question import Question, ask
from vertisafe.analysis.recovery import Grounding, Groundings, explain, find_groundings, warn_of_unused_limit
from vertisafe.analysis.results import Verdict, interval_dicts
from vertisafe.analysis.shortage import Shortage, find_shortage
from vertisafe.engine import Pulse, intervals, preferred_plan, verdicts
from vertisafe.model.closure import Closure
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.options import Case, Rules, shared
from vertisafe.model.problems import refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import to_minutes
from vertisafe.rules.consequences import planned_orders
from vertisafe.rules.outcomes import DIVERTS
from vertisafe.rules.tables import ClosureTables

_WORST_FIRST: tuple[Verdict, ...] = ("infeasible", "unsafe", "undecided", "safe")


@dataclass(frozen=True, eq=False, repr=False)
class _Planned(Result):
    verdict: Verdict
    closed: Closure
    overloads: tuple[Overload, ...]
    question: Question

    def __repr__(self) -> str:
        return f"<{type(self).__name__} for {self.closed.name}: {self.verdict}>"

    def __bool__(self) -> bool:
        return self.safe

    @property
    def safe(self) -> bool:
        return self.verdict == "safe"

    @property
    def barred(self) -> tuple[Barred, ...]:
        """The flights that, with nothing closed, may take off or land during a shutdown."""
        return self.question.barred

    def to_dict(self) -> dict[str, Any]:
        overloads = [overload.to_dict() for overload in self.overloads]
        found = {"closed": dict(self.closed), "overloads": overloads, **barred_dict(self.barred)}
        return self.question.to_dict(self.verdict) | found


@dataclass(frozen=True, eq=False, repr=False)
class Plan(_Planned):
    """What to do if one closure happens at one time. It is true only if `safe`."""

    cancelled: tuple[str, ...]
    may_be_cancelled: tuple[str, ...]
    holds: tuple[Hold, ...]
    diversions: tuple[Diversion, ...]
    shortage: Shortage | None
    groundings: tuple[Grounding, ...] = ()
    """With recovery, the further flights to keep on the ground."""
    optimal: bool = True
    """Whether it is proven that no plan grounds fewer. Then every way of asking gives these orders."""
    still_barred: tuple[Barred, ...] = ()
    """With recovery, the `barred` flights that these orders do not stop. With any, the plan is not safe."""

    @property
    def grounded(self) -> tuple[str, ...]:
        return tuple(grounding.flight for grounding in self.groundings)

    @cached_property
    def losses(self) -> Losses:
        """The flights that do not fly as planned."""
        flights: dict[Fate, Sequence[str]] = {
            "cancelled": self.cancelled,
            "grounded": self.grounded,
            "diverted": [diversion.flight for diversion in self.diversions],
            "held": [hold.flight for hold in self.holds],
            "may_be_cancelled": self.may_be_cancelled,
        }
        row_of = self.question.schedule.rows
        rows = {fate: [row_of[flight] for flight in some] for fate, some in flights.items()}
        return count_losses(self.question.schedule, self.closed, rows)

    def to_dict(self) -> dict[str, Any]:
        has_orders = self.verdict != "infeasible" or self.question.options.recover
        found: dict[str, Any] = {
            "losses": self.losses.to_dict() if has_orders else None,
            "cancelled": list(self.cancelled),
            "may_be_cancelled": list(self.may_be_cancelled),
            "holds": [hold.to_dict() for hold in self.holds],
            "diversions": [diversion.to_dict() for diversion in self.diversions],
        }
        if self.question.options.recover:
            groundings = [grounding.to_dict() for grounding in self.groundings]
            found |= {"grounded": list(self.grounded), "groundings": groundings, "optimal": self.optimal}
            found["still_barred"] = [one.flight for one in self.still_barred]
        return super().to_dict() | found | ({"shortage": self.shortage.to_dict()} if self.shortage else {})

    def to_columns(self) -> dict[str, list[Any]]:
        """The table that `plan --at -o` writes: one row for each order."""
        rows: list[tuple[Any, ...]] = [] if self.safe else [(None, None, self.verdict, None)]
        rows += [
            (d.flight, d.leg, "divert" if d.alternate else "no plan", d.alternate) for d in self.diversions
        ]
        rows += [(hold.flight, hold.leg, "hold", hold.vertiport) for hold in self.holds]
        rows += [(one.flight, None, "ground", one.stays_at) for one in self.groundings]
        rows += [(flight, None, "cancel", None) for flight in self.cancelled]
        rows += [(flight, None, "may be cancelled", None) for flight in self.may_be_cancelled]
        return _columns(("flight", "leg", "action", "vertiport"), rows)


def _columns(headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> dict[str, list[Any]]:
    return {header: [row[column] for row in rows] for column, header in enumerate(headers)}


class Instruction(NamedTuple):
    """If the closure happens in `[start, end)`, in microseconds, follow `diversion`."""

    start: int
    end: int
    diversion: Diversion

    @property
    def start_minutes(self) -> float:
        return to_minutes(self.start)

    @property
    def end_minutes(self) -> float:
        return to_minutes(self.end)


class GroundOrder(NamedTuple):
    """If the closure happens in `[start, end)`, in microseconds, keep `flight` on the ground."""

    start: int
    end: int
    flight: str


@dataclass(frozen=True, eq=False, repr=False)
class Playbook(_Planned):
    """Each diverting flight's alternate at every closure time. It is true only if `safe`."""

    instructions: tuple[Instruction, ...]
    ticks: NDArray[np.int64]
    """The (start, end) of the closure times that have no plan, in microseconds."""
    ground_orders: tuple[GroundOrder, ...] = ()
    undecided_ticks: NDArray[np.int64] = field(default_factory=intervals)
    """With recovery, the closure times that were not settled within the time limit."""
    optimal: bool = True
    """Whether at every closure time no plan grounds fewer."""

    @cached_property
    def costliest(self) -> Costliest:
        """The closure times at which the most flights do not fly as planned."""
        row_of = self.question.schedule.rows
        hits = [Hit(start, end, row_of[step.flight], "diverted") for start, end, step in self.instructions]
        hits += [Hit(start, end, row_of[flight], "grounded") for start, end, flight in self.ground_orders]
        return find_costliest(self.question, self.closed, hits)

    def to_dict(self) -> dict[str, Any]:
        playbook = [
            {"start": to_minutes(start), "end": to_minutes(end)} | diversion.to_dict()
            for start, end, diversion in self.instructions
        ]
        found = super().to_dict() | {"unsafe": interval_dicts(self.ticks), "playbook": playbook}
        found["costliest"] = None if self.verdict == "infeasible" else self.costliest.to_dict()
        if not self.question.options.recover:
            return found
        ground = [
            {"start": to_minutes(start), "end": to_minutes(end), "flight": flight}
            for start, end, flight in self.ground_orders
        ]
        grounding = interval_dicts(intervals(order[:2] for order in self.ground_orders))
        undecided = interval_dicts(self.undecided_ticks)
        return found | {
            "ground": ground,
            "grounding": grounding,
            "undecided": undecided,
            "optimal": self.optimal,
        }

    def to_columns(self) -> dict[str, list[Any]]:
        """The table that `plan -o` writes. Each unsafe interval has a row of its own, with no flight."""
        return self.columns_with(self.question.schedule.notation.format)

    def columns_with(self, show: Callable[[int], object]) -> dict[str, list[Any]]:
        """`to_columns`, with each time as `show` gives it from microseconds."""
        rows: list[tuple[Any, ...]] = [
            (start, end, *step, "divert")
            for start, end, step in self.instructions
            if step.alternate is not None
        ]
        rows += [(*order, None, None, None, None, "ground") for order in self.ground_orders]
        for action, ticks in (("no plan", self.ticks), ("undecided", self.undecided_ticks)):
            rows += [(start, end, None, None, None, None, None, action) for start, end in ticks.tolist()]
        if self.verdict == "infeasible":
            rows.append((0, 0, None, None, None, None, None, "infeasible"))
        rows.sort(key=lambda row: row[0])
        table = [(self.closed.name, show(start), show(end), *rest) for start, end, *rest in rows]
        return _columns(
            ("closure", "start", "end", "flight", "leg", "from", "to", "alternate", "action"), table
        )


@overload
def plan(
    network: Network, schedule: Schedule, *, close: OneClosure, at: float | str, **options: Any
) -> Plan: ...
@overload
def plan(
    network: Network, schedule: Schedule, *, close: OneClosure, at: None = None, **options: Any
) -> Playbook: ...
def plan(  # type: ignore[misc]
    network: Network,
    schedule: Schedule,
    *,
    close: OneClosure,
    at: float | str | None = None,
    case: Case = "worst",
    rules: Rules | None = None,
    horizon: float | None = None,
    area: float | None = None,
    ignore_aircraft: bool = False,
    max_late: float | None = None,
    recover: bool = False,
    time_limit: float | None = None,
) -> Plan | Playbook:
    """The plan for one closure at time `at`, or without `at`, the playbook for every closure time.

    The flight that has been on its leg longest chooses first, and gets the first-listed backup that
    leaves room for the others.

    Args:
        network, schedule: From `load_network` and `load_schedule`.
        close: One closure, such as `"A"`, `"A+B=2"` or `{"A": 0}`.
        at, case, rules, horizon, area, ignore_aircraft, max_late, recover: As for `verify`.
        time_limit: With `recover`, the seconds for finding and proving the fewest groundings; 60 by default.

    Returns:
        A `Plan`, or without `at` a `Playbook`.

    Raises:
        InputError: If an argument is not valid.
    """
    question = ask(network, schedule, **shared(locals()))
    warn_of_unused_limit(question.options)
    return plan_for(question)


def plan_for(question: Question, pulse: Pulse | None = None) -> Plan | Playbook:
    closure = only_closure(question)
    return (
        make_playbook(question, closure, pulse)
        if question.at is None
        else make_plan(question, closure, question.at)
    )


def only_closure(question: Question) -> Closure:
    if len(question.closures) != 1:
        raise refusal(Code.BAD_OPTION, "give exactly one closure; 'A+B' closes two vertiports together")
    return question.closures[0]


def make_plan(question: Question, closure: Closure, time: int) -> Plan:
    if question.options.recover:
        return _recovery_plan(question, closure, time)
    overloads = find_overloads(question)
    if overloads or question.barred:
        return Plan("infeasible", closure, overloads, question, **vars(Orders()), shortage=None)
    shortage = find_shortage(question, closure, time)
    orders = find_orders(question, question.tables(closure, time, time + 1, complete=True), shortage is None)
    return Plan("unsafe" if shortage else "safe", closure, (), question, **vars(orders), shortage=shortage)


def _recovery_plan(question: Question, closure: Closure, time: int) -> Plan:
    """It may exist even if the day is overloaded with nothing closed, so `overloads` decide nothing.

    Pads are not all, though: orders that leave a flight to use a shut vertiport are given, but are not safe.
    """
    found = find_groundings(question, closure, (time, time + 1))
    verdict, groundings = _verdict(found), explain(question, found)
    orders = find_orders(question, found.applied(), verdict == "safe")
    grounded = {one.flight for one in groundings}
    perhaps = tuple(flight for flight in orders.may_be_cancelled if flight not in grounded)
    still_barred = find_still_barred(question.schedule, found.tables, found.by_flight()[:, 2].tolist())
    return Plan(
        "infeasible" if still_barred and verdict == "safe" else verdict,
        closure,
        find_overloads(question),
        question,
        **vars(replace(orders, may_be_cancelled=perhaps)),
        shortage=find_shortage(question, closure, time) if verdict == "unsafe" else None,
        groundings=groundings,
        optimal=verdict == "safe" and found.optimal,
        still_barred=still_barred,
    )


def _verdict(groundings: Groundings) -> Verdict:
    if len(groundings.found.unsafe):
        return "unsafe"
    return "undecided" if len(groundings.found.undecided) else "safe"


def make_playbook(question: Question, closure: Closure, pulse: Pulse | None = None) -> Playbook:
    overloads = find_overloads(question)
    if overloads or question.barred:
        return Playbook("infeasible", closure, overloads, question, (), intervals())
    if question.options.recover:
        return recovery_playbook(question, closure, find_groundings(question, closure, pulse=pulse))
    unsafe = verdicts(question.tables(closure)).unsafe
    tables = question.tables(closure, complete=True)
    instructions = instructions_from(question, tables, preferred_plan(tables, pulse))
    return Playbook("unsafe" if len(unsafe) else "safe", closure, (), question, instructions, unsafe)


def recovery_playbook(question: Question, closure: Closure, groundings: Groundings) -> Playbook:
    tables, name = groundings.applied(), question.schedule.flight_id
    return Playbook(
        _verdict(groundings),
        closure,
        (),
        question,
        instructions_from(question, tables, preferred_plan(tables)),
        groundings.found.unsafe,
        tuple(GroundOrder(start, end, name(row)) for start, end, row in groundings.by_flight().tolist()),
        groundings.found.undecided,
        groundings.optimal,
    )


def instructions_from(
    question: Question, tables: ClosureTables, planned: NDArray[Any]
) -> tuple[Instruction, ...]:
    rows = tables.timeline.itinerary.flights["row"]
    instructions: list[Instruction] = []
    for start, end, flight, leg, action, port in planned_orders(tables, planned).tolist():
        if action == DIVERTS:
            step = diversion(question, int(rows[flight]), leg, port)
            if instructions and instructions[-1][1:] == (start, step):
                start = instructions.pop().start
            instructions.append(Instruction(start, end, step))
    return tuple(sorted(instructions, key=lambda instruction: instruction.start))


@dataclass(frozen=True, eq=False)
class Playbooks:
    each: tuple[Playbook, ...]
    question: Question

    @property
    def verdict(self) -> Verdict:
        return min((playbook.verdict for playbook in self.each), key=_WORST_FIRST.index)

    @property
    def worst(self) -> Playbook:
        """The first whose verdict is that of them all."""
        return next(playbook for playbook in self.each if playbook.verdict == self.verdict)

    def to_dict(self) -> dict[str, Any]:
        return self.question.to_dict(self.verdict) | {"playbooks": [one.to_dict() for one in self.each]}

    def to_columns(self) -> dict[str, list[Any]]:
        tables = [playbook.to_columns() for playbook in self.each]
        return {header: [cell for table in tables for cell in table[header]] for header in tables[0]}


def make_playbooks(question: Question, progress: Callable[[float, int], None]) -> Playbooks:
    """With recovery, each closure has the whole time limit, as it would if planned alone."""
    made: list[Playbook] = []
    total = len(question.closures)
    for closure in question.closures:
        made.append(make_playbook(question, closure, lambda share: progress(len(made) + share, total)))
        progress(len(made), total)
    return Playbooks(tuple(made), question)
