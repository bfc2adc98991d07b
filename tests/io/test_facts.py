"""Shutdowns, the fleet and flights that end early: reading, deriving, copying and saving them."""

import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest
import xlsxwriter

import vertisafe
from vertisafe.io.schedule.events import with_events
from vertisafe.io.schedule.writer import rescheduled
from vertisafe.model.derivation import derive
from vertisafe.model.durations import divert_time
from vertisafe.model.facts import FleetAircraft, Report, Shutdown
from vertisafe.model.time import MINUTE
from vertisafe.remedies.departed import departed, diverting

PLAIN = {
    "ground_time": 2,
    "vertiports": [{"id": port, "pads": 3} for port in "ABC"],
    "links": [{"from": a, "to": b, "min_time": 8, "max_time": 10} for a, b in ("AB", "BA", "BC", "CB")],
    "routes": [{"id": "ABC", "stops": ["A", "B", "C"]}],
}
NETWORK = vertisafe.load_network(PLAIN)


def flight(id, way, departure, aircraft="N1", **more):
    return dict(flight=id, origin=way[0], destination=way[-1], departure=departure, aircraft=aircraft, **more)


FLIGHTS = [
    flight("F1", "AB", 0, max_time=14),
    flight("F2", "BC", 20),
    flight("F3", "CB", 40),
    flight("G1", "AC", 0, None),
]


def report(id, event, time, vertiport=None, leg=1):
    return {"flight": id, "leg": leg, "event": event, "time": time, "vertiport": vertiport}


DIVERT = report("F1", "divert", 5, "C")


def load(*events, flights=FLIGHTS, network=NETWORK, **more):
    live = {"events": list(events), "now": 30} if events else {}
    return vertisafe.load_schedule(flights, network, **live | more)


def ways(day):
    return {day.flight_id(row): "".join(day.routes[day.route[row]].stops) for row in range(len(day))}


def facts(day):
    flights = day.to_frame().drop("max_time", strict=False).rows()
    return flights, day.shutdowns, day.fleet, day.parked, day.stranded, set(day.record.reports)


def test_a_diversion_shortens_the_flight_and_strands_those_before_the_next_from_there():
    day = load(DIVERT)
    assert ways(day) == {"F1": "AC", "F3": "CB", "G1": "ABC"}
    assert day.stranded == ("F2",)
    assert day.live.diverts.tolist() == [(0, 5 * MINUTE)]
    (leg,) = NETWORK.legs(day.routes[day.route[0]])
    assert (leg.link.alternates, leg.min_time, leg.max_time) == (("C",), 0, 14 * MINUTE)
    assert divert_time(NETWORK, day) == 14 * MINUTE


@pytest.mark.parametrize(
    ("events", "way"),
    [
        ([report("G1", "hold", 1)], "AB"),
        ([report("G1", "divert", 1, "A")], "AA"),
        ([report("G1", "divert", 2, "C"), report("G1", "divert", 1, "A")], "AC"),
        ([report("G1", "divert", 1, "A"), report("G1", "divert", 2, "B")], "ABC"),
        ([report("G1", "divert", 1, "A"), report("G1", "landing", 9)], "AA"),
        ([report("G1", "divert", 1, "A"), report("G1", "landing", 9, "C")], "AC"),
        ([report("G1", "landing", 25, "A", leg=2)], "ABA"),
        ([report("G1", "hold", 1, leg=2), report("G1", "divert", 2, "A")], "AA"),
        ([report("G1", "landing", 9, "B"), report("G1", "landing", 9)], "ABC"),
    ],
)
def test_where_reports_end_a_flight(events, way):
    assert ways(load(*events))["G1"] == way
    assert ways(with_events(load(events[0]), events[1:] or None, NETWORK, now=None))["G1"] == way


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ([report("F1", "divert", 5)], "row 1, vertiport: F1's diversion needs the vertiport"),
        ([report("F1", "divert", 5, "Z")], "unknown vertiport 'Z'"),
        ([report("F1", "landing", 9, "Hospital roof")], "unknown vertiport"),
        ([report("F1", "hold", 5, "C")], "is at B, not at C"),
        ([DIVERT, report("F1", "takeoff", 6)], "diversion at 5 is before F1's take-off at 6"),
        ([DIVERT, report("F1", "landing", 4)], "landing at 4 is before F1's diversion at 5"),
        ([report("F1", "landing", 9, "A"), report("F1", "landing", 9, "C")], "at C is also reported at A"),
        ([DIVERT, report("F2", "takeoff", 20)], "row 2, flight: F2's take-off cannot be: aircraft N1"),
        ([report("G1", "hold", 1), report("G1", "takeoff", 12, leg=2)], "its hold on leg 1 ends the flight"),
        ([report("F1", "hold", 31)], "later than now"),
    ],
)
def test_reports_that_cannot_be_true(events, message):
    with pytest.raises(vertisafe.InputError, match=message):
        load(*events)


