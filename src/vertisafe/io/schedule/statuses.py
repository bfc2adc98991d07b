"""Which rows are reported as cancelled, by a status or by a flag."""

import re

import numpy as np

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.schedule.flight_table import FlightTable, filled
from vertisafe.io.schedule.unflown_rows import NAMED_BY_A_WORD, cancelled_by_repair
from vertisafe.io.tables.table import distinct
from vertisafe.io.times.column import Mask
from vertisafe.io.values import Flag
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.network import fold_id
from vertisafe.model.spelling import Fix

_SHOWN = 5


def read_cancelled(flights: FlightTable) -> Mask:
    """The rows that are surely cancelled. Any other word than one for a normal flight flies, with a doubt."""
    cancelled, unclear = np.zeros(len(flights.table), np.bool_), {}
    for field in ("status", "cancelled"):
        if field in flights.fields:
            texts, codes = distinct(flights.fields[field])
            meanings = _meanings(flights, field, texts)
            cancelled |= np.array([meaning is True for meaning in meanings], np.bool_)[codes]
            unclear[field] = np.array([meaning is None for meaning in meanings], np.bool_)[codes]
    if "status" in unclear and "actual_destination" in flights.fields:  # That column says where to.
        diverted = flights.fields["status"].str.contains(words.DIVERTED).to_numpy()
        unclear["status"] &= ~(diverted & filled(flights.fields["actual_destination"]))
    for field, rows in unclear.items():
        cancelled |= _may_be_withdrawn(flights, field, rows & ~cancelled)
        if (rows & ~cancelled).any():
            _doubt_unclear(flights, field, rows & ~cancelled)
    return cancelled


def _may_be_withdrawn(flights: FlightTable, field: str, rows: Mask) -> Mask:
    """Of `rows`, those that a release's `repair` may have written for an aircraft with a word for a name."""
    if "aircraft" not in flights.fields or not rows.any():
        return np.zeros(len(rows), np.bool_)
    statuses = flights.fields[field]
    shaped: Mask = (statuses.str.contains(NAMED_BY_A_WORD) & (flights.fields["aircraft"] == "")).to_numpy()
    rows = rows & shaped
    if rows.any():
        message = (
            f"'{statuses[int(rows.argmax())]}' is taken for a flight whose aircraft repair has withdrawn, so "
            "neither is counted; write just 'cancelled' if that is so"
        )
        flights.notices.doubt(Code.UNCLEAR_STATUS, message, rows=flights.table.rows[rows], field=field)
    return rows


def _meanings(flights: FlightTable, field: str, texts: list[str]) -> list[bool | None]:
    meanings = [_is_cancelled(text, field) for text in texts]
    if None not in meanings:
        return meanings
    reasons = field == "cancelled" and terms.is_reason(flights.header(field))
    aircraft = (
        set(map(fold_id, flights.fields["aircraft"].unique())) if "aircraft" in flights.fields else set()
    )
    for number, text in enumerate(texts):
        if meanings[number] is None and reasons:  # Only a cancelled flight has a reason, whatever it is.
            meanings[number] = text.casefold() not in words.PLACEHOLDERS
        elif cancelled_by_repair(text, aircraft):
            meanings[number] = True
    return meanings


def _doubt_unclear(flights: FlightTable, field: str, rows: Mask) -> None:
    header, said = flights.header(field), flights.fields[field].filter(rows).unique(maintain_order=True)
    shown = ", ".join(f"'{word[:40]}'" for word in said[:_SHOWN])
    remedy = "write just 'cancelled' for those that do not fly"
    if all(re.search(words.MOVED, word.casefold()) for word in said):
        remedy = "give the times and places that hold now"
    message = (
        f"column '{header}' says {shown}, but such flights are taken to fly as listed; {remedy}, "
        f"or leave the column unread with {Fix.column('ignore', header)}"
    )
    flights.notices.doubt(
        Code.UNCLEAR_STATUS, message, rows=flights.table.rows[rows], field=field, value=said[0][:40]
    )


def _is_cancelled(text: str, field: str) -> bool | None:
    """What a cell of `field` says for sure, or None."""
    key = word_key(text)
    if not text.strip("-"):
        return False
    # Any other mark, as in `Cancelled?` or `(cancelled)`, may qualify the word.
    if key in words.CANCELLED and re.fullmatch(r"[\w\s./!-]+", text):
        return True
    if field == "cancelled" and Flag().takes(text):
        return Flag().parse(text)
    return False if key.rstrip("0123456789") in words.FLIES else None
