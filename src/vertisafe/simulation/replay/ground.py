"""Who is on which pad after a closure."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.time import NEVER
from vertisafe.simulation.replay.chains import Ints
from vertisafe.simulation.replay.scene import NOWHERE, Halt, Scene
from vertisafe.simulation.replay.travel import Travel

OUTAGE = -1
"""In place of a visit, for a pad that is out of use."""


class Stays(NamedTuple):
    """Who is on a pad at one vertiport, in `[starts, ends)`."""

    visits: Ints
    starts: Ints
    ends: Ints


class Ground:
    """The pads once the flights under way have made their `halts`, and those not yet away are cancelled."""

    def __init__(self, scene: Scene, halts: Sequence[Halt], travel: Travel) -> None:
        self.scene, self.halts, self.travel = scene, halts, travel
        day, waiting = scene.day, scene.still_waiting(travel)
        halted = np.array([day.owner[day.flight[halt.visit]] for halt in halts], np.int64)
        named = day.owner[waiting] < day.fleet
        self._stopped = np.concatenate([halted, day.owner[waiting[~named]]])
        """The aircraft that make none of their planned visits from now on."""
        cancelled = np.concatenate([scene.cancelled, waiting[named]])
        # The last entry stands for all unnamed aircraft.
        self._flies_to = np.full(day.fleet + 1, NEVER, np.int64)
        np.minimum.at(self._flies_to, day.owner[cancelled], day.first[cancelled])
        self._flies_to[halted[halted < day.fleet]] = -1
        origins = day.first[cancelled[self._flies_to[day.owner[cancelled]] == day.first[cancelled]]]

        landed = [(halt.visit, halt.port, halt.since) for halt in halts if halt.port != NOWHERE]
        # A cancelled aircraft's stay up to its latest take-off is counted with the flight before.
        kept = np.array([origins, day.port[origins], day.latest[origins]])
        self._for_good = np.concatenate([np.array(landed, np.int64).reshape(-1, 3).T, kept], axis=1)
        self.extra = np.bincount(self._for_good[1], minlength=len(day.pads))

    def at_risk(self) -> list[int]:
        """The vertiports that are checked, and at which pads could run out."""
        setting = self.scene.setting
        checked = ~setting.closed
        checked[[h.port for h in self.halts if h.kind == "diverted" and h.port != NOWHERE]] = True
        return np.flatnonzero(checked & (setting.day.busiest + self.extra > setting.pads)).tolist()

    def expected(self, port: int, spare: int = 0) -> Ints:
        """The visits to `port` that still take place and could leave it fewer than `spare` free pads."""
        scene, day = self.scene, self.scene.day
        room = int(scene.setting.pads[port] - self.extra[port]) - spare
        visits = day.crowded(port, room, scene.time, scene.until)
        flown = scene.setting.leaves[visits] <= scene.time
        if day.fleet:
            flown &= visits <= self._last_visit(visits)
        if len(self._stopped):
            gone = np.flatnonzero(flown & scene.setting.stoppable[visits])
            flown[gone] = (day.owner[day.flight[visits[gone]]] != self._stopped[:, None]).all(axis=0)
        return visits.compress(flown)

    def _last_visit(self, visits: Ints) -> Ints:
        day = self.scene.day
        return self._flies_to[np.minimum(day.owner[day.flight[visits]], day.fleet)]

    def stranded(self, visits: Ints) -> NDArray[np.bool_]:
        """Whether the take-off that would end each stay is cancelled."""
        found: NDArray[np.bool_] = self.scene.day.ending(visits) == self._last_visit(visits)
        return found

    def stays(self, port: int, visits: Ints, starts: Ints, ends: Ints) -> Stays:
        """The given stays, those that last for good and the outages, within the time that is checked."""
        more, _, since = self._for_good[:, self._for_good[1] == port]
        out_from, out_until = self.scene.day.outages[port]
        visits = np.concatenate([visits, more, np.full(len(out_from), OUTAGE)])
        starts = np.concatenate([starts, since, out_from])
        ends = np.concatenate([ends, np.full(len(more), NEVER), out_until])
        within = (ends > self.scene.time) & (starts <= self.scene.until)
        return Stays(visits[within], starts[within], ends[within])

    def actual(self, visits: Ints) -> tuple[Ints, Ints]:
        """When the aircraft of some expected visits take their pads in this run, and when they leave."""
        day, times = self.scene.day, self.travel.times(visits)
        if not day.fleet:
            return times, np.where(day.retires[visits], NEVER, self.travel.leaves(visits))
        ends = np.where(self.stranded(visits), day.closes[visits], day.leaving(visits, self.travel.leaves))
        return day.taking(visits, times), ends

    def flown(self, port: int) -> Stays:
        visits = self.expected(port)
        return self.stays(port, visits, *self.actual(visits))
