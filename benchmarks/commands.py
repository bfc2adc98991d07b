"""Reading, and the command as a whole."""

import os
import random
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import vertisafe
from benchmarks.measure import best, section, timed_row
from benchmarks.workloads import EXAMPLES, paper

_AS_INSTALLED = {"PYTHONDONTWRITEBYTECODE": ""}
"""An installed package has its bytecode."""


def _command(*words: object, **environment: str) -> None:
    line = [sys.executable, "-m", "vertisafe", *map(str, words)]
    done = subprocess.run(
        line, capture_output=True, env=os.environ | _AS_INSTALLED | environment, check=False
    )
    assert done.returncode in (0, 1), done.stderr


def run() -> None:
    section("Reading and starting")
    example = partial(_command, "verify", EXAMPLES / "network.yaml", EXAMPLES / "flights.csv")
    with tempfile.TemporaryDirectory() as folder:
        network, schedule = paper(1_000_000)
        vertisafe.save_schedule(schedule, path := Path(folder, "flights.csv"))
        timed_row("reading 1,000,000 CSV rows", best(partial(vertisafe.load_schedule, path, network))[0], 1.5)
        timed_row("`verify` on the example", best(example, 5)[0], 1.5)
        timed_row("`--help`", best(partial(_command, "--help"), 5)[0], 0.4)

    rng = random.Random(1)
    sites = [
        {"id": f"S{n}", "lat": rng.uniform(40.5, 41), "lon": rng.uniform(-74.3, -73.7)} for n in range(80)
    ]
    taken, built = best(partial(vertisafe.build_network, sites, endurance=20), 1)
    timed_row("`build --endurance 20`, 80 sites in a city", taken, 5, f"{len(built.links):,} links")
