"""`init`."""

from vertisafe.cli import options as o
from vertisafe.cli.inputs import command_line
from vertisafe.cli.shell import DONE
from vertisafe.cli.streams import show_lines
from vertisafe.model.problems import printable


@o.takes(path=o.file("PATH", "A new workbook, such as day.xlsx, or a new folder for CSV tables."))
def init(given: o.Given) -> int:
    """Write a small day to type your own over, with its columns explained."""
    from vertisafe.io.starter import names_a_workbook, write_starter

    path = given["path"]
    if str(path).startswith("-"):  # The next command would take it for an option.
        path = path.absolute()
    guide = "Its sheet 'Read me'" if names_a_workbook(path) else "Its README.txt"
    command = command_line("verify", {"network": path, "schedule": None})
    write_starter(path, command)
    wrote = printable(f"Wrote {path}: a made-up morning to type your own day over.")
    show_lines([wrote, f"{guide} explains the columns.", "", "Next:", f"  {command}"])
    return DONE
