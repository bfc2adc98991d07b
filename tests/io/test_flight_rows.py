"""Which rows are flights: statuses, totals, rows that cannot be read, and a change of the clocks."""

import pytest

from vertisafe import (
    InputError,
    InputWarning,
    load_demand,
    load_network,
    load_schedule,
    save_schedule,
    verify,
)
from vertisafe.io.schedule.writer import rescheduled
from vertisafe.model.codes import Code
from vertisafe.model.time import HOUR, MINUTE, NEVER

pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")
HEADER = "flight,from,to,departure,aircraft,status\n"


def triangle(pads=2, **more):
    links = [{"from": a, "to": b, "min_time": 10, "max_time": 12} for a in "ABC" for b in "ABC" if a != b]
    ports = [
        {"id": id, "name": name, "pads": pads}
        for id, name in zip("ABC", ("Airport", "Bay", "City"), strict=True)
    ]
    return load_network({"ground_time": 5, "vertiports": ports, "links": links, **more})


def ids(schedule):
    return [schedule.flight_id(n) for n in range(len(schedule))]


def codes(schedule):
    return [doubt.code for doubt in schedule.reading.doubts]


def refusal(*arguments, load=load_schedule, **options):
    with pytest.raises(InputError) as caught:
        load(*arguments, **options)
    return caught.value


@pytest.mark.parametrize("column", ["status", "cancelled"])
@pytest.mark.parametrize(
    "word",
    [
        *(
            "CanceledUncertain",
            "Cancelled?",
            "Cancelled - reinstated",
            "cancelled (maybe)",
            "cancelled (50%)",
        ),
        *("(cancelled)", "Cancel pending", "storniert?", "CNL*", "annulé si pluie", "?"),
    ],
)
def test_an_unsure_cancellation_flies_with_a_doubt(file, column, word):
    day = load_schedule(file(f"from,to,departure,{column}\nA,B,08:00,{word}\n"), triangle())
    assert (len(day), codes(day)) == (1, [Code.UNCLEAR_STATUS])


@pytest.mark.parametrize(
    "word",
    [
        "CANCELLED",
        "Not operating",
        "annulé",
        "cancelled (N1)",
        "cancelled (Bravo)",
        "cancelled (Lima withdrawn)",
    ],
)
def test_a_sure_cancellation_raises_no_doubt(file, word):
    day = load_schedule(file(f"{HEADER}F1,A,B,08:00,,{word}\nF2,A,B,09:00,Bravo,\n"), triangle())
    assert (ids(day), codes(day)) == (["F2"], [])


@pytest.mark.parametrize("junk", ["--:--", "NA", "NaN", "CNL", "99:99", "0", "-"])
@pytest.mark.parametrize("column", ["from", "to", "date", "departure", "max_late", "ground_time", "type"])
def test_a_cancelled_row_needs_no_readable_value(column, junk):
    row = {"from": "A", "to": "B", "date": "2026-05-01", "departure": "08:00", "max_late": "1"}
    row |= {"ground_time": "5", "type": "S4", "status": ""}
    rows = [row | {column: junk, "status": "Cancelled"}, row, row | {"departure": "09:00"}]
    day = load_schedule(rows, triangle(types=["S4"]))
    assert (ids(day), day.departure.tolist(), codes(day)) == (["F2", "F3"], [8 * HOUR, 9 * HOUR], [])


def test_a_table_of_cancelled_rows_without_times_still_parks_its_aircraft(file):
    day = load_schedule(file(HEADER + "F1,B,A,--:--,N1,Cancelled\n"), triangle())
    assert [(one.aircraft, one.vertiport) for one in day.parked] == [("N1", "B")]


def test_a_cancelled_row_that_cannot_place_its_aircraft_is_a_doubt(file):
    day = load_schedule(file(HEADER + "F1,X,A,08:00,N1,Cancelled\nF2,A,B,09:00,,\n"), triangle())
    assert (ids(day), day.parked, codes(day)) == (["F2"], (), [Code.UNKNOWN_ID])


@pytest.mark.parametrize("header", ["Turn", "Turn (min)", "TAT"])
def test_a_turn_is_a_ground_time(file, header):
    day = load_schedule(file(f"from,to,departure,{header}\nA,B,08:00,25\nA,B,08:15,25\n"), triangle(1))
    assert (day.own_times["ground_time"].tolist(), codes(day)) == ([25 * MINUTE] * 2, [])


