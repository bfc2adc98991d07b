"""Programs written for a release, and the files that it wrote, keep working."""

import json
import shutil

import pytest

import vertisafe
from tests.release import attributes, classes, serving, surface
from tests.release.surface import HERE, RELEASES, SECOND

SENTENCES = {"reason", "message", "suggestion", "summary"}
LISTS_OF_SENTENCES = {"remarks", "assumptions", "notes", "warnings"}
# With 20, `earliest_departure` said that no departure is safe where one is.
CORRECTED_DEFAULTS = {("earliest_departure", "max_checks")}


def released(release, name):
    return json.loads((HERE / "expected" / release / f"{name}.json").read_text())


def of_every_release(name):
    return [(release, key) for release in RELEASES for key in released(release, name)]


def differences(old, new, path=""):
    """Where `new` breaks the promise that `old` made. It may have more keys, and other words."""
    key = path.rpartition(".")[2]
    if key in SENTENCES and isinstance(old, str):
        kept = isinstance(new, str) and bool(new)
    elif key in LISTS_OF_SENTENCES:
        kept = isinstance(new, list) and all(isinstance(each, str) for each in new) and (new or not old)
    elif key == "effort":
        kept = type(new) is type(old) and len(new) >= len(old)
    elif isinstance(old, dict) and isinstance(new, dict):
        return differing_keys(old, new, path)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [found for n, each in enumerate(old) for found in differences(each, new[n], f"{path}[{n}]")]
    elif isinstance(old, float):
        kept = new == pytest.approx(old, rel=1e-12)
    else:
        kept = type(new) is type(old) and new == old
    return [] if kept else [f"{path}: was {old!r}, is {new!r}"]


def differing_keys(old, new, path):
    found = [f"{path}.{key}: is gone" for key in old if key not in new]
    # These are keyed by vertiport or flight, so one more key is another answer.
    if path.endswith((".closed", ".extra", ".delays", ".departures")):
        found += [f"{path}.{key}: is new" for key in new if key not in old]
    for key in old:
        if key in new:
            found += differences(old[key], new[key], f"{path}.{key}")
    return found


def broken_calls(function, old, new):
    """The calls that the `old` parameters allowed, and the `new` ones refuse or answer otherwise."""
    # The keywords behind a released `**options` are used in attributes.py.
    old = {key: each for key, each in old.items() if each["kind"] != "VAR_KEYWORD"}
    was, now = (
        [key for key, each in given.items() if each["kind"] != "KEYWORD_ONLY"] for given in (old, new)
    )
    found = [] if now[: len(was)] == was else [f"{function}: took {was} by position, takes {now}"]
    for key, each in old.items():
        corrected = (function.rpartition(".")[2], key) in CORRECTED_DEFAULTS
        if key not in new:
            found.append(f"{function}: {key} is gone")
        elif each["default"] not in ("required", new[key]["default"]) and not corrected:
            found.append(f"{function}: {key} was {each['default']}, is {new[key]['default']}")
    for key, each in new.items():
        if key not in old and each["default"] == "required" and not each["kind"].startswith("VAR_"):
            found.append(f"{function}: {key} is now required")
    return found


def lost_names(way, old, new):
    found = [] if old["fields"] in ([], new["fields"]) else [f"{way}: unpacks as {new['fields']}"]
    for name, parameters in old["names"].items():
        if name not in new["names"]:
            found.append(f"{way}.{name}: is gone")
        elif (parameters is None) != (new["names"][name] is None):
            found.append(f"{way}.{name}: has changed between method and attribute")
        elif parameters is not None:
            found += broken_calls(f"{way}.{name}", parameters, new["names"][name])
    return found


