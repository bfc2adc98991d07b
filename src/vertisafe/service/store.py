"""One SQLite file: what the day began with, and every change acknowledged since."""

import json
import sqlite3
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.spelling import Fix

SCHEMA = 1
_APPLICATION = int.from_bytes(b"VSAF")
Change = dict[str, Any]


class WriteFailed(Exception):
    """The change is not stored, so it must not take effect."""

    def __init__(self, error: sqlite3.Error) -> None:
        super().__init__(f"nothing was changed, as the store cannot be written: {error}")
        self.full = error.sqlite_errorcode == sqlite3.SQLITE_FULL


class Store:
    """Stays locked until it is closed or the process ends. One thread at a time may use it.

    `digests` names each part of the day's input. A store made with other digests is refused.
    """

    def __init__(self, path: Path, digests: Mapping[str, str]) -> None:
        self.path = path
        try:
            # The absolute path keeps a name such as ":memory:" an ordinary file.
            self._db = sqlite3.connect(
                path.absolute(), timeout=0.5, isolation_level=None, check_same_thread=False
            )
        except sqlite3.Error as error:
            raise self._unusable(error) from None
        try:
            self.created = self._open(digests)
        except BaseException as error:
            self.close()
            if isinstance(error, sqlite3.Error):
                raise self._unusable(error) from None
            raise

    def changes(self) -> Iterator[tuple[int, Change]]:
        """Each change with the version that it led to, in order."""
        try:
            for version, text in self._db.execute("SELECT version, change FROM changes ORDER BY version"):
                yield version, json.loads(text)
        except (sqlite3.Error, json.JSONDecodeError) as error:
            raise refusal(Code.BAD_FORMAT, f"the store {self.path} is damaged: {error}") from None

    def append(self, version: int, change: Change) -> None:
        """Returns once the change is on the disk."""
        try:
            # A write that failed while syncing may have left its row, which was never acknowledged.
            self._db.execute("INSERT OR REPLACE INTO changes VALUES (?, ?)", (version, json.dumps(change)))
        except sqlite3.Error as error:
            raise WriteFailed(error) from error

    def close(self) -> None:
        self._db.close()

    def _open(self, digests: Mapping[str, str]) -> float:
        """Lock the file, then create or check it. Returns when it was created, in Unix seconds."""
        db = self._db
        db.execute("PRAGMA locking_mode = EXCLUSIVE")
        # With the default rollback journal, unlike a write-ahead log, the one file holds every commit.
        db.execute("PRAGMA synchronous = FULL")
        db.execute("PRAGMA fullfsync = ON")
        db.execute("BEGIN EXCLUSIVE")
        (application,) = db.execute("PRAGMA application_id").fetchone()
        if not application and not db.execute("SELECT 1 FROM sqlite_master").fetchall():
            self._create(digests)
        elif application != _APPLICATION:
            raise refusal(
                Code.BAD_FORMAT, f"{self.path} is not a vertisafe store; give {Fix('store').name} a new file"
            )
        (schema,) = db.execute("PRAGMA user_version").fetchone()
        if schema > SCHEMA:
            raise refusal(
                Code.BAD_FORMAT,
                f"the store {self.path} has schema {schema}, from a newer vertisafe; this one reads {SCHEMA}",
            )
        stored = dict(db.execute("SELECT part, digest FROM inputs"))
        if differing := [part for part, digest in stored.items() if digests.get(part) != digest]:
            raise refusal(
                Code.CONTRADICTION,
                f"the store {self.path} holds a day with different input: {', '.join(differing)}. Start with "
                "the files and options that it was made with, "
                f"or give {Fix('store').name} a new file for a new day",
            )
        (created,) = db.execute("SELECT created FROM day").fetchone()
        db.execute("COMMIT")
        return float(created)

    def _create(self, digests: Mapping[str, str]) -> None:
        db = self._db
        db.execute(f"PRAGMA application_id = {_APPLICATION}")
        db.execute(f"PRAGMA user_version = {SCHEMA}")
        db.execute("CREATE TABLE day (created REAL NOT NULL)")
        db.execute("CREATE TABLE inputs (part TEXT PRIMARY KEY, digest TEXT NOT NULL)")
        db.execute("CREATE TABLE changes (version INTEGER PRIMARY KEY, change TEXT NOT NULL)")
        db.execute("INSERT INTO day VALUES (?)", (time.time(),))
        db.executemany("INSERT INTO inputs VALUES (?, ?)", digests.items())

    def _unusable(self, error: sqlite3.Error) -> InputError:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            return refusal(Code.UNREADABLE_FILE, f"the store {self.path} is in use by another server")
        if error.sqlite_errorcode == sqlite3.SQLITE_NOTADB:
            return refusal(
                Code.BAD_FORMAT, f"{self.path} is not a vertisafe store; give {Fix('store').name} a new file"
            )
        return refusal(Code.UNREADABLE_FILE, f"cannot use the store {self.path}: {error}")
