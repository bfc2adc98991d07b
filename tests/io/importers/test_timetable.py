import random
import warnings

import pytest

import vertisafe
from tests.support import EXAMPLES
from vertisafe.io.importers.timetable import import_timetable
from vertisafe.model.durations import durations
from vertisafe.model.problems import InputError
from vertisafe.model.time import MINUTE

HEAD = "origin,destination,departure,arrival"
ZONES = [{"id": "PHX", "tz": "America/Phoenix"}, {"id": "OMA", "tz": "America/Chicago"}]


def read(*lines, **options):
    headers = lines[0].split(",")
    rows = [dict(zip(headers, line.split(","), strict=True)) for line in lines[1:]]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return import_timetable(rows, **{"margin": 0, **options})


def minutes(imported, name="slowest"):
    return (getattr(durations(imported.network, imported.schedule), name) / MINUTE).tolist()


def assert_reads_back(imported, folder):
    network_file, schedule_file = imported.save(folder)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore" if doubts(imported) else "error")
        schedule = vertisafe.load_schedule(schedule_file, vertisafe.load_network(network_file))
    assert schedule.departure.tolist() == imported.schedule.departure.tolist()
    assert schedule.own_times.tolist() == imported.schedule.own_times.tolist()


def doubts(imported):
    return " ".join(imported.to_dict()["warnings"])


@pytest.mark.parametrize(
    ("head", "times", "options"),
    [
        ("departure,arrival", "08:00,09:10", {}),
        ("STD,STA", "2330,0040+1", {"time_format": "hhmm"}),
        ("dep,arr", "11:30 PM,12:40 AM +1", {}),
        ("departure,arrival", "480,550", {}),
        ("departure,arrival", "2026-03-02 23:30,2026-03-03 00:40", {}),
        ("departure,arrival", "2026-03-02T08:00,09:10", {}),
        ("departure,arrival", "2026-03-02T08:00+01:00,2026-03-02T08:10Z", {}),
        ("date,departure,arrival", "2026-03-02,23:30,00:40+1", {}),
        ("date,departure,arrival", "2026-03-29,01:30,03:40", {"timezone": "Europe/Paris"}),
        ("date,dep,arr", "03/04/2026,0800,0910", {"time_format": "hhmm", "date_order": "dmy"}),
        ("departure,arrival", "60,4260", {"time_format": "seconds"}),
        ("departure,Block time", "08:00,1:10", {"timezone": "UTC"}),
        ("departure,duration (s)", "08:00,4200", {"timezone": "UTC"}),
        ("departure,Ankunft", "08:00,09:10", {"columns": {"arrival": "Ankunft"}}),
    ],
)
def test_spellings_of_seventy_minutes(head, times, options, tmp_path):
    imported = read(f"from,to,{head}", f"A,B,{times}", **options)
    assert (minutes(imported), doubts(imported)) == ([70], "")
    assert_reads_back(imported, tmp_path)


def test_own_times_survive_the_files(tmp_path):
    imported = read(HEAD, "A,B,08:00,08:10", "a,b,09:00,09:40", margin="10%")
    network_file, schedule_file = imported.save(tmp_path)
    network = vertisafe.load_network(network_file)
    found = durations(network, vertisafe.load_schedule(schedule_file, network))
    assert (found.fastest / MINUTE).tolist() == [9, 36]
    assert (found.slowest / MINUTE).tolist() == [11, 44]


def test_an_earlier_arrival_is_the_next_day():
    imported = read(HEAD, "A,B,23:50,00:20")
    assert minutes(imported) == [30]
    assert "next day" in doubts(imported)


def test_a_short_layover_is_the_ground_time():
    imported = read(f"{HEAD},tail", "A,B,08:00,08:10,N1", "B,A,08:12,08:20,N1", "A,B,08:20,08:30,N1")
    assert minutes(imported, "ground_time") == [2, 0.01, 5]
    assert any("After 2 flights (F1, F2)" in line for line in imported.network.assumptions)


def test_a_cancelled_flight_parks_its_aircraft(tmp_path):
    imported = read(f"{HEAD},tail,status", "A,B,08:00,08:10,N1,", "B,C,09:00,,N2,cancelled")
    network_file, schedule_file = imported.save(tmp_path)
    network = vertisafe.load_network(network_file)
    assert network.vertiport("B").pads == 2
    assert [one.vertiport for one in vertisafe.load_schedule(schedule_file, network).parked] == ["B"]


def test_one_day_of_a_week():
    imported = read(f"{HEAD},days", "A,B,08:00,08:10,1", "A,B,08:00,08:20,2", day="2026-03-03")
    assert minutes(imported) == [20]


