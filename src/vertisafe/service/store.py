"""One SQLite file: what the day began with, and every change acknowledged since."""

import json
import os
import sqlite3
import stat
import threading
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.spelling import Fix
from vertisafe.service import store_format
from vertisafe.service.store_format import APPLICATION, SCHEMA, Change, Contents, Damaged, Entry

__all__ = ["SCHEMA", "Change", "Entry", "Store", "WriteFailed"]

_SIGNS_OF_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT)
"""As the statements are fixed, a plain error means that a table or a column is not as it was made."""


class WriteFailed(Exception):
    """The change is not stored, so it must not take effect."""

    def __init__(self, fault: str, full: bool = False) -> None:
        super().__init__(f"nothing was changed, as {fault}")
        self.full = full


class Store:
    """Stays locked until it is closed or the process ends. Any thread may use it.

    `digests` names each part of the day's input. A store made with other digests is refused.
    """

    def __init__(self, path: Path, digests: Mapping[str, str]) -> None:
        self.path, self._digests = path, dict(digests)
        self._file = path.absolute()
        self._turn = threading.Lock()
        self._write_failed = False
        self._spoilt: str | None = None
        """What another program's writing has done to the file."""
        try:
            if not self._file.exists():
                _create(self._file.resolve(), digests)
            self._seen = self._file.stat()
            self._db, self._contents = self._open()
            self._seen = self._file.stat()
        except (OSError, sqlite3.Error) as error:
            raise self._unusable(error) from None
        self._mode = self._seen.st_mode
        self.created = self._contents.created
        """In Unix seconds."""

    def history(self) -> tuple[Entry, ...]:
        """Each change with the version that it led to and when it came, in order. It never waits."""
        return self._contents.entries

    def changes(self) -> Iterator[tuple[int, Change]]:
        return ((entry.version, entry.change) for entry in self.history())

    def append(self, version: int, change: Change) -> None:
        """Returns once the change is on the disk, whole. Versions count from 1, without gaps."""
        with self._turn:
            before, received, text = self._contents, float(time.time()), json.dumps(change)
            if version != len(before.entries) + 1:
                raise ValueError(f"version {version} does not follow {len(before.entries)}")
            if fault := self._fault():
                raise WriteFailed(fault)
            try:
                with self._writing():
                    checksum = store_format.add(self._db, before.checksum, version, received, text)
            except sqlite3.Error as error:
                raise WriteFailed(self._unwritable(error), _code(error) == sqlite3.SQLITE_FULL) from error
            if fault := self._fault():  # It was moved during the write.
                self._write_failed = True
                raise WriteFailed(fault)
            entries = (*before.entries, Entry(version, received, json.loads(text)))
            self._contents = before._replace(entries=entries, checksum=checksum)

    def fault(self) -> str | None:
        """Why a change could not be kept now, if it could not."""
        with self._turn:
            if (fault := self._fault()) or not self._write_failed:
                return fault
            try:
                with self._writing():
                    store_format.end_at(self._db, self._contents)
            except sqlite3.Error as error:
                return self._unwritable(error)
            return None

    def close(self) -> None:
        with self._turn:
            self._db.close()

    def _fault(self) -> str | None:
        """SQLite would go on writing to a file that has lost its name, or over another program's bytes."""
        # Anyone may ask for the server's health, so the folder is not named.
        store = f"the store {self.path.name}"
        try:
            found = self._file.stat()
        except OSError as error:
            return f"{store} was moved or deleted ({error.strerror}); put it back"
        if not os.path.samestat(found, self._seen):
            return f"{store} was replaced by another file; put it back, or restart to go on from that file"
        # The superuser could go on, but whoever took the permission away did not mean that.
        if not self._is_writable() or self._mode & ~found.st_mode & stat.S_IWUSR:
            return f"{store} or its folder is read-only"
        if (found.st_size, found.st_mtime_ns) != (self._seen.st_size, self._seen.st_mtime_ns):
            self._seen = found
            self._spoilt = self._read_again()
        return self._spoilt and self._spoilt.replace(str(self.path), self.path.name)

    def _read_again(self) -> str | None:
        """The file was touched. That is harmless if it still holds the same."""
        self._db.close()
        try:
            self._db, contents = self._open()
        except InputError as error:
            return error.problems[0].message
        if contents.checksum == self._contents.checksum:
            return None
        return (
            f"the store {self.path} was overwritten: it holds {len(contents.entries)} changes that are not "
            f"the {len(self._contents.entries)} acknowledged; put it back, or restart to go on from it"
        )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        self._write_failed = True
        try:
            with self._db:
                self._db.execute("BEGIN")
                yield
            self._write_failed = False
        finally:
            with suppress(OSError):
                if os.path.samestat(found := self._file.stat(), self._seen):
                    self._seen = found

    def _open(self) -> tuple[sqlite3.Connection, Contents]:
        """Lock the file and check it. A migration is part of this one transaction, so it is all or none."""
        if self._file.is_file() and not self._seen.st_size:
            raise refusal(
                Code.BAD_FORMAT,
                f"the store {self.path} is empty, so what it held is lost; "
                "restore it from a copy, or delete it to start a new day",
            )
        if not self._is_writable():
            raise refusal(Code.CANNOT_WRITE, f"the store {self.path} or its folder is read-only")
        db = None
        try:
            db = _connect(self._file, "rw")
            db.execute("BEGIN EXCLUSIVE")
            contents = self._check(db)
            db.execute("COMMIT")
        except BaseException as error:
            if db:
                db.close()
            if isinstance(error, sqlite3.Error | Damaged | UnicodeError):
                raise self._unusable(error) from None
            raise
        return db, contents

    def _check(self, db: sqlite3.Connection) -> Contents:
        if db.execute("PRAGMA application_id").fetchone() != (APPLICATION,):
            raise self._foreign()
        (schema,) = db.execute("PRAGMA user_version").fetchone()
        if schema > SCHEMA:
            raise refusal(
                Code.BAD_FORMAT,
                f"the store {self.path} has schema {schema}, from a newer vertisafe; this one reads {SCHEMA}",
            )
        contents = store_format.read(db)
        if differing := [part for part, old in contents.digests.items() if self._digests.get(part) != old]:
            raise refusal(
                Code.CONTRADICTION,
                f"the store {self.path} holds a day with different input: {', '.join(differing)}. Start with "
                "the files and options that it was made with, "
                f"or give {Fix('store').name} a new file for a new day",
            )
        return contents

    def _is_writable(self) -> bool:
        """The journal is made beside the file."""
        return os.access(self._file, os.W_OK) and os.access(self._file.resolve().parent, os.W_OK)

    def _unwritable(self, error: sqlite3.Error) -> str:
        return f"the store {self.path.name} cannot be written: {error}"

    def _foreign(self) -> InputError:
        return refusal(
            Code.BAD_FORMAT,
            f"{self.path} is not a vertisafe store, or is damaged; give {Fix('store').name} a new file",
        )

    def _unusable(self, error: Exception) -> InputError:
        code = _code(error)
        if code == sqlite3.SQLITE_BUSY:
            return refusal(Code.UNREADABLE_FILE, f"the store {self.path} is in use by another server")
        if code == sqlite3.SQLITE_NOTADB:
            return self._foreign()
        if code in _SIGNS_OF_DAMAGE or (code is None and not isinstance(error, OSError)):
            message = f"the store {self.path} is damaged: {error}; restore it from a copy"
            return refusal(Code.BAD_FORMAT, message)
        return refusal(Code.UNREADABLE_FILE, f"cannot use the store {self.path}: {error}")


