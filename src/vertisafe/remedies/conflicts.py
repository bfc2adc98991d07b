"""What makes a schedule unsafe, as the least delay that each flight would need to get out of it.

A shortage is a set of bookings and demands that overlap: in closure time, and at each place. Intervals
that overlap pairwise share a point, and a delay only moves their ends later. So the shortage stays until
some flight is delayed so far that one of its intervals starts after another flight's ends. Where one closure
time is asked about, that instant is one more interval, which no delay moves. So is a stretch of closure
times in which shutdowns leave the same backups.

No flight of a choice is due before its aircraft can be ready, so an interval starts with its own flight's
delay alone. Knock-on only moves ends later, and an outage does not move.

A landing is a booking like a stay, and each stage of a diversion's reach is a demand of its own.

With recovery, the same holds of the rows that no grounding avoids. For unnamed flights they are all that
counts. A grounded aircraft keeps its pad, so a fleet can fail although they fit; then any flight may matter.

A delay that is given too short only costs a search time. One that is too long makes its proof false.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from vertisafe._deadline import UNLIMITED, Deadline
from vertisafe.engine import (
    ALTERNATIVE,
    BOOKING,
    DEMAND,
    DORMANT,
    FOREVER,
    NONE,
    Proof,
    first_failure,
    least_short,
    unavoidable,
    with_halts,
)
from vertisafe.model.closure import Closure
from vertisafe.model.network import Network, Route
from vertisafe.model.options import Options
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.time import NEVER
from vertisafe.remedies.recovery import unrecoverable_time
from vertisafe.rules import shutdowns
from vertisafe.rules.feasibility import occupancy, overloaded_resources
from vertisafe.rules.outcomes import CANCELLED, GROUNDED
from vertisafe.rules.routes import FlownRoutes
from vertisafe.rules.rulebook import Rulebook
from vertisafe.rules.shutdowns import OffLimits
from vertisafe.rules.tables import ClosureTables, build_tables
from vertisafe.rules.timeline import Timeline, build_timeline

Span = tuple[int, int, int]
"""A closure's number and the closure times `[since, until)` to check it in."""
_CLOSURE_TIME = -1
_MOMENT = 1.0
"""Seconds that the solver gets for a guess."""


class Conflict(NamedTuple):
    closure: int | None
    """None for a barred flight, or an overload with nothing closed."""
    time: int
    exits: dict[int, int]
    """By schedule row. Any remedy delays one of these by this much or more (`NEVER`: none helps), or cancels
    a flight of its aircraft."""
    likely: dict[int, int] | None = None
    """Where `exits` must name every flight, a guess at those that help."""
    resource: int = NONE
    """Of an overload."""
    proven: bool = True
    """If not, its time was left undecided, and it may be no conflict at all."""


class _Claim(NamedTuple):
    """An interval that must overlap all others on its axis: a place, or closure time."""

    axis: int
    start: int
    end: int
    movers: tuple[int, ...]
    """The flights whose delay moves its start."""
    rigid: bool
    """Whether its end moves with its start."""


