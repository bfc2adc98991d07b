"""Work on all cores of this machine. Compiled loops and numpy release the GIL, so threads will do."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

_GLANCE = 0.1
_MOST = 8
"""Each thread holds one closure's tables, and the Python between bursts runs one at a time anyway."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(
    work: Callable[[int], None],
    items: Sequence[int],
    stop: threading.Event | None = None,
    meanwhile: Callable[[], None] = lambda: None,
) -> None:
    """Call `work` on every item, and `meanwhile` in this thread now and then.

    An error or Ctrl-C sets `stop`, which long work should watch, and is raised once all threads are out.
    """
    stop, waiting, lock = stop or threading.Event(), iter(items), threading.Lock()

    def drain() -> None:
        while not stop.is_set():
            with lock:
                item = next(waiting, None)
            if item is None:
                return
            work(item)

    with ThreadPoolExecutor(_MOST) as pool:
        try:
            running = {pool.submit(drain) for _ in range(min(cores(), _MOST, len(items)))}
            while running:
                done, running = wait(running, _GLANCE, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                meanwhile()
        finally:
            stop.set()
