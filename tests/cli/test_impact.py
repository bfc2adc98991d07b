"""`impact` and `--against`, on days whose costs can be worked out on paper."""

import json
import shlex
import subprocess
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter

import vertisafe
from vertisafe.cli.inputs import command_line
from vertisafe.views import render
from vertisafe.views.describe import describe

NETWORK = """
ground_time: 5
vertiports: [{id: P, pads: 3}, {id: Q, pads: 3}, {id: R, pads: 3}]
links:
  - {from: P, to: Q, min_time: 10, max_time: 10, backups: [R]}
"""
HEADER = "flight,origin,destination,departure,passengers\n"
DAY = ("net.yaml", "a.csv", "--for", 60)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """Shut from 08:00 to 09:00, either end delays plan A's 4 passengers: P by 40 min, and Q by 30."""
    monkeypatch.chdir(tmp_path)
    Path("net.yaml").write_text(NETWORK)
    Path("a.csv").write_text(HEADER + "F1,P,Q,08:20,4\n")
    Path("b.csv").write_text(HEADER + "F1,P,Q,08:40,4\n")
    Path("trap.yaml").write_text(NETWORK.replace("backups: [R]", "backups: [], turn_back: false"))
    Path("airborne.csv").write_text(HEADER + "F1,P,Q,07:55,4\n")
    rows = ["P,2026-01-01 08:00,2026-01-01 09:00", "Q,2026-01-04 06:00,2026-01-04 20:00"]
    Path("fog.csv").write_text("\n".join(["vertiport,start,end", *rows]))


def said(result):
    return " ".join(result.stdout.split())


def day(network="net.yaml", schedule="a.csv"):
    network = vertisafe.load_network(network)
    return network, vertisafe.load_schedule(schedule, network)


def test_the_worst_closure_comes_first_with_a_command_that_gives_its_cost(run):
    result = run("impact", *DAY, "--max-delay", 90)
    assert result.exit_code == 0
    assert said(result).startswith(
        "WORST CLOSURE: P at 08:00, with no flight lost and 1 delayed (4 passengers)"
    )
    words = shlex.split(result.stdout.splitlines()[-1])
    assert words[words.index("--max-delay") + 1] == "90"
    assert json.loads(run(*words[1:], "--json").stdout)["cost"] == 160


def test_the_default_duration_is_said(run):
    result = run("impact", "net.yaml", "a.csv", "--json")
    assert "--for 120" in result.stderr
    assert json.loads(result.stdout)["for"] == 120
    assert "--for" not in run("impact", *DAY).stderr


def test_a_closure_with_no_replan_is_the_worst_and_has_its_reason(run):
    text = said(run("impact", "trap.yaml", "airborne.csv", "--for", 60))
    assert text.startswith("NO REPLAN: no replan exists for 1 of 6 closures, such as Q at 08:00.")
    assert "F1" in text[text.index("Worst of all") : text.index("Each vertiport at")]
    assert "Q 0 NONE" in text


def test_what_is_not_reached_is_marked_and_fails(run):
    result = run("impact", *DAY, "--time-limit", 0)
    assert result.exit_code == 1
    assert "Not reached within --time-limit" in said(result)
    text = said(run("impact", "net.yaml", "a.csv", "--history", "fog.csv", "--time-limit", 0))
    assert "at least 50% of flights" in text
    assert "counting none on 2 days not reached." in text


def test_a_wide_grid_fits_the_terminal():
    ports = [{"id": f"Vertiport {n}", "pads": 2} for n in range(30)]
    link = {"from": "Vertiport 0", "to": "Vertiport 1", "min_time": 5, "max_time": 5}
    network = vertisafe.load_network({"ground_time": 5, "vertiports": ports, "links": [link]})
    ends = {"origin": "Vertiport 0", "destination": "Vertiport 1"}
    flights = [{"flight": f"F{n}", **ends, "departure": t} for n, t in enumerate((30, 1410))]
    result = vertisafe.impact(network, vertisafe.load_schedule(flights, network), time_limit=0)
    lines = render.text(describe(result))
    assert max(map(len, lines)) <= 100
    grid = [line.split() for line in lines if line.startswith("Vertiport 29 ")][1:]
    assert sum(len(row) - 2 for row in grid) == 24


