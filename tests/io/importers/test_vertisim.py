import os

import pytest

from vertisafe.io.importers.vertisim import import_vertisim
from vertisafe.model.problems import InputError
from vertisafe.model.time import SECOND

NETWORK = (
    "o_vert_lat,o_vert_lon,d_vert_lat,d_vert_lon,origin_vertiport_id,destination_vertiport_id\n"
    "0,0,0,0.1,A,B\n0,0.1,0,0,B,A\n0,0,0,0.2,A,C\n"
)
HEADER = (
    "origin_vertiport_id,destination_vertiport_id,"
    "aircraft_pushback_time,tail_number,aircraft_pushback_datetime"
)


@pytest.fixture
def read(tmp_path):
    def run(*rows, network=NETWORK, **options):
        (tmp_path / "network.csv").write_text(network)
        (tmp_path / "flights.csv").write_text("\n".join([HEADER, *rows]))
        return import_vertisim(tmp_path / "network.csv", tmp_path / "flights.csv", **options)

    return run


def test_equal_rows_are_flights_and_times_are_seconds(read):
    imported = read("A,B,300,,00:05:00", "A,B,300,,00:05:00", "B,A,86400.0,,24:00:00", reserve=15)
    assert (imported.schedule.departure // SECOND).tolist() == [300, 300, 86400]
    assert imported.network.link_between["A", "C"].alternates == ("B", "C")


def test_tail_numbers_count_on_request(read):
    rows = "A,B,0,N1,", "B,A,600,n1,"
    assert not read(*rows).schedule.names_aircraft
    assert read(*rows, aircraft=True).schedule.aircraft.tolist() == [0, 0]
    with pytest.raises(InputError, match=r"row 3.*N1 cannot fly"):
        read(*rows, aircraft=True, ground_time=10)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,B,5,,00:05:00", "must be in seconds"),
        ('A,B,"1,200",,', "decimals or thousands"),
        ("A,B,,,00:05:00", "is empty"),
        ("C,A,0,,", "no link from 'C' to 'A'"),
        ("A,Z,0,,", "unknown vertiport 'Z'"),
    ],
)
def test_refusals(read, row, message):
    with pytest.raises(InputError, match=message):
        read(row)


def test_a_vertiport_has_one_place(read):
    with pytest.raises(InputError, match="'C' has other coordinates in row 4"):
        read(network=NETWORK + "1,1,0,0,C,A\n")


def test_a_full_disk_leaves_no_new_network_beside_an_old_schedule(read, tmp_path, monkeypatch):
    folder, written = tmp_path / "out", []
    old = {path: path.read_text() for path in read("A,B,0,,").save(folder)}

    def room_for_one(descriptor):
        if written:
            raise OSError(28, "No space left on device")
        written.append(descriptor)

    monkeypatch.setattr(os, "fsync", room_for_one)
    with pytest.raises(InputError, match=r"schedule\.csv.*No space left"):
        read("A,B,60,,", ground_time=7).save(folder, force=True)
    assert {path: path.read_text() for path in folder.iterdir()} == old
