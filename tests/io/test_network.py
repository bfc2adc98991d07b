import json
from dataclasses import fields

import numpy as np
import pytest

from vertisafe import load_network
from vertisafe.io.network.keys import KEYS
from vertisafe.model.network import Link, Route, Vertiport
from vertisafe.model.time import MINUTE


def test_ids_stay_as_typed(file):
    ids = ["NA", "NO", "007", "1.10", "null", "true", "1e3", "2020-01-01"]
    ports = "".join(f"  - {{id: {id}, pads: 1}}\n" for id in ids)
    network = load_network(file(f"\ufeffground_time: 1\nlinks: []\nvertiports:\n{ports}", "n.yaml"))
    assert [port.id for port in network.vertiports] == ids


def test_json_numbers_as_ids_stay_as_typed(file):
    text = '{"ground_time": 1, "links": [], "vertiports": [{"id": 1.10, "pads": 1}, {"id": 1.1, "pads": 2}]}'
    assert list(load_network(file(text, "n.json")).index) == ["1.10", "1.1"]


def test_every_field(data):
    data |= {"timezone": "Europe/Berlin", "assumptions": ["Pads are a guess."]}
    data["vertiports"][0] |= {
        "pads": "unlimited",
        "ground_time": 0.1,
        "name": "Harbor",
        "lat": 1.5,
        "lon": -2,
    }
    data["vertiports"][1]["pads"] = np.int64(3)
    data["links"][0] |= {"backups": ["007", " zürich  süd"], "turn_back": False}
    network = load_network(data)
    assert network.vertiports[:2] == (
        Vertiport("A", None, 6_000_000, "Harbor", 1.5, -2),
        Vertiport("B", 3, MINUTE),
    )
    assert network.links[0] == Link("A", "B", 2 * MINUTE, 3 * MINUTE, ("007", "Zürich Süd"), False)
    assert (network.timezone, network.assumptions) == ("Europe/Berlin", ("Pads are a guess.",))


def test_all_problems_come_at_once_with_their_lines(file, refused):
    path = file(
        """\
ground_time: 1
vertiports:
  - {id: north, pads: 1.5}
  - id: south
    pads: 1
    ground_tme: 2
    pads: 2
  - {id: north, pads: 1}
links:
  - {from: north, to: south, min_time: 5, max_time: 4}
  - {from: north, to: suoth, min_time: 1, max_time: .inf}
routes:
  - {id: R, stops: [south, north]}
""",
        "n.yaml",
    )
    problems = refused(load_network, path)
    assert {problem.file for problem in problems} == {str(path)}
    assert [(p.row, p.field, p.value, p.suggestion) for p in problems] == [
        (3, "vertiports[0].pads", "1.5", None),
        (6, "vertiports[1].ground_tme", "ground_tme", "ground_time"),
        (7, "pads", "pads", None),
        (8, "vertiports[2].id", "north", None),
        (10, "links[0].min_time", "5", None),
        (11, "links[1].to", "suoth", "south"),
        (11, "links[1].max_time", ".inf", None),
        (13, "routes[0].stops", "north", None),
    ]


def test_json_problems_have_lines(data, file, refused):
    data["vertiports"][0]["name"] = 'tricky " [ { , \\'
    data["links"][2]["max_time"] = float("nan")
    text = json.dumps(data, indent=1)
    (problem,) = refused(load_network, file(text, "n.json"))
    assert text.splitlines()[problem.row - 1].strip() == '"max_time": NaN'


