from xml.etree import ElementTree

import vertisafe
from vertisafe.analysis.inputs import summary
from vertisafe.views import render
from vertisafe.views.answer import Answer, Items, Prose, Table
from vertisafe.views.basis import basis


def shown(html):
    """The paragraphs and the table's rows, as a reader sees them."""
    root = ElementTree.fromstring(html.replace("<br>", "\n"))
    paragraphs = ["".join(p.itertext()) for p in root.iter("p")]
    return paragraphs, [[cell.text or "" for cell in row] for row in root.iter("tr")]


def test_a_verification_lists_its_closures(example):
    result = vertisafe.verify(*example)
    paragraphs, rows = shown(result._repr_html_())
    assert paragraphs[0] == result.headline()
    assert paragraphs[1].splitlines() == [basis(result.question), summary(result.question.inputs)]
    assert paragraphs[-1].startswith("Try recover=True first.")
    assert rows[6] == ["v5", "UNSAFE", "-1 at v4, 39.9", "39.9 to 41.5 (2 min)"]
    assert rows[7] == [result.closures[4].shortage().reason]
    assert rows[11] == ["Where", "Flight", "Aircraft", "Since", "Doing"]


def test_unsafe_closures_come_first_if_not_all_fit(example):
    result = vertisafe.verify(*example, together=2)
    paragraphs, rows = shown(result._repr_html_())
    assert [row[1:2] for row in rows].count(["UNSAFE"]) == 12
    assert "… and 16 more closures, 28 in all" in paragraphs
    hidden = sum(not closure.safe for closure in result.closures) - 12
    assert any(f"Of those not shown, {hidden} " in paragraph for paragraph in paragraphs)


def test_a_plan_and_a_playbook_give_their_orders(example):
    plan, playbook = vertisafe.plan(*example, close="v5", at=20), vertisafe.plan(*example, close="v5")
    rows, first = shown(plan._repr_html_())[1], plan.diversions[0]
    order = f"if between {first.origin} and {first.destination}, divert to {first.alternate}"
    assert [first.flight, order] in [[row[0], row[2]] for row in rows]
    paragraphs, rows = shown(playbook._repr_html_())
    assert paragraphs[3].startswith("No plan at: 39.9 to 41.5 (2 min).")
    assert rows[1][1] == playbook.instructions[0].diversion.flight


def test_an_infeasible_schedule_shows_its_overloads(example):
    network, schedule = example[0].with_pads({"v7": 4}), example[1]
    results = [vertisafe.plan(network, schedule, close="v5", at=at) for at in (None, 20)]
    for result in (vertisafe.verify(network, schedule), *results):
        paragraphs, rows = shown(result._repr_html_())
        assert paragraphs[0].startswith("INFEASIBLE")
        assert (rows[1][0], *rows[1][2:4]) == ("v7", "5", "4")


def test_markup_stays_text(example):
    text = "</script><b>&'\""
    blocks = [
        Prose([text]),
        Table([text], [[text]], 1, "rows", text, {0: text}, [text]),
        Items(text, [text], 1, "items"),
    ]
    html = render.html(Answer(vertisafe.verify(*example).question, text, lambda: blocks, lambda: [text]))
    paragraphs, rows = shown(html)
    assert (paragraphs.count(text), rows) == (6, [[text]] * 3)
    assert ElementTree.fromstring(html.replace("<br>", "")).find("ul/li").text == text
