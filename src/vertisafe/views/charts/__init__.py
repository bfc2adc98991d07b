"""Figures as altair charts, and their numbers as tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import polars as pl

from vertisafe.analysis.question import ask
from vertisafe.model.network import Network
from vertisafe.model.schedule import Schedule
from vertisafe.views.charts.figure import Figure, Kind, make_figure

if TYPE_CHECKING:
    import altair as alt

_OPTIONS = ("close", "case", "rules", "horizon", "together", "area", "ignore_aircraft")


def plot(
    network: Network,
    schedule: Schedule,
    *,
    kind: Kind | None = None,
    vertiport: str | Sequence[str] | None = None,
    **options: Any,
) -> "alt.VConcatChart":
    """A figure: by default the timeline, or if `close` names one closure, its pads and links.

    `kind` is `timeline`, `closure`, `pads`, `links`, `network` or `occupancy`, and `vertiport` picks whose
    pads are shown. The options are `close`, `case`, `rules`, `horizon`, `together`, `area` and
    `ignore_aircraft`, as in `verify`. An infeasible schedule gives its occupancy, with a warning.
    """
    return _figure(network, schedule, kind, vertiport, options).chart()


def plot_data(
    network: Network,
    schedule: Schedule,
    *,
    kind: Kind | None = None,
    vertiport: str | Sequence[str] | None = None,
    **options: Any,
) -> pl.DataFrame:
    """The numbers behind `plot` with the same arguments: exact, and with nothing left out."""
    return _figure(network, schedule, kind, vertiport, options).table()


def _figure(
    network: Network,
    schedule: Schedule,
    kind: Kind | None,
    vertiport: str | Sequence[str] | None,
    options: dict[str, Any],
) -> Figure:
    if unknown := [name for name in options if name not in _OPTIONS]:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}; the options are {', '.join(_OPTIONS)}")
    picked = [vertiport] if isinstance(vertiport, str) else vertiport or ()
    return make_figure(ask(network, schedule, **options), kind, picked, chosen=bool(options.get("close")))
