"""What a dispatcher reads, for each kind of answer."""

import csv
import json
import re
from datetime import datetime, time

import openpyxl
import pytest

import vertisafe
from tests.cli.test_replan import DAY, FOG, suggested
from tests.support import ROOT

FILES = {
    "n.yaml": """ground_time: 5
vertiports: [{id: A, pads: 3}, {id: B, pads: 1}, {id: C, pads: 2}, {id: D, pads: 2}]
links:
  - {from: A, to: B, min_time: 10, max_time: 12, backups: [D]}
  - {from: B, to: C, min_time: 10, max_time: 12, backups: [D]}
  - {from: C, to: A, min_time: 10, max_time: 12, backups: [D]}
  - {from: A, to: C, min_time: 20, max_time: 22, backups: [D], reach: {A: 4, D: 8}}
  - {from: D, to: C, min_time: 10, max_time: 12}
routes: [{id: R, stops: [A, B, C]}]
""",
    "day.csv": "flight,origin,destination,departure,aircraft,pax\nF1,A,C,08:00,N1,3\nF2,C,A,09:00,N1,4\n",
    "stops.csv": "flight,route,departure,aircraft\nF1,R,08:00,N1\n",
    "left.csv": "flight,event,time\nF1,takeoff,08:01\n",
    "diverts.csv": "flight,event,time,vertiport\nF1,takeoff,08:01,\nF1,divert,08:02,D\n",
    "later.csv": "vertiport,start,end\nC,08:15,08:40\n",
}
SMALL = ("replan", "n.yaml", "day.csv")
LIVE = ("--now", "08:03", "--events", "left.csv")
SHUT = ("--close", "C", "--at", "08:06", "--until", "08:40")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def said(result):
    return " ".join(result.stdout.split())