@pytest.fixture
def beside_the_inputs(tmp_path, monkeypatch):
    shutil.copytree(HERE / "inputs", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("release", RELEASES)
def test_names_are_exported(release):
    names = released(release, "names")["exported"]
    assert [name for name in names if name not in vertisafe.__all__ or not hasattr(vertisafe, name)] == []


@pytest.mark.parametrize("release", RELEASES)
def test_functions_keep_their_parameters(release):
    new, found = surface.functions(), []
    for name, old in released(release, "functions").items():
        found += broken_calls(name, old, surface.parameters(new[name]))
    assert found == []


@pytest.mark.usefixtures("beside_the_inputs")
def test_classes_keep_their_public_names():
    objects, found = classes.second_objects(), []
    for release in RELEASES:
        for way, old in released(release, "classes").items():
            try:
                new = classes.describe(classes.reach(objects, way))
            except AttributeError as error:
                found.append(f"{release} {way}: {error}")
            else:
                found += lost_names(f"{release} {way}", old, new)
    assert found == []


@pytest.mark.parametrize("release", RELEASES)
def test_commands_keep_their_flags(release):
    old, new = released(release, "commands"), surface.commands()
    for command, flags in old.items():
        required = {flag for flag, each in flags.items() if each.pop("required")}
        assert {flag for flag, each in new[command].items() if each["required"]} <= required
        repeating = {flag for flag, each in flags.items() if each.pop("repeats")}
        assert {flag for flag, each in new[command].items() if each["repeats"]} >= repeating
    assert differences(old, new) == []


@pytest.mark.usefixtures("beside_the_inputs")
@pytest.mark.parametrize("line", released(SECOND, "outcomes"))
def test_a_command_keeps_its_exit_status_and_json(line):
    olds = [released(release, "outcomes").get(line) for release in RELEASES]
    olds, new = list(filter(None, olds)), surface.outcome(line)
    if line.startswith("plan") and "--case best" in line:
        # Several plans are valid, and no release promised one in particular.
        for each in (*olds, new):
            each["json"]["diversions"] = type(each["json"]["diversions"])
            each["json"]["holds"] = type(each["json"]["holds"])
    assert [found for old in olds for found in differences(old, new)] == []


@pytest.mark.usefixtures("beside_the_inputs")
@pytest.mark.parametrize("program", attributes.PROGRAMS, ids=lambda program: program.__name__)
def test_attributes_keep_their_values_and_units(program):
    new = surface.plain(program())
    for release in RELEASES:
        assert differences(released(release, "programs")[program.__name__], new) == []


@pytest.mark.filterwarnings("error::vertisafe.InputWarning")
@pytest.mark.parametrize(("release", "name"), of_every_release("contents"))
def test_a_stored_file_opens_whole_and_without_doubt(release, name):
    new = surface.content(HERE / "written" / release / name)
    assert differences(released(release, "contents")[name], new) == []


@pytest.mark.usefixtures("beside_the_inputs")
def test_the_service_keeps_its_routes_and_answers():
    old = released(SECOND, "service")
    with serving.serve(*serving.DAY) as client:
        routes = serving.routes(client)
        assert differences(old["routes"], routes) == []
        for route in (name for name in old["routes"] if " /" in name):
            assert {key for key, required in routes[route].items() if required} <= set(old["routes"][route])
        assert differences(old["changes"], serving.answers(client, serving.CHANGES)) == []


@pytest.mark.usefixtures("beside_the_inputs")
def test_a_store_resumes_with_every_kind_of_change():
    old = released(SECOND, "service")
    for store in ("day.db", "clock.db"):
        shutil.copy(HERE / "written" / SECOND / store, store)
    with serving.serve(*serving.DAY) as client:
        assert differences(old["questions"], serving.answers(client, serving.QUESTIONS)) == []
    with serving.serve(*serving.BY_THE_CLOCK) as client:
        assert differences(old["by_the_clock"], serving.booked(client)) == []
        assert len(old["by_the_clock"]) == 1


@pytest.mark.parametrize(
    "changed",
    [
        {},
        {"tell": None},
        {"tell": surface.parameters(lambda most=9: None)},
        {"tell": surface.parameters(lambda *, most=3: None)},
        {"tell": surface.parameters(lambda most=3, *, more: None)},
    ],
)
def test_a_lost_name_or_parameter_is_noticed(changed):
    old = {"names": {"tell": surface.parameters(lambda most=3: None)}, "fields": []}
    assert len(lost_names("Simulation", old, old | {"names": changed})) == 1


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ({"start": 1.5}, {"start": 1_500_000}),
        ({"safe": False}, {"safe": 0}),
        ({"margin": None}, {}),
        ({"unsafe": [[1, 2]]}, {"unsafe": []}),
        ({"closed": {"A": 0}}, {"closed": {"A": 0, "B": 0}}),
        ({"reason": "Too few pads."}, {"reason": None}),
    ],
)
def test_a_break_is_noticed(old, new):
    assert len(differences(old, new)) == 1


@pytest.mark.usefixtures("beside_the_inputs")
def test_results_keep_their_rows_of_text():
    network, schedule = attributes.example()
    (replay,) = vertisafe.simulate(network, schedule, close="v5", at=40, runs=50, seed=1).closures
    assert replay.row()[:2] == ("v5", "UNSAFE")
    assert replay.row()[4] == str(replay.estimate)
    assert str(replay.estimate).count("%") == 3
    demand = vertisafe.load_demand([{"request": "Q1", "route": "R3", "earliest": 480}], network)
    assert vertisafe.schedule_demand(network, demand).departures() == [("Q1", "R3", "480", "0")]
