"""An option is named as its caller would give it: as a flag in the command, a keyword in the library."""

import ast
import inspect
import re
import shlex
from pathlib import Path

import pytest

import vertisafe
from vertisafe.model.spelling import IN_COMMAND, Fix, together

SOURCE = Path(vertisafe.__file__).parent
AWKWARD = ['Tail "No."', "Pilot's name", "Cost $US", "a\\b", "Größe", "No."]


@pytest.fixture
def in_command():
    token = IN_COMMAND.set(True)
    yield
    IN_COMMAND.reset(token)


@pytest.mark.parametrize(
    ("fixes", "flags", "keywords"),
    [
        ([Fix("time_format", "hhmm")], "--time-format hhmm", 'time_format="hhmm"'),
        ([Fix("ignore_aircraft", True)], "--ignore-aircraft", "ignore_aircraft=True"),
        ([Fix("max_late", 0)], "--max-late 0", "max_late=0"),
        ([Fix("range", "KM")], "--range KM", "range_km=KM"),
        ([Fix("close")], "--close", "close="),
        ([Fix("sheet", "PLAN")], "--sheet PLAN", 'sheet="PLAN"'),
        ([Fix("sheet", "links=Sectors")], "--sheet links=Sectors", 'sheets=["links=Sectors"]'),
        ([Fix.column("deadline", "")], "--column deadline=", 'columns=["deadline="]'),
        (
            [Fix.column("lon", "x"), Fix("crs", "metres"), Fix.column("lat", "y 1")],
            '--column lon=x --crs metres --column "lat=y 1"',
            'columns=["lon=x", "lat=y 1"], crs="metres"',
        ),
    ],
)
def test_flags_and_keywords(fixes, flags, keywords):
    assert together(*fixes) == keywords
    token = IN_COMMAND.set(True)
    try:
        assert together(*fixes) == flags
    finally:
        IN_COMMAND.reset(token)


@pytest.mark.parametrize("header", AWKWARD)
def test_any_header_can_be_pasted_into_a_call(header):
    assert eval(f"dict({Fix.column('id', header)})") == {"columns": [f"id={header}"]}


@pytest.mark.parametrize("header", AWKWARD)
def test_any_header_can_be_pasted_into_a_shell(header, in_command):
    text = str(Fix.column("id", header))
    assert shlex.split(text) == ["--column", f"id={header}"]
    assert "$" not in text or text.endswith("'")


def modules():
    """Each module outside the command, by its path, as a tree."""
    for path in sorted(SOURCE.rglob("*.py")):
        if not (name := path.relative_to(SOURCE).as_posix()).startswith("cli/"):
            yield name, ast.parse(path.read_text(encoding="utf-8"))


def test_no_message_outside_the_command_has_a_literal_flag():
    # These quote a whole command, are stored in a file, or are only in what the command prints or starts.
    allowed = (
        "views/layout.py",
        "views/remedies.py",
        "views/report/page.py",
        "service/guard.py",
        "io/importers/places.py",
    )
    found = []
    for name, tree in modules():
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = (node for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings)
        if name not in allowed:
            found += [f"{name}:{t.lineno}" for t in texts if re.search(r"(?<![\w-])--[a-z]", str(t.value))]
    assert not found, "name these options by Fix"


def test_every_option_that_is_named_is_a_keyword_of_the_library():
    public = (getattr(vertisafe, name) for name in vertisafe.__all__)
    keywords = {
        name for one in public if inspect.isfunction(one) for name in inspect.signature(one).parameters
    }
    named = {
        Fix(node.args[0].value).name
        for _, tree in modules()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "Fix"
        if isinstance(node.args[0], ast.Constant)
    }
    assert "time_format" in named
    assert named - keywords <= {"force", "store"}  # A method's argument, and the server's option.
