"""Hot loops that run both as plain Python and compiled by numba.

A `kernel` is called from Python, and calls `helper`s. Small inputs run them as they are written, so that
nobody waits for the compiler. `VERTISAFE_JIT=never` does so always, for debuggers and coverage, and
`VERTISAFE_JIT=always` never. Kernels allocate nothing and release the GIL.
"""

import os
import sys
import threading
import time
import warnings
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

from vertisafe._deadline import clock as clock
from vertisafe._jit import cache

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Function = TypeVar("_Function", bound=Callable[..., Any])

_SECONDS_TO_LOAD = 0.5
_SECONDS_BEFORE_COMPILING = 2.0
"""How long a process runs kernels uncompiled: if their machine code is in the cache, and if it is not."""
_SECONDS_PER_ITEM = 2e-4
"""Roughly what an uncompiled kernel takes for each item of its longest array."""

on_compile: list[Callable[[], None]] = []
"""Called when a kernel has to be compiled."""
_seconds = {"uncompiled": 0.0}
_lock = threading.Lock()


class Record(np.void):  # type: ignore[misc]
    """An item of an array of records, whose fields are attributes, as they are in compiled code."""

    __slots__ = ()


def record(**fields: str) -> np.dtype[Any]:
    """The type of an array of `Record`s, from each field's numpy type code."""
    for name in fields:
        assert not hasattr(np.void, name), f"numpy has its own {name}"
        setattr(Record, name, _field(name))
    return np.dtype((Record, list(fields.items())), align=True)


def _field(name: str) -> property:
    return property(lambda item: item[name].item(), lambda item, value: item.__setitem__(name, value))


def helper(function: _Function) -> _Function:
    """Mark a function that kernels call. For Python it stays as it is."""
    function.__dict__["inlined"] = False
    return function


def inlined(function: _Function) -> _Function:
    """Mark a small `helper` of a hot loop, which is compiled into its callers."""
    function.__dict__["inlined"] = True
    return function


def compiled_as(stand_in: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Mark a function that cannot be compiled. Compiled kernels call `stand_in` in its place."""

    def mark(function: _Function) -> _Function:
        function.__dict__["stand_in"] = stand_in
        return function

    return mark


def by_pointer(arrays: _Result) -> _Result:
    """A named tuple of arrays, which compiled helpers then pass on as one pointer; see `pointer`."""
    return arrays


class kernel(Generic[_Arguments, _Result]):
    """A function that Python calls, compiled once its input is large enough to pay for that."""

    def __init__(self, function: Callable[_Arguments, _Result]) -> None:
        self.uncompiled = function
        self.__doc__ = function.__doc__
        self._name = f"{function.__module__}.{function.__name__}"
        self._compiled: Any = None

    @property
    def is_compiled(self) -> bool:
        return self._compiled is not None

    def __call__(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if self._compiled is None or mode == "never":
            if self._stays_uncompiled(args):
                started = time.monotonic()
                result = self.uncompiled(*args, **kwargs)
                _seconds["uncompiled"] += time.monotonic() - started
                return result
            self._compile(args)
        return cast(_Result, self._compiled(*args))

    def _stays_uncompiled(self, args: tuple[Any, ...]) -> bool:
        if mode in ("always", "never"):
            return mode == "never"
        patience = _SECONDS_BEFORE_COMPILING
        if cache.holds(self._name):
            patience = 0 if "numba" in sys.modules else _SECONDS_TO_LOAD
        return _seconds["uncompiled"] + _longest(args) * _SECONDS_PER_ITEM < patience

    def _compile(self, args: tuple[Any, ...]) -> None:
        with _lock, clock.paused():
            if self._compiled is not None:
                return
            from vertisafe._jit.compiler import compile_kernel

            folder = cache.sound_folder(self._name)
            if not cache.holds(self._name):
                for tell in on_compile:
                    tell()
            self._compiled = compile_kernel(self.uncompiled, args, folder)
            cache.seal(folder)


def _longest(value: object) -> int:
    if isinstance(value, tuple):
        return max(map(_longest, value), default=0)
    return len(value) if isinstance(value, np.ndarray) else 0


mode = "never" if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0" else os.environ.get("VERTISAFE_JIT", "auto")
if mode not in ("auto", "always", "never"):
    warnings.warn(f"VERTISAFE_JIT must be auto, always or never; '{mode}' is taken as auto", stacklevel=1)
