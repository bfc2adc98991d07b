"""The report as a file, and the command that writes it."""

import json
import shutil

import numpy as np
import pytest

import vertisafe
from tests.support import EXAMPLES
from vertisafe.engine import union
from vertisafe.model.time import MINUTE
from vertisafe.views.day import OperatingDay
from vertisafe.views.report import page, report
from vertisafe.views.report.packing import coarsen, fair_share
from vertisafe.views.report.remedies import find_remedies
from vertisafe.views.report.wording import Wording

FILES = (EXAMPLES / "network.yaml", EXAMPLES / "flights.csv")


def test_the_command_prints_the_headline_and_exits_with_the_verdict(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    unsafe = run("report", *FILES, "--remedy-time", 0)
    assert (unsafe.exit_code, unsafe.stderr) == (1, "Wrote report.html\n")
    assert unsafe.stdout.startswith("UNSAFE: 3 of 7 closures can leave an aircraft without a pad.\n")
    assert "3 of 7 closures" in (tmp_path / "report.html").read_text(encoding="utf-8")

    safe = run("report", *FILES, "--close", "v4", "--json", "-o", "safe.html")
    assert (safe.exit_code, json.loads(safe.stdout)["verdict"]) == (0, "safe")
    assert "vertisafe pads" not in (tmp_path / "safe.html").read_text(encoding="utf-8")


def test_remedies_keep_the_options_but_not_the_folders(run, tmp_path):
    run("report", *FILES, "--close", "v5", "--horizon", "30", "-o", tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    for command in ("pads", "repair"):
        assert f"<code>vertisafe {command} network.yaml flights.csv --horizon 30 --close v5</code>" in text
    assert str(EXAMPLES) not in text


def test_the_command_takes_every_option_of_verify(run):
    def options(command):
        return {word for word in run(command, "--help").stdout.split() if word.startswith("--")}

    assert options("report") == options("verify") - {"--tolerance", "--certificate"} | {
        "--remedy-time",
        "--grid-time",
    }


def test_the_command_refuses_other_formats_and_its_own_input(run, tmp_path):
    refused = run("report", *FILES, "-o", tmp_path / "r.pdf")
    assert (refused.exit_code, "use .html" in refused.stderr) == (2, True)
    flights = shutil.copy(FILES[1], tmp_path / "flights")
    refused = run("report", FILES[0], flights, "-o", flights)
    assert (refused.exit_code, "is an input" in refused.stderr) == (2, True)


def test_the_same_result_gives_the_same_file(example, tmp_path):
    for name in "ab":
        report(vertisafe.verify(*example), tmp_path / name, remedy_time=0)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_the_remedies_are_those_of_pads_and_repair(example):
    result = vertisafe.verify(*example, close="v5")
    grounding, pads, delays = find_remedies(result, 60, Wording(result.question))
    assert grounding.works == vertisafe.verify(*example, close="v5", recover=True).safe
    assert pads.rows == (("v4", "4", "5"),)
    assert {row[0] for row in delays.rows} == set(vertisafe.repair(*example, close="v5").delays)
    assert find_remedies(result, 0, Wording(result.question)) == []


def test_minutes_at_risk_leave_out_the_night_and_round_up():
    day = OperatingDay(60 * MINUTE, 120 * MINUTE)
    assert day.minutes_in(np.array([[0, 62 * MINUTE], [70 * MINUTE, 70 * MINUTE + 1]])) == 3


def test_the_function_refuses_what_is_no_verification(example, tmp_path):
    with pytest.raises(vertisafe.InputError, match="result of verify"):
        report(example[0], tmp_path / "r.html")


def test_intervals_are_merged_and_never_dropped():
    intervals = union(np.array([[20, 21], [0, 2], [4, 5]]), np.array([[1, 3], [21, 22], [40, 41]]))
    assert intervals.tolist() == [[0, 3], [4, 5], [20, 22], [40, 41]]
    assert coarsen(intervals, 3).tolist() == [[0, 5], [20, 22], [40, 41]]
    assert coarsen(intervals, 1).tolist() == [[0, 41]]


def test_only_the_largest_parts_give_up_room():
    assert fair_share([2, 50, 100], 42) == 20
    assert fair_share([2, 50, 100], 152) == 100


def test_detail_gives_way_when_the_rest_fills_the_page(example, monkeypatch):
    monkeypatch.setattr(page, "DATA_BYTES", 100)
    text = page.render(vertisafe.verify(*example))
    assert "Pad counts and plans are left out for the last 7 rows." in text
    assert 'id="detail-' not in text
