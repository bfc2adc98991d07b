"""Closures, cancellations and diversions as a planner writes them: each is read, or else a doubt."""

import pytest
import xlsxwriter

import vertisafe
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.history import read_history
from vertisafe.model.time import DAY, HOUR

pytestmark = pytest.mark.filterwarnings("ignore::vertisafe.InputWarning")

SETTINGS = "key,value;ground_time,5;timezone,Europe/Berlin"
FLIGHTS = "flight,origin,destination,departure;VX1,CEN,AIR,2026-05-04 08:00;VX2,AIR,CEN,2026-05-04 08:05"
SHEETS = {
    "vertiports": "id,name,pads;CEN,Central,4;AIR,Airport,3;HAR,Old Harbour,3",
    "links": "from,to,min_time,max_time,backups;CEN,AIR,10,13,HAR;AIR,CEN,10,13,HAR",
    "flights": FLIGHTS,
    "settings": SETTINGS,
}
SHUT = "vertiport,start,end;AIR,2026-05-04 06:00,2026-05-04 07:00"
OUT = "vertiport,start,end,pads;AIR,06:00,07:00,1"
LIVE = {"settings": f"{SETTINGS};now,08:03", "events": "flight,event,time,vertiport;VX1,takeoff,08:00,"}


@pytest.fixture
def load(tmp_path):
    def read(sheets, /, **options):
        with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
            for name, text in (SHEETS | sheets).items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(text.split(";")):
                    sheet.write_row(number, 0, row.split(","))
        return vertisafe.load_day(tmp_path / "day.xlsx", **options)

    return read


@pytest.fixture
def doubts(load):
    return lambda sheets, /, **options: [
        doubt.code for part in load(sheets, **options) for doubt in part.reading.doubts
    ]


@pytest.fixture
def history(load, file):
    return lambda text: read_history(file(text.replace(";", "\n")), *load({}), ReadOptions(pairs=[]))


def remarked(text, remark, header="Remarks"):
    top, first, *rest = text.split(";")
    return ";".join([f"{top},{header}", f"{first},{remark}", *rest])


@pytest.mark.parametrize(
    "headers",
    [
        "start date,start time,end date,end time",
        "Date from,From,Date to,To",
        "From date,From time,To date,To time",
        "Date,From,End date,To",
        "Datum von,Von,Datum bis,Bis",
    ],
)
def test_dates_in_columns_of_their_own(load, history, headers):
    text = f"Site,{headers};AIR,2026-05-03,14:00,2026-05-05,18:00"
    _, day = load({"shutdowns": text, "outages": remarked(text, 1, "pads")})
    assert [(one.start, one.end) for one in day.shutdowns] == [(-10 * HOUR, 42 * HOUR)]
    assert ([(one.start, one.end) for one in day.outages], day.reading.doubts) == ([(0, 42 * HOUR)], ())
    assert [one.end - one.start for one in history(text).shutdowns] == [52 * HOUR]


def test_dates_that_cannot_be_placed_are_doubts(doubts):
    text = "Site,Start date,From,End date,To;AIR,2026-05-03,14:00,2026-05-05,18:00"
    assert set(doubts({"shutdowns": text, "flights": FLIGHTS.replace("2026-05-04 ", "")})) == {
        "unread-column"
    }
    assert doubts({"shutdowns": "Site,From,End date;AIR,14:00,2026-05-05"}) == ["unread-column"]
    assert doubts(LIVE | {"events": remarked(LIVE["events"], "2026-05-03", "Start date")}) == [
        "unread-column"
    ]


@pytest.mark.parametrize(
    ("name", "text", "codes"),
    [
        ("outages", OUT[:-1] + "0", ["implausible"]),
        ("shutdowns", OUT[:-1] + "0", ["implausible", "assumed"]),
        ("Closures", OUT, ["assumed"]),
        ("Pads available", OUT, ["assumed"]),
        ("Reduced capacity", OUT, ["assumed"]),
        ("outages", f"Pads remaining;{OUT}", ["assumed"]),
        ("Pads not available", OUT, []),
        ("Stand closures", OUT, []),
    ],
)
def test_pads_that_may_be_those_left(doubts, name, text, codes):
    assert doubts({name: text}) == codes


