import datetime as dt
import io
import json
import random
import unicodedata
import warnings
import zipfile
from functools import partial
from itertools import product
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import polars as pl
import pytest

from vertisafe import InputError, load_network, load_schedule
from vertisafe.io import InputWarning
from vertisafe.io.output import write_table
from vertisafe.io.tables.reader import read_table, read_table_bytes
from vertisafe.model.notices import Notices
from vertisafe.model.time import MINUTE

pytestmark = pytest.mark.filterwarnings("error")


def minutes(schedule):
    return (schedule.departure / MINUTE).tolist()


def cells(source):
    return [column.to_list() for column in read_table(source, Notices()).columns]


@pytest.mark.parametrize("seed", range(150))
def test_any_spelling_of_a_table_reads_alike(file, network, seed):
    pick = random.Random(seed).choice
    separator, end = pick(",;\t|"), pick(["\n", "\r\n", "\r"])
    encoding = pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"])
    mark, case, before, after = pick(".,"), pick([str, str.upper]), pick([0, 2]), pick([0, 1])
    wrap = pick(["{}", '"{}"', " {} ", ' "{}" '] if mark != separator else ['"{}"'])
    rows = [
        [pick(["origin", "From"]), pick(["destination", "To"]), pick(["ETD", "Departure (min)"]), "Tail No."],
        ["A", "Zürich Süd", f"12{mark}5", "007"],
        ["B", "007", f"20{mark}125", ""],
    ]
    lines = [
        separator.join([""] * before + [wrap.format(case(c)) for c in row] + [""] * after) for row in rows
    ]
    lines.insert(2, pick(["", separator * 3]))
    titles = pick([[], ["Plan; week 3, draft", ""], [f"Date:{separator}Monday"], ['"Summer" plan']])
    text = end.join(pick([[], [f"sep={separator}"]]) + titles + lines) + pick(["", end])
    if encoding.startswith("utf"):
        text = unicodedata.normalize(pick(["NFC", "NFD"]), text)
    schedule = load_schedule(file(text.encode(encoding)), network)
    assert [schedule.routes[n].stops for n in schedule.route] == [("A", "Zürich Süd"), ("B", "007")]
    assert (minutes(schedule), schedule.aircraft_ids) == ([12.5, 20.125], ("007",))


def test_rows_keep_their_lines_under_titles(file, network, refused):
    (problem,) = refused(load_schedule, file("sep=;\nPlan\n\nroute;departure\n;\nR9;5\n"), network)
    assert problem.row == 6


@pytest.mark.parametrize(("id", "page"), [("Łódź", "cp1250"), ("Москва", "cp1251"), ("東京", "cp932")])
def test_ids_settle_the_code_page(data, file, id, page):
    data["routes"][0]["id"] = id
    schedule = load_schedule(file(f"flight,route,departure\n{id}1,{id},5\n".encode(page)), load_network(data))
    assert list(schedule.flight_ids) == [f"{id}1"]


