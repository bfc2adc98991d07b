"""The command's manners: exit codes, what goes to which stream, and progress."""

import functools
import io
import json
import os
import sys
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ParamSpec

import typer

from vertisafe.cli.options import Given
from vertisafe.io import InputWarning
from vertisafe.model.problems import InputError, printable

DONE, UNSAFE, BAD_INPUT, FAILED, INTERRUPTED = 0, 1, 2, 3, 130
_Options = ParamSpec("_Options")


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr)


def guarded(command: Callable[_Options, int]) -> Callable[_Options, None]:
    """Turn what a command returns or raises into its exit status."""

    @functools.wraps(command)
    def run(*args: _Options.args, **kwargs: _Options.kwargs) -> None:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", InputWarning)
                warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
                status = command(*args, **kwargs)
        except InputError as error:
            for line in str(error).splitlines():
                tell(f"error: {line}")
            status = BAD_INPUT
        except KeyboardInterrupt:
            tell("Interrupted; there is no verdict.")
            status = INTERRUPTED
        except Exception:
            traceback.print_exc()
            tell("vertisafe itself failed, so there is no verdict. Please report this with the text above.")
            status = FAILED
        raise typer.Exit(status)

    return run


def show(text: str) -> None:
    """Write a result to standard output. A reader that stops early does not change the exit status."""
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show_lines(lines: Iterable[str]) -> None:
    show("".join(f"{line}\n" for line in lines))


def json_text(data: dict[str, Any]) -> str:
    return json.dumps(data, allow_nan=False) + "\n"


def deliver(
    given: Given,
    data: Callable[[], dict[str, Any]],
    text: Callable[[], list[str]],
    columns: Callable[[], dict[str, list[Any]]] | None = None,
) -> None:
    """Print a result. With -o, also write it: as JSON, as text for .txt, else as a table if it has one."""
    from vertisafe.io.output import write_table, write_text

    if output := given["output"]:
        suffix = output.suffix.lower()
        if suffix == ".txt":
            write_text(output, "\n".join([*text(), ""]))
        elif columns and suffix != ".json" and (suffix or not given["json"]):
            write_table(output, columns())
        elif suffix in (".csv", ".tsv", ".xlsx", ".parquet"):
            raise InputError(f"cannot write this result as {suffix}; use .json or .txt")
        else:
            write_text(output, json_text(data()))
        tell(f"Wrote {output}")
    report(given, data, text)


def report(given: Given, data: Callable[[], dict[str, Any]], text: Callable[[], list[str]]) -> None:
    """Print a result as JSON or as text."""
    if given["json"]:
        show(json_text(data()))
    else:
        show_lines(text())


def check_output(given: Given, name: str = "output") -> None:
    """Refuse, before any work is done, to write over an input or into a folder that is not there."""
    if (output := given[name]) is None:
        return
    if not output.parent.is_dir():
        raise InputError(f"cannot write {output}: its folder does not exist")
    inputs = [
        path for other, path in given.items() if other != name and isinstance(path, Path) and path.exists()
    ]
    for path in inputs if output.exists() and not given["force"] else ():
        if any(
            file.exists() and output.samefile(file) for file in (path.iterdir() if path.is_dir() else [path])
        ):
            raise InputError(f"{output} is an input; choose another name, or add --force to replace it")


@contextmanager
def working(unit: str = "closures") -> Iterator[Callable[[float, int], None]]:
    """Say so if code has to be compiled, and give a callback that shows progress on a terminal."""
    from numba.core import event

    from vertisafe.cli.progress import Bar, CompileNotice

    with event.install_listener("numba:compile", CompileNotice()), Bar(unit) as bar:
        yield bar.update
