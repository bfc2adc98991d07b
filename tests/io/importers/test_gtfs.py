import random
import shutil
from pathlib import Path

import pytest

from tests.support import ROOT
from vertisafe import load_network, load_schedule, verify
from vertisafe.io.importers.gtfs.convert import import_gtfs
from vertisafe.model.problems import InputError
from vertisafe.model.schedule import UNSET
from vertisafe.model.time import MINUTE

MONDAY = "2024-10-14"
TWO = ("A 8:00, B 8:20", "B 9:00, A 9:20")


def read(feed, date=MONDAY, **options):
    return import_gtfs(feed, date, **{"margin": 0, "ground_time": 5, **options})


def flights(imported):
    schedule = imported.schedule
    return [
        (id, schedule.notation.format(t))
        for id, t in zip(schedule.flight_ids, schedule.departure, strict=True)
    ]


def links(imported):
    return {
        link.origin + link.destination: (link.min_time / MINUTE, link.max_time / MINUTE)
        for link in imported.network.links
    }


def windows(imported, flight=0):
    """At each later stop, the earliest and latest arrival and the stay, in minutes from the departure."""
    schedule, found, earliest, latest = imported.schedule, [], 0, 0
    legs = imported.network.legs(schedule.routes[schedule.route[flight]])
    if schedule.own_times is not None:
        own = {
            name: int(schedule.own_times[name][flight]) for name in ("min_time", "max_time", "ground_time")
        }
        legs[-1] = legs[-1]._replace(**{name: ticks for name, ticks in own.items() if ticks != UNSET})
    for leg in legs:
        earliest, latest = earliest + leg.min_time, latest + leg.max_time
        found.append((earliest / MINUTE, latest / MINUTE, leg.ground_time / MINUTE))
        earliest, latest = earliest + leg.ground_time, latest + leg.ground_time
    return found


def said(imported):
    return " ".join([*imported.network.assumptions, *imported.notes])


@pytest.mark.parametrize("inside", [".", "feed"])
def test_a_zip_reads_like_its_folder(feed, tmp_path, inside):
    folder = feed()
    archive = shutil.make_archive(tmp_path / "gtfs", "zip", folder if inside == "." else tmp_path, inside)
    assert read(archive).network == read(folder).network
    assert flights(read(archive)) == [("T1", "08:00")]
    assert read(archive).network.timezone == "America/New_York"


def test_exceptions_add_and_remove_service(feed):
    folder = feed(
        *TWO, trips=["T1,R,WEEK,", "T2,R,EXTRA,"], calendar_dates=["WEEK,20241014,2", "EXTRA,20241014,1"]
    )
    assert flights(read(folder)) == [("T2", "09:00")]
    assert flights(read(folder, "20241231")) == flights(read(folder, "2024-01-01")) == [("T1", "08:00")]


def test_calendar_dates_alone_are_enough(feed):
    assert flights(read(feed(calendar=None, calendar_dates=["WEEK,20241014,1"]))) == [("T1", "08:00")]


@pytest.mark.parametrize(
    ("date", "near"),
    [("2024-10-13", "2024-10-11, 2024-10-14"), ("2030-01-01", "2024-12-30"), (None, "2024-01-02")],
)
def test_a_date_with_no_service_names_some_that_have(feed, date, near):
    with pytest.raises(InputError, match=f"between 2024-01-01 and 2024-12-31, such as on .*{near}"):
        read(feed(), date)


def test_frequencies_run_from_their_start_to_before_their_end(feed):
    imported = read(feed(frequencies=["T1,24:00:00,24:30:00,900,1", "T1,23:00:00,24:00:00,1800,"]))
    assert flights(imported) == [(f"T1@{time}", time) for time in ("23:00", "23:30", "24:00", "24:15")]
    assert links(imported) == {"AB": (20, 20)}
    assert "headway" in said(imported)


def test_a_link_spans_its_trips_and_each_keeps_its_own_times(feed):
    imported = read(feed("A 8:00, B 8:20", "A 9:00, B 9:40 9:50"), margin="15%")
    assert links(imported) == {"AB": (17, 46)}
    assert [windows(imported, flight) for flight in (0, 1)] == [[(17, 23, 5)], [(34, 46, 10)]]
    assert len(imported.network.routes) == 1


def test_trips_share_a_route_if_they_share_their_times(feed):
    trips = ("A 8:00, B 8:20, C 8:40", "A 9:00, B 9:30, C 9:50", "A 10:00, B 10:20, C 10:40", TWO[1])
    schedule = read(feed(*trips)).schedule
    assert [schedule.routes[number].id for number in schedule.route] == ["R", "R~2", "R/2", "R"]


