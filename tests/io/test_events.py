"""Reports of a live day: reading them, and what the results say of them."""

import pytest

import vertisafe
from vertisafe.io.schedule.events import with_events

NETWORK = vertisafe.load_network({
    "ground_time": 2,
    "vertiports": [{"id": port, "pads": 2} for port in "ABC"],
    "links": [{"from": a, "to": b, "min_time": 8, "max_time": 10, "backups": ["C"]} for a, b in ("AB", "BA")],
})  # fmt: skip
FLIGHTS = [
    {"flight": "F1", "origin": "A", "destination": "B", "departure": "08:00", "aircraft": "N1", "status": ""},
    {"flight": "F2", "origin": "B", "destination": "A", "departure": "08:20", "aircraft": "N1", "status": ""},
    {"flight": "F3", "origin": "B", "destination": "A", "departure": "08:20", "status": "cancelled"},
]


def report(flight, event, time, **more):
    return {"flight": flight, "event": event, "time": time, **more}


LEFT = report("F1", "takeoff", "08:04")


def day(*events, now="08:30", **more):
    return vertisafe.load_schedule(FLIGHTS, NETWORK, events=list(events), now=now, **more)


@pytest.mark.parametrize(
    ("event", "message"),
    [
        (report("F1", "takeoff", "08:05"), "also reported at 08:04"),
        (report("F1", "landing", "08:03"), "landing at 08:03 is before F1's take-off"),
        (report("F2", "takeoff", "08:03"), "aircraft N1 flies first"),
        (report("F1", "landing", "08:31"), "later than now"),
        (report("F9", "landing", "08:10"), "unknown flight"),
        (report("F3", "landing", "08:10"), "is cancelled"),
        (report("F1", "landing", "08:10", leg=2), "no such leg"),
        (report("F1", "taxi", "08:10"), "takeoff, landing, divert or hold"),
    ],
)
def test_a_contradiction_is_an_error(event, message):
    with pytest.raises(vertisafe.InputError, match=message):
        day(LEFT, event)
    with pytest.raises(vertisafe.InputError, match=message):
        with_events(day(LEFT), [event], NETWORK, now=None)


def test_a_repeat_is_harmless_and_reports_need_now():
    assert len(with_events(day(LEFT, LEFT), [LEFT], NETWORK, now="08:40").live.events) == 1
    with pytest.raises(vertisafe.InputError, match="now"):
        day(LEFT, now=None)


def test_actual_times_may_be_columns():
    rows = [FLIGHTS[0] | {"ATD": "08:04", "ATA": ""}, FLIGHTS[1]]
    read = vertisafe.load_schedule(rows, NETWORK, columns=["takeoff=ATD", "landing=ATA"], now="08:30")
    assert read.live.events.tolist() == day(LEFT).live.events.tolist()
    assert not read.reading.doubts
    with pytest.warns(vertisafe.InputWarning, match="takeoff=ATD"):
        vertisafe.load_schedule(rows, NETWORK)


def test_an_overdue_flight_is_named_beside_the_verdict():
    result = vertisafe.verify(NETWORK, day(LEFT, allowance=3), close="C")
    assert result.headline() == "SAFE (F1 overdue): every aircraft has a pad if C closes from now on."
    found = result.to_dict()
    assert found["now"] == 510
    assert found["overdue"] == [
        {"flight": "F1", "aircraft": "N1", "leg": 1, "event": "landing", "vertiport": "B", "until": 513}
    ]
    assert found["knock_on"] == {"flights": 1, "most": 15, "flight": "F2"}


def test_alternates_leave_out_the_past():
    legs = vertisafe.alternates(NETWORK, day(report("F2", "takeoff", "08:25"))).to_dict()["legs"]
    assert [(leg["flight"], leg["start"]) for leg in legs] == [("F2", 510)]


def test_saving_keeps_the_reports_or_says_that_it_does_not(tmp_path):
    flights, events = tmp_path / "flights.csv", tmp_path / "events.csv"
    with pytest.warns(vertisafe.InputWarning, match="reports"):
        vertisafe.save_schedule(day(LEFT), flights)
    vertisafe.save_schedule(day(LEFT), flights, events=events)
    again = vertisafe.load_schedule(flights, NETWORK, events=events, now="08:30")
    assert again.live.events.tolist() == day(LEFT).live.events.tolist()
