"""Results as HTML for notebooks: short, escaped, and in the notebook's own colours."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from vertisafe.analysis.alternates import Alternates
from vertisafe.analysis.inputs import summary
from vertisafe.analysis.plan import Plan, Playbook
from vertisafe.analysis.question import remarks
from vertisafe.analysis.results import Verification
from vertisafe.analysis.shortage import Shortage
from vertisafe.remedies.booking.demand import Timetable
from vertisafe.remedies.pads.fewest import Pads
from vertisafe.remedies.repair.driver import Repair
from vertisafe.simulation.result import Simulation
from vertisafe.views import render
from vertisafe.views.alternates import alternates_basis, alternates_table
from vertisafe.views.basis import basis
from vertisafe.views.describe import describe
from vertisafe.views.recovery import advice, overloaded
from vertisafe.views.shortage import repeats
from vertisafe.views.tables import (
    Table,
    closures_table,
    departures_table,
    groundings_table,
    orders_table,
    overloads_table,
    pads_table,
    playbook_table,
    repair_table,
    replays_table,
    shortage_table,
    worst_first,
)
from vertisafe.views.text import cancellations, playbook_notes
from vertisafe.views.tolerance import tolerance_notes

_ROWS = 20
_TABLES: dict[type, Callable[[Any, int], Table]] = {
    Verification: closures_table,
    Alternates: alternates_table,
    Plan: orders_table,
    Playbook: playbook_table,
    Pads: pads_table,
    Repair: repair_table,
    Timetable: departures_table,
    Simulation: replays_table,
}


def html(result: Any) -> str:
    """Any result's headline, notes and table."""
    if type(result) in describe.registry:
        return render.html(describe(result))
    question = result.question
    doubts = [f"Doubt: {sentence}" for sentence in question.inputs.warnings]
    rests_on = alternates_basis(result) if isinstance(result, Alternates) else basis(question)
    notes = [rests_on, summary(question.inputs), *doubts, *remarks(question)]
    if isinstance(result, Verification):
        notes += tolerance_notes(result.tolerance)
    if isinstance(result, Verification | Plan | Playbook):
        notes += advice(result)
        if result.verdict == "infeasible":
            return html_summary(result.headline(), notes, overloads_table(result, _ROWS))
    tables = [_TABLES[type(result)](result, _ROWS)]
    if isinstance(result, Plan):
        tables.append(groundings_table(result, _ROWS))
    if shortage := _worst_shortage(result):
        caption = " ".join([shortage.reason, *repeats(shortage)])
        tables.append(shortage_table(shortage, _ROWS)._replace(caption=caption))
    return html_summary(result.headline(), notes + _notes(result), *tables)


def _worst_shortage(result: object) -> Shortage | None:
    if isinstance(result, Verification) and result.closures:
        return worst_first(result)[0].shortage()
    return result.shortage if isinstance(result, Plan) else None


def _notes(result: object) -> list[str]:
    if isinstance(result, Plan):
        return ([overloaded(result)] if result.overloads else []) + cancellations(result)
    if isinstance(result, Playbook):
        return playbook_notes(result)
    if isinstance(result, Timetable):
        return [f"Not served: {flight}: {why}" for flight, why in list(result.unserved.items())[:_ROWS]]
    if isinstance(result, Simulation):
        return [result.tell(r) for r in result.worst_first()[:3] if r.story] + result.assumptions()
    return []


def html_summary(headline: str, notes: Sequence[str], *tables: Table) -> str:
    parts = [f"<p><strong>{escape(headline)}</strong></p>"]
    if notes:
        parts.append(f'<p style="opacity:.8">{"<br>".join(map(escape, notes))}</p>')
    for table in tables:
        if table.caption:
            parts.append(f"<p>{escape(table.caption)}</p>")
        if table.rows:
            body = "".join(_row("td", row) for row in table.rows)
            parts.append(f"<table><thead>{_row('th', table.headers)}</thead><tbody>{body}</tbody></table>")
        if (left_out := table.total - len(table.rows)) > 0:
            parts.append(f"<p>… and {left_out:,} more</p>")
    # The classes keep MathJax from reading an id with dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _row(tag: str, values: Sequence[object]) -> str:
    return (
        "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(str(v))}</{tag}>' for v in values) + "</tr>"
    )
