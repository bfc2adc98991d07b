"""Whatever goes wrong with a request is answered with `problems`."""

import logging
from collections.abc import Iterable, Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, Problem
from vertisafe.service.day import Day, Snapshot
from vertisafe.service.guard import json_response
from vertisafe.service.refusals import Conflict, NotFound
from vertisafe.service.store import WriteFailed

_MOST_PROBLEMS = 200


def answer(snapshot: Snapshot, data: dict[str, Any], status: int = 200) -> Response:
    return json_response(data | {"state": snapshot.state}, status)


def answer_failures(app: FastAPI, day: Day) -> None:
    def failure(
        status: int, problems: Iterable[Problem], headers: Mapping[str, str] | None = None, **more: Any
    ) -> Response:
        found = {"problems": [problem.to_dict() for problem in problems], "state": day.snapshot().state}
        return json_response(found | more, status, headers)

    @app.exception_handler(InputError)
    async def bad_input(_: Request, error: InputError) -> Response:
        if isinstance(error, Conflict):
            return failure(error.status, error.problems, **error.details)
        return failure(404 if isinstance(error, NotFound) else 422, error.problems, total=error.total)

    @app.exception_handler(RequestValidationError)
    async def bad_shape(_: Request, error: RequestValidationError) -> Response:
        faults = error.errors()
        return failure(422, map(_problem, faults[:_MOST_PROBLEMS]), total=len(faults))

    @app.exception_handler(HTTPException)
    async def bad_request(_: Request, error: HTTPException) -> Response:
        code = Code.UNAVAILABLE if error.status_code >= 500 else Code.BAD_REQUEST
        return failure(error.status_code, [Problem(error.detail, code=code)], error.headers)

    @app.exception_handler(WriteFailed)
    async def not_stored(_: Request, error: WriteFailed) -> Response:
        logging.getLogger("uvicorn.error").error("%s", error)
        return failure(
            507 if error.full else 503, [Problem(str(error), code=Code.UNAVAILABLE)], {"retry-after": "5"}
        )

    @app.exception_handler(Exception)
    async def own_fault(_: Request, error: Exception) -> Response:
        return failure(
            500,
            [
                Problem(
                    "vertisafe itself failed; please report this with the server's log", code=Code.UNAVAILABLE
                )
            ],
        )


def _problem(fault: Mapping[str, Any]) -> Problem:
    if fault["type"] == "json_invalid":
        return Problem(f"the body is not JSON: {fault['ctx']['error']}", code=Code.BAD_REQUEST)
    where, *path = fault["loc"]
    # The path through a choice of shapes also names the shape.
    if path[:1] == ["changes"] and len(path) > 1:
        path = [path[1], *path[3:], "changes"]
    elif path[:1] in (["retiming"], ["amendment"]):
        path = path[1:]
    row = path[0] + 1 if path and isinstance(path[0], int) else None
    field = next((part for part in path if isinstance(part, str)), where)
    given = fault.get("input")
    value = str(given)[:80] if isinstance(given, str | int | float) else None
    return Problem(
        fault["msg"].removeprefix("Value error, "), row=row, field=field, value=value, code=Code.BAD_REQUEST
    )
