"""Rows such as `Total,,12` or `Average,166.7`, which follow from the rows above them."""

import re

import numpy as np
import polars as pl

from vertisafe.io.tables.match import Match
from vertisafe.io.tables.table import Table
from vertisafe.io.words import SUMMARIES, spaced, word_key
from vertisafe.model.codes import Code

_FIGURE = re.compile(r"[0-9][0-9.,: ]*")
_EXTREMES = ("min", "max")


def summary_called(label: str) -> str | None:
    """How a row of this name follows from the others. `Max` alone may well be a name."""
    how = SUMMARIES.get(word_key(label))
    return None if how in _EXTREMES else how


def drop_summaries(match: Match) -> None:
    """Leave out such last rows. One that could also be a real row stays, with a doubt."""
    table, found = match.table, {}
    for at in range(len(table) - 1, 0, -1):
        labels = [text for text in _cells(table, at) if text and not _FIGURE.fullmatch(text)]
        if len(labels) != 1 or any(names.find(labels[0]) for names in match.known.ids.values()):
            break
        named = (word_key(labels[0]), *spaced(labels[0]).split())
        if not (how := next(filter(None, map(SUMMARIES.get, named)), None)):
            break
        found[at] = labels[0], how
    needed = [at for name, at in match.positions.items() if match.schema.columns[name].required]
    notes, kept = [], len(table)
    for at, (label, how) in found.items():
        is_whole = all(table.columns[position][at].strip() for position in needed)
        agreements = _agreements(table, at, min(found), how)
        # `Total Energies` may be a heliport, and `SUM` or `AVG` the code of one.
        is_named = bool(summary_called(label)) or (len(found) > 1 and word_key(label) in SUMMARIES)
        if is_whole and (not is_named or (len(label) == 3 and label.isupper())):
            break
        if is_whole and not all(agreements):
            message = f"the row '{label}' is read like the others; delete it if it only sums them up"
            match.notices.doubt(Code.IMPLAUSIBLE, message, row=int(table.rows[at]))
            break
        if not (is_named or (how not in _EXTREMES and any(agreements))):
            break
        notes.append(f"In the {match.schema.name}, the row '{label}' is a summary, and is left out.")
        kept = at
    if notes:
        match.notices.notes += reversed(notes)
        match.take(np.arange(kept))


def seems_a_summary(table: Table) -> bool:
    """Whether the last row's numbers follow from those above, whatever it is called.

    A real row may do so by chance, unless it has three numbers, or two under three rows, or a fraction.
    """
    at = len(table) - 1
    if at < 2:
        return False
    label = " ".join(text for text in _cells(table, at) if not _FIGURE.fullmatch(text))
    hinted = any(map(summary_called, spaced(label).split()))
    fraction = any(re.fullmatch("[0-9]+[.,][0-9]*[1-9]", text) for text in _cells(table, at))
    least = 1 if hinted or fraction else 2 if at > 2 else 3
    return any(
        len(agree := _agreements(table, at, at, how)) >= least and all(agree) for how in ("sum", "mean")
    )


def _cells(table: Table, at: int) -> list[str]:
    return [column[at].strip() for column in table.columns]


def _agreements(table: Table, at: int, count: int, how: str) -> list[bool]:
    """For each figure of row `at`, whether it follows from the first `count` rows, as far as it is shown."""
    agree = []
    for column, text in zip(table.columns, _cells(table, at), strict=True):
        if _FIGURE.fullmatch(text):
            numbers = (
                column.str.strip_chars().str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
            )
            shown, exact = numbers[at], getattr(numbers.head(count), how)()
            rounding = 0.5 * 10 ** -min(len(re.sub("^[0-9]*[.,]?", "", text)), 9)
            agree.append(None not in (shown, exact) and abs(shown - exact) <= rounding)
    return agree
