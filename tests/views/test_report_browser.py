"""The report in Chromium, opened from a file. Every test also fails on a request or a console message."""

import os
import shutil
from contextlib import ExitStack
from dataclasses import replace

import pytest

import vertisafe
from tests.support import EXAMPLES
from tests.views.shut_day import DIVERTED, shut_day
from vertisafe.model.time import MINUTE
from vertisafe.views.report import page as assembly
from vertisafe.views.report import reasons, report, rows

QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
TYPE_AND_READ = """times => times.map(time => {
    const texts = (selector, root = document) => [...root.querySelectorAll(selector)].map(n => n.textContent);
    const list = id => texts(`#${id} > p:first-child, #${id} details p`).join(", ").replace(/^.*?: /, "");
    document.getElementById("time").value = time;
    document.getElementById("when").requestSubmit();
    return {
        title: texts("#status h2")[0],
        time: document.getElementById("time").value,
        error: texts("#time-error")[0],
        table: [...document.querySelectorAll("#answer tbody tr")].map(row => texts("th, td", row)),
        cancelled: list("cancelled"),
        perhaps: list("perhaps"),
    };
})"""


@pytest.fixture(scope="module")
def tab():
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright")
    path = (
        os.environ.get("VERTISAFE_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    )
    if not path:
        pytest.skip("needs chromium on PATH, or its path in VERTISAFE_CHROMIUM")
    with api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=QUIET.split())
        yield chromium.new_page()
        chromium.close()


@pytest.fixture
def show(tab, tmp_path):
    file, requests, messages = tmp_path / "report.html", set(), []
    listeners = {
        "request": lambda request: requests.add(request.url),
        "console": lambda message: messages.append(message.text),
        "pageerror": lambda error: messages.append(str(error)),
    }

    def open_report(result, width=1280, scripts=True, grid_time=0, folded=False):
        report(result, file, remedy_time=0, grid_time=grid_time)
        page = tab if scripts else undo.enter_context(tab.context.browser.new_page(java_script_enabled=False))
        page.set_viewport_size({"width": width, "height": 900})
        page.emulate_media(media="screen")
        for event, listener in listeners.items():
            page.on(event, listener)
            undo.callback(page.remove_listener, event, listener)
        page.goto(file.as_uri())
        page.wait_for_selector("body.ready" if scripts else "body")
        for summary in [] if folded else page.locator(".fold > summary").all():
            if summary.locator("..").get_attribute("open") is None:
                summary.click()
        return page

    with ExitStack() as undo:
        yield open_report
    assert (requests, messages) == ({file.as_uri()}, [])


def row(page, name):
    return page.locator("#rows .row").filter(has=page.get_by_title(name, exact=True))


def choose(page, name):
    row(page, name).locator(".name").click()
    row(page, name).and_(page.locator("[aria-checked=true]")).wait_for()


def titled(page, text):
    page.locator("#status h2", has_text=text).wait_for()


def flights(page):
    return sorted(set(page.locator("#answer tbody tr:not(.place) th").all_inner_texts()))


def shuttle(departures, ids=("A", "B"), names=None, **more):
    """Two flights at once on the link find one pad to turn back to."""
    a, b = ids
    ports = [{"id": a, "pads": 1, "name": a}, {"id": b, "pads": 9}]
    links = [{"from": a, "to": b, "min_time": 5, "max_time": 5}]
    network = vertisafe.load_network({"ground_time": 1, "vertiports": ports, "links": links, **more})
    names = names or [f"F{number}" for number in range(len(departures))]
    table = [
        {"flight": name, "origin": a, "destination": b, "departure": time}
        for name, time in zip(names, departures, strict=True)
    ]
    return network, vertisafe.load_schedule(table, network)


def test_it_opens_on_the_worst_time_and_a_click_shows_another_interval(show, example):
    result = vertisafe.verify(*example)
    page = show(result)
    assert page.inner_text("h1").endswith(" at risk.")
    assert page.inner_text(".lead").startswith(result.headline().removeprefix("UNSAFE: "))
    titled(page, "Unsafe if v5 closes at 39.9")
    assert flights(page) == ["F10", "F11", "F13", "F14", "F15"]
    assert page.locator(".port p > span").first.inner_text() == "v4: 5 aircraft on 4 pads ▲ 1 short"
    assert page.locator("#omitted").count() == 0

    row(page, "v3").locator(".unsafe").click(position={"x": 1, "y": 5})
    titled(page, "Unsafe if v3 closes at 15.1")
    assert flights(page) == ["F01", "F04", "F06", "F08", "F09", "F10", "F11", "F13", "F14"]
    assert page.locator("#map .short").count() == 2


def test_a_reason_for_another_time_says_so(show, example):
    page = show(vertisafe.verify(*example))
    page.evaluate(TYPE_AND_READ, ["39.95"])
    assert "worked out for 39.9. At 39.95, the shortage and the flights may differ" in page.inner_text(
        "#status"
    )
    assert page.inner_text("#answer h2") == "Who needs the pads after a closure at 39.9"


@pytest.mark.parametrize("case", ["worst", "best"])
@pytest.mark.parametrize(
    ("folder", "close", "late"),
    [("", "v5", 0), ("", "v5", 2), ("city", "University", 0), ("city", "University", 25)],
)
def test_the_page_agrees_with_plan(show, folder, close, late, case):
    network = vertisafe.load_network(EXAMPLES / folder / "network.yaml")
    schedule = vertisafe.load_schedule(EXAMPLES / folder / "flights.csv", network)
    if late:
        roomy = network.with_pads({port.id: port.pads and port.pads + 3 for port in network.vertiports})
        network = replace(roomy, max_late=late * MINUTE)
    page = show(vertisafe.verify(network, schedule, close=close, case=case))
    ticks = {int(tick) + after * MINUTE for tick in schedule.departure[::7] for after in (0, 8, 11, 16, 17)}
    times = [schedule.notation.format(tick) for tick in sorted(ticks)]
    for time, shown in zip(times, page.evaluate(TYPE_AND_READ, times), strict=True):
        plan = vertisafe.plan(network, schedule, close=close, at=time, case=case)
        assert shown["title"].startswith("Safe" if plan.safe else "Unsafe"), time
        if plan.safe:
            orders = [
                [h.flight, f"bound for or at {h.vertiport}", f"hold at {h.vertiport}"] for h in plan.holds
            ]
            orders += [[f, f"between {a} and {b}", f"divert to {to}"] for f, _, a, b, to in plan.diversions]
            if schedule.names_aircraft:
                tails = {schedule.flight_id(row): schedule.aircraft_id(row) for row in range(len(schedule))}
                orders = [[tails[order[0]], *order] for order in orders]
            assert sorted(shown["table"]) == sorted(orders), time
            assert set(shown["cancelled"].split(", ")) == set(plan.cancelled or ["none"]), time
            assert set(shown["perhaps"].split(", ")) == set(plan.may_be_cancelled or [""]), time


def test_the_keyboard_reaches_every_row_and_interval(show):
    page = show(vertisafe.verify(*shuttle([0, 1, 20, 22])), folded=True)
    for _ in ("the link to the timeline", "that to the remedies", "their commands", "the fold"):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    for key, title in [
        ("Shift+ArrowRight", "Unsafe if B closes at 22"),
        ("ArrowRight", "Safe but tight if B closes at 25"),
        ("ArrowRight", "Safe if B closes at 27"),
        ("Shift+ArrowLeft", "Unsafe if B closes at 22"),
        ("Shift+ArrowLeft", "Unsafe if B closes at 1"),
        ("ArrowDown", "Safe if A closes at 0"),
    ]:
        page.keyboard.press(key)
        titled(page, title)
    assert "Type a time from 0 to 28" in page.evaluate(TYPE_AND_READ, ["soon"])[0]["error"]


def test_ids_stay_text(show):
    odd = ("</script><b>", '"><img src=x>')
    page = show(vertisafe.verify(*shuttle([0, 1], odd, ["<!--", "{{7*7}}"], assumptions=["<i>x</i>"])))
    assert page.locator("#rows .name").all_inner_texts() == [odd[1], odd[0]]
    assert flights(page) == ["<!--", "{{7*7}}"]
    assert page.inner_text("#status p").startswith("</script><b> is 1 pad short")
    assert page.inner_text(".remarks") == "Assumed: <i>x</i>"
    assert page.locator("img, i, .name b, #status b").count() == 0


def test_a_microsecond_in_a_year_is_drawn_and_can_be_chosen_on_a_phone(show):
    page = show(vertisafe.verify(*shuttle([0, 1, 200_000, "200004.99999998", 525_600])), width=360)
    strip = row(page, "B").locator(".strip")
    assert strip.locator(".unsafe").get_attribute("d").count("M") == 2
    strip.click(position={"x": strip.bounding_box()["width"] * 200_005 / 525_606 + 1, "y": 14})
    titled(page, "Unsafe if B closes at 200004.99999998")
    assert flights(page) == ["F2", "F3"]
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize(
    ("departures", "zone"),
    [
        (["08:15", "25:10"], {}),
        (["8:15 AM", "1:10 PM"], {}),
        (["2026-10-31 23:00", "2026-11-02 08:00"], {"timezone": "America/Los_Angeles"}),
        (["2026-03-28T23:00+01:00", "2026-03-30T08:00+02:00"], {"timezone": "Europe/Zurich"}),
    ],
)
def test_times_are_read_and_written_in_the_schedules_notation(show, departures, zone):
    network, schedule = shuttle(departures, **zone)
    page = show(vertisafe.verify(network, schedule, close="B"))
    last = int(schedule.departure[1])
    times = [schedule.notation.format(t) for t in (*range(0, last, 45 * MINUTE), 1, last + 1_500_000)]
    shown = page.evaluate(TYPE_AND_READ, times)
    assert [(one["time"], one["error"]) for one in shown] == [(time, "") for time in times]


def test_a_verdict_for_one_time_does_not_hide_the_others(show, example):
    page = show(vertisafe.verify(*example, close="v5", at=10))
    assert "for a closure at 10 only" in page.inner_text("header")
    assert page.inner_text("#rows .summary") == "Safe but unsafe at other times"
    page.click("#next")
    titled(page, "Unsafe if v5 closes at 39.9")


def test_an_infeasible_schedule_shows_its_overloads(show):
    network, schedule = shuttle([0, 0.5, 20])
    page = show(vertisafe.verify(network.with_pads({"B": 1}), schedule))
    titled(page, "Overloaded: B at 5.5")
    assert flights(page) == ["F0", "F1"]
    assert page.inner_text(".port p") == "B: 2 aircraft on 1 pad ▲ 1 short"
    assert page.locator("#overloads tbody td").all_inner_texts() == ["5.5", "6", "2", "1", "F0 and F1"]
    assert "vertisafe repair" in page.text_content("#remedies")


def test_what_is_left_out_is_said_and_nothing_unsafe_looks_safe(show, monkeypatch):
    monkeypatch.setattr(rows, "INTERVALS", 20)
    monkeypatch.setattr(reasons, "REASONS", 3)
    monkeypatch.setattr(assembly, "DETAIL_BYTES", 600)
    starts = [20 * pair + 1 for pair in range(200)]
    page = show(vertisafe.verify(*shuttle([start - early for start in starts for early in (1, 0)])))
    omitted = page.inner_text("#omitted")
    for words in ("shortest gaps are filled", "only a stretch around the worst time", "given for 3 of"):
        assert words in omitted
    shown = page.evaluate(TYPE_AND_READ, [str(start) for start in starts[::5]])
    assert {one["title"].split(" if ")[0] for one in shown} == {"Unsafe", "Perhaps unsafe"}
    page.evaluate(TYPE_AND_READ, ["3985"])
    assert "left out to keep the file small" in page.inner_text("#answer")


def test_closures_without_a_row_are_pooled(show, example, monkeypatch):
    monkeypatch.setattr(rows, "ROWS", 2)
    page = show(vertisafe.verify(*example))
    assert "pools 5 closures, 1 of them unsafe" in page.inner_text("#omitted")
    choose(page, "5 others")
    titled(page, "Unsafe at 15.1 for at least one of 5 others")


def test_folded_rows_are_counted_and_printed(show, example):
    result = vertisafe.verify(*example, together=2)
    page = show(result)
    folded = sum(not closure.safe for closure in result.closures) - 12
    assert page.inner_text("#unfold") == f"Show 16 more rows, {max(folded, 0) or 'none'} of them unsafe"
    assert page.locator("#rows .row:visible").count() == 12
    page.click("#unfold")
    choose(page, "v5")
    assert page.inner_text("#readout") == "Unsafe if v5 closes at 39.9 ↓"
    page.click("#readout")
    page.locator("#readout").wait_for(state="hidden")
    page.click("#unfold")
    page.emulate_media(media="print")
    assert page.locator("#rows .row:visible").count() == 28


def test_no_flights_and_no_scripts(show, example):
    empty = show(vertisafe.verify(example[0], vertisafe.load_schedule([], example[0])))
    assert empty.inner_text("h1").startswith("NO FLIGHTS")
    assert empty.locator("#map .node").count() == 7
    inert = show(vertisafe.verify(*example), scripts=False)
    assert inert.locator("#inert").is_visible()
    assert inert.locator("#rows .summary").first.inner_text().endswith(" min, 1 pad short at v4")


def test_the_flights_to_ground_are_the_playbooks(show, example):
    result = vertisafe.verify(*example, recover=True)
    name = next(closure.name for closure in result.closures if closure.grounding)
    orders = vertisafe.plan(*example, close=name, recover=True).ground_orders
    page, time = show(result), orders[0].start
    choose(page, name)
    page.fill("#time", example[1].notation.format(time))
    page.press("#time", "Enter")
    titled(page, "Safe by grounding")
    expected = {order.flight for order in orders if order.start <= time < order.end}
    assert set(page.locator("#ground tbody th").all_inner_texts()) == expected


def test_orders_are_by_aircraft_and_lead_with_all_that_does_not_fly(show):
    network = vertisafe.load_network(EXAMPLES / "tomorrow.xlsx")
    schedule = vertisafe.load_schedule(EXAMPLES / "tomorrow.xlsx", network)
    asked = {"close": "JRA", "at": "06:39", "recover": True}
    plan, page = (
        vertisafe.plan(network, schedule, **asked),
        show(vertisafe.verify(network, schedule, **asked)),
    )
    orders = {}
    for one in plan.groundings:
        orders.setdefault((one.aircraft, network.vertiport(one.stays_at).name), set()).add(one.flight)
    rows = [row.locator("th, td").all_inner_texts() for row in page.locator("#ground tbody tr").all()]
    assert orders
    assert {(tail, place): set(flights.split(", ")) for tail, place, _, flights in rows} == orders
    lost = len(plan.cancelled) + len(plan.grounded)
    assert page.inner_text("#lost").startswith(f"{lost} of {len(schedule)} flights ")
    assert "Proven" in page.inner_text("#ground")


@pytest.mark.parametrize("width", [1280, 390])
def test_a_barred_day_shows_its_shutdown_and_flights(show, width):
    page = show(vertisafe.verify(*shut_day(("B", "08:05", "08:45"))), width)
    titled(page, "Barred: B at 08:10")
    assert flights(page) == ["F1"]
    assert page.locator("#barred tbody th").all_inner_texts() == ["F1", "F2"]
    assert page.text_content(".shutdown .summary") == "Shut from 08:05 to 08:45"
    page.click("#next")
    titled(page, "Barred: B at 08:30")
    assert flights(page) == ["F2"]
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_feasible_day_shades_its_shutdown(show):
    page = show(vertisafe.verify(*shut_day(("B", "08:05", "08:45"), **DIVERTED)))
    shaded = [row(page, name).locator(".shut").get_attribute("d") for name in "AB"]
    assert [bool(path) for path in shaded] == [False, True]
    assert page.text_content(".shut-label") == "B shut"
