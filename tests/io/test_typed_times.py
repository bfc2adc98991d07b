"""Numbers typed into time cells, which a spreadsheet takes for days."""

from datetime import timedelta

import pytest
import xlsxwriter

from vertisafe.io.tables.reader import read_table
from vertisafe.io.tables.workbooks.formats import ZERO_1900, calendar_text, span_text
from vertisafe.io.tables.workbooks.typed_times import doubt_typed_times
from vertisafe.model.notices import Notices


def doubted_rows(path, code, numbers):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "start")
        sheet.write_column("A2", numbers, book.add_format({"num_format": code}))
    notices = Notices()
    read_table(path, notices, expected=["start"])
    return [(doubt.code, doubt.field, doubt.row) for doubt in notices.doubts]


@pytest.mark.parametrize("code", ["hh:mm", "[h]:mm", "h:mm AM/PM", "yyyy-mm-dd hh:mm"])
@pytest.mark.parametrize("typed", [8.15, 815, 8, 8.75, 1.15, 23.59, 2359])
def test_a_typed_number_is_a_doubt(tmp_path, code, typed):
    assert doubted_rows(tmp_path / "a.xlsx", code, [0.34, typed]) == [("ambiguous-time", "start", 3)]
    assert doubted_rows(tmp_path / "a.xlsx", code, [typed, 9.3]) == [("ambiguous-time", "start", 2)]


@pytest.mark.parametrize("hours", [[23, 24], [8, 25.2 + 1 / 60], [8, 48], range(0, 240, 3), [25, 26.4]])
def test_times_on_later_days_are_no_doubt(tmp_path, hours):
    assert doubted_rows(tmp_path / "a.xlsx", "[h]:mm", [hour / 24 for hour in hours]) == []


@pytest.mark.parametrize("typed", [8.15, 815, 1530])
def test_formats_that_give_the_cell_as_a_date(typed):
    notices = Notices()
    doubt_typed_times(["STD"], [[calendar_text(ZERO_1900 + timedelta(typed), True)]], [2], notices)
    assert len(notices.doubts) == 1


def doubted_cells(text):
    """`text` has rows parted by `/`. A number in it is typed into a time cell."""

    def shown(cell):
        if "." in cell:
            return span_text(float(cell))
        return f"{cell}:00" if ":" in cell else cell

    headers, *rows = (row.split() for row in text.split("/"))
    notices = Notices()
    columns = [list(map(shown, cells)) for cells in zip(*rows, strict=True)]
    doubt_typed_times(headers, columns, range(2, len(rows) + 2), notices)
    return [(doubt.field, doubt.row) for doubt in notices.doubts]


@pytest.mark.parametrize(
    ("text", "doubted"),
    [
        ("STD/22:10/23:40/0.30", [("STD", 4)]),
        ("STD/0.45/01:10/02:00", [("STD", 2)]),
        ("STD/23:50/0.17/24:40", [("STD", 3)]),
        ("STD/23:50/0.30/0.45", [("STD", 3)]),
        ("STD tail/23:40 N1/0.30 N1/08:00 N2", [("STD", 3)]),
        ("start end/0.30 0.45/09:00 09:30", [("start", 2), ("end", 2)]),
        ("STD tail/23:40 N1/07:12 N2/08:00 N2", []),
        ("STD/07:00/07:12/23:40", []),
        ("STD/07:12/15:00/10:48", []),
        ("STD/23:00/06:00", []),
        ("STD STA/07:12 08:24/09:03 10:15", []),
        ("STD ETD/07:12 07:12", []),
        ("block/00:20/01:12/00:45", []),
    ],
)
def test_minutes_after_midnight_are_told_by_the_times_around_them(text, doubted):
    assert doubted_cells(text) == doubted
