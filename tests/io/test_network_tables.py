import pandas as pd
import polars as pl
import pytest
import xlsxwriter

from vertisafe import load_network
from vertisafe.io import InputWarning
from vertisafe.io.output import write_table

YAML = """
ground_time: 1.5
timezone: Europe/Berlin
vertiports:
  - {id: "Łódź, Nord", pads: unlimited, lat: 51.125, lon: 19.5}
  - {id: 007, pads: 2, ground_time: 2}
  - {id: 7, pads: 0}
links:
  - {from: "Łódź, Nord", to: 007, min_time: 1.125, max_time: 2.5, backups: [7], turn_back: false}
  - {from: 007, to: 7, min_time: 3, max_time: 4, backups: ["Łódź, Nord"]}
routes:
  - {id: R1, stops: ["Łódź, Nord", 007, 7]}
"""
TABLES = {
    "vertiports": {
        "ID": ["Łódź, Nord", "007", "7"],
        "Pads": ["unlimited", "2", "0"],
        "Ground time": [None, 2, None],
        "Latitude": [51.125, None, None],
        "lon": [19.5, None, None],
    },
    "links": {
        "origin": ["Łódź, Nord", "007"],
        "to": ["007", "7"],
        "min_time": [1.125, 3.0],
        "Max time": [2.5, 4.0],
        "backups": ["7", "Łódź, Nord"],
        "turn_back": [False, None],
    },
    "routes": {"id": ["R1"], "stops": ["Łódź, Nord > 007 > 7"]},
    "settings": {"key": ["Ground time", "timezone"], "value": ["1.5", "Europe/Berlin"]},
}


@pytest.fixture
def expected(file):
    return load_network(file(YAML, "n.yaml"))


@pytest.fixture
def folder(tmp_path):
    for name, columns in TABLES.items():
        write_table(tmp_path / f"{name}.csv", columns)
    return tmp_path


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "json"])
def test_folder(tmp_path, expected, suffix):
    for name, columns in TABLES.items():
        write_table(tmp_path / f"{name.title()}.{suffix}", columns)
    assert load_network(tmp_path) == expected


def test_workbook(tmp_path, expected):
    with xlsxwriter.Workbook(tmp_path / "n.xlsx") as book:
        for name, columns in (TABLES | {"flights": {"x": [1]}}).items():
            sheet = book.add_worksheet(name.upper())
            sheet.write("A1", "Our network")
            for number, (header, cells) in enumerate(columns.items(), 1):
                sheet.write_column(2, number, [header, *cells])
    assert load_network(tmp_path / "n.xlsx") == expected


@pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame])
def test_frames(expected, frame):
    tables = {name: frame(TABLES[name]) for name in ("vertiports", "links", "routes")}
    assert load_network({"ground_time": 1.5, "timezone": "Europe/Berlin", **tables}) == expected


def test_european_csv(folder, file, expected):
    text = "from;to;min;max;backups;turn back\nŁódź, Nord;007;1,125;2,5;7;no\n007;7;3;4;Łódź, Nord;\n"
    file(text.encode("cp1250"), "links.csv")
    assert load_network(folder) == expected


@pytest.mark.parametrize("stops", ["007;7", "007, 7", "007 7", "007|7", "007 -> 7", "['007', '7']"])
def test_lists(folder, stops):
    write_table(folder / "routes.csv", {"id": ["R"], "stops": [stops]})
    assert load_network(folder).routes[0].stops == ("007", "7")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        (
            "vertiports.csv",
            'id,pads,ground_tme\n7,1,1\n007,1,1\n"Łódź, Nord",1,1',
            "did you mean 'ground_time'",
        ),
        ("routes.csv", "id,stops,\nR,007,7", "column 3 has values but no header"),
        ("routes.csv", "id,stops\n\nR,007;8", "routes.csv, row 3, stops: unknown vertiport '8'"),
        ("routes.csv", "id\nR", "no 'stops' column"),
        (
            "settings.csv",
            "key,value\nground_time,1\ntimezon,UTC",
            "settings.csv, row 3, timezon: unknown key",
        ),
        ("links.tsv", "from", "keep one"),
    ],
)
def test_refused(folder, file, refused, name, text, words):
    file(text, name)
    (problem,) = refused(load_network, folder)
    assert words in str(problem)


def test_yaml_in_other_encodings(file, expected):
    assert load_network(file(YAML.encode("utf-16"), "n.yaml")) == expected
    assert load_network(file(YAML.encode("cp1250"), "n.yaml"), encoding="cp1250") == expected
    with pytest.warns(InputWarning, match="--encoding"):
        network = load_network(file(YAML.replace("Łódź", "Köln").encode("cp1252"), "n.yaml"))
    assert network.vertiports[0].id == "Köln, Nord"
