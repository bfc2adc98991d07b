"""A network's tables."""

from dataclasses import dataclass, replace

from vertisafe.io import vocabulary as terms
from vertisafe.io.network.keys import KEYS, SETTINGS
from vertisafe.io.tables.schema import Column, Schema
from vertisafe.io.tables.unread import Judges, Unread, saying
from vertisafe.io.values import Content, Text
from vertisafe.io.vocabulary import Term
from vertisafe.io.words import word_key

OF_THE_DAY = (terms.NOW, terms.ALLOWANCE, Term("time_format", Text()))
"""Settings that a table may have, and that are left to the schedule."""


@dataclass(frozen=True)
class _Setting(Text):
    """Its kind depends on its key, but it may be a number."""

    numeric = True


def setting_called(key: str) -> Term | None:
    settings = (*(setting.term for setting in SETTINGS.values()), *OF_THE_DAY)
    return next((term for term in settings if term and term.rank(key) is not None), None)


def _columns(table: str) -> list[Column]:
    columns = []
    for name, key in KEYS[table].items():
        if key.term is None:
            continue
        column = Column(key.term, name=name, required=key.required, kind=key.kind)
        if name in ("id", "name"):  # Labels such as `Code` and `ICAO` often stand side by side.
            column = replace(column, ties="listed", unique=name == "id")
        elif name in ("min_time", "max_time"):  # Among a link's columns, `Min` and `Max (min)` are plain.
            bounds = ("min", "minimum") if name == "min_time" else ("max", "maximum")
            endings = ("", *key.term.endings.split())
            column = replace(column, also=" ".join(bound + end for bound in bounds for end in endings))
        columns.append(column)
    return columns


SCHEMAS = {
    name: Schema(name, *columns, refuse_slips=True)
    for name, columns in {
        "vertiports": _columns("vertiports"),
        "links": _columns("links"),
        "routes": _columns("routes"),
        "route_legs": [
            Column(terms.ROUTE, required=True),
            Column(terms.LEG, required=True),
            *_columns("legs"),
        ],
        "settings": [
            Column(terms.KEY, required=True, unique=True),
            Column(terms.VALUE, required=True, may_be_empty=True, kind=_Setting()),
            Column(terms.UNIT),
        ],
    }.items()
}


def _numbers(column: Unread) -> str | None:
    if terms.is_label(column.header) or column.sample.mostly(r"^\+?[0-9]{5,}$"):  # A postcode, or a phone.
        return None
    return saying("its numbers may be times or pads")(column)


def _types(column: Unread) -> str | None:
    if column.match.schema.name == "vertiports" and word_key(column.header) == "type":
        return None  # Such as a rooftop.
    return f"it may say which aircraft can use it{column.advice('types')}"


_ALWAYS = saying("it may say when something is in use, and all is taken as always in use")
JUDGES: Judges = {
    Content.NUMBERS: _numbers,
    Content.CLOSINGS: saying("it says that something is out of use, and every row is taken to be in use"),
    terms.RESTRICTION: saying("it may give a limit, which is not applied"),
    **dict.fromkeys((terms.TYPE, terms.TYPES), _types),
    **dict.fromkeys((terms.VALID_FROM, terms.VALID_UNTIL, terms.DAYS), _ALWAYS),
}
"""What else makes an unread column of a network a doubt."""