def test_a_sheet_that_the_user_calls_the_outages(doubts):
    assert doubts({"Closures": OUT}, sheets=["outages=Closures"]) == []


@pytest.mark.parametrize(
    ("sheets", "doubted"),
    [
        ({"shutdowns": f"All times UTC;{SHUT}"}, True),
        ({"shutdowns": f",Zulu;{SHUT}"}, True),
        ({"shutdowns": remarked(SHUT, "times UTC")}, True),
        ({"shutdowns": SHUT.replace("end", "end UTC")}, True),
        ({"outages": f"Zeiten in UTC;{OUT}"}, True),
        ({"flights": f"All times UTC;{FLIGHTS}"}, True),
        (LIVE | {"events": f"All times UTC;{LIVE['events']}"}, True),
        ({"shutdowns": f"Local time (UTC+2);{SHUT}"}, False),
        ({"shutdowns": f"Printed 12:00 UTC;{SHUT}"}, False),
        ({"shutdowns": "All times UTC;" + SHUT.replace(":00", ":00Z")}, False),
        ({"shutdowns": "All times UTC;" + SHUT.replace("start,end", "start UTC,end UTC")}, False),
        ({"shutdowns": "Was UTC;" + SHUT.replace("start,end", "start local,end local")}, False),
        (
            {"shutdowns": f"UTC;{SHUT}", "flights": f"UTC;{FLIGHTS}", "settings": "key,value;ground_time,5"},
            False,
        ),
    ],
)
def test_utc_that_no_header_says(doubts, sheets, doubted):
    assert doubts(sheets) == ["ambiguous-time"] * doubted


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (SHUT, []),
        (f"All times UTC;{SHUT}", ["ambiguous-time"]),
        ("vertiport,start,end;AIR,2026-05-01 00:00,2026-05-04 00:00", ["ambiguous-time"]),
        (remarked(SHUT, "daily"), ["unread-column"]),
    ],
)
def test_a_history_has_the_same_doubts(history, text, codes):
    assert [doubt.code for doubt in history(text).reading.doubts] == codes


@pytest.mark.parametrize(
    ("name", "text", "doubted"),
    [
        ("Closures", "Site,Date,Reason;AIR,2026-05-04,Resurfacing", True),
        ("Sperrungen", "Wo,Wann;Nord,ganztags", True),
        ("Blatt", "Heliport,From,To;AIR,0740L,0920L", True),
        ("Blatt", "Heliport,From,To;AIR,0540Z,0720Z", True),
        ("Blatt", "Landeplatz,Von,Bis;AIR,08:05,12:00", True),
        ("Blatt", "No,Text;A1234/26,AIR HELIPORT CLSD", True),
        ("Blatt", "Hour,CEN,AIR;07:00,open,open;08:00,open,closed", True),
        ("Blatt", "Site,07:00,08:00;CEN,,;AIR,,X", True),
        ("Blatt", "Time,Entry;08:07,VX1 diverting to HAR", True),
        ("Cancellations", "Flight,Reason;VX2,Crew", True),
        ("Stornierungen", "Flug,Grund;VX2,Nebel", True),
        ("Annulations", "Vol,Motif;VX2,Brouillard", True),
        ("Blatt", "Hour,CEN,AIR;07:00,open,open", False),
        ("Closures", "Site,Date,Reason", False),
        ("Cancellation fees", "Notice,EUR;a day,20", False),
        ("Delay codes", "Code,Meaning;WX,Weather", False),
    ],
)
def test_a_sheet_of_facts(doubts, name, text, doubted):
    assert doubts({name: text}) == ["unread-table"] * doubted


def test_a_sheet_may_repeat_the_cancellations(doubts):
    assert (
        doubts({"Cancellations": "Flight,Reason;VX1,Crew", "flights": remarked(FLIGHTS, "CNL", "status")})
        == []
    )


@pytest.mark.parametrize("table", ["flights", "events"])
@pytest.mark.parametrize(
    ("remark", "doubted"),
    [
        *((text, True) for text in ("DIV HAR", "weicht nach HAR aus", "going to old harbour", "RTB")),
        *((text, False) for text in ("late pax at CEN", "ALTN HAR", "pax from HAR", "har to say", "gate A")),
    ],
)
def test_a_remark_that_sends_a_flight_elsewhere(doubts, table, remark, doubted):
    sheets = SHEETS | LIVE
    sheets[table] = remarked(sheets[table], remark)
    assert doubts(sheets) == ["unread-column"] * doubted
    sheets["events"] += ";VX1,divert,08:02,HAR"
    assert doubts(sheets) == []


