import datetime

import polars as pl
import pytest

from vertisafe import InputError, load_network, load_schedule
from vertisafe.io import InputWarning
from vertisafe.model.time import MINUTE

pytestmark = pytest.mark.filterwarnings("error")


def flights(schedule):
    return [
        (
            schedule.flight_id(n),
            schedule.routes[schedule.route[n]].id,
            schedule.departure[n] / MINUTE,
            schedule.aircraft_id(n),
        )
        for n in range(len(schedule))
    ]


@pytest.mark.parametrize(
    "text",
    [
        "flight,route,departure\nNA,R1,5\n007,back,7.5\n",
        "\ufeffFlight , ROUTE,departure\r\n NA , r1 , 5\r\n007,back,7.5",
        "flight,route,departure\rNA,R1,5\r007,back,7.5\r",
        "\n,,\nflight,route,departure\n\nNA,R1,5\n , ,\n007,back,7.5\n\n\n",
        '"flight","route","departure",note\n"NA","R1","5","a, ""b"""\n\n007,back,7.5,\n',
        'flight,route,departure,note\nNA, "R1",5,"two\nlines"\n007,back,7.5,5" hail\n',
        ",flight,route,departure,aircraft_type\n,NA,R1,5,S4\n,007,back,7.5,S4\n",
    ],
)
def test_spellings_of_one_file(file, network, text):
    assert flights(load_schedule(file(text), network)) == [("NA", "R1", 5, None), ("007", "back", 7.5, None)]


@pytest.mark.parametrize("make", [list, iter, pl.DataFrame])
def test_dicts_and_frames(network, make):
    rows = [
        {"route": "back", "departure": 0.1, "aircraft": 7},
        {"route": "back", "departure": 9.0, "aircraft": None},
    ]
    assert flights(load_schedule(make(rows), network)) == [("F1", "back", 0.1, "7"), ("F2", "back", 9, None)]


def test_frame_with_time_and_nested_columns(network):
    frame = pl.DataFrame({"route": ["R1"], "departure": [datetime.time(8, 15, 30)], "seats": [[1, 2]]})
    assert flights(load_schedule(frame, network)) == [("F1", "R1", 495.5, None)]


def test_direct_link_comes_before_the_one_route(data, file):
    data["routes"].append({"id": "A>B", "stops": ["A", "B", "A", "B"]})
    schedule = load_schedule(
        file("origin,destination,departure\nA,B,1\nA,007,2\na,b,1\n"), load_network(data)
    )
    assert flights(schedule) == [("F1", "A>B'", 1, None), ("F2", "R1", 2, None), ("F3", "A>B'", 1, None)]
    assert [route.stops for route in schedule.routes[3:]] == [("A", "B")]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (",A,007", "2 routes lead from 'A' to '007' (R1, long)"),
        (",007,A", "no link or route"),
        ("R1,A,B", "route 'R1' ends at '007', not at 'B'"),
        (",A,Zurich Sud", "did you mean 'Zürich Süd'"),
        (",A,", "destination: is empty"),
        (",,", "route: is empty"),
    ],
)
def test_unclear_routes(data, file, refused, cells, words):
    data["routes"].append({"id": "long", "stops": ["A", "B", "A", "B", "007"]})
    path = file(f"route,origin,destination,departure\n{cells},5\n")
    (problem,) = refused(load_schedule, path, load_network(data))
    assert words in str(problem)


@pytest.mark.parametrize(("note", "shift"), [("x", 0), ('"x\ny"', 1)])
def test_all_problems_come_at_once_with_their_lines(file, network, refused, note, shift):
    path = file(f"flight,route,departure,note\nA,R1,1,{note}\n\nB,R9,5,\nC,R1,soon,\nA,R1,-4,\n")
    problems = refused(load_schedule, path, network)
    assert [(p.row - shift, p.field, p.value, p.suggestion) for p in problems] == [
        (4, "route", "R9", "R1"),
        (5, "departure", "soon", None),
        (6, "departure", "-4", None),
        (6, "flight", "A", None),
    ]


def test_problems_past_those_kept_are_counted(network):
    with pytest.raises(InputError) as caught:
        load_schedule([{"route": "R9", "departure": "soon"}] * 300, network)
    assert (len(caught.value.problems), caught.value.total) == (200, 600)


@pytest.mark.parametrize("row", ["R1,5", "R1", "R1,12,5,", '"R1,",5', "R1,5\n"])
def test_ragged_rows(file, network, refused, row):
    (problem,) = refused(load_schedule, file(f"route,departure,aircraft\n{row}\nR1,9,\n"), network)
    assert problem.row == 2
    assert "the header in row 1 has 3" in problem.message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (" \n", "empty"),
        (",,\n", "empty"),
        ('route,departure\n"R1,5\nR1,6\n', "unclosed quote"),
        ("route,departure,Departure\nR1,5,6\n", "two columns"),
        ("route,depature\nR1,5\n", "did you mean 'departure'"),
        ("origin,departure\nA,5\n", "no 'destination' column"),
        ("route,departure,aircarft\nR1,5,N1\n", "did you mean 'aircraft'"),
        ("rotue,origin,destination,departure\nR1,A,B,5\n", "did you mean 'route'"),
        ("route,departure\nR1,5\nR1,08:15\n", "one notation"),
    ],
)
def test_refused_files(file, network, refused, content, words):
    (problem,) = refused(load_schedule, file(content), network)
    assert words in str(problem)


def test_a_short_and_a_long_row_do_not_cancel_out(file, network, refused):
    path = file("route,departure,aircraft\nR1,5\nR1,12,5,")
    assert [problem.row for problem in refused(load_schedule, path, network)] == [2, 3]


def test_misspelt_key_in_one_dict(network, refused):
    rows = [
        {"route": "R1", "departure": 1, "aircraft": "N1"},
        {"route": "R1", "departure": 1, "aircarft": "N2"},
    ]
    (problem,) = refused(load_schedule, rows, network)
    assert problem.suggestion == "aircraft"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("flihgt,route,departure\nX,R1,5\n", "did you mean 'flight'"),
        ("route,departure,\nR1,12,5\n", "column 3 has no header"),
        ("route,departure\nR1,23:50\nR1,00:10\n", "write 24:10"),
        ("route,departure,aircraft\nR1,5,TBD\n", "name of one aircraft"),
        ('route,departure,note\nR1,5,"\nR1,6,"\n', "swallow a row"),
    ],
)
def test_warnings(file, network, text, words):
    with pytest.warns(InputWarning, match=words):
        load_schedule(file(text), network)


@pytest.mark.parametrize("header", ["flight,route,departure,aircraft\n", "origin,destination,departure"])
def test_no_flights(file, network, header):
    assert len(load_schedule(file(header), network)) == len(load_schedule([], network)) == 0


def test_blank_flight_ids_clash_with_none(file, network):
    schedule = load_schedule(file("flight,route,departure\n,R1,5\nF1,R1,5\n,R1,5\n"), network)
    assert list(schedule.flight_ids) == ["F1'", "F1", "F3"]


def test_rotations(file, network, refused):
    path = file("flight,route,departure,aircraft\nX,back,0,N1\n\nY,R1,1,n1 \nZ,R9,0,N2\n")
    assert [(p.row, p.field) for p in refused(load_schedule, path, network)] == [
        (4, "aircraft"),
        (5, "route"),
    ]
    path = file("route,departure,aircraft\nback,0,N1\nR1,3,N1\n")
    assert not load_schedule(path, network, ignore_aircraft=True).names_aircraft
