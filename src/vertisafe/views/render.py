"""An answer as text for a terminal, as HTML for a notebook, and as the sheets of a workbook."""

from collections.abc import Sequence
from html import escape

from vertisafe.io.sheets import Sheet
from vertisafe.views.answer import VERDICT_SHEET, Answer, Block, Export, Items, Prose, Table
from vertisafe.views.layout import paragraph, table_rows


def heading(answer: Answer) -> list[str]:
    """The lines above the blocks. The doubts are not among them: a command prints each as it arises."""
    return _paragraphs([answer.headline, *answer.cost(), answer.basis, answer.read, *answer.remarks])


def text(answer: Answer) -> list[str]:
    """Lines that fit a terminal, with an empty one before each block and none at the end."""
    lines = heading(answer)
    for block in answer.blocks:
        if shown := block_text(block):
            lines += ["", *shown]
    return lines


def block_text(block: Block) -> list[str]:
    if isinstance(block, Prose):
        return _paragraphs(block.sentences)
    if isinstance(block, Export) or not block.total:
        return []
    lines = paragraph(block.caption)
    if isinstance(block, Items):
        lines += _paragraphs(block.items, "  ")
    else:
        header, *rows = table_rows([block.headers, *block.rows])
        lines += header
        for number, row in enumerate(rows):
            lines += row + paragraph(block.under.get(number, ""), "    ")
    if left_out := _left_out(block):
        rest = block.rest or "the JSON has them all"
        lines += paragraph(f"... {left_out}; {rest}.")
    return lines + _paragraphs(block.footnotes) if isinstance(block, Table) else lines


def _paragraphs(sentences: Sequence[str], indent: str = "") -> list[str]:
    return [line for sentence in sentences for line in paragraph(sentence, indent)]


def _left_out(block: Table | Items) -> str:
    shown = len(block.rows if isinstance(block, Table) else block.items)
    if shown >= block.total:
        return ""
    return f"and {block.total - shown:,} more {block.things}, {block.total:,} in all"


def html(answer: Answer) -> str:
    """Escaped, and in the notebook's own colours."""
    doubts = [f"Doubt: {doubt}" for doubt in answer.doubts]
    parts = [f"<p><strong>{escape(answer.headline)}</strong></p>", _p(answer.cost())]
    parts.append(_p([answer.basis, answer.read, *doubts, *answer.remarks], ' style="opacity:.8"'))
    parts += map(block_html, answer.blocks)
    # The classes keep MathJax from reading an id with dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def block_html(block: Block) -> str:
    if isinstance(block, Prose):
        return _p(block.sentences)
    if isinstance(block, Export) or not block.total:
        return ""
    left_out = _left_out(block)
    more = _p([f"… {left_out}"]) if left_out else ""
    if isinstance(block, Items):
        items = "".join(f"<li>{escape(item)}</li>" for item in block.items)
        return f"{_p([block.caption])}<ul>{items}</ul>{more}"
    rows = []
    for number, row in enumerate(block.rows):
        rows.append(_tr("td", row))
        if number in block.under:
            rows.append(_tr("td", [block.under[number]], f' colspan="{len(block.headers)}"'))
    table = f"<table><thead>{_tr('th', block.headers)}</thead><tbody>{''.join(rows)}</tbody></table>"
    return _p([block.caption]) + table + more + _p(block.footnotes)


def _p(sentences: Sequence[str], attributes: str = "") -> str:
    said = "<br>".join(escape(sentence) for sentence in sentences if sentence)
    return f"<p{attributes}>{said}</p>" if said else ""


def _tr(tag: str, cells: Sequence[object], attributes: str = "") -> str:
    opening = f'<{tag}{attributes} style="text-align:left">'
    return "<tr>" + "".join(f"{opening}{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"


def sheets(answer: Answer) -> list[Sheet]:
    """A sheet of the heading and of the prose that has a label, and one for each export."""
    verdict: list[Sequence[object]] = [("Verdict", answer.headline)]
    verdict += [("Doubt", doubt) for doubt in answer.doubts]
    verdict += [("Cost", sentence) for sentence in answer.cost()]
    verdict += [("Rests on", answer.basis), ("Input", answer.read)]
    verdict += [("Bear in mind", remark) for remark in answer.remarks]
    verdict.append(("", None))
    before, after = list[Sheet](), list[Sheet]()
    for block in answer.blocks:
        if isinstance(block, Prose) and block.label:
            verdict += [(block.label, sentence) for sentence in block.sentences]
        elif isinstance(block, Export) and block.sheet == VERDICT_SHEET:
            verdict += block.rows()
        elif isinstance(block, Export):
            (before if block.first else after).append(Sheet(block.sheet, block.rows()))
    return [*before, Sheet(VERDICT_SHEET, verdict, prose=True), *after]
