"""`impact`."""

import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from vertisafe.cli import options as o
from vertisafe.cli.inputs import command_line, executor_from, load, load_with
from vertisafe.cli.shell import DONE, UNSAFE, check_output, deliver, refuse_doubts, tell, working
from vertisafe.io.quoting import shell_line
from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, printable, refusal
from vertisafe.model.spelling import Fix, warn_unused

if TYPE_CHECKING:
    from vertisafe.analysis.examine import Progress
    from vertisafe.impacts.cases import Case
    from vertisafe.impacts.comparison import Comparison
    from vertisafe.impacts.result import Impact
    from vertisafe.model.network import Network

_FOR = "Shut each vertiport this long, without notice; 120 unless --history is given."
_CASES: o.Group = {
    "duration": (Annotated[str | None, Option("--for", metavar="MINUTES", help=_FOR)], None),
    "every": o.option(str, "The time between one closure and the next; 60 by default.", "MINUTES"),
    "history": o.option(
        Path,
        "Replay a dated table of vertiport, start and end. --sheet history=NAME picks its sheet.",
        "FILE",
    ),
    "first_date": o.option(
        str, "The history covers the days from this one; by default its first shutdown's.", "DATE"
    ),
    "last_date": o.option(
        str, "The history covers the days up to this one; by default its last shutdown's.", "DATE"
    ),
}
_AGAINST: o.Group = {
    "against": o.option(
        list[Path],
        "Compare with a second day, schedule or network; repeat for a network and a schedule.",
        "FILE",
    ),
    "recover": o.flag("--recover", "With --against, let the verdicts keep further flights on the ground."),
}
_LIMIT: o.Group = {
    "time_limit": o.option(float, "After this long, mark the cases that are left as not reached.", "SECONDS")
}
_CLUSTER: o.Group = {"cluster": o.option(str, "Run the replans on this dask scheduler.", "ADDRESS")}
_OUTPUT = o.output("Also write the result: a workbook (.xlsx), a table (.csv), text (.txt), or else JSON.")
_TERMS = (*o.COSTS, *o.MEANS)


@o.takes(o.FILES, _CASES, _AGAINST, o.COSTS, o.MEANS, o.LATE, _LIMIT, _CLUSTER, o.JSON, _OUTPUT, o.READING)
def impact(given: o.Given) -> int:
    """Rank closures, or a history of shutdowns, by what they cost.

    Each case is replanned. The exit status is 1 if one is undecided or not reached.
    """
    check_output(given)
    given = _with_history_sheet(given)
    from vertisafe.impacts.comparison import is_settled
    from vertisafe.views import render
    from vertisafe.views.describe import describe

    if given["recover"] and not given["against"]:
        warn_unused(["recover"], "without --against")
    with working("cases") as progress:
        result, impacts, next_steps = (_two_days if given["against"] else _one_day)(given, progress)
    refuse_doubts(given)  # Those about the history or the closures.
    answer = describe(result)

    def text() -> list[str]:
        return render.text(answer) + (["", *next_steps] if next_steps else [])

    deliver(given, result.to_dict, text, lambda: _columns(result), lambda: render.sheets(answer))
    return DONE if all(is_settled(case) for one in impacts for case in one.cases) else UNSAFE


def _with_history_sheet(given: o.Given) -> o.Given:
    """`--sheet history=NAME` is not for the readers of the day."""
    chosen = [text for text in given["sheet"] or () if given["history"] and text.startswith("history=")]
    others = [text for text in given["sheet"] or () if text not in chosen]
    return {**given, "sheet": others, "history_sheet": chosen[-1].partition("=")[2] if chosen else None}


@contextmanager
def _errors_reworded(given: o.Given) -> Iterator[None]:
    """The library's `duration` is --for here, and its `sheet` is not the schedule's."""
    try:
        yield
    except InputError as error:
        first = error.problems[0]
        if first.code == Code.AMBIGUOUS_TABLE and first.file == str(given["history"]):
            message = f"several sheets could hold the history; choose one with {Fix('sheet', 'history=NAME')}"
            raise refusal(Code.AMBIGUOUS_TABLE, message, first.file) from None
        if any(one.field == "duration" for one in error.problems):
            renamed = [
                replace(one, field="--for") if one.field == "duration" else one for one in error.problems
            ]
            raise InputError(renamed) from None
        raise


