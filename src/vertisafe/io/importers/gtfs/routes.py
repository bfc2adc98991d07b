"""Which of a feed's routes are imported."""

from collections.abc import Collection, Sequence

from vertisafe.io.importers.gtfs.feed import Feed
from vertisafe.io.importers.gtfs.files import FILTERED_ROUTES, ROUTES, Option
from vertisafe.io.importers.settings import some
from vertisafe.io.tables.match import Match
from vertisafe.model.codes import Code
from vertisafe.model.network import fold_id
from vertisafe.model.problems import nearest
from vertisafe.model.spelling import Fix

# The basic route_type of each family, if it has one, and then its extended types.
_FAMILIES: dict[str, Sequence[int]] = {
    "tram": (0, 5, *range(900, 1000)),
    "subway": (1, *range(400, 700)),
    "rail": (2, *range(100, 200), *range(300, 400)),
    "bus": (3, 11, *range(200, 300), *range(700, 900)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "air": range(1100, 1200),
}


def read_routes(feed: Feed, filtered: bool) -> Match | None:
    """Only a filter needs the table."""
    return feed.table(FILTERED_ROUTES) if filtered else feed.if_readable(ROUTES)


def choose_routes(table: Match | None, routes: Sequence[str], types: Sequence[str]) -> set[str] | None:
    """The ids of the routes that pass both filters, or None without a filter."""
    if table is None or not table.complete or not (routes or types):
        return None
    rows = list(table.rows())
    chosen = set() if routes else {row.text("route_id") for row in rows}
    for text in routes:
        columns = ("route_id", "route_short_name", "route_long_name")
        named = [row for row in rows if row.text("route_id") == text] or [
            row
            for row in rows
            if text.strip() and fold_id(text) in (fold_id(row.text(name)) for name in columns)
        ]
        if not named:
            ids = [row.text("route_id") for row in rows]
            message = f"no route '{text}'; the feed has {some(ids, 10)}"
            table.notices.error(
                Code.UNKNOWN_ID, message, field=Fix("route").name, suggestion=nearest(text, ids)
            )
        chosen |= {row.text("route_id") for row in named}
    present = sorted({(row["route_type"] or "") for row in rows})
    codes: set[str] = set()
    for text in types:
        if not (found := _codes(Option().parse(text.strip()), present)):
            message = f"no route has type {text}; the feed has {some(present, 20)}"
            table.notices.error(Code.UNKNOWN_ID, message, field=Fix("route_type").name)
        codes |= found
    return chosen & {row.text("route_id") for row in rows if not types or (row["route_type"] or "") in codes}


def _codes(wanted: str, present: Collection[str]) -> set[str]:
    """A name means its family. So does a family's first number, unless some route has that very type."""
    if wanted in present and wanted not in _FAMILIES:
        return {wanted}
    for name, family in _FAMILIES.items():
        if wanted in (name, str(family[0])):
            return {name, *map(str, family)}.intersection(present)
    return set()
