"""Closures against closure time. A verdict shows in a bar's height as well as its colour."""

import altair as alt
import numpy as np

from vertisafe.analysis.outlook import Outlook
from vertisafe.analysis.question import Question
from vertisafe.model.phrases import any_time, count
from vertisafe.model.spelling import Fix
from vertisafe.model.time import MINUTE, NEVER
from vertisafe.views.charts.clock import WIDTH, clock_for
from vertisafe.views.charts.series import Ints, Strip, Strips
from vertisafe.views.charts.style import (
    GROUNDING,
    INK,
    MUTED,
    SAFE,
    TIGHT,
    UNDECIDED,
    UNSAFE,
    duration,
    label,
    marks,
    page,
)

_ROWS = 40
_PITCH = 24
_LOOKS = {
    "unsafe": ("unsafe", UNSAFE, 18),
    "tight": ("tight: safe, with no pad to spare", TIGHT, 8),
    "safe": ("safe", SAFE, 2),
}
_RECOVERY_LOOKS = {
    "unsafe": ("unsafe whatever is grounded", UNSAFE, 21),
    "undecided": ("undecided (?)", UNDECIDED, 21),
    "grounding": ("safe by grounding", GROUNDING, 11),
    "tight": ("tight: safe, with no pad to spare", TIGHT, 5),
    "safe": ("safe", SAFE, 2),
}


def draw(question: Question, strips: Strips) -> alt.VConcatChart:
    clock = clock_for(question, (times for strip in strips for times in strip.outlook.kinds.values()))
    looks = dict(_RECOVERY_LOOKS if question.options.recover else _LOOKS)
    if question.network.landing_windows:
        looks["tight"] = ("tight: safe, with no pad or no landing to spare", *looks["tight"][1:])
    undecided = sum(strip.outlook.status == "undecided" for strip in strips)
    if not any(len(strip.outlook.undecided) for strip in strips):
        looks.pop("undecided", None)
    shown, notes, verdicts = strips, [], [_verdict(strip.outlook) for strip in strips]
    if len(strips) > _ROWS:
        ranked = sorted(strips, key=lambda strip: [-_length(times) for times in strip.outlook.kinds.values()])
        rest = [strip.outlook for strip in ranked[_ROWS - 1 :]]
        pooled = {kind: np.concatenate([one.kinds[kind] for one in rest]) for kind in rest[0].kinds}
        overlay = Outlook(pooled["unsafe"], pooled["tight"], pooled["grounding"], pooled["undecided"])
        shown = [*ranked[: _ROWS - 1], Strip(f"{len(rest):,} others", overlay)]
        worst = "undecided" if overlay.status == "undecided" else "unsafe"
        verdicts = [_verdict(strip.outlook) for strip in shown[:-1]]
        verdicts.append(f"{sum(one.status == worst for one in rest):,} of them {worst}")
        notes.append(f"The longest unsafe come first; the last row overlays the other {len(rest):,}.")

    bars, names, queries = [], [], []
    for row, strip in enumerate(shown):
        middle = (row + 0.5) * _PITCH
        layers = {"safe": np.array([[0, NEVER]]), **strip.outlook.kinds}
        for status, (text, _, height) in reversed(looks.items()):
            box = {"status": text, "top": middle - height / 2, "bottom": middle + height / 2}
            bars += [span | box for span in clock.spans(layers[status])]
        for span in clock.spans(strip.outlook.undecided):
            queries.append({"start": (span["start"] + span["end"]) / 2, "top": middle})
        names.append({"top": middle, "name": label(strip.name, 36), "verdict": verdicts[row]})

    texts, colours, heights = zip(*looks.values(), strict=True)
    glyphs = [f"M-1,{-h / 18}H1V{h / 18}H-1Z" for h in heights]
    legend = alt.Legend(
        title=None, orient="top", symbolSize=220, symbolStrokeWidth=0, columnPadding=18, gridAlign="all"
    )
    y = alt.Y("top:Q", scale=None)
    chart = alt.layer(
        marks(bars).mark_rect(aria=False).encode(
            clock.x("Closure time"), alt.X2(field="end"), y, alt.Y2(field="bottom"),
            alt.Color("status:N", scale=alt.Scale(domain=texts, range=colours), legend=legend),
        ),
        # Never drawn: it gives the legend the bars' shapes.
        marks([]).mark_point(filled=True).encode(
            alt.Color("status:N"),
            alt.Shape("status:N", scale=alt.Scale(domain=texts, range=glyphs), legend=legend),
        ),
        marks(names).mark_text(align="right", x=-8, color=INK, fontSize=12).encode(y, text="name:N"),
        marks(names).mark_text(align="left", x=WIDTH + 8, color=MUTED).encode(y, text="verdict:N"),
    ).properties(width=WIDTH, height=max(len(shown), 1) * _PITCH)  # fmt: skip
    if queries:
        at = marks(queries).encode(clock.x("Closure time"), y)
        chart += at.mark_circle(size=150, fill="white", stroke=UNDECIDED, opacity=1)
        chart += at.mark_text(text="?", fontWeight="bold", color=INK)
    failing = sum(strip.outlook.status == "unsafe" for strip in strips)
    title = f"{failing:,} of {count(len(strips), 'closure')} can leave an aircraft without a pad"
    if not len(question.schedule):
        title = "The schedule has no flights, so nothing can be unsafe"
    elif failing and question.options.recover:
        title += ", whatever is grounded"
    elif undecided:
        title = f"{undecided:,} of {count(len(strips), 'closure')} not decided within the time limit"
    elif not failing:
        luck = "With luck, every" if question.options.case == "best" else "Every"
        when = any_time(question.schedule.live is not None)
        title = f"{luck} aircraft has a pad in {count(len(strips), 'closure')}, {when}"
        if any(len(strip.outlook.grounding) for strip in strips):
            title += ", if flights are grounded"
    if question.options.recover:
        notes.append(
            f"A closure costs the flights that it cancels and those grounded. {Fix('close', 'V')} draws both."
        )
    if any(strip.outlook.recovered and len(strip.outlook.recovered.unproven) for strip in strips):
        notes.append("“At most” marks a closure for which a plan that grounds fewer was not ruled out.")
    return page(question, title, notes, [chart])


def _length(intervals: Ints) -> int:
    return int(np.diff(intervals).sum())


def _verdict(outlook: Outlook) -> str:
    if outlook.status in ("unsafe", "undecided"):
        times = outlook.kinds[outlook.status]
        how_long = "good" if times[-1, 1] >= NEVER else duration(_length(times) / MINUTE)
        return f"{outlook.status} for {how_long}"
    if outlook.recovered is None:
        return "safe, at times tight" if len(outlook.tight) else "safe"
    cost, bound = outlook.recovered.cost, "at most" if len(outlook.recovered.unproven) else "up to"
    costs = f"costs {bound} {count(int((cost.cancelled + cost.grounded).max()), 'flight')}"
    if not len(outlook.grounding):
        return f"safe; {costs}"
    return f"safe by grounding {bound} {cost.grounded.max():,}; {costs}"
