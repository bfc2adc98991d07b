"""The shapes of requests and answers, from which the OpenAPI schema is made."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

LONGEST_SEARCH = 60
USUAL_SEARCH = 10
MOST_TOGETHER = 3
MOST_CLOSURES = 2000
MOST_FLIGHTS_FOR_PROGRAMS = 50

Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Minutes = Annotated[float, Field(strict=True, ge=0, le=1e8, allow_inf_nan=False)]
Time = Annotated[Minutes | Text, Field(description="Minutes, or text in the schedule's notation.")]
Word = Literal["safe", "unsafe", "infeasible", "undecided"]

ABSENT: Any = Field(default_factory=lambda: None)
"""The default of a key that an answer may lack. It puts neither null nor a default into the schema."""
Advice = Annotated[str, Field(description="Only if the day is infeasible through a shutdown.")]


class Request(BaseModel):
    # A misspelt field that was ignored would give an answer to another question.
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=False)


class _Terms(Request):
    """What is left out is as the server was started."""

    at: Annotated[Text | None, Field(description="One closure time, or `now`.")] = None
    case: Literal["worst", "best"] | None = None
    rules: Literal["standard", "published"] | None = None
    horizon: Text | None = None
    area: Annotated[float | None, Field(ge=0, allow_inf_nan=False)] = None
    ignore_aircraft: bool | None = None
    max_late: Text | None = None
    recover: bool | None = None
    time_limit: Annotated[
        float | None,
        Field(ge=0, le=LONGEST_SEARCH, description=f"Seconds for recovery; {USUAL_SEARCH} by default."),
    ] = None


class VerdictQuery(_Terms):
    close: Annotated[list[Text], Field(max_length=MOST_CLOSURES)] = []
    together: Annotated[
        int | None, Field(ge=1, le=MOST_TOGETHER, description=f"For up to {MOST_CLOSURES} sets of closures.")
    ] = None
    method: Annotated[
        Literal["sweep", "lp", "milp"] | None,
        Field(description=f"lp and milp take up to {MOST_FLIGHTS_FOR_PROGRAMS} flights."),
    ] = None
    tolerance: Annotated[bool, Field(description="Not with recover or together.")] = False


class PlanQuery(_Terms):
    close: Annotated[list[Text], Field(min_length=1, max_length=1, description="A, A+B or A=2.")]


class State(BaseModel):
    version: Annotated[int, Field(description="The number of changes so far.")]
    now: float | None
    now_text: str | None


class Answer(BaseModel):
    format: Literal[1]
    state: State


class Health(Answer):
    status: Literal["ready"]


class Option(BaseModel):
    option: str
    value: str | float | bool | None


class Fault(BaseModel):
    message: str
    file: str | None
    row: int | None
    field: str | None
    value: str | None
    suggestion: str | None
    code: Annotated[str, Field(description="The kind of fault. Branch on it, and not on the message.")]
    fixes: Annotated[list[Option], Field(description="Options that, together, are likely to settle it.")]


class Failure(BaseModel):
    format: Literal[1]
    problems: list[Fault]
    state: Annotated[State, Field(description="Missing if the request was not let in.")] = ABSENT
    total: Annotated[int, Field(description="The number of problems, of which 200 are listed.")] = ABSENT


class Unhealthy(Answer):
    status: Literal["failing"]
    problems: list[Fault]


FAILURES: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Failure, "description": "Bad input, or a request that is not let in."},
    500: {"model": Failure, "description": "A fault in vertisafe itself."},
    503: {"model": Failure, "description": "Too busy, or the store cannot be written. Nothing changed."},
    507: {"model": Failure, "description": "The disk is full. Nothing changed."},
}
