"""Hot loops that run both as plain Python and compiled by numba.

A `kernel` is called from Python, and calls `helper`s. They run as they are written until `policy` finds
that machine code pays. `VERTISAFE_JIT=never` does so always, for debuggers and coverage, and
`VERTISAFE_JIT=always` never. Kernels allocate nothing and release the GIL.
"""

import os
import threading
import warnings
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

from vertisafe._deadline import clock, stop_if_abandoned
from vertisafe._jit import cache, policy, workshop

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Function = TypeVar("_Function", bound=Callable[..., Any])

kernels: list["kernel[..., Any]"] = []
"""Those of the modules imported so far."""
on_compile: list[Callable[[], None]] = []
"""Called before a wait for the compiler."""
on_progress: list[Callable[[float, int], None]] = []
"""Called during that wait, with the kernels done and their number."""
_lock = threading.Lock()
_field_types: dict[str, type] = {}


class Record(np.void):  # type: ignore[misc]
    """An item of an array of records, whose fields are attributes, as they are in compiled code."""

    __slots__ = ()


def record(**fields: str) -> np.dtype[Any]:
    """The type of an array of `Record`s, from each field's numpy type code."""
    for name, code in fields.items():
        assert not hasattr(np.void, name), f"numpy has its own {name}"
        plain = type(np.zeros((), code).item())
        # `int` and `bool` are far quicker than `item`, but a name may have both types in different records.
        if _field_types.setdefault(name, plain) is not plain:
            _field_types[name] = object
        setattr(Record, name, _field(name, _item if _field_types[name] is object else plain))
    return np.dtype((Record, list(fields.items())), align=True)


def _item(value: np.generic) -> Any:
    return value.item()


def _field(name: str, to_python: Callable[[Any], Any]) -> property:
    def write(item: Record, value: Any) -> None:
        item[name] = value

    return property(lambda item: to_python(item[name]), write)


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
    """A function that Python calls, compiled once that pays."""

    def __init__(self, function: Callable[_Arguments, _Result]) -> None:
        self.uncompiled = function
        self.__doc__ = function.__doc__
        self.name = f"{function.__module__}.{function.__name__}"
        self._compiled: Any = None
        kernels.append(self)

    @property
    def is_compiled(self) -> bool:
        return self._compiled is not None

    def __call__(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if mode == "never":
            return self.uncompiled(*args, **kwargs)
        if self._compiled is None:
            if mode == "auto" and not self._pays(size := _longest(args)):
                with policy.running_uncompiled(size):
                    return self.uncompiled(*args, **kwargs)
            self._compile(args)
        return cast(_Result, self._compiled(*args))

    def _pays(self, size: int) -> bool:
        """Whether to use machine code from this call on."""
        if cache.holds(self.name):
            return policy.loading_pays(size)
        return policy.compiling_pays(size) and not workshop.takes_over()

    def _compile(self, args: tuple[Any, ...]) -> None:
        with _lock, clock.paused():
            if self._compiled is not None:
                return
            if mode == "auto" and not cache.holds(self.name) and not workshop.has_run():
                _announce()
                workshop.compile_all(_show_progress)
            from vertisafe._jit.compiler import compile_kernel

            folder = cache.sound_folder(self.name)
            if not cache.holds(self.name):
                _announce()
            self._compiled = compile_kernel(self.uncompiled, args, folder)
            cache.seal(folder)


def _announce() -> None:
    for tell in on_compile:
        tell()


def _show_progress(done: float, total: int) -> None:
    stop_if_abandoned()
    for show in on_progress:
        show(done, total)


def _longest(value: object) -> int:
    if isinstance(value, tuple):
        return max(map(_longest, value), default=0)
    return len(value) if isinstance(value, np.ndarray) else 0


mode = "never" if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0" else os.environ.get("VERTISAFE_JIT", "auto")
if mode not in ("auto", "always", "never"):
    warnings.warn(f"VERTISAFE_JIT must be auto, always or never; '{mode}' is taken as auto", stacklevel=1)
