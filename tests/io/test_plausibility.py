"""Valid input that is unlikely to be meant raises a doubt, and its likely neighbours raise none."""

import itertools
import warnings

import pytest

from vertisafe import InputError, load_network, load_schedule
from vertisafe.io.plausibility.places import check_area, check_null_island, check_same_places
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices

NETWORK = load_network(
    {
        "ground_time": 5,
        "vertiports": [{"id": id, "pads": 9} for id in "ABCD"],
        "links": [
            {"from": a, "to": b, "min_time": 10, "max_time": 12} for a, b in itertools.permutations("ABCD", 2)
        ],
        "routes": [{"id": "R", "stops": ["A", "B", "C"]}],
    }
)


def implausible(rows, **options):
    """The doubts of this kind, also those that come before an error."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            load_schedule(rows, NETWORK, **options)
        except InputError as error:
            assert "cannot fly" in str(error)
    return [one.message.problem for one in caught if one.message.problem.code == Code.IMPLAUSIBLE]


def flights(*lines):
    fields = ("origin", "destination", "departure", "aircraft")
    return [dict(itertools.zip_longest(fields, line.split(","), fillvalue="")) for line in lines]


def leaving(times):
    return flights(*(f"A,B,{time}" for time in times))


MONTH = [f"2026-05-{day:02} 08:00" for day in range(1, 32)]
BUSY_MINUTES = [str(minute) for minute in range(7, 30_000, 37)]


@pytest.mark.parametrize(
    ("times", "shown"),
    [
        (["08:10", "195:36"], "195:36"),
        (["194:24", "195:36"], "194:24"),
        (["08:10", "75:36"], "75:36"),
        ([f"{24 * day + 7}:12" for day in range(20)], "79:12"),
        (["08:10", "08:20", "200:15"], "200:15"),
        (["200:10", "200:15"], "200:10"),
        (["2026-05-04 08:10", "2026-06-04 08:15"], "2026-06-04 08:15"),
        (["2025-05-04 08:15", *MONTH], "2025-05-04 08:15"),
        (["2025-05-04 08:15", *MONTH, "2062-05-04 08:15"], "[2 rows]"),
        ([*BUSY_MINUTES, "48500"], "48500"),
    ],
)
def test_a_departure_far_from_the_others(times, shown):
    (doubt,) = implausible(leaving(times))
    assert doubt.field == "departure" and shown in doubt.message


@pytest.mark.parametrize(
    ("times", "options"),
    [
        (["08:10", "25:30", "56:00"], {}),
        ([f"{hour}:10" for hour in range(6, 900, 5)], {}),
        (["23:50", "100:15"], {}),
        (MONTH, {}),
        (MONTH[::7], {}),
        (MONTH[:5] + MONTH[-5:], {}),
        (["2026-05-04 08:10", "2026-06-04 08:15"], {"day": "2026-06-04"}),
        (BUSY_MINUTES, {}),
        ([*BUSY_MINUTES, "48500"], {"time_format": "minutes"}),
    ],
)
def test_a_schedule_may_be_long(times, options):
    assert not implausible(leaving(times), **options)


def test_a_tail_that_is_typed_once():
    rows = flights("A,B,08:00,N1", "B,C,08:30", "C,A,09:00", "D,A,08:00,N2", "A,D,09:00")
    (doubt,) = implausible(rows)
    assert doubt.field == "aircraft" and "'N1'" in doubt.message and "[3 rows]" in doubt.message
    assert not implausible(rows, ignore_aircraft=True)


@pytest.mark.parametrize(
    "lines",
    [
        ("A,B,08:00,N1", "B,C,08:30", "C,A,09:00,N1"),
        ("A,B,08:00,N1", "B,C,08:30", "C,B,09:00", "B,A,09:30,N1"),
    ],
)
def test_a_blank_tail_between_two_flights_in_any_order(lines):
    for order in itertools.permutations(lines):
        assert len(implausible(flights(*order))) == 1, order


@pytest.mark.parametrize(
    "lines",
    [
        ("A,B,08:00,N1", "C,D,08:30"),
        ("A,B,08:00,N1", "B,C,08:30,N1", "C,D,09:00"),
        ("A,B,08:00,N1", "B,C,08:05"),
        ("A,B,08:00,N1", "B,C,08:30", "B,A,09:00,N1"),
        ("A,B,08:00,N1", "B,C,09:30", "B,A,09:00,N1"),
        ("A,B,08:00,N1", "B,C,08:30", *(f"A,D,09:{minute}" for minute in range(10, 30))),
    ],
)
def test_a_flight_that_the_named_aircraft_does_not_fly(lines):
    assert not implausible(flights(*lines))


@pytest.mark.parametrize(
    ("least", "most", "doubts"), [(0.17, 0.2, 1), (4, 5, 0), (10, 600, 0), (10, 1500, 1)]
)
def test_own_times_in_another_unit(least, most, doubts):
    assert len(implausible([{**leaving(["08:00"])[0], "min_time": least, "max_time": most}])) == doubts


@pytest.mark.parametrize(
    ("reports", "doubts"),
    [
        ([(1, "takeoff", "08:00"), (1, "landing", "08:00:05")], 1),
        ([(1, "takeoff", "08:20"), (1, "landing", "08:24")], 1),
        ([(1, "landing", "08:01")], 1),
        ([(1, "takeoff", "08:00"), (1, "landing", "08:08")], 0),
        ([(1, "takeoff", "07:50"), (1, "landing", "08:01")], 0),
        ([(1, "landing", "08:10"), (2, "takeoff", "08:15"), (2, "landing", "08:16")], 1),
        ([(1, "landing", "08:10"), (2, "takeoff", "08:15"), (2, "landing", "08:25")], 0),
    ],
)
def test_a_landing_too_soon_after_its_takeoff(reports, doubts):
    events = [{"flight": "F1", "leg": leg, "event": event, "time": time} for leg, event, time in reports]
    assert len(implausible([{"route": "R", "departure": "08:00"}], events=events, now="08:30")) == doubts


def doubts_of(check, *arguments):
    notices = Notices()
    check(*arguments, notices)
    return [doubt.message for doubt in notices.doubts]


@pytest.mark.parametrize(
    ("bounds", "place", "doubts"),
    [
        ((6, 38.76, 12, 84.33), (48.1, 11.5), 0),
        ((6, 38.76, 12, 84.33), (51.15, 14.99), 0),
        ((6, 38.76, 12, 84.33), (4.8, 48.9), 1),
        ((176.8, -20.8, -178.1, -12.4), (-17, -179), 0),
        ((176.8, -20.8, -178.1, -12.4), (-17, 0), 1),
        ((-180, -90, 180, 90), (-74, 179), 0),
    ],
)
def test_a_place_outside_its_map(bounds, place, doubts):
    assert len(doubts_of(check_area, {"A": place}, "EPSG:1", bounds)) == doubts


def test_two_sources_of_one_place():
    assert not doubts_of(check_same_places, {"A": (47.001, -70)}, {"A": (47, -70)}, "the columns")
    assert "swapped" in doubts_of(check_same_places, {"A": (-70, 47)}, {"A": (47, -70)}, "the columns")[0]
    assert "swapped" not in doubts_of(check_same_places, {"A": (48, -70)}, {"A": (47, -70)}, "the columns")[0]


def test_zero_zero_is_believed_only_among_neighbours():
    assert not doubts_of(check_null_island, {"A": (0, 0), "B": (0.2, 0.1)})
    assert doubts_of(check_null_island, {"A": (0, 0), "B": (47, -70)})
    assert doubts_of(check_null_island, {"A": (0, 0), "B": (0, 0)})
