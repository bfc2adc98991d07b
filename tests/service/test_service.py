import resource
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx
import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings

import vertisafe
from tests.support import EXAMPLES
from vertisafe.service.day import Day
from vertisafe.service.records import flight_record
from vertisafe.service.refusals import Conflict
from vertisafe.service.store import Store, WriteFailed

FILES = (EXAMPLES / "network.yaml", EXAMPLES / "flights.csv")
NETWORK = """
ground_time: 2
vertiports: [{id: A, pads: unlimited}, {id: B, pads: 3}, {id: C, pads: 2}]
links: [{from: A, to: B, min_time: 8, max_time: 10, backups: [C], turn_back: false}]
"""


@pytest.fixture(scope="module")
def server(start_server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    (folder / "network.yaml").write_text(NETWORK)
    (folder / "flights.csv").write_text("flight,origin,destination,departure\nF1,A,B,06:00\n")
    return start_server(folder / "network.yaml", folder / "flights.csv", token="open sesame")


def book(server, flight, departure, **headers):
    body = {"flight": flight, "origin": "A", "destination": "B", "departure": departure}
    return server.client.post("/v1/flights", json=body, headers=headers)


def everything(server):
    return [server.client.get(f"/v1/{part}").json() for part in ("flights", "events", "verdict")]


def test_answers_are_the_librarys(server):
    network = vertisafe.load_network(server.words[1])
    schedule = vertisafe.load_schedule(server.words[2], network)
    answer = server.client.get("/v1/verdict?close=B&close=C").json()
    expected = vertisafe.verify(network, schedule, close=["B", "C"]).to_dict()
    assert (answer["verdict"], len(answer["closures"])) == (expected["verdict"], 2)
    assert server.client.get("/v1/plan?close=B&at=23:05&recover=true").json()["at"] == 23 * 60 + 5


def test_concurrent_bookings_keep_the_day_safe(server):
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda n: book(server, f"C{n}", "09:00"), range(8)))
    assert sorted(answer.status_code for answer in answers) == [201] * 2 + [409] * 6
    refusal = next(answer.json() for answer in answers if answer.status_code == 409)
    assert refusal["reason"]
    assert book(server, "later", refusal["earliest_departure"]).status_code == 201
    assert server.client.get("/v1/verdict").json()["verdict"] == "safe"


def test_what_is_acknowledged_survives_a_kill_and_is_not_booked_again(server):
    client, key = server.client, {"Idempotency-Key": "k"}
    named = book(server, None, "12:00", **key).json()["flight"]
    assert book(server, "a/b", "13:00").status_code == book(server, "gone", "14:00").status_code == 201
    assert client.patch("/v1/flights/a/b", json={"departure": "13:30"}).json()["departure"] == 810
    for _ in ("once", "retried"):
        assert client.delete("/v1/flights/gone").json()["cancelled"] == ["gone"]
    takeoff = [{"flight": "F1", "event": "takeoff", "time": "06:02"}]
    assert client.post("/v1/events", json=takeoff).json()["state"]["now_text"] == "06:02"
    assert client.post("/v1/now", json={"now": 365}).json()["state"]["now_text"] == "06:05"
    before = everything(server)
    assert before[1]["events"] == [
        {"flight": "F1", "leg": 1, "event": "takeoff", "time": 362, "vertiport": None}
    ]
    server.kill()
    server.start()
    assert book(server, None, 720, **key).json()["flight"] == named
    assert book(server, "a/b", "13:00").status_code == 201
    assert server.client.post("/v1/events", json=takeoff).status_code == 200
    assert book(server, None, "15:00", **key).status_code == 422
    assert book(server, "a/b", "15:00").status_code == 409
    assert everything(server) == before


@pytest.mark.skipif(sys.platform != "linux", reason="limits the size of another process's files")
def test_a_failed_write_changes_nothing(server):
    before = everything(server)
    limits = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    failed = book(server, "full", "17:00")
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, limits)
    assert failed.status_code in (503, 507)
    assert everything(server) == before
    assert book(server, "full", "17:00").status_code == 201


def test_a_second_server_is_refused(server):
    with pytest.raises(vertisafe.InputError, match="in use by another server"):
        Store(server.store, {})


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Authorization": "Bearer open"}, 401),
        ({"Authorization": "Basic !"}, 401),
        ({"Authorization": ""}, 401),
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
    ],
)
def test_guards(server, headers, status):
    assert server.client.get("/v1/flights", headers=headers).status_code == status


def test_a_browser_gives_the_token_as_a_password(server):
    assert server.client.get("/v1/flights", auth=httpx.BasicAuth("me", server.token)).status_code == 200


@pytest.mark.parametrize(
    ("request_line", "body", "status"),
    [
        ("GET /v1/verdict?together=9", "", 422),
        ("GET /v1/verdict?recover=true&time_limit=nan", "", 422),
        ("GET /v1/verdict?recovr=true", "", 422),
        ("GET /v1/plan?close=Z&at=now", "", 422),
        ("GET /v1/plan", "", 422),
        ("DELETE /v1/flights/nobody", "", 404),
        ("POST /v1/now", '{"now": NaN}', 422),
        ("POST /v1/now", '{"now": true}', 422),
        ("POST /v1/now", '{"now": "\\ud800"}', 422),
        ("POST /v1/now", "{", 422),
        ("POST /v1/events", '[{"flight": "nobody", "event": "landing", "time": 1}]', 422),
        ("POST /v1/flights", '{"departure": 900}', 422),
        pytest.param("POST /v1/events", " " * (2**20 + 1), 413, id="large"),
    ],
)
def test_bad_input_is_told_and_changes_nothing(server, request_line, body, status):
    before = server.client.get("/healthz").json()
    answer = server.client.request(*request_line.split(), content=body)
    assert answer.status_code == status
    assert answer.json()["problems"][0]["message"]
    assert server.client.get("/healthz").json() == before


