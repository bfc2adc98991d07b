"""The manual's morning with curl, and the live page in Chromium, against a real server on loopback."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import time

import pytest

from tests.service import test_replan
from tests.support import ROOT
from tests.test_docs import blocks
from tests.views.test_report_browser import tab  # noqa: F401

httpx = pytest.importorskip("httpx")
pytest.importorskip("fastapi")

MANUAL = ROOT / "docs" / "service.md"
TOKEN = "a-token-that-only-this-test-knows"


@pytest.fixture
def address(tmp_path):
    """A server started by the manual's own command, on a free port."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    (tmp_path / "examples").mkdir()
    shutil.copy(ROOT / "examples" / "tomorrow.xlsx", tmp_path / "examples")
    command = shlex.split(blocks(MANUAL, "bash")[0].replace("8000", str(port)))
    environment = {name: value for name, value in os.environ.items() if name != "VERTISAFE_TOKEN"}
    with subprocess.Popen([sys.executable, "-m", *command], cwd=tmp_path, env=environment) as process:
        try:
            while not answers(port):
                assert process.poll() is None, "the server ended"
                time.sleep(0.1)
            yield f"127.0.0.1:{port}"
        finally:
            process.kill()


def answers(port):
    try:
        return httpx.get(f"http://127.0.0.1:{port}/healthz", trust_env=False, timeout=60).is_success
    except httpx.ConnectError:
        return False


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_manuals_morning(address):
    script = "".join(blocks(MANUAL, "bash")[1:])
    steps = re.findall(r"^curl (.*?)\n# (\d+) ([^\n]*)", script, re.M | re.S)
    assert len(steps) == script.count("curl ") > 0
    for arguments, status, part in steps:
        arguments = shlex.split(arguments.replace("localhost:8000", address))
        command = ["curl", "-sS", "--noproxy", "*", "-w", "%{http_code}", *arguments]
        answer = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        assert answer.endswith(status), (arguments, answer)
        assert part in answer, (arguments, answer)


def test_the_page_follows_the_day_and_says_when_it_cannot(address, tab, tmp_path):  # noqa: F811
    def post(route, body):
        httpx.post(f"http://{address}/v1/{route}", json=body, trust_env=False, timeout=60).raise_for_status()

    requests, errors = [], []
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("pageerror", lambda error: errors.append(error))
    tab.goto(f"http://{address}/")
    report = tab.frame_locator("iframe:not(.loading)")
    report.locator("body.ready").wait_for()
    report.locator("#rows .name", has_text="TEB").click()
    tab.select_option("#close", "JRA")
    tab.wait_for_selector("#orders h2:has-text('before the day')")

    post("events", [{"flight": "MA103", "event": "takeoff", "time": "06:35"}])
    tab.wait_for_selector("#shown:has-text('06:35')")
    tab.wait_for_selector("#orders li:has-text('Divert: MA103 to')")
    assert tab.inner_text("#freshness") == "Live"
    assert report.locator(".row[aria-checked=true] .name").inner_text() == "Teterboro TEB"
    report.locator("#time").fill("06:00")
    report.locator("#time").press("Enter")
    assert "from 06:35" in report.locator("#time-error").inner_text()
    tab.screenshot(path=tmp_path / "live.png")

    markup = "<img src=x>&amp;</script>"
    tab.route("**/v1/plan*", lambda route: cancel_only(route, markup))
    tab.select_option("#close", "JFK")
    tab.wait_for_selector("#orders h2:has-text('JFK')")
    assert f"Cancel: {markup}" in tab.inner_text("#orders")

    tab.context.set_offline(True)
    tab.wait_for_selector(".stale #freshness:has-text('STALE')")
    tab.context.set_offline(False)
    tab.wait_for_selector("#freshness:text-is('Live')")
    assert not errors
    assert all(url.startswith(f"http://{address}/") for url in requests)


def test_the_page_offers_a_replan_and_carries_it_out_with_its_token(start_server, tab, tmp_path):  # noqa: F811
    def post(route, body):
        server.client.post(f"/v1/{route}", json=body).raise_for_status()

    (tmp_path / "network.yaml").write_text(test_replan.NETWORK)
    (tmp_path / "flights.csv").write_text(
        "flight,origin,destination,departure,aircraft\n<b>F1,A,B,08:00,N1\nF2,B,A,08:40,N1\n"
    )
    server = start_server(tmp_path / "network.yaml", tmp_path / "flights.csv", token=TOKEN)
    errors = []
    tab.on("pageerror", lambda error: errors.append(error))
    tab.goto(server.url.replace("//", f"//anyone:{TOKEN}@"))
    tab.wait_for_selector("#freshness:text-is('Live')")
    assert tab.is_hidden("#offer")
    post("events", [{"flight": "<b>F1", "event": "takeoff", "time": "08:00"}])
    post("shutdowns", test_replan.FOG)
    tab.click("#offer")
    tab.wait_for_selector("#replan li:has-text('Divert now: <b>F1 (N1) to')")

    post("now", {"now": "08:03"})
    tab.click("text=Carry out")
    tab.wait_for_selector("#replan .alarm:has-text('Not carried out: the day has changed')")
    tab.click("text=Replan again")
    tab.click("text=Carry out")
    tab.wait_for_selector("#replan :text('Carried out, as state 4')")
    assert server.client.get("/v1/verdict").json()["barred"] == []
    assert not errors


def cancel_only(route, flight):
    route.fulfill(json=route.fetch().json() | {"cancelled": [flight]})
