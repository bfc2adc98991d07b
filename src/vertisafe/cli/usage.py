"""What can go wrong before a command starts: a usage error, or help that cannot be written."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import typer
from typer.core import TyperGroup

from vertisafe.cli.shell import ARGUMENTS, BAD_INPUT, show_problems
from vertisafe.cli.streams import discard, tell, unwritable
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal


class Commands(TyperGroup):
    """Parses the whole command line: its own options in `parse_args`, and a command's in `invoke`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ARGUMENTS.set(tuple(args))
        ctx.meta["json"] = "--json" in args
        with _usage_errors(ctx.meta["json"]):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with _usage_errors(ctx.meta["json"]):
            return super().invoke(ctx)


@contextmanager
def _usage_errors(as_json: bool) -> Iterator[None]:
    try:
        yield
    except typer.TyperException as error:
        if as_json:
            show_problems(refusal(Code.BAD_OPTION, error.format_message()), [])
        try:
            error.show()  # type: ignore[attr-defined]
        except OSError:
            discard(sys.stderr)
        raise typer.Exit(error.exit_code) from None
    except BrokenPipeError:
        raise
    except OSError as error:  # Commands catch their own, so this is from --help or --version.
        tell(f"error: {unwritable(error)}")
        raise typer.Exit(BAD_INPUT) from None
