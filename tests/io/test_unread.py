"""Columns that are not read: a doubt by what they hold, whatever they are called, and otherwise none."""

import warnings

import pytest

import vertisafe

NETWORK = vertisafe.load_network(
    {
        "ground_time": 5,
        "timezone": "Europe/Berlin",
        "vertiports": [{"id": id, "pads": 2, "name": f"Port {id}"} for id in ("AAA", "BBB", "CCC")],
        "links": [
            {"from": one, "to": other, "min_time": 10, "max_time": 12}
            for one, other in (("AAA", "BBB"), ("BBB", "AAA"), ("BBB", "CCC"))
        ],
    }
)
FLIGHTS = [
    {"flight": "F1", "origin": "AAA", "destination": "BBB", "departure": "08:00", "tail": "N101AB"},
    {"flight": "F2", "origin": "BBB", "destination": "CCC", "departure": "09:00", "tail": "N101AB"},
    {"flight": "F3", "origin": "BBB", "destination": "AAA", "departure": "10:00", "tail": "N202AB"},
]
MEANINGLESS = ("x17", "Spalte 9", "列")


def doubts(header, cells):
    rows = [row | {header: cell} for row, cell in zip(FLIGHTS, cells.split("|"), strict=True)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vertisafe.InputWarning)
        return [(doubt.code, doubt.value) for doubt in vertisafe.load_schedule(rows, NETWORK).reading.doubts]


@pytest.mark.parametrize("header", MEANINGLESS)
@pytest.mark.parametrize(
    "cells",
    [
        "BBB|AAA|AAA",
        "|Port AAA|",
        "N101AB|N202AB|N202AB",
        "|N303AB|",
        "08:00|09:30|10:00",
        "|8h30|",
        "0800|0930|1000",
        "08.00|09.30|10.00",
        "|9:30 Uhr|",
        "2026-03-01|2026-03-02|2026-03-02",
        "Mon|Tue|Mon",
        "Europe/Berlin|Europe/London|Europe/Berlin",
        "11 min|45 min|11 min",
        "|cancelled|",
        "|+1|",
    ],
)
def test_cells_that_say_something_else_are_a_doubt(header, cells):
    assert doubts(header, cells) == [("unread-column", header)]


@pytest.mark.parametrize("header", MEANINGLESS)
@pytest.mark.parametrize(
    "cells",
    [
        "BBB|CCC|AAA",
        "Port AAA|Port BBB|port bbb",
        "AAA > BBB|BBB > CCC|BBB > AAA",
        "N101AB||n202ab",
        "D-HABC|D-HABC|D-HXYZ",
        "8:00|9:00 AM|10:00:00",
        "08:11|09:10|10:12",
        "2026-03-01|2026-03-01|2026-03-01",
        "Europe/Berlin|Europe/Berlin|Europe/Berlin",
        "11 min|PT10M|12 min",
        "120|95.50|80",
        "0800|0900|1000",
        "19.50|22.00|15.25",
        "red|green|n/a",
    ],
)
def test_cells_that_repeat_or_mean_nothing_are_none(header, cells):
    assert doubts(header, cells) == []


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("actual_tail", "N101AB|N202AB|N202AB"),
        ("Kennzeichen", "a|b|c"),
        ("actual_destination", "BBB|XYZ|AAA"),
        ("dest_icao_actual", "|AAA|"),
        ("landed_at", "BBB|BBB|AAA"),
        ("Div1Airport", "|XYZ|"),
        ("Alternate", "CCC|AAA|CCC"),
        ("Delay", "0|25|0"),
        ("Charging time", "30|30|30"),
        ("Count", "1|3|1"),
        ("Active", "yes|no|yes"),
        ("Remarks", "|diverted to AAA|"),
        ("Updated", "08:00|09:30|10:00"),
        ("ATD", "0800|0930|1000"),
    ],
)
def test_a_name_in_the_vocabulary_is_a_doubt(header, cells):
    assert doubts(header, cells) == [("unread-column", header)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Crew", "Smith|Jones|Lee"),
        ("Crew base", "CCC|CCC|AAA"),
        ("Crew report", "07:00|08:00|09:00"),
        ("Pilot", "AAA|BBB|ABC"),
        ("Fare", "195.00|1:50|95"),
        ("Booking ref", "N123AB|X7K2PQ|N456CD"),
        ("Booked at", "2026-01-03 14:02|2026-02-11 09:15|2026-02-12 10:00"),
        ("Remarks", "VIP|08:15 at the gate|not cancelled"),
        ("Updated", "2026-01-03 14:02|2026-02-11 09:15|2026-02-12 10:00"),
        ("Boarding", "07:45|08:45|09:45"),
        ("Dep gate", "1|12|3"),
        ("Pad", "1|2|1"),
        ("Capacity", "4|4|4"),
        ("Distance (km)", "21.5|30|21.5"),
        ("Vehicle", "Joby S4|Joby S4|Joby S4"),
        ("Destination IATA", "B|C|A"),
        ("Origin lat", "40.71234|40.80001|40.80001"),
        ("Delay", "0|0|"),
        ("Diverted", "0.0|0.0|0.0"),
        ("Count", "1|1|1"),
    ],
)
def test_what_cannot_matter_is_none(header, cells):
    assert doubts(header, cells) == []


@pytest.mark.parametrize(
    ("header", "cells", "doubted"),
    [
        ("Kesto", "11 21 12 35 10 22", True),
        ("列", "11 21 12 22 4 22", True),
        ("Kesto", "11 21 12 22 10 22", False),
        ("Matka", "33 66 33 66 33 66", False),
        ("Hinta", "15 30 15 30 15 30", False),
        ("Paikat", "11 11 11 11 11 11", False),
        ("Fare", "11 21 12 35 10 22", False),
        ("Crew", "11 21 12 35 10 22", False),
        ("Booking ref", "11 21 12 35 10 22", False),
    ],
)
def test_bare_numbers_that_are_mostly_the_travel_times(header, cells, doubted):
    links = [{"from": "A", "to": to, "min_time": t, "max_time": t + 2} for to, t in (("B", 10), ("C", 20))]
    ports = [{"id": id, "pads": 2} for id in "ABC"]
    network = vertisafe.load_network({"ground_time": 5, "vertiports": ports, "links": links})
    rows = [
        {"origin": "A", "destination": "BC"[n % 2], "departure": f"{8 + n}:00", header: cell}
        for n, cell in enumerate(cells.split())
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vertisafe.InputWarning)
        found = vertisafe.load_schedule(rows, network).reading.doubts
    assert [doubt.value for doubt in found] == [header] * doubted
