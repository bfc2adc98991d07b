"""Timing, and the table that the benchmark prints."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

OUTPUT = Path(__file__).parent.parent / "build" / "bench"
T = TypeVar("T")


def best(work: Callable[[], T], runs: int = 3) -> tuple[float, T]:
    """The least wall time of `runs`, in seconds, and the last result."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def seconds(value: float) -> str:
    return f"{value * 1000:.3g} ms" if value < 0.1 else f"{value:.3g} s"


def section(title: str) -> None:
    print(f"\n### {title}\n\n| Work | Measured | Target |\n|---|---|---|", flush=True)


def row(work: str, measured: str, target: str = "", met: bool | None = None) -> None:
    print(
        f"| {work} | {measured} | {target}{'' if met is None else ': met' if met else ': MISSED'} |",
        flush=True,
    )


def timed_row(work: str, value: float, limit: float, note: str = "") -> None:
    row(work, seconds(value) + (note and f"; {note}"), f"under {seconds(limit)}", value < limit)
