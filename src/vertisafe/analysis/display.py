"""Results as HTML for notebooks: short, escaped, and in the notebook's own colours."""

from collections.abc import Sequence
from html import escape

ROWS = 20
"""The most rows shown, so callers need build no more."""


def html_summary(
    headline: str,
    notes: Sequence[str],
    headers: Sequence[str],
    rows: Sequence[Sequence[object]],
    total: int | None = None,
) -> str:
    """A headline, notes and the first rows of a table that has `total` in all. None is an empty cell."""
    parts = [f"<p><strong>{_text(headline)}</strong></p>"]
    if notes:
        parts.append(f'<p style="opacity:.8">{"<br>".join(map(_text, notes))}</p>')
    shown = rows[:ROWS]
    if shown:
        body = "".join(_row("td", row) for row in shown)
        parts.append(f"<table><thead>{_row('th', headers)}</thead><tbody>{body}</tbody></table>")
    if (left_out := (len(rows) if total is None else total) - len(shown)) > 0:
        parts.append(f"<p>… and {left_out:,} more</p>")
    # The classes keep MathJax from reading an id with dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _row(tag: str, cells: Sequence[object]) -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align:left">{_text(c)}</{tag}>' for c in cells) + "</tr>"


def _text(value: object) -> str:
    return "" if value is None else escape(str(value))
