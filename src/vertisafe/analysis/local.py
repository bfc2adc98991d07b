"""All closures of a question, on this machine."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError

from vertisafe._threads import run_all
from vertisafe.analysis.examine import examine
from vertisafe.analysis.question import Question
from vertisafe.engine.run import Sweep, sweep_tables
from vertisafe.engine.sweep import sweep

Progress = Callable[[float, int], None]
"""Told now and then how many closures are done, of how many."""

_WORTH_THREADS = 20_000
"""Windows. Below this, a closure is mostly Python, and threads only queue for the GIL."""
_FEW = 64


def examine_all(question: Question, progress: Progress) -> list[Sweep]:
    closures, total = question.closures, len(question.closures)
    found: dict[int, Sweep] = {}
    if question.method != "sweep" or total == 1 or len(question.timeline.windows) < _WORTH_THREADS:
        for number, closure in enumerate(closures):
            found[number] = examine(question, closure, lambda share: progress(len(found) + share, total))
        return list(found.values())

    if not sweep.signatures:  # type: ignore[attr-defined]
        # Ctrl-C reaches only this thread, so this is the one that compiles.
        sweep_tables(question.tables(closures[0], 0, 1))
    stop, shares = threading.Event(), dict[int, float]()

    def work(number: int) -> None:
        def pulse(share: float) -> None:
            if stop.is_set():
                raise CancelledError
            shares[number] = share

        found[number] = examine(question, closures[number], pulse)
        shares.pop(number, None)

    order = (
        sorted(range(total), key=lambda number: -_size(question, number)) if total <= _FEW else range(total)
    )
    run_all(work, order, stop, lambda: progress(len(found) + sum(shares.copy().values()), total))
    return [found[number] for number in range(total)]


def _size(question: Question, number: int) -> int:
    """Roughly the rows of a closure. Starting with the largest keeps all cores busy to the end."""
    return int(question.timeline.per_route @ question.rulebook(question.closures[number]).rows_per_flight)
