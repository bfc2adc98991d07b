import datetime as dt
from functools import partial

import openpyxl
import pytest
import xlsxwriter

from vertisafe import load_schedule
from vertisafe.io import InputWarning
from vertisafe.io.tables.reader import read_table
from vertisafe.model.notices import Notices
from vertisafe.model.time import MINUTE

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def workbook(tmp_path):
    def write(change=lambda book: None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        change(book)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


@pytest.mark.parametrize("system_1904", [False, True])
def test_cells_are_what_the_user_saw(tmp_path, system_1904):
    seen = [
        (25 / 24, "[h]:mm", "25:00:00"),
        (25 / 24, "h:mm", "25:00:00"),
        (25 / 24, "yyyy-mm-dd hh:mm", "25:00:00"),
        (0.343749999, "h:mm AM/PM", "8:15:00"),
        (0, 20, "0:00:00"),
        (dt.datetime(2026, 1, 2, 8, 15, 1), "d/m/yy h:mm", "2026-01-02T08:15:01"),
        (dt.datetime(2026, 1, 2), 22, "2026-01-02T00:00:00"),
        (dt.date(2026, 1, 2), 14, "2026-01-02"),
        (7, "General", "7"),
        (7, "000", "007"),
        (1.1, "0.00", "1.10"),
        (1.125, "0.00", "1.125"),
        (815, '00":"00', "08:15"),
        (12, '0 "min";[Red]0', "12"),
        (0.1 + 0.2, "General", "0.3"),
        (1 / 3, "General", "0.333333333333333"),
    ]
    with xlsxwriter.Workbook(tmp_path / "t.xlsx", {"date_1904": system_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write("C3", "cell")
        for row, (value, code, _) in enumerate(seen, 3):
            sheet.write(row, 2, value, book.add_format({"num_format": code}))
    table = read_table(tmp_path / "t.xlsx", Notices())
    assert (table.columns[0].to_list(), table.rows[0]) == ([text for *_, text in seen], 4)


def test_titles_other_sheets_and_merged_aircraft(workbook, network):
    rows = [
        ["Monday"],
        [],
        ["Tail", "Route", "ETD"],
        [7, "back", dt.time(23)],
        [None, "R1", dt.timedelta(hours=25)],
    ]
    path = workbook(
        lambda book: book["plan"].merge_cells("A4:A5"), notes=[["Read me"]], links=[["from", "to"]], plan=rows
    )
    schedule = load_schedule(path, network)
    assert (schedule.departure // MINUTE).tolist() == [1380, 1500]
    assert [schedule.aircraft_id(flight) for flight in (0, 1)] == ["7", "7"]


def test_two_likely_sheets(workbook, network, refused):
    path = workbook(Mon=[["route", "departure"], ["R1", 1]], Tue=[["route", "departure"], ["R1", 2]])
    assert "(Mon, Tue); choose one with --sheet" in refused(load_schedule, path, network)[0].message
    assert load_schedule(path, network, sheet="tue").departure.tolist() == [2 * MINUTE]
    assert "Mon, Tue" in refused(partial(load_schedule, sheet="Wed"), path, network)[0].message


def test_error_cells_and_formulas_without_a_result(tmp_path, network, refused):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["route", "R1", "R1", "R1"])
        sheet.write_column("B1", ["departure", "=1+1"])
        sheet.write_formula("B3", "=1/0", None, "#DIV/0!")
        sheet.write_formula("B4", "=1+1", None, 2)
    with pytest.warns(InputWarning, match="no stored result|error value #DIV") as doubts:
        problems = refused(load_schedule, tmp_path / "t.xlsx", network)
    assert len(doubts) == 2
    assert [(problem.row, problem.value) for problem in problems] == [(2, "#UNCALCULATED"), (3, "#DIV/0!")]


def test_a_far_cell_costs_nothing(workbook):
    path = workbook(lambda book: book["s"].cell(1_048_576, 16_384, "x"), s=[["a"], [1]])
    assert read_table(path, Notices()).rows.tolist() == [2, 1_048_576]
