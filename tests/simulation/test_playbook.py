"""Playbooks as a user edits them."""

import json

import pytest

import vertisafe
from tests.support import EXAMPLES
from vertisafe.io.output import csv_text, write_table
from vertisafe.simulation.driver import simulate

FILES = (EXAMPLES / "network.yaml", EXAMPLES / "flights.csv")
ROW = "v5,14,25,F02,3,v4,v5,v3,divert\n"


@pytest.fixture
def edited(example, tmp_path):
    def write(old, new):
        columns = vertisafe.plan(*example, close="v5").to_columns()
        text = csv_text(columns, columns.values())
        assert old in text
        (tmp_path / "book.csv").write_text(text.replace(old, new))
        return tmp_path / "book.csv"

    return write


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "json"])
def test_the_playbook_as_written_passes(run, tmp_path, suffix):
    files, book = (EXAMPLES / "city/network.yaml", EXAMPLES / "city/flights.csv"), tmp_path / f"b.{suffix}"
    run("plan", *files, "--close", "Central", "-o", book)
    result = run("simulate", *files, "--playbook", book, "--runs", 40, "--json", "--strict")
    (closure,) = json.loads(result.stdout)["closures"]
    assert (result.exit_code, closure["closed"]) == (0, {"Central": 0})
    assert closure["audit"] == {"runs": 40, "failed": 0, "untried": 0}


def test_a_workbook_whose_playbook_has_no_rows_is_read(run, tmp_path):
    (tmp_path / "flights.csv").write_text("route,departure\nR1,0\n")
    day, book = (EXAMPLES / "network.yaml", tmp_path / "flights.csv", "--close", "v1"), tmp_path / "b.xlsx"
    run("plan", *day, "-o", book)
    assert run("simulate", *day, "--playbook", book, "--runs", 4).stdout.startswith("SAFE")


def test_a_spreadsheet_with_decimal_commas_reads_alike(example, edited):
    path = edited(ROW, ROW)
    plain = simulate(*example, playbook=path, runs=8).to_dict()
    path.write_text(path.read_text().replace(",", ";").replace(".", ",").upper(), encoding="utf-16")
    assert simulate(*example, playbook=path, runs=8).to_dict() == plain
    assert not plain["closures"][0]["contradicts"]


def test_a_bad_edit_of_a_millisecond_is_caught(example):
    # F10, F11, F13 and F14 may all be at v4 at 40, so it has no pad to give F04 for good.
    book = vertisafe.plan(*example, close="v3").to_dict()
    rows = [row for row in book["playbook"] if row["alternate"]]
    row = next(row for row in rows if row["flight"] == "F04" and row["start"] < 17 < row["end"])
    rows += [row | {"start": 17, "end": 17.00002, "alternate": "v4"}, row | {"start": 17.00002}]
    row["end"] = 17
    rows += [gap | {"action": "no plan"} for gap in book["unsafe"]]
    result = simulate(*example, close="v3", playbook=rows, runs=1)
    story = result.closures[0].story
    assert result.headline().startswith("PLAYBOOK FAILS")
    assert (story.vertiport, story.diversions["F04"], result.fault) == ("v4", (2, "v4"), False)
    assert 17 <= story.to_dict()["closed_at"] < 17.00002


def test_a_missing_row_is_a_finding(example, edited):
    result = simulate(*example, playbook=edited("v5,14,25,", "v5,14,24.999,"), runs=1)
    story = result.closures[0].story.to_dict()
    assert (story["kind"], story["flight"]) == ("no row", "F02")
    assert 24.999 <= story["closed_at"] < 25


def test_no_plan_does_not_hand_a_safe_time_to_the_dispatcher(example, edited):
    result = simulate(*example, playbook=edited(ROW, "v5,14,25,,,,,,no plan\n"), runs=1)
    assert result.closures[0].story.kind == "no row"


