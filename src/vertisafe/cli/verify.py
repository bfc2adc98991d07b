"""`verify` and `plan`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from vertisafe.cli import options as o
from vertisafe.cli.inputs import Given, command_line, question_from
from vertisafe.cli.shell import DONE, UNSAFE, check_output, json_text, show, show_lines, tell, working
from vertisafe.model.problems import InputError

if TYPE_CHECKING:
    from vertisafe.analysis.results import Verification


def verify(
    network: o.NetworkFile,
    schedule: o.ScheduleFile,
    close: o.Close = None,
    at: o.At = None,
    case: o.Case = "worst",
    rules: o.Rules = None,
    method: o.Method = "sweep",
    horizon: o.Horizon = None,
    together: o.Together = None,
    area: o.Area = None,
    ignore_aircraft: o.IgnoreAircraft = False,
    json: o.Json = False,
    output: o.Output = None,
    force: o.Force = False,
) -> int:
    """Check feasibility, then every closure at every time."""
    given = dict(locals())
    check_output(output, (network, schedule), force)
    from vertisafe.analysis.verify import answer
    from vertisafe.views.text import verification_text

    with working() as progress:
        result = answer(question_from(given), progress)
    deliver(given, result.to_dict, lambda: verification_text(result) + _next_steps(result, given))
    if not len(result.question.schedule):
        tell("warning: the schedule has no flights")
    return DONE if result.safe else UNSAFE


def _next_steps(result: "Verification", given: Given) -> list[str]:
    from vertisafe.views.text import worst_first

    question = result.question
    if not len(question.schedule) or result.overloads:
        return []
    closure = worst_first(result)[0]
    time = question.at if closure.safe else closure.worst_tick
    at = () if time is None else ("--at", question.schedule.notation.format(time))
    return ["", "Next:", "  " + command_line("plan", given, "--close", closure.name, *at)]


def plan(
    network: o.NetworkFile,
    schedule: o.ScheduleFile,
    close: o.Close = None,
    at: o.At = None,
    case: o.Case = "worst",
    rules: o.Rules = None,
    horizon: o.Horizon = None,
    area: o.Area = None,
    ignore_aircraft: o.IgnoreAircraft = False,
    json: o.Json = False,
    output: o.Output = None,
    force: o.Force = False,
) -> int:
    """Say who is cancelled, holds or diverts where.

    Without --at, give the playbook for every closure time, which -o FILE.csv writes as a table.
    """
    given = dict(locals())
    if not close:
        raise InputError("say which vertiport closes, with --close V")
    check_output(output, (network, schedule), force)
    from vertisafe.analysis.plan import Playbook, plan_for
    from vertisafe.views.text import plan_text, playbook_text

    with working() as progress:
        result = plan_for(question_from(given), lambda share: progress(share, 1))
    if isinstance(result, Playbook):
        deliver(given, result.to_dict, lambda: playbook_text(result), result.to_columns)
    else:
        deliver(given, result.to_dict, lambda: plan_text(result), result.to_columns)
    return DONE if result.safe else UNSAFE


def deliver(
    given: Given,
    data: Callable[[], dict[str, Any]],
    text: Callable[[], list[str]],
    columns: Callable[[], dict[str, list[Any]]] | None = None,
) -> None:
    """Print a result. With -o, also write it: as JSON, as text for .txt, else as a table if it has one."""
    from vertisafe.io.output import write_table, write_text

    if output := given["output"]:
        suffix = output.suffix.lower()
        if suffix == ".txt":
            write_text(output, "\n".join([*text(), ""]))
        elif columns and suffix != ".json" and (suffix or not given["json"]):
            write_table(output, columns())
        elif suffix in (".csv", ".tsv", ".xlsx"):
            raise InputError(f"cannot write this result as {suffix}; use .json or .txt")
        else:
            write_text(output, json_text(data()))
        tell(f"Wrote {output}")
    if given["json"]:
        show(json_text(data()))
    else:
        show_lines(text())
