"""A process that answers questions. A thread would hold Python's lock, and so delay every report."""

import multiprocessing
import os
import pickle
import queue
import signal
import threading
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from vertisafe._jit import policy, workshop
from vertisafe.model.network import Network
from vertisafe.model.problems import InputError
from vertisafe.service import queries
from vertisafe.service.day import Snapshot
from vertisafe.service.process import settle_in

T = TypeVar("T")
Work = Callable[[queries.Basis, Snapshot, Any], T]
"""Gives the answer to a query. It is sent by name, so it must be a module's function."""


class WorkerLost(Exception):
    pass


@dataclass(frozen=True)
class _Basis:
    network: Network
    terms: Mapping[str, Any]


class Worker:
    """Takes up to `slots` questions at once, when `ready`. It ends with this process, however that ends."""

    def __init__(self, day: queries.Basis, snapshot: bytes, slots: int, niceness: int) -> None:
        context = multiprocessing.get_context("spawn")  # A fork would inherit the store and the socket.
        ours, theirs = zip(*(context.Pipe() for _ in range(slots)), strict=True)
        self._process = context.Process(target=_serve, args=(theirs, niceness), daemon=True)
        self._process.start()
        for pipe in theirs:
            pipe.close()
        self._free: queue.SimpleQueue[Connection] = queue.SimpleQueue()
        for pipe in ours:
            self._free.put(pipe)
        self.ready = False
        greeting = (ours[0], _Basis(day.network, day.terms), snapshot)
        self._starting = threading.Thread(target=self._greet, args=greeting, daemon=True)
        self._starting.start()

    @property
    def has_ended(self) -> bool:
        return not self._process.is_alive()

    def wait_until_started(self) -> None:
        self._starting.join()

    def run(self, work: Work[T], snapshot: bytes, query: Any) -> T:
        pipe = self._free.get()
        try:
            pipe.send((work, snapshot, query))
            outcome: T | Exception = pipe.recv()
        except (EOFError, OSError):
            raise WorkerLost from None
        finally:
            self._free.put(pipe)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def close(self) -> None:
        self._process.kill()
        self._process.join()

    def _greet(self, pipe: Connection, basis: _Basis, snapshot: bytes) -> None:
        try:
            pipe.send((basis, snapshot))
            self.ready = pipe.recv()
        except (EOFError, OSError):
            self.close()


def _serve(pipes: tuple[Connection, ...], niceness: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then ends this.
    if hasattr(os, "nice"):
        os.nice(niceness)
    policy.expect_to_run_all_day()
    with workshop.in_background():
        threading.Thread(target=_start, args=(pipes,), daemon=True).start()
        if server := multiprocessing.parent_process():
            server.join()
    os._exit(0)


def _start(pipes: tuple[Connection, ...]) -> None:
    try:
        basis, snapshot = pipes[0].recv()
        settle_in()
        queries.warm(basis, pickle.loads(snapshot))
        pipes[0].send(True)
    except Exception:
        traceback.print_exc()
        os._exit(1)
    for pipe in pipes:
        threading.Thread(target=_answer, args=(pipe, basis), daemon=True).start()


def _answer(pipe: Connection, basis: _Basis) -> None:
    settle_in()
    try:
        while True:
            work, snapshot, query = pipe.recv()
            try:
                outcome = work(basis, pickle.loads(snapshot), query)
            except InputError as error:
                outcome = error
            except Exception:
                outcome = RuntimeError(traceback.format_exc())
            pipe.send(outcome)
    finally:
        os._exit(0)  # The server has gone, or else must not wait for an answer that will not come.
