"""A new day that is also safe, with recovery, against each further closure.

The cheapest day is verified. Each shortage that is found becomes one more limit, a *cut*: the arcs must take
so many fewer of the places that ran out. Then the program is solved again, until a day passes. A cut may
also rule out a safe day, so the answer need not be the cheapest, and finding none proves nothing.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import Deadline
from vertisafe.analysis.shortage import Shortage, find_shortage
from vertisafe.model.phrases import brief, closing, listing
from vertisafe.model.schedule import Schedule
from vertisafe.replanning.arcs import DIVERTS, FERRIES, Arcs, list_arcs
from vertisafe.replanning.chains import Chains
from vertisafe.replanning.exposure import Exposure
from vertisafe.replanning.further import Further, check_further
from vertisafe.replanning.limits import Limits
from vertisafe.replanning.new_day import new_day
from vertisafe.replanning.orders import Orders
from vertisafe.replanning.result import Replan
from vertisafe.replanning.trips import FERRY

Solve = Callable[[Arcs, Limits, Chains, Deadline], Orders | None]
"""The cheapest orders within these chains, if any are found."""

_HOPEFUL_ROUNDS = 8
"""Hopeful cuts cost less. The others leave fewer ways round them, and so end the search sooner."""
_TIMES_PER_STRETCH = 6
_SHARE_PER_ROUND = 0.5


class _Trial(NamedTuple):
    orders: Orders
    day: Schedule
    further: Further
    out_of_time: bool = False


def make_safe(plain: Replan, solve: Solve, deadline: Deadline) -> Replan:
    """`plain` is the replan without the condition. Its bound holds for the result too."""
    if plain.schedule is None:
        return replace(plain, cheapest=plain)
    situation = plain._situation
    trial = _Trial(plain._orders, plain.schedule, check_further(situation.network, plain.schedule, deadline))
    plain = replace(plain, _checked=trial.further) if not trial.further.undecided else plain
    failed = replace(plain, _orders=Orders(), schedule=None, cheapest=plain, _checked=None)
    if trial.further.unsafe:
        arcs = list_arcs(situation)
        exposure = Exposure(arcs)
        if reason := _beyond_help(trial.further, arcs, exposure):
            return replace(failed, verdict="none", reason=reason, _bound=None)
        trial = _cut_until_safe(trial, arcs, exposure, solve, deadline)
    if not trial.further.safe:
        reason = _not_found(trial.further, trial.out_of_time or deadline.passed)
        return replace(failed, verdict="undecided", reason=reason)
    safe = replace(plain, _orders=trial.orders, schedule=trial.day, _checked=trial.further)
    # A search that ran out of time may have missed this day.
    return replace(safe, cheapest=min(plain, safe, key=lambda one: one.cost or 0))


def _cut_until_safe(
    trial: _Trial, arcs: Arcs, exposure: Exposure, solve: Solve, deadline: Deadline
) -> _Trial:
    """The first day that is safe, or else the last that was tried."""
    situation, limits, unbacked = arcs.situation, Limits(arcs), exposure.unbacked()
    chains = limits.chains(strict=True).with_limit(unbacked, np.ones_like(unbacked), 0)
    for number in count():
        taken, before = _taken(arcs, trial.orders), chains
        for shortage in _shortages(trial.further, situation.terms.step):
            if deadline.passed:
                return trial
            weights = exposure.weights(shortage, hopeful=number < _HOPEFUL_ROUNDS)
            cut = np.flatnonzero(weights)
            chains = chains.with_limit(cut, weights[cut], int(weights @ taken) - shortage.missing_pads)
        if chains is before:
            break
        soon = deadline.share(_SHARE_PER_ROUND)
        orders = solve(arcs, limits, chains, soon)
        if orders is None:
            return trial._replace(out_of_time=soon.passed)
        day = new_day(situation, orders)
        trial = _Trial(orders, day, check_further(situation.network, day, deadline))
    return trial


def _shortages(further: Further, step: int) -> Iterator[Shortage]:
    """At some times of each unsafe stretch, since a cut at one time is escaped by a small delay."""
    for closure, start, end in further.unsafe:
        times = range(start, min(end, start + _TIMES_PER_STRETCH * step), step)
        for time in times:
            if shortage := find_shortage(further.verification.question, closure, time):
                yield shortage


def _taken(arcs: Arcs, orders: Orders) -> NDArray[np.int64]:
    """How often these orders take each arc that flies, ferries or diverts."""
    situation, table, trips = arcs.situation, arcs.table, arcs.trips
    flights = {one.row: number for number, one in enumerate(trips.trips) if one.row != FERRY}
    ferries = {(one.route.stops, one.pool): at for at, one in enumerate(trips.trips) if one.row == FERRY}
    flown = [(flights[situation.flights.rows[one.flight]], one.ticks) for one in orders.flights]
    for one in orders.ferries:
        flown.append((ferries[one.stops, trips.pools[situation.pool_of(str(one.aircraft))]], one.ticks))
    flying, taken = table[table["kind"] <= FERRIES], np.zeros(len(table), np.int64)
    firsts = np.searchsorted(flying["item"], np.arange(len(trips.trips) + 1))
    for trip, span in flown:
        if span is not None:
            copies = slice(firsts[trip], firsts[trip + 1])
            taken[copies] += flying["start"][copies] == span[0]
    ordered = {one.flight: one for one in orders.diversions}
    for arc in np.flatnonzero(table["kind"] == DIVERTS).tolist():
        flight = situation.departed[table["item"][arc]]
        taken[arc] = flight.choices[table["start"][arc]][1] == ordered.get(flight.flight)
    return taken


def _beyond_help(further: Further, arcs: Arcs, exposure: Exposure) -> str | None:
    """Why no replan is safe, if that follows from flights that have left and have no choice of landing."""
    lead = "No new day is safe, because of flights that have already left."
    settled = {one.flight for one in arcs.situation.departed if not one.choices}
    for closure, start, end in further.unsafe if settled else ():
        time = max(start, exposure.excusable_until(next(iter(closure))))
        shortage = find_shortage(further.verification.question, closure, time) if time < end else None
        if shortage is None:
            continue
        if stranded := tuple(one for one in shortage.stranded if one.flight in settled):
            alone = replace(shortage, stranded=stranded, crowds=(), seeking=(), despite_recovery=False)
            return f"{lead} {alone.reason}"
        if _is_full_already(shortage, settled, arcs.situation.now):
            return f"{lead} {_with_names(shortage)}"
    return None


def _is_full_already(shortage: Shortage, settled: set[str], now: int) -> bool:
    """Whether the pads run out at this very instant, when no order can yet have freed one."""
    if any(crowd.of_landings or crowd.tick != now for crowd in shortage.crowds):
        return False
    free, present = 0, set[str]()
    for crowd in shortage.crowds:
        sure = [one for one in crowd.occupants if (one.since or 0) < now or one.flight in settled]
        free += crowd.limit - crowd.outages - len(sure)
        present.update(one.aircraft or one.flight for one in sure)
    seeking = {one.aircraft or one.flight for one in shortage.seeking if one.flight in settled}
    return len(seeking - present) > free


def _with_names(shortage: Shortage) -> str:
    who = listing(list(dict.fromkeys(one.aircraft or one.flight for one in shortage.table())))
    return f"{shortage.reason} That involves {who}." if shortage.crowds and who else shortage.reason


def _not_found(further: Further, out_of_time: bool) -> str:
    """Names what was wrong with the last day that was tried."""
    within = " within the time limit" if out_of_time else ""
    lead = f"No safe day was found{within}, but it is not proven that there is none."
    question = further.verification.question
    for closure, start, _ in further.unsafe:
        if shortage := find_shortage(question, closure, start):
            return f"{lead} The last one tried fails. {_with_names(shortage)}"
    for closure, start, _ in further.undecided:
        when = brief(question.schedule.notation).format(start)
        return f"{lead} It was not settled what happens if {closing(closure)} at {when}."
    return lead
