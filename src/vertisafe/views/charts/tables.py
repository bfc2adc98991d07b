"""The plotted numbers as frames, before any binning."""

from typing import Any

import numpy as np
import polars as pl

from vertisafe.analysis.question import Question
from vertisafe.model.time import MINUTE, NEVER
from vertisafe.views.charts.series import Map, Panels, Strips
from vertisafe.views.positions import positions

_TIMES = {"start": pl.Int64, "end": pl.Int64}
_PANELS = dict.fromkeys(("panel", "part", "vertiport", "from", "to"), pl.String)
_COUNTS = {"aircraft": pl.Int64, "pads": pl.Int64}


def strip_table(question: Question, strips: Strips) -> pl.DataFrame:
    rows = []
    for name, unsafe, tight in strips:
        marked: list[Any] = [(*pair, "unsafe") for pair in unsafe.tolist()]
        marked += [(*p, "tight") for p in tight.tolist()]
        reached = 0
        for start, end, status in sorted(marked):
            rows += [(name, "safe", reached, start)] * (reached < start) + [(name, status, start, end)]
            reached = end
        rows += [(name, "safe", reached, NEVER)] * (reached < NEVER)
    schema = {"closure": pl.String, "status": pl.String, **_TIMES}
    return _in_minutes(question, pl.DataFrame(rows, schema, orient="row"))


def panel_table(question: Question, content: Panels) -> pl.DataFrame:
    schema = {**_PANELS, **_COUNTS, **_TIMES}
    rows: list[tuple[Any, ...]] = [
        ("verdict", "unsafe", *[None] * 5, *pair) for pair in content.unsafe.tolist()
    ]
    for panel in content.panels:
        name = "links" if panel.link else "pads" if content.closure else "occupancy"
        for part, counts in panel.parts.items():
            changes = np.flatnonzero(np.diff(counts, prepend=-1))
            edges = [*panel.time[changes].tolist(), NEVER]
            fixed = (name, part.name, part.vertiport, *(part.link or (None, None)))
            steps = zip(counts[changes].tolist(), edges, edges[1:], strict=False)
            rows += [(*fixed, count, panel.pads, start, end) for count, start, end in steps if count]
    return _in_minutes(question, pl.DataFrame(rows, schema, orient="row"))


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
