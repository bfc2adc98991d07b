"""Recovery as the model words it, by trying every grounding with every choice of backups."""

from collections import Counter
from itertools import product, takewhile
from math import inf

from tests.oracle.literal import cells_of, diverted, intervals, to_check, turning_points
from tests.oracle.outcomes import Outcome, outcomes
from tests.oracle.timetable import MINUTE, fleet, grounding, limits, now_of, standing, ticks


def fewest_over_the_day(network, flights, close, horizon=None, outages=()):
    """{closure time in ticks: `fewest_grounded` from then until the next}."""
    times = turning_points(fleet(network, flights), standing(flights, outages), horizon, now_of(flights))
    return {t: fewest_grounded(network, flights, close, t / MINUTE, horizon, outages) for t in times}


def kinds_of_time(fewest):
    """The intervals that are safe only by grounding, and those that are unsafe whatever is grounded."""
    by_grounding = intervals({t: 0 < count < inf for t, count in fewest.items()})
    return by_grounding, intervals({t: count == inf for t, count in fewest.items()})


def grounded_flights(network, flights, close, t, picked):
    """The ids of the flights that count as grounded if those in `picked` are picked."""
    aircraft = (grounding(own, picked) for own in fleet(network, flights))
    return {flight.id for own in aircraft for flight in _counted(own, close, ticks(t))}


def _counted(aircraft, close, t):
    def may_fly(flight):
        return t >= flight.first_out or not any(stop in close for stop in flight.stops)

    return [f for f in takewhile(may_fly, aircraft.flights) if f.grounded and t < f.last_out]


def fewest_grounded(network, flights, close, t, horizon=None, outages=()):
    """The fewest flights grounded by any plan that fits in the worst case; infinite if there is none."""
    t = ticks(t)
    # Per aircraft, (flights grounded, outcomes) for each pick: none, or any flight, even one that has left.
    options = []
    for own in fleet(network, flights):
        variants = [own, *(grounding(own, {flight.id}) for flight in own.flights)]
        options.append([(len(_counted(v, close, t)), outcomes(v, close, t, "standard")) for v in variants])
    options += [[(0, [Outcome([pad])])] for pad in standing(flights, outages)]
    booked = [b for own in options for _, possible in own for one in possible for b in one.bookings]
    instants = to_check(booked, t, horizon)

    def ways(own):
        cheapest = {}
        for count, possible in sorted(own, key=lambda option: option[0]):
            bookings = [booking for one in possible for booking in one.bookings]
            for chosen in product(*(one.diversion.backups for one in possible if one.diversion)):
                cells = cells_of(bookings + diverted(possible, chosen, t), instants)
                cheapest.setdefault((cells, frozenset(chosen)), count)
        return cheapest

    limit = limits(network) | close

    def search(choices, load, diverted_to, spent, best):
        # Giving up early loses nothing: a further aircraft never cures an overload or lowers the count.
        checked = ((v, n) for (v, _), n in load.items() if v not in close or v in diverted_to)
        if spent >= best or any(n > limit[v] for v, n in checked):
            return best
        if not choices:
            return spent
        for (cells, chosen), count in choices[0].items():
            best = search(choices[1:], load + Counter(cells), diverted_to | chosen, spent + count, best)
        return best

    return search(sorted(map(ways, options), key=len), Counter(), frozenset(), 0, inf)
