import re
import shutil
import zipfile
from datetime import datetime, time
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xlsxwriter

from vertisafe import InputError, load_network, load_schedule, save_network, save_schedule
from vertisafe.io import InputWarning
from vertisafe.io.schedule.writer import rescheduled
from vertisafe.model.time import HOUR, MINUTE

BOOKS = Path(__file__).parent / "workbooks"


@pytest.fixture
def book(tmp_path):
    return shutil.copy(BOOKS / "as-typed.xlsx", tmp_path / "book.xlsx")


def test_usual_names(book):
    network = load_network(book)
    assert network == load_network(BOOKS / "tomorrow.xlsx")
    assert not network.reading.doubts


def test_delays_and_cancellations_go_into_the_workbook(book):
    network = load_network(book)
    flights = load_schedule(book, network)
    rows = np.delete(np.arange(len(flights)), 1)
    departure = flights.departure[rows]
    departure[-1] += 8 * HOUR
    save_schedule(rescheduled(flights, rows, departure), book)
    assert load_network(book) == network
    assert load_schedule(book, network).departure.tolist() == departure.tolist()
    sheet = openpyxl.load_workbook(book)["Schedule"]
    assert sheet["J5"].value == "cancelled (N314VT)"
    assert sheet["B153"].value == datetime(2026, 12, 23)
    assert time(0) < sheet["F153"].value < sheet["G153"].value < time(8)
    assert sheet["G153"].fill.fgColor.rgb != sheet["G152"].fill.fgColor.rgb


def test_a_bare_table_replaces_no_workbook(book, network):
    with pytest.raises(InputError, match="lose its sheets"):
        save_schedule(load_schedule([{"route": "back", "departure": 1}], network), book)


@pytest.mark.parametrize(
    ("leaves", "lands", "moved"),
    [
        ("10", "12.5", "22.5"),
        ("8:55", "0857Z", "0907Z"),
        ("8:55", "Mon 08h57", "Mon 09h07"),
        ("11:55", "11:57 a.m.", "12:07 p.m."),
        ("23:59", "00:01:30 next day", "00:11:30 next day"),
        ("8:55", "8:57", "9:07"),
        ("11:55 AM", "11:57 AM", "12:07 PM"),
        ("2026-12-22 23:55", "2026-12-22 23:57", "2026-12-23 00:07"),
    ],
)
def test_arrivals_move_in_text(network, file, leaves, lands, moved):
    path = file(f"route,departure,arrival\nback,{leaves},{lands}\n")
    flights = load_schedule(path, network)
    save_schedule(rescheduled(flights, np.arange(1), flights.departure + 10 * MINUTE), path)
    assert path.read_text().strip().endswith("," + moved)


def test_formulas_follow_and_extra_columns_are_doubted(book):
    edited = openpyxl.load_workbook(book)
    edited["Schedule"]["G153"] = "=F153+TIME(0,9,0)"
    edited["Vertiports"]["G1"] = "Opening hours"
    edited.save(book)
    with pytest.warns(InputWarning) as doubts:
        flights = load_schedule(book, load_network(book))
    assert "vertiports.ignore=Opening hours" in str(doubts[0].message)
    with pytest.warns(InputWarning, match=r"Schedule!G153\) have no results"):
        save_schedule(rescheduled(flights, np.arange(len(flights)), flights.departure + MINUTE), book)
    sheet = openpyxl.load_workbook(book)["Schedule"]
    assert (sheet["G4"].value, sheet["G153"].value) == (time(6, 40), "=F153+TIME(0,9,0)")


@pytest.mark.parametrize(
    ("header", "leaves", "lands", "moved"),
    [
        ("arrival", "2026-03-29 01:40", "2026-03-29 01:55", "2026-03-29 03:05"),
        ("arrival", "2026-03-29 01:55", "2026-03-29 03:05", "2026-03-29 03:15"),
        ("arrival", "2026-03-29 01:40", "01:55", "03:05"),
        ("arrival", "2026-03-29 01:40", "2026-03-29T01:55+01:00", "2026-03-29T03:05+02:00"),
        ("arrival", "2026-03-29 01:40", "2026-03-29T00:55Z", "2026-03-29T01:05Z"),
        ("arrival_utc", "2026-03-29 01:40", "2026-03-29 01:55", "2026-03-29 02:05"),
        ("arrival", "2026-10-25 01:40", "2026-10-25 01:55", "2026-10-25 02:05+02:00"),
        ("arrival", "2026-10-25T02:40+02:00", "2026-10-25 02:55", "2026-10-25 02:05+01:00"),
        ("arrival", "2026-10-25T02:40+01:00", "2026-10-25 02:55", "2026-10-25 03:05"),
    ],
)
def test_arrivals_move_in_elapsed_time(data, file, header, leaves, lands, moved):
    path = file(f"route,departure,{header}\nback,{leaves},{lands}\n")
    network = load_network(data | {"timezone": "Europe/Berlin"})
    flights = load_schedule(path, network, columns={"ignore": header})
    save_schedule(rescheduled(flights, np.arange(1), flights.departure + 10 * MINUTE), path)
    assert path.read_text().strip().endswith("," + moved)


