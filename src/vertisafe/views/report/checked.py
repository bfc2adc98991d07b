"""Whether the checker agrees with a report's verdict."""

import subprocess
import sys
import tempfile
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from vertisafe._deadline import Deadline
from vertisafe.analysis.results import Verification
from vertisafe.certifying.certificate import as_text, certify, obstacle

_HOLDS, _REFUTED = 0, 1
_LONGEST_WAIT = 86_400.0
_BY_HAND = "To check it, have vertisafe verify write a certificate, and give that to vertisafe check."


class Checked(NamedTuple):
    sentence: str
    refuted: bool = False


def checked(result: Verification, seconds: float) -> Checked:
    """Certify and check the verdict, if that can be done in so many `seconds`."""
    if reason := obstacle(result):
        return Checked(f"Not checked independently: {reason}.")
    try:
        deadline = Deadline.after(seconds)
        run = _run_checker(as_text(certify(result, deadline)), deadline)
    except (TimeoutError, subprocess.TimeoutExpired):
        return Checked(f"Not checked independently, as the time allowed was too short. {_BY_HAND}")
    except OSError:
        run = None
    if run and run.returncode == _HOLDS:
        if result.safe:
            return Checked("Checked: the independent checker has confirmed this verdict from a certificate.")
        times = "the closure times that this verdict calls safe, and says nothing of the others"
        return Checked(f"Checked in part: the independent checker has confirmed {times}.")
    if run and run.returncode == _REFUTED and "Traceback" not in run.stderr:
        said = (run.stdout + run.stderr).strip()
        return Checked(f"Do not rely on this verdict: the independent checker rejects it. {said}", True)
    return Checked(f"Not checked independently, as the checker could not be run on it. {_BY_HAND}")


def _run_checker(certificate: str, deadline: Deadline) -> "subprocess.CompletedProcess[str]":
    """In a process of its own, which can be stopped: the checker knows no time limit."""
    with tempfile.TemporaryDirectory() as folder:
        checker, day = Path(folder, "check.py"), Path(folder, "day.json")
        checker.write_bytes(files("vertisafe").joinpath("check.py").read_bytes())
        day.write_text(certificate, "utf-8")
        return subprocess.run(
            [sys.executable, "-I", "-S", "-X", "utf8", checker, day],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=min(deadline.left, _LONGEST_WAIT),
            check=False,
        )
