"""What a replan may do, and what each thing costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from vertisafe.model.notices import Notices
from vertisafe.model.time import MINUTE, to_minutes
from vertisafe.remedies.common import duration

STEP, MAX_DELAY, CANCEL_COST, FERRY_COST, MISPLACE_COST = 5, 120, 240, 60, 60
"""The defaults, in minutes."""
_DURATIONS = ("step", "max_delay", "cancel_cost", "ferry_cost", "misplace_cost")


@dataclass(frozen=True)
class Terms:
    """In ticks. A cost is that for each passenger."""

    step: int
    max_delay: int
    cancel_cost: int
    ferry_cost: int
    misplace_cost: int
    swaps: bool
    ferries: bool

    def to_dict(self) -> dict[str, Any]:
        minutes = {name: to_minutes(getattr(self, name)) for name in _DURATIONS}
        return minutes | {"swaps": self.swaps, "ferries": self.ferries}


DEFAULT_TERMS = Terms(
    STEP * MINUTE, MAX_DELAY * MINUTE, CANCEL_COST * MINUTE, FERRY_COST * MINUTE, MISPLACE_COST * MINUTE,
    swaps=True, ferries=True,
)  # fmt: skip


def read_terms(given: Mapping[str, Any], notices: Notices) -> Terms:
    """From the keywords of `replan`."""
    ticks = {name: duration(given[name], name, notices, least=int(name == "step")) for name in _DURATIONS}
    return Terms(**ticks, swaps=bool(given["swaps"]), ferries=bool(given["ferries"]))
