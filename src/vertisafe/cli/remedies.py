"""`pads`, `repair` and `schedule`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from vertisafe.cli import options as o
from vertisafe.cli.inputs import CLOSURES, command_line, load, load_with, question_about
from vertisafe.cli.shell import DONE, UNSAFE, check_output, is_an_input, refuse_doubts, report, tell, working
from vertisafe.model.codes import Code
from vertisafe.model.options import shared
from vertisafe.model.phrases import listing
from vertisafe.model.problems import refusal

if TYPE_CHECKING:
    from vertisafe.analysis.question import Question
    from vertisafe.remedies.booking.demand import Timetable
    from vertisafe.remedies.pads.fewest import Pads
    from vertisafe.remedies.repair.driver import Repair

_ASKED = (o.TERMS, o.TOGETHER, o.AT, o.JSON)
_STEP: o.Group = {"step": o.option(str, "Delays are whole multiples of this.", "MINUTES", "1")}
_PADS: o.Group = {
    "cost": o.option(list[str], "The cost of one more pad at V, if not 1; repeat for more.", "V=COST"),
    "open_cost": o.option(
        list[str], "The cost of opening V, which has no pads; repeat, or give one number for all.", "[V=]COST"
    ),
    "ceiling": o.option(list[str], "The most pads that V may have in all; repeat for more.", "V=PADS"),
    "from_zero": o.flag("--from-zero", "Ignore the pads in the network, and size it from nothing."),
    "time_limit": o.option(float, "After this long, settle for a safe answer without proof.", "SECONDS"),
}
_REPAIR: o.Group = {
    "max_delay": o.option(str, "The longest delay of one flight.", "MINUTES"),
    **_STEP,
    "fixed": o.option(list[str], "A flight that may not change; repeat, or list with commas.", "FLIGHT"),
    "allow_cancel": o.flag("--allow-cancel", "Cancel flights where no delay will do."),
    "time_limit": o.option(float, "After this long, give the best answer found.", "SECONDS", 20.0),
}


@o.takes(o.FILES, _PADS, *_ASKED, o.output("Write the network with the extra pads."), o.READING)
def pads(given: o.Given) -> int:
    """Find the fewest extra pads that make the schedule safe."""
    check_output(given)
    cost, ceiling = _by_vertiport(given, "cost"), _by_vertiport(given, "ceiling")
    open_cost = _open_cost(given)
    from vertisafe.io.network.writer import save_network
    from vertisafe.remedies.pads.fewest import pads_for

    with working("closures safe") as progress:
        network, flights = load(given)
        question = question_about(network, flights, _terms(given))
        result = pads_for(
            question, network, cost, ceiling, given["from_zero"], given["time_limit"], progress, open_cost
        )
    replaced = bool(result) and is_an_input(given)
    after = _write(
        given, question, "network", (lambda path: save_network(result.network, path)) if result else None
    )
    as_given = None if given["from_zero"] else question
    _show("pads", given, result, as_given, after if result.extra else [], replaced)
    return DONE if result else UNSAFE


def _open_cost(given: o.Given) -> dict[str, float] | float:
    values: list[str] = given["open_cost"] or []
    if all("=" in value for value in values):
        return _by_vertiport(given, "open_cost")
    try:
        (value,) = values
        return _number(value)
    except ValueError:
        raise refusal(
            Code.BAD_OPTION,
            "--open-cost takes either one number for all sites, or a vertiport and a number each time, "
            f"as in v4=3, not '{' '.join(values)}'",
        ) from None


def _number(text: str) -> float:
    return int(text) if text.strip().isdecimal() else float(text)


def _by_vertiport(given: o.Given, option: str) -> dict[str, float]:
    found: dict[str, float] = {}
    for pair in given[option] or ():
        port, _, text = pair.rpartition("=")
        try:
            found[port] = _number(text)
        except ValueError:
            port = ""
        if not port:
            flag = option.replace("_", "-")
            raise refusal(
                Code.BAD_OPTION, f"--{flag} takes a vertiport and a number, as in v4=3, not '{pair}'"
            )
    return found


@o.takes(o.FILES, _REPAIR, *_ASKED, o.output("Write the repaired schedule."), o.READING)
def repair(given: o.Given) -> int:
    """Find the least total delay that makes the schedule safe."""
    check_output(given)
    from vertisafe.analysis.question import ask
    from vertisafe.io.schedule.reader import load_schedule
    from vertisafe.io.schedule.writer import save_schedule
    from vertisafe.remedies.repair.driver import repair_for

    limits = (
        given["max_delay"],
        given["step"],
        given["fixed"] or (),
        given["allow_cancel"],
        given["time_limit"],
    )
    with working("seconds") as progress:
        network, flights = load_with(partial(load_schedule, late_rotations=True), given)
        question = ask(network, flights, late_rotations=True, **shared(_terms(given)))
        refuse_doubts(given, len(flights))
        result = repair_for(question, *limits, progress)
    mended, replaced = result.schedule, bool(result) and is_an_input(given)
    after = _write(
        given, question, "schedule", None if mended is None else lambda path: save_schedule(mended, path)
    )
    if not result:
        after = _what_to_try(given, result)
    elif not result.changes():
        after = []
    _show("repair", given, result, question, after, replaced)
    return DONE if result else UNSAFE


def _what_to_try(given: o.Given, result: "Repair") -> list[str]:
    from vertisafe.remedies.common import without_flights
    from vertisafe.remedies.pads.fewest import pads_can_help
    from vertisafe.remedies.reasons import why_no_fallback
    from vertisafe.remedies.repair.driver import late_rotation

    question = result.verification.question
    if why_no_fallback(question) and not question.barred:  # The reason says what to do.
        return []
    hints = ["a longer --time-limit"] if result.status == "out_of_time" else []
    if not given["allow_cancel"] and without_flights(question):
        hints.append("--allow-cancel")
    if late_rotation(question):  # `pads` would refuse it.
        if given["max_delay"] is not None:
            hints.append("a longer --max-delay")
        if given["fixed"]:
            hints.append("fewer --fixed flights")
        return [f"Try {' or '.join(hints or ['more pads or backups in the network'])}."]
    if question.barred:
        return ["No number of pads helps a barred flight.", _what_frees(given, question, hints)]
    if not pads_can_help(question):
        if question.network.landing_windows:
            hints.append("a higher landing rate")
        return [f"No number of pads helps. Try {' or '.join([*hints, 'more backups in the network'])}."]
    return [
        f"Try {', '.join([*hints, 'or more pads:' if hints else 'more pads:'])}",
        "  " + command_line("pads", given, keep=CLOSURES),
    ]


def _what_frees(given: o.Given, question: "Question", hints: list[str]) -> str:
    from vertisafe.remedies.departed import departed

    day = question.schedule
    left = departed(day)
    if gone := [one.flight for one in question.barred if left[day.rows[one.flight]]]:
        return f"No delay helps one that has left, so report a divert or a hold for {listing(gone)}."
    if given["max_delay"] is not None:
        hints = [*hints, "a longer --max-delay"]
    if given["fixed"]:
        hints = [*hints, "fewer --fixed flights"]
    return f"Try {' or '.join(hints or ['more pads or backups for the other flights'])}."


_DEMAND: o.Group = {
    "schedule": o.second_file("DEMAND", "The requests: a table with route, earliest and deadline.")
}
_SCHEDULE: o.Group = {
    **_STEP,
    "time_limit": o.option(float, "After this long, leave the remaining requests unserved.", "SECONDS"),
}
_OWN = {"pads": _PADS, "repair": _REPAIR, "schedule": _SCHEDULE}


@o.takes(o.DAY, _DEMAND, _SCHEDULE, *_ASKED, o.output("Write the schedule."), o.READING_DEMAND)
def schedule(given: o.Given) -> int:
    """Turn requests into a safe schedule. Exits 1 if some cannot be served."""
    check_output(given)
    from vertisafe.io.schedule.demand import load_demand
    from vertisafe.io.schedule.writer import save_schedule
    from vertisafe.remedies.booking.demand import timetable_for

    with working("requests") as progress:
        network, demand = load_with(load_demand, given)
        question = question_about(network, demand.requests, _terms(given))
        result = timetable_for(question, demand, given["step"], given["time_limit"], progress)
    replaced = is_an_input(given)
    after = _write(given, question, "schedule", lambda path: save_schedule(result.schedule, path))
    _show("schedule", given, result, None, after, replaced)
    return DONE if result else UNSAFE


def _terms(given: o.Given) -> o.Given:
    """Without the time limit, which is for this command's search, and not for its checks."""
    return {**given, "time_limit": None}