def case_words(name):
    """The command for a stored case, whose files it writes."""
    cases = map(json.loads, (ROOT / "tests/cases/replan.jsonl").read_text().splitlines())
    case = next(one for one in cases if one["name"] == name)
    words = ["replan", "case.json", "flights.csv"]
    with open("case.json", "w") as file:
        json.dump(case["network"], file)
    for table in case.keys() & {"flights", "shutdowns", "outages", "fleet", "events"}:
        with open(f"{table}.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, {key: None for row in case[table] for key in row})
            writer.writeheader()
            writer.writerows(case[table])
        words += [] if table == "flights" else [f"--{table}", f"{table}.csv"]
    for key, value in (case["terms"] | case.get("what_if", {}) | {"now": case.get("now")}).items():
        if value is False:
            words.append(f"--no-{key}")
        elif value is not True and value is not None:
            words += ["--" + key.replace("_", "-"), value]
    return words


def test_moving_now_is_a_doubt(run):
    result = run(*SMALL, *LIVE, *SHUT)
    assert "moves now from 08:03 to 08:06" in result.stderr
    assert "known ahead, use --shutdowns" in result.stderr
    assert run(*SMALL, *LIVE, *SHUT, "--strict").exit_code == 2
    assert run(*SMALL, *LIVE, "--close", "C", "--at", "08:03", "--strict").exit_code == 0


def test_a_written_what_if_and_a_second_one(run):
    first = run("replan", DAY, *FOG, "-o", "new.xlsx")
    assert "MA111, MA130 EWR ... EWR hand over to N310VT at EWR" in said(first)
    assert suggested(first, "verify") == ["verify", "new.xlsx", "--recover"]
    ferry = next(row for row in openpyxl.load_workbook("new.xlsx")["Schedule"].values if "FERRY1" in row)
    leaves, arrives = (datetime.combine(datetime.min, cell) for cell in ferry if isinstance(cell, time))
    link = next(
        one for one in vertisafe.load_day(DAY)[0].links if (one.origin, one.destination) == ferry[3:5]
    )
    assert (arrives - leaves).total_seconds() * 1e6 == link.max_time

    # With no time to search, so that the answer is quick.
    second = run(
        "replan", "new.xlsx", "--close", "JRA", "--at", "08:30", "--until", "09:30", "--time-limit", 0
    )
    assert "moves now from 06:39 to 08:30" in second.stderr
    assert set(re.findall(r"(1[0-9]{2}) flights", said(second))) == {"151"}
    times = re.findall(r"^(?:N3\w+)? +([0-9:]{5})  ", second.stdout, re.MULTILINE)
    assert min(times) == "08:30"


def test_an_earlier_ferry_still_flies_empty(run):
    run(*SMALL, *SHUT, "-o", "new.xlsx")
    again = run("replan", "new.xlsx", "--close", "C", "--until", "08:55")
    assert re.search(r"FERRY1 D to C fly empty, delay [0-9]+ min", said(again))


@pytest.mark.parametrize("name", ["new.xlsx", "new.csv"])
@pytest.mark.parametrize("more", [(), ("--no-ferries",), (*LIVE, "--time-format", "hhmm")])
def test_the_check_reads_the_whole_new_day(run, name, more):
    result = run(*SMALL, *SHUT, *more, "-o", name)
    assert "is feasible, and its file reads back" in said(result)
    assert re.search("That says UNSAFE, only for a closure of D before 08:?28", said(result))
    words = suggested(result, "verify")
    assert name == "new.csv" or words == ["verify", name, "--recover"]
    checked = json.loads(run(*words, "--json").stdout)
    further = json.loads(run(*SMALL, *SHUT, *more, "--json").stdout)["further"]
    assert checked["verdict"] == "unsafe"
    assert [one["unsafe"] for one in checked["closures"]] == [one["unsafe"] for one in further["closures"]]
    assert re.search("Shut, and so no backup: C from 08:?06 to 08:?40", said(run(*words)))


def test_a_copy_of_a_workbook_keeps_its_reading_options(run):
    book = openpyxl.Workbook()
    for line in FILES["day.csv"].replace("departure", "Wheels").splitlines():
        book.active.append(line.split(","))
    book.save("day.xlsx")
    result = run(
        "replan", "n.yaml", "day.xlsx", "--column", "departure=Wheels", *LIVE, *SHUT, "-o", "new.xlsx"
    )
    words = suggested(result, "verify")
    assert words == ["verify", "new.xlsx", "--recover", "--column", "departure=Wheels"]
    assert "F1 is diverting to D" in said(run(*words))


@pytest.mark.parametrize("name", ["x.pdf", "x.xls", "x"])
def test_a_suffix_is_refused_before_anything_is_read(run, tmp_path, name):
    result = run("replan", "n.yaml", "missing.csv", "-o", name)
    assert result.exit_code == 2
    assert "must end in .csv" in result.stderr
    assert not list(tmp_path.glob("x*"))


@pytest.mark.parametrize("name", ["new.xlsx", "new.csv"])
def test_a_delay_does_not_make_a_tail_look_forgotten(run, name):
    result = run(*case_words("replan-108"), "--strict", "-o", name)
    assert "its file reads back" in said(result)
    assert run(*suggested(result, "verify")).exit_code == 0


def test_a_forgotten_tail_stays_in_doubt(run, tmp_path):
    (tmp_path / "day.csv").write_text(FILES["day.csv"].replace("N1,4", ",4"))
    result = run(*SMALL, "--close", "C", "--at", "07:00", "--until", "08:30", "-o", "new.csv")
    assert "carries on where 'N1' has landed" in run(*suggested(result, "verify")).stderr


@pytest.mark.parametrize(
    ("words", "sentences"),
    [
        (
            ("replan", "n.yaml", "stops.csv", *SHUT),
            ["Now, at 08:06: N1 (F1): hold at B, where the flight ends."],
        ),
        (
            (*SMALL, "--now", "08:03", "--events", "diverts.csv", "--close", "D", "--until", "08:40"),
            ["divert to A instead of D.", "that A is in reach is a guess", "brings an aircraft: F2."],
        ),
        ((*SMALL, *LIVE, "--shutdowns", "later.csv"), ["instead of C. C shuts only at 08:15"]),
        ((*SMALL, *SHUT, "--no-ferries"), ["Missing at night: 1 aircraft at A. Left over: 1 aircraft at D."]),
        ((*SMALL, *SHUT, "--no-ferries", "--no-swaps"), ["Missing at night: N1 ends at D, not A."]),
    ],
    ids=["hold", "guessed reach", "later shutdown", "night", "night without swaps"],
)
def test_orders_and_caveats(run, words, sentences):
    result = run(*words)
    assert result.exit_code == 0
    assert [one for one in sentences if one not in said(result)] == []


def test_no_replan_names_the_aircraft_and_writes_nothing(run, tmp_path):
    result = run(*SMALL, "--close", "C", "--at", "08:15", "-o", "new.csv")
    assert result.exit_code == 1
    assert said(result).startswith("NO REPLAN: N1, flying F1, is in the air to C")
    assert "new.csv was not written" in result.stderr
    assert not list(tmp_path.glob("new*"))


def test_undecided_suggests_a_longer_search(run):
    result = run(*case_words("replan-11"), "--time-limit", 0)
    assert result.exit_code == 1
    assert re.match("UNDECIDED.*not proven that there is none", said(result))
    assert json.loads(run(*suggested(result, "replan"), "--json").stdout)["cost"] == 78


def test_the_gap_is_a_share_of_the_cost_found(run):
    words = (*SMALL, *SHUT, "--time-limit", 0)
    found, result = json.loads(run(*words, "--json").stdout), run(*words)
    assert (found["verdict"], found["cost"], found["bound"], found["optimal"]) == (
        "replanned",
        1920,
        720,
        False,
    )
    assert [one["alternate"] for one in found["diversions"]] == ["D"]
    assert "a better day could save at most 62.5%" in said(result)
    assert "proven the least cost" in said(run(*suggested(result, "replan")))


def test_many_orders_are_cut_between_aircraft(run, tmp_path):
    (tmp_path / "n.yaml").write_text(re.sub("pads: .", "pads: 99", FILES["n.yaml"]))
    legs = ("A,C,08:00", "C,A,09:00", "A,C,10:00")
    rows = [f"F{tail}-{number},{leg},N{tail}\n" for tail in range(30) for number, leg in enumerate(legs)]
    (tmp_path / "day.csv").write_text("flight,origin,destination,departure,aircraft\n" + "".join(rows))
    result = run(*SMALL, "--close", "C", "--at", "07:00", "--no-ferries", "--no-swaps")
    assert len(re.findall("  cancel$", result.stdout, re.MULTILINE)) == 81
    assert "and 9 more orders, 90 in all" in said(result)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--step", "0"), "step: must be above 0"),
        (("--cancel-cost", "-1"), "must not be negative"),
        (("--step", "0.00001"), "it fits with --step 1"),
        (("--close", "C", "--at", "09:00", "--until", "08:00"), "must end after it starts"),
    ],
)
def test_bad_terms(run, words, message):
    result = run(*SMALL, *words)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_what_if_after_a_known_shutdown_has_barred_a_flight_is_in_doubt(run):
    def is_doubted(command, *more):
        result = run(command, *SMALL[1:], "--shutdowns", "later.csv", "--json", *more)
        return any("F1 lands at C" in warning for warning in json.loads(result.stdout)["warnings"])

    assert not is_doubted("replan", "--close", "B", "--at", "08:05")
    assert is_doubted("replan", "--close", "B", "--at", "08:50")
    assert is_doubted("impact", "--for", "30")
    assert (
        run("impact", *SMALL[1:], "--shutdowns", "later.csv", "--strict").stderr.count("--strict refuses")
        == 1
    )


