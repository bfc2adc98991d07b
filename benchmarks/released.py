"""`verify`, timed on the last release and on this checkout in turn."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import vertisafe
from benchmarks.measure import best, row, seconds, section
from benchmarks.workloads import city, paper, round_trips

RELEASE = "577caf4"
CHECKOUT = Path(__file__).parent.parent
_MOST_RATIO = 1.2
_WORK = {
    "one closure, 1,000 flights": (partial(paper, 1000), {"close": "v5"}),
    "1,000,000 flights": (partial(paper, 1_000_000), {}),
    "1,000,000 flights, best case": (partial(paper, 1_000_000), {"case": "best"}),
    "200 vertiports": (partial(city, 200, 100_000), {}),
    "200 vertiports, named aircraft": (partial(city, 200, 100_000, 2000), {}),
    "the same with a horizon": (partial(city, 200, 100_000, 2000), {"horizon": 30}),
    "round trips": (partial(round_trips, 100_000, 10), {}),
    "sets of two closures": (partial(city, 50, 100_000), {"together": 2}),
}


@contextmanager
def release_copy() -> Iterator[Path | None]:
    """A folder with the release's files, or None where there is no git history."""
    command = ["git", "archive", RELEASE, "src", "benchmarks", "examples"]
    archive = subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=False)
    if archive.returncode:
        yield None
        return
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def run_in(tree: Path, *arguments: object) -> Any:
    """The JSON that Python prints, given that tree's `vertisafe` and the `benchmarks` that fit it."""
    path = os.pathsep.join([str(tree / "src"), str(tree)])
    variables = os.environ | {"PYTHONPATH": path, "VERTISAFE_JIT": "always"}
    return json.loads(subprocess.check_output([sys.executable, "-P", *map(str, arguments)], env=variables))


def ratio_row(work: str, now: float, before: float, note: str = "") -> None:
    ratio = now / before
    measured = f"{ratio:.2f} times its {seconds(before)}" + (note and f"; {note}")
    row(work, measured, f"at most {_MOST_RATIO} times", ratio <= _MOST_RATIO)


def run() -> None:
    section(f"Against release {RELEASE}")
    with release_copy() as release:
        if release is None:
            row("not measured", "this copy has no git history")
            return
        before, now = run_in(release, __file__), run_in(CHECKOUT, __file__)
    for work in _WORK:
        ratio_row(work, now[work], before[work])


if __name__ == "__main__":
    found = {}
    for name, (workload, options) in _WORK.items():
        verify = partial(vertisafe.verify, *workload(), **options)
        found[name] = best(verify, 50 if len(workload()[1]) <= 1000 else 4)[0]
    print(json.dumps(found))
