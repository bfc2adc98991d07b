"""Whether a change to one flight harms a day of any kind: with named aircraft, live, or unsafe already."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from vertisafe.analysis.barred import barred_sentence
from vertisafe.analysis.question import Question
from vertisafe.analysis.recovery import deadline
from vertisafe.engine import NONE, Deadlines
from vertisafe.model.schedule import UNNAMED
from vertisafe.model.time import NEVER
from vertisafe.remedies.booking.ledger import why_refused
from vertisafe.remedies.conflicts import Span
from vertisafe.remedies.faults import Faults, new_overload, newly_barred, worse_closure
from vertisafe.remedies.worsening import why_closure_is_worse
from vertisafe.rules.influence import Activity, Influence, activity
from vertisafe.rules.shutdowns import shutdown_changes


class Obstacle(NamedTuple):
    reason: str
    wait: int = 1
    """A delay that the flight needs at least; `NEVER` if none helps."""


class Harm:
    """Judges changes to the day `before`. Unless `lenient`, what is wrong already counts against them."""

    def __init__(self, question: Question, before: Faults, *, lenient: bool, allow_deeper: bool) -> None:
        self._question, self.before, self._allow_deeper = question, before, allow_deeper
        self._excused = before if lenient else None
        self._influence = Influence(question.network, question.options)
        self._sore = NONE, 0
        """The closure and time that failed last, which are the likeliest to fail again."""

    @cached_property
    def _activity(self) -> Activity:
        return activity(self.before.day, self.before.timeline.itinerary, self._question.times[0])

    def alike_until(self, after: Faults, takes: int) -> int:
        """The last departure of the new flight in the last row that is sure to be judged as its own is."""
        changes = np.array(shutdown_changes(self._question.network, after.day), np.int64)
        day = Activity(*(np.append(times, changes) for times in self._activity))
        return self._influence.alike_until(int(after.day.departure[-1]), takes, day)

    def against(self, after: Faults, row: int) -> Obstacle | None:
        """What harm the new or moved flight in `row` does, if any."""
        if barred := newly_barred(self._excused, after):
            return Obstacle(barred_sentence(barred, after.day.notation), _to_reopening(after, row))
        if full := new_overload(self._excused, after):
            of_landings = after.checker.routes.resources.is_landings(full.resource)
            wait = 1 if of_landings else _to_land_after(after, row, full.resource, full.time)
            return Obstacle(why_refused(self._question, full, after.checker), wait)
        spans, (sore, then) = self._spans(after, row), self._sore
        spans.sort(key=lambda span: span[0] != sore)
        if spans and spans[0][0] == sore and spans[0][1] <= then < spans[0][2]:
            spans.insert(0, (sore, then, then + 1))
        ends = deadline(self._question)
        deadlines = Deadlines(ends, ends)
        for span in spans:
            if worse := worse_closure(self._excused, after, span, deadlines, allow_deeper=self._allow_deeper):
                self._sore = span[0], worse.time
                return Obstacle(why_closure_is_worse(self._question, span[0], worse, after.checker))
        return None

    def _spans(self, after: Faults, row: int) -> list[Span]:
        """The closures and closure times that the change can spoil."""
        since, until = self._question.times
        since, books = max(since, after.day.now), after.checker.rulebooks
        numbers = [number for number, book in enumerate(books) if book.can_fail]
        itinerary, options = after.timeline.itinerary, self._question.options
        flight = _flight(after, row)
        # A flight with the longest leg of the day makes every shutdown count for longer.
        same_backups = after.checker.off_limits == self.before.checker.off_limits
        if self._excused and flight["aircraft"] == UNNAMED and same_backups:
            leaves = int(itinerary.stops[flight["origin"]]["leave_min"])
            ends = int(itinerary.stops[flight["destination"]]["leave_max"])
            since = max(since, self._influence.first_spoiled(leaves))
            until = min(until, self._influence.over(ends))
            if not options.recover:
                ports = set(after.checker.routes.stops[int(flight["route"])])
                numbers = [n for n in numbers if not ports.isdisjoint([*books[n].ports, *books[n].closed])]
        return [(number, since, until) for number in numbers] if since < until else []


def _flight(faults: Faults, row: int) -> Any:
    flights = faults.timeline.itinerary.flights
    return flights[np.argmax(flights["row"] == row)]


def _only_shifts(after: Faults, row: int) -> bool:
    """Whether a delay does no more than move the flight's times later.

    It may also change its turn in a rotation. And one that is due now may count as overdue, so that a delay
    shortens its stays.
    """
    leaves = after.timeline.itinerary.stops[_flight(after, row)["origin"]]["leave_min"]
    return bool(after.day.rotations.next[row] < 0 and leaves > after.day.now)


def _to_reopening(after: Faults, row: int) -> int:
    """A delay that the flight needs at least if some flight is barred."""
    own = next((one for one in after.barred if one.flight == after.day.flight_id(row)), None)
    return _until(own.shutdown.until, own.ticks[0]) if own and _only_shifts(after, row) else 1


def _to_land_after(after: Faults, row: int, port: int, time: int) -> int:
    """The least delay that ends an overload which lasts until `time`."""
    flight = _flight(after, row)
    ports = after.checker.routes.stops[int(flight["route"])]
    if port not in ports[1:] or not _only_shifts(after, row):
        return 1
    last_visit = max(stop for stop, visited in enumerate(ports) if visited == port)
    return _until(time, int(after.timeline.itinerary.stops[flight["origin"] + last_visit]["arrive_min"]))


def _until(end: int, time: int) -> int:
    return NEVER if end == NEVER else max(end - time, 1)
