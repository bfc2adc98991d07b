"""Which column of a table holds which field of a schedule, or of requests for flights."""

import re
from dataclasses import replace

import polars as pl

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.options import ReadOptions
from vertisafe.io.tables.match import Match
from vertisafe.io.tables.schema import Column, Schema
from vertisafe.io.tables.table import Table
from vertisafe.io.values import Content, Known, Text
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import nearest
from vertisafe.model.spelling import Fix

CALENDAR_FIELDS = ("days", "valid_from", "valid_until")
OWN_FIELDS = ("max_late", "min_time", "max_time", "ground_time")


def _are_distinct(cells: pl.Series) -> bool:
    """Ids that repeat are those of something else than flights."""
    return not cells.is_duplicated().any()


def _may_cancel(cells: pl.Series) -> bool:
    """A `state` is also part of an address."""
    return any(
        word_key(text).startswith("cancel") or word_key(text) in words.CANCELLED for text in cells.unique()
    )


def _vary(cells: pl.Series) -> bool:
    """One date changes no verdict, so is not worth a refusal of its spelling."""
    return cells.n_unique() != 1


SCHEDULE = Schema(
    "schedule",
    Column(terms.FLIGHT, ties="neither", vague_if=_are_distinct),  # Labels are not worth a refusal.
    Column(terms.ROUTE),
    Column(terms.ORIGIN),
    Column(terms.DESTINATION),
    Column(terms.DEPARTURE, required=True),
    Column(terms.DATE),
    Column(terms.AIRCRAFT),
    Column(terms.STATUS, ties="first", vague_if=_may_cancel),
    Column(terms.CANCELLED, ties="first"),
    Column(terms.DAYS, ties="first"),
    Column(terms.VALID_FROM, ties="first"),
    Column(terms.VALID_UNTIL, ties="first"),
    Column(terms.MAX_LATE, ties="first", wary=True),
    Column(terms.MIN_TIME, ties="first", wary=True),
    Column(terms.MAX_TIME, ties="first", wary=True),
    Column(terms.GROUND_TIME, ties="first", wary=True),
    Column(terms.TYPE, ties="first"),
    Column(terms.PASSENGERS, ties="first", kind=Text()),  # As text, it has no say in the decimal mark.
    Column(terms.TAKEOFF, by_name=False),
    Column(terms.LANDING, by_name=False),
    Column(terms.ACTUAL_PLACE, ties="first", wary=True),
    Column(terms.ACTUAL_AIRCRAFT, ties="first"),
    one_of=[("route",), ("origin", "destination")],
    qualified=False,
)
REQUESTS = SCHEDULE.changed(
    replace(SCHEDULE.columns["flight"], prefer="request requestid requestno"),
    replace(SCHEDULE.columns["departure"], prefer=" ".join(terms.EARLIEST.spellings)),
    Column(terms.DEADLINE),
    without=("actual_destination", "actual_aircraft"),
    name="requests",
)


def match_columns(
    table: Table, schema: Schema, options: ReadOptions, notices: Notices, known: Known
) -> Match:
    """Find the columns of `schema` that count under these `options`."""
    columns = dict(schema.columns)
    if Content.TYPES not in known.ids:
        columns.pop("type", None)
    if options.ignore_aircraft:
        columns["aircraft"] = replace(columns["aircraft"], ties="first")
    if options.day is None:
        columns["date"] = replace(columns["date"], vague_if=_vary)
    schema = schema.changed(*columns.values(), without=schema.columns.keys() - columns.keys())
    match = schema.match(table, notices, options.pairs, known, options.decimal)

    if options.day is None:
        for field in CALENDAR_FIELDS:
            if match.positions.pop(field, None) is not None:
                match.settled.discard(field)
    elif _may_number_days(match):
        del match.positions["days"]
    if options.ignore_aircraft:
        match.settled.add("aircraft")
    _settle_actuals(match, options)
    if match.complete:
        for position in match.unread():
            _refuse_to_ignore(match, position)
    return match


def _settle_actuals(match: Match, options: ReadOptions) -> None:
    """A column that is found by its name alone gives way to what the user has chosen."""
    if not options.live and "actual_destination" not in match.settled:  # Nothing has happened yet.
        match.positions.pop("actual_destination", None)
    if "aircraft" in match.settled and "actual_aircraft" not in match.settled:
        match.positions.pop("actual_aircraft", None)
    if "actual_aircraft" in match and "aircraft" not in match:
        match.positions["aircraft"] = match.positions.pop("actual_aircraft")


def _may_number_days(match: Match) -> bool:
    """Under `Day`, 2 may be the second day as well as Tuesday."""
    if "days" not in match or "days" in match.settled or word_key(match.header("days")) != "day":
        return False
    return not match.texts("days").str.contains(r"^[A-Za-z]{2}\D*$").all()


def _refuse_to_ignore(match: Match, position: int) -> None:
    """Refuse a column without which the verdict is all but sure to be wrong. Others are at most doubts."""
    header = match.table.headers[position]
    field = _vital_field(match, position)
    if field is None or field in match.settled:
        return
    cells = match.cells(position)
    if not ((cells != "") & (match.texts(field) == "")).any():
        return
    fix = Fix.column(field, header)
    remedy = f"read it with {fix}"
    if field == "date":
        dated = match.texts("departure").str.contains(r"\d[-/.]\d+[-/.]\d").all()
        if dated or cells.n_unique() == 1 or "days" in match.settled:
            return
        remedy += f", or as days of operation with {Fix('day', 'DATE')} and {Fix.column('days', header)}"
    if field not in match:
        remedy += f", or ignore it with {Fix.column(field, '')}"
    match.notices.error(
        Code.UNREAD_COLUMN, f"column '{header}' would be ignored, which can change the verdict: {remedy}",
        row=match.table.header_row, value=header, suggestion=field,
        fixes=[] if field == "date" or field in match else [fix],
    )  # fmt: skip


def _vital_field(match: Match, position: int) -> str | None:
    """The day, aircraft, route or deadline that an unread column seems to give."""
    header = match.table.headers[position]
    key = word_key(header)
    if key in terms.DAY_HEADERS:
        return "date"
    bare = re.sub(terms.ID_ENDING, "", key)
    for term in (terms.AIRCRAFT, terms.ROUTE):
        named = term.rank(header) is not None or (term is terms.AIRCRAFT and term.rank(bare) is not None)
        slip = term.is_misspelt(bare) and nearest(bare, [term.name])
        if term.name in match.schema.columns and (named or slip):
            return term.name
    if "deadline" in match.schema.columns and "deadline" not in match:
        hinted = terms.DEADLINE.is_suspect(header) or re.search(terms.MAY_BE_DEADLINE, key)
        if (hinted or terms.DEADLINE.is_misspelt(header)) and match.sample(position).allows(Content.TIMES):
            return "deadline"
    return None
