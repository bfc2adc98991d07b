"""Writing a certificate and checking it."""

import tempfile
import time
from functools import partial
from pathlib import Path

import vertisafe
from benchmarks.measure import best, row, seconds, section, timed_row
from benchmarks.workloads import Workload, city, large_day, paper, tomorrow
from vertisafe import check


def _write(workload: Workload, path: Path, recover: bool) -> None:
    vertisafe.save_certificate(vertisafe.verify(*workload, recover=recover), path)


def _check(path: Path) -> None:
    check.check(check.load(str(path)))


def _with_recovery(name: str, workload: Workload, path: Path, limit: float, runs: int) -> None:
    start = time.process_time()
    writing, _ = best(partial(_write, workload, path, recover=True), runs)
    checking, _ = best(partial(_check, path), runs)
    processor = (time.process_time() - start) / runs
    note = f"checking is {seconds(checking)} of it; {seconds(processor)} of processor time"
    timed_row(f"verified with recovery, written and checked, {name}", writing + checking, limit, note)


def _growth(name: str, small: Workload, large: Workload, path: Path) -> None:
    times = []
    for workload in small, large:
        _write(workload, path, recover=False)
        times.append(best(partial(_check, path))[0])
    ratio = times[1] / times[0]
    work = f"checking without recovery, {name}, from {len(small[1]):,} to {len(large[1]):,} flights"
    row(work, f"{seconds(times[1])}, {ratio:.1f} times", "at most 15 times", ratio <= 15)


def run() -> None:
    section("Certificates")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "day.json")
        _with_recovery("150 flights", tomorrow(), path, limit=2, runs=3)
        _with_recovery("2,000 flights", large_day(), path, limit=60, runs=1)
        megabytes = path.stat().st_size / 1e6
        row("that certificate", f"{megabytes:.2g} MB", "under 20 MB", megabytes < 20)
        _growth("the paper's network", paper(500), paper(5000), path)
        _growth("10 vertiports and 20 named aircraft", city(10, 300, 20), city(10, 3000, 20), path)
