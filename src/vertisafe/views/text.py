"""Verdicts and plans for a terminal: the verdict first, and short however large the result."""

from vertisafe.analysis.inputs import summary
from vertisafe.analysis.plan import Plan, Playbook
from vertisafe.analysis.question import remarks
from vertisafe.analysis.results import Checked, Verification
from vertisafe.analysis.shortage import Shortage
from vertisafe.model.phrases import brief, closing, count, listing
from vertisafe.model.problems import printable
from vertisafe.views.basis import basis
from vertisafe.views.layout import more, paragraph, table, table_rows
from vertisafe.views.recovery import ground_rows, overloaded
from vertisafe.views.shortage import repeats
from vertisafe.views.tables import (
    Table,
    closures_table,
    groundings_table,
    intervals,
    orders_table,
    overloads_table,
    playbook_table,
    shortage_table,
    shown_closures,
    worst_first,
)
from vertisafe.views.tolerance import tolerance_notes

_ROWS = 12
_EXPLAINED = 3
_ORDERS = 40
_CLAIMS = 14


def heading(result: Verification | Plan | Playbook | Checked) -> list[str]:
    question = result.question
    besides = [line for remark in remarks(question) for line in paragraph(remark)]
    read = printable(summary(question.inputs))
    return [*paragraph(result.headline()), *paragraph(basis(question)), read, *besides, ""]


def table_text(shown: Table) -> list[str]:
    return table([shown.headers, *shown.rows]) + more(shown.total, len(shown.rows), shown.things)


def _claims_text(shortage: Shortage, most: int) -> list[str]:
    notes = [line for note in repeats(shortage) for line in paragraph(note)]
    return table_text(shortage_table(shortage, most)) + notes


def verification_text(result: Verification) -> list[str]:
    lines = heading(result)
    if notes := tolerance_notes(result.tolerance):
        lines += [*(line for note in notes for line in paragraph(note)), ""]
    if result.overloads:
        return lines + table_text(overloads_table(result, _ROWS))
    if not len(result.question.schedule):
        return lines[:-1]
    ranked, shown = worst_first(result), closures_table(result, _ROWS)
    if result.question.options.together and (sets := [closure.name for closure in result.smallest_unsafe]):
        lines += [*paragraph(f"Smallest sets that break the schedule: {listing(sets, _ORDERS)}."), ""]
    explained = ranked[: min(_EXPLAINED, len(result.smallest_unsafe))]
    header, *body = table_rows([shown.headers, *shown.rows])
    lines += header
    for closure, line in zip(shown_closures(result, _ROWS), body, strict=True):
        lines += line
        if closure in explained and (shortage := closure.shortage()):
            lines += paragraph(shortage.reason, "    ")
    unsafe = sum(not closure.safe for closure in ranked[_ROWS:])
    what = "unsafe or undecided" if result.question.options.recover else "unsafe"
    lines += more(len(ranked), _ROWS, f"closures, {f'{unsafe:,}' if unsafe else 'none'} of them {what}")
    if result.question.at is None and any(len(closure.grounding_ticks) for closure in ranked):
        lines += ["", "At all other closure times, no flight has to be grounded."]
    if explained and (worst := explained[0].shortage()) and worst.crowds:
        when = brief(worst.notation).format(worst.tick)
        lines += ["", *paragraph(f"Who needs a place if {closing(worst.closed)} at {when}:")]
        lines += _claims_text(worst, _CLAIMS)
    return lines


def plan_text(plan: Plan) -> list[str]:
    if plan.verdict == "infeasible":
        return heading(plan) + table_text(overloads_table(plan, _ROWS))
    orders = orders_table(plan, _ORDERS)
    lines = table_text(orders) if orders.total else ["No flight under way has to hold or divert."]
    if not plan.safe:
        lines = ["These orders do not give every aircraft a place:", *lines] if orders.total else []
    if plan.shortage and plan.shortage.crowds:
        lines = [*_claims_text(plan.shortage, _ORDERS), *([""] if lines else []), *lines]
    if plan.groundings:
        lines += ["", *table_text(groundings_table(plan, _ORDERS))]
    if plan.overloads:
        lines = [*paragraph(overloaded(plan)), "", *lines]
    if notes := cancellations(plan):
        lines += [""] if lines else []
        lines += [line for note in notes for line in paragraph(note)]
    return [*heading(plan), *lines] if lines else heading(plan)[:-1]


def cancellations(plan: Plan) -> list[str]:
    why = " by the closure" if plan.question.options.recover else ""
    notes = []
    if plan.cancelled or plan.safe:
        notes.append(f"Cancelled{why}: {listing(plan.cancelled, _ORDERS) or 'none'}.")
    if plan.may_be_cancelled:
        flights = listing(plan.may_be_cancelled, _ORDERS)
        notes.append(f"May be cancelled, depending on where their aircraft is by then: {flights}.")
    return notes


def playbook_text(playbook: Playbook) -> list[str]:
    lines = heading(playbook)
    if playbook.overloads:
        return lines + table_text(overloads_table(playbook, _ROWS))
    if notes := playbook_notes(playbook):
        lines += [*map(printable, notes), ""]
    shown = playbook_table(playbook, _ORDERS)
    if not shown.total:
        return [*lines, "No flight ever has to divert."] if playbook.safe else lines[:-1]
    lines += table([shown.headers, *shown.rows])
    return lines + more(shown.total, _ORDERS, "rows", f"-o FILE.csv writes all {count(shown.total, 'row')}")


def playbook_notes(playbook: Playbook) -> list[str]:
    notation, notes = brief(playbook.question.schedule.notation), []
    if len(playbook.ticks):
        notes.append(f"No plan at: {intervals(playbook.ticks, notation)}")
    if len(playbook.undecided_ticks):
        notes.append(f"Undecided at: {intervals(playbook.undecided_ticks, notation)}")
    if playbook.ground_orders:
        notes.append(ground_rows(playbook))
    return notes
