"""A new workbook of several sheets, laid out to be read."""

import io
from collections.abc import Sequence
from datetime import time
from textwrap import wrap
from typing import Any, NamedTuple

from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal

_MOST_ROWS, _LONGEST_CELL = 1_048_576, 32_767
_WIDEST, _PROSE_WIDTH, _LINE_HEIGHT = 60, 100, 15
# A time cell counts days, so 8.15 or 815 would pass as a time many days later, and show as 03:36 or 00:00.
_ONLY_TIMES = {
    "validate": "decimal",
    "criteria": "between",
    "minimum": 0,
    "maximum": 30 / 24,
    "error_title": "Not a time",
    "error_message": "Type the time with a colon, as in 08:15. After midnight, go on from 24:00 up to 30:00.",
}


class Sheet(NamedTuple):
    """A table whose first row is its header, or `prose`: rows of a label and a text, or a heading."""

    name: str
    rows: Sequence[Sequence[object]]
    prose: bool = False


def workbook_bytes(sheets: Sequence[Sheet], file: str) -> bytes:
    """The workbook opens on its sheet of prose, wherever that stands."""
    import xlsxwriter

    stream = io.BytesIO()
    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    # The text format keeps a cell from turning into a formula or a number when it is edited.
    text = {"num_format": "@", "valign": "top", "text_wrap": True}
    looks = {
        "text": text,
        "label": text | {"bold": True},
        "header": text | {"bold": True, "bg_color": "#DDE6F0", "bottom": 1},
        "sentence": {"valign": "top", "text_wrap": True},  # Excel shows a long cell of text format as ###.
        "time": {"num_format": "hh:mm", "valign": "top", "align": "left"},
        "number": {"valign": "top", "align": "left"},
    }
    styles = {name: book.add_format(look) for name, look in looks.items()}
    for sheet in sheets:
        if len(sheet.rows) > _MOST_ROWS:
            raise refusal(
                Code.CANNOT_WRITE,
                f"a sheet holds at most {_MOST_ROWS - 1:,} rows; write .csv or .parquet",
                file,
            )
        _fill(book.add_worksheet(sheet.name), sheet, styles, file)
    book.close()
    return stream.getvalue()


def _fill(page: Any, sheet: Sheet, styles: dict[str, Any], file: str) -> None:
    widths = _widths(sheet)
    for column, width in enumerate(widths):
        has_times = any(isinstance(cells[column], time) for cells in sheet.rows)
        page.set_column(column, column, width, styles["time"] if has_times else None)
        if has_times:
            page.data_validation(1, column, _MOST_ROWS - 1, column, _ONLY_TIMES)
    for row, cells in enumerate(sheet.rows):
        is_header = cells[1] is None and bool(cells[0]) if sheet.prose else row == 0
        lines = 1
        for column, cell in enumerate(cells):
            style = styles["header" if is_header else _style(cell, sheet.prose and column == 0)]
            if isinstance(cell, str):
                if len(cell) > _LONGEST_CELL:
                    raise refusal(
                        Code.CANNOT_WRITE,
                        f"a cell holds at most {_LONGEST_CELL:,} characters; write .csv",
                        file,
                        row=row + 1,
                    )
                if len(cell) > widths[column]:
                    lines = max(lines, len(wrap(cell, widths[column])))
                _write_text(page, row, column, cell, style)
            elif cell is not None or is_header:
                page.write(row, column, cell, style)
        if lines > 1:  # Not every viewer fits a row to its wrapped text.
            page.set_row(row, lines * _LINE_HEIGHT)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    if sheet.prose:
        page.hide_gridlines(2)
        page.activate()
    else:
        page.freeze_panes(1, 0)
        page.repeat_rows(0)


def _widths(sheet: Sheet) -> list[int]:
    columns = zip(*sheet.rows, strict=True)
    widths = [min(max(len(str(cell or "")) for cell in column) + 3, _WIDEST) for column in columns]
    return [widths[0], _PROSE_WIDTH] if sheet.prose else widths


def _style(cell: object, is_label: bool) -> str:
    if is_label:
        return "label"
    if isinstance(cell, str):
        return "text" if len(cell) <= 255 else "sentence"
    return "time" if isinstance(cell, time) else "number"


def _write_text(page: Any, row: int, column: int, text: str, style: object) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # xlsxwriter would pass it on as XML.
        page.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        page.write_string(row, column, text, style)
