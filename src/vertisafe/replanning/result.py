"""The result of `replan`."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from vertisafe._deadline import Deadline
from vertisafe.analysis.bridge import Result
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Verification
from vertisafe.model.facts import Shutdown
from vertisafe.model.schedule import Schedule
from vertisafe.replanning.further import Further, check_further
from vertisafe.replanning.orders import Landing, Movement, Orders, Toll, passenger_minutes
from vertisafe.replanning.situation import Situation
from vertisafe.replanning.toll import toll_of
from vertisafe.replanning.waiting import Waiting, wait_it_out


@dataclass(frozen=True, eq=False, repr=False)
class Replan(Result):
    """A new day, or the reason why there is none. It is true only if there is one."""

    verdict: Literal["replanned", "none", "undecided"]
    question: Question
    """About the day as it was given, with the shutdown of a what-if."""
    _situation: Situation
    _orders: Orders = field(default_factory=Orders)
    schedule: Schedule | None = None
    """The new day, which `verify` has found feasible."""
    reason: str | None = None
    """Why there is no new day."""
    _bound: int | None = None
    _further_seconds: float | None = None
    cheapest: "Replan | None" = None
    """With `safe`: the replan without that condition."""
    _checked: Further | None = None
    """The check of `further`, if the search has made it already."""
    what_if: tuple[Shutdown, ...] = ()
    """The shutdowns that were laid over the day."""
    assumed_reports: bool = False
    """Whether the what-if had to assume how the day has gone so far."""

    def __bool__(self) -> bool:
        return self.verdict == "replanned"

    @property
    def flights(self) -> tuple[Movement, ...]:
        """Each flight that had not left, in the schedule's order."""
        return self._orders.flights

    @property
    def ferries(self) -> tuple[Movement, ...]:
        return self._orders.ferries

    @property
    def diversions(self) -> tuple[Landing, ...]:
        return self._orders.diversions

    @property
    def holds(self) -> tuple[Landing, ...]:
        return self._orders.holds

    @cached_property
    def toll(self) -> Toll | None:
        """What the new day loses."""
        return toll_of(self._situation, self._orders) if self else None

    @property
    def cost(self) -> float | None:
        """In passenger-minutes."""
        return self.toll.cost if self.toll else None

    @property
    def bound(self) -> float | None:
        """No replan costs less."""
        return None if self._bound is None else passenger_minutes(self._bound)

    @property
    def optimal(self) -> bool:
        """Whether the cost is proven the least."""
        return self.toll is not None and self.toll.cost_ticks == self._bound

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better replan might save."""
        if self.toll is None or self._bound is None:
            return None
        return 0.0 if self.optimal else 1 - self._bound / self.toll.cost_ticks

    @cached_property
    def waiting(self) -> Waiting | None:
        """What is lost if each aircraft keeps its own flights, and flies them when it can."""
        return wait_it_out(self._situation) if self else None

    @cached_property
    def _further(self) -> Further | None:
        if self.schedule is None or self._checked:
            return self._checked
        return check_further(self.question.network, self.schedule, Deadline.after(self._further_seconds))

    @property
    def further(self) -> Verification | None:
        """The verdict on the new day, with recovery, for one further closure. It is worked out on demand."""
        return self._further.verification if self._further else None

    @property
    def safe(self) -> bool:
        """Whether `further` is safe, apart from a diverting flight's alternate until it has landed."""
        return self._further is not None and self._further.safe

    def to_dict(self) -> dict[str, Any]:
        return self.question.about_the_day(self.verdict) | {
            "terms": self._situation.terms.to_dict(),
            "cost": self.cost,
            "bound": self.bound,
            "optimal": self.optimal,
            "reason": self.reason,
            "flights": [one.to_dict() for one in self.flights],
            "ferries": [one.to_dict() for one in self.ferries],
            "diversions": [one.to_dict() for one in self.diversions],
            "holds": [one.to_dict() for one in self.holds],
            "toll": self.toll.to_dict() if self.toll else None,
            "waiting": self.waiting.to_dict() if self.waiting else None,
            "safe": self.safe,
            "cheapest_cost": None if self.cheapest is None else self.cheapest.cost,
            "further": None if self.further is None else self.further.to_dict(),
        }
