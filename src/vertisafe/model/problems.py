"""Bad input, as records that say where it is and how to mend it."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from itertools import islice
from numbers import Integral
from typing import Any, TypeGuard

from vertisafe.model.codes import Code
from vertisafe.model.spelling import Fix

_SHOWN_ROWS, _SHOWN_VALUES = 3, 5
_LONGEST_VALUE = 80


def printable(text: str) -> str:
    """`text` with its control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


@dataclass(frozen=True)
class Problem:
    """One fault in the input. `row` is the line or row that an editor shows, from 1."""

    message: str
    file: str | None = None
    row: int | None = None
    field: str | None = None
    value: str | None = None
    suggestion: str | None = None
    code: str = Code.BAD_INPUT
    """The kind of fault, for programs."""
    fixes: tuple[Fix, ...] = ()
    """Options that, given together, are likely to settle it."""
    cause: str | None = None
    """What it shares with faults in other rows, if its message is about its own row only."""

    def __str__(self) -> str:
        place = [self.file, None if self.row is None else f"row {self.row}", self.field]
        where = ", ".join(part for part in place if part)
        text = f"{where}: {self.message}" if where else self.message
        if self.value and self.value[:_LONGEST_VALUE] not in self.message:
            text += f" (got '{self.value[:_LONGEST_VALUE]}')"
        if self.suggestion is not None:
            text += f"; did you mean '{self.suggestion}'?"
        return printable(text)

    def to_dict(self) -> dict[str, Any]:
        record = asdict(self) | {"code": str(self.code), "fixes": [asdict(fix) for fix in self.fixes]}
        del record["cause"]
        return record


@dataclass
class Cause:
    """The faults that differ only in their row and value, which a user mends in one go."""

    first: Problem
    count: int = 1
    others: list[Problem] = field(default_factory=list)
    """A few of the rest: the next rows, and then only those with a new value."""

    @staticmethod
    def key(problem: Problem) -> tuple[object, ...]:
        if problem.row is None:
            return (problem,)
        wording = problem.cause or re.sub(r"\brow \d+", "", problem.message.replace(f"'{problem.value}'", ""))
        field = re.sub(r"\[\d+\]", "", problem.field or "")  # The items of a list are its rows.
        return problem.file, field, problem.code, wording

    def add(self, problem: Problem) -> None:
        self.count += 1
        values = {one.value for one in (self.first, *self.others)}
        if len(self.others) < _SHOWN_ROWS or (problem.value not in values and len(values) <= _SHOWN_VALUES):
            self.others.append(problem)

    def __str__(self) -> str:
        if self.count == 1 or self.first.row is None:
            return str(self.first)
        shown = [self._other(problem) for problem in self.others]
        if self.count > 1 + len(shown):
            shown.append("...")
        return printable(f"{self.first} [{self.count:,} rows; also {', '.join(shown)}]")

    def _other(self, problem: Problem) -> str:
        text = f"row {problem.row}"
        if problem.value and problem.value != self.first.value:
            text += f" '{problem.value[:_LONGEST_VALUE]}'"
            if problem.suggestion is not None:
                text += f" (did you mean '{problem.suggestion}'?)"
        return text


def add_to_causes(causes: dict[object, Cause], problem: Problem) -> Cause:
    key = Cause.key(problem)
    if key in causes:
        causes[key].add(problem)
    else:
        causes[key] = Cause(problem)
    return causes[key]


class InputError(ValueError):
    """The input cannot be used. `problems` holds the first 200 faults, `total` counts them all.

    Its text has one line for each cause.
    """

    def __init__(
        self, problems: str | Iterable[Problem], total: int = 0, causes: Iterable[Cause] = ()
    ) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        self.total = max(total, len(self.problems))
        self.causes = tuple(causes)
        if not self.causes:
            found: dict[object, Cause] = {}
            for problem in self.problems:
                add_to_causes(found, problem)
            self.causes = tuple(found.values())
        super().__init__(self.problems, self.total)

    def __str__(self) -> str:
        lines = [str(cause) for cause in self.causes]
        if unlisted := self.total - sum(cause.count for cause in self.causes):
            lines.append(f"... and {unlisted:,} more")
        return "\n".join(lines)


def refusal(code: Code, message: str, file: str | None = None, **place: Any) -> InputError:
    """The error for a single fault. `place` has further fields of its `Problem`."""
    return InputError([Problem(message, file, code=code, **place)])


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` was most likely meant to be, if any is close."""
    folded = {name.casefold(): name for name in islice(known, 20_000)}
    plain = unicodedata.normalize("NFKC", word[:_LONGEST_VALUE])  # As for full-width letters.
    matches = difflib.get_close_matches(plain.casefold(), folded, n=1, cutoff=0.5)
    return folded[matches[0]] if matches else None


def is_whole(value: object, least: int = 0) -> TypeGuard[Integral]:
    """Whether a caller's value is a whole number from `least`. True and False are not."""
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least
