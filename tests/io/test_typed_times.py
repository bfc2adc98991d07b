"""Numbers typed into time cells, which a spreadsheet takes for days."""

from datetime import timedelta

import pytest
import xlsxwriter

from vertisafe.io.tables.reader import read_table
from vertisafe.io.tables.workbooks.formats import ZERO_1900, calendar_text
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
    doubt_typed_times("STD", [calendar_text(ZERO_1900 + timedelta(typed), True)], [2], notices)
    assert len(notices.doubts) == 1