@pytest.fixture
def planner(tmp_path):
    """Writes a day of three flights, at 06:00, 12:00 and 18:00, after `decorate` has added to it."""

    def write(decorate, name="day.xlsx", **options):
        with xlsxwriter.Workbook(tmp_path / name, options) as book:
            flights, ports, links = map(book.add_worksheet, ("My flights", "Vertiports", "Links"))
            book.clock = book.add_format({"num_format": "hh:mm"})
            flights.write_row("A1", ["Flight", "From", "To", "STD"])
            for row in (1, 2, 3):
                flights.write_row(row, 0, [f"X{row}", "A", "B"])
                flights.write(row, 3, row / 4, book.clock)
            for row, cells in enumerate([("id", "pads", "ground_time"), ("A", 2, 1), ("B", 2, 1)]):
                ports.write_row(row, 0, cells)
            links.write_row("A1", ["from", "to", "min_time", "max_time"])
            links.write_row("A2", ["A", "B", 9, 9])
            decorate(book, flights)
        return tmp_path / name

    return write


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def changed(path, delays, target=None):
    """Write the flights with these delays in minutes, None for cancelled, and check what is read back."""
    network, target = load_network(path), target or path.with_name("new.xlsx")
    flights = load_schedule(path, network)
    rows = np.flatnonzero([delay is not None for delay in delays])
    departure = flights.departure[rows] + [delays[row] * MINUTE for row in rows]
    save_schedule(rescheduled(flights, rows, departure), target)
    again = load_schedule(target, load_network(target))
    assert (again.departure.tolist(), again.reading.doubts) == (departure.tolist(), ())
    return target


def test_what_need_not_change_is_copied_byte_for_byte(planner):
    def decorate(book, flights):
        flights.write_comment("A2", "Ask first", {"visible": True, "color": "#FF0000", "width": 300})
        other = book.add_worksheet("Sign-off")
        other.insert_checkbox("A1", True)
        other.write_rich_string("B1", book.add_format({"bold": True}), "Call", " ", "tower")
        other.add_sparkline("C1", {"range": "Vertiports!B2:B3"})
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Vertiports!$B$2:$B$3"})
        other.insert_chart("D1", chart)
        flights.write_formula("D4", "=TIME(18,0,0)", book.clock, 0.75)

    path = planner(decorate)
    before, more = parts(path), load_network(path).with_pads({"B": 9})
    save_network(more, path)
    after = parts(path)
    assert {name for name in before if before[name] != after[name]} == {
        "xl/styles.xml",
        "xl/worksheets/sheet2.xml",
    }
    assert b"xfpb:xfComplement" in after["xl/styles.xml"]
    assert load_network(path) == more
    assert load_schedule(path, more).departure[2] == 18 * HOUR


@pytest.mark.parametrize(
    ("formula", "follows"),
    [
        ("'My flights'!D3", True),
        ("MAX('my flights'!$D:$D)", True),
        ("SUM('My flights'!3:3)", True),
        ("MAX(Day[STD])", True),
        ("Noon+1", True),
        ("B1", True),
        ('INDIRECT("A" & 9)', True),
        ("'My flights'!D2", False),
        ("COUNTA(Day[Flight])", False),
        ("Dawn", False),
        ("LEN(\"'My flights'!D3\")+D3", False),
    ],
)
def test_only_formulas_that_follow_a_change_lose_their_result(planner, recwarn, formula, follows):
    def decorate(book, flights):
        columns = [{"header": header} for header in ("Flight", "From", "To", "STD")]
        flights.add_table("A1:D4", {"name": "Day", "columns": columns})
        book.define_name("Noon", "='My flights'!$D$3")
        book.define_name("Dawn", "='My flights'!$D$2")
        sums = book.add_worksheet("Sums")
        sums.write_formula("A1", formula, None, 7)
        sums.write_formula("B1", "'My flights'!D3", None, 7)

    new = changed(planner(decorate), [0, 5, 0])
    assert openpyxl.load_workbook(new)["Sums"]["A1"].value == f"={formula}"
    assert openpyxl.load_workbook(new, data_only=True)["Sums"]["A1"].value == (None if follows else 7)
    assert "have no results" in str(recwarn.pop(InputWarning).message)


