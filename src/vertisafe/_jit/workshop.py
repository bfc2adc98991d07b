"""Filling the cache with all kernels at once, in a child process that runs `vertisafe._compiling`.

A kernel's types are known only from a call, so the child works through a tiny day. In this process that
would have to happen in the middle of other work, whose locks are held, and would stall a service.
"""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from vertisafe._jit import cache

# The child must find the same package, wherever it is started.
_CHILD = "import sys; sys.path[:] = sys.argv[1:]; from vertisafe._compiling import as_child; as_child()"

_has_run = False
_due: threading.Event | None = None
"""While nobody may wait for the compiler: set once compiling pays."""


class _Cancelled(Exception):
    pass


def has_run() -> bool:
    return _has_run


def compile_all(progress: Callable[[float, int], None]) -> bool:
    """Whether it worked. If not, each kernel is compiled in this process when it is called."""
    global _has_run
    status = None
    if cache.location() is not None and sys.executable and not getattr(sys, "frozen", False):
        with suppress(OSError):
            status = _run_child(progress)
    if status == -signal.SIGINT:
        raise KeyboardInterrupt
    _has_run = True
    return status == 0


def _run_child(progress: Callable[[float, int], None]) -> int:
    with subprocess.Popen(
        [sys.executable, "-c", _CHILD, *map(str, sys.path)],
        env=os.environ | {"VERTISAFE_JIT": "always"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as child:
        try:
            for line in child.stdout or ():
                match line.split():
                    case [b"compiled", done, total]:
                        progress(int(done), int(total))
            return child.wait()
        finally:
            child.kill()


def takes_over() -> bool:
    """Whether compiling, which now pays, is left to the background. Until it is done, nothing is compiled."""
    if (due := _due) is None:
        return False
    due.set()
    return True


@contextmanager
def in_background() -> Iterator[None]:
    """Inside, no call waits for the compiler: kernels run uncompiled until they appear in the cache."""
    global _due
    due, over = threading.Event(), threading.Event()

    def go_on(*_: float) -> None:
        if over.is_set():
            raise _Cancelled

    def compile_when_due() -> None:
        due.wait()
        with suppress(_Cancelled, KeyboardInterrupt):
            go_on()
            compile_all(go_on)

    thread = threading.Thread(target=compile_when_due, daemon=True)
    thread.start()
    _due = due
    try:
        yield
    finally:
        _due = None
        over.set()
        due.set()
        thread.join()
