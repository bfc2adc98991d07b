"""Plain text that lines up. Whatever passes through here cannot steer a terminal."""

import re
import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

from vertisafe.model.problems import printable

WIDTH = 100
_GAP = "  "
_AFTER_A_CLAUSE = re.compile(r"(?<=[,;]) | (?=\()")
_NOT_WITHIN_A_TIME = re.compile(r"(?<!\d) | (?!\d\d?:|[AP]M\b|min\b)")
_ANYWHERE = re.compile("")
_BREAKS = (_AFTER_A_CLAUSE, _NOT_WITHIN_A_TIME, _ANYWHERE)
"""Where a cell may wrap, the best first."""


def paragraph(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        printable(text), WIDTH, initial_indent=indent, subsequent_indent=indent, break_long_words=False,
        break_on_hyphens=False,
    )  # fmt: skip


def table(rows: Sequence[Sequence[object]]) -> list[str]:
    return [line for row in table_rows(rows) for line in row]


def table_rows(rows: Sequence[Sequence[object]]) -> list[list[str]]:
    """The lines of each row. Cells wrap where the table would be wider than `WIDTH`."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = _column_widths(list(zip(*cells, strict=True)))
    return [
        [_line(parts, widths) for parts in zip_longest(*map(_wrapped, row, widths), fillvalue="")]
        for row in cells
    ]


def _line(cells: Sequence[str], widths: Sequence[int]) -> str:
    padded = (cell + " " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True))
    return _GAP.join(padded).rstrip()


def _column_widths(columns: Sequence[Sequence[str]]) -> list[int]:
    """The widest column gives way first. No cell breaks at a worse place while a better one would do."""
    room = WIDTH - len(_GAP) * (len(columns) - 1)
    widths = [min(max(map(cell_len, column)), room) for column in columns]
    for place in _BREAKS:
        if sum(widths) <= room:
            break
        least = [max(cell_len(part) for cell in column for part in place.split(cell)) for column in columns]
        while sum(widths) > room and (loose := [n for n, width in enumerate(widths) if width > least[n]]):
            widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _wrapped(cell: str, width: int, level: int = 0) -> list[str]:
    if cell_len(cell) <= width:
        return [cell]
    if _BREAKS[level] is _ANYWHERE:
        return chop_cells(cell, width)
    lines: list[str] = []
    for part in _BREAKS[level].split(cell):
        if lines and cell_len(f"{lines[-1]} {part}") <= width:
            lines[-1] += f" {part}"
        else:
            lines += _wrapped(part, width, level + 1)
    return lines
