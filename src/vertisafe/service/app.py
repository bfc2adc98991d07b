"""The routes."""

from collections.abc import Callable
from typing import Annotated, Any

from anyio import CapacityLimiter, to_thread
from fastapi import Body, FastAPI, Header, HTTPException, Query, Response
from fastapi.responses import HTMLResponse

import vertisafe
from vertisafe.io.schedule.flight_routes import RouteFinder
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.model.time import to_ticks
from vertisafe.service import bodies, queries
from vertisafe.service.day import Day, Snapshot
from vertisafe.service.failures import answer_failures
from vertisafe.service.guard import LARGEST_BODY, json_response
from vertisafe.service.records import event_records, flight_record
from vertisafe.service.store import Change

QUESTIONS_AT_ONCE = 4
QUESTIONS_WAITING = 64


def make_app(day: Day) -> FastAPI:
    app = FastAPI(
        title="vertisafe",
        version=vertisafe.__version__,
        description=(
            "Times are minutes, or text in the schedule's notation. "
            f"A body has up to {LARGEST_BODY:,} bytes. "
            "If the server has a token, send it as `Authorization: Bearer`."
        ),
        docs_url=None,  # These pages would load scripts from the internet.
        redoc_url=None,
        responses=bodies.FAILURES,
        generate_unique_id_function=lambda route: route.name,
    )
    answer_failures(app, day)
    _add_questions(app, day)
    _add_changes(app, day)
    return app


def _answer(snapshot: Snapshot, data: dict[str, Any], status: int = 200) -> Response:
    return json_response(data | {"state": snapshot.state}, status)


def _add_questions(app: FastAPI, day: Day) -> None:
    # Questions have threads of their own, so that slow ones never keep a report waiting.
    threads = CapacityLimiter(QUESTIONS_AT_ONCE)

    async def ask(work: Callable[[Snapshot], Response]) -> Response:
        if threads.statistics().tasks_waiting >= QUESTIONS_WAITING:
            raise HTTPException(503, "too many questions are waiting", {"retry-after": "1"})
        return await to_thread.run_sync(lambda: work(day.snapshot()), limiter=threads)

    @app.get("/healthz", response_model=bodies.Answer)
    async def health() -> Response:
        """Answers once the server is ready. It is cheap enough to poll for a new state."""
        return _answer(day.snapshot(), {"status": "ready"})

    @app.get("/", response_class=HTMLResponse)
    async def page() -> Response:
        """The report for the current state."""
        from vertisafe.service.page import live_page

        query = bodies.VerdictQuery()
        return await ask(lambda s: HTMLResponse(live_page(queries.verdict(day, s, query), s.state)))

    @app.get("/v1/verdict", response_model=bodies.Verdict)
    async def verdict(query: Annotated[bodies.VerdictQuery, Query()]) -> Response:
        """Whether every closure from now on is safe."""
        return await ask(lambda s: _answer(s, queries.verdict(day, s, query).to_dict()))

    @app.get("/v1/plan", response_model=bodies.Verdict)
    async def plan(query: Annotated[bodies.PlanQuery, Query()]) -> Response:
        """The orders for one closure, or without `at`, its playbook."""
        return await ask(lambda s: _answer(s, queries.orders(day, s, query)))

    @app.get("/v1/flights", response_model=bodies.Flights)
    def flights() -> Response:
        """Every flight that is not cancelled."""
        snapshot = day.snapshot()
        rows = range(len(snapshot.schedule))
        return _answer(snapshot, {"flights": [flight_record(snapshot.schedule, row) for row in rows]})

    @app.get("/v1/events", response_model=bodies.Events)
    def events() -> Response:
        """The take-offs and landings reported so far."""
        snapshot = day.snapshot()
        return _answer(snapshot, {"events": event_records(snapshot.schedule)})


def _add_changes(app: FastAPI, day: Day) -> None:
    @app.post("/v1/flights", status_code=201, response_model=bodies.Booked, responses=bodies.REFUSAL)
    def book(
        body: bodies.NewFlight,
        idempotency_key: Annotated[str | None, Header(min_length=1, max_length=200)] = None,
    ) -> Response:
        """Book a flight if it does no harm. A retry with the same id, or the same key, books once."""
        own = body.model_dump(
            exclude_none=True, exclude={"flight", "route", "origin", "destination", "departure"}
        )
        change, snapshot = day.book(body.flight, _way(day, body), body.departure, own, idempotency_key)
        return _answer(snapshot, _departure(change, snapshot), 201)

    @app.patch("/v1/flights/{id:path}", response_model=bodies.Booked, responses=bodies.REFUSAL)
    def retime(id: str, body: bodies.Retiming) -> Response:
        """Move a flight that has not left, if that does no harm."""
        change, snapshot = day.retime(id, body.departure)
        return _answer(snapshot, _departure(change, snapshot))

    @app.delete("/v1/flights/{id:path}", response_model=bodies.Cancelled)
    def cancel(id: str) -> Response:
        """Cancel a flight, even if that makes the day unsafe."""
        cancelled, snapshot = day.cancel(id)
        return _answer(snapshot, {"cancelled": cancelled})

    @app.post("/v1/events", response_model=bodies.Answer)
    def report(events: Annotated[list[bodies.Event], Body(max_length=bodies.MOST_EVENTS)]) -> Response:
        """Report take-offs and landings, all or none. A posted now moves on to the latest of them."""
        return _answer(day.report([event.model_dump() for event in events]), {})

    @app.post("/v1/now", response_model=bodies.Answer, responses=bodies.REFUSAL)
    def advance(body: bodies.Now) -> Response:
        """Move now forward."""
        return _answer(day.advance(body.now), {})


def _way(day: Day, body: bodies.NewFlight) -> str | list[str]:
    """A flight may name both its route and its ends, as those of `GET /v1/flights` do, if they agree."""
    if body.route is None:
        return [str(body.origin), str(body.destination)]
    if body.origin or body.destination:
        stops = RouteFinder(day.network).route(body.route).stops
        for given, stop in ((body.origin, stops[0]), (body.destination, stops[-1])):
            if given and day.network.find(given) != stop:
                raise refusal(Code.CONTRADICTION, f"route {body.route} runs from {stops[0]} to {stops[-1]}")
    return body.route


def _departure(change: Change, snapshot: Snapshot) -> dict[str, Any]:
    text = snapshot.schedule.notation.format(to_ticks(change["departure"]))
    return {"flight": change["flight"], "departure": change["departure"], "departure_text": text}
