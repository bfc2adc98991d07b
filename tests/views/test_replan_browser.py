"""A replan's page in Chromium. Every test also fails on a request or a console message."""

import pytest

import vertisafe
from tests.support import EXAMPLES
from tests.views.test_report_browser import show, tab  # noqa: F401
from vertisafe.views.report.days import changes, given_day
from vertisafe.views.report.packing import pack

MARKUP = '</script><img src=x onerror="alert(1)">'


@pytest.fixture
def opened(show):  # noqa: F811
    return show


@pytest.fixture(scope="module")
def fog():
    day = vertisafe.load_day(EXAMPLES / "tomorrow.xlsx")
    return vertisafe.replan(*day, close="JRA", at="06:39", until="08:39")


def small(port="B", flight="F1", aircraft="N1", shutdowns=None):
    """`flight` is bound for `port` at 08:00. Nothing else goes there."""
    ports = [{"id": name, "pads": 4} for name in ("A", port, "C")]
    links = [{"from": "A", "to": to, "min_time": 10, "max_time": 10} for to in (port, "C")]
    network = vertisafe.load_network({"ground_time": 5, "vertiports": ports, "links": links})
    flights = [
        {"flight": flight, "origin": "A", "destination": port, "departure": "08:00"},
        {"flight": "F2", "origin": "A", "destination": "C", "departure": "08:10"},
    ]
    if aircraft:
        flights = [one | {"aircraft": name} for one, name in zip(flights, (aircraft, "N0"), strict=True)]
    if shutdowns is None:
        shutdowns = [{"vertiport": port, "from": "07:50", "to": "08:40"}]
    schedule = vertisafe.load_schedule(flights, network, shutdowns=shutdowns or None)
    return vertisafe.replan(network, schedule, swaps=False)


def drawn(page, selector):
    return sorted(
        page.locator(f".lanes .trip{selector}").evaluate_all("all => all.map(n => n.dataset.flight)")
    )


def left(page, selector):
    return page.locator(selector).first.evaluate("node => node.getBBox().x")


def test_every_change_is_drawn_as_its_kind(opened, fog):
    page = opened(fog)
    assert page.locator("h1").inner_text().startswith("REPLANNED: 2 of 150 flights lost")
    assert "divert to" in page.locator(".urgent").inner_text()
    assert page.locator(".shut-label").text_content() == "West 30th St (JRA) shut 06:39\u201308:39"
    assert page.locator(".present").text_content() == "now 06:39"
    page.get_by_role("button", name="Whole day").click()
    expected = {
        ".after.delay": [one for one in fog.flights if one.delay],
        ".before.cancel": [one for one in fog.flights if one.status == "cancelled"],
        ".after.swap": [one for one in fog.flights if one.swapped],
        ".after.ferry": fog.ferries,
        ".after.divert": fog.diversions,
    }
    for selector, flights in expected.items():
        assert drawn(page, selector) == sorted(one.flight for one in flights)
    assert "out\xa0of" not in page.locator("#days").inner_text()


def test_a_delay_lands_as_the_shutdown_ends_and_the_unchanged_are_folded(opened):
    page = opened(small())
    assert page.locator(".who b").all_inner_texts() == ["N1"]
    band, bar = (
        page.locator(f".lanes {one}").evaluate("n => n.getBBox().x + n.getBBox().width")
        for one in (".band", ".after .bar")
    )
    assert bar == pytest.approx(band, abs=0.3)
    assert left(page, ".lanes .before .bar") < left(page, ".lanes .after .bar")
    page.locator(".lanes .after .bar").click()
    assert page.locator(".picked").inner_text() == "F1, A to B at 08:00, N1. Leaves at 08:30, 30 min late."
    page.get_by_text("Unchanged: 1 aircraft").click()
    page.locator("details .who", has_text="N0").wait_for()


def test_flights_with_no_aircraft_are_drawn(opened):
    page = opened(small(aircraft=None))
    assert page.locator(".who b").all_inner_texts() == ["F1"]
    page.get_by_text("Unchanged: 1 flight with no aircraft").click()
    page.locator("details [data-flight=F2]").wait_for()


def test_a_day_with_no_change_is_not_folded_away(opened):
    assert drawn(opened(small(shutdowns=[])), "") == ["F1", "F2"]


def test_a_users_text_stays_text(opened):
    page = opened(small(f"B{MARKUP}", f"F{MARKUP}", f"N{MARKUP}"), width=390)
    assert page.locator("img").count() == 0
    assert page.locator(".who b").inner_text() == f"N{MARKUP}"
    assert drawn(page, ".delay") == [f"F{MARKUP}"]


def test_it_fits_a_phone_and_paper(opened, fog):
    page = opened(fog, width=390)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    hours = page.locator(".times .hour:not(.present)").last.bounding_box()
    assert 390 < hours["x"] < 680


def test_the_given_day_serves_every_what_if(fog):
    day = vertisafe.load_day(EXAMPLES / "tomorrow.xlsx")
    plain, foggy = given_day(*day), given_day(fog.question.network, fog.question.schedule)
    assert pack(plain) == pack(foggy)
    assert len(pack(changes(fog))) < 2000
