"""The one deadline and the one call of HiGHS. No test here depends on how fast the machine is."""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import CancelledError
from pathlib import Path

import numpy as np
import pytest

from tests.support import EXAMPLES
from vertisafe import _threads
from vertisafe._deadline import PASSED, UNLIMITED, Deadline, clock
from vertisafe._highs import new_model, solve

WAIT = 120


@pytest.fixture
def now(monkeypatch):
    reading = [0.0]
    monkeypatch.setattr(clock, "source", lambda: reading[0])
    monkeypatch.setattr(clock, "_skipped", 0.0)
    return reading


def endless():
    """A market split: small, and far beyond branch and bound."""
    factors, model = np.random.default_rng(0).integers(0, 100, (8, 70)), new_model()
    columns = np.arange(70, dtype=np.int32)
    model.addVars(70, np.zeros(70), np.ones(70))
    model.changeColsIntegrality(70, columns, np.ones(70, np.uint8))
    for row in factors:
        model.addRow(row.sum() // 2, row.sum() // 2, 70, columns, row.astype(float))
    return model


def test_a_step_never_outlasts_its_deadline(now):
    whole = Deadline.after(10)
    now[0] = 2
    assert (whole.left, whole.within(3).left, whole.within(30).left, whole.share(0.25).left) == (8, 3, 8, 2)
    assert not whole.passed
    now[0] = 11
    assert (whole.passed, whole.left, whole.share(0.5).passed) == (True, 0, True)
    assert (Deadline.after(None), UNLIMITED.share(0.5), UNLIMITED.share(0)) == (UNLIMITED, UNLIMITED, PASSED)


def test_compiling_takes_no_time_even_while_it_lasts(now):
    deadline = Deadline.after(10)
    with clock.paused():
        with clock.paused():
            now[0] = 50
        now[0] = 100
        assert deadline.left == 10
    now[0] = 101
    assert deadline.left == 9


def test_a_machine_with_another_clock_gets_the_seconds_left(now):
    sent = pickle.dumps([Deadline.after(10), UNLIMITED, PASSED])
    now[0] = 5000
    assert [deadline.left for deadline in pickle.loads(sent)] == [10, math.inf, 0]


def test_the_solver_stops_at_the_deadline():
    assert solve(endless(), PASSED) == solve(endless(), Deadline.after(0.05)) == "out of time"


def test_earlier_runs_take_nothing_from_a_relaxation_and_give_nothing_to_a_search(now):
    model = endless()
    assert solve(model, Deadline.after(0.1)) == "out of time"
    assert solve(model, Deadline.after(0.01)) == "out of time"
    assert model.getOptionValue("time_limit")[1] == 0.01
    model.changeColsIntegrality(70, np.arange(70, dtype=np.int32), np.zeros(70, np.uint8))
    spent = model.getRunTime()
    assert solve(model, Deadline.after(WAIT)) == "optimal"
    assert model.getOptionValue("time_limit")[1] == spent + WAIT


def test_a_relaxation_gives_duals_and_is_solved_again_with_a_new_column():
    model, row = new_model(), np.zeros(1, np.int32)
    model.addRow(2, math.inf, 0, row[:0], np.empty(0))
    assert solve(model) == "infeasible"
    for cost in (5, 3):
        model.addCol(cost, 0, math.inf, 1, row, np.ones(1))
        assert (solve(model), list(model.getSolution().row_dual)) == ("optimal", [cost])


def test_an_error_in_the_caller_stops_the_solvers_of_all_threads(monkeypatch):
    monkeypatch.setattr(_threads, "cores", lambda: 2)
    before, solving, endings = set(threading.enumerate()), set(), []

    def work(item):
        try:
            solve(endless(), Deadline.after(2 * WAIT), lambda: solving.add(item))
        except CancelledError:
            endings.append(item)

    def pulse():
        if len(solving) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        _threads.run_all(work, range(5), pulse)
    for thread in set(threading.enumerate()) - before:
        thread.join(WAIT)
        assert not thread.is_alive()
    assert sorted(endings) == [0, 1]


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
@pytest.mark.parametrize(
    "work",
    [
        "solve(endless(), pulse=ready)",
        "run_all(lambda item: solve(endless(), pulse=ready), [0, 1])",
        "threading.Timer(0.2, ready).start(), hashlib.pbkdf2_hmac('sha512', b'', b'', 2**31 - 1)",
    ],
    ids=["solver", "solver in threads", "one long compiled call"],
)
def test_ctrl_c_ends_a_command_whatever_it_is_doing(work):
    code = f"""
import hashlib, signal, threading
from tests.test_deadline import endless, solve
from vertisafe.__main__ import main
from vertisafe._threads import run_all
from vertisafe.analysis import examine
ready = lambda: print("ready", flush=True)
examine.in_two_rounds = lambda *_: ({work})
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""
    command = [sys.executable, "-c", code, "verify", EXAMPLES / "network.yaml", EXAMPLES / "flights.csv"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=Path(__file__).parents[1], text=True, **pipes) as process:
        try:
            assert process.stdout.readline().startswith("ready")
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=WAIT)
        finally:
            process.kill()
    assert (process.returncode, errors) == (130, "Interrupted; there is no verdict.\n")
