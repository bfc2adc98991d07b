"""Standard output and standard error, which may be full, closed or in a narrow code page."""

import io
import json
import os
import sys
from collections.abc import Iterable
from typing import Any, TextIO

from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, printable, refusal


def tell(text: str) -> None:
    """Write a line to standard error. If that fails, there is nowhere left to say so."""
    if sys.stderr is None:
        return
    try:
        print(printable(text), file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def show(text: str) -> None:
    """Write a file's text to standard output. Unless a terminal shows it, it is UTF-8, as with -o."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    _write(text)


def show_lines(lines: Iterable[str]) -> None:
    """Write text for a person, in the stream's own encoding. What that lacks is spelled out as an escape."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    _write("".join(f"{line}\n" for line in lines))


def json_text(data: dict[str, Any]) -> str:
    return json.dumps(data, allow_nan=False) + "\n"


def _write(text: str) -> None:
    if sys.stdout is None:
        raise refusal(Code.CANNOT_WRITE, "cannot write to standard output: it is closed")
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:  # A reader that stops early does not change the exit status.
        discard(sys.stdout)
    except OSError as error:
        raise unwritable(error) from None


def unwritable(error: OSError) -> InputError:
    """Give up on standard output, and say why."""
    discard(sys.stdout)
    return refusal(Code.CANNOT_WRITE, f"cannot write to standard output: {error.strerror or error}")


def discard(stream: TextIO) -> None:
    """Send what is left in a stream's buffer nowhere, or Python fails on it again at exit."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)
