"""How far in time a flight can matter. Each bound is a theorem about the rules, stated with its argument.

The remedies check only what lies within these bounds. One that is too tight admits an unsafe flight, or
misses a safe one. `H` is the horizon, `E` the network's `divert_time`, and `W` the longest landing window.

Shutdowns leave the bounds on a flight's closure times as they are. Each argument compares one closure time
with and without the flight, and both have the same backups. That needs `off_limits` to be the same: without a
`divert_time`, a flight with the day's greatest `max_time` moves it, and can then spoil any closure time.
Whether a flight is barred is a question of its own, which no bound here covers.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.network import Network
from vertisafe.model.options import Options
from vertisafe.model.schedule import Outage, Schedule
from vertisafe.model.time import LONGEST, NEVER
from vertisafe.rules.itinerary import Itinerary
from vertisafe.rules.shutdowns import shutdown_changes


def landing_aftermath(network: Network) -> int:
    """Landings and closure times further apart than this never compete for a turn to land.

    A landing is booked for `W` after it. A diversion books one from the closure time until `E + W` after it.
    """
    if not network.landing_windows:
        return 0
    return (network.divert_time or 0) + max(network.landing_windows.values())


def outage_changes(outages: Iterable[Outage]) -> list[int]:
    """The times at which an outage starts or ends."""
    return [time for outage in outages for time in (outage.start, outage.end) if time != NEVER]


class Activity(NamedTuple):
    """The stretches of a day in which something happens. Between them, all stands still."""

    starts: NDArray[np.int64]
    ends: NDArray[np.int64]


def activity(schedule: Schedule, itinerary: Itinerary, first_closure: int) -> Activity:
    """Each flight, and the instants: now, the first closure time asked about, and the outages' changes.

    So are the times at which a vertiport ceases to be a backup, shuts and reopens. A flight that moves
    between two of those stays barred or not, and the closure times that move with it keep their backups.

    A planned departure is such an instant too. It gives a flight its turn in a rotation, even if the flight
    is reported to have flown long before.
    """
    flights, stops = itinerary.flights, itinerary.stops
    changes = [*outage_changes(schedule.outages), *shutdown_changes(itinerary.routes.network, schedule)]
    instants = np.append(schedule.departure, [schedule.now, first_closure, *changes])
    return Activity(
        np.append(stops["leave_min"][flights["origin"]], instants),
        np.append(stops["leave_max"][flights["destination"]], instants),
    )


class Influence:
    """The bounds for one network under one set of options."""

    def __init__(self, network: Network, options: Options) -> None:
        self._horizon, self._recover = options.horizon, options.recover
        self._aftermath = landing_aftermath(network)

    # The closure times that a flight can spoil, if it names no aircraft. A named aircraft has no such bounds:
    # it delays its later flights, and any earlier closure may leave it on a pad for good. Nor has a flight
    # that ends early, as it keeps its last pad: it is never `over`, and matters to every later closure time.

    @property
    def looks_far_ahead(self) -> bool:
        """Whether a closure must leave room for flights however much later.

        Aircraft that divert or hold keep their pads for good. Only a horizon ends the check, and only
        recovery keeps a later flight that has no closed stop on the ground.
        """
        return self._horizon is None and not self._recover

    def first_spoiled(self, departure: int, *, cancelled: bool = False) -> int:
        """The flight spoils no earlier closure time. `cancelled` says that one of its stops is closed.

        Until its earliest `departure` it has surely not left. If it is cancelled, or recovery may ground it,
        it then books nothing. Otherwise it books landings, and pads after `departure`, which a closure sees
        from `H` before.
        """
        if cancelled or self._recover:
            return departure
        if self._horizon is None:
            return 0
        return min(departure - self._horizon, self.first_landing_spoiled(departure))

    def first_landing_spoiled(self, departure: int) -> int:
        """The flight's landings spoil no earlier closure time, whatever the horizon.

        They fit with nothing closed, and a closure adds only the landings of diversions, within `E + W`.
        """
        return departure - self._aftermath

    def first_spoiled_under_peak(self, departure: int, equalled: int, longest: int) -> int:
        """A later bound for a closure that looks far ahead and that closes no stop of the flight.

        At the instant `equalled`, outages and other such flights take as many pads as they do with this
        flight during its stay. `longest` after a closure, all that it has stopped are on their pads for good,
        and only those are left beside them. So an earlier closure that leaves room at `equalled` leaves room
        for this flight. `longest` is the greatest `over` of any flight, so landings do not meet either.
        """
        return min(equalled, departure) - longest

    def over(self, end: int) -> int:
        """The flight spoils no closure time from then on, if it has surely left its last stop at `end`.

        It has reached every stop, so it neither holds nor diverts. Only its landings are still booked.
        """
        return end + self._aftermath

    def departures_that_matter(self, since: int, until: int, longest: int) -> tuple[int, int]:
        """The first and last departure of a flight that matters to the closure times `[since, until)`.

        An earlier flight is `over`. A later one has not left, is beyond the horizon, and lands after every
        diversion. If closures look far ahead it still counts, but only towards a peak: see `peaks_from`.
        """
        return since - longest, self.peaks_from(until, longest) + (self._horizon or 0)

    def peaks_from(self, until: int, longest: int) -> int:
        """From then on, closures before `until` see only each vertiport's highest load, and not its time.

        What they have stopped is on its pad for good by then, and what they let go on is `over`.
        """
        return until + longest

    # The departures that are worth trying, for a flight of any kind.

    @property
    def _lull(self) -> int:
        """What lies on the two sides of a standstill this long meets only in the pads kept for good.

        A closure before it sees no pad after it within `H`, and no landing within `E + W`. Without a horizon
        it sees every later stay, but does not mind when that is.
        """
        return (self._horizon or 0) + self._aftermath + 1

    def quiet_from(self, settled: int) -> int:
        """All departures from then on are alike, if nothing else happens after `settled`.

        Moving one changes only the length of the lull before it. `settled` is no earlier than the last of
        the `outage_changes` and `shutdown_changes`, so whatever is shut then stays so.
        """
        return settled + self._lull

    def alike_until(self, departure: int, takes: int, day: Activity) -> int:
        """The last departure that is sure to be judged as `departure` is; `NEVER` if all later ones are.

        While a flight that `takes` so long has a lull on both sides, moving it changes only their lengths.
        """
        ahead = day.starts[day.ends > departure - self._lull]
        if not len(ahead):
            return NEVER
        return max(departure, int(ahead.min()) - self._lull - takes)

    def last_useful_departure(self, day: Activity, flights: int, longest: int, step: int) -> int:
        """No flight of a least-delay repair leaves later, if none takes more than `longest`.

        After the day as planned, a standstill of a lull and a `step` can be cut by a step, which is as safe
        and less late. Between standstills some flight is under way, as one that waits for its aircraft waits
        for another flight. So each flight adds at most one standstill and its own time.
        """
        standstill = self._lull + step
        return min(int(day.ends.max()) + standstill + flights * (longest + standstill), LONGEST)
