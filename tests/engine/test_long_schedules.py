"""The known cases are too short to fill more than one block of a tree. These fill hundreds."""

import threading
from dataclasses import replace

import pytest

import vertisafe
from benchmarks.workloads import city, paper, round_trips
from tests.oracle import literal
from tests.support import unsafe
from vertisafe.engine import state
from vertisafe.io.network.writer import network_to_dict
from vertisafe.model.time import MINUTE


@pytest.mark.parametrize("case", ["worst", "best"])
@pytest.mark.parametrize("close", ["v3", "v5", "v7"])
def test_the_sweep_equals_the_papers_algorithm(example, case, close):
    network = example[0]
    schedule = vertisafe.generate_schedule(network, 150, seed=5, duration=330)
    options = {"close": close, "case": case, "rules": "published"}
    found = unsafe(vertisafe.verify(network, schedule, **options))
    assert found == unsafe(vertisafe.verify(network, schedule, method="lp", **options))
    assert found or case == "best"


@pytest.mark.parametrize(("horizon", "aircraft"), [(None, None), (7, None), (None, 7), (20, 9)])
@pytest.mark.parametrize("case", ["worst", "best"])
def test_the_search_equals_the_integer_program(case, horizon, aircraft, monkeypatch):
    city = vertisafe.generate_city(5, seed=2, pads=(3, 5))
    city = replace(city, links=tuple(replace(link, max_time=2 * link.min_time) for link in city.links))
    schedule = vertisafe.generate_schedule(city, 200, seed=1, duration=300, aircraft=aircraft)
    options = {"close": ["V1", "V2+V3=2"], "case": case, "horizon": horizon}
    searched = vertisafe.verify(city, schedule, **options)
    monkeypatch.setattr(state, "SEARCH_BUDGET", 0)
    solved = vertisafe.verify(city, schedule, **options)
    assert not searched.safe
    assert sum(closure.effort["fallbacks"] for closure in solved.closures) > 0
    for one, other in zip(searched.closures, solved.closures, strict=True):
        assert (one.unsafe, one.margin.pads, one.margin.at) == (
            other.unsafe,
            other.margin.pads,
            other.margin.at,
        )


@pytest.mark.parametrize("case", ["worst", "best"])
def test_a_sweep_equals_starting_afresh_at_each_time(example, case):
    network = example[0]
    schedule = vertisafe.generate_schedule(network, 3000, seed=1, duration=6000)
    (swept,) = vertisafe.verify(network, schedule, close="v5", case=case).closures
    assert len(swept.unsafe) > 2
    for start, end in swept.unsafe[:: 1 + len(swept.unsafe) // 10]:
        times = (start - 0.05, start, end - 0.05, end)
        verdicts = [vertisafe.plan(network, schedule, close="v5", case=case, at=time).safe for time in times]
        assert verdicts == [True, False, False, True]


@pytest.mark.parametrize("horizon", [None, 15])
def test_crowded_round_trips_need_no_integer_program(horizon):
    network, schedule = round_trips(1500, scale=10)
    (result,) = vertisafe.verify(network, schedule, close="B", horizon=horizon).closures
    assert result.effort["searches"] > 100
    assert result.effort["fallbacks"] == 0


def test_threads_and_short_bursts_change_nothing(monkeypatch):
    network, schedule = paper(10_000)
    threaded = vertisafe.verify(network, schedule).to_dict()
    monkeypatch.setattr("vertisafe.analysis.examine._WORTH_THREADS", 10**9)
    monkeypatch.setattr("vertisafe.engine.questions._BURST", 100)
    assert vertisafe.verify(network, schedule).to_dict() == threaded


def test_an_interrupt_stops_the_other_threads():
    def interrupt(done, total):
        raise KeyboardInterrupt

    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        vertisafe.verify(*paper(10_000), together=3, progress=interrupt)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("horizon", [None, 10])
def test_looking_only_at_the_flights_in_play_changes_nothing(horizon, monkeypatch):
    options = {"close": [f"V{number:03}" for number in range(1, 400, 20)], "horizon": horizon}
    few = vertisafe.verify(*city(400, 40_000), **options)
    monkeypatch.setattr("vertisafe.rules.tables._MANY", 10**9)
    assert not few.safe
    assert vertisafe.verify(*city(400, 40_000), **options).to_dict() == few.to_dict()


@pytest.mark.parametrize("seed", range(4))
def test_the_sweep_equals_the_literal_model_on_a_long_day(seed):
    city = vertisafe.generate_city(4, seed=seed, pads=(2, 4))
    made = vertisafe.generate_schedule(city, 70, seed=seed, clock=True, aircraft=[None, 4][seed % 2])
    flights = [
        {
            "flight": made.flight_id(row),
            "route": made.routes[made.route[row]].id,
            "departure": int(ticks // MINUTE) - 360,
        }
        | ({"aircraft": made.aircraft_id(row)} if seed % 2 else {})
        for row, ticks in enumerate(made.departure)
    ]
    network = network_to_dict(city)
    close, horizon = [{"V1": 0}, {"V2": 0, "V3": 1}][seed // 2 % 2], [None, 12, 8][seed % 3]
    found = vertisafe.verify(city, vertisafe.load_schedule(flights, city), close=close, horizon=horizon)
    assert unsafe(found) == literal.unsafe_times(network, flights, close, horizon=horizon) != []
