"""Time against size on the paper's network: the sweep, the paper's methods, and a floor."""

import subprocess
import sys
from functools import partial

import numpy as np

import vertisafe
from benchmarks.measure import OUTPUT, best, row, seconds, section, timed_row
from benchmarks.workloads import own_times, paper

SIZES = (20, 100, 500, 700, 1000, 10_000, 100_000, 1_000_000)
PUBLISHED = {20: 1.7, 100: 4.0, 500: 19.4, 1000: 49.0}
"""Seconds for one closure in Wei, Nilsson and Coogan's MATLAB program."""
_MEMORY = """
import vertisafe
from benchmarks import workloads
def megabytes(key):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(key)) / 1000
vertisafe.verify(*workloads.paper(20))
workload = workloads.{workload}
open("/proc/self/clear_refs", "w").write("5")
vertisafe.verify(*workload, {options})
print(megabytes("VmHWM"))
"""


def run() -> None:
    series: dict[str, dict[int, float]] = {}

    def record(name: str, flights: int, work, runs: int):
        series.setdefault(name, {})[flights], result = best(work, runs)
        return result

    for flights in SIZES:
        verify, runs = partial(vertisafe.verify, *paper(flights)), 20 if flights <= 1000 else 5
        swept = record("sweep, one closure", flights, partial(verify, close="v5", rules="published"), runs)
        for method in ("lp", "milp") if flights <= 1000 else ():
            solved = record(
                f"{method.upper()}, one closure", flights, partial(verify, close="v5", method=method), 2
            )
            assert solved.closures[0].unsafe == swept.closures[0].unsafe
        worst = record("sweep, all 7 closures", flights, verify, runs)
        record("best case", flights, partial(verify, case="best"), runs)
        numbers = np.random.default_rng(0).integers(0, 2**63 - 1, 8 * flights)
        record("floor: numpy.sort", flights, partial(np.sort, numbers), runs)

    section("The paper's network")
    one, lp, milp, every, lucky, floor = series.values()
    for flights in (700, 1000):
        ratio = lp[flights] / one[flights]
        timed_row(f"one closure, {flights:,} flights", one[flights], 0.005)
        measured = f"{seconds(lp[flights])}, {ratio:,.0f} times the sweep; MILP {seconds(milp[flights])}"
        row("the same by LP", measured, "at least 300 times", ratio >= 300)
    large, tenth = SIZES[-1], SIZES[-2]
    ratio, intervals = every[large] / floor[large], sum(len(closure.ticks) for closure in worst.closures)
    measured = f"{seconds(every[large])}, {ratio:.1f} times the floor of {seconds(floor[large])}"
    measured += " (the floor varies sixfold with the processor's vector instructions)"
    row(
        f"all 7 closures, {large:,} flights, {intervals:,} unsafe intervals",
        measured,
        "within 40 times",
        ratio <= 40,
    )
    ratio = lucky[large] / every[large]
    row("the same, best case", f"{seconds(lucky[large])}, {ratio:.1f} times", "within 3 times", ratio <= 3)
    late, result = best(partial(vertisafe.verify, *own_times(large)), 5)
    assert result.closures
    ratio = late / every[large]
    row(
        "the same with own times and lateness",
        f"{seconds(late)}, {ratio:.1f} times",
        "within 2 times",
        ratio <= 2,
    )
    ratio = every[large] / every[tenth]
    row(f"time from {tenth:,} to {large:,} flights", f"{ratio:.1f} times", "at most 13 times", ratio <= 13)
    if sys.platform == "linux":
        small, big = peak_megabytes(f"paper({tenth})"), peak_megabytes(f"paper({large})")
        row(f"peak memory of the process, {large:,} flights", f"{big:,.0f} MB", "under 2 GB", big < 2000)
        own = peak_megabytes(f"own_times({large})")
        row("the same with own times and lateness", f"{own:,.0f} MB", "under 2 GB", own < 2000)
        row(
            f"memory from {tenth:,} to {large:,} flights",
            f"{big / small:.1f} times",
            "at most 11 times",
            big <= 11 * small,
        )
    del series["best case"]
    _draw(series | {"the paper's times (another machine, MATLAB)": PUBLISHED})


def peak_megabytes(workload: str, options: str = "") -> float:
    """Of a new process that verifies a workload. Both arguments are source code."""
    return float(
        subprocess.check_output([sys.executable, "-c", _MEMORY.format(workload=workload, options=options)])
    )


def _draw(series: dict[str, dict[int, float]]) -> None:
    import altair as alt

    values = [
        {"work": name, "flights": n, "seconds": s} for name, times in series.items() for n, s in times.items()
    ]
    in_order = alt.Scale(domain=list(series))  # With a `sort`, colours and shapes would get a legend each.
    legend = alt.Legend(title=None, orient="bottom", columns=3, labelLimit=400)
    base = alt.Chart(alt.Data(values=values)).encode(
        x=alt.X("flights:Q", scale=alt.Scale(type="log"), axis=alt.Axis(values=[10**k for k in range(1, 7)])),
        y=alt.Y(
            "seconds:Q",
            scale=alt.Scale(type="log"),
            axis=alt.Axis(values=[10.0**k for k in range(-6, 3)], format="~g"),
        ),
        color=alt.Color("work:N", scale=in_order, legend=None),
    )
    points = base.mark_point(filled=True, size=60, opacity=1).encode(
        color=alt.Color("work:N", scale=in_order, legend=legend),
        shape=alt.Shape("work:N", scale=in_order, legend=legend),
    )
    chart = (
        (base.mark_line() + points)
        .resolve_scale(color="independent", shape="independent")
        .properties(width=560, height=340, title="Time to verify the paper's network")
    )
    chart.save(OUTPUT / "speed.png", scale_factor=1.5)
