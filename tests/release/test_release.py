"""Programs written for release 0.1.0, and the files that it wrote, keep working."""

import json
import shutil

import pytest

import vertisafe
from tests.release import attributes, surface
from tests.release.surface import HERE

SENTENCES = {"reason", "message", "suggestion"}
LISTS_OF_SENTENCES = {"remarks", "assumptions", "notes", "warnings"}


def released(name):
    return json.loads((HERE / "expected" / f"{name}.json").read_text())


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


@pytest.fixture
def beside_the_inputs(tmp_path, monkeypatch):
    shutil.copytree(HERE / "inputs", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def test_names_are_exported():
    names = released("names")["exported"]
    assert [name for name in names if name not in vertisafe.__all__ or not hasattr(vertisafe, name)] == []


@pytest.mark.parametrize("name", released("functions"))
def test_a_function_keeps_its_parameters(name):
    # The keywords behind a released `**options` are used in attributes.py.
    old = {key: each for key, each in released("functions")[name].items() if each["kind"] != "VAR_KEYWORD"}
    new = surface.parameters(surface.functions()[name])
    positional = [key for key, each in old.items() if each["kind"] != "KEYWORD_ONLY"]
    assert [key for key, each in new.items() if each["kind"] != "KEYWORD_ONLY"][
        : len(positional)
    ] == positional
    assert {key: new[key]["default"] for key in old} == {key: each["default"] for key, each in old.items()}
    required = {key for key, each in new.items() if each["default"] == "required"}
    assert {key for key in required if new[key]["kind"] != "VAR_KEYWORD"} <= set(old)


def test_commands_keep_their_flags():
    old, new = released("commands"), surface.commands()
    for command, flags in old.items():
        required = {flag for flag, each in flags.items() if each.pop("required")}
        assert {flag for flag, each in new[command].items() if each["required"]} <= required
        repeating = {flag for flag, each in flags.items() if each.pop("repeats")}
        assert {flag for flag, each in new[command].items() if each["repeats"]} >= repeating
    assert differences(old, new) == []


@pytest.mark.usefixtures("beside_the_inputs")
@pytest.mark.parametrize("line", released("outcomes"))
def test_a_command_keeps_its_exit_status_and_json(line):
    old, new = released("outcomes")[line], surface.outcome(line)
    if line.startswith("plan") and "--case best" in line:
        # Several plans are valid, and the release promised none in particular.
        for each in (old, new):
            each["json"]["diversions"] = type(each["json"]["diversions"])
            each["json"]["holds"] = type(each["json"]["holds"])
    assert differences(old, new) == []


@pytest.mark.usefixtures("beside_the_inputs")
@pytest.mark.parametrize("program", attributes.PROGRAMS, ids=lambda program: program.__name__)
def test_attributes_keep_their_values_and_units(program):
    assert differences(released("programs")[program.__name__], surface.plain(program())) == []


@pytest.mark.filterwarnings("error::vertisafe.InputWarning")
@pytest.mark.parametrize("name", released("contents"))
def test_a_stored_file_opens_whole_and_without_doubt(name):
    assert differences(released("contents")[name], surface.content(HERE / "written" / name)) == []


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
