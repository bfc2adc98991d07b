"""The replay follows groundings, and notices when a needed one is missing."""

import json
from random import Random

import pytest

import vertisafe
from tests.oracle.flying import overflows
from tests.oracle.timetable import MINUTE
from tests.support import load
from tests.test_properties_recovery import NEED_GROUNDING, trial
from vertisafe.io.output import write_table
from vertisafe.simulation.driver import simulate


@pytest.fixture(scope="module")
def day():
    """If C closes before 20, N1 keeps B's only pad, so F2 must not leave for B. It leaves at 30."""
    link = {"min_time": 5, "max_time": 5}
    network = {
        "ground_time": 1,
        "vertiports": [{"id": "A", "pads": 1}, {"id": "B", "pads": 1}, {"id": "C", "pads": 1}],
        "links": [{"from": "A", "to": "B"} | link, {"from": "B", "to": "C"} | link],
    }
    flights = [
        {"flight": "F1", "origin": "B", "destination": "C", "departure": 20, "aircraft": "N1"},
        {"flight": "F2", "origin": "A", "destination": "B", "departure": 30, "aircraft": "N2"},
    ]
    return load({"network": network, "flights": flights})


@pytest.mark.parametrize("at", [None, 10])
def test_the_plan_is_followed(day, at):
    assert simulate(*day, close="C", at=at, runs=8).ran_out
    assert simulate(*day, close="C", at=at, runs=8, recover=True).safe


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_ground_rows_are_followed_without_being_asked(day, tmp_path, suffix):
    book, path = vertisafe.plan(*day, close="C", recover=True), tmp_path / f"book.{suffix}"
    if suffix == "json":
        path.write_text(json.dumps(book.to_dict()))
    else:
        write_table(path, book.to_columns())
    result = simulate(*day, playbook=path, runs=8)
    assert result.safe
    assert result.question.options.recover


@pytest.mark.parametrize("undecided", [[], [{"start": 10, "end": 10.001}]])
def test_a_short_gap_in_a_ground_row_is_caught(day, undecided):
    book = vertisafe.plan(*day, close="C", recover=True).to_dict()
    (row,) = book["ground"]
    book |= {"ground": [row | {"end": 10}, row | {"start": 10.001}], "undecided": undecided}
    result = simulate(*day, playbook=book, runs=1)
    story = result.closures[0].story
    assert result.headline().startswith("PLAYBOOK FAILS")
    assert (story.flight, story.vertiport) == ("F2", "B")
    assert 10 <= story.closed_at / MINUTE < 10.001


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"flight": "F9"}, "unknown flight 'F9'"),
        ({"flight": None}, "flight: is empty"),
        ({"alternate": "A"}, "says ground, but the row has an alternate"),
        ({"leg": 2}, "grounded at its origin"),
    ],
)
def test_a_bad_ground_row_is_refused(day, change, words):
    book = vertisafe.plan(*day, close="C", recover=True).to_dict()
    with pytest.raises(vertisafe.InputError, match=words):
        simulate(*day, playbook=book | {"ground": [book["ground"][0] | change]})


def audit_without_a_ground_row(seed):
    """Whether flying every travel time finds the gap bad, and whether the audit does."""
    case, asked = trial(seed)
    inputs = load(case)
    assert not simulate(*inputs, **asked, recover=True, runs=16, seed=seed).fault, seed
    book = vertisafe.plan(*inputs, **asked, recover=True).to_dict()
    t = book["ground"].pop(Random(seed).randrange(len(book["ground"])))["start"]
    alternates = {
        (r["flight"], r["leg"]): r["alternate"] for r in book["playbook"] if r["start"] <= t < r["end"]
    }
    grounded = [row["flight"] for row in book["ground"] if row["start"] <= t < row["end"]]
    bad = bool(overflows(**case, **asked, t=t, alternates=alternates, grounded=grounded))
    return bad, simulate(*inputs, **asked, at=t, playbook=book, recover=True, runs=8).closures[0].contradicts


def test_the_audit_notices_the_loss_of_each_ground_row_that_flying_every_travel_time_needs():
    outcomes = {audit_without_a_ground_row(seed) for seed in NEED_GROUNDING}
    assert outcomes == {(True, True)}
