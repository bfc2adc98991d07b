"""The most lateness that a day can take, in words."""

from vertisafe.analysis.results import Limit, Tolerance
from vertisafe.model.phrases import count
from vertisafe.model.time import format_minutes


def tolerance_notes(tolerance: Tolerance | None) -> list[str]:
    if tolerance is None:
        return []
    feasible, safe = tolerance.feasible, tolerance.safe
    if (feasible.status, feasible.ticks) == (safe.status, safe.ticks):
        notes = [_sentence(safe, "feasible" if safe.status == "none" else "feasible and safe")]
    else:
        notes = [_sentence(feasible, "feasible"), _sentence(safe, "safe")]
    if own := tolerance.own_max_late:
        notes.append(f"A flight's own max_late is kept throughout, which applies to {count(own, 'flight')}.")
    return notes


def _sentence(limit: Limit, what: str) -> str:
    if limit.status == "unlimited":
        return f"Tolerance: {what} however late flights leave."
    if limit.status == "undecided":
        known = ""
        if limit.ticks is not None:
            known = (
                f" It is {what} with a max_late of up to {format_minutes(limit.ticks)} min, and perhaps more."
            )
        return f"Tolerance: undecided. {limit.reason}{known}"
    if limit.ticks is None:
        return f"Tolerance: not {what} even with a max_late of 0. {limit.reason}"
    if limit.ticks == 0:
        return f"Tolerance: {what} only with a max_late of 0. Beyond that: {limit.reason}"
    most = format_minutes(limit.ticks)
    return f"Tolerance: {what} with a max_late of up to {most} min. Beyond that: {limit.reason}"
