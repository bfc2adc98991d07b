"""`POST /v1/replan`: what it takes, what it answers, and the work between. docs/json.md explains the keys."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, StrictBool

from vertisafe.analysis.results import Verification
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.model.time import to_minutes
from vertisafe.replanning import terms as default
from vertisafe.replanning.driver import replan
from vertisafe.service import verdicts
from vertisafe.service.bodies import LONGEST_SEARCH, USUAL_SEARCH, Answer, Fault, Minutes, Request, Text, Time
from vertisafe.service.day import Snapshot
from vertisafe.service.difference import changes_between
from vertisafe.service.failures import answer
from vertisafe.service.queries import Basis
from vertisafe.service.write_bodies import AnyChange


class ReplanRequest(Request):
    """Every key may be left out. Durations and costs are minutes."""

    close: Annotated[Text | None, Field(description="What if this shuts too: A, or A+B.")] = None
    at: Annotated[Time | None, Field(description="When it shuts. On a live day, now by default.")] = None
    until: Annotated[Time | None, Field(description="When it reopens. Never by default.")] = None
    step: Minutes = default.STEP
    max_delay: Minutes = default.MAX_DELAY
    cancel_cost: Minutes = default.CANCEL_COST
    ferry_cost: Minutes = default.FERRY_COST
    misplace_cost: Minutes = default.MISPLACE_COST
    swaps: StrictBool = True
    ferries: StrictBool = True
    safe: Annotated[StrictBool, Field(description="The new day must survive one further closure.")] = False
    time_limit: Annotated[float, Field(strict=True, ge=0, le=LONGEST_SEARCH, description="Seconds.")] = (
        USUAL_SEARCH
    )


class ReplanTerms(BaseModel):
    step: float
    max_delay: float
    cancel_cost: float
    ferry_cost: float
    misplace_cost: float
    swaps: bool
    ferries: bool


class _Order(BaseModel):
    flight: str
    aircraft: str | None


class Ferry(_Order):
    origin: str
    destination: str
    departure: float
    departure_text: str


class ReplannedFlight(_Order):
    origin: str
    destination: str
    status: Literal["flies", "cancelled"]
    departure: float | None
    departure_text: str | None
    delay: float | None
    planned_departure: float
    planned_aircraft: str | None


class Diversion(_Order):
    leg: int
    alternate: str
    redirected: Annotated[bool, Field(description="It was already diverting elsewhere.")]


class Hold(_Order):
    leg: int
    vertiport: str


class Toll(BaseModel):
    cancelled: int
    ended_early: int
    delayed: int
    delay: float
    passengers_lost: int
    passengers_delayed: int
    ferries: int
    swaps: int
    misplaced: int
    cost: float


class WaitingToll(Toll):
    overloaded: list[str]


class Replan(Answer):
    """The JSON of `replan`, and the changes that carry it out."""

    verdict: Literal["replanned", "none", "undecided"]
    origin: str | None
    now: float | None
    max_late: float
    warnings: list[str]
    doubts: list[Fault]
    read: verdicts.Reading
    terms: ReplanTerms
    cost: float | None
    bound: float | None
    optimal: bool
    reason: Annotated[str | None, Field(description="Why there is no new day.")]
    flights: list[ReplannedFlight]
    ferries: list[Ferry]
    diversions: list[Diversion]
    holds: list[Hold]
    toll: Toll | None
    waiting: WaitingToll | None
    safe: bool
    cheapest_cost: float | None
    further: verdicts.Verification | None
    changes: Annotated[
        list[AnyChange], Field(description="For /v1/changes, with `state.version` as If-Match.")
    ]


def answer_replan(day: Basis, snapshot: Snapshot, request: ReplanRequest) -> bytes:
    if day.terms.get("ignore_aircraft"):
        raise refusal(Code.NOT_SUPPORTED, "a replan follows each aircraft, and this server ignores them")
    schedule, asked = snapshot.schedule, request.model_dump(exclude_defaults=True)
    if request.at == "now":
        asked["at"] = snapshot.state["now"] or 0
    asked |= {"time_limit": request.time_limit, "max_late": day.terms.get("max_late")}
    result = replan(day.network, schedule, **asked)
    data = result.to_dict()
    for order, one in zip(data["flights"] + data["ferries"], result.flights + result.ferries, strict=True):
        order["departure_text"] = None if one.ticks is None else schedule.notation.format(one.ticks[0])
    for order, one in zip(data["flights"], result.flights, strict=True):
        order["planned_departure"] = to_minutes(one.planned_tick or 0)
    new = result.schedule
    data["changes"] = [] if new is None else changes_between(schedule.record, new.record)
    return bytes(answer(snapshot, data).body)


def advice_on(result: Verification) -> dict[str, Any]:
    """What an answer gains if its day is infeasible, and a shutdown is not yet over."""
    day = result.question.schedule
    is_shut = any(one.end is None or one.end > day.now for one in day.shutdowns)
    if result.barred or (result.verdict == "infeasible" and is_shut):
        return {"advice": "POST /v1/replan gives the cheapest day that keeps clear of the shutdowns."}
    return {}
