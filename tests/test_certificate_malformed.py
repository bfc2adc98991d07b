"""The checker stands alone, and refuses whatever is not a certificate."""

import ast
import json
import shutil
import subprocess
import sys
from copy import deepcopy
from pathlib import Path

import pytest

import vertisafe
from tests.support import load
from vertisafe import check

SOURCE = Path(check.__file__)
DAY = {
    "network": {
        "ground_time": 2,
        "divert_time": 4,
        "landing_window": 1,
        "types": ["small"],
        "vertiports": [{"id": v, "pads": 3, "max_landings": 3} for v in "ABC"],
        "links": [
            {"from": a, "to": b, "min_time": 3, "max_time": 5, "backups": ["C"], "reach": {a: 2}}
            | {"types": ["small"]}
            for a, b in ("AB", "BA")
        ],
    },
    "flights": [
        {"flight": flight, "origin": a, "destination": b, "departure": at, "aircraft": "N1", "type": "small"}
        for flight, a, b, at in (("F1", "B", "A", 0), ("F2", "A", "B", 10))
    ],
    "fleet": [{"aircraft": "S1", "vertiport": "C", "type": "small"}],
    "outages": [{"vertiport": "A", "start": 1, "end": 2, "pads": 1}],
    "shutdowns": [{"vertiport": "C", "start": 18, "end": 20}],
    "events": [{"flight": "F1", "leg": 1, "event": "takeoff", "time": 0}],
    "now": 1,
}
"""It leaves no list of a certificate empty, but for the files read."""
VALUES = [True, 1, 1.0, 0.5, float("nan"), float("inf"), "1", [1], [[]], {"A": {}}]


@pytest.fixture(scope="module")
def told():
    found = vertisafe.certificate(vertisafe.verify(*load(DAY), close="B", horizon=30))
    return found | {"inputs": [{"name": "day.xlsx", "sha256": "0" * 64}], "notes": ["A note."]}


@pytest.fixture
def status(tmp_path, capsys):
    def of(content):
        (path := tmp_path / "day.json").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return check.main([str(path)])

    return of


def paths(value, path=()):
    """To every value, but in a list only to its first."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 1)):
            yield (*path, key), value[key]
            yield from paths(value[key], (*path, key))


def copy_and_holder(told, path):
    copy = holder = deepcopy(told)
    for key in path[:-1]:
        holder = holder[key]
    return copy, holder


def with_value(told, path, value):
    copy, holder = copy_and_holder(told, path)
    holder[path[-1]] = value
    return json.dumps(copy)


def test_the_sample_holds_and_uses_every_list(told, status):
    assert status(json.dumps(told)) == 0
    assert [path for path, value in paths(told) if value in ([], {})] == []


def test_a_value_of_another_type_is_malformed(told, status):
    for path, given in paths(told):
        for value in VALUES:
            if type(value) is not type(given) and (given is not None or type(value) is not str):
                assert status(with_value(told, path, value)) == 2, (path, value)


def test_a_number_out_of_range_is_malformed(told, status):
    for path, given in paths(told):
        if type(given) is int:
            for value in -(2**70), 2**70:
                assert status(with_value(told, path, value)) == 2, (path, value)


def test_a_missing_or_an_unknown_key_is_malformed(told, status):
    for path, _ in paths(told):
        if isinstance(path[-1], str):
            assert status(with_value(told, (*path[:-1], "extra"), 1)) == 2, path
            if path[-2:-1] != ("reach",):
                copy, holder = copy_and_holder(told, path)
                del holder[path[-1]]
                assert status(json.dumps(copy)) == 2, path


def test_a_name_of_nothing_is_malformed(told, status):
    names = {"A", "B", "C", "F1", "F2", "takeoff", "divert"}
    for path, given in paths(told):
        if isinstance(given, str) and given in names:
            assert status(with_value(told, path, "unknown")) == 2, path


def test_what_would_be_passed_over_must_still_be_well_formed(told, status):
    hold = {"flight": "F2", "leg": 1, "event": "hold", "time": 0, "vertiport": None}
    ground = {"action": "ground", "flight": "F2", "start": 0, "end": 0}
    for change, expected in ({}, 0), ({"leg": 2}, 2), ({"alternate": "C"}, 2):
        orders = [*told["closures"][0]["orders"], ground | change]
        assert status(with_value(told, ("closures", 0, "orders"), orders)) == expected
    for leg, expected in (1, 0), (2, 2):
        assert status(with_value(told, ("reports",), [*told["reports"], hold | {"leg": leg}])) == expected


def test_no_value_ends_in_a_traceback(told, status):
    values = [None, 0, -1, 2, 2**62, "", "A", "F2", "N1", "hold", "ground", "\ud800", [], {}, False]
    assert {status(with_value(told, path, value)) for path, _ in paths(told) for value in values} == {0, 1, 2}


def test_a_file_that_is_cut_short_or_is_no_certificate_is_malformed(told, status):
    text = json.dumps(told)
    others = ["null", "[]", "{}", "[" * 100_000, "9" * 5000, b"\xff\x00", text + text]
    others += [text.replace('"version": 1', f'"version": {other}') for other in ("2", '2, "version": 1')]
    for content in [text[:end] for end in range(0, len(text), 13)] + others:
        assert status(content) == 2, content[:80]


def test_what_cannot_be_read_is_exit_2(tmp_path):
    assert [check.main(words) for words in ([], [str(tmp_path)], [str(tmp_path / "none.json")])] == [2, 2, 2]


def test_the_checker_runs_by_itself(told, tmp_path):
    shutil.copy(SOURCE, tmp_path)
    without_orders = with_value(told, ("closures", 0, "orders"), [])
    for expected, text in enumerate([json.dumps(told), without_orders, "{"]):
        (tmp_path / "day.json").write_text(text)
        words = [sys.executable, "-I", "-S", "check.py", "day.json"]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert (done.returncode, "Traceback" in done.stderr) == (expected, False), done.stderr


def test_the_checker_is_short_and_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(text := SOURCE.read_text())))
    imported = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    imported |= {"." * node.level + (node.module or "") for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name.split(".")[0] for name in imported} <= sys.stdlib_module_names
    assert len(text.splitlines()) <= 500
