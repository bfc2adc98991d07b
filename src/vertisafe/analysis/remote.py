"""The items of a job, such as the closures of a question, in batches on an executor or a dask cluster.

Every item's result must come back, or there is an error: a lost batch never reads as "safe".
"""

import hashlib
import os
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeVar

import vertisafe
from vertisafe._deadline import GLANCE, UNLIMITED, Deadline, abandoned, stop_if_abandoned
from vertisafe._threads import cores
from vertisafe.analysis.examine import Progress, Round, Sweep, examine, in_two_rounds
from vertisafe.analysis.question import Question
from vertisafe.model.closure import Closure
from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.spelling import Fix

PATIENCE = 30.0
"""Seconds to wait for a cluster that has no worker, or whose scheduler does not answer."""
CONNECT_SECONDS = 10.0
_BATCHES_PER_WORKER = 8
_LARGEST_BATCH = 500
_CLOSE_SECONDS = 2.0
_T = TypeVar("_T")

_latest: dict[str, "Job"] = {}
"""On a worker, the job it was last sent, prepared."""
_lock = threading.Lock()


class ClusterError(InputError):
    """The cluster cannot be reached, or stopped before all the work was done."""


def source_digest(package: Path) -> str:
    """The same for the same Python files, wherever they are installed and whatever their line ends."""
    digest = hashlib.sha256()
    for name in sorted(source.relative_to(package).as_posix() for source in package.rglob("[!.]*.py")):
        text = (package / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(name.encode() + hashlib.sha256(text).digest())
    return digest.hexdigest()[:16]


# Taken on import, as a worker goes on running the code it loaded after its files are upgraded.
_CODE = f"{vertisafe.__version__}+{source_digest(Path(vertisafe.__file__).parent)}"


class Job(Protocol):
    """What all items share. It is pickled, and sent about once to each worker."""

    def prepare(self) -> None:
        """Called once in each process, before the first item."""

    def run(self, item: Any, deadline: Deadline) -> Any:
        """The item's result. Several threads may call it at once."""


@dataclass(frozen=True)
class _Examination:
    question: Question

    def prepare(self) -> None:
        _ = self.question.timeline

    def run(self, item: tuple[Closure, Sweep | None], deadline: Deadline) -> Sweep:
        closure, earlier = item
        return examine(self.question, closure, earlier, deadline, lambda share: stop_if_abandoned())


class _Batch(NamedTuple):
    items: Sequence[Any]
    deadline: Deadline


@dataclass
class _Run:
    """What the batches of one job share within a process."""

    abandoned: threading.Event = field(default_factory=threading.Event)
    deadline: Deadline | None = None
    """That of the first batch to arrive. A later one may have waited in a queue, where no clock runs."""


@lru_cache(maxsize=256)
def _run_of(key: str) -> _Run:
    return _Run()


def _work(key: str, job: bytes | None, batch: _Batch) -> list[Any] | None:
    """Runs on a worker. Returns None if it needs the job sent."""
    with _lock:
        run = _run_of(key)
        deadline = run.deadline = run.deadline or batch.deadline
        if key not in _latest:
            if job is None:
                return None
            if (code := key.partition(" ")[0]) != _CODE:
                raise ClusterError(
                    f"a worker has different code: vertisafe {_CODE}, but this is {code}; "
                    "install the same on every machine and restart the workers"
                )
            loaded: Job = pickle.loads(job)
            loaded.prepare()
            _latest.clear()
            _latest[key] = loaded
        prepared = _latest[key]
    token = abandoned.set(run.abandoned)
    try:
        return [prepared.run(item, deadline) for item in batch.items]
    finally:
        abandoned.reset(token)


@contextmanager
def working_on(
    executor: Any,
    job: Job,
    deadline: Deadline,
    progress: Progress,
    largest_batch: int = _LARGEST_BATCH,
    wait_until: Deadline = UNLIMITED,
) -> Iterator[Callable[[Sequence[Any]], list[Any]]]:
    """Gives a function from items to their results. Items are begun in their order.

    `executor` is a `concurrent.futures.Executor` or a `distributed.Client`. An item that is not back by
    `wait_until` has None for its result.
    """
    if not isinstance(executor, Executor) and not hasattr(executor, "scheduler_info"):
        raise refusal(
            Code.BAD_OPTION, "the executor must be a concurrent.futures.Executor or a distributed.Client"
        )
    key, pickled = f"{_CODE} {uuid.uuid4().hex}", pickle.dumps(job, pickle.HIGHEST_PROTOCOL)
    send = _on_executor if isinstance(executor, Executor) else _on_dask
    try:
        yield lambda items: send(
            executor, key, pickled, _Batch(items, deadline), largest_batch, progress, wait_until
        )
    finally:
        _run_of(key).abandoned.set()  # It reaches the workers that are threads of this process.


def examine_on(executor: Any, question: Question, deadline: Deadline, progress: Progress) -> list[Sweep]:
    schedule = replace(question.schedule, flight_ids=None, source=None, derived_from=None)
    job = _Examination(replace(question, schedule=schedule, closures=[]))
    with working_on(executor, job, deadline, progress) as results_of:

        def examine_each(asked: Round) -> dict[int, Sweep]:
            items = [(question.closures[number], earlier) for number, earlier in asked.items()]
            return dict(zip(asked, results_of(items), strict=True))

        return in_two_rounds(question, examine_each)


def _batches(whole: _Batch, workers: int, largest: int) -> list[_Batch]:
    total = len(whole.items)
    size = min(max(total // (_BATCHES_PER_WORKER * workers), 1), largest)
    return [_Batch(whole.items[first : first + size], whole.deadline) for first in range(0, total, size)]


def _by_item(batches: list[_Batch], found: dict[int, list[Any]]) -> list[Any]:
    return [one for n, batch in enumerate(batches) for one in found.get(n, [None] * len(batch.items))]


def _on_executor(
    executor: Executor, key: str, job: bytes, whole: _Batch, largest: int, progress: Progress, until: Deadline
) -> list[Any]:
    """The first batch for each worker carries the job; later ones only if a worker says that it lacks it."""
    workers = getattr(executor, "_max_workers", None) or cores()
    batches, found = _batches(whole, workers, largest), dict[int, list[Any]]()
    waiting = [(number, number < workers) for number in reversed(range(len(batches)))]
    running: dict[Future[list[Any] | None], int] = {}
    try:
        while (waiting or running) and not until.passed:
            while waiting and len(running) < workers:
                number, with_job = waiting.pop()
                running[executor.submit(_work, key, job if with_job else None, batches[number])] = number
            for future in wait(running, GLANCE, FIRST_COMPLETED).done:
                number, result = running.pop(future), future.result()
                if result is None:
                    waiting.append((number, True))
                else:
                    found[number] = result
            progress(sum(map(len, found.values())), len(whole.items))
    finally:
        for future in running:
            future.cancel()
    return _by_item(batches, found)


def _on_dask(
    client: Any, key: str, job: bytes, whole: _Batch, largest: int, progress: Progress, until: Deadline
) -> list[Any]:
    """The job is a task of its own, so each worker fetches it once, and it outlives any worker."""
    futures: list[Any] = []
    try:
        batches = _batches(whole, max(sum(_threads(client).values()), 1), largest)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            sent = client.submit(bytes, job, pure=False)
        futures = [client.submit(_work, key, sent, batch, pure=False) for batch in batches]
        results = _gather(
            client,
            futures,
            lambda done: progress(sum(len(batches[i].items) for i in done), len(whole.items)),
            until,
        )
        return _by_item(batches, results)
    except ClusterError:
        raise
    except Exception as error:
        lost = type(error).__module__.startswith(("distributed", "concurrent", "asyncio"))
        if lost or isinstance(error, OSError | ImportError) or client.status != "running":
            raise ClusterError(f"the cluster failed, so there is no verdict: {error}") from error
        raise
    finally:
        for future in futures:
            future.release()


def _in_background(call: Callable[[], _T]) -> Future[_T]:
    """Dask's calls can block for ever. On a daemon thread, one can be given up without holding up exit."""
    outcome: Future[_T] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


def _threads(client: Any) -> dict[str, int]:
    """By worker. Asking also shows that the scheduler is alive."""
    reply: Future[dict[str, int]] = _in_background(client.nthreads)
    if not wait([reply], PATIENCE).done:
        raise ClusterError(f"the scheduler has not answered for {PATIENCE:g} s, so there is no verdict")
    return reply.result()


def _gather(
    client: Any, futures: list[Any], report: Callable[[list[int]], None], until: Deadline
) -> dict[int, list[Any]]:
    """By number. The cluster is watched until they are here, as finished ones die with their worker."""
    staffed = asked = time.monotonic()
    results: Future[list[list[Any]]] = _in_background(lambda: client.gather(futures))
    while True:
        arrived = results.done()
        finished = [number for number, future in enumerate(futures) if future.status == "finished"]
        report(finished)
        if arrived:
            return dict(enumerate(results.result()))
        if until.passed:
            some = _gather(client, [futures[number] for number in finished], lambda done: None, UNLIMITED)
            return dict(zip(finished, some.values(), strict=True))
        if (now := time.monotonic()) - asked > min(1.0, PATIENCE / 2):
            asked, staffed = now, now if _threads(client) else staffed
            if now - staffed > PATIENCE:
                raise ClusterError(
                    f"the cluster has had no worker for {PATIENCE:g} s, so there is no verdict"
                )
        wait([results], GLANCE / 2)


@contextmanager
def cluster(address: str) -> Iterator[Any]:
    """A client of the dask scheduler at `address`."""
    if not address.strip():
        raise ClusterError(
            f"{Fix('cluster').name} needs the scheduler's address, such as tcp://127.0.0.1:8786"
        )
    # Dask logs its retries as tracebacks; the error below says all there is to know.
    os.environ.setdefault("DASK_LOGGING__DISTRIBUTED", "critical")
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError(
            f"{Fix('cluster').name} needs dask; in vertisafe's checkout, run pip install '.[cluster]'"
        ) from None
    connecting = _in_background(lambda: Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
    try:
        # Dask's own timeout does not cover every step of joining.
        if not wait([connecting], CONNECT_SECONDS + PATIENCE).done:
            raise OSError("it does not answer")
        client = connecting.result()
    except (OSError, ValueError) as error:
        raise ClusterError(f"cannot reach a dask scheduler at {address}: {error}") from None
    try:
        yield client
    finally:
        wait([_in_background(client.close)], _CLOSE_SECONDS)
