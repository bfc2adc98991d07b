"""Kernels give the same uncompiled, and their cache heals itself."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import vertisafe
from tests.support import EXAMPLES, cases, load
from vertisafe import _jit
from vertisafe._jit import cache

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
from vertisafe import _jit
_jit._SECONDS_BEFORE_COMPILING *= 5  # However busy this machine is.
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
