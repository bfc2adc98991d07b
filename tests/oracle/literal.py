"""The model evaluated as written, by trying every choice.

Times are minutes, and `close` maps each closed vertiport to its pads left.
"""

from collections import Counter, defaultdict
from itertools import pairwise, product
from math import inf

from tests.oracle.outcomes import Outcome, outcomes, waiting
from tests.oracle.timetable import (
    MINUTE,
    Begun,
    Landings,
    fleet,
    grounding,
    limits,
    now_of,
    shutdowns,
    standing,
    stops,
    ticks,
)


def peak_loads(network, flights, outages=()):
    """The most aircraft ever booked on each vertiport's pads and limited landings, with nothing closed."""
    booked = [waiting(aircraft, 0, {}) for aircraft in fleet(network, flights)]
    booked += [[pad] for pad in standing(flights, outages)]
    instants = to_check([booking for bookings in booked for booking in bookings], now_of(flights), None)
    load = Counter(cell for bookings in booked for cell in cells_of(bookings, instants))
    return {v: max((load[v, x] for x in instants[v]), default=0) for v in limits(network)}


def overloaded(network, flights, outages=()):
    """The vertiports that make the schedule infeasible; empty if it is feasible."""
    limit = limits(network)
    return [v for v, peak in peak_loads(network, flights, outages).items() if peak > limit[v]]


def barred(network, flights):
    """The ids of the flights that may take off or land during a shutdown. They make the day infeasible."""
    spans, live, found = shutdowns(flights), isinstance(flights, Begun), set()
    for flight in (flight for aircraft in fleet(network, flights) for flight in aircraft.flights):
        takeoffs = [(stop.at, stop.first_out, stop.last_out) for stop in stops(flight)[:-1]]
        landings = [(stop.at, stop.first_in, stop.last_in) for stop in stops(flight)[1:]]
        for at, earliest, latest in takeoffs + landings:
            to_come = not live or latest > now_of(flights)
            if to_come and any(earliest < end and latest > start for start, end in spans.get(at, ())):
                found.add(flight.id)
    return found


def feasible(network, flights, outages=()):
    return not barred(network, flights) and not overloaded(network, flights, outages)


def safe_at(network, flights, close, t, case="worst", rules="standard", horizon=None, outages=()):
    return safe(
        limits(network),
        fleet(network, flights),
        standing(flights, outages),
        close,
        ticks(t),
        case,
        rules,
        horizon,
    )


def unsafe_times(network, flights, close, case="worst", rules="standard", horizon=None, outages=()):
    """The maximal intervals [start, end) of unsafe closure times; `end` is None if it never comes."""
    limit, aircraft, taken = limits(network), fleet(network, flights), standing(flights, outages)
    times = turning_points(aircraft, taken, horizon, now_of(flights))
    return intervals({t: not safe(limit, aircraft, taken, close, t, case, rules, horizon) for t in times})


def safe_only_at_times(network, flights, close, outages=()):
    """Whether the worst case has both safe and unsafe closure times. It stops once it has seen both."""
    limit, aircraft, taken = limits(network), fleet(network, flights), standing(flights, outages)
    times = turning_points(aircraft, taken, None, now_of(flights))
    scattered = [t for first in range(5) for t in times[first::5]]  # Neighbours tend to agree.
    verdicts = (safe(limit, aircraft, taken, close, t, "worst", "standard", None) for t in scattered)
    first = next(verdicts)
    return any(verdict != first for verdict in verdicts)


def turning_points(aircraft, taken, horizon, now=0):
    """The verdict can change only where t, or the end of what it books or checks, meets a time. In ticks."""
    times = {x for own in aircraft for flight in own.flights for stop in stops(flight) for x in stop[1:]}
    times |= {x for _, *ends in taken for x in ends if x < inf}
    times |= {max(0, x - ticks(horizon or 0)) for x in times}
    for flight in (flight for own in aircraft for flight in own.flights):
        for leg, (before, stop) in zip(flight.legs.values(), pairwise(stops(flight)), strict=True):
            times |= {
                out + reach for out in (before.first_out, before.last_out) for reach in leg.reach.values()
            }
            for start, end in (span for spans in leg.shutdowns.values() for span in spans):
                times |= {start - leg.divert_time, end} - {inf}
            if window := leg.windows.get(stop.at):
                times |= {stop.last_in + window, max(0, stop.first_in - leg.divert_time - window)}
    return sorted({t for t in times if t > now} | {now})


