"""From requests for flights to a schedule that is safe by construction."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vertisafe._deadline import Deadline
from vertisafe._jit.policy import improving
from vertisafe.analysis.closures import Close
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.question import Question, ask
from vertisafe.analysis.results import Checked, Verification
from vertisafe.io.schedule.writer import rescheduled
from vertisafe.model.codes import Code
from vertisafe.model.durations import durations
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.options import Case, Method, Rules
from vertisafe.model.problems import refusal
from vertisafe.model.schedule import Demand, Outage, Schedule
from vertisafe.model.spelling import warn_unused
from vertisafe.model.time import LONGEST, NEVER, format_minutes, to_minutes
from vertisafe.remedies.booking.insertion import book_in_turn
from vertisafe.remedies.booking.ledger import Ledger, why_refused
from vertisafe.remedies.booking.trips import trips_of
from vertisafe.remedies.common import (
    confirm,
    duration,
    hopeless_flights,
    refuse_aircraft,
    seconds,
    terms,
    without_flights,
)
from vertisafe.remedies.conflicts import Checker
from vertisafe.remedies.departed import departed
from vertisafe.remedies.reasons import why_nothing_fits


@dataclass(frozen=True, eq=False, repr=False)
class Timetable(Checked):
    """A safe schedule for the requests that can be served. It is true only if all are."""

    verification: Verification
    unserved: dict[str, str]
    """The reason, by request."""
    waits: list[int]
    """How long each flight of `schedule` leaves after it is ready, in microseconds."""
    not_reached: tuple[str, ...] = ()
    """Those of `unserved` for which the time ran out. They may yet have a safe departure."""
    unserved_passengers: int | None = None
    """None if the requests give no passengers."""

    def __bool__(self) -> bool:
        return not self.unserved

    @property
    def schedule(self) -> Schedule:
        return self.question.schedule

    def departures(self) -> list[tuple[str, str, str, str]]:
        """The flight, route, departure and minutes of waiting of each request that is served, as text."""
        made, show = self.schedule, self.schedule.notation.format
        return [
            (
                made.flight_id(row),
                made.routes[made.route[row]].id,
                show(made.departure[row]),
                format_minutes(wait),
            )
            for row, wait in enumerate(self.waits)
        ]

    def to_dict(self) -> dict[str, Any]:
        made = self.schedule
        return self.question.to_dict(self.verification.verdict) | {
            "departures": {
                made.flight_id(row): to_minutes(ticks) for row, ticks in enumerate(made.departure.tolist())
            },
            "total_delay": to_minutes(sum(self.waits)),
            "unserved": [{"flight": flight, "reason": reason} for flight, reason in self.unserved.items()],
            "not_reached": list(self.not_reached),
        }


def schedule_demand(
    network: Network,
    demand: Demand,
    *,
    step: float = 1,
    time_limit: float | None = None,
    close: Close = None,
    case: Case = "worst",
    rules: Rules | None = None,
    method: Method = "sweep",
    horizon: float | None = None,
    at: float | str | None = None,
    together: int | None = None,
    area: float | None = None,
    ignore_aircraft: bool = False,
    max_late: float | None = None,
    recover: bool = False,
) -> Timetable:
    """Give each request its earliest safe departure.

    Requests with a deadline go first, the most urgent first; then the others, as they are ready.

    Args:
        network, demand: From `load_network` and `load_demand`.
        step: A flight waits a whole multiple of this many minutes after it is ready.
        time_limit: Seconds after which the remaining requests stay unserved.
        close, case, rules, horizon, at, together, area, ignore_aircraft, max_late, recover, method: As for
            `verify`.

    Returns:
        A safe schedule, and the reason for each request that it does not serve.

    Raises:
        InputError: If an argument is not valid, or the requests name aircraft.
    """
    if not isinstance(demand, Demand):
        raise refusal(Code.BAD_OPTION, "pass a network from load_network and then requests from load_demand")
    return timetable_for(ask(network, demand.requests, **terms(locals())), demand, step, time_limit)


@improving()
def timetable_for(
    question: Question,
    demand: Demand,
    step: object,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Timetable:
    wanted, routes, notices = question.schedule, question.timeline.itinerary.routes, Notices()
    refuse_aircraft(wanted)
    if departed(wanted).any() or wanted.ends_early.any():
        raise refusal(
            Code.NOT_SUPPORTED, "a request cannot have left yet; repair takes a schedule with reports"
        )
    if question.method != "sweep":
        warn_unused(["method"], "on booking, except that it selects the published rules")
    limit, tick = seconds(time_limit, notices), duration(step, "step", notices, least=1)
    notices.raise_if_any()
    deadline = Deadline.after(limit)
    if (wanted.outages or wanted.parked) and not (unflown := without_flights(question)):
        raise refusal(Code.CONTRADICTION, why_nothing_fits(unflown))
    checker = Checker(
        question.network, wanted.routes, routes.stops, question.closures, question.options,
        off_limits=question.off_limits,
    )  # fmt: skip
    ledger = Ledger(checker, question.times, _pads_taken(wanted), wanted.shutdowns)
    hopeless = hopeless_flights(question, checker)

    trips, ready, times = trips_of(wanted), wanted.departure.tolist(), durations(question.network, wanted)
    if wanted.live:  # Only after now is a flight surely not overdue, and so has its planned times.
        ready = [time + max((wanted.now - time) // tick + 1, 0) * tick for time in ready]
    takes = times.max_late + times.slowest
    latest = np.where(demand.deadline == NEVER, LONGEST, demand.deadline - takes)
    order = [row for row in np.lexsort((wanted.departure, latest)).tolist() if row not in hopeless]
    requests = [(trips[row], ready[row], int(latest[row])) for row in order]
    slots, left = book_in_turn(ledger, requests, tick, deadline, progress)
    not_reached = {order[number] for number in left if ready[order[number]] <= latest[order[number]]}
    departures = {
        row: int(ledger.departure[slot]) for row, slot in zip(order, slots, strict=True) if slot is not None
    }

    def reason(row: int) -> str:
        if row in hopeless:
            return f"A flight on this route is unsafe even alone. {hopeless[row]()}"
        if latest[row] < ready[row]:
            arrival = question.schedule.notation.format(ready[row] + takes[row])
            return f"Leaving at once, it may arrive at {arrival}, after its deadline."
        if row in not_reached:
            return f"Not reached within the time limit of {limit:g} s; it may have a safe departure."
        ledger.wait(trips[row], ready[row])
        last = None if demand.deadline[row] == NEVER else latest[row]
        show = question.schedule.notation.format
        until = "on" if last is None else f"to {show(last)}"
        why = why_refused(question, ledger.refusal, ledger.checker)
        return f"No departure from {show(ready[row])} {until} is safe. For the first, {why}"

    unserved = {wanted.flight_id(row): reason(row) for row in range(len(wanted)) if row not in departures}
    rows = sorted(departures)
    made = rescheduled(
        wanted, np.array(rows, np.int64), np.array([departures[row] for row in rows], np.int64)
    )
    return Timetable(
        confirm(replace(question, schedule=made)),
        unserved,
        [departures[row] - int(wanted.departure[row]) for row in rows],
        tuple(wanted.flight_id(row) for row in sorted(not_reached)),
        None if wanted.passengers is None else int(np.delete(wanted.passengers, rows).sum()),
    )


def _pads_taken(day: Schedule) -> tuple[Outage, ...]:
    """From now on. A spare flies no request, so it counts as an outage of one pad for good."""
    outages = [replace(one, start=max(one.start, day.now)) for one in day.outages if one.end > day.now]
    return (*outages, *(Outage(one.vertiport, day.now, NEVER, 1) for one in day.parked))
