"""The routes."""

from collections.abc import Callable
from typing import Annotated

from anyio import CapacityLimiter, to_thread
from fastapi import FastAPI, HTTPException, Query, Response
from fastapi.responses import HTMLResponse

import vertisafe
from vertisafe.service import bodies, queries
from vertisafe.service.day import Day, Snapshot
from vertisafe.service.failures import answer, answer_failures
from vertisafe.service.guard import LARGEST_BODY
from vertisafe.service.writes import add_writes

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
    add_writes(app, day)
    return app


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
        return answer(day.snapshot(), {"status": "ready"})

    @app.get("/", response_class=HTMLResponse)
    async def page() -> Response:
        """The report for the current state."""
        from vertisafe.service.page import live_page

        query = bodies.VerdictQuery()
        return await ask(lambda s: HTMLResponse(live_page(queries.verdict(day, s, query), s.state)))

    @app.get("/v1/verdict", response_model=bodies.Verdict)
    async def verdict(query: Annotated[bodies.VerdictQuery, Query()]) -> Response:
        """Whether every closure from now on is safe."""
        return await ask(lambda s: answer(s, queries.verdict(day, s, query).to_dict()))

    @app.get("/v1/plan", response_model=bodies.Verdict)
    async def plan(query: Annotated[bodies.PlanQuery, Query()]) -> Response:
        """The orders for one closure, or without `at`, its playbook."""
        return await ask(lambda s: answer(s, queries.orders(day, s, query)))
