import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

from tests.service.desk import NETWORK, Desk, table
from vertisafe.service import judging as judging_module

ROTATION = "F1 A C 08:00 N1; F2 C A 09:00 N1; F3 A C 10:00 N1"


@pytest.fixture
def open_desk(tmp_path):
    desks = []

    def open_desk(*arguments, **keywords):
        desks.append(Desk(tmp_path / str(len(desks)), *arguments, **keywords))
        return desks[-1]

    yield open_desk
    for desk in desks:
        desk.close()


def batch(desk, *changes, status=None, **more):
    return desk.send("POST changes", {"changes": changes, **more}, status)


def test_a_diversion_takes_its_pad_and_strands_what_follows_until_it_is_withdrawn(open_desk):
    desk = open_desk(ROTATION)
    assert desk.report("F1 takeoff 08:00")["verdict"] is None
    answer = desk.report("F1 divert 08:05 B")
    assert (answer["verdict"], answer["stranded"]) == (desk.get("verdict")["verdict"], ["F2", "F3"])
    assert desk.book("X A B 09:00", 409)["earliest_departure"] is None
    assert desk.book("ferry B A 09:00 N1")["stranded"] == ["F2"]
    answer = desk.send("DELETE events?flight=f1&event=divert")
    assert (answer["state"]["now_text"], desk.flying()) == ("08:00", ["F1", "F2", "F3"])
    assert desk.send("DELETE events?flight=F1&event=divert")["replayed"]
    desk.send("DELETE events?flight=F1&event=hold", status=404)


def test_a_wrong_report_is_corrected_and_now_goes_back_but_not_before_a_posted_one(open_desk):
    desk = open_desk("F1 A C 08:00; F2 A C 08:50")
    desk.report("F1 takeoff 08:00")
    assert "check the report" in desk.report("F1 landing 08:03")["warnings"][0]
    assert not desk.get("plan?close=C&at=now")["diversions"]
    desk.send("DELETE events?flight=F1&leg=1&event=landing")
    assert [order["flight"] for order in desk.get("plan?close=C&at=now")["diversions"]] == ["F1"]
    desk.send("POST now", {"now": "08:55"})
    desk.report("F2 takeoff 09:50")
    assert desk.report("F2 takeoff 08:50", 422)["problems"][0]["row"] == 1
    assert desk.report("F2 takeoff 08:50", method="PUT")["state"]["now_text"] == "08:55"
    desk.send("POST now", {"now": "08:52"}, 422)
    desk.send("POST now", {"now": "08:49", "correct": True}, 422)
    assert desk.send("POST now", {"now": "08:52", "correct": True})["state"]["now_text"] == "08:52"

    history = desk.get("history?since=4")["history"]
    told = [[(step["kind"], step.get("time")) for step in entry["changes"]] for entry in history]
    assert told == [[("report", 590)], [("withdraw", 590), ("report", 530)], [("now", None)]]
    assert datetime.fromisoformat(history[0]["received"]) <= datetime.now(UTC)


def test_a_report_from_a_file_stays_corrected_after_a_restart(open_desk):
    desk = open_desk(ROTATION, now="08:30", events=[{"flight": "F1", "event": "takeoff", "time": "08:20"}])
    desk.report("F1 takeoff 08:02", method="PUT")
    desk.send("POST now", {"now": "08:05", "correct": True})
    before = desk.get("events")
    desk.restart()
    assert desk.get("events") == before


@pytest.mark.parametrize("flight", ["F1", "f1"])
def test_a_mistyped_time_does_not_move_now_unless_now_was_posted(open_desk, flight):
    desk = open_desk("F1 A C 08:00")
    assert "post now first" in desk.report(f"{flight} landing 18:10", 422)["problems"][0]["message"]
    desk.send("POST now", {"now": "18:10"})
    desk.report(f"{flight} landing 18:10")


