"""Which of a feed's routes are imported."""

from collections.abc import Collection, Sequence

from vertisafe.io.importers.columns import SourceTable
from vertisafe.io.importers.gtfs.feed import Feed
from vertisafe.io.importers.settings import some
from vertisafe.model.codes import Code
from vertisafe.model.network import fold_id
from vertisafe.model.problems import nearest

# The basic route_type of each family, if it has one, and then its extended types.
_FAMILIES: dict[str, Sequence[int]] = {
    "tram": (0, 5, *range(900, 1000)),
    "subway": (1, *range(400, 700)),
    "rail": (2, *range(100, 200), *range(300, 400)),
    "bus": (3, 11, *range(200, 300), *range(700, 900)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "air": range(1100, 1200),
}


def read_routes(feed: Feed, filtered: bool) -> SourceTable | None:
    """Only a filter needs the table."""
    others = "route_short_name route_long_name continuous_pickup continuous_drop_off"
    if filtered:
        return feed.table("routes.txt", "route_id route_type", others)
    return feed.if_readable("routes.txt", f"route_id route_type {others}")


def choose_routes(table: SourceTable | None, routes: Sequence[str], types: Sequence[str]) -> set[str] | None:
    """The ids of the routes that pass both filters, or None without a filter."""
    if table is None or not (routes or types):
        return None
    rows = list(table.rows())
    chosen = set() if routes else {row["route_id"] for row in rows}
    for text in routes:
        columns = ("route_id", "route_short_name", "route_long_name")
        named = [row for row in rows if row["route_id"] == text] or [
            row for row in rows if text.strip() and fold_id(text) in (fold_id(row[name]) for name in columns)
        ]
        if not named:
            ids = [row["route_id"] for row in rows]
            message = f"no route '{text}'; the feed has {some(ids, 10)}"
            table.problems.error(Code.UNKNOWN_ID, message, field="--route", suggestion=nearest(text, ids))
        chosen |= {row["route_id"] for row in named}
    present = sorted({_code(row["route_type"]) for row in rows})
    codes: set[str] = set()
    for text in types:
        if not (found := _codes(_code(text), present)):
            message = f"no route has type {text}; the feed has {some(present, 20)}"
            table.problems.error(Code.UNKNOWN_ID, message, field="--route-type")
        codes |= found
    table.problems.raise_if_any()
    return chosen & {row["route_id"] for row in rows if not types or _code(row["route_type"]) in codes}


def _code(text: str) -> str:
    return text.strip().lower().removesuffix(".0")


def _codes(wanted: str, present: Collection[str]) -> set[str]:
    """A name means its family. So does a family's first number, unless some route has that very type."""
    if wanted in present and wanted not in _FAMILIES:
        return {wanted}
    for name, family in _FAMILIES.items():
        if wanted in (name, str(family[0])):
            return {name, *map(str, family)}.intersection(present)
    return set()
