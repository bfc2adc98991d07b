"""Timetable habits: ignored columns that matter, cancelled rows, repeated numbers, and one day of many."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vertisafe
from vertisafe import (
    InputError,
    InputWarning,
    load_demand,
    load_network,
    load_schedule,
    save_schedule,
    verify,
)
from vertisafe.io.schedule.one_day import parse_weekdays
from vertisafe.io.schedule.writer import rescheduled
from vertisafe.model.time import HOUR, MINUTE

pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")
FAULTS = Path(__file__).parents[1] / "faults"
ROTATION = "flight,from,to,departure,aircraft,status\n"


def triangle(pads=2, **more):
    links = [{"from": a, "to": b, "min_time": 10, "max_time": 12} for a in "ABC" for b in "ABC" if a != b]
    ports = [{"id": id, "pads": pads} for id in "ABC"]
    return load_network({"ground_time": 5, "vertiports": ports, "links": links, **more})


def fault(folder, name, **options):
    network = load_network(FAULTS / folder / "net.yaml")
    return network, load_schedule(FAULTS / folder / name, network, **options)


def doubts(schedule):
    return [doubt.message for doubt in schedule.reading.doubts]


def facts(schedule):
    flights = [
        (schedule.flight_id(n), schedule.aircraft_id(n), schedule.departure[n]) for n in range(len(schedule))
    ]
    return flights, [(one.aircraft, one.vertiport) for one in schedule.parked]


def ids(schedule):
    return [schedule.flight_id(n) for n in range(len(schedule))]


@pytest.mark.parametrize(
    ("folder", "name", "options", "words"),
    [
        ("actual-time-ignored", "atd.csv", {}, "--column departure=ATD"),
        ("actual-past-midnight", "flights.csv", {"time_format": "hhmm"}, "--column departure=CRS_DEP_TIME"),
        ("arrival-column-ignored", "flights.csv", {}, "travel times in 2 rows"),
        ("days-and-status", "days.csv", {}, "--day DATE"),
        ("tail-hyphen", "flights.csv", {}, "'D-HABC' and 'DHABC'"),
    ],
)
def test_doubtful_files(folder, name, options, words):
    (doubt,) = doubts(fault(folder, name, **options)[1])
    assert words in doubt


@pytest.mark.parametrize(
    ("folder", "name", "flown", "safe"),
    [
        ("cancelled-status", "day.csv", ["F0", "F2"], False),
        ("days-and-status", "status.csv", ["F3"], True),
        ("date-warning-lost", "flights.csv", ["F1", "F2", "F3"], True),
        ("repeated-flight-number", "flights.csv", ["VX1#1", "VX1#2"], True),
        ("repeated-flight-number", "legs.csv", ["VX1#1", "VX1#2"], True),
    ],
)
def test_files_read_without_doubt(folder, name, flown, safe):
    network, schedule = fault(folder, name)
    assert (ids(schedule), doubts(schedule), verify(network, schedule).safe) == (flown, [], safe)


def test_a_doubt_comes_with_the_errors_that_it_explains():
    with pytest.warns(InputWarning, match="--time-format days"), pytest.raises(InputError):
        fault("serial-dates", "dated.csv")


@pytest.mark.parametrize(
    ("header", "one", "other", "doubtful"),
    [
        ("Off block (actual)", "08:20", "09:00", True),
        ("Abflug", "08:20", "09:00", True),
        ("ETA", "08:11", "09:30", True),
        ("Block time", "0:25", "0:11", True),
        ("DEP_DELAY", "0", "25", True),
        ("Diverted", "0", "1", True),
        ("Tag", "2026-05-01", "2026-05-02", True),
        ("pattern", "12345..", ".....67", True),
        ("Valid from", "2026-05-01", "2026-06-01", True),
        ("remarks", "", "Cancelled", True),
        ("status", "Scheduled", "Tentative", True),
        ("pads", "1", "1", True),
        ("Turnaround (min)", "20", "20", False),
        ("Layover", "20", "20", True),
        ("ATD", "8:00", "", False),
        ("ETA", "08:11", "09:12", False),
        ("Ankunft", "08:11", "09:12", False),
        ("DEP_DELAY", "0.00", "", False),
        ("Boarding", "07:50", "08:50", False),
        ("Departure gate", "1", "2", False),
        ("carrier", "CX", "9", False),
        ("state", "CA", "NY", False),
        ("pax", "3", "4", False),
        ("remarks", "VIP, call at 07:30 please", "", False),
        ("pad", "1", "2", False),
    ],
)
def test_ignored_columns(file, header, one, other, doubtful):
    path = file(f'from,to,STD,{header}\nA,B,08:00,"{one}"\nA,B,09:00,{other}\n')
    assert [header in doubt for doubt in doubts(load_schedule(path, triangle()))] == [True] * doubtful
    assert not doubts(load_schedule(path, triangle(), columns={"ignore": header}))


def test_the_same_flight_twice_is_refused(file):
    with pytest.raises(InputError, match="duplicate flight 'V1', first given in row 2"):
        load_schedule(file("flight,from,to,STD\nV1,A,B,08:00\nV1,B,C,09:00\nV1,A,B,08:00\n"), triangle())


@pytest.mark.parametrize(
    ("days", "spellings"),
    [
        ("1234567", "1234567|daily|Mo-Su|MTWTFSS|1111111|xxxxxxx"),
        ("12345", "12345..|Mo-Fr|MTWTF|X67|1-5|weekdays|Monday to Friday|1111100|MTWThF|YYYYYNN"),
        ("135", "1.3.5..|1-3-5--|1-3-5|135|MWF|M-W-F--|Mon, Wed and Fri|1 3 5"),
        ("123456", "X7|daily except Sun|Mo-Sa"),
        ("167", "Sa-Mo|SaSuMo"),
    ],
)
def test_days_of_operation(days, spellings):
    assert {text: parse_weekdays(text) for text in spellings.split("|")} == dict.fromkeys(
        spellings.split("|"), frozenset(map(int, days))
    )


def test_one_day_of_a_timetable(file):
    rows = [
        "08:00,Mo-Fr,,",
        "09:00,6,,",
        "10:00,daily,02/05/2026,31/10/2026",
        "23:55,4,,",
        "11:00,X7,,01/05/2026",
    ]
    path = file("from,to,STD,days,valid from,valid to\n" + "".join(f"A,B,{row}\n" for row in rows))
    friday = load_schedule(path, triangle(), day="2026-05-01")
    assert ids(friday) == ["F1", "F5"]
    assert ["last night" in doubt and "row 5" in doubt for doubt in doubts(friday)] == [True]
    assert ids(load_schedule(path, triangle(), day="2026-05-02")) == ["F2", "F3"]
    with pytest.raises(InputError, match="must be days of operation"):
        load_schedule(file("from,to,STD,days\nA,B,08:00,T\n"), triangle(), day="2026-05-01")


def test_one_day_after_the_clocks_change(file):
    path = file(
        "flight,from,to,earliest,deadline\nV,A,B,2026-03-28 08:00,\nV,A,B,2026-03-30 00:30,2026-03-30 01:00\n"
    )
    demand = load_demand(path, triangle(timezone="Europe/Berlin"), day="2026-03-30")
    assert (facts(demand.requests)[0], list(demand.deadline)) == ([("V", None, 30 * MINUTE)], [HOUR])
    assert not doubts(demand.requests)


def test_an_aircraft_takes_up_its_day_where_it_stayed(file):
    rows = "F1,A,B,08:00,N1,CNL\nF2,B,C,09:00,N1,\nF3,C,A,10:00,N1,\nF4,A,C,11:00,N1,\nF5,C,B,,N2,Canceled\n"
    schedule = load_schedule(file(ROTATION + rows), triangle())
    assert facts(schedule) == ([("F4", "N1", 11 * HOUR)], [("N2", "C")])
    assert "F2 and F3" in schedule.reading.notes[1]


def test_a_parked_aircraft_overloads_and_is_named(file):
    schedule = load_schedule(file(ROTATION + "F1,B,A,07:00,N1,Cancelled\nF2,A,B,08:00,,\n"), triangle(1))
    (overload,) = verify(triangle(1), schedule).overloads
    assert (overload.vertiport, overload.aircraft, set(overload.flights)) == ("B", 2, {"F1", "F2"})
    assert verify(triangle(1), schedule, ignore_aircraft=True).safe


@pytest.mark.parametrize("options", [{}, {"horizon": 20}, {"case": "best"}])
def test_a_parked_aircraft_counts_as_one_pad_less(file, options):
    rows = "F1,A,B,08:00,,\nF2,A,B,08:01,,\nF3,C,A,08:30,N3,\n"
    network, without = triangle(), load_schedule(file(ROTATION + rows), triangle())
    parked = load_schedule(file(ROTATION + rows + "F4,A,C,06:00,N4,Cancelled\n"), network)
    got, expected = (
        verify(network, parked, **options),
        verify(network.with_pads({"A": 1}), without, **options),
    )
    assert [c.to_dict()["unsafe"] for c in got.closures] == [c.to_dict()["unsafe"] for c in expected.closures]
    assert ("F4", "N4") in [
        row[:2] for row in next(c.shortage().table() for c in got.closures if c.shortage())
    ]


def test_a_replay_counts_a_parked_aircraft(file):
    rows = "F1,A,B,08:00,,\nF2,A,C,06:00,N2,Cancelled\n"
    result = vertisafe.simulate(triangle(1), load_schedule(file(ROTATION + rows), triangle(1)), close="B")
    assert "'aircraft': 'N2', 'doing': 'cancelled'" in str(result.to_dict())


def test_rows_that_do_not_fly_are_written_back(file, tmp_path):
    text = "date,from,to,STD,tail,cancelled\n2026-05-01,A,B,08:00,N1,1\n2026-05-02,A,B,08:00,N1,0\n"
    text += "2026-05-01,B,A,09:00,N1,0\n2026-05-01,C,A,09:00,N2,0\n"
    save_schedule(load_schedule(file(text), triangle(), day="2026-05-01"), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == text


@pytest.mark.parametrize(("rows", "delay"), [([0, 1], 0), ([0, 1], 3 * HOUR), ([1], 0), ([], 0)])
def test_a_changed_schedule_reads_back_the_same(file, tmp_path, rows, delay):
    text = "F0,B,A,07:00,N1,\nF1,A,B,08:00,N1,CNL\nF2,B,A,09:00,N1,\nF3,C,A,09:00,N2,CNL\nF4,C,B,09:00,N3,\n"
    schedule = load_schedule(file(ROTATION + text), triangle())
    changed = rescheduled(schedule, np.array(rows, int), schedule.departure[rows] + delay)
    for written in (changed, replace(changed, source=None)):
        save_schedule(written, tmp_path / "out.csv")
        assert facts(load_schedule(tmp_path / "out.csv", triangle())) == facts(changed)
