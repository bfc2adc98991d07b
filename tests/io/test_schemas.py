"""A spelling that one table reads, every table reads: each term and each value, against each schema."""

import importlib
import pkgutil

import pytest

import vertisafe.io
from vertisafe.io import values, vocabulary
from vertisafe.io.names import Names
from vertisafe.io.tables.frames import from_records
from vertisafe.io.tables.schema import Schema
from vertisafe.io.values import Content, Known
from vertisafe.io.words import word_key
from vertisafe.model.notices import Notices
from vertisafe.model.time import HOUR, MINUTE, SECOND, Notation


def _schemas():
    found = {}
    for module in pkgutil.walk_packages(vertisafe.io.__path__, "vertisafe.io."):
        for name, value in vars(importlib.import_module(module.name)).items():
            for schema in value.values() if isinstance(value, dict) else [value]:
                if isinstance(schema, Schema) and not schema.exact:
                    found.setdefault(schema, f"{schema.name}:{name}")
    return found


SCHEMAS = _schemas()
every_schema = pytest.mark.parametrize("schema", SCHEMAS, ids=SCHEMAS.values())
KNOWN = Known(
    {
        Content.VERTIPORTS: Names(["A", "B"], called=[("A", "Old Harbour")]),
        Content.TYPES: Names(["Joby S4"]),
        Content.ROUTES: Names(["R1"]),
        Content.FLIGHTS: Names(["F1"]),
    },
    Notation("clock"),
)
CELLS = {
    Content.VERTIPORTS: "A",
    Content.TYPES: "Joby S4",
    Content.ROUTES: "R1",
    Content.TIMES: "08:15",
    Content.DATES: "2026-03-01",
    Content.WEEKDAYS: "Mon",
    Content.ZONES: "Europe/Berlin",
    Content.COORDINATES: "40.71234",
    Content.FLAGS: "yes",
}
SPELLINGS = {
    values.Length: dict.fromkeys(
        ("90", "90.0", "90,0", "90 min", "90min.", "1,5 h", "5400 s", "1:30", "1:30:00", "1h30", "1 h 30 min",
         "PT1H30M", "0 days 01:30:00", "\N{FULLWIDTH DIGIT NINE}\N{FULLWIDTH DIGIT ZERO}"),
        90 * MINUTE,
    ),
    values.Count: dict.fromkeys(("3", "3.0", "3,0", "03", "+3"), 3),
    values.Flag: dict.fromkeys(("yes", "TRUE", "1", "1.0", "x", "Ja"), True) | {"No": False, "0": False},
    values.Degrees: dict.fromkeys(("-40.5", "-40,5", "\N{MINUS SIGN}40.5", "-40 30 00", "-40°30'"), -40.5),
    values.Instant: dict.fromkeys(("08:15", "8:15", "8:15:00", "8:15 AM", "8h15"), 8 * HOUR + 15 * MINUTE),
}  # fmt: skip


def matched(schema, header, cell, beside=None):
    notices = Notices()
    return schema.match(from_records([{header: cell, **(beside or {})}], notices), notices, known=KNOWN)


def value(schema, field, header, cell):
    match = matched(schema, header, cell)
    before = match.notices.total
    (row,) = match.rows([field])
    assert match.notices.total == before, (field, cell)
    return row[field]


def named_columns(schema):
    return [column for column in schema.columns.values() if column.by_name]


def test_every_table_has_a_schema():
    assert {schema.name for schema in SCHEMAS} >= set(vocabulary.TABLES)


def test_names_are_written_as_keys():
    assert [key for term in vocabulary.TERMS for key in term.spellings if key != word_key(key)] == []


@every_schema
def test_every_name_of_a_term_is_read(schema):
    for column in named_columns(schema):
        for key, (rank, ending) in column.term.spellings.items():
            if ending and key != word_key(column.term.name) + ending:
                continue  # Each ending is tried once, not after every name.
            rivals = [
                other for other in schema.columns.values() if other is not column and key in other.ranks
            ]
            if rivals or (rank == vocabulary.VAGUE and column.vague_if):
                continue  # The schema says by an argument how it decides these.
            beside = {column.beside: "08:15"} if column.beside else {}
            match = matched(schema, f" {key.title()} ", CELLS.get(column.content, "12"), beside)
            assert match.positions == {column.field: 0} | dict.fromkeys(beside, 1), key


@every_schema
def test_every_spelling_of_a_value_is_read(schema):
    for column in named_columns(schema):
        kind = column.kind or column.term.kind
        for cell, meant in SPELLINGS.get(type(kind), {}).items():
            if getattr(kind, "unit", None) is None:
                assert value(schema, column.field, column.field, cell) == meant, (column.field, cell)
        if isinstance(kind, values.Length) and kind.unit is None:
            assert value(schema, column.field, f"{column.term.name} (sec)", "90") == 90 * SECOND
        if isinstance(kind, values.Ref) and kind.of == Content.VERTIPORTS:
            assert {value(schema, column.field, column.field, cell) for cell in ("a", "Old Harbour")} == {"A"}
        if isinstance(kind, values.Refs) and kind.holds == Content.VERTIPORTS:
            for cell in ("A;B", "a, b", "A | B", "A > B", "[A, 'B']", "A B", "Old Harbour; B"):
                assert value(schema, column.field, column.field, cell) == ("A", "B")


@pytest.mark.parametrize("cell", ["8:15 AM", "-1", "1:75", "12 km", "nan", "2026-03-01", "1e99", "1,500 min"])
def test_what_is_no_duration_is_refused(cell):
    assert not values.Length().takes(cell)


@pytest.mark.parametrize(
    ("last", "kept", "doubts"),
    [(("Total", "6"), 2, 0), (("Summe", ""), 2, 0), (("Total", "2"), 3, 1), (("SUM", "6"), 3, 0)],
)
def test_only_a_sure_sum_is_left_out(last, kept, doubts):
    notices = Notices()
    table = from_records([{"id": id, "pads": pads} for id, pads in (("A", "3"), ("B", "3"), last)], notices)
    match = next(schema for schema in SCHEMAS if schema.name == "vertiports").match(table, notices)
    assert (len(match.table), len(notices.doubts)) == (kept, doubts)
