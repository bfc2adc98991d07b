"""Lateness, own times, types, legs and outages, read and written."""

import warnings
from dataclasses import replace

import pytest

import vertisafe
from tests.support import cases, load
from vertisafe import InputError, load_demand, load_network, load_schedule, save_network, save_schedule
from vertisafe.io import InputWarning
from vertisafe.model.schedule import UNSET, Outage
from vertisafe.model.time import HOUR, MINUTE, NEVER

LINK = {"from": "A", "to": "B", "min_time": 8, "max_time": 10}
BACK = {"from": "B", "to": "A", "min_time": 8, "max_time": 10}
BIG = {**LINK, "min_time": 6, "types": ["big one"]}
DATA = {
    "ground_time": 5,
    "max_late": 3,
    "types": ["small", "big one"],
    "vertiports": [{"id": "A", "pads": 4}, {"id": "B", "pads": 4}],
    "links": [LINK, BIG, {**BACK, "types": ["small"]}],
    "routes": [{"id": "R", "stops": ["A", "B", "A"], "legs": [{}, {"max_time": 12.5, "ground_time": 1}]}],
}
NETWORK = load_network(DATA)
FLIGHT = {"origin": "A", "destination": "B", "departure": "08:00"}


def read(*rows, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return load_schedule([{**FLIGHT, **row} for row in rows], NETWORK, **options)


def outages(start, end, departure="08:00", **options):
    rows = [{"vertiport": "a", "start": start, "end": end, "pads": 2}]
    return read({"departure": departure}, outages=rows, **options).outages


@pytest.mark.parametrize("name", ["network.yaml", "network.json"])
def test_a_network_is_written_back_equal(tmp_path, name):
    save_network(NETWORK, tmp_path / name)
    assert load_network(tmp_path / name) == NETWORK


def test_tables_hold_the_same_network(tmp_path):
    tables = {
        "settings": "key,value\nground_time,5\nMax late,3\ntypes,small; big one",
        "vertiports": "id,pads\nA,4\nB,4",
        "links": "from,to,min_time,max_time,types\nA,B,8,10,\nA,B,6,10,Big one\nB,A,8,10,small",
        "routes": "id,stops\nR,A>B>A",
        "Route legs": "route;leg;max_time;ground_time\nR;2;12,5;1",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    network = load_network(tmp_path)
    assert (network, network.reading.doubts) == (NETWORK, ())
    (tmp_path / "Route legs.csv").write_text("route,leg,max_time\nR,3,9\nR,1,9\nR,1,9\nS,1,9")
    with pytest.raises(InputError, match=r"(?s)no leg 3.*given twice.*unknown route 'S'"):
        load_network(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"max_late": -1}, "must not be negative"),
        ({"types": ["small", "big one", "Small"]}, "duplicate type"),
        ({"types": ["small"]}, "unknown type 'big one'"),
        ({"links": [LINK, BACK, BIG, BIG]}, "duplicate link from 'A' to 'B' for type 'big one'"),
        ({"routes": [{"id": "R", "stops": ["A", "B"], "legs": [{}, {}]}]}, "for each leg: 1, not 2"),
        ({"routes": [{"id": "R", "stops": ["A", "B"], "legs": [{"min_time": 11}]}]}, "above max_time 10"),
        (
            {"routes": [{"id": "R", "stops": ["A", "B"], "legs": [{"time": 1}]}]},
            r"routes\[0\].legs\[0\].time",
        ),
    ],
)
def test_a_bad_network_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        load_network(DATA | change)


@pytest.mark.parametrize(
    ("header", "cell", "field", "minutes"),
    [
        ("Max Late", 0, "max_late", 0),
        ("max delay (min)", "2.5", "max_late", 2.5),
        ("ground_time_s", 90, "ground_time", 1.5),
        ("GROUNDTIMESEC", 90, "ground_time", 1.5),
        ("Ground times", 90, "ground_time", 90),
        ("Turnaround", "0:20", "ground_time", 20),
        ("max_time [h]", "0,25", "max_time", 15),
        ("min_time", "7 min", "min_time", 7),
        ("min_time", "PT7M30S", "min_time", 7.5),
    ],
)
def test_own_times_are_read_and_noted(header, cell, field, minutes):
    schedule = read({header: cell}, {})
    assert schedule.own_times[field].tolist() == [minutes * MINUTE, UNSET]
    assert any(field in note for note in schedule.reading.notes)
    assert not schedule.reading.doubts


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"ground_time": 0}], "must be above 0"),
        ([{"max_late": -1}], "must not be negative"),
        ([{"max_late": "soon"}], "or a duration such as"),
        ([{"min_time": 11}], "above the network's max_time 10"),
        ([{"max_time": 5, "type": "big one"}], "below the network's min_time 6"),
        (
            [{"route": "R", "destination": "A", "type": "small", "max_time": 30}],
            "only for a flight of one leg",
        ),
        ([{"type": "smal"}], "unknown type 'smal'.*did you mean 'small'"),
        (
            [{}, {"origin": "B", "destination": "A", "type": "big one"}],
            "row 2.*'B' to 'A' for type 'big one'",
        ),
        ([{"origin": "B", "destination": "A"}], "with no type"),
        ([{"aircraft": "N", "type": "small"}, {"aircraft": "N"}], "no type here, but type 'small' in row 1"),
    ],
)
def test_a_bad_row_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        read(*rows)


