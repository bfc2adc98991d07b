"""The problem of delaying flights, and what its searches share.

A *choice* gives each flight a delay in ticks, or `CANCEL`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import Deadline
from vertisafe.analysis.question import Question
from vertisafe.model.durations import durations
from vertisafe.model.schedule import UNNAMED
from vertisafe.model.time import NEVER
from vertisafe.remedies.conflicts import Checker, Conflict

CANCEL = NEVER
Choice = NDArray[np.int64]
Cost = tuple[int, int]
"""Flights cancelled, then total delay."""


def cost(choice: Choice) -> Cost:
    flown = choice[choice != CANCEL]
    return len(choice) - len(flown), sum(flown.tolist()) if flown.max(initial=0) > 2**38 else int(flown.sum())


@dataclass
class Delays:
    question: Question
    step: int
    most: NDArray[np.int64]
    """Per flight, the longest delay worth trying: a multiple of `step`."""
    may_cancel: NDArray[np.bool_]
    deadline: Deadline
    checker: Checker = field(init=False)
    rotations: list[list[int]] = field(init=False)
    """The rows of each named aircraft, in the order of their planned departures."""
    longest: int = field(init=False)
    """The longest that a flight takes, if it waits for no aircraft."""

    def __post_init__(self) -> None:
        question, schedule = self.question, self.question.schedule
        itinerary = question.timeline.itinerary
        self.checker = Checker(
            question.network, schedule.routes, itinerary.routes.stops, question.closures, question.options,
            named=itinerary.named, off_limits=question.off_limits,
        )  # fmt: skip
        self.rotations = [schedule.rotations.of(n).tolist() for n in range(len(schedule.aircraft_ids))]
        self._routes, self._planned = schedule.route.tolist(), schedule.departure.tolist()
        takes = durations(question.network, schedule)
        self.longest, self._ready_after = int(takes.latest_end.max(initial=0)), takes.soonest_ready.tolist()
        self._due_by = schedule.departure + takes.max_late
        self._flyable = np.zeros(len(schedule), np.int64)
        for rotation in filter(None, self.rotations):
            self._knock_on(self._flyable, rotation[0])
        self._order = [n for n, book in enumerate(self.checker.rulebooks) if book.can_fail]

    def steps(self, ticks: int) -> int:
        return ticks + -ticks % self.step

    def rotation_of(self, row: int) -> list[int]:
        aircraft = self.question.schedule.aircraft[row]
        return [row] if aircraft == UNNAMED else self.rotations[aircraft]

    def resolve(self, least: Mapping[int, int]) -> Choice:
        """The earliest choice that has at least these delays, and in which every aircraft can be on time."""
        choice = self._flyable.copy()
        if self.rotations:
            for row in least:
                choice[self.rotation_of(row)] = 0  # A cancellation may spare the others their wait.
        choice[list(least)] = list(least.values())
        if self.rotations:
            for row in least:
                self._knock_on(choice, row)
        return choice

    def changed(self, choice: Choice, row: int, delay: int, *, and_later: bool = False) -> Choice:
        """`choice` with one delay set. `and_later` lets a cancellation take the flights that it strands."""
        choice, rotation = choice.copy(), self.rotation_of(row)
        choice[row] = delay
        if delay == CANCEL and and_later:
            stops = self.checker.routes.stops
            for flight in rotation[rotation.index(row) + 1 :]:
                if choice[flight] != CANCEL and stops[self._routes[flight]][0] == stops[self._routes[row]][0]:
                    break
                choice[flight] = CANCEL if self.may_cancel[flight] else choice[flight]
        self._knock_on(choice, row)
        return choice

    def _knock_on(self, choice: Choice, row: int) -> None:
        """Put off the flights of the aircraft of `row` until it can be ready for them, at best.

        On a live day a late rotation is no fault, so only a flight that is moved puts off others.
        """
        ready, live = 0, self.question.schedule.live
        for flight in self.rotation_of(row):
            if choice[flight] != CANCEL:
                choice[flight] = delay = max(int(choice[flight]), self.steps(ready - self._planned[flight]))
                ready = 0 if live and not delay else self._planned[flight] + delay + self._ready_after[flight]

    def unflyable(self, choice: Choice) -> Conflict | None:
        """A flight that is later than it may be, or that starts where its aircraft is not."""
        if len(late := np.flatnonzero((choice > self.most) & (choice != CANCEL))):
            return Conflict(None, 0, {int(late[0]): NEVER})
        stops = self.checker.routes.stops
        for aircraft in set(self.question.schedule.aircraft[choice == CANCEL].tolist()) - {UNNAMED}:
            here = stops[self._routes[self.rotations[aircraft][0]]][0]
            for flight in (flight for flight in self.rotations[aircraft] if choice[flight] != CANCEL):
                if stops[self._routes[flight]][0] != here:
                    return Conflict(None, 0, {flight: NEVER})
                here = stops[self._routes[flight]][-1]
        return None

    def conflict(self, choice: Choice, window: tuple[int, int] | None = None) -> Conflict | None:
        """What is wrong with a choice, by rows of the whole schedule, or None if it is safe.

        With a `window`, the earliest conflict at those closure times.
        """
        if found := self.unflyable(choice):
            return found
        schedule, rows = self.question.schedule, np.flatnonzero(choice != CANCEL)
        flown = replace(
            schedule, route=schedule.route[rows], aircraft=schedule.aircraft[rows],
            departure=schedule.departure[rows] + choice[rows],
            own_times=None if schedule.own_times is None else schedule.own_times[rows],
            passengers=None,
            live=schedule.live and schedule.live.take(rows, len(schedule)),
        )  # fmt: skip
        spans = [(number, *(window or self.question.times)) for number in self._order]
        found = self.checker.conflict(flown, spans, earliest=window is not None, deadline=self.deadline)
        if found is None:
            return None
        if found.closure is not None:  # The same closure is the likeliest to fail again.
            self._order.insert(0, self._order.pop(self._order.index(found.closure)))
        exits = {int(rows[row]): needed for row, needed in found.exits.items()}
        likely = {int(rows[row]): needed for row, needed in (found.likely or {}).items()}
        return found._replace(exits=exits, likely=likely)

    def _later(self, choice: Choice, row: int, needed: int) -> int:
        """The least delay that is `needed` more, and not into the past."""
        to_now = self.question.schedule.now - self._planned[row]
        return max(int(choice[row]) + self.steps(needed), self.steps(to_now))

    def overdue_moves(self, choice: Choice) -> list[tuple[int, int]]:
        """Further ways out of any conflict. A new time may end an overdue flight's stays sooner."""
        schedule = self.question.schedule
        if not schedule.live:
            return []
        # One that waits for its aircraft is among them: it is overdue once the flight before is cancelled.
        overdue = np.flatnonzero((choice <= schedule.now - self._due_by) & (self.most > 0))
        moves = [(row, self._later(choice, row, 1)) for row in overdue.tolist()]
        return [(row, delay) for row, delay in moves if delay <= self.most[row]]

    def ways_out(self, choice: Choice, conflict: Conflict) -> list[tuple[int, int]]:
        """Pairs of (row, delay). No further changes are safe unless they reach one, or an overdue move."""
        later = ((row, self._later(choice, row, needed)) for row, needed in conflict.exits.items())
        involved = sorted({flight for row in conflict.exits for flight in self.rotation_of(row)})
        cancelled = [(row, CANCEL) for row in involved if self.may_cancel[row] and choice[row] != CANCEL]
        return [(row, delay) for row, delay in later if delay <= self.most[row]] + cancelled
