"""Plain text that lines up. Whatever passes through here cannot steer a terminal."""

import textwrap
from collections.abc import Sequence

from rich.cells import cell_len

from vertisafe.model.problems import printable

WIDTH = 100
_WIDEST_COLUMN = 64
"""Room for an interval of two dated times with offsets."""


def paragraph(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        printable(text), WIDTH, initial_indent=indent, subsequent_indent=indent, break_long_words=False,
        break_on_hyphens=False,
    )  # fmt: skip


def table(rows: Sequence[Sequence[object]]) -> list[str]:
    """One line per row. A very wide entry pushes its own row only."""
    entries = [[printable(str(entry)) for entry in row] for row in rows]
    widths = [min(max(map(cell_len, column)), _WIDEST_COLUMN) for column in zip(*entries, strict=True)]
    return [
        "  ".join(
            entry + " " * (width - cell_len(entry)) for entry, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in entries
    ]


def more(total: int, shown: int, what: str, where: str = "--json has them all") -> list[str]:
    return [f"... and {total - shown:,} more {what}; {where}."] if total > shown else []
