"""A shortage as one sentence and a table."""

from datetime import datetime

import vertisafe
from vertisafe.model.phrases import brief
from vertisafe.model.time import HOUR, MINUTE, Notation
from vertisafe.views import render
from vertisafe.views.describe import describe


def test_the_table_says_who_is_left_without_a_pad_and_when(example):
    plan = vertisafe.plan(*example, close="v5", at=40)
    rows = plan.shortage.table()
    assert len(rows) == 5
    assert rows[-1] == ("F15", None, "v4", "holding", round(41.9 * MINUTE))
    assert plan.to_dict()["shortage"]["table"][-1]["since"] == 41.9
    assert [line.split()[0] for line in render.text(describe(plan)) if "NO PAD" in line] == ["F15"]
    assert "NO PAD" in plan._repr_html_()


def test_only_the_date_of_a_one_day_schedule_is_left_out():
    midnight = datetime(2026, 12, 22)
    show = brief(Notation("dated", midnight, one_day=True)).format
    assert (show(9 * HOUR), show(25 * HOUR)) == ("09:00", "2026-12-23 01:00")
    assert brief(Notation("dated", midnight)).format(9 * HOUR) == "2026-12-22 09:00"


def test_only_a_flight_behind_an_overdue_one_waits_for_its_aircraft():
    links = [{"from": a, "to": b, "min_time": 8, "max_time": 10} for a, b in ("AB", "BA")]
    network = vertisafe.load_network(
        {"ground_time": 2, "vertiports": [{"id": port, "pads": 2} for port in "AB"], "links": links}
    )
    flights = [
        {"flight": "F1", "origin": "A", "destination": "B", "departure": "08:00", "aircraft": "N1"},
        {"flight": "F2", "origin": "B", "destination": "A", "departure": "09:00", "aircraft": "N1"},
    ]
    for now, waiting in (("08:10", None), ("08:50", "F2")):
        found = vertisafe.verify(network, vertisafe.load_schedule(flights, network, now=now)).to_dict()
        assert found["overdue"][0]["flight"] == "F1"
        assert found["knock_on"]["flight"] == waiting


def test_a_list_that_is_cut_short_gives_its_total():
    link = {"from": "A", "to": "B", "min_time": 8, "max_time": 10}
    ports = [{"id": "A", "pads": 0}, {"id": "B", "pads": "unlimited"}]
    network = vertisafe.load_network({"ground_time": 2, "vertiports": ports, "links": [link]})
    flights = [{"flight": f"F{n}", "origin": "A", "destination": "B", "departure": 1} for n in range(12)]
    plan = vertisafe.plan(network, vertisafe.load_schedule(flights, network), close="A+B", at=5)
    assert " more (12 in all) would have no open backup" in plan.shortage.reason
