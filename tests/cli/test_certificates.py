import hashlib
import json
import shlex
import shutil
import subprocess
import sys

import pytest

import vertisafe
from tests.support import EXAMPLES, ROOT
from vertisafe.certifying import orders
from vertisafe.model.time import MINUTE
from vertisafe.views.report import checked

PAPER = (EXAMPLES / "network.yaml", EXAMPLES / "flights.csv")
TABLES = {
    "vertiports": "id,pads,ground_time\nA,3,5\nB,3,5\nC,4,5\n",
    "links": "from,to,min_time,max_time,backups\nA,B,10,12,C\nB,A,10,12,C\n",
    "flights": "flight,aircraft,from,to,departure\nF1,N1,A,B,10\nF2,N1,B,A,40\nF3,N2,B,A,15\n",
    "outages": "vertiport,start,end,pads\nC,0,30,1\n",
    "shutdowns": "vertiport,start,end\nC,200,300\n",
    "fleet": "aircraft,vertiport\nN1,A\nN2,B\nN3,C\n",
}


@pytest.fixture
def day(tmp_path):
    folder = tmp_path / "day"
    folder.mkdir()
    for name, text in TABLES.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


@pytest.fixture
def file(tmp_path):
    return tmp_path / "proof.json"


def suggested_check(result):
    line = next(line for line in result.stdout.splitlines() if line.startswith("  vertisafe check "))
    return shlex.split(line)[1:]


def test_it_lists_every_file_read_and_no_folder(run, day, file, tmp_path):
    events = tmp_path / "events.csv"
    events.write_text("flight,event,time\nF1,takeoff,10\n")
    (day / "flights plan B.csv").write_text(TABLES["outages"])
    result = run("verify", day, "--events", events, "--now", "12", "--recover", "--certificate", file)
    read = [events, *(day / f"{name}.csv" for name in TABLES)]
    written = json.loads(file.read_text())
    assert {one["name"]: one["sha256"] for one in written["inputs"]} == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in read
    }
    assert any(note.startswith("In doubt: ") and "plan B" in note for note in written["notes"])
    assert tmp_path.name not in file.read_text()
    assert run(*suggested_check(result)).exit_code == 0


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--recover",
        "--recover --time-limit 0.000001",
        "--horizon 10 --close v5 --close v3+v4=1",
        "--together 2 --close v2 --close v4",
        "--max-late 0.01 --ignore-aircraft",
    ],
)
def test_what_is_unclaimed_is_what_the_verdict_does_not_call_safe(run, file, options):
    verdict = json.loads(run("verify", *PAPER, *options.split(), "--json", "--certificate", file).stdout)
    for said, proven in zip(verdict["closures"], json.loads(file.read_text())["closures"], strict=True):
        edges = [
            round(x * MINUTE) for one in said["unsafe"] + said.get("undecided", []) for x in one.values()
        ]
        assert proven["closed"] == said["closed"]
        assert [x for one in proven["unclaimed"] for x in one.values()] == sorted(
            x for x in edges if edges.count(x) == 1
        )
    assert run("check", file).exit_code == 0


@pytest.mark.parametrize("options", ["--close EWR", "--close JFK --at 11:09", "--close JRA --area 4"])
def test_the_groundings_are_those_that_the_verdict_found_within_its_time_limit(
    run, file, options, monkeypatch
):
    monkeypatch.setattr(orders, "any_halts", lambda *_: pytest.fail("they were searched for again"))
    asked = (EXAMPLES / "tomorrow.xlsx", "--recover", *options.split(), "--json")
    result = run("verify", *asked, "--certificate", file)
    assert result.stdout == run("verify", *asked).stdout
    (said,) = json.loads(result.stdout)["closures"]
    (proven,) = json.loads(run("check", file, "--against", asked[0], "--json").stdout)["closures"]
    assert proven["closed"] == said["closed"]
    assert len(said["closed"]) == (2 if "--area" in options else 1)
    assert proven["grounding"]
    assert "--at" in options or proven["unclaimed"] == said["unsafe"]


