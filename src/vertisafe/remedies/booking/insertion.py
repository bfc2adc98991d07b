"""Good delays for many unnamed flights: book them one by one, then keep booking a few of them anew."""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vertisafe._deadline import UNLIMITED, Deadline
from vertisafe.remedies.booking.ledger import Ledger, Refusals
from vertisafe.remedies.booking.trips import Trip, trips_of
from vertisafe.remedies.repair.delays import CANCEL, Choice, Delays, cost

_FAR = 2**55
"""Later than any departure, and still a time that the engine can sort."""


class Booked(NamedTuple):
    slots: list[int | None]
    """Per request, its slot in the ledger, or None."""
    not_reached: set[int]
    """The requests that have no slot because the time ran out."""


def book_in_turn(
    ledger: Ledger,
    requests: Sequence[tuple[Trip, int, int]],
    step: int,
    deadline: Deadline = UNLIMITED,
    progress: Callable[[float, int], None] | None = None,
) -> Booked:
    """Give each (trip, earliest, latest) its earliest safe departure, until the `deadline`.

    Without a horizon or recovery, flights can take all of a vertiport's pads for good, so that no later
    flight may ever land there. So while a route has requests to come, a stand-in in the far future keeps a
    pad for them.
    """
    to_come, stand_ins = Counter(trip.route for trip, _, _ in requests), dict[int, int]()
    if ledger.influence.looks_far_ahead:
        last_trips = {trip.route: trip for trip, _, _ in requests}
        for trip in last_trips.values():
            ledger.windows(trip)
        gap = 2 * ledger.longest
        for route, trip in last_trips.items():
            departure = _FAR + len(stand_ins) * gap
            if not deadline.passed and not ledger.wait(trip, departure):
                stand_ins[route] = ledger.add(trip, departure)

    booked = Booked([None] * len(requests), set(range(len(requests))))
    refusals = defaultdict[Trip, Refusals](lambda: Refusals(step))

    def book(number: int) -> None:
        trip, since, until = requests[number]
        departure = ledger.earliest(trip, since, min(until, _FAR // 2), step, deadline, refusals[trip])
        if departure is not None:
            booked.slots[number] = ledger.add(trip, departure)
        if departure is not None or not deadline.passed:
            booked.not_reached.discard(number)

    for number, ((route, _), _, _) in enumerate(requests):
        to_come[route] -= 1
        if not to_come[route] and route in stand_ins:
            ledger.remove(stand_ins[route])
            for freed in [other for other in refusals if ledger.related(other.route)[route]]:
                del refusals[freed]
        if not deadline.passed:
            book(number)
        if progress:
            progress(number + 1, len(requests))
    if stand_ins:  # One may have been all that was in the way.
        refused = [number for number, slot in enumerate(booked.slots) if slot is None]
        booked.not_reached.update(refused)
        for number in refused:
            if not deadline.passed:
                book(number)
    return booked


class Insertion:
    """A safe choice in which the flights that have found no departure are cancelled."""

    def __init__(self, delays: Delays) -> None:
        self._delays, schedule = delays, delays.question.schedule
        self._ledger = self._empty_ledger()
        self._trips, self._planned = trips_of(schedule), schedule.departure
        self._slots: dict[int, int] = {}
        self.choice: Choice = np.full(len(schedule), CANCEL)

    def _empty_ledger(self) -> Ledger:
        question = self._delays.question
        day = question.schedule
        return Ledger(self._delays.checker, question.times, day.outages, day.shutdowns)

    def _request(self, row: int, within: int = CANCEL) -> tuple[Trip, int, int]:
        planned = int(self._planned[row])
        return self._trips[row], planned, planned + min(int(self._delays.most[row]), within)

    def first_come_first_served(self) -> None:
        """Flights that may not move go first."""
        order = np.lexsort((self._planned, self._delays.most > 0, self._delays.may_cancel)).tolist()
        requests = [self._request(row) for row in order]
        slots = book_in_turn(self._ledger, requests, self._delays.step, self._delays.deadline).slots
        for row, slot in zip(order, slots, strict=True):
            if slot is not None:
                self._slots[row], self.choice[row] = slot, self._ledger.departure[slot] - self._planned[row]

    def adopt(self, choice: Choice) -> None:
        """Start from another safe choice."""
        self._ledger = self._empty_ledger()
        rows = np.flatnonzero(choice != CANCEL)
        slots = self._ledger.add_all(
            [self._trips[row] for row in rows], (self._planned[rows] + choice[rows]).tolist()
        )
        self._slots, self.choice = dict(zip(rows.tolist(), slots, strict=True)), choice.copy()

    def _put(self, row: int, delay: int) -> None:
        if row in self._slots:
            self._ledger.remove(self._slots.pop(row))
        self.choice[row] = delay
        if delay != CANCEL:
            self._slots[row] = self._ledger.add(self._trips[row], int(self._planned[row]) + delay)

    def rebook(self, rows: list[int]) -> None:
        """Book the flights anew in this order, and keep that if it is no worse."""
        delays, before = self._delays, self.choice[rows]
        may_lose, budget = cost(before)
        for row in rows:
            self._put(row, CANCEL)
        for row in rows:
            request = self._request(row, CANCEL if may_lose else budget)
            departure = self._ledger.earliest(*request, delays.step, delays.deadline)
            if departure is not None:
                self._put(row, departure - request[1])
                budget -= departure - request[1]
            elif not may_lose:
                break
        after = self.choice[rows]
        kept_all = delays.may_cancel[rows] | (after != CANCEL) | (before == CANCEL)
        if cost(after) > cost(before) or not kept_all.all():
            for row, delay in zip(rows, before.tolist(), strict=True):
                self._put(row, delay)

    def improve_once(self, rng: random.Random) -> None:
        """Rebook a delayed flight together with a few that leave about when it would like to."""
        late = np.flatnonzero(self.choice).tolist()
        row = rng.choice(late)
        longest = self._delays.longest
        aim = self._planned[row] + rng.randint(0, min(int(self.choice[row]), 4 * longest))
        leaves = self._planned + np.where(self.choice == CANCEL, 0, self.choice)
        distance = np.where(
            self._ledger.related(self._trips[row].route)[self._delays.question.schedule.route],
            abs(leaves - aim),
            CANCEL,
        )
        distance[row] = CANCEL
        near = np.argpartition(distance, min(8, len(distance) - 1))[:8].tolist()
        others = [other for other in rng.sample(near, min(rng.randint(1, 4), len(near))) if other != row]
        self.rebook([row, *sorted(others, key=lambda other: self._planned[other])])
