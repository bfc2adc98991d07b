"""The live page: the report in a frame, under a dispatcher's bar that keeps it current."""

import base64
import hashlib
import re
from importlib.resources import files

import jinja2

from vertisafe.analysis.outlook import Hurry
from vertisafe.model.time import HOUR
from vertisafe.service import bodies, queries
from vertisafe.service.day import Snapshot
from vertisafe.views.day import operating_day
from vertisafe.views.report.page import render

_SECONDS_TO_EXPLAIN = 0.1
_FLIGHTS_FOR_ALL_PLANS = 500
"""With recovery, a larger day's plans take seconds, so its page has only those of the next hour."""


def build_page(day: queries.Basis, snapshot: Snapshot, _: None = None) -> bytes:
    """The HTML for `GET /`."""
    result = queries.verdict(day, snapshot, bodies.VerdictQuery())
    hurry = Hurry(_SECONDS_TO_EXPLAIN)
    has_plans = result.question.options.recover and result.verdict != "infeasible"
    if has_plans and len(snapshot.schedule) > _FLIGHTS_FOR_ALL_PLANS:
        hurry = Hurry(_SECONDS_TO_EXPLAIN, operating_day(result.question).start + HOUR)
    report = render(result, hurry=hurry, live=True)
    # Without a base of its own, a link within the framed report would load the whole page into the frame.
    report = report.replace("<head>", '<head>\n<base href="about:srcdoc">', 1)
    script = _read("orders.js") + _read("replan.js") + _read("live.js")
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # The frame inherits this page's policy, which must therefore allow the report's script too.
    allowed = [f"'sha256-{script_hash}'", *re.findall(r"script-src ('sha256-[^']+')", report)[:1]]
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(
        _read("live.html")
    )
    return template.render(
        state=snapshot.state,
        offers_replan=bool(snapshot.schedule.shutdowns),
        vertiports=day.network.vertiports,
        report=report,
        script=script,
        allowed_scripts=" ".join(allowed),
    ).encode()


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
