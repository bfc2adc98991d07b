"""What `verify` returns."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.barred import Barred, barred_dict, barred_sentence
from vertisafe.analysis.bridge import Result
from vertisafe.analysis.closures import smallest
from vertisafe.analysis.examine import Sweep
from vertisafe.analysis.losses import cancelled_at_once
from vertisafe.analysis.overloads import Overload, who_is_in
from vertisafe.analysis.question import Question
from vertisafe.analysis.shortage import Shortage, find_shortage
from vertisafe.model.closure import Closure
from vertisafe.model.phrases import count, listing
from vertisafe.model.time import MINUTE, format_minutes

Verdict = Literal["safe", "unsafe", "undecided", "infeasible"]


class Interval(NamedTuple):
    """Closure times `[start, end)`, in minutes."""

    start: float
    end: float


class Margin(NamedTuple):
    """The most pads that any one vertiport the closure relies on can lose, and where and when one more hurts.

    If the closure is unsafe, `pads` is minus the most pads missing at one closure time, and `vertiport` is
    one that is short then, or None if only a backup is lacking. `at` is in minutes.
    """

    pads: int
    vertiport: str | None
    at: float


def interval_dicts(ticks: NDArray[np.int64]) -> list[dict[str, float]]:
    return [{"start": start, "end": end} for start, end in (ticks / MINUTE).tolist()]


@dataclass(frozen=True, eq=False, repr=False)
class ClosureResult:
    """The verdict on one closure."""

    closed: Closure
    _sweep: Sweep
    _question: Question

    def __repr__(self) -> str:
        return f"<ClosureResult {self.name}: {count(len(self.ticks), 'unsafe interval')}>"

    def __bool__(self) -> bool:
        return self.safe

    @property
    def name(self) -> str:
        return self.closed.name

    @property
    def safe(self) -> bool:
        return not len(self.ticks) and not len(self.undecided_ticks)

    @property
    def verdict(self) -> Verdict:
        if len(self.ticks):
            return "unsafe"
        return "safe" if self.safe else "undecided"

    @property
    def ticks(self) -> NDArray[np.int64]:
        """`unsafe` as an array of (start, end) in microseconds, which is exact and cheap."""
        return self._sweep.unsafe

    @property
    def unsafe(self) -> list[Interval]:
        """The maximal intervals of unsafe closure times."""
        return [Interval(*pair) for pair in (self.ticks / MINUTE).tolist()]

    @property
    def grounding_ticks(self) -> NDArray[np.int64]:
        return self._sweep.grounding

    @property
    def grounding(self) -> list[Interval]:
        """With recovery, the closure times that are safe only by grounding flights."""
        return [Interval(*pair) for pair in (self.grounding_ticks / MINUTE).tolist()]

    @property
    def undecided_ticks(self) -> NDArray[np.int64]:
        return self._sweep.undecided

    @property
    def undecided(self) -> list[Interval]:
        """With recovery, the closure times that were not settled within the time limit."""
        return [Interval(*pair) for pair in (self.undecided_ticks / MINUTE).tolist()]

    @property
    def margin(self) -> Margin | None:
        """None if the closure relies on no limited pads or needs recovery, and for `lp` and `milp`."""
        sweep = self._sweep
        if sweep.spare is None:
            return None
        port = None if sweep.spare_port is None else self._question.network.vertiports[sweep.spare_port].id
        return Margin(sweep.spare, port, sweep.spare_at / MINUTE)

    @property
    def landing_margin(self) -> Margin | None:
        """As `margin` for a safe closure, with `max_landings` in place of pads; None if it relies on none."""
        if self._sweep.spare_landings is None:
            return None
        spare, port, time = self._sweep.spare_landings
        return Margin(spare, self._question.network.vertiports[port].id, time / MINUTE)

    @property
    def short_of_landings(self) -> bool:
        """Whether the closure is unsafe, and it is landings that the vertiport of its `margin` lacks."""
        return self._sweep.short_of_landings

    @property
    def worst_tick(self) -> int:
        """The margin's time in microseconds. With recovery, the start of the longest of the worst times."""
        return self._sweep.spare_at

    @property
    def effort(self) -> dict[str, int]:
        """How often the flow alone did not settle a question, and how often the search did not either."""
        return {"searches": self._sweep.searches, "fallbacks": self._sweep.fallbacks}

    def shortage(self) -> Shortage | None:
        """Why the worst closure time is unsafe, worked out on demand. `plan` explains any other."""
        return find_shortage(self._question, self.closed, self.worst_tick) if len(self.ticks) else None

    def to_dict(self) -> dict[str, Any]:
        margin = self.margin and self.margin._asdict()
        if margin and self.short_of_landings:
            margin["of_landings"] = True
        found: dict[str, Any] = {
            "closed": dict(self.closed),
            "safe": self.safe,
            "unsafe": interval_dicts(self.ticks),
            "margin": margin,
        }
        if self._question.network.landing_windows:
            found["landing_margin"] = None
            if spare := self.landing_margin:
                found["landing_margin"] = {
                    "landings": spare.pads,
                    "vertiport": spare.vertiport,
                    "at": spare.at,
                }
        if self._question.options.recover:
            found["grounding"] = interval_dicts(self.grounding_ticks)
            found["undecided"] = interval_dicts(self.undecided_ticks)
            found["cancels"] = cancelled_at_once(self._question, self.closed).to_dict()
        if shortage := self.shortage():
            return found | {"shortage": shortage.to_dict()}
        return found


