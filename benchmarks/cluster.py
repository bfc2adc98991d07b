"""A dask scheduler and workers as real processes on this machine."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_HOST = "127.0.0.1"


@contextmanager
def loopback_cluster(size: int) -> Iterator[tuple[str, subprocess.Popen, list[subprocess.Popen]]]:
    """Yields the address, the scheduler and `size` workers of one thread each, once all have joined."""
    from distributed import Client

    started: list[subprocess.Popen] = []

    def start(*words: object) -> None:
        command = [sys.executable, "-m", "dask", *map(str, words), "--host", _HOST, "--no-dashboard"]
        command += ["--dashboard-address", f"{_HOST}:0"]
        started.append(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))

    with tempfile.TemporaryDirectory() as folder:
        card = Path(folder, "scheduler.json")
        try:
            start("scheduler", "--port", 0, "--scheduler-file", card)
            deadline = time.monotonic() + 60
            while not (card.exists() and card.read_text().endswith("}")):
                if time.monotonic() > deadline or started[0].poll() is not None:
                    raise RuntimeError("the scheduler did not start")
                time.sleep(0.05)
            address = json.loads(card.read_text())["address"]
            for _ in range(size):
                start("worker", address, "--nthreads", 1, "--no-nanny", "--local-directory", folder)
            if size:
                with Client(address, set_as_default=False) as client:
                    client.wait_for_workers(size, timeout=60)
            yield address, started[0], started[1:]
        finally:
            for process in started:
                process.kill()
                process.wait()
