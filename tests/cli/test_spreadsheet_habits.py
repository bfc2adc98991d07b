"""Ordinary spreadsheets: what must raise a doubt, and what must not."""

from pathlib import Path

import pytest

NETWORK = Path(__file__).parents[1] / "faults" / "cancelled-status" / "net.yaml"
PARKED = "from,to,STD,tail,status/A,B,08:00,X,cancelled/A,B,09:00,Y,cancelled"


@pytest.fixture
def said(run, tmp_path):
    def said(rows, *options, command="verify"):
        path = tmp_path / "table.csv"
        path.write_text(rows.replace("/", "\n"), encoding="utf-8")
        result = run(command, *([] if command == "build" else [NETWORK]), path, *options)
        return " ".join((result.stdout + result.stderr).split())

    return said


def with_column(header, cell):
    return f"date,from,to,STD,{header}/2026-05-01,B,A,08:00,{cell}/2026-05-01,B,A,09:00,"


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("ATD", "08:28L", "other departures"),
        ("ATD", "08:28 A", "--column departure=ATD"),
        ("Day offset", "1", "another day"),
        ("+1", "x", "another day"),
        ("Helicopter", "Anna", "--column aircraft=Helicopter"),
        ("Bird", "D-HABC", "--column aircraft=Bird"),
        ("Remarks", "cxld wx", "may cancel row 2"),
        ("Remarks", "AOG - will not operate", "may cancel row 2"),
        ("Info", "fällt aus", "may cancel row 2"),
        ("State", "C", "as cancelled"),
        ("Remarks", "Delayed to 08:28", "may move row 2"),
        ("Number of aircraft", "2", "a row is read as one"),
        ("Block", "0:40", "flight times lie outside"),
        ("Leg", "0:40", "flight times lie outside"),
        ("Retimed", "08:28", "fill its empty cells"),
    ],
)
def test_a_column_that_matters_is_a_doubt(said, header, cell, words):
    assert words in said(with_column(header, cell))


@pytest.mark.parametrize(
    ("header", "cell"),
    [("ATD", "0800"), ("Block", "0:11"), ("Remarks", "VIP; no delay"), ("Number of aircraft", "1")],
)
def test_a_harmless_column_is_none(said, header, cell):
    assert "SAFE" in said(with_column(header, cell), "--strict")


@pytest.mark.parametrize(("day", "doubted"), [(1, True), (2, False)])
def test_past_midnight_beside_a_date(said, day, doubted):
    text = said(f"date,from,to,STD/2026-05-01,B,A,23:58/2026-05-0{day},B,A,00:01")
    assert ("past midnight" in text) == doubted


def test_a_frequency_may_count_flights(said):
    assert "may count flights" in said(
        "from,to,STD,frequency/B,A,08:00,14/B,A,09:00,7", "--day", "2026-05-04"
    )


def test_any_reason_cancels(said):
    assert "Cancelled, so not flown" in said(with_column("Reason", "Weather"), "--column", "cancelled=Reason")


@pytest.mark.parametrize("command", ["verify", "simulate", "report"])
def test_parked_aircraft_alone_can_be_infeasible(said, tmp_path, command):
    text = said(PARKED, *(["-o", tmp_path / "r.html"] if command == "report" else []), command=command)
    assert "INFEASIBLE" in text
    assert "nothing to check" not in text


def test_repair_suggests_only_what_can_help(said):
    text = said(PARKED + "/B,A,10:00,Z,", command="repair")
    assert "Try more pads" in text


def test_an_unknown_vertiport_is_told_once(said):
    text = said("from,to,STD/OMA,B,08:00/OMA,A,09:00/B,OMA,10:00")
    assert text.count("unknown vertiport") == text.count("unknown vertiport 'OMA' [3 rows") == 1
    assert "did you mean" not in text


@pytest.mark.parametrize(("header", "field"), [("MGT", "ground_time"), ("Stellplätze", "pads")])
def test_build_doubts_small_numbers(said, tmp_path, header, field):
    text = said(f"id,x,y,{header}/A,1000,0,2/B,9000,0,3", "-o", tmp_path / "n.yaml", command="build")
    assert f"--column {field}={header}" in text


def test_build_names_the_range_for_every_site(said, tmp_path):
    text = said("id,x,y/A,1000,0/B,36000,0/C,96000,0", "-o", tmp_path / "n.yaml", command="build")
    assert "61 to link every site" in text