@pytest.mark.parametrize(
    ("at", "unclaimed"), [(38, [(0, 38 * MINUTE), (38 * MINUTE + 1, None)]), (40, [(0, None)])]
)
def test_one_time_claims_no_other(run, file, at, unclaimed):
    run("verify", *PAPER, "--close", "v5", "--at", at, "--certificate", file)
    (closure,) = json.loads(file.read_text())["closures"]
    assert [tuple(one.values()) for one in closure["unclaimed"]] == unclaimed
    assert run("check", file).exit_code == 0


@pytest.mark.parametrize("options", ["--case best", "--rules published", "--method lp", "--method milp"])
def test_other_terms_are_refused_before_anything_is_read(run, file, options):
    result = run("verify", "absent.yaml", "absent.csv", *options.split(), "--certificate", file)
    assert (result.exit_code, file.exists()) == (2, False)
    assert "there is no certificate" in result.stderr


def test_an_infeasible_day_leaves_no_earlier_certificate_but_any_other_file(run, day, file):
    run("verify", day, "--certificate", file)
    (day / "outages.csv").write_text("vertiport,start,end,pads\nA,0,30,3\n")
    result = run("verify", day, "--certificate", file)
    assert (result.exit_code, file.exists()) == (1, False)
    assert "infeasible" in result.stderr
    file.write_text("mine")
    run("verify", day, "--certificate", file)
    assert file.read_text() == "mine"
    with pytest.raises(vertisafe.InputError, match="infeasible"):
        vertisafe.certificate(vertisafe.verify(*vertisafe.load_day(day)))


def test_it_replaces_no_input_and_no_other_output(run, day, file):
    assert run("verify", day, "--certificate", day / "links.csv").exit_code == 2
    assert (day / "links.csv").read_text() == TABLES["links"]
    assert run("verify", day, "--certificate", file, "-o", file).exit_code == 2


def test_an_edited_day_under_true_checksums_is_not_of_the_files(run, day, file):
    run("verify", day, "--certificate", file)
    edited = json.loads(file.read_text())
    edited["vertiports"][2]["pads"] = 9
    file.write_text(json.dumps(edited))
    assert run("check", file).exit_code == 0
    result = run("check", file, "--against", day)
    assert result.exit_code == 1
    assert "vertiports[C].pads is 9 in the certificate, but 4 in the files" in result.stdout


def test_notes_may_be_reworded_but_not_deleted(run, file):
    run("verify", *PAPER, "--certificate", file)
    told = json.loads(file.read_text())
    for notes, status in ([], 1), (["Other words."], 0):
        file.write_text(json.dumps(told | {"notes": notes}))
        result = run("check", file, "--against", *PAPER)
        assert result.exit_code == status
        assert "The files also give the note: 'No aircraft is named" in result.stdout


def test_check_says_how_much_is_claimed_and_what_rests_on_grounding(run, file):
    def answer(*arguments):
        run("verify", *arguments, "--certificate", file)
        return json.loads(run("check", file, "--json").stdout)

    inputs = ROOT / "tests" / "release" / "inputs"
    files = inputs / "recover.yaml", inputs / "recover.csv"
    plain, recovered = answer(*files), answer(*files, "--recover")
    assert (plain["complete"], recovered["complete"]) == (False, True)
    assert [one["unclaimed"] for one in plain["closures"]] == [x["grounding"] for x in recovered["closures"]]
    assert ["by grounding" in one["text"] for one in (plain, recovered)] == [False, True]
    assert not answer(*PAPER, "--close", "v5", "--at", "38")["complete"]
    assert not answer(*files, "--recover", "--close", *plain["closures"][0]["closed"])["complete"]
    assert "claims no closure time" in answer(*PAPER, "--close", "v5", "--at", "40")["text"]
    assert "claims no closure time" not in plain["text"]


def test_check_counts_the_flights_that_do_not_fly(run, day, file):
    rows = "F1,N1,A,B,10,cancelled\nF2,N1,B,A,40,\nF3,N2,B,A,15,\n"
    (day / "flights.csv").write_text("flight,aircraft,from,to,departure,status\n" + rows)
    run("verify", day, "--certificate", file)
    assert "flights that fly: 1, cancelled: 2" in run("check", file).stdout


