"""`report`."""

from pathlib import Path
from typing import TYPE_CHECKING

from vertisafe.cli import options as o
from vertisafe.cli import shell
from vertisafe.cli.inputs import CLOSURES, command_line, executor_from, question_from
from vertisafe.model.codes import Code
from vertisafe.model.problems import printable, refusal

if TYPE_CHECKING:
    from vertisafe.views.report.page import Origin

_OUTPUT = o.output("The page to write; report.html by default.")
_TIMES: o.Group = {
    "remedy_time": o.option(
        float, "About how long to look for remedies, and to check the verdict; 0 for neither.", "SECONDS", 6.0
    ),
    "grid_time": o.option(
        float,
        "About how long to work on the grid of shutdowns, or 0; four times --remedy-time by default.",
        "SECONDS",
    ),
}


@o.takes(
    o.FILES,
    o.TERMS,
    o.TIME_LIMIT,
    o.TOGETHER,
    o.AT,
    o.METHOD,
    o.CLUSTER,
    _TIMES,
    o.JSON,
    _OUTPUT,
    o.READING,
)
def report(given: o.Given) -> int:
    """Write the verdict as one HTML page that works offline."""
    output = given["output"] or Path("report.html")
    if output.suffix.lower() not in ("", ".html", ".htm"):
        raise refusal(
            Code.CANNOT_WRITE,
            f"cannot write a report as {output.suffix}; use .html, which a browser can print",
        )
    shell.check_output({**given, "output": output})
    from vertisafe.analysis.verify import answer
    from vertisafe.io.output import write_text
    from vertisafe.views.describe import describe
    from vertisafe.views.render import heading
    from vertisafe.views.report.page import render

    with shell.working() as progress:
        question = question_from(given)
        if question.options.together:
            shell.tell(f"Checking {len(question.closures):,} sets of closures.")
        with executor_from(given) as executor:
            result = answer(question, progress, executor)
            page = render(
                result,
                _origin(given),
                progress,
                given["remedy_time"],
                grid_time=given["grid_time"],
                executor=executor,
            )
        write_text(output, page)
    shell.tell(f"Wrote {output}")
    shell.report(given, result.to_dict, lambda: heading(describe(result)))
    if not len(question.schedule):
        shell.tell("warning: the schedule has no flights")
    return shell.DONE if result.safe else shell.UNSAFE


def _origin(given: o.Given) -> "Origin":
    from vertisafe.views.report.page import Origin

    # The page is sent to others, who have no business with the sender's folders.
    names = {key: given[key].absolute().name for key in (*o.FILES, *o.OUTAGES, "events") if given[key]}
    bare = {**given, **names}
    return Origin(
        files=tuple(dict.fromkeys("standard input" if n == "-" else printable(n) for n in names.values())),
        plan=command_line("plan", bare, keep=("time_limit",) if given["recover"] else ()),
        pads=command_line("pads", bare, keep=CLOSURES),
        repair=command_line("repair", bare, keep=CLOSURES),
    )