@pytest.mark.parametrize(
    ("told", "message"),
    [
        (Report("F9", 1, "takeoff", 0), "unknown flight"),
        (Report("F1", 0, "takeoff", 0), "no such leg"),
        (Report("F3", 9, "hold", 0), "no such leg"),
        (Report("F1", 1, "taxi", 0), "must be takeoff"),
        (Report("F1", 1, "divert", 0, "Z"), "unknown vertiport"),
        (Report("F3", 1, "takeoff", 0), "is cancelled"),
    ],
)
def test_a_record_is_checked_without_any_table(told, message):
    with pytest.raises(vertisafe.InputError, match=message):
        derive(replace(load().record, cancelled={"F3": ""}, reports=(told,), now=0), NETWORK)


@pytest.mark.parametrize(
    ("events", "leg"),
    [
        ([report("G1", "divert", 2, "B")], 1),
        ([report("G1", "divert", 2, "C", leg=2), report("G1", "divert", 1, "A", leg=2)], 2),
        ([report("G1", "divert", 2, "A"), report("G1", "landing", 9, "B")], 1),
        ([report("G1", "divert", 2, "B"), report("G1", "hold", 3)], 1),
    ],
)
def test_a_diversion_that_ends_no_flight_still_says_that_it_has_left(events, leg):
    day = load(*events)
    assert day.live.undone.tolist() == [(3, leg, 2 * MINUTE)]
    assert (departed(day).tolist(), diverting(day)) == ([False, False, False, True], [])
    again = derive(day.take(np.array([3]), ["G1"]).record, NETWORK)
    assert again.live.undone.tolist() == [(0, leg, 2 * MINUTE)]
    assert ways(again) == {"G1": ways(day)["G1"]}


def test_a_flight_may_be_added_from_where_an_aircraft_has_landed():
    flights = [flight("F1", "AB", 0), flight("F2", "BA", 15, status="cancelled"), flight("X", "CB", 20)]
    day = load(DIVERT, report("X", "takeoff", 20), flights=flights)
    assert (ways(day), day.stranded) == ({"F1": "AC", "X": "CB"}, ())
    assert not any("stays elsewhere" in note for note in day.reading.notes)
    with pytest.raises(vertisafe.InputError, match="row 2, aircraft: aircraft N1 cannot fly F1 and then X"):
        load(report("F1", "takeoff", 0), flights=flights[::2])


def test_the_record_gives_back_what_a_report_or_a_cancellation_took():
    lost = flight("H", "AB", 9, "N2", status="cancelled", max_time=17, passengers=3, cancel_reason="fog")
    day = load(DIVERT, flights=[*FLIGHTS, lost])
    assert day.record.cancelled == {"H": "fog"} and day.record.nights() == {"N1": "B", "N2": "B"}
    assert facts(derive(day.record, NETWORK)) == facts(day)
    again = derive(replace(day.record, reports=(), cancelled={}), NETWORK)
    assert ways(again) == {"F1": "AB", "F2": "BC", "F3": "CB", "G1": "ABC", "H": "AB"}
    assert again.to_frame().select("max_time", "passengers").rows()[::4] == [(14, 0), (17, 3)]


def test_a_cancelled_row_that_cannot_be_read_strands_the_same_flights_on_a_live_day():
    flights = [FLIGHTS[0], flight("F2", "BZ", 20, status="cancelled"), *FLIGHTS[2:]]
    with pytest.warns(vertisafe.InputWarning, match="route of this cancelled flight"):
        assert ways(load(flights=flights, now=1)) == ways(load(flights=flights)) == {"F1": "AB", "G1": "ABC"}


