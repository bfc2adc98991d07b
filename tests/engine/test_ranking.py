"""The best solution of small programs whose linear relaxations are loose, against trying every one."""

from itertools import product

import numpy as np
import pytest

from vertisafe._deadline import PASSED, UNLIMITED
from vertisafe.engine import Program, ranking

RANKED, FREE = 10, 2


def random_program(seed):
    """Some of each few must be 1, so that all ones are a solution."""
    rng, program = np.random.default_rng(seed), Program()
    order = rng.permutation(program.variables(RANKED, cost=1)).tolist()
    program.variables(FREE)
    factors = rng.choice([0, -1, -2, 1], (14, RANKED + FREE), p=[0.65, 0.2, 0.1, 0.05])
    most = np.maximum(factors.sum(axis=1), -rng.integers(1, 3, len(factors)))
    program.require_all(factors, np.arange(RANKED + FREE), most)
    return program, order, factors, most


@pytest.mark.parametrize("branches", [1, 40])
def test_the_last_solution_is_the_cheapest_and_then_the_first_in_order(branches, monkeypatch):
    monkeypatch.setattr(ranking, "_BRANCHES", branches)
    every = np.array(list(product((0, 1), repeat=RANKED + FREE)))
    for seed in range(30):
        program, order, factors, most = random_program(seed)
        found = list(ranking.Ranking(program.model, order, UNLIMITED, lambda: None).better_than(order))
        assert all((factors @ values <= most).all() for values in found)
        ranks = [(values[order].sum(), *values[order]) for values in [every[-1], *found]]
        assert ranks == sorted(set(ranks), reverse=True)
        allowed = every[(every @ factors.T <= most).all(axis=1)][:, order].tolist()
        assert ranks[-1] == min((sum(values), *values) for values in allowed)


def test_a_search_that_runs_out_of_time_does_not_end_as_a_proof():
    program, order, _, _ = random_program(0)
    with pytest.raises(ranking.OutOfTimeError):
        list(ranking.Ranking(program.model, order, PASSED, lambda: None).better_than(order))
