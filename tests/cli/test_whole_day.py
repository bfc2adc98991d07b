"""A workbook given once, the sheets that are not read, and all errors in one run."""

import json
import shlex
from pathlib import Path

import pytest
from openpyxl import Workbook

import vertisafe

LINK = ["from", "to", "min_time", "max_time", "backups"]
FLIGHT = ["flight", "origin", "destination", "departure", "aircraft"]
NETWORK = {
    "vertiports": [["id", "pads", "ground_time"], ["CEN", 4, 5], ["AIR", 1, 5], ["HAR", 3, 5]],
    "links": [LINK, ["CEN", "AIR", 10, 13, "HAR"], ["AIR", "CEN", 10, 13, "HAR"]],
}
FLIGHTS = [FLIGHT, ["A1", "CEN", "AIR", "08:00", "N1"], ["A2", "AIR", "CEN", "08:30", "N1"]]
DAY = {**NETWORK, "flights": FLIGHTS}
OUTAGES = [["vertiport", "start", "end", "pads"], ["AIR", "08:00", "08:20", 1]]
EVENTS = [["flight", "event", "time"], ["A1", "takeoff", "08:01"]]
REQUESTS = [["origin", "destination", "earliest"], ["CEN", "AIR", "09:00"]]
HARMLESS = {
    "Notes": [["Call the tower before 07:00."], ["max_late", "is agreed with the airline for each season"]],
    "Crew": [["name", "station", "start", "end", "pads"], ["Ann", "CEN", "07:00", "15:00", 1]],
    "Duty": [["pilot", "station", "start", "end"], ["Ann", "CEN", "07:00", "15:00"]],
    "Roster": [[*FLIGHT[:4], "captain"], ["A1", "CEN", "AIR", "08:00", "Ann"]],
    "Fares": [["from", "to", "fare"], ["CEN", "AIR", 95]],
    "Report": [["flight", "pilot", "report time"], ["A1", "Ann", "07:15"]],
    "Manifest": [["flight", "passenger", "bags"], ["A1", "Bo", 2]],
    "Loads": [["flight", "pax"], ["A1", 3]],
    "Contacts": [["site", "manager", "extension"], ["AIR", "Cy", 12]],
    "Board": [["Kurs", "Los", "Da"], ["A1", "8:00", "8:12"]],
    "Bases": [["Kennung", "Heimat"], ["N1", "CEN"]],
    "Sizes": [["Wo", "Wieviele"], ["CEN", 4], ["AIR", 1]],
    "Distances": [[None, "CEN", "AIR"], ["CEN", None, 31], ["AIR", 31, None]],
    "Times": [[None, "CEN", "AIR"], ["CEN", None, 11], ["AIR", 12, None]],
    "About": [["key", "value"], ["version", 3]],
}


