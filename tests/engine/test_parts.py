"""Peaks, flow and search, each by itself and uncompiled, against plain counting."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from tests.engine.tables import alternative, booking, demand, dormant, state, tables
from vertisafe import engine
from vertisafe.engine import ALTERNATIVE, BOOKING, DEMAND, FOREVER, NONE
from vertisafe.engine.exact import solve_now
from vertisafe.engine.flow import add_demand, settle, spread, start_cut
from vertisafe.engine.peaks import book, refresh
from vertisafe.engine.search import decide
from vertisafe.engine.state import SAFE, UNSAFE


@pytest.mark.parametrize("seed", range(3))
def test_the_peak_is_the_highest_load_from_now_on(seed):
    rng, length = random.Random(seed), 200
    s, booked = state([5], [], [], length=length), []
    place = s.places[1]
    first = place.first_period + 1
    for now in sorted(rng.choices(range(length), k=120)):
        s.run[0].now = now
        if booked and rng.random() < 0.4:
            (start, end), amount = booked.pop(rng.randrange(len(booked))), -1
        else:
            start, amount = rng.randrange(length), 1
            end = rng.choice([length + 1, min(start + rng.randint(1, 60), length)])
            booked.append((start, end))
        book(s, 1, first + start, FOREVER if end > length else first + end, amount)
        loads = [sum(start <= time < end for start, end in booked) for time in range(now, length + 1)]
        assert place.peak >= max(loads)
        if rng.random() < 0.5:
            refresh(s, 1)
            assert place.peak == max(loads) == loads[place.witness - first - now]


def test_the_flow_moves_one_demand_to_make_room_for_another():
    s = state([1, 1], [[1, 2], [1]], [[demand(1)], [demand(2)]])
    assert settle(s) == 0
    assert s.arcs["flow"][1:].tolist() == [0, 1, 1]


@pytest.mark.parametrize("seed", range(20))
def test_the_flow_lacks_what_its_minimum_cut_lacks(seed):
    rng, places = random.Random(seed), range(1, 5)
    capacities = [rng.randint(0, 2) for _ in places]
    kinds = [rng.sample(places, rng.randint(1, 3)) for _ in range(4)]
    s, wanted = state(capacities, kinds, []), []

    def lack(cut):
        return sum(set(kinds[kind - 1]) <= set(cut) for kind in wanted) - sum(capacities[p - 1] for p in cut)

    for _ in range(12):
        if wanted and rng.random() < 0.3:
            add_demand(s, wanted.pop(rng.randrange(len(wanted))), -1)
        else:
            wanted.append(rng.randint(1, 4))
            add_demand(s, wanted[-1], 1)
        missing = settle(s)
        assert missing == max(lack(cut) for size in range(5) for cut in combinations(places, size))
        start_cut(s)
        assert all(spread(s, kind) == NONE for kind in range(5) if s.kinds[kind].waiting)
        assert lack(s.cut[: s.run[0].cut_size].tolist()) == missing


def test_a_demand_may_use_its_own_aircrafts_booking():
    own = state([1], [[1]], [[booking(1, 2, 5), demand(1)]])
    assert (settle(own), decide(own, 0)) == (1, SAFE)
    assert decide(state([1], [[1]], [[booking(1, 2, 5)], [demand(1)]]), 0) == UNSAFE


def test_a_closed_place_is_checked_only_for_a_demand():
    crowd = [[booking(1)], [booking(1)]]
    assert decide(state([1, 1], [[1, 2]], [*crowd, [demand(1)]], closed=[1]), 0) == SAFE
    assert decide(state([1, 0], [[1, 2]], [*crowd, [demand(1)]], closed=[1]), 0) == UNSAFE


def test_a_sweep_gives_intervals_a_margin_and_a_proof():
    question = tables([1], [[1]], [[booking(1, 2, 6)], [demand(1, during=(3, 9))]])
    found = engine.verdicts(question, margin=True)
    assert (found.unsafe.tolist(), found.margins) == ([[3, 6]], [(-1, 3, 1)])
    proof = engine.first_failure(question)
    assert (proof.time, list(proof.periods), proof.kinds, proof.direct) == (3, [1], {1}, True)


def random_aircraft(rng):
    def stays(row):
        starts = {place: rng.randint(0, 4) for place in rng.sample(range(1, 4), rng.randint(0, 2))}
        return [row(place, start, rng.choice([None, start + 2])) for place, start in starts.items()]

    rows = [*stays(booking), *(demand(rng.randint(1, 3)) for _ in range(rng.randint(0, 2)))]
    for _ in range(rng.choice([0, 0, 1, 2])):
        rows += [alternative(rng.randint(0, 3)), *stays(dormant)]
    return rows


def ways(rows, kinds):
    """Each way for one aircraft, as the (place, time) that it takes and the places that it is sent to."""
    outcomes = [[row for row in rows if row[0] in (BOOKING, DEMAND)]]
    for row in rows[len(outcomes[0]) :]:
        outcomes += [[]] if row[0] == ALTERNATIVE else []
        outcomes[-1].append(row)
    for outcome in outcomes:
        taken = {(p, x) for _, p, start, end, _, _ in outcome if p for x in range(start, end or 8)}
        for sent in product(*(kinds[kind - 1] for *_, kind, _ in outcome if kind)):
            yield taken | {(place, x) for place in sent for x in range(8)}, set(sent)


@pytest.mark.parametrize("batch", range(4))
def test_search_and_program_agree_with_trying_every_choice(batch):
    seen = set()
    for seed in range(batch * 40, batch * 40 + 40):
        rng = random.Random(seed)
        capacities, closed = [rng.randint(1, 3) for _ in range(3)], rng.sample(range(1, 4), seed % 2)
        kinds = [rng.sample(range(1, 4), rng.randint(1, 2)) for _ in range(3)]
        aircraft = [random_aircraft(rng) for _ in range(4)]

        def fits(choice, capacities=capacities, closed=closed):
            load = Counter(spot for taken, _ in choice for spot in taken)
            unchecked = set(closed).difference(*(sent for _, sent in choice))
            return all(n <= capacities[place - 1] or place in unchecked for (place, _), n in load.items())

        safe = any(map(fits, product(*(list(ways(rows, kinds)) for rows in aircraft))))
        s = state(capacities, kinds, aircraft, closed=closed)
        assert (decide(s, 0) == SAFE) == safe, seed
        missing = solve_now(s)
        assert (missing == 0) == safe, seed
        assert decide(s, missing) == SAFE and (safe or decide(s, missing - 1) == UNSAFE), seed
        seen.add((safe, bool(s.run[0].searches)))
    assert seen >= {(True, True), (False, True)}


def test_depths_are_those_of_asking_at_each_closure_time():
    seen = set()
    for seed in range(60):
        rng = random.Random(seed)
        capacities = [rng.randint(0, 2) for _ in range(3)]
        kinds = [rng.sample(range(1, 4), rng.randint(1, 2)) for _ in range(3)]
        aircraft = []
        for since in rng.choices(range(4), k=7):
            during = (since, since + rng.randint(1, 6))
            aircraft.append([(*row[:-1], during) for row in random_aircraft(rng)])
        question = tables(capacities, kinds, aircraft, closed=rng.sample(range(1, 4), seed % 2))
        each = [engine.worst_failure(replace(question, since=time, until=time + 1)) for time in range(10)]
        missing = [proof.missing if proof else 0 for proof in each]
        assert engine.depths(question).at(np.arange(10)).tolist() == missing, seed
        seen.update(missing)
    assert seen >= set(range(6))
