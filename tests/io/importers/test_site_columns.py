"""Site tables as people keep them: their headers, their coordinates, and the doubts they raise."""

import io
import json
import sys

import pytest
import typer

from tests.support import ROOT
from vertisafe import load_network
from vertisafe.cli import app
from vertisafe.io import InputWarning
from vertisafe.io.importers.sites import build_network
from vertisafe.io.importers.vertisim import import_vertisim
from vertisafe.model.problems import InputError
from vertisafe.model.time import to_ticks

pytestmark = pytest.mark.filterwarnings("error::vertisafe.io.InputWarning")
FAULTS = ROOT / "tests" / "faults"


def sites(**columns):
    return [{"id": id, "lat": 48.1 + n / 10, "lon": 11.5, **columns} for n, id in enumerate("AB")]


def first_place(network):
    return pytest.approx((network.vertiports[0].lat, network.vertiports[0].lon), abs=1e-6)


def test_the_tables_pads_and_turnaround_reach_the_verdict(run, tmp_path):
    folder, network = FAULTS / "build-drops-pads-column", tmp_path / "n.yaml"
    built = run("build", folder / "sites.csv", "-o", network, "--strict")
    assert "number_of_parking_pads as pads, turnaround as ground_time; ignored none" in built.stdout
    assert "INFEASIBLE" in run("verify", network, folder / "flights.csv").stdout


def test_ids_from_any_column(run):
    folder = FAULTS / "build-no-column-option"
    assert "{id: AAA," in run("build", folder / "sites.csv", "--column", "id=iata").stdout
    assert list(build_network(folder / "station.csv").index) == ["1", "2"]


def test_a_printed_network_reads_back_whatever_the_code_page(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    words = ["build", str(FAULTS / "stdout-code-page" / "sites.csv")]
    typer.main.get_command(app).main(words, standalone_mode=False)
    (path := tmp_path / "n.yaml").write_bytes(stream.buffer.getvalue())
    assert list(load_network(path).index) == ["Łódź", "東京"]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Turnaround (s)", 450),
        ("turnaroundSeconds", 450),
        ("TAT [min]", "7,5"),
        ("ground_time_h", "0.1250"),
        ("dwell", "0:07:30"),
        ("turn time", "450 s"),
        ("Turn", "7.5 min"),
    ],
)
def test_ground_times_with_units(header, cell):
    assert build_network(sites(**{header: cell})).vertiports[0].ground_time == to_ticks(7.5)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("lat/lon", "(40.5, -74.25)"),
        ("Lng, Lat", "[-74.25,40.5]"),
        ("lat_lon", "40,5; -74,25"),
        ("WKT", "POINT Z (-74.25 40.5 12)"),
        ("position", "40°30'00\"N 74°15'00\"W"),
        ("location", "W 74 15.0, N 40 30.0"),
        ("coords", "403000N 0741500W"),
    ],
)
def test_coordinates_in_one_cell(header, cell):
    network = build_network([{"id": "A", header: cell}, {"id": "B", header: "40.6N 74.25W"}])
    assert first_place(network) == (40.5, -74.25)


def test_the_order_of_a_bare_pair():
    table = [{"id": "A", "coordinates": "48.1, 11.5"}, {"id": "B", "coordinates": "48.2, 11.5"}]
    with pytest.warns(InputWarning, match="lon_lat=coordinates"):
        assert first_place(build_network(table)) == (48.1, 11.5)
    assert first_place(build_network(table, columns={"lon_lat": "coordinates"})) == (11.5, 48.1)
    west = [{"id": "A", "coordinates": "-118.1, 34"}, {"id": "B", "coordinates": "-118.2, 34"}]
    assert first_place(build_network(west)) == (34, -118.1)


