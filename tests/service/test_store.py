import json
import os
import random
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from tests.support import ROOT
from vertisafe import InputError
from vertisafe.service.store import Store, WriteFailed

RELEASED = ROOT / "tests" / "release" / "written" / "577caf4"
DIGESTS = {"network": "n"}
CHANGES = [{"kind": "now", "now": 600.0}, {"kind": "batch", "changes": [{"flight": "é"}, {"flight": "X"}]}]


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        return db.execute(statement).fetchall()


def held(path, digests=DIGESTS):
    with closing(Store(path, digests)) as store:
        return store.created, store.history()


@pytest.fixture
def path(tmp_path):
    with closing(Store(tmp_path / "a day?.db", DIGESTS)) as store:
        for version, change in enumerate(CHANGES, 1):
            store.append(version, change)
    return store.path


def released(name, path):
    """A store of schema 1 at `path`: its digests, and what it must be found to hold."""
    shutil.copyfile(RELEASED / name, path)
    entries = tuple((version, None, json.loads(text)) for version, text in sql(path, "SELECT * FROM changes"))
    return dict(sql(path, "SELECT * FROM inputs")), (sql(path, "SELECT * FROM day")[0][0], entries)


def test_changes_come_back_with_their_times(path):
    created, (first, second) = held(path)
    assert [first.change, second.change] == CHANGES
    assert created <= first.received <= second.received <= time.time()
    assert os.listdir(path.parent) == [path.name]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE changes SET change = replace(change, '600', '700')", "change 1 does not match"),
        ("UPDATE changes SET received = 0 WHERE version = 2", "change 2 does not match"),
        ("DELETE FROM changes WHERE version = 1", "change 1 is missing"),
        ("DELETE FROM changes WHERE version = 2", "ends at version 1"),
        ("DELETE FROM changes", "ends at version 0"),
        ("DELETE FROM inputs", "checksum"),
        ("UPDATE day SET created = 0", "checksum"),
        ("DELETE FROM day", ""),
        ("DROP TABLE changes", ""),
        ("PRAGMA user_version = 1", ""),
    ],
)
def test_damage_is_named(path, statement, message):
    sql(path, statement)
    with pytest.raises(InputError, match=f"is damaged: .*{message}"):
        held(path)


def test_no_flipped_bit_or_cut_changes_what_is_read(path):
    whole, expected, rng = path.read_bytes(), held(path), random.Random(1)
    spoilt = [whole[:length] for length in range(0, len(whole), 2048)]
    for place in rng.sample([place for place, byte in enumerate(whole) if byte], 300):
        spoilt.append(whole[:place] + bytes([whole[place] ^ 1 << rng.randrange(8)]) + whole[place + 1 :])
    refused = 0
    for content in spoilt:
        path.write_bytes(content)
        try:
            assert held(path) == expected
        except InputError:
            refused += 1
    assert refused > 200


def test_an_emptied_store_does_not_start_a_new_day(path):
    path.write_bytes(b"")
    with pytest.raises(InputError, match="is empty"):
        held(path)


def replace_by_a_copy(path):
    shutil.copyfile(path, path.with_suffix(".copy"))
    path.with_suffix(".copy").replace(path)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (replace_by_a_copy, "was replaced"),
        (lambda path: path.unlink(), "moved or deleted"),
        (lambda path: path.write_bytes(b""), "is empty"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"600.0", b"700.0")), "is damaged"),
        (lambda path: shutil.copyfile(path.with_suffix(".old"), path), "was overwritten"),
        (lambda path: path.chmod(0o444), "read-only"),
    ],
)
def test_an_open_store_takes_nothing_that_it_would_lose(path, spoil, message):
    shutil.copyfile(path, path.with_suffix(".old"))
    with closing(Store(path, DIGESTS)) as store:
        store.append(3, CHANGES[0])
        assert store.fault() is None
        time.sleep(0.02)  # A file's times are coarse.
        spoil(path)
        with pytest.raises(WriteFailed, match=message):
            store.append(4, CHANGES[0])
        assert message in store.fault()
        assert str(path.parent) not in store.fault()
        assert len(store.history()) == 3


def test_a_store_that_is_put_back_or_only_touched_goes_on(path):
    with closing(Store(path, DIGESTS)) as store:
        away = path.rename(path.with_suffix(".away"))
        assert store.fault()
        away.rename(path)
        os.utime(path, (0, 0))
        store.append(3, CHANGES[0])
    assert len(held(path)[1]) == 3


def test_a_read_only_store_is_refused_at_the_start(path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # Permissions do not bind the superuser.
    with pytest.raises(InputError, match="read-only"):
        held(path)


@pytest.mark.parametrize("name", ["day.db", "clock.db"])
def test_schema_1_opens_whole_and_takes_more(tmp_path, name):
    path = tmp_path / name
    digests, expected = released(name, path)
    with pytest.raises(InputError, match="different input"):
        held(path)
    assert path.read_bytes() == (RELEASED / name).read_bytes()
    assert held(path, digests) == expected
    assert sql(path, "PRAGMA user_version") == [(2,)]
    with closing(Store(path, digests)) as store:
        store.append(len(expected[1]) + 1, CHANGES[0])
    assert held(path, digests)[1][:-1] == expected[1]


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM changes WHERE version = 1",
        "UPDATE changes SET change = replace(change, 'route', 'soute')",
    ],
)
def test_a_damaged_store_of_schema_1_is_left_as_it_is(tmp_path, statement):
    path = tmp_path / "day.db"
    digests, _ = released("day.db", path)
    sql(path, statement)
    before = path.read_bytes()
    with pytest.raises(InputError, match="is damaged"):
        held(path, digests)
    assert path.read_bytes() == before


# A child for each point. Either it is killed before its nth statement, or the system kills it for the
# first write that reaches past byte n, which tears the journal or the store itself within the commit.
KILLED_WHILE_MIGRATING = """
import itertools, json, os, resource, shutil, signal, sqlite3, sys
from pathlib import Path
from vertisafe.service.store import Store

source, digests, connect = Path(sys.argv[1]), json.loads(sys.argv[2]), sqlite3.connect

def before_statement(n):
    count = itertools.count()
    def traced(*args, **options):
        db = connect(*args, **options)
        db.set_trace_callback(lambda _: next(count) == n and os.kill(os.getpid(), signal.SIGKILL))
        return db
    sqlite3.connect = traced

def past_byte(n):
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (n * 1500, n * 1500))

for doom in (before_statement, past_byte):
    for n in itertools.count():
        path = shutil.copyfile(source, source.with_name(f"{doom.__name__}-{n}.db"))
        if not os.fork():
            doom(n)
            Store(path, digests)
            os._exit(0)
        if not os.WIFSIGNALED(os.wait()[1]):
            break
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks, and limits the size of files")
def test_a_kill_at_any_point_of_the_migration_loses_nothing(tmp_path):
    source = tmp_path / "source"
    digests, expected = released("day.db", source)
    subprocess.run([sys.executable, "-c", KILLED_WHILE_MIGRATING, source, json.dumps(digests)], check=True)
    assert len(list(tmp_path.glob("before_statement-*.db"))) > 20
    half_written = [
        path
        for path in tmp_path.glob("past_byte-*.db")
        if path.read_bytes() != source.read_bytes() and path.with_suffix(".db-journal").read_bytes()[0]
    ]
    assert half_written
    for path in tmp_path.glob("*.db"):
        assert held(path, digests) == expected, path.name
