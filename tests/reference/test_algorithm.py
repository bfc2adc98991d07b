import ast
from pathlib import Path

import highspy
import numpy as np
import pytest

import vertisafe
from tests.support import load, named_case
from vertisafe import reference
from vertisafe.model.time import MINUTE
from vertisafe.reference.program import Program, Solver

methods = pytest.mark.parametrize("integer", [False, True], ids=["lp", "milp"])


@methods
@pytest.mark.parametrize("case", ["worst", "best"])
@pytest.mark.parametrize(("turn_back", "expected"), [(True, []), (False, [(MINUTE, 4 * MINUTE)])])
def test_a_flight_with_no_backup_is_unsafe(integer, case, turn_back, expected):
    network = vertisafe.load_network(
        {
            "ground_time": 1,
            "vertiports": [{"id": "A", "pads": "unlimited"}, {"id": "B", "pads": 1}],
            "links": [{"from": "A", "to": "B", "min_time": 3, "max_time": 3, "turn_back": turn_back}],
        }
    )
    schedule = vertisafe.load_schedule([{"origin": "A", "destination": "B", "departure": 1}], network)
    assert reference.unsafe_times(network, schedule, "B", case=case, integer=integer) == expected


def test_one_program_is_solved_and_reported_per_change_point(monkeypatch):
    solved, done, feasible = [], [], Solver.feasible
    monkeypatch.setattr(Solver, "feasible", lambda self, p: solved.append(p) or feasible(self, p))
    network, schedule = load(named_case("hold-arrives-later"))
    reference.unsafe_times(network, schedule, "C", case="worst", integer=False, progress=done.append)
    # Both leave at 0. F2 has B for [3, 4); F1 has B for [10, 11) and C for [13, 14).
    assert len(solved) == 7
    assert done == [step / 7 for step in range(1, 8)]


def test_an_unknown_vertiport_is_not_called_safe():
    with pytest.raises(KeyError):
        reference.unsafe_times(*load(named_case("shared-backups")), "Z", case="worst", integer=False)


def test_a_solver_that_gives_up_is_an_error():
    solver = Solver(integer=False)
    solver.highs.setOptionValue("simplex_iteration_limit", 0)
    with pytest.raises(RuntimeError, match="Iteration limit"):
        solver.feasible(Program(np.array([0, 0]), np.array([0, 1]), np.array([2]), np.ones(2)))


@methods
def test_an_unknown_status_is_never_a_verdict(monkeypatch, integer):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kUnknown)
    with pytest.raises(RuntimeError, match="HiGHS stopped"):
        reference.unsafe_times(*load(named_case("shared-backups")), "C", case="worst", integer=integer)


def test_it_shares_only_the_model_with_the_sweep():
    imported = set()
    for path in Path(reference.__file__).parent.glob("*.py"):
        assert "stop_times" not in path.read_text()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0
                imported |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
    assert {name.split(".")[1] for name in imported if name.startswith("vertisafe.")} == {
        "_highs",
        "model",
        "reference",
    }
