import os
from dataclasses import replace

import numpy as np
import pytest

from vertisafe import load_network, load_schedule
from vertisafe.io.csv_table import read_csv
from vertisafe.io.network_writer import network_to_dict, save_network
from vertisafe.io.output import table_text, write_table, write_text
from vertisafe.io.schedule_writer import save_schedule
from vertisafe.model.problems import Problems
from vertisafe.model.time import MINUTE

AWKWARD = [
    "NO",
    "1.10",
    "null",
    "a: b",
    "#x",
    "[y], {z}",
    'q"\\',
    "=1+1",
    "'=1",
    "'",
    "-4",
    "'-4",
    "@a",
    "é😀\x85\x1b.",
]


def test_formulas_are_marked():
    text = table_text({"=h": ["=1+1", "-x", "-4", -4.5, None, "a;=b"], "n": range(6)})
    assert text == "'=h,n\n'=1+1,0\n'-x,1\n-4,2\n-4.5,3\n,4\n\"a;=b\",5\n"


@pytest.mark.parametrize("more", [[], ["two\r\nlines", "\rx"]])
def test_text_reads_back_unchanged(tmp_path, more):
    texts = [*AWKWARD, " =x", " a ", "\tb", "", *more]
    write_table(tmp_path / "t.csv", {"text": texts, "n": range(len(texts))})
    assert read_csv(tmp_path / "t.csv", Problems(), []).columns[0].to_list() == texts


def test_failed_write_leaves_the_old_file(file, refused, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = file("old")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in refused(write_text, path, "new")[0].message
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


def test_unwritable_paths(tmp_path, refused):
    assert "folder does not exist" in refused(write_text, tmp_path / "no" / "x", "")[0].message
    assert "cannot write" in refused(write_text, tmp_path, "")[0].message


def test_writing_keeps_links_and_permissions(file):
    path = file("old")
    path.chmod(0o600)
    link = path.with_name("link")
    link.symlink_to(path)
    write_text(link, "new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o600, True)


@pytest.mark.parametrize("name", ["n.yaml", "n.json"])
def test_network_reads_back_equal(data, tmp_path, name):
    data |= {"timezone": "UTC", "assumptions": ["Pads: a guess, at best.", "Two\nlines."]}
    data["vertiports"] += [
        {
            "id": id,
            "pads": "unlimited",
            "ground_time": 10**7 / 7**n + 1e-7,
            "name": id,
            "lat": 1e-7,
            "lon": -1 / 3,
        }
        for n, id in enumerate(AWKWARD)
    ]
    data["links"][0] |= {"backups": AWKWARD, "turn_back": False}
    network = load_network(data)
    save_network(network, tmp_path / name)
    assert load_network(tmp_path / name) == load_network(network_to_dict(network)) == network


def test_yaml_is_tidy(file):
    text = """\
ground_time: 1.5
vertiports:
  - {id: v1, pads: unlimited}
  - {id: "007", pads: 8, ground_time: 2, name: Old Harbor}
links:
  - {from: v1, to: "007", min_time: 8, max_time: 10.1, turn_back: false}
"""
    path = file(text, "n.yaml")
    save_network(load_network(path), path)
    assert path.read_text() == text


def test_schedule_keeps_the_users_columns_and_notation(file, network):
    text = 'Note,Departure,route,aircraft,Note\n"a, b",8:15,r1,N1,x\n\'=1,9:00,R1,N1,\n'
    path = file(text)
    schedule = load_schedule(path, network, ignore_aircraft=True)
    save_schedule(replace(schedule, departure=schedule.departure + np.array([0, MINUTE])), path)
    assert path.read_text() == text.replace("9:00", "09:01")


def test_changed_flights_are_not_written_from_the_old_table(file, network):
    path = file("route,departure,note\nR1,1,a\nback,2,b\n")
    schedule = load_schedule(path, network)
    save_schedule(replace(schedule, route=schedule.route[::-1]), path)
    assert path.read_text() == "flight,route,departure\nF1,back,1\nF2,R1,2\n"


@pytest.mark.parametrize(
    "text",
    [
        "flight,route,departure\n",
        "flight,route,departure,aircraft\nX,R1,0.1,N1\nY,R1,2,\n",
        "flight,origin,destination,departure\nX,A,B,08:15:30\n",
        "flight,route,origin,destination,departure\nX,,A,B,1\nY,R1,A,007,2\n",
    ],
)
def test_standard_columns(file, network, text):
    path = file(text)
    save_schedule(replace(load_schedule(path, network), source=None), path)
    assert path.read_text() == text