def test_turns_that_may_be_counted_are_a_doubt(file):
    day = load_schedule(file("from,to,departure,Turn\nA,B,08:00,1\nA,B,09:00,2\n"), triangle())
    assert codes(day) == [Code.AMBIGUOUS_UNIT]


@pytest.mark.parametrize("header", ["Dep,Arr,STD", "Departure,Arrival,Time", "from,to,Dep"])
def test_cells_tell_a_place_from_a_time_and_names_stand_for_ids(file, header):
    day = load_schedule(file(f"{header}\nA,bay,08:00\n"), triangle())
    assert (day.routes[day.route[0]].stops, day.departure[0], codes(day)) == (("A", "B"), 8 * HOUR, [])


@pytest.mark.parametrize(
    ("table", "proposed"),
    [
        ("dpt_airport,arr_airport,dpt_time,arr_time\nA,B,09:00,09:11",
         "origin=dpt_airport destination=arr_airport departure=dpt_time"),
        ("From,To,Gate Departure (Actual),Gate Departure (Scheduled)\nA,B,09:07,09:00",
         "departure=Gate Departure (Scheduled)"),
        ("Notes,Skąd,Dokąd,Odlot\nVIP,A,B,09:00", "origin=Skąd destination=Dokąd departure=Odlot"),
    ],
)  # fmt: skip
def test_missing_columns_are_proposed(file, table, proposed):
    pairs = [fix.value for problem in refusal(file(table), triangle()).problems for fix in problem.fixes]
    assert " ".join(pairs) == proposed
    assert len(load_schedule(file(table), triangle(), columns=pairs)) == 1


def test_one_run_gives_every_cause_with_its_count(file):
    rows = "A,X,08:00\n" * 300 + "A,B,soon\n" * 400
    error = refusal(file("Skąd,to,departure\n" + rows), triangle())
    assert [(cause.first.code, cause.count) for cause in error.causes] == [
        (Code.MISSING_COLUMN, 1), (Code.UNKNOWN_ID, 300), (Code.BAD_TIME, 400),
    ]  # fmt: skip


def test_the_outages_are_refused_with_the_flights(file):
    outages = [{"vertiport": "Y", "start": "08:00", "pads": 1}]
    error = refusal(file("from,to,departure\nA,X,08:00\n"), triangle(), outages=outages)
    assert [cause.first.value for cause in error.causes] == ["X", "Y"]


def test_deadlines_are_refused_with_the_other_faults(file):
    path = file("from,to,earliest,deadline\nA,X,08:00,09:00\nA,B,08:00,soon\n")
    assert [one.field for one in refusal(path, triangle(), load=load_demand).problems] == [
        "destination",
        "deadline",
    ]


@pytest.mark.parametrize("header", ["count", "flights", "Anzahl", "Number of requests"])
def test_a_count_of_requests_is_a_doubt(file, header):
    demand = load_demand(file(f"from,to,earliest,{header}\nA,B,08:00,3\nB,A,09:00,1\n"), triangle())
    assert codes(demand.requests) == [Code.UNREAD_COLUMN]


