"""Work on all cores of this machine. Compiled loops and numpy release the GIL, so threads will do."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from vertisafe._deadline import GLANCE, abandoned, stop_if_abandoned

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