def test_geojson(tmp_path):
    features = [
        {"id": n, "properties": {"stands": 1}, "geometry": {"type": "Point", "coordinates": [11.5, lat, 9]}}
        for n, lat in enumerate((48.1, 48.2))
    ]
    (path := tmp_path / "s.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    network = build_network(path)
    assert (first_place(network), network.vertiport("0").pads) == ((48.1, 11.5), 1)
    features[1]["geometry"]["type"] = "Polygon"
    with pytest.raises(InputError, match="row 2, geometry: must be a Point"):
        build_network({"features": features})


@pytest.mark.parametrize(("x", "y", "scale"), [("x", "y", 1000), ("X (km)", "Y (km)", 1)])
def test_a_flat_map(x, y, scale):
    table = [{"id": n, x: 3 * n * scale, y: 4 * n * scale} for n in range(3)]
    network = build_network(table, speed=60, margin=0, reserve=9)
    assert [(link.max_time, link.backups, link.turn_back) for link in network.links[:2]] == [
        (to_ticks(5), (), True),
        (to_ticks(10), ("1",), False),
    ]
    assert network.vertiports[0].lat is None
    assert "flat map" in network.assumptions[0]


def test_a_projection():
    pytest.importorskip("pyproj")
    # UTM zone 32 has its false origin on the equator at 9 degrees east.
    table = [{"id": n, "easting": 500_000, "northing": 1000 * n} for n in range(2)]
    assert first_place(build_network(table, crs="EPSG:32632")) == (0, 9)
    with pytest.raises(InputError, match="crs: must be"):
        build_network(table, crs="nowhere")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (sites(lat="11 30 E"), "swapped"),
        (sites(lat="48 61 N"), "below 60"),
        (sites(lat="-48 N"), "number of degrees"),
        (sites(turnaround="soon"), "ignore=turnaround.*\n.*ground_time: must be a number of minutes"),
        ([{"id": "A", "x": 11.5, "y": 48.1}], "lon=x.*lat=y.*crs.+metres"),
        ([{"id": "A", "geom": "SRID=3857;POINT(1 2)"}], "crs.+EPSG:3857"),
        ([{"what": "A", "lat": 1, "lon": 2}], "the header has: what, lat, lon.*id=what"),
    ],
)
def test_refusals_name_the_way_on(table, message):
    with pytest.raises(InputError, match=message):
        build_network(table)


@pytest.mark.parametrize(
    ("columns", "settled", "message"),
    [
        ({"FATOs": 1}, "pads=FATOs", "may give a number of pads"),
        ({"postflighttime": 9}, "ground_time=postflighttime", "may give a ground time"),
        ({"turnaround": 600}, "ground_time_s=turnaround", "may be seconds"),
        ({"active": "no"}, "ignore=active", "not open"),
        ({"status": "Planned"}, "ignore=status", "taken as open"),
    ],
)
def test_doubts_last_until_an_option_settles_them(columns, settled, message):
    with pytest.warns(InputWarning, match=f"{message}.*{settled}"):
        assert message in build_network(sites(**columns)).assumptions[-1]
    assert build_network(sites(**columns), columns=[settled]).reading.doubts == ()


def test_harmless_columns_raise_no_doubt():
    more = {"remarks": "roof", "pad_diameter_m": 20, "pax_capacity": 90, "location": "Ulm", "status": "open"}
    assert build_network(sites(**more)).reading.columns[0].ignored == tuple(more)[:-1]


def test_null_island():
    with pytest.warns(InputWarning, match=r"'A' and 1 more are at 0, 0"):
        build_network(sites(lat=0, lon=0))


def test_strict_writes_nothing(run, tmp_path):
    (table := tmp_path / "sites.csv").write_text("id,lat,lon,berths\nA,48.1,11.5,1\nB,48.2,11.5,1\n")
    words = ("build", table, "-o", tmp_path / "n.yaml", "--json")
    assert (run(*words, "--strict").exit_code, list(tmp_path.iterdir())) == (2, [table])
    (warning,) = json.loads(run(*words).stdout)["warnings"]
    assert "--column pads=berths" in warning


def test_a_pads_table_is_accounted_for(tmp_path):
    (pads := tmp_path / "pads.csv").write_text("id,stands,turnaround\n*,1,20\n")
    with pytest.warns(InputWarning, match="'turnaround' is ignored.*with .*ground.time"):
        assert build_network(sites(), pads=pads).vertiports[0].pads == 1


def test_vertisim_doubts_a_cancelled_flight():
    ends = {"origin_vertiport_id": "A", "destination_vertiport_id": "B"}
    links = [{**ends, "o_vert_lat": 48, "o_vert_lon": 11, "d_vert_lat": 48.1, "d_vert_lon": 11}]
    flights = [{**ends, "aircraft_pushback_time": 300, "soc": 80, "state": "Cancelled"}]
    with pytest.warns(InputWarning, match="cancelled"):
        assert len(import_vertisim(links, flights).to_dict()["warnings"]) == 1
    assert import_vertisim(links, flights, columns=["ignore=state"]).to_dict()["warnings"] == []


@pytest.mark.parametrize("mark", ["\ue52e", "---", "*"])
def test_a_row_with_only_a_symbol_is_no_doubt_but_one_with_a_word_is(mark):
    assert len(build_network([*sites(note=""), {"lat": mark}]).vertiports) == 2
    with pytest.warns(InputWarning, match="row 3: this row has no id"):
        build_network([*sites(note=""), {"lat": mark, "note": "Harbour"}])
