"""Stacked aircraft against time: a vertiport's pads or landings, or a link's split over its backups."""

from typing import Any, NamedTuple

import altair as alt
import numpy as np

from vertisafe.analysis.overloads import overloaded
from vertisafe.analysis.question import Question
from vertisafe.model.phrases import brief, closing, count, listing
from vertisafe.model.time import MINUTE, NEVER
from vertisafe.views.barred import barring
from vertisafe.views.charts.clock import WIDTH, Clock, clock_for
from vertisafe.views.charts.series import Ints, Panel, Panels, Part
from vertisafe.views.charts.style import (
    GROUNDING,
    INK,
    MUTED,
    UNDECIDED,
    UNSAFE,
    duration,
    label,
    marks,
    page,
)

_MOST_PADS, _MOST_LINKS, _MOST_OCCUPANCY = 5, 5, 12
# Paul Tol's colours, light and dark in turn, each with the ink that reads on it.
_PALETTE = (
    ("#ddaa33", INK), ("#882255", "white"), ("#44bb99", INK), ("#665511", "white"), ("#ee99aa", INK),
    ("#332288", "white"),
)  # fmt: skip
_BACKUPS = tuple(_PALETTE[number] for number in (5, 2, 3, 0, 1, 4))
_FIXED = {
    "unaffected": ("", "#c3d9ea", INK),
    "booked": ("", "#8fb3cc", INK),
    "outage": ("X", "#52606d", "white"),
    "held": ("H", "#4477aa", "white"),
    "cancelled": ("", "#9aa5b1", INK),
    "grounded": ("", GROUNDING, "white"),
    "no plan": ("?", "#8a919c", "white"),
}
_EXCESS = "over the limit"
_CROSS = "M-1,-.6L-.6,-1L0,-.4L.6,-1L1,-.6L.4,0L1,.6L.6,1L0,.4L-.6,1L-1,.6L-.4,0Z"


class Layer(NamedTuple):
    key: str
    """Printed on the layer and in the legend, so that colour is not the only cue."""
    text: str
    colour: str
    ink: str
    counts: Ints


def draw(question: Question, content: Panels) -> alt.VConcatChart:
    nominal = content.closure is None
    pads, links = (
        [p for p in content.panels if bool(p.link) == side and not p.cost] for side in (False, True)
    )
    most = len(pads) if content.picked else _MOST_OCCUPANCY if nominal else _MOST_PADS
    title, notes = _heading(question, content)
    what = "pad and landing counts" if any(panel.landing_window for panel in pads) else "vertiports"
    shown = _overloaded_first(_select(pads, most, what, notes)) + _select(links, _MOST_LINKS, "links", notes)
    shown, outlook = [panel for panel in content.panels if panel.cost] + shown, content.outlook
    clock = clock_for(question, [outlook.unsafe, outlook.undecided, *(panel.time for panel in shown)])
    if not shown:
        notes.append("No pad is booked." if nominal else "No aircraft is held or diverted here.")
        shown = [Panel(np.zeros(1, np.int64), {})]
    if any(clock.steps(panel.time, panel.total)[2] for panel in shown):
        notes.append(f"Where steps are too fine to draw, each {duration(clock.minutes(2))} shows its peak.")

    charts = []
    for panel in shown:
        # A link, or a backup, keeps its colour and letter from panel to panel, if there are enough.
        alike = [other for other in shown if bool(other.link) == bool(panel.link)]
        subjects = [_subject(p, part) for p in alike for part, n in p.parts.items() if n.any()]
        shared = [subject for subject in dict.fromkeys(subjects) if subject]
        layers = _layers(panel, shared if len(shared) <= len(_PALETTE) else None)
        axis = ("Time" if nominal else "Closure time") if panel is shown[-1] else None
        failing = panel.over if nominal else outlook.unsafe
        charts.append(_panel(panel, layers, failing, outlook.undecided, clock, axis, nominal))
    return page(question, title, notes, charts)


def _occupancy_heading(question: Question, content: Panels) -> tuple[str, list[str]]:
    booked, notes, faults = "Pads booked with nothing closed", [], []
    if any(panel.landing_window for panel in content.panels):
        booked = "Pads and landings booked with nothing closed"
        notes.append("A landing is booked from its earliest time until one window after its latest.")
    if full := overloaded(question):
        faults.append(f"more aircraft than pads at {listing(full, 4)}")
    if busy := overloaded(question, of_landings=True):
        faults.append(f"too many landings at {listing(busy, 4)}")
    marked = "Crosses mark the overloads." if faults else "Barred flights are not marked."
    if question.barred:
        faults.insert(0, barring(question.barred, brief(question.schedule.notation)))
    if faults:
        return f"Infeasible: {'; '.join(faults)}", [f"{booked}. {marked}", *notes]
    return booked, notes


