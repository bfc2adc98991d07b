"""`replan`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from vertisafe.cli import options as o
from vertisafe.cli.certificates import check_certificate_option, withhold_certificate, write_certificate
from vertisafe.cli.inputs import command_line, load_with
from vertisafe.cli.shell import (
    DONE,
    TABLE_SUFFIXES,
    UNSAFE,
    check_output,
    refuse_doubts,
    report,
    tell,
    working,
)
from vertisafe.model.codes import Code
from vertisafe.model.phrases import listing
from vertisafe.model.problems import refusal

if TYPE_CHECKING:
    from vertisafe.replanning.result import Replan

_TIME_LIMIT = 60.0
_SIDE = ("outages", "shutdowns", "fleet", "events")
_PAGES = (".html", ".htm")
_SUFFIXES = (*TABLE_SUFFIXES, ".json", *_PAGES)
_WHAT_IF: o.Group = {
    "close": o.option(list[str], "What if this vertiport shuts without notice? Repeat for more.", "V"),
    "at": o.option(str, "With --close, when it shuts. That time is then now.", "T"),
    "until": o.option(str, "With --close, when it reopens; never by default.", "T"),
}
_MEANS: o.Group = {
    **o.MEANS,
    "safe": o.flag("--safe", "The new day must be safe, with recovery, against one further closure."),
    "time_limit": o.option(float, "After this long, give the best day found.", "SECONDS", _TIME_LIMIT),
}
_OUTPUT = o.output("Write the new day: a table, a workbook (.xlsx), or a page of before and after (.html).")


@o.takes(o.FILES, _WHAT_IF, o.COSTS, _MEANS, o.LATE, o.CERTIFICATE, o.JSON, _OUTPUT, o.READING)
def replan(given: o.Given) -> int:
    """Find the cheapest day that keeps clear of the shutdowns.

    It delays, cancels, swaps aircraft, ferries and diverts, within the pads and landing rates.
    """
    if given["certificate"] and not given["safe"]:
        message = "--certificate needs --safe, as only that makes the new day safe against a further closure"
        raise refusal(Code.BAD_OPTION, message)
    check_certificate_option(given)
    check_output(given)
    _check_suffix(given["output"])
    from vertisafe.io.schedule.reader import load_schedule
    from vertisafe.replanning import driver

    passed_on = (*_WHAT_IF, *o.COSTS, *o.LATE, "time_limit")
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
    after, written = _write(given, result)
    after += _certify(given, result, written)
    report(given, result.to_dict, lambda: _lines(result, [*after, *_what_to_try(given, result)]))
    return DONE if result else UNSAFE


def _check_suffix(output: Path | None) -> None:
    if output is not None and output.suffix.lower() not in _SUFFIXES:
        known = listing(_SUFFIXES, last="or", most=len(_SUFFIXES))
        raise refusal(Code.CANNOT_WRITE, f"cannot write {output}: its name must end in {known}")


def _lines(result: "Replan", after: list[str]) -> list[str]:
    from vertisafe.views import render
    from vertisafe.views.describe import describe

    return render.text(describe(result)) + (["", *after] if after else [])


def _write(given: o.Given, result: "Replan") -> tuple[list[str], o.Given | None]:
    """Write what -o asks for. Returns the lines that say how to check it, and what reads it back."""
    output, question = given["output"], result.question
    if output is None:
        hint = "Add -o FILE.xlsx or FILE.csv to write the day, or -o FILE.html to draw it."
        return [hint] if result else [], None
    if output.suffix.lower() in _PAGES:
        from vertisafe.io.output import write_text
        from vertisafe.views.report.replan import render

        write_text(output, render(result, tuple(given[name].name for name in o.FILES if given[name])))
        tell(f"Wrote {output}")
        return [], None
    if result.schedule is None:
        tell(f"{output} was not written, as there is no new day.")
        return [], None
    from vertisafe.cli.written import passed, replanned_day
    from vertisafe.io.schedule.replanned import save_replanned
    from vertisafe.views.replan import excused_closures

    own = tuple(name for name in _SIDE if given[name] is not None)
    needed = save_replanned(result.schedule, output, given=own)
    beside = {name: Path(value) for name, value in needed.items() if name in _SIDE}
    tell(f"Wrote {listing([str(output), *map(str, beside.values())])}")
    written = replanned_day({**given, **dict.fromkeys(_WHAT_IF), **needed, **beside}, question.inputs)
    claim = "The new day is feasible, and its file reads back. To check it against one further closure:"
    lines = passed({**written, "recover": True}, claim)
    if excused := excused_closures(result):
        lines.append(f"That says UNSAFE, only for a closure of {excused}.")
    return lines, written


def _certify(given: o.Given, result: "Replan", written: o.Given | None) -> list[str]:
    """A day that was written is read and verified again, so that the certificate is of its files."""
    if given["certificate"] is None:
        return []
    if result.further is None:
        withhold_certificate(given["certificate"], "there is no new day")
        return []
    from vertisafe.analysis.question import ask
    from vertisafe.analysis.verify import answer
    from vertisafe.cli.written import read_back

    if written and (day := read_back(written)):
        terms = {name: written[name] for name in ("max_late", "ignore_aircraft")}
        question = ask(*day, recover=True, time_limit=max(_TIME_LIMIT, given["time_limit"]), **terms)
        question = replace(question, keeps_halts=True)
        with working() as progress:
            verdict = answer(question.with_doubts(result.question.inputs.doubts), progress)
        commands = write_certificate(written, verdict)
    else:
        commands = write_certificate(given, result.further, against=False)
    return [line for command in commands for line in ("Check its certificate with:", f"  {command}")]


def _what_to_try(given: o.Given, result: "Replan") -> list[str]:
    """The same command, with the one change that may give a better answer."""
    changes: dict[str, object]
    ran_out = result and not result.optimal and not given["safe"] and given["time_limit"] < _TIME_LIMIT
    if result.verdict == "undecided" or ran_out:
        why, changes = "Try for longer:", {"time_limit": f"{max(_TIME_LIMIT, 5 * given['time_limit']):g}"}
    elif result and not result.safe and not given["safe"]:
        why, changes = "For a day that is safe against one further closure:", {"safe": True}
    else:
        return []
    limit = None if given["time_limit"] == _TIME_LIMIT else f"{given['time_limit']:g}"
    again = {**given, "time_limit": limit, **changes}
    return [why, "  " + command_line("replan", again, keep=(*_WHAT_IF, *o.COSTS, *_MEANS))]
