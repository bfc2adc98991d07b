"""On days too large for exhaustive search, the local search and its shortcuts against the program alone."""

from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np
import pytest

import vertisafe
from vertisafe import engine
from vertisafe.analysis.outlook import outlooks
from vertisafe.analysis.plan import make_plan
from vertisafe.analysis.question import ask
from vertisafe.analysis.recovery import find_groundings
from vertisafe.engine import choice
from vertisafe.engine.exact import Instant
from vertisafe.engine.questions import advance_to_now
from vertisafe.engine.state import new_state
from vertisafe.model.time import MINUTE
from vertisafe.rules.timeline import build_timeline


def is_recoverable(question, closure, time):
    program = engine.Program()
    engine.require_safe(question.tables(closure, time, time + 1, halts=True), program, lambda place: None)
    return program.solve().status == "optimal"


@pytest.mark.parametrize("seed", range(3))
def test_each_kind_of_time_is_what_the_integer_program_finds(seed):
    city, schedule = tight_day(seed, flights=60, aircraft=11)
    options = {"close": ["V1", "V2+V3"], "recover": True, "max_late": 0}
    question, seen = ask(city, schedule, **options), set()
    for found in vertisafe.verify(city, schedule, **options).closures:
        assert not found.undecided
        for ticks, expected in ((found.ticks, False), (found.grounding_ticks, True)):
            for start, end in ticks.tolist():
                for first, last in pairwise(start + (end - start) * part // 3 for part in range(4)):
                    assert {is_recoverable(question, found.closed, time) for time in (first, last - 1)} == {
                        expected
                    }
                seen.add(expected)
    assert seen == {False, True}


def test_intervals_are_merged_and_cut():
    some = engine.intervals([(5, 9), (0, 3), (3, 4), (8, 12), (20, 20)])
    assert some.tolist() == [[0, 4], [5, 12]]
    others = engine.intervals([(2, 6), (11, 30)])
    assert engine.without(some, others).tolist() == [[0, 2], [6, 11]]
    assert engine.within(some, others).tolist() == [[2, 4], [5, 6], [11, 12]]


def tight_day(seed, flights=40, aircraft=8):
    """Every vertiport has just the pads that the day needs with nothing closed."""
    city = vertisafe.generate_city(5, seed=seed, pads=(3, 4))
    schedule = vertisafe.generate_schedule(city, flights, seed=seed, aircraft=aircraft)
    peaks = build_timeline(city, schedule).periods["peak"].tolist()
    return city.with_pads(dict(zip(city.index, peaks, strict=False))), schedule


def best_by_the_whole_program(question, closure, time):
    """The fewest flights to ground, with each in turn let fly if it can: no relaxation, and no shortcut."""
    tables = question.tables(closure, time, time + 1, halts=True)
    state, program = new_state(tables), engine.Program()
    advance_to_now(state)
    halts = Instant(state, program, halt_cost=1).halts
    values = program.solve().values
    program.require(dict.fromkeys(halts.values(), 1), most=sum(values[one] for one in halts.values()))
    for halt in sorted(halts, key=lambda row: (tables.spans[row, 1], row)):
        if values[halts[halt]]:
            kept = program.variable(cost=len(halts))
            program.require({halts[halt]: 1, kept: -1}, most=0)
            values = program.solve().values
        program.require({halts[halt]: 1}, values[halts[halt]], values[halts[halt]])
    sources = [tables.rows["source"][halt] for halt, variable in halts.items() if values[variable]]
    return {question.schedule.flight_id(row) for row in tables.timeline.rows_of(np.array(sources, int))}


def check_one_set_of_orders(network, schedule, close, samples, **terms):
    """Returns how many times it compared."""
    question = ask(network, schedule, close=close, recover=True, **terms)
    (closure,) = question.closures
    book = vertisafe.plan(network, schedule, close=close, recover=True, **terms)
    (outlook,) = outlooks(question, [closure])
    assert book.optimal
    assert not len(outlook.recovered.unproven)
    assert {(start, end, schedule.flight_id(row)) for start, end, row in outlook.recovered.by_flight} == set(
        book.ground_orders
    )
    edges = sorted({time for order in book.ground_orders for time in (order.start, order.end - 1)})
    times = Random(0).sample(edges, min(samples, len(edges)))
    for time in times:
        plan = make_plan(question, closure, time)
        grounded = {order.flight for order in book.ground_orders if order.start <= time < order.end}
        assert plan.optimal
        assert set(plan.grounded) == grounded == best_by_the_whole_program(question, closure, time)
        assert set(plan.diversions) == {
            one.diversion for one in book.instructions if one.start <= time < one.end
        }
    return len(times)


@pytest.mark.parametrize("seed", range(3))
def test_one_event_has_one_set_of_orders(seed):
    assert check_one_set_of_orders(*tight_day(seed), "V1", 6, max_late=0)


def test_one_event_of_the_example_has_one_set_of_orders():
    path = Path(__file__).parents[2] / "examples" / "tomorrow.xlsx"
    network = vertisafe.load_network(path)
    assert check_one_set_of_orders(network, vertisafe.load_schedule(path, network), "EWR", 4)


def island_beside(shuttles, linked=False):
    """Closing W leaves hub H short for part of the day, whatever is grounded. The shuttles fly from P to Q.

    If `linked`, one aircraft of the island ends its day at P.
    """
    flights = []
    for day in range(2):
        for number, spoke in enumerate("WXYZ"):
            start = 1440 * day + 20 * number
            inbound = number + 4 * (1 - day)
            outbound = number if day == 0 else 4 + (number + 1) % 4
            flights += [(spoke, "H", start + 420, f"K{inbound}"), ("H", spoke, start + 690, f"K{outbound}")]
    if linked:
        flights.append(("Z", "P", 2800, "K4"))
    for number in range(shuttles):
        for trip, route in enumerate(["PQ", "QP"] * 2):
            flights.append((*route, 300 + 7 * number + 500 * trip, f"N{number}"))
    links = [pair for spoke in "WXYZ" for pair in (spoke + "H", "H" + spoke)] + ["PQ", "QP", "ZP"]
    network = vertisafe.load_network(
        {
            "ground_time": 5,
            "vertiports": [{"id": port, "pads": 99} for port in "WXYZHPQ"],
            "links": [{"from": one, "to": other, "min_time": 340, "max_time": 460} for one, other in links],
        }
    )
    rows = [
        {"flight": f"F{number}", "origin": origin, "destination": to, "departure": leaves, "aircraft": tail}
        for number, (origin, to, leaves, tail) in enumerate(flights)
    ]
    schedule = vertisafe.load_schedule(rows, network)
    peaks = build_timeline(network, schedule).periods["peak"].tolist()
    return network.with_pads(dict(zip(network.index, peaks, strict=False))), schedule


def recover(network, schedule, close):
    question = ask(network, schedule, close=close, recover=True)
    return question, find_groundings(question, question.closures[0])


def test_a_separate_part_adds_no_work():
    alone, beside = (recover(*island_beside(shuttles), "W")[1].found for shuttles in (0, 12))
    assert len(alone.unsafe)
    assert (beside.unsafe.tolist(), beside.work) == (alone.unsafe.tolist(), alone.work)


def test_linked_flights_that_cannot_affect_the_shortage_stay_out_of_its_programs(monkeypatch):
    sizes = []
    monkeypatch.setattr(choice, "_work_of", lambda halts: sizes.append(halts) or 0)
    few, many = (recover(*island_beside(shuttles, linked=True), "W")[1].found for shuttles in (1, 12))
    assert len(few.unsafe)
    assert many.unsafe.tolist() == few.unsafe.tolist()
    assert max(sizes) <= 17  # The island's flights, of 65.


def test_a_time_is_safe_only_if_it_is_in_every_part():
    network, schedule = island_beside(3)
    assert check_one_set_of_orders(network, schedule, "W+Q", 2)
    question, groundings = recover(network, schedule, "W+Q")
    (verified,) = vertisafe.verify(network, schedule, close="W+Q", recover=True).closures
    assert verified.ticks.tolist() == groundings.found.unsafe.tolist()
    for time in range(0, 2800 * MINUTE, 200 * MINUTE):
        is_unsafe = any(start <= time < end for start, end in verified.ticks.tolist())
        assert is_recoverable(question, question.closures[0], time) != is_unsafe
