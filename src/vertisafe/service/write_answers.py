"""The shapes of the answers to changes, and of the lists of what the service was told."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from vertisafe.service.bodies import ABSENT, Advice, Answer, Failure, Word


class Step(BaseModel):
    """One change as it was made, with the keys of its kind. Times are minutes."""

    kind: str
    because: Annotated[str | None, Field(description="The flight whose change brought this one.")] = None
    flight: str | None = None
    route: str | None = None
    origin: str | None = None
    destination: str | None = None
    departure: float | None = None
    aircraft: str | None = None
    type: str | None = None
    max_late: float | None = None
    min_time: float | None = None
    max_time: float | None = None
    ground_time: float | None = None
    passengers: int | None = None
    reason: str | None = None
    leg: int | None = None
    event: str | None = None
    time: float | None = None
    now: float | None = None
    id: str | None = None
    vertiport: str | None = None
    start: float | None = None
    end: float | None = None
    pads: int | None = None
    night: str | None = None


class Changed(Answer):
    replayed: Annotated[bool, Field(description="Nothing changed, as it had been done before.")]
    changes: Annotated[list[Step], Field(description="What was done, and what followed from it.")]
    stranded: Annotated[list[str], Field(description="Every flight whose aircraft is elsewhere.")]
    warnings: Annotated[list[str], Field(description="Reports that were taken, but are unlikely.")]
    verdict: Annotated[
        Word | None,
        Field(description="On the day that follows. Null after only take-offs, landings and now."),
    ]
    why: Annotated[str | None, Field(description="If that is not safe.")]
    barred: list[str]
    advice: Advice = ABSENT


class Batched(Changed):
    preview: bool


class Departure(BaseModel):
    flight: str
    departure: float
    departure_text: str


class Booked(Changed, Departure):
    pass


class Cancelled(Changed):
    cancelled: list[str]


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
    passengers: int | None = None


class Parked(BaseModel):
    aircraft: str
    vertiport: str


class Flights(Answer):
    flights: list[Flight]
    cancelled: list[Flight]
    stranded: Annotated[list[Flight], Field(description="Their aircraft is elsewhere.")]
    parked: Annotated[list[Parked], Field(description="Aircraft with no flight left, and spares.")]


class Reported(BaseModel):
    flight: str
    leg: int
    event: Literal["takeoff", "landing", "divert", "hold"]
    time: float
    vertiport: str | None


class Events(Answer):
    events: list[Reported]


class Shutdown(BaseModel):
    id: str
    vertiport: str
    start: float
    end: float | None
    start_text: str
    end_text: str | None


class Outage(Shutdown):
    pads: int


class Shutdowns(Answer):
    shutdowns: list[Shutdown]


class Outages(Answer):
    outages: list[Outage]


class ShutdownChanged(Changed, Shutdown):
    pass


class OutageChanged(Changed, Outage):
    pass


class Entry(BaseModel):
    version: int
    received: Annotated[str | None, Field(description="ISO 8601. Null if an older release took it.")]
    fact: bool
    changes: list[Step]


class History(Answer):
    history: list[Entry]


class Refusal(Failure):
    reason: str
    earliest_departure: Annotated[float | None, Field(description="For a new flight; null if none.")] = None
    earliest_departure_text: str | None = None


REFUSAL: dict[int | str, dict[str, Any]] = {
    409: {"model": Refusal, "description": "Nothing changed."},
    412: {"model": Refusal, "description": "The day is not at the version of If-Match. Nothing changed."},
}
