"""From other people's files to a verdict, through the command."""

import json

import pytest

from tests.support import EXAMPLES, outside

DAY = (EXAMPLES / "timetable" / "feed", "--date", "2025-03-03")


def verdict(run, network, schedule):
    result = run("verify", network, schedule, "--json")
    assert result.exit_code in (0, 1), result.stderr
    assert result.stderr == ""
    return json.loads(result.stdout)


def imported(run, folder, *words):
    result = run("import", *words, "-o", folder, "--json")
    assert result.exit_code == 0, result.stderr
    summary = json.loads(result.stdout)
    assert verdict(run, *summary["files"])["flights"] == summary["flights"]
    return summary


def test_assumptions_are_in_the_file_and_the_summary(run, tmp_path):
    result = run("import", "gtfs", *DAY, "--pads", "3", "-o", tmp_path / "new" / "day")
    written = (tmp_path / "new" / "day" / "network.yaml").read_text()
    for sentence in ("Pads at each vertiport: 3", "15% (default)", "5 min (default)", "No backups"):
        assert sentence in result.stdout
        assert sentence in written


def test_edits_are_replaced_only_by_force(run, tmp_path):
    (tmp_path / "schedule.csv").write_text("edited")
    result = run("import", "gtfs", *DAY, "-o", tmp_path)
    assert (result.exit_code, [path.name for path in tmp_path.iterdir()]) == (2, ["schedule.csv"])
    assert "--force" in result.stderr
    assert imported(run, tmp_path, "gtfs", *DAY, "--force", "--aircraft")["aircraft"] == 3


def test_an_input_is_never_replaced(run, tmp_path):
    (pads := tmp_path / "schedule.csv").write_text("id,pads\n*,2\n")
    result = run("import", "gtfs", *DAY, "--pads", pads, "-o", tmp_path, "--force")
    assert (result.exit_code, pads.read_text()) == (2, "id,pads\n*,2\n")


def test_build_prints_the_network_apart_from_its_summary(run, tmp_path):
    sites, file = EXAMPLES / "timetable" / "sites.csv", tmp_path / "network.yaml"
    assert [run("build", sites, "-o", file).exit_code for _ in range(2)] == [0, 2]
    result = run("build", sites)
    assert result.stdout == file.read_text()
    assert "Assumed" in result.stderr


@pytest.mark.parametrize(
    ("name", "date", "count"),
    [
        ("harbour-air", "2024-10-14", 86),
        ("boston-ferries", "2018-06-23", 64),
        ("gtfs-sample", "2007-06-05", 140),
    ],
)
@pytest.mark.parametrize("more", [(), ("--reserve", "20")])
def test_real_feeds(run, tmp_path, name, date, count, more):
    options = ("--date", date, "--pads", "8", "--margin", "15%", "--ground-time", "5", *more)
    summary = imported(run, tmp_path, "gtfs", outside("field", name, "gtfs.zip"), *options)
    assert (summary["flights"], summary["outside"]) == (count, [])


def test_real_blocks(run, tmp_path):
    feed = outside("field", "boston-ferries", "gtfs.zip")
    options = ("--date", "2018-06-23", "--aircraft", "--skip-broken-blocks")
    summary = imported(run, tmp_path, "gtfs", feed, *options)
    assert summary["flights"] == 64
    assert summary["aircraft"] > 0


@pytest.mark.parametrize("network", ["LAX_DTLA", "LAX_DTLA_LGB_ANH_HWD_WDHL_UVS_PSD_BVH"])
def test_real_vertisim(run, tmp_path, network):
    files = (outside("field", "vertisim", name) for name in (f"network_{network}.csv", "flight_schedule.csv"))
    assert imported(run, tmp_path, "vertisim", *files, "--pads", "40", "--reserve", "20")["flights"] == 880
    assert (tmp_path / "schedule.csv").read_text().endswith("F880,DTLA,LAX,24:00\n")


@pytest.mark.filterwarnings("ignore::vertisafe.io.InputWarning")
@pytest.mark.parametrize(("city", "count"), [("new-york", 95), ("los-angeles", 404)])
def test_real_heliports(run, tmp_path, city, count):
    network, day = tmp_path / "network.json", tmp_path / "day.csv"
    options = ("--nearest", "2", "--reserve", "10", "--max-backups", "3", "--json")
    result = run("build", outside("field", "heliports", f"{city}.csv"), *options, "-o", network)
    assert json.loads(result.stdout)["vertiports"] == count
    assert run("generate", "schedule", network, "--flights", "50", "-o", day).exit_code == 0
    assert verdict(run, network, day)["flights"] == 50
