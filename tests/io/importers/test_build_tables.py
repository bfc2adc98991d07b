"""The tables of `build` together: what is checked against what, and that each hint works."""

import pytest

from vertisafe import InputError, build_network, import_gtfs, import_timetable
from vertisafe.io import InputWarning
from vertisafe.model.time import MINUTE

pytestmark = pytest.mark.filterwarnings("error::vertisafe.io.InputWarning")
SITES = [
    {"id": id, "name": name, "lat": 48 + n / 10, "lon": 11.5, "pads": 2, "ground_time": 5}
    for n, (id, name) in enumerate({"A": "Old Town", "B": "Harbour", "C": "Roof, East"}.items())
]


def table(text):
    header, *rows = (line.split(",") for line in text.split("/"))
    return [dict(zip(header, row, strict=True)) for row in rows]


def place(network, id="A"):
    return pytest.approx((network.vertiport(id).lat, network.vertiport(id).lon), abs=1e-4)


def pasted(error):
    return [fix.value for problem in error.value.problems for fix in problem.fixes]


@pytest.mark.parametrize(
    ("unit", "metres"), [("m", 1), ("(km)", 1000), ("ft", 1200 / 3937), ("", 1200 / 3937)]
)
def test_a_headers_unit_is_converted_to_that_of_the_map(unit, metres):
    pytest.importorskip("pyproj")
    points = {"A": (299155, 59224), "B": (318610, 52585)}
    sites = [{"id": id, f"x {unit}": x / metres, f"y {unit}": y / metres} for id, (x, y) in points.items()]
    assert place(build_network(sites, crs="EPSG:2263")) == (40.7, -74.01)


def test_points_that_do_not_fit_their_map():
    pytest.importorskip("pyproj")
    with pytest.warns(InputWarning, match="outside the area of EPSG:25832.*swapped"):
        build_network(table("id,x,y/A,5330000,686000/B,5353000,700000"), crs="EPSG:25832")
    with pytest.raises(InputError, match="is in degrees, but the headers"):
        build_network(table("id,x_m,y_m/A,10,50/B,10.1,50"), crs="EPSG:4326")
    bare = table("id,coordinates/A,40.7 -74.01/B,40.64 -74")
    with pytest.warns(InputWarning, match="does not say which number is the latitude"):
        build_network(bare, crs="EPSG:4326")
    assert place(build_network(bare, crs="EPSG:4326", columns=["lat_lon=coordinates"])) == (40.7, -74.01)
    lettered = table("id,coordinates/A,40.7N 74.01W/B,40.64N 74W")
    assert place(build_network(lettered, crs="EPSG:4326")) == (40.7, -74.01)


@pytest.mark.parametrize(
    "properties",
    [
        lambda lat, lon: {"latitude": lat, "longitude": lon},
        lambda lat, lon: {"Längengrad": f"{lon}".replace(".", ","), "Breitengrad": lat},
        lambda lat, lon: {"survey_lat": lat, "survey_lon": lon},
        lambda lat, lon: {"lat_lng": f"{lat}, {lon}"},
        lambda lat, lon: {"X": lon, "Y": lat},
    ],
)
def test_unread_coordinates_must_agree_with_the_geometry(properties):
    def features(order):
        return {
            "features": [
                {
                    "properties": {"id": id, **properties(lat, -70.5)},
                    "geometry": {"type": "Point", "coordinates": [-70.5, lat][::order]},
                }
                for id, lat in {"A": 47.1, "B": 47.2}.items()
            ]
        }

    assert place(build_network(features(1))) == (47.1, -70.5)
    with pytest.warns(InputWarning, match="latitude and longitude are swapped"):
        build_network(features(-1))


def test_unread_coordinates_under_any_name():
    def sites(north, east):
        return [{**site, "pituus": east, "leveys": site["lat"] + north} for site in SITES]

    build_network(sites(0.00001, 11.50001))
    build_network(sites(-47.87655, 0.54321))  # Scores, not places.
    with pytest.warns(InputWarning, match="not where the ignored columns 'pituus' and 'leveys' say"):
        build_network(sites(0.30001, 11.50001))


def test_a_code_is_the_id_where_names_repeat():
    text = "iata,name,lat,lon/AAA,County,40.0,-75/BBB,{},40.1,-75"
    network = build_network(table(text.format("county")))
    assert [(port.id, port.name) for port in network.vertiports] == [("AAA", "County"), ("BBB", "county")]
    assert list(build_network(table(text.format("City"))).index) == ["County", "City"]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Kürzel,name,lat,lon/A,County,40.0,-75/B,County,40.1,-75", ["id=Kürzel"]),
        (
            "tunnus,leveys,pituus/A,40.0000,-75.0000/B,40.1000,-75.0000",
            ["id=tunnus", "lat=leveys", "lon=pituus"],
        ),
        ("id,shape/A,POINT (-75 40)/B,POINT (-75 40.1)", ["coordinates=shape"]),
    ],
)
def test_the_proposed_columns_work(text, columns):
    with pytest.raises(InputError) as error:
        build_network(table(text))
    assert sorted(pasted(error)) == columns
    assert place(build_network(table(text), columns=columns)) == (40, -75)


def test_a_total_is_neither_a_site_nor_a_type():
    sites = table("id,lat,lon,pads/A,48,11.5,2/B,48.1,11.5,3/Total,,,5")
    network = build_network(sites, types=table("type,speed,seats/slow,100,2/fast,200,4/Summe,,6"))
    assert (list(network.index), network.types) == (["A", "B"], ("slow", "fast"))


