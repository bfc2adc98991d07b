"""Shutdowns, spares and flights that end early, against the literal model, flying and the replay."""

from collections import Counter
from math import inf
from random import Random

import pytest

import vertisafe
from tests.oracle import literal
from tests.oracle.flying import overflows
from tests.oracle.shut_days import shut_day
from tests.oracle.timetable import MINUTE, day_of, fleet, stops, stranded
from tests.properties import CASES
from tests.support import certified, check_playbook, load, unsafe
from tests.test_properties_recovery import check_plan, check_recovery
from vertisafe.simulation.replay.day import Visits

# A random reach may be shorter than its leg, and a random report may be far from its time.
pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")


def check_verdicts(seed, undone=False):
    case, asked = shut_day(seed, undone)
    day, inputs = day_of(case), load(case)
    for kind in CASES:
        result = vertisafe.verify(*inputs, close=[asked["close"]], horizon=asked["horizon"], case=kind)
        assert set(result.to_dict()["barred"]) == literal.barred(day["network"], day["flights"]), seed
        assert (result.verdict != "infeasible") == literal.feasible(**day), seed
        if result.verdict != "infeasible":
            assert unsafe(result) == literal.unsafe_times(**day, **asked, case=kind), (seed, kind)
            if kind == "worst":
                check_playbook(certified(result), vertisafe.plan(*inputs, **asked))
    return result.verdict


def check_plans(seed, undone=False):
    """Checks recovery, its playbook and some plans. Returns the fewest grounded at each turning point."""
    case, asked = shut_day(seed, undone)
    day, inputs = day_of(case), load(case)
    if not literal.feasible(**day):
        return []
    fewest = check_recovery(day, inputs, asked)
    for t in Random(seed).sample(list(fewest), min(len(fewest), 3)):
        check_plan(day, inputs, asked, t / MINUTE, fewest[t])
    return list(fewest.values())


def check_replay_times(seed, undone=False):
    case, _ = shut_day(seed, undone)
    day, (network, schedule) = day_of(case), load(case)
    visits, rows = Visits(network, schedule), {schedule.flight_id(row): row for row in range(len(schedule))}
    flights = [flight for own in fleet(day["network"], day["flights"]) for flight in own.flights]
    assert rows.keys() == {flight.id for flight in flights}, seed
    for flight in flights:
        for visit, stop in enumerate(stops(flight), visits.first[rows[flight.id]]):
            assert (visits.early[visit], visits.latest[visit]) == (stop.first_in, stop.last_in), seed
            if stop.last_out > visits.now:
                assert (visits.first_out[visit], visits.last_out[visit]) == stop[-2:], seed
    assert set(map(schedule.flight_id, visits.barred())) == literal.barred(day["network"], day["flights"])


def check_replay(seed, runs=16):
    case, asked = shut_day(seed)
    result = vertisafe.simulate(
        *load(case), close=[asked["close"]], horizon=asked["horizon"], runs=runs, recover=seed % 4 == 0
    )
    assert not result.fault, seed
    assert (result.verdict != "infeasible") == bool(result.closures) == literal.feasible(**day_of(case)), seed
    return result


def audit_of_stale_playbook(seed):
    """Whether flying faults a playbook made without the shutdowns and spares, and the audit's story."""
    case, asked = shut_day(seed)
    day = day_of(case)
    if not literal.feasible(**day):
        return False, None
    book = vertisafe.plan(*load(case | {"shutdowns": [], "fleet": []}), **asked).to_dict()
    rows = [row for row in book["playbook"] if row["alternate"]]
    if not rows:
        return False, None
    gaps = [gap | {"action": "no plan"} for gap in book["unsafe"]]
    bad = False
    for t in {
        row["start"] + half / 2 for row in rows for half in range(int(2 * (row["end"] - row["start"])))
    }:
        orders = {(r["flight"], r["leg"]): r["alternate"] for r in rows if r["start"] <= t < r["end"]}
        if overflows(**day, **asked, t=t, alternates=orders) and literal.safe_at(**day, **asked, t=t):
            bad = True
            break
    (replay,) = vertisafe.simulate(*load(case), **asked, playbook=rows + gaps, runs=1).closures
    return bad, replay.story if replay.contradicts else None


def test_verdicts_and_barred_flights_equal_the_literal_model():
    assert set(map(check_verdicts, range(20))) == {"safe", "unsafe", "infeasible"}


def test_plans_and_playbooks_equal_exhaustive_search():
    assert {count for seed in range(2056, 2062) for count in check_plans(seed)} >= {0, 1, inf}


def test_the_replay_works_out_the_same_times_and_barred_flights():
    for seed in range(24):
        check_replay_times(seed)


def test_a_diversion_that_ends_no_flight_implies_its_take_off():
    for seed in range(12):
        check_verdicts(seed, undone=True)
        check_replay_times(seed, undone=True)


def test_the_replay_fails_only_at_unsafe_times():
    assert sum(check_replay(seed).ran_out for seed in range(12)) >= 3


def test_the_audit_finds_each_stale_playbook_that_flying_every_travel_time_finds_bad():
    stories = [story for bad, story in map(audit_of_stale_playbook, range(21, 33)) if bad]
    assert None not in stories
    assert {story.kind for story in stories} >= {"shut", "no pad"}


def test_the_random_days_have_every_kind_of_fact_and_it_matters():
    seen = Counter()
    for case, asked in map(shut_day, range(40)):
        day = day_of(case)
        seen.update((event["event"], "vertiport" in event) for event in case.get("events", ()))
        seen["stranded"] += bool(stranded(day["network"], day["flights"]))
        answer = literal.unsafe_times(**day, **asked)
        for fact in "shutdowns", "fleet":
            seen[fact] += answer != literal.unsafe_times(**day_of(case | {fact: []}), **asked)
    kinds = ("divert", True), ("landing", True), ("hold", False), "stranded", "shutdowns", "fleet"
    assert min(seen[kind] for kind in kinds) >= 3, seen
