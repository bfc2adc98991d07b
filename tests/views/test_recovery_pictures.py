"""Figures and the report with recovery."""

import polars as pl

import vertisafe
from tests.support import EXAMPLES
from vertisafe.analysis import outlook
from vertisafe.views.report.page import render
from vertisafe.views.report.rows import timeline_rows


def test_the_timeline_has_the_kinds_that_verify_finds(example):
    table = vertisafe.plot_data(*example, recover=True)
    closures = vertisafe.verify(*example, recover=True).closures
    assert any(closure.grounding or closure.unsafe for closure in closures)
    for closure in closures:
        for kind in ("unsafe", "grounding", "undecided"):
            rows = table.filter(closure=closure.name, status=kind).select("start", "end").rows()
            assert rows == getattr(closure, kind)


def test_the_cost_is_that_of_the_plan(example):
    table = vertisafe.plot_data(*example, close="v5", recover=True).filter(panel="cost")
    assert len(table)
    for part, flights, start, end in table.select("part", pl.col("aircraft"), "start", "end").rows():
        plan = vertisafe.plan(*example, close="v5", at=round((start + end) / 2, 4), recover=True)
        assert len(getattr(plan, part)) == flights


def test_an_unsafe_report_leads_to_recovery_first(example):
    remedies = render(vertisafe.verify(*example)).partition('id="remedies"')[2]
    assert remedies.index("--recover") < remedies.index("vertisafe pads")
    assert "Try <code>--recover" not in render(vertisafe.verify(*example, recover=True))


def test_the_page_opens_on_a_proven_plan_though_the_rest_had_no_time(monkeypatch):
    monkeypatch.setattr(outlook, "WORK_TO_PROVE", 0)
    network = vertisafe.load_network(EXAMPLES / "tomorrow.xlsx")
    schedule = vertisafe.load_schedule(EXAMPLES / "tomorrow.xlsx", network)
    (row,) = timeline_rows(vertisafe.verify(network, schedule, close="HPN", recover=True), [])
    assert row.summary.endswith("at worst, best found")
    assert not any(start <= row.focus < end for start, end in row.recovered.unproven)
    shown = {schedule.flight_id(n) for start, end, n in row.recovered.by_flight if start <= row.focus < end}
    plan = vertisafe.plan(
        network, schedule, close="HPN", at=schedule.notation.format(row.focus), recover=True
    )
    assert plan.optimal
    assert shown == set(plan.grounded)
