"""Figures and the report with reach and landing rates."""

import vertisafe
from vertisafe.views import alternates
from vertisafe.views.report.page import render
from vertisafe.views.report.rows import timeline_rows


def day(departures, reach, destination="B"):
    """Flights of 10 minutes from A. B's backup is C, which takes only 2 landings in 5 minutes."""
    ports = [{"id": port, "pads": 9} for port in "AB"] + [{"id": "C", "pads": 9, "max_landings": 2}]
    times = {"from": "A", "min_time": 10, "max_time": 10}
    links = [times | {"to": "B", "backups": ["C"], "reach": reach}, times | {"to": "C", "backups": ["B"]}]
    network = vertisafe.load_network(
        {"ground_time": 1, "landing_window": 5, "divert_time": 3, "vertiports": ports, "links": links}
        | {"routes": [{"id": "R", "stops": ["A", destination]}]}
    )
    flights = [{"id": f"F{n}", "route": "R", "departure": time} for n, time in enumerate(departures)]
    return network, vertisafe.load_schedule(flights, network)


def summaries(result):
    return [(row.name, row.summary) for row in timeline_rows(result, [])]


def test_diversions_count_against_the_landing_rate():
    inputs = day([0, 2], {"A": 1})
    table = vertisafe.plot_data(*inputs, close="B").filter(panel="landings")
    assert table.select("part", "vertiport", "pads", "max_landings").unique().rows() == [
        ("diverted", "C", None, 2)
    ]
    assert table.select("aircraft", "start", "end").rows()[-2:] == [(2, 2, 10), (1, 10, 12)]
    assert "C: 2 landings in 5 min (dashed), peak 2" in vertisafe.plot(*inputs, close="B").to_json(
        validate=False
    )
    assert "no landing spare at C" in summaries(vertisafe.verify(*inputs, close="B"))[0][1]


def test_a_row_says_what_ran_out():
    landings, reach = day([0, 2, 4], {"A": 1}), day([0], {"A": 1, "C": 6})
    assert summaries(vertisafe.verify(*landings, close="B")) == [("B", "too few landings at C")]
    assert summaries(vertisafe.verify(*reach, close="B")) == [("B", "no backup in reach")]


def test_too_many_landings_are_not_called_pads():
    inputs = day([0, 2, 4], {}, "C")
    result = vertisafe.verify(*inputs)
    assert summaries(result) == [("C landings", "3 landings, 2 allowed")]
    assert "<td>2 landings</td>" in render(result)
    table = vertisafe.plot_data(*inputs, kind="occupancy").filter(panel="landings", aircraft=3)
    assert table.select("start", "end").rows() == [(14, 15)]


def test_alternates_are_listed_only_with_reach_and_within_a_limit(monkeypatch):
    assert 'id="alternates"' not in render(vertisafe.verify(*day([0], {})))
    monkeypatch.setattr(alternates, "LEGS", 1)
    page = render(vertisafe.verify(*day([20, 40], {"A": 1, "C": 6})))
    assert "<b>C</b> until 26" in page
    assert "until 46" not in page
    assert "the 1 of 2 legs" in page