@pytest.mark.parametrize(
    ("table", "change", "words"),
    [
        ("vertiports", {"pads": -1}, "whole number"),
        ("vertiports", {"pads": True}, "whole number"),
        ("vertiports", {"pads": float("inf")}, "'unlimited'"),
        ("vertiports", {"pads": None}, "missing"),
        ("vertiports", {"ground_time": 0}, "above 0"),
        ("vertiports", {"ground_time": 1e-12}, "above 0"),
        ("vertiports", {"lat": 91, "lon": 0}, "-90 to 90"),
        ("vertiports", {"lat": 1}, "both lat and lon"),
        ("links", {"min_time": -1}, "negative"),
        ("links", {"min_time": False}, "must be a number"),
        ("links", {"min_time": "1,5"}, "decimal point"),
        ("links", {"min_time": [1]}, "single value"),
        ("links", {"max_time": "1e9999"}, "100 years"),
        ("links", {"max_time": 100 * 366 * 1440}, "route 'R1' may take more than 100 years"),
        ("links", {"backups": "007"}, "must be a list"),
        ("links", {"backups": [False]}, "must be text"),
        ("links", {"backups": ["A"], "turn_back": False}, "lists the origin"),
        ("links", {"turn_back": "never"}, "true or false"),
        ("routes", {"stops": ["A"]}, "two stops"),
        ("routes", {"id": "back"}, "duplicate route"),
        (None, {"timezone": "Europe/Berln"}, "did you mean 'Europe/Berlin'"),
        (None, {"timezone": "Europe"}, "unknown time zone"),
        (None, {"timezone": "localtime"}, "unknown time zone"),
        (None, {"ground_time": None}, "sets none of its own"),
        (None, {"vertiports": []}, "at least one"),
        (None, {"links": None}, "missing"),
    ],
)
def test_one_fault_is_one_problem(data, refused, table, change, words):
    (data[table][0] if table else data).update(change)
    (problem,) = refused(load_network, data)
    assert words in str(problem)


@pytest.mark.parametrize(("to", "words"), [("A", "to itself"), ("B", "duplicate link")])
def test_bad_links(data, refused, to, words):
    data["links"].append({"from": "A", "to": to, "min_time": 1, "max_time": 1})
    (problem,) = refused(load_network, data)
    assert words in problem.message


def test_anchors_and_merges(file):
    text = "ground_time: 1\nlinks: []\nvertiports:\n- &a {id: A, pads: 4}\n- {<<: *a, id: B}\n"
    assert load_network(file(text, "n.yaml")).vertiports[1] == Vertiport("B", 4, MINUTE)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("n.yaml", "", "empty"),
        ("n.yaml", "# nothing\n", "empty"),
        ("n.yaml", "route,departure\nR1,5\n", "not a network"),
        ("n.yaml", "a: [1\nb: 2\n", "not valid YAML"),
        ("n.yaml", "a: \x07", "not valid YAML"),
        ("n.yaml", "a: 1\n---\nb: 2\n", "second YAML document"),
        ("n.yaml", "a: &a [*a]", "no complete anchor"),
        ("n.yaml", "[" * 50 + "]" * 50, "nested"),
        (
            "n.yaml",
            "k0: &k0 [a]\n" + "".join(f"k{n + 1}: &k{n + 1} [*k{n}, *k{n}]\n" for n in range(40)),
            "aliases",
        ),
        ("n.yaml", "name: Zürich Süd".encode() + b"\xff", "not UTF-8"),
        ("n.json", '{"a": 1,}', "not valid JSON"),
        ("n.json", '{"a": 1, "a": 2}', "given twice"),
    ],
    ids=range(12),
)
def test_unreadable_files(file, refused, name, content, words):
    assert words in refused(load_network, file(content, name))[0].message


def test_missing_file_suggests_its_neighbour(file, refused):
    there = file("", "network.yaml")
    (problem,) = refused(load_network, there.with_name("netwrok.yaml"))
    assert (problem.message, problem.suggestion) == ("no such file", str(there))


@pytest.mark.parametrize(("table", "model"), [("vertiports", Vertiport), ("links", Link), ("routes", Route)])
def test_every_field_of_the_model_has_a_key(table, model):
    attributes = {field.name for field in fields(model)} - {"type", "ending"}  # Only in a schedule.
    assert {key.attribute for key in KEYS[table].values()} == attributes
