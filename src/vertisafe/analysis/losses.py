"""What a closure costs: the flights that do not fly as planned, each counted once, and their passengers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.orders import cancellations_of_day, holds_and_drops
from vertisafe.analysis.question import Question
from vertisafe.engine import covering, intervals
from vertisafe.model.closure import Closure
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import NEVER, to_minutes

Fate = Literal["cancelled", "knock_on", "grounded", "diverted", "held", "may_be_cancelled"]
"""`cancelled` has a closed stop, and `knock_on` loses its aircraft. A flight has the first that applies."""
_BEFORE_THE_DAY = -1


@dataclass(frozen=True, eq=False)
class Losses:
    """The schedule rows of each fate. A flight that only may be cancelled is not among the `lost`."""

    schedule: Schedule
    rows: Mapping[Fate, list[int]]

    @property
    def not_flown(self) -> list[int]:
        return [*self.rows["cancelled"], *self.rows["knock_on"], *self.rows["grounded"]]

    @property
    def lost(self) -> list[int]:
        return [*self.not_flown, *self.rows["diverted"], *self.rows["held"]]

    def passengers(self, rows: list[int]) -> int | None:
        """None if the schedule does not say."""
        return None if self.schedule.passengers is None else int(self.schedule.passengers[rows].sum())

    def to_dict(self) -> dict[str, Any]:
        groups = {"total": self.lost, "not_flown": self.not_flown}
        groups |= {str(fate): rows for fate, rows in self.rows.items()}
        passengers = {name: self.passengers(rows) for name, rows in groups.items()}
        return {
            "flights": {name: len(rows) for name, rows in groups.items()},
            "passengers": None if self.schedule.passengers is None else passengers,
        }


def has_closed_stop(schedule: Schedule, closure: Closure) -> NDArray[np.bool_]:
    """For each flight."""
    by_route = [not closure.keys().isdisjoint(route.stops) for route in schedule.routes]
    return np.array(by_route, np.bool_)[schedule.route]


def count_losses(schedule: Schedule, closure: Closure, hit: Mapping[Fate, Iterable[int]]) -> Losses:
    """From the rows that orders name. The `cancelled` ones are told apart from their knock-on here."""
    closed_stop = has_closed_stop(schedule, closure)
    cancelled = set(hit.get("cancelled", ()))
    hit = {**hit, "cancelled": [row for row in cancelled if closed_stop[row]], "knock_on": cancelled}
    rows: dict[Fate, list[int]] = {}
    counted: set[int] = set()
    for fate in get_args(Fate):
        rows[fate] = sorted(set(hit.get(fate, ())) - counted)
        counted.update(rows[fate])
    return Losses(schedule, rows)


def cancelled_at_once(question: Question, closure: Closure) -> Losses:
    """What no plan can save if the closure happens at the time asked about, or now, or before the day."""
    time = _BEFORE_THE_DAY if question.at is None and not question.schedule.live else question.times[0]
    every = cancellations_of_day(question, closure)
    return count_losses(question.schedule, closure, {"cancelled": every.row[time < every.sure].tolist()})


class Hit(NamedTuple):
    """A closure in `[start, end)` gives the flight in schedule row `row` its `fate`."""

    start: int
    end: int
    row: int
    fate: Fate


class Costliest(NamedTuple):
    """The first closure times, `[start, end)`, at which the most flights are lost."""

    start: int
    end: int
    losses: Losses

    def to_dict(self) -> dict[str, Any]:
        end = None if self.end == NEVER else to_minutes(self.end)
        return {"start": to_minutes(self.start), "end": end} | self.losses.to_dict()


def find_costliest(question: Question, closure: Closure, orders: Iterable[Hit]) -> Costliest:
    """`orders` are a playbook's diversions and groundings."""
    now = question.schedule.now
    hits = [hit for hit in (*orders, *_cancellations_and_holds(question, closure)) if hit.end > now]
    by_flight: dict[int, list[tuple[int, int]]] = {}
    for start, end, row, fate in hits:
        if fate != "may_be_cancelled":
            by_flight.setdefault(row, []).append((max(start, now), end))
    # A flight can have several fates at one closure time, as its position is uncertain.
    merged = (times if len(times) == 1 else intervals(times).tolist() for times in by_flight.values())
    lost = np.array([pair for times in merged for pair in times], np.int64).reshape(-1, 2)
    changes = np.unique(np.append(lost, [now, NEVER]))
    worst = int(covering(lost, changes).argmax())
    time, hit = int(changes[worst]), dict[Fate, list[int]]()
    for start, end, row, fate in hits:
        if start <= time < end:
            hit.setdefault(fate, []).append(row)
    return Costliest(time, int(changes[worst + 1]), count_losses(question.schedule, closure, hit))


def _cancellations_and_holds(question: Question, closure: Closure) -> list[Hit]:
    hits = []
    for row, sure, possible in np.column_stack(cancellations_of_day(question, closure)).tolist():
        hits.append(Hit(0, sure, row, "cancelled"))
        if question.options.case == "worst":
            hits.append(Hit(sure, possible, row, "may_be_cancelled"))
    holds, drops = holds_and_drops(question, closure)
    hits += [Hit(start, end, row, "held") for start, end, row, _ in np.column_stack(holds).tolist()]
    rows = question.timeline.itinerary.flights["row"]
    for start, end, first, last in drops:
        hits += [Hit(start, end, row, "cancelled") for row in rows[first:last].tolist()]
    return hits
