"""The live page: the report in a frame, under a dispatcher's bar that keeps it current."""

import base64
import hashlib
import re
from importlib.resources import files

import jinja2

from vertisafe.service import bodies, queries
from vertisafe.service.day import Snapshot
from vertisafe.views.report.page import render

_HURRY = 0.1
"""Seconds for each part of the report that only explains or improves. The verdict gets its usual time."""


def build_page(day: queries.Basis, snapshot: Snapshot, _: None = None) -> bytes:
    """The HTML for `GET /`."""
    report = render(queries.verdict(day, snapshot, bodies.VerdictQuery()), hurry=_HURRY)
    # Without a base of its own, a link within the framed report would load the whole page into the frame.
    report = report.replace("<head>", '<head>\n<base href="about:srcdoc">', 1)
    script = _read("orders.js") + _read("live.js")
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # The frame inherits this page's policy, which must therefore allow the report's script too.
    allowed = [f"'sha256-{script_hash}'", *re.findall(r"script-src ('sha256-[^']+')", report)[:1]]
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(
        _read("live.html")
    )
    return template.render(
        state=snapshot.state,
        vertiports=day.network.vertiports,
        report=report,
        script=script,
        allowed_scripts=" ".join(allowed),
    ).encode()


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
