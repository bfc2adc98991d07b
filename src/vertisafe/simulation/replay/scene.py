"""A closure, the moment at which it happens, and where each aircraft then ends up."""

from typing import Literal, NamedTuple

import numpy as np

from vertisafe.model.closure import Closure
from vertisafe.model.time import NEVER
from vertisafe.simulation.replay.chains import Ints
from vertisafe.simulation.replay.day import Visits
from vertisafe.simulation.replay.orders import Briefing, Stretches
from vertisafe.simulation.replay.travel import Travel

NOWHERE = -1


class Halt(NamedTuple):
    """An aircraft that ends its day on the way to `visit` or there, on a pad at `port` from `since`."""

    visit: int
    kind: Literal["diverted", "holding"]
    port: int
    since: int


class Setting:
    """What all runs of one closure share. `unsafe` is where the verdict promises nothing."""

    def __init__(
        self, day: Visits, closure: Closure, orders: Briefing, unsafe: Stretches, horizon: int | None = None
    ) -> None:
        self.day, self.orders, self.unsafe, self.horizon = day, orders, unsafe, horizon
        self.closed, self.pads = np.zeros(len(day.pads), bool), day.pads.copy()
        self.no_pads = self.closed.copy()
        """Closed with no pads left, so no backup."""
        for name, left in closure.items():
            port = day.network.index[name]
            self.closed[port], self.no_pads[port] = True, left == 0
            self.pads[port] = left - day.taken[port]

        blocked = np.flatnonzero(self.closed[day.port])
        self.last_closed = np.full(len(day.schedule), -1, np.int64)
        """Per flight, its last visit to a closed vertiport, or -1."""
        np.maximum.at(self.last_closed, day.flight[blocked], blocked)
        touched = day.order[self.last_closed[day.order] >= 0]

        departure = day.early[day.first]
        cancellable = (self.last_closed[day.flight] >= 0) & (day.stop > 0)
        self.leaves = np.where(cancellable, departure[day.flight], -1)
        """Per visit, the time before which the closure surely cancels it, or -1."""
        groundable = np.isin(day.owner, day.owner[orders.ground[:, 2]])
        self.groundable: Ints = np.flatnonzero(groundable)
        """The flights of the aircraft that are grounded at some closure time."""
        self.stoppable = cancellable | groundable[day.flight]
        """Per visit, whether the closure or an order can keep its own flight from making it."""
        self._bound = bound = touched[np.argsort(departure[touched], kind="stable")]
        self._departs = departure[bound]
        self._clear = day.latest[self.last_closed[bound]]
        self._all_clear = np.maximum.accumulate(self._clear)

        self._named = named = touched[day.owner[touched] < day.fleet]
        self._named_departs = departure[named]
        self._named_before = np.roll(self._named_departs, 1)
        self._named_before[np.diff(day.owner[named], prepend=-1) != 0] = -1

    def under_way(self, time: int) -> Ints:
        """The flights that may have left, and may also not have got past their last closed stop."""
        span = slice(self._all_clear.searchsorted(time, "right"), self._departs.searchsorted(time, "right"))
        return self._bound[span][self._clear[span] > time]

    def first_cancelled(self, time: int) -> Ints:
        """Each named aircraft's first flight that has a closed stop and cannot have left by `time`."""
        return self._named[(self._named_before <= time) & (time < self._named_departs)]

    def grounded(self, time: int) -> Ints:
        """The flights that the orders cancel unless they have left: those named, and their aircraft's next.

        An aircraft's list ends with its first flight that cannot have left.
        """
        day, found = self.day, set()
        for flight in self.orders.grounded(time):
            while True:
                origin = day.first[flight]
                last = origin + day.stops[flight] - 1
                if time < day.latest[origin]:
                    found.add(flight)
                if time < day.early[origin] or not day.turns[last]:
                    break
                flight = int(day.flight[last + 1])
        return np.array(sorted(found), np.int64)


class Scene:
    """The closure happens at `time`."""

    def __init__(self, setting: Setting, time: int) -> None:
        self.setting, self.day, self.time = setting, setting.day, time
        self.until = NEVER - 1 if setting.horizon is None else time + setting.horizon
        self.improvised = time in setting.unsafe and time in setting.orders.no_plan
        self.flights = setting.under_way(time)
        """The flights whose fate a run decides: those under way, and grounded ones not among `cancelled`."""
        self.cancelled = setting.first_cancelled(time)
        """Flights of named aircraft that surely do not leave."""
        self.grounded = grounded = setting.grounded(time)
        if len(grounded):
            day = self.day
            parked = (day.owner[grounded] < day.fleet) & (time < day.early[day.first[grounded]])
            self.cancelled = np.union1d(self.cancelled, grounded[parked])
            self.flights = np.union1d(self.flights, grounded[~parked])
        self.ahead: list[range] = [
            range(first, max(first, last) + 1)
            for first, last in zip(
                self.day.first[self.flights].tolist(), setting.last_closed[self.flights].tolist(), strict=True
            )
        ]
        """For each of `flights`, its visits from the origin to the last closed one, if it has one."""
        self.visits = np.array([visit for visits in self.ahead for visit in visits], np.int64)

    def ordered(self, visit: int) -> int:
        """The playbook's alternate for the leg into `visit`, or `NOWHERE`."""
        port = self.setting.orders.alternate(
            int(self.day.flight[visit]), int(self.day.stop[visit]), self.time
        )
        return NOWHERE if port is None else port

    def backups(self, visit: int, flown: int = 0) -> list[int]:
        """Where a flight on the leg into `visit` may land, `flown` after take-off, in order of preference."""
        day, link = self.day, self.day.link_into(visit)
        too_far = {name for name, reach in link.reach if flown >= reach}
        ports = (day.network.index[name] for name in link.alternates if name not in too_far)
        return [port for port in ports if not self.setting.no_pads[port] and not day.is_shut(port, self.time)]

    def in_reach(self, visit: int, travel: Travel) -> list[int]:
        """The backups that a flight on the leg into `visit` can still get to."""
        if not self.day.link_into(visit).reach:
            return self.backups(visit)
        return self.backups(visit, self.time - travel.takeoff(visit))

    def halts(self, travel: Travel) -> list[Halt]:
        """What the flights under way do, given where `travel` has put them."""
        if not self.ahead:
            return []
        day, time, halts = self.day, self.time, []
        arrival = dict(zip(self.visits.tolist(), travel.times(self.visits).tolist(), strict=True))
        leaves = dict(zip(self.visits.tolist(), travel.leaves(self.visits).tolist(), strict=True))
        for visits in self.ahead:
            if not arrival[visits[0]] <= time < arrival[visits[-1]]:
                continue
            visit = next(v for v in visits if time < leaves[v])
            if time < arrival[visit] and self.setting.closed[day.port[visit]]:
                halts.append(Halt(visit, "diverted", self.ordered(visit), time))
            else:
                halts.append(Halt(visit, "holding", int(day.port[visit]), arrival[visit]))
        return halts

    def still_waiting(self, travel: Travel) -> Ints:
        """Those of `flights` that `travel` has not let leave yet, so that they are cancelled."""
        origins = self.day.first[self.flights]
        if not (self.day.latest[origins] > self.time).any():
            return self.flights[:0]
        return self.flights[travel.times(origins) > self.time]