def test_a_file_may_be_renamed_but_not_changed(run, file, tmp_path):
    run("verify", *PAPER, "--certificate", file)
    copy = shutil.copy(PAPER[1], tmp_path / "other.csv")
    assert run("check", file, "--against", PAPER[0], copy).exit_code == 0
    copy.write_text(copy.read_text() + "\n")
    result = run("check", file, "--against", PAPER[0], copy)
    assert result.exit_code == 1
    assert "the checksum of other.csv" in result.stdout


@pytest.mark.parametrize("options", [["--ignore-aircraft"], ["--max-late", "1"]])
def test_an_option_that_changes_the_day_must_be_repeated(run, day, file, options):
    written = run("verify", day, *options, "--certificate", file)
    result = run("check", file, "--against", day)
    assert result.exit_code == 1
    assert f"written with {options[0]}" in result.stdout
    assert run(*suggested_check(written)).exit_code == 0


def test_check_tells_a_false_certificate_from_an_unreadable_one(run, file):
    run("verify", *PAPER, "--close", "v5", "--certificate", file)
    assert run("check", file, "--now", "5").exit_code == run("check", file, PAPER[0]).exit_code == 2
    edited = json.loads(file.read_text())
    edited["closures"][0]["unclaimed"] = []
    file.write_text(json.dumps(edited))
    result = run("check", file, "--json")
    assert (result.exit_code, json.loads(result.stdout)["verdict"]) == (1, "refuted")
    file.write_text("[]")
    assert run("check", file, "--against", *PAPER).exit_code == 2


@pytest.mark.parametrize(("name", "apart"), [("new.xlsx", True), ("new.csv", False)])
def test_a_safe_replan_is_certified_as_the_files_that_it_wrote(run, day, file, tmp_path, name, apart):
    files = (day, day / "flights.csv") if apart else (day,)
    what_if = ("--close", "A", "--at", "35", "--until", "60", "--certificate", file, "-o", tmp_path / name)
    assert run("replan", *files, *what_if).exit_code == 2
    result = run("replan", *files, *what_if, "--safe")
    assert run(*suggested_check(result)).exit_code == 0
    written = json.loads(file.read_text())
    assert written["now"] == 35 * MINUTE
    assert {"vertiport": "A", "start": 35 * MINUTE, "end": 60 * MINUTE} in written["shutdowns"]
    assert [closure["unclaimed"] for closure in written["closures"]] == [[], [], []]
    if name == "new.xlsx":
        assert run("check", file, "--against", tmp_path / name).exit_code == 0


def test_a_new_day_that_is_not_written_says_that_it_is_not_its_files(run, file):
    inputs = ROOT / "tests" / "release" / "inputs"
    run("replan", inputs / "recover.yaml", inputs / "recover.csv", "--safe", "--certificate", file)
    assert any("not the day that they hold" in note for note in json.loads(file.read_text())["notes"])


def test_the_report_says_whether_it_was_checked(day, tmp_path, monkeypatch):
    result, page = vertisafe.verify(*vertisafe.load_day(day), recover=True), tmp_path / "report.html"

    def text(seconds):
        vertisafe.report(result, page, remedy_time=seconds)
        return page.read_text(encoding="utf-8")

    assert "Checked: " in text(60)
    assert "Not checked" in text(0)
    assert hashlib.sha256((day / "links.csv").read_bytes()).hexdigest() in text(0)
    wrong = vertisafe.certificate(result)
    wrong["closures"][0]["orders"] = []
    monkeypatch.setattr(checked, "certify", lambda *_: wrong)
    assert "Do not rely on this verdict" in text(60)


def test_a_stored_certificate_of_version_1_holds_and_checking_it_loads_no_numba():
    stored = ROOT / "tests" / "release" / "certificate-1.json"
    command = [sys.executable, "-X", "importtime", "-m", "vertisafe", "check", stored]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0
    assert "vertisafe.check" in done.stderr
    assert "numba" not in done.stderr