@pytest.mark.parametrize(
    ("rest", "stay", "sentence"),
    [
        ("8:20, C 9:00", 5, "No dwell is timetabled at 1 call"),
        ("8:20, C 8:26", 3, "stays 3 min"),
        ("8:21, C 9:00", 1, "as timetabled: 1 dwell of 1 min"),
        ("8:50, C 9:00", 30, ""),
    ],
)
def test_the_stay_in_mid_trip(feed, rest, stay, sentence):
    imported = read(feed(f"A 8:00, B 8:20 {rest}"))
    arrival = 26 if rest.endswith("8:26") else 60
    assert windows(imported) == [(20, 20, stay), (arrival, arrival, 5)]
    assert sentence in " ".join(imported.network.assumptions)
    assert imported.outside == ()


def test_the_margin_is_a_share_of_the_whole_hop(feed):
    assert windows(read(feed("A 8:00, B 8:20, C 8:40"), margin="10%")) == [(18, 22, 5), (36, 44, 5)]


def test_a_trip_without_dwells_keeps_to_its_timetable():
    folder = ROOT / "tests" / "faults" / "gtfs-windows-widen" / "feed"
    imported = read(folder, "2026-05-01", pads=1)
    assert [window[:2] for window in windows(imported)] == [(n, n) for n in range(8, 49, 8)]
    assert verify(imported.network, imported.schedule).to_dict()["verdict"] != "infeasible"


@pytest.mark.parametrize(
    ("second", "window", "sentence"),
    [
        ("8:24", (20, 20, 4), "layover of 4 min, less than the ground time, after 1 trip (T1)"),
        ("8:20", (15, 15, 5), "No layover is timetabled after 1 trip (T1): the aircraft lands 5 min early"),
    ],
)
def test_a_short_layover_is_flown_on_time(feed, second, window, sentence):
    folder = feed(TWO[0], f"B {second}, A 9:00", trips=["T1,R,WEEK,x", "T2,R,WEEK,x"])
    imported = read(folder, aircraft=True)
    assert windows(imported) == [window]
    assert sentence in " ".join(imported.network.assumptions)
    assert windows(read(folder)) == [(20, 20, 5)]


def test_own_times_are_saved(feed, tmp_path):
    trips = ("A 8:00, B 8:20, C 8:27", "C 8:29, A 9:00", "C 9:00, A 9:40")
    folder = feed(*trips, trips=["T1,R,WEEK,x", "T2,R,WEEK,x", "T3,R,WEEK,"])
    imported = read(folder, aircraft=True, margin="15%")
    network_file, schedule_file = imported.save(tmp_path / "day")
    network = load_network(network_file)
    assert network.routes == imported.network.routes
    assert load_schedule(schedule_file, network).own_times.tolist() == imported.schedule.own_times.tolist()


def test_a_call_that_no_window_can_cover_is_reported(feed):
    imported = read(feed("A 8:00, B 8:20, A 8:20, C 9:00"))
    missed = {"event": "arrives", "time": "08:20", "earliest": "08:20:30", "latest": "08:21:30"}
    assert imported.outside == ({"trip": "T1", "stop": "A", **missed},)
    assert windows(imported)[-1] == (60, 61, 5)
    assert "Later than timetabled" in imported.network.assumptions[-1]


@pytest.mark.filterwarnings("ignore:.*no aircraft is as quick")
@pytest.mark.parametrize("seed", range(10))
def test_every_call_is_in_its_window_or_reported(feed, seed):
    rng, timetable = random.Random(seed), {}
    for number in range(1, 5):
        now, port, calls = rng.randrange(1500), "", []
        for _ in range(rng.randint(2, 5)):
            port, arrive = rng.choice([p for p in "ABC" if p != port]), now + rng.choice([0, 1, 7, 30])
            now = arrive + rng.choice([0, 2, 20])
            calls.append((port, arrive, now))
        timetable[f"T{number}"] = calls
    trips = [
        ", ".join(f"{port} {a // 60}:{a % 60:02} {d // 60}:{d % 60:02}" for port, a, d in calls)
        for calls in timetable.values()
    ]
    imported = read(feed(*trips), margin=rng.choice([0, 0.15]))
    schedule, missed = imported.schedule, []
    for flight, id in enumerate(schedule.flight_ids):
        start = schedule.departure[flight] / MINUTE
        for (port, arrive, leave), window in zip(timetable[id][1:], windows(imported, flight), strict=True):
            earliest, latest, stay = window
            assert stay > 0
            if not earliest <= arrive - start <= latest or leave - start > latest + stay:
                missed.append((id, port))
    assert sorted(missed) == sorted((entry["trip"], entry["stop"]) for entry in imported.outside)