@pytest.mark.parametrize(
    ("row", "hint"),
    [
        ({"Kind": "Small"}, "--column type=Kind"),
        ({"grund_time": 9}, "--column ground_time=grund_time"),
        ({"dwell": 0.0, "turnaround": "quick"}, "--column ground_time=turnaround"),
        ({"ground_time": "2:30"}, "read as hours and minutes"),
        ({"arrival": "08:30", "max_time": 20}, "not 8 to 23"),
    ],
)
def test_what_may_be_misread_is_a_doubt(row, hint):
    (doubt,) = read(row).reading.doubts
    assert hint in doubt.message


def test_a_late_rotation_is_read_on_request():
    first = {"aircraft": "N", "type": "small"}
    rows = first, first | {"origin": "B", "destination": "A", "departure": "08:12"}
    with pytest.raises(InputError, match="ready until 08:13"):
        read(*rows)
    assert len(read(*rows, late_rotations=True)) == 2


def test_last_nights_lateness_reaches_into_the_day():
    rows = {"departure": "2026-04-30 23:00", "max_late": 50}, {"departure": "2026-05-01 08:00"}
    (doubt,) = read(*rows, day="2026-05-01").reading.doubts
    assert "last night's flights" in doubt.message


def test_outages_are_in_the_schedules_notation():
    dated = "2026-05-01 08:00"
    assert outages("09:00", None) == (Outage("A", 9 * HOUR, NEVER, 2),)
    assert outages("22:00", "02:00+1") == (Outage("A", 22 * HOUR, 26 * HOUR, 2),)
    assert outages(-5, 7, departure=3) == (Outage("A", 0, 7 * MINUTE, 2),)
    assert outages("2026-04-20 09:00", "10:00", dated) == (Outage("A", 0, 10 * HOUR, 2),)
    assert outages("2026-04-20 09:00", "2026-04-21 09:00", dated) == ()
    assert outages("2026-05-02 09:00", "", dated, day="2026-05-01") == ()
    assert outages(dated, "", day="2026-05-01") == (Outage("A", 8 * HOUR, NEVER, 2),)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"end": "09:00"}, "must be after the start"),
        ({"vertiport": "C"}, "unknown vertiport"),
        ({"pads": 1.5}, "whole number"),
        ({"pads": 2_000_000}, "limit of 1,000,000 pads"),
    ],
)
def test_a_bad_outage_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        read({}, outages=[{"vertiport": "A", "start": "09:00", "end": "", "pads": 1} | change])


def test_the_reading_accounts_for_the_outages():
    rows = [{"Site": "A", "From": "09:00", "Until": "10:00", "pads": 1, "reason": "paint", "repeat": "daily"}]
    reading = load_demand([FLIGHT], NETWORK, outages=[]).requests.reading
    assert "Outages: 0, of 0 pads in all." in reading.notes
    reading = read({}, outages=rows).reading
    assert (reading.columns[1].used["end"], reading.columns[1].ignored) == ("Until", ("reason", "repeat"))
    assert [doubt.value for doubt in reading.doubts] == ["repeat"]


@pytest.mark.parametrize("case", cases("days")[::4], ids=lambda case: case["name"])
def test_a_day_is_written_back_equal(case, tmp_path):
    network, schedule = load(case)
    paths = tmp_path / "flights.csv", tmp_path / "outages.csv"
    save_schedule(replace(schedule, source=None), paths[0], outages=paths[1])
    again = load_schedule(paths[0], network, outages=paths[1])

    def facts(day):
        own = None if day.own_times is None else day.own_times.tolist()
        return [day.routes[number] for number in day.route], own, day.outages

    assert facts(again) == facts(schedule)


def test_saving_warns_that_outages_are_left_behind(tmp_path):
    schedule = read({}, outages=[{"vertiport": "A", "start": "09:00", "pads": 1}])
    with pytest.warns(InputWarning, match="does not hold the outages"):
        save_schedule(schedule, tmp_path / "flights.csv")


def test_a_sheet_of_outages_is_read_or_doubted(example, tmp_path):
    from openpyxl import Workbook

    book, path, (network, _) = Workbook(), tmp_path / "day.xlsx", example
    outages = book.create_sheet("Outages")
    for row in (["route", "departure"], [network.routes[0].id, 5]):
        book.active.append(row)
    for row in (["vertiport", "start", "end", "pads"], ["v2", 0, 9, 1]):
        outages.append(row)
    book.save(path)
    with pytest.warns(vertisafe.InputWarning, match="the sheet 'Outages' is not read"):
        vertisafe.load_schedule(path, network)
    schedule = vertisafe.load_schedule(path, network, outages=path)
    assert (len(schedule.outages), schedule.reading.doubts) == (1, ())