def test_a_known_delay_and_an_unbooked_flight_are_taken_as_facts(open_desk):
    desk = open_desk("F1 A B 08:00; F2 A B 08:30")
    desk.send("PATCH flights/F1", {"departure": "08:30"}, 409)
    answer = desk.send("PATCH flights/F1", {"departure": "08:30", "fact": True})
    assert (answer["verdict"], "B has 1 pad" in answer["why"]) == ("infeasible", True)
    assert desk.send("PATCH flights/F1", {"departure": "08:00"})["verdict"] == "safe"
    desk.report("F1 takeoff 08:02")
    desk.book("X A B 08:01", 409)
    assert desk.book("X A B 08:01", fact=True)["verdict"] == "infeasible"
    desk.report("X takeoff 08:01")
    assert batch(desk, {"kind": "remove_flight", "flight": "X"})["verdict"] == "safe"


def test_later_flights_follow_a_delay_and_follow_its_correction_back(open_desk):
    desk = open_desk(ROTATION)
    desk.send("PATCH flights/F1", {"departure": "09:30", "fact": True})
    assert desk.flying("departure_text") == ["09:30", "09:50", "10:10"]
    desk.restart()
    desk.send("PATCH flights/F1", {"departure": "08:30", "fact": True})
    assert desk.flying("departure_text") == ["08:30", "09:00", "10:00"]
    assert desk.flying("max_late") == [None] * 3


def test_an_unbooked_flight_costs_its_aircraft_the_flights_that_it_misses(open_desk):
    desk = open_desk(ROTATION)
    desk.book("X A B 07:00 N1", 409)
    desk.book("X A B 07:00 N1", fact=True)
    assert desk.flying() == ["X"]
    batch(desk, {"kind": "remove_flight", "flight": "X"}, fact=True)
    assert desk.flying() == ["F1", "F2", "F3"]


def test_a_tail_swap_exchanges_the_rest_of_the_day_and_loses_no_aircraft(open_desk):
    desk = open_desk(ROTATION, fleet=[{"aircraft": "N2", "vertiport": "A"}])
    assert "N2" in desk.send("PATCH flights/F2", {"aircraft": "N2"}, 409)["reason"]
    desk.send("PATCH flights/F1", {"aircraft": "n2", "fact": True})
    assert desk.flying("aircraft") == ["N2"] * 3
    assert desk.get("flights")["parked"] == [{"aircraft": "N1", "vertiport": "A"}]


def test_a_cancellation_is_undone_with_the_flights_that_it_took(open_desk):
    desk = open_desk(ROTATION)
    assert desk.send("DELETE flights/F1")["cancelled"] == ["F1", "F2"]
    desk.send("PATCH flights/F1", {"departure": "08:05"}, 404)
    before = desk.get("flights")
    preview = batch(desk, {"kind": "restore", "flight": "F1"}, preview=True)
    assert ([step["flight"] for step in preview["changes"]], preview["verdict"]) == (["F1", "F2"], "safe")
    assert desk.get("flights") == before
    batch(desk, {"kind": "restore", "flight": "F2"}, status=409)
    batch(desk, {"kind": "restore", "flight": "F1"})
    assert desk.flying() == ["F1", "F2", "F3"]
    desk.send("DELETE flights/F1")
    desk.book("F1 A C 12:00")
    assert desk.flying("aircraft") == ["N1", None]


def test_a_day_with_a_diversion_and_its_ferry_starts_a_store(open_desk):
    events = [{"flight": "F1", "event": "landing", "time": "08:09", "vertiport": "B"}]
    desk = open_desk(f"{ROTATION}; ferry B A 09:10 N1", now="08:10", events=events)
    assert desk.flying() == ["F1", "F3", "ferry"]


def test_bookings_of_schema_1_fly_as_they_did_after_cancellations(open_desk):
    rows = [row | {"status": "cancelled" * (row["flight"] == "F1")} for row in table(ROTATION)]
    desk = open_desk(rows)
    old = {"kind": "book", "flight": "F2", "key": None, "route": ["B", "A"], "departure": 510.0}
    desk.day.store.append(1, old | {"own": {"aircraft": "n1"}})
    desk.restart()
    assert (desk.flying(), desk.flying("aircraft")) == (["F3", "F2"], ["N1", "N1"])


