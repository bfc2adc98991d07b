"""The least total delay that makes a schedule feasible and safe."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import Deadline
from vertisafe._jit.policy import improving
from vertisafe.analysis.closures import Close
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.question import Question, ask
from vertisafe.analysis.results import Checked, Verification
from vertisafe.analysis.verify import answer
from vertisafe.io.names import Names
from vertisafe.io.schedule.writer import rescheduled
from vertisafe.model.codes import Code
from vertisafe.model.derivation import derive
from vertisafe.model.durations import durations
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.options import Case, Rules
from vertisafe.model.phrases import listing
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import DAY, LONGEST, to_minutes
from vertisafe.remedies.common import confirm, duration, hopeless_flights, seconds, terms, without_flights
from vertisafe.remedies.departed import departed
from vertisafe.remedies.reasons import why_no_fallback, why_nothing_fits, why_unsafe
from vertisafe.remedies.repair.delays import CANCEL, Choice, Cost, Delays, cost
from vertisafe.remedies.repair.least_delay import LeastDelay
from vertisafe.rules.influence import Influence, activity

Status = Literal["proven", "found", "impossible", "out_of_time"]
TIME_LIMIT = 20.0
_GLANCE = 0.5
"""Seconds for the first check, and to look for flights that no delay helps, however little time is left."""


@dataclass(frozen=True, eq=False, repr=False)
class Repair(Checked):
    """Which flights to delay or cancel. It is true only if that makes the schedule safe."""

    status: Status
    verification: Verification
    """Of the repaired schedule, or if there is none, of the one given."""
    reason: str | None
    planned: Schedule
    """The schedule as it was given."""
    _choice: Choice
    _floor: Cost | None = None

    def __bool__(self) -> bool:
        return self.status in ("proven", "found")

    @property
    def schedule(self) -> Schedule | None:
        return self.question.schedule if self else None

    @property
    def delays(self) -> dict[str, float]:
        """Minutes, by flight."""
        rows = np.flatnonzero((self._choice > 0) & (self._choice != CANCEL)).tolist()
        return {self.planned.flight_id(row): to_minutes(self._choice[row]) for row in rows}

    @property
    def cancelled(self) -> list[str]:
        return [self.planned.flight_id(row) for row in np.flatnonzero(self._choice == CANCEL).tolist()]

    @property
    def withdrawn(self) -> list[str]:
        """The named aircraft that have no flight left, and so are no longer counted on any pad."""
        left = set(self.question.schedule.aircraft_ids)
        return [name for name in self.planned.aircraft_ids if name not in left]

    @property
    def total_delay(self) -> float | None:
        return to_minutes(cost(self._choice)[1]) if self else None

    @property
    def bound(self) -> float | None:
        """No safe answer with as few cancellations has less delay in all. It is `total_delay` if proven."""
        if self._floor is None:
            return None
        cancelled, delay = self._floor
        return to_minutes(delay if cancelled == cost(self._choice)[0] else 0)

    @property
    def cancelled_bound(self) -> int | None:
        """No safe answer cancels fewer flights."""
        return None if self._floor is None else self._floor[0]

    @property
    def next_day(self) -> list[str]:
        """The flights that are put off beyond the last day on which any was planned to leave."""
        planned, notation = self.planned, self.planned.notation

        def day(ticks: int) -> int:
            return ticks // DAY if notation.origin is None else notation.moment(ticks).toordinal()

        last = day(int(planned.departure.max(initial=0)))
        return [
            planned.flight_id(row)
            for row, delay in self.changes()
            if delay is not None and day(int(planned.departure[row]) + delay) > last
        ]

    def changes(self) -> list[tuple[int, int | None]]:
        """Each changed flight's row in `planned`, and its delay in microseconds or None if cancelled."""
        changed = ((row, delay) for row, delay in enumerate(self._choice.tolist()) if delay)
        return [(row, None if delay == CANCEL else delay) for row, delay in changed]

    def to_dict(self) -> dict[str, Any]:
        keys = (
            "status",
            "total_delay",
            "delays",
            "cancelled",
            "withdrawn",
            "reason",
            "bound",
            "cancelled_bound",
        )
        verdict = "infeasible" if late_rotation(self.question) else self.verification.verdict
        return self.question.to_dict(verdict) | {key: getattr(self, key) for key in keys}


