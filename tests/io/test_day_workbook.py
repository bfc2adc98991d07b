"""A day written as one workbook reads back as the same day, without a doubt."""

from datetime import UTC, datetime, timedelta

import pytest

import vertisafe
from tests.oracle.shut_days import shut_day
from vertisafe.io.day_workbook import day_bytes
from vertisafe.io.starter import write_starter
from vertisafe.model.durations import divert_time
from vertisafe.model.facts import FleetAircraft, Shutdown
from vertisafe.model.schedule import Outage
from vertisafe.model.time import HOUR, NEVER

FACTS = ("outages", "shutdowns", "fleet", "events", "now")


def network(ids="ABC", **settings):
    links = [
        {"from": one, "to": other, "min_time": 8.123456, "max_time": 10, "backups": list(ids)}
        for one in ids
        for other in ids
        if one != other
    ]
    ports = [{"id": id, "pads": 4} for id in ids]
    return vertisafe.load_network({"ground_time": 5, "vertiports": ports, "links": links} | settings)


def flight(id, origin, destination, departure, aircraft, **more):
    return dict(
        flight=id, origin=origin, destination=destination, departure=departure, aircraft=aircraft, **more
    )


def live_day(net, time, ids="ABC", names=("F1", "F2", "F3", "F4", "N1", "N2", "S1")):
    """F1 diverts and strands F2, F3 is cancelled, and S1 is a spare."""
    (a, b, c), (f1, f2, f3, f4, n1, n2, s1) = ids, names
    flights = [
        flight(f1, a, b, time(0.000001), n1, passengers=3, max_late=1.234),
        flight(f2, b, a, time(30), n1, passengers=4),
        flight(f3, c, a, time(40), n2, status="cancelled", passengers=2, max_time=25),
        flight(f4, a, c, time(95.5), None, min_time=9.000001, max_time=11),
    ]
    return vertisafe.load_schedule(
        flights,
        net,
        fleet=[{"aircraft": s1, "vertiport": b, "night": a}],
        outages=[{"vertiport": a, "start": time(5), "end": None, "pads": 1}],
        shutdowns=[{"vertiport": b, "start": time(2), "end": time(70.25)}],
        events=[
            {"flight": f1, "event": "takeoff", "time": time(1)},
            {"flight": f1, "event": "divert", "time": time(2.5), "vertiport": c},
        ],
        now=time(3.000002),
        allowance=2.345,
    )


def told(net, schedule):
    """All that is known of a day, as plain data."""
    record = schedule.record

    def flights(day):
        routes = [day.routes[number] for number in day.route]
        return [
            [
                (day.flight_id(n), day.aircraft_id(n), one.stops, one.legs, one.type)
                for n, one in enumerate(routes)
            ],
            [
                None if column is None else column.tolist()
                for column in (day.departure, day.own_times, day.passengers)
            ],
        ]

    return (
        *map(flights, (schedule, record.planned)),
        (dict(record.cancelled), record.reports, record.now, record.allowance, schedule.stranded),
        (schedule.outages, schedule.shutdowns, schedule.fleet, divert_time(net, schedule)),
        sorted((one.aircraft, one.vertiport) for one in schedule.parked),
        (schedule.notation.kind, schedule.notation.origin),
    )


def read_back(tmp_path, net, schedule, **options):
    vertisafe.save_day(net, schedule, tmp_path / "day.xlsx", **options)
    again, day = vertisafe.load_day(tmp_path / "day.xlsx")
    assert again == net
    assert not again.reading.doubts and not day.reading.doubts
    return day


def since(start, spell):
    return lambda minutes: spell(start + timedelta(minutes=minutes))


NOTATIONS = {
    "minutes": (None, lambda minutes: 815 + minutes),
    "clock": (None, since(datetime(2026, 1, 1, 8), lambda t: f"{t:%H:%M:%S.%f}")),
    "dated": (None, since(datetime(2026, 3, 4, 23), datetime.isoformat)),
    "offset": (None, since(datetime.fromisoformat("2026-03-04T08:00+05:30"), datetime.isoformat)),
    "clocks go back": (
        "America/New_York",
        since(datetime(2026, 11, 1, 5, 10, tzinfo=UTC), datetime.isoformat),
    ),
}


@pytest.mark.parametrize("name", NOTATIONS)
def test_a_live_day_reads_back_to_the_microsecond(tmp_path, name):
    zone, time = NOTATIONS[name]
    net = network(**{"timezone": zone} if zone else {})
    day = live_day(net, time)
    assert day.stranded == ("F2",) and day.record.planned.passengers.tolist() == [3, 4, 2, 0]
    assert told(net, read_back(tmp_path, net, day)) == told(net, day)


def test_text_stays_text(tmp_path):
    ids, names = ("007", "=A1", "<b>é 1.50"), ("0815", "=1+1", "1e3", "'x", "+49", "TRUE", "@S")
    net = network(ids)
    day = live_day(net, NOTATIONS["clock"][1], ids, names)
    assert told(net, read_back(tmp_path, net, day)) == told(net, day)


@pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")
@pytest.mark.parametrize("seed", range(12))
def test_random_days_read_back(tmp_path, seed):
    case, _ = shut_day(seed)
    net = vertisafe.load_network(case["network"])
    day = vertisafe.load_schedule(case["flights"], net, **{key: case.get(key) for key in FACTS})
    (tmp_path / "day.xlsx").write_bytes(day_bytes(net, day))
    again, read = vertisafe.load_day(tmp_path / "day.xlsx")
    assert again.to_dict() == net.to_dict()
    assert told(net, read) == told(net, day)
    assert {one.code for one in read.reading.doubts} <= {one.code for one in day.reading.doubts}


def test_tomorrow_starts_where_tonight_ends(tmp_path):
    net = network()
    day = read_back(tmp_path, net, live_day(net, NOTATIONS["clock"][1]), tomorrow=True)
    fleet = (FleetAircraft("N1", "C"), FleetAircraft("N2", "C"), FleetAircraft("S1", "B", night="A"))
    assert (len(day), day.live, day.fleet, day.shutdowns) == (0, None, fleet, ())
    assert day.outages == (Outage("A", 0, NEVER, 1),)
    flights = [flight("G1", "C", "A", "07:00", "N1")]
    booked = vertisafe.load_schedule(flights, net, fleet=tmp_path / "day.xlsx")
    assert booked.fleet == fleet


def test_tomorrow_counts_from_the_next_midnight(tmp_path):
    net = network(timezone="America/New_York")  # The day has 25 hours.
    shutdowns = [{"vertiport": "C", "start": "2026-11-01 23:00", "end": "2026-11-02 06:00"}]
    day = vertisafe.load_schedule(
        [flight("F1", "A", "B", "2026-11-01 08:00", "N1")], net, shutdowns=shutdowns
    )
    assert read_back(tmp_path, net, day, tomorrow=True).shutdowns == (Shutdown("C", -HOUR, 6 * HOUR),)


def test_nothing_but_a_saved_day_is_replaced(tmp_path):
    net = network()
    day = live_day(net, NOTATIONS["clock"][1])
    with pytest.raises(vertisafe.InputError, match=r"name an \.xlsx file"):
        vertisafe.save_day(net, day, tmp_path / "day.csv")
    write_starter(tmp_path / "mine.xlsx", "")
    with pytest.raises(vertisafe.InputError, match="would lose its sheets Read me"):
        vertisafe.save_day(net, day, tmp_path / "mine.xlsx")
    read_back(tmp_path, net, day)
    assert not len(read_back(tmp_path, net, day, tomorrow=True))
