"""Is plan B better than plan A?"""

import math
from dataclasses import replace
from typing import Any

from vertisafe._deadline import Deadline
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.question import Question, ask
from vertisafe.analysis.verify import answer
from vertisafe.impacts.comparison import Comparison
from vertisafe.impacts.driver import impact
from vertisafe.impacts.shutdowns import closure_times
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import to_minutes
from vertisafe.remedies.common import duration, seconds

_FOR_A_VERDICT = 0.25
"""The most of the time left that its search for groundings may take."""


def compare(
    a: tuple[Network, Schedule],
    b: tuple[Network, Schedule],
    *,
    names: tuple[str, str] = ("plan A", "plan B"),
    recover: bool = False,
    every: float | None = None,
    max_late: float | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    executor: Any = None,
    **options: Any,
) -> Comparison:
    """Verify two days, and replan both for the same closures or the same history.

    Args:
        a, b: Each a network and its schedule, as from `load_day`.
        names: What the answer calls them.
        recover: Let the verdicts keep further flights on the ground, as in `verify`.
        every: The minutes between closures; 60 by default. Both days get the closure times of either.
        max_late: The minutes by which a flight may leave late, in place of each network's `max_late`.
        time_limit: The seconds for all the searches. Plan A may take half of what the verdicts leave.
        progress: Called with the cases done and their total, for one day and then for the other.
        executor: A `concurrent.futures.Executor` or a `distributed.Client` that runs the work.
        **options: The other keywords of `impact`, such as `duration` or `history`.

    Returns:
        Both verdicts and both impacts, with which day is better where.

    Raises:
        InputError: As `verify` and `impact` do.
    """
    notices = Notices()
    limit = seconds(time_limit, notices)
    spacing = duration(60 if every is None else every, "every", notices, least=1)
    notices.raise_if_any()
    asked_a, asked_b = (ask(*day, recover=recover, max_late=max_late) for day in (a, b))
    if options.get("history") is None and options.get("at") is None:
        options["at"] = _shared_times((asked_a, asked_b), spacing)
    elif every is not None:
        options["every"] = every
    if options.get("history") is not None:
        a, b = (_knowing(a[0], b[0]), a[1]), (_knowing(b[0], a[0]), b[1])
    options |= {"max_late": max_late, "progress": progress, "executor": executor}

    deadline = Deadline.after(limit)
    verdict_a, verdict_b = (
        answer(asked, None, executor, None if math.isinf(limit) else deadline.share(_FOR_A_VERDICT))
        for asked in (asked_a, asked_b)
    )
    first = impact(*a, time_limit=deadline.left / 2, **options)
    second = impact(*b, time_limit=deadline.left, **options)
    return Comparison(names, (verdict_a, verdict_b), (first, second))


def _knowing(network: Network, other: Network) -> Network:
    """With the other's vertiports too, which a history may name. No link leads to them."""
    more = [port for port in other.vertiports if port.id not in network.index]
    return replace(network, vertiports=(*network.vertiports, *more))


def _shared_times(questions: tuple[Question, Question], every: int) -> list[float]:
    """In minutes. A time that is past on one day is left out of both."""
    now = max(question.schedule.now for question in questions)
    times = {time for question in questions for time in closure_times(question, every) if time >= now}
    return [to_minutes(time) for time in sorted(times)]
