"""A live day against the literal model, against flying every time, and against the replay."""

from collections import Counter
from random import Random

import pytest

import vertisafe
from tests.oracle import flying, literal, recovery
from tests.oracle.live_days import begun, happenings, load_live, planned_day, rough_day
from tests.oracle.timetable import MINUTE, fleet, stops
from tests.properties import CASES, within
from tests.support import certified, load, unsafe
from vertisafe.simulation.replay.day import Visits

# A random reach may be shorter than its leg.
pytestmark = pytest.mark.filterwarnings("ignore:max_time:vertisafe.InputWarning")


def verify(inputs, asked, **options):
    return vertisafe.verify(*inputs, close=[asked["close"]], horizon=asked["horizon"], **options)


def safe_orders(inputs, asked, t, recover):
    plan = vertisafe.plan(*inputs, **asked, at=t, recover=recover).to_dict()
    if plan["verdict"] != "safe":
        return None
    alternates = {(row["flight"], row["leg"]): row["alternate"] for row in plan["diversions"]}
    return {"t": t, "alternates": alternates, "grounded": plan.get("grounded", ())}


def check_verdicts(seed):
    case, asked = rough_day(seed)
    inputs = load_live(case)
    if literal.overloaded(**case):
        assert verify(inputs, asked).verdict == "infeasible", seed
        return "infeasible"
    for kind in CASES:
        expected = literal.unsafe_times(**case, **asked, case=kind)
        result = verify(inputs, asked, case=kind)
        assert unsafe(result) == expected, (seed, kind)
        if kind == "worst":
            certified(result)
    result = verify(inputs, asked, recover=True)
    certified(result)
    found = [list(span) for span in result.closures[0].grounding], unsafe(result)
    assert found == recovery.kinds_of_time(recovery.fewest_over_the_day(**case, **asked)), seed
    for wait in 0, 2:
        if orders := safe_orders(inputs, asked, case["flights"].now + wait, recover=True):
            assert flying.overflows(**case, **asked, **orders) == [], (seed, orders)
    return result.verdict


def check_a_day_within_its_bounds(seed):
    """Reports only narrow the day, so orders given before them still hold. Returns how many were flown."""
    (case, asked), rng = planned_day(seed), Random(seed)
    events, inputs, flown = happenings(rng, case), load(case), 0
    for now in sorted({event["time"] for event in rng.sample(events, 4)}):
        day = begun(case, now, events)
        narrowed = load_live(day)
        assert within(unsafe(verify(narrowed, asked)), unsafe(verify(inputs, asked))), (seed, now)
        if orders := safe_orders(inputs, asked, now + rng.choice([0, 1, 3]), recover=rng.random() < 0.3):
            assert flying.overflows(**day, **asked, **orders) == [], (seed, now, orders)
            flown += 1
        inputs = narrowed
    return flown


def check_replay(seed, runs=16):
    case, asked = rough_day(seed)
    network, schedule = load_live(case)
    day, rows = Visits(network, schedule), {schedule.flight_id(row): row for row in range(len(schedule))}
    for flight in (flight for own in fleet(case["network"], case["flights"]) for flight in own.flights):
        for visit, stop in enumerate(stops(flight), day.first[rows[flight.id]]):
            assert (day.early[visit], day.latest[visit]) == (stop.first_in, stop.last_in), seed
            if stop.last_out > day.now:
                assert (day.first_out[visit], day.last_out[visit]) == (stop.first_out, stop.last_out), seed
    result = vertisafe.simulate(
        network, schedule, close=[asked["close"]], horizon=asked["horizon"], runs=runs, recover=seed % 4 == 0
    )
    assert not result.fault, seed
    for replay in result.closures:
        assert result.to_dict()["closure_times"]["start"] == day.now / MINUTE
        assert replay.story is None or replay.story.closed_at >= day.now, seed
    return result


def test_verify_equals_the_literal_model():
    assert set(map(check_verdicts, range(20))) == {"safe", "unsafe", "infeasible"}


def test_a_sampled_days_events_never_turn_a_safe_plan_into_an_overflow():
    assert sum(map(check_a_day_within_its_bounds, range(15))) >= 15


def test_the_replay_fails_only_at_unsafe_times_from_now_on():
    assert sum(check_replay(seed).ran_out for seed in range(20)) >= 3


def test_rough_days_have_every_kind_of_surprise():
    seen = Counter()
    for seed in range(30):
        case, _ = rough_day(seed)
        now = case["flights"].now * MINUTE
        for flight in (flight for own in fleet(case["network"], case["flights"]) for flight in own.flights):
            seen["early take-off"] += flight.last_out < flight.departure
            seen["missing report"] += any(first < last <= now for first, last in flight.bounds.values())
            for leg, stop in zip(flight.legs.values(), stops(flight)[1:], strict=True):
                seen["overdue landing"] += leg.overdue
                seen["overdue take-off"] += stop.first_in == stop.last_in and stop.first_out < stop.last_out
                seen["short turn"] += stop.last_out - stop.first_in < leg.ground
    assert min(seen.values()) >= 3, seen
