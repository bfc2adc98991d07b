"""Reach from endurance, against positions sampled along the geodesic; types, candidates and landing rates."""

import random

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from tests.support import EXAMPLES
from vertisafe import (
    Bookings,
    InputError,
    InputWarning,
    build_network,
    import_gtfs,
    load_network,
    load_schedule,
    save_network,
    verify,
)
from vertisafe.model.geography import distance_km
from vertisafe.model.time import MINUTE

FLEET = EXAMPLES / "mixed-fleet"


@pytest.mark.parametrize(("degrees", "endurance", "overhead"), [(0.2, 12, 0), (0.2, 14, 2), (3, 150, 5)])
def test_reach_holds_at_sampled_positions_and_ends_no_sooner_than_it_must(degrees, endurance, overhead):
    rng = random.Random(endurance)
    at = {f"s{n}": (55 + rng.random() * degrees, rng.random() * 2 * degrees) for n in range(4)}
    sites = [{"id": id, "lat": lat, "lon": lon} for id, (lat, lon) in at.items()]
    network = build_network(sites, range_km=900, endurance=endurance, overhead=overhead)
    slow, fast, cut_short = 170 / 60, 230 / 60, 0
    for link in network.links:
        line = Geodesic.WGS84.InverseLine(*at[link.origin], *at[link.destination])

        def needed(site, time, line=line):
            behind, ahead = np.clip([slow * (time - overhead) * 1000, fast * time * 1000], 0, line.s13)
            places = [line.Position(metres) for metres in np.linspace(behind, ahead, 3)]
            return time + overhead + max(distance_km(p["lat2"], p["lon2"], *at[site]) for p in places) / slow

        assert set(dict(link.reach)) == set(link.alternates)
        for site, ticks in link.reach:
            assert max(needed(site, t) for t in np.linspace(0, ticks / MINUTE, 5)) <= endurance + 1e-6
            if ticks < link.max_time:
                cut_short += 1
                assert needed(site, ticks / MINUTE + endurance / 100) > endurance - 0.02
    assert cut_short


def test_a_link_beyond_the_endurance_is_left_out_or_refused():
    sites = [{"id": id, "x_km": x, "y_km": 0} for id, x in zip("ABC", (0, 10, 25), strict=True)]
    network = build_network(sites, endurance=16, speed=60, margin=0)
    assert "Left out as beyond that endurance: 2 links" in " ".join(network.assumptions)
    assert dict(network.link_for("A", "B").reach)["A"] / MINUTE == pytest.approx(8, abs=0.011)
    with pytest.raises(InputError, match="cannot be flown on an endurance"):
        import_gtfs(EXAMPLES / "timetable" / "feed", "2025-03-03", endurance=1)
    day = import_gtfs(EXAMPLES / "timetable" / "feed", "2025-03-03", endurance=90)
    assert all(link.reach for link in day.network.links)


def test_a_mixed_fleet_reads_back_equal(tmp_path):
    tables = {"types": FLEET / "types.csv", "candidates": FLEET / "candidates.csv"}
    with pytest.raises(InputError, match="--landing-window"):
        build_network(FLEET / "sites.csv", **tables, divert_time=15)
    with pytest.warns(UserWarning, match="--divert-time"):
        assert not build_network(FLEET / "sites.csv", **tables).landing_windows
    network = build_network(FLEET / "sites.csv", **tables, landing_window=4, divert_time=15)
    assert not any("ROOF" in link.alternates for link in network.links if link.types == ("cruiser",))
    assert (network.vertiport("FIELD").pads, network.vertiport("ROOF").max_landings) == (0, 1)
    assert any("FIELD" in link.backups for link in network.links)
    assert not any(link.origin == "FIELD" for link in network.links)
    for name in ("network.yaml", "network.json"):
        save_network(network, tmp_path / name)
        assert load_network(tmp_path / name) == network


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        ("A: 6,5; b=4", None),
        ("{A: 6.5, B: 4}", None),
        ("A:1;A:2", "twice"),
        ("C:1", "no backup"),
        ("A:0", "above 0"),
        ("6", "mapping"),
    ],
)
def test_reach_in_a_table(tmp_path, cell, fault):
    (tmp_path / "vertiports.csv").write_text("id,pads,ground_time\nA,1,1\nB,1,1\nC,1,1\n")
    (tmp_path / "links.csv").write_text(f'from,to,min_time,max_time,reach\nA,B,8,9,"{cell}"\n')
    if fault:
        with pytest.raises(InputError, match=fault):
            load_network(tmp_path)
    else:
        assert load_network(tmp_path).links[0].reach == (("A", 6.5 * MINUTE), ("B", 4 * MINUTE))


def stored_network(reach, types=(), **more):
    """As `build --endurance` writes it."""
    link = {"from": "A", "to": "B", "min_time": 5.21, "max_time": 7.06, "backups": ["C"], "reach": reach}
    ports = [{"id": port, "pads": 2} for port in "ABC"]
    if types:
        link["types"] = more["types"] = list(types)
    return load_network({"ground_time": 5, "vertiports": ports, "links": [link], **more})


@pytest.mark.parametrize("given", ["flight", "route", "type"])
@pytest.mark.parametrize(
    ("reach", "minutes", "doubted"),
    [
        ({"B": 10, "A": 4.24, "C": 9}, 4.2, "A"),
        ({"B": 9.2, "A": 3.9, "C": 7.06}, 9, "C"),
        ({"B": 9.2, "A": 3.9, "C": 7.06}, 6, None),
        ({"B": 10, "A": 5.21, "C": 6}, 4.2, None),
        ({"B": 10, "A": 3.9, "C": 7.07}, 9, None),
    ],
)
def test_a_reach_is_doubted_at_another_pace(given, reach, minutes, doubted, recwarn):
    times, row = {"min_time": minutes, "max_time": minutes}, {"from": "A", "to": "B"}
    if given == "route":
        network = stored_network(reach, routes=[{"id": "R", "stops": ["A", "B"], "legs": [times]}])
        rows = [{"route": "R", "departure": 0}]
    else:
        network = stored_network(reach, ["Fast"] if given == "type" else [])
        row |= {"type": "Fast"} if given == "type" else {}
        rows = [row | {"departure": 30, "min_time": 6, "max_time": 6}, row | times | {"departure": 0}]
    verify(network, load_schedule(rows, network))
    doubts = [str(one.message) for one in recwarn if "out of reach sooner" in str(one.message)]
    assert [f"the reach of {doubted} " in doubt for doubt in doubts] == ([True] if doubted else [])


def test_a_booking_at_another_pace_is_doubted():
    bookings = Bookings(stored_network({"B": 10, "A": 4.24, "C": 9}))
    with pytest.warns(InputWarning, match="F1 may take 4.2 min .* reach of A"):
        bookings.add("F1", ("A", "B"), 0, min_time=4.2)
