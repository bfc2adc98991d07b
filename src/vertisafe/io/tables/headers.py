"""Headers: how they are compared, which row holds them, and the user's own mapping."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from vertisafe.io.vocabulary import TABLES
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import nearest, refusal
from vertisafe.model.spelling import Fix

Columns = Mapping[str, str | None] | Iterable[str]
"""Headers by field, or `FIELD=HEADER` texts. Either may be the other way round."""
SEARCHED_ROWS = 50
NETWORK_TABLES = ("vertiports", "links", "routes", "route_legs", "settings")
SIDE_TABLES = ("outages", "shutdowns", "fleet", "events")
"""Those that go with a schedule."""


def table_called(name: str, tables: Iterable[str]) -> str | None:
    """The one of `tables` for which a sheet or file has a usual name."""
    spellings = {word_key(name), word_key(name) + "s"}
    return next(
        (table for table in tables if spellings & {word_key(table), *TABLES.get(table, "").split()}), None
    )


def header_score(cells: Iterable[str], expected: Collection[str]) -> int:
    return len({key for cell in cells if cell and (key := word_key(cell)) in expected})


def header_position(rows: Sequence[Sequence[str]], expected: Collection[str]) -> int:
    """Which of the first rows that are not empty is the header: the first with the most expected keys."""
    scores = [header_score(row, expected) for row in rows]
    for number, row in enumerate(rows):
        # In `Airport,2` under `Platz,Anzahl`, the one known word is a value.
        headers = (
            above for above in rows[:number] if _filled(above) >= _filled(row) and not _has_number(above)
        )
        if scores[number] == 1 and _has_number(row) and any(headers):
            scores[number] = 0
    if not expected or max(scores) > 0:
        return scores.index(max(scores))
    return next((number for number, row in enumerate(rows) if _filled(row) > 1), 0)


def read_titles(
    above: Sequence[tuple[int, Sequence[str]]], header: Sequence[str], notices: Notices
) -> tuple[str, ...]:
    """Each row's text. Warns of a row that was sorted above its header, which would otherwise vanish."""
    for row, cells in above:
        if _filled(cells) >= max(_filled(header) - 1, 2) and not any(c.strip().endswith(":") for c in cells):
            notices.doubt(Code.UNREAD_ROW, "this row is above the header, so is ignored as a title", row=row)
            break
    return tuple(" ".join(" ".join(cells).split()) for _, cells in above)


def _has_number(cells: Sequence[str]) -> bool:
    return any(re.fullmatch(r"[0-9][0-9.,:]*", cell.strip()) for cell in cells)


def _filled(cells: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def column_pairs(columns: Columns | None) -> list[tuple[str, str]]:
    if isinstance(columns, Mapping):
        return [(str(one), "" if other is None else str(other)) for one, other in columns.items()]
    pairs = []
    for text in [columns] if isinstance(columns, str) else columns or ():
        one, equals, other = str(text).partition("=")
        if not equals:
            raise refusal(Code.BAD_OPTION, "must be FIELD=HEADER", field="column", value=one)
        pairs.append((one.strip(), other.strip()))
    return pairs


def table_of(pair: tuple[str, str]) -> tuple[str | None, tuple[str, str]]:
    """The table that a pair names, as `links.min_time=Fastest` does, and the pair without it."""
    for one, other in (pair, pair[::-1]):
        table, point, field = one.partition(".")
        if point and table.lower() in TABLES:
            return table.lower(), (field, other)
    return None, pair


def pairs_for(table: str, pairs: Iterable[tuple[str, str]], qualified: bool) -> list[tuple[str, str]]:
    """The pairs that are about `table`. If they must be `qualified`, only `ignore` need not name it."""
    return [
        pair
        for named, pair in map(table_of, pairs)
        if named == table or (named is None and (not qualified or word_key(pair[0]) == "ignore"))
    ]


def _dismissed_header(pair: tuple[str, str], headers: Sequence[str]) -> str | None:
    """The header that `ignore=HEADER` names. A column that is itself called `ignore` can still be mapped."""
    if "ignore" not in map(word_key, headers):
        for one, other in (pair, pair[::-1]):
            if word_key(one) == "ignore":
                return other
    return None


def dismissed_columns(pairs: Iterable[tuple[str, str]], headers: Sequence[str]) -> set[int]:
    """The positions of the columns that the user says may be ignored."""
    named = (_dismissed_header(pair, headers) for pair in pairs)
    keys = {word_key(header) for header in named if header is not None}
    return {position for position, header in enumerate(headers) if word_key(header) in keys}


def mapped_columns(
    pairs: Iterable[tuple[str, str]], fields: Collection[str], headers: Sequence[str], file: str | None
) -> dict[str, int | None]:
    """The position that the user gives each field; None for `FIELD=`, which says that there is none."""
    names = {word_key(field): field for field in fields}
    mapped: dict[str, int | None] = {}
    for one, other in pairs:
        if _dismissed_header((one, other), headers) is not None:
            continue
        ways = [(names[word_key(a)], b) for a, b in ((one, other), (other, one)) if word_key(a) in names]
        fault, near = f"names no field; the fields are {', '.join(fields)}", None
        for field, header in ways:
            found = [n for n, text in enumerate(headers) if text.strip() == header] or [
                n for n, text in enumerate(headers) if word_key(text) == word_key(header)
            ]
            if field in mapped or (header and found and found[0] in mapped.values()):
                fault = "uses a field or a column a second time"
            elif header and len(found) > 1:
                fault = f"could mean any of {len(found)} columns; rename the others"
            elif found or not header:
                mapped[field] = found[0] if header else None
                break
            else:
                fault = f"names no column; the header has: {', '.join(filter(None, headers))[:200]}"
                near = nearest(header, headers)
        else:
            raise refusal(Code.BAD_OPTION, f"{Fix.column(one, other)} {fault}", file, suggestion=near)
    return mapped
