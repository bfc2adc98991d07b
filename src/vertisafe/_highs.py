"""The one way to run HiGHS. It owns the time limit, interruption and status; the model is the caller's."""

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


def solve(model: "Highs", deadline: Deadline = UNLIMITED, pulse: Callable[[], None] | None = None) -> Status:
    """Run `model` until it is solved or `deadline` passes. Values, duals and bounds are then read from it.

    Of its options, only `time_limit` is changed, and it keeps its basis for the next call.

    `pulse` is called in this thread now and then. If it raises, or on Ctrl-C, this raises at once. HiGHS
    then winds down in the background, and the model must not be used again.
    """
    model.setOptionValue("time_limit", deadline.left)
    # Python hears Ctrl-C only between its own steps, and HiGHS has long stretches without a callback.
    finished: Future[None] = Future()
    try:
        threading.Thread(target=_run, args=(model, finished), name="HiGHS").start()
        while not wait([finished], GLANCE).done:
            stop_if_abandoned()
            if pulse:
                pulse()
    except BaseException:
        model.setOptionValue("time_limit", 0.0)
        raise
    finished.result()
    return _status(model)


def _run(model: "Highs", finished: Future[None]) -> None:
    try:
        model.run()
        finished.set_result(None)
    except BaseException as error:
        finished.set_exception(error)


def _status(model: "Highs") -> Status:
    from highspy import HighsModelStatus

    status = model.getModelStatus()
    if status == HighsModelStatus.kModelEmpty:  # With no variable, HiGHS does not look at the constraints.
        rows = model.getLp()
        is_met = all(low <= 0 <= high for low, high in zip(rows.row_lower_, rows.row_upper_, strict=True))
        return "optimal" if is_met else "infeasible"
    if status == HighsModelStatus.kOptimal:
        return "optimal"
    if status == HighsModelStatus.kInfeasible:
        return "infeasible"
    if status == HighsModelStatus.kTimeLimit:
        return "out of time"
    raise RuntimeError(f"HiGHS stopped with '{model.modelStatusToString(status)}'")