def repair(
    network: Network,
    schedule: Schedule,
    *,
    max_delay: float | None = None,
    step: float = 1,
    fixed: Iterable[str] = (),
    allow_cancel: bool = False,
    time_limit: float | None = TIME_LIMIT,
    close: Close = None,
    case: Case = "worst",
    rules: Rules | None = None,
    horizon: float | None = None,
    at: float | str | None = None,
    together: int | None = None,
    area: float | None = None,
    ignore_aircraft: bool = False,
    max_late: float | None = None,
    recover: bool = False,
) -> Repair:
    """The least total delay that makes the schedule feasible and safe.

    On a live day, a flight that has left stays as it is, and none is moved to before now.
    It also mends a rotation that cannot be flown on time; load such a schedule with `late_rotations=True`.

    Args:
        network, schedule: From `load_network` and `load_schedule`.
        max_delay: The longest delay of one flight, in minutes.
        step: Delays are whole multiples of this many minutes.
        fixed: The ids of flights that may not change.
        allow_cancel: Cancel where no delay will do. The fewest cancellations come before the least delay.
        time_limit: Seconds after which to give the best answer found. With None, search until it is proven.
        close, case, rules, horizon, at, together, area, ignore_aircraft, max_late, recover: As for `verify`.

    Returns:
        The changes and the repaired schedule, or the reason why there is none.

    Raises:
        InputError: If an argument is not valid.
    """
    question = ask(network, schedule, late_rotations=True, **terms(locals()))
    return repair_for(question, max_delay, step, fixed, allow_cancel, time_limit)


@improving()
def repair_for(
    question: Question,
    max_delay: object,
    step: object,
    fixed: Iterable[str],
    allow_cancel: bool,
    time_limit: float | None,
    progress: Progress | None = None,
) -> Repair:
    schedule, notices = question.schedule, Notices()
    limit, tick = seconds(time_limit, notices), duration(step, "step", notices, least=1)
    longest = LONGEST if max_delay is None else duration(max_delay, "max_delay", notices)
    movable = _movable(schedule, fixed, notices)
    notices.raise_if_any()
    deadline, nothing = Deadline.after(limit), np.zeros(len(schedule), np.int64)
    # The search needs only one unsafe time, so this verdict on all of them must leave it time.
    given = answer(
        replace(question, sweep_by=max(deadline, Deadline.after(_GLANCE))), deadline=deadline.share(0.5)
    )
    given = replace(given, question=question)  # Or later checks of it would inherit a deadline that is past.
    late = late_rotation(question)
    if given.safe and not late:
        return Repair("proven", given, None, schedule, nothing, (0, 0))
    if (schedule.outages or schedule.parked) and not (unflown := without_flights(question)):
        return Repair("impossible", given, why_nothing_fits(unflown), schedule, nothing)

    if why_no_fallback(question):
        return Repair("impossible", given, f"no delay helps. {why_unsafe(given)}", schedule, nothing)

    last_useful = Influence(question.network, question.options).last_useful_departure(
        activity(schedule, question.timeline.itinerary, question.times[0]),
        len(schedule),
        int(durations(question.network, schedule).latest_end.max(initial=0)),
        tick,
    )
    most = np.minimum(last_useful - schedule.departure, longest) // tick * tick * movable
    delays = Delays(question, tick, most, movable & allow_cancel, deadline)
    hopeless = hopeless_flights(question, delays.checker, max(deadline.share(0.5), Deadline.after(_GLANCE)))
    if stuck := [row for row in hopeless if not delays.may_cancel[row]]:
        flights = [schedule.flight_id(row) for row in stuck]
        why = hopeless[stuck[0]]()
        reason = f"no delay helps {listing(flights)}, which would be unsafe even alone. {why}"
        return Repair("impossible", given, reason, schedule, nothing)

    search = LeastDelay(delays, dict.fromkeys(hopeless, CANCEL))
    search.run(progress)
    if search.best is None:
        if search.proven:
            limited = max_delay is not None or not movable.all()
            reason = _nothing_does(given, delays.may_cancel, limited, late)
            return Repair("impossible", given, reason, schedule, nothing)
        reason = f"no safe schedule was found in {limit:g} s, nor a proof that there is none."
        return Repair("out_of_time", given, reason, schedule, nothing)
    rows = np.flatnonzero(search.best != CANCEL)
    mended = rescheduled(schedule, rows, schedule.departure[rows] + search.best[rows])
    if schedule.ends_early.any():
        mended = _as_told(mended, schedule, question.network)
    inputs = replace(question.inputs, schedule=mended.reading)
    checked = confirm(replace(question, schedule=mended, inputs=inputs))
    return Repair("proven" if search.proven else "found", checked, None, schedule, search.best, search.floor)


