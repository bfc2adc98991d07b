"""The shared options reach the question from every function and command, and are named as the user would."""

import copy
import inspect
import json
import pickle

import numpy as np
import pytest
import typer

import vertisafe
from tests.support import EXAMPLES
from vertisafe.analysis import question
from vertisafe.cli import app
from vertisafe.model.options import SHARED
from vertisafe.model.problems import Problem
from vertisafe.model.schedule import Demand

FILES = (EXAMPLES / "network.yaml", EXAMPLES / "flights.csv")
VALUES = {"close": "v5", "case": "best", "rules": "published", "method": "lp", "ignore_aircraft": True}
"""Any other option is tried with 2."""
# Only the sweep gives plans and proofs. A plan is for one closure, and a figure for the whole day.
FUNCTIONS_LACK = {
    "verify": set(),
    "plan": {"method", "together"},
    "fewest_pads": {"method"},
    "repair": {"method"},
    "simulate": {"method"},
    "plot": {"method", "at"},
    "plot_data": {"method", "at"},
    "schedule_demand": set(),
    "Bookings": set(),
}
COMMANDS_LACK = {name: FUNCTIONS_LACK[name] for name in ("verify", "plan", "repair", "simulate", "plot")}
COMMANDS_LACK |= {"report": set(), "pads": {"method"}, "schedule": {"method"}}
OWN_TIME_LIMIT = {"fewest_pads", "pads", "repair", "schedule_demand", "schedule"}
"""Theirs limits the search for a remedy, and not the check of its answer."""


@pytest.fixture
def received(monkeypatch):
    """The options with which a question is asked. It goes no further."""
    seen = {}

    def read(given, *_):
        seen.update(given)
        raise vertisafe.InputError("far enough")

    monkeypatch.setattr(question, "read_options", read)
    return seen


def test_every_function_and_command_that_asks_is_listed():
    """The service's own tests follow its options, which reach the question through `Bookings`."""
    functions = {name: getattr(vertisafe, name) for name in vertisafe.__all__}
    asking = {name for name, f in functions.items() if takes_close(f)}
    assert asking == {*FUNCTIONS_LACK, "replan", "impact"}  # Their `close` is a shutdown, not one to check.
    commands = typer.main.get_command(app).commands
    assert {name for name, c in commands.items() if "close" in [p.name for p in c.params]} == {
        *COMMANDS_LACK,
        "replan",
        "serve",
    }


def takes_close(function):
    code = getattr(function.__init__ if inspect.isclass(function) else function, "__code__", None)
    return code is not None and "close" in code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]


@pytest.mark.parametrize("name", FUNCTIONS_LACK)
def test_a_function_passes_on_each_shared_option_or_is_known_to_lack_it(name, example, received):
    function, (network, flights) = getattr(vertisafe, name), example
    assert set(SHARED) - set(inspect.signature(function).parameters) == FUNCTIONS_LACK[name]
    if name == "schedule_demand":
        flights = Demand(flights, np.zeros(len(flights), np.int64))
    options = {option: object() for option in SHARED if option not in FUNCTIONS_LACK[name]}
    if name in OWN_TIME_LIMIT:
        del options["time_limit"]
    with pytest.raises(vertisafe.InputError, match="far enough"):
        function(network, flights, **options)
    assert received == options
    with pytest.raises(TypeError, match=rf"^{name}\b.*'horizn'"):
        function(network, flights, horizn=5)


@pytest.mark.parametrize("name", COMMANDS_LACK)
def test_a_command_passes_on_each_shared_option_or_is_known_to_lack_it(name, run, received):
    flags = {p.name: p for p in typer.main.get_command(app).commands[name].params if p.name in SHARED}
    assert set(SHARED) - set(flags) == COMMANDS_LACK[name]
    values = VALUES | {"close": ["v5"]} | ({"case": "given"} if name == "simulate" else {})
    words = []
    for option, flag in flags.items():
        words += flag.opts if flag.is_flag else [*flag.opts, *np.atleast_1d(values.get(option, 2))]
    assert "far enough" in run(name, *FILES, "--json", *words).stderr
    assert received.keys() == flags.keys()
    if name in OWN_TIME_LIMIT:
        del flags["time_limit"]
    for option, flag in flags.items():
        assert received[option] != flag.default


def test_impact_takes_the_terms_of_replan_and_passes_them_on(run):
    commands = typer.main.get_command(app).commands
    replan, impact = ({p.name for p in commands[name].params} for name in ("replan", "impact"))
    assert replan - impact == {"close", "at", "until", "safe", "certificate"}
    minutes = {"step": 2, "max_delay": 4, "cancel_cost": 6, "ferry_cost": 8, "misplace_cost": 9}
    words = [word for name, value in minutes.items() for word in ("--" + name.replace("_", "-"), value)]
    words += ["--no-swaps", "--no-ferries", "--max-late", 1, "--for", 7, "--time-limit", 0, "--json"]
    found = json.loads(run("impact", *FILES, *words, "--against", FILES[1]).stdout)
    for day in (found, found["against"]):
        assert day["terms"] == minutes | {"swaps": False, "ferries": False}
        assert (day["max_late"], day["for"]) == (1, 7)


def test_every_option_is_read(example):
    for option in SHARED:
        network = vertisafe.generate_city(3) if option == "area" else example[0]
        schedule = vertisafe.generate_schedule(network, 1) if option == "area" else example[1]
        assert option in question.ask(network, schedule, **{option: VALUES.get(option, 2)}).options.changed()


def test_an_option_without_effect_warns(example, run):
    with pytest.warns(UserWarning, match="^horizon has no effect"):
        vertisafe.plot_data(*example, kind="occupancy", horizon=5)
    with pytest.warns(UserWarning, match="^case has no effect"):
        vertisafe.plot_data(*example, kind="network", close="v5", case="best")
    with pytest.warns(UserWarning, match="^decimal has no effect"):
        vertisafe.simulate(*example, close="v1", runs=1, decimal="comma")
    with pytest.warns(UserWarning, match="^method has no effect"):
        vertisafe.Bookings(example[0], method="lp")
    result = run("verify", *FILES, "--close", "v1", "--force", "--strict")
    assert (result.exit_code, result.stderr) == (0, "warning: --force has no effect without -o\n")


def test_a_users_value_is_not_respelled():
    assert Problem("no vertiport --sheet", value="--sheet").message == "no vertiport --sheet"


def test_the_command_names_flags_and_the_library_afterwards_does_not(example, run):
    assert "--close V" in run("plot", *FILES, "--kind", "pads", "--json").stderr
    with pytest.raises(vertisafe.InputError, match=r"as in close=V$"):
        vertisafe.plot(*example, kind="pads")


def test_a_closure_is_a_dict_that_cannot_change(example):
    closed = vertisafe.verify(*example, close="v5+v4=1").closures[0].closed
    assert isinstance(closed, dict)
    assert closed == json.loads(json.dumps(closed)) == {"v5": 0, "v4": 1}
    assert {closed, vertisafe.Closure(v4=1, v5=0)} == {closed}
    assert pickle.loads(pickle.dumps(closed)).name == copy.deepcopy(closed).name == "v5+v4=1"
    for change in (closed.clear, lambda: closed.update(v1=0), lambda: closed.__setitem__("v1", 0)):
        with pytest.raises(TypeError, match="cannot be changed"):
            change()


def test_an_instruction_has_minutes_beside_microseconds(example):
    step = vertisafe.plan(*example, close="v5").instructions[0]
    assert (step.start_minutes, step.end_minutes) == (step.start / 60e6, step.end / 60e6)
