"""What a live day's reports say of the times of one aircraft."""

from collections.abc import Iterator
from typing import NamedTuple

from vertisafe.model.live import Live


class Event(NamedTuple):
    """A landing at a visit, or the take-off from it."""

    visit: int
    landing: bool


class Planned(NamedTuple):
    """An event comes `least` to `most` after the one before, and not before a time in `[due, due_by]`."""

    event: Event
    least: int
    most: int
    due: int = 0
    due_by: int = 0
    diverted_at: int | None = None
    """For a landing, the time of the report that diverted it, which stands for the event before."""


def pinned(
    plan: list[Planned], reported: dict[Event, int], implied: dict[Event, int], live: Live
) -> Iterator[tuple[Event, int, int]]:
    """The earliest and latest time of one aircraft's events that have happened, and of the next one.

    The rest come after `now` whatever is sampled, so they follow as on any day. `implied` has the take-offs
    that a diversion follows, each with the time of that report.
    """
    happened_by: list[int | None] = []
    following = None
    for step in reversed(plan):
        following = reported.get(step.event, implied.get(step.event, following))
        happened_by.append(following)

    earliest = latest = 0
    for step, limit in zip(plan, reversed(happened_by), strict=True):
        if step.diverted_at is not None:
            earliest = latest = step.diverted_at
        earliest, latest = max(earliest + step.least, step.due), max(latest + step.most, step.due_by)
        if limit is None:
            overdue = latest <= live.now
            yield step.event, max(earliest, live.now), live.now + live.allowance if overdue else latest
            return
        earliest, latest = limit if step.event in reported else min(earliest, limit), limit
        yield step.event, earliest, latest