def _code(error: Exception) -> int | None:
    """SQLite's primary result code, if the error is its own."""
    code: int | None = getattr(error, "sqlite_errorcode", None)
    return code and code & 0xFF


def _connect(file: Path, mode: str) -> sqlite3.Connection:
    db = sqlite3.connect(
        f"{file.as_uri()}?mode={mode}", uri=True, timeout=0.5, isolation_level=None, check_same_thread=False
    )
    try:
        db.execute("PRAGMA locking_mode = EXCLUSIVE")
        # With the default rollback journal, unlike a write-ahead log, the one file holds every commit.
        db.execute("PRAGMA synchronous = FULL")
        db.execute("PRAGMA fullfsync = ON")
    except BaseException:
        db.close()
        raise
    return db


def _create(file: Path, digests: Mapping[str, str]) -> None:
    """The file gets its name only once it is whole, so an empty one is always a loss."""
    draft = file.with_name(f".{uuid.uuid4().hex}.new")
    try:
        with closing(_connect(draft, "rwc")) as db:
            db.execute("BEGIN")
            store_format.create(db, time.time(), digests)
            db.execute("COMMIT")
        if not file.exists():
            # SQLite would play the journal of a deleted store back into this one.
            file.with_name(f"{file.name}-journal").unlink(missing_ok=True)
            draft.rename(file)
    finally:
        draft.unlink(missing_ok=True)