def test_a_history_gives_its_share_its_assumption_and_a_command_for_the_worst_day(run):
    result = run("impact", "net.yaml", "a.csv", "--history", "fog.csv")
    assert said(result).startswith("COMPLETED: 75% of flights over 4 days, 2026-01-01 to 2026-01-04.")
    assert "perfect forecast" in said(result)
    printing, replan = map(shlex.split, result.stdout.splitlines()[-1].split(" | "))
    table = subprocess.run(printing, capture_output=True, text=True, check=True).stdout
    assert json.loads(run(*replan[1:], "--json", input=table).stdout)["cost"] == 4 * 240


def test_frames_are_ranked():
    grid = vertisafe.impact(*day(), duration=60).to_frame()
    assert grid.select("vertiport", "at", "cost").rows() == [("P", 480, 160), ("Q", 480, 120), ("R", 480, 0)]
    days = vertisafe.impact(*day(), history="fog.csv").to_frame()
    assert days.select("date", "cost").rows()[:2] == [(date(2026, 1, 4), 960), (date(2026, 1, 1), 160)]


@pytest.mark.parametrize("more", [("--for", 60), ("--history", "fog.csv"), ("--against", "b.csv")])
def test_tables_and_workbooks_are_written(run, more):
    for output in ("out.csv", "out.xlsx", "out.parquet"):
        assert run("impact", "net.yaml", "a.csv", *more, "-o", output).exit_code == 0
    assert "cost" in Path("out.csv").read_text().splitlines()[0]
    assert len(Path("out.csv").read_text().splitlines()) > 3


def compared(run, *words):
    result = run("impact", *words, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)["comparison"]


def test_against_takes_each_kind_of_file(run):
    vertisafe.save_day(*day(), "a.xlsx")
    vertisafe.save_day(*day(schedule="b.csv"), "b.xlsx")
    Path("slow.yaml").write_text(NETWORK.replace("10", "20"))
    vertisafe.save_network(vertisafe.load_network("slow.yaml"), "slow.json")
    Path("slow").mkdir()
    Path("slow/vertiports.csv").write_text("id,pads,ground_time\nP,3,5\nQ,3,5\nR,3,5\n")
    Path("slow/links.csv").write_text("from,to,min_time,max_time,backups\nP,Q,20,20,R\n")
    for name in ("flights.json", "flights.xlsx"):
        vertisafe.save_schedule(day(schedule="b.csv")[1], name)
    delay_if_q_shuts = {
        **dict.fromkeys(("b.csv", "b.xlsx", "flights.json", "flights.xlsx"), 10),
        **dict.fromkeys(("slow.yaml", "slow.json", "slow"), 20),
        "b.csv slow.yaml": 0,
    }
    for first in (("net.yaml", "a.csv"), ("a.xlsx",)):
        for names, delay in delay_if_q_shuts.items():
            against = [word for name in names.split() for word in ("--against", name)]
            rows = compared(run, *first, "--for", 60, "--every", 120, *against)["closures"]
            (row,) = (one for one in rows if one["vertiport"] == "Q")
            assert (row["cost_a"], row["cost_b"], row["better"]) == (120, 4 * delay, "b"), (first, names)


def test_against_refuses_two_of_a_kind_and_keeps_its_input(run):
    assert "two schedules" in run("impact", *DAY, "--against", "a.csv", "--against", "b.csv").stderr
    assert "is an input" in run("impact", *DAY, "--against", "b.csv", "-o", "b.csv").stderr


def test_the_better_plan_is_named(run):
    text = said(run("impact", *DAY, "--against", "b.csv"))
    assert text.startswith(
        "Plan B is BETTER: without recovery, both are safe, and closures cost plan B 57.1%"
    )
    assert "Plan B fares better when P or Q shuts." in text
    assert said(run("impact", *DAY, "--against", "a.csv", "--recover")).startswith(
        "NO DIFFERENCE overall: with recovery,"
    )


