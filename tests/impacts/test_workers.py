"""This machine's processes, and a real scheduler with real workers on loopback."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from itertools import count

import pytest

import vertisafe
from benchmarks.cluster import loopback_cluster
from tests.impacts.days import shuttle, table
from tests.support import ROOT
from vertisafe._deadline import clock
from vertisafe._processes import Processes
from vertisafe.analysis import remote
from vertisafe.impacts.cases import Replanner

HISTORY = table(("A", "2025-01-01 22:00", "2025-01-02 09:00"), ("B", "2025-01-04 08:00", "2025-01-04 12:00"))
SCRIPT = """
import vertisafe
from tests.impacts.days import shuttle
from vertisafe.impacts import cases, running

running.cores, running._FLIGHTS_PER_PROCESS = lambda: 2, 1
cases.replan_for = None  # Only a child can replan now.
print([case.toll for case in vertisafe.impact(*shuttle()).cases])
"""


def test_processes_give_the_same_from_a_script_with_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(f"import sys; sys.path.insert(0, {str(ROOT)!r}){SCRIPT}")
    env = os.environ | {"VERTISAFE_JIT": "never"}
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True, env=env)
    assert (done.stderr, done.stdout) == (
        "",
        f"{[case.toll for case in vertisafe.impact(*shuttle()).cases]}\n",
    )


def test_a_childs_error_or_end_is_an_error_and_shutting_down_does_not_wait():
    with Processes(1, "os") as pool:
        with pytest.raises(ZeroDivisionError):
            pool.submit(divmod, 1, 0).result()
        with pytest.raises(BrokenExecutor):
            pool.submit(os._exit, 1).result()
    with Processes(1, "os") as pool:
        asleep = pool.submit(time.sleep, 3600)
    assert asleep.done()


def test_progress_counts_up_and_can_stop_the_work():
    seen = []
    vertisafe.impact(*shuttle(), history=HISTORY, progress=lambda *step: seen.append(step))
    assert seen == sorted(seen) and seen[-1] == (4, 4)

    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        vertisafe.impact(*shuttle(), progress=interrupt)


def test_a_cluster_gives_the_same(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setenv("VERTISAFE_JIT", "never")
    with loopback_cluster(2) as (address, _, _), remote.cluster(address) as client:
        for options in ({"duration": 60}, {"history": HISTORY}):
            there = vertisafe.impact(*shuttle(), executor=client, **options)
            assert there.to_dict() == vertisafe.impact(*shuttle(), **options).to_dict()
        check_that_it_gives_up(client, monkeypatch)


def check_that_it_gives_up(executor, monkeypatch):
    """The time runs out here once a few cases are back. No worker is told."""
    now = [0]
    monkeypatch.setattr(clock, "source", lambda: now[0])

    def progress(done, total):
        now[0] = 1000 if done >= 3 else 0

    found = vertisafe.impact(*shuttle(), every=1, time_limit=999, progress=progress, executor=executor)
    assert found.ranked[-1].verdict == "not reached"
    assert any(case.verdict == "replanned" for case in found.cases)


def test_a_case_that_overruns_the_time_limit_is_not_waited_for(monkeypatch):
    begun, freed, run = count(), threading.Event(), Replanner.run

    def stuck_at_the_fourth(*arguments):
        if next(begun) == 3:
            assert freed.wait(60)
        return run(*arguments)

    monkeypatch.setattr(Replanner, "run", stuck_at_the_fourth)
    with ThreadPoolExecutor(1) as executor:
        check_that_it_gives_up(executor, monkeypatch)
        assert next(begun) <= 4
        freed.set()
