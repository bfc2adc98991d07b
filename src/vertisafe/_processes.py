"""Work on all cores of this machine, for work that holds the GIL.

`multiprocessing` would either fork a process that has threads, or run the user's script again in each child.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any

from vertisafe import _jit
from vertisafe._jit import cache

# The child must find the same package, wherever it is started.
_CHILD = "import sys; sys.path[:] = sys.argv[1:]; import {module}, vertisafe._processes as own; own.serve()"


def can_start() -> bool:
    return bool(sys.executable) and not getattr(sys, "frozen", False)


class Processes(ThreadPoolExecutor):
    """Each thread hands its call to a child process. Shutting down ends the children at once."""

    def __init__(self, count: int, module: str) -> None:
        """Each child imports `module` before it takes a call."""
        super().__init__(count)
        # Children take machine code if it is there. They would otherwise all compile the same.
        is_cached = _jit.mode != "never" and all(cache.holds(one.name) for one in _jit.kernels)
        self._children = [_start(module, "auto" if is_cached else "never") for _ in range(count)]
        self._free: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()
        for child in self._children:
            self._free.put(child)

    def submit(self, work: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, (work, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for child in self._children:
            child.kill()
        super().shutdown(wait=True, cancel_futures=True)
        for child in self._children:
            with suppress(OSError), child:  # This closes its pipes.
                pass

    def _call(self, call: object) -> Any:
        child = self._free.get()
        assert child.stdin and child.stdout
        try:
            pickle.load(child.stdout)  # It is ready. A deadline that is sent sooner would start late.
            _send(call, child.stdin)
            succeeded, outcome = pickle.load(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise BrokenExecutor("a worker process has ended, perhaps for lack of memory") from None
        finally:
            self._free.put(child)
        if not succeeded:
            raise outcome
        return outcome


def _start(module: str, jit: str) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", _CHILD.format(module=module), *map(str, sys.path)],
        env=os.environ | {"VERTISAFE_JIT": jit, "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,  # Ctrl-C may reach it while it starts.
    )


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def serve() -> None:
    """The child's life. It ends with its parent, however that ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore")
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not get among the answers.
    calls: queue.SimpleQueue[tuple[Callable[..., Any], Any, Any]] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        _send("ready", answers)
        work, args, kwargs = calls.get()
        try:
            _send((True, work(*args, **kwargs)), answers)
        except Exception as error:
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            _send((False, error), answers)