def _one_day(given: o.Given, progress: "Progress") -> tuple["Impact", list["Impact"], list[str]]:
    from vertisafe.impacts import driver
    from vertisafe.io.schedule.reader import load_schedule

    network, flights = load_with(partial(load_schedule, late_rotations=True), given)
    refuse_doubts(given, len(flights))
    with executor_from(given) as executor, _errors_reworded(given):
        result = driver.impact(network, flights, progress=progress, executor=executor, **_keywords(given))
    return result, [result], _see_the_worst(given, network, result, "the")


def _two_days(given: o.Given, progress: "Progress") -> tuple["Comparison", list["Impact"], list[str]]:
    from vertisafe.analysis.inputs import Inputs
    from vertisafe.cli.against import day_name, second_day
    from vertisafe.impacts.compare import compare

    first = load(given)
    other = second_day(given, Inputs.of(*first, ()))
    second = load(other)
    refuse_doubts(given, len(first[1]))
    refuse_doubts(other, len(second[1]))
    keywords = _keywords(given)
    keywords.update(names=(day_name(given), day_name(other)), recover=given["recover"])
    with executor_from(given) as executor, _errors_reworded(given):
        result = compare(first, second, progress=progress, executor=executor, **keywords)
    of_a, of_b = result.impacts
    steps = _see_the_worst(given, first[0], of_a, "plan A's")
    steps += _see_the_worst(other, second[0], of_b, "plan B's")
    return result, [of_a, of_b], steps


def _columns(result: "Impact | Comparison") -> dict[str, list[Any]]:
    from vertisafe.impacts.comparison import Comparison
    from vertisafe.views.impact_cases import case_sheet

    if isinstance(result, Comparison):
        return result.to_frame().to_dict(as_series=False)
    headers, *rows = case_sheet(result)
    return {str(name): [row[number] for row in rows] for number, name in enumerate(headers)}


def _keywords(given: o.Given) -> dict[str, Any]:
    if given["duration"] is None and given["history"] is None:
        tell("Neither --for nor --history is given, so this takes --for 120.")
    passed_on = [*_CASES, *o.COSTS, *o.LATE, *_LIMIT]
    keywords: dict[str, Any] = {"swaps": not given["no_swaps"], "ferries": not given["no_ferries"]}
    if given["history"] is not None:
        passed_on += ["encoding", "date_order"]
        keywords |= {"columns": given["column"], "sheet": given["history_sheet"]}
    return keywords | {name: given[name] for name in passed_on if given[name] is not None}


def _see_the_worst(given: o.Given, network: "Network", result: "Impact", whose: str) -> list[str]:
    """The command that gives the worst case's orders, or its reason."""
    worst = result.ranked[0] if result.cases else None
    if worst is None or worst.verdict == "not reached" or (worst.added and not worst.added.cost):
        return []
    schedule = result.question.schedule
    # `replan` would keep a live day's reports under a history, and call later flights overdue.
    is_live = given["now"] is not None or "now" in result.question.inputs.network.settings
    if (worst.date and is_live) or (schedule.record.reports and worst.start != schedule.now):
        return []
    if worst.date is not None:
        command = command_line("replan", {**given, "shutdowns": "-"}, keep=_TERMS)
        return [f"To see {whose} worst day:", f"  {_shutdowns_table(network, result, worst)} | {command}"]
    (shut,), show = worst.shutdowns, schedule.notation.format
    command = command_line(
        "replan", given, keep=_TERMS, close=shut.vertiport, at=show(shut.start), until=show(shut.until)
    )
    return [f"To see {whose} worst closure:", f"  {command}"]


def _shutdowns_table(network: "Network", result: "Impact", case: "Case") -> str:
    """A command that prints a date's shutdowns, with the day's own, which `--shutdowns` would replace."""
    schedule, table = result.question.schedule, io.StringIO()
    show, writer = schedule.notation.format, csv.writer(table)
    writer.writerow(("vertiport", "start", "end"))
    for one in (*schedule.shutdowns, *(one for one in case.shutdowns if one.vertiport in network.index)):
        writer.writerow((one.vertiport, show(max(one.start, 0)), "" if one.end is None else show(one.end)))
    return printable(shell_line(["printf", r"%s\n", *table.getvalue().splitlines()]))
