"""Many replans, in the order that makes the most of a time limit."""

import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from vertisafe import _processes
from vertisafe._deadline import Deadline
from vertisafe._threads import cores
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.question import Question
from vertisafe.analysis.remote import working_on
from vertisafe.impacts.cases import Case, Keep, Replanner, Scenario
from vertisafe.impacts.shutdowns import Traffic
from vertisafe.io import InputWarning
from vertisafe.model.derivation import derive
from vertisafe.replanning.driver import TIME_LIMIT
from vertisafe.replanning.terms import Terms

_LEAST_PATIENCE = 4.0
"""Seconds for a case, however many wait. In fewer, a large day gets no plan worth showing."""
_FOR_SEARCHES = 0.95
"""The share of the time limit. In the rest, the last cases are checked; what is not back then is given up."""
_FLIGHTS_PER_PROCESS = 500
"""Starting a process takes about as long as replanning so many."""
_SLOW_TO_STOP = 5_000
"""Flights, from which one step of a replan takes seconds. A process can be ended in it, unlike a thread."""


def replan_all(
    question: Question,
    terms: Terms,
    scenarios: Sequence[Scenario],
    deadline: Deadline,
    keep: Keep | None,
    progress: Progress | None,
    executor: Any,
) -> dict[Scenario, Case]:
    """Each scenario once, and the day as it is."""
    items, searching = _in_order(question, scenarios), deadline.share(_FOR_SEARCHES)
    fair_share = searching.left * cores() / len(items)
    patience = min(max(fair_share, _LEAST_PATIENCE), TIME_LIMIT, searching.left)
    job = Replanner(_without_files(question), terms, patience, keep)
    with (
        warnings.catch_warnings(action="ignore", category=InputWarning),  # The day's doubts have been told.
        _workers(executor, len(items), len(question.schedule)) as workers,
        working_on(workers, job, searching, progress or _ignore, 1, wait_until=deadline) as results_of,
    ):
        cases = zip(items, results_of(items), strict=True)
    found: dict[Scenario, Case] = {item: case or Case("not reached", item.shutdowns) for item, case in cases}
    return {item: case.beyond(found[item.baseline]) for item, case in found.items()}


def _in_order(question: Question, scenarios: Sequence[Scenario]) -> list[Scenario]:
    """Those that bar the most passengers come first, each after its baseline."""
    traffic = Traffic(question)
    busiest = sorted(dict.fromkeys(scenarios), key=lambda one: -sum(map(traffic.passengers, one.shutdowns)))
    return list(dict.fromkeys([Scenario(), *(item for one in busiest for item in (one.baseline, one))]))


def _without_files(question: Question) -> Question:
    record = question.schedule.record
    record = replace(record, planned=replace(record.planned, source=None))
    return replace(question, schedule=derive(record, question.network))


@contextmanager
def _workers(executor: Any, cases: int, flights: int) -> Iterator[Any]:
    """The caller's, or else this machine's. Most of a replan is Python, so threads would not do."""
    if executor is not None:
        yield executor
        return
    count = min(cores(), cases, cases * flights // _FLIGHTS_PER_PROCESS)
    own: Executor
    if (count > 1 or flights >= _SLOW_TO_STOP) and _processes.can_start():
        own = _processes.Processes(count, Replanner.__module__)
    else:
        own = ThreadPoolExecutor(1)
    try:
        yield own
    finally:
        own.shutdown(wait=False)


def _ignore(done: float, total: int) -> None:
    pass
