"""When machine code pays, and what doing without it means for time limits.

Nobody knows how much work is still to come. So a cost is paid once running uncompiled has cost as much,
which never takes more than twice as long as the best choice would have.
"""

import atexit
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache as once

from vertisafe._deadline import clock
from vertisafe._jit import cache

_SECONDS_TO_LOAD = 1.0
_SECONDS_TO_COMPILE = 40.0
"""Processor time, for all kernels."""
_SECONDS_UNCHARGED = 2.0
"""Of the improving searches' time in uncompiled kernels. Getting to cached machine code takes as long."""
_SECONDS_NOTICED = 10.0
_RUNS_AHEAD = 4
"""The cache outlives the process, and whoever has a large day will run it again."""
_LARGE = 10_000
"""A day is large if a kernel is given an array of this many items, which takes about 1,000 flights."""
_SECONDS_PER_ITEM = 1e-4
"""What the next few uncompiled calls take, for each item of the longest array."""


_spent = 0.0
"""Processor time in uncompiled kernels, so that a busy machine decides as an idle one does."""
_spent_improving = 0.0
_has_large_day = False
_runs_all_day = False
_is_improving: ContextVar[bool] = ContextVar("is_improving", default=False)


@contextmanager
def improving() -> Iterator[None]:
    """Mark a search that may use any time that it is given, and so must be charged for uncompiled kernels.

    Elsewhere they stop the clock, as compiling would, so that they leave no verdict undecided.
    """
    token = _is_improving.set(True)
    try:
        yield
    finally:
        _is_improving.reset(token)


@contextmanager
def running_uncompiled(size: int) -> Iterator[None]:
    """Account for one call of a kernel, whose longest array has `size` items."""
    global _spent, _spent_improving, _has_large_day
    _has_large_day = _has_large_day or size >= _LARGE
    started, is_improving = time.thread_time(), _is_improving.get()
    # A large day soon compiles, so what it runs until then is part of that wait.
    is_charged = is_improving and not _has_large_day and _spent_improving >= _SECONDS_UNCHARGED
    with nullcontext() if is_charged else clock.paused():
        yield
    seconds = time.thread_time() - started
    _spent += seconds
    if is_improving:
        _spent_improving += seconds


def missed_machine_code() -> bool:
    """Whether this process has been noticeably slow for lack of it."""
    return _spent >= _SECONDS_NOTICED and "numba" not in sys.modules


def expect_to_run_all_day() -> None:
    """From now on a large day is worth compiling for at once."""
    global _runs_all_day
    _runs_all_day = True


def loading_pays(size: int) -> bool:
    return "numba" in sys.modules or _spent + size * _SECONDS_PER_ITEM >= _SECONDS_TO_LOAD


def compiling_pays(size: int) -> bool:
    """A small day must pay within its own process, so that no command on it ever waits long."""
    seconds = _spent + size * _SECONDS_PER_ITEM
    if _has_large_day or size >= _LARGE:
        # What earlier runs spent counts, but does not make a run wait that is over in a moment.
        earlier = _spent_earlier() if seconds >= 2 * _SECONDS_TO_LOAD else 0
        return _runs_all_day or (earlier + seconds) * _RUNS_AHEAD >= _SECONDS_TO_COMPILE
    return seconds >= _SECONDS_TO_COMPILE


@once
def _spent_earlier() -> float:
    """By other processes on large days. This one will add its own time."""
    atexit.register(lambda: cache.add_seconds_uncompiled(_spent))
    return cache.seconds_uncompiled()
