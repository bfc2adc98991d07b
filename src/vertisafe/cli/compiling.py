"""`compile`."""

from vertisafe.cli import options as o
from vertisafe.cli.shell import DONE, working
from vertisafe.cli.streams import show_lines, tell
from vertisafe.model.problems import printable


@o.takes()
def compile_ahead(given: o.Given) -> int:
    """Compile the engine now, so that no later run waits for it."""
    from vertisafe._compiling import compile_engine

    tell("Compiling what the cache lacks, which takes up to about a minute.")
    with working("parts compiled") as progress:
        folder = compile_engine(progress)
    show_lines([printable(f"The engine is compiled for this machine, and kept in {folder}.")])
    return DONE
