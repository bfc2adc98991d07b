"""The operating day, and its minutes at risk."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Verification
from vertisafe.engine import union
from vertisafe.model.time import MINUTE


class OperatingDay(NamedTuple):
    """From the first departure, or a live day's now, until the last booking ends."""

    start: int
    end: int

    @property
    def minutes(self) -> int:
        return -(-(self.end - self.start) // MINUTE)

    def minutes_in(self, intervals: NDArray[np.int64]) -> int:
        """Rounded up, so that no risk reads as none."""
        ticks = int(np.diff(np.clip(intervals.reshape(-1, 2), self.start, self.end)).sum())
        return -(-ticks // MINUTE)

    def minutes_at_risk(self, result: Verification) -> int:
        """Those in which at least one closure is unsafe."""
        return self.minutes_in(union(*(closure.ticks for closure in result.closures)))


def operating_day(question: Question) -> OperatingDay:
    schedule = question.schedule
    start = max(int(schedule.departure.min()) if len(schedule) else 0, schedule.now)
    return OperatingDay(start, max(int(question.timeline.itinerary.end), start + MINUTE))
