"""One case: what is laid over the day, and what its replan loses."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, NamedTuple

from vertisafe._deadline import Deadline, clock
from vertisafe.analysis.question import Question
from vertisafe.model.facts import Shutdown
from vertisafe.model.record import DayRecord
from vertisafe.model.time import to_minutes
from vertisafe.replanning.driver import replan_for
from vertisafe.replanning.orders import Toll
from vertisafe.replanning.result import Replan
from vertisafe.replanning.terms import Terms
from vertisafe.replanning.what_if import flown_until, with_more_shutdowns

Keep = Callable[[Replan], Any]
_COUNTS = ("cancelled", "ended_early", "delayed", "delay", "ferries", "passengers_lost", "passengers_delayed")


class Scenario(NamedTuple):
    shutdowns: tuple[Shutdown, ...] = ()
    now: int | None = None
    """When they become known. None is with the rest of the day."""

    @property
    def baseline(self) -> "Scenario":
        """The day at the same moment, with nothing more shut."""
        return Scenario((), self.now)


@dataclass(frozen=True)
class Case:
    """A vertiport that shuts without notice, or a date of a history. Its figures are those of `replan`."""

    verdict: Literal["replanned", "none", "undecided", "not reached"]
    shutdowns: tuple[Shutdown, ...] = ()
    """As they are laid over the day."""
    reason: str | None = None
    """Why there is no replan."""
    toll: Toll | None = None
    bound: float | None = None
    optimal: bool = False
    added: Toll | None = None
    """The `toll`, less what the day loses without these shutdowns. No figure is below 0."""
    date: datetime.date | None = None
    kept: Any = field(default=None, repr=False, compare=False)
    """What the caller's `keep` made of the replan."""

    @property
    def cost(self) -> float | None:
        """In passenger-minutes."""
        return self.toll.cost if self.toll else None

    @property
    def vertiport(self) -> str | None:
        return self._closure.vertiport if self._closure else None

    @property
    def start(self) -> int | None:
        """In ticks, as is `end`."""
        return self._closure.start if self._closure else None

    @property
    def end(self) -> int | None:
        return self._closure.end if self._closure else None

    @property
    def at(self) -> float | None:
        """The `start` in minutes."""
        return None if self.start is None else to_minutes(self.start)

    @property
    def _closure(self) -> Shutdown | None:
        return self.shutdowns[0] if self.shutdowns and self.date is None else None

    def beyond(self, baseline: "Case") -> "Case":
        """With what it adds to the `baseline`, which is not known unless that was reached."""
        if self.shutdowns and self.verdict == baseline.verdict == "none":
            return replace(self, reason=f"{self.reason} There is no replan even with nothing more shut.")
        if self.toll is None:
            return self
        if baseline.verdict == "not reached":
            return Case("not reached", self.shutdowns)
        if baseline.toll is None:
            return replace(self, added=self.toll)
        names = [one.name for one in fields(Toll)]
        more = {name: max(getattr(self.toll, name) - getattr(baseline.toll, name), 0) for name in names}
        return replace(self, added=Toll(**more))

    def to_dict(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if self.date is not None:
            found = {"date": self.date.isoformat(), "shutdowns": [_in_minutes(one) for one in self.shutdowns]}
        elif self.shutdowns:
            found = {"vertiport": self.vertiport, "at": self.at}
        found |= {"verdict": self.verdict, "cost": self.cost, "bound": self.bound, "optimal": self.optimal}
        found |= {name: getattr(self.toll, name) if self.toll else None for name in _COUNTS}
        return found | {"added": self.added.to_dict() if self.added else None, "reason": self.reason}


def _in_minutes(shutdown: Shutdown) -> dict[str, Any]:
    start, end = to_minutes(shutdown.start), to_minutes(shutdown.until)
    return {"vertiport": shutdown.vertiport, "start": start, "end": end}


@dataclass(frozen=True, eq=False)
class Replanner:
    """The job that each worker is sent."""

    question: Question
    terms: Terms
    patience: float
    """The most seconds for one case."""
    keep: Keep | None = None
    _records: dict[int, DayRecord] = field(default_factory=dict)
    _took: list[float] = field(default_factory=list)
    """The seconds of each case so far in this process."""

    def prepare(self) -> None:
        """Nothing: each case has a timeline of its own."""

    def run(self, item: Scenario, deadline: Deadline) -> Case:
        # Much of a replan cannot be cut short, so one that is unlikely to end in time is not begun.
        if deadline.passed or deadline.left < min(self._took, default=0):
            return Case("not reached", item.shutdowns)
        is_hurried, started = deadline.left < self.patience / 2, clock()
        day = with_more_shutdowns(self.question.network, self._record(item.now), item.shutdowns)
        result = replan_for(replace(self.question, schedule=day), self.terms, deadline.within(self.patience))
        # The poor plan of a search that had hardly begun would pass for a costly closure.
        if is_hurried and deadline.passed and not result.optimal and result.verdict != "none":
            return Case("not reached", item.shutdowns)
        kept = self.keep(result) if self.keep and item.shutdowns else None
        if item.shutdowns:
            self._took.append(clock() - started)
        return Case(
            result.verdict,
            item.shutdowns,
            result.reason,
            result.toll,
            result.bound,
            result.optimal,
            kept=kept,
        )

    def _record(self, now: int | None) -> DayRecord:
        if now is None:
            return self.question.schedule.record
        if now not in self._records:
            self._records[now] = flown_until(self.question.network, self.question.schedule, now)
        return self._records[now]
