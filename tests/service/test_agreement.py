"""The service and the command, on the service's own workbook."""

import json
import random
from contextlib import closing

import pytest
from fastapi.testclient import TestClient

import vertisafe
from tests.service.desk import Desk, essence
from tests.support import EXAMPLES
from vertisafe.service.app import make_app
from vertisafe.service.day import Day

PORTS = "ABCD"
NETWORK = """
ground_time: 5
max_late: 2
vertiports: [{id: A, pads: 5}, {id: B, pads: 3}, {id: C, pads: 3}, {id: D, pads: 4}]
routes: [{id: R, stops: [A, B, C]}]
links:
""" + "".join(
    f"  - {{from: {a}, to: {b}, min_time: 8, max_time: 10, backups: {sorted(set(PORTS) - {a, b})}}}\n"
    for a in PORTS
    for b in PORTS
    if a != b
)
FLIGHTS = """F1 A C 08:00 N1; F2 C A 08:40 N1; F3 A B 09:20 N1; F4 A C 08:05 N2; F5 C D 08:45 N2;
F6 D A 09:30 N2; F7 B D 08:10; F8 D C 09:00"""
FLEET = [{"aircraft": "N3", "vertiport": "A"}]
KINDS = [
    "book",
    "move",
    "delay",
    "swap",
    "cancel",
    "restore",
    "remove_flight",
    "report",
    "withdraw",
    "now",
    "set_aircraft",
    "remove_aircraft",
    "add_shutdown",
    "change_shutdown",
    "remove_shutdown",
    "add_outage",
    "change_outage",
    "remove_outage",
]
NEEDS = {"change_shutdown": "add_shutdown", "change_outage": "add_outage"}


def random_change(rng, desk, kind):
    told = desk.day.snapshot().told
    now, (port, other) = max((told.now or 0) / 60e6, 475), rng.sample(PORTS, 2)
    flight, soon = rng.choice(list(told.planned.rows)), now + rng.randrange(240) / 4
    aircraft, noun = rng.choice(["N1", "N2", "N3", "N4"]), kind.partition("_")[2]
    span = {"id": rng.choice([*(told.shutdowns if noun == "shutdown" else told.outages)] or ["none"])}
    event = rng.choice(["takeoff", "landing", "landing", "divert", "hold"])
    place = {"vertiport": port} if event == "divert" or (event == "landing" and rng.random() < 0.5) else {}
    report = rng.choice([*told.reports] or [(flight, 1, event)])
    way = rng.choice([{"route": "R"}, {"origin": port, "destination": other, "max_time": 14}])
    details = {
        "book": way | {"departure": soon, "aircraft": rng.choice([None, aircraft]), "passengers": 3},
        "move": {"flight": flight} | rng.choice([{"departure": soon}, {"max_late": 7}, {"aircraft": None}]),
        "delay": {"flight": flight, "departure": soon + 40},
        "swap": {"flight": flight, "aircraft": aircraft},
        "restore": {"flight": rng.choice([*told.cancelled] or [flight])},
        "report": {"flight": flight, "event": event, "time": now + 4, "correct": True, **place},
        "withdraw": dict(zip(("flight", "leg", "event"), report, strict=False)),
        "now": {"now": now + rng.randint(-3, 6), "correct": True},
        "set_aircraft": {"aircraft": rng.choice([aircraft, "N5"]), "vertiport": port, "night": other},
        "remove_aircraft": {"aircraft": rng.choice([*told.fleet] or ["N3"])},
        "add_shutdown": {"vertiport": port, "start": soon, "end": soon + 6},
        "add_outage": {"vertiport": port, "start": soon, "pads": 1},
        "change_shutdown": span | {"end": rng.choice([None, soon + 30])},
        "change_outage": span | {"end": soon + 30},
        "remove_shutdown": span,
        "remove_outage": span,
    }
    return {"kind": kind} | details.get(kind, {"flight": flight})


@pytest.mark.parametrize("seed", range(2))
def test_the_workbook_gives_the_services_verdict_after_any_changes(seed, tmp_path, run):
    rng = random.Random(seed)
    with closing(Desk(tmp_path, FLIGHTS, NETWORK, fleet=FLEET)) as desk:
        waiting = rng.sample(KINDS, len(KINDS)) + ["report"] * 6
        for _ in range(200):
            kind, version = rng.choice(waiting), desk.day.snapshot().version
            body = {"changes": [random_change(rng, desk, kind)], "fact": rng.random() < 0.8}
            answer = desk.client.post("/v1/changes", json=body)
            assert answer.status_code in (200, 404, 409, 422), answer.text
            if desk.day.snapshot().version == version:
                assert not answer.is_success or answer.json()["replayed"]
                waiting += [NEEDS[kind]] if answer.status_code == 404 and kind in NEEDS else []
                continue
            waiting.remove(kind)
            if version % 6 == 5 or not waiting:
                assert answer.json()["verdict"] in (None, desk.agreed(run))
            if not waiting:
                break
        assert not waiting
        before = [desk.get(part) for part in ("flights", "events", "shutdowns", "outages")]
        verdict = essence(desk.get("verdict"))
        desk.restart()
        assert [desk.get(part) for part in ("flights", "events", "shutdowns", "outages")] == before
        assert essence(desk.get("verdict")) == verdict


