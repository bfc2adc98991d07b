"""Who waits for whom, the worker processes, and requests that never end."""

import asyncio
import socket
import threading
from contextlib import closing

import httpx
import pytest
import uvicorn

from vertisafe.model.time import MINUTE
from vertisafe.service import app, connection, judging, lanes, server
from vertisafe.service.day import Day
from vertisafe.service.guard import Guard


@pytest.fixture
def day(example, tmp_path):
    with closing(Day(*example, tmp_path / "day.db", {}, False)) as day:
        yield day


def talk(day, conversation, its_lanes=None):
    async def run():
        transport = httpx.ASGITransport(app.make_app(day, its_lanes))
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
            return await asyncio.wait_for(conversation(client), 120)

    return asyncio.run(run())


def test_orders_and_reports_pass_stuck_pages_and_questions_and_pages_are_shared(day, monkeypatch):
    go_on, drawn, asked = threading.Event(), [], []

    def stuck(log):
        def work(_, snapshot, query):
            log.append(snapshot.version)
            go_on.wait(130)
            return str(snapshot.version).encode()

        return work

    monkeypatch.setattr(lanes, "build_page", stuck(drawn))
    monkeypatch.setattr(app, "_verdict", stuck(asked))

    async def conversation(client):
        try:
            pages = asyncio.gather(*(client.get("/") for _ in range(6)))
            slow = asyncio.gather(*(client.get("/v1/verdict") for _ in range(6)))
            while len(asked) < lanes.AT_ONCE or not drawn:
                await asyncio.sleep(0.01)
            assert "diversions" in (await client.get("/v1/plan?close=v6&at=now")).json()
            assert (await client.post("/v1/now", json={"now": 1})).is_success
            later = asyncio.gather(*(client.get("/") for _ in range(6)))
        finally:
            go_on.set()
        await slow
        assert {page.text for page in await pages} == {"0"}
        assert {page.text for page in [*await later, await client.get("/")]} == {"1"}

    talk(day, conversation)
    assert drawn == [0, 1]


def test_a_worker_answers_as_the_server_would_and_may_be_lost(day, monkeypatch):
    async def conversation(client):
        paths = ("/v1/plan?close=v6&at=now", "/v1/plan?close=nowhere&at=now")
        return [(answer.status_code, answer.json()) for answer in [await client.get(p) for p in paths]]

    changes = [{"kind": "now", "now": 12}, {"kind": "add_shutdown", "vertiport": "v2", "start": 12}]
    talk(day, lambda client: client.post("/v1/changes", json={"changes": changes, "fact": True}))
    expected = talk(day, conversation)
    assert [status for status, _ in expected] == [200, 422]
    assert expected[0][1]["barred"]
    monkeypatch.setattr(lanes, "LARGE_DAY", 0)
    with closing(lanes.Lanes(day)) as apart:
        worker = apart.orders.worker()
        worker.wait_until_started()
        with monkeypatch.context() as here:
            here.setattr(app.queries, "orders", lambda *_: pytest.fail("the server did the work"))
            assert talk(day, conversation, apart) == expected
        worker.close()
        assert talk(day, conversation, apart) == expected


def test_a_worker_judges_writes_as_the_server_would(day, monkeypatch):
    async def conversation(client):
        first = (await client.get("/v1/flights")).json()["flights"][0]
        flight = {key: first[key] for key in ("route", "departure")}
        crowd = [{"kind": "book", **flight}] * 9
        answers = [
            await client.post("/v1/changes", json={"changes": crowd, "preview": True, "fact": fact})
            for fact in (False, True)
        ]
        answers.append(await client.post("/v1/flights", json=flight))
        return [(answer.status_code, answer.json()) for answer in answers]

    first = day.snapshot().schedule
    crowd = {
        "kind": "book",
        "route": first.routes[first.route[0]].id,
        "departure": first.departure[0] / MINUTE,
    }
    day.change([crowd] * 9, fact=True)
    expected = talk(day, conversation)
    assert [status for status, _ in expected] == [409, 200, 409]
    assert "earliest_departure" in expected[2][1]
    monkeypatch.setattr(lanes, "LARGE_DAY", 0)
    with closing(lanes.Lanes(day)) as apart:
        apart.writes.worker().wait_until_started()
        for name in ("why_worse", "why_unsafe", "Bookings"):
            monkeypatch.setattr(judging, name, lambda *_, **__: pytest.fail("the server did the work"))
        assert talk(day, conversation, apart) == expected


def test_health_names_what_is_wrong_with_the_store(day, tmp_path):
    async def conversation(client):
        away = (tmp_path / "day.db").rename(tmp_path / "away.db")
        for answer in (await client.get("/healthz"), await client.post("/v1/now", json={"now": 1})):
            assert (answer.status_code, answer.json()["state"]["version"]) == (503, 0)
            assert "moved or deleted" in answer.json()["problems"][0]["message"]
        away.rename(tmp_path / "day.db")
        assert (await client.get("/healthz")).json()["status"] == "ready"

    talk(day, conversation)


HEAD = b"POST /v1/now HTTP/1.1\r\nHost: localhost\r\nContent-Length: 10\r\n\r\n"


@pytest.mark.parametrize(
    ("sent", "statuses"),
    [
        (b"", []),
        (HEAD[:30], [408]),
        (HEAD + b'{"now"', [408]),
        (HEAD + b'{"now": 1}' + HEAD + b"{", [200, 408]),
        (HEAD.replace(b"localhost", b"other") + b"{", [403]),
    ],
)
def test_a_half_sent_request_times_out(day, monkeypatch, sent, statuses):
    monkeypatch.setattr(connection, "SECONDS_TO_SEND", 0.1)
    guarded = Guard(app.make_app(day), None, [])
    running = uvicorn.Server(
        uvicorn.Config(guarded, http=connection.Connection, lifespan="off", log_config=None)
    )
    with (
        server.listen("127.0.0.1", 0) as listener,
        socket.create_connection(listener.getsockname(), 30) as client,
    ):
        client.sendall(sent)
        thread = threading.Thread(target=running.run, args=([listener],))
        thread.start()
        try:
            received = b"".join(iter(lambda: client.recv(65536), b""))
        finally:
            running.should_exit = True
            thread.join()
    assert [int(answer[:3]) for answer in received.split(b"HTTP/1.1 ")[1:]] == statuses
    assert day.snapshot().version == statuses.count(200)
