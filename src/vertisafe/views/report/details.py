"""Each row's pads and plans over time, cut to what the page can hold."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from vertisafe.analysis.examine import Progress
from vertisafe.analysis.orders import Drop, Holds, cancellations_of_day, holds_and_drops
from vertisafe.analysis.outlook import Recovered
from vertisafe.analysis.overloads import booked
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Verification
from vertisafe.analysis.survey import Survey, Usage, survey
from vertisafe.model.phrases import count
from vertisafe.rules.consequences import Cancellations
from vertisafe.views.report.packing import Ticks, pack
from vertisafe.views.report.rows import TimelineRow

_SHARES = 7
"""No row takes more than this part of the bytes, unless there are fewer rows."""
_CHANGES_PER_BYTE = 0.25
"""More than ever fit, which saves packing a long day only to find that out."""
_NAMED = 60
"""Of the flights that are cancelled throughout the times kept."""


class Detail(NamedTuple):
    packed: str
    changes: Ticks
    """The closure times kept at which something changes."""
    whole: bool


def row_details(
    result: Verification,
    rows: list[TimelineRow],
    end: int,
    budget: int,
    omitted: list[str],
    progress: Progress,
) -> list[Detail]:
    """The details of the first rows, within `budget` bytes. Adds to `omitted` what it leaves out."""
    question, own = result.question, [row for row in rows if not row.pooled]
    details: list[Detail] = []
    left, schedule = budget, question.schedule
    named = range(len(schedule) if schedule.names_aircraft else 0)
    tails = {schedule.flight_id(row): schedule.aircraft_id(row) for row in named}
    infeasible = result.verdict == "infeasible"
    for row in own:
        if left <= budget // 100:
            break
        share = min(left, max(budget // _SHARES, left // (len(own) - len(details))))
        day = _overloaded(question, row) if infeasible else _closed(question, row, tails)
        details.append(_fit(day.cut, day.changes(end), row.focus, end, share))
        left -= len(details[-1].packed)
        progress(len(details), len(own))
    what = "Pad counts" if infeasible else "Pad counts and plans"
    if partial := sum(not detail.whole for detail in details):
        omitted.append(f"{what} cover only a stretch around the worst time in {count(partial, 'row')}.")
    if len(details) < len(own):
        omitted.append(f"{what} are left out for the last {count(len(own) - len(details), 'row')}.")
    return details


def _fit(cut: Callable[[int, int], Any], changes: Ticks, focus: int, end: int, share: int) -> Detail:
    middle, kept = int(np.searchsorted(changes, focus, "right")) - 1, int(share * _CHANGES_PER_BYTE)
    while True:
        kept = max(min(kept, len(changes)), 1)
        first = max(min(middle - kept // 2, len(changes) - kept), 0)
        whole, last = kept == len(changes), first + kept
        packed = pack(cut(int(changes[first]), int(changes[last]) if last < len(changes) else end + 1))
        if len(packed) <= share or kept == 1:
            return Detail(packed, changes[first:last], whole)
        kept = int(kept * 0.95 * share / len(packed))


@dataclass(frozen=True)
class _Day:
    question: Question
    survey: Survey
    holds: Holds
    drops: list[Drop]
    cancellations: Cancellations
    tails: dict[str, str | None]
    """By flight. It is empty if the schedule names no aircraft."""

    def _usages(self) -> list[tuple[int, Usage]]:
        """By vertiport, its pads before its landings."""
        index, every = (
            self.question.network.index,
            [*self.survey.usage.items(), *self.survey.landings.items()],
        )
        return sorted(((index[port], usage) for port, usage in every), key=lambda pair: pair[0])

    def changes(self, end: int) -> Ticks:
        diversions = np.array([step[:2] for step in self.survey.instructions], np.int64).ravel()
        steps = [usage.time for _, usage in self._usages()]
        if recovered := self.survey.outlook.recovered:
            steps.append(recovered.cost.time)
        times = np.sort(np.concatenate([[0], diversions, *self.holds[:2], self.cancellations.sure, *steps]))
        times = np.maximum(times, self.question.schedule.now)
        kept: Ticks = times.compress((times <= end) & (np.diff(times, prepend=-1) > 0))  # Beats unique.
        return kept

    def cut(self, since: int, until: int) -> dict[str, Any]:
        """All that the page needs for the closure times in `[since, until)`."""
        usage = [_usage(port, usage, since, until) for port, usage in self._usages()]
        orders, cancelled = self._orders(since, until), self._cancelled(since, until)
        found = {"since": since, "until": until, "usage": usage, "orders": orders, "cancelled": cancelled}
        if recovered := self.survey.outlook.recovered:
            return found | self._recovery(recovered, since, until)
        return found

    def _recovery(self, recovered: Recovered, since: int, until: int) -> dict[str, Any]:
        schedule, kept = self.question.schedule, _steps(recovered.cost.time, since, until)
        start, end, rows = _touching(recovered.by_flight, since, until).T
        ground = {
            "start": start,
            "length": (end - start).tolist(),
            "flight": [schedule.flight_id(row) for row in rows.tolist()],
            "aircraft": [schedule.aircraft_id(row) for row in rows.tolist()],
            "passengers": self._passengers(rows),
            "origin": [schedule.routes[route].stops[0] for route in schedule.route[rows].tolist()],
            "departure": schedule.departure[rows],
            "unproven": _touching(recovered.unproven, since, until),
        }
        cost = {name: column[kept] for name, column in recovered.cost._asdict().items()}
        return {"ground": ground, "cost": cost}

    def _orders(self, since: int, until: int) -> dict[str, Any]:
        """Diversions and holds. `kinds` lists (leg, from, to, alternate), and a hold has no alternate."""
        schedule = self.question.schedule
        orders: list[tuple[int, int, str, tuple[int, str, str, str | None]]] = [
            (start, end, step.flight, step[1:])
            for start, end, step in self.survey.instructions
            if start < until and end > since and step.alternate is not None
        ]
        held = np.column_stack(self.holds)[(self.holds.start < until) & (self.holds.end > since)]
        for start, end, row, leg in held.tolist():
            stops = schedule.routes[schedule.route[row]].stops
            orders.append((start, end, schedule.flight_id(row), (leg, stops[leg - 1], stops[leg], None)))
        orders.sort(key=lambda order: order[0])
        kinds = {kind: number for number, kind in enumerate(dict.fromkeys(order[3] for order in orders))}
        return {
            "start": np.array([order[0] for order in orders], np.int64),
            "length": [order[1] - order[0] for order in orders],
            "flight": [order[2] for order in orders],
            "aircraft": [self.tails[order[2]] for order in orders] if self.tails else [],
            "kind": [kinds[order[3]] for order in orders],
            "kinds": list(kinds),
        }

    def _cancelled(self, since: int, until: int) -> dict[str, Any]:
        name, every = self.question.schedule.flight_id, self.cancellations
        kept = every.possible > since
        unnamed = np.flatnonzero(every.sure >= until)[_NAMED:]
        kept[unnamed] = False
        row, sure, possible = every.row[kept], every.sure[kept], every.possible[kept]
        drops = [drop for drop in self.drops if drop.start < until and drop.end > since]
        positions = np.argsort(self.question.timeline.itinerary.flights["row"])[row].tolist() if drops else []
        return {
            "flight": [name(number) for number in row.tolist()],
            "sure": sure,
            "doubt": (possible - sure).tolist(),
            "position": positions,
            "drops": drops,
            "more": len(unnamed),
            "passengers": self._passengers(row),
            "morePassengers": sum(self._passengers(every.row[unnamed])),
        }

    def _passengers(self, rows: Ticks) -> list[int]:
        """Of each of these flights; an empty list if the schedule has none."""
        passengers = self.question.schedule.passengers
        return [] if passengers is None else list(passengers[rows].tolist())


def _steps(time: Ticks, since: int, until: int) -> slice:
    return slice(np.searchsorted(time, since, "right") - 1, np.searchsorted(time, until))


def _touching(rows: Ticks, since: int, until: int) -> Ticks:
    """Of rows that begin with (start, end), those that reach into `[since, until)`."""
    return rows.compress((rows[:, 0] < until) & (rows[:, 1] > since), axis=0)


def _usage(port: int, usage: Usage, since: int, until: int) -> dict[str, Any]:
    kept = _steps(usage.time, since, until)
    diverted = sum(usage.diverted.values(), np.zeros_like(usage.time))
    columns = {"time": usage.time, "planned": usage.planned, "held": usage.held, "diverted": diverted}
    columns["outage"] = usage.outage
    about = {"port": port, "capacity": usage.limit, "ofLandings": usage.of_landings}
    return about | {name: column[kept] for name, column in columns.items()}


def _closed(question: Question, row: TimelineRow, tails: dict[str, str | None]) -> _Day:
    closure = row.closed
    return _Day(
        question,
        survey(question, closure, row.outlook),
        *holds_and_drops(question, closure),
        cancellations_of_day(question, closure),
        tails,
    )


def _overloaded(question: Question, row: TimelineRow) -> _Day:
    port = question.network.vertiport(row.vertiport)
    time, aircraft, outage = booked(question, port.id, row.of_landings)
    capacity = port.max_landings if row.of_landings else port.pads
    usage = Usage(capacity or 0, time, aircraft, np.zeros_like(time), {}, outage, row.of_landings)
    none = np.empty((4, 0), np.int64)
    return _Day(
        question,
        Survey(row.outlook, {} if capacity is None else {port.id: usage}, ()),
        Holds(*none),
        [],
        Cancellations(*none[:3]),
        {},
    )