@pytest.mark.parametrize(
    ("new", "field", "words", "suggestion"),
    [
        ("v5,14,25,F02x,3,v4,v5,v3,divert", "flight", "unknown flight 'F02x'", "F02"),
        ("v5,14,25,F02,9,v4,v5,v3,divert", "leg", "from 1 to 4", "3"),
        ("v5,14,25,F02,2,v4,v5,v3,divert", "leg", "is from v2 to v4", "3"),
        ("v5,14,25,F02,2,,,v3,divert", "leg", "leaves open", None),
        ("v5,14,25,F02,3,v4,v5,v77,divert", "alternate", "the choice is v3, v7, v4", "v7"),
        ("v5,14,25,F02,3,v4,v5,v5,divert", "alternate", "'v5' is closed", None),
        ("v5,14,25,F02,3,v4,v5,,divert", "alternate", "is empty", None),
        ("v5,25,14,F02,3,v4,v5,v3,divert", "end", "after the start", None),
        ("v5,soon,25,F02,3,v4,v5,v3,divert", "start", "must be minutes", None),
        ("v55,14,25,F02,3,v4,v5,v3,divert", "closure", "unknown vertiport", "v5"),
        ("v5,14,25,F02,3,v4,v5,v3,divret", "action", "divert or no plan", "divert"),
        ("v5,14,25,F02,3,v4,v5,v3,no plan", "action", "has an alternate", "divert"),
        ("v5,20,21,F02,3,v4,v5,v7,divert\n" + ROW.strip(), "alternate", "row 3 sends it to v3", None),
    ],
)
def test_a_bad_row_is_named(example, edited, new, field, words, suggestion):
    path = edited(ROW, new + "\n")
    with pytest.raises(vertisafe.InputError) as error:
        simulate(*example, playbook=path)
    (problem,) = error.value.problems
    assert (problem.file, problem.row, problem.field, problem.suggestion) == (str(path), 2, field, suggestion)
    assert words in problem.message


def test_the_wrong_table_is_refused(example, edited, tmp_path):
    with pytest.raises(vertisafe.InputError, match="for closing v5, not v6"):
        simulate(*example, close="v6", playbook=edited(ROW, ROW))
    write_table(tmp_path / "at.csv", vertisafe.plan(*example, close="v5", at=38).to_columns())
    with pytest.raises(vertisafe.InputError, match="no column 'start'"):
        simulate(*example, playbook=tmp_path / "at.csv")


@pytest.mark.parametrize("departure", ["3.125", "08:15:01", "2026-03-01T08:15:00+01:00"])
@pytest.mark.parametrize("close", ["v1", "v4", "v4+v2=1"])
def test_a_playbook_is_followed_alike_as_json_and_as_an_object(example, tmp_path, departure, close):
    network = example[0]
    schedule = vertisafe.load_schedule([{"route": "R3", "departure": departure}], network)
    book, path = vertisafe.plan(network, schedule, close=close), tmp_path / "book.json"
    path.write_text(json.dumps(book.to_dict()))
    own = simulate(network, schedule, close=close, runs=4).to_dict()["closures"]
    for source in (path, book, book.to_dict()):
        assert simulate(network, schedule, playbook=source, runs=4).to_dict()["closures"] == own


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "reads format 1"),
        ({"origin": "2026-03-01T00:00:00"}, "counts minutes from 2026-03-01"),
        ({"closed": {"v5": -1}}, "whole number of pads"),
        ({"closed": {"nowhere": 0}, "playbook": [], "unsafe": []}, "nowhere"),
        ({"playbook": [1]}, "list of objects"),
        ({"playbook": [{"start": "nan", "end": 2}]}, "row 1, start: must be a number of minutes"),
    ],
)
def test_a_damaged_json_playbook_is_refused(example, change, message):
    with pytest.raises(vertisafe.InputError, match=message):
        simulate(*example, playbook=vertisafe.plan(*example, close="v5").to_dict() | change)


def test_the_playbooks_of_all_closures_are_read_alike_from_json_and_csv(run, example, tmp_path):
    def follow(name):
        run("plan", *FILES, "-o", tmp_path / name)
        closures = simulate(*example, playbook=tmp_path / name, runs=4).to_dict()["closures"]
        return {json.dumps(closure) for closure in closures}

    from_csv = follow("all.csv")
    assert len(from_csv) > 1
    assert from_csv <= follow("all.json")  # A table has no row for a closure that diverts nothing.


def test_a_playbooks_column_is_mapped(example, edited):
    book = edited("start,", "Zeit,")
    with pytest.raises(vertisafe.InputError, match=r"playbook\.start="):
        simulate(*example, playbook=book, runs=4)
    mapped = simulate(*example, playbook=book, runs=4, columns=["playbook.start=Zeit"]).to_dict()
    as_written = simulate(*example, playbook=edited("start,", "start,"), runs=4).to_dict()
    assert mapped["closures"] == as_written["closures"]
