"""Whether a new day is safe, with recovery, against one further closure."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from vertisafe._deadline import Deadline
from vertisafe.analysis.question import ask
from vertisafe.analysis.results import Verification
from vertisafe.analysis.verify import answer
from vertisafe.engine import Intervals
from vertisafe.model.closure import Closure
from vertisafe.model.network import Network
from vertisafe.model.schedule import Schedule
from vertisafe.remedies.departed import diversion_landings


class Stretch(NamedTuple):
    """The closure times `[start, end)` of one closure, in ticks."""

    closure: Closure
    start: int
    end: int


class Further(NamedTuple):
    verification: Verification
    excused: dict[str, int]
    """The vertiports that flights are diverting to, each with the latest of their landings.

    Such a flight has no other backup, so nothing could make the closure of its alternate safe until then.
    """

    @property
    def unsafe(self) -> list[Stretch]:
        """Those that are not excused, earliest first."""
        return self._unexcused((one.closed, one.ticks) for one in self.verification.closures)

    @property
    def undecided(self) -> list[Stretch]:
        return self._unexcused((one.closed, one.undecided_ticks) for one in self.verification.closures)

    @property
    def safe(self) -> bool:
        return self.verification.verdict != "infeasible" and not self.unsafe and not self.undecided

    def about(self, day: Schedule) -> "Further":
        """For a copy of the same day, which knows what it was made from."""
        question = replace(self.verification.question, schedule=day)
        return self._replace(verification=replace(self.verification, question=question))

    def _unexcused(self, times: Iterable[tuple[Closure, Intervals]]) -> list[Stretch]:
        found = []
        for closure, intervals in times:
            (vertiport,) = closure
            since = self.excused.get(vertiport, 0)
            found += [
                Stretch(closure, max(start, since), end) for start, end in intervals.tolist() if end > since
            ]
        return sorted(found, key=lambda one: one.start)


def check_further(network: Network, day: Schedule, deadline: Deadline) -> Further:
    """Closure times that are not settled by the deadline are undecided."""
    question = ask(network, day, recover=True)
    return Further(answer(question, deadline=deadline), diversion_landings(question))