def test_the_service_grounds_the_flights_that_the_command_does(tmp_path, run):
    given = EXAMPLES / "tomorrow.xlsx"
    with closing(Day(*vertisafe.load_day(given), tmp_path / "day.db", {"recover": True}, False)) as day:
        client = TestClient(make_app(day))
        for port, at in (("JRA", "06:39"), ("JFK", "08:00")):
            own = client.get("/v1/plan", params={"close": port, "at": at, "time_limit": 60}).json()
            theirs = json.loads(run("plan", given, "--close", port, "--at", at, "--recover", "--json").stdout)
            assert theirs["grounded"] and theirs["optimal"]
            assert all(own[key] == theirs[key] for key in ("grounded", "diversions", "cancelled", "losses"))


def test_a_morning(tmp_path, run):
    flights = "F1 A C 08:00 N1; F2 B C 08:02 N2; F3 C A 10:00 N1; F4 A D 08:30 N3; F5 D A 11:00 N3"
    with closing(Desk(tmp_path, flights, NETWORK)) as desk:

        def orders(port):
            own = desk.get(f"plan?close={port}&at=now&recover=true")
            at = own["state"]["now_text"]
            theirs = json.loads(
                run("plan", desk.export(), "--close", port, "--at", at, "--recover", "--json").stdout
            )
            assert all(own[key] == theirs[key] for key in ("verdict", "diversions", "cancelled"))
            assert own["verdict"] == "safe"
            return own

        def step(answer, verdict):
            assert answer["verdict"] == desk.agreed(run) == verdict
            return answer

        desk.report("F1 takeoff 08:00")
        desk.report("F2 takeoff 08:02")
        desk.send("POST now", {"now": "08:04"})
        assert desk.agreed(run) == "safe"

        first = step(desk.send("POST shutdowns", {"vertiport": "C", "start": "now"}), "infeasible")
        assert first["barred"] == ["F1", "F2", "F3"]
        sent = {order["flight"]: order["alternate"] for order in orders("C")["diversions"]}
        assert set(sent) == {"F1", "F2"}
        assert step(desk.report(f"F1 divert 08:05 {sent['F1']}"), "infeasible")["barred"] == ["F2"]
        # A flight that diverts has no further backup, so the day is unsafe until both have landed.
        assert step(desk.report(f"F2 divert 08:05 {sent['F2']}"), "unsafe")["stranded"] == ["F3"]

        step(desk.report(f"F1 landing 08:11 {sent['F1']}"), "unsafe")
        step(desk.report("F2 landing 09:12 C"), "safe")
        assert desk.get("verdict")["overdue"][0]["flight"] == "F4"
        corrected = step(desk.report(f"F2 landing 08:12 {sent['F2']}", method="PUT"), "safe")
        assert corrected["state"]["now_text"] == "08:12"

        desk.report("F4 takeoff 08:30")
        second = step(desk.send("POST shutdowns", {"vertiport": "D", "start": "08:30"}), "infeasible")
        assert second["barred"] == ["F4", "F5"]
        (order,) = orders("D")["diversions"]
        assert order["alternate"] in "AB"
        desk.report(f"F4 divert 08:31 {order['alternate']}")
        landed = step(desk.report(f"F4 landing 08:38 {order['alternate']}"), "safe")
        assert landed["stranded"] == ["F3", "F5"]

        ferry = f"ferry {sent['F1']} C 09:20 N1"
        desk.book(ferry, 409)
        for shutdown, end in ((first, "09:00"), (second, "09:10")):
            desk.send("POST now", {"now": end})
            step(desk.send(f"PATCH shutdowns/{shutdown['id']}", {"end": "now"}), "safe")
        assert step(desk.book(ferry), "safe")["stranded"] == ["F5"]

        desk.restart()
        assert desk.agreed(run) == "safe"
        steps = [step for entry in desk.get("history")["history"] for step in entry["changes"]]
        assert [step["kind"] for step in steps if step.get("vertiport") == "C" and "time" in step] == [
            "report",
            "withdraw",
        ]
