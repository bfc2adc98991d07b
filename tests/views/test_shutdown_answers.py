"""What is said and shown of shutdowns, barred flights, spares and flights that end early."""

from dataclasses import replace

import pytest

import vertisafe
from tests.views.shut_day import DIVERTED, shut_day
from vertisafe.model.reading import Reading
from vertisafe.views import render
from vertisafe.views.describe import describe
from vertisafe.views.report.remedies import find_remedies
from vertisafe.views.report.wording import Wording
from vertisafe.views.verdict import verdict_columns


def said(result):
    return " ".join(" ".join(render.text(describe(result))).split())


@pytest.mark.parametrize("ask", [{}, {"close": "A"}, {"close": "A", "at": "08:05"}])
def test_an_infeasible_day_names_its_barred_flights_and_their_shutdown(ask):
    result = (vertisafe.plan if ask else vertisafe.verify)(*shut_day(("B", "08:05", "08:45")), **ask)
    assert result.headline() == "INFEASIBLE: B is shut from 08:05 to 08:45, which bars F1 and F2."
    assert "F1 N1 land at B 08:10 to 08:12 from 08:05 to 08:45 F2 N1 leave B 08:30 from" in said(result)
    sheets = {sheet.name: sheet.rows for sheet in render.sheets(describe(result))}
    assert sheets["Barred"][2] == ("F2", "N1", "leave B", "08:30", "from 08:05 to 08:45")


def test_several_shutdowns_and_an_overload_are_all_named():
    spares = [{"aircraft": f"S{n}", "vertiport": "C"} for n in range(4)]
    result = vertisafe.verify(*shut_day(("B", "08:20", "08:45"), ("A", "09:00", None), fleet=spares))
    assert result.headline() == (
        "INFEASIBLE: 2 shutdowns of B and A bar F2 and F3. "
        "Besides, more aircraft than pads are booked at 1 vertiport."
    )
    assert "from 09:00 for good" in said(result)
    assert verdict_columns(result)["barred"] == [None, "F2", "F3"]


def test_a_frame_of_a_barred_day_is_not_safe():
    frame = vertisafe.verify(*shut_day(("B", "08:05", "08:45"))).to_frame()
    assert frame["safe"].to_list() == [False] * 3
    assert frame.row(0, named=True).items() >= {"barred": ["F1", "F2"], "shut": ["B", "B"]}.items()


def test_a_verdict_names_what_has_happened():
    fleet = [{"aircraft": "S1", "vertiport": "A"}]
    day = shut_day(("B", "08:05", "08:45"), ("C", "06:00", "07:00"), fleet=fleet, **DIVERTED)
    words = said(vertisafe.verify(*day))
    assert "Shut, and so no backup: B from 08:05 to 08:45." in words
    assert "Ended early: F1 is diverting to C (its only backup until it lands)." in words
    assert "now 08:06, 1 report; 2 shutdowns;" in words
    unread = vertisafe.verify(day[0], replace(day[1], reading=Reading()))
    for text in (words, said(unread)):
        assert text.count("Spares, each on a pad for good: S1 at A.") == 1
        assert text.count("Cancelled too, as the aircraft stays elsewhere: F2.") == 1


def test_a_plan_that_leaves_a_flight_barred_gives_its_orders_and_says_so():
    day = shut_day(("C", "09:00", None))
    plan = vertisafe.plan(*day, close="B", at="08:05", recover=True)
    assert plan.headline().startswith("INFEASIBLE: C is shut from 09:00 for good, which bars F3. Apart from")
    assert "F3 N2 leave C 09:10" in said(plan) and "divert" in said(plan).lower()


def test_an_alternate_is_not_said_to_last_through_its_shutdown():
    words = said(vertisafe.alternates(*shut_day(("C", "07:00", "08:04"))))
    assert "C throughout except 08:00 to 08:04 (shutdown)" in words


def test_the_page_of_a_barred_day_offers_delays_and_no_pads():
    result = vertisafe.verify(*shut_day(("B", "08:05", "08:20")))
    (remedy,) = find_remedies(result, 60, Wording(result.question))
    assert remedy.title == "Delay flights" and remedy.rows[0] == ("F1", "08:00", "08:10")


def test_a_chart_of_a_barred_day_claims_no_safety():
    pytest.importorskip("altair")
    with pytest.warns(vertisafe.InputWarning, match="infeasible"):
        chart = vertisafe.plot(*shut_day(("B", "08:05", "08:45")))
    assert chart.title.text == ["Infeasible: B is shut from 08:05 to 08:45, which bars F1 and F2"]