def test_a_total_among_the_types_is_a_doubt():
    with pytest.warns(InputWarning, match="row 2: the row 'Subtotal'"):
        assert build_network(SITES, types=table("type,speed/S,100/Subtotal,/F,200")).types == ("S", "F")


def test_what_a_list_of_heliports_usually_has_is_no_doubt():
    more = {
        "frequency": "123.450",
        "demand": 120,
        "alt": 300,
        "departement": "Ain",
        "updated": "2024-01-01 10:00",
    }
    assert build_network([{**site, **more} for site in SITES]).reading.doubts == ()


def test_a_column_of_a_table_that_is_not_given():
    with pytest.raises(InputError, match=r"'types\.speed' names a column of a table that is not given"):
        build_network(SITES, columns=["types.speed=V"])


def test_the_hint_about_a_candidates_pads_works():
    options = {"candidates": table("id,lat,lon,pads/NEW,48.05,11.5,3"), "reserve": 30}
    with pytest.warns(InputWarning, match=r"no pads yet.*candidates\.ignore=pads"):
        build_network(SITES, **options)
    network = build_network(SITES, **options, columns=["candidates.ignore=pads"])
    assert [port.pads for port in network.vertiports] == [2, 2, 2, 0]


def test_each_table_has_its_own_columns():
    network = build_network(
        table("Ort,lat,lon/A,48,11.5/B,48.1,11.5"),
        candidates=table("id,lat,lon/NEW,48.05,11.5"),
        types=table("Muster,Flugdauer/slow,0:25"),
        pads={"*": 3},
        columns={"id": "Ort", "types.type": "Muster", "types.endurance": "Flugdauer"},
    )
    assert (list(network.index), network.types) == (["A", "B", "NEW"], ("slow",))
    assert "25 min of endurance" in " ".join(network.assumptions)


def test_a_name_stands_for_its_site():
    sites = [{**site, "pads": ""} for site in SITES]
    types = [{"type": "heavy", "cannot_use": "roof, east"}, {"type": "light"}]
    network = build_network(sites, types=types, pads={"Old Town": 7, "*": 1})
    assert [port.pads for port in network.vertiports] == [7, 1, 1]
    assert {link.origin for link in network.links if link.types == ("heavy",)} == {"A", "B"}


def test_a_types_unread_columns():
    build_network(
        SITES, types=[{"type": "S4", "maker": "Acme", "colour": "red", "seats": 4, "notes": "2 left"}]
    )
    for header, cell in {"range_nm": 80, "Reichweite": "90 km", "roof_ok": "no", "verboten": "C"}.items():
        with pytest.warns(InputWarning, match=f"'{header}' is ignored"):
            build_network(SITES, types=[{"type": "S4", header: cell}])
    with pytest.raises(InputError, match="is read in km/h"):
        build_network(SITES, types=[{"type": "S4", "V (kt)": 90}], columns=["types.speed=V (kt)"])


def test_all_tables_faults_come_in_one_run_with_a_line_each():
    with pytest.raises(InputError) as error:
        build_network(
            table("id,lat,lon/A,north,1/B,south,1/C,95,1/D,1,1/D,1,1"),
            candidates=table("id,lat,lon/A,1,1"),
            types=table("type,cannot_use/T,Z"),
            pads={"*": "few"},
        )
    assert error.value.total == 7
    codes = sorted(cause.first.code for cause in error.value.causes)
    assert codes == ["bad-value"] * 3 + ["duplicate"] * 2 + ["unknown-id"]


def test_a_feeds_faults_come_in_one_run(feed):
    folder = feed(agency="agency_timezone\nMars/Olympus", stops="id\nA", calendar_dates=["WEEK,soon,1"])
    with pytest.raises(InputError) as error:
        import_gtfs(folder, "2024-10-14")
    assert {problem.code for problem in error.value.problems} == {"bad-value", "missing-column", "bad-time"}


def test_a_sites_offset_from_utc_is_applied_or_doubted():
    def minutes(header):
        flights = table("date,origin,destination,departure,arrival/2026-05-04,W,E,09:00,10:30")
        day = import_timetable(flights, sites=table(f"id,{header}/W,+02:00/E,+03:00"), margin=0)
        return day.network.links[0].max_time // MINUTE

    assert minutes("UTC offset") == 30
    with pytest.warns(InputWarning, match="time zones.*sites.timezone=Versatz"):
        assert minutes("Versatz") == 90


@pytest.mark.parametrize(
    "last",
    [
        "Average,150,30",
        "Mean:,150,",
        "Ø,150,30",
        "Moyenne,150.0,30",
        "Min,100,20/Max,200,40/Mittelwert,150,30",
    ],
)
def test_a_mean_is_no_type(last):
    network = build_network(SITES, types=table(f"type,speed,range/S,100,20/F,200,40/{last}"))
    assert (network.types, network.reading.doubts) == (("S", "F"), ())


@pytest.mark.parametrize("last", ["平均,166.7,", "Snitt,167,33", "Fleet average,167,", "Yhteensä,500,100"])
def test_a_summary_is_told_by_its_numbers(last):
    with pytest.warns(InputWarning, match="row 4: .* are the sums or means"):
        build_network(SITES, types=table(f"type,speed,range/S,100,20/F,200,40/G,200,40/{last}"))


@pytest.mark.parametrize("last", ["Medium,150,30", "Max,200,40", "Big,300,"])
def test_a_type_may_lie_between_the_others(last):
    network = build_network(SITES, types=table(f"type,speed,range/S,100,20/F,200,40/{last}"))
    assert (len(network.types), network.reading.doubts) == (3, ())
