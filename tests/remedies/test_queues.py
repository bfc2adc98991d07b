"""`schedule` under more demand than the vertiports can take."""

import json
from itertools import count

import pytest

import vertisafe
from benchmarks.workloads import overloaded
from tests.support import EXAMPLES
from vertisafe._deadline import clock
from vertisafe.remedies.booking import ledger
from vertisafe.remedies.booking.ledger import Refusals


@pytest.mark.parametrize("options", [{}, {"horizon": 20}, {"case": "best"}, {"step": 0.7}])
def test_remembering_refusals_changes_no_departure(options, monkeypatch):
    quick = vertisafe.schedule_demand(*overloaded(16), **options).to_dict()
    earliest = ledger.Ledger.earliest
    monkeypatch.setattr(ledger.Ledger, "earliest", lambda *given: earliest(*given[:-1]))
    assert vertisafe.schedule_demand(*overloaded(16), **options).to_dict() == quick


def test_refusals_skip_only_what_was_refused():
    refusals = Refusals(10)
    for departure, wait in ((0, 5), (10, 1), (18, 14), (3, 4)):
        refusals.add(departure, wait)
    assert [refusals.first_open(since) for since in (0, 1, 6, 7, 10, 22, 0)] == [40, 11, 16, 7, 40, 32, 40]


def test_a_longer_queue_takes_no_more_checks_per_request(monkeypatch):
    checks, wait = [], ledger.Ledger.wait
    monkeypatch.setattr(ledger.Ledger, "wait", lambda *given: checks.append(1) or wait(*given))
    assert vertisafe.schedule_demand(*overloaded(200))
    assert len(checks) < 5 * 200


def test_requests_not_reached_in_time_say_so(monkeypatch):
    monkeypatch.setattr(clock, "source", count().__next__)
    found = vertisafe.schedule_demand(*overloaded(40), time_limit=60)
    assert 0 < len(found.schedule) == 40 - len(found.not_reached) < 40
    assert tuple(found.unserved) == found.not_reached
    assert all("time limit of 60 s" in reason for reason in found.unserved.values())
    assert found.headline().startswith("OUT OF TIME")


def test_the_command_takes_a_time_limit(run):
    words = ("schedule", EXAMPLES / "network.yaml", EXAMPLES / "demand.csv", "--json", "--time-limit")
    done = run(*words, "0")
    assert (done.exit_code, len(json.loads(done.stdout)["not_reached"])) == (1, 10)
    assert json.loads(run(*words, "600").stdout)["not_reached"] == []
    assert run(*words, "-1").exit_code == 2
