"""Which column of a table holds which field of a schedule."""

import re
from collections.abc import Mapping
from difflib import SequenceMatcher

from vertisafe.io.table import Table
from vertisafe.model.network import fold_id
from vertisafe.model.problems import Problem, Problems, nearest

# Other names that a field goes by. They are not read as the field, but must not pass unnoticed either.
_FIELDS = {
    "flight": (),
    "route": (),
    "origin": ("from",),
    "destination": ("to", "dest"),
    "departure": ("departuretime", "etd", "std", "dep", "deptime", "time"),
    "aircraft": ("tail", "registration", "reg", "acft", "ac", "vehicle", "plane"),
}


def find_columns(
    table: Table, problems: Problems, doubts: list[Problem], *, ignore_aircraft: bool
) -> dict[str, int]:
    """The position of each field that the table has. Raises if the rows cannot be read without more."""
    found: dict[str, int] = {}
    others: list[int] = []
    faults = Problems(problems.file)
    row = table.header_row
    for position, header in enumerate(table.headers):
        field = fold_id(header)
        if field in found:
            faults.add(f"two columns are called '{field}'", row=row, field=field, value=header)
        elif field in _FIELDS:
            found[field] = position
        else:
            others.append(position)

    if not found and (below := _header_below(table)):
        faults.add(f"the header seems to be row {below}; remove the rows above it", row=row)
        faults.raise_if_any()

    missing = _missing(found)
    for field in missing:
        headers = [table.headers[position] for position in others]
        near = next((h for h in headers if _meant(h) == field), None) or nearest(field, headers)
        message = f"no '{field}' column"
        if field != "departure":
            message += " (flights need 'route', or 'origin' and 'destination')"
        if near is None:
            faults.add(f"{message}; the header has: {', '.join(filter(None, table.headers))[:200]}", row=row)
        else:
            faults.add(f"{message}, but one called '{near}'", row=row, value=near, suggestion=field)
    faults.raise_if_any()  # With a wrong header, complaints about the rows would only mislead.

    for position in others:
        header = table.headers[position]
        meant = _meant(header)
        if (meant is None and header.strip()) or (meant == "aircraft" and ignore_aircraft):
            continue
        only_here = table.columns[position].str.strip_chars() != ""
        if meant in found:
            only_here &= table.columns[found[meant]].str.strip_chars() == ""
        if not only_here.any():
            continue
        if meant in ("aircraft", "route"):
            message = f"column '{header}' would be ignored, which can change the verdict: rename it"
            problems.add(message, row=row, value=header, suggestion=meant)
        elif meant is None:
            doubts.append(Problem(f"column {position + 1} has no header and is ignored", problems.file, row))
        else:
            doubts.append(Problem(f"column '{header}' is ignored", problems.file, row, suggestion=meant))
    return found


def _header_below(table: Table) -> int | None:
    for position, row in enumerate(table.rows[:20]):
        if any(fold_id(column[position]) == "departure" for column in table.columns):
            return int(row)
    return None


def _missing(found: Mapping[str, int]) -> list[str]:
    ends = [field for field in ("origin", "destination") if field not in found]
    where = [] if "route" in found else ["route"] if len(ends) == 2 else ends
    return where if "departure" in found else [*where, "departure"]


def _meant(header: str) -> str | None:
    """The field that an unknown header misspells or is another name for."""
    word = re.sub(r"[\W_]", "", fold_id(header[:100]))
    word = re.sub(r"(id|no|nr|num|number|name)$", "", word)
    word = re.sub(r"^aircraft(?=reg|tail)", "", word)
    for field, synonyms in _FIELDS.items():
        alike = abs(len(word) - len(field)) <= 2 and SequenceMatcher(None, word, field).ratio() >= 0.75
        if alike or word in synonyms:
            return field
    return None