@pytest.fixture(autouse=True)
def _in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def workbook(sheets, path="day.xlsx", hidden=()):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def folder(sheets):
    Path("day").mkdir()
    for name, rows in sheets.items():
        Path("day", f"{name}.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return "day"


def answer(run, *words):
    return json.loads(run(*words, "--json").stdout)


def last_command(text):
    return shlex.split([line for line in text.splitlines() if line.startswith("  vertisafe ")][-1])[1:]


@pytest.mark.parametrize("write", [workbook, folder])
@pytest.mark.parametrize("name", ["Outages", "Pad closures"])
def test_the_whole_day_includes_its_outages(run, write, name):
    result = answer(run, "verify", write({**DAY, name: OUTAGES}))
    assert (result["verdict"], result["warnings"], result["read"]["unread"]) == ("infeasible", [], [])


def test_the_whole_day_can_be_live():
    settings = [["key", "value"], ["now", "08:05"], ["allowance", 7]]
    path = workbook({**DAY, "events": EVENTS, "settings": settings})
    network, schedule = vertisafe.load_day(path)
    assert (schedule.live.now, len(schedule.live.events)) == (485 * 60 * 10**6, 1)
    assert (schedule.live.allowance, schedule.reading.doubts) == (7 * 60 * 10**6, ())
    with pytest.warns(vertisafe.InputWarning, match="setting now, '08:05', is not read"):
        assert vertisafe.load_day(path, now="08:06")[1].live.now == 486 * 60 * 10**6
    with pytest.warns(vertisafe.InputWarning) as doubts:
        assert vertisafe.load_schedule(path, network).live is None
    assert len(doubts) == 3


@pytest.mark.parametrize("command", ["verify", "plan", "alternates", "simulate", "pads", "repair", "plot"])
def test_one_file_gives_what_two_give(run, command):
    path, more = workbook(DAY), ["--close", "AIR"] if command == "plan" else []
    result = answer(run, command, path, *more)
    assert "problems" not in result
    of_two = json.dumps(answer(run, command, path, path, *more))
    assert json.dumps(result).replace("day.xlsx, sheet flights", "day.xlsx") == of_two


def test_schedule_takes_the_requests_and_doubts_the_flights(run):
    result = answer(run, "schedule", workbook({**DAY, "Demand": REQUESTS}))
    assert list(result["departures"].values()) == [540]
    assert ["'flights' is not read" in doubt for doubt in result["warnings"]] == [True]


def test_an_option_wins_over_the_sheet(run):
    other = workbook({"outages": [OUTAGES[0], ["HAR", "20:00", "21:00", 1]]}, "other.xlsx")
    result = answer(run, "verify", workbook({**DAY, "outages": OUTAGES}), "--outages", other)
    assert (result["verdict"], len(result["warnings"])) == ("safe", 1)
    assert result["read"]["unread"] == [{"file": "day.xlsx", "name": "outages", "table": "outages"}]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Parameters", [["key", "value"], ["max_late", 20]]),
        ("Annahmen", [["Was", "Wert"], ["Turnaround", 20]]),
        ("Sheet2", [["max_late", "ground_time"], [20, 5]]),
        ("Pad closures", OUTAGES),
        ("Sperrungen", [["Planned works"], ["Site", "From", "Until", "Stands"], *OUTAGES[1:]]),
        ("Outages", [["Wo", "Wann"], ["AIR", "08:00"]]),
        ("Log", EVENTS),
        ("Winter", [LINK, ["CEN", "AIR", 15, 25, "HAR"]]),
    ],
)
def test_an_unread_table_is_a_doubt_that_can_be_dismissed(run, name, rows):
    words = ["verify", workbook({**DAY, name: rows}), "./day.xlsx", "--sheet", "flights", "--strict"]
    (problem,) = answer(run, *words)["problems"]
    assert (problem["code"], f"'{name}' is not read" in problem["message"]) == ("unread-table", True)
    result = run(*words, "--sheet", f"ignore={name}")
    assert result.exit_code == 0
    assert f"sheet '{name}' not read" in " ".join(result.stdout.split())


@pytest.mark.parametrize("files", [1, 2])
@pytest.mark.parametrize(
    ("rows", "what"),
    [
        ([["Wo", "Ab", "Bis"], ["AIR", "08:00", "10:00"]], "outages"),
        ([["AIR", "08:00", "10:00"]], "outages"),
        ([["Wo", "Closure", "Reopens"], ["AIR", "08:00", "10:00"]], "outages"),
        ([["Wo", "Rest"], ["AIR", 0]], "other numbers of pads"),
        ([["Kurs", "Neu"], ["A1", "08:00"], ["A2", "09:10"]], "other times of flights, such as 09:10 for A2"),
        ([["Kurs", "Minuten"], ["A1", 60]], "delays"),
        ([["Kurs", "Jetzt"], ["A1", "HAR"]], "other vertiports for flights"),
        ([["Kennung", "Wo"], ["D-HAAA", "AIR"]], "aircraft that take a pad"),
        ([["Nr", "Was", "Wann"], ["X1", "CEN-AIR", "08:00"]], "flights"),
        ([[None, "CEN", "AIR"], ["CEN", None, 70], ["AIR", 11, None]], "other travel times, such as 70"),
        ([["Was", "Wert"], ["Pad occupancy time", 90]], "a setting"),
    ],
)
def test_an_unread_sheet_is_judged_by_its_cells(run, files, rows, what):
    words = ["verify", *[workbook({**DAY, "Blatt": rows})] * files]
    (doubt,) = answer(run, *words)["warnings"]
    assert f"'Blatt' is not read, but seems to hold {what}" in doubt
    assert answer(run, *words, "--sheet", "ignore=Blatt")["warnings"] == []


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Charters", [FLIGHT, ["C1", "CEN", "AIR", "08:01", "N2"]]),
        ("Extra", [["from", "to", "Los um"], ["CEN", "AIR", "08:01"]]),
        ("Crew ferry", [["pilot", "from", "to", "departure"], ["Ann", "CEN", "AIR", "08:01"]]),
    ],
)
def test_the_whole_day_doubts_further_flights(run, name, rows):
    (doubt,) = answer(run, "verify", workbook({**DAY, name: rows}))["warnings"]
    assert "seems to hold flights" in doubt


