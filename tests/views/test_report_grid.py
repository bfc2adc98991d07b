"""The report's opening: the grid of shutdowns, what would help, and the folds."""

from dataclasses import replace

import pytest

import vertisafe
from tests.views.test_report_browser import show, tab  # noqa: F401
from vertisafe.views.report import grid, page
from vertisafe.views.report.remedies import precautions
from vertisafe.views.report.wording import Wording

ODD = "</script><b>"


@pytest.fixture(scope="module")
def day():
    """Only a shutdown that covers the late flight from C delays many passengers."""
    ports = [{"id": "A", "pads": 3}, {"id": "B", "pads": 3}, {"id": "C", "pads": 3, "name": ODD}]
    links = [{"from": a, "to": b, "min_time": 10, "max_time": 10} for a, b in ("AB", "CB")]
    network = vertisafe.load_network({"ground_time": 5, "vertiports": ports, "links": links})
    keys = ("flight", "origin", "destination", "departure", "passengers")
    flights = [("F1", "A", "B", "08:10", 1), ("F2", "C", "B", "10:05", 4)]
    return network, vertisafe.load_schedule([dict(zip(keys, one, strict=True)) for one in flights], network)


@pytest.fixture(scope="module")
def found(day):
    result = vertisafe.verify(*day)
    return grid.find_grid(result, 60, Wording(result.question), lambda done, total: None)


def test_the_cells_are_the_replans_and_the_costliest_comes_first(day, found):
    assert found.hours == ["08:00", "09:00", "10:00"]
    assert list(found.rows)[-1] == "A"
    assert [cell.figure for cell in found.rows["C"]] == ["0", "220", "460"]
    for hour, cell in zip((8, 9, 10), found.rows["B"], strict=True):
        replan = vertisafe.replan(*day, close="B", at=f"{hour}:00", until=f"{hour + 2}:00")
        assert cell.figure == f"{replan.cost:.0f}"


@pytest.mark.parametrize(
    ("verdict", "figure", "is_worst"),
    [("none", "✕", True), ("undecided", "?", True), ("not reached", "·", False)],
)
def test_a_cell_without_a_replan_never_looks_cheap(day, found, verdict, figure, is_worst):
    lacking = {"verdict": verdict, "toll": None, "added": None, "kept": None}
    cases = [replace(one, **lacking) if one.vertiport == "A" else one for one in found.impact.cases]
    wording = Wording(found.impact.question)
    marked = grid.as_grid(replace(found.impact, cases=tuple(cases)), wording)
    assert {cell.figure for cell in marked.rows["A"]} == {figure}
    assert (marked.worst in marked.rows["A"]) == is_worst
    assert not any("Guard" in one.title for one in precautions(vertisafe.verify(*day), marked, wording))


def test_the_page_says_what_the_times_of_the_grid_leave_open(day):
    html = page.render(vertisafe.verify(*day), grid_time=60)
    assert "between these times may cost more" in html
    assert "counts as having left" in html


def test_no_time_and_the_live_page_mean_no_replans(day, monkeypatch):
    monkeypatch.setattr(page, "GRID_PER_REMEDY_TIME", 4)
    monkeypatch.setattr(grid, "impact_for", None)
    result = vertisafe.verify(*day)
    assert "Not worked out for this page" in page.render(result, remedy_time=0)
    assert "Not worked out for this page" in page.render(result, remedy_time=0.001, grid_time=0)
    assert 'class="fold"' not in page.render(result, live=True)
    with pytest.raises(vertisafe.InputError, match="time for the grid"):
        page.render(result, grid_time=-1)


@pytest.mark.parametrize("begun", [True, False])
def test_a_grid_that_was_not_reached_says_so(day, monkeypatch, begun):
    monkeypatch.setattr(grid, *(("_FLIGHTS_PER_SECOND", 1e12) if begun else ("impact_for", None)))
    assert "Not reached: no shutdown" in page.render(vertisafe.verify(*day), grid_time=1e-9)


def test_a_cell_is_chosen_by_keyboard_and_shows_its_day(show, day):  # noqa: F811
    tab = show(vertisafe.verify(*day), width=390, grid_time=60, folded=True)  # noqa: F811
    assert tab.evaluate("document.documentElement.scrollHeight") < 1500
    tab.locator("#grid tr", has_text=ODD).locator("td").last.click()
    assert tab.inner_text("#case-words").startswith(f"{ODD} (C) shut from 10:00 to 12:00. No flight lost")
    tab.locator("#days .trip.after.delay", has_text="115 min late").wait_for()
    tab.keyboard.press("ArrowLeft")
    assert "220 passenger-minutes, proven" in tab.inner_text("#case-words")
    tab.locator("#days .trip.after.delay", has_text="55 min late").wait_for()
    assert tab.evaluate("document.documentElement.scrollWidth") == 390


def test_folds_open_for_a_link_and_for_printing(show, example):  # noqa: F811
    tab = show(vertisafe.verify(*example), folded=True)  # noqa: F811
    assert not tab.is_visible("#timeline")
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert tab.is_visible("#checksums")
    assert tab.text_content("#pads .axis-title") == "Time at which v5 closes"
    tab.evaluate("dispatchEvent(new Event('afterprint'))")
    assert not tab.is_visible("#timeline")
    assert tab.inner_text("#failing").startswith("Unsafe: closing v5, ")
    tab.click("#failing a")
    tab.wait_for_selector("#timeline")
