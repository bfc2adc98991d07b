"""Networks as planners type them."""

from datetime import time

import openpyxl
import pytest

from vertisafe import InputError, InputWarning, load_network
from vertisafe.model.time import MINUTE, SECOND

PORTS = [["id", "name", "pads", "ground_time"], ["CEN", "Central", 3, 5], ["AIR", "Airport", 2, 5]]
PORTS += [["HAR", "Harbour", 2, 5]]
LINKS = [["from", "to", "min_time", "max_time"], ["CEN", "AIR", 8, 12], ["AIR", "CEN", 8, 12]]
FLIGHTS = [["Flight", "From", "To", "STD", "Crew"], ["F1", "Central", "Airport", time(8), 2]]


@pytest.fixture
def book(tmp_path):
    def write(**sheets):
        workbook = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / "day.xlsx")
        return tmp_path / "day.xlsx"

    return write


def error_of(source):
    with pytest.raises(InputError) as caught:
        load_network(source)
    return caught.value


@pytest.mark.parametrize(
    ("unit", "cell"),
    [("", "12 min"), ("", "0:12"), ("", time(0, 12)), ("", "PT12M"), (" (s)", 720), (" (h)", 0.2)],
)
def test_a_duration_is_spelled_alike_everywhere(book, unit, cell):
    network = load_network(
        book(
            vertiports=[["id", "pads", f"Turnaround{unit}"], ["A", 1, cell], ["B", 1]],
            links=[["from", "to", f"Min{unit}", "max", f"Reach{unit}"], ["A", "B", cell, 20, f"A: {cell}"]],
            routes=[["id", "stops"], ["R", "A > B"]],
            route_legs=[["route", "leg", f"Max time{unit}"], ["R", 1, cell]],
            settings=[["key", "value"], [f"Turnaround{unit}", cell], [f"Max delay{unit}", cell]],
        )
    )
    link, leg = network.links[0], network.routes[0].legs[0]
    read = {link.min_time, link.reach[0][1], leg.max_time, network.max_late}
    assert read | {port.ground_time for port in network.vertiports} == {12 * MINUTE}


def test_yaml_takes_the_same_spellings(file):
    text = "ground_time: 90 s\nmax_late: 0:10\nlinks: []\nvertiports: [{id: A, pads: 1}]"
    network = load_network(file(text, "n.yaml"))
    assert (network.vertiports[0].ground_time, network.max_late) == (90 * SECOND, 10 * MINUTE)
    with pytest.warns(InputWarning, match="10:30 is read as hours and minutes"):
        load_network(file(text.replace("0:10", "10:30"), "n.yaml"))


def test_settings(book):
    rows = [["Setting", "Value", "Unit"], ["Max delay", 90, "s"], ["Time zone", "UTC"], ["now", "08:05"]]
    rows += [["Allowance (s)", 30], ["types", "S4,250"], ["Assumption", "Stands 1,2"]]
    network = load_network(book(vertiports=PORTS, links=LINKS, settings=rows))
    assert (network.max_late, network.timezone) == (90 * SECOND, "UTC")
    assert (network.types, network.assumptions) == (("S4", "250"), ("Stands 1,2",))
    assert network.reading.settings == {"now": "08:05", "allowance": "30 seconds"}
    rows += [["max_late", 1], ["Turnaround", 1, "weeks"]]
    error = error_of(book(vertiports=PORTS, links=LINKS, settings=rows))
    assert [(problem.row, problem.code) for problem in error.problems] == [(8, "duplicate"), (9, "bad-value")]


def test_names_stand_for_ids(book):
    links = [[*LINKS[0], "backups", "reach"], ["Central", "airport", 8, 12, "Harbour", "Harbour: 4"]]
    routes = [["id", "stops"], ["R", "Central > Airport"]]
    network = load_network(book(vertiports=PORTS, links=links, routes=routes))
    assert (network.links[0].reach, network.routes[0].stops) == ((("HAR", 4 * MINUTE),), ("CEN", "AIR"))
    error = error_of(book(vertiports=[*PORTS, ["HB", "Harbour", 1, 5]], links=links))
    assert "'Harbour' is the name of more than one vertiport (HAR and HB)" in str(error)


