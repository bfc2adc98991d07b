import json
import shlex

import openpyxl

import vertisafe
from tests.support import EXAMPLES

NETWORK, FLIGHTS = EXAMPLES / "network.yaml", EXAMPLES / "flights.csv"


def suggested(result, command):
    line = next(line for line in result.stdout.splitlines() if line.startswith(f"  vertisafe {command} "))
    return shlex.split(line)[1:]


def test_verify_points_to_remedies_whose_files_pass_it(run, tmp_path):
    unsafe = run("verify", NETWORK, FLIGHTS, "--close", "v5", "--horizon", 30)
    for command, name in (("pads", "network.yaml"), ("repair", "flights.csv")):
        assert suggested(unsafe, command)[3:] == ["--horizon", "30", "--close", "v5"]
        mended = run(*suggested(unsafe, command), "-o", tmp_path / name)
        assert (mended.exit_code, run(*suggested(mended, "verify")).exit_code) == (0, 0)


def test_the_json_of_pads(run):
    found = json.loads(run("pads", NETWORK, FLIGHTS, "--json", "--cost", "v4=2.5").stdout)
    assert found.items() >= {"extra": {"v4": 1}, "total": 1, "optimal": True, "cost": 2.5}.items()


def test_no_answer_exits_1_and_writes_nothing(run, tmp_path):
    for words in (("pads", "--ceiling", "v4=4"), ("repair", "--max-delay", 0)):
        result = run(words[0], NETWORK, FLIGHTS, *words[1:], "-o", tmp_path / "out.json")
        assert (result.exit_code, result.stdout[:11], list(tmp_path.iterdir())) == (1, "IMPOSSIBLE:", [])
    assert run("pads", NETWORK, FLIGHTS, "--cost", "v4").exit_code == 2


def test_repair_points_to_pads_only_if_they_help(run):
    assert run(*suggested(run("repair", NETWORK, FLIGHTS, "--max-delay", 0), "pads")).exit_code == 0
    no_backup = run("repair", NETWORK, FLIGHTS, "--close", "v1+v2").stdout
    assert "more backups" in no_backup
    assert "vertisafe pads" not in no_backup


def test_an_overload_of_flights_that_come_and_go_is_counted_at_its_peak(run, tmp_path):
    # Each wave has v2 for three minutes, and the second lands as the first leaves.
    rows = [f"v1,v2,{departure}" for departure in [0] * 9 + [3] * 9]
    (tmp_path / "day.csv").write_text("\n".join(["from,to,departure", *rows]))
    said = " ".join(run("repair", NETWORK, tmp_path / "day.csv", "--max-delay", 0).stdout.split())
    assert "v2 has 8 pads for up to 9 aircraft at once from 8" in said


def test_a_repaired_schedule_keeps_the_users_columns_and_notation(run, tmp_path):
    rows = [f"X{number};R3;8:00 AM;'=note {number}" for number in range(5)]
    (tmp_path / "day.csv").write_text("\n".join(["Flight No;Route;ETD;Remark", *rows]))
    result = run(
        "repair",
        NETWORK,
        tmp_path / "day.csv",
        "--fixed",
        "X0,X1,X2,X3",
        "-o",
        tmp_path / "new.csv",
        "--json",
    )
    assert json.loads(result.stdout)["delays"] == {
        "X4": 9
    }  # It may then leave v2 only once the others have left v4.
    assert (tmp_path / "new.csv").read_text().splitlines()[1:] == [*rows[:4], "X4;R3;8:09 AM;'=note 4"]


def test_a_schedule_from_demand_passes_verify(run, tmp_path):
    result = run("schedule", NETWORK, EXAMPLES / "demand.csv", "-o", tmp_path / "day.csv")
    assert (result.exit_code, "Q6: No departure" in result.stdout) == (1, True)
    assert "Q4,R3,08:01,,08:14" in (tmp_path / "day.csv").read_text()
    checked = run(*suggested(result, "verify"))
    assert (checked.exit_code, checked.stderr) == (0, "")


