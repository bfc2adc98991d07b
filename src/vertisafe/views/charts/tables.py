"""The plotted numbers as frames, before any binning."""

from typing import Any

import numpy as np
import polars as pl

from vertisafe.analysis.outlook import Recovered
from vertisafe.analysis.question import Question
from vertisafe.model.time import MINUTE, NEVER
from vertisafe.views.charts.series import Map, Panels, Strips
from vertisafe.views.positions import positions

_TIMES = {"start": pl.Int64, "end": pl.Int64}
_PANELS = dict.fromkeys(("panel", "part", "vertiport", "from", "to"), pl.String)
_COUNTS = {"aircraft": pl.Int64, "pads": pl.Int64, "max_landings": pl.Int64}


def strip_table(question: Question, strips: Strips) -> pl.DataFrame:
    rows: list[tuple[Any, ...]] = []
    for name, outlook in strips:
        marked = [
            (start, end, kind) for kind, times in outlook.kinds.items() for start, end in times.tolist()
        ]
        reached, stretches = 0, []
        for start, end, status in sorted(marked):
            if reached < start:
                stretches.append(("safe", reached, start))
            stretches.append((status, start, end))
            reached = end
        if reached < NEVER:
            stretches.append(("safe", reached, NEVER))
        for stretch in stretches:
            rows.append((name, *stretch, *(_peaks(outlook.recovered, *stretch) if outlook.recovered else ())))
    schema: dict[str, Any] = {"closure": pl.String, "status": pl.String, **_TIMES}
    if question.options.recover:
        schema |= {"most_cancelled": pl.Int64, "most_grounded": pl.Int64, "proven": pl.Boolean}
    return _in_minutes(question, pl.DataFrame(rows, schema, orient="row"))


def _peaks(recovered: Recovered, status: str, start: int, end: int) -> tuple[int, int | None, bool | None]:
    """The most flights cancelled and grounded in `[start, end)`, and whether no plan grounds fewer."""
    cost, unproven = recovered.cost, recovered.unproven
    steps = slice(np.searchsorted(cost.time, start, "right") - 1, np.searchsorted(cost.time, end))
    cancelled = int(cost.cancelled[steps].max())
    if status in ("unsafe", "undecided"):
        return cancelled, None, None
    proven = not ((unproven[:, 0] < end) & (unproven[:, 1] > start)).any()
    return cancelled, int(cost.grounded[steps].max()), proven


def panel_table(question: Question, content: Panels) -> pl.DataFrame:
    schema = {**_PANELS, **_COUNTS, **_TIMES}
    marked = {kind: times for kind, times in content.outlook.kinds.items() if kind != "tight"}
    if content.outlook.recovered:
        marked["unproven"] = content.outlook.recovered.unproven
    rows: list[tuple[Any, ...]] = [
        ("verdict", kind, *[None] * 6, *pair) for kind, times in marked.items() for pair in times.tolist()
    ]
    for panel in content.panels:
        name = "cost" if panel.cost else "links" if panel.link else "pads" if content.closure else "occupancy"
        limits: tuple[int | None, int | None] = (panel.capacity, None)
        if panel.landing_window:
            name, limits = "landings", (None, panel.capacity)
        for part, counts in panel.parts.items():
            changes = np.flatnonzero(np.diff(counts, prepend=-1))
            edges = [*panel.time[changes].tolist(), NEVER]
            fixed = (name, part.name, part.vertiport, *(part.link or (None, None)))
            steps = zip(counts[changes].tolist(), edges, edges[1:], strict=False)
            rows += [(*fixed, count, *limits, start, end) for count, start, end in steps if count]
    frame = pl.DataFrame(rows, schema, orient="row")
    return _in_minutes(question, frame if question.network.landing_windows else frame.drop("max_landings"))


def map_table(question: Question, content: Map) -> pl.DataFrame:
    network, placed = question.network, positions(question.network)
    rows: list[tuple[Any, ...]] = [
        (port.id, content.status[port.id], port.pads, *placed[port.id], None, None, None)
        for port in network.vertiports
    ]
    rows += [(*[None] * 5, *ends, content.flights[ends]) for ends in network.link_between]
    schema = {"vertiport": pl.String, "status": pl.String, "pads": pl.Int64, "x": pl.Float64, "y": pl.Float64}
    return pl.DataFrame(
        rows, schema | {"from": pl.String, "to": pl.String, "flights": pl.Int64}, orient="row"
    )


def _in_minutes(question: Question, frame: pl.DataFrame) -> pl.DataFrame:
    """Ticks as minutes and as the schedule writes them. What never ends has no end."""
    ticks = np.unique(frame.select("start", "end").to_numpy()).tolist()
    text = {tick: question.schedule.notation.format(tick) for tick in ticks if tick < NEVER}
    columns = []
    for side in _TIMES:
        values = frame[side].to_list()
        columns.append(pl.Series(side, [t / MINUTE if t < NEVER else None for t in values], pl.Float64))
        columns.append(pl.Series(f"{side}_time", [text.get(t) for t in values], pl.String))
    return frame.with_columns(columns)
