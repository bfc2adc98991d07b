"""The JSON of `verify` and `plan`, as types for the OpenAPI schema. docs/json.md gives each key's meaning."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from vertisafe.analysis.shortage import Doing
from vertisafe.model.options import Case, Method, Rules
from vertisafe.service.bodies import ABSENT, Advice, Answer, Fault, Word

Closed = Annotated[dict[str, int], Field(description="Vertiport to pads left.")]
End = Annotated[float | None, Field(description="Null if it never ends.")]
Movement = Literal["takeoff", "landing"]


class Interval(BaseModel):
    start: float
    end: float


class KnockOn(BaseModel):
    flights: int
    most: float
    flight: str | None


class LegEvent(BaseModel):
    flight: str
    aircraft: str | None
    leg: int
    event: Movement
    vertiport: str


class Overdue(LegEvent):
    until: float


class BarringShutdown(BaseModel):
    start: float
    end: End


class Barred(LegEvent):
    earliest: float
    latest: float
    shutdown: BarringShutdown


class TableRead(BaseModel):
    table: str
    file: str | None
    used: Annotated[dict[str, str], Field(description="Field to header.")]
    ignored: list[str]


class TableUnread(BaseModel):
    file: str | None
    name: str
    table: str | None


class Reading(BaseModel):
    summary: str
    first_departure: float | None
    last_departure: float | None
    tables: list[TableRead]
    unread: list[TableUnread]
    notes: list[str]


class Overload(BaseModel):
    vertiport: str
    start: float
    end: End
    aircraft: int
    pads: int
    flights: list[str]
    outages: int = ABSENT
    of_landings: bool = ABSENT


class Claim(BaseModel):
    flight: str
    aircraft: str | None
    vertiport: str | None
    doing: Literal[Doing, "diverting", "stranded"]
    since: float | None


class Shortage(BaseModel):
    vertiports: list[str]
    flights: list[str]
    missing_pads: int
    ran_out: list[Literal["pads", "landings", "reach", "backups"]]
    outages: Annotated[dict[str, int], Field(description="Vertiport to pads out of use.")]
    reason: str
    table: list[Claim]
    shut: list[str]


class LossCounts(BaseModel):
    total: int
    not_flown: int
    cancelled: int
    knock_on: int
    grounded: int
    diverted: int
    held: int
    may_be_cancelled: int


class Losses(BaseModel):
    flights: LossCounts
    passengers: LossCounts | None


class Costliest(Losses):
    start: float
    end: End


class Margin(BaseModel):
    pads: int
    vertiport: str | None
    at: float
    of_landings: bool = ABSENT


class LandingMargin(BaseModel):
    landings: int
    vertiport: str | None
    at: float


class ClosureVerdict(BaseModel):
    """`grounding`, `undecided` and `cancels` come with `recover`."""

    closed: Closed
    safe: bool
    unsafe: list[Interval]
    margin: Margin | None
    landing_margin: LandingMargin | None = ABSENT
    shortage: Shortage = ABSENT
    grounding: list[Interval] = ABSENT
    undecided: list[Interval] = ABSENT
    cancels: Losses = ABSENT


class _Infeasibility(BaseModel):
    overloads: list[Overload]
    barred: list[str]
    barred_by: list[Barred]


class LatenessLimit(_Infeasibility):
    status: Literal["limited", "none", "unlimited", "undecided"]
    max_late: float | None
    reason: str | None
    closures: list[ClosureVerdict]


class Tolerance(BaseModel):
    feasible: LatenessLimit
    safe: LatenessLimit
    own_max_late: int


class _Result(_Infeasibility):
    format: Literal[1]
    verdict: Word
    case: Case
    rules: Rules
    method: Method
    origin: str | None
    flights: int
    horizon: float | None
    at: float | None
    together: int | None
    area: float | None
    max_late: float
    recover: bool
    knock_on: KnockOn
    now: float | None
    overdue: list[Overdue]
    view: Literal["aircraft", "flights"]
    remarks: list[str]
    warnings: list[str]
    doubts: list[Fault]
    read: Reading


class Verification(_Result):
    closures: list[ClosureVerdict]
    smallest_unsafe: list[Closed]
    tolerance: Tolerance = ABSENT


class Verdict(Answer, Verification):
    """The JSON of `verify`."""

    advice: Advice = ABSENT


class HoldOrder(BaseModel):
    flight: str
    leg: int
    vertiport: str


class DiversionOrder(BaseModel):
    flight: str
    leg: int
    origin: Annotated[str, Field(alias="from")]
    to: str
    alternate: Annotated[str | None, Field(description="Null if there is no plan.")]


class Grounding(BaseModel):
    flight: str
    aircraft: str | None
    stays_at: str
    protects: str | None
    at: float | None
    of_landings: bool = ABSENT


class Plan(Answer, _Result):
    """The JSON of `plan` for one closure time. `grounded`, `groundings` and `optimal` come with `recover`."""

    at: float
    closed: Closed
    losses: Losses | None
    cancelled: list[str]
    may_be_cancelled: list[str]
    holds: list[HoldOrder]
    diversions: list[DiversionOrder]
    shortage: Shortage = ABSENT
    grounded: list[str] = ABSENT
    groundings: list[Grounding] = ABSENT
    still_barred: list[str] = ABSENT
    optimal: bool = ABSENT


class Instruction(DiversionOrder, Interval):
    pass


class GroundOrder(Interval):
    flight: str


class Playbook(Answer, _Result):
    """The JSON of `plan` without `at`. `ground`, `grounding`, `undecided`, `optimal` come with `recover`."""

    at: None
    closed: Closed
    unsafe: list[Interval]
    playbook: list[Instruction]
    costliest: Costliest | None
    ground: list[GroundOrder] = ABSENT
    grounding: list[Interval] = ABSENT
    undecided: list[Interval] = ABSENT
    optimal: bool = ABSENT