def test_an_answer_says_whom_it_withdraws_and_that_it_replaced_the_input(run, tmp_path):
    network, flights = tmp_path / "n.json", tmp_path / "f.csv"
    ports = '[{"id": "A", "pads": 2}, {"id": "B", "pads": 1}]'
    links = '[{"from": "A", "to": "B", "min_time": 5, "max_time": 6}]'
    network.write_text(f'{{"ground_time": 1, "vertiports": {ports}, "links": {links}}}')
    flights.write_text("origin,destination,departure,aircraft\nA,B,0,N1\nA,B,9,N2\n")
    done = run("repair", network, flights, "--allow-cancel", "--time-limit", 1, "-o", flights, "--force")
    text = " ".join(done.stdout.split())
    assert text.startswith("SAFE with 1 cancellation and 1 aircraft taken off the pads")
    assert "as it was before this answer replaced it" in text


def crowded_day(folder):
    """Four aircraft end their day at B, which has one pad."""
    ports = '[{"id": "A", "pads": 4}, {"id": "B", "pads": 1}]'
    links = '[{"from": "A", "to": "B", "min_time": 5, "max_time": 6}]'
    (folder / "network.json").write_text(f'{{"ground_time": 1, "vertiports": {ports}, "links": {links}}}')
    flights = "".join(f"A,B,{9 * n},N{n}\n" for n in range(4))
    (folder / "flights.csv").write_text("origin,destination,departure,aircraft\n" + flights)


def test_only_an_answer_that_replaced_an_input_says_so(run, tmp_path):
    crowded_day(tmp_path)
    network, flights = tmp_path / "network.json", tmp_path / "flights.csv"
    spelled_otherwise = tmp_path / ".." / tmp_path.name / "network.json"
    for arguments, replaced in (
        ([EXAMPLES / "tomorrow.xlsx", "--close", "JFK"], False),
        ([network, flights, "-o", tmp_path / "wider.json", "--force"], False),
        ([network, flights, "-o", spelled_otherwise, "--force"], True),
    ):
        said = " ".join(run("pads", *arguments).stdout.split())
        assert "Try --recover first" in said
        assert ("replaced it" in said) == replaced


def test_a_repair_that_ran_out_of_time_points_to_recovery(run, monkeypatch):
    monkeypatch.setattr("vertisafe.remedies.repair.driver._GLANCE", 0)
    result = run("repair", EXAMPLES / "tomorrow.xlsx", "--close", "JFK", "--time-limit", 0)
    assert result.stdout.startswith("OUT OF TIME")
    assert suggested(result, "verify")[-1] == "--recover"


def test_running_out_of_time_with_recovery_is_no_proof_that_pads_cannot_help(run, monkeypatch):
    monkeypatch.setattr("vertisafe.remedies.repair.driver._GLANCE", 0)
    said = run("repair", NETWORK, FLIGHTS, "--recover", "--time-limit", 0).stdout
    assert said.startswith("OUT OF TIME")
    assert "or more pads:" in said


def test_a_playbook_workbook_gives_each_diversion_its_tail_and_reads_back(run, tmp_path):
    day, book = EXAMPLES / "tomorrow.xlsx", tmp_path / "playbook.xlsx"
    run("plan", day, "--recover", "--close", "JRA", "-o", book)
    sheets = openpyxl.load_workbook(book)
    schedule = vertisafe.load_schedule(day, vertisafe.load_network(day))
    tails = {schedule.flight_id(row): schedule.aircraft_id(row) for row in range(len(schedule))}
    _, *orders = sheets["Playbook"].values
    assert all(order[-1] == tails[order[3]] for order in orders)
    diversions = sorted((order[-1], order[3], order[7]) for order in orders if order[8] == "divert")
    _, *by_aircraft = sheets["By aircraft"].values
    assert diversions
    assert sorted((row[3], row[6], row[4]) for row in by_aircraft if row[6]) == diversions
    assert run("simulate", day, "--playbook", book, "--runs", 5, "--strict").exit_code == 0
