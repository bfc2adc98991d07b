"""The cheapest day that keeps clear of its shutdowns, and fits its pads and landing rates."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import Deadline
from vertisafe.analysis.closures import Close
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.overloads import find_overloads
from vertisafe.analysis.question import Question, ask
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.record import Revised
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import Schedule
from vertisafe.remedies.common import seconds
from vertisafe.replanning import terms as default
from vertisafe.replanning.arcs import DIVERTS, FERRIES, Arcs, list_arcs
from vertisafe.replanning.chains import Chains
from vertisafe.replanning.dispatch import dispatch
from vertisafe.replanning.limits import Limits
from vertisafe.replanning.new_day import new_day
from vertisafe.replanning.obstacles import no_room, nowhere_to_divert
from vertisafe.replanning.orders import Orders
from vertisafe.replanning.program import Pulse
from vertisafe.replanning.result import Replan
from vertisafe.replanning.safe import make_safe
from vertisafe.replanning.search import cheapest
from vertisafe.replanning.situation import Situation, situation_of
from vertisafe.replanning.tails import assign_tails, movement
from vertisafe.replanning.terms import Terms, read_terms
from vertisafe.replanning.toll import toll_of, unavoidable_cost
from vertisafe.replanning.waiting import plain_arcs
from vertisafe.replanning.what_if import Instant, read_shutdowns, without_notice

TIME_LIMIT = 60.0
_LENIENT_SHARE = 0.8
_EXPLAINING = 5.0
"""Seconds for finding out why there is no replan, or whether it is safe, however little time is left."""


def replan(
    network: Network,
    schedule: Schedule,
    *,
    close: Close = None,
    at: Instant = None,
    until: Instant = None,
    step: float = default.STEP,
    max_delay: float = default.MAX_DELAY,
    cancel_cost: float = default.CANCEL_COST,
    ferry_cost: float = default.FERRY_COST,
    misplace_cost: float = default.MISPLACE_COST,
    swaps: bool = True,
    ferries: bool = True,
    safe: bool = False,
    max_late: float | None = None,
    time_limit: float | None = TIME_LIMIT,
    progress: Progress | None = None,
) -> Replan:
    """Find the cheapest day that keeps clear of the shutdowns, and fits the pads and landing rates.

    Args:
        network, schedule: From `load_network` and `load_schedule`, or `load_day`.
        close, at, until: One more shutdown, that comes without notice. Now is then `at`. Unless the schedule
            has reports, each flight so far left as early as it could and took its longest.
        step: Delays, and the departures of ferries, are multiples of so many minutes.
        max_delay: The longest delay of a flight, in minutes.
        cancel_cost: For each passenger of a flight that is cancelled or ends early, in minutes of delay.
        ferry_cost: For an empty flight, as minutes of delay to an average flight.
        misplace_cost: Likewise, for an aircraft that is missing from its place at night.
        swaps: Let any aircraft of its type fly a flight.
        ferries: Let aircraft fly empty.
        safe: The new day must also be safe, with recovery, against each further closure. It need not be the
            cheapest such day. The result's `cheapest` and `bound` are those without this condition.
        max_late: The minutes by which a flight may leave late, in place of the network's `max_late`.
        time_limit: The seconds after which the best day so far is returned, with its bound. None is no limit.
        progress: Called now and then with the seconds used and the limit.

    Returns:
        The new day with its orders and cost, or the reason why there is none.

    Raises:
        InputError: If the terms cannot be used, or the program would be too large.
    """
    notices = Notices()
    terms, limit = read_terms(locals(), notices), seconds(time_limit, notices)
    question = ask(network, schedule, late_rotations=True, max_late=max_late)
    shutdowns = read_shutdowns(question, close, at, until, notices)
    notices.raise_if_any()
    if shutdowns:
        question = replace(question, schedule=without_notice(question.network, schedule, shutdowns))
    deadline = Deadline.after(limit)

    def pulse() -> None:
        if progress and not math.isinf(limit):
            progress(limit - deadline.left, math.ceil(limit))

    question = question.with_doubts(notices.doubts)
    result = replan_for(question, terms, deadline.share(0.5) if safe else deadline, pulse)
    result = replace(result, _further_seconds=max(deadline.left, min(limit, _EXPLAINING)))
    if safe:
        result = make_safe(result, partial(_orders_within, pulse=pulse), deadline)
    assumed = bool(shutdowns) and not schedule.record.reports
    result = replace(result, what_if=tuple(shutdowns), assumed_reports=assumed)
    if result.schedule is None:
        return result
    if safe:
        _confirm(question.network, result.schedule)
    source = Revised.of(schedule, network, question.network)
    day = replace(result.schedule, source=source)
    return replace(result, schedule=day, _checked=result._checked and result._checked.about(day))


def replan_for(question: Question, terms: Terms, deadline: Deadline, pulse: Pulse = None) -> Replan:
    situation = situation_of(question, terms)
    if situation.trapped:
        return Replan("none", question, situation, reason=nowhere_to_divert(situation))
    floor, unchanged = unavoidable_cost(situation), _unchanged(question, situation)
    if unchanged and toll_of(situation, unchanged).cost_ticks == floor:
        return _confirmed(question, situation, unchanged, floor)

    arcs = list_arcs(situation)
    limits = Limits(arcs)
    chains, fuss = limits.chains(strict=False), _fuss(arcs)
    plain, first = partial(plain_arcs, arcs), deadline.share(1 if limits.are_exact else _LENIENT_SHARE)
    found = cheapest(arcs.table, chains, fuss, first, pulse, plain)
    fitting, taken, answers = found, found.taken, [unchanged] if unchanged else []
    if math.isinf(found.bound) and not answers:
        reason = no_room(arcs, limits, chains, Deadline.after(_EXPLAINING))
        return Replan("none", question, situation, reason=reason)
    if not limits.are_exact and (taken is None or not limits.pads_fit(taken, assign_tails(arcs, taken))):
        chains = limits.chains(strict=True)
        fitting = cheapest(arcs.table, chains, fuss, deadline, pulse, plain)
    if fitting.taken is not None:
        answers.append(dispatch(arcs, limits, chains, fitting, deadline, pulse))

    bound = floor + (0 if math.isinf(found.bound) else arcs.ticks(int(found.bound)))
    if not answers:
        reason = "No day that fits was found, but it is not proven that there is none."
        return Replan("undecided", question, situation, reason=reason, _bound=bound)
    best = min(answers, key=lambda orders: toll_of(situation, orders).cost_ticks)
    return _confirmed(question, situation, best, bound)


def _orders_within(
    arcs: Arcs, limits: Limits, chains: Chains, deadline: Deadline, pulse: Pulse
) -> Orders | None:
    found = cheapest(arcs.table, chains, _fuss(arcs), deadline, pulse)
    return None if found.taken is None else dispatch(arcs, limits, chains, found, deadline, pulse)


def _unchanged(question: Question, situation: Situation) -> Orders | None:
    """The orders that leave the day alone, if nothing is wrong with it."""
    day, itinerary = question.schedule, question.timeline.itinerary
    if day.stranded or question.barred or _faults(question.network, day):
        return None
    rows = situation.waiting.tolist()
    flights = tuple(movement(situation, row, int(situation.flights.departure[row])) for row in rows)
    left_by = np.empty(len(day), np.int64)
    left_by[itinerary.flights["row"]] = itinerary.stops["leave_max"][itinerary.flights["origin"]]
    for one in flights:
        if one.ticks and (one.ticks[0] < day.now or left_by[day.rows[one.flight]] > one.ticks[1]):
            return None
    # A span may allow for knock-on that a flight's early end has taken away, and must not bring it back.
    kept = (
        replace(one, ticks=(one.ticks[0], int(left_by[day.rows[one.flight]]))) if one.ticks else one
        for one in flights
    )
    return Orders(tuple(kept))


def _fuss(arcs: Arcs) -> NDArray[np.int64]:
    """Per arc, what a dispatcher avoids at the same cost: a second diversion, or worse, a ferry."""
    fuss = np.zeros(len(arcs.table), np.int64)
    for arc in np.flatnonzero(arcs.table["kind"] == DIVERTS).tolist():
        flight = arcs.situation.departed[arcs.table["item"][arc]]
        fuss[arc] = flight.is_optional_redirect(int(arcs.table["start"][arc]))
    fuss[arcs.table["kind"] == FERRIES] = fuss.sum() + 1
    return fuss


def _faults(network: Network, day: Schedule) -> list[object]:
    """What the ordinary verifier finds wrong with a day, with nothing closed."""
    notices = Notices()
    check_rotations(network, day, notices)
    question = ask(network, day, late_rotations=True)
    return [*notices.kept, *day.stranded, *question.barred, *find_overloads(question)]


def _confirm(network: Network, day: Schedule) -> None:
    """No new day is ever shown that has not passed the ordinary verifier."""
    if faults := _faults(network, day):
        raise RuntimeError(f"the replan failed its own check: {faults[0]}")


def _confirmed(question: Question, situation: Situation, orders: Orders, bound: int) -> Replan:
    day = new_day(situation, orders)
    _confirm(question.network, day)
    bound = min(bound, toll_of(situation, orders).cost_ticks)
    return Replan("replanned", question, situation, orders, day, _bound=bound)