class Checker:
    """Finds conflicts in many schedules over the same routes, without working out the rules again."""

    def __init__(
        self, network: Network, routes: Sequence[Route], flown: Iterable[int], closures: Sequence[Closure],
        options: Options, *, named: bool = False, off_limits: OffLimits | None = None,
    ) -> None:  # fmt: skip
        self.network, self.options, self._closures, self._named = network, options, closures, named
        self.routes = FlownRoutes(network, routes, flown)
        self._write_rulebooks(off_limits or {})

    def _write_rulebooks(self, limits: OffLimits) -> None:
        rulebook = partial(Rulebook, self.routes, options=self.options, named=self._named, off_limits=limits)
        self.off_limits = limits
        self.rulebooks = [rulebook(closure) for closure in self._closures]
        self.halting = [rulebook(closure, halts=True) for closure in self._closures if self.options.recover]

    def for_day(self, day: Schedule) -> "Checker":
        """With the backups that the shutdowns of `day` leave."""
        if (limits := shutdowns.off_limits(self.network, day)) == self.off_limits:
            return self
        twin = copy(self)
        twin._write_rulebooks(limits)
        return twin

    def conflict(
        self, schedule: Schedule, spans: Iterable[Span], *, earliest: bool = False,
        deadline: Deadline = UNLIMITED,
    ) -> Conflict | None:  # fmt: skip
        """A barred flight or an overload, else the first span's first conflict, or the `earliest` of all."""
        timeline = build_timeline(self.network, schedule, self.routes)
        if barred := _barred(timeline, schedule):
            return barred
        if ports := overloaded_resources(timeline):
            return min((_overload(timeline, port) for port in ports), key=lambda conflict: conflict.time)
        found, before, spans = None, NEVER, list(spans)
        for number, since, until in spans:
            tables = self._certain(timeline, number, since, min(until, before))
            if failure := first_failure(tables):
                found, before = (number, tables, failure), failure.time
                if not earliest:
                    break
        if found is None and self.options.recover and timeline.itinerary.named:
            return self._despite_grounding(timeline, spans, deadline)
        if found is None:
            return None
        number, tables, failure = found
        return Conflict(number, failure.time, _shortage(tables, failure, self.options))

    def _certain(self, timeline: Timeline, number: int, since: int, until: int) -> ClosureTables:
        """The rows that count whatever a plan does."""
        if self.options.recover:
            return unavoidable(build_tables(timeline, self.halting[number], since, until))
        return build_tables(timeline, self.rulebooks[number], since, until)

    def _despite_grounding(
        self, timeline: Timeline, spans: list[Span], deadline: Deadline
    ) -> Conflict | None:
        """A time that no grounding makes safe, although the unavoidable rows fit."""
        for number, since, until in spans:
            tables = build_tables(timeline, self.halting[number], since, until)
            if failing := unrecoverable_time(tables, deadline):
                everyone = dict.fromkeys(timeline.itinerary.flights["row"].tolist(), 1)
                likely = None if deadline.passed else self._guess(timeline, number, failing.time, deadline)
                return Conflict(number, failing.time, everyone, likely, proven=failing.proven)
        return None

    def _guess(self, timeline: Timeline, number: int, time: int, deadline: Deadline) -> dict[int, int] | None:
        """The exits of the shortage that is left by the groundings that come nearest to safe."""
        then = build_tables(timeline, self.halting[number], time, time + 1)
        nearest = with_halts(then, least_short(then, deadline.within(_MOMENT)))
        failure = first_failure(nearest)
        return _shortage(nearest, failure, self.options) if failure else None


def _barred(timeline: Timeline, schedule: Schedule) -> Conflict | None:
    """A flight that is barred for good, as no delay helps it, else the first to be barred."""
    if not len(events := shutdowns.barred_events(timeline.itinerary, schedule)):
        return None
    reopens = np.array([one.until for one in schedule.shutdowns])[events["shutdown"]]
    first = np.lexsort((events["earliest"], reopens != NEVER))[0]
    earliest, end = int(events["earliest"][first]), int(reopens[first])
    return Conflict(None, earliest, {int(events["row"][first]): NEVER if end == NEVER else end - earliest})


def _overload(timeline: Timeline, resource: int) -> Conflict:
    times, counts = occupancy(timeline, resource)
    over, now = (
        counts > (timeline.itinerary.routes.resources.capacities[resource] or 0),
        timeline.itinerary.now,
    )
    time = max(int(times[np.argmax(over & (times[1:] > now))]), now)
    first, last = timeline.periods[resource].first, timeline.periods[resource].last
    period = first + int(np.searchsorted(timeline.time[first:last], time, "right")) - 1
    claims = _stays(timeline, timeline.windows_at(resource, period), resource)
    return Conflict(None, time, _exits(timeline, claims, set()), resource=resource)


def _stays(timeline: Timeline, windows: Any, axis: int) -> list[_Claim]:
    flights, claims, found = timeline.itinerary.flights, [], timeline.windows[windows]
    numbers = timeline.itinerary.flights_at(timeline.stops_of(windows)).tolist()
    starts, ends = timeline.time[found["start"]].tolist(), timeline.time_of(found["end"]).tolist()
    for window, number, start, end in zip(windows.tolist(), numbers, starts, ends, strict=True):
        if number == len(flights):  # It belongs to no flight, so no delay moves it.
            claims.append(_Claim(axis, -NEVER, end, (), False))
            continue
        _, _, aircraft, origin, _ = flights[number].item()
        # Before its first flight an aircraft is parked from time 0, whatever is delayed.
        claims.append(
            _Claim(axis, -NEVER if window == origin else start, end, (number,), aircraft == UNNAMED)
        )
    return claims


