"""Arguments and options, spelled alike wherever they apply."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

NetworkFile = Annotated[Path, Argument(metavar="NETWORK", help="The network: YAML or JSON.")]
ScheduleFile = Annotated[Path, Argument(metavar="SCHEDULE", help="The flights: CSV.")]
Close = Annotated[
    list[str] | None,
    Option(metavar="V", help="A closure; repeat for more. A+B shuts both together, A=2 leaves two pads."),
]
At = Annotated[
    str | None, Option(metavar="T", help="One closure time, in minutes or the schedule's notation.")
]
Case = Annotated[str, Option(metavar="worst|best", help="For all travel times, or for the luckiest.")]
Rules = Annotated[
    str | None,
    Option(metavar="standard|published", help="The corrected rules (the default), or the paper's theorems."),
]
Method = Annotated[
    str, Option(metavar="sweep|lp|milp", help="lp and milp are the paper's algorithm, with its rules.")
]
Horizon = Annotated[
    str | None, Option(metavar="MINUTES", help="Check pads only this long after the closure, not for ever.")
]
Together = Annotated[int | None, Option(metavar="K", help="Check every set of up to K closures at once.")]
Area = Annotated[float | None, Option(metavar="KM", help="Also close everything within this distance.")]
IgnoreAircraft = Annotated[
    bool,
    Option("--ignore-aircraft", help="The paper's view: no rotations, and parked aircraft do not count."),
]
Json = Annotated[bool, Option("--json", help="Print the whole result as JSON.")]
Output = Annotated[
    Path | None, Option("-o", "--output", metavar="PATH", help="Write the result to this file.")
]
Force = Annotated[bool, Option("--force", help="Let -o replace an input file.")]
Seed = Annotated[int, Option(min=0, help="The same seed gives the same result.")]
