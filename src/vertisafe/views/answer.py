"""What is said of a result, apart from how it is shown. `describe` makes an answer, and `render` shows it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from vertisafe.analysis.inputs import summary
from vertisafe.analysis.question import Question, remarks
from vertisafe.model.phrases import count, listing
from vertisafe.model.time import format_minutes
from vertisafe.views.basis import basis
from vertisafe.views.facts import fact_remarks

VERDICT_SHEET = "Verdict"
_VERDICT = re.compile(r"[A-Z]{2,}(?: [A-Z]{2,})*")
"""In a headline, the first words in capitals."""
_MOST_BESIDE = 3


class Prose(NamedTuple):
    """Sentences that belong together, each on a line of its own. A workbook puts `label` beside them."""

    sentences: Sequence[str]
    label: str = ""


class Table(NamedTuple):
    """The first `rows` of a table of `total` `things`. With neither rows nor total, it is not shown."""

    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    total: int
    things: str
    caption: str = ""
    under: Mapping[int, str] = {}
    """A sentence to show under a row, by the row's index."""
    footnotes: Sequence[str] = ()
    rest: str = ""
    """Where a user of the command finds the rows that are left out, if not in its JSON."""


class Items(NamedTuple):
    """The first `items` of a list of `total` `things`, under a `caption`. An empty list is not shown."""

    caption: str
    items: Sequence[str]
    total: int
    things: str
    rest: str = ""


class Export(NamedTuple):
    """A workbook's sheet, with no row left out. Its `rows`, the header first, are made only for a workbook.

    Rows for `VERDICT_SHEET` are a label and a text, and have no header.
    """

    sheet: str
    rows: Callable[[], Sequence[Sequence[object]]]
    first: bool = False
    """Whether it goes before the verdict, where a program that reads the first sheet expects it."""


Block = Prose | Table | Items | Export


@dataclass(frozen=True, eq=False)
class Answer:
    """The headline, what it costs and rests on, the doubts, and then the blocks.

    Each part is worked out when first asked for, so that a headline alone stays cheap.
    """

    question: Question
    outcome: str
    """One sentence, whose first words in capitals are the verdict."""
    details: Callable[[], Iterable[Block]] = tuple
    cost: Callable[[], Sequence[str]] = tuple
    """Sentences on the flights that are lost, which come straight after the headline."""
    rests_on: str | None = None
    """For an answer that does not rest on the question's options, as a verdict does."""
    within_horizon: bool = True
    """Whether a horizon limits what the outcome promises."""

    @cached_property
    def headline(self) -> str:
        """The outcome, with each caveat beside its verdict, so that no line break parts them."""
        question, caveats = self.question, []
        if doubts := len(self.doubts):
            caveats.append(f"{count(doubts, 'doubt')} about the input")
        if question.overdue:
            late = [event.flight for event in question.overdue]
            flights = listing(late) if len(late) <= _MOST_BESIDE else count(len(late), "flight")
            # The report splits a headline at its first colon.
            caveats.append(f"{flights.replace(': ', ' ')} overdue")
        if self.within_horizon and question.options.horizon is not None:
            caveats.append(f"pads checked only {format_minutes(question.options.horizon)} min ahead")
        verdict = _VERDICT.search(self.outcome)
        end = verdict.end() if verdict else len(self.outcome)
        return self.outcome[:end] + "".join(f" ({caveat})" for caveat in caveats) + self.outcome[end:]

    @property
    def basis(self) -> str:
        return basis(self.question) if self.rests_on is None else self.rests_on

    @property
    def read(self) -> str:
        """What was read, and what was not, in one line."""
        return summary(self.question.inputs)

    @property
    def remarks(self) -> list[str]:
        return fact_remarks(self.question.schedule) + remarks(self.question)

    @property
    def doubts(self) -> list[str]:
        return self.question.inputs.warnings

    @cached_property
    def blocks(self) -> list[Block]:
        return list(self.details())


def columns_as_rows(columns: Mapping[str, Sequence[object]]) -> list[Sequence[object]]:
    """The rows of an `Export`, from what a result's `to_columns` gives."""
    return [list(columns), *zip(*columns.values(), strict=True)]