def test_unsettled_code_page(data, file, network, refused):
    path = file("flight,route,departure\nČ1,R1,5\n".encode("cp1250"))
    with pytest.warns(InputWarning, match="read as cp1252.*--encoding"):
        load_schedule(path, network)
    assert list(load_schedule(path, network, encoding="cp1250").flight_ids) == ["Č1"]
    assert "unknown encoding" in str(refused(partial(load_schedule, encoding="hex"), path, network)[0])
    data["routes"][0]["id"], data["routes"][1]["id"] = "Č", "È"
    path = file("route,departure\nČ,5\n".encode("cp1250"))
    assert "--encoding" in refused(load_schedule, path, load_network(data))[0].message


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("route;departure\nR1;11,500", {}, [11.5]),
        ("route,departure\nR1,11.500", {}, [11.5]),
        ("route;departure\nR1;1.500\nR1;20.5", {}, [1.5, 20.5]),
        ("route;departure\nR1;1.500,5", {}, [1500.5]),
        ("route;departure\nR1;1\u202f500,5\nR1;1'200\nR1;\uff11\uff12", {}, [1500.5, 1200, 12]),
        ("route;departure\nR1;1.500", {"decimal": "comma"}, [1500]),
        ('route,departure\nR1,"1,500"', {"decimal": "point"}, [1500]),
        ("route,departure\nR1,5,\nR1,6,", {}, [5, 6]),
        ("route,departure,\nR1,5\nR1,6", {}, [5, 6]),
        ("route,STD,ETD\nR1,5,6", {"columns": ["departure=etd"]}, [6]),
        ("Plan\nLinie,Ab\nR1,5", {"columns": {"Linie": "route", "departure": "Ab"}}, [5]),
        ("id,route,departure\n1,R1,5\n1,R1,5", {}, [5, 5]),
        ("day,route,departure\nMon,R1,5\nTue,R1,6", {"columns": {"date": None}}, [5, 6]),
        ("Date,route,departure\n2026-01-05,R1,1:00\n2026-01-06,R1,1:00", {}, [60, 1500]),
    ],
)
def test_settled(file, network, text, options, expected):
    assert minutes(load_schedule(file(text), network, **options)) == expected


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("route;departure\nR1;1.500", {}, "or thousands; name the decimal mark with --decimal"),
        ("route\tdeparture\nR1\t1,500", {}, "--decimal"),
        ("route,departure,aircraft\nR1,12,5,", {}, "4 cells"),
        ("route,STD,ETD\nR1,5,6", {}, "--column departure=STD"),
        ("route,departure (s)\nR1,5", {}, '--column "departure=departure (s)"'),
        ("day,route,departure\nMon,R1,5\nTue,R1,6", {}, "--column date="),
        ("route,departure\nR1,5", {"columns": ["aircraft=Bird"]}, "names no column"),
        ("route,departure\nR1,5", {"columns": ["a=b"]}, "names no field"),
        ("route,departure\nR1,5", {"sheet": "Monday"}, "not a workbook"),
        ('[{"route": "R1", "departure": 1, "departure": 2}]', {}, "given twice"),
        ('{"route": ["R1"], "departure": [1, 2]}', {}, "differ in length"),
    ],
)
@pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")
def test_refused(file, network, refused, text, options, words):
    (problem,) = refused(partial(load_schedule, **options), file(text), network)
    assert words in str(problem)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("R1,4\nroute,departure\nR1,5", "above the header"),
        ("route,departure,Valid date\nR1,5,2026-01-05\nR1,6,2026-01-06", '--column "date=Valid date"'),
        ("route,departure,ETD\nR1,5,6", "'ETD' is ignored"),
    ],
)
def test_nothing_is_dropped_silently(file, network, text, words):
    with pytest.warns(InputWarning, match=words):
        assert minutes(load_schedule(file(text), network)) == ([5, 6] if "R1,6" in text else [5])


def test_utc_in_the_header_outweighs_the_networks_zone(data, file):
    network = load_network(data | {"timezone": "Europe/Berlin"})
    path = file("route,ETD (UTC)\nR1,2021-03-28 01:30\nR1,2021-03-28 03:30")
    assert minutes(load_schedule(path, network)) == [150, 270]  # Berlin's day starts at 23:00 UTC.


@pytest.mark.parametrize("layout", ["records", "columns", "split", "table", "lines", "lists", "wrapped"])
def test_json_layouts(file, network, layout):
    frame = pd.DataFrame({"route": ["R1", "back"], "departure": [5, 7.5], "aircraft": [7, None]})
    if layout in ("lists", "wrapped"):
        rows = json.loads(frame.to_json(orient="records"))
        text = json.dumps(frame.to_dict("list") if layout == "lists" else {"flights": rows})
    else:
        text = frame.to_json(orient=layout.replace("lines", "records"), lines=layout == "lines")
    schedule = load_schedule(file(text, "flights.json"), network)
    assert (minutes(schedule), schedule.aircraft_ids) == ([5, 7.5], ("7",))


def test_parquet_keeps_types(tmp_path):
    moment = dt.datetime(2026, 7, 2, 8, 15, tzinfo=ZoneInfo("Europe/Berlin"))
    frame = pl.DataFrame({"a": [7.0], "b": [moment], "c": [dt.timedelta(hours=25)], "d": [["x", "y"]]})
    frame.write_parquet(tmp_path / "t.parquet")
    assert cells(tmp_path / "t.parquet") == [["7"], ["2026-07-02T08:15:00+02:00"], ["25:00:00"], ["x; y"]]


def test_parquet_with_offsets_that_are_no_whole_hours():
    assert cells(Path(__file__).with_name("half-hour-offsets.parquet")) == [
        ["2021-03-28T08:15:00+05:30", "2021-03-28T09:00:00.500+05:30"],
        ["2021-03-27T23:15:00-03:30", "2021-03-28T00:00:00.500-03:30"],
    ]


@pytest.mark.parametrize("kind", ["float32", "Float32", "category"])
def test_short_floats_keep_their_digits(kind):
    assert cells(pd.DataFrame({"t": pd.Series([1000.1, 0.3], dtype="float32").astype(kind)})) == [
        ["1000.1", "0.3"]
    ]


