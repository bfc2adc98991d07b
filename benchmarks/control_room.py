"""Four open pages, a report each second and a booking every third, all at once.

Each page asks as the live page's script does: for news twice a second, and at each new version for the
report and, separately, for the orders. The time that a browser takes to draw is not counted.
"""

import random
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import httpx
import numpy as np

from benchmarks.measure import best, timed_row
from vertisafe.model.network import Network

_PAGES = 4
_POLL = 0.5


class ControlRoom:
    def __init__(self, client: httpx.Client, network: Network, events: list[dict]) -> None:
        self._client, self._network, self._events = client, network, events
        self._next = len(events) // 4
        self._over = threading.Event()
        self._taken: dict[str, list[float]] = {"report": [], "orders": [], "booking": []}
        self._acknowledged: dict[int, float] = {}
        """By version."""

    def run(self, seconds: float, label: str) -> None:
        # Unlike real clients these share Python's lock, and the wait for it is not the server's.
        sys.setswitchinterval(0.0002)
        self._client.post("/v1/events", json=self._events[: self._next]).raise_for_status()
        self._client.get("/").raise_for_status()
        ports = random.Random(1).sample(self._network.vertiports, _PAGES)
        with ThreadPoolExecutor(2 * _PAGES + 2) as pool:
            pages = [pool.submit(self._follow, self._page) for _ in ports]
            others = [pool.submit(self._follow, lambda port=port: self._orders(port.id)) for port in ports]
            others += [pool.submit(self._report), pool.submit(self._book)]
            time.sleep(seconds)
            self._over.set()
        for other in others:
            other.result()
        behind = [
            next(at for version, at in page.result() if version >= changed) - since
            for page in pages
            for changed, since in self._acknowledged.items()
        ]
        for work, times, limit in (
            ("orders with recovery", self._taken["orders"], 1),
            ("a report acknowledged", self._taken["report"], 0.02),
            ("the page behind a change", behind, 3),
        ):
            note = f"{len(times)} samples"
            timed_row(
                f"four pages open{label}: {work}, 95th percentile", np.percentile(times, 95), limit, note
            )

    def _every(self, seconds: float, rng: random.Random) -> Iterator[None]:
        due = time.monotonic() + rng.uniform(0, seconds)
        while not self._over.wait(max(due - time.monotonic(), 0)):
            due = time.monotonic() + seconds
            yield

    def _follow(self, load: Callable[[], int]) -> list[tuple[int, float]]:
        """Each version that was loaded, and when. It goes on until it has the last."""
        loaded = [(-1, 0.0)]
        while True:
            due, is_last = time.monotonic() + _POLL, self._over.is_set()
            if self._client.get("/healthz").json()["state"]["version"] != loaded[-1][0]:
                loaded.append((load(), time.monotonic()))
            if is_last:
                return loaded
            time.sleep(max(due - time.monotonic(), 0))

    def _page(self) -> int:
        return int(re.search(rb'data-state=.*?"version": (\d+)', self._client.get("/").content)[1])

    def _orders(self, port: str) -> int:
        query = {"close": port, "at": "now", "recover": True}
        return self._timed("orders", "GET", "/v1/plan", params=query).json()["state"]["version"]

    def _report(self) -> None:
        for _ in self._every(1, random.Random(2)):
            self._change("report", "/v1/events", [self._events[self._next]])
            self._next += 1

    def _book(self) -> None:
        rng = random.Random(3)
        for _ in self._every(3, rng):
            link, now = rng.choice(self._network.links), self._events[self._next]["time"]
            flight = {"origin": link.origin, "destination": link.destination}
            self._change("booking", "/v1/flights", flight | {"departure": now + rng.randrange(10, 300)})

    def _change(self, name: str, path: str, body: object) -> None:
        answer = self._timed(name, "POST", path, json=body)
        if answer.is_success and not self._over.is_set():
            self._acknowledged[answer.json()["state"]["version"]] = time.monotonic()

    def _timed(self, name: str, method: str, path: str, **request) -> httpx.Response:
        seconds, answer = best(lambda: self._client.request(method, path, **request), 1)
        self._taken[name].append(seconds)
        return answer if answer.status_code == 409 else answer.raise_for_status()