@pytest.mark.parametrize(
    ("table", "remark", "doubted"),
    [
        *(("shutdowns", text, True) for text in ("now until 09:00", "till 0900", "bis 9 Uhr", "to 9pm")),
        *(("shutdowns", text, True) for text in ("until 31 May", "bis 31.05.", "daily", "HAR too", "UFN")),
        *(("shutdowns", text, False) for text in ("Fog 06:00-07:00", "lifting by 06:45", "works on 4 May")),
        *(("shutdowns", text, False) for text in ("A1234/26", "vis 400 m", "divert to HAR", "FATO closed")),
        *(("outages", text, True) for text in ("FATO closed", "Full closure", "no movements", "until 09:00")),
        ("outages", "Stand 2 closed", False),
        *(("vertiports", text, True) for text in ("CLSD", "no ops", "fog until 10:00")),
    ],
)
def test_a_remark_that_widens_a_closure(doubts, table, remark, doubted):
    text = (SHEETS | {"shutdowns": SHUT, "outages": OUT})[table]
    assert doubts({table: remarked(text, remark)}) == ["unread-column"] * doubted


@pytest.mark.parametrize(
    ("start", "end", "doubted"),
    [
        ("01 00:00", "04 00:00", True),
        ("01 00:00", "03 24:00", False),
        ("01 00:00", "05 00:00", False),
        ("03 18:00", "04 00:00", False),
    ],
)
def test_a_last_day_that_may_count(doubts, start, end, doubted):
    text = f"vertiport,start,end;AIR,2026-05-{start},2026-05-{end}"
    assert doubts({"shutdowns": text}) == doubts({"outages": remarked(text, 1, "pads")})
    assert doubts({"shutdowns": text}) == ["ambiguous-time"] * doubted


def test_a_whole_day_that_is_written_reads_back_without_a_doubt(load, tmp_path):
    text = "vertiport,start,end;HAR,2026-05-04 00:00,2026-05-04 24:00"
    vertisafe.save_day(
        *load({"shutdowns": text, "flights": FLIGHTS.replace("04 08:05", "05 08:05")}), tmp_path / "new.xlsx"
    )
    _, day = vertisafe.load_day(tmp_path / "new.xlsx")
    assert ([(one.start, one.end) for one in day.shutdowns], day.reading.doubts) == ([(0, DAY)], ())


@pytest.mark.parametrize(
    "text", [remarked(SHUT, 4711, "Ticket"), SHUT.replace("start,end", "Closed from,Reopens")]
)
def test_other_columns_of_shutdowns(load, text):
    _, day = load({"shutdowns": text})
    assert ([(one.start, one.end) for one in day.shutdowns], day.reading.doubts) == (
        [(6 * HOUR, 7 * HOUR)],
        (),
    )


@pytest.mark.parametrize(
    ("headers", "start"), [("start (Z),end (Z)", 8), ("Zu,Auf", 6), ("Start date,End date", 6)]
)
def test_the_proposed_columns_read_the_shutdowns(load, tmp_path, headers, start):
    sheets = {"shutdowns": SHUT.replace("start,end", headers)}
    (doubt,) = load(sheets)[1].reading.doubts
    columns = [fix.value for fix in doubt.fixes if fix.option == "column"]
    _, day = load(sheets, shutdowns=tmp_path / "day.xlsx", sheets=["shutdowns=shutdowns"], columns=columns)
    assert [(one.start, one.end) for one in day.shutdowns] == [(start * HOUR, (start + 1) * HOUR)]
    assert day.reading.doubts == ()


@pytest.mark.parametrize(
    ("header", "cell", "doubted"),
    [
        *(("Status", word, False) for word in ("Prévu", "Programado", "Confirmé", "Bestätigt")),
        ("Remarks", "1 pax cancelled", False),
        ("Remarks", "1 pax cancelled so flight cancelled", True),
    ],
)
def test_usual_words_of_flights(doubts, header, cell, doubted):
    assert doubts({"flights": remarked(FLIGHTS, cell, header)}) == ["unread-column"] * doubted