def whole_day(flights=FLIGHTS):
    fleet = [{"aircraft": "S1", "vertiport": "B", "night": "A"}]
    shutdowns = [{"vertiport": "A", "start": 70, "end": None}]
    return load(DIVERT, report("G1", "hold", 1), flights=flights, fleet=fleet, shutdowns=shutdowns)


def test_copies_keep_the_facts_and_their_record_follows_them():
    day = whole_day()
    assert facts(pickle.loads(pickle.dumps(day))) == facts(day)
    assert len(pickle.loads(pickle.dumps(day)).record.planned) == 4
    copies = [
        replace(day, shutdowns=(Shutdown("B", 0, 1),), live=replace(day.live, now=31 * MINUTE)),
        replace(day, departure=day.departure + np.array([0, MINUTE, 0])),
        day.take(np.array([0, 1]), ["F1", "F3"]),
        day.take(np.array([2]), ["G1"]),
        day.without_aircraft(),
    ]
    for copy in copies:
        again = derive(copy.record, NETWORK)
        assert facts(replace(again, stranded=copy.stranded)) == facts(copy)
        assert (again.now, divert_time(NETWORK, again)) == (copy.now, 14 * MINUTE) and copy.shutdowns


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("own_table", [True, False])
def test_a_saved_day_reads_back_equal(tmp_path, suffix, own_table):
    day = whole_day([*FLIGHTS, flight("H", "AB", 9, "N2", status="cancelled")])
    day = day if own_table else derive(day.record, NETWORK)
    files = {name: tmp_path / f"{name}.{suffix}" for name in ("events", "shutdowns", "fleet")}
    vertisafe.save_schedule(day, tmp_path / f"day.{suffix}", **files)
    assert facts(load(flights=tmp_path / f"day.{suffix}", now=30, **files)) == facts(day)


def test_saving_the_flights_alone_says_what_is_lost(tmp_path):
    day = whole_day([row | {"gate note": "x"} for row in FLIGHTS])
    later = rescheduled(day, np.arange(3), day.departure + np.array([0, MINUTE, 0]))
    with pytest.warns(vertisafe.InputWarning) as caught:
        vertisafe.save_schedule(later, tmp_path / "day.csv")
    shutdowns, fleet, reports = (str(one.message) for one in caught)
    assert "shutdowns" in shutdowns and "fleet" in fleet and "ends early: F1" in reports
    saved = load(flights=tmp_path / "day.csv")
    assert ways(saved) == ways(load()) and saved.departure[2] == 41 * MINUTE
    assert "gate note" in (tmp_path / "day.csv").read_text()


def test_shutdowns_that_touch_are_one():
    spans = [("A", 20, 30), ("B", 5, 6), ("a", 10, 20), ("A", 12, 13), ("A", 31, None), ("A", 40, 50)]
    day = load(shutdowns=[dict(zip(("vertiport", "start", "end"), span, strict=True)) for span in spans])
    assert day.shutdowns == (
        Shutdown("A", 10 * MINUTE, 30 * MINUTE),
        Shutdown("A", 31 * MINUTE),
        Shutdown("B", 5 * MINUTE, 6 * MINUTE),
    )


@pytest.mark.parametrize(
    ("departure", "more"), [("2013-01-12T08:00", {"day": "2013-01-12"}), ("08:00", {"day": "2013-01-12"})]
)
def test_one_day_of_a_year_of_shutdowns(departure, more):
    spans = [("01T23:00", "02T00:00"), ("11T20:00", "12T03:00"), ("20T09:00", "20T10:00")]
    year = [{"vertiport": "C", "start": f"2013-01-{a}", "end": f"2013-01-{b}"} for a, b in spans]
    day = load(flights=[flight("F1", "AB", departure)], shutdowns=year, **more)
    assert day.shutdowns == (Shutdown("C", -240 * MINUTE, 180 * MINUTE),)


def test_dates_that_cannot_be_placed_are_not_passed_over():
    with pytest.warns(vertisafe.InputWarning, match="may be a spreadsheet's"):
        load(
            flights=[flight("F1", "AB", "2013-01-12T08:00")], shutdowns=[{"vertiport": "B", "start": 41286.3}]
        )
    with pytest.raises(vertisafe.InputError, match="say which day it is"):
        load(
            flights=[flight("F1", "AB", "08:00")], shutdowns=[{"vertiport": "B", "start": "2013-01-12T08:00"}]
        )


