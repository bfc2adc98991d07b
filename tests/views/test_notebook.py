from xml.etree import ElementTree

import vertisafe
from vertisafe.analysis.inputs import summary
from vertisafe.views.basis import basis
from vertisafe.views.notebook import html_summary
from vertisafe.views.tables import Table


def shown(html):
    """The paragraphs and the table's rows, as a reader sees them."""
    root = ElementTree.fromstring(html.replace("<br>", "\n"))
    paragraphs = ["".join(p.itertext()) for p in root.iter("p")]
    return paragraphs, [[cell.text or "" for cell in row] for row in root.iter("tr")]


def test_a_verification_lists_its_closures(example):
    result = vertisafe.verify(*example)
    paragraphs, rows = shown(result._repr_html_())
    assert paragraphs[0] == result.headline()
    *read, advice = paragraphs[1].splitlines()
    assert read == [basis(result.question), summary(result.question.inputs)]
    assert advice.startswith("Try recover=True first.")
    assert rows[5] == ["v5", "UNSAFE", "-1 at v4, 39.9", "[39.9, 41.5)"]
    assert rows[8] == ["Where", "Flight", "Aircraft", "Since", "Doing"]
    assert paragraphs[2] == result.closures[4].shortage().reason


def test_unsafe_closures_come_first_if_not_all_fit(example):
    result = vertisafe.verify(*example, together=2)
    paragraphs, rows = shown(result._repr_html_())
    assert [row[1] for row in rows].count("UNSAFE") == sum(not closure.safe for closure in result.closures)
    assert "… and 8 more" in paragraphs


def test_a_plan_and_a_playbook_give_their_orders(example):
    plan, playbook = vertisafe.plan(*example, close="v5", at=20), vertisafe.plan(*example, close="v5")
    rows, first = shown(plan._repr_html_())[1], plan.diversions[0]
    assert [first.flight, str(first.leg), f"divert to {first.alternate}"] in [[*r[:2], r[3]] for r in rows]
    paragraphs, rows = shown(playbook._repr_html_())
    assert paragraphs[1].endswith("No plan at: [39.9, 41.5)")
    assert rows[1][1] == playbook.instructions[0].diversion.flight


def test_an_infeasible_schedule_shows_its_overloads(example):
    network, schedule = example[0].with_pads({"v7": 4}), example[1]
    results = [vertisafe.plan(network, schedule, close="v5", at=at) for at in (None, 20)]
    for result in (vertisafe.verify(network, schedule), *results):
        paragraphs, rows = shown(result._repr_html_())
        assert paragraphs[0].startswith("INFEASIBLE")
        assert (rows[1][0], *rows[1][2:4]) == ("v7", "5", "4")


def test_markup_stays_text():
    text = "</script><b>&'\""
    assert shown(html_summary(text, [text], Table([text], [[text]], 1, "rows"))) == ([text] * 2, [[text]] * 2)
