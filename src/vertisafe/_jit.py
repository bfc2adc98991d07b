"""How loops are compiled and where the machine code is kept."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _cache_roots() -> list[Path]:
    roots = [os.environ.get(name) for name in ("VERTISAFE_CACHE", "NUMBA_CACHE_DIR")]
    user = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    roots.append(os.path.join(user or os.path.expanduser("~/.cache"), "vertisafe"))
    roots.append(str(Path(__file__).parent / "__pycache__"))
    return [Path(root) for root in roots if root]


@cache
def cache_folder() -> Path | None:
    """A writable folder named after the compiled sources, or None if there is none.

    Numba notices a change only in the file of the function called, not in its callees' files. Stale
    code could give a wrong verdict, so any change to these sources starts a new cache.
    """
    package = Path(__file__).parent
    sources = [Path(__file__), package / "model" / "time.py"]
    sources += sorted([*package.glob("rules/*.py"), *package.glob("engine/*.py")])
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:16]
    for root in _cache_roots():
        try:
            (root / digest).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / digest).close()
        except OSError:
            continue
        return root / digest
    return None


def _widened(argument: Any) -> Any:
    if isinstance(argument, numba.types.BaseAnonymousTuple):
        return numba.types.Tuple([_widened(item) for item in argument])
    plain = numba.types.unliteral(argument)
    return numba.types.int64 if isinstance(plain, numba.types.Integer) else plain


def _compile(function: _Function, **options: bool | str) -> _Function:
    if numba.config.DISABLE_JIT:
        raise RuntimeError("vertisafe's engine runs only compiled; unset NUMBA_DISABLE_JIT")
    # Kernels allocate nothing, so they can do without reference counts, which would dominate them.
    compiled = numba.njit(nogil=True, _nrt=False, no_cfunc_wrapper=True, error_model="numpy", **options)(
        function
    )
    # Numba would compile a copy for every constant and integer width passed, doubling the first run.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: template(tuple(map(_widened, args)), kws)
    return cast(_Function, compiled)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep its machine code."""
    folder, before = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or before)
    try:
        return _compile(function, cache=folder is not None, forceinline=False)
    finally:
        numba.config.CACHE_DIR = before


def helper(function: _Function) -> _Function:
    """Compile a function that only compiled code may call."""
    return _compile(function, no_cpython_wrapper=True, forceinline=False)


def inlined(function: _Function) -> _Function:
    """Compile a small `helper` of a hot loop into its callers."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def pasted(function: _Function) -> _Function:
    """Paste a function into its only caller, as each level of calls compiles all below it again."""
    return _compile(function, inline="always")
