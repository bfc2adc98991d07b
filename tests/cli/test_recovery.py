"""Recovery as `verify` and `plan` show it."""

import json
import re
import shlex
from concurrent.futures import ThreadPoolExecutor

import pytest

import vertisafe
from tests.support import EXAMPLES, cases, load

PAPER = (EXAMPLES / "network.yaml", EXAMPLES / "flights.csv")
TOMORROW = (EXAMPLES / "tomorrow.xlsx",) * 2


def said(result):
    return " ".join(result.stdout.split())


def suggested(result):
    return [shlex.split(line)[1:] for line in result.stdout.partition("Next:\n")[2].splitlines()]


def test_an_unsafe_day_leads_to_recovery_and_then_to_orders(run):
    unsafe = run("verify", *TOMORROW)
    assert "even towards a full one" in said(unsafe)
    recovered = run(*suggested(unsafe)[0])
    assert recovered.exit_code == 0
    assert recovered.stdout.startswith("SAFE by grounding")
    assert "recovery allowed" in said(recovered)
    assert "flatters" not in said(recovered)
    orders = run(*suggested(recovered)[0])
    assert "proven the fewest" in said(orders)
    assert "ground, to keep a pad at" in orders.stdout


def test_an_unsafe_plan_leads_to_recovery(run):
    unsafe = run("plan", *TOMORROW, "--close", "JFK", "--at", "07:27")
    recovered = said(run(*suggested(unsafe)[0]))
    assert recovered.startswith("SAFE, but 95 of 150 flights")
    assert "9 grounded (proven the fewest)" in recovered


@pytest.mark.parametrize("terms", [("--case", "best", "--together", 3), ("--rules", "published")])
def test_recovery_is_not_suggested_where_it_is_not_defined(run, terms):
    result = run("verify", *PAPER, *terms)
    assert result.stdout.startswith("UNSAFE")
    assert "--recover" not in result.stdout


def test_undecided_is_never_safe(run):
    options = ("--close", "JFK", "--recover", "--time-limit", 0)
    result = run("verify", *TOMORROW, *options)
    assert result.exit_code == 1
    assert result.stdout.startswith("UNDECIDED")
    assert "A longer --time-limit" in said(result)
    limit = json.loads(run("verify", *TOMORROW, *options, "--tolerance", "--json").stdout)["tolerance"][
        "safe"
    ]
    assert (limit["status"], limit["max_late"]) == ("undecided", None)


def test_an_executor_finds_the_same_kinds_of_time():
    network = vertisafe.load_network(EXAMPLES / "city" / "network.yaml")
    schedule = vertisafe.load_schedule(EXAMPLES / "city" / "flights.csv", network)
    with ThreadPoolExecutor(1) as executor:
        result = vertisafe.verify(network, schedule, recover=True, executor=executor)
    assert result.headline().startswith("SAFE by grounding")
    assert result.to_dict() == vertisafe.verify(network, schedule, recover=True).to_dict()


@pytest.mark.parametrize("command", [("verify",), ("plan", "--at", 38), ("simulate", "--runs", 1)])
def test_a_time_limit_without_recovery_warns_once(run, command):
    result = run(*command, *PAPER, "--close", "v5", "--time-limit", 5)
    assert result.stderr.count("--time-limit has no effect") == 1


def test_the_first_line_gives_the_horizon(run):
    assert "only 30 min" in run("verify", *PAPER, "--horizon", 30).stdout.splitlines()[0]


def test_the_playbook_shows_ground_rows(run):
    result = run("plan", *TOMORROW, "--close", "EWR", "--recover")
    assert re.search(r"grounded at one closure time: \d+ \(proven the fewest\)", said(result))
    assert any("  N3" in line and "  ground; stays at " in line for line in result.stdout.splitlines())


def test_flights_without_aircraft_are_said_to_flatter(example):
    assert "flatters a real fleet" in vertisafe.verify(*example, recover=True)._repr_html_()


def test_a_hopeless_time_is_said_to_be_so_whatever_is_grounded():
    case, asked = next((c, p) for c in cases("recover") for p in c["plans"] if p["grounded"] is None)
    plan = vertisafe.plan(*load(case), close=asked["close"], at=asked["at"], recover=True)
    assert "whatever is grounded" in plan.shortage.reason


def test_an_overloaded_day_has_a_plan_that_says_so(example):
    network, schedule = example
    plan = vertisafe.plan(network.with_pads({"v4": 3}), schedule, close="v5", at=0, recover=True)
    assert plan.headline().startswith("SAFE")
    assert "the day is overloaded" in plan._repr_html_()
