"""Every file that a command writes reads back under --strict, by the check that the command prints."""

import json

import pytest
import xlsxwriter

from tests.cli.test_remedies import suggested

FORMATS = ["csv", "xlsx", "json", "parquet"]
# Two flights that leave together do not fit at Zürich.
PORTS = "id,pads,ground_time\nA,9,5\nZürich,1,5\n"
LINKS = "from,to,min_time,max_time\nA,Zürich,10,10\n"
DAYS = {
    "clock": ("from,to,STD,STA\nA,Zürich,23:58,00:08\nA,Zürich,23:59,00:09\n", []),
    "decimal comma": ("from;to;departure\nA;Zürich;11,125\nA;Zürich;12,5\n", ["--decimal", "comma"]),
    "encoding": ("from,to,departure\nA,Zürich,8:00\nA,Zürich,8:01\n", ["--encoding", "cp850"]),
    "hhmm": ("from,to,departure\nA,Zürich,0958\nA,Zürich,0959\n", ["--time-format", "hhmm"]),
    "own header": ("from,to,Wann\nA,Zürich,8:00\nA,Zürich,8:01\n", ["--column", "departure=Wann"]),
    "date order": (
        "from,to,date,departure,status\nA,Zürich,03/04/2026,23:58,\nA,Zürich,03/04/2026,23:59,\n"
        "A,Zürich,03/04/2026,08:00,cancelled\n",
        ["--date-order", "dmy"],
    ),
    "order shown by a row that moves": (
        "from,to,departure,status\nA,Zürich,31/03/2026 23:59,\nA,Zürich,01/04/2026 00:00,\n"
        "A,Zürich,02/04/2026 08:00,cancelled\n",
        ["--fixed", "F2"],
    ),
    "one day": (
        "from,to,STD\nA,Zürich,2026-05-01 08:00\nA,Zürich,2026-05-01 08:01\nA,Zürich,2026-05-02 08:00\n",
        ["--day", "2026-05-01"],
    ),
    "withdrawn": (
        "from,to,departure,tail\nA,Zürich,31/03/2026 08:00,N1\nA,Zürich,01/04/2026 09:00,N2\n",
        ["--allow-cancel", "--fixed", "F2", "--time-limit", "1"],
    ),
}
DEMANDS = {
    "usual": ("request,from,to,earliest,deadline\nQ1,A,Zürich,8:00,9:00\nQ2,A,Zürich,8:00,9:00\n", []),
    "own headers": (
        "from,to,Ab,Bis\nA,Zürich,8:00,9:00\nA,Zürich,8:00,9:00\n",
        ["--column", "earliest=Ab", "--column", "deadline=Bis"],
    ),
}


def workbook(path, **tables):
    with xlsxwriter.Workbook(path) as book:
        for name, text in tables.items():
            sheet = book.add_worksheet(name)
            for row, line in enumerate(text.splitlines()):
                sheet.write_row(row, 0, line.split(","))
    return path


@pytest.fixture
def network(tmp_path):
    return workbook(tmp_path / "network.xlsx", vertiports=PORTS, links=LINKS)


def check(run, *words):
    """Run a remedy, and then the check that it prints, which is returned."""
    done = run(*words, "--close", "A", "--strict")
    assert done.exit_code == 0, done.stderr
    printed = suggested(done, "verify")
    checked = run(*printed)
    assert (checked.exit_code, checked.stderr, "--strict" in printed) == (0, "", True), checked.stderr
    return printed


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("name", [*DAYS, *DEMANDS])
def test_schedules(run, network, tmp_path, name, suffix):
    text, options = (DAYS | DEMANDS)[name]
    (tmp_path / "day.csv").write_text(text, "cp850" if name == "encoding" else "utf-8")
    command = "repair" if name in DAYS else "schedule"
    check(run, command, network, tmp_path / "day.csv", *options, "-o", tmp_path / f"new.{suffix}")


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("command", ["repair", "schedule"])
def test_schedules_from_a_chosen_sheet(run, network, tmp_path, command, suffix):
    text = DAYS["clock"][0] if command == "repair" else DEMANDS["usual"][0]
    day = workbook(tmp_path / "day.xlsx", Notes="Call the tower", Monday=text)
    check(run, command, network, day, "--sheet", "Monday", "-o", tmp_path / f"new.{suffix}")


@pytest.mark.parametrize("suffix", ["yaml", "json", "xlsx"])
def test_networks(run, tmp_path, suffix):
    links = LINKS.replace("min_time", "Schnell")
    day = workbook(tmp_path / "day.xlsx", vertiports=PORTS, Strecken=links, flights=DAYS["clock"][0])
    options = ["--column", "links.min_time=Schnell", "--sheet", "links=Strecken"]
    check(run, "pads", day, day, *options, "-o", tmp_path / f"new.{suffix}")


@pytest.mark.parametrize("command", ["pads", "repair"])
def test_the_check_of_a_copy_names_it_once(run, tmp_path, command):
    tables = {"vertiports": PORTS, "links": LINKS, "flights": DAYS["clock"][0]}
    day, new = workbook(tmp_path / "day.xlsx", **tables), tmp_path / "new.xlsx"
    short = ["verify", str(new), "--strict", "--close", "A"]
    assert check(run, command, day, day, "-o", new) == short

    workbook(day, **tables, outages="vertiport,start,end,pads\nA,8:00,9:00,1")
    assert check(run, command, day, "-o", new) == short
    assert "does not hold" not in run(command, day, "--close", "A", "-o", new).stderr
    # Given twice, the workbook's outages are not read, so the short form would ask something else.
    assert suggested(run(command, day, day, "--close", "A", "-o", new), "verify")[2].endswith(".xlsx")


def test_a_file_that_does_not_read_back_is_not_said_to_pass(run, network, tmp_path, monkeypatch):
    monkeypatch.setattr("vertisafe.io.schedule.writer.save_schedule", lambda _, path: path.write_text("x"))
    (tmp_path / "day.csv").write_text(DAYS["clock"][0], "utf-8")
    said = run("repair", network, tmp_path / "day.csv", "--close", "A", "-o", tmp_path / "new.csv").stdout
    assert ("does not yet read back" in said, "It has passed this check" in said) == (True, False)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("options", [[], ["--clock", "--aircraft", 3]])
def test_generated_days_and_their_playbooks(run, tmp_path, options, suffix):
    network, day, playbook = (tmp_path / name for name in ("n.yaml", f"day.{suffix}", f"plan.{suffix}"))
    assert run("generate", "city", "--vertiports", 4, "-o", network).exit_code == 0
    assert run("generate", "schedule", network, "--flights", 8, *options, "-o", day).exit_code == 0
    planned = run("plan", network, day, "--strict", "-o", playbook)
    assert planned.exit_code in (0, 1), planned.stderr
    flown = run("simulate", network, day, "--playbook", playbook, "--runs", 1, "--strict", "--json")
    assert json.loads(flown.stdout)["warnings"] == []
    assert flown.exit_code in (0, 1), flown.stderr
