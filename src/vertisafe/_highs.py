"""The one way to run HiGHS. It owns the time limit, interruption and status; the model is the caller's."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TYPE_CHECKING, Literal

from vertisafe._deadline import GLANCE, UNLIMITED, Deadline, stop_if_abandoned

if TYPE_CHECKING:
    from highspy import Highs

Status = Literal["optimal", "infeasible", "out of time"]


def new_model() -> "Highs":
    import highspy  # Most verdicts never need it.

    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    return model


def solve(
    model: "Highs",
    deadline: Deadline = UNLIMITED,
    pulse: Callable[[], None] | None = None,
    *,
    tiny: bool = False,
    steps: int | None = None,
) -> Status:
    """Run `model` until it is solved or `deadline` passes. Values, duals and bounds are then read from it.

    Of its options, only the limits are changed, and it keeps its basis for the next call.

    `pulse` is called in this thread now and then. If it raises, or on Ctrl-C, this raises at once. HiGHS
    then winds down in the background, and the model must not be used again.

    A `tiny` model, sure to take milliseconds, is run in this thread: starting another would cost more.

    With `steps`, the simplex is also out of time after so many.
    """
    if steps is not None:
        model.setOptionValue("simplex_iteration_limit", steps)
    model.setOptionValue("time_limit", _time_limit(model, deadline.left))
    if tiny:
        model.run()
    else:
        _run_aside(model, pulse)
    return _status(model, steps is not None)


def _time_limit(model: "Highs", seconds: float) -> float:
    """HiGHS times an integer program from the start of this run, but an LP over all the model's runs."""
    from highspy import HighsVarType

    spent: float = model.getRunTime()
    if not spent or math.isinf(seconds):
        return seconds
    _, is_relaxed = model.getOptionValue("solve_relaxation")
    if is_relaxed or all(kind == HighsVarType.kContinuous for kind in model.getLp().integrality_):
        return spent + seconds
    return seconds


def _run_aside(model: "Highs", pulse: Callable[[], None] | None) -> None:
    """Python hears Ctrl-C only between its own steps, and HiGHS has long stretches without a callback."""
    finished: Future[None] = Future()

    def run() -> None:
        try:
            model.run()
            model.resetThreadScheduler(False)  # This thread's helpers. Left to its end, Windows may hang.
            finished.set_result(None)
        except BaseException as error:
            finished.set_exception(error)

    try:
        threading.Thread(target=run, name="HiGHS").start()
        while not wait([finished], GLANCE).done:
            stop_if_abandoned()
            if pulse:
                pulse()
    except BaseException:
        model.setOptionValue("time_limit", 0.0)  # HiGHS reads it as it goes.
        raise
    finished.result()


def _status(model: "Highs", has_steps: bool) -> Status:
    from highspy import HighsModelStatus

    status = model.getModelStatus()
    if status == HighsModelStatus.kModelEmpty:  # With no variable, HiGHS does not look at the constraints.
        rows = model.getLp()
        is_met = all(low <= 0 <= high for low, high in zip(rows.row_lower_, rows.row_upper_, strict=True))
        return "optimal" if is_met else "infeasible"
    if status == HighsModelStatus.kOptimal:
        return "optimal"
    # No program here is unbounded.
    if status in (HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible):
        return "infeasible"
    if status == HighsModelStatus.kObjectiveBound:  # Nothing is as cheap as the caller has asked.
        return "infeasible"
    if status == HighsModelStatus.kTimeLimit or (has_steps and status == HighsModelStatus.kIterationLimit):
        return "out of time"
    raise RuntimeError(f"HiGHS stopped with '{model.modelStatusToString(status)}'")
