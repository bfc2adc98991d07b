"""Kernels give the same uncompiled, and their cache heals itself."""

import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import vertisafe
from tests.support import EXAMPLES, cases, load
from vertisafe import _compiling, _deadline, _jit
from vertisafe._jit import cache, policy, workshop

SORT = """
import numpy as np
from vertisafe import _jit
from vertisafe.engine.ordering import sort_times
_jit.on_compile.append(lambda: print("compiled"))
print(sort_times(np.array([7, 3]))[0][0])
"""


def python(code, folder, mode, *words):
    variables = os.environ | {"VERTISAFE_CACHE": str(folder), "VERTISAFE_JIT": mode}
    command = [sys.executable, "-c", code, *map(str, words)]
    return subprocess.run(command, env=variables, capture_output=True, text=True, check=True).stdout.split()


@pytest.mark.parametrize("case", cases("operations")[::12], ids=lambda case: case["name"])
def test_uncompiled_kernels_give_the_same(case, monkeypatch):
    def answers():
        for query in case["queries"][::2]:
            options = {key: query[key] for key in ("close", "case", "horizon")}
            yield vertisafe.verify(*load(case), **options).to_dict()
            yield vertisafe.plan(*load(case), **options).to_dict()

    compiled = list(answers())
    monkeypatch.setattr(_jit, "mode", "never")
    assert list(answers()) == compiled


def test_the_example_never_loads_the_compiler(tmp_path):
    code = """
import sys, vertisafe
network = vertisafe.load_network(sys.argv[1])
result = vertisafe.verify(network, vertisafe.load_schedule(sys.argv[2], network))
print(result.verdict, "numba" in sys.modules)
"""
    assert python(code, tmp_path, "auto", EXAMPLES / "network.yaml", EXAMPLES / "flights.csv") == [
        "unsafe",
        "False",
    ]


def test_a_damaged_cache_is_compiled_again(tmp_path):
    assert python(SORT, tmp_path, "always") == ["compiled", "3"]
    (code,) = tmp_path.rglob("*.nbc")
    code.write_bytes(b"")
    assert python(SORT, tmp_path, "always") == ["compiled", "3"]
    assert python(SORT, tmp_path, "always") == ["3"]


def test_a_copy_shares_the_cache_until_any_compiled_source_differs(tmp_path, monkeypatch):
    kept, copy = tmp_path / "cache", tmp_path / "copy" / "vertisafe"
    assert python(SORT, kept, "always") == ["compiled", "3"]
    shutil.copytree(Path(vertisafe.__file__).parent, copy, copy_function=shutil.copyfile)
    monkeypatch.setenv("PYTHONPATH", str(copy.parent))
    assert python(SORT, kept, "always") == ["3"]
    assert len(list(kept.rglob("*.nbc"))) == 1
    with open(copy / "engine" / "flow.py", "a") as source:
        source.write("# changed")
    assert python(SORT, kept, "always") == ["compiled", "3"]


def test_sources_that_change_under_a_process_are_not_cached(monkeypatch):
    monkeypatch.setattr(cache, "_sources", lambda: b"upgraded")
    assert cache.sound_folder("kernel") is None


def test_a_cache_that_cannot_be_written_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("VERTISAFE_CACHE", str(tmp_path / "file"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "next"))
    assert cache._folder.__wrapped__() == tmp_path / "next" / cache.key()


def test_the_key_depends_on_the_processor_and_on_numba(monkeypatch):
    keys = {cache.key()}
    monkeypatch.setattr(cache, "_processor", lambda: "another")
    keys.add(cache.key())
    monkeypatch.setattr("importlib.metadata.version", lambda name: "0.0")
    assert len(keys | {cache.key()}) == 3


def test_the_tiny_day_calls_every_kernel(monkeypatch):
    for name in vertisafe.__all__:
        getattr(vertisafe, name)
    called = set()

    def call(kernel, *args):
        called.add(kernel.name)
        return kernel.uncompiled(*args)

    monkeypatch.setattr(_jit.kernel, "__call__", call)
    _compiling.call_every_kernel()
    assert called == {kernel.name for kernel in _jit.kernels}


def test_the_key_covers_every_function_that_a_kernel_reaches():
    for name in vertisafe.__all__:
        getattr(vertisafe, name)
    reached, waiting = set(), [kernel.uncompiled for kernel in _jit.kernels]
    while waiting:
        reached.add(function := waiting.pop())
        named = [function.__globals__.get(name) for name in function.__code__.co_names]
        waiting += [one for one in named if "inlined" in getattr(one, "__dict__", ()) and one not in reached]
    covered = {source for pattern in cache._COMPILED for source in cache._PACKAGE.glob(pattern)}
    assert len(reached) > len(_jit.kernels)
    assert {Path(function.__code__.co_filename) for function in reached} <= covered


@pytest.mark.parametrize(
    ("size", "spent", "earlier", "pays"),
    [
        (3_000, 30, 1_000, False),
        (3_000, 40, 0, True),
        (20_000, 1, 0, False),
        (20_000, 1, 8, True),
        (20_000, 9, 0, True),
        (1_000_000, 0, 0, True),
    ],
)
def test_compiling_pays_for_a_small_day_only_within_one_process(size, spent, earlier, pays, monkeypatch):
    monkeypatch.setattr(policy, "_spent", spent)
    monkeypatch.setattr(policy, "_spent_earlier", lambda: earlier)
    monkeypatch.setattr(policy, "_has_large_day", False)
    monkeypatch.setattr(policy, "_runs_all_day", False)
    assert policy.compiling_pays(size) == pays


def test_uncompiled_kernels_are_charged_only_to_an_improving_search_on_a_small_day(monkeypatch):
    now = [0]
    monkeypatch.setattr(policy, "clock", clock := _deadline.Clock(lambda: now[0]))
    monkeypatch.setattr(policy, "_has_large_day", False)

    def charged(size):
        before = clock()
        with policy.running_uncompiled(size):
            now[0] += 7
        return clock() - before

    assert charged(100) == 0
    monkeypatch.setattr(policy, "_spent_improving", 0)
    with policy.improving():
        assert charged(100) == 0
        policy._spent_improving = policy._SECONDS_UNCHARGED
        assert (charged(100), charged(100_000)) == (7, 0)


def test_a_service_goes_on_while_it_compiles_and_stops_the_compiler_when_it_ends(monkeypatch):
    started, stopped = threading.Event(), threading.Event()

    def compile_for_ever(progress):
        started.set()
        try:
            while True:
                progress(0, 1)
        finally:
            stopped.set()

    monkeypatch.setattr(workshop, "compile_all", compile_for_ever)
    monkeypatch.setattr(policy, "compiling_pays", lambda size: True)
    monkeypatch.setattr(_jit, "mode", "auto")
    monkeypatch.setattr(_jit, "kernels", [])
    first = _jit.kernel(lambda items: items[0])
    with workshop.in_background():
        assert first(np.array([4])) == 4
        assert started.wait(30)
    assert stopped.is_set()
    assert not first.is_compiled


def test_compiling_ahead_says_so_if_it_can_keep_nothing(monkeypatch):
    monkeypatch.delenv("NUMBA_DISABLE_JIT", raising=False)
    monkeypatch.setattr(cache, "location", lambda: None)
    with pytest.raises(vertisafe.InputError, match="VERTISAFE_CACHE"):
        vertisafe.compile_engine()
