"""Whether a change to one flight harms a day of any kind: with named aircraft, live, or unsafe already."""

from functools import cached_property

import numpy as np

from vertisafe.analysis.question import Question
from vertisafe.analysis.recovery import deadline
from vertisafe.engine import NONE, Deadlines, Intervals, intervals, recoverable, verdicts, within, without
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.time import NEVER
from vertisafe.remedies.booking.ledger import Refusal
from vertisafe.remedies.conflicts import Checker, Span
from vertisafe.rules.feasibility import occupancy, overloaded_resources
from vertisafe.rules.influence import Activity, Influence, activity
from vertisafe.rules.tables import build_tables
from vertisafe.rules.timeline import Timeline, build_timeline


class Harm:
    """Judges changes to one `day`. Unless it is `lenient`, what is wrong already counts against them too."""

    def __init__(self, question: Question, checker: Checker, day: Schedule, *, lenient: bool) -> None:
        self._question, self.checker, self._day, self._lenient = question, checker, day, lenient
        self._influence = Influence(checker.network, checker.options)
        self._unsafe: dict[int, Intervals] = {}
        """By closure, the day's unsafe times with nothing grounded."""
        self.refusal = Refusal(None, 0, 0)
        """Of the last change that did harm."""
        self.undecided = False
        """Whether that was only because recovery ran out of time."""

    @cached_property
    def _before(self) -> Timeline:
        return build_timeline(self.checker.network, self._day, self.checker.routes)

    @cached_property
    def _activity(self) -> Activity:
        return activity(self._day, self._before.itinerary, self._question.times[0])

    def alike_until(self, departure: int, takes: int) -> int:
        """The last departure of a new flight that is sure to be judged as this one is."""
        return self._influence.alike_until(departure, takes, self._activity)

    def wait(self, changed: Schedule, row: int) -> int:
        """0 if the new or moved flight in `row` does no harm, else a delay that it needs at least."""
        after, self.undecided = build_timeline(self.checker.network, changed, self.checker.routes), False
        if needed := self._new_overload(after, row):
            return needed
        spans, (sore, _, then) = self._spans(after, row), self.refusal
        spans.sort(key=lambda span: span[0] != sore)  # What failed last is the likeliest to fail again.
        if spans and spans[0][0] == sore and spans[0][1] <= then < spans[0][2]:
            spans.insert(0, (spans[0][0], then, then + 1))
        ends = deadline(self._question)
        for span in spans:
            if len(times := self._new_unsafe(after, span, Deadlines(ends, ends))):
                self.refusal = Refusal(span[0], NONE, int(times[-1, 0]))
                return 1
        return 0

    def _new_overload(self, after: Timeline, row: int) -> int:
        for resource in overloaded_resources(after):
            steps = occupancy(after, resource)
            old_steps = occupancy(self._before, resource) if self._lenient else steps
            times = np.unique(np.concatenate([steps[0], old_steps[0]]).clip(min=self._day.now))
            allowed = np.full(len(times) - 1, self.checker.routes.resources.capacities[resource] or 0)
            if self._lenient:
                allowed = np.maximum(allowed, _counts_at(*old_steps, times[:-1]))
            if not len(over := np.flatnonzero(_counts_at(*steps, times[:-1]) > allowed)):
                continue
            if self.checker.routes.resources.is_landings(resource):
                self.refusal = Refusal(None, resource, int(times[over[0]]))
                return 1
            self.refusal = Refusal(None, resource, int(times[over[-1] + 1]))
            return self._to_land_after(after, row, resource, self.refusal.time)
        return 0

    def _to_land_after(self, after: Timeline, row: int, port: int, time: int) -> int:
        """The least delay that ends an overload which lasts until `time`."""
        flights = after.itinerary.flights
        number = int(np.argmax(flights["row"] == row))
        flight, stops = flights[number], after.itinerary.stops
        ports = self.checker.routes.stops[int(flight["route"])]
        flies_on = flight["aircraft"] != UNNAMED and flight["aircraft"] in flights["aircraft"][number + 1 :]
        # A flight that is due now may count as overdue, and then a delay shortens its stays.
        if port not in ports[1:] or flies_on or stops[flight["origin"]]["leave_min"] <= self._day.now:
            return 1
        last_visit = max(stop for stop, visited in enumerate(ports) if visited == port)
        lands = int(stops[flight["origin"] + last_visit]["arrive_min"])
        return NEVER if time == NEVER else max(time - lands, 1)

    def _spans(self, after: Timeline, row: int) -> list[Span]:
        """The closures and closure times that the change can spoil."""
        since, until = self._question.times
        since, books = max(since, self._day.now), self.checker.rulebooks
        numbers = [number for number, book in enumerate(books) if book.can_fail]
        itinerary, options = after.itinerary, self.checker.options
        flight = itinerary.flights[np.argmax(itinerary.flights["row"] == row)]
        if self._lenient and flight["aircraft"] == UNNAMED:
            leaves = int(itinerary.stops[flight["origin"]]["leave_min"])
            ends = int(itinerary.stops[flight["destination"]]["leave_max"])
            since = max(since, self._influence.first_spoiled(leaves))
            until = min(until, self._influence.over(ends))
            if not options.recover:
                ports = set(self.checker.routes.stops[int(flight["route"])])
                numbers = [n for n in numbers if not ports.isdisjoint([*books[n].ports, *books[n].closed])]
        return [(number, since, until) for number in numbers] if since < until else []

    def _new_unsafe(self, after: Timeline, span: Span, deadlines: Deadlines) -> Intervals:
        """The times of a span that are not shown to be safe after the change, nor to be unsafe before it."""
        number, since, until = span
        failing = verdicts(build_tables(after, self.checker.rulebooks[number], since, until)).unsafe
        if not len(failing):
            return failing
        if not self.checker.options.recover:
            return without(failing, self._unsafe_before(number)) if self._lenient else failing
        halting = self.checker.halting[number]
        found = recoverable(build_tables(after, halting, since, until), failing, deadlines)
        failing = intervals([*found.unsafe.tolist(), *found.undecided.tolist()])
        if self._lenient and len(failing) and len(doubtful := within(failing, self._unsafe_before(number))):
            tables = build_tables(self._before, halting, since, until)
            failing = without(failing, recoverable(tables, doubtful, deadlines).unsafe)
        proven = within(failing, found.unsafe)
        self.undecided = len(failing) > 0 and not len(proven)
        return proven if len(proven) else failing

    def _unsafe_before(self, number: int) -> Intervals:
        if number not in self._unsafe:
            tables = build_tables(self._before, self.checker.rulebooks[number], *self._question.times)
            self._unsafe[number] = verdicts(tables).unsafe
        return self._unsafe[number]


def _counts_at(edges: Intervals, counts: Intervals, times: Intervals) -> Intervals:
    return counts[np.searchsorted(edges, times, "right") - 1]
