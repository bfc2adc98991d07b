"""When a search has to stop: at its deadline, or because nobody waits for it any more."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

GLANCE = 0.05
"""Seconds for which a waiting thread may be deaf to Ctrl-C."""


class Clock:
    """Seconds for time limits. It stands still while kernels are compiled, for which all threads wait."""

    def __init__(self, source: Callable[[], float] = time.monotonic) -> None:
        self.source = source
        self._lock = threading.Lock()
        self._pauses = 0
        self._paused_at = self._skipped = 0.0

    def __call__(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else self.source()) - self._skipped

    @contextmanager
    def paused(self) -> Iterator[None]:
        with self._lock:
            if not self._pauses:
                self._paused_at = self.source()
            self._pauses += 1
        try:
            yield
        finally:
            with self._lock:
                self._pauses -= 1
                if not self._pauses:
                    self._skipped += self.source() - self._paused_at


clock = Clock()


@dataclass(frozen=True, order=True)
class Deadline:
    """A moment after which a search settles for what it has. Make it once, and hand it down.

    It never changes, so threads can share it. Another process receives the seconds that were left.
    """

    _end: float

    @staticmethod
    def after(seconds: float | None) -> "Deadline":
        """So long from now; never, if None."""
        return Deadline(math.inf if seconds is None else clock() + seconds)

    @property
    def passed(self) -> bool:
        """A search asks this between its steps, so this is also where an abandoned one ends."""
        stop_if_abandoned()
        return clock() >= self._end

    @property
    def left(self) -> float:
        """Seconds, from 0 to infinity."""
        return max(self._end - clock(), 0.0)

    def within(self, seconds: float) -> "Deadline":
        """For a step that may take so long, but not beyond this deadline."""
        return min(self, Deadline.after(seconds))

    def share(self, part: float) -> "Deadline":
        """For a step that may take this part of the time that is left."""
        return self.within(part * self.left) if part > 0 else PASSED

    def __reduce__(self) -> tuple[Callable[[float], "Deadline"], tuple[float]]:
        return Deadline.after, (self.left,)


UNLIMITED = Deadline(math.inf)
PASSED = Deadline(-math.inf)

abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)
"""In a worker thread, which Ctrl-C does not reach: the event that is set when its result is not wanted."""


def stop_if_abandoned() -> None:
    event = abandoned.get()
    if event is not None and event.is_set():
        raise CancelledError
