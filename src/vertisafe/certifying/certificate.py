"""A verdict as a certificate, whose keys `docs/certificate.md` gives."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from vertisafe._deadline import UNLIMITED, Deadline
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Verification
from vertisafe.certifying.day import told_day
from vertisafe.certifying.orders import closure_entry
from vertisafe.io.output import write_text
from vertisafe.model.codes import Code
from vertisafe.model.phrases import count
from vertisafe.model.problems import refusal
from vertisafe.model.reading import IN_DOUBT
from vertisafe.model.record import Revised
from vertisafe.model.time import format_minutes

VERSION = 1
INFEASIBLE = "the day is infeasible with nothing closed, so no closure time is safe"
NAMES_IGNORED = "Aircraft names were ignored: each flight is an aircraft of its own, which is never parked."
MAX_LATE_REPLACED = "The network's max_late was replaced by "


def certificate(result: Verification, *, progress: Progress | None = None) -> dict[str, Any]:
    """A proof of the closure times that a verdict calls safe, as `vertisafe.check.check` takes it.

    Args:
        result: What `verify` returned, for the worst case under the standard rules.
        progress: Called with the closures done and their total.

    Returns:
        The whole day and each closure's orders, as JSON data. Unsafe and undecided times are `unclaimed`.

    Raises:
        InputError: For the best case, the published rules or an infeasible day.
    """
    if not isinstance(result, Verification):
        raise refusal(Code.BAD_OPTION, "pass the result of verify, or the `further` of a replan")
    return certify(result, UNLIMITED, progress)


def save_certificate(result: Verification, path: str | os.PathLike[str]) -> None:
    """Write the `certificate` of a verdict as a file that `vertisafe check` reads.

    Args:
        result: As for `certificate`.
        path: The file to write or replace.

    Raises:
        InputError: As `certificate` does, or if the file cannot be written.
    """
    write_text(path, as_text(certificate(result)))


def why_not(case: str | None, rules: str | None, method: str | None) -> str | None:
    """Why these terms can have no certificate, if so."""
    if case == "best":
        return "a certificate covers the worst case, as in the best case no orders hold for every travel time"
    if method in ("lp", "milp"):
        return f"a certificate covers the standard rules, and the method {method} follows the published ones"
    if rules == "published":
        return "a certificate covers the standard rules, as the published ones can call an unsafe day safe"
    return None


def obstacle(result: Verification) -> str | None:
    """Why this verdict can have no certificate, if so."""
    options = result.question.options
    infeasible = INFEASIBLE if result.verdict == "infeasible" else None
    return why_not(options.case, options.rules, options.method) or infeasible


def certify(result: Verification, deadline: Deadline, progress: Progress | None = None) -> dict[str, Any]:
    """Raises `TimeoutError` once the `deadline` has passed."""
    if reason := obstacle(result):
        raise refusal(Code.NOT_SUPPORTED, f"there is no certificate: {reason}")
    question, closures = result.question, list[dict[str, Any]]()

    def pulse(_: float) -> None:
        if progress:
            progress(len(closures), len(result.closures))
        if deadline.passed:
            raise TimeoutError

    for one in result.closures:
        pulse(0)
        closures.append(closure_entry(question, one, deadline, pulse))
    return {
        "version": VERSION,
        "inputs": [checksum._asdict() for checksum in question.inputs.checksums],
        "notes": notes(question),
        "horizon": question.options.horizon,
        **told_day(question.network, question.schedule),
        "closures": closures,
    }


def notes(question: Question) -> list[str]:
    """What the day rests on that its numbers do not show."""
    found = [f"{IN_DOUBT}{doubt}" for doubt in question.inputs.shareable_warnings]
    if isinstance(question.schedule.source, Revised):
        found.append("This is a new day that was made from the input files, and not the day that they hold.")
    if question.options.ignore_aircraft:
        found.append(NAMES_IGNORED)
    elif unnamed := int((question.schedule.aircraft < 0).sum()):
        found.append(f"No aircraft is named for {count(unnamed, 'flight')}, so none is counted as parked.")
    if question.options.max_late is not None:
        found.append(f"{MAX_LATE_REPLACED}{format_minutes(question.options.max_late)} min.")
    assumed = [sentence for sentence in question.network.assumptions if not sentence.startswith(IN_DOUBT)]
    found += [f"Note: {question.inputs.shareable(note)}" for note in question.inputs.notes]
    return found + [f"Assumed: {sentence}" for sentence in assumed]


def is_certificate(file: Path) -> bool:
    """Whether a file starts as those do that are written here."""
    if not file.is_file():
        return False
    with suppress(OSError), file.open("rb") as stream:
        return re.match(rb'\{\s*"version": \d+,\s*"inputs": \[', stream.read(100)) is not None
    return False


def as_text(document: dict[str, Any]) -> str:
    """JSON with a line for each flight and each order, so that it can be searched and compared."""
    return _laid_out(document) + "\n"


def _laid_out(value: Any) -> str:
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(map(_laid_out, value)) + "\n]"
    if isinstance(value, dict) and ("closures" in value or "unclaimed" in value):
        pairs = (f"{json.dumps(key)}: {_laid_out(part)}" for key, part in value.items())
        return "{" + ",\n".join(pairs) + "}"
    return json.dumps(value)
