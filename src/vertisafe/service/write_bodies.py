"""The shapes of the requests that change the day, and of their answers."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, model_validator

from vertisafe.service.bodies import Answer, Failure, Minutes, Request, Text, Time

MOST_EVENTS = 10_000


class NewFlight(Request):
    """Give a route, or an origin and a destination. Without an id the flight gets one."""

    flight: Text | None = None
    route: Text | None = None
    origin: Text | None = None
    destination: Text | None = None
    departure: Time
    aircraft: Text | None = None
    type: Text | None = None
    max_late: Minutes | None = None
    min_time: Minutes | None = None
    max_time: Minutes | None = None
    ground_time: Minutes | None = None

    @model_validator(mode="after")
    def _has_a_way(self) -> Self:
        if self.route is None and (self.origin is None or self.destination is None):
            raise ValueError("give a route, or an origin and a destination")
        return self


class Retiming(Request):
    departure: Time


class Now(Request):
    now: Time


class Event(Request):
    flight: Text
    leg: Annotated[int, Field(ge=1, le=10_000)] = 1
    event: Annotated[Text, Field(description="takeoff or landing", examples=["takeoff", "landing"])]
    time: Time


class Departure(BaseModel):
    flight: str
    departure: float
    departure_text: str


class Booked(Answer, Departure):
    pass


class Flight(Departure):
    route: str
    origin: str
    destination: str
    aircraft: str | None
    type: str | None
    max_late: float | None
    min_time: float | None
    max_time: float | None
    ground_time: float | None


class Flights(Answer):
    flights: list[Flight]


class Events(Answer):
    events: list[Event]


class Cancelled(Answer):
    cancelled: list[str]


class Refusal(Failure):
    reason: str
    earliest_departure: Annotated[float | None, Field(description="For a new flight; null if none.")] = None
    earliest_departure_text: str | None = None


REFUSAL: dict[int | str, dict[str, Any]] = {409: {"model": Refusal, "description": "Nothing changed."}}
