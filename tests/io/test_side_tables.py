"""What outages and reports share: headers, names, times, and the columns that are not read."""

import pytest

import vertisafe
from vertisafe.model.time import HOUR

pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")

NETWORK = vertisafe.load_network({
    "ground_time": 2,
    "timezone": "Europe/Berlin",
    "vertiports": [{"id": name[0], "name": name, "pads": 2} for name in ("Airport", "Bay", "City")],
    "links": [{"from": a, "to": b, "min_time": 8, "max_time": 10, "backups": ["C"]} for a, b in ("AB", "BA")],
})  # fmt: skip
FLIGHTS = [
    {"flight": "F1", "origin": "A", "destination": "B", "departure": "08:00", "aircraft": "N1"},
    {"flight": "F2", "origin": "B", "destination": "A", "departure": "08:20", "aircraft": "N1"},
]
DATED = [flight | {"date": "2026-07-01"} for flight in FLIGHTS]
REPORTS = [
    {"flight": "F1", "event": "takeoff", "time": "08:00"},
    {"flight": "F1", "event": "landing", "time": "08:09"},
]
OUTAGE = {"vertiport": "B", "start": "09:00", "end": "10:00", "pads": 1}


def load(flights=FLIGHTS, **options):
    return vertisafe.load_schedule(flights, NETWORK, **options)


def doubted(header, cells, flights=FLIGHTS):
    events = [report | {header: cell} for report, cell in zip(REPORTS, cells.split("|"), strict=True)]
    return [doubt.message for doubt in load(flights, events=events, now="08:15").reading.doubts]


@pytest.mark.parametrize("header", ["Ort", "reported at", "remarks"])
def test_a_report_from_another_vertiport_is_a_doubt(header):
    for elsewhere in ("A|C", "A|A", "|City"):
        (doubt,) = doubted(header, elsewhere)
        assert "another vertiport than the flight's, in row 2" in doubt
    for agreeing in ("A|B", "airport|Bay", "|b"):
        assert doubted(header, agreeing) == []


def test_a_report_may_give_the_ends_of_its_leg():
    assert doubted("origin", "A|A") == doubted("actual_destination", "B|B") == []
    assert doubted("actual_destination", "B|C")
    assert doubted("vertiport", "Hospital roof|B") and doubted("vertiport", "C|B")
    assert doubted("airport", "A|Hospital roof")
    assert doubted("remarks", "|diverted in fog")


@pytest.mark.parametrize("header", ["aircraft", "actual_tail", "Kennzeichen", "Maschine"])
def test_a_report_of_another_aircraft_is_a_doubt(header):
    assert len(doubted(header, "N1|N3")) == len(doubted(header, "N3|N3")) == 1
    assert doubted(header, "N1|n1") == []


def test_a_report_may_name_an_aircraft_that_the_schedule_leaves_open():
    flights = [FLIGHTS[0] | {"aircraft": "", "departure": "08:01"}, FLIGHTS[1] | {"departure": "08:05"}]
    assert doubted("aircraft", "N7|N7", flights) == []
    assert doubted("aircraft", "N1|N1", flights)


@pytest.mark.parametrize("header", ["remarks", "source", "crew", "event id", "booking ref"])
def test_harmless_columns_of_reports(header):
    assert doubted(header, "one|two") == []


def test_a_landing_seconds_after_the_take_off_is_a_doubt():
    events = [REPORTS[0], REPORTS[1] | {"time": "08:00:05"}]
    assert [doubt.code for doubt in load(events=events, now="08:02").reading.doubts] == ["implausible"]


def test_columns_are_mapped_and_vertiports_named():
    outages = [{"Ort": "Bay", "Von": "09:00", "Bis": "10:00", "Zahl": 1}]
    events = [{"Flug": "F1", "Was": "takeoff", "Zeit": "08:00"}]
    columns = [f"outages.{pair}" for pair in ("vertiport=Ort", "start=Von", "end=Bis", "pads=Zahl")]
    columns += [f"events.{pair}" for pair in ("flight=Flug", "event=Was", "time=Zeit")]
    day = load(outages=outages, events=events, now="08:05", columns=columns)
    assert day.outages == load(outages=[OUTAGE]).outages
    assert (len(day.live.events), day.reading.doubts) == (1, ())
    assert [table.table for table in day.reading.columns] == ["schedule", "outages", "events"]


def test_a_header_that_says_utc_is_heeded_or_doubted():
    outages = [{"vertiport": "B", "start (UTC)": "07:00", "pads": 1}]
    assert load(DATED, outages=outages).outages[0].start == 9 * HOUR
    assert [doubt.code for doubt in load(outages=outages).reading.doubts] == ["ambiguous-time"]


def test_a_capacity_may_be_the_pads_that_are_left():
    outages = [{"vertiport": "B", "start": "09:00", "capacity": 0}]
    assert [doubt.code for doubt in load(outages=outages).reading.doubts] == ["assumed"]
    assert load(outages=[outages[0] | {"pads out": 2}]).outages[0].pads == 2


def test_the_faults_of_both_tables_come_in_one_run():
    with pytest.raises(vertisafe.InputError) as caught:
        load(outages=[OUTAGE | {"vertiport": "X"}], events=[REPORTS[0] | {"time": "soon"}], now="08:15")
    assert [problem.code for problem in caught.value.problems] == ["unknown-id", "bad-time"]


def test_bad_rows_are_skipped_but_contradictions_are_not():
    outages, events = [OUTAGE, OUTAGE | {"start": "soon"}], [*REPORTS, REPORTS[0] | {"flight": "F9"}]
    day = load(outages=outages, events=events, now="08:15", skip_bad_rows=True)
    assert (len(day.outages), len(day.live.events)) == (1, 2)
    assert {doubt.code for doubt in day.reading.doubts} == {"skipped-rows"}
    with pytest.raises(vertisafe.InputError, match="also reported"):
        load(events=[*REPORTS, REPORTS[0] | {"time": "08:01"}], now="08:15", skip_bad_rows=True)
