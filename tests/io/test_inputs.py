"""Schedules as people save them, from file to verdict."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from vertisafe.cli import app

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text())


def verify(*arguments, input=None):
    return CliRunner().invoke(app, ["verify", *map(str, arguments), "--json"], input=input)


def unsafe(result):
    assert result.exit_code == 1, result.output
    closures = json.loads(result.stdout)["closures"]
    return sorted({(span["start"], span["end"]) for closure in closures for span in closure["unsafe"]})


@pytest.mark.parametrize("name", EXPECTED)
def test_file_to_verdict(name):
    result = verify(INPUTS / "network.yaml", INPUTS / name)
    if "refused" in EXPECTED[name]:
        assert result.exit_code == 2
        assert [word for word in EXPECTED[name]["refused"] if word not in result.stderr] == []
    else:
        assert unsafe(result) == [(start, start + 1) for start in EXPECTED[name]["departures"]]


def test_standard_input():
    assert unsafe(verify(INPUTS / "network.yaml", "-", input="route\tETD\nR1\t5".encode("utf-16"))) == [
        (5, 6)
    ]
    assert unsafe(verify("-", INPUTS / "offsets.csv", input=(INPUTS / "network.yaml").read_bytes()))
    assert "only one" in verify("-", "-", input="").stderr


def test_options_reach_both_files(file, tmp_path):
    file("id;Stands;ground_time\nŁódź;0;1\nB;unlimited;1\n".encode("cp1250"), "vertiports.csv")
    file("from,to,min_time,max_time\nŁódź,B,1,1\n", "links.csv")
    flights = file("from;to;Off\nŁódź;B;1.800\n")
    options = "--column vertiports.pads=Stands --column Off=departure --encoding cp1250 --decimal comma"
    assert unsafe(verify(tmp_path, flights, *options.split(), "--time-format", "seconds")) == [(30, 31)]
