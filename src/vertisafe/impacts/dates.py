"""A history's dates, each laid over the schedule by clock time."""

from collections import defaultdict
from datetime import date, timedelta

from vertisafe.analysis.question import Question
from vertisafe.io.schedule.history import History
from vertisafe.io.times.dates import offsets_at, utc_ticks, wall_midnight
from vertisafe.model.durations import divert_time
from vertisafe.model.facts import Shutdown, merged
from vertisafe.model.time import DAY, MINUTE, Notation
from vertisafe.replanning.terms import Terms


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