def test_a_batch_is_all_or_none_and_only_its_end_must_fit(open_desk):
    desk = open_desk(ROTATION)
    trip = {"kind": "book", "aircraft": "N1"}
    out = trip | {"origin": "C", "destination": "A", "departure": "08:20"}
    back = trip | {"origin": "A", "destination": "C", "departure": "08:40"}
    batch(desk, out, status=409)
    wrong = batch(desk, out, back, {"kind": "cancel", "flight": "F9"}, status=422)
    assert (wrong["problems"][0]["row"], wrong["state"]["version"]) == (3, 0)
    (fault,) = batch(desk, out, back | {"max_late": -1}, status=422)["problems"]
    assert (fault["row"], fault["field"]) == (2, "max_late")
    assert batch(desk, out, back)["state"]["version"] == 1
    assert desk.flying() == ["F1", "F2", "F3", "B1", "B2"]


def test_a_batch_carries_out_a_replan(open_desk, run):
    desk = open_desk(ROTATION, fleet=[{"aircraft": "N2", "vertiport": "C"}])
    changes = [
        {"kind": "add_shutdown", "vertiport": "C", "start": "07:00", "end": "09:00"},
        {"kind": "cancel", "flight": "F1"},
        {"kind": "move", "flight": "F2", "aircraft": "N2", "departure": "09:05", "max_late": 2},
        {"kind": "move", "flight": "F3", "aircraft": "N2"},
        {"kind": "book", "origin": "A", "destination": "B", "departure": "11:00", "aircraft": "N1"},
        {"kind": "set_aircraft", "aircraft": "N1", "night": "C"},
    ]
    assert batch(desk, *changes, fact=True)["verdict"] == desk.agreed(run) != "infeasible"
    assert desk.flying("aircraft") == ["N2", "N2", "N1"]
    assert desk.day.snapshot().schedule.record.nights() == {"N1": "C", "N2": "C"}


@pytest.mark.parametrize(("noun", "more"), [("shutdowns", {}), ("outages", {"pads": 1})])
def test_a_shutdown_or_outage_is_entered_ended_and_withdrawn(open_desk, noun, more):
    desk = open_desk("F1 A B 10:30")
    answer = desk.send(f"POST {noun}", {"vertiport": "b", "start": "08:30", **more}, 201)
    assert (answer["verdict"], answer["barred"]) == ("infeasible", [] if more else ["F1"])
    one = f"{noun}/{answer['id']}"
    desk.send(f"PATCH {one}", {"end": "08:00"}, 422)
    assert desk.send(f"PATCH {one}", {"end": "10:00"})["verdict"] == "safe"
    desk.book("X A B 09:00", 409)
    assert [row["end_text"] for row in desk.get(noun)[noun]] == ["10:00"]
    assert [desk.send(f"DELETE {one}")["replayed"] for _ in range(2)] == [False, True]
    desk.send(f"PATCH {one}", {"end": None}, 404)
    desk.book("X A B 09:00")
    assert desk.send(f"POST {noun}", {"vertiport": "C", "start": 0, **more})["id"] != answer["id"]


def test_a_request_that_deepens_a_shortage_is_refused(open_desk):
    desk = open_desk("F1 A C 08:00; F2 A C 08:00", NETWORK.replace("[B]}", "[B], turn_back: false}"))
    assert desk.get("verdict")["verdict"] == "unsafe"
    earliest = desk.book("X A C 08:00", 409)["earliest_departure"]
    assert desk.book("X A C 0", departure=earliest)["verdict"] == "unsafe"
    assert desk.send("DELETE flights/F2")["verdict"] == "safe"


def test_a_retry_is_answered_with_what_is_so_now(open_desk):
    desk, key = open_desk("F1 A C 08:00"), {"Idempotency_Key": "k", "If_Match": '"0"'}
    assert not desk.book("X A C 12:00", 201, key)["replayed"]
    desk.send("PATCH flights/X", {"departure": "13:00"})
    again = desk.book("X A C 12:00", 201, key)
    assert (again["replayed"], again["departure_text"]) == (True, "13:00")
    desk.send("DELETE flights/X")
    desk.restart()
    for headers in (key, {}):
        assert "cancelled" in desk.book("X A C 12:00", 409, headers)["reason"]
    assert desk.flying() == ["F1"]
    desk.book("X A C 12:00", 201, {"Idempotency_Key": "new"})
    outage = {"vertiport": "A", "start": 0, "pads": 1}
    assert {desk.send("POST outages", outage, Idempotency_Key="o")["id"] for _ in range(2)} == {"O1"}
    assert {desk.send("POST shutdowns", {"vertiport": "B", "start": 0})["id"] for _ in range(2)} == {"S1"}