def test_parquet_that_makes_polars_abort(network, refused):
    assert (
        "damaged" in refused(load_schedule, Path(__file__).with_name("damaged.parquet"), network)[0].message
    )


@pytest.mark.parametrize("make", [list, pl.DataFrame, pl.LazyFrame, pd.DataFrame])
@pytest.mark.parametrize(
    ("value", "text"),
    [
        (7.0, "7"),
        (0.1, "0.1"),
        ("007", "007"),
        (True, "true"),
        (dt.time(8, 15, 0, 500), "8:15:00.000500"),
        (dt.timedelta(hours=25), "25:00:00"),
        (dt.timedelta(minutes=-5), "-0:05:00"),
        (dt.date(2026, 1, 2), "2026-01-02"),
        (dt.datetime(2026, 1, 2, 8, 15), "2026-01-02T08:15:00"),
        (dt.datetime(2026, 1, 2, 8, 15, tzinfo=dt.UTC), "2026-01-02T08:15:00+00:00"),
        (dt.datetime(1899, 12, 31, 8, 15), "8:15:00"),
    ],
)
def test_typed_cells(make, value, text):
    rows = [{"n": "a", "cell": value}, {"n": None, "cell": None}, {"n": "b", "cell": None}]
    assert cells(make(rows)) == [["a", "b"], [text, ""]]


@pytest.mark.parametrize(
    ("library", "unit"), [*product(["polars", "pandas"], ["ms", "us", "ns"]), ("pandas", "s")]
)
@pytest.mark.parametrize("kind", ["naive", "zoned", "duration"])
def test_times_of_any_resolution(network, library, unit, kind):
    minutes = [30, 90]
    values = [dt.timedelta(minutes=minute) for minute in minutes]
    if kind != "duration":
        values = [dt.datetime(2021, 10, 31) + value for value in values]
    if library == "polars":
        column = pl.Series(values, dtype=(pl.Duration if kind == "duration" else pl.Datetime)(unit))
    else:
        column = pd.Series(values).dt.as_unit(unit)
    if kind == "zoned":  # Both are then 02:30 in Berlin, before and after the clocks go back.
        minutes = [150, 210]
        if library == "polars":
            column = column.dt.replace_time_zone("UTC").dt.convert_time_zone("Europe/Berlin")
        else:
            column = column.dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin")
    frame = (pl if library == "polars" else pd).DataFrame({"route": ["R1", "R1"], "departure": column})
    assert load_schedule(frame, network).departure.tolist() == [minute * 60_000_000 for minute in minutes]


def test_pandas_index_and_excels_next_day():
    frame = pd.DataFrame({"flight": ["a", "b"], "etd": [dt.time(23), dt.datetime(1900, 1, 1, 1)]})
    assert cells(frame.set_index("flight")) == [["a", "b"], ["23:00:00", "25:00:00"]]


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 1, 1, 1, 5])] = rng.choice([rng.randbytes(1), b"", *BITS])
    return bytes(data)


BITS = [b'"', b",", b";", b"\n", b"\r", b"\0", b"[", b"{", b"9", b"-", b"\xef\xbb\xbf", b"sep=", b"\\ud800"]


@pytest.mark.parametrize(("suffix", "rounds"), [("csv", 300), ("json", 200), ("xlsx", 200), ("parquet", 10)])
def test_damaged_files_give_a_value_or_an_input_error(tmp_path, network, suffix, rounds):
    path = tmp_path / f"t.{suffix}"
    write_table(path, {"flight": ["é", "a,b"], "route": ["R1", "back"], "departure": [1.5, 20]})
    whole, rng = path.read_bytes(), random.Random(suffix)
    for round in range(rounds):
        path.write_bytes(mutated(whole, rng))
        if suffix == "xlsx" and round % 4:  # Damage inside, which the checksums would otherwise catch.
            with zipfile.ZipFile(io.BytesIO(whole)) as old, zipfile.ZipFile(path, "w") as new:
                parts = [name for name in old.namelist() if name.startswith("xl/") and "theme" not in name]
                victim = rng.choice(parts)
                for name in parts:
                    new.writestr(name, mutated(old.read(name), rng) if name == victim else old.read(name))
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                assert len(load_schedule(path, network)) <= 4
        except InputError as error:
            assert error.problems


def test_bytes_of_an_archive_member():
    table = read_table_bytes(b"Stops\nstop_id;x\n007;1", Notices("stops.txt"), expected=["stop id"])
    assert (table.headers, table.columns[0].to_list(), table.rows.tolist()) == (
        ("stop_id", "x"),
        ["007"],
        [3],
    )
