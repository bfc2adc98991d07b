"""What the command doubts, the service does not take in silence."""

import json
from contextlib import closing

import pytest

from tests.service.desk import Desk

pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.io.InputWarning")
SPAN = {"vertiport": "A", "start": "09:30", "end": "10:00"}
REPORT = {"flight": "F1", "event": "takeoff", "time": "9.00"}


@pytest.fixture
def desk(tmp_path):
    with closing(Desk(tmp_path, "F1 A B 09:00 N1; F3 A C 10:00 N2")) as desk:
        yield desk


def test_no_change_takes_a_doubtful_time(desk):
    shutdown = desk.send("POST shutdowns", SPAN)["id"]
    outage = desk.send("POST outages", SPAN | {"pads": 1})["id"]
    for line, body, field in [
        ("POST shutdowns", SPAN | {"start": "9.30", "end": "10.00"}, "start"),
        ("POST shutdowns", SPAN | {"end": "1000"}, "end"),
        ("POST outages", SPAN | {"start": "9", "pads": 1}, "start"),
        (f"PATCH shutdowns/{shutdown}", {"start": "930"}, "start"),
        (f"PATCH outages/{outage}", {"end": "1030"}, "end"),
        ("POST flights", {"origin": "A", "destination": "C", "departure": "10.30"}, "departure"),
        ("PATCH flights/F3", {"departure": "1030"}, "departure"),
        ("POST events", [REPORT], "time"),
        ("PUT events", [REPORT], "time"),
        ("POST now", {"now": "9.11"}, "now"),
        ("POST changes", {"changes": [SPAN | {"kind": "add_shutdown", "start": "9.30"}]}, "start"),
    ]:
        answer = desk.send(line, body, 422)
        assert [(one["code"], one["field"]) for one in answer["problems"]] == [("ambiguous-time", field)]
        assert answer["state"]["version"] == 2
    assert desk.send("POST shutdowns", {"vertiport": "C", "start": 930})["start"] == 930


def test_nor_does_a_day_without_flights(desk):
    for flight in ("F1", "F3"):
        desk.send("POST changes", {"changes": [{"kind": "remove_flight", "flight": flight}], "fact": True})
    assert (
        "write 09:30" in desk.send("POST shutdowns", SPAN | {"start": "9.30"}, 422)["problems"][0]["message"]
    )


@pytest.mark.parametrize("path", ["verdict?at=9.30", "plan?close=B&at=9.30"])
def test_a_question_doubts_such_a_time(desk, path):
    assert "write 09:30" in desk.get(path)["warnings"][0]


def test_a_landing_inside_a_shutdown_is_a_doubt_in_every_verdict(desk, run):
    desk.send("POST shutdowns", {"vertiport": "B", "start": "09:04"})
    for report in ("F1 takeoff 09:00", "F1 divert 09:04 C", "F1 landing 09:10"):
        assert desk.report(report)["warnings"] == []
    assert desk.get("verdict")["warnings"] == []

    (doubt,) = desk.send("DELETE events?flight=F1&event=divert")["warnings"]
    assert doubt.startswith("F1 is taken to have landed at B at 09:10, but B is shut from 09:04")
    assert desk.report("F3 takeoff 10:00")["warnings"] == []
    from_files = json.loads(run("verify", desk.export(), "--json").stdout)
    for answer in (desk.get("verdict"), desk.get("plan?close=C&at=now"), from_files):
        assert any(doubt in warning for warning in answer["warnings"])


@pytest.mark.parametrize(
    ("start", "end", "doubted"),
    [("08:59", "09:01", True), ("09:00", "09:20", False), ("08:00", "09:00", False)],
)
def test_a_take_off_is_doubted_only_strictly_inside(desk, start, end, doubted):
    desk.report("F1 takeoff 09:00")
    desk.report("F1 landing 09:10")
    warnings = desk.send("POST shutdowns", SPAN | {"start": start, "end": end})["warnings"]
    assert ["taken off from A at 09:00" in one for one in warnings] == [True] * doubted
