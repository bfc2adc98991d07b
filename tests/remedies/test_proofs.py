"""Every "proven", "impossible" and "none" of `repair` and `pads`, against trying all that there is."""

from collections import Counter
from itertools import count, product
from random import Random

import numpy as np
import pytest

import vertisafe
from tests.remedies.tiny_days import tiny_day
from tests.support import load
from vertisafe._deadline import UNLIMITED, clock
from vertisafe.analysis.question import ask
from vertisafe.io.schedule.writer import rescheduled
from vertisafe.model.durations import durations
from vertisafe.model.schedule import UNNAMED
from vertisafe.model.time import MINUTE
from vertisafe.remedies.repair.delays import CANCEL, Delays

pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")

FEATURES = ("named", "live", "lateness", "outages", "reach", "rates", "at", "horizon", "recover", "best")


def rotations(schedule):
    by_aircraft = {}
    for row in np.argsort(schedule.departure, kind="stable").tolist():
        aircraft = int(schedule.aircraft[row])
        by_aircraft.setdefault(-1 - row if aircraft == UNNAMED else aircraft, []).append(row)
    return by_aircraft.values()


def has_left(schedule):
    reported = set(schedule.live.events["flight"].tolist()) if schedule.live else set()
    return {
        row for rows in rotations(schedule) for turn, row in enumerate(rows) if reported & set(rows[turn:])
    }


def can_be_flown(day, delays):
    """Whether each aircraft is at each origin in time. On a live day, only a delay must not make it late."""
    schedule, takes = day.schedule, durations(day.network, day.schedule).soonest_ready
    for rows in rotations(schedule):
        here, ready = schedule.routes[schedule.route[rows[0]]].stops[0], 0
        for row in (row for row in rows if delays[row] is not None):
            stops = schedule.routes[schedule.route[row]].stops
            leaves = schedule.departure[row] + delays[row] * MINUTE
            if stops[0] != here or leaves < ready or (delays[row] and leaves < schedule.now):
                return False
            here, ready = stops[-1], 0 if schedule.live and not delays[row] else leaves + takes[row]
    return True


def is_safe(day, delays):
    """With these minutes of delay, and None for a flight that is cancelled."""
    rows = np.array([row for row, delay in enumerate(delays) if delay is not None], np.int64)
    later = np.array([delays[row] * MINUTE for row in rows], np.int64)
    changed = rescheduled(day.schedule, rows, day.schedule.departure[rows] + later)
    return vertisafe.verify(day.network, changed, **day.options).safe


def price(delays):
    return delays.count(None), sum(filter(None, delays))


def check_repair(seed, sizes=((1, 12), (2, 7), (2, 7), (3, 3))):
    """`sizes` are the flights and the most steps of delay to draw from. Returns the claims that held."""
    rng = Random(f"repair {seed}")
    flights, steps = rng.choice(sizes)
    day, step, cancel = tiny_day(seed, flights), rng.choice([1, 1, 2, 3]), rng.random() < 0.4
    rows = range(len(day.schedule))
    fixed = [row for row in rows if rng.random() < 0.1]
    is_capped = day.schedule.names_aircraft or flights > 2 or rng.random() < 0.6
    found = vertisafe.repair(
        day.network, day.schedule, max_delay=steps * step if is_capped else None, step=step,
        fixed=[day.schedule.flight_id(row) for row in fixed], allow_cancel=cancel, time_limit=None,
        **day.options,
    )  # fmt: skip

    stuck = has_left(day.schedule).union(fixed)
    free = [*range(0, steps * step + 1, step), *([None] if cancel else [])]
    tried = sorted(product(*([0] if row in stuck else free for row in rows)), key=price)
    best = next((price(d) for d in tried if can_be_flown(day, d) and is_safe(day, d)), None)
    if not found:
        assert (found.status, best, found.bound) == ("impossible", None, None), seed
        return labels("impossible", day)
    claimed = len(found.cancelled), found.total_delay
    assert (found.status, found.bound) == ("proven", found.total_delay), seed
    if is_capped or max(found.delays.values(), default=0) <= steps * step:
        assert claimed == best, seed
    else:
        assert best is None or claimed <= best, seed
    return labels("cancelled" if found.cancelled else "delayed" if found.delays else "safe", day)


