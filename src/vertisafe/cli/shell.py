"""The command's manners: exit codes, doubts, where a result goes, and progress."""

import functools
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec

import typer

from vertisafe.cli.options import Given
from vertisafe.cli.streams import json_text, show_lines
from vertisafe.cli.streams import show as show
from vertisafe.cli.streams import tell as tell
from vertisafe.io import InputWarning
from vertisafe.io.quoting import shell_line
from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, Problem, refusal
from vertisafe.model.spelling import IN_COMMAND, Fix, warn_unused

if TYPE_CHECKING:
    from vertisafe.io.sheets import Sheet

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
DONE, UNSAFE, BAD_INPUT, FAILED, INTERRUPTED = 0, 1, 2, 3, 130
_Options = ParamSpec("_Options")
_DOUBTS: ContextVar[dict[str, Problem]] = ContextVar("doubts")
"""The running command's doubts, by their sentence."""
ARGUMENTS: ContextVar[tuple[str, ...]] = ContextVar("arguments", default=())
"""The running command's words, as they were typed."""


def guarded(command: Callable[_Options, int]) -> Callable[_Options, None]:
    """Turn what a command returns or raises into its exit status, and print each doubt as it arises."""

    @functools.wraps(command)
    def run(*args: _Options.args, **kwargs: _Options.kwargs) -> None:
        spelling = IN_COMMAND.set(True)
        try:
            with _printing_warnings():
                status = command(*args, **kwargs)
        except InputError as error:
            for line in str(error).splitlines():
                tell(f"error: {line}")
            if mended := _mended_command(error, kwargs):
                tell("Try this, if it says what you mean:")
                tell(f"  {mended}")
            if kwargs.get("json"):
                show_problems(error, doubts_so_far())
            status = BAD_INPUT
        except KeyboardInterrupt:
            tell("Interrupted; there is no verdict.")
            status = INTERRUPTED
        except Exception:
            for line in traceback.format_exc().splitlines():
                tell(line)
            tell("vertisafe itself failed, so there is no verdict. Please report this with the text above.")
            status = FAILED
        finally:
            IN_COMMAND.reset(spelling)
        raise typer.Exit(status)

    return run


def _mended_command(error: InputError, given: Given) -> str | None:
    """The user's command with the options that the errors propose, as far as it takes them."""
    fixes: dict[tuple[str, str], Fix] = {}
    for problem in (*error.problems, *(cause.first for cause in error.causes)):
        for fix in problem.fixes:
            if fix.option in given:
                fixes.setdefault(_subject(fix), fix)
    typed = ARGUMENTS.get()
    if not fixes or not typed:
        return None
    end = typed.index("--") if "--" in typed else len(typed)  # No option is read after it.
    added = [word for fix in fixes.values() for word in fix.words]
    return shell_line(["vertisafe", *typed[:end], *added, *typed[end:]])


def _subject(fix: Fix) -> tuple[str, str]:
    """What a fix settles. Two that settle the same would contradict each other."""
    field, equals, name = str(fix.value).partition("=")
    if not equals:
        return fix.option, ""
    return fix.option, f"{field}={name}" if field.endswith("ignore") else field


