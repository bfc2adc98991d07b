"""The new day of `replan` is read back as the same day, without a doubt."""

import json
import warnings
from pathlib import Path

import openpyxl
import pytest
from openpyxl.worksheet.table import Table

import vertisafe as v
from vertisafe.io.schedule.replanned import save_replanned

ROOT = Path(__file__).parents[2]
TOMORROW = ROOT / "examples/tomorrow.xlsx"
CASES = [json.loads(line) for line in (ROOT / "tests/cases/replan.jsonl").read_text().splitlines()]
FOG = {"close": "JRA", "at": "06:39", "until": "08:39"}
SIDE = ("outages", "shutdowns", "fleet", "events")
NETWORK = {
    "ground_time": 5,
    "vertiports": [{"id": id, "pads": 4} for id in "ABC"],
    "links": [{"from": a, "to": b, "min_time": 8, "max_time": 10} for a in "ABC" for b in "ABC" if a != b],
    "routes": [{"id": "AB", "stops": ["A", "B"]}, {"id": "BC", "stops": ["B", "C"]},
               {"id": "CA", "stops": ["C", "A"]}, {"id": "ABC", "stops": ["A", "B", "C"]}],
}  # fmt: skip
# With B shut for good, N1 has to be ferried from A to C, between which there is also a route.
FLIGHTS = [
    ("Flight", "Route", "STD", "Tail", "Pax", "Remarks"),
    ("X1", "AB", "08:00", "N1", 2, "first"),
    ("X2", "BC", "09:00", "N1", 2, None),
    ("X3", "CA", "10:00", "N1", 4, "last"),
]
SHUT = [{"vertiport": "B", "start": "07:00", "end": None}]


def new_day(network, schedule, **terms):
    return v.replan(network, schedule, **terms).schedule


def facts(day):
    record, late = day.record, day.own_times
    flights = [
        (day.flight_id(row), day.routes[day.route[row]].stops, day.routes[day.route[row]].type,
         int(day.departure[row]), day.aircraft_id(row), -1 if late is None else int(late["max_late"][row]))
        for row in range(len(day))
    ]  # fmt: skip
    parked = {(one.aircraft, one.vertiport) for one in day.parked}
    told = (set(record.cancelled), set(record.reports), record.now, record.allowance)
    return flights, parked, told, day.shutdowns, day.outages, record.nights()


def assert_same(network, day, back, **terms):
    assert facts(back) == facts(day)
    assert v.verify(network, back).verdict != "infeasible"
    assert v.replan(network, back, **terms)._orders.changes_nothing


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def values(path, sheet):
    return list(openpyxl.load_workbook(path)[sheet].values)


@pytest.mark.parametrize("case", CASES[20:60:10], ids=lambda case: case["name"])
def test_a_case_is_read_back_from_each_format(case, tmp_path):
    given = {key: case[key] for key in (*SIDE, "now") if key in case}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        network = v.load_network(case["network"])
        schedule = v.load_schedule(case["flights"], network, **given)
        v.save_day(network, schedule, tmp_path / "day.xlsx")
        if (day := new_day(network, schedule, **case["terms"])) is None:
            assert case["cost"] is None
            return
        for name in ("new.csv", "new.parquet"):
            options = save_replanned(day, tmp_path / name, given)
            assert_same(
                network, day, v.load_schedule(tmp_path / name, network, **given | options), **case["terms"]
            )
        copied = new_day(*v.load_day(tmp_path / "day.xlsx"), **case["terms"])
        for one, name in ((day, "whole.xlsx"), (copied, "copy.xlsx")):
            assert save_replanned(one, tmp_path / name) == {}
            back_network, back = v.load_day(tmp_path / name)
            assert_same(back_network, one, back, **case["terms"])
            assert not back.reading.doubts or schedule.reading.doubts


def test_the_planners_workbook_keeps_its_rows_and_marks_the_changes(tmp_path):
    network, schedule = v.load_day(TOMORROW)
    day = new_day(network, schedule, **FOG)
    v.save_schedule(day, tmp_path / "new.xlsx")
    back = v.load_day(tmp_path / "new.xlsx")[1]
    assert_same(network, day, back)
    assert not back.reading.doubts

    old, new = (openpyxl.load_workbook(path) for path in (TOMORROW, tmp_path / "new.xlsx"))
    assert list(new["Links"].values) == list(old["Links"].values)
    assert new["Schedule"].max_row == old["Schedule"].max_row + len(day.record.planned) - len(schedule)
    cells = [cell for row in new["Schedule"].iter_rows(min_row=4) for cell in row]
    changed = {cell.coordinate for cell in cells if cell.value != old["Schedule"][cell.coordinate].value}
    assert any(str(cell.value).startswith("diverts to") for cell in cells)
    assert changed and changed == {cell.coordinate for cell in cells if cell.fill.fgColor.rgb == "FFFFE699"}