def test_both_days_get_the_same_hours_and_what_differs_is_named(run):
    Path("more.yaml").write_text(NETWORK.replace("id: R", "id: S").replace("[R]", "[S]"))
    Path("two.csv").write_text(HEADER + "F1,P,Q,08:20,4\nF2,P,Q,10:20,4\n")
    result = vertisafe.compare(day(), day("more.yaml", "two.csv"), duration=60)
    assert result.impacts[0].times == result.impacts[1].times
    assert len(result.impacts[0].times) == 3
    assert result.overall[1:] == (280 / 6, 560 / 6, 0, 0, "a", True)
    assert result.to_frame().filter(vertiport="S").row(0) == ("S", None, 0, None, 0, None, False)
    text = " ".join(render.text(describe(result)))
    for words in ("Only plan A has R", "Only plan B has S", "Plan A has 1 flight and plan B 2"):
        assert words in text


def test_no_replan_outweighs_any_cost_and_the_verdicts_stand_side_by_side(run):
    found = compared(run, "trap.yaml", "airborne.csv", "--for", 60, "--against", "net.yaml")
    assert (found["a"]["verdict"], found["b"]["verdict"], found["safer"]) == ("unsafe", "safe", "b")
    assert (found["a"]["minutes_at_risk"], found["b"]["minutes_at_risk"]) == (10, 0)
    assert (found["overall"]["no_replan_a"], found["overall"]["better"]) == (1, "b")


def test_no_winner_is_named_across_units_or_without_figures():
    Path("bare.csv").write_text("flight,origin,destination,departure\nF1,P,Q,08:20\n")
    result = vertisafe.compare(day(), day(schedule="bare.csv"))
    assert (result.overall.better, result.headline()[:11]) == (None, "NOT SETTLED")
    assert not vertisafe.compare(day(), day(schedule="b.csv"), time_limit=0).overall.proven


def test_two_days_under_one_history(run):
    text = said(run("impact", "net.yaml", "a.csv", "--history", "fog.csv", "--against", "b.csv"))
    assert "Flights completed 75% 75%" in text
    assert "P 160 80 plan B" in text
    assert "perfect forecast" in text


@pytest.mark.parametrize(("bound", "proven"), [(100, True), (30, False)])
def test_a_lead_is_proven_only_if_no_better_replan_could_undo_it(bound, proven):
    """Shutting P costs plan A 160 and plan B 80."""
    result = vertisafe.compare(day(), day(schedule="b.csv"), duration=60, close="P")
    first, second = result.impacts
    hurried = replace(first, cases=(replace(first.cases[0], optimal=False, bound=bound),))
    overall = replace(result, impacts=(hurried, second)).overall
    assert (overall.better, overall.proven) == ("b", proven)


def test_the_sheet_of_a_history_can_be_chosen(run):
    header, *rows = (line.split(",") for line in Path("fog.csv").read_text().splitlines())
    with xlsxwriter.Workbook("fog.xlsx") as book:
        for name, row in zip(("Early", "Late"), rows, strict=True):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, header)
            sheet.write_row(1, 0, row)
    words = ("impact", "net.yaml", "a.csv", "--history", "fog.xlsx")
    assert "--sheet history=NAME" in run(*words).stderr
    assert said(run(*words, "--sheet", "history=Late")).startswith("COMPLETED: 0% of flights over 1 day")


def test_a_history_may_name_a_vertiport_that_only_one_day_has(run):
    Path("more.yaml").write_text(NETWORK.replace("id: R", "id: S").replace("[R]", "[S]"))
    Path("fog.csv").write_text(Path("fog.csv").read_text() + "\nS,2026-01-04 06:00,2026-01-04 20:00")
    result = run("impact", "net.yaml", "a.csv", "--history", "fog.csv", "--against", "more.yaml")
    assert "Flights completed 75% 75%" in said(result)
    assert "Only plan B has S." in said(result)
    assert "S not in it 0 -" in said(result)
    assert ["S,06:00" in line for line in result.stdout.splitlines() if "printf" in line] == [False, True]