def test_flights_with_bare_numbers_can_be_retimed(run):
    sheets = {
        "flights": [FLIGHT, [101, "CEN", "AIR", "08:00", "N1"]],
        "Neu": [["Flight", "Um"], [101, "09:00"]],
    }
    (doubt,) = answer(run, "verify", workbook(DAY | sheets))["warnings"]
    assert "09:00 for 101" in doubt


def test_the_other_lists_of_a_json_document_are_read_or_doubted(run):
    lists = {"flights": FLIGHTS, "outages": OUTAGES, "fares": HARMLESS["Fares"]}
    document = {
        key: [dict(zip(top, row, strict=True)) for row in rows] for key, (top, *rows) in lists.items()
    }
    Path("feed.json").write_text(json.dumps(document))
    result = answer(run, *last_command(run("verify", workbook(NETWORK), "feed.json", "--strict").stderr))
    assert (result["verdict"], [one["name"] for one in result["read"]["unread"]]) == ("infeasible", ["fares"])


def test_a_broken_network_hides_no_cell_of_the_other_sheets(run):
    sheets = {
        "vertiports": [*NETWORK["vertiports"], ["NEW", "many", 5]],
        "flights": [*FLIGHTS, ["B1", "CEN", "AIR", "9:6O", "N2"]],
        "outages": [OUTAGES[0], ["AIR", "08:00", "1o:00", "x"]],
    }
    problems = answer(run, "verify", workbook(DAY | sheets))["problems"]
    assert [(one["file"].removeprefix("day.xlsx, sheet "), one["field"]) for one in problems] == [
        ("vertiports", "pads"), ("flights", "departure"), ("outages", "end"), ("outages", "pads"),
    ]  # fmt: skip


def test_a_sheet_of_events_is_no_rival_to_the_flights(run):
    path = workbook({**DAY, "Log": EVENTS})
    assert answer(run, "verify", path, path)["read"]["unread"][0]["table"] == "events"


def test_the_library_takes_the_options_that_its_doubt_names():
    network = vertisafe.load_network(
        path := workbook({**DAY, "A": OUTAGES, "B": OUTAGES[:1] + OUTAGES[1:] * 2})
    )
    schedule = vertisafe.load_schedule(path, network, outages=path, sheets=["outages=B", "ignore=A"])
    assert (len(schedule.outages), schedule.reading.doubts) == (2, ())
    with pytest.raises(vertisafe.InputError, match="needs its workbook"):
        vertisafe.load_schedule(path, network, sheets={"outages": "B"})


@pytest.mark.parametrize(
    ("one", "other", "flight", "doubts"),
    [
        ("Mon", "Tue", "C1", 0),
        ("21 Dec", "22 Dec", "C1", 0),
        ("AM", "PM", "C1", 1),
        ("Plan A", "Plan B", FLIGHTS[1][0], 0),
    ],
)
def test_a_sheet_for_another_day_or_plan_is_no_doubt(run, one, other, flight, doubts):
    path = workbook({**NETWORK, one: FLIGHTS, other: [FLIGHT, [flight, "CEN", "AIR", "18:00", "N2"]]})
    assert len(answer(run, "verify", path, "--sheet", one)["warnings"]) == doubts


def test_a_hidden_sheet_is_doubted_and_not_read(run):
    result = answer(run, "verify", workbook({**DAY, "outages": OUTAGES}, hidden=["outages"]))
    assert (result["verdict"], len(result["warnings"])) == ("safe", 1)


def test_a_file_in_the_networks_folder_is_read_or_doubted(run):
    words = ["verify", folder({**DAY, "works": OUTAGES, "older": FLIGHTS}), "day/flights.csv", "--strict"]
    assert answer(run, *last_command(run(*words).stderr))["verdict"] == "infeasible"