@pytest.mark.filterwarnings("ignore:.*moves now")
def test_later_news_is_added_to_the_sheets_that_the_first_replan_wrote(tmp_path):
    network, schedule = v.load_day(TOMORROW)
    v.save_schedule(new_day(network, schedule, **FOG), tmp_path / "new.xlsx")
    day = new_day(*v.load_day(tmp_path / "new.xlsx"), close="JRB", at="06:41", until="07:30", max_late=1)
    v.save_schedule(day, tmp_path / "newer.xlsx")
    back_network, back = v.load_day(tmp_path / "newer.xlsx")
    assert_same(back_network, day, back)
    assert back_network.max_late == 60_000_000
    assert values(tmp_path / "newer.xlsx", "Schedule")[2] == values(tmp_path / "new.xlsx", "Schedule")[2]


def test_a_ferry_in_a_table_of_routes_flies_the_link(tmp_path):
    network = v.load_network(NETWORK)
    rows = [dict(zip(FLIGHTS[0], row, strict=True)) for row in FLIGHTS[1:]]
    day = new_day(network, v.load_schedule(rows, network, shutdowns=SHUT))
    assert save_replanned(day, tmp_path / "new.csv", ["shutdowns"]) == {}
    back = v.load_schedule(tmp_path / "new.csv", network, shutdowns=SHUT)
    assert_same(network, day, back)
    assert [back.routes[number].stops for number in back.route] == [("C", "A"), ("A", "C")]
    assert "X1,AB,08:00,N1,2,first,cancelled" in (tmp_path / "new.csv").read_text()
    with pytest.warns(v.InputWarning, match="does not hold the shutdowns"):
        v.save_schedule(day, tmp_path / "new.csv")


def test_a_table_warns_of_what_only_the_replan_knows(tmp_path):
    network = v.load_network(NETWORK)
    rows = [dict(zip(FLIGHTS[0], row, strict=True)) for row in FLIGHTS[1:]]
    day = new_day(network, v.load_schedule(rows, network), close="B", at="07:00")
    with pytest.warns(v.InputWarning, match="the shutdowns, which the replan has changed"):
        v.save_schedule(day, tmp_path / "new.csv")
    options = save_replanned(day, tmp_path / "new.csv")
    assert options["shutdowns"] == str(tmp_path / "new.shutdowns.csv")
    assert_same(network, day, v.load_schedule(tmp_path / "new.csv", network, **options))


def test_a_ferry_joins_the_table_above_its_total(tmp_path):
    total = ("Total", None, None, None, 8)
    shut = [("Vertiport", "Start", "End", "Reason"), ("C", "18:00", "19:00", "works")]
    path = workbook(tmp_path / "day.xlsx", Flights=[*FLIGHTS, total], Shutdowns=shut)
    book = openpyxl.load_workbook(path)
    book["Flights"].add_table(Table(displayName="Day", ref="A1:F4"))
    book.save(path)
    network = v.load_network(NETWORK)
    day = new_day(network, v.load_schedule(path, network, shutdowns=path), close="B", at="07:00")
    v.save_schedule(day, tmp_path / "new.xlsx")
    assert_same(network, day, v.load_day(tmp_path / "new.xlsx")[1])
    assert [row[0] for row in values(tmp_path / "new.xlsx", "Flights")[-2:]] == ["FERRY1", "Total"]
    assert values(tmp_path / "new.xlsx", "Shutdowns") == [*shut, ("B", "07:00", None, None)]
    assert openpyxl.load_workbook(tmp_path / "new.xlsx")["Flights"].tables["Day"].ref.endswith("5")


def test_a_total_on_which_a_formula_relies_is_not_moved(tmp_path):
    flights = [*FLIGHTS, ("Total", None, None, None, 8)]
    path = workbook(tmp_path / "day.xlsx", Flights=flights, Notes=[("=Flights!E5",)])
    network = v.load_network(NETWORK)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        day = new_day(network, v.load_schedule(path, network, shutdowns=SHUT))
    with pytest.raises(v.InputError, match="needs new rows from row 5"):
        v.save_schedule(day, tmp_path / "new.xlsx")
    assert not (tmp_path / "new.xlsx").exists()


def plain_day(network):
    return v.load_schedule(
        [dict(zip(FLIGHTS[0], row, strict=True)) for row in FLIGHTS[1:]], network, shutdowns=SHUT
    )


def test_a_ferry_that_a_second_replan_cancels_is_written_as_cancelled(tmp_path):
    network = v.load_network(NETWORK)
    second = new_day(network, new_day(network, plain_day(network)), close="A", at="07:30")
    assert "FERRY1" in second.record.cancelled
    with warnings.catch_warnings(action="ignore"):
        v.save_schedule(second, tmp_path / "new.csv")
    assert len(v.load_schedule(tmp_path / "new.csv", network)) == len(second) == 0


def test_a_copy_says_if_its_network_is_not_the_one_replanned(tmp_path):
    network = v.load_network(NETWORK)
    v.save_day(network, plain_day(network), tmp_path / "day.xlsx")
    network, day = v.load_day(tmp_path / "day.xlsx")
    with warnings.catch_warnings(action="error"):
        v.save_schedule(new_day(network, day), tmp_path / "new.xlsx")
    with pytest.warns(v.InputWarning, match="keeps the vertiports and links"):
        v.save_schedule(new_day(network.with_pads({"A": 1}), day), tmp_path / "new.xlsx")