def test_a_hop_of_no_time_may_still_be_in_the_air(feed):
    assert links(read(feed("A 8:00, B 8:00"))) == {"AB": (0, 1)}


def test_blank_times_follow_the_distance(feed):
    imported = read(feed("A 8:00, B, C 8:40"))
    assert windows(imported) == [(10, 10, 5), (40, 40, 5)]
    assert "Times by distance for 1 call" in said(imported)
    shaped = ["T1,1,A,8:00:00,8:00:00,0", "T1,2,B,,,3", "T1,3,C,8:40:00,,4"]
    assert windows(read(feed(stop_times=shaped))) == [(30, 30, 5), (40, 40, 5)]


def test_platforms_are_their_station(feed):
    imported = read(feed("A 8:00, B1 8:20, B2 8:25, C 8:40", "B1 9:00, B2 9:05"))
    assert links(imported) == {"AB": (20, 20), "BC": (15, 15)}
    assert imported.network.vertiport("B").name == "Beta"
    assert "two stations: 1 trip (T2)" in said(imported)


def test_rows_may_be_unordered_repeated_and_short(feed):
    rows = [
        "T1,10.0,A,8:50:00,8:50:00",
        "T1,9,B,8:20:00,8:25:00,",
        "T1,0,A,8:00:00,8:00:00",
        "T1,9,B,8:20:00,8:25:00,",
    ]
    imported = read(feed(stop_times=rows))
    assert [route.stops for route in imported.network.routes] == [("A", "B", "A")]
    assert links(imported) == {"AB": (20, 20), "BA": (25, 25)}


def test_filters(feed):
    folder = feed(*TWO, trips=["T1,R,WEEK,", "T2,F,WEEK,"])
    assert flights(read(folder, routes="red")) == flights(read(folder, route_types=1100)) == [("T1", "08:00")]
    assert flights(read(folder, route_types=["ferry"])) == [("T2", "09:00")]
    assert "route filter: 1 trip" in said(read(folder, routes=["F"]))


def test_trips_of_the_day_before_are_named_or_imported(feed):
    folder = feed("A 23:50, B 24:10", "A 8:00, B 8:20")
    assert "1 overlapping trip of 2024-10-14" in said(read(folder, "2024-10-15"))
    assert "overlapping" not in said(read(folder))
    assert flights(read(folder, days=2))[1:3] == [("T1@2024-10-14", "23:50"), ("T2@2024-10-15", "32:00")]


@pytest.mark.parametrize(("date", "second"), [("2024-03-09", "31:00"), ("2024-11-02", "33:00")])
def test_days_start_at_noon_minus_twelve_hours(feed, date, second):
    imported = read(feed(trips=["T1,R,DAILY,"]), date, days=2)
    assert [time for _, time in flights(imported)] == ["08:00", second]
    assert "clocks change" in said(imported)


def test_blocks_become_aircraft_on_request(feed):
    folder = feed(*TWO, "A 7:00, B 7:20", trips=["T1,R,WEEK,x", "T2,R,WEEK,x", "T3,R,WEEK,X"])
    assert not read(folder).schedule.names_aircraft
    schedule = read(folder, aircraft=True).schedule
    assert [schedule.aircraft_id(flight) for flight in range(3)] == ["X/2", "x", "x"]


def test_a_block_whose_trips_overlap_is_refused_or_skipped(feed):
    trips = ["T1,R,WEEK,x", "T2,R,WEEK,x", "T3,R,WEEK,X"]
    folder = feed(TWO[0], "B 8:15, A 8:35", "A 7:00, B 7:20", trips=trips)
    with pytest.raises(InputError, match=r"(?s)skip.broken.blocks.*cannot fly T1 and then T2.*08:25"):
        read(folder, aircraft=True)
    skipped = read(folder, aircraft=True, skip_broken_blocks=True)
    assert [skipped.schedule.aircraft_id(flight) for flight in range(3)] == ["X/2", None, None]
    assert "1 block (x)" in said(skipped)


def test_what_has_no_date_is_named(feed):
    text = said(read(feed(*TWO, "A 7:00, B 7:20", trips=["T1,R,WEEK,", "T2,R,WEAK,"])))
    assert "in no calendar: 1 trip (T2)" in text
    assert "not in trips.txt: 1 trip (T3)" in text


def test_a_feed_without_trips_says_so(feed):
    with pytest.raises(InputError, match=r"trips\.txt has no trip$"):
        read(feed(trips=[]))


def test_pads_per_stop(feed, tmp_path):
    (table := tmp_path / "pads.csv").write_text("Stop ID,Pads\nb,unlimited\nC,9\n*,3\n")
    assert [port.pads for port in read(feed(), pads=table).network.vertiports] == [3, None]
    assert [port.pads for port in read(feed(), pads={"A": 0, "B": 2}).network.vertiports] == [0, 2]