@pytest.mark.parametrize("files", [1, 2])
def test_harmless_sheets_are_named_but_not_doubted(run, files):
    result = answer(
        run, "verify", *[workbook(DAY | HARMLESS | {"Outages": OUTAGES[:1]})] * files, "--sheet", "flights"
    )
    assert (result["warnings"], [one["name"] for one in result["read"]["unread"]]) == ([], list(HARMLESS))


@pytest.mark.parametrize("write", [workbook, folder])
@pytest.mark.parametrize(
    ("command", "output"),
    [("repair", "o.xlsx"), ("repair", "o.csv"), ("pads", "o.yaml"), ("schedule", "o.xlsx")],
)
def test_a_remedys_check_keeps_the_whole_day(run, write, command, output):
    settings = [["key", "value"], ["now", "07:00"]]
    flights = {"demand": REQUESTS} if command == "schedule" else {"flights": FLIGHTS}
    path = write({**NETWORK, **flights, "Works": OUTAGES, "settings": settings})
    check = last_command(run(command, path, "-o", output).stdout)
    result = answer(run, *check, "--strict")
    assert (result["verdict"], result["now"]) == ("safe", 420)
    assert "outages" in [table["table"] for table in result["read"]["tables"]]


def test_a_network_alone_says_what_is_missing(run):
    Path("network.json").write_text("{}")
    for path, words in (
        (workbook(NETWORK), "no sheet holds the schedule"),
        ("network.json", "then the schedule"),
    ):
        (problem,) = answer(run, "verify", path)["problems"]
        assert (problem["code"], words in problem["message"]) == ("missing-table", True)


def test_a_broken_network_does_not_hide_the_schedules_columns(run):
    ports = [*NETWORK["vertiports"], ["NEW", "many", 5]]
    path = workbook({**DAY, "vertiports": ports, "flights": [row[:3] for row in FLIGHTS]})
    for files in ([path], [path, path, "--sheet", "flights"]):
        codes = [problem["code"] for problem in answer(run, "verify", *files)["problems"]]
        assert codes == ["bad-value", "missing-column"]


def test_one_run_gives_the_command_that_reads_a_strange_workbook(run):
    sheets = {
        "vertiports": NETWORK["vertiports"],
        "Strecken": [["from", "to", "Kürzeste", "Längste", "backups"], *NETWORK["links"][1:]],
        "Mein Tag": [["flight", "Woher", "Wohin", "Los um", "aircraft"], *FLIGHTS[1:]],
    }
    result = run("verify", workbook(sheets, "my day.xlsx"), "--strict")
    assert result.exit_code == 2
    assert answer(run, *last_command(result.stderr))["flights"] == 2


def test_a_column_goes_to_any_table_of_the_network(run):
    routes = {
        "routes": [["id", "stops"], ["R", "CEN>AIR"]],
        "route_legs": [["route", "leg", "Mine"], ["R", 1, 12]],
    }
    result = answer(run, "verify", folder(DAY | routes), "--column", "route_legs.max_time=Mine")
    (legs,) = [table for table in result["read"]["tables"] if table["table"] == "route_legs"]
    assert legs["used"]["max_time"] == "Mine"


def test_skipping_bad_rows_is_carried_into_the_next_command(run):
    path = workbook({**DAY, "flights": [*FLIGHTS, ["B1", "CEN", "XXX", "09:00", "N2"]]})
    result = run("verify", path, "--skip-bad-rows")
    assert (result.exit_code, "about the input" in result.stdout) == (0, True)
    assert last_command(result.stdout)[:3] == ["plan", path, "--skip-bad-rows"]


def test_a_replans_check_passes_over_the_rosters_that_it_leaves_behind(run):
    crew = [["Flight", "Pilot", "STD"], ["A1", "Ann", "08:00"], ["A2", "Ann", "08:30"]]
    path = workbook({**DAY, "Crew": crew, "Fares": HARMLESS["Fares"]})
    fog = ["--close", "AIR", "--at", "07:50", "--until", "08:20"]
    printed = run("replan", path, *fog, "-o", "new.xlsx", "--strict").stdout
    assert "The old times still stand in 'Crew', which" in printed
    check = next(line for line in printed.splitlines() if line.startswith("  vertisafe verify"))
    assert answer(run, *shlex.split(check)[1:], "--strict")["warnings"] == []
