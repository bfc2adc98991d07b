"""The verdict as one HTML page that works offline."""

import os

from vertisafe.analysis.results import Verification
from vertisafe.io.output import write_text
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.replanning.result import Replan
from vertisafe.views.report import replan
from vertisafe.views.report.page import render

__all__ = ["report"]


def report(
    result: Verification | Replan,
    path: str | os.PathLike[str],
    *,
    remedy_time: float = 6.0,
    grid_time: float | None = None,
) -> None:
    """Write a verdict, or a replanned day before and after, as one HTML file that works offline.

    Args:
        result: What `verify` or `replan` returned.
        path: The file to write or replace.
        remedy_time: About how many seconds to spend on remedies for a day that is not safe, and at most as
            many on having the verdict checked; 0 for neither.
        grid_time: About how many seconds to spend on the grid of what each shutdown costs; 0 for no grid.
            By default it is four times `remedy_time`.

    Raises:
        InputError: If an argument is not valid, or the file cannot be written.
    """
    if isinstance(result, Replan):
        write_text(path, replan.render(result))
    elif isinstance(result, Verification):
        write_text(path, render(result, remedy_time=remedy_time, grid_time=grid_time))
    else:
        raise refusal(Code.BAD_OPTION, "pass the result of verify or replan, and then a path")
