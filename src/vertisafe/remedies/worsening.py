"""Whether a whole changed day is worse than the day before."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.barred import barred_sentence
from vertisafe.analysis.question import Question, ask
from vertisafe.analysis.recovery import deadline
from vertisafe.engine import NONE, Deadlines
from vertisafe.model.network import Network
from vertisafe.model.phrases import closing
from vertisafe.model.schedule import Schedule
from vertisafe.remedies.booking.ledger import Refusal, why_refused
from vertisafe.remedies.conflicts import Checker
from vertisafe.remedies.departed import diversion_landings, diverting
from vertisafe.remedies.faults import Faults, Worsening, new_overload, newly_barred, worse_closure
from vertisafe.rules.shutdowns import off_limits


def why_worse(network: Network, before: Schedule, after: Schedule, **terms: Any) -> str | None:
    """Why `after` is worse than `before`, or None if it is not. `terms` are options of `verify`.

    It is worse if it adds a barred flight, adds or raises an overload, adds an unsafe closure time, or
    deepens a shortage, whatever it mends elsewhere. The days may differ in anything but now.

    A diverting flight has no other backup. So where the change orders the diversion, or mends the day
    around it, its alternate's closure counts only from its landing on.
    """
    question = ask(network, after, **terms)
    old, new = _faults(question, before.without_aircraft() if question.options.ignore_aircraft else before)
    if barred := newly_barred(old, new):
        return barred_sentence(barred, after.notation)
    if overload := new_overload(old, new):
        return why_refused(question, overload, new.checker)
    ends = deadline(question)
    excused, (since, until) = _excused_alternates(question, old, new), question.times
    for number, closure in enumerate(question.closures):
        start = max([since, *(lands for port, lands in excused.items() if closure.get(port) == 0)])
        if start >= until:
            continue
        span = (number, start, until)
        if worse := worse_closure(old, new, span, Deadlines(ends, ends), allow_deeper=False):
            return why_closure_is_worse(question, number, worse, new.checker)
    return None


def _excused_alternates(question: Question, old: Faults, new: Faults) -> dict[str, int]:
    """Each with the latest landing there of a flight that is diverting."""
    rows = diverting(new.day)
    if not rows:
        return {}
    known = {_diversion(old.day, row) for row in diverting(old.day)}
    if _can_be_flown(old) or not _can_be_flown(new):
        rows = [row for row in rows if _diversion(new.day, row) not in known]
    return diversion_landings(question, rows)


def _diversion(day: Schedule, row: int) -> tuple[str, str]:
    return day.flight_id(row), day.routes[day.route[row]].stops[-1]


def _can_be_flown(faults: Faults) -> bool:
    return not (faults.day.stranded or faults.barred or new_overload(None, faults))


def why_closure_is_worse(question: Question, number: int, worse: Worsening, checker: Checker) -> str:
    if worse.missing:
        lacking = "pads or landings" if question.network.landing_windows else "pads"
        event, when = closing(question.closures[number]), question.schedule.notation.format(worse.time)
        before, after = worse.missing
        return f"if {event} at {when}, {after:,} {lacking} would be missing instead of {before:,}."
    reason = why_refused(question, Refusal(number, NONE, worse.time), checker)
    return reason if worse.proven else f"recovery was not settled within the time limit, so {reason}"


def _faults(question: Question, before: Schedule) -> tuple[Faults, Faults]:
    """Of the day before and of the day asked about. Most changes let them share their rules."""
    after, times = question.schedule, question.times
    if before.routes == after.routes and before.names_aircraft == after.names_aircraft:
        checker = _checker(question, after, np.append(before.route, after.route))
        return Faults(checker.for_day(before), before, times), Faults(checker, after, times)
    old, new = (Faults(_checker(question, day, day.route), day, times) for day in (before, after))
    return old, new


def _checker(question: Question, day: Schedule, flown: NDArray[np.int32]) -> Checker:
    return Checker(
        question.network, day.routes, np.unique(flown).tolist(), question.closures, question.options,
        named=day.names_aircraft, off_limits=off_limits(question.network, day),
    )  # fmt: skip