@pytest.mark.parametrize(
    ("table", "rows", "message"),
    [
        ("shutdowns", [{"vertiport": "A", "start": 9, "end": 3}], "must be after the start"),
        ("shutdowns", [{"vertiport": "Z", "start": 9}], "unknown vertiport 'Z'"),
        ("fleet", [{"aircraft": "n1", "vertiport": "B"}], "row 1, vertiport: .*F1, leaves from A"),
        ("fleet", [{"aircraft": "S", "vertiport": "B", "night": "Z"}], "unknown vertiport 'Z'"),
        ("fleet", [{"aircraft": "S", "vertiport": ""}], "is empty"),
        ("fleet", [{"aircraft": name, "vertiport": "B"} for name in "Ss"], "also in row 1"),
    ],
)
def test_a_faulty_table_is_refused(table, rows, message):
    with pytest.raises(vertisafe.InputError, match=message):
        load(**{table: rows})


def test_a_spare_stands_on_a_pad():
    fleet = [{"tail": "N1", "location": "A", "seats": 4}, {"tail": "S1", "location": "C", "seats": 4}]
    day = load(fleet=fleet)
    assert day.fleet == (FleetAircraft("N1", "A"), FleetAircraft("S1", "C"))
    assert [(one.aircraft, one.vertiport, one.spare) for one in day.parked] == [("S1", "C", True)]
    assert load(fleet=fleet, ignore_aircraft=True).parked == ()
    with pytest.warns(vertisafe.InputWarning, match="spare beside the schedule's 'N1'"):
        load(fleet=[{"aircraft": "N-1", "vertiport": "A"}])


def test_flights_take_the_type_of_their_aircraft():
    network = vertisafe.load_network(PLAIN | {"types": ["big", "small"]})
    fleet = [{"aircraft": "N1", "vertiport": "A", "type": "Big"}]
    assert load(network=network, fleet=fleet).to_frame()["type"].to_list() == ["big", "big", "big", None]
    with pytest.raises(vertisafe.InputError, match="is of type big, but flies F1 as type small"):
        load(flights=[row | {"type": "small"} for row in FLIGHTS], network=network, fleet=fleet)


@pytest.mark.parametrize(("landed", "event"), [(9, "landing"), (None, "divert")])
def test_an_actual_destination_is_a_report(landed, event):
    first = FLIGHTS[0] | {"ATA": landed, "Actual destination": "C", "status": "Diverted"}
    flights = [first, FLIGHTS[1] | {"Actual destination": "-"}, FLIGHTS[2] | {"Actual destination": "B"}]
    day = load(flights=flights, now=30, columns={"landing": "ATA"})
    assert day.record.reports == (Report("F1", 1, event, (landed or 0) * MINUTE, "C"),)
    assert (ways(day), day.reading.doubts) == ({"F1": "AC", "F3": "CB"}, ())


@pytest.mark.parametrize(
    ("row", "more", "doubt"),
    [(0, {}, "now"), (2, {"now": 1}, "has not left"), (3, {"now": 1}, "several legs")],
)
def test_an_actual_destination_that_is_no_report_is_a_doubt(row, more, doubt):
    flights = [one | {"actual_destination": "A" if at == row else ""} for at, one in enumerate(FLIGHTS)]
    with pytest.warns(vertisafe.InputWarning, match=doubt):
        assert ways(load(flights=flights, **more)) == ways(load())


def test_an_actual_tail_flies_in_place_of_the_planned_one():
    def swapped(*tails):
        return [row | {"Actual tail": tail} for row, tail in zip(FLIGHTS, tails, strict=False)]

    assert load(flights=swapped("", "N2", "N2")).to_frame()["aircraft"].to_list() == ["N1", "N2", "N2"]
    with pytest.warns(vertisafe.InputWarning, match="leaves N1 without a flight"):
        load(flights=swapped("N2", "N2", "N2"))
    with pytest.warns(vertisafe.InputWarning, match="another aircraft"):
        assert load(flights=swapped("", "N2", "")).aircraft_ids == ("N1",)
    with pytest.raises(vertisafe.InputError, match="cannot fly F1 and then F3"):
        load(flights=swapped("", "N2", ""), columns={"actual_aircraft": "Actual tail"})


