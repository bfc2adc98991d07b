import csv
import json
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.support import EXAMPLES, load, named_case

FILES = (EXAMPLES / "network.yaml", EXAMPLES / "flights.csv")


def test_the_example_is_the_known_case(example):
    network, schedule = load(named_case("twenty-flights"))
    assert (example[0], example[1].departure.tolist()) == (network, schedule.departure.tolist())


def test_the_verdict_comes_first_and_the_next_command_runs(run):
    result = run("verify", *FILES)
    assert result.exit_code == 1
    assert result.stdout.startswith("UNSAFE: 3 of 7 closures")
    assert "39.9 to 41.5" in result.stdout
    command = next(line for line in result.stdout.splitlines() if "vertisafe plan" in line)
    assert "v4 is 1 pad short" in run(*shlex.split(command)[1:]).stdout


@pytest.mark.parametrize("options", [("--case", "best"), ("--close", "v5", "--at", "10"), ("--close", "v6")])
def test_safe_exits_0(run, options):
    result = run("verify", *FILES, *options, "--json")
    assert (result.exit_code, json.loads(result.stdout)["verdict"]) == (0, "safe")


def test_thousands_of_intervals_stay_short(run, tmp_path):
    flights = tmp_path / "flights.csv"
    assert run("generate", "schedule", FILES[0], "--flights", 60_000, "-o", flights).exit_code == 0
    assert len(run("verify", FILES[0], flights).stdout.splitlines()) < 45
    closures = json.loads(run("verify", FILES[0], flights, "--json").stdout)["closures"]
    assert sum(len(closure["unsafe"]) for closure in closures) > 10_000


def test_bad_input_gives_every_problem_and_no_traceback(run, tmp_path):
    flights = tmp_path / "flights.csv"
    flights.write_text("flight,route,departure\nA,R9,5\nB,R1,soon\n")
    result = run("verify", FILES[0], flights)
    assert (result.exit_code, result.stdout) == (2, "")
    assert [line.split(", ")[1] for line in result.stderr.splitlines()] == ["row 2", "row 3"]


def test_a_fault_of_ours_exits_3(run, monkeypatch):
    monkeypatch.setattr("vertisafe.analysis.verify.find_overloads", lambda question: 1 / 0)
    result = run("verify", *FILES)
    assert (result.exit_code, result.stdout) == (3, "")


def test_no_flights_is_said(run, tmp_path):
    (tmp_path / "flights.csv").write_text("route,departure\n")
    result = run("verify", FILES[0], tmp_path / "flights.csv")
    assert result.stdout.startswith("NO FLIGHTS")
    assert "no flights" in result.stderr


def test_the_playbook_is_written_as_csv(run, tmp_path):
    assert run("plan", *FILES, "--close", "v5", "-o", tmp_path / "playbook.csv").exit_code == 1
    rows = list(csv.DictReader((tmp_path / "playbook.csv").read_text().splitlines()))
    assert {row["alternate"] for row in rows if row["action"] == "divert"} <= {"v3", "v4", "v7"}
    assert [(row["start"], row["end"]) for row in rows if row["action"] == "no plan"] == [("39.9", "41.5")]


def test_an_input_is_not_overwritten_unasked(run, tmp_path):
    flights = shutil.copy(FILES[1], tmp_path)
    assert run("plan", FILES[0], flights, "--close", "v5", "-o", flights).exit_code == 2
    assert (tmp_path / "flights.csv").read_bytes() == FILES[1].read_bytes()


def test_an_id_cannot_steer_the_terminal(run, tmp_path):
    flights = tmp_path / "flights.csv"
    flights.write_text(FILES[1].read_text().replace("F10", "\x1b[2J[bold]"))
    output = run("verify", FILES[0], flights, color=True).stdout
    assert "\\x1b[2J[bold]" in output
    assert "\x1b" not in output


def test_help_loads_nothing_heavy():
    code = "import sys, vertisafe.cli.commands; print(*{'numba', 'numpy', 'polars'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


def test_columns_line_up_beside_times_with_offsets(run, tmp_path):
    (tmp_path / "day.csv").write_text("route,departure\n" + "R3,2026-05-14T08:00:00+02:00\n" * 5)
    lines = run("verify", EXAMPLES / "network.yaml", tmp_path / "day.csv").stdout.splitlines()
    header, row = (next(line for line in lines if line.startswith(word)) for word in ("Vertiport", "v4"))
    assert row[header.index("Aircraft") :].split()[:3] == ["5", "4", "F1,"]