def check_pads(seed, flights=4):
    rng, day = Random(f"pads {seed}"), tiny_day(f"pads {seed}", flights)
    has = {port.id: port.pads for port in day.network.vertiports if port.pads is not None}
    cost = {port: rng.choice([1, 1, 2, 3.5]) for port in has}
    open_cost = {port: rng.choice([0, 1, 4]) for port in has if not has[port]}
    ceiling = {port: has[port] + rng.choice([0, 1, 2]) for port in has if rng.random() < 0.3}
    found = vertisafe.fewest_pads(
        day.network, day.schedule, cost=cost, open_cost=open_cost, ceiling=ceiling, **day.options
    )

    def is_enough(pads):
        return vertisafe.verify(day.network.with_pads(pads), day.schedule, **day.options).safe

    def cost_of(pads):
        return sum(cost[p] * (pads[p] - has[p]) + open_cost.get(p, 0) for p in has if pads[p] > has[p])

    # More pads never hurt, so only the most that a limit allows need trying.
    most = {port: ceiling.get(port, has[port] + 30) for port in has}
    if not found:
        assert not is_enough(most), seed
        return labels("none", day)
    given = {port: has[port] + found.extra.get(port, 0) for port in has}
    assert is_enough(given), seed
    assert all(given[port] <= most[port] for port in has), seed
    assert (found.optimal, found.cost, found.bound) == (True, cost_of(given), cost_of(given)), seed
    ranges = (range(has[port], min(most[port], has[port] + flights + 3) + 1) for port in has)
    for counts in product(*ranges):
        pads = dict(zip(has, counts, strict=True))
        if cost_of(pads) < found.cost:
            richer = (pads | {port: pads[port] + 1} for port in has if pads[port] < most[port])
            assert any(cost_of(more) < found.cost for more in richer) or not is_enough(pads), (seed, pads)
    return labels("opened" if found.open_cost else "added" if found.extra else "safe", day)


def labels(claim, day):
    return [claim, *((claim, feature) for feature in day.features)]


def too_rare(seen, claims):
    return [(claim, feature) for claim in claims for feature in FEATURES if not seen[claim, feature]]


def test_no_repair_is_cheaper_than_a_proven_one_and_none_is_possible_where_none_is_found():
    seen = Counter(label for seed in range(100) for label in check_repair(seed))
    assert not too_rare(seen, ["delayed", "cancelled", "impossible"])
    assert min(seen["delayed"], seen["cancelled"], seen["impossible"]) >= 12


def test_no_pads_are_cheaper_than_proven_ones_and_none_help_where_none_are_found():
    seen = Counter(label for seed in range(60) for label in check_pads(seed))
    assert not too_rare(seen, ["added", "none"])
    assert min(seen["added"], seen["none"]) >= 12
    assert seen["opened"]