def test_a_departure_that_follows_another_becomes_a_value(planner):
    def decorate(book, flights):
        flights.write_row("E1", ["STA", "Check-in"])
        for row in (2, 3, 4):
            flights.write_formula(f"E{row}", f"D{row}+TIME(0,9,0)", book.clock, (row - 1) / 4 + 9 / 1440)
            flights.write_formula(f"F{row}", f'TEXT(D{row}-0.125,"hh")&" h"', None, "early")
        flights.write_formula("D3", "D2+0.25", book.clock, 0.5)
        flights.write_formula("D4", "D3+0.25", book.clock, 0.75)

    path = planner(decorate)
    with pytest.raises(InputError, match="lose its formulas in My flights!D3, which"):
        changed(path, [5, 0, 0], path)
    with pytest.warns(InputWarning) as told:
        new = changed(path, [5, 0, 0])
    assert [re.search("![A-Z][0-9]", str(one.message))[0] for one in told] == ["!D3", "!F2"]
    written, results = (openpyxl.load_workbook(new, data_only=only).active for only in (False, True))
    assert [cell.value for cell in written["D"][1:]] == [time(6, 5), time(12), "=D3+0.25"]
    assert (written["E2"].value, results["E2"].value) == ("=D2+TIME(0,9,0)", time(6, 14))


def test_a_look_up_in_the_pads_keeps_the_schedule_readable(planner):
    path = planner(lambda _, sheet: sheet.write_formula("B2", 'VLOOKUP("A",Vertiports!A:C,1,0)', None, "A"))
    with pytest.warns(InputWarning, match="keep the results that were checked"):
        save_network(load_network(path).with_pads({"B": 9}), path)
    assert len(load_schedule(path, load_network(path))) == 3


def test_cells_that_share_a_replaced_formula_keep_theirs(planner):
    def decorate(book, flights):
        for row in (2, 3, 4):
            flights.write_formula(f"D{row}", f"X{row}", book.clock, (row - 1) / 4)

    path = planner(decorate)
    content = parts(path)
    sheet = content["xl/worksheets/sheet1.xml"].replace(b"<f>X2", b'<f t="shared" ref="D2:D4" si="0">X2')
    content["xl/worksheets/sheet1.xml"] = re.sub(rb"<f>X.</f>", b'<f t="shared" si="0"/>', sheet)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in content.items():
            archive.writestr(name, data)
    with pytest.warns(InputWarning, match="become values"):
        written = openpyxl.load_workbook(changed(path, [5, 0, 0])).active
    assert [cell.value for cell in written["D"][1:]] == [time(6, 5), "=X3", "=X4"]


@pytest.mark.parametrize("as_table", [True, False])
def test_a_new_status_is_sorted_and_printed_with_its_row(planner, as_table):
    def decorate(book, flights):
        if as_table:
            flights.add_table("A1:D4", {"columns": [{"header": h} for h in ("Flight", "From", "To", "STD")]})
        else:
            flights.autofilter("A1:D4")
        flights.set_column("A:H", 12)
        flights.print_area("A1:D4")
        flights.write_column("G1", ["Remarks", "Call the tower"])

    new = changed(planner(decorate), [0, None, 0])
    sheet = openpyxl.load_workbook(new).active
    assert [cell.value for cell in sheet["E"]] == ["Status", None, "cancelled", None]
    if as_table:
        (table,) = sheet.tables.values()
        assert (table.ref, table.autoFilter.ref, table.column_names[-1]) == ("A1:E4", "A1:E4", "Status")
    else:
        assert sheet.auto_filter.ref == "A1:E4"
    assert sheet.print_area.endswith("$A$1:$E$4")
    assert [(one.min, one.max) for one in sheet.column_dimensions.values()] == [(1, 4), (5, 5), (6, 8)]


def test_a_table_that_cannot_take_the_status_is_named(planner):
    def decorate(book, flights):
        flights.add_table("A1:D4", {"columns": [{"header": h} for h in ("Flight", "From", "To", "STD")]})
        flights.write("E1", "Crew")

    with pytest.raises(InputError, match="'Table1' needs a column 'Status'"):
        changed(planner(decorate), [0, None, 0])


@pytest.mark.parametrize("date_1904", [False, True])
def test_times_and_dates_keep_their_kind(planner, date_1904):
    def dated(book, flights):
        for row in (1, 2, 3):
            flights.write(
                row, 3, datetime(2026, 5, 1, 6 * row), book.add_format({"num_format": "d mmm h:mm"})
            )

    late = openpyxl.load_workbook(changed(planner(lambda *_: None, date_1904=date_1904), [0, 0, 370])).active
    assert late["D4"].number_format == "[hh]:mm"
    new = changed(planner(dated, date_1904=date_1904), [0, 0, 360])
    assert openpyxl.load_workbook(new).active["D4"].value == datetime(2026, 5, 2)


def test_macros_are_named_as_lost(planner, file):
    macros = str(file(b"macros", "vbaProject.bin"))
    with pytest.warns(InputWarning, match="workbook's macros"):
        new = parts(changed(planner(lambda book, _: book.add_vba_project(macros), "day.xlsm"), [5, 0, 0]))
    assert not any("vba" in name for name in new)
    assert b"macroEnabled" not in new["[Content_Types].xml"]
    assert b"vbaProject" not in new["xl/_rels/workbook.xml.rels"]
