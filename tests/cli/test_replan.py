import shlex

import pytest

import vertisafe
from tests.support import EXAMPLES

DAY = EXAMPLES / "tomorrow.xlsx"
FOG = ("--close", "JRA", "--at", "06:39", "--until", "08:39")


def suggested(result, command):
    line = next(line for line in result.stdout.splitlines() if line.startswith(f"  vertisafe {command} "))
    return shlex.split(line)[1:]


@pytest.mark.parametrize("name", ["new.xlsx", "new.csv"])
def test_a_what_if_leads_with_its_losses_and_reads_back(run, tmp_path, name):
    result = run("replan", DAY, *FOG, "-o", tmp_path / name)
    said = " ".join(result.stdout.split())
    assert result.exit_code == 0, result.stderr
    assert said.startswith("REPLANNED: 2 of 150 flights lost (4 passengers)")
    parts = (
        "Waiting it out:",
        "further closure",
        "reports are assumed",
        "(MA103): divert",
        "Orders by",
        "duty",
    )
    places = [said.index(part) for part in parts]
    assert places == sorted(places)
    assert all(len(line) <= 100 for line in result.stdout.splitlines() if "  vertisafe " not in line)
    assert run(*suggested(result, "verify")).stdout.startswith(("SAFE", "UNSAFE"))


def test_the_check_of_a_new_table_does_not_doubt_the_sheets_that_it_replaces(run, tmp_path):
    shut = [{"vertiport": "JFK", "start": "09:00", "end": "09:10"}]
    vertisafe.save_day(*vertisafe.load_day(DAY, shutdowns=shut), tmp_path / "day.xlsx")
    result = run("replan", tmp_path / "day.xlsx", *FOG, "-o", tmp_path / "new.csv")
    assert run(*suggested(result, "verify"), "--strict").stdout.startswith(("SAFE", "UNSAFE"))


def test_verify_suggests_a_replan_that_runs(run, tmp_path):
    shut = tmp_path / "shut.csv"
    shut.write_text("vertiport,start,end\nJRA,07:00,07:30\n")
    words = suggested(run("verify", DAY, "--shutdowns", shut, "--recover", "--close", "JFK"), "replan")
    assert words == ["replan", str(DAY), "--shutdowns", str(shut)]
    assert run(*words, "-o", tmp_path / "day.html").exit_code == 0
    assert "REPLANNED" in (tmp_path / "day.html").read_text(encoding="utf-8")


def test_a_sound_day_is_left_alone():
    result = vertisafe.replan(*vertisafe.load_day(DAY))
    assert result.headline().startswith("NO CHANGE")
    assert result.to_frame()["changed"].to_list() == [False] * 150
