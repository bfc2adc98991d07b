"""The shapes of the requests that change the day, or list what it was told."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, StrictBool, Tag, model_validator

from vertisafe.service.bodies import Minutes, Request, Text, Time

MOST_CHANGES = 10_000
Leg = Annotated[int, Field(ge=1, le=10_000)]
Passengers = Annotated[int, Field(strict=True, ge=0, le=100_000)]
Pads = Annotated[int, Field(strict=True, ge=1, description="How many are out of use.")]
EventName = Annotated[
    Text, Field(description="takeoff, landing, divert or hold", examples=["takeoff", "landing"])
]
Fact = Annotated[StrictBool, Field(description="It is so, and is taken even if the day gets worse.")]


class _Own(Request):
    max_late: Minutes | None = None
    min_time: Minutes | None = None
    max_time: Minutes | None = None
    ground_time: Minutes | None = None
    passengers: Passengers | None = None


class _Flight(_Own):
    flight: Text | None = None
    route: Text | None = None
    origin: Text | None = None
    destination: Text | None = None
    departure: Time
    aircraft: Text | None = None
    type: Text | None = None

    @model_validator(mode="after")
    def _has_a_way(self) -> Self:
        if self.route is None and (self.origin is None or self.destination is None):
            raise ValueError("give a route, or an origin and a destination")
        return self


class NewFlight(_Flight):
    """Give a route, or an origin and a destination. Without an id the flight gets one."""

    fact: Fact = False


class _Edit(Request):
    """What is left out stays as it is."""

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        given = self.model_fields_set - {"kind", "flight", "id", "fact"}
        if not given:
            raise ValueError("give something to change")
        for field in given & {"departure", "vertiport", "start", "pads"}:
            if getattr(self, field) is None:
                raise ValueError(f"{field} cannot be null")
        return self


class _FlightEdit(_Edit, _Own):
    departure: Time | None = None
    aircraft: Text | None = None


class Amendment(_FlightEdit):
    """What is left out stays as it is. With a new aircraft, the two exchange the rest of their days."""

    fact: Fact = False


class Retiming(Amendment):
    departure: Time


FlightPatch = Annotated[
    Annotated[Retiming, Tag("retiming")] | Annotated[Amendment, Tag("amendment")],
    Discriminator(lambda body: "retiming" if isinstance(body, dict) and "departure" in body else "amendment"),
]


class Now(Request):
    now: Time
    correct: Annotated[StrictBool, Field(description="Lets it go back, as far as the latest report.")] = False


class ReportKey(Request):
    flight: Text
    leg: Leg = 1
    event: EventName


class Event(ReportKey):
    time: Time
    vertiport: Annotated[Text | None, Field(description="Where it diverts to, or has landed.")] = None


class NewShutdown(Request):
    """A time may be `now`. Without an end it is for good."""

    vertiport: Text
    start: Time
    end: Time | None = None


class NewOutage(NewShutdown):
    pads: Pads


class ShutdownEdit(_Edit):
    vertiport: Text | None = None
    start: Time | None = None
    end: Time | None = None


class OutageEdit(ShutdownEdit):
    pads: Pads | None = None


class _OfFlight(Request):
    flight: Text


class _OfSpan(Request):
    id: Text


class Book(_Flight):
    kind: Literal["book"]


class Move(_FlightEdit, _OfFlight):
    """`move` changes this flight alone. With `delay`, its aircraft's later flights follow as they must."""

    kind: Literal["move", "delay"]


class Swap(_OfFlight):
    """From this flight on, its aircraft and the given one exchange their flights."""

    kind: Literal["swap"]
    aircraft: Text


class Cancel(_OfFlight):
    kind: Literal["cancel"]
    reason: Text | None = None


class Undo(_OfFlight):
    """`restore` undoes a cancellation, and `remove_flight` a flight that was entered by mistake."""

    kind: Literal["restore", "remove_flight"]


class Tell(Event):
    kind: Literal["report"]
    correct: Annotated[StrictBool, Field(description="It replaces the report of the same event.")] = False


class Withdraw(ReportKey):
    kind: Literal["withdraw"]


class SetNow(Now):
    kind: Literal["now"]


class AddShutdown(NewShutdown):
    kind: Literal["add_shutdown"]


class ChangeShutdown(ShutdownEdit, _OfSpan):
    kind: Literal["change_shutdown"]


class AddOutage(NewOutage):
    kind: Literal["add_outage"]


class ChangeOutage(OutageEdit, _OfSpan):
    kind: Literal["change_outage"]


class RemoveSpan(_OfSpan):
    kind: Literal["remove_shutdown", "remove_outage"]


class SetAircraft(Request):
    """A row of the fleet. What is left out stays as it is."""

    kind: Literal["set_aircraft"]
    aircraft: Text
    vertiport: Text | None = None
    type: Text | None = None
    night: Text | None = None


class RemoveAircraft(Request):
    kind: Literal["remove_aircraft"]
    aircraft: Text


_OfFlights = Book | Move | Swap | Cancel | Undo | SetAircraft | RemoveAircraft
_OfFacts = Tell | Withdraw | SetNow | AddShutdown | ChangeShutdown | AddOutage | ChangeOutage | RemoveSpan
AnyChange = Annotated[_OfFlights | _OfFacts, Field(discriminator="kind")]


class Changes(Request):
    changes: Annotated[list[AnyChange], Field(max_length=MOST_CHANGES)]
    fact: Fact = False
    preview: Annotated[StrictBool, Field(description="Answer as if, and change nothing.")] = False


class HistoryQuery(Request):
    since: Annotated[int, Field(ge=0, description="Only the changes after this version.")] = 0


class DayQuery(Request):
    tomorrow: Annotated[bool, Field(description="No flights, and each aircraft where tonight leaves it.")] = (
        False
    )
