import random
from dataclasses import replace
from itertools import combinations_with_replacement, count

import numpy as np
import pytest

import vertisafe
from tests.remedies.questions import random_question
from tests.remedies.test_pads import grown
from tests.support import EXAMPLES, load
from vertisafe._deadline import PASSED, clock
from vertisafe.analysis.examine import examine
from vertisafe.analysis.question import ask
from vertisafe.analysis.recovery import TIME_LIMIT
from vertisafe.analysis.verify import answer
from vertisafe.engine import Program, Solution
from vertisafe.remedies.recovery import unrecoverable_time


def recovering(seed, **kind):
    data, options = random_question(seed, **kind)
    return data, options | {"case": "worst", "recover": True}


def check_pads(seed):
    data, options = recovering(seed, named=seed % 4 > 0)
    network, schedule = load(data)
    limited = [port.id for port in network.vertiports if port.pads is not None]
    found = vertisafe.fewest_pads(network, schedule, **options)
    if not found:
        assert not vertisafe.verify(network.with_pads(dict.fromkeys(limited, 99)), schedule, **options)
    elif 0 < found.total <= 4:
        assert found.optimal
        assert vertisafe.verify(found.network, schedule, **options)
        for fewer in combinations_with_replacement(limited, found.total - 1):
            assert not vertisafe.verify(grown(network, fewer), schedule, **options)
    return found.total


def check_bookings(seed):
    data, options = recovering(seed, named=False)
    network, rng, booked = load(data)[0], random.Random(seed), []
    bookings = vertisafe.Bookings(network, **options)
    for number in range(12):
        route, ready = rng.choice(network.routes).id, rng.randint(0, 25)
        flight = {"flight": f"F{number}", "route": route}
        tried = range(ready, ready + 3)
        days = (vertisafe.load_schedule([*booked, flight | {"departure": time}], network) for time in tried)
        safe = [t for t, day in zip(tried, days, strict=True) if vertisafe.verify(network, day, **options)]
        assert [time for time in tried if bookings.can_add(route, time)] == safe
        if safe:
            assert bookings.earliest_departure(route, ready) == safe[0]
            bookings.add(flight["flight"], route, safe[0])
            booked.append(flight | {"departure": safe[0]})
    return len(booked)


def test_no_fewer_pads_will_do():
    assert {check_pads(seed) for seed in range(12)} - {None, 0}


def test_bookings_answer_as_verify_does():
    assert {check_bookings(seed) for seed in range(2)} - {0, 12}


@pytest.mark.parametrize("command", ["pads", "repair"])
def test_the_time_limit_is_not_passed_on_to_the_check(run, tmp_path, command):
    files = EXAMPLES / "network.yaml", EXAMPLES / "flights.csv"
    limit = 0 if command == "pads" else 5
    result = run(command, *files, "--recover", "--time-limit", limit, "-o", tmp_path / "out.json")
    assert (result.exit_code, "--time-limit" in result.stdout) == (0, False)


def test_a_repair_into_the_next_day_says_so_and_points_to_recovery(run, tmp_path):
    (tmp_path / "day.csv").write_text("route,departure\n" + "R3,23:58\n" * 5)
    said = run("repair", EXAMPLES / "network.yaml", tmp_path / "day.csv").stdout
    assert "1 flight past the schedule's own day" in said.splitlines()[0]
    assert "Try --recover first" in said
    assert "--horizon" not in said


def dilemma():
    """If C closes, F1 takes B's pad. F2 then has none if it flies, and F3 has none if F2 is grounded."""
    pads = {"A": 1, "B": 1, "C": "unlimited", "D": "unlimited", "E": 0}
    legs = [("E", "C", 5, ["B"], 0), ("A", "B", 5, ["D"], 10), ("D", "A", 15, ["D"], 2)]
    data = {
        "network": {
            "ground_time": 1,
            "vertiports": [{"id": port, "pads": has} for port, has in pads.items()],
            "links": [
                {"from": a, "to": b, "min_time": t, "max_time": t, "backups": c} for a, b, t, c, _ in legs
            ],
        },
        "flights": [
            {"flight": f"F{n}", "aircraft": f"N{n}", "origin": a, "destination": b, "departure": leaves}
            for n, (a, b, _, _, leaves) in enumerate(legs, 1)
        ],
    }
    del data["flights"][0]["aircraft"]  # So that it needs no pad at E, and cannot turn back there.
    return load(data)


