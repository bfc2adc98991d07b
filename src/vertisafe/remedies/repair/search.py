"""Searches that follow conflicts: an exact one for small schedules, and a greedy one for any."""

import heapq
import random
from collections.abc import Mapping
from itertools import count

import numpy as np

from vertisafe._deadline import Deadline
from vertisafe.model.time import NEVER
from vertisafe.remedies.conflicts import Conflict
from vertisafe.remedies.repair.delays import CANCEL, Choice, Cost, Delays, cost

_MOVES_PER_FLIGHT = 40
_NEAR = 8
"""Route durations."""


class Exhaustive:
    """Best first, branching on the ways out of one conflict. The first safe choice is optimal."""

    def __init__(self, delays: Delays, forced: Mapping[int, int]) -> None:
        self._delays, self._ticket = delays, count()
        self._undecided: Cost | None = None
        """Of the cheapest choice that was passed over without a proof that it is unsafe."""
        self._seen: set[tuple[tuple[int, int], ...]] = set()
        self._open: list[tuple[Cost, int, tuple[tuple[int, int], ...]]] = [
            (cost(delays.resolve(forced)), 0, tuple(forced.items()))
        ]

    def settled(self, bound: Cost | None) -> bool:
        """Whether nothing cheaper than `bound` is left; without one, nothing at all."""
        return not self._open or (bound is not None and self._open[0][0] >= bound)

    @property
    def floor(self) -> Cost | None:
        """The least cost of the choices that are neither returned nor ruled out. None if there are none."""
        return self._undecided or (self._open[0][0] if self._open else None)

    def advance(self, bound: Cost | None) -> Choice | None:
        """Look at one more choice. Returns it if it is safe."""
        delays, least = self._delays, dict(heapq.heappop(self._open)[2])
        choice = delays.resolve(least)
        conflict = delays.conflict(choice)
        if conflict is None:
            self._open.clear()
            return choice
        if not conflict.proven and self._undecided is None:
            self._undecided = cost(choice)
        for row, delay in delays.ways_out(choice, conflict) + delays.overdue_moves(choice):
            changed = least | {row: delay}
            key, price = tuple(sorted(changed.items())), cost(delays.resolve(changed))
            if key not in self._seen and (bound is None or price < bound):
                self._seen.add(key)
                heapq.heappush(self._open, (price, -next(self._ticket), key))
        return None


def dive(
    delays: Delays,
    start: Choice,
    rng: random.Random,
    deadline: Deadline,
    bound: Cost | None = None,
    patience: int = NEVER,
) -> Choice | None:
    """Take about the cheapest way out of the earliest conflict, until none is left or `bound` is reached.

    A flight is cancelled only if no flight in the conflict can get out within its limit and `patience`.
    """
    choice, whole, longest = start, delays.question.times, delays.longest
    window = whole
    for _ in range(_MOVES_PER_FLIGHT * len(start)):
        if deadline.passed or (bound is not None and cost(choice) >= bound):
            break
        conflict = delays.conflict(choice, window)
        if conflict is None and window == whole:
            return choice
        if conflict is None:
            window = whole
            continue
        if conflict.closure is not None:
            # The next conflict is most likely near; all times are looked at again once there is none.
            window = max(conflict.time - longest, whole[0]), min(conflict.time + _NEAR * longest, whole[1])
        before, best = cost(choice)[1], None
        for row, delay in _promising(delays, choice, conflict, patience):
            way = delays.changed(choice, row, delay, and_later=True)
            cancelled, total = cost(way)
            price = (
                delays.unflyable(way) is not None,
                cancelled,
                (total - before) * rng.uniform(1, 2),
                rng.random(),
            )
            if best is None or price < best[0]:
                best = price, way
        if best is None:
            break
        choice = best[1]
    return None


def _promising(delays: Delays, choice: Choice, conflict: Conflict, patience: int) -> list[tuple[int, int]]:
    """The short delays, and cancelling a flight in the conflict or its aircraft's next."""
    if conflict.likely and delays.ways_out(choice, guess := conflict._replace(exits=conflict.likely)):
        conflict = guess
    near = set(conflict.exits)
    for row in conflict.exits:
        rotation = delays.rotation_of(row)
        near.update(
            [flight for flight in rotation[rotation.index(row) + 1 :] if choice[flight] != CANCEL][:1]
        )
    ways = delays.ways_out(choice, conflict)
    return [
        (row, delay) for row, delay in ways if (row in near if delay == CANCEL else delay <= patience)
    ] or ways


def loosen(delays: Delays, choice: Choice, rng: random.Random) -> Choice:
    """`choice` with one or two of its changed aircraft back on time from some flight on."""
    choice = choice.copy()
    changed = np.flatnonzero(choice).tolist()
    for row in rng.sample(changed, min(rng.randint(1, 2), len(changed))):
        rotation = delays.rotation_of(row)
        choice[rotation[0 if choice[row] == CANCEL else rotation.index(row) :]] = 0
        choice = delays.changed(choice, row, 0)
    return choice
