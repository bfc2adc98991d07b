"""The manual's commands and programs run, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest

from tests.doc_pages import BLOCK, PAGES, blocks, commands, shows, steps
from tests.doc_tables import refreshed
from tests.support import EXAMPLES, ROOT


@pytest.fixture
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("beside_the_examples")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_in_order_and_print_what_is_shown(page, run):
    def output(words):
        result = run(*words)
        assert result.exit_code in (0, 1), (words, result.stderr)
        # A crash that the runner catches has exit code 1 too.
        assert isinstance(result.exception, SystemExit | None), (words, result.exception)
        return result.stdout

    names = {}
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(text, names)
        elif language == "sh":
            for words in commands(text):
                output(words)
        elif language == "console":
            assert steps(text), text
            for command, shown in steps(text):
                printed = output(shlex.split(command)[1:])
                assert shows(shown, printed), f"{command} printed:\n{printed}"


def test_shown_output_may_differ_only_by_lines_left_out():
    assert shows("a\n...\nd\n", "a\nb\nc\nd\n")
    assert not shows("a\nd\n", "a\nb\nd\n")
    assert not shows("d\n...\na\n", "a\nd\n")
    assert not shows("SAFE\n...\n", "UNSAFE\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_generated_tables_are_fresh(page):
    text = page.read_text(encoding="utf-8")
    assert text == refreshed(text), "run `make docs`"


def test_a_stale_table_is_rewritten_and_a_broken_mark_refused():
    fresh = refreshed("before\n<!-- table:notices.codes -->\n| stale |\n<!-- end -->\nafter\n")
    assert "stale" not in fresh
    assert fresh.startswith(
        "before\n<!-- table:notices.codes -->\n| Code | Means |\n|---|---|\n| `bad-input` |"
    )
    assert fresh.endswith(" |\n<!-- end -->\nafter\n")
    with pytest.raises(ValueError, match="lacks its end"):
        refreshed("<!-- table:notices.codes -->\n| stale |\n")


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


@pytest.mark.usefixtures("beside_the_examples")
def test_the_engine_page_shows_real_output(capsys):
    page, names = ROOT / "docs" / "engine.md", {}
    programs = blocks(page, "python")
    assert programs
    for program, output in zip(programs, blocks(page, "text"), strict=True):
        exec(program, names)
        assert capsys.readouterr().out == output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_paths_into_the_tree_exist(page):
    package = ROOT / "src" / "vertisafe"
    folders = (ROOT, package, package / "reference")
    paths = re.findall(
        r"`([\w./-]+\.py|[\w./-]+/|(?:docs|examples|tests|\.ci)/[\w./-]+)`", page.read_text(encoding="utf-8")
    )
    assert [path for path in paths if not any((folder / path).exists() for folder in folders)] == []
