"""What a planner adds to a workbook: a doubt if it may change the day, and otherwise none."""

import warnings

import pytest
import xlsxwriter

from vertisafe import (
    InputError,
    InputWarning,
    build_network,
    import_timetable,
    load_day,
    load_demand,
    load_network,
    load_schedule,
)

DAY = {
    "vertiports": "id,name,pads;CEN,Central,4;AIR,Airport,3",
    "links": "from,to,min_time,max_time;CEN,AIR,10,13;AIR,CEN,10,13",
    "flights": "flight,origin,destination,departure,aircraft;"
    "VX1,CEN,AIR,08:00,N1;VX2,AIR,CEN,08:05,N2;VX3,AIR,CEN,09:00,N1",
    "settings": "key,value;ground_time,5",
    "fleet": "aircraft,vertiport;N1,CEN;N2,AIR;S1,CEN",
}


@pytest.fixture
def doubts(tmp_path):
    def codes(**sheets):
        with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
            for name, text in (DAY | sheets).items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(text.split(";")):
                    sheet.write_row(number, 0, row.split(","))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            network, schedule = load_day(tmp_path / "day.xlsx")
        return [doubt.code for doubt in (*network.reading.doubts, *schedule.reading.doubts)]

    return codes


def with_column(table, cells):
    rows = zip(DAY[table].split(";"), [*cells.split("|"), "", "", ""], strict=False)
    return {table: ";".join(map(",".join, rows))}


@pytest.mark.parametrize(
    ("table", "cells"),
    [
        ("flights", "Buffer (min)|25|25|25"),
        ("flights", "Taxi time|3"),
        ("flights", "Ritardo|0|25"),
        ("flights", "Temps au sol|30"),
        ("flights", "Period|AM|PM|AM"),
        ("flights", "Spalte|lundi|mardi|lundi"),
        ("flights", "Go/No-go|GO|NO GO|GO"),
        ("flights", "Round trip||yes"),
        ("flights", "Remarks|20 min late"),
        ("flights", "Remarks|swap to N2"),
        ("vertiports", "Status|open|maintenance"),
        ("vertiports", "Usable|2|1"),
        ("vertiports", "Hinweis||ab 08:30 gesperrt"),
        ("links", "Notes|AIR not usable"),
        ("fleet", "Status|OK|AOG"),
        ("fleet", "Remarks|grounded until ten"),
    ],
)
def test_a_column_that_may_change_the_day(doubts, table, cells):
    assert doubts(**with_column(table, cells)) == ["unread-column"]


@pytest.mark.parametrize(
    ("table", "cells"),
    [
        ("flights", "Minutes|11|12|11"),
        ("flights", "Wait (min)|5|5|0"),
        ("flights", "Period|AM|AM|AM"),
        ("flights", "Direction|Outbound|Inbound|Inbound"),
        ("flights", "Embarquement|07:45|07:50|08:45"),
        ("flights", "Prix|8.15|8.30|9.10"),
        ("flights", "Remarks|was N2|swap to N2|pax from N2"),
        ("vertiports", "Status|Open|in service"),
        ("vertiports", "PLZ|80331|85356"),
        ("vertiports", "Notes|never closed"),
        ("fleet", "Status|OK|active|AOG"),
    ],
)
def test_a_harmless_column(doubts, table, cells):
    assert doubts(**with_column(table, cells)) == []


@pytest.mark.parametrize(
    ("name", "text", "doubted"),
    [
        ("NOTAM", "AIR closed 08:00-09:00", True),
        ("Works", "Site,Period;AIR,0800-0900", True),
        ("Works", "Site,From,To;AIR,0800,0900", True),
        ("Cancelled", "Flight;VX3", True),
        ("Hangar", "Aircraft,State;N2,grounded", True),
        ("Spares", "Aircraft,At;N9,AIR", True),
        ("Notes", "The canteen is closed;AIR has a new lounge", False),
        ("Prices", "From,To,EUR;CEN,AIR,95", False),
    ],
)
def test_a_further_sheet(doubts, name, text, doubted):
    assert doubts(**{name: text}) == ["unread-table"] * doubted


def test_a_sheet_may_repeat_a_cancellation(doubts):
    assert doubts(Log="VX3 cancelled for fog", **with_column("flights", "status|||cancelled")) == []


