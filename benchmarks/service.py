"""The service on the large day, over HTTP on loopback."""

import argparse
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx
import numpy as np

from benchmarks.control_room import ControlRoom
from benchmarks.measure import best, row, section, timed_row
from benchmarks.workloads import large_day
from vertisafe.model.time import to_minutes

_DATA = Path(__file__).parent / "data" / "large"
_CLIENTS = 8
_REPLAY_SECONDS = 60


@contextmanager
def _serving(store: Path, *options: str) -> Iterator[tuple[httpx.Client, int]]:
    """A client and the server's process id. The server ends by `kill -9`."""
    words = ["serve", _DATA / "network.json", _DATA / "flights.csv", "--store", store, "--port", "0"]
    with subprocess.Popen(
        [sys.executable, "-m", "vertisafe", *words, *options], stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            url = next(found[1] for line in process.stderr if (found := re.search(r"at (http://\S+)", line)))
            with httpx.Client(base_url=url, timeout=60, trust_env=False) as client:
                client.get("/healthz").raise_for_status()
                yield client, process.pid
        finally:
            process.kill()


def _events() -> list[dict]:
    """Every flight leaves on time and takes its least time."""
    network, schedule = large_day()
    events = []
    for number, departure in enumerate(schedule.departure.tolist()):
        (leg,) = network.legs(schedule.routes[schedule.route[number]])
        for event, ticks in (("takeoff", departure), ("landing", departure + leg.link.min_time)):
            events.append({"flight": schedule.flight_id(number), "event": event, "time": to_minutes(ticks)})
    return sorted(events, key=lambda event: event["time"])


def _megabytes(pid: int) -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) / 1024


def _latencies(client: httpx.Client, events: list[dict]) -> None:
    network, rng = large_day()[0], random.Random(1)
    morning = len(events) // 4
    client.post("/v1/events", json=events[:morning]).raise_for_status()
    taken: dict[str, list[float]] = {"event": [], "booking": [], "verdict": [], "orders": []}
    statuses: Counter[int] = Counter()

    def timed(name: str, method: str, path: str, **request) -> httpx.Response:
        seconds, answer = best(lambda: client.request(method, path, **request), 1)
        taken[name].append(seconds)
        if answer.status_code != 409:
            answer.raise_for_status()
        return answer

    for number, event in enumerate(events[morning : morning + 100]):
        timed("event", "POST", "/v1/events", json=[event])
        if number % 5 == 0:
            timed("verdict", "GET", "/v1/verdict")
            close = rng.choice(network.vertiports).id
            timed("orders", "GET", "/v1/plan", params={"close": close, "at": "now", "recover": True})
    for _ in range(40):
        link, departure = rng.choice(network.links), event["time"] + rng.randrange(10, 300)
        flight = {"origin": link.origin, "destination": link.destination, "departure": departure}
        statuses[timed("booking", "POST", "/v1/flights", json=flight).status_code] += 1
    for name, work, limit, note in (
        ("event", "an event acknowledged", 0.02, ""),
        ("booking", "a booking answered", 0.05, f"{statuses[201]} booked, {statuses[409]} refused"),
        ("verdict", "a fresh verdict", 0.2, ""),
        ("orders", "orders with recovery", 1, ""),
    ):
        timed_row(f"{work}, 95th percentile", np.percentile(taken[name], 95), limit, note)


def _replay(store: Path, events: list[dict]) -> None:
    with _serving(store) as (client, pid), ThreadPoolExecutor(_CLIENTS) as pool:
        deadline = time.monotonic() + _REPLAY_SECONDS

        def send(event: dict) -> bool:
            return time.monotonic() < deadline and client.post("/v1/events", json=[event]).is_success

        acknowledged = sum(pool.map(send, events[:400]))
        early = _megabytes(pid)
        acknowledged += sum(pool.map(send, events[400:]))
        late = _megabytes(pid)
    start = time.perf_counter()
    with _serving(store) as (client, _):
        restart = time.perf_counter() - start
        kept = len(client.get("/v1/events").json()["events"])
    row(
        f"{len(events):,} events from {_CLIENTS} clients, then `kill -9`",
        f"{acknowledged:,} acknowledged within {_REPLAY_SECONDS} s, {kept:,} kept; restart {restart:.1f} s",
        "none lost",
        kept == acknowledged == len(events),
    )
    row(
        "memory after 400 of them, and at the end",
        f"{early:.0f} MB, {late:.0f} MB",
        "within 10%",
        late < 1.1 * early,
    )


def under_load(seconds: float = 60) -> None:
    for options in ((), ("--recover",)):
        with (
            tempfile.TemporaryDirectory() as folder,
            _serving(Path(folder) / "day.db", *options) as (client, _),
        ):
            ControlRoom(client, large_day()[0], _events()).run(
                seconds, " with `--recover`" if options else ""
            )


def run() -> None:
    section("The service, 2,000 flights")
    events = _events()
    with tempfile.TemporaryDirectory() as folder:
        with _serving(Path(folder) / "morning.db") as (client, _):
            _latencies(client, events)
        _replay(Path(folder) / "day.db", events)
    under_load()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--load", type=float, metavar="SECONDS", help="Only the control room, for so long.")
    if load := parser.parse_args().load:
        section("The service under load")
        under_load(load)
    else:
        run()
