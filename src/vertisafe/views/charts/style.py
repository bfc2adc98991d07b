"""What all figures share. User text goes into data and titles only, never into a field or an expression."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from vertisafe.analysis.question import Question
from vertisafe.model.phrases import count
from vertisafe.model.problems import printable
from vertisafe.views.basis import basis
from vertisafe.views.facts import fact_remarks

INK, MUTED, RULE = "#1f2933", "#52606d", "#e4e7eb"
UNSAFE, TIGHT, SAFE = "#a4161a", "#e9a820", "#8fb3cc"
GROUNDING, UNDECIDED = "#33608c", "#5b2a86"
Datum = Mapping[str, Any]


def label(text: str, most: int = 200) -> str:
    """Text that is safe to draw. A long one loses its middle, as ids often differ only at the end."""
    text = printable(text)
    if len(text) > most:
        text = f"{text[: most // 2]}…{text[-(most // 2 - 1) :]}"
    # altair writes the chart into a notebook's <script> unescaped; a word joiner keeps an id from ending it.
    return text.replace("</", "<\u2060/").replace("<!", "<\u2060!")


def duration(minutes: float) -> str:
    return f"{minutes:,.0f} min" if minutes >= 100 else f"{minutes:.3g} min"


def marks(rows: Sequence[Datum]) -> alt.Chart:
    return alt.Chart({"values": list(rows)})


def page(question: Question, title: str, notes: Sequence[str], charts: Sequence[Any]) -> alt.VConcatChart:
    """Charts one above the other, under a title and what they rest on."""
    notes = [*notes, basis(question), *fact_remarks(question.schedule)]
    if doubts := question.inputs.warnings:
        notes.append(f"{count(len(doubts), 'doubt')} about the input, which verify lists.")
    if question.network.assumptions:
        notes.append(f"Assumed: {' '.join(question.network.assumptions)}")
    heading = alt.Title(
        [label(line) for line in textwrap.wrap(title, 90, max_lines=3)],
        subtitle=[label(line) for note in notes for line in textwrap.wrap(note, 150, max_lines=4)],
        anchor="start", fontSize=16, color=INK, subtitleColor=MUTED, subtitleFontSize=11,
        subtitleLineHeight=15, subtitlePadding=8, offset=18,
    )  # fmt: skip
    chart: alt.VConcatChart = (
        alt.VConcatChart(vconcat=list(charts), title=heading, spacing=16, padding=16, background="white")
        .resolve_scale(color="independent", shape="independent")
        .configure(font="Helvetica, Arial, Liberation Sans, sans-serif")
        .configure_view(stroke=None)
        .configure_axis(
            labelColor=MUTED, titleColor=MUTED, labelFontSize=11, titleFontWeight="normal", gridColor=RULE,
            domainColor="#9aa5b1", tickColor="#9aa5b1",
        )
        .configure_legend(labelColor=INK, labelFontSize=11, labelLimit=320, symbolOpacity=1)
    )  # fmt: skip
    return chart
