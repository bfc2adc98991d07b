"""A page in a hurry leaves out detail, and never a verdict."""

import vertisafe
from tests.support import EXAMPLES
from vertisafe.analysis.outlook import Hurry
from vertisafe.model.time import HOUR
from vertisafe.views.day import operating_day
from vertisafe.views.report.page import render
from vertisafe.views.report.rows import timeline_rows


def verdicts(rows):
    return [(row.name, row.verdict, row.unsafe.tolist(), row.grounding.tolist()) for row in rows]


def test_plans_for_an_hour_leave_the_whole_days_timeline():
    network = vertisafe.load_network(EXAMPLES / "tomorrow.xlsx")
    result = vertisafe.verify(
        network, vertisafe.load_schedule(EXAMPLES / "tomorrow.xlsx", network), recover=True
    )
    hurry = Hurry(0.01, operating_day(result.question).start + HOUR)
    whole, hurried = timeline_rows(result, [], Hurry(0.01)), timeline_rows(result, [], hurry)
    assert any(row.grounding.max(initial=0) > hurry.plans_until for row in whole)
    assert verdicts(hurried) == verdicts(whole)
    assert not any("at worst" in row.summary for row in hurried)
    assert "cover only closures before" in render(result, hurry=hurry)
