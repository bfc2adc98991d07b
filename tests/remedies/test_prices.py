"""The cheapest pads against exhaustive search, at costs that floating point cannot tell apart."""

import math
import random
from fractions import Fraction
from itertools import product

import pytest

import vertisafe
from vertisafe._deadline import UNLIMITED
from vertisafe.remedies.pads.prices import PricedProgram, whole_prices

KINDS = {
    "near 1e14": lambda rng: 10**14 + rng.randint(0, 9),
    "multiples near 1e14": lambda rng: rng.randint(1, 3) * 10**14 + rng.randint(-2, 2),
    "far apart": lambda rng: rng.choice([1e12, 1, 2e-9, 1e-9]),
    "nearly equal": lambda rng: 1 + rng.randint(0, 5) * 1e-13,
    "everyday": lambda rng: rng.choice([1 / 3, 0.1, 2_500_000, math.pi, 1, 19.99]),
    "any": lambda rng: rng.random(),
}


def exact(costs, amounts):
    return sum(Fraction(str(cost)) * int(amount) for cost, amount in zip(costs, amounts, strict=True))


def check_a_growing_program(kind, seed):
    rng, program = random.Random(seed), PricedProgram()
    costs = [KINDS[kind](rng) for _ in range(5)]
    for price in whole_prices(dict(enumerate(costs))).values():
        program.priced_variable(price, 2)
    allowed = {amounts: exact(costs, amounts) for amounts in product(range(3), repeat=5)}
    for _ in range(3):
        terms = {variable: rng.randint(1, 3) for variable in rng.sample(range(5), rng.randint(2, 4))}
        needed = rng.randint(1, 4)
        program.require(terms, needed)
        allowed = {x: cost for x, cost in allowed.items() if sum(x[v] * terms[v] for v in terms) >= needed}
        found = program.solve_exactly(UNLIMITED).values[:5]
        assert allowed[tuple(found)] == min(allowed.values())


@pytest.mark.parametrize("kind", KINDS)
def test_a_growing_program_is_solved_exactly(kind):
    for seed in range(4):
        check_a_growing_program(kind, seed)


@pytest.fixture(scope="module")
def safe_additions():
    """Of a hub whose arrivals can each divert to two of four vertiports that have no pads."""
    ports = "WXYZ"
    links = [
        {"from": f"O{a}{b}", "to": "H", "min_time": 5, "max_time": 6, "backups": [a, b], "turn_back": False}
        for a, b in ("WX", "XY", "YZ", "ZW", "WY")
    ]
    vertiports = [{"id": link["from"], "pads": "unlimited"} for link in links] + [
        {"id": "H", "pads": "unlimited"}
    ]
    vertiports += [{"id": port, "pads": 0} for port in ports]
    network = vertisafe.load_network({"ground_time": 1, "vertiports": vertiports, "links": links})
    rows = [
        {"origin": link["from"], "destination": "H", "departure": 20 * (n // 2)}
        for n, link in enumerate(links)
    ]
    schedule = vertisafe.load_schedule(rows, network)
    safe = [
        pads
        for pads in product(range(3), repeat=4)
        if vertisafe.verify(network.with_pads(dict(zip(ports, pads, strict=True))), schedule, close="H")
    ]
    return network, schedule, safe


@pytest.mark.parametrize("kind", KINDS)
def test_no_safe_pads_are_cheaper(safe_additions, kind):
    network, schedule, safe = safe_additions
    for seed in range(3):
        rng = random.Random(seed)
        cost = {port: KINDS[kind](rng) for port in "WXYZ"}
        found = vertisafe.fewest_pads(network, schedule, close="H", cost=cost)
        paid = exact(cost.values(), [found.extra.get(port, 0) for port in cost])
        assert (found.optimal, paid) == (True, min(exact(cost.values(), pads) for pads in safe))


@pytest.mark.parametrize("time_limit", [None, 0])
def test_costs_far_apart_buy_no_needless_pads(example, time_limit):
    found = vertisafe.fewest_pads(*example, cost={"v4": 1e12, "v2": 1e-9}, time_limit=time_limit)
    assert found.optimal == (time_limit is None)
    assert found.total == vertisafe.fewest_pads(*example).total


@pytest.mark.parametrize("cost", [1e-31, 1e15, 10**400, math.nan, math.inf, -1])
def test_costs_out_of_range_are_refused(example, cost):
    with pytest.raises(vertisafe.InputError, match=r"too wide a range|below 1e15"):
        vertisafe.fewest_pads(*example, cost={"v4": cost})
