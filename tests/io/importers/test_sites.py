import pytest
from geographiclib.geodesic import Geodesic

from vertisafe.io import InputWarning
from vertisafe.io.importers import backups
from vertisafe.io.importers.sites import build_network
from vertisafe.model.geography import distance_km
from vertisafe.model.problems import InputError
from vertisafe.model.time import to_ticks

# On the equator, a tenth of a degree is 11.132 km.
LINE = [{"id": id, "lat": 0, "lon": lon} for id, lon in zip("ABC", (0, 0.1, 0.3), strict=True)]
GRID = [
    {"id": f"S{n}", "lat": 60 + n // 4 * 0.07, "lon": (359.8 + n % 4 * 0.11) % 360 - 180} for n in range(12)
]


def test_links_and_their_times():
    network = build_network(LINE, range_km=25, speed=120, margin="20%", overhead=2)
    assert list(network.link_between) == [("A", "B"), ("B", "A"), ("B", "C"), ("C", "B")]
    # 11.132 km at 144 and 96 km/h take 4.638 and 6.957 minutes.
    assert (network.links[0].min_time, network.links[0].max_time) == (to_ticks(6.63), to_ticks(8.96))
    assert "Pads at each vertiport: 4 (default)." in network.assumptions


def test_the_range_is_measured_on_the_ellipsoid():
    assert len(build_network(LINE[:2], range_km=11.133).links) == 2
    with pytest.raises(InputError, match=r"raise (--range|range_km)"):
        build_network(LINE[:2], range_km=11.131)


def test_a_backup_is_in_reach_from_every_point():
    network = build_network(GRID, reserve=15)
    for link in network.links[::9]:
        start, end = network.vertiport(link.origin), network.vertiport(link.destination)
        line = Geodesic.WGS84.InverseLine(start.lat, start.lon, end.lat, end.lon)
        points = [line.Position(line.s13 * step / 6) for step in range(7)]
        reached = {
            port.id
            for port in network.vertiports
            if all(distance_km(point["lat2"], point["lon2"], port.lat, port.lon) <= 15 for point in points)
        }
        assert set(link.alternates) == reached | {end.id}
    assert {link.turn_back for link in network.links} == {True, False}


def test_nearest_links_and_backups():
    network = build_network([*LINE, {"id": "D", "lat": 0, "lon": 0.15}], nearest=1, reserve=50, max_backups=1)
    assert {ends for ends in network.link_between if ends[0] < ends[1]} == {
        ("A", "B"),
        ("B", "D"),
        ("C", "D"),
    }
    assert network.link_between["A", "B"].backups == ("D",)


def test_ourairports(tmp_path):
    (path := tmp_path / "airports.csv").write_text(
        "id,ident,type,name,latitude_deg,longitude_deg,continent\n"
        "1,NA,heliport,One,0,0,NA\n2,007,heliport,Two,0,0.1,NA\n3,OLD,closed,Three,,,NA\n4,FAR,heliport,Four,9,9,NA\n"
    )
    with pytest.warns(InputWarning, match=r"no link reaches 1 site \(FAR\)"):
        network = build_network(path)
    assert list(network.index) == ["NA", "007", "FAR"]
    assert network.assumptions[-1] == "Left out as closed: 1 site (OLD)."


def test_a_sites_own_pads_come_first():
    network = build_network([{**LINE[0], "pads": 7}, {**LINE[1], "pads": "unlimited"}, LINE[2]], pads=2)
    assert [port.pads for port in network.vertiports] == [7, None, 2]


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ([*LINE, LINE[0]], "row 4, id: 'A' is also in an earlier row"),
        ([*LINE, {"id": "D", "lat": 118, "lon": 34}], "from -90 to 90"),
        ([*LINE, {"id": "D", "lat": 1}], "lon: is empty"),
        ([{"id": "A", "up": 1}], "no 'lat' column.*header has: id, up.*lat=HEADER"),
        (LINE[:1], "two open sites"),
        ([{"id": n, "lat": 0, "lon": n / 1e4} for n in range(400)], "more than 100,000 links.*nearest.K"),
    ],
)
def test_refusals(sites, message):
    with pytest.raises(InputError, match=message):
        build_network(sites)


def test_too_many_backups(monkeypatch):
    monkeypatch.setattr(backups, "MOST_BACKUPS", 500)
    with pytest.raises(InputError, match=r"max.backups.3"):
        build_network(GRID, reserve=100)