LOCAL = ("OMA,PHX,08:00,09:00", "PHX,OMA,10:00,14:30")


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        ((HEAD, *LOCAL), {"sites": ZONES, "day": "2021-04-01"}),
        ((f"{HEAD},date", *(f"{row},2021-04-01" for row in LOCAL)), {"sites": ZONES}),
        ((f"{HEAD},elapsed", f"{LOCAL[0]},180", f"{LOCAL[1]},150"), {}),
    ],
)
def test_local_times_go_on_one_clock(lines, options, tmp_path):
    imported = read(*lines, **options)
    assert minutes(imported) == [180, 150]
    assert (imported.schedule.departure / MINUTE).tolist() == [8 * 60, 12 * 60]
    assert_reads_back(imported, tmp_path)


@pytest.mark.parametrize(
    ("head", "zones"),
    [
        ("departure_timezone,arrival_timezone", "Europe/Stockholm,Europe/Helsinki"),
        ("Origin TZ,Dest TZ", "Europe/Stockholm,+03:00"),
        ("dep_utc_offset,arr_utc_offset", "+02:00,+03:00"),
        ("dep_utc_offset,arr_utc_offset", "2,3"),
        ("dep_utc_offset,arr_utc_offset", "UTC-5,UTC-4"),
        ("dep_utc_offset,arr_utc_offset", "5.5,+0630"),
    ],
)
def test_a_row_may_give_its_zones(head, zones, tmp_path):
    imported = read(f"date,{HEAD},{head}", f"2026-05-04,WEST,EAST,09:00,10:30,{zones}")
    assert (minutes(imported), doubts(imported)) == ([30], "")
    assert_reads_back(imported, tmp_path)


def test_offsets_need_no_date_and_a_place_keeps_its_zone():
    imported = read(f"{HEAD},dep_utc_offset", "WEST,EAST,09:00,10:30,+2", "EAST,WEST,11:00,10:30,+3")
    assert (minutes(imported), doubts(imported)) == ([30, 30], "")
    assert (imported.schedule.departure / MINUTE).tolist() == [10 * 60, 11 * 60]


@pytest.mark.parametrize(
    ("head", "zones"),
    [("Zone Abflug,Zone Ziel", "Europe/Stockholm,Europe/Helsinki"), ("dep_tz", "Europe/Stockholm")],
)
def test_zones_that_are_not_applied_are_a_doubt(head, zones):
    assert "not applied" in doubts(read(f"date,{HEAD},{head}", f"2026-05-04,WEST,EAST,09:00,10:30,{zones}"))


def test_an_arrival_on_the_day_before():
    sites = [{"id": "EAST", "tz": "Europe/Helsinki"}, {"id": "WEST", "tz": "Europe/Stockholm"}]
    row = "2026-05-04,EAST,WEST,00:10,23:40"
    imported = read(f"date,{HEAD},arrival_date", f"{row},2026-05-03", sites=sites)
    assert (minutes(imported), doubts(imported)) == ([30], "")
    assert "a day or more" in doubts(read(f"date,{HEAD}", row, sites=sites))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (("A,C,08:00,08:30,15", "B,C,08:00,08:30,30"), "no whole hour"),
        (("A,C,08:00,08:30,15", "A,C,09:00,09:30,15"), "no whole hour"),
        (("A,C,08:00,09:30,30", "A,B,08:00,08:30,30", "C,D,08:00,08:30,30"), "no other row"),
        (("A,C,08:00,09:30,30", "C,A,11:00,10:30,30"), None),
        (("A,C,08:00,09:30,30", "C,B,11:00,10:30,30", "B,A,11:00,11:30,30"), None),
    ],
)
def test_a_guessed_zone_needs_whole_hours_and_a_second_row(rows, cause):
    found = doubts(read(f"{HEAD},Flight time", *rows))
    assert cause in found if cause else not found


@pytest.mark.parametrize("times", ["09:00,--:--,", "09:00,NaN,NaN", "NA,NA,NA", "09:00,CNL,0", "tbd,?,x"])
def test_a_cancelled_row_needs_no_time(times):
    imported = read(f"{HEAD},duration,status", f"A,B,{times},Cancelled", "A,B,09:30,09:50,20,Scheduled")
    assert (minutes(imported), doubts(imported)) == ([20], "")


@pytest.mark.parametrize(
    ("when", "row", "day", "taken"),
    [
        ("days", "01:45,03:15,daily", "2026-03-29", 30),
        ("days", "01:45,03:15,daily", "2026-03-30", 90),
        ("days", "23:30,03:30+1,daily", "2026-10-24", 300),
        ("days", "23:30,03:30,daily", "2026-10-24", 300),
        ("date", "23:30,03:30,2026-10-24", None, 300),
        ("date", "23:30,03:30,2026-10-25", None, 240),
        ("date", "23:30,03:30,2026-03-28", None, 180),
    ],
)
def test_a_flight_while_the_clocks_change(when, row, day, taken, tmp_path):
    imported = read(f"{HEAD},{when}", f"A,B,{row}", timezone="Europe/Berlin", day=day)
    assert minutes(imported) == [taken]
    assert_reads_back(imported, tmp_path)


