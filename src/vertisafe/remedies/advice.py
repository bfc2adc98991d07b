"""Whether an answer found without recovery is one that recovery may better."""

from dataclasses import replace

from vertisafe.analysis.question import Question
from vertisafe.analysis.verify import answer
from vertisafe.model.time import HOUR
from vertisafe.remedies.booking.demand import Timetable
from vertisafe.remedies.pads.fewest import Pads, pads_can_help
from vertisafe.remedies.repair.driver import Repair, late_rotation

_MANY_PADS = 3
_LONG_DELAY = HOUR
_QUICK = 2.0
"""Seconds for a look that only gives advice."""


def recovery_may_help(result: Pads | Repair | Timetable) -> bool:
    """Whether the remedy failed or asks for much, and recovery is defined for its question."""
    options = result.question.options
    if options.recover or options.case != "worst" or options.rules != "standard":
        return False
    if isinstance(result, Timetable):
        return not result or max(result.waits, default=0) >= _LONG_DELAY
    if not result:  # No grounding makes up for a missing backup.
        # The first has no time limit, so a slow machine does not lose the advice.
        return pads_can_help(result.question) or pads_can_help(_recovering(result.question))
    if isinstance(result, Pads):
        return sum(result.extra.values()) >= _MANY_PADS
    drastic = any(delay is None or delay >= _LONG_DELAY for _, delay in result.changes())
    return drastic or bool(result.next_day)


def safe_with_recovery(question: Question) -> bool:
    """Whether a quick look proves that the day needs no remedy if flights may be grounded."""
    return not late_rotation(question) and answer(_recovering(question)).safe


def _recovering(question: Question) -> Question:
    return replace(question, options=replace(question.options, recover=True, time_limit=_QUICK))
