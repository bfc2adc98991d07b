"""Small days that each make one point, with costs worked out by hand; and terms that are refused."""

import json

import pytest

import vertisafe
from tests.oracle.replans import Broken, judge
from tests.replanning.judging import changes_nothing, check_against_every_answer, orders, replan
from vertisafe.replanning import trips

pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")

TERMS = {"step": 5, "max_delay": 10, "cancel_cost": 100, "ferry_cost": 20, "misplace_cost": 30}


def day(*flights, pads=2, terms=None, network=None, **facts):
    """Flights are (ends, departure, aircraft), and take 4 to 5 minutes and 1 on the ground."""
    links = [{"from": a, "to": b, "min_time": 4, "max_time": 5, "backups": ["C"]} for a, b in ("AB", "BA")]
    ports = [{"id": v, "pads": pads} for v in "ABC"]
    rows = [
        {"flight": f"F{number}", "origin": a, "destination": b, "departure": departure, "aircraft": name}
        for number, ((a, b), departure, name) in enumerate(flights, 1)
    ]
    network = {"ground_time": 1, "divert_time": 3, "vertiports": ports, "links": links} | (network or {})
    return {"network": network, "flights": rows, "terms": TERMS | (terms or {})} | facts


def shut(vertiport, start, end):
    return [{"vertiport": vertiport, "start": start, "end": end}]


def takeoff(flight, time):
    return {"flight": flight, "leg": 1, "event": "takeoff", "time": time}


ROUND_TRIP = ("AB", 0, "N1"), ("BA", 6, "N1")
SPARE = {"aircraft": "S", "vertiport": "A", "night": "B"}
DAYS = {
    "nothing is wrong": (day(*ROUND_TRIP), 0),
    "a landing at the start of a shutdown": (day(("AB", 0, "N1"), shutdowns=shut("B", 5, 50)), 0),
    "a landing at its end": (day(("AB", 0, "N1"), shutdowns=shut("B", 0, 9)), 5),
    "a delay knocks on": (day(*ROUND_TRIP, shutdowns=shut("B", 0, 9)), 10),
    "shut for good": (day(("AB", 0, "N1"), shutdowns=shut("B", 0, None)), 130),
    "merely overloaded": (day(("AB", 0, None), ("AB", 0, None), pads=1), 5),
    "a spare is ferried home": (day(("BA", 0, None), fleet=[SPARE]), 20),
    "or is missing": (day(("BA", 0, None), fleet=[SPARE], terms={"ferries": False}), 30),
    "late by more than a round trip, on one pad": (
        day(*ROUND_TRIP, ("AB", 12, "N1"), pads=1, network={"max_late": 30}, shutdowns=shut("B", 0, 9)),
        15,
    ),
    "a diversion": (day(*ROUND_TRIP, what_if={"close": "B", "at": 2, "until": 60}), 200),
    "an overdue take-off": (day(("AB", 0, "N1"), now=3, events=[]), 5),
    "all is free": (
        day(
            *ROUND_TRIP,
            shutdowns=shut("B", 0, None),
            terms={"cancel_cost": 0, "ferry_cost": 0, "misplace_cost": 0},
        ),
        0,
    ),
    "parts of a minute": (day(("AB", 0, None), shutdowns=shut("B", 0, 5.25), terms={"step": 0.5}), 1.5),
}


@pytest.mark.parametrize(("case", "cost"), DAYS.values(), ids=DAYS)
def test_the_cost_is_as_worked_out(case, cost):
    result = check_against_every_answer(case)
    assert (result.cost, result.optimal) == (cost, True)


def test_a_day_that_verify_passes_stays_although_one_aircraft_lands_twice_in_a_window():
    ports = [{"id": v, "pads": 1, "max_landings": 1} for v in "ABC"]
    case = day(*ROUND_TRIP, ("AB", 12, "N1"), network={"vertiports": ports, "landing_window": 30})
    result = replan(case)
    assert changes_nothing(result)
    assert (result.cost, result.optimal) == (0, True)
    with pytest.raises(Broken, match="landing area of B"):
        judge(case, orders(result))


def test_an_aircraft_that_left_early_can_fly_again_before_it_was_due_to_leave():
    flights = ("AB", 20, "N1"), ("AB", 0, "N2"), ("BA", 10, "N2")
    case = day(*flights, now=8, events=[takeoff("F1", 4)], terms={"ferries": False, "misplace_cost": 0})
    case["flights"][1]["status"] = "cancelled"
    result = check_against_every_answer(case)
    assert [(one.flight, one.aircraft, one.delay) for one in result.flights] == [("F3", "N1", 0)]
    assert result.cost == 100


def test_with_no_flights_a_spare_stays_where_it_is():
    result = replan(day(fleet=[SPARE], shutdowns=shut("A", 0, 9)))
    assert changes_nothing(result)
    assert (result.cost, result.optimal) == (30, True)