def _shortage(tables: ClosureTables, failure: Proof, options: Options) -> dict[int, int]:
    timeline, active, best_case = tables.timeline, tables.rows_at(failure.time), options.case == "best"
    itinerary, rows = timeline.itinerary, tables.rows[active]
    # The flight whose closed stop each row waits for.
    causes = np.append(tables.stints["source"], NONE)[rows["stint"]]
    if not failure.direct:
        # The proof looked at many periods, so any flight still to be at those places may matter.
        ports, windows = [tables.rulebook.resources[place] for place in failure.periods], timeline.windows
        there = np.flatnonzero(
            np.isin(windows["resource"], ports) & (timeline.time_of(windows["end"]) > failure.time)
        )
        numbers = np.union1d(itinerary.flights_at(timeline.stops_of(there)), causes)
        numbers = numbers[(numbers >= 0) & (numbers < len(itinerary.flights))]
        if best_case:
            numbers = np.array(sorted(_with_earlier(timeline, numbers.tolist())), np.int64)
        return dict.fromkeys(itinerary.flights["row"][numbers].tolist(), 1)

    claims = [
        claim
        for place, period in failure.periods.items()
        for claim in _stays(timeline, tables.standing_windows(place, period), place)
    ]
    if options.at == failure.time:
        claims.append(_Claim(_CLOSURE_TIME, options.at, options.at + 1, (), False))
    limits = tables.rulebook.off_limits
    if later := [time for time in shutdowns.changes_at(limits, limits) if time > failure.time]:
        claims.append(_Claim(_CLOSURE_TIME, failure.time, later[0], (), False))
    delicate = set()
    for fields, cause, (since, until) in zip(
        rows.tolist(), causes.tolist(), tables.spans[active].tolist(), strict=True
    ):
        role, label, _, window, _, place, start, end, kind = fields
        movers = {cause}
        # An alternative is no way out only while its own, dormant, bookings are in the shortage too.
        if role in (BOOKING, DORMANT) and start <= failure.periods.get(place, NONE) < end:
            if label in (CANCELLED, GROUNDED) and timeline.windows[window].resource == NONE:
                window -= 1  # Where the aircraft waited for that flight.
            (stay,) = _stays(timeline, np.array([window]), place)
            from_the_closure = start == tables.periods[place].first
            claims.append(
                stay._replace(
                    start=-NEVER if from_the_closure else stay.start,
                    end=NEVER if end == FOREVER else stay.end,
                )
            )
            movers.update(stay.movers)
            if options.recover:
                since = max(since, _past_grounding_from(timeline, stay, failure.time))
        elif role != ALTERNATIVE and not (role == DEMAND and kind in failure.kinds):
            continue
        claims.append(_Claim(_CLOSURE_TIME, since, until, tuple(movers - {NONE}), not itinerary.named))
        if best_case:  # Its other outcomes change with any delay.
            delicate.add(cause)
    return _exits(timeline, claims, _with_earlier(timeline, delicate - {NONE}))


def _past_grounding_from(timeline: Timeline, stay: _Claim, time: int) -> int:
    """When the flight of a stay may have left, if that is by `time`; else 0.

    Until then it can be grounded. Tables that start later do not say so, as they leave out the halt.
    """
    if not stay.movers:
        return 0
    itinerary = timeline.itinerary
    leaves = int(itinerary.stops["leave_min"][itinerary.flights["origin"][stay.movers[0]]])
    return leaves if leaves <= time else 0


def _with_earlier(timeline: Timeline, numbers: Iterable[int]) -> set[int]:
    """Flights and those before them of their aircraft, whose delay may let them be late, as an outcome."""
    aircraft, found = timeline.itinerary.flights["aircraft"], set[int]()
    for number in numbers:
        first = number if aircraft[number] == UNNAMED else int(aircraft.searchsorted(aircraft[number]))
        found.update(range(first, number + 1))
    return found


def _exits(timeline: Timeline, claims: list[_Claim], delicate: set[int]) -> dict[int, int]:
    exits = dict.fromkeys(delicate, 1)
    # No booking may end before the closure, so all ends bound the closure time.
    soonest: dict[int, list[_Claim]] = {}
    for claim in sorted(claims, key=lambda claim: claim.end):
        soonest.setdefault(claim.axis, []).append(claim)
        if claim.axis != _CLOSURE_TIME:
            soonest.setdefault(_CLOSURE_TIME, []).append(claim)
    for claim in claims:
        for mover in claim.movers:
            end = next((c.end for c in soonest[claim.axis] if not (c.rigid and c.movers == (mover,))), NEVER)
            needed = NEVER if end == NEVER or claim.start == -NEVER else end - claim.start
            exits[mover] = min(exits.get(mover, NEVER), needed)
    rows = timeline.itinerary.flights["row"]
    return {int(rows[number]): needed for number, needed in exits.items()}
