"""The routes that change the day. Each is a short way to write a batch of `/v1/changes`."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Body, Depends, FastAPI, Query, Request, Response
from pydantic import BaseModel

from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.model.time import to_minutes
from vertisafe.service import naming
from vertisafe.service import write_answers as answers
from vertisafe.service import write_bodies as shapes
from vertisafe.service.bodies import Answer
from vertisafe.service.day import Day, Outcome
from vertisafe.service.lanes import Lane
from vertisafe.service.listings import add_listings, span_row, tagged
from vertisafe.service.refusals import Conflict
from vertisafe.service.store import Change
from vertisafe.service.writer import Conditions, Writer

Reports = Annotated[list[shapes.Event], Body(max_length=shapes.MOST_CHANGES)]


def add_writes(app: FastAPI, day: Day, lane: Lane) -> None:
    listings, writer = APIRouter(), Writer(day, lane)
    writes = APIRouter(dependencies=[Depends(refuse_parameters)], responses=answers.REFUSAL)
    add_listings(listings, day)
    _add_flights(writes, writer)
    _add_reports(writes, writer)
    _add_shutdowns(writes, writer)
    _add_outages(writes, writer)

    @writes.post("/v1/changes", response_model=answers.Batched)
    async def change(body: shapes.Changes, conditions: Conditions) -> Response:
        """Make several changes, all or none. Only the day that they end in is checked."""
        changes, preview = [_change(one) for one in body.changes], body.preview
        return await writer.write(
            changes, conditions, fact=body.fact, preview=preview, details=lambda _: {"preview": preview}
        )

    @app.delete("/v1/events", response_model=answers.Changed, responses=answers.REFUSAL)
    async def withdraw(report: Annotated[shapes.ReportKey, Query()], conditions: Conditions) -> Response:
        """Withdraw a report. Now goes back with it."""
        return await writer.write([_change(report, kind="withdraw")], conditions)

    app.include_router(listings)
    app.include_router(writes)


async def refuse_parameters(request: Request) -> None:
    """One that was ignored, such as `dry_run`, would make a change that was not meant."""
    for name in request.query_params:
        message = (
            'is not a parameter of this route; to try a change, post it to /v1/changes with "preview": true'
        )
        raise refusal(Code.BAD_REQUEST, message, field=name)


def _change(body: BaseModel, **more: Any) -> Change:
    return more | body.model_dump(exclude_unset=True, exclude={"fact"})


def _add_flights(routes: APIRouter, writer: Writer) -> None:
    @routes.post("/v1/flights", status_code=201, response_model=answers.Booked)
    async def book(body: shapes.NewFlight, conditions: Conditions) -> Response:
        """Book a flight if it does no harm. A retry with the same id, or the same key, books once."""
        booking = _change(body, kind="book")
        try:
            return await writer.write([booking], conditions, fact=body.fact, details=_booked, status=201)
        except Conflict as refused:
            if refused.problems[0].code == Code.UNSAFE:
                refused.details |= await writer.earliest_departure(booking)
            raise

    @routes.patch("/v1/flights/{id:path}", response_model=answers.Booked)
    async def retime(id: str, body: shapes.FlightPatch, conditions: Conditions) -> Response:
        """Change a flight that has not left, if that does no harm; or as a fact, any flight."""
        move, changes = _change(body, kind="delay" if body.fact else "move", flight=id), []
        if move.get("aircraft"):
            changes.append({"kind": "swap", "flight": id, "aircraft": move["aircraft"]})
        return await writer.write(
            [*changes, move], conditions, fact=body.fact, details=partial(_departure, id)
        )

    @routes.delete("/v1/flights/{id:path}", response_model=answers.Cancelled)
    async def cancel(id: str, conditions: Conditions) -> Response:
        """Cancel a flight, even if that makes the day unsafe."""
        return await writer.write(
            [{"kind": "cancel", "flight": id}], conditions, details=partial(_cancelled, id)
        )


def _booked(outcome: Outcome) -> dict[str, Any]:
    flight, told = (
        next(step["flight"] for step in outcome.steps if step["kind"] == "book"),
        outcome.after.told,
    )
    if flight not in outcome.after.schedule.rows:
        fate = "left without its aircraft" if flight in told.stranded else "removed"
        if flight in told.cancelled:
            fate = "cancelled; restore it, or book it with a new Idempotency-Key"
        reason = f"this booked {flight}, which has since been {fate}"
        raise Conflict(Code.DUPLICATE, reason, earliest_departure=None)
    return _departure(flight, outcome)


def _departure(id: str, outcome: Outcome) -> dict[str, Any]:
    """As it is now, which after a retry need not be what was asked."""
    flight, planned = naming.flight(outcome.after.told, id), outcome.after.told.planned
    if flight in outcome.after.told.cancelled:
        raise Conflict(Code.DUPLICATE, f"this changed {flight}, which has since been cancelled")
    ticks = planned.departure[planned.rows[flight]]
    return {
        "flight": flight,
        "departure": to_minutes(ticks),
        "departure_text": planned.notation.format(ticks),
    }


def _cancelled(id: str, outcome: Outcome) -> dict[str, Any]:
    told = outcome.after.told
    if (flight := naming.flight(told, id)) not in told.cancelled:
        raise Conflict(Code.DUPLICATE, f"this cancelled {flight}, which has since been restored")
    return {"cancelled": [flight, *(lost for lost, because in told.lost.items() if because == flight)]}


def _add_reports(routes: APIRouter, writer: Writer) -> None:
    @routes.post("/v1/events", response_model=answers.Changed)
    async def report(events: Reports, conditions: Conditions) -> Response:
        """Report take-offs, landings, diversions and holds, all or none. Now moves on to the latest."""
        return await writer.write([_change(event, kind="report") for event in events], conditions)

    @routes.put("/v1/events", response_model=answers.Changed)
    async def correct(events: Reports, conditions: Conditions) -> Response:
        """Reports that replace those of the same flight, leg and event. Now goes back with them."""
        changes = [_change(event, kind="report", correct=True) for event in events]
        return await writer.write(changes, conditions)

    @routes.post("/v1/now", response_model=Answer)
    async def advance(body: shapes.Now, conditions: Conditions) -> Response:
        """Move now forward."""
        return tagged((await writer.change([_change(body, kind="now")], conditions)).after, {})


def _add_shutdowns(routes: APIRouter, writer: Writer) -> None:
    @routes.post("/v1/shutdowns", status_code=201, response_model=answers.ShutdownChanged)
    async def add_shutdown(body: shapes.NewShutdown, conditions: Conditions) -> Response:
        """A vertiport has shut, or will."""
        change = _change(body, kind="add_shutdown")
        return await writer.write([change], conditions, details=partial(_span, "shutdown", None), status=201)

    @routes.patch("/v1/shutdowns/{id}", response_model=answers.ShutdownChanged)
    async def change_shutdown(id: str, body: shapes.ShutdownEdit, conditions: Conditions) -> Response:
        """Correct a shutdown, or give it its end."""
        change = _change(body, kind="change_shutdown", id=id)
        return await writer.write([change], conditions, details=partial(_span, "shutdown", id))

    @routes.delete("/v1/shutdowns/{id}", response_model=answers.Changed)
    async def remove_shutdown(id: str, conditions: Conditions) -> Response:
        """Withdraw a shutdown that never was."""
        return await writer.write([{"kind": "remove_shutdown", "id": id}], conditions)


def _add_outages(routes: APIRouter, writer: Writer) -> None:
    @routes.post("/v1/outages", status_code=201, response_model=answers.OutageChanged)
    async def add_outage(body: shapes.NewOutage, conditions: Conditions) -> Response:
        """Pads are out of use. Two that are alike add up, so send a key if you may retry."""
        change = _change(body, kind="add_outage")
        return await writer.write([change], conditions, details=partial(_span, "outage", None), status=201)

    @routes.patch("/v1/outages/{id}", response_model=answers.OutageChanged)
    async def change_outage(id: str, body: shapes.OutageEdit, conditions: Conditions) -> Response:
        """Correct an outage, or give it its end."""
        change = _change(body, kind="change_outage", id=id)
        return await writer.write([change], conditions, details=partial(_span, "outage", id))

    @routes.delete("/v1/outages/{id}", response_model=answers.Changed)
    async def remove_outage(id: str, conditions: Conditions) -> Response:
        """Withdraw an outage that never was."""
        return await writer.write([{"kind": "remove_outage", "id": id}], conditions)


def _span(noun: str, id: str | None, outcome: Outcome) -> dict[str, Any]:
    told, id = outcome.after.told, id or outcome.steps[0]["id"]
    span = (told.shutdowns if noun == "shutdown" else told.outages).get(id)
    if span is None:
        raise Conflict(Code.DUPLICATE, f"this was done, and the {noun} {id} has since been withdrawn")
    return span_row(id, span, told.planned.notation)
