import pytest

FEED = {
    "agency": "agency_name,agency_timezone\nOurs,America/New_York",
    "stops": "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
    "A,Alpha,0,0,\nB,Beta,0,0.1,\nC,Gamma,0,0.4,\nB1,North,0,0.1,B\nB2,South,0,0.1,B",
    "routes": "route_id,route_short_name,route_type\nR,Red,1100\nF,Ferry,4",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "WEEK,1,1,1,1,1,0,0,20240101,20241231\nDAILY,1,1,1,1,1,1,1,20240101,20241231",
}
HEADERS = {
    "trips": "trip_id,route_id,service_id,block_id",
    "stop_times": "trip_id,stop_sequence,stop_id,arrival_time,departure_time,shape_dist_traveled",
    "frequencies": "trip_id,start_time,end_time,headway_secs,exact_times",
    "calendar_dates": "service_id,date,exception_type",
}


@pytest.fixture
def feed(tmp_path):
    """Writes a feed. A trip is "A 8:00, B 8:10 8:15, C"; a file is its text, its rows, or None."""

    def write(*calls, **files):
        times = []
        for number, trip in enumerate(calls or ["A 8:00, B 8:20"], 1):
            for sequence, call in enumerate(trip.split(", ")):
                stop, *clock = call.split()
                arrive, leave = (f"{clock[0]}:00", f"{clock[-1]}:00") if clock else ("", "")
                times.append(f"T{number},{sequence},{stop},{arrive},{leave},")
        trips = [f"T{number + 1},R,WEEK," for number in range(len(calls) or 1)]
        folder = tmp_path / "feed"
        folder.mkdir(exist_ok=True)
        for name, rows in ({**FEED, "trips": trips, "stop_times": times} | files).items():
            if rows is not None:
                text = rows if isinstance(rows, str) else "\n".join([HEADERS[name], *rows])
                (folder / f"{name}.txt").write_text(text, encoding="utf-8")
        return folder

    return write