def test_no_write_ignores_a_parameter_or_a_stale_version(open_desk):
    desk = open_desk("F1 A C 08:00")
    span, report = {"vertiport": "B", "start": 1}, [{"flight": "F1", "event": "takeoff", "time": 480}]
    writes = {
        "POST flights": {"origin": "A", "destination": "C", "departure": 900},
        "PATCH flights/F1": {"departure": 500},
        "DELETE flights/F1": None,
        "POST events": report,
        "PUT events": report,
        "DELETE events?flight=F1&event=takeoff": None,
        "POST now": {"now": 5},
        "POST changes": {"changes": []},
        "POST shutdowns": span,
        "PATCH shutdowns/S1": span,
        "DELETE shutdowns/S1": None,
        "POST outages": span | {"pads": 1},
        "PATCH outages/O1": span,
        "DELETE outages/O1": None,
    }
    paths = desk.client.get("/openapi.json").json()["paths"]
    del paths["/v1/replan"]  # A question, though it is posted.
    assert len(writes) == sum(method != "get" for methods in paths.values() for method in methods)
    for line, body in writes.items():
        refused = desk.send(f"{line}{'&' if '?' in line else '?'}dry_run=true", body, 422)
        assert refused["problems"][0]["field"] == "dry_run"
        assert desk.send(line, body, 412, If_Match='"7"')["state"]["version"] == 0
    desk.send("POST now", {"now": 5}, If_Match=desk.client.get("/v1/flights").headers["etag"])


def test_questions_take_the_commands_spellings(open_desk):
    desk = open_desk([{"flight": "F1", "origin": "A", "destination": "C", "departure": "2027-03-01 08:00"}])
    assert desk.get("plan?close=C&at=08:05")["at"] == 485
    assert desk.get("verdict?close=B+C")["closures"][0]["closed"] == {"B": 0, "C": 0}
    desk.book("X A C 2027-03-02T08:00")
    desk.send("GET plan?close=C&at=08:05", status=422)


def test_a_span_after_midnight_needs_its_day(open_desk):
    desk = open_desk("F1 A C 21:00; F2 A C 24:20")
    fog = {"vertiport": "C", "start": "00:15", "end": "00:45"}
    assert "00:15+1" in desk.send("POST shutdowns", fog, 422)["problems"][0]["message"]
    desk.send("POST outages", fog | {"pads": 9}, 422)
    assert desk.send("POST shutdowns", fog | {"start": "00:15+1", "end": "00:45+1"})["barred"] == ["F2"]


def test_the_workbook_keeps_a_parked_aircraft_and_starts_tomorrow(open_desk, run):
    desk = open_desk("F1 B A 08:00 N1; F2 A B 09:00 N2")
    desk.send("DELETE flights/F1")
    assert desk.agreed(run) == "infeasible"
    desk.report("F2 landing 09:08 C")
    tomorrow = open_desk("G1 A C 08:00 N3", fleet=desk.export("?tomorrow=true"))
    parked = {one["aircraft"]: one["vertiport"] for one in tomorrow.get("flights")["parked"]}
    assert parked == {"N1": "B", "N2": "C"}


@pytest.mark.parametrize(("report", "status"), [("F1 takeoff 08:00", 201), ("F1 divert 08:05 B", 409)])
def test_a_report_does_not_wait_for_a_booking_which_then_heeds_it(open_desk, monkeypatch, report, status):
    desk, judging, reported = open_desk("F1 A C 08:00"), threading.Event(), threading.Event()
    why_worse = judging_module.why_worse

    def slowly(*arguments, **terms):
        judging.set()
        assert reported.wait(60)
        return why_worse(*arguments, **terms)

    monkeypatch.setattr(judging_module, "why_worse", slowly)
    with ThreadPoolExecutor(1) as pool:
        booking = pool.submit(desk.book, "X A B 09:00", status)
        assert judging.wait(60)
        desk.report(report)
        reported.set()
        booking.result()
    assert len(desk.get("events")["events"]) == 1