def _heading(question: Question, content: Panels) -> tuple[str, list[str]]:
    if content.closure is None:
        return _occupancy_heading(question, content)
    notes, when = [], f"If {closing(content.closure)}"
    if any(panel.vertiport and not panel.landing_window for panel in content.panels):
        notes.append("Pads in use at the busiest instant from the closure on.")
    if any(panel.landing_window for panel in content.panels):
        notes.append("Landings in the busiest window in which a diversion may land.")
    outlook = content.outlook
    if len(outlook.grounding):
        notes.append("The pads are those of the recovery plan: held includes grounded aircraft.")
    if len(outlook.undecided):
        notes.append("Question marks and shading mark the undecided times, which have no plan.")
    if outlook.status == "undecided":
        return f"{when}: undecided in {count(len(outlook.undecided), 'interval')}", notes
    if outlook.status == "grounding":
        return (
            f"{when}: safe at every time, by grounding in {count(len(outlook.grounding), 'interval')}",
            notes,
        )
    if not len(outlook.unsafe):
        case = " in the best case" if question.options.case == "best" else ""
        return f"{when}: safe at every time{case}", notes
    notes.append("Crosses and shading mark the unsafe times, which have no plan and so no diversions.")
    unsafe = "unsafe whatever is grounded" if outlook.recovered else "unsafe"
    return f"{when}: {unsafe} in {count(len(outlook.unsafe), 'interval')}", notes


def _select(panels: list[Panel], most: int, what: str, notes: list[str]) -> list[Panel]:
    """The fullest vertiports or busiest links, in their own order."""
    if len(panels) <= most:
        return panels

    def rank(number: int) -> tuple[int, int]:
        panel = panels[number]
        spare = NEVER if panel.capacity is None else panel.capacity - panel.peak
        return spare, -sum(int(n.sum()) for part, n in panel.parts.items() if part.name != "unaffected")

    best = "busiest" if what == "links" else "fullest"
    notes.append(f"The {most} {best} of {len(panels):,} {what}; the table has them all.")
    return [panels[number] for number in sorted(sorted(range(len(panels)), key=rank)[:most])]


def _overloaded_first(panels: list[Panel]) -> list[Panel]:
    """By each vertiport's greatest excess, so that its pads and its landings stay together."""
    excess: dict[str | None, int] = {}
    for panel in panels:
        over = 0 if panel.capacity is None else panel.peak - panel.capacity
        excess[panel.vertiport] = max(excess.get(panel.vertiport, 0), over)
    return sorted(panels, key=lambda panel: -excess[panel.vertiport])


def _subject(panel: Panel, part: Part) -> str | None:
    if part.name != "diverted" or part.link is None:
        return None
    return f"to {part.vertiport}" if panel.link else "diverted from {} → {}".format(*part.link)


def _layers(panel: Panel, shared: list[str] | None) -> list[Layer]:
    """From the bottom up."""
    used = {part: counts for part, counts in panel.parts.items() if counts.any()}
    diverted = {subject: n for part, n in used.items() if (subject := _subject(panel, part))}
    if len(diverted) > len(_PALETTE):
        rest = sorted(diverted, key=lambda subject: -diverted[subject].sum())[len(_PALETTE) - 1 :]
        others = f"to {len(rest)} other backups" if panel.link else f"diverted from {len(rest)} other links"
        diverted[others] = np.sum([diverted.pop(subject) for subject in rest], axis=0)
    layers = []
    for subject, counts in diverted.items():
        number = (shared or list(diverted)).index(subject)
        # Letters, as digits would read as counts.
        key, look = ("PQRSTU", _BACKUPS) if panel.link else ("ABCDEF", _PALETTE)
        layers.append(Layer(key[number], label(subject, 52), *look[number], counts))
    fixed = [
        Layer(_FIXED[part.name][0], part.name, *_FIXED[part.name][1:], counts)
        for part, counts in used.items()
        if part.name in _FIXED
    ]
    return layers + fixed if panel.link else fixed + layers


