"""The routes that change the day, and that list what it was told."""

from typing import Annotated, Any

from fastapi import Body, FastAPI, Header, Response

from vertisafe.io.schedule.flight_routes import RouteFinder
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.model.time import to_ticks
from vertisafe.service import write_bodies
from vertisafe.service.bodies import Answer
from vertisafe.service.day import Day, Snapshot
from vertisafe.service.failures import answer
from vertisafe.service.records import event_records, flight_record
from vertisafe.service.store import Change


def add_writes(app: FastAPI, day: Day) -> None:
    @app.get("/v1/flights", response_model=write_bodies.Flights)
    def flights() -> Response:
        """Every flight that is not cancelled."""
        snapshot = day.snapshot()
        rows = range(len(snapshot.schedule))
        return answer(snapshot, {"flights": [flight_record(snapshot.schedule, row) for row in rows]})

    @app.get("/v1/events", response_model=write_bodies.Events)
    def events() -> Response:
        """The take-offs and landings reported so far."""
        snapshot = day.snapshot()
        return answer(snapshot, {"events": event_records(snapshot.schedule)})

    @app.post(
        "/v1/flights", status_code=201, response_model=write_bodies.Booked, responses=write_bodies.REFUSAL
    )
    def book(
        body: write_bodies.NewFlight,
        idempotency_key: Annotated[str | None, Header(min_length=1, max_length=200)] = None,
    ) -> Response:
        """Book a flight if it does no harm. A retry with the same id, or the same key, books once."""
        own = body.model_dump(
            exclude_none=True, exclude={"flight", "route", "origin", "destination", "departure"}
        )
        change, snapshot = day.book(body.flight, _way(day, body), body.departure, own, idempotency_key)
        return answer(snapshot, _departure(change, snapshot), 201)

    @app.patch("/v1/flights/{id:path}", response_model=write_bodies.Booked, responses=write_bodies.REFUSAL)
    def retime(id: str, body: write_bodies.Retiming) -> Response:
        """Move a flight that has not left, if that does no harm."""
        change, snapshot = day.retime(id, body.departure)
        return answer(snapshot, _departure(change, snapshot))

    @app.delete("/v1/flights/{id:path}", response_model=write_bodies.Cancelled)
    def cancel(id: str) -> Response:
        """Cancel a flight, even if that makes the day unsafe."""
        cancelled, snapshot = day.cancel(id)
        return answer(snapshot, {"cancelled": cancelled})

    @app.post("/v1/events", response_model=Answer)
    def report(
        events: Annotated[list[write_bodies.Event], Body(max_length=write_bodies.MOST_EVENTS)],
    ) -> Response:
        """Report take-offs and landings, all or none. A posted now moves on to the latest of them."""
        return answer(day.report([event.model_dump() for event in events]), {})

    @app.post("/v1/now", response_model=Answer, responses=write_bodies.REFUSAL)
    def advance(body: write_bodies.Now) -> Response:
        """Move now forward."""
        return answer(day.advance(body.now), {})


def _way(day: Day, body: write_bodies.NewFlight) -> str | list[str]:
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
