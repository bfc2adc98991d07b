"""Compiling a kernel with numba. The functions as written stay untouched: numba is given copies."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.core.caching import UserProvidedCacheLocator

from vertisafe._jit import by_pointer
from vertisafe._jit.pointer import pointer_to

# `_nrt` is private to numba. Kernels allocate nothing, and reference counts would dominate them.
_OPTIONS = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


class Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    """Keeps machine code in the folder given. Numba would add one that is named after the source's path."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""


def compile_kernel(function: Callable[..., Any], args: tuple[Any, ...], folder: Path | None) -> Any:
    """The kernel for arguments of these types, loaded from `folder` or else compiled and kept there."""
    types = tuple(numba.int64 if isinstance(one, np.integer) else numba.typeof(one) for one in args)
    before = numba.config.CACHE_DIR, numba.config.CACHE_LOCATOR_CLASSES
    try:
        numba.config.CACHE_DIR = str(folder or "")
        numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
        return numba.njit([types], cache=folder is not None, **_OPTIONS)(_calling_compiled(function))
    except (OSError, RuntimeError):  # The disk is full, or another process is emptying the folder.
        return numba.njit([types], **_OPTIONS)(_calling_compiled(function))
    finally:
        numba.config.CACHE_DIR, numba.config.CACHE_LOCATOR_CLASSES = before


def _widened(argument: Any) -> Any:
    if isinstance(argument, numba.types.Tuple | numba.types.UniTuple):
        return numba.types.Tuple([_widened(item) for item in argument])
    plain = numba.types.unliteral(argument)
    return numba.types.int64 if isinstance(plain, numba.types.Integer) else plain


def _calling_compiled(function: Any) -> FunctionType:
    """A copy of `function` that calls the compiled helpers in place of those written."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if isinstance(called := names.get(name), FunctionType):
            names[name] = _compiled_helper(called)
    return FunctionType(function.__code__, names, function.__name__, function.__defaults__)


@cache
def _compiled_helper(function: FunctionType) -> Any:
    if function is by_pointer:
        return pointer_to
    function = function.__dict__.get("stand_in", function)
    if "inlined" not in function.__dict__:
        return function
    inlined = function.__dict__["inlined"]
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=inlined, **_OPTIONS)(
        _calling_compiled(function)
    )
    # Private too. Numba would compile a copy for every constant and integer width passed, doubling the wait.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: template(tuple(map(_widened, args)), keywords)
    return compiled
