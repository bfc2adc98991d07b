"""Every command by its name. Each imports what it needs only when it runs, to keep `--help` quick."""

import inspect
from typing import Annotated

import typer

import vertisafe
from vertisafe.cli import (
    alternates,
    certificates,
    compiling,
    generate,
    impact,
    importing,
    plot,
    remedies,
    replan,
    report,
    serve,
    simulate,
    starter,
    verify,
)
from vertisafe.cli.options import TAKEN
from vertisafe.cli.shell import guarded
from vertisafe.cli.usage import Commands

app = typer.Typer(
    cls=Commands,
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"vertisafe {vertisafe.__version__}", flush=True)
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Does every air taxi still have a pad if a vertiport closes at any moment?

    Exit status: 0 safe or done; 1 unsafe, infeasible or no solution; 2 bad input; 3 vertisafe failed.
    """


for command in (
    starter.init,
    *(verify.verify, verify.plan, alternates.alternates, report.report, plot.plot, simulate.simulate),
    certificates.check,
    *(remedies.pads, remedies.repair, remedies.schedule, replan.replan, impact.impact),
    *(importing.build, serve.serve),
):
    app.command()(guarded(command))
    TAKEN[command.__name__] = frozenset(inspect.signature(command).parameters)
app.command("compile")(guarded(compiling.compile_ahead))
app.add_typer(generate.app, name="generate")
app.add_typer(importing.app, name="import")
