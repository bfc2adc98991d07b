"""What shuts, and under which assumptions a closure is judged."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Case = Literal["worst", "best"]
Rules = Literal["standard", "published"]
Method = Literal["sweep", "lp", "milp"]

Closure = Mapping[str, int]
"""The vertiports that shut together, each with its pads left."""


def closure_name(closure: Closure) -> str:
    """A closure as `--close` spells it."""
    return "+".join(f"{port}={left}" if left else port for port, left in closure.items())


@dataclass(frozen=True)
class Terms:
    """The assumptions behind a verdict. `horizon` is in ticks."""

    case: Case = "worst"
    rules: Rules = "standard"
    horizon: int | None = None