def check_ways_out(seed, flights=5):
    """On the way up to any safe choice, each conflict must offer a way out that does not go beyond it.

    The search's proof rests on this alone, and it can be tried on days too large for every choice.
    """
    rng, day = Random(f"ways {seed}"), tiny_day(f"ways {seed}", flights)
    question, size = ask(day.network, day.schedule, **day.options), len(day.schedule)
    movable = ~np.isin(range(size), list(has_left(day.schedule)))
    delays = Delays(question, MINUTE, movable * 999 * MINUTE, movable, UNLIMITED)

    def is_good(minutes):
        return can_be_flown(day, minutes) and is_safe(day, minutes)

    def guess():
        longest = rng.choice([6, 20, 60])
        some = {row: rng.choice([0, CANCEL, *[rng.randint(1, longest) * MINUTE] * 4]) for row in range(size)}
        choice = delays.resolve({row: delay for row, delay in some.items() if movable[row]})
        return [None if delay == CANCEL else delay // MINUTE for delay in choice.tolist()]

    safe = next(filter(is_good, (guess() for _ in range(12))), None)
    if safe is None:
        return []
    for row in rng.sample(range(size), size):  # The tighter it is, the sooner a way out goes beyond it.
        for less in (32, 16, 8, 4, 2, 1):
            if (safe[row] or 0) >= less and is_good(
                tighter := [*safe[:row], safe[row] - less, *safe[row + 1 :]]
            ):
                safe = tighter
    goal, least, seen = [CANCEL if delay is None else delay * MINUTE for delay in safe], {}, []
    while conflict := delays.conflict(choice := delays.resolve(least)):
        ways = delays.ways_out(choice, conflict) + delays.overdue_moves(choice)
        within = [(row, delay) for row, delay in ways if delay <= goal[row]]
        assert within, (seed, safe, choice // MINUTE)
        least.update([rng.choice(within)])
        seen += labels("overload" if conflict.closure is None else "shortage", day)
    return seen


def test_the_ways_out_of_a_conflict_skip_no_safe_choice():
    seen = Counter(label for seed in range(20) for label in check_ways_out(seed))
    assert not too_rare(seen, ["shortage"])


def small_day(pads, legs, routes, flights, **beside):
    network = {
        "ground_time": 1,
        "vertiports": [{"id": port, "pads": has} for port, has in pads.items()],
        "links": [{"from": a, "to": b, "min_time": time, "max_time": time} for (a, b), time in legs.items()],
        "routes": [{"id": stops, "stops": list(stops)} for stops in routes],
    }
    rows = [dict(zip(("flight", "route", "departure", "aircraft"), row, strict=False)) for row in flights]
    return load({"network": network, "flights": rows} | beside)


def test_at_one_closure_time_a_flight_need_only_leave_after_it():
    day = small_day({"A": 0, "B": 1}, {"AB": 10}, ["AB"], [("F1", "AB", 0)])
    found = vertisafe.repair(*day, close="B", at=2)
    assert (found.status, found.delays) == ("proven", {"F1": 3})


def test_with_recovery_a_stay_counts_from_its_flights_departure():
    pads, flights = {"A": "unlimited", "B": 1, "E": "unlimited"}, [("F1", "ABE", 480), ("F2", "AB", 488)]
    day = small_day(pads, {"AB": 10, "BE": 10}, ["ABE", "AB"], flights)
    found = vertisafe.repair(*day, close="E", at=489, recover=True)
    assert (found.status, found.delays) == ("proven", {"F2": 2})


def test_a_flight_that_a_cancellation_makes_overdue_can_be_given_a_new_time():
    """G needs A's pad at 12. F1 would bring N1 back too soon, and F2, if overdue, may keep it there."""
    pads, legs = {"A": 1, "B": 9, "C": 9, "D": 9}, {"AB": 0.25, "BA": 0.25, "AC": 5, "CA": 3}
    flights = [("F1", "ABA", 0, "N1"), ("F2", "AC", 9, "N1"), ("G", "CA", 9)]
    events = [{"flight": "G", "event": "takeoff", "time": 9}]
    day = small_day(pads, legs, ["ABA", "AC", "CA"], flights, events=events, now=10.5)
    found = vertisafe.repair(*day, close="D", allow_cancel=True, max_delay=4)
    assert (found.status, found.cancelled, found.delays) == ("proven", ["F1"], {"F2": 2})


def test_an_answer_that_is_cut_short_has_a_bound_below_the_least_delay(monkeypatch):
    """Five flights want one pad in the same minute, so the least is 0 + 1 + 2 + 3 + 4 minutes."""
    day = small_day({"A": 9, "B": 1}, {"AB": 10}, ["AB"], [(f"F{n}", "AB", 0) for n in range(5)])
    monkeypatch.setattr("vertisafe.remedies.repair.least_delay._FIRST_LOOKS", 10)
    monkeypatch.setattr(clock, "source", count().__next__)
    found = vertisafe.repair(*day, close="B", time_limit=100).to_dict()
    assert (found["status"], found["cancelled_bound"]) == ("found", 0)
    assert 0 < found["bound"] < 10 <= found["total_delay"]
