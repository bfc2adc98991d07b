"""When the vertiports shut, in a grid of closures."""

from vertisafe.analysis.question import Question
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.model.time import HOUR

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
