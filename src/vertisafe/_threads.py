"""Work on all cores of this machine. Compiled loops and numpy release the GIL, so threads will do."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from vertisafe._deadline import GLANCE, abandoned, stop_if_abandoned

_Result = TypeVar("_Result")
_MOST = 8
"""Each thread holds one closure's tables, and the Python between bursts runs one at a time anyway."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(
    work: Callable[[int], None], items: Sequence[int], pulse: Callable[[], None] | None = None
) -> None:
    """Call `work` on every item, and `pulse` in this thread now and then.

    An error or Ctrl-C is raised at once. The other threads end at their next `stop_if_abandoned`.
    """
    stop, waiting, lock = threading.Event(), iter(items), threading.Lock()

    def drain() -> None:
        abandoned.set(stop)
        while not stop.is_set():
            with lock:
                item = next(waiting, None)
            if item is None:
                return
            work(item)

    pool = ThreadPoolExecutor(_MOST)
    try:
        running = {pool.submit(drain) for _ in range(min(cores(), _MOST, len(items)))}
        while running:
            done, running = wait(running, GLANCE, FIRST_EXCEPTION)
            for future in done:
                future.result()
            stop_if_abandoned()
            if pulse:
                pulse()
    finally:
        stop.set()
        pool.shutdown(wait=False)


@contextmanager
def aside(work: Callable[[], _Result], at_once: bool) -> Iterator[Callable[[], _Result]]:
    """Gives a function for the result of `work`, which another thread begins `at_once`, or else that call.

    Leaving the block abandons the work.
    """
    if not at_once:
        yield work
        return
    stop = threading.Event()
    pool = ThreadPoolExecutor(1, initializer=abandoned.set, initargs=(stop,))
    future = pool.submit(work)

    def result() -> _Result:
        while not wait([future], GLANCE).done:
            stop_if_abandoned()
        return future.result()

    try:
        yield result
    finally:
        stop.set()
        pool.shutdown(wait=False)
