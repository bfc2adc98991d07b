"""Orders, pages, other questions and the checks of writes each have a lane: none waits for another."""

import logging
import pickle
import threading
import time
from contextlib import suppress
from typing import Any

from anyio import CapacityLimiter, Lock, to_thread
from fastapi import HTTPException

from vertisafe.service.day import Day, Snapshot
from vertisafe.service.page import build_page
from vertisafe.service.worker import T, Work, Worker, WorkerLost

AT_ONCE = 4
WAITING = 64
LARGE_DAY = 500
"""Flights. A smaller day's questions are too short to be worth the memory of four more processes."""
_SECONDS_BETWEEN_STARTS = 30
"""So that a worker that cannot run is not started again for every question."""


class Lane:
    """Runs in a worker process on a large day, and in threads whenever no worker is ready."""

    def __init__(self, day: Day, slots: int, niceness: int) -> None:
        self._day, self._slots, self._niceness = day, slots, niceness
        self._threads = CapacityLimiter(slots)
        self._starting = threading.Lock()
        self._worker: Worker | None = None
        self._next_start = time.monotonic()

    async def ask(self, work: Work[bytes], query: Any) -> tuple[Snapshot, bytes]:
        """The answer for the state at which its turn comes."""
        if self._threads.statistics().tasks_waiting >= WAITING:
            raise HTTPException(503, "too many questions are waiting", {"retry-after": "1"})
        return await to_thread.run_sync(self._run, work, query, limiter=self._threads)

    def run(self, work: Work[T], snapshot: Snapshot, query: Any) -> T:
        """Blocks the calling thread."""
        worker = self.worker()
        if worker and worker.ready:
            with suppress(WorkerLost):
                return worker.run(work, _packed(snapshot), query)
        return work(self._day, snapshot, query)

    def worker(self) -> Worker | None:
        """Starts one if the day has grown large, or the last has ended."""
        with self._starting:
            if self._worker and self._worker.has_ended:
                logging.getLogger("uvicorn.error").warning("a worker process ended; another will be started")
                self._worker = None
            snapshot = self._day.snapshot()
            is_due = len(snapshot.schedule) >= LARGE_DAY and time.monotonic() >= self._next_start
            if self._worker is None and is_due:
                self._next_start = time.monotonic() + _SECONDS_BETWEEN_STARTS
                with suppress(OSError):
                    self._worker = Worker(self._day, _packed(snapshot), self._slots, self._niceness)
            return self._worker

    def close(self) -> None:
        if self._worker:
            self._worker.close()

    def _run(self, work: Work[bytes], query: Any) -> tuple[Snapshot, bytes]:
        snapshot = self._day.snapshot()
        return snapshot, self.run(work, snapshot, query)


class Lanes:
    def __init__(self, day: Day) -> None:
        self._day = day
        # Where processors are short, reports, orders and pages come first.
        self.orders = Lane(day, AT_ONCE, niceness=0)
        self.questions = Lane(day, AT_ONCE, niceness=5)
        self.writes = Lane(day, AT_ONCE, niceness=5)
        self._pages = Lane(day, 1, niceness=0)
        self._all = (self.orders, self.questions, self.writes, self._pages)
        self._building = Lock()
        self._page = b""
        self._page_age = (-1, 0)

    def start(self) -> None:
        """Returns once the workers that the day needs are ready."""
        for worker in [lane.worker() for lane in self._all]:
            if worker:
                worker.wait_until_started()

    async def page(self) -> bytes:
        """No older than the request. All who ask share it, so no state is drawn twice."""
        wanted = _age(self._day.snapshot())
        async with self._building:
            if self._page_age < wanted:
                snapshot, self._page = await self._pages.ask(build_page, None)
                self._page_age = _age(snapshot)
            return self._page

    def close(self) -> None:
        for lane in self._all:
            lane.close()


def _age(snapshot: Snapshot) -> tuple[int, int]:
    """A now that follows the clock moves on within a version."""
    return snapshot.version, snapshot.schedule.now


def _packed(snapshot: Snapshot) -> bytes:
    return pickle.dumps(Snapshot(snapshot.version, snapshot.schedule), pickle.HIGHEST_PROTOCOL)
