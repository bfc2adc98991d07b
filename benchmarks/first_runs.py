"""Each command on the example day: on a new machine, and after `vertisafe compile`."""

import csv
import os
import resource
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import vertisafe
from benchmarks.measure import row, seconds, section
from benchmarks.workloads import EXAMPLES

_MOST = 2.5
_DAY = EXAMPLES / "tomorrow.xlsx"
_WITH_AND_WITHOUT_RECOVERY = (
    "verify",
    "plan --close JRA --at 06:39",
    "plan --close EWR",
    "report -o report.html",
    "simulate --close JFK",
    "pads",
    "repair",
    "schedule requests.csv",
    "plot -o timeline.svg",
    "serve --store day.db --port 0",
)


def _children_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def _write_requests(path: Path) -> None:
    """One for each flight of the day, which may leave when that does or later."""
    schedule = vertisafe.load_day(_DAY)[1]
    with open(path, "w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        rows.writerow(["request", "origin", "destination", "earliest"])
        for number, (route, departure) in enumerate(zip(schedule.route, schedule.departure, strict=True)):
            stops = schedule.routes[route].stops
            rows.writerow([f"Q{number}", stops[0], stops[-1], schedule.notation.format(int(departure))])


def _processor_seconds(command: str, cache: str) -> float:
    """Of the command and its children. For `serve`, until it answers."""
    name, *options = command.split()
    line = [sys.executable, "-m", "vertisafe", name, *([] if name == "compile" else [str(_DAY)]), *options]
    variables = os.environ | {
        "VERTISAFE_CACHE": cache,
        "VERTISAFE_JIT": "auto",
        "PYTHONDONTWRITEBYTECODE": "",
    }
    before, told = _children_seconds(), []
    with tempfile.TemporaryDirectory() as folder:
        _write_requests(Path(folder, "requests.csv"))
        with subprocess.Popen(
            line, cwd=folder, env=variables, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        ) as process:
            for said in process.stderr or ():
                told.append(said)
                if said.startswith("Serving"):
                    process.send_signal(signal.SIGTERM)
    assert process.returncode in (0, 1, -signal.SIGTERM), "".join(told)
    return _children_seconds() - before


def run() -> None:
    section("On a new machine, in processor time")
    commands = [f"{command}{flag}" for command in _WITH_AND_WITHOUT_RECOVERY for flag in ("", " --recover")]
    with tempfile.TemporaryDirectory() as filled:
        row("`compile`", seconds(_processor_seconds("compile", filled)))
        for command in (*commands, "alternates"):
            with tempfile.TemporaryDirectory() as empty:
                first = _processor_seconds(command, empty)
            later = _processor_seconds(command, filled)
            measured = f"{seconds(first)} at first, {seconds(later)} later: {first / later:.1f} times"
            row(f"`{command}`", measured, f"at most {_MOST} times", first <= _MOST * later)
