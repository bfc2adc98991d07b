"""Verdicts and plans as tables and workbooks, in the schedule's notation and with no row left out."""

from collections.abc import Mapping, Sequence
from typing import Any

from vertisafe.analysis.inputs import summary
from vertisafe.analysis.plan import Plan, Playbook
from vertisafe.analysis.playbooks import Playbooks
from vertisafe.analysis.question import Question, remarks
from vertisafe.analysis.results import Verification
from vertisafe.io.sheets import Sheet
from vertisafe.model.phrases import count
from vertisafe.model.time import NEVER, format_minutes, to_minutes
from vertisafe.views.basis import basis, beside_verdict, qualified
from vertisafe.views.layout import paragraph
from vertisafe.views.tables import Table, closures_table, intervals, overloads_table, worst_first
from vertisafe.views.text import playbook_text, table_text
from vertisafe.views.tolerance import tolerance_notes

_Notes = Sequence[tuple[str, str | None]]
_SHOWN = 12
_EXPLAINED = 100
"""Each reason takes a search of its own, and `--together` can give a million closures."""
_PLAYBOOK_GUIDE = (
    "Find the closure, and the rows whose start and end hold the time at which it closes; the end itself is "
    "not included. A flight that is then on the leg shown lands at its alternate. 'ground' keeps a flight on "
    "the ground. 'no plan' and 'undecided' mark closure times with no safe orders."
)


def verdict_columns(result: Verification) -> dict[str, list[Any]]:
    """A row for each overload, each interval that is not plainly safe, and each closure that has none."""
    show = result.question.schedule.notation.format

    def span(start: int, end: int) -> tuple[object, ...]:
        one_time = result.question.at is not None and not result.overloads
        if one_time or end >= NEVER:
            return show(start), None, None
        return show(start), show(end), round(to_minutes(end - start), 8)

    found: list[tuple[object, ...]] = [
        (None, "infeasible", *span(*one.ticks), one.vertiport) for one in result.overloads
    ]
    for one in result.closures:
        kinds = {
            "unsafe": one.ticks,
            "undecided": one.undecided_ticks,
            "safe by grounding": one.grounding_ticks,
        }
        times = sorted((start, end, kind) for kind, ticks in kinds.items() for start, end in ticks.tolist())
        found += [(one.name, kind, *span(start, end), None) for start, end, kind in times]
        if not times:
            found.append((one.name, "safe", None, None, None, None))
    headers = ("closure", "verdict", "start", "end", "minutes", "overloaded")
    return {header: [row[column] for row in found] for column, header in enumerate(headers)}


def verification_sheets(result: Verification) -> list[Sheet]:
    notes = [("Lateness", note) for note in tolerance_notes(result.tolerance)]
    if result.overloads:
        shown = overloads_table(result, len(result.overloads))
        overloads = Sheet("Overloads", [shown.headers, *shown.rows])
        return [_verdict_sheet(result.headline(), result.question, notes), overloads]
    for closure in worst_first(result)[:_EXPLAINED]:
        if shortage := closure.shortage():
            notes.append((f"Closing {closure.name}", shortage.reason))
    shown = closures_table(result, len(result.closures))
    times = verdict_columns(result)
    del times["overloaded"]
    return [
        _verdict_sheet(result.headline(), result.question, notes),
        Sheet("Closures", [shown.headers, *shown.rows]),
        _table("Closure times", times),
    ]


def plan_sheets(result: Plan | Playbook | Playbooks) -> list[Sheet]:
    """The table comes first, where a program that reads the first sheet expects it."""
    notes = [] if isinstance(result, Plan) else [("How to read it", _PLAYBOOK_GUIDE)]
    if isinstance(result, Playbooks):
        headline = playbooks_headline(result)
        if result.verdict != "infeasible":
            notes += [(f"Closing {one.closed.name}", one.headline()) for one in result.each]
    else:
        headline = result.headline()
    table = _table("Orders" if isinstance(result, Plan) else "Playbook", result.to_columns())
    return [table, _verdict_sheet(headline, result.question, notes)]


def playbooks_headline(result: Playbooks) -> str:
    if result.verdict == "infeasible" or len(result.each) == 1:
        return result.each[0].headline()
    closures = count(len(result.each), "closure")
    alike = sum(one.verdict == result.verdict for one in result.each)
    if result.verdict == "unsafe":
        sentence = f"UNSAFE: {alike:,} of {closures} can happen at a time that has no plan."
    elif result.verdict == "undecided":
        sentence = f"UNDECIDED: {alike:,} of {closures} could not be settled within the time limit."
    else:
        how = " in the best case" if result.question.options.case == "best" else ""
        if any(one.ground_orders for one in result.each):
            how = " by grounding flights where needed"
        since = " from now on" if result.question.schedule.live else ""
        sentence = f"SAFE{how}: there is a plan for each of {closures} at any time{since}."
    if (horizon := result.question.options.horizon) is not None:
        sentence = beside_verdict(sentence, f"pads checked only {format_minutes(horizon)} min ahead")
    return qualified(sentence, result.question)


def playbooks_text(result: Playbooks) -> list[str]:
    """What a terminal says of the file: a line for each closure, and those with no plan first."""
    if result.verdict == "infeasible":
        return playbook_text(result.each[0])
    question = result.question
    sentences = [playbooks_headline(result), basis(question), summary(question.inputs), *remarks(question)]
    rows = [
        (
            one.closed.name,
            "safe by grounding" if one.safe and one.ground_orders else one.verdict,
            sum(row.diversion.alternate is not None for row in one.instructions),
            intervals(one.ticks, question.schedule.notation),
        )
        for one in sorted(result.each, key=lambda one: (one.safe, one.verdict != "unsafe"))[:_SHOWN]
    ]
    shown = Table(("Closure", "Verdict", "Diversions", "No plan at"), rows, len(result.each), "closures")
    return [*(line for sentence in sentences for line in paragraph(sentence)), "", *table_text(shown)]


def _verdict_sheet(headline: str, question: Question, notes: _Notes) -> Sheet:
    rows: list[tuple[str, str | None]] = [("Verdict", headline)]
    rows += [("Doubt", doubt) for doubt in question.inputs.warnings]
    rows += [("Rests on", basis(question)), ("Input", summary(question.inputs))]
    rows += [("Bear in mind", remark) for remark in remarks(question)]
    return Sheet("Verdict", [*rows, ("", None), *notes], prose=True)


def _table(name: str, columns: Mapping[str, Sequence[object]]) -> Sheet:
    return Sheet(name, [list(columns), *zip(*columns.values(), strict=True)])