def test_departures_either_side_of_a_change_of_the_clocks():
    rows = ("A,B,01:40,01:50,daily", "A,B,03:00,03:10,daily")
    imported = read(f"{HEAD},days", *rows, timezone="Europe/Berlin", day="2026-03-29")
    first, second = imported.schedule.departure.tolist()
    assert second - first == 20 * MINUTE


@pytest.mark.parametrize(
    ("lines", "proposed"),
    [
        (
            ("dpt_airport,arr_airport,dpt_time,arr_time", "A,B,09:00,09:20"),
            {"origin=dpt_airport", "destination=arr_airport", "departure=dpt_time"},
        ),
        (
            (
                "From,To,Gate Departure (Actual),Gate Departure (Scheduled),Gate Arrival (Scheduled)",
                "A,B,09:07,09:00,09:20",
            ),
            {"departure=Gate Departure (Scheduled)", "arrival=Gate Arrival (Scheduled)"},
        ),
    ],
)
def test_missing_columns_are_proposed(lines, proposed):
    with pytest.raises(InputError) as caught:
        read(*lines)
    assert {fix.value for problem in caught.value.problems for fix in problem.fixes} == proposed
    assert minutes(read(*lines, columns=list(proposed))) == [20]


def test_scheduled_times_go_before_actual_ones():
    head = "origin,dest,DEP_TIME,CRS_DEP_TIME,ARR_TIME,CRS_ARR_TIME,AIR_TIME"
    imported = read(head, "A,B,08:05,08:00,08:35,08:40,22", timezone="UTC")
    assert minutes(imported) == [40]


def test_a_site_is_known_by_its_name_too():
    sites = [{"id": "A", "name": "Harbour"}, {"id": "B", "name": "Hill"}]
    assert list(read(HEAD, "Harbour,B,08:00,08:10", sites=sites).network.index) == ["A", "B"]


def test_every_fault_comes_in_one_run():
    with pytest.raises(InputError) as caught:
        read(
            HEAD,
            "A,,08:00,08:10",
            "A,A,08:00,08:10",
            "A,B,x,09:00",
            "A,B,09:00,y",
            "A,B,10:00,",
            "A,B,7:00,7:10",
        )
    assert [problem.row for problem in caught.value.problems] == [1, 2, 3, 4, 5]


def test_bad_rows_may_be_skipped():
    rows = ("A,B,08:00,08:10", "A,B,09:00,soon", "A,,10:00,10:10", "A,B,11:00,")
    imported = read(HEAD, *rows, skip_bad_rows=True)
    assert minutes(imported) == [10]
    assert any("3 rows cannot be read" in line for line in imported.network.assumptions)


def test_local_times_without_zones_are_a_doubt():
    assert "one clock" in doubts(read(HEAD, *LOCAL))
    assert not doubts(read(HEAD, *LOCAL, timezone="UTC"))


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        ((HEAD, "A,B,08:00,"), {}, "no travel time"),
        ((HEAD, "A,B,08:00,08:00"), {}, "above 0"),
        ((HEAD, "A,B,08:00,490"), {}, "like the departures"),
        ((HEAD, "A,A,08:00,08:10"), {}, "also the origin"),
        (("origin,destination,departure", "A,B,08:00"), {}, "vertisafe build"),
        ((f"{HEAD},duration", "A,B,08:00,08:30,20"), {}, "does not agree"),
        ((f"{HEAD},tail", "A,B,08:00,08:30,N1", "B,A,08:20,08:50,N1"), {}, "cannot be ready"),
        ((HEAD, *LOCAL), {"sites": ZONES}, "--day"),
        ((HEAD, "OMA,LAX,08:00,09:00"), {"sites": ZONES}, "not an open site"),
        ((HEAD, *LOCAL), {"reserve": 10}, "--sites"),
    ],
)
def test_refusals(lines, options, cause):
    with pytest.raises(InputError, match=cause):
        read(*lines, **options)


@pytest.mark.parametrize("seed", range(4))
def test_default_pads_are_the_fewest_that_are_feasible(seed):
    rng, lines = random.Random(seed), [f"{HEAD},tail"]
    for tail in ("N1", "N2", "N3", "", "", ""):
        here, now = rng.choice("ABC"), rng.randrange(1, 20)
        for _ in range(5):
            there, lands = rng.choice([port for port in "ABC" if port != here]), now + rng.randrange(5, 30)
            lines.append(f"{here},{there},{now},{lands},{tail}")
            here, now = there, lands + rng.randrange(9)
    imported = read(*lines, margin="30%")

    def feasible(pads):
        verdict = vertisafe.verify(imported.network.with_pads(pads), imported.schedule)
        return verdict.to_dict()["verdict"].lower() != "infeasible"

    assert feasible({})
    assert not any(feasible({port.id: port.pads - 1}) for port in imported.network.vertiports)


def test_build_sends_a_timetable_here(run):
    result = run("build", EXAMPLES / "timetable" / "day.csv")
    assert result.exit_code == 2
    assert "vertisafe import timetable" in result.stderr
