"""A result's display methods: the one way up to views/. It imports a view only when asked."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import polars as pl


def _view(name: str) -> Any:
    module, function = name.split(".")
    return getattr(import_module(f"vertisafe.views.{module}"), function)


class Result:
    """What every result can show of itself."""

    def headline(self) -> str:
        """The outcome as one sentence, which counts any doubts about the input."""
        return str(_view("describe.describe")(self).headline)

    def to_frame(self) -> "pl.DataFrame":
        """The result's main table, with times in minutes."""
        frame: pl.DataFrame = _view("frames.frame")(self)
        return frame

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.headline()}>"

    def _repr_html_(self) -> str:
        return str(_view("render.html")(_view("describe.describe")(self)))
