"""`verify` and `plan`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from vertisafe.cli import options as o
from vertisafe.cli.certificates import check_certificate_option, write_certificate
from vertisafe.cli.inputs import CLOSURES, command_line, executor_from, question_from
from vertisafe.cli.shell import DONE, TABLE_SUFFIXES, UNSAFE, check_output, deliver, tell, working
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal

if TYPE_CHECKING:
    from vertisafe.analysis.plan import Plan, Playbook, Playbooks
    from vertisafe.analysis.question import Question
    from vertisafe.analysis.results import ClosureResult, Verification

_TOLERANCE: o.Group = {
    "tolerance": o.flag("--tolerance", "Also find the greatest --max-late that is feasible, and safe.")
}


@o.takes(
    o.FILES,
    o.TERMS,
    o.TIME_LIMIT,
    _TOLERANCE,
    o.TOGETHER,
    o.AT,
    o.METHOD,
    o.CLUSTER,
    o.CERTIFICATE,
    o.JSON,
    o.output("Also write the result: a workbook (.xlsx), a table (.csv), text (.txt), or else JSON."),
    o.READING,
)
def verify(given: o.Given) -> int:
    """Check feasibility, then every closure at every time."""
    check_certificate_option(given)
    check_output(given)
    from vertisafe.analysis.verify import answer, answer_with_tolerance
    from vertisafe.views.verdict import verdict_columns

    with working() as progress:
        question = replace(question_from(given), keeps_halts=given["certificate"] is not None)
        if question.options.together:
            tell(f"Checking {len(question.closures):,} sets of closures.")
        with executor_from(given) as executor:
            result = (answer_with_tolerance if given["tolerance"] else answer)(question, progress, executor)
    checking = write_certificate(given, result)
    as_table = given["output"] and given["output"].suffix.lower() in TABLE_SUFFIXES
    columns = (lambda: verdict_columns(result)) if as_table else None
    _deliver(given, result, columns, lambda: [*checking, *_next_steps(result, given)])
    if not len(question.schedule):
        tell("warning: the schedule has no flights")
    return DONE if result.safe else UNSAFE


def _deliver(
    given: o.Given,
    result: "Verification | Plan | Playbook | Playbooks",
    columns: Callable[[], dict[str, list[Any]]] | None,
    next_steps: Callable[[], list[str]],
) -> None:
    from vertisafe.views import render
    from vertisafe.views.describe import describe

    answer = describe(result)

    def text() -> list[str]:
        commands = [f"  {command}" for command in next_steps()]
        return render.text(answer) + (["", "Next:", *commands] if commands else [])

    deliver(given, result.to_dict, text, columns, lambda: render.sheets(answer))


def _next_steps(result: "Verification", given: o.Given) -> list[str]:
    from vertisafe.views.advice import is_recovery_worth_trying
    from vertisafe.views.verdict import worst_first

    question, commands = result.question, []
    if is_recovery_worth_trying(result):
        commands.append(_with_recovery("verify", given))
    if result.verdict == "undecided":
        return [_with_more_time("verify", given)]
    if len(question.schedule) and result.verdict != "infeasible":
        closure = worst_first(result)[0]
        time = _time_to_plan(closure, question)
        at = None if time is None else question.schedule.notation.format(time)
        limit = ("time_limit",) if given["recover"] else ()
        commands.append(command_line("plan", given, keep=limit, close=closure.name, at=at))
    if not result.safe:
        commands += _remedies(result, given)
    return commands


def _remedies(result: "Verification | Plan | Playbook", given: o.Given) -> list[str]:
    """No pad mends a landing rate or a shutdown, and no delay mends an overload that lasts for good."""
    from vertisafe.views.advice import only_awaits_landings

    if only_awaits_landings(result):
        return []
    commands = []
    if result.verdict == "infeasible" and result.question.options.case == "worst":
        commands.append(command_line("replan", given))
    if not result.barred and not any(overload.of_landings for overload in result.overloads):
        commands.append(command_line("pads", given, keep=CLOSURES))
    never_ends = any(overload.end is None for overload in result.overloads)
    return [*commands, command_line("repair", given, keep=CLOSURES, allow_cancel=never_ends)]


def _time_to_plan(closure: "ClosureResult", question: "Question") -> int | None:
    if len(closure.ticks):
        return closure.worst_tick
    if question.at is not None or not len(closure.grounding_ticks):
        return question.at
    # A closure while aircraft fly says more than one at midnight.
    first = int(question.schedule.departure.min())
    during = (max(start, first) for start, end in closure.grounding_ticks.tolist() if end > first)
    return next(during, closure.worst_tick)


def _after_plan(result: "Plan | Playbook", given: o.Given) -> list[str]:
    from vertisafe.views.advice import is_recovery_worth_trying

    if result.verdict == "undecided":
        return [_with_more_time("plan", given)]
    commands = [_with_recovery("plan", given)] if is_recovery_worth_trying(result) else []
    if not result.safe:
        commands += _remedies(result, given)
    return commands


def _with_recovery(command: str, given: o.Given) -> str:
    return command_line(command, given, keep=(*CLOSURES, "time_limit"), recover=True)


def _with_more_time(command: str, given: o.Given) -> str:
    from vertisafe.analysis.recovery import TIME_LIMIT

    used = TIME_LIMIT if given["time_limit"] is None else given["time_limit"]
    return command_line(command, given, keep=CLOSURES, time_limit=f"{max(TIME_LIMIT, 5 * used):g}")


@o.takes(o.FILES, o.TERMS, o.TIME_LIMIT, o.AT, o.JSON, o.output(), o.READING)
def plan(given: o.Given) -> int:
    """Say who is cancelled, holds or diverts where, and with --recover, who stays on the ground.

    Without --at, give the playbook for every closure time, which -o FILE.xlsx or FILE.csv writes as a table.
    Without --close, -o writes the playbooks of all closures.
    """
    check_output(given)
    if given["output"] and given["at"] is None and len(given["close"] or ()) != 1:
        return _plan_several(given)
    if not given["close"]:
        every = ", or write every closure's playbook with -o FILE.xlsx" if given["at"] is None else ""
        raise refusal(Code.BAD_OPTION, f"say which vertiport closes, with --close V{every}")
    from vertisafe.analysis.plan import plan_for

    with working() as progress:
        result = plan_for(question_from(given), lambda share: progress(share, 1))
    _deliver(given, result, result.to_columns, lambda: _after_plan(result, given))
    if given["output"] and result.verdict == "infeasible":
        tell(f"{given['output']} holds no plan: the day is overloaded with nothing closed.")
    return DONE if result.safe else UNSAFE


def _plan_several(given: o.Given) -> int:
    from vertisafe.analysis.plan import make_playbooks

    with working() as progress:
        result = make_playbooks(question_from(given), progress)
    _deliver(given, result, result.to_columns, lambda: _after_plan(result.worst, given))
    return DONE if result.worst.safe else UNSAFE
