"""Where machine code is kept: a folder for each kernel, with a checksum, so that damage heals itself."""

import hashlib
import os
import platform
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

_PACKAGE = Path(__file__).parent.parent
_COMPILED = (
    "_jit/__init__.py",
    "_jit/compiler.py",
    "_jit/pointer.py",
    "model/time.py",
    "engine/*.py",
    "rules/*.py",
    "remedies/booking/stays.py",
)
_SEAL = "checksum"
_TALLY = "seconds-uncompiled"


def _roots() -> list[Path]:
    roots = [os.environ.get(name) for name in ("VERTISAFE_CACHE", "NUMBA_CACHE_DIR")]
    user = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    roots.append(os.path.join(user or os.path.expanduser("~/.cache"), "vertisafe"))
    roots.append(str(_PACKAGE / "__pycache__"))
    return [Path(root) for root in roots if root]


def _processor() -> str:
    with suppress(OSError), open("/proc/cpuinfo", encoding="utf-8") as lines:
        return next((line for line in lines if line.startswith(("flags", "Features"))), platform.machine())
    return f"{platform.machine()} {platform.processor()}"


def _sources() -> bytes:
    digest = hashlib.sha256()
    for source in (source for pattern in _COMPILED for source in sorted(_PACKAGE.glob(pattern))):
        digest.update(source.name.encode() + hashlib.sha256(source.read_bytes()).digest())
    return digest.digest()


_SOURCES_AT_START = _sources()


def key() -> str:
    """A digest of all that machine code depends on, and not of where or when it was installed.

    Numba notices a change only in the file of the kernel, not in its helpers' files, and stale code could
    give a wrong verdict.
    """
    from importlib.metadata import version

    facts = [version("numba"), np.__version__, sys.version, _processor(), os.environ.get("NUMBA_BOUNDSCHECK")]
    return hashlib.sha256(repr(facts).encode() + _SOURCES_AT_START).hexdigest()[:16]


@cache
def _folder() -> Path | None:
    name = key()
    for root in _roots():
        with suppress(OSError):
            (root / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
            return root / name
    return None


def location() -> Path | None:
    """The folder that all kernels are kept in. None if this process cannot keep any."""
    # After an upgrade under a running process, nobody knows which of the two versions it has imported.
    return _folder() if _sources() == _SOURCES_AT_START else None


def seconds_uncompiled() -> float:
    """The sum of what processes have given to `add_seconds_uncompiled`."""
    if (folder := _folder()) is not None:
        with suppress(OSError, ValueError):
            return sum(map(float, (folder / _TALLY).read_bytes().split()))
    return 0.0


def add_seconds_uncompiled(seconds: float) -> None:
    if (folder := _folder()) is not None:
        with suppress(OSError), open(folder / _TALLY, "a", encoding="ascii") as tally:
            tally.write(f"{seconds:.2f}\n")


def holds(kernel: str) -> bool:
    folder = _folder()
    return folder is not None and os.path.exists(folder / kernel / _SEAL)


def _checksum(folder: Path) -> bytes:
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(folder.rglob("*.nb[ic]")))).digest()


def sound_folder(kernel: str) -> Path | None:
    """The kernel's folder, emptied unless it is as `seal` left it. None if there can be no such folder."""
    if (root := location()) is None:
        return None
    folder = root / kernel
    with suppress(OSError):
        if (folder / _SEAL).read_bytes() == _checksum(folder):
            return folder
    with suppress(OSError):
        if folder.is_dir():
            shutil.rmtree(folder)
        folder.unlink(missing_ok=True)
        folder.mkdir()
        return folder
    return None


def seal(folder: Path | None) -> None:
    if folder is not None:
        with suppress(OSError):
            checksum = _checksum(folder)
            if not (folder / _SEAL).exists() or (folder / _SEAL).read_bytes() != checksum:
                (folder / _SEAL).write_bytes(checksum)
