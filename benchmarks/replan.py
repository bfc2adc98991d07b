"""Replanning, beside the whole program handed to HiGHS."""

import csv
import json
import resource
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np

import vertisafe
from benchmarks.measure import best, row, seconds, section, timed_row
from benchmarks.workloads import LARGE, Workload, large_day, tomorrow
from vertisafe._deadline import Deadline
from vertisafe.model.facts import Shutdown
from vertisafe.model.time import HOUR
from vertisafe.replanning.arcs import list_arcs
from vertisafe.replanning.limits import Limits
from vertisafe.replanning.program import Program

FOG = (("P3", 8), ("P21", 9), ("P17", 7))
"""Vertiports of the large day, each with the hour from which it is shut for two."""
WHOLE_LIMIT = 120


def _shut(workload: Workload, fog) -> Workload:
    network, schedule = workload
    shutdowns = tuple(Shutdown(port, hour * HOUR, (hour + 2) * HOUR) for port, hour in fog)
    return network, replace(schedule, shutdowns=shutdowns)


def _whole_program(result: vertisafe.Replan) -> str:
    """The same columns and rows, all at once, as an integer program."""
    arcs = list_arcs(result._situation)
    program = Program(arcs.table, Limits(arcs).chains(strict=False), np.ones(len(arcs.table), np.bool_))
    return program.solve(arcs.table["cost"], Deadline.after(WHOLE_LIMIT), None).status


def ten_times(*, wider: bool) -> Workload:
    """Ten copies of the large day: on vertiports of their own, or a minute apart on ten times the pads."""
    network = json.loads((LARGE / "network.json").read_text())
    with (LARGE / "flights.csv").open() as file:
        planned = list(csv.DictReader(file))
    ports, links, flights = [], [], []
    for copy in range(10):

        def own(name: str, copy: int = copy) -> str:
            return f"{name}_{copy}" if copy else name

        def port(name: str, own=own) -> str:
            return own(name) if wider else name

        if wider or copy == 0:
            more = 1 if wider else 10
            ports += [{"id": port(one["id"]), "pads": one["pads"] * more} for one in network["vertiports"]]
            for link in network["links"]:
                ends = {"from": port(link["from"]), "to": port(link["to"])}
                links.append(link | ends | {"backups": [port(one) for one in link["backups"]]})
        for flight in planned:
            hour, minute = map(int, flight["departure"].split(":"))
            flights.append(
                {name: own(flight[name]) for name in ("flight", "aircraft")}
                | {name: port(flight[name]) for name in ("origin", "destination")}
                | {"departure": 60 * hour + minute + copy}
            )
    loaded = vertisafe.load_network(network | {"vertiports": ports, "links": links})
    return loaded, vertisafe.load_schedule(flights, loaded)


def _example() -> None:
    network, schedule = tomorrow()
    cases = [
        partial(vertisafe.replan, network, schedule, close=port.id, at=hour * 60, until=hour * 60 + 120)
        for port in network.vertiports
        for hour in (7, 10, 13)
    ]
    times, results = zip(*(best(case, 1) for case in cases), strict=True)
    whole = median(best(partial(_whole_program, result), 1)[0] for result in results if result)
    proven = sum(result.optimal for result in results)
    note = f"{proven} of {len(cases)} proven; the whole program takes {seconds(whole)}"
    timed_row("the example day, median of 2-hour shutdowns without notice", median(times), 0.5, note)
    times, results = zip(*(best(partial(case, safe=True), 1) for case in cases), strict=True)
    note = f"{sum(map(bool, results))} of {len(cases)} made safe; the slowest takes {seconds(max(times))}"
    timed_row("the same with `--safe`", median(times), 5, note)


def _large() -> None:
    for count in range(1, len(FOG) + 1):
        took, result = best(partial(vertisafe.replan, *_shut(large_day(), FOG[:count]), time_limit=5), 1)
        whole, status = best(partial(_whole_program, result), 1)
        measured = (
            f"{seconds(took)}, gap {result.gap:.2%}; the whole program is {status} after {seconds(whole)}"
        )
        met = took <= 5 and result.gap <= 0.01 and whole >= 10 * took
        row(f"2,000 flights, {count} shut", measured, "1% in 5 s, 10 times sooner", met)


def _larger() -> None:
    everywhere = [(f"{port}_{copy}" if copy else port, hour) for port, hour in FOG for copy in range(10)]
    for name, wider, fog in (
        ("30 vertiports, 3 shut", False, FOG),
        ("300 vertiports, 30 shut", True, everywhere),
    ):
        took, result = best(partial(vertisafe.replan, *_shut(ten_times(wider=wider), fog), time_limit=110), 1)
        gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        measured = f"{seconds(took)}, gap {result.gap:.2%}, {gigabytes:.1f} GB"
        met = took <= 120 and result.gap <= 0.02 and gigabytes <= 4
        row(f"20,000 flights, {name}", measured, "2% in 2 min and 4 GB", met)


def run() -> None:
    section("Replanning")
    _example()
    _large()
    _larger()
