"""Whether a whole changed day is worse than the day before."""

from typing import Any

import numpy as np

from vertisafe.analysis.barred import barred_sentence
from vertisafe.analysis.question import Question, ask
from vertisafe.analysis.recovery import deadline
from vertisafe.engine import NONE, Deadlines
from vertisafe.model.network import Network
from vertisafe.model.phrases import closing
from vertisafe.model.schedule import Schedule
from vertisafe.remedies.booking.ledger import Refusal, why_refused
from vertisafe.remedies.conflicts import Checker
from vertisafe.remedies.faults import Faults, Worsening, new_overload, newly_barred, worse_closure
from vertisafe.rules.shutdowns import off_limits


def why_worse(network: Network, before: Schedule, after: Schedule, **terms: Any) -> str | None:
    """Why `after` is worse than `before`, or None if it is not. `terms` are options of `verify`.

    It is worse if it adds a barred flight, adds or raises an overload, adds an unsafe closure time, or
    deepens a shortage, whatever it mends elsewhere. The days may differ in anything but now.
    """
    question = ask(network, after, **terms)
    old = _faults(question, before.without_aircraft() if question.options.ignore_aircraft else before)
    new = _faults(question, question.schedule)
    if barred := newly_barred(old, new):
        return barred_sentence(barred, after.notation)
    if overload := new_overload(old, new):
        return why_refused(question, overload, new.checker)
    ends = deadline(question)
    for number in range(len(question.closures)):
        span = (number, *question.times)
        if worse := worse_closure(old, new, span, Deadlines(ends, ends), allow_deeper=False):
            return why_closure_is_worse(question, number, worse, new.checker)
    return None


def why_closure_is_worse(question: Question, number: int, worse: Worsening, checker: Checker) -> str:
    if worse.missing:
        lacking = "pads or landings" if question.network.landing_windows else "pads"
        event, when = closing(question.closures[number]), question.schedule.notation.format(worse.time)
        before, after = worse.missing
        return f"if {event} at {when}, {after:,} {lacking} would be missing instead of {before:,}."
    reason = why_refused(question, Refusal(number, NONE, worse.time), checker)
    return reason if worse.proven else f"recovery was not settled within the time limit, so {reason}"


def _faults(question: Question, day: Schedule) -> Faults:
    network, flown = question.network, np.flatnonzero(np.bincount(day.route)).tolist()
    checker = Checker(
        network, day.routes, flown, question.closures, question.options,
        named=day.names_aircraft, off_limits=off_limits(network, day),
    )  # fmt: skip
    return Faults(checker, day, question.times)
