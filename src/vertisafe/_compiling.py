"""Compiling ahead of time, by working through a tiny day that calls every kernel."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

from vertisafe import _jit
from vertisafe._deadline import clock
from vertisafe._jit import cache, workshop
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal

_SECONDS_BETWEEN_REPORTS = 0.2

_NETWORK = {
    "ground_time": 1,
    "vertiports": [
        {"id": "A", "pads": "unlimited"},
        {"id": "P", "pads": 1},
        {"id": "X", "pads": 3},
    ],
    "links": [
        {"from": "A", "to": "X", "min_time": 8, "max_time": 10, "backups": ["P"], "turn_back": False},
        {"from": "A", "to": "P", "min_time": 4, "max_time": 5},
    ],
    "routes": [{"id": "AX", "stops": ["A", "X"]}, {"id": "AP", "stops": ["A", "P"]}],
}
# If X closes, F1 needs the pad at P. Holding F2 frees it, and nothing helps once F3 and F4 are both up.
_FLIGHTS = [
    {"flight": "F1", "route": "AX", "departure": 0},
    {"flight": "F2", "route": "AP", "departure": 4},
    {"flight": "F3", "route": "AX", "departure": 40},
    {"flight": "F4", "route": "AX", "departure": 41},
]


def compile_engine(progress: Callable[[float, int], None] | None = None) -> Path:
    """Compile the engine for this machine now, so that no later run waits for it.

    It takes about a minute, or seconds if the cache already holds everything.

    Args:
        progress: Called with the parts done and their total.

    Returns:
        The folder that keeps the machine code.

    Raises:
        InputError: If there is no folder that it can be written to, or numba is switched off.
    """
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        raise refusal(Code.NOT_SUPPORTED, "nothing can be compiled while NUMBA_DISABLE_JIT is set")
    if (folder := cache.location()) is None:
        message = (
            "there is no folder to keep compiled code in; set VERTISAFE_CACHE to one that can be written"
        )
        raise refusal(Code.CANNOT_WRITE, message)
    with clock.paused():
        if not workshop.compile_all(progress or (lambda done, total: None)):
            _compile_here()  # Which also shows the cause, if the child failed for one that holds here too.
    if not all(cache.holds(kernel.name) for kernel in _jit.kernels):
        raise refusal(Code.CANNOT_WRITE, f"cannot write compiled code to {folder}")
    return folder


def _compile_here() -> None:
    before, _jit.mode = _jit.mode, "always"
    try:
        call_every_kernel()
    finally:
        _jit.mode = before


def call_every_kernel() -> None:
    from vertisafe.analysis.plan import plan
    from vertisafe.analysis.verify import verify
    from vertisafe.engine import call_rare_kernels
    from vertisafe.io.network.reader import load_network
    from vertisafe.io.schedule.reader import load_schedule
    from vertisafe.remedies.booking.bookings import Bookings

    network = load_network(_NETWORK)
    schedule = load_schedule(_FLIGHTS, network)
    for recover in (False, True):
        verify(network, schedule, close="X", recover=recover).to_dict()
        plan(network, schedule, close="X", recover=recover).to_dict()
        for minute in (2, 42):
            plan(network, schedule, close="X", at=minute, recover=recover).to_dict()
    question = verify(network, schedule, close="X").question
    call_rare_kernels(question.tables(question.closures[0], 0, 1, halts=True))
    bookings = Bookings(network, close="X")
    bookings.add("F1", "AX", 0)
    bookings.earliest_departure("AP", 0)


def as_child() -> None:
    """Compile for `workshop`, and tell it how far that is. Ends as soon as nobody listens."""
    import vertisafe.remedies.booking.bookings  # noqa: F401  # Now all kernels can be counted.

    def report() -> None:
        done = sum(kernel.is_compiled for kernel in _jit.kernels)
        try:
            os.write(sys.stdout.fileno(), f"compiled {done} {len(_jit.kernels)}\n".encode())
        except OSError:
            os._exit(1)

    def keep_reporting() -> None:
        while True:
            report()
            time.sleep(_SECONDS_BETWEEN_REPORTS)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=keep_reporting, daemon=True).start()
    call_every_kernel()
    report()
