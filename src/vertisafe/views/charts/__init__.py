"""Figures as altair charts, and their numbers as tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import polars as pl

from vertisafe.analysis.closures import Close
from vertisafe.analysis.question import ask
from vertisafe.model.network import Network
from vertisafe.model.options import Case, Rules, shared
from vertisafe.model.schedule import Schedule
from vertisafe.views.charts.figure import ChartKind, Figure, make_figure

if TYPE_CHECKING:
    import altair as alt


def plot(
    network: Network,
    schedule: Schedule,
    *,
    kind: ChartKind | None = None,
    vertiport: str | Sequence[str] | None = None,
    close: Close = None,
    case: Case = "worst",
    rules: Rules | None = None,
    horizon: float | None = None,
    together: int | None = None,
    area: float | None = None,
    ignore_aircraft: bool = False,
    max_late: float | None = None,
    recover: bool = False,
    time_limit: float | None = None,
) -> "alt.VConcatChart":
    """A figure: by default the timeline, or if `close` names one closure, its pads and links.

    Args:
        network, schedule: From `load_network` and `load_schedule`.
        kind: `timeline`, `closure`, `pads`, `links`, `network` or `occupancy`.
        vertiport: One id or several, whose pads are shown.
        close, case, rules, horizon, together, area, ignore_aircraft, max_late, recover: As for `verify`.
        time_limit: With `recover`, the seconds to decide each closure, and to prove the groundings of all.

    Returns:
        An altair chart. An infeasible schedule gives its occupancy, with a warning.

    Raises:
        InputError: If an argument is not valid.
    """
    return _figure(network, schedule, kind, vertiport, shared(locals())).chart()


def plot_data(
    network: Network,
    schedule: Schedule,
    *,
    kind: ChartKind | None = None,
    vertiport: str | Sequence[str] | None = None,
    close: Close = None,
    case: Case = "worst",
    rules: Rules | None = None,
    horizon: float | None = None,
    together: int | None = None,
    area: float | None = None,
    ignore_aircraft: bool = False,
    max_late: float | None = None,
    recover: bool = False,
    time_limit: float | None = None,
) -> pl.DataFrame:
    """The numbers behind `plot` with the same arguments: exact, and with nothing left out.

    Args and errors are those of `plot`.

    Returns:
        A polars frame, with times in minutes.
    """
    return _figure(network, schedule, kind, vertiport, shared(locals())).table()


def _figure(
    network: Network,
    schedule: Schedule,
    kind: ChartKind | None,
    vertiport: str | Sequence[str] | None,
    options: dict[str, Any],
) -> Figure:
    picked = [vertiport] if isinstance(vertiport, str) else vertiport or ()
    return make_figure(ask(network, schedule, **options), kind, picked)