@pytest.mark.parametrize("tail", ['"', "ditto", "t.b.d.", "N01", "\uff2e1", "N1 (spare)", "N1/N2"])
def test_a_tail_that_is_no_further_aircraft(doubts, tail):
    assert doubts(flights=DAY["flights"].replace("09:00,N1", f"09:00,{tail}")) == ["ambiguous-id"]


def test_news_in_a_label(doubts):
    assert doubts(flights=DAY["flights"].replace("VX3", "VX3 CANCELLED")) == ["unread-column"]
    assert doubts(vertiports=DAY["vertiports"].replace("Airport", "Airport (closed)")) == ["unread-column"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("vertiports:\n\t- id: A\n", "not tabs"),
        ("ground_time:\xa05\nmax_late: 2\n", "no-break space"),
        ("```yaml\nground_time: 5\n```\n", "delete the lines"),
    ],
)
def test_pasted_yaml_is_told_its_cause(file, text, cause):
    with pytest.raises(InputError, match=cause):
        load_network(file(text, "network.yaml"))


@pytest.mark.parametrize(
    ("times", "doubted"),
    [
        ("11:50|12:40|1:05|2:10", True),
        ("1:00 PM|1:05", True),
        ("13:00|01:05|13:30", True),
        ("11:00|1:05|8:00|12:00|2:30", True),
        ("12:40|1:05 AM", False),
        ("1:05|12:40|2:10", False),
        ("8:00|5:30|12:40|1:05", False),
        ("17:00|4:30", False),
    ],
)
def test_an_afternoon_without_its_pm(doubts, times, doubted):
    flights = ";".join(["origin,destination,departure", *(f"CEN,AIR,{time}" for time in times.split("|"))])
    assert doubts(flights=flights) == ["ambiguous-time"] * doubted


@pytest.mark.parametrize("name", ["S1 & S2", "3 spares", "Spare x2"])
def test_several_spares_in_one_row(doubts, name):
    assert doubts(fleet=DAY["fleet"].replace("S1", name)) == ["ambiguous-id"]


def test_a_time_that_has_lost_its_format(doubts):
    assert set(doubts(shutdowns="vertiport,start,end;AIR,0.33,0.4")) == {"ambiguous-time"}


def test_the_pads_that_are_left_are_not_those_out_of_use(network):
    flights = [{"route": "R1", "departure": 0}]
    outages = [{"vertiport": "A", "start": 0, "end": 9, "Pads available": 0}]
    with pytest.warns(InputWarning, match="read as the pads that are out of use"):
        load_schedule(flights, network, outages=outages, columns=["outages.pads=Pads available"])


def test_a_time_beside_a_request_may_be_its_deadline(network):
    with pytest.warns(InputWarning, match="'spätestens' is ignored"):
        load_demand([{"route": "back", "earliest": "08:00", "spätestens": "08:03"}], network)


@pytest.mark.parametrize("places", [("JFK", "J.F.K."), ("Zürich", "Zurich")])
def test_one_place_in_two_spellings(places):
    rows = [{"origin": one, "destination": "B", "departure": "08:00", "arrival": "08:20"} for one in places]
    with pytest.warns(InputWarning, match="look like one place"):
        import_timetable(rows)


def test_an_unknown_status_of_a_site():
    sites = [
        {"id": f"S{n}", "lat": 48, "lon": 11 + n / 9, "status": s} for n, s in enumerate(["Open", "", "WIP"])
    ]
    with pytest.warns(InputWarning, match="says 'WIP'"):
        build_network(sites)


def test_a_timetable_in_a_json_document(file):
    row = '{"origin": "A", "destination": "B", "departure": "08:00", "arrival": "08:20"}'
    assert len(import_timetable(file(f'{{"version": 1, "flights": [{row}]}}', "day.json")).schedule) == 1
    with pytest.raises(InputError):
        import_timetable(file('{"type": "FeatureCollection", "features": [{"id": 1}]}', "sites.json"))


def test_tails_are_judged_whatever_their_header_suggests(doubts):
    assert doubts(**with_column("flights", "Flown by|||N2")) == ["unread-column"]
    assert doubts(**with_column("flights", "Flown by|N1|N2|N1")) == []
    assert doubts(**with_column("flights", "Flown by|Ann|Ben|Ben")) == []


def test_so_are_places_under_a_header_that_suggests_yes_or_no(doubts):
    ports = DAY["vertiports"] + ";HAR,Harbour,2"
    assert doubts(**with_column("flights", "Flown at|||HAR"), vertiports=ports) == ["unread-column"]
