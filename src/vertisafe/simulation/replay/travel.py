"""The delays and travel times of one run, worked out only for the visits that are asked about."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vertisafe.simulation.replay.chains import Ints, leading_to
from vertisafe.simulation.replay.day import Visits

_SHORT_DAY = 2000
"""Up to this many visits, working out all at once costs less than picking some out at each question."""


@dataclass(frozen=True)
class Travel(ABC):
    day: Visits

    @abstractmethod
    def lost(self, visits: Ints) -> Ints:
        """How much of its slack each visit uses."""

    @abstractmethod
    def overstayed(self, visits: Ints) -> Ints:
        """How much of its allowance the overdue take-off from each visit uses."""

    @abstractmethod
    def diversions_land(self, visits: Ints, closed_at: int) -> Ints:
        """When the flights that divert on the legs into `visits` land."""

    def takeoff(self, visit: int) -> int:
        """When the leg into `visit` starts."""
        return int(self.leaves(np.array([visit - 1]))[0])

    def leaves(self, visits: Ints) -> Ints:
        """When each visit's ground time ends, or at an origin when it takes off, if nothing closes."""
        return self.day.ready(visits, self.times(visits)) + self._overstayed(visits)

    def _overstayed(self, visits: Ints) -> Ints:
        # Most days have nothing to draw.
        return self.overstayed(visits) if self.day.schedule.live else np.zeros_like(visits)

    def times(self, visits: Ints) -> Ints:
        """When each visit lands, or at an origin takes off, if nothing closes."""
        if len(self.day.flight) <= _SHORT_DAY:
            return self._all_times[visits]
        needed = leading_to(visits, self.day.depth)
        return self.day.times(needed, self.lost(needed), self._overstayed(needed - 1))[
            needed.searchsorted(visits)
        ]

    @cached_property
    def _all_times(self) -> Ints:
        visits = np.arange(len(self.day.flight))
        return self.day.times(visits, self.lost(visits), self._overstayed(visits - 1))


@dataclass(frozen=True)
class Sampled(Travel):
    """Each delay and leg on its own: uniform between its bounds, or with `extreme`, at one of them."""

    seed: int
    extreme: bool = False
    grain: int = 1

    def lost(self, visits: Ints) -> Ints:
        return self._draw(self.day.slack[visits], visits)

    def overstayed(self, visits: Ints) -> Ints:
        return self._draw(self.day.overstay[visits], visits + 2 * len(self.day.flight))

    def diversions_land(self, visits: Ints, closed_at: int) -> Ints:
        # Positions beyond the last visit, so that the draws are independent of the legs'.
        return closed_at + self._draw(
            np.full_like(visits, self.day.divert_time), visits + len(self.day.flight)
        )

    def _draw(self, slack: Ints, positions: Ints) -> Ints:
        share = _uniform(self.seed, positions)
        lost: Ints = np.where(share < 0.5, slack, 0) if self.extreme else (share * slack).astype(np.int64)
        if self.grain > 1:
            lost = np.minimum((lost + self.grain // 2) // self.grain * self.grain, slack)
        return lost


def _uniform(seed: int, positions: Ints) -> NDArray[np.float64]:
    """SplitMix64's numbers at `positions`: a leg gets the same one whenever it is asked about."""
    x = positions.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(seed)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(((x ^ (x >> np.uint64(31))) >> np.uint64(11)) / 2.0**53, np.float64)


@dataclass(frozen=True)
class Steered(Travel):
    """All are as early as can be, except that a flight in `late` makes one visit with a given delay.

    Its aircraft loses that time as late as it can, so it passes the earlier stops as soon as possible.
    """

    late: Mapping[int, tuple[int, int]]
    land_at: int = 0
    """Diversions land as near to this time as they can."""

    def diversions_land(self, visits: Ints, closed_at: int) -> Ints:
        return np.full_like(visits, min(max(self.land_at, closed_at), closed_at + self.day.divert_time))

    def lost(self, visits: Ints) -> Ints:
        return _look_up(self._losses[0], visits)

    def overstayed(self, visits: Ints) -> Ints:
        return _look_up(self._losses[1], visits)

    @cached_property
    def _losses(self) -> tuple[Ints, Ints]:
        """The visits that lose time and those that overstay, each in order and with how much.

        One past the last visit ends each list.
        """
        day = self.day
        losses, overstays = {len(day.flight): 0}, {len(day.flight): 0}
        for visit, delay in self.late.values():
            if day.overstay[visit]:  # It has landed, so only its take-off can be late.
                overstays[visit] = max(delay, overstays.get(visit, 0))
                continue
            wanted = day.early[visit] + delay
            while wanted > day.early[visit]:
                if day.stop[visit]:
                    loss = min(wanted - day.early[visit], day.slack[visit])
                    losses[visit] = max(loss, losses.get(visit, 0))
                    wanted -= loss
                    if day.on_floor[visit]:
                        rest = wanted - day.early[visit]
                        overstays[visit - 1] = max(rest, overstays.get(visit - 1, 0))
                        break
                elif wanted - day.floor[visit] <= day.slack[visit]:
                    losses[visit] = max(wanted - day.floor[visit], losses.get(visit, 0))
                    break
                # The rest is lost before: on an earlier leg, or by the flight that this one waits for.
                visit, wanted = visit - 1, wanted - day.step[visit]
        return np.array(sorted(losses.items()), np.int64).T, np.array(sorted(overstays.items()), np.int64).T


def _look_up(table: Ints, visits: Ints) -> Ints:
    listed, amounts = table
    row = listed.searchsorted(visits)
    return np.where(listed[row] == visits, amounts[row], 0)
