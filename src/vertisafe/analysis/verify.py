"""Does every aircraft still have a pad, whichever closure happens, and whenever?"""

from dataclasses import replace
from typing import Any

from vertisafe._deadline import Deadline
from vertisafe.analysis import recovery
from vertisafe.analysis.closures import Close
from vertisafe.analysis.examine import Progress, examine_all, examine_until_unsafe
from vertisafe.analysis.overloads import find_overloads
from vertisafe.analysis.question import Question, ask
from vertisafe.analysis.recovery import warn_of_unused_limit
from vertisafe.analysis.results import ClosureResult, Verification
from vertisafe.analysis.tolerance import check_tolerance, find_tolerance
from vertisafe.model.network import Network
from vertisafe.model.options import Case, Method, Rules, shared
from vertisafe.model.schedule import Schedule


def verify(
    network: Network,
    schedule: Schedule,
    *,
    close: Close = None,
    case: Case = "worst",
    rules: Rules | None = None,
    method: Method = "sweep",
    horizon: float | None = None,
    at: float | str | None = None,
    together: int | None = None,
    area: float | None = None,
    ignore_aircraft: bool = False,
    max_late: float | None = None,
    recover: bool = False,
    time_limit: float | None = None,
    tolerance: bool = False,
    progress: Progress | None = None,
    executor: Any = None,
) -> Verification:
    """Check that the schedule is feasible, then find the unsafe closure times of each closure.

    Args:
        network, schedule: From `load_network` and `load_schedule`.
        close: One closure or a list, such as `["A", "B+C", {"D": 2}]`. By default each vertiport on its own.
        case: `worst` for all travel times, or `best` for the luckiest.
        rules: `standard`, or the paper's `published`, which is the default for `lp` and `milp`.
        method: `sweep`, or the paper's algorithm as `lp` or `milp`.
        horizon: Check pads only for this many minutes after the closure.
        at: One closure time, in minutes or the schedule's notation. By default every time.
        together: Check every set of up to this many of the closures.
        area: Also close everything within this many kilometres.
        ignore_aircraft: Take every flight for an aircraft of its own, which is never parked.
        max_late: The minutes by which a flight may leave late, in place of the network's `max_late`.
        recover: Let the plan keep further flights on the ground. Only for the worst case.
        time_limit: With `recover`, the seconds after which closure times are left undecided; 60 by default.
        tolerance: Also find the greatest `max_late` that keeps the day feasible, and safe.
        progress: Called with the closures done and their total.
        executor: A `concurrent.futures.Executor` or a `distributed.Client` that runs the closures.

    Returns:
        The verdict, with the unsafe times of each closure.

    Raises:
        InputError: If the options do not fit the network or each other, or the cluster fails.
    """
    question = ask(network, schedule, **shared(locals()))
    warn_of_unused_limit(question.options)
    return (answer_with_tolerance if tolerance else answer)(question, progress, executor)


def answer_with_tolerance(question: Question, progress: Progress | None, executor: Any) -> Verification:
    check_tolerance(question)
    result = answer(question, progress, executor)
    plain = replace(question, keeps_halts=False)
    return replace(result, tolerance=find_tolerance(plain, lambda asked: answer(asked, progress, executor)))


def answer(
    question: Question,
    progress: Progress | None = None,
    executor: Any = None,
    deadline: Deadline | None = None,
    *,
    verdict_only: bool = False,
) -> Verification:
    """`deadline` takes the place of the question's own time limit.

    For the `verdict_only`, one unsafe closure time is enough, and recovery may leave others undecided.
    """
    deadline = deadline or recovery.deadline(question)
    overloads = find_overloads(question)
    if overloads or question.barred:
        return Verification(overloads, (), question)
    progress = progress or (lambda done, total: None)
    if executor is None:
        sweeps = (examine_until_unsafe if verdict_only else examine_all)(question, deadline, progress)
    else:
        from vertisafe.analysis.remote import examine_on

        sweeps = examine_on(executor, question, deadline, progress)
    pairs = zip(question.closures, sweeps, strict=True)
    return Verification(
        (), tuple(ClosureResult(closure, sweep, question) for closure, sweep in pairs), question
    )