def test_a_flight_that_only_waits_for_its_aircraft_is_named(run, tmp_path):
    (tmp_path / "day.csv").write_text(
        "flight,origin,destination,departure,aircraft,max_late\nF1,A,C,08:00,N1,0\nF2,C,A,08:30,N1,30\n"
    )
    assert "at no cost: F2 from 08:45." in said(run(*SMALL, "--shutdowns", "later.csv"))


def test_a_ferry_in_place_of_a_flight_that_is_too_late_is_explained(run):
    answer = said(run(*SMALL, "--now", "10:05"))
    assert "FERRY1 flies empty on the route of F1, which would by then be 130 min late" in answer
    assert "no flight lost" in said(run(*SMALL, "--now", "10:05", "--max-delay", "130"))


def test_a_diverting_flight_is_not_met_with_remedies_that_cannot_help(run, tmp_path):
    live = (*SMALL[1:], "--now", "08:03", "--events", "diverts.csv")
    for words in (("verify",), ("plan", "--close", "D", "--at", "08:03")):
        answer = said(run(*words, *live))
        assert "Report its landing" in answer
        assert not re.search("--recover|vertisafe (pads|repair)", answer)
    (tmp_path / "shut.csv").write_text("vertiport,start,end\nD,08:00,09:00\n")
    answer = said(run("repair", *live, "--shutdowns", "shut.csv"))
    assert "but D is shut" in answer
    assert "report a divert or a hold for F1" in answer


def test_an_aircraft_that_repair_withdraws_does_not_come_back_from_the_fleet(run, tmp_path):
    (tmp_path / "day.csv").write_text(
        "flight,origin,destination,departure,aircraft\nF1,B,C,08:00,N1\nF2,B,C,08:30,N2\n"
    )
    (tmp_path / "fleet.csv").write_text("aircraft,vertiport\nN1,B\nN2,B\n")
    result = run("repair", *SMALL[1:], "--fleet", "fleet.csv", "--allow-cancel", "-o", "new.csv")
    answer = said(run(*suggested(result, "verify"), "--strict"))
    assert answer.startswith("SAFE")
    assert "Withdrawn by repair" in answer


def test_a_closure_that_a_playbook_leaves_out_is_named_and_can_be_replayed(run, tmp_path):
    day = ("n.yaml", "stops.csv")
    (tmp_path / "book.csv").write_text(
        "closure,start,end,flight,leg,alternate\nB,08:00,08:12,F1,1,D\nA+B,08:00,08:12,F1,1,D\n"
    )
    assert "no row for closing C" in said(run("simulate", *day, "--playbook", "book.csv", "--runs", "5"))
    assert said(run("simulate", *day, "--playbook", "book.csv", "--runs", "5", "--close", "C")).startswith(
        "PLAYBOOK FAILS"
    )
