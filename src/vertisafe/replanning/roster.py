"""An answer by aircraft, in the form in which it is tidied."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vertisafe.replanning.arcs import Arcs
from vertisafe.replanning.chains import FIXED, Chains
from vertisafe.replanning.tails import Flown, Hop, Stand, diversions_of, first_stands, hops_of


@dataclass(frozen=True, eq=False)
class Roster:
    taken: NDArray[np.int64]
    stands: dict[str, Stand]
    """Each named aircraft before its first hop."""
    days: dict[str, list[Hop]]
    """What each flies, in order."""
    unnamed: list[Hop]

    @staticmethod
    def of(arcs: Arcs, taken: NDArray[np.int64], flown: Flown) -> "Roster":
        stands = first_stands(arcs.situation, diversions_of(arcs, taken))
        roster = Roster(taken, stands, {name: [] for name in stands}, [])
        hops = zip(hops_of(arcs, [arc for arc, _ in flown]), flown, strict=True)
        for hop, (_, name) in sorted(hops, key=lambda pair: pair[0].end):
            (roster.unnamed if name is None else roster.days[name]).append(hop)
        return roster

    @property
    def flown(self) -> Flown:
        pairs: list[tuple[Hop, str | None]] = [(hop, None) for hop in self.unnamed]
        pairs += [(hop, name) for name, day in self.days.items() for hop in day]
        return [(hop.arc, name) for hop, name in sorted(pairs, key=lambda pair: (pair[0].end, pair[0].arc))]

    def swaps(self) -> Iterator[tuple[str, str]]:
        """For each flight that is swapped, the aircraft that flies it and the one that was planned."""
        for name, day in self.days.items():
            yield from ((name, hop.own) for hop in day if hop.own is not None and hop.own != name)

    def stand(self, name: str, hops: int) -> Stand:
        """After so many of its hops."""
        return self.days[name][hops - 1].then if hops else self.stands[name]


def chains_over(chains: Chains, columns: NDArray[np.intp], settled: NDArray[np.int64]) -> Chains:
    """The chains that some arcs touch, if each arc is already taken `settled` times.

    The arcs are numbered by their places in `columns`, which is sorted and may list an arc many times.
    """
    is_column = np.zeros(len(settled) + 1, np.bool_)
    is_column[columns] = True
    is_touched = np.zeros(len(chains.caps), np.bool_)
    is_touched[chains.entries["chain"][is_column[chains.entries["arc"]]]] = True
    entries = chains.entries[is_touched[chains.entries["chain"]]]

    times = np.append(settled, 1)[entries["arc"]]
    first, after = (np.searchsorted(columns, entries["arc"], side) for side in ("left", "right"))
    copies = after - first + (times > 0)
    source = np.repeat(np.arange(len(entries)), copies)
    column = first[source] + np.arange(len(source)) - (np.cumsum(copies) - copies)[source]
    is_fixed, entries = column == after[source], entries[source]
    entries["arc"] = np.where(is_fixed, FIXED, column)
    entries["change"] *= np.where(is_fixed, times[source], 1)
    return Chains(entries, chains.caps)


def joined(chains: Chains, more: Chains) -> Chains:
    """Two sets of chains over the same arcs, as one."""
    added = more.entries.copy()
    added["chain"] += len(chains.caps)
    return Chains(np.concatenate([chains.entries, added]), np.concatenate([chains.caps, more.caps]))
