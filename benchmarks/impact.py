"""The example day's grid of closures and a history, each in a new process with no machine code.

`VERTISAFE_HISTORY` names a history of the example's vertiports. By default it is the example's.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import best, section, timed_row
from benchmarks.workloads import EXAMPLES


def _on_a_new_machine(*options: str) -> tuple[float, dict]:
    line = [sys.executable, "-m", "vertisafe", "impact", str(EXAMPLES / "tomorrow.xlsx"), *options, "--json"]
    with tempfile.TemporaryDirectory() as cache:
        variables = os.environ | {"VERTISAFE_CACHE": cache, "VERTISAFE_JIT": "auto"}
        took, done = best(lambda: subprocess.run(line, env=variables, capture_output=True, check=False), 1)
    assert done.returncode in (0, 1), done.stderr
    return took, json.loads(done.stdout)


def _proven(found: dict) -> str:
    cases = found["cases"]
    return f"{sum(case['optimal'] or case['verdict'] == 'none' for case in cases)} of {len(cases)} proven"


def run() -> None:
    section("Impact, on a new machine")
    took, found = _on_a_new_machine("--for", "120")
    timed_row("the example day, each vertiport shut for 2 hours at each hour", took, 30, _proven(found))
    history = Path(os.environ.get("VERTISAFE_HISTORY") or EXAMPLES / "weather.csv")
    took, found = _on_a_new_machine("--history", str(history))
    work = f"the example day on the {found['history']['dates']} dates of `{history.name}`"
    timed_row(work, took, 60, _proven(found))
