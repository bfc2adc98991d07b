"""The plotted numbers."""

import csv
import json

import polars as pl
import pytest

import vertisafe
from tests.support import EXAMPLES, outside
from vertisafe.views.charts import plot_data

FILES = (EXAMPLES / "network.yaml", EXAMPLES / "flights.csv")


def at(table, time, **where):
    during = (pl.col("start") <= time) & (pl.col("end").is_null() | (pl.col("end") > time))
    return table.filter(during, **where)


def test_the_timeline_covers_all_time_and_agrees_with_verify(example):
    table = plot_data(*example)
    for closure in vertisafe.verify(*example).closures:
        rows = table.filter(closure=closure.name)
        assert rows.filter(status="unsafe").select("start", "end").rows() == closure.unsafe
        assert [0, *rows["end"]] == [*rows["start"], None]


def test_a_closure_shows_the_holds_that_overfill_a_vertiport(example):
    table = plot_data(*example, close="v5")
    assert table.filter(part="unsafe").select("start_time", "end_time").rows() == [("39.9", "41.5")]
    assert at(table, 40, vertiport="v4").select("part", "aircraft", "pads").rows() == [("held", 5, 4)]
    assert at(table, 40, panel="links").select("part", "from", "aircraft").rows() == [("no plan", "v4", 4)]


def test_a_links_split_is_the_playbooks(example):
    table = plot_data(*example, close="v5", kind="links")
    assert set(at(table, 20).select("from", "vertiport", "aircraft").rows()) == {
        ("v3", "v4", 1), ("v4", "v3", 3), ("v4", "v7", 1)
    }  # fmt: skip


def test_holds_and_diverting_flights_match_the_papers_figure():
    network = vertisafe.load_network(outside("paper", "network.json"))
    schedule = vertisafe.load_schedule(outside("paper", "schedules", "flights-20.csv"), network)
    table = plot_data(network, schedule, close="v5", rules="published")
    differing = []
    for row in csv.DictReader(outside("paper", "figure.csv").read_text().splitlines()):
        now = at(table, float(row["start"]))
        assert now.filter(part="held", vertiport="v3")["aircraft"].sum() == int(row["held_at_v3"]), row
        ours = [now.filter(pl.col("from") == v, panel="links")["aircraft"].sum() for v in ("v3", "v4")]
        if ours != [int(row["diverting_e5"]), int(row["diverting_e6"])]:
            differing.append(float(row["start"]))
    assert differing == [52, 52.5]  # The figure's own slip; see docs/paper.md.


def test_occupancy_counts_the_windows(example):
    schedule = vertisafe.load_schedule([{"route": "R1", "departure": t} for t in (0, 1)], example[0])
    table = plot_data(example[0], schedule, vertiport="V2")
    assert table.select("start", "end", "aircraft").rows() == [(8, 9, 1), (9, 11, 2), (11, 12, 1)]


def test_an_infeasible_schedule_gives_its_occupancy(example):
    with pytest.warns(vertisafe.InputWarning, match="infeasible"):
        table = plot_data(example[0].with_pads({"v7": 4}), example[1], close="v5")
    over = table.filter(pl.col("aircraft") > pl.col("pads"))
    assert set(over.select("panel", "vertiport", "aircraft").rows()) == {("occupancy", "v7", 5)}


def test_the_network_has_verdicts_and_traffic(example):
    table = plot_data(*example, kind="network")
    assert table.filter(status="unsafe")["vertiport"].to_list() == ["v3", "v5", "v7"]
    assert table.filter(to="v2")["flights"].to_list() == [20]


def test_the_command_gives_the_same_numbers(run, example, tmp_path):
    result = run("plot", *FILES, "--close", "v5", "--json", "-o", tmp_path / "x.csv")
    table = plot_data(*example, close="v5")
    assert result.exit_code == 0
    assert json.loads(result.stdout)["rows"] == table.to_dicts()
    assert pl.read_csv(tmp_path / "x.csv", schema=table.schema).equals(table)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "-o figure.png"),
        (["-o", "x.jpg"], ".png, .svg"),
        (["--json", "--kind", "timelin"], "timeline"),
        (["--json", "--kind", "pads"], "exactly one closure"),
        (["--json", "--vertiport", "v9"], "not in the network"),
        (["--json", "--close", "v5", "--vertiport", "v1"], "unlimited pads"),
    ],
)
def test_the_command_says_what_is_wrong(run, words, message):
    result = run("plot", *FILES, *words)
    assert result.exit_code == 2
    assert message in result.stderr
