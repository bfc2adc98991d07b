"""Lemma 1: the LP's vertices are integral, so dropping the integer constraints loses nothing."""

import highspy
import numpy as np
import pytest

from tests.support import cases, load
from vertisafe.reference.algorithm import programs
from vertisafe.reference.program import Program, Solver


def vertices(solver, rng, count):
    """Optimal vertices of the solver's current program under random objectives."""
    highs, found = solver.highs, []
    columns = np.arange(highs.getNumCol(), dtype=np.int32)
    for _ in range(count):
        highs.changeColsCost(len(columns), columns, rng.normal(size=len(columns)))
        highs.run()
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        found.append(highs.getSolution().col_value[:-1])
    return np.array(found)


def integral(values):
    return np.allclose(values, np.round(values), rtol=0, atol=1e-7)


@pytest.mark.parametrize("case", ["worst", "best"])
def test_vertices_are_integral_and_solve_the_program(case):
    rng, solver, with_a_choice = np.random.default_rng(1), Solver(integer=False), 0
    for known in cases("single")[::5]:
        network, schedule = load(known)
        queries = [query for query in known["queries"] if query["rules"] == "published"]
        for closed in sorted({port for query in queries for port in query["close"]}):
            for _, _, program in programs(network, schedule, closed, case):
                if program.alpha.sum() < 2 or not solver.feasible(program):
                    continue
                found = vertices(solver, rng, 3)
                assert integral(found)
                for n in np.round(found):
                    assert (n >= 0).all()
                    assert (np.bincount(program.source, n, len(program.alpha)) == program.alpha).all()
                    assert (np.bincount(program.v, n, len(program.beta)) <= program.beta).all()
                with_a_choice += not np.allclose(found, found[0])
    assert with_a_choice >= 20


@pytest.mark.parametrize("integer", [False, True])
def test_only_the_milp_stays_integral_outside_the_lemma(integer):
    """With half a pad the lemma does not apply, and the check above must notice."""
    program = Program(np.array([0, 0]), np.array([0, 1]), np.array([2]), np.array([1.5, 1.5]))
    solver = Solver(integer=integer)
    assert solver.feasible(program)
    assert integral(vertices(solver, np.random.default_rng(1), 3)) == integer
