"""Real answers against the OpenAPI schema, with no key allowed that it does not name."""

import asyncio
import itertools
from contextlib import closing

import httpx
import jsonschema
import pytest

import vertisafe
from vertisafe.service.app import make_app
from vertisafe.service.day import Day

NETWORK = """
ground_time: 2
divert_time: 8
vertiports:
  - {id: A, pads: unlimited}
  - {id: B, pads: 2}
  - {id: C, pads: 1}
  - {id: D, pads: unlimited, max_landings: 1, landing_window: 30}
  - {id: E, pads: unlimited}
links:
  - {from: A, to: B, min_time: 8, max_time: 10, backups: [C], turn_back: false}
  - {from: A, to: C, min_time: 8, max_time: 10, backups: [B], turn_back: false}
  - {from: A, to: D, min_time: 8, max_time: 10, backups: [B], turn_back: false}
  - {from: A, to: E, min_time: 8, max_time: 10, backups: [D], turn_back: false}
  - {from: B, to: A, min_time: 8, max_time: 10, backups: [C], turn_back: false}
routes: [{id: Via, stops: [A, B, A]}]
"""
FLIGHTS = """flight,route,origin,destination,departure,passengers
F1,,A,B,08:00,1
F2,Via,,,08:01,2
F3,,A,C,08:09,3
F4,,A,E,08:00,4
F5,,A,D,08:20,1
F6,,A,E,08:01,1
"""
TRIP = {"origin": "A", "destination": "D"}
WRITES = [
    ("POST /v1/flights", {**TRIP, "flight": "X", "departure": "12:00", "aircraft": "N1"}, 201),
    ("POST /v1/flights", {**TRIP, "departure": "12:00"}, 409),
    ("POST /v1/flights", {"departure": "12:00"}, 422),
    ("PATCH /v1/flights/X", {"departure": "13:00"}, 200),
    ("DELETE /v1/flights/X", None, 200),
    ("DELETE /v1/flights/Y", None, 404),
    ("POST /v1/events", [{"flight": "F1", "event": "takeoff", "time": "08:01"}], 200),
    ("PUT /v1/events", [{"flight": "F1", "event": "takeoff", "time": "08:00"}], 200),
    ("POST /v1/events", [{"flight": "F1", "event": "divert", "time": "08:02", "vertiport": "C"}], 200),
    ("GET /v1/events", None, 200),
    ("DELETE /v1/events?flight=F1&event=divert", None, 200),
    ("POST /v1/now", {"now": "08:03"}, 200),
    ("POST /v1/outages", {"vertiport": "C", "pads": 1, "start": "08:00"}, 201),
    ("PATCH /v1/outages/{id}", {"end": "09:00"}, 200),
    ("GET /v1/outages", None, 200),
    ("ASK", None, None),
    ("DELETE /v1/outages/{id}", None, 200),
    ("POST /v1/shutdowns", {"vertiport": "B", "start": "08:03"}, 201),
    ("ASK", None, None),
    ("POST /v1/replan", None, 200),
    ("PATCH /v1/shutdowns/{id}", {"end": "09:00"}, 200),
    ("POST /v1/replan", {"close": "E", "until": "08:30"}, 200),
    ("GET /v1/shutdowns", None, 200),
    ("DELETE /v1/shutdowns/{id}", None, 200),
    ("POST /v1/changes", {"changes": [{"kind": "cancel", "flight": "F6"}], "preview": True}, 200),
    *((f"GET {path}", None, 200) for path in ("/v1/flights", "/v1/history", "/healthz")),
]


def objects(schema):
    if isinstance(schema, dict):
        yield schema
    if isinstance(schema, dict | list):
        for part in schema.values() if isinstance(schema, dict) else schema:
            yield from objects(part)


@pytest.fixture
def day(tmp_path):
    (tmp_path / "network.yaml").write_text(NETWORK)
    (tmp_path / "flights.csv").write_text(FLIGHTS)
    network = vertisafe.load_network(tmp_path / "network.yaml")
    schedule = vertisafe.load_schedule(tmp_path / "flights.csv", network)
    with closing(Day(network, schedule, tmp_path / "day.db", {}, False)) as day:
        yield day


class Checked:
    def __init__(self, app):
        self.client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://localhost")
        self.api = asyncio.run(self.client.get("/openapi.json")).json()
        self.routes, self.keys = set(), set()
        for schema in self.api["components"]["schemas"].values():
            schema["additionalProperties"] = False

    def send(self, request, body=None, status=200):
        method, url = request.split()
        answer = asyncio.run(self.client.request(method, url, json=body))
        assert answer.status_code == status, (request, answer.text)
        path = url.partition("?")[0]
        if path not in self.api["paths"]:
            path = path.rpartition("/")[0] + "/{id}"
        stated = self.api["paths"][path][method.lower()]["responses"]
        schema = (stated.get(str(status)) or stated["4XX"])["content"]["application/json"]["schema"]
        jsonschema.Draft202012Validator(schema | {"components": self.api["components"]}).validate(
            answer.json()
        )
        self.routes.add((method.lower(), path))
        self.keys.update(*objects(answer.json()))
        return answer.json()

    def ask(self, time="08:05"):
        self.send("GET /v1/verdict?tolerance=true")
        for recover in ("true", "false"):
            self.send(f"GET /v1/verdict?recover={recover}")
            for close, at in itertools.product("ABE", ("", f"&at={time}")):
                self.send(f"GET /v1/plan?close={close}&recover={recover}{at}")


def test_every_route_answers_as_the_schema_says(day):
    checked, id = Checked(make_app(day)), None
    checked.ask("08:00:30")
    for request, body, status in WRITES:
        if request == "ASK":
            checked.ask()
        else:
            id = checked.send(request.format(id=id), body, status).get("id", id)
    day.store.path.unlink()
    checked.send("GET /healthz", status=503)
    checked.send("POST /v1/now", {"now": "08:04"}, 503)
    routes = {(method, path) for path, methods in checked.api["paths"].items() for method in methods}
    assert routes - checked.routes == {("get", "/"), ("get", "/v1/day.xlsx")}
    rare = {"until", "earliest", "stays_at", "alternate", "doing", "of_landings", "landing_margin", "ground"}
    rare |= {"advice", "redirected", "planned_aircraft", "misplaced"}
    assert rare <= checked.keys


def test_nothing_in_the_schema_is_untyped(day):
    for name, schema in make_app(day).openapi()["components"]["schemas"].items():
        assert schema.get("additionalProperties", False) is False, name
        for key, value in schema["properties"].items():
            assert value.keys() & {"type", "$ref", "anyOf", "oneOf"}, (name, key)
            for part in objects(value):
                assert part.get("items") != {}, (name, key)
                assert part.get("additionalProperties") is not True, (name, key)


@pytest.mark.parametrize("needs_token", [True, False])
def test_the_schema_states_the_token(day, needs_token):
    api = make_app(day, needs_token=needs_token).openapi()
    assert api["components"]["securitySchemes"]["token"]["scheme"] == "bearer"
    assert {"token": []} in api["security"]
    assert ({} in api["security"]) is not needs_token
    assert api["paths"]["/healthz"]["get"]["security"] == []
