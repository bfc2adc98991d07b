"""Signs of life on standard error during long work."""

import sys
import time
from functools import cache
from typing import TYPE_CHECKING, Self

from vertisafe.cli.streams import tell

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE = 0.5


@cache
def announce_compiling() -> None:
    tell("Compiling for this machine, which takes about a minute. Later runs of all commands use the cache.")


@cache
def suggest_compiling() -> None:
    tell("The engine ran uncompiled. After 'vertisafe compile' it is quicker, and gets further in the time.")


class Bar:
    """A progress bar that appears only on a terminal, and only if the work takes a while."""

    def __init__(self, unit: str) -> None:
        self._unit, self._started = unit, time.monotonic()
        self._progress: Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._progress:
            self._progress.stop()

    def update(self, done: float, total: int) -> None:
        self._show(done, total, self._unit)

    def update_compiling(self, done: float, total: int) -> None:
        self._show(done, total, "parts compiled")

    def _show(self, done: float, total: int, unit: str) -> None:
        if self._progress is None:
            on_terminal = sys.stderr is not None and sys.stderr.isatty()
            if not on_terminal or done >= total or time.monotonic() - self._started < _PATIENCE:
                return
            from rich.console import Console
            from rich.progress import Progress

            self._progress = Progress(console=Console(stderr=True), transient=True)
            self._progress.add_task("")
            self._progress.start()
        label = f"{int(done):,} of {total:,} {unit}"
        self._progress.update(self._progress.task_ids[0], description=label, completed=done, total=total)
