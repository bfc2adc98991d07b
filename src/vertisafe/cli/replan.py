"""`replan`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from vertisafe.cli import options as o
from vertisafe.cli.inputs import command_line, load_with
from vertisafe.cli.shell import DONE, UNSAFE, check_output, refuse_doubts, report, tell, working
from vertisafe.model.phrases import listing

if TYPE_CHECKING:
    from vertisafe.replanning.result import Replan

_TIME_LIMIT = 60.0
_SIDE = ("outages", "shutdowns", "fleet", "events")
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
    "time_limit": o.option(float, "After this long, give the best day found.", "SECONDS", _TIME_LIMIT),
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
    after = _write(given, result)
    report(given, result.to_dict, lambda: _lines(result, [*after, *_what_to_try(given, result)]))
    return DONE if result else UNSAFE


def _lines(result: "Replan", after: list[str]) -> list[str]:
    from vertisafe.views import render
    from vertisafe.views.describe import describe

    return render.text(describe(result)) + (["", *after] if after else [])


def _write(given: o.Given, result: "Replan") -> list[str]:
    """Write what -o asks for. Returns the lines that say how to check it."""
    output, question = given["output"], result.question
    if output is None:
        return (
            ["Add -o FILE.xlsx or FILE.csv to write the day, or -o FILE.html to draw it."] if result else []
        )
    if output.suffix.lower() in (".html", ".htm"):
        from vertisafe.io.output import write_text
        from vertisafe.views.report.replan import render

        write_text(output, render(result, tuple(given[name].name for name in o.FILES if given[name])))
        tell(f"Wrote {output}")
        return []
    if result.schedule is None:
        tell(f"{output} was not written, as there is no new day.")
        return []
    from vertisafe.cli.written import passed_check
    from vertisafe.io.schedule.replanned import save_replanned

    own = tuple(name for name in _SIDE if given[name] is not None)
    needed = save_replanned(result.schedule, output, given=own)
    beside = {name: Path(value) for name, value in needed.items() if name in _SIDE}
    tell(f"Wrote {listing([str(output), *map(str, beside.values())])}")
    return passed_check({**given, **dict.fromkeys(_WHAT_IF), **needed, **beside}, "schedule", question.inputs)


def _what_to_try(given: o.Given, result: "Replan") -> list[str]:
    """The same command, with the one change that may give a better answer."""
    changes: dict[str, object]
    if result.verdict == "undecided":
        why, changes = "Try for longer:", {"time_limit": f"{max(_TIME_LIMIT, 5 * given['time_limit']):g}"}
    elif result and not result.safe and not given["safe"]:
        why, changes = "For a day that is safe against one further closure:", {"safe": True}
    else:
        return []
    limit = None if given["time_limit"] == _TIME_LIMIT else f"{given['time_limit']:g}"
    again = {**given, "time_limit": limit, **changes}
    return [why, "  " + command_line("replan", again, keep=(*_WHAT_IF, *_MINUTES, *_MEANS))]