def _show(
    command: str,
    given: o.Given,
    result: "Pads | Repair | Timetable",
    as_given: "Question | None",
    after: list[str],
    replaced: bool,
) -> None:
    """Print the result, with any advice under its heading and the lines `after` it.

    `as_given` is the day that may need no remedy. The answer may have `replaced` an input.
    """
    from vertisafe.views import render
    from vertisafe.views.describe import describe

    def lines() -> list[str]:
        answer = describe(result)
        advice = _advice(command, given, result, as_given, replaced)
        parts = [advice, *map(render.block_text, answer.blocks), after]
        shown = render.heading(answer)
        for part in filter(None, parts):
            shown += ["", *part]
        return shown

    report(given, result.to_dict, lines)


def _advice(
    command: str,
    given: o.Given,
    result: "Pads | Repair | Timetable",
    as_given: "Question | None",
    replaced: bool,
) -> list[str]:
    from vertisafe.remedies.advice import recovery_may_help, safe_with_recovery
    from vertisafe.views.layout import paragraph
    from vertisafe.views.remedies import recovery_advice

    if not recovery_may_help(result):
        return []
    already_safe = as_given is not None and safe_with_recovery(as_given)
    if already_safe:
        line = command_line("verify", given, keep=CLOSURES, recover=True)
    else:
        defaults = {name: default for name, (_, default) in _OWN[command].items()}
        changed = {
            name: None if given[name] == default else given[name] for name, default in defaults.items()
        }
        line = command_line(command, {**given, **changed}, keep=(*CLOSURES, *defaults), recover=True)
    return [*paragraph(recovery_advice(already_safe, replaced)), "  " + line]


def _write(
    given: o.Given, question: "Question", replaces: str, save: Callable[[Path], None] | None
) -> list[str]:
    """Save the answer if there is one and it is wanted. Returns the lines that say what to do next."""
    if save is None or not given["output"]:
        if given["output"]:
            tell(f"{given['output']} was not written, as there is no answer.")
        return [] if save is None else [f"It has passed verify. Add -o FILE to write the {replaces}."]
    save(given["output"])
    tell(f"Wrote {given['output']}")
    from vertisafe.cli.written import passed_check

    return passed_check(given, replaces, question.inputs)