def intervals(holds_from):
    """The maximal intervals in which something holds, given whether it does from each turning point."""
    found = []
    for t, holds in holds_from.items():
        running = found and found[-1][1] is None
        if running and not holds:
            found[-1][1] = t / MINUTE
        elif holds and not running:
            found.append([t / MINUTE, None])
    return found


def diversions(network, flights, close, t):
    """Every (flight, leg) that may have to divert, with the backups it could use."""
    return {
        (diversion.flight, diversion.leg): diversion.backups
        for aircraft in fleet(network, flights)
        for outcome in outcomes(aircraft, close, ticks(t), "standard")
        if (diversion := outcome.diversion)
    }


def orders(network, flights, close, t):
    """Every possible hold, the flights that every outcome cancels, and those that only some do."""
    holds, surely, perhaps = set(), set(), set()
    for aircraft in fleet(network, flights):
        possible = outcomes(aircraft, close, ticks(t), "standard")
        holds |= {outcome.hold for outcome in possible if outcome.hold}
        surely |= frozenset.intersection(*(outcome.cancelled for outcome in possible))
        perhaps |= frozenset.union(*(outcome.cancelled for outcome in possible))
    return holds, surely, perhaps - surely


def plan_fits(
    network, flights, close, t, alternates, rules="standard", horizon=None, outages=(), grounded=()
):
    """Whether {(flight, leg): vertiport} covers every diversion and fits in the worst case."""
    aircraft = [grounding(own, grounded) for own in fleet(network, flights)]
    return safe(
        limits(network),
        aircraft,
        standing(flights, outages),
        close,
        ticks(t),
        "worst",
        rules,
        horizon,
        alternates,
    )


def to_check(bookings, t, horizon):
    """The instants at which each load can rise. The horizon hides pads, but no landings."""
    last = inf if horizon is None else t + ticks(horizon)
    instants = defaultdict(lambda: {t})
    for v, start, _ in bookings:
        if t <= start and (start <= last or isinstance(v, Landings)):
            instants[v].add(start)
    return instants


def diverted(outcomes, chosen, t):
    """The bookings of the outcomes' diversions, if they take the `chosen` backups."""
    diversions = [outcome.diversion for outcome in outcomes if outcome.diversion]
    return [booking for one, v in zip(diversions, chosen, strict=True) for booking in one.bookings(v, t)]


def cells_of(bookings, instants):
    # A set, so one aircraft never counts twice at one vertiport at one instant.
    return frozenset((v, x) for v, start, end in bookings for x in instants[v] if start <= x < end)


def safe(limit, aircraft, taken, close, t, case, rules, horizon, alternates=None):
    """Whether some plan fits at `t`, in ticks; with `alternates`, whether that one does."""
    possible = [outcomes(own, close, t, rules, case) for own in aircraft]
    possible += [[Outcome([pad])] for pad in taken]
    instants = to_check([b for own in possible for outcome in own for b in outcome.bookings], t, horizon)

    def backups(diversion):
        if alternates is None:
            return diversion.backups
        return [v for v in diversion.backups if v == alternates.get((diversion.flight, diversion.leg))]

    def ways(together):
        bookings = [booking for outcome in together for booking in outcome.bookings]
        for chosen in product(*(backups(outcome.diversion) for outcome in together if outcome.diversion)):
            yield cells_of(bookings + diverted(together, chosen, t), instants), frozenset(chosen)

    if case == "worst":
        choices = [list(ways(own)) for own in possible]
    else:
        choices = [[way for outcome in own for way in ways([outcome])] for own in possible]
    return _some_choice_fits(sorted(choices, key=len), Counter(), frozenset(), limit | close, close)


def _some_choice_fits(choices, load, diverted_to, limit, close):
    # Giving up early loses nothing: a further aircraft never cures an overload.
    if any(n > limit[v] for (v, _), n in load.items() if v not in close or v in diverted_to):
        return False
    return not choices or any(
        _some_choice_fits(choices[1:], load + Counter(cells), diverted_to | chosen, limit, close)
        for cells, chosen in choices[0]
    )
