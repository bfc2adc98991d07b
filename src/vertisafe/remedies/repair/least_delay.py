"""The least total delay: a quick answer first, then better ones, and a proof where there is time for it."""

import math
import random
from collections.abc import Mapping

import numpy as np

from vertisafe._deadline import clock
from vertisafe.analysis.examine import Progress
from vertisafe.model.time import NEVER
from vertisafe.remedies.booking.insertion import Insertion
from vertisafe.remedies.repair.delays import CANCEL, Choice, Cost, Delays, cost
from vertisafe.remedies.repair.search import Exhaustive, dive, loosen

_FIRST_LOOKS = 100
_RETRY_SECONDS = 0.25
_PATIENCE = (0.125, 0.25, 0.5, 1, 2, 4, 8)
"""Route durations of delay, beyond which a flight is cancelled instead."""
_SMALL = 15
"""With more changed flights than this, a proof is out of reach and gets little of the time."""


class LeastDelay:
    """`forced` are changes that every answer must make."""

    def __init__(self, delays: Delays, forced: Mapping[int, int]) -> None:
        self._delays, self._rng = delays, random.Random(0)
        self._start, self._exhaustive = delays.resolve(forced), Exhaustive(delays, forced)
        # The ledger knows neither aircraft nor reports.
        self._insertion = None if delays.rotations or delays.question.schedule.live else Insertion(delays)
        self.best: Choice | None = None

    @property
    def _best_cost(self) -> Cost | None:
        return None if self.best is None else cost(self.best)

    @property
    def proven(self) -> bool:
        """Whether `best` is optimal, or with none, whether there is no answer."""
        return self.floor == self._best_cost

    @property
    def floor(self) -> Cost | None:
        """No safe choice costs less. None if none is safe."""
        return min(filter(None, (self._exhaustive.floor, self._best_cost)), default=None)

    @property
    def _settled(self) -> bool:
        return self._exhaustive.settled(self._best_cost)

    def run(self, progress: Progress | None = None) -> None:
        delays, started, allowed = self._delays, clock(), self._delays.deadline.left
        for look in range(_FIRST_LOOKS if len(self._start) < 200 else 1):
            if not self._settled and not (look and delays.deadline.passed):
                self._offer(self._exhaustive.advance(self._best_cost))
        if not self._settled:
            self._first_answer()
        proving = 0.0
        while not self._settled and not delays.deadline.passed:
            now = clock()
            share = 0.5 if self.best is None else 0.8 if np.count_nonzero(self.best) <= _SMALL else 0.02
            if proving < share * (now - started):
                self._offer(self._exhaustive.advance(self._best_cost))
                proving += clock() - now
            else:
                self._improve()
            if progress and allowed < math.inf:
                progress(now - started, round(allowed))

    def _offer(self, choice: Choice | None) -> None:
        if choice is None or (choice == CANCEL)[~self._delays.may_cancel].any():
            return
        if self.best is None or cost(choice) < cost(self.best):
            self.best = choice.copy()

    def _first_answer(self) -> None:
        delays = self._delays
        attempts = [(NEVER, 1.0)]
        if delays.may_cancel.any():  # Then there is an answer, so leave time to find one.
            attempts = [(NEVER, 0.4), (delays.longest // 2, 0.4), (0, 1.0)]
        for patience, share in attempts:
            if self.best is None:
                self._offer(
                    dive(delays, self._start, self._rng, delays.deadline.share(share), None, patience)
                )
        if self._insertion and (self.best is None or cost(self.best)[0] > cost(self._start)[0]):
            self._insertion.first_come_first_served()
            self._offer(self._insertion.choice)
        if self._insertion and self.best is not None:
            self._insertion.adopt(self.best)
            for row in np.flatnonzero((self.best == CANCEL) & (self._start != CANCEL)).tolist():
                self._insertion.rebook([row])
            self._offer(self._insertion.choice)

    def _improve(self) -> None:
        delays, rng, insertion = self._delays, self._rng, self._insertion
        # Delays can chase each other for ever, so try giving up on them sooner or later.
        patience = NEVER
        if delays.may_cancel.any():
            patience = int(delays.longest * rng.choice(_PATIENCE))
        if self.best is None:
            self._offer(dive(delays, self._start, rng, delays.deadline, None, patience))
        elif insertion and rng.random() < 0.9:
            if (
                cost(insertion.choice) > cost(self.best)
                or (insertion.choice == CANCEL)[~delays.may_cancel].any()
            ):
                insertion.adopt(self.best)
            insertion.improve_once(rng)
            self._offer(insertion.choice)
        else:
            start, soon = loosen(delays, self.best, rng), delays.deadline.within(_RETRY_SECONDS)
            self._offer(dive(delays, start, rng, soon, self._best_cost, patience))
