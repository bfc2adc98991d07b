"""Executors, and a real scheduler with real workers on loopback."""

import multiprocessing
import pickle
import signal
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


def test_a_cluster_gives_the_same_also_when_a_worker_dies_and_an_error_once_all_have(
    local, run, monkeypatch, tmp_path
):
    pytest.importorskip("distributed")
    with loopback_cluster(2) as (address, _, workers), remote.cluster(address) as client:
        printed = run("verify", *FILES, "--cluster", address, "--json")
        assert (printed.exit_code, printed.stdout) == (1, run("verify", *FILES, "--json").stdout)
        here, there = tmp_path / "here.json", tmp_path / "there.json"
        run("verify", *FILES, "--recover", "--certificate", here)
        run("verify", *FILES, "--recover", "--certificate", there, "--cluster", address)
        assert '"ground"' in there.read_text()
        assert (there.read_text(), run("check", there).exit_code) == (here.read_text(), 0)

        def kill(worker):
            def progress(done, total):
                if 0 < done < total:
                    worker.kill()

            return progress

        result = vertisafe.verify(*city(30, 6000), together=2, executor=client, progress=kill(workers[0]))
        assert workers[0].wait(5) != 0
        assert result.to_dict() == local

        with monkeypatch.context() as patch:
            patch.setattr(remote, "_CODE", f"{vertisafe.__version__}+other")
            refused = run("verify", *FILES, "--cluster", address)
        assert refused.exit_code == 2
        assert "a worker has different code" in refused.stderr

        def gather_too_late(futures, gather=client.gather):
            gather(futures)  # All have finished, and are held by the last worker.
            workers[1].kill()
            workers[1].wait()
            return gather(futures)

        monkeypatch.setattr(client, "gather", gather_too_late)
        monkeypatch.setattr(remote, "PATIENCE", 1)
        with pytest.raises(vertisafe.InputError, match="no worker for 1 s, so there is no verdict"):
            vertisafe.verify(*city(30, 6000), together=2, executor=client)


def test_a_scheduler_that_dies_is_an_error(example):
    pytest.importorskip("distributed")
    with (
        loopback_cluster(0) as (address, scheduler, _),
        pytest.raises(vertisafe.InputError, match="no verdict"),
        remote.cluster(address) as client,
    ):
        vertisafe.verify(*example, executor=client, progress=lambda *_: scheduler.kill())


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs a way to pause a process")
def test_a_scheduler_that_stops_answering_is_an_error(example, monkeypatch):
    pytest.importorskip("distributed")
    with (
        loopback_cluster(0) as (address, scheduler, _),
        pytest.raises(vertisafe.InputError, match="has not answered for 1 s"),
        remote.cluster(address) as client,
    ):
        monkeypatch.setattr(remote, "PATIENCE", 1)
        monkeypatch.setattr(remote, "_CLOSE_SECONDS", 0.1)
        vertisafe.verify(*example, executor=client, progress=lambda *_: scheduler.send_signal(signal.SIGSTOP))


def test_the_digest_follows_the_sources_but_not_their_folder_or_line_ends(tmp_path):
    for name, text in (("one", b"x = 1\n"), ("same", b"x = 1\r\n"), ("other", b"x = 2\n")):
        (tmp_path / name / "rules").mkdir(parents=True)
        (tmp_path / name / "rules" / "tables.py").write_bytes(text)
    one, same, other = (remote.source_digest(tmp_path / name) for name in ("one", "same", "other"))
    assert one == same != other


def test_an_unreachable_scheduler_is_a_clear_error():
    pytest.importorskip("distributed")
    code = "from vertisafe.analysis import remote; remote.CONNECT_SECONDS = 1; "
    code += "import runpy; runpy.run_module('vertisafe', run_name='__main__')"
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        words = [sys.executable, "-c", code, "verify", *FILES, "--cluster", address]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"error: cannot reach a dask scheduler at {address}")
    assert len(done.stderr.splitlines()) == 1


def test_a_worker_gives_all_batches_of_a_question_one_deadline(example, monkeypatch):
    deadlines, examine = [], remote.examine

    def noting(question, closure, earlier, deadline, pulse):
        deadlines.append(deadline)
        return examine(question, closure, earlier, deadline, pulse)

    class Sending(ThreadPoolExecutor):
        def submit(self, work, *arguments):
            return super().submit(work, *pickle.loads(pickle.dumps(arguments)))

    monkeypatch.setattr(remote, "examine", noting)
    with Sending(2) as pool:
        result = vertisafe.verify(*example, recover=True, executor=pool)
    assert result.to_dict() == vertisafe.verify(*example, recover=True).to_dict()
    assert len(deadlines) > 1 == len(set(deadlines))
