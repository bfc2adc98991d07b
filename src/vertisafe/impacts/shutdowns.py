"""The shutdowns that are laid over the day, by a grid or a history, and the traffic that they cover."""

from collections import defaultdict
from datetime import date, timedelta

import numpy as np

from vertisafe.analysis.question import Question
from vertisafe.io.schedule.history import History
from vertisafe.io.times.dates import offsets_at, utc_ticks, wall_midnight
from vertisafe.model.codes import Code
from vertisafe.model.durations import divert_time
from vertisafe.model.facts import Shutdown, merged
from vertisafe.model.problems import refusal
from vertisafe.model.time import DAY, HOUR, MINUTE, Notation
from vertisafe.replanning.terms import Terms

DURATION, EVERY = 120, 60
"""The defaults, in minutes."""
_MOST_TIMES = 10_000


def closure_times(question: Question, every: int) -> list[int]:
    """In ticks, from the full hour at or before the first departure, or from now, until the last landing."""
    day, itinerary = question.schedule, question.timeline.itinerary
    if not len(day):
        return []
    first = int(day.departure.min()) // HOUR * HOUR
    if first < day.now:
        first += -((first - day.now) // every) * every
    last_landing = int(itinerary.stops["arrive_max"][itinerary.flights["destination"]].max())
    times = range(first, last_landing, every)
    if len(times) > _MOST_TIMES:
        message = f"gives {len(times):,} closure times, and the most is {_MOST_TIMES:,}; make it longer"
        raise refusal(Code.BAD_OPTION, message, field="every")
    return list(times)


def laid_over(history: History, question: Question, terms: Terms) -> dict[date, tuple[Shutdown, ...]]:
    """Each date's shutdowns in the schedule's ticks. A day that flies past midnight meets the next date's."""
    notation, first, dates = question.schedule.notation, wall_midnight(history.first), history.dates
    length = max(DAY, _last_landing(question, terms) + MINUTE)
    found = defaultdict[date, list[Shutdown]](list)
    for one in history.shutdowns:
        start, end = one.start - first, one.until - first
        for days in range(max((start - length) // DAY + 1, 0), min(-(-end // DAY), len(dates))):
            # What was shut before midnight is still shut at midnight itself.
            since, until = max(start - days * DAY, -MINUTE), min(end - days * DAY, length)
            since, until = _ticks(since, notation), _ticks(until, notation)
            if since < until:
                found[history.first + timedelta(days)].append(Shutdown(one.vertiport, since, until))
    return {day: merged(found.get(day, ())) for day in dates}


def _last_landing(question: Question, terms: Terms) -> int:
    """No delayed flight or ferry lands later."""
    network, day = question.network, question.schedule
    return question.timeline.itinerary.end + terms.max_delay + network.max_late + divert_time(network, day)


def _ticks(clock: int, notation: Notation) -> int:
    """Ticks are elapsed time, so they differ from the clock once that has changed on the schedule's day."""
    origin = notation.origin
    if origin is None or origin.tzinfo is None:
        return clock
    wall = wall_midnight(origin.date()) + clock
    return wall - offsets_at(wall, origin.tzinfo)[0] - utc_ticks(origin)


class Traffic:
    def __init__(self, question: Question) -> None:
        day, itinerary = question.schedule, question.timeline.itinerary
        stops = itinerary.stops[["arrive_min", "arrive_max", "leave_min", "leave_max"]].tolist()
        found = defaultdict[str, list[tuple[int, ...]]](list)
        for row, origin in itinerary.flights[["row", "origin"]].tolist():
            ports = day.routes[day.route[row]].stops
            weight = 1 if day.passengers is None else max(int(day.passengers[row]), 1)
            for leg in range(1, len(ports)):
                found[ports[leg - 1]].append((*stops[origin + leg - 1][2:], weight))
                found[ports[leg]].append((*stops[origin + leg][:2], weight))
        self._events = {port: np.array(events, np.int64) for port, events in found.items()}

    def passengers(self, shutdown: Shutdown) -> int:
        """Those who may take off or land during it. An empty flight counts as one."""
        if shutdown.vertiport not in self._events:
            return 0
        earliest, latest, weight = self._events[shutdown.vertiport].T
        return int(weight[(latest > shutdown.start) & (earliest < shutdown.until)].sum())