def test_a_total_is_no_flight_and_is_written_back(file, tmp_path):
    text = "flight,from,to,departure,pax\nF1,A,B,08:00,3\nF2,A,C,09:00,4\nTotal,,,,7\n"
    day = load_schedule(file(text), triangle())
    assert (ids(day), codes(day)) == (["F1", "F2"], [])
    save_schedule(day, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text("utf-8-sig") == text


def weekly(file, *times, day):
    rows = "".join(f"A,B,{time},daily\n" for time in times)
    network = triangle(1, timezone="Europe/Berlin")
    return network, load_schedule(file("from,to,departure,days\n" + rows), network, day=day)


@pytest.mark.parametrize(("day", "minutes"), [("2026-03-28", 62), ("2026-03-29", 2), ("2026-10-25", 122)])
def test_a_weekly_table_follows_the_clocks(file, day, minutes):
    network, schedule = weekly(file, "01:58", "03:00", day=day)
    assert (schedule.departure[1] - schedule.departure[0], codes(schedule)) == (minutes * MINUTE, [])
    assert (verify(network, schedule).to_dict()["verdict"] == "infeasible") == (minutes == 2)


def test_a_change_of_the_clocks_at_night_leaves_the_day_as_it_is(file):
    schedule = weekly(file, "08:00", "09:00", day="2026-03-29")[1]
    assert (schedule.notation.kind, schedule.departure[0], codes(schedule)) == ("clock", 8 * HOUR, [])


@pytest.mark.parametrize("day", ["2026-03-29", "2026-10-25"])
def test_a_weekly_time_that_the_clocks_skip_or_repeat_is_a_doubt(file, day):
    assert codes(weekly(file, "02:30", day=day)[1]) == [Code.AMBIGUOUS_TIME]


def test_a_weekly_table_keeps_its_clock_times_when_written(file, tmp_path):
    schedule = weekly(file, "01:58", "03:00", day="2026-03-29")[1]
    save_schedule(rescheduled(schedule, [0, 1], schedule.departure + 5 * MINUTE), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().split()[1:] == ["A,B,03:03,daily", "A,B,03:05,daily"]


def test_bad_rows_are_skipped_counted_and_written_back(file, tmp_path):
    text = "from,to,departure,max_late\nA,X,08:00,\nA,B,09:00,\nA,B,soon,\nA,C,10:00,-1\nA,C,11:00,\n"
    day = load_schedule(file(text), triangle(), skip_bad_rows=True)
    assert (ids(day), codes(day)) == (["F2", "F5"], [Code.SKIPPED_ROWS])
    assert "3 rows cannot be read" in str(verify(triangle(), day).to_dict())
    save_schedule(rescheduled(day, [0, 1], day.departure + MINUTE), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == text.replace("09:00", "09:01").replace("11:00", "11:01")


def test_more_bad_rows_than_are_listed_are_all_skipped(file):
    rows = "".join(f"A,X{n},08:00\nA,B,at {n}\n" for n in range(300))
    day = load_schedule(file(f"from,to,departure\n{rows}A,B,09:00\n"), triangle(), skip_bad_rows=True)
    assert len(day) == 1
    assert day.reading.doubts[0].message.startswith("600 rows")


def test_skipping_changes_nothing_in_a_good_table(file):
    path = file(HEADER + "F1,A,B,08:00,N1,Delayed\nF2,B,A,09:00,N1,CNL\n")
    assert (
        load_schedule(path, triangle(), skip_bad_rows=True).reading == load_schedule(path, triangle()).reading
    )


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("from,to\nA,B\nA,X\n", Code.MISSING_COLUMN),
        ("from,to,departure (s)\nA,B,5\n", Code.MISSING_COLUMN),
        ("from,to,departure\nA,X,08:00\nA,B,soon\n", Code.UNKNOWN_ID),
        ("from,to,departure\nA,B,08:00,1\n", Code.BAD_ROW),
        (HEADER + "F1,A,B,08:00,N1,\nF2,C,A,09:00,N1,\nF3,A,X,10:00,N2,\n", Code.BROKEN_ROTATION),
    ],
)
def test_what_skipping_does_not_excuse(file, text, code):
    assert refusal(file(text), triangle(), skip_bad_rows=True).problems[0].code == code


@pytest.mark.parametrize("bad", ["F2,B,C,soon,N1,", "F2,B,C,09:00,N1,,,x"])
def test_a_skipped_leg_leaves_the_others_flying_and_says_so(file, bad):
    rows = f"F1,A,B,08:00,N1,\n{bad}\nF3,C,A,10:00,N1,\nF4,A,C,11:00,N2,\n"
    day = load_schedule(file(HEADER + rows), triangle(), skip_bad_rows=True)
    assert (ids(day), list(day.aircraft_ids)) == (["F1", "F3", "F4"], ["N2"])
    assert codes(day) == [Code.SKIPPED_ROWS] * 2
    assert "N1" in day.reading.doubts[1].message


def test_an_aircraft_whose_only_rows_are_skipped_is_named(file):
    day = load_schedule(file(HEADER + "F1,A,B,soon,N1,\nF2,A,B,09:00,N2,\n"), triangle(), skip_bad_rows=True)
    assert "N1" in day.reading.doubts[1].message


def test_a_skipped_row_that_cannot_be_written_is_named(file, tmp_path):
    day = load_schedule(file("from,to,departure\nA,B,08:00,x\nA,B,09:00\n"), triangle(), skip_bad_rows=True)
    with pytest.warns(InputWarning, match="not written.*row 2"):
        save_schedule(day, tmp_path / "out.csv")


def test_a_request_with_a_bad_deadline_is_skipped(file):
    path = file("from,to,earliest,deadline\nA,B,08:00,soon\nA,B,08:00,09:00\nA,B,10:00,\n")
    demand = load_demand(path, triangle(), skip_bad_rows=True)
    assert (demand.deadline.tolist(), codes(demand.requests)) == ([9 * HOUR, NEVER], [Code.SKIPPED_ROWS])
