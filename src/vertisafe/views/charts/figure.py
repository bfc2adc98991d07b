"""Which figure a request means, and the work behind it. altair is loaded only to draw."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

import polars as pl

from vertisafe.analysis.outlook import outlooks
from vertisafe.analysis.question import Question
from vertisafe.analysis.survey import survey
from vertisafe.io import InputWarning
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import nearest
from vertisafe.model.spelling import Fix, warn_unused
from vertisafe.views.charts import series, tables

if TYPE_CHECKING:
    import altair as alt

ChartKind = Literal["timeline", "closure", "pads", "links", "network", "occupancy"]
_OF_A_CLOSURE = ("closure", "pads", "links")


@dataclass(frozen=True)
class Figure:
    kind: str
    question: Question
    content: series.Panels | series.Strips | series.Map
    replaced: bool = False
    """Whether it shows an infeasible schedule's occupancy in place of what was asked."""

    def table(self) -> pl.DataFrame:
        if isinstance(self.content, series.Map):
            return tables.map_table(self.question, self.content)
        if isinstance(self.content, series.Panels):
            return tables.panel_table(self.question, self.content)
        return tables.strip_table(self.question, self.content)

    def chart(self) -> "alt.VConcatChart":
        from vertisafe.views.charts import network, stacks, timeline

        if isinstance(self.content, series.Map):
            return network.draw(self.question, self.content)
        if isinstance(self.content, series.Panels):
            return stacks.draw(self.question, self.content)
        return timeline.draw(self.question, self.content)


def make_figure(
    question: Question,
    kind: str | None,
    vertiports: Sequence[str],
    *,
    progress: Callable[[float, int], None] = lambda done, total: None,
) -> Figure:
    chosen = question.options.close is not None
    single = chosen and len(question.closures) == 1
    if kind is None:
        kind = "closure" if single else "occupancy" if vertiports and not chosen else "timeline"
    picked = _check(question, kind, vertiports, single)
    if kind == "network":
        if chosen:
            unused = [
                name
                for name in question.options.changed()
                if name in ("case", "rules", "horizon", "recover", "time_limit")
            ]
            warn_unused(unused, "on a map of what closes")
        return Figure(kind, question, series.network_map(question, chosen, progress))
    if kind == "occupancy":
        unused = [name for name in question.options.changed() if name not in ("ignore_aircraft", "max_late")]
        warn_unused(unused, "on the occupancy figure, in which nothing closes")
        return Figure(kind, question, series.occupancy_panels(question, picked))
    if series.overloads_by_vertiport(question):
        message = "the schedule is infeasible, so no closure is examined; this shows its "
        message += "pads and landings" if question.network.landing_windows else "pad occupancy"
        warnings.warn(message, InputWarning, stacklevel=4)
        return Figure("occupancy", question, series.occupancy_panels(question, ()), replaced=True)
    if kind == "timeline":
        return Figure(kind, question, series.strips(question, progress))

    (outlook,) = outlooks(question, question.closures)
    found, notices = survey(question, question.closures[0], outlook), Notices()
    for port in picked:
        if port not in found.usage and port not in found.landings:
            is_limited = question.network.vertiport(port).pads is not None
            why = (
                "gets nobody"
                if is_limited or port in question.network.landing_windows
                else "has unlimited pads"
            )
            notices.error(
                Code.BAD_OPTION,
                f"{why} in this closure; {Fix('kind', 'occupancy')} shows its bookings",
                field="vertiport",
                value=port,
            )
    notices.raise_if_any()
    return Figure(kind, question, series.closure_panels(question, found, kind, picked))


def _check(question: Question, kind: str, vertiports: Sequence[str], single: bool) -> list[str]:
    """The ids that `vertiports` spell."""
    notices, kinds, picked = Notices(), get_args(ChartKind), []
    if kind not in kinds:
        hint = nearest(str(kind), kinds)
        notices.error(
            Code.BAD_OPTION, f"must be one of {', '.join(kinds)}", field="kind", value=kind, suggestion=hint
        )
    if kind in _OF_A_CLOSURE and not single:
        notices.error(
            Code.BAD_OPTION,
            f"the {kind} figure needs exactly one closure, as in {Fix('close', 'V')}",
            field="close",
        )
    if vertiports and kind in ("timeline", "network", "links"):
        notices.error(
            Code.BAD_OPTION, f"the {kind} figure shows no single vertiport's pads", field="vertiport"
        )
    for text in map(str, vertiports):
        if (port := question.network.find(text)) is None:
            hint = nearest(text, list(question.network.index))
            notices.error(
                Code.UNKNOWN_ID, "is not in the network", field="vertiport", value=text, suggestion=hint
            )
        elif port not in picked:
            picked.append(port)
    notices.raise_if_any()
    return picked