def test_a_failure_that_only_the_pad_of_a_grounded_aircraft_explains():
    asked = {"close": "C", "recover": True}
    for dear, cheap in ("AB", "BA"):
        found = vertisafe.fewest_pads(*dilemma(), cost={dear: 2, "E": 3}, **asked)
        assert (found.extra, found.optimal) == ({cheap: 1}, True)
    mended = vertisafe.repair(*dilemma(), time_limit=None, **asked)
    assert (mended.status, mended.delays) == ("proven", {"F3": 3})


def test_an_undecided_time_is_not_safe_and_spoils_the_proof(monkeypatch):
    def undecided(tables, deadline):
        failing = unrecoverable_time(tables, deadline)
        return failing and failing._replace(proven=False)

    monkeypatch.setattr("vertisafe.remedies.conflicts.unrecoverable_time", undecided)
    found = vertisafe.repair(*dilemma(), close="C", recover=True)
    assert (found.status, found.bound) == ("found", 0)
    assert vertisafe.repair(*dilemma(), close="C", recover=True, max_delay=1).status == "out_of_time"


def test_the_first_check_of_a_repair_keeps_its_time_limit():
    found = vertisafe.repair(*dilemma(), close="C", recover=True, time_limit=0)
    assert (found.status, found.verification.verdict) == ("out_of_time", "undecided")


def test_a_closure_that_is_not_swept_in_time_is_undecided():
    question = replace(ask(*dilemma(), recover=True), sweep_by=PASSED)
    assert {closure.verdict for closure in answer(question).closures} == {"undecided"}


NO_MORE_PADS = {"A": 1, "B": 1, "E": 0}


def test_pads_are_undecided_and_not_impossible_if_the_solver_never_ends(monkeypatch):
    def use_up(program, deadline, *_):
        while not deadline.passed:
            pass
        return Solution("out of time", np.zeros(0, np.int64), found=False)

    proven = vertisafe.fewest_pads(*dilemma(), close="C", recover=True, ceiling=NO_MORE_PADS)
    assert proven.headline().startswith("IMPOSSIBLE")
    assert (proven.undecided, proven.to_dict()["verdict"]) == (False, "unsafe")
    monkeypatch.setattr(clock, "source", count().__next__)
    monkeypatch.setattr(Program, "solve", use_up)
    found = vertisafe.fewest_pads(*dilemma(), close="C", recover=True, ceiling=NO_MORE_PADS, time_limit=60)
    assert found.headline().startswith("UNDECIDED")
    assert (bool(found), found.undecided, found.to_dict()["verdict"]) == (False, True, "undecided")


def test_a_closure_that_cannot_be_decided_does_not_hide_the_proof_that_no_pads_help(monkeypatch):
    def never_the_first(question, closure, earlier, deadline, pulse=None):
        if earlier is None or closure is not question.closures[0]:
            return examine(question, closure, earlier, deadline, pulse)
        ticks.append(deadline.left)
        return earlier

    ticks = [0]
    monkeypatch.setattr(clock, "source", lambda: sum(ticks))
    monkeypatch.setattr("vertisafe.analysis.examine.examine", never_the_first)
    found = vertisafe.fewest_pads(*dilemma(), close=["C+E", "C"], recover=True, ceiling=NO_MORE_PADS)
    assert found.headline().startswith("IMPOSSIBLE")
    assert 0 < sum(ticks) < TIME_LIMIT / 10
