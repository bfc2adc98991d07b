"""The result of `impact`."""

from collections import Counter, defaultdict
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vertisafe.analysis.bridge import Result
from vertisafe.analysis.question import Question
from vertisafe.impacts.cases import Case as Case
from vertisafe.impacts.shutdowns import Traffic
from vertisafe.io.schedule.history import History
from vertisafe.model.time import DAY, HOUR, to_minutes
from vertisafe.replanning.terms import Terms

_WORST_FIRST = ("none", "undecided", "replanned", "not reached")


@dataclass(frozen=True)
class Part:
    """A vertiport's part in what a history loses.

    Each date's loss is split among the vertiports that are shut on it, in proportion to the passengers who
    were to take off or land there meanwhile. So the parts add up to the whole.
    """

    vertiport: str
    dates: int
    """On which it is shut at any time."""
    hours: float
    """For which it is shut, nights included."""
    flights_lost: float
    passengers_lost: float
    cost: float
    share: float
    """Of the cost, from 0 to 1."""


@dataclass(frozen=True, eq=False, repr=False)
class Impact(Result):
    """What each closure of a grid costs, or each date of a history."""

    question: Question
    terms: Terms
    cases: tuple[Case, ...]
    """By time and then vertiport, or every date from the history's first to its last."""
    baseline: Case
    """The day with no further shutdown."""
    duration: int | None = None
    """Of a grid's closures. It is in ticks, as are `every` and `times`."""
    every: int | None = None
    times: tuple[int, ...] = ()
    vertiports: tuple[str, ...] = ()
    history: History | None = None

    @cached_property
    def ranked(self) -> tuple[Case, ...]:
        """The worst first: those with no replan, then by the cost that they add. Last, those not reached."""

        def rank(case: Case) -> tuple[int, int, int]:
            cost, lost = (case.added.cost_ticks, case.added.passengers_lost) if case.added else (0, 0)
            return _WORST_FIRST.index(case.verdict), -cost, -lost

        return tuple(sorted(self.cases, key=rank))

    @property
    def complete(self) -> bool:
        """Whether every case was reached within the time limit."""
        return all(case.verdict != "not reached" for case in self.cases)

    @property
    def flights(self) -> int:
        """Those that the day completes with no further shutdown."""
        toll = self.baseline.toll
        return len(self.question.schedule.record.planned) - (toll.cancelled + toll.ended_early if toll else 0)

    @property
    def passengers(self) -> int:
        """On those flights. Where the schedule gives none, a flight counts as one."""
        planned, toll = self.question.schedule.record.planned, self.baseline.toll
        booked = len(planned) if planned.passengers is None else int(np.maximum(planned.passengers, 0).sum())
        return booked - (toll.passengers_lost if toll else 0)

    @cached_property
    def completed(self) -> float | None:
        """The share of flights that a history completes. A date that has no replan completes none."""
        if self.history is None:
            return None
        lost = sum(self.loss(case)[0] for case in self.cases)
        return 1 - lost / (self.flights * len(self.cases)) if self.flights else 1.0

    def loss(self, case: Case) -> tuple[int, int, float]:
        """The flights, passengers and cost that it is blamed for. With no replan, all is cancelled."""
        if case.added:
            return case.added.cancelled + case.added.ended_early, case.added.passengers_lost, case.added.cost
        if not case.shutdowns:
            return 0, 0, 0
        cost = max(self.passengers, self.flights) * to_minutes(self.terms.cancel_cost)
        return self.flights, self.passengers, cost

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """Of each vertiport that a history shuts, the costliest first."""
        if self.history is None:
            return ()
        traffic, dates, ticks = Traffic(self.question), Counter[str](), Counter[str]()
        losses = defaultdict[str, Any](lambda: np.zeros(3))
        for case in self.cases:
            covered = Counter[str]()
            for one in case.shutdowns:
                covered[one.vertiport] += traffic.passengers(one)
                ticks[one.vertiport] += max(min(one.until, DAY) - max(one.start, 0), 0)
            dates.update({one.vertiport for one in case.shutdowns if one.start < DAY})
            for port, passengers in covered.items():
                part = passengers / covered.total() if covered.total() else 1 / len(covered)
                losses[port] += part * np.array(self.loss(case))
        whole, parts = float(sum(loss[2] for loss in losses.values())), []
        for port, loss in losses.items():
            flights, passengers, cost = loss.tolist()
            share = cost / whole if whole else 0.0
            parts.append(Part(port, dates[port], ticks[port] / HOUR, flights, passengers, cost, share))
        return tuple(sorted(parts, key=lambda part: (-part.cost, part.vertiport)))

    def to_dict(self) -> dict[str, Any]:
        """The cases are ranked. A history's dates with no shutdown are only counted."""
        found = self.question.about_the_day("complete" if self.complete else "incomplete") | {
            "terms": self.terms.to_dict(),
            "for": None if self.duration is None else to_minutes(self.duration),
            "every": None if self.every is None else to_minutes(self.every),
            "flights": self.flights,
            "passengers": self.passengers,
            "baseline": self.baseline.to_dict(),
            "history": None,
            "cases": [case.to_dict() for case in self.ranked if case.shutdowns],
        }
        if self.history is not None:
            found["history"] = {
                "first": self.history.first.isoformat(),
                "last": self.history.last.isoformat(),
                "dates": len(self.cases),
                "completed": self.completed,
                "parts": [asdict(part) for part in self.parts],
            }
        return found