def test_with_no_links_either():
    case = day(fleet=[SPARE], network={"links": []}, shutdowns=shut("A", 0, 9))
    del case["network"]["divert_time"]
    assert replan(case).cost == 30


def test_a_flight_with_no_open_backup_is_named():
    closed = [row for v in "ABC" for row in shut(v, 2, 60)]
    result = check_against_every_answer(
        day(("AB", 0, "N1"), shutdowns=closed, now=2, events=[takeoff("F1", 0)])
    )
    assert result.verdict == "none"
    assert "N1, flying F1" in result.reason


def test_aircraft_that_cannot_make_room_are_named():
    outage = {"vertiport": "C", "start": 5, "end": 9, "pads": 2}
    result = check_against_every_answer(
        day(*ROUND_TRIP, fleet=[SPARE | {"vertiport": "C"}], outages=[outage])
    )
    assert result.verdict == "none"
    assert result.reason.startswith("C has 2 pads, less its outages, for S")


FOGGY = day(*ROUND_TRIP, shutdowns=shut("B", 0, 9))


def test_the_judge_takes_the_whole_json():
    assert judge(FOGGY, json.loads(json.dumps(replan(FOGGY).to_dict()))) == 10


@pytest.mark.parametrize(
    ("number", "change", "rule"),
    [
        (0, {"departure": 0, "delay": 0}, "F1 may leave at 0"),
        (0, {"departure": 7, "delay": 7}, "F1 may leave at 7"),
        (1, {"departure": 21, "delay": 15}, "F2 may leave at 21"),
        (0, {"departure": 10, "delay": 10}, "ready for F2"),
        (0, {"status": "cancelled"}, "ready for F2"),
        (0, {"aircraft": None}, "may fly F1"),
        (0, {"delay": 0}, "as stated"),
        (0, {"flight": "F2"}, "listed once"),
    ],
)
def test_the_judge_faults_a_spoilt_answer(number, change, rule):
    answer = orders(replan(FOGGY))
    answer["flights"][number] |= change
    with pytest.raises(Broken, match=rule):
        judge(FOGGY, answer)


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"step": 0}, "step"),
        ({"step": "often"}, "step"),
        ({"step": None}, "step"),
        ({"step": 1e-12}, "step"),
        ({"max_delay": -5}, "max_delay"),
        ({"max_delay": float("inf")}, "max_delay"),
        ({"cancel_cost": float("nan")}, "cancel_cost"),
        ({"cancel_cost": 1e30}, "cancel_cost"),
        ({"ferry_cost": -1}, "ferry_cost"),
        ({"misplace_cost": -1}, "misplace_cost"),
        ({"time_limit": -1}, "time_limit"),
        ({"at": 3}, "at"),
        ({"until": 3}, "until"),
        ({"close": "B"}, "close"),
        ({"close": "Z", "at": 3}, "close"),
        ({"close": {"B": 1}, "at": 3}, "close"),
        ({"close": [], "at": 3}, "close"),
        ({"close": "B", "at": "soon"}, "at"),
        ({"close": "B", "at": -1}, "at"),
        ({"close": "B", "at": 3, "until": 3}, "until"),
        ({"close": "B", "at": 3, "until": 2}, "until"),
    ],
    ids=str,
)
def test_bad_terms_are_refused_by_name(options, field):
    with pytest.raises(vertisafe.InputError) as error:
        replan(FOGGY, **options)
    assert [problem.field for problem in error.value.problems] == [field]


def test_a_what_if_cannot_start_before_now():
    with pytest.raises(vertisafe.InputError, match="before now"):
        replan(day(*ROUND_TRIP, now=3, events=[takeoff("F1", 0)]), close="B", at=2)


def test_a_shutdown_in_the_table_must_end_after_it_starts():
    with pytest.raises(vertisafe.InputError, match="after"):
        replan(day(*ROUND_TRIP, shutdowns=shut("B", 9, 3)))


def test_a_program_that_is_too_large_is_refused_with_a_step_that_fits():
    with pytest.raises(vertisafe.InputError, match="the limit is 3,000,000; it fits with step=1") as error:
        replan(FOGGY, step=0.000001)
    assert error.value.problems[0].code == "too-large"


def test_each_way_out_of_that_refusal_works(monkeypatch):
    monkeypatch.setattr(trips, "MOST_COPIES", 150)
    terms = {"step": 2, "max_delay": 120}
    with pytest.raises(vertisafe.InputError, match="step=5 or max_delay=60 or ferries=False"):
        replan(FOGGY, **terms)
    for fix in {"step": 5}, {"max_delay": 60}, {"ferries": False}:
        assert replan(FOGGY, **terms | fix).optimal


@pytest.mark.parametrize("cancel_cost", [100 / 3, 10**7])
def test_an_odd_or_huge_cost_is_still_proven(cancel_cost):
    result = replan(day(*ROUND_TRIP, ("AB", 0, None), shutdowns=shut("B", 0, None)), cancel_cost=cancel_cost)
    assert result.optimal
    assert result.cost == pytest.approx(3 * cancel_cost)
