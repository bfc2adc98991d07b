"""A replan, and the changes that carry it out."""

import json
from collections import Counter
from contextlib import closing

import pytest

import vertisafe
from tests.oracle.shut_days import shut_day
from tests.service.desk import Desk
from vertisafe.service.records import flight_record

NETWORK = """
ground_time: 5
vertiports: [{id: A, pads: 9}, {id: B, pads: 9}, {id: C, pads: 9}, {id: D, pads: 9}]
links:
""" + "".join(
    f"  - {{from: {a}, to: {b}, min_time: 8, max_time: 10, backups: {sorted(set('ABCD') - {a, b})}}}\n"
    for a in "ABCD"
    for b in "ABCD"
    if a != b
)
FLIGHTS = "F1 A B 08:00 N1; F2 B A 08:40 N1; F3 A D 09:20 N1; F4 A B 08:20 N2; F5 B D 09:00 N2"
SEEDS = (3, 4, 8, 15, 24, 25, 35, 40, 42, 43)
"""Days on which much has to change."""
FOG = {"vertiport": "B", "start": "08:03", "end": "08:45"}


@pytest.fixture
def desk(tmp_path):
    with closing(Desk(tmp_path, FLIGHTS, NETWORK)) as desk:
        desk.report("F1 takeoff 08:00")
        desk.send("POST now", {"now": "08:03"})
        yield desk


def contents(day):
    """All that a day says, whatever the order of its routes and aircraft."""
    record = day.record
    return {
        "planned": [flight_record(record.planned, row) for row in range(len(record.planned))],
        "flying": [flight_record(day, row) for row in range(len(day))],
        "parked": sorted((one.aircraft, one.vertiport) for one in day.parked),
        "facts": (dict(record.cancelled), set(record.reports), record.now, day.shutdowns, day.stranded),
        "nights": record.nights(),
    }


def carry_out(desk, fact, terms, what_if=None):
    """The replan. Its changes must give the library's new day, which needs no more."""
    before, asked = desk.day.snapshot(), terms | (what_if or {})
    found = desk.send("POST replan", asked)
    assert desk.day.snapshot() is before
    expected = vertisafe.replan(desk.network, before.schedule, **asked)
    assert (found["verdict"], found["cost"]) == (expected.verdict, expected.cost)
    if not expected:
        assert found["changes"] == []
        return found
    body, version = {"changes": found["changes"], "fact": fact}, str(found["state"]["version"])
    done = desk.send("POST changes", body, If_Match=version)
    assert done["verdict"] != "infeasible"
    assert not done["stranded"]
    assert len(done["changes"]) == len(found["changes"])
    assert contents(desk.day.snapshot().schedule) == contents(expected.schedule)
    assert desk.send("POST replan", terms)["changes"] == []
    return found


def test_with_nothing_wrong_nothing_changes_and_no_body_is_needed(desk):
    answer = desk.client.post("/v1/replan")
    assert (answer.json()["cost"], answer.json()["changes"], answer.headers["etag"]) == (0, [], '"2"')
    assert "advice" not in desk.get("verdict")


@pytest.mark.parametrize("fact", [False, True])
@pytest.mark.parametrize("reported", [False, True])
def test_a_diverting_flights_alternate_does_not_refuse_a_replan(desk, run, fact, reported):
    assert "/v1/replan" in desk.send("POST shutdowns", FOG)["advice"]
    assert "/v1/replan" in desk.get("verdict")["advice"]
    if reported:
        assert desk.report("F1 divert 08:03 C")["stranded"]
    found = carry_out(desk, fact, {})
    assert reported or [one["flight"] for one in found["diversions"]] == ["F1"]
    assert found["safe"]
    assert desk.agreed(run) == "unsafe"
    assert "advice" not in desk.get("verdict")
    day = contents(desk.day.snapshot().schedule)
    desk.restart()
    assert contents(desk.day.snapshot().schedule) == day


def test_a_request_is_still_refused_for_what_a_diversion_does_not_excuse(tmp_path):
    network = NETWORK.replace("backups: ['B', 'D']", "turn_back: false", 1)  # From A to C.
    with closing(Desk(tmp_path, "F1 A B 08:00 N1", network)) as desk:
        desk.report("F1 takeoff 08:00")
        divert = {"kind": "report", "flight": "F1", "event": "divert", "time": "08:03", "vertiport": "C"}
        book = {"kind": "book", "origin": "A", "destination": "C", "departure": "09:00"}
        assert "C closes" in desk.send("POST changes", {"changes": [divert, book]}, 409)["reason"]
        desk.send("POST changes", {"changes": [divert]})


