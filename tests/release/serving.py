"""Requests to a real server, which leave every kind of change in its store. Run it beside inputs/."""

from contextlib import contextmanager
from pathlib import Path

from tests.service.conftest import Server

OWN_TIMES = {"max_late": 1, "min_time": 5.5, "max_time": 6.5, "ground_time": 4}
TRIP = {"origin": "Central", "destination": "Harbour"}
KEYED = ("POST", "/v1/flights", {**TRIP, "departure": "14:00"}, {"Idempotency-Key": "k1"})
CHANGES = [
    (
        "POST",
        "/v1/flights",
        {**TRIP, "flight": "X1", "departure": "13:00", "aircraft": "N99", **OWN_TIMES},
        {},
    ),
    KEYED,
    ("POST", "/v1/flights", {**TRIP, "flight": "X3", "departure": 900}, {}),
    ("PATCH", "/v1/flights/X1", {"departure": "13:30"}, {}),
    ("DELETE", "/v1/flights/X3", None, {}),
    ("DELETE", "/v1/flights/F15", None, {}),
    ("POST", "/v1/events", [{"flight": "F1", "event": "takeoff", "time": "06:13"}], {}),
    ("POST", "/v1/now", {"now": "06:16"}, {}),
    ("POST", "/v1/flights", {**TRIP, "flight": "X4", "departure": "06:00"}, {}),
    ("PATCH", "/v1/flights/nobody", {"departure": "13:30"}, {}),
    ("POST", "/v1/now", {"now": "05:00"}, {}),
]
QUESTIONS = [
    *(
        ("GET", path, None, {})
        for path in ("/healthz", "/v1/flights", "/v1/events", "/v1/verdict", "/v1/plan?close=Stadium&at=now")
    ),
    KEYED,
    ("DELETE", "/v1/flights/X3", None, {}),
]
"""With two retries, which only a store that is read whole answers as before."""
DAY = ("city.yaml", "city.csv", "day.db", "--close", "Stadium")
BY_THE_CLOCK = ("network.yaml", "empty.csv", "clock.db", "--close", "v6", "--follow-clock")
"""Its changes also hold the time at which they were made."""
CLOCKED = ("POST", "/v1/flights", {"flight": "X1", "route": "R3", "departure": 3000}, {})


@contextmanager
def serve(network, schedule, store, *options):
    server = Server(network, schedule, Path(store), *options)
    try:
        yield server.client
    finally:
        server.kill()


def answers(client, requests):
    sent = (
        client.request(method, path, json=body, headers=headers) for method, path, body, headers in requests
    )
    return [{"status": answer.status_code, "json": answer.json()} for answer in sent]


def booked(client):
    return client.get("/v1/flights").json()["flights"]


def routes(client):
    """Each route's parameters, and the keys of each kind of body, with whether they are required."""
    api = client.get("/openapi.json").json()
    found = {
        f"{method.upper()} {path}": {one["name"]: one["required"] for one in route.get("parameters", ())}
        for path, methods in api["paths"].items()
        for method, route in methods.items()
    }
    for name, body in api["components"]["schemas"].items():
        found[name] = {key: key in body.get("required", ()) for key in body.get("properties", ())}
    return found
