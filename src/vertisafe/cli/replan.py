"""`replan`."""

from functools import partial
from typing import TYPE_CHECKING

from vertisafe.cli import options as o
from vertisafe.cli.inputs import load_with
from vertisafe.cli.shell import DONE, UNSAFE, check_output, refuse_doubts, report, working

if TYPE_CHECKING:
    from vertisafe.replanning.result import Replan

_WHAT_IF: o.Group = {
    "close": o.option(list[str], "What if this vertiport shuts without notice? Repeat for more.", "V"),
    "at": o.option(str, "With --close, when it shuts. That time is then now.", "T"),
    "until": o.option(str, "With --close, when it reopens; never by default.", "T"),
}
_MINUTES: o.Group = {
    "step": o.option(
        str, "Delays, and the departures of ferries, are multiples of this; 5 by default.", "MINUTES"
    ),
    "max_delay": o.option(str, "The longest delay of one flight; 120 by default.", "MINUTES"),
    "cancel_cost": o.option(
        str, "Losing a flight is as bad as delaying it this long; 240 by default.", "MINUTES"
    ),
    "ferry_cost": o.option(
        str, "A ferry is as bad as this delay to an average flight; 60 by default.", "MINUTES"
    ),
    "misplace_cost": o.option(
        str, "Likewise, an aircraft that is missing at night; 60 by default.", "MINUTES"
    ),
}
_MEANS: o.Group = {
    "no_swaps": o.flag("--no-swaps", "Each flight keeps its aircraft."),
    "no_ferries": o.flag("--no-ferries", "No aircraft flies empty."),
    "safe": o.flag("--safe", "The new day must be safe, with recovery, against one further closure."),
    "time_limit": o.option(float, "After this long, give the best day found.", "SECONDS", 60.0),
}
_OUTPUT = o.output("Write the new day: a table, a workbook (.xlsx), or a page of before and after (.html).")


@o.takes(o.FILES, _WHAT_IF, _MINUTES, _MEANS, o.LATE, o.JSON, _OUTPUT, o.READING)
def replan(given: o.Given) -> int:
    """Find the cheapest day that keeps clear of the shutdowns.

    It delays, cancels, swaps aircraft, ferries and diverts, within the pads and landing rates.
    """
    check_output(given)
    from vertisafe.io.schedule.reader import load_schedule
    from vertisafe.replanning import driver

    passed_on = (*_WHAT_IF, *_MINUTES, *o.LATE, "time_limit")
    keywords = {name: given[name] for name in passed_on if given[name] is not None}
    keywords |= {"swaps": not given["no_swaps"], "ferries": not given["no_ferries"]}
    if given["safe"]:
        keywords["safe"] = True
    with working("seconds") as progress:
        network, flights = load_with(partial(load_schedule, late_rotations=True), given)
        refuse_doubts(given, len(flights))
        result = driver.replan(network, flights, progress=progress, **keywords)
        refuse_doubts(given)  # A what-if's times can raise one too.
        _ = result.further  # It is worked out on demand, and may have to compile.
    report(given, result.to_dict, lambda: _lines(result))
    return DONE if result else UNSAFE


def _lines(result: "Replan") -> list[str]:
    from vertisafe.views import render
    from vertisafe.views.describe import describe

    return render.text(describe(result))