def day_with(tmp_path, name, rows):
    sheets = {
        "vertiports": [["id", "pads", "ground_time"], ["A", 2, 2], ["B", 2, 2]],
        "links": [["from", "to", "min_time", "max_time"], ["A", "B", 8, 10]],
        "schedule": [["origin", "destination", "departure", "aircraft"], ["A", "B", "08:00", "N1"]],
        name: rows,
    }
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        for title, cells in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(cells):
                sheet.write_row(number, 0, row)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vertisafe.InputWarning)
        return vertisafe.load_day(tmp_path / "day.xlsx")[1]


SHUT = [["Site", "From", "To"], ["B", "09:00", "10:00"]]


def test_a_workbook_holds_them_as_sheets(tmp_path):
    shut = day_with(tmp_path, "Shutdowns", SHUT)
    assert shut.shutdowns == (Shutdown("B", 540 * MINUTE, 600 * MINUTE),) and not shut.reading.doubts
    spare = day_with(tmp_path, "Fleet", [["Tail", "Location"], ["S1", "B"]])
    assert spare.fleet == (FleetAircraft("S1", "B"),) and not spare.reading.doubts
    some_pads = day_with(tmp_path, "Shutdowns", [[*SHUT[0], "Pads"], [*SHUT[1], 1]])
    assert (len(some_pads.outages), some_pads.shutdowns) == (1, ())
    with pytest.raises(vertisafe.InputError, match="leaves from A"):
        day_with(tmp_path, "Fleet", [["Aircraft", "Vertiport"], ["N1", "B"]])


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Fleet", [["Model", "Seats"], ["S4", 4]]),
        ("Fleet", [["Tail", "Base"], ["N1", "B"]]),
        ("Fleet", [["Tail", "Location"], ["N1", "Hangar 3"]]),
        ("Shutdowns", [["System", "Owner"], ["Chargers", "Works"]]),
        ("Old shutdowns", SHUT),
        ("Opening hours", SHUT),
    ],
)
def test_a_sheet_that_does_not_fit_or_has_another_name_is_a_doubt(tmp_path, name, rows):
    day = day_with(tmp_path, name, rows)
    (doubt,) = day.reading.doubts
    assert f"'{name}' is not read" in doubt.message and not day.fleet and not day.shutdowns


LATE_DAY = [flight("F1", "AB", "21:00"), flight("F2", "BC", "24:20")]
DATED_EVENING = [flight("F1", "AB", "2027-03-01 21:00"), flight("F2", "BC", "2027-03-01 23:55")]


def doubts_about(flights, **facts):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return [doubt.message for doubt in vertisafe.load_schedule(flights, NETWORK, **facts).reading.doubts]


@pytest.mark.parametrize("table", ["shutdowns", "outages"])
@pytest.mark.parametrize(
    ("flights", "start", "end", "meant"),
    [
        (LATE_DAY, "00:15", "00:45", "00:15+1"),
        (LATE_DAY, "00:00", "05:00", "00:00+1"),
        (LATE_DAY, "12:15 AM", "12:45 AM", "12:15 AM+1"),
        (DATED_EVENING, "00:01", "00:45", "2027-03-02 00:01"),
        (LATE_DAY, "00:15+0", "00:45", None),
        (LATE_DAY, "00:15+1", "00:45+1", None),
        (LATE_DAY, "00:15", "22:00", None),
        (LATE_DAY, "00:15", None, None),
        (LATE_DAY, "03:00", "05:00", None),
        (LATE_DAY[:1], "00:15", "00:45", None),
    ],
)
def test_a_span_that_may_lie_in_the_next_night_is_a_doubt(table, flights, start, end, meant):
    row = {"vertiport": "C", "start": start, "end": end} | ({"pads": 1} if table == "outages" else {})
    assert [f"write {meant} for" in doubt for doubt in doubts_about(flights, **{table: [row]})] == [
        True
    ] * bool(meant)


def test_so_is_a_time_that_is_asked_about():
    assert ["00:15+1" in doubt for doubt in doubts_about(LATE_DAY, now="00:15")] == [True]
    assert doubts_about(LATE_DAY, now="00:00") == doubts_about(LATE_DAY, now="20:00") == []
    with pytest.warns(vertisafe.InputWarning, match="the night after"):
        vertisafe.verify(NETWORK, vertisafe.load_schedule(LATE_DAY, NETWORK), at="00:15")