@contextmanager
def _printing_warnings() -> Iterator[None]:
    doubts: dict[str, Problem] = {}
    _DOUBTS.set(doubts)

    def hear(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in doubts:
            tell(f"warning: {message}")
        if isinstance(message, InputWarning):
            doubts.setdefault(str(message), message.problem)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = hear
        yield


def doubts_so_far() -> tuple[Problem, ...]:
    return tuple(_DOUBTS.get({}).values())


def refuse_doubts(given: Given, flights: int | None = None) -> None:
    """With --strict, refuse input that raised a doubt or has no `flights`. Call it before writing."""
    if not given.get("strict"):
        return
    refused = [replace(d, message=f"--strict refuses this doubt: {d.message}") for d in doubts_so_far()]
    if flights == 0:
        file = str(given["schedule"] or given["network"]) if "schedule" in given else None
        refused.append(Problem("--strict refuses a schedule with no flights", file, code=Code.EMPTY))
    if refused:
        raise InputError(refused)


def show_problems(error: InputError, doubts: Sequence[Problem]) -> None:
    """Print the JSON of bad input. Standard error has had it already, so failing to is no further error."""
    problems = [problem.to_dict() for problem in error.problems]
    with suppress(InputError):
        show(json_text(_with_doubts({"format": 1, "problems": problems, "total": error.total}, doubts)))


def deliver(
    given: Given,
    data: Callable[[], dict[str, Any]],
    text: Callable[[], list[str]],
    columns: Callable[[], dict[str, list[Any]]] | None = None,
    sheets: Callable[[], list["Sheet"]] | None = None,
) -> None:
    """Print a result. With -o, also write it: as JSON, as text for .txt, else as its sheets or its table."""
    from vertisafe.io.output import write_bytes, write_table, write_text
    from vertisafe.io.sheets import workbook_bytes

    data = functools.cache(data)
    if output := given["output"]:
        suffix = output.suffix.lower()
        if suffix == ".txt":
            doubts = [f"warning: {doubt}" for doubt in doubts_so_far()]
            write_text(output, "\n".join([*doubts, *text(), ""]))
        elif sheets and suffix == ".xlsx":
            write_bytes(output, workbook_bytes(sheets(), str(output)))
        elif columns and suffix != ".json" and (suffix or not given["json"]):
            write_table(output, columns())
        elif suffix in TABLE_SUFFIXES:
            raise refusal(Code.CANNOT_WRITE, f"cannot write this result as {suffix}; use .json or .txt")
        else:
            write_text(output, json_text(_with_warnings(data())))
        tell(f"Wrote {output}")
    report(given, data, text)


def report(given: Given, data: Callable[[], dict[str, Any]], text: Callable[[], list[str]]) -> None:
    """Print a result as JSON or as text."""
    if given["json"]:
        show(json_text(_with_warnings(data())))
    else:
        show_lines(text())


def _with_warnings(result: dict[str, Any]) -> dict[str, Any]:
    return _with_doubts(result, doubts_so_far())


def _with_doubts(result: dict[str, Any], doubts: Sequence[Problem]) -> dict[str, Any]:
    every = dict(zip(result.get("warnings", ()), result.get("doubts", ()), strict=True))
    every = every | {str(doubt): doubt.to_dict() for doubt in doubts if str(doubt) not in every}
    return result | {"warnings": list(every), "doubts": list(every.values())}


def check_output(given: Given, name: str = "output") -> None:
    """Refuse, before any work is done, to write over an input or into a folder that is not there."""
    if (output := given[name]) is None:
        if name == "output" and given.get("force"):
            warn_unused(["force"], "without -o")
        return
    if not output.parent.is_dir():
        raise refusal(Code.CANNOT_WRITE, f"cannot write {output}: its folder does not exist")
    if is_an_input(given, name) and not given["force"]:
        message = f"{output} is an input; choose another name, or add {Fix('force')} to replace it"
        raise refusal(Code.CANNOT_WRITE, message)


def is_an_input(given: Given, name: str = "output") -> bool:
    """Whether the file to write is one that is read, however it is spelled. Ask before it is written."""
    if (output := given[name]) is None or not output.exists():
        return False
    values = [value for other, value in given.items() if other != name]
    inputs = [path for path in (*values, *(given.get("against") or ())) if isinstance(path, Path)]
    files = (file for path in inputs for file in (path.iterdir() if path.is_dir() else [path]))
    return any(file.exists() and output.samefile(file) for file in files)


@contextmanager
def working(unit: str = "closures") -> Iterator[Callable[[float, int], None]]:
    """Say so if code has to be compiled, and give a callback that shows progress on a terminal."""
    from vertisafe import _jit
    from vertisafe._jit import policy
    from vertisafe.cli.progress import Bar, announce_compiling, suggest_compiling

    _jit.on_compile[:] = [announce_compiling]
    with Bar(unit) as bar:
        _jit.on_progress[:] = [bar.update_compiling]
        try:
            yield bar.update
        finally:
            _jit.on_progress.clear()
    if policy.missed_machine_code():
        suggest_compiling()
