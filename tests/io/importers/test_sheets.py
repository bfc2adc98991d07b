"""The sheets that an importer does not read."""

import json

import pytest
import xlsxwriter

SITES = "id,lat,lon/AAA,48,11.5/BBB,48.1,11.5"
TIMETABLE = "flight,origin,destination,departure,arrival/F1,AAA,BBB,08:00,08:10/F2,BBB,AAA,09:00,09:10"
COMMANDS = {"build": (["build"], SITES), "import": (["import", "timetable"], TIMETABLE)}


@pytest.fixture
def imported(run, tmp_path):
    """Runs a command on a workbook of its main table and `sheets`. Rows are parted by `/`."""

    def summary(command, sheets, *options):
        words, main = COMMANDS[command]
        with xlsxwriter.Workbook(file := tmp_path / "book.xlsx") as book:
            for name, text in ({"Main": main} | sheets).items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(text.split("/")):
                    sheet.write_row(number, 0, row.split(","))
        words = [*words, file, "--sheet", "Main", *options, "-o", tmp_path / "made.yaml", "--force"]
        result = run(*words, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout) | {"text": run(*words).stdout}

    return summary


@pytest.mark.parametrize(
    ("command", "name", "text", "readable"),
    [
        ("build", "Blatt2", "id,pads/AAA,1/BBB,2", True),
        ("build", "Blatt2", "model,speed/Slow,90", True),
        ("build", "Candidates", "name,latitude,longitude/Field,48.05,11.5", True),
        ("build", "Blatt2", "from,to,min_time,max_time/AAA,BBB,20,25", False),
        ("build", "Blatt2", "Platz,Plätze/AAA,1/BBB,2", False),
        ("build", "Parameters", "key,value/ground_time,20", False),
        ("import", "Blatt2", SITES, True),
        ("import", "Blatt2", "id,pads/AAA,1/BBB,2", True),
        ("import", "Works", "vertiport,start,end,pads/AAA,08:00,09:00,1", False),
        ("import", "Extra", "flight,origin,destination,departure,arrival/X1,AAA,BBB,08:01,08:11", False),
        ("import", "Änderungen", "Flug,Neu/F1,08:40", False),
    ],
)
def test_a_sheet_that_could_matter_is_a_doubt(imported, command, name, text, readable):
    (doubt,) = imported(command, {name: text})["doubts"]
    assert (doubt["code"], bool(doubt["fixes"])) == ("unread-table", readable)
    assert imported(command, {name: text}, "--sheet", f"ignore={name}")["doubts"] == []
    if readable:
        fixes = [word for fix in doubt["fixes"] for word in (f"--{fix['option']}", fix["value"])]
        summary = imported(command, {name: text}, *fixes, *["--reserve", "20"] * (command == "build"))
        assert summary["unread"] == summary["doubts"] == []


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("build", TIMETABLE),
        ("build", "id,lat,lon/CCC,52,13/DDD,52.1,13"),
        ("build", "site,contact,phone/AAA,Desk,0891234"),
        ("import", "flight,pilot,report time/F1,P7,07:00"),
        ("import", "flight,origin,destination,departure/F1,AAA,BBB,08:00"),
        ("import", "Draft of the summer plan"),
    ],
)
def test_any_other_is_only_named(imported, command, text):
    summary = imported(command, {"Other": text})
    assert (summary["doubts"], [sheet["name"] for sheet in summary["unread"]]) == ([], ["Other"])
    assert "Sheets not read: 'Other'" in summary["text"]


def test_a_further_list_in_a_json_document(run, tmp_path):
    flights = [{"origin": "AAA", "destination": "BBB", "departure": "08:00", "arrival": "08:20"}]
    outages = [{"vertiport": "BBB", "start": "08:00", "end": "09:00", "pads": 1}]
    (file := tmp_path / "day.json").write_text(json.dumps({"flights": flights, "outages": outages}))
    summary = json.loads(run("import", "timetable", file, "-o", tmp_path / "day", "--json").stdout)
    assert [sheet["name"] for sheet in summary["unread"]] == ["outages"]
    assert [doubt["code"] for doubt in summary["doubts"]] == ["unread-table"]
