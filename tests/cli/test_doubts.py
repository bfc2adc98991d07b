"""A doubt reaches the reader of every verdict, in every form."""

import json

import pytest

import vertisafe
from tests.support import EXAMPLES
from vertisafe.analysis.inputs import Inputs, summary
from vertisafe.model.reading import ColumnAccount, Reading
from vertisafe.model.time import Notation

NETWORK = EXAMPLES / "network.yaml"
COUNTED = "(1 doubt about the input)"
COMMANDS = [
    ("verify",), ("plan", "--close", "v5"), ("plan", "--close", "v5", "--at", "08:05"),
    ("simulate", "--runs", "2"), ("pads",), ("repair",), ("report",),
]  # fmt: skip


@pytest.fixture
def doubted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.csv").write_text("route,STD,ATD\nR1,08:00,08:40\nR1,12:20,12:50\n")
    return tmp_path / "day.csv"


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_every_verdict_counts_its_doubts_and_says_what_was_read(run, doubted, command):
    result = run(*command, NETWORK, doubted)
    assert result.stdout.startswith(f"SAFE {COUNTED}")
    assert result.stdout.count(COUNTED) == result.stderr.count("warning:") == 1
    assert "from 08:00 to 12:20; columns route, STD as departure; ATD ignored." in result.stdout
    data = json.loads(run(*command, NETWORK, doubted, "--json").stdout)
    assert ["ATD" in sentence for sentence in data["warnings"]] == [True]
    assert (data["read"]["first_departure"], data["read"]["tables"][-1]["ignored"]) == (480, ["ATD"])


@pytest.mark.parametrize("command", [*COMMANDS, ("plot", "-o", "numbers.csv")], ids=" ".join)
@pytest.mark.parametrize("cause", ["ATD", "no flights"])
def test_strict_refuses_before_anything_is_written(run, doubted, command, cause):
    if cause == "no flights":
        doubted.write_text("route,departure\n")
        command = command[:3]
    output = () if "-o" in command else ("-o", "result")
    result = run(*command, NETWORK, doubted, "--strict", "--json", *output)
    assert result.exit_code == 2
    assert cause in json.loads(result.stdout)["problems"][0]["message"]
    assert list(doubted.parent.iterdir()) == [doubted]


def test_a_settled_doubt_passes_strict(run, doubted):
    result = run("verify", NETWORK, doubted, "--strict", "--column", "ignore=ATD")
    assert (result.exit_code, result.stdout[:6]) == (0, "SAFE: ")


def test_the_library_keeps_doubts_with_the_result(doubted, example):
    network, _ = example
    with pytest.warns(vertisafe.InputWarning):
        schedule = vertisafe.load_schedule(doubted, network)
    result = vertisafe.verify(network, schedule)
    for each in (result, vertisafe.plan(network, schedule, close="v5")):
        assert COUNTED in each.headline()
        assert "Doubt: " in each._repr_html_()
        assert len(each.to_dict()["warnings"]) == 1
    vertisafe.report(result, "page.html")
    page = (doubted.parent / "page.html").read_text(encoding="utf-8")
    assert f"SAFE {COUNTED}:</strong>" in page
    assert "<li>day.csv, row 1" in page
    assert str(doubted.parent) not in page


def test_a_closure_time_that_looks_like_a_clock_is_a_doubt(run, doubted):
    words = ("plan", NETWORK, doubted, "--column", "ignore=ATD", "--close", "v5", "--at", "1225")
    result = run(*words)
    assert COUNTED in result.stdout
    assert "12:25" in result.stderr
    assert run(*words, "--strict").exit_code == 2


def test_a_doubt_about_a_playbook_is_counted_until_it_is_settled(run, tmp_path):
    files, playbook = (NETWORK, EXAMPLES / "flights.csv"), tmp_path / "playbook.csv"
    run("plan", *files, "--close", "v4", "-o", playbook)
    header, *rows = playbook.read_text().splitlines()
    playbook.write_text("\n".join([f"{header},new alternate", *(f"{row},v1" for row in rows)]))
    words = ("simulate", *files, "--runs", 2, "--playbook", playbook)
    assert run(*words).stdout.startswith(f"SAFE {COUNTED}")
    assert run(*words, "--strict").exit_code == 2
    assert run(*words, "--strict", "--column", "ignore=new alternate").exit_code == 0


def test_doubts_come_with_the_errors_that_follow(run, doubted):
    result = run("verify", NETWORK, doubted, "--close", "nowhere", "--json")
    data = json.loads(result.stdout)
    assert (result.exit_code, data["format"], len(data["warnings"])) == (2, 1, 1)
    assert data["problems"][0].keys() >= {"file", "row", "field", "value", "message"}
    assert [line.split(":")[0] for line in result.stderr.splitlines()] == ["warning", "error"]


def test_a_hundred_columns_stay_one_short_line():
    ignored = tuple(f"A long\nheading of column number {number}" for number in range(100))
    reading = Reading((ColumnAccount("schedule", None, {"departure": "STD"}, ignored),))
    line = summary(Inputs(Reading(), reading, Notation(), (0, 0)))
    assert line.endswith("and 96 more (100 in all) ignored.")
    assert len(line) < 200
    assert "\n" not in line


@pytest.mark.parametrize(
    "words", [["verify"], ["verify", "--strict"], ["plan", "--close", "v2"], ["pads"], ["replan"]]
)
def test_json_gives_each_doubt_with_its_code_and_place(run, tmp_path, words):
    (flights := tmp_path / "flights.csv").write_text("route,departure,delay\nR1,0,20\n")
    result = json.loads(run(words[0], EXAMPLES / "network.yaml", flights, *words[1:], "--json").stdout)
    (doubt,), (sentence,) = result["doubts"], result["warnings"]
    assert (doubt["code"], doubt["file"], doubt["row"]) == ("unread-column", str(flights), 1)
    assert doubt["message"] in sentence
