"""What verdicts, plans and playbooks say to a dispatcher."""

import numpy as np
import pytest
from rich.cells import cell_len

import vertisafe
from tests.support import EXAMPLES
from vertisafe.analysis.plan import make_playbooks
from vertisafe.model.time import MINUTE, NEVER
from vertisafe.views import render
from vertisafe.views.day import ClosureTimes
from vertisafe.views.describe import describe
from vertisafe.views.layout import WIDTH, table
from vertisafe.views.plan import orders_by_aircraft


def day(flights, pads=3, **live):
    """Three vertiports, each 10 to 12 minutes from the others."""
    network = vertisafe.load_network(
        {
            "ground_time": 2,
            "vertiports": [{"id": id, "pads": pads if id != "HUB" else 9} for id in ("A", "B", "HUB")],
            "links": [
                {"from": start, "to": end, "min_time": 10, "max_time": 12}
                for start in ("A", "B", "HUB")
                for end in ("A", "B", "HUB")
                if start != end
            ],
        }
    )
    headers = ("flight", "aircraft", "origin", "destination", "departure", "pax")
    rows = [dict(zip(headers, flight, strict=False)) for flight in flights]
    return network, vertisafe.load_schedule(rows, network, **live)


FLEET = [
    ("F1", "N1", "A", "HUB", "08:00", 1),
    ("F2", "N1", "HUB", "B", "08:30", 2),
    ("F3", "N1", "B", "A", "09:00", 4),
    ("F4", "N2", "B", "A", "08:10", 8),
    ("F5", "N2", "A", "HUB", "09:30", 16),
]


def text(result):
    return " ".join(render.text(describe(result)))


def test_a_plan_leads_with_its_flights_and_passengers():
    plan = vertisafe.plan(*day(FLEET), close="HUB", at="08:05")
    assert plan.headline().startswith("SAFE, but 4 of 5 flights (23 of 31 passengers) do not fly as planned")
    kinds = (
        "total",
        "not_flown",
        "cancelled",
        "knock_on",
        "grounded",
        "diverted",
        "held",
        "may_be_cancelled",
    )
    assert plan.to_dict()["losses"] == {
        "flights": dict(zip(kinds, (4, 3, 2, 1, 0, 1, 0, 0), strict=True)),
        "passengers": dict(zip(kinds, (23, 22, 18, 4, 0, 1, 0, 0), strict=True)),
    }
    without = vertisafe.plan(*day([flight[:5] for flight in FLEET]), close="HUB", at="08:05")
    assert without.to_dict()["losses"]["passengers"] is None
    assert "passenger" not in text(without)


@pytest.mark.parametrize(
    ("at", "stays"),
    [
        ("07:00", [("F1", "A"), ("F5", "A")]),
        ("08:05", [("F1", "A"), ("F5", "A")]),
        ("08:11", [("F1", "A"), ("F2", "HUB, if it gets there"), ("F5", "A")]),
        ("08:20", [("F2", "HUB"), ("F5", "A")]),
    ],
)
def test_an_aircraft_has_an_order_for_each_place_where_it_may_stay(at, stays):
    orders = orders_by_aircraft(vertisafe.plan(*day(FLEET), close="HUB", at=at))
    assert [(order.flight, order.stays_at) for order in orders] == stays


@pytest.mark.parametrize("options", [{}, {"case": "best"}, {"max_late": 3}, {"recover": True}])
@pytest.mark.parametrize("close", ["A", "B", "HUB"])
def test_no_closure_time_costs_more_than_the_costliest(close, options):
    network, schedule = day(FLEET, pads=2)
    start, _, losses = vertisafe.plan(network, schedule, close=close, **options).costliest

    def at(minute):
        return vertisafe.plan(
            network, schedule, close=close, at=f"{minute // 60}:{minute % 60:02}", **options
        )

    assert at(start // MINUTE).losses.to_dict() == losses.to_dict()
    assert max(len(at(minute).losses.lost) for minute in range(479, 590, 4)) == len(losses.lost)


def test_a_time_outside_the_operating_day_is_still_said():
    times = ClosureTimes(vertisafe.verify(*day(FLEET)).question)

    def say(*minutes):
        return times.say(np.minimum(np.array(minutes).reshape(-1, 2) * MINUTE, NEVER))

    assert say(0, 500, 510, 520) == "08:00 to 08:20, 08:30 to 08:40 (30 min); also before 08:00"
    assert say(60, 120) == "01:00 to 02:00, outside the operating day"
    assert say(580, 700).endswith(" to 11:40")
    assert say(*range(490, 504)) == "7 stretches from 08:10 (7 min)"


def test_a_shortage_is_not_put_on_one_of_its_sites():
    flights = [(f"F{n}", "", "AB"[n % 2], "HUB", "08:00") for n in range(4)]
    assert "-2 at A and B" in text(vertisafe.verify(*day(flights, pads=1), close="HUB"))


@pytest.mark.parametrize("long", ["2026-12-22 06:30 to 2026-12-23 10:30, " * 4, "x" * 150, "東京" * 40])
def test_a_table_wraps_its_cells_and_loses_nothing(long):
    lines = table([("Closure", "Times", "Again", "Last"), ("A", long, long, "@")])
    assert max(map(cell_len, lines)) <= WIDTH
    assert cell_len(lines[1].partition("@")[0]) == lines[0].index("Last")
    assert sorted("".join(lines[1:]).replace(" ", "")) == sorted(f"A{long}{long}@".replace(" ", ""))
    assert "\n".join(lines).count("2026-12-23 10:30") == 2 * long.count("2026-12-23 10:30")


def test_a_list_that_is_cut_short_has_its_total():
    network = vertisafe.load_network(EXAMPLES / "tomorrow.xlsx")
    schedule = vertisafe.load_schedule(EXAMPLES / "tomorrow.xlsx", network)
    said = text(vertisafe.plan(network, schedule, close="JRA", at="06:39"))
    assert "Cancelled by the closure (50 flights): MA107" in said
    assert "MA203 and 11 more." in said


def test_playbooks_have_their_cancellations_and_one_span_of_time():
    playbooks = make_playbooks(vertisafe.verify(*day(FLEET, now="07:00")).question, lambda *_: None)
    answer = describe(playbooks)
    assert answer.headline == "SAFE: there is a plan for each of 3 closures from now on."
    sheets = {sheet.name: sheet.rows for sheet in render.sheets(answer)}
    assert list(sheets) == ["Playbook", "Verdict", "Cancellations", "By aircraft"]
    assert [row[1:] for row in sheets["Cancellations"] if row[0] == "HUB"] == [
        ("N1", "F1", "A to HUB", "08:00", 1, "closure", "08:00", None),
        ("N1", "F2", "HUB to B", "08:30", 2, "closure", "08:30", None),
        ("N1", "F3", "B to A", "09:00", 4, "knock-on", "08:30", None),
        ("N2", "F5", "A to HUB", "09:30", 16, "closure", "09:30", None),
    ]