def test_backups(feed):
    network = read(feed("A 8:00, C 8:20", "A 9:00, B 9:20"), reserve=40).network
    assert [(link.backups, link.turn_back) for link in network.links] == [(("B",), False), ((), True)]


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        (
            {"stop_times": ["T1,1,A,8:00:00,8:00:00,", "T1,1,B,8:20:00,8:20:00,"]},
            {},
            "row 3.*another call of that number.*'1'",
        ),
        ({"stop_times": ["T1,1,A,23:50:00,23:50:00,", "T1,2,B,0:10:00,0:10:00,"]}, {}, "back in time"),
        ({"stop_times": ["T1,1,A,8:00:00,8:00:00,", "T1,2,B,,,"]}, {}, "last stops need a time"),
        ({"stop_times": ["T1,1,A,8:00:00,8:00:00,", "T1,2,Z,9:00:00,9:00:00,"]}, {}, "unknown stop 'Z'"),
        ({"stop_times": ["T1,1,A,0800,0800,", "T1,2,B,9:00:00,9:00:00,"]}, {}, "must be HH:MM:SS"),
        ({"stop_times": None}, {}, "not a GTFS feed"),
        ({"trips": ["T1,R,WEEK,", "T1,R,DAILY,"]}, {}, "row 3.*'T1' is also in an earlier row"),
        ({"calendar": None}, {}, "neither calendar.txt"),
        ({"calendar_dates": ["WEEK,20241014,1", "WEEK,20241014,2"]}, {}, "both added and removed"),
        ({"frequencies": ["T1,8:00:00,9:00:00,0,"]}, {}, "headway_secs.*from 1"),
        ({"frequencies": ["T1,8:00:00,9:00:00,60,", "T1,8:30:00,9:30:00,60,"]}, {}, "overlaps"),
        ({"frequencies": ["T1,0:00:00,999:00:00,1,"]}, {"days": 2}, "more than 5,000,000"),
        ({"agency": "agency_timezone,agency_name\nMars/Base,Ours"}, {}, "IANA"),
        ({}, {"date": "03/04/2024"}, "year first"),
        ({}, {"margin": "15"}, "percent sign"),
        ({}, {"ground_time": 0}, "above 0"),
        ({}, {"pads": "four"}, "whole number"),
        ({}, {"pads": "2.5"}, "whole number"),
        ({}, {"pads": {"A": 1}}, r"no pads for 1 stop \(B\)"),
        ({}, {"pads": {"B1": 1, "*": 2}}, "part of station 'B'"),
        ({}, {"pads": {"AA": 1, "*": 2}}, "unknown vertiport 'AA'"),
        ({}, {"routes": ["Blue"]}, "no route 'Blue'"),
        ({}, {"route_types": [3]}, "the feed has 1100, 4"),
        ({}, {"aircraft": True}, "has a block_id"),
    ],
)
def test_refusals(feed, files, options, message):
    with pytest.raises(InputError, match=message):
        read(feed(**files), **options)


def test_one_run_gives_the_errors_of_all_files(feed, tmp_path):
    (pads := tmp_path / "pads.csv").write_text("id,pads\n*,many\n")
    folder = feed(
        "A 8:00, B 8:20",
        "A 9:00, Z 9:20, B 9:10",
        "A 10:00, C 10:75",
        agency="agency_timezone\nAtlantis",
        stops="stop_id,stop_lat,stop_lon\nA,1,1\nB,1,1.1\nC,95,1",
        trips=["T1,R,WEEK,", "T2,R,WEEK,", "T3,R,EXTRA,"],
        calendar_dates=["EXTRA,1.3.2024,1"],
    )
    with pytest.raises(InputError) as error:
        import_gtfs(folder, "2024-03-01", pads=pads)
    assert {(Path(one.file).stem, one.row, one.field) for one in error.value.problems} == {
        ("agency", 2, "agency_timezone"),
        ("calendar_dates", 2, "date"),
        ("stops", 4, "stop_lat"),
        ("stop_times", 5, "stop_id"),
        ("stop_times", 6, "arrival_time"),
        ("stop_times", 8, "arrival_time"),
        ("stop_times", 8, "departure_time"),
        ("pads", 2, "pads"),
    }


def test_a_missing_file_causes_no_errors_in_the_others(feed):
    with pytest.raises(InputError) as error:
        import_gtfs(feed("A 8:00, B 8:75", stops=None), "2024-03-01")
    assert {one.code for one in error.value.problems} == {"missing-table", "bad-time"}
