"""Which closures cost most: each vertiport shutting at each hour, replanned within a time limit."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from vertisafe._deadline import Deadline
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.results import Verification
from vertisafe.impacts.cases import Case
from vertisafe.impacts.driver import impact_for
from vertisafe.impacts.result import Impact
from vertisafe.model.phrases import count
from vertisafe.model.time import HOUR, MINUTE
from vertisafe.replanning.orders import Toll
from vertisafe.replanning.result import Replan
from vertisafe.replanning.terms import DEFAULT_TERMS
from vertisafe.replanning.toll import toll_of
from vertisafe.replanning.waiting import waiting_orders
from vertisafe.views.day import operating_day
from vertisafe.views.impact_cases import capitalised, compact
from vertisafe.views.replan import toll_words
from vertisafe.views.report.days import changes, given_day
from vertisafe.views.report.packing import pack
from vertisafe.views.report.wording import Wording

DURATION = 2 * HOUR
_COLUMNS = 24
"""A longer day gets a column for every few hours."""
_FLIGHTS_PER_SECOND = 250
"""Of the time limit. A larger day gets hardly a cell."""
_SHADES = 5
_NO_PLAN = {
    "none": ("none", "✕", "No replan exists."),
    "undecided": ("undecided", "?", "No replan was found in the time allowed; one may exist."),
    "not reached": ("unreached", "·", "Not reached in the time allowed. It may cost more than any other."),
}


class Kept(NamedTuple):
    """What the page needs of one replan."""

    changes: dict[str, Any]
    waiting: Toll | None


class Cell(NamedTuple):
    number: int
    """Its place in the impact's cases."""
    kind: str
    figure: str
    title: str
    losses: str
    cost: str = ""
    shade: int = 0


@dataclass(frozen=True)
class Grid:
    impact: Impact
    hours: list[str]
    rows: dict[str, list[Cell]]
    """By vertiport, in the order of their worst cells."""
    worst: Cell
    kinds: dict[str, int]
    """How many cells there are of each kind."""
    packed: str

    @property
    def cancel_minutes(self) -> int:
        return self.impact.terms.cancel_cost // MINUTE


def find_grid(
    result: Verification, seconds: float, wording: Wording, progress: Progress, executor: Any = None
) -> Grid | Literal["left out", "not reached"]:
    """It is left out if it has no time, or no feasible day whose losses could be put down to a shutdown."""
    question = result.question
    if not seconds or result.verdict == "infeasible" or not len(question.schedule):
        return "left out"
    if len(question.schedule) > _FLIGHTS_PER_SECOND * seconds:
        return "not reached"
    day = operating_day(question)
    every = -(-(day.end - day.start) // (_COLUMNS * HOUR)) * HOUR
    asked = {port for closure in result.closures for port in closure.closed}
    impact = impact_for(
        question,
        DEFAULT_TERMS,
        Deadline.after(seconds),
        duration=DURATION,
        every=every,
        vertiports=[port.id for port in question.network.vertiports if port.id in asked],
        keep=_keep,
        progress=progress,
        executor=executor,
    )
    if not impact.cases:
        return "left out"
    return "not reached" if impact.ranked[0].verdict == "not reached" else as_grid(impact, wording)


def as_grid(impact: Impact, wording: Wording) -> Grid:
    most = max((case.added.cost for case in impact.cases if case.added), default=0)
    cells = {
        (case.vertiport, case.start): _cell(number, case, most, impact, wording)
        for number, case in enumerate(impact.cases)
    }
    ports = dict.fromkeys(case.shutdowns[0].vertiport for case in impact.ranked)
    rows = {port: [cells[port, time] for time in impact.times] for port in ports}
    worst = cells[impact.ranked[0].vertiport, impact.ranked[0].start]
    replans = {
        "given": given_day(impact.question.network, impact.question.schedule),
        "changes": [case.kept.changes if case.kept and case.toll else None for case in impact.cases],
    }
    kinds = Counter(cell.kind for cell in cells.values())
    return Grid(impact, [wording.time(time) for time in impact.times], rows, worst, kinds, pack(replans))


def _keep(replan: Replan) -> Kept:
    situation = replan._situation  # Its `waiting` would also look for overloads, which takes longer.
    return Kept(changes(replan), toll_of(situation, waiting_orders(situation)) if replan else None)


def _cell(number: int, case: Case, most: float, impact: Impact, wording: Wording) -> Cell:
    [shut] = case.shutdowns
    when = f"from {wording.time(shut.start)} to {wording.time(shut.until)}"
    title = f"{wording.with_id(shut.vertiport)} shut {when}"
    if case.added is None:
        kind, figure, words = _NO_PLAN[case.verdict]
        if case.verdict == "none" and case.reason:
            words = f"No replan exists: {wording.undated(case.reason)}"
        return Cell(number, kind, figure, title, words)
    cost, losses = case.added.cost, toll_words(impact.question, case.added)
    proof = "proven the least" if case.optimal else "the best found: less may do"
    losses, price = f"{capitalised(losses)}.", f"{count(round(cost), 'passenger-minute')}, {proof}."
    shade = math.ceil(_SHADES * cost / most) if cost else 0
    return Cell(number, "proven" if case.optimal else "unproven", compact(cost), title, losses, price, shade)
