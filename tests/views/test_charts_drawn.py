"""The pictures."""

from xml.etree import ElementTree

import numpy as np
import pytest

import vertisafe
from tests.support import EXAMPLES
from vertisafe.model.time import DAY, HOUR, Notation
from vertisafe.views.charts import plot
from vertisafe.views.charts.clock import WIDTH, Clock
from vertisafe.views.charts.save import save_picture
from vertisafe.views.positions import positions

ODD = ["constructor", "</script><b>", "a.b[0]'\"\\"]


def texts(chart, folder):
    save_picture(chart, folder / "x.svg")
    found = ElementTree.parse(folder / "x.svg").iter()
    return [node.text.replace("\u2060", "") for node in found if node.text]


def line(ids, departures, pads=1, **more):
    ports = [{"id": port, "pads": pads} for port in ids]
    links = [{"from": a, "to": ids[n + 1], "min_time": 9, "max_time": 9} for n, a in enumerate(ids[:-1])]
    tables = {"ground_time": 1, "vertiports": ports, "links": links, "routes": [{"id": "R", "stops": ids}]}
    network = vertisafe.load_network(tables | more)
    rows = [{"route": "R", "departure": departure} for departure in departures]
    return network, vertisafe.load_schedule(rows, network)


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("SVG", b"<svg"), ("pdf", b"%PDF")])
def test_the_suffix_picks_the_format(run, tmp_path, suffix, start):
    path = tmp_path / f"x.{suffix}"
    assert run("plot", EXAMPLES / "network.yaml", EXAMPLES / "flights.csv", "-o", path).exit_code == 0
    assert path.read_bytes().startswith(start)


@pytest.mark.parametrize("kind", ["timeline", "closure", "network", "occupancy"])
def test_ids_stay_text(kind, tmp_path):
    chart = plot(*line(ODD, [0, 2]), kind=kind, close=ODD[2] if kind == "closure" else None)
    drawn = "\n".join(texts(chart, tmp_path))
    assert all(port in drawn for port in (ODD if kind in ("timeline", "network") else ODD[1:]))
    assert "</script>" not in chart.to_json()  # This also checks the chart against Vega-Lite's schema.


def test_the_axis_follows_the_local_clock_through_its_change(tmp_path):
    days = line(["A", "B"], ["2026-03-28 23:00", "2026-03-29 06:00"], timezone="Europe/Berlin")
    drawn = texts(plot(*days), tmp_path)
    assert drawn[:7] == ["23:00", "28 Mar 2026", "00:00", "29 Mar", "01:00", "03:00", "04:00"]


def test_an_overload_is_named(tmp_path):
    with pytest.warns(vertisafe.InputWarning):
        drawn = texts(plot(*line(["A", "B"], [0, 0])), tmp_path)
    assert {"Infeasible: more aircraft than pads at B", "B: 1 pad (dashed), peak 2"} <= set(drawn)


def test_a_microsecond_of_danger_is_wide_enough_to_see():
    clock = Clock(Notation(), 0, DAY, HOUR)
    spans = clock.spans(np.array([[HOUR, HOUR + 1], [HOUR + 5, HOUR + 6], [DAY - 1, DAY]]))
    assert [(span["end"] - span["start"]) / 1440 * WIDTH for span in spans] == pytest.approx([1.5, 1.5])
    assert (spans[0]["start"], spans[1]["end"]) == (60, 1440)


def test_each_bin_keeps_its_peak():
    time = np.arange(0, DAY, 999_983)
    total = np.random.default_rng(0).integers(10**6, size=len(time))
    edges, steps, binned = Clock(Notation(), 0, DAY, HOUR).steps(time, total)
    ends = np.append(time[1:], DAY)
    assert binned
    peaks = [total[(time < b) & (ends > a)].max() for a, b in np.column_stack([edges[:-1], edges[1:]])]
    assert total[steps].tolist() == peaks


def test_closures_beyond_the_last_row_are_overlaid_on_it(tmp_path):
    network, schedule = line([f"P{n}" for n in range(45)], [0, 2])
    failing = sum(not closure.safe for closure in vertisafe.verify(network, schedule).closures)
    assert {"6 others", f"{failing - 39} of them unsafe"} <= set(texts(plot(network, schedule), tmp_path))


def test_layers_follow_the_links_without_crossing(example):
    at = positions(example[0])
    assert [at[f"v{n}"][0] for n in range(1, 8)] == [0, 0.25, 0.5, 0.5, 0.75, 0.75, 1]
    assert (at["v3"][1] > at["v4"][1]) == (at["v6"][1] > at["v5"][1])


def test_a_map_keeps_its_shape_across_the_date_line():
    places = {"A": (59, 179), "B": (59, -179), "C": (61, 179)}
    ports = [{"id": port, "pads": 1, "lat": lat, "lon": lon} for port, (lat, lon) in places.items()]
    at = positions(line(list(places), [0], vertiports=ports)[0])
    assert np.allclose(list(at.values()), [(0.25, 1), (0.75, 1), (0.25, 0)])


def test_two_way_and_separate_parts_get_places_of_their_own():
    pairs = ("AB", "BA", "BC", "CA", "DE")
    links = [{"from": a, "to": b, "min_time": 1, "max_time": 1} for a, b in pairs]
    ports = [{"id": port, "pads": 1} for port in "ABCDEF"]
    at = positions(vertisafe.load_network({"ground_time": 1, "vertiports": ports, "links": links}))
    assert len(set(at.values())) == 6
    assert all(0 <= value <= 1 for point in at.values() for value in point)
