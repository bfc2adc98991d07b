"""The tables of a store, their checksums, and the way from schema 1.

Each change's checksum covers the one before it, and the first covers what the day began with. The table
`day` holds the last, so that a lost last change is noticed too. All functions work within the caller's
transaction.
"""

import hashlib
import json
import sqlite3
from collections.abc import Mapping
from typing import Any, NamedTuple

SCHEMA = 2
APPLICATION = int.from_bytes(b"VSAF")
Change = dict[str, Any]

_KEYS_IN_SCHEMA_1 = {
    "book": {"flight", "key", "route", "departure", "own"},
    "retime": {"flight", "departure"},
    "cancel": {"flight", "cancelled"},
    "events": {"events", "now"},
    "now": {"now"},
}
_OWN_IN_SCHEMA_1 = {"aircraft", "type", "max_late", "min_time", "max_time", "ground_time"}


class Damaged(Exception):
    """The file does not hold what was written to it."""


class Entry(NamedTuple):
    version: int
    received: float | None
    """Unix seconds. Schema 1 did not keep them."""
    change: Change


class Contents(NamedTuple):
    created: float
    """Unix seconds."""
    digests: dict[str, str]
    entries: tuple[Entry, ...]
    checksum: str


def create(db: sqlite3.Connection, created: float, digests: Mapping[str, str]) -> None:
    db.execute(f"PRAGMA application_id = {APPLICATION}")
    db.execute(f"PRAGMA user_version = {SCHEMA}")
    db.execute("CREATE TABLE day (created REAL NOT NULL, checksum TEXT)")
    db.execute("CREATE TABLE inputs (part TEXT PRIMARY KEY, digest TEXT NOT NULL)")
    db.execute(
        "CREATE TABLE changes "
        "(version INTEGER PRIMARY KEY, change TEXT NOT NULL, received REAL, checksum TEXT)"
    )
    db.execute("INSERT INTO day VALUES (?, NULL)", (created,))
    db.executemany("INSERT INTO inputs VALUES (?, ?)", digests.items())
    _begin_checksums(db)


def add(db: sqlite3.Connection, before: str, version: int, received: float | None, text: str) -> str:
    """Write a change after the one whose checksum is `before`. Returns its own."""
    checksum = _checksum(before, version, received, text)
    db.execute("INSERT OR REPLACE INTO changes VALUES (?, ?, ?, ?)", (version, text, received, checksum))
    db.execute("UPDATE day SET checksum = ?", (checksum,))
    return checksum


def end_at(db: sqlite3.Connection, contents: Contents) -> None:
    """Take back whatever a failed write left. This always writes, so it also shows that writing works."""
    db.execute("DELETE FROM changes WHERE version > ?", (len(contents.entries),))
    db.execute("UPDATE day SET checksum = ?", (contents.checksum,))
    db.execute(f"PRAGMA user_version = {SCHEMA}")


def read(db: sqlite3.Connection) -> Contents:
    """Everything in the store, checked. One of schema 1 is migrated first."""
    try:
        (finding,) = db.execute("PRAGMA integrity_check(1)").fetchone()
        if finding != "ok":
            raise Damaged(" ".join(finding.split()))
        (schema,) = db.execute("PRAGMA user_version").fetchone()
        if schema == 1:
            _migrate(db)
        elif schema != SCHEMA:
            raise Damaged(f"there is no schema {schema}")
        return _read(db)
    except (TypeError, ValueError) as error:
        raise Damaged(f"a value cannot be read ({error})") from None


def _read(db: sqlite3.Connection) -> Contents:
    created, digests, checksum = _beginning(db)
    entries: list[Entry] = []
    rows = db.execute("SELECT version, change, received, checksum FROM changes ORDER BY version")
    for version, text, received, stored in rows.fetchall():
        if version != len(entries) + 1:
            raise Damaged(f"change {len(entries) + 1} is missing")
        checksum = _checksum(checksum, version, received, text)
        if checksum != stored:
            raise Damaged(f"change {version} does not match its checksum")
        entries.append(Entry(version, received, json.loads(text)))
    if db.execute("SELECT checksum FROM day").fetchall() != [(checksum,)]:
        raise Damaged(f"it ends at version {len(entries)}, which is not the last that was written")
    return Contents(created, digests, tuple(entries), checksum)


def _beginning(db: sqlite3.Connection) -> tuple[float, dict[str, str], str]:
    [(created,)] = db.execute("SELECT created FROM day").fetchall()
    digests = dict(db.execute("SELECT part, digest FROM inputs"))
    return created, digests, _checksum(created, sorted(digests.items()))


def _begin_checksums(db: sqlite3.Connection) -> str:
    *_, checksum = _beginning(db)
    db.execute("UPDATE day SET checksum = ?", (checksum,))
    return checksum


def _migrate(db: sqlite3.Connection) -> None:
    """Each change keeps its text. With no checksums, only gaps and misshapen changes can be noticed."""
    rows = db.execute("SELECT version, change FROM changes ORDER BY version").fetchall()
    db.execute("ALTER TABLE day ADD COLUMN checksum TEXT")
    db.execute("ALTER TABLE changes ADD COLUMN received REAL")
    db.execute("ALTER TABLE changes ADD COLUMN checksum TEXT")
    checksum = _begin_checksums(db)
    for version, text in rows:
        if not _is_of_schema_1(json.loads(text)):
            raise Damaged(f"change {version} is not of a kind that was written")
        checksum = add(db, checksum, version, None, text)
    db.execute(f"PRAGMA user_version = {SCHEMA}")


def _is_of_schema_1(change: Any) -> bool:
    return (
        isinstance(change, dict)
        and set(change) - {"kind", "clock"} == _KEYS_IN_SCHEMA_1.get(change.get("kind", ""))
        and set(change.get("own", ())) <= _OWN_IN_SCHEMA_1
        and all(set(event) == {"flight", "leg", "event", "time"} for event in change.get("events", ()))
    )


def _checksum(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