def test_one_round_of_errors_gets_a_planners_workbook_in(book):
    expected = load_network(book(vertiports=PORTS, links=LINKS))
    path = book(
        Tuesday=FLIGHTS,
        Bases=[["Our bases"], [], ["Base", "Name", "Plätze", "Turnaround"], *PORTS[1:], ["Total", None, 7]],
        Hops=[["Ab", "An", "Quick", "Slow"], ["Central", "Airport", 8, 12], ["Airport", "Central", 8, 12]],
    )
    problems = error_of(path).problems
    assert all(problem.fixes for problem in problems)
    fixes = [fix for problem in problems for fix in problem.fixes]
    sheets, columns = ([fix.value for fix in fixes if fix.option == name] for name in ("sheet", "column"))
    assert load_network(path, sheets=sheets, columns=columns) == expected


def test_flights_are_not_proposed_as_a_network(book):
    problems = error_of(book(Tuesday=FLIGHTS)).problems
    assert [(problem.code, problem.fixes) for problem in problems] == [("missing-table", ())] * 2


def test_all_tables_are_judged_in_one_run_with_a_line_for_each_cause(book):
    error = error_of(
        book(
            vertiports=[["Name", "pads"], ["A", "x"], ["B", "y"], ["C", 1]],
            links=[["from", "to", "min", "max"], ["A", "B", 9, 8], ["B", "A", 7, 6], ["B", "Z", 1, None]],
            routes=[["id", "stops"], ["R", "A > B > C"], ["S", "C > A"]],
            settings=[["key", "value"], ["Turnaround", "soon"]],
        )
    )
    found = {(one.first.file.split()[-1], one.first.field, one.count) for one in error.causes}
    assert found == {
        ("settings", "ground_time", 1),
        ("vertiports", None, 1),
        ("vertiports", "pads", 2),
        ("links", "min_time", 2),
        ("links", "to", 1),
        ("links", "max_time", 1),
        ("routes", "stops", 1),  # Not from B to C, which the link to Z may be meant for.
    }


@pytest.mark.parametrize("broken", ["vertiports", "links", "routes", "settings"])
def test_a_table_that_cannot_be_read_brings_no_errors_in_others(file, tmp_path, broken):
    tables = {
        "vertiports": "id,pads\nA,1\nB,1",
        "links": "from,to,min,max,types,reach\nA,B,1,2,S4,A: 1",
        "routes": "id,stops\nR,A>B",
        "route_legs": "route,leg,min_time\nR,1,2",
        "settings": "key,value\nground_time,1\ntypes,S4",
    }
    for name, text in (tables | {broken: "<html>"}).items():
        file(text, f"{name}.csv")
    (problem,) = error_of(tmp_path).problems
    assert problem.file.endswith(f"{broken}.csv")


def test_the_user_names_a_sheet(book, data):
    path = book(vertiports=PORTS, links=LINKS[:2], Winter=LINKS)
    assert len(load_network(path, sheets={"links": "winter", "ignore": "links"}).links) == 2
    with pytest.raises(InputError, match=r"names no sheet.*did you mean 'Winter'"):
        load_network(path, sheets=["links=Wintr"])
    with pytest.raises(InputError, match="no workbook or folder"):
        load_network(data, sheets=["links=Winter"])


@pytest.mark.parametrize(
    ("header", "cell"),
    [("MTOW", 3175), ("Fleet", "S4"), ("Valid until", "2026-01-01"), ("Status", "suspended"), ("Typical", 9)],
)
def test_an_unread_column_that_could_matter(book, header, cell):
    links = [[*LINKS[0], header, "No."], *([*row, cell, 1] for row in LINKS[1:])]
    with pytest.warns(InputWarning):
        network = load_network(book(vertiports=PORTS, links=links))
    assert [doubt.value for doubt in network.reading.doubts] == [header]


def test_a_unit_over_the_values_of_the_settings(book):
    path = book(vertiports=PORTS, links=LINKS, settings=[["key", "Value (s)"], ["max_late", 90]])
    assert load_network(path, columns={"settings.value": "Value (s)"}).max_late == 90 * SECOND


def test_links_pasted_twice_are_one_cause(book):
    (cause,) = error_of(book(vertiports=PORTS, links=[*LINKS, *LINKS[1:]])).causes
    assert (cause.count, cause.first.code) == (2, "duplicate")
