"""The network, with each vertiport's verdict as a shape and each link's traffic as a width."""

import math
from collections.abc import Iterator
from typing import Any

import altair as alt

from vertisafe.analysis.question import Question
from vertisafe.model.phrases import count
from vertisafe.views.charts.series import Map
from vertisafe.views.charts.style import GROUNDING, INK, TIGHT, UNDECIDED, UNSAFE, label, marks, page
from vertisafe.views.positions import Point, has_map, positions

_WIDTH, _HEIGHT, _MARGIN = 760, 640, 40
_LINK, _FINE = "#9aa5b1", "#33608c"
_LOOKS = {
    "unsafe": ("its closure is unsafe", UNSAFE, "square"),
    "overloaded": ("more aircraft than pads", UNSAFE, "square"),
    "too many landings": ("more landings than its rate", UNSAFE, "triangle-up"),
    "bars flights": ("its shutdown bars flights", UNSAFE, "diamond"),
    "closed": ("closed", UNSAFE, "square"),
    "undecided": ("its closure is undecided", UNDECIDED, "cross"),
    "grounding": ("its closure is safe by grounding", GROUNDING, "triangle-down"),
    "tight": ("its closure is safe, with nothing to spare", TIGHT, "diamond"),
    "safe": ("its closure is safe", _FINE, "circle"),
    "enough pads": ("enough pads", _FINE, "circle"),
    "open": ("open", _FINE, "circle"),
}
Box = tuple[float, float, float, float]


def draw(question: Question, content: Map) -> alt.VConcatChart:
    network = question.network
    at, height = _fit(positions(network))
    crowded = len(at) > 40
    lines, arrows = _links(question, content, at, 1.5 if crowded else 3.5)
    names = list(_labels(question, content, at, 6 if crowded else 9))
    ports = [{"x": x, "y": y, "status": _LOOKS[content.status[port]][0]} for port, (x, y) in at.items()]
    looks = [look for status, look in _LOOKS.items() if status in content.status.values()]
    texts, colours, shapes = ([look[part] for look in looks] for part in range(3))
    legend = alt.Legend(title=None, orient="top", columnPadding=18, symbolSize=130)
    x, y = alt.X("x:Q", scale=None), alt.Y("y:Q", scale=None)
    text = marks(names).encode(x, y, text="text:N")
    chart = alt.layer(
        marks(lines).mark_rule(color=_LINK, opacity=0.5 if crowded else 0.8, aria=False).encode(
            x, y, alt.X2(field="x2"), alt.Y2(field="y2"), alt.StrokeWidth("width:Q", scale=None)
        ),
        marks(arrows).mark_point(
            shape="M0,-1.2L.8,1L-.8,1Z", filled=True, size=150, color=_LINK, opacity=1, aria=False
        ).encode(x, y, alt.Angle("angle:Q", scale=None)),
        marks(ports).mark_point(filled=True, size=80 if crowded else 220, opacity=1, stroke="white").encode(
            x, y,
            alt.Color("status:N", scale=alt.Scale(domain=texts, range=colours), legend=legend),
            alt.Shape("status:N", scale=alt.Scale(domain=texts, range=shapes), legend=legend),
        ),
        text.mark_text(stroke="white", strokeWidth=3, strokeJoin="round", fontSize=11, aria=False),
        text.mark_text(color=INK, fontSize=11),
    ).properties(width=_WIDTH, height=height)  # fmt: skip
    notes = [
        ("North is up." if has_map(network) else "Not to scale.")
        + " Pads are in brackets. Wider links have more flights; those without an arrow are two-way."
    ]
    if hidden := len(at) - len(names):
        notes.append(f"No room to name {count(hidden, 'vertiport')}; the table has them all.")
    return page(
        question, f"{count(len(at), 'vertiport')}, {count(len(network.links), 'link')}", notes, [chart]
    )


def _fit(placed: dict[str, Point]) -> tuple[dict[str, Point], float]:
    """Positions in points, and the height that they need."""
    wide, tall = (2 * max((p[axis] - 0.5 for p in placed.values()), default=0) for axis in (0, 1))
    scale = min((_WIDTH - 2 * _MARGIN) / (wide or 1e-9), (_HEIGHT - 2 * _MARGIN) / (tall or 1e-9))
    height = tall * scale + 2 * _MARGIN
    return {
        port: (_WIDTH / 2 + (x - 0.5) * scale, height / 2 + (y - 0.5) * scale)
        for port, (x, y) in placed.items()
    }, height


def _links(
    question: Question, content: Map, at: dict[str, Point], widest: float
) -> tuple[list[dict[str, float]], list[dict[str, float]]]:
    links = question.network.link_between
    flights = {(a, b): content.flights[a, b] + content.flights[b, a] for a, b in links}
    most, lines, arrows = max(flights.values(), default=0) or 1, [], []
    for (a, b), flown in flights.items():
        (x, y), (x2, y2) = at[a], at[b]
        if (b, a) not in links:
            angle = math.degrees(math.atan2(x2 - x, y - y2)) % 360
            arrows.append({"x": x + 0.62 * (x2 - x), "y": y + 0.62 * (y2 - y), "angle": angle})
        elif a > b:
            continue
        lines.append({"x": x, "y": y, "x2": x2, "y2": y2, "width": 0.5 + widest * flown / most})
    return lines, arrows


def _labels(question: Question, content: Map, at: dict[str, Point], gap: int) -> Iterator[dict[str, Any]]:
    """Each on the free side that faces away from its links. The worst verdicts choose first."""
    taken: list[Box] = [(x, y, gap - 2, gap - 2) for x, y in at.values()]
    bearings: dict[str, list[float]] = {port: [] for port in at}
    for ends in question.network.link_between:
        for a, b in (ends, ends[::-1]):
            bearings[a].append(math.atan2(at[b][1] - at[a][1], at[b][0] - at[a][0]))
    sides = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))
    for port in sorted(question.network.vertiports, key=lambda p: list(_LOOKS).index(content.status[p.id])):
        text = f"{label(port.id, 28)} ({'∞' if port.pads is None else port.pads})"
        half, (x, y) = 2.9 * len(text), at[port.id]
        nearness = {
            (dx, dy): max((math.cos(math.atan2(dy, dx) - b) for b in bearings[port.id]), default=0)
            + 0.3 * abs(dx * dy)
            for dx, dy in sides
        }
        for dx, dy in sorted(sides, key=nearness.__getitem__):
            reach = gap / 2 if dx and dy else gap + 2
            box = (x + dx * (half + reach), y + dy * (7 + reach), half, 6)
            if not any(abs(box[0] - a) < half + w and abs(box[1] - b) < 6 + h for a, b, w, h in taken):
                taken.append(box)
                yield {"x": box[0], "y": box[1], "text": text}
                break
