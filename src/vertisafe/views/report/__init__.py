"""The verdict as one HTML page that works offline."""

import os

from vertisafe.analysis.results import Verification
from vertisafe.io.output import write_text
from vertisafe.model.problems import InputError
from vertisafe.views.report.page import render

__all__ = ["report"]


def report(result: Verification, path: str | os.PathLike[str]) -> None:
    """Write what `verify` returned as one HTML file. Raises `InputError` if it cannot be written."""
    if not isinstance(result, Verification):
        raise InputError("pass the result of verify, and then a path")
    write_text(path, render(result))
