import io
import os
import re
import subprocess
import sys
from dataclasses import replace
from datetime import time

import numpy as np
import openpyxl
import pytest

from vertisafe import load_network, load_schedule, verify
from vertisafe.io.network.writer import network_to_dict, save_network
from vertisafe.io.output import csv_text, write_table, write_text
from vertisafe.io.schedule.writer import rescheduled, save_schedule
from vertisafe.io.sheets import Sheet, workbook_bytes
from vertisafe.io.tables.reader import read_table
from vertisafe.model.notices import Notices
from vertisafe.model.time import HOUR, MINUTE

AWKWARD = [
    "NO",
    "1.10",
    "null",
    "a: b",
    "#x",
    "[y], {z}",
    'q"\\',
    "=1+1",
    "'=1",
    "'",
    "-4",
    "'-4",
    "@a",
    "é😀\x85\x1b.",
]


def test_formulas_are_marked():
    text = csv_text(["=h", "n"], [["=1+1", "-x", "-4", -4.5, None, "a;=b"], range(6)])
    assert text == "'=h,n\n'=1+1,0\n'-x,1\n-4,2\n-4.5,3\n,4\n\"a;=b\",5\n"


SUFFIXES = ["csv", "tsv", "xlsx", "json", "parquet"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("more", [[], ["two\r\nlines", "\rx", 'a" ,b']])
def test_text_reads_back_unchanged(tmp_path, more, suffix):
    texts = [*AWKWARD, " =x", " a ", "\tb", "", "007", "7.0", "_x0041_", "<r>&</r>", "{=A1}", *more]
    texts += ["\x1b]0;x\x07", "\x9b2J\x7f", "_x001B_", "=\x08"]
    if suffix != "xlsx":  # xlsxwriter misses spellings that share an underscore.
        texts += ["_x001B\x1b", "_x005F_x001B_"]
    write_table(tmp_path / f"t.{suffix}", {"text": texts, "n": range(len(texts))})
    assert read_table(tmp_path / f"t.{suffix}", Notices()).columns[0].to_list() == texts


@pytest.mark.parametrize("suffix", ["csv", "tsv", "json"])
def test_no_text_file_can_steer_a_terminal(data, tmp_path, suffix):
    id = "a\x1b[2J\x9b\x07\x7f\rb"
    data["vertiports"].append({"id": id, "pads": 1})
    data["links"].append({"from": "A", "to": id, "min_time": 1, "max_time": 1})
    network, flights = tmp_path / "n.json", tmp_path / f"f.{suffix}"
    save_network(load_network(data), network)
    row = {"flight": id, "origin": "A", "destination": id, "departure": 1, "\x1bnote": "x"}
    save_schedule(load_schedule([row], load_network(data)), flights)
    for path in (network, flights):
        assert re.sub("[\t\n]", "", path.read_bytes().decode()).isprintable()
    again = load_schedule(flights, load_network(network))
    assert (again.flight_id(0), again.routes[again.route[0]].stops) == (id, ("A", id))


def test_a_time_column_refuses_a_number_in_any_row():
    data = workbook_bytes([Sheet("s", [("flight", "departure"), ("X", time(8))])], "s.xlsx")
    sheet = openpyxl.load_workbook(io.BytesIO(data)).active
    (rule,) = sheet.data_validations.dataValidation
    assert (str(rule.sqref), rule.showErrorMessage, rule.errorStyle) == ("B2:B1048576", True, None)
    typed = {"08:15": 8.25 / 24, "24:30": 24.5 / 24, "8.15": 8.15, "815": 815, "1.30": 1.3}
    taken = [text for text, days in typed.items() if float(rule.formula1) <= days <= float(rule.formula2)]
    assert (taken, sheet.column_dimensions["B"].number_format) == (["08:15", "24:30"], "hh:mm")


def test_workbook_text_is_no_formula(tmp_path):
    write_table(tmp_path / "t.xlsx", {"=h": ["=1+1", "{=A1}", 2.5]})
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx").active["A"]
    assert [(c.value, c.data_type) for c in cells] == [("=h", "s"), ("=1+1", "s"), ("{=A1}", "s"), (2.5, "n")]


def test_failed_write_leaves_the_old_file(file, refused, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = file("old")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in refused(write_text, path, "new")[0].message
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


def test_unwritable_paths(tmp_path, refused):
    assert "folder does not exist" in refused(write_text, tmp_path / "no" / "x", "")[0].message
    assert "cannot write" in refused(write_text, tmp_path, "")[0].message


def test_writing_keeps_links_and_permissions(file):
    path = file("old")
    path.chmod(0o600)
    link = path.with_name("link")
    link.symlink_to(path)
    write_text(link, "new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o600, True)


@pytest.mark.parametrize("name", ["n.yaml", "n.json"])
def test_network_reads_back_equal(data, tmp_path, name):
    data |= {"timezone": "UTC", "assumptions": ["Pads: a guess, at best.", "Two\nlines."]}
    data["vertiports"] += [
        {
            "id": id,
            "pads": "unlimited",
            "ground_time": 10**7 / 7**n + 1e-7,
            "name": id,
            "lat": 1e-7,
            "lon": -1 / 3,
        }
        for n, id in enumerate(AWKWARD)
    ]
    data["links"][0] |= {"backups": AWKWARD, "turn_back": False}
    network = load_network(data)
    save_network(network, tmp_path / name)
    assert load_network(tmp_path / name) == load_network(network_to_dict(network)) == network


def test_yaml_is_tidy(file):
    text = """\
ground_time: 1.5
vertiports:
  - {id: v1, pads: unlimited}
  - {id: "007", pads: 8, ground_time: 2, name: Old Harbor}
links:
  - {from: v1, to: "007", min_time: 8, max_time: 10.1, turn_back: false}
"""
    path = file(text, "n.yaml")
    save_network(load_network(path), path)
    assert path.read_text() == text


def test_schedule_keeps_the_users_columns_and_notation(file, network):
    text = 'Note,Departure,route,aircraft,Note\n"a, b",8:15,r1,N1,x\n\'=1,9:00,R1,N1,\n'
    path = file(text)
    schedule = load_schedule(path, network, ignore_aircraft=True)
    save_schedule(replace(schedule, departure=schedule.departure + np.array([0, MINUTE])), path)
    assert path.read_text() == text.replace("9:00", "09:01")


def test_changed_flights_are_not_written_from_the_old_table(file, network):
    path = file("route,departure,note\nR1,1,a\nback,2,b\n")
    schedule = load_schedule(path, network)
    save_schedule(replace(schedule, route=schedule.route[::-1]), path)
    assert path.read_text() == "flight,route,departure\nF1,back,1\nF2,R1,2\n"


@pytest.mark.parametrize(
    "text",
    [
        "flight,route,departure\n",
        "flight,route,departure,aircraft\nX,R1,0.1,N1\nY,R1,2,\n",
        "flight,origin,destination,departure\nX,A,B,08:15:30\n",
        "flight,route,origin,destination,departure\nX,,A,B,1\nY,R1,A,007,2\n",
    ],
)
def test_standard_columns(file, network, text):
    path = file(text)
    save_schedule(replace(load_schedule(path, network), source=None), path)
    assert path.read_text() == text


def test_dropped_flights_leave_the_users_columns(file, network):
    path = file("Flight;Route;ETD;Tail;Note\nX;R1;1,5;N1;a\n;R1;2,125;N2;b\nZ;R1;3;;c\n")
    kept = rescheduled(load_schedule(path, network), np.array([1, 2]), np.array([127_500_000, 4.5 * MINUTE]))
    assert (list(kept.flight_ids), kept.aircraft_ids, kept.aircraft.tolist()) == (
        ["F2", "Z"],
        ("N2",),
        [0, -1],
    )
    save_schedule(kept, path)
    assert path.read_text() == (
        'Flight;Route;ETD;Tail;Note;status\nX;R1;"1,5";;a;cancelled (N1 withdrawn)\n'
        'F2;R1;"2,1250";N2;b;\nZ;R1;"4,5";;c;\n'
    )


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "json"])
@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("route;departure\nR1;0,5\nR1;1,125\nR1;20\n", {}),
        ("route,departure\nR1,1:05 PM\nR1,2:00 PM\nR1,11:30 PM\n", {}),
        ("route,departure\nR1,25.03.2026 08:00\nR1,03.04.2026 08:00\nR1,03.04.2026 23:30\n", {}),
        ("route,date,departure\nR1,25/03/2026,08:00\nR1,03/04/2026,08:00\nR1,03/04/2026,23:30\n", {}),
        ("route,date,departure\nR1,2021-10-30,08:00\nR1,2021-10-30,23:00\nR1,2021-10-31,01:30\n", {}),
        (
            "route,date,departure\nR1,2026-01-05,0800\nR1,2026-01-05,0900\nR1,2026-01-05,2330\n",
            {"time_format": "hhmm"},
        ),
        (
            "route,date,departure\nR1,2026-01-05,60\nR1,2026-01-05,90\nR1,2026-01-06,30\n",
            {"time_format": "seconds"},
        ),
    ],
)
def test_changed_departures_read_back(data, file, text, options, suffix):
    network = load_network(data | {"timezone": "Europe/Berlin"})
    path = file(text)
    schedule = load_schedule(path, network, **options)
    moved = rescheduled(schedule, np.array([1, 2]), schedule.departure[1:] + np.array([0, HOUR]))
    save_schedule(moved, path.with_suffix(f".{suffix}"))
    again = load_schedule(path.with_suffix(f".{suffix}"), network, **options)

    def instants(schedule):
        zero = schedule.notation.origin.timestamp() * 1e6 if schedule.notation.origin else 0
        return (schedule.departure + int(zero)).tolist()

    assert instants(again) == instants(moved)


