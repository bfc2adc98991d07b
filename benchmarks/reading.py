"""Long CSV schedules, read by the last release and by this checkout in turn."""

import json
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import polars as pl

from benchmarks.measure import row, section
from benchmarks.released import CHECKOUT, RELEASE, ratio_row, release_copy, run_in

_ROUNDS = 3
_PORTS = [f"V{number}" for number in range(20)]
_NETWORK = {
    "ground_time": 5,
    "vertiports": [{"id": port, "pads": "unlimited"} for port in _PORTS],
    "links": [
        {"from": origin, "to": destination, "min_time": 10, "max_time": 13}
        for origin, destination in zip(_PORTS, [*_PORTS[1:], _PORTS[0]], strict=True)
    ],
}
_FLIGHTS_PER_AIRCRAFT = 20
_REMARKS = ["", "", "", "VIP", "wheelchair at the gate", "two bags, one pet"]

# Only public names, as it runs in both versions. The second reading is timed, so imports are not.
_READ = """
import json, sys, time, vertisafe
network = vertisafe.load_network(sys.argv[1])
vertisafe.load_schedule(sys.argv[2], network)
start = time.perf_counter()
schedule = vertisafe.load_schedule(sys.argv[2], network)
print(json.dumps({
    "seconds": time.perf_counter() - start,
    "read": [len(schedule), len(schedule.aircraft_ids), sum(schedule.departure.tolist())],
    "doubts": len(schedule.reading.doubts),
}))
"""


def _tables(rows: int) -> Iterator[tuple[str, pl.DataFrame]]:
    """A day on which each aircraft flies round a ring of vertiports, in each way of writing it."""
    number = pl.int_range(rows)
    aircraft, turn = number // _FLIGHTS_PER_AIRCRAFT, number % _FLIGHTS_PER_AIRCRAFT
    second = 5 * 3600 + aircraft * 7 % 3600 + turn * 50 * 60
    instant = pl.lit(datetime(2026, 6, 1)) + pl.duration(seconds=second)
    day = pl.select(
        flight=pl.format("F{}", number),
        aircraft=pl.format("N{}", aircraft),
        origin=pl.format("V{}", (aircraft + turn) % len(_PORTS)),
        destination=pl.format("V{}", (aircraft + turn + 1) % len(_PORTS)),
    )
    yield "minutes", day.with_columns(departure=(second / 60).round(3))
    clock = day.with_columns(departure=instant.dt.strftime("%H:%M:%S"))
    yield "clock times", clock
    yield "dates and times", day.with_columns(departure=instant.dt.strftime("%Y-%m-%d %H:%M:%S"))
    extra = clock.with_columns(
        crew=pl.format("Crew {}", aircraft % 997),
        fare=(80 + number * 37 % 20_000 / 100).round(2),
        booking=pl.format("BK{}", number * 7919),
        remarks=pl.lit(pl.Series(_REMARKS)).gather(number % len(_REMARKS)),
    )
    yield "clock times, with crew, fare, booking and remarks", extra


def run(rows: int = 1_000_000) -> None:
    section(f"Reading against release {RELEASE}")
    with release_copy() as release, tempfile.TemporaryDirectory() as folder:
        if release is None:
            row("not measured", "this copy has no git history")
            return
        network, flights = Path(folder, "network.json"), Path(folder, "flights.csv")
        network.write_text(json.dumps(_NETWORK))
        for name, table in _tables(rows):
            table.write_csv(flights)
            before, now = [], []
            for _ in range(_ROUNDS):
                before.append(run_in(release, "-c", _READ, network, flights))
                now.append(run_in(CHECKOUT, "-c", _READ, network, flights))
            assert now[0]["read"] == before[0]["read"], f"{name}: the two versions read different flights"
            ratio_row(
                f"{rows:,} CSV rows, {name}",
                min(result["seconds"] for result in now),
                min(result["seconds"] for result in before),
                f"in doubt: {now[0]['doubts']}" if now[0]["doubts"] else "",
            )
