"""The best solution of small programs whose linear relaxations are loose, against trying every one."""

from itertools import product

import numpy as np
import pytest

from vertisafe._deadline import PASSED, UNLIMITED
from vertisafe.engine import Program, ranking

RANKED, FREE = 10, 2


def random_constraints(rng):
    """Some of each few must be 1, so that all ones are a solution."""
    factors = rng.choice([0, -1, -2, 1], (14, RANKED + FREE), p=[0.65, 0.2, 0.1, 0.05])
    return factors, np.maximum(factors.sum(axis=1), -rng.integers(1, 3, len(factors)))


def better_ones(factors, most, order, best, proven, deadline=UNLIMITED):
    program = Program()
    program.variables(RANKED, cost=1)
    program.variables(FREE)
    program.require_all(factors, np.arange(RANKED + FREE), most)
    search = ranking.Ranking(program.model, dict(enumerate(order)), proven, deadline, lambda: None)
    return search.better_than([variable for variable in order if best[variable]])


@pytest.mark.parametrize("branches", [1, 40])
@pytest.mark.parametrize("known_at_first", [7, 14])
def test_the_last_solution_is_the_cheapest_and_then_the_first_in_order(branches, known_at_first, monkeypatch):
    """A constraint joins the program once a solution breaks it, as a place does once it is short."""
    monkeypatch.setattr(ranking, "_BRANCHES", branches)
    every = np.array(list(product((0, 1), repeat=RANKED + FREE)))
    for seed in range(25):
        rng = np.random.default_rng(seed)
        (factors, most), order = random_constraints(rng), rng.permutation(RANKED).tolist()
        known, found, proven = np.arange(len(most)) < known_at_first, [every[-1]], ranking.Proven()
        while True:
            for values in better_ones(factors[known], most[known], order, found[-1], proven):
                if (broken := factors @ values > most).any():
                    assert not (broken & known).any()
                    known |= broken
                    break
                found.append(values)
            else:
                break
        ranks = [(values[order].sum(), *values[order]) for values in found]
        assert ranks == sorted(set(ranks), reverse=True)
        allowed = every[(every @ factors.T <= most).all(axis=1)][:, order].tolist()
        assert ranks[-1] == min((sum(values), *values) for values in allowed)


def test_a_search_that_runs_out_of_time_does_not_end_as_a_proof():
    constraints, order = random_constraints(np.random.default_rng(0)), list(range(RANKED))
    with pytest.raises(ranking.OutOfTimeError):
        list(better_ones(*constraints, order, np.ones(RANKED), ranking.Proven(), PASSED))
