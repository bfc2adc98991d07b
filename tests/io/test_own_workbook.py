import shutil
from datetime import datetime, time
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from openpyxl.chart import BarChart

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


def test_pads_and_what_cannot_be_kept(book, tmp_path):
    charted = openpyxl.load_workbook(book)
    charted.active.add_chart(BarChart())
    charted.save(book)
    more = load_network(book).with_pads({"JFK": 9})
    with pytest.raises(InputError, match="lose its charts"):
        save_network(more, book)
    with pytest.warns(InputWarning, match="charts"):
        save_network(more, tmp_path / "new.xlsx")
    assert load_network(tmp_path / "new.xlsx") == more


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
    with pytest.warns(InputWarning, match="formulas have no results"):
        save_schedule(rescheduled(flights, np.arange(len(flights)), flights.departure + MINUTE), book)
    sheet = openpyxl.load_workbook(book)["Schedule"]
    assert (sheet["G4"].value, sheet["G153"].value) == (time(6, 40), "=F153+TIME(0,9,0)")