@dataclass(frozen=True, eq=False)
class Limit:
    """The greatest `max_late` with which a day passes a check. It is `none` if the day fails on time."""

    status: Literal["limited", "none", "unlimited", "undecided"]
    ticks: int | None
    """In microseconds, if `limited`. If `undecided`, the most that was shown to pass, if any."""
    beyond: "Verification | None"
    """What fails one microsecond past it, or on time. It may leave out closures that are safe there."""

    @property
    def max_late(self) -> float | None:
        """`ticks` in minutes."""
        return None if self.ticks is None else self.ticks / MINUTE

    @property
    def reason(self) -> str | None:
        """What breaks first, in words."""
        return _what_breaks(self) or None

    def to_dict(self) -> dict[str, Any]:
        overloads, closures = (
            ((), ()) if self.beyond is None else (self.beyond.overloads, self.beyond.closures)
        )
        return {
            "status": self.status,
            "max_late": self.max_late,
            "reason": self.reason,
            "overloads": [overload.to_dict() for overload in overloads],
            **barred_dict(() if self.beyond is None else self.beyond.barred),
            "closures": [closure.to_dict() for closure in closures if not closure.safe],
        }


class Tolerance(NamedTuple):
    """The most lateness that keeps a day feasible, and safe. `own_max_late` flights keep their own value."""

    feasible: Limit
    safe: Limit
    own_max_late: int

    def to_dict(self) -> dict[str, Any]:
        limits = {"feasible": self.feasible.to_dict(), "safe": self.safe.to_dict()}
        return limits | {"own_max_late": self.own_max_late}


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Result):
    """The verdict on a schedule. It is true only if `safe`."""

    overloads: tuple[Overload, ...]
    closures: tuple[ClosureResult, ...]
    question: Question = field(compare=False)
    tolerance: Tolerance | None = None
    """Only if it was asked for."""

    def __bool__(self) -> bool:
        return self.safe

    @property
    def barred(self) -> tuple[Barred, ...]:
        """The flights that may take off or land during a shutdown. Like `overloads`, they are infeasible."""
        return self.question.barred

    @property
    def verdict(self) -> Verdict:
        if self.overloads or self.barred:
            return "infeasible"
        if any(len(closure.ticks) for closure in self.closures):
            return "unsafe"
        return "safe" if all(closure.safe for closure in self.closures) else "undecided"

    @property
    def safe(self) -> bool:
        return self.verdict == "safe"

    @property
    def smallest_unsafe(self) -> list[Closure]:
        """The unsafe closures that contain no other unsafe one of those checked, by size."""
        return smallest(closure.closed for closure in self.closures if len(closure.ticks))

    def to_dict(self) -> dict[str, Any]:
        found = self.question.to_dict(self.verdict) | {
            "overloads": [overload.to_dict() for overload in self.overloads],
            **barred_dict(self.barred),
            "closures": [closure.to_dict() for closure in self.closures],
            "smallest_unsafe": [dict(closure) for closure in self.smallest_unsafe],
        }
        return found | ({"tolerance": self.tolerance.to_dict()} if self.tolerance else {})


class Checked(Result):
    """A result that comes with a `verification`: a remedy or a replay."""

    verification: Verification

    @property
    def question(self) -> Question:
        return self.verification.question


def _what_breaks(limit: Limit) -> str:
    """The first barred flight or overload, or else the shortage of the first unsafe closure."""
    if limit.beyond is None:
        return ""
    if limit.status == "undecided":
        late = format_minutes(limit.beyond.question.network.max_late)
        return f"A max_late of {late} min was not settled within the time limit."
    if limit.beyond.barred:
        soonest = min(limit.beyond.barred, key=lambda one: one.ticks)
        return barred_sentence(soonest, limit.beyond.question.schedule.notation)
    if limit.beyond.overloads:
        first = min(limit.beyond.overloads, key=lambda overload: overload.ticks)
        when = limit.beyond.question.schedule.notation.format(first.ticks[0])
        who = who_is_in(first)
        if len(first.flights) > first.aircraft:  # Over a long overload, some leave before others land.
            who = f"up to {first.aircraft:,} aircraft at once"
        if first.of_landings:
            short = f"With nothing closed, {first.vertiport} has too few landings at {when}"
            return f"{short}: its rate allows {first.pads:,} for {who}."
        short = f"With nothing closed, {first.vertiport} has too few pads at {when}"
        return f"{short}: it has {first.pads:,} for {who}."
    unsafe = [closure for closure in limit.beyond.closures if len(closure.ticks)]
    shortage = unsafe[0].shortage()
    others = f" Also unsafe: {listing([closure.name for closure in unsafe[1:]])}." if unsafe[1:] else ""
    return (shortage.reason if shortage else "") + others