def _panel(
    panel: Panel,
    layers: list[Layer],
    failing: Ints,
    undecided: Ints,
    clock: Clock,
    axis: str | None,
    nominal: bool,
) -> Any:
    height = 110 if panel.vertiport and not nominal else 64
    top = max(panel.peak, panel.capacity or 0, 1)
    ceiling = top * (1 + 14 / height)
    step = next(n * 10**p for p in range(19) for n in (1, 2, 5) if top <= n * 10**p * (height // 18))
    x, x2 = clock.x(axis), alt.X2(field="end")
    y = alt.Y(
        "high:Q",
        scale=alt.Scale(domain=[0, ceiling], nice=False),
        axis=alt.Axis(values=list(range(0, top + 1, step)), format="d", minExtent=24, domain=False),
        title="Flights" if panel.link or panel.cost else "Landings" if panel.landing_window else "Pads",
    )
    areas, keys = _stack(panel, layers, clock, least=8 * ceiling / height)
    names = [f"{layer.key}: {layer.text}" if layer.key else layer.text for layer in layers]
    colours, outline = [layer.colour for layer in layers], areas[-1] if areas else []
    if panel.capacity is not None and panel.peak > panel.capacity:
        names.append(_EXCESS)
        colours.append(UNSAFE)
        areas.append(
            [row | {"low": panel.capacity, "high": max(row["high"], panel.capacity)} for row in outline]
        )
        keys = [key | {"ink": "white"} if key["high"] > panel.capacity else key for key in keys]
    needs_legend = not panel.cost and any(name != "booked" for name in names)
    colour = alt.Color(
        "part:N",
        scale=alt.Scale(domain=names[::-1], range=colours[::-1]),
        legend=alt.Legend(title=None, symbolType="square") if needs_legend else None,
    )
    rows = [row | {"part": name} for name, area in zip(names, areas, strict=True) for row in area]
    bands = clock.spans(failing)
    charts = [
        marks(bands).mark_rect(color=UNSAFE, opacity=0.13, aria=False).encode(x, x2),
        # The excess is a mark of its own, so that it is drawn over the stack.
        *(
            marks(some)
            .mark_area(interpolate="step-after", aria=False)
            .encode(x, y, alt.Y2(field="low"), colour)
            for some in (
                [row for row in rows if row["part"] != _EXCESS],
                [row for row in rows if row["part"] == _EXCESS],
            )
            if some
        ),
        # The outline keeps a peak visible however briefly it lasts.
        marks(outline)
        .mark_line(interpolate="step-after", color=MUTED, strokeWidth=0.6, aria=False)
        .encode(x, y),
        marks(keys)
        .mark_text(fontSize=9, fontWeight="bold", aria=False)
        .encode(x, y, alt.Color("ink:N", scale=None), text="key:N"),
    ]
    if bands:
        cross = marks(_crosses(bands, clock)).mark_point(shape=_CROSS, filled=True, size=50, opacity=1, y=7)
        charts.append(marks(bands).mark_rect(color=UNSAFE, y=-2, y2=1, aria=False).encode(x, x2))
        charts.append(cross.encode(x, color=alt.value(UNSAFE)))
    if doubts := clock.spans(undecided):
        charts.append(marks(doubts).mark_rect(color=UNDECIDED, opacity=0.15, aria=False).encode(x, x2))
        query = marks(_crosses(doubts, clock)).mark_text(text="?", fontWeight="bold", color=UNDECIDED, y=7)
        charts.append(query.encode(x))
    if panel.capacity is not None:
        charts.append(marks([{"high": panel.capacity}]).mark_rule(strokeDash=[5, 3], color=INK).encode(y))
    title = alt.Title(_name(panel), anchor="start", frame="group", fontSize=12, color=INK, offset=6)
    return alt.layer(*charts).properties(width=WIDTH, height=height, title=title)


def _name(panel: Panel) -> str:
    if panel.cost:
        return f"{panel.cost}: peak {panel.peak:,}"
    if panel.link:
        return "Diverted from {} → {}".format(*(label(port, 40) for port in panel.link))
    if panel.vertiport is None:
        return ""
    if panel.capacity is None:
        limit = "unlimited pads"
    elif panel.landing_window:
        limit = f"{count(panel.capacity, 'landing')} in {duration(panel.landing_window / MINUTE)} (dashed)"
    else:
        limit = f"{count(panel.capacity, 'pad')} (dashed)"
    return f"{label(panel.vertiport, 60)}: {limit}, peak {panel.peak:,}"


def _stack(
    panel: Panel, layers: list[Layer], clock: Clock, least: float
) -> tuple[list[list[dict[str, Any]]], list[dict[str, Any]]]:
    """Each layer's outline, and its key on those of its blocks that are wide enough and `least` high."""
    edges, steps, _ = clock.steps(panel.time, panel.total)
    low, areas, keys = np.zeros(len(steps), np.int64), [], []
    for layer in layers:
        high = low + layer.counts[steps]
        changes = np.flatnonzero(np.diff(low, prepend=-1) | np.diff(high, prepend=-1))
        times = [*(edges[changes] / MINUTE).tolist(), clock.end / MINUTE]
        blocks = list(zip(times, times[1:], low[changes].tolist(), high[changes].tolist(), strict=False))
        area = [{"start": start, "low": a, "high": b} for start, _, a, b in blocks]
        areas.append([*area, area[-1] | {"start": times[-1]}])
        placed: list[float] = []
        if layer.key:
            for start, end, a, b in sorted(blocks, key=lambda block: block[0] - block[1]):
                middle, fits = (start + end) / 2, end - start >= clock.minutes(6) and b - a >= least
                if fits and all(abs(middle - other) > clock.minutes(70) for other in placed):
                    placed.append(middle)
                    keys.append({"start": middle, "high": (a + b) / 2, "key": layer.key, "ink": layer.ink})
        low = high
    return areas, keys


def _crosses(bands: list[dict[str, float]], clock: Clock) -> list[dict[str, float]]:
    """One over each band, or each cluster of bands."""
    placed: list[float] = []
    for band in bands:
        middle = (band["start"] + band["end"]) / 2
        if not placed or middle - placed[-1] >= clock.minutes(10):
            placed.append(middle)
    return [{"start": middle} for middle in placed]