def _as_told(mended: Schedule, given: Schedule, network: Network) -> Schedule:
    """`mended`, with the flights that do not fly as cancelled ones in its record.

    A file needs them: as planned, an aircraft that ends a flight early has a gap in its day without them.
    """
    record = given.record
    departures = record.planned.departure.copy()
    departures[[record.planned.rows[flight] for flight in mended.rows]] = mended.departure
    dropped = {flight: "" for flight in record.planned.rows if flight not in mended.rows}
    planned = replace(record.planned, departure=departures, source=None)
    told = derive(replace(record, planned=planned, cancelled=dropped | dict(record.cancelled)), network)
    # A record cannot say that an aircraft is withdrawn.
    same = told.rows == mended.rows and len(told.parked) == len(mended.parked)
    return replace(told, reading=mended.reading, stranded=mended.stranded) if same else mended


def _movable(schedule: Schedule, fixed: Iterable[str], notices: Notices) -> NDArray[np.bool_]:
    movable = ~departed(schedule)
    if fixed := [fixed] if isinstance(fixed, str) else list(fixed):
        rows = {schedule.flight_id(row): row for row in range(len(schedule))}
        names = Names(rows)
        for given in map(str, fixed):
            for name in [given] if names.find(given) else given.split(","):
                if flight := names.find(name.strip()):
                    movable[rows[flight]] = False
                else:
                    notices.error(
                        Code.UNKNOWN_ID,
                        f"unknown flight '{name}'",
                        field="fixed",
                        value=name,
                        suggestion=names.near(name),
                    )
    return movable


def late_rotation(question: Question) -> str | None:
    """Of one flight that is to leave before its aircraft can be ready, if there is any, why."""
    notices = Notices()
    check_rotations(question.network, question.schedule, notices)
    return notices.kept[0].message if notices.total else None


def _nothing_does(
    given: Verification, may_cancel: NDArray[np.bool_], limited: bool, late_rotation: str | None
) -> str:
    if may_cancel.any():  # A fault that a cancellation removes is not the cause.
        day, kept = given.question.schedule, np.flatnonzero(~may_cancel)
        rest = replace(given.question, schedule=rescheduled(day, kept, day.departure[kept]))
        if why := why_unsafe(answer(rest, deadline=Deadline.after(_GLANCE))):
            return f"no delays or cancellations make the schedule safe, not even cancelling all it may. {why}"
    why = f"As planned, {late_rotation}." if late_rotation else why_unsafe(given)
    return f"no delays{' within the limits' if limited else ''} make the schedule safe. {why}"
