"""Executors, and a real scheduler with real workers on loopback."""

import multiprocessing
import socket
import subprocess
import sys
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import vertisafe
from benchmarks.cluster import loopback_cluster
from benchmarks.workloads import city
from tests.support import EXAMPLES
from vertisafe.analysis import remote

FILES = (EXAMPLES / "network.yaml", EXAMPLES / "flights.csv")
SPAWN = multiprocessing.get_context("spawn")


@pytest.fixture(scope="module")
def local():
    return vertisafe.verify(*city(30, 6000), together=2).to_dict()


def test_a_process_pool_gives_the_same_and_gets_the_schedule_about_once_per_worker(local):
    class Counting(ProcessPoolExecutor):
        def submit(self, work, key, job, batch):
            carried.append(job is not None)
            return super().submit(work, key, job, batch)

    carried = []
    with Counting(2, SPAWN) as pool:
        assert vertisafe.verify(*city(30, 6000), together=2, executor=pool).to_dict() == local
    assert 2 <= sum(carried) <= 4 < len(carried) < 30


def test_a_broken_pool_is_an_error(example):
    with ThreadPoolExecutor(initializer=lambda: 1 / 0) as pool, pytest.raises(BrokenExecutor):
        vertisafe.verify(*example, executor=pool)


def test_a_cluster_gives_the_same_also_when_a_worker_dies_and_an_error_once_all_have(local, run, monkeypatch):
    pytest.importorskip("distributed")
    with loopback_cluster(2) as (address, _, workers), remote.cluster(address) as client:
        printed = run("verify", *FILES, "--cluster", address, "--json")
        assert (printed.exit_code, printed.stdout) == (1, run("verify", *FILES, "--json").stdout)

        def kill(worker):
            def progress(done, total):
                if 0 < done < total:
                    worker.kill()

            return progress

        result = vertisafe.verify(*city(30, 6000), together=2, executor=client, progress=kill(workers[0]))
        assert workers[0].wait(5) != 0
        assert result.to_dict() == local

        monkeypatch.setattr(remote, "PATIENCE", 1)
        with pytest.raises(vertisafe.InputError, match="no worker for 1 s, so there is no verdict"):
            vertisafe.verify(*city(30, 6000), together=2, executor=client, progress=kill(workers[1]))


def test_a_scheduler_that_dies_is_an_error(example):
    pytest.importorskip("distributed")
    with (
        loopback_cluster(0) as (address, scheduler, _),
        pytest.raises(vertisafe.InputError, match="no verdict"),
        remote.cluster(address) as client,
    ):
        vertisafe.verify(*example, executor=client, progress=lambda *_: scheduler.kill())


def test_an_unreachable_scheduler_is_a_clear_error():
    pytest.importorskip("distributed")
    code = "from vertisafe.analysis import remote; remote.CONNECT_SECONDS = 1; import vertisafe.__main__"
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        words = [sys.executable, "-c", code, "verify", *FILES, "--cluster", address, "--json"]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"error: cannot reach a dask scheduler at {address}")
    assert len(done.stderr.splitlines()) == 1