def test_a_bad_duration_names_the_flag(run):
    result = run("impact", "net.yaml", "a.csv", "--for", 0)
    assert (result.exit_code, "--for" in result.stderr, "duration" in result.stderr) == (2, True, False)


@pytest.mark.parametrize("cases", [("--for", 60), ("--history", "fog.csv")])
def test_the_suggested_replans_run_after_recover(run, cases):
    lines = run("impact", "net.yaml", "a.csv", *cases, "--against", "b.csv", "--recover").stdout.splitlines()
    commands = [shlex.split(line.split(" | ")[-1]) for line in lines if "vertisafe replan" in line]
    assert len(commands) == 2
    for words in commands:
        assert run(*words[1:], input="vertiport,start,end\nP,08:00,09:00\n").exit_code == 0


def test_a_suggested_command_has_only_flags_that_it_takes():
    given = {"network": "a.xlsx", "schedule": None, "recover": True, "max_late": 5, "every": 5}
    assert command_line("replan", given, keep=("every",), area=3) == "vertisafe replan a.xlsx --max-late 5"


@pytest.mark.parametrize("more", [(), ("--against", "b.csv")])
def test_a_grid_says_what_its_times_leave_open(run, more):
    text = said(run("impact", *DAY, "--every", 20, *more))
    assert "between two of these times may cost more" in text
    assert "counts as having left" in text


def test_a_history_says_which_ends_of_its_period_are_assumed(run):
    words = ("impact", "net.yaml", "a.csv", "--history", "fog.csv")
    for more in ((), ("--against", "b.csv")):
        assert "Set the period with --first-date and --last-date." in said(run(*words, *more))
    text = said(run(*words, "--last-date", "2026-01-10"))
    assert text.startswith("COMPLETED: 90% of flights over 10 days, 2026-01-01 to 2026-01-10.")
    assert "Set the period with --first-date." in text
    text = said(run(*words, "--first-date", "2025-12-31", "--last-date", "2026-01-04", "--against", "b.csv"))
    assert "Flights completed 80% 80%" in text
    assert "Set the period" not in text


def test_a_shorter_period_leaves_out_the_other_shutdowns():
    result = vertisafe.impact(*day(), history="fog.csv", first_date=date(2026, 1, 3))
    assert (result.completed, [part.vertiport for part in result.parts]) == (0.5, ["Q"])
    assert vertisafe.impact(*day(), history="fog.csv", last_date="2026-01-03").completed == 1


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--history fog.csv --first-date 2026-01-05", "ends before it starts"),
        ("--history fog.csv --first-date soon", "--first-date"),
        ("--history fog.csv --first-date 1920-01-01", "more than 100 years"),
        ("--history fog.csv --first-date 2025-01-01 --last-date 2025-01-02 --strict", "on other dates"),
        ("--for 60 --last-date 2026-01-05", "needs --history"),
    ],
)
def test_a_bad_period_is_refused(run, more, message):
    result = run("impact", "net.yaml", "a.csv", *more.split())
    assert result.exit_code == 2
    assert message in " ".join(result.stderr.split())


def test_of_two_infeasible_days_one_is_only_cheaper(run):
    Path("shut.csv").write_text("vertiport,start,end\nP,08:15,08:45\n")
    Path("few.csv").write_text(HEADER + "F1,P,Q,08:20,1\n")
    words = (*DAY, "--shutdowns", "shut.csv", "--against")
    text = said(run("impact", *words, "few.csv"))
    assert text.startswith("Plan B is CHEAPER: safety was not compared, as both are infeasible")
    assert "Plan A is infeasible: P is shut from 08:15 to 08:45, which bars F1." in text
    assert "replan -o" in text
    assert compared(run, *words, "few.csv")["safer"] is None
    assert said(run("impact", *words, "a.csv")).startswith("SAME COST: safety was not compared")
