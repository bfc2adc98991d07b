"""The application, and the routes that ask about the day."""

from typing import Annotated, Any

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, FastAPI, Query, Response
from fastapi.responses import HTMLResponse

import vertisafe
from vertisafe.model.codes import Code
from vertisafe.model.problems import Problem
from vertisafe.service import bodies, queries, replans, verdicts
from vertisafe.service.day import Day, Snapshot
from vertisafe.service.failures import answer, answer_failures
from vertisafe.service.guard import LARGEST_BODY
from vertisafe.service.lanes import Lanes
from vertisafe.service.writes import add_writes, refuse_parameters

_QUICK_SEARCH = 1
"""Seconds. Orders that are given longer are a slow question."""
_SCHEMES = {
    "token": {"type": "http", "scheme": "bearer", "description": "The token that the server was given."},
    "password": {"type": "http", "scheme": "basic", "description": "The token, with any user name."},
}


def make_app(day: Day, lanes: Lanes | None = None, *, needs_token: bool = False) -> FastAPI:
    app = FastAPI(
        title="vertisafe",
        version=vertisafe.__version__,
        description=(
            f"Times are minutes, or text in the schedule's notation. A body has up to {LARGEST_BODY:,} bytes."
        ),
        docs_url=None,  # These pages would load scripts from the internet.
        redoc_url=None,
        responses=bodies.FAILURES,
        generate_unique_id_function=lambda route: route.name,
    )
    answer_failures(app, day)
    _add_health(app, day)
    lanes = lanes or Lanes(day)
    _add_questions(app, lanes)
    add_writes(app, day, lanes.writes)
    _state_the_token(app, needs_token)
    return app


def _state_the_token(app: FastAPI, needs_token: bool) -> None:
    """The guard checks it before any route is reached, so FastAPI does not know of it."""
    plain = app.openapi

    def with_token() -> dict[str, Any]:
        schema = plain()
        schema["components"]["securitySchemes"] = _SCHEMES
        schema["security"] = [{name: []} for name in _SCHEMES]
        if not needs_token:
            schema["security"].append({})
        return schema

    app.openapi = with_token  # type: ignore[method-assign]


def _add_health(app: FastAPI, day: Day) -> None:
    thread = CapacityLimiter(1)
    failing = {"model": bodies.Unhealthy, "description": "The store cannot keep a change."}

    @app.get(
        "/healthz", response_model=bodies.Health, responses={503: failing}, openapi_extra={"security": []}
    )
    async def health() -> Response:
        """Whether the server can take changes. It is cheap enough to poll for a new state."""
        if fault := await to_thread.run_sync(day.store.fault, limiter=thread):
            problems = [Problem(fault, code=Code.UNAVAILABLE).to_dict()]
            return answer(day.snapshot(), {"status": "failing", "problems": problems}, 503)
        return answer(day.snapshot(), {"status": "ready"})


def _add_questions(app: FastAPI, lanes: Lanes) -> None:
    # With HTMLResponse as its class, the schema would say that its failures are HTML too.
    @app.get(
        "/",
        response_class=Response,
        responses={200: {"content": {"text/html": {"schema": {"type": "string"}}}}},
    )
    async def page() -> Response:
        """The report for the current state."""
        return HTMLResponse(await lanes.page())

    @app.get("/v1/verdict", response_model=verdicts.Verdict)
    async def verdict(query: Annotated[bodies.VerdictQuery, Query()]) -> Response:
        """Whether every closure from now on is safe."""
        _, body = await lanes.questions.ask(_verdict, query)
        return Response(body, media_type="application/json")

    @app.get("/v1/plan", response_model=verdicts.Plan | verdicts.Playbook)
    async def plan(query: Annotated[bodies.PlanQuery, Query()]) -> Response:
        """The orders for one closure, or without `at`, its playbook."""
        is_quick = query.at is not None and (query.time_limit or 0) <= _QUICK_SEARCH
        _, body = await (lanes.orders if is_quick else lanes.questions).ask(_plan, query)
        return Response(body, media_type="application/json")

    @app.post("/v1/replan", response_model=replans.Replan, dependencies=[Depends(refuse_parameters)])
    async def replan(body: replans.ReplanRequest | None = None) -> Response:
        """The cheapest day that keeps clear of the shutdowns, and the changes to it. It changes nothing."""
        snapshot, found = await lanes.questions.ask(replans.answer_replan, body or replans.ReplanRequest())
        return Response(found, headers={"etag": f'"{snapshot.version}"'}, media_type="application/json")


def _verdict(day: queries.Basis, snapshot: Snapshot, query: bodies.VerdictQuery) -> bytes:
    result = queries.verdict(day, snapshot, query)
    return bytes(answer(snapshot, result.to_dict() | replans.advice_on(result)).body)


def _plan(day: queries.Basis, snapshot: Snapshot, query: bodies.PlanQuery) -> bytes:
    return bytes(answer(snapshot, queries.orders(day, snapshot, query)).body)
