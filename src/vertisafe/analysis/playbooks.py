"""The playbooks of several closures, as one table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from vertisafe.analysis.plan import Playbook, make_playbook
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Verdict

_WORST_FIRST: tuple[Verdict, ...] = ("infeasible", "unsafe", "undecided", "safe")


@dataclass(frozen=True, eq=False)
class Playbooks:
    each: tuple[Playbook, ...]
    question: Question

    @property
    def verdict(self) -> Verdict:
        return min((playbook.verdict for playbook in self.each), key=_WORST_FIRST.index)

    @property
    def worst(self) -> Playbook:
        """The first whose verdict is that of them all."""
        return next(playbook for playbook in self.each if playbook.verdict == self.verdict)

    def to_dict(self) -> dict[str, Any]:
        return self.question.to_dict(self.verdict) | {"playbooks": [one.to_dict() for one in self.each]}

    def to_columns(self) -> dict[str, list[Any]]:
        tables = [playbook.to_columns() for playbook in self.each]
        return {header: [cell for table in tables for cell in table[header]] for header in tables[0]}


def make_playbooks(question: Question, progress: Callable[[float, int], None]) -> Playbooks:
    """With recovery, each closure has the whole time limit, as it would if planned alone."""
    made: list[Playbook] = []
    total = len(question.closures)
    for closure in question.closures:
        made.append(make_playbook(question, closure, lambda share: progress(len(made) + share, total)))
        progress(len(made), total)
    return Playbooks(tuple(made), question)