def test_a_schedule_without_a_table_needs_no_polars():
    code = """
import sys, numpy as np
from vertisafe.io.schedule.writer import Route, Schedule, rescheduled, schedule_text
three = Schedule((Route("R", ("a", "b")),), np.zeros(3, "i4"), np.zeros(3, "i8"), np.full(3, -1, "i4"))
print(schedule_text(rescheduled(three, np.array([2]), np.array([60_000_000]))), "polars" in sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout == "flight,route,departure\nF3,R,1\n False\n"


@pytest.mark.parametrize("name", ["flights.csv", "flights.json"])
def test_durations_go_back_to_pandas(network, tmp_path, name):
    import pandas as pd

    frame = pd.DataFrame({"route": "R1", "departure": pd.to_timedelta([495, 1510], unit="min")})
    path = tmp_path / name
    if name.endswith("csv"):
        frame.to_csv(path, index=False)
    else:
        frame.to_json(path, orient="records", date_format="iso")
    schedule = load_schedule(path, network)
    save_schedule(replace(schedule, departure=schedule.departure + np.array([0, 61_500_000])), path)
    written = (pd.read_csv if name.endswith("csv") else pd.read_json)(path)
    assert pd.to_timedelta(written["departure"]).dt.total_seconds().tolist() == [29_700, 90_661.5]


def withdrawals(network, schedule):
    return [remark for remark in verify(network, schedule).to_dict()["remarks"] if "Withdrawn" in remark]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("source", ["csv", "xlsx", "no table"])
@pytest.mark.parametrize("status", [None, "status", "cancelled"])
def test_every_verdict_names_a_withdrawn_aircraft(network, tmp_path, status, source, suffix):
    table = {
        "route": ["back", "R1", "R1", "back"],
        "departure": [1, 9, 20, 30],
        "tail": ["Al", "Al", "N2", "N3"],
    }
    if status:
        table[status] = [None, None, None, "cancelled"]
    given, written = tmp_path / f"given.{source}", tmp_path / f"written.{suffix}"
    write_table(given, table)
    day = load_schedule(given, network)
    if source == "no table":
        day = replace(day, source=None)
    rows = np.arange(2, len(day))
    repaired = rescheduled(day, rows, day.departure[rows])
    said = ["Note: Withdrawn by repair, so not counted on any pad: Al."]
    assert (withdrawals(network, day), withdrawals(network, repaired)) == ([], said)
    for _ in range(2):  # It also outlasts being written again.
        save_schedule(repaired, written)
        repaired = load_schedule(written, network)
        assert withdrawals(network, repaired) == said
        assert (set(repaired.aircraft_ids), repaired.reading.doubts) == ({"N2", "N3"}, ())


@pytest.mark.parametrize(
    ("bracket", "named"), [("N1", True), ("D-EVTL", True), ("n2", False), ("fog", False)]
)
def test_a_withdrawal_as_the_release_wrote_it(network, file, bracket, named):
    path = file(f"route,departure,tail,status\nback,1,,cancelled ({bracket})\nback,9,N2,\n")
    day = load_schedule(path, network)
    assert bool(withdrawals(network, day)) == named
    assert "stays where it is" not in " ".join(day.reading.notes)


def test_a_withdrawn_aircraft_named_by_a_word_still_does_not_fly(network, file):
    path = file("route,departure,tail,status\nback,1,,cancelled (Bravo)\nback,9,N2,\n")
    with pytest.warns(UserWarning, match="whose aircraft repair has withdrawn"):
        assert len(load_schedule(path, network)) == 1
