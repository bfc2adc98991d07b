"""Arguments and options, spelled alike wherever they apply."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

Given = Mapping[str, Any]
"""A command's arguments and options by name."""
Group = Mapping[str, tuple[Any, Any]]
"""Parameters by name, each with its annotation and default."""

TAKEN: dict[str, frozenset[str]] = {}
"""The names of each command's parameters, entered as it joins the app."""

_REQUIRED = inspect.Parameter.empty


def option(
    kind: Any, help: str, metavar: str | None = None, default: Any = None, **more: Any
) -> tuple[Any, Any]:
    return Annotated[kind | None, Option(metavar=metavar, help=help, **more)], default


def flag(name: str, help: str) -> tuple[Any, Any]:
    return Annotated[bool, Option(name, help=help)], False


def file(metavar: str, help: str) -> tuple[Any, Any]:
    return Annotated[Path, Argument(metavar=metavar, help=help)], _REQUIRED


def second_file(metavar: str, help: str) -> tuple[Any, Any]:
    """It is left out if the first holds the whole day."""
    return Annotated[Path | None, Argument(metavar=metavar, help=help)], None


def takes(*groups: Group, **own: tuple[Any, Any]) -> Callable[[Callable[[Given], int]], Callable[..., int]]:
    """Give a function of one `Given` the signature from which typer makes a command."""

    def decorate(command: Callable[[Given], int]) -> Callable[..., int]:
        def run(**given: Any) -> int:
            return command(given)

        merged = own | {name: parameter for group in groups for name, parameter in group.items()}
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = [
            inspect.Parameter(name, keyword, annotation=a, default=d) for name, (a, d) in merged.items()
        ]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {name: annotation for name, (annotation, _) in merged.items()}
        run.__name__, run.__doc__ = command.__name__, command.__doc__
        return run

    return decorate


NETWORK: Group = {"network": file("NETWORK", "The network: YAML, JSON, a workbook or a folder of tables.")}
DAY: Group = {
    "network": file(
        "NETWORK", "The network: YAML, JSON, a workbook or a folder of tables. Given alone, the whole day."
    )
}
FILES: Group = {
    **DAY,
    "schedule": second_file(
        "SCHEDULE", "The flights: CSV, a workbook, JSON or Parquet; - for standard input."
    ),
}
STRICT: Group = {"strict": flag("--strict", "Exit 2 on a doubt about the input, or if there are no flights.")}
"""A command that takes it calls `shell.refuse_doubts` once it has read, and before it writes."""
LATE: Group = {
    "max_late": option(str, "A flight may leave this late, in place of the network's max_late.", "MINUTES")
}
OUTAGES: Group = {
    "outages": option(Path, "Pads out of use: a table of vertiport, start, end and pads.", "FILE")
}
FACTS: Group = {
    "shutdowns": option(Path, "Vertiports known to be shut: a table of vertiport, start and end.", "FILE"),
    "fleet": option(
        Path, "Where each aircraft starts, spares too: a table of aircraft and vertiport.", "FILE"
    ),
}
NOW: Group = {"now": option(str, "The day has begun, and is known up to this time. Check from then on.", "T")}
REPORTS: Group = {
    "events": option(
        Path, "With --now, what has happened: a table of flight, leg, event, time and vertiport.", "FILE"
    ),
    "allowance": option(
        str, "With --now, how long an overdue event may still take; 5 by default.", "MINUTES"
    ),
}
READING: Group = {
    **OUTAGES,
    **FACTS,
    **NOW,
    **REPORTS,
    "ignore_aircraft": flag(
        "--ignore-aircraft", "The paper's view: no rotations, and parked aircraft do not count."
    ),
    "column": option(list[str], "Read a field from this column; repeat for more.", "FIELD=HEADER"),
    "sheet": option(
        list[str],
        "The schedule's sheet, or another table's, as in links=Sectors; repeat for more. "
        "ignore=NAME says that a sheet does not matter.",
        "[TABLE=]NAME",
    ),
    "encoding": option(str, "The encoding of files that are not Unicode, such as cp1250.", "NAME"),
    "decimal": option(str, "The decimal mark, where 1,500 could be read two ways.", "point|comma"),
    "date_order": option(str, "Whether 03/04/2026 starts with the day or the month.", "dmy|mdy"),
    "time_format": option(
        str,
        "What a bare 0815 is: minutes, seconds, milliseconds, hours, days, hhmm or clock.",
        "FORMAT",
    ),
    "day": option(str, "Take only this day of a longer table, applying its days of operation.", "DATE"),
    "skip_bad_rows": flag("--skip-bad-rows", "Leave out the flights that cannot be read, with a doubt."),
    **STRICT,
}
"""Each but `strict` is a keyword of `load_schedule`, which has `columns`, and `sheets` besides `sheet`."""
READING_DEMAND: Group = {name: parameter for name, parameter in READING.items() if name not in REPORTS}
"""No request has flown yet."""
TERMS: Group = {
    "close": option(
        list[str], "A closure; repeat for more. A+B shuts both together, A=2 leaves two pads.", "V"
    ),
    "case": option(str, "For all travel times, or for the luckiest.", "worst|best", "worst"),
    "rules": option(str, "The corrected rules (the default), or the paper's theorems.", "standard|published"),
    "horizon": option(str, "Check pads only this long after the closure, not for ever.", "MINUTES"),
    "area": option(float, "Also close everything within this distance.", "KM"),
    "recover": flag("--recover", "Let the plan keep further flights on the ground, as a dispatcher would."),
    **LATE,
}
TIME_LIMIT: Group = {
    "time_limit": option(
        float,
        "With --recover, leave undecided what is not settled after this long; 60 by default.",
        "SECONDS",
    )
}
"""The remedies have their own flag of this name, which limits their search."""
COSTS: Group = {
    "step": option(
        str, "Delays, and the departures of ferries, are multiples of this; 5 by default.", "MINUTES"
    ),
    "max_delay": option(str, "The longest delay of one flight; 120 by default.", "MINUTES"),
    "cancel_cost": option(
        str, "Losing a flight is as bad as delaying it this long; 240 by default.", "MINUTES"
    ),
    "ferry_cost": option(
        str, "A ferry is as bad as this delay to an average flight; 60 by default.", "MINUTES"
    ),
    "misplace_cost": option(str, "Likewise, an aircraft that is missing at night; 60 by default.", "MINUTES"),
}
MEANS: Group = {
    "no_swaps": flag("--no-swaps", "Each flight keeps its aircraft."),
    "no_ferries": flag("--no-ferries", "No aircraft flies empty."),
}
"""With `COSTS`, the terms of a replan."""
TOGETHER: Group = {"together": option(int, "Check every set of up to K closures at once.", "K")}
AT: Group = {"at": option(str, "One closure time, in minutes or the schedule's notation.", "T")}
METHOD: Group = {
    "method": option(str, "lp and milp are the paper's algorithm and rules.", "sweep|lp|milp", "sweep")
}
CLUSTER: Group = {"cluster": option(str, "Run the closures on this dask scheduler.", "ADDRESS")}
SEED: Group = {"seed": option(int, "The same seed gives the same result.", "N", 0, min=0)}
CERTIFICATE: Group = {
    "certificate": option(Path, "Write a proof of the safe closure times, for `vertisafe check`.", "FILE")
}
JSON: Group = {"json": flag("--json", "Print the whole result as JSON.")}


def output(help: str = "Also write the result to this file.", metavar: str = "PATH") -> Group:
    return {
        "output": (Annotated[Path | None, Option("-o", "--output", metavar=metavar, help=help)], None),
        "force": flag("--force", "Let -o replace an input file."),
    }
