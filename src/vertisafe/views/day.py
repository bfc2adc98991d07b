"""Stretches of time as a dispatcher says them."""

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.operating_day import OperatingDay as OperatingDay
from vertisafe.analysis.operating_day import operating_day as operating_day
from vertisafe.analysis.question import Question
from vertisafe.model.phrases import brief, interval
from vertisafe.model.time import NEVER

Ticks = NDArray[np.int64]
_STRETCHES = 6
"""The most that are said one by one."""


class ClosureTimes:
    """Says closure times for a dispatcher: those of the operating day first, and then any others."""

    def __init__(self, question: Question) -> None:
        self._question, self._day = question, operating_day(question)
        self._notation = brief(question.schedule.notation)

    @property
    def legend(self) -> str:
        day = interval(self._notation, *self._day)
        return f"Minutes are of the operating day, {day}, rounded up. A stretch leaves out its end."

    def say(self, ticks: Ticks) -> str:
        """`06:30 to 10:30, 12:00 to 13:00 (300 min); also before 06:30`, or nothing for no times."""
        day = self._day
        if self._question.at is not None:
            return self._some(ticks)
        within = _clipped(ticks, day.start, day.end)
        outside = np.concatenate([_clipped(ticks, 0, day.start), _clipped(ticks, day.end, NEVER)])
        if not len(within):
            return f"{self._some(outside)}, outside the operating day" if len(outside) else ""
        said = f"{self._some(within)} ({day.minutes_in(within):,} min)"
        return f"{said}; also {self._some(outside)}" if len(outside) else said

    def stretch(self, start: int, end: int) -> str:
        """One that starts at the time's zero, before any flight leaves, has no start worth saying."""
        if start == 0 < self._day.start and end < NEVER:
            return f"before {self._notation.format(end)}"
        return interval(self._notation, start, end)

    def _some(self, ticks: Ticks) -> str:
        if len(ticks) > _STRETCHES:
            return f"{len(ticks):,} stretches from {self._notation.format(int(ticks[0, 0]))}"
        return ", ".join(self.stretch(start, end) for start, end in ticks.tolist())


def _clipped(ticks: Ticks, start: int, end: int) -> Ticks:
    clipped = np.clip(ticks, start, end)
    return clipped.compress(clipped[:, 0] < clipped[:, 1], axis=0)