def test_generated_requests_get_the_answers_of_the_schema(server):
    schema = schemathesis.openapi.from_dict(server.client.get("/openapi.json").json())
    schemathesis.checks.load_all_checks()
    names = ["not_a_server_error", "status_code_conformance", "response_schema_conformance"]
    checks = schemathesis.checks.CHECKS.get_by_names(names)
    operations = [found.ok() for found in schema.get_all_operations()]
    assert len(operations) > 8
    for operation in (one for one in operations if one.path != "/"):

        @settings(
            max_examples=5,
            derandomize=True,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(operation.as_strategy())
        def check(case):
            headers = {"Authorization": f"Bearer {server.token}"}
            case.call_and_validate(base_url=server.url, headers=headers, checks=checks)

        check()


def test_another_address_needs_a_token(run, tmp_path, monkeypatch):
    monkeypatch.delenv("VERTISAFE_TOKEN", raising=False)
    monkeypatch.setattr("vertisafe.service.server.listen", lambda *_: pytest.fail("it tried to listen"))
    result = run("serve", *FILES, "--store", tmp_path / "day.db", "--host", "0.0.0.0")
    assert (result.exit_code, "needs a token" in result.stderr) == (2, True)


def test_the_missing_extra_is_named(run, tmp_path, monkeypatch):
    monkeypatch.setattr("vertisafe.cli.serve.find_spec", lambda name: None)
    assert "vertisafe[serve]" in run("serve", *FILES, "--store", tmp_path / "day.db").stderr


def test_a_store_refuses_other_input(example, tmp_path):
    network, schedule = example
    Day(network, schedule, tmp_path / "day.db", {}, False).close()
    with pytest.raises(vertisafe.InputError, match="different input: options"):
        Day(network, schedule, tmp_path / "day.db", {"horizon": 5}, False)
    with pytest.raises(vertisafe.InputError, match="different input: schedule"):
        Day(network, schedule.take([0], ["F01"]), tmp_path / "day.db", {}, False)


@pytest.mark.parametrize(
    ("pragma", "message"), [("user_version = 3", "newer"), ("application_id = 0", "not a vertisafe store")]
)
def test_a_newer_or_foreign_store_is_left_alone(tmp_path, pragma, message):
    path = tmp_path / "day.db"
    Store(path, {}).close()
    with closing(sqlite3.connect(path)) as db:
        db.execute(f"PRAGMA {pragma}")
    before = path.read_bytes()
    with pytest.raises(vertisafe.InputError, match=message):
        Store(path, {})
    assert path.read_bytes() == before


def test_a_full_store_says_so(tmp_path):
    with closing(Store(tmp_path / "day.db", {})) as store:
        store._db.execute("PRAGMA max_page_count = 1")
        with pytest.raises(WriteFailed) as failure:
            store.append(1, {"long": "x" * 10_000})
        assert failure.value.full
        assert not list(store.changes())


def test_now_follows_the_clock_past_midnight_and_a_restart(example, tmp_path, monkeypatch):
    moment = 1_800_000_000
    monkeypatch.setattr("time.time", lambda: moment)
    with closing(Day(*example, tmp_path / "day.db", {}, True)) as day:
        first = day.snapshot().state["now"]
        with pytest.raises(Conflict):
            day.change([{"kind": "now", "now": first + 1}], fact=True)
        with pytest.raises(vertisafe.InputError):
            day.change(
                [{"kind": "report", "flight": "F01", "event": "takeoff", "time": first + 1}], fact=True
            )
        day.change([{"kind": "book", "flight": "new", "route": "R1", "departure": first + 600}], fact=True)
    moment += 24 * 3600
    with closing(Day(*example, tmp_path / "day.db", {}, True)) as day:
        assert (day.snapshot().version, day.snapshot().state["now"]) == (1, first + 24 * 60)


@pytest.mark.parametrize(
    ("departure", "time_format"),
    [
        ("360", None),
        ("0600", "hhmm"),
        ("21600", "seconds"),
        ("6", "hours"),
        ("6:00 AM", None),
        ("2026-03-04 06:00", None),
        ("2026-03-04T06:00+02:00", None),
    ],
)
def test_a_number_is_minutes_in_every_notation(example, tmp_path, departure, time_format):
    network, rows = example[0], [{"flight": "F", "route": "R1", "departure": departure}]
    schedule = vertisafe.load_schedule(rows, network, time_format=time_format)
    with closing(Day(network, schedule, tmp_path / "day.db", {}, False)) as day:
        day.change([{"kind": "report", "flight": "F", "event": "takeoff", "time": 362.125}], fact=True)
        day.change([{"kind": "book", "flight": "G", "route": "R1", "departure": 500.125}], fact=False)
    with closing(Day(network, schedule, tmp_path / "day.db", {}, False)) as day:
        schedule = day.snapshot().schedule
    assert schedule.record.reports[0].time == 362.125 * 60e6
    assert flight_record(schedule, 1)["departure"] == 500.125
