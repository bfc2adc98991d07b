"""Every limit of a replan in one form: a *chain*, whose running sum over time must stay within its cap.

| Chain | Goes up | Goes down | Cap |
|---|---|---|---|
| a vertiport's pads | when an aircraft may arrive | when it has surely left | its pads |
| its landings | when an aircraft may land | a landing window after it surely has | `max_landings` |
| a pool's debt at a vertiport | at the end of a span, and at night | when an aircraft is surely ready | 0 |
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.time import NEVER

FIXED = -1
UNLIMITED = NEVER

ENTRY = np.dtype([("arc", "i4"), ("chain", "i4"), ("time", "i8"), ("change", "i8")])
"""Taking the arc, or in any case if it is `FIXED`, changes the chain's sum from that time on."""


@dataclass(frozen=True, eq=False)
class Chains:
    entries: NDArray[Any]
    """By chain and time. At one time, those that go down come first."""
    caps: NDArray[np.int64]

    @staticmethod
    def of(entries: NDArray[Any], caps: NDArray[np.int64]) -> "Chains":
        # With records, `compress` and `take` are several times faster than an index.
        entries = entries.compress(caps[entries["chain"]] != UNLIMITED)
        order = np.lexsort((entries["change"] > 0, entries["time"], entries["chain"]))
        return Chains(entries.take(order), caps)

    def among(self, is_kept: NDArray[np.bool_]) -> NDArray[Any]:
        """The fixed entries, and those of some arcs."""
        return self.entries.compress(np.append(is_kept, True)[self.entries["arc"]])

    def with_limit(self, arcs: NDArray[np.integer], weights: NDArray[np.integer], cap: int) -> "Chains":
        """With one more chain: the weighted sum of these arcs is at most `cap`."""
        added = entries_of(arcs, len(self.caps), 0, weights)[np.argsort(weights > 0, kind="stable")]
        last = entries_of(np.array([FIXED]), len(self.caps), 0, 1)  # So that even an empty sum is checked.
        return Chains(np.concatenate([self.entries, added, last]), np.append(self.caps, cap + 1))

    def fit(self, taken: NDArray[np.int64]) -> bool:
        """Whether all hold if each arc is taken so many times."""
        entries = self.among(taken > 0)
        sums = running_sums(entries["change"] * np.append(taken, 1)[entries["arc"]], entries["chain"])
        peaks = is_peak(entries)
        return bool((sums[peaks] <= self.caps[entries["chain"][peaks]]).all())


def entries_of(arcs: NDArray[np.integer], chain: Any, time: Any, change: Any) -> NDArray[Any]:
    entries = np.empty(len(arcs), ENTRY)
    entries["arc"], entries["chain"], entries["time"], entries["change"] = arcs, chain, time, change
    return entries


def is_peak(entries: NDArray[Any]) -> NDArray[np.bool_]:
    """A sum need be checked only where it has gone up, and next goes down or ends."""
    rises, chain = entries["change"] > 0, entries["chain"]
    rises_on = np.append(rises[1:] & (chain[1:] == chain[:-1]), False)
    peaks: NDArray[np.bool_] = rises & ~rises_on[: len(rises)]
    return peaks


def running_sums(values: NDArray[Any], chain: NDArray[Any]) -> NDArray[Any]:
    """The sum so far within each stretch of one chain."""
    sums = np.cumsum(values)
    firsts = np.flatnonzero(np.diff(chain, prepend=-1))
    within: NDArray[Any] = sums - np.repeat((sums - values)[firsts], np.diff(firsts, append=len(chain)))
    return within
