"""Everything that a reader has to tell: errors, doubts, notes, and what became of each column."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeAlias, TypedDict, Unpack

from vertisafe.model.codes import Code
from vertisafe.model.problems import Cause, InputError, Problem, add_to_causes
from vertisafe.model.reading import Checksum, ColumnAccount, Reading, SheetAccount
from vertisafe.model.spelling import Fix

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

KEPT = 200
"""How many errors are kept one by one, and how many causes. The rest are counted."""
Rows: TypeAlias = "Sequence[int] | NDArray[np.integer]"


class Place(TypedDict, total=False):
    """Where a notice applies, and what may mend it."""

    file: str | None
    row: int | None
    field: str | None
    value: object
    suggestion: str | None
    fixes: Iterable[Fix]
    cause: str | None


@dataclass
class _Errors:
    kept: list[Problem] = field(default_factory=list)
    causes: dict[object, Cause] = field(default_factory=dict)
    latest: Cause | None = None
    total: int = 0
    rows: dict[str | None, list[Rows]] = field(default_factory=lambda: defaultdict(list))


class Notices:
    """Collects what is wrong or doubtful, so that a user sees it all at once.

    An error stops the reading at the next `raise_if_any`. A doubt is about input that was read, but may have
    been meant otherwise. A note is certain, but worth knowing.
    """

    def __init__(self, file: str | None = None) -> None:
        self.file = file
        self.doubts: list[Problem] = []
        self.notes: list[str] = []
        self.accounts: list[ColumnAccount] = []
        self.sheets: list[SheetAccount] = []
        self.opened: list[tuple[bytes, str, str]] = []
        """The workbook, its file and the name of each sheet that was read."""
        self.checksums: list[Checksum] = []
        self._errors = _Errors()

    def within(self, file: str | None) -> "Notices":
        """The same collection, for notices about `file`."""
        inner = copy(self)
        inner.file = file
        return inner

    def apart(self, file: str | None = None) -> "Notices":
        """The same doubts and notes, but errors of its own: for a step that stops only at its own."""
        inner = self.within(file or self.file)
        inner._errors = _Errors()
        return inner

    def error(self, code: Code, message: str, *, rows: "Rows | None" = None, **place: Unpack[Place]) -> None:
        """With `rows`, the same error in each of them."""
        problem = self._problem(code, message, place)
        if rows is None:
            self._keep(problem)
            return
        described = max(KEPT - len(self.kept), 5)
        for row in rows[:described]:
            self._keep(replace(problem, row=int(row)))
        self.count_more(rows[described:])

    def count_more(self, rows: Rows) -> None:
        """Count `rows` as having the cause of the latest error."""
        errors = self._errors
        errors.rows[errors.latest.first.file if errors.latest else self.file].append(rows)
        self.count_unlisted(len(rows))

    def count_unlisted(self, count: int) -> None:
        """Count errors like the latest, without naming their rows."""
        errors = self._errors
        errors.total += count
        if errors.latest and errors.latest.first.row is not None:
            errors.latest.count += count

    def doubt(self, code: Code, message: str, *, rows: "Rows | None" = None, **place: Unpack[Place]) -> None:
        """With `rows`, one doubt for them all, at the first. Without any, none."""
        if rows is not None:
            if not len(rows):
                return
            place["row"] = int(rows[0])
            if len(rows) > 1:
                message += f" [{len(rows):,} rows]"
        self.doubts.append(self._problem(code, message, place))

    def note(self, text: str) -> None:
        self.notes.append(text)

    def absorb(self, error: InputError) -> None:
        """Take over the faults of a step that has stopped."""
        errors = self._errors
        errors.kept.extend(error.problems[: KEPT - len(errors.kept)])
        errors.total += error.total
        for problem in error.problems:
            if problem.row is not None:
                errors.rows[problem.file].append([problem.row])
        for cause in error.causes:
            for problem in (cause.first, *cause.others):
                errors.latest = joined = add_to_causes(errors.causes, problem)
            joined.count += cause.count - 1 - len(cause.others)

    @property
    def kept(self) -> list[Problem]:
        """The first errors."""
        return self._errors.kept

    @property
    def total(self) -> int:
        """How many errors there are."""
        return self._errors.total

    @property
    def full(self) -> bool:
        """Whether further errors are no longer kept one by one."""
        return len(self.kept) >= KEPT

    def bad_rows(self) -> "NDArray[np.int64]":
        """Every row of this file that has an error, in order."""
        import numpy as np  # Reading a network in YAML needs none, and so starts quickly.

        parts = [np.asarray(rows, np.int64) for rows in self._errors.rows[self.file]]
        return np.unique(np.concatenate([np.empty(0, np.int64), *parts]))

    def raise_if_any(self) -> None:
        if not self.total:
            return
        causes = list(self._errors.causes.values())
        files = list(dict.fromkeys(problem.file for problem in (*self.kept, *(c.first for c in causes))))

        def position(problem: Problem) -> tuple[int, int]:
            return files.index(problem.file), problem.row or 0

        causes.sort(key=lambda cause: position(cause.first))
        raise InputError(sorted(self.kept, key=position), self.total, causes)

    def reading(self, before: Reading | None = None) -> Reading:
        """The record to keep with what was read, after that of an earlier step."""
        before = before or Reading()
        return replace(
            before,
            columns=(*before.columns, *self.accounts),
            doubts=tuple(dict.fromkeys((*before.doubts, *self.doubts))),
            notes=(*before.notes, *self.notes),
            sheets=tuple(self.sheets) or before.sheets,
            checksums=tuple(dict.fromkeys((*before.checksums, *self.checksums))),
        )

    def _problem(self, code: Code, message: str, place: Place) -> Problem:
        file, row, fixes = place.get("file") or self.file, place.get("row"), tuple(place.get("fixes", ()))
        value = None if place.get("value") is None else str(place["value"])
        field, suggestion = place.get("field"), place.get("suggestion")
        return Problem(message, file, row, field, value, suggestion, code, fixes, place.get("cause"))

    def _keep(self, problem: Problem) -> None:
        errors = self._errors
        errors.total += 1
        if problem.row is not None:
            errors.rows[problem.file].append([problem.row])
        if not self.full:
            errors.kept.append(problem)
        room = len(errors.causes) < KEPT or Cause.key(problem) in errors.causes
        errors.latest = add_to_causes(errors.causes, problem) if room else None
