"""What makes the page one file: its data packed, and its style and script inside the template."""

import base64
import hashlib
import json
import zlib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
from numpy.typing import NDArray

import vertisafe

Ticks = NDArray[np.int64]


def pack(data: Any) -> str:
    """Deflated JSON in base64, in which no id can pass for markup."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False, default=_column)
    return base64.b64encode(zlib.compress(text.encode(), 5)).decode()


def _column(numbers: Ticks) -> dict[str, Any]:
    """An integer array, flattened, as differences in their largest common unit."""
    steps = np.diff(numbers.ravel(), prepend=0)
    unit = int(np.gcd.reduce(steps)) or 1
    return {"unit": unit, "steps": (steps // unit).tolist()}


def coarsen(intervals: Ticks, most: int) -> Ticks:
    """At most `most` intervals that cover all the given ones, by filling the shortest gaps."""
    if len(intervals) <= most:
        return intervals
    start, end = intervals.T
    kept = np.sort(np.argsort(end[:-1] - start[1:], kind="stable")[: most - 1])
    return np.column_stack([start[np.append(0, kept + 1)], end[np.append(kept, -1)]])


def fair_share(sizes: list[int], budget: int) -> int:
    """The highest cap under which the sizes add up to no more than `budget`."""
    for done, size in enumerate(sorted(sizes)):
        if size * (len(sizes) - done) > budget:
            return max(budget // (len(sizes) - done), 1)
        budget -= size
    return max([1, *sizes])


def fill(template: str, styles: Sequence[str], scripts: Sequence[str], /, **values: object) -> str:
    """The scripts, named without `.js`, become one module. Its hash lets the page forbid any other."""
    script = "\n".join(_read(f"{name}.js") for name in scripts)
    return (
        _environment()
        .get_template(template)
        .render(
            version=vertisafe.__version__,
            style="\n".join(map(_read, styles)),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            **values,
        )
    )


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(_read),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