def test_a_spare_takes_over_from_an_aircraft_that_is_shut_in(tmp_path):
    fleet = [{"aircraft": "S1", "vertiport": "C"}]
    with closing(
        Desk(tmp_path, "F1 A B 08:00 N1; F2 B A 08:40 N1; F3 A D 09:20 N1", NETWORK, fleet=fleet)
    ) as desk:
        desk.send("POST shutdowns", {"vertiport": "B", "start": "08:20"})
        desk.report("F1 takeoff 08:00")
        desk.report("F1 landing 08:09")
        desk.send("POST now", {"now": "08:20"})
        found = carry_out(desk, False, {"safe": True})
        assert [one["aircraft"] for one in found["ferries"]][:1] == ["S1"]
        assert desk.flying("aircraft")[:2] == ["N1", "S1"]


def test_an_aircraft_that_left_early_may_fly_again_before_it_was_due(tmp_path):
    with closing(Desk(tmp_path, "F1 A B 09:00 N1; F2 C B 08:12 N2; F3 B A 08:30 N2", NETWORK)) as desk:
        for report in ("F1 takeoff 08:00", "F1 landing 08:09"):
            desk.report(report)
        assert "already left" in desk.send("PATCH flights/F1", {"departure": "08:00"}, 409)["reason"]
        (warning,) = desk.send("PATCH flights/F1", {"departure": "09:05", "fact": True})["warnings"]
        assert warning.startswith("F1 has already left")
        desk.send("POST shutdowns", {"vertiport": "C", "start": "08:10"})
        assert {"kind": "move", "flight": "F1", "departure": 480.0} in carry_out(desk, False, {})["changes"]


def test_a_replans_places_for_the_night_are_not_tomorrows(tmp_path):
    fleet = [{"aircraft": "N2", "vertiport": "A", "night": "D"}]
    with closing(Desk(tmp_path, FLIGHTS, NETWORK, fleet=fleet)) as desk:
        desk.send("POST shutdowns", {"vertiport": "B", "start": "08:15"})
        carry_out(desk, True, {})
        assert all(one.night for one in desk.day.snapshot().schedule.fleet)
        tomorrow = vertisafe.load_day(desk.export("?tomorrow=true"))[1]
        assert {one.aircraft: one.night for one in tomorrow.fleet} == {"N1": None, "N2": "D"}


def test_changes_for_an_older_day_are_refused(desk):
    desk.send("POST shutdowns", FOG)
    found = desk.send("POST replan")
    desk.send("POST now", {"now": "08:04"})
    desk.send("POST changes", {"changes": found["changes"]}, 412, If_Match=str(found["state"]["version"]))


@pytest.mark.parametrize("at", [{}, {"at": "now"}, {"at": "08:05"}])
def test_a_what_if_brings_its_shutdown(desk, at):
    found = desk.send("POST replan", {"close": "B", "until": "08:45"} | at)
    assert desk.get("shutdowns")["shutdowns"] == []
    desk.send("POST changes", {"changes": found["changes"], "fact": True})
    assert desk.get("shutdowns")["shutdowns"][0]["start_text"] == (
        "08:05" if "08:05" in at.values() else "08:03"
    )
    assert desk.send("POST replan")["changes"] == []


def test_a_what_if_before_the_day_brings_the_reports_that_it_assumed(tmp_path):
    with closing(Desk(tmp_path, FLIGHTS, NETWORK)) as desk:
        carry_out(desk, True, {}, {"close": "B", "at": "08:25", "until": "08:50"})
        assert [one["event"] for one in desk.get("events")["events"]][-2:] == ["takeoff", "divert"]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"step": 0}, "step"),
        ({"swap": False}, "swap"),
        ({"time_limit": 61}, "time_limit"),
        ({"close": "Z"}, "close"),
        ({"until": "09:00"}, "until"),
        ({"close": "B", "until": "08:00"}, "until"),
    ],
)
def test_bad_terms_are_named(desk, body, field):
    assert desk.send("POST replan", body, 422)["problems"][0]["field"] == field


def test_terms_in_the_address_are_not_ignored(desk):
    desk.send("POST replan?safe=true", status=422)


@pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")
def test_seeded_days_become_exactly_their_replans(tmp_path):
    seen = Counter()
    for seed in SEEDS:
        case, _ = shut_day(seed)
        facts = {
            key: case[key] for key in ("outages", "events", "now", "shutdowns", "fleet") if case.get(key)
        }
        with closing(
            Desk(tmp_path / str(seed), case["flights"], json.dumps(case["network"]), **facts)
        ) as desk:
            now = desk.day.snapshot().state["now"] or 0
            ports = desk.network.vertiports
            fog = {"vertiport": ports[seed % len(ports)].id, "start": now, "end": now + 3 + seed % 9}
            seen["stranded"] += bool(desk.send("POST shutdowns", fog)["stranded"])
            found = carry_out(desk, True, {"step": 1, "max_delay": 12, "ferry_cost": 2})
            seen.update(one.get("event", one["kind"]) for one in found["changes"])
    assert all(seen[kind] for kind in ("stranded", "book", "move", "cancel", "divert", "set_aircraft"))
