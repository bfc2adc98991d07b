"""How a table says that `repair` has withdrawn an aircraft, so that every later verdict can say so too.

One cancelled row is kept for it. Its name moves into the status: in the aircraft column it would keep a pad.
"""

import re
from collections.abc import Collection, Iterable

from vertisafe.io.words import word_key
from vertisafe.model.network import fold_id
from vertisafe.model.phrases import listing

_WITHDRAWN = re.compile(r"cancelled \((.+) withdrawn\)", re.DOTALL | re.IGNORECASE)
# Workbooks repaired by a release have the bare name. Its shape tells it from a reason, such as (weather).
_BARE_NAME = re.compile(r"cancelled \(([\w-]*[0-9][\w-]*|[A-Z]+-[A-Z]+)\)")
NAMED_BY_A_WORD = r"^cancelled \(\p{Lu}[^?]*\)$"
"""For polars."""


def cancelled_status(aircraft: str, withdrawn: bool) -> str:
    """The status of a cancelled row that `aircraft` is taken off."""
    return f"cancelled ({aircraft} withdrawn)" if withdrawn else f"cancelled ({aircraft})"


def cancelled_by_repair(status: str, aircraft: Collection[str]) -> bool:
    """Whether `cancelled_status` wrote this. `aircraft` are the table's, as `fold_id` gives them."""
    if _WITHDRAWN.fullmatch(status) or _BARE_NAME.fullmatch(status):
        return True
    bracket = re.fullmatch(r"cancelled \((.+)\)", status, re.DOTALL)
    return bracket is not None and fold_id(bracket[1]) in aircraft


def new_status_header(headers: Iterable[str]) -> str:
    """For a table whose statuses are not read. It may have an ignored column of that name."""
    return "cancelled" if "status" in map(word_key, headers) else "status"


def withdrawn_aircraft(statuses: Iterable[str], named: Iterable[str]) -> list[str]:
    """The aircraft that are in the `statuses` of rows without one, and that no row has `named`."""
    matches = (_WITHDRAWN.fullmatch(status) or _BARE_NAME.fullmatch(status) for status in statuses)
    present = set(map(fold_id, named))
    return list(dict.fromkeys(match[1] for match in matches if match and fold_id(match[1]) not in present))


def withdrawn_note(aircraft: Collection[str]) -> str:
    return f"Withdrawn by repair, so not counted on any pad: {listing(aircraft)}."
