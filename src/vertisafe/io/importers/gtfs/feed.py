"""The files of a feed, in a zip archive or a folder."""

import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

import numpy as np
import polars as pl

from vertisafe.io.importers.gtfs.files import account_for, doubtful_files
from vertisafe.io.importers.pads import pads_file
from vertisafe.io.importers.result import ImportJob
from vertisafe.io.importers.settings import some
from vertisafe.io.limits import open_zip, read_member
from vertisafe.io.tables.headers import dismissed_columns
from vertisafe.io.tables.match import Mask, Match
from vertisafe.io.tables.reader import read_table_bytes
from vertisafe.io.tables.schema import Schema
from vertisafe.io.tables.table import Table
from vertisafe.io.text import read_bytes
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, refusal


class Feed:
    def __init__(self, path: str, archive: ZipFile | None, job: ImportJob) -> None:
        self.path, self._archive, self.job = path, archive, job
        self.notices = job.notices.within(path)
        self.in_use: Mapping[str, Collection[str]] = {}
        """The ids of the imported trips, routes and stops, once known. Other rows raise no doubt."""
        self._opened: list[Match] = []
        if archive:
            names = archive.namelist()
        else:
            found = [*Path(path).glob("*")]
            if not any(file.name.lower() == "stop_times.txt" for file in found):
                found = [*Path(path).glob("*/*")]
            names = [file.relative_to(path).as_posix() for file in found]
        # Feeds are often zipped with their folder.
        roots = [PurePosixPath(n).parent for n in names if PurePosixPath(n).name.lower() == "stop_times.txt"]
        if not roots:
            zipped = [name for name in names if name.lower().endswith(".zip")]
            hint = f"; give the file {zipped[0]} in it" if zipped else ""
            raise refusal(Code.MISSING_TABLE, f"not a GTFS feed: it has no stop_times.txt{hint}", path)
        if len(roots) > 1:
            raise refusal(
                Code.AMBIGUOUS_TABLE,
                f"holds {len(roots)} feeds ({some(map(str, roots))}); give the folder of one",
                path,
            )
        self._members: dict[str, str] = {}
        for name in names:
            member = PurePosixPath(name)
            if member.parent == roots[0] and member.suffix.lower() == ".txt":
                if member.name.lower() in self._members:
                    raise refusal(Code.AMBIGUOUS_TABLE, f"holds {member.name} twice", path)
                self._members[member.name.lower()] = name
        beside = {member.name.lower() for member in map(PurePosixPath, names) if member.parent == roots[0]}
        for cause in doubtful_files(beside):
            self.notices.doubt(Code.UNREAD_TABLE, cause)

    def table(self, schema: Schema) -> Match:
        """Errors are left in `notices`, and a missing file has no rows."""
        if (match := self.optional(schema)) is None:
            self.notices.error(Code.MISSING_TABLE, f"{schema.name}.txt is missing or empty")
            return schema.match(Table((), (), np.empty(0, np.int64)), self.notices)
        return match

    def optional(self, schema: Schema) -> Match | None:
        if match := self._open(schema, self.notices):
            self._opened.append(match)
        return match

    def if_readable(self, schema: Schema) -> Match | None:
        """A file that the import can do without, so that its faults are only a doubt."""
        notices = self.notices.apart()
        try:
            match = self._open(schema, notices)
            notices.raise_if_any()
        except InputError as error:
            first = error.problems[0]
            message = f"the file is not read: {first.message}"
            self.notices.doubt(Code.UNREAD_TABLE, message, file=first.file, row=first.row)
            return None
        if match:
            self._opened.append(match)
        return match

    def _open(self, schema: Schema, notices: Notices) -> Match | None:
        if (member := self._members.get(f"{schema.name}.txt")) is None:
            return None
        file = os.path.join(self.path, member)
        data = read_member(self._archive, member) if self._archive else read_bytes(file)
        if not data.strip(b" \t\r\n\xef\xbb\xbf"):
            return None
        match = schema.match(self._read(data, schema, notices.within(file)), notices.within(file))
        match.dismissed = dismissed_columns(self.job.settings.columns, match.table.headers)
        return match

    def close(self) -> None:
        """Account for the columns of each file that was read."""
        pads = self.job.settings.pads
        pads_listed = isinstance(pads, Mapping) or pads_file(pads) is not None
        for match in self._opened:
            key = next((key for key in self.in_use if key in match), None)
            account_for(match, among(match, key, self.in_use[key]) if key else None, pads_listed)

    def _read(self, data: bytes, schema: Schema, notices: Notices) -> Table:
        trial, encoding = Notices(notices.file), self.job.settings.encoding
        table = read_table_bytes(data, trial, expected=schema.headers(), encoding=encoding)
        if not trial.total:
            notices.doubts.extend(trial.doubts)
            return table
        if table.separator == "," and b"\0" not in data:
            data = _filled(data, len(table.headers))
        return read_table_bytes(data, notices, expected=schema.headers(), encoding=encoding)


def _filled(data: bytes, width: int) -> bytes:
    """Feeds leave off a row's last empty cells, as the reference's own sample does. No cell spans lines."""
    lines = data.splitlines()
    if any(line.count(b'"') % 2 for line in lines):
        return data
    commas = (b"".join(line.split(b'"')[::2]).count(b",") for line in lines)
    return b"\n".join(line + b"," * (width - 1 - count) for line, count in zip(lines, commas, strict=True))


@contextmanager
def open_feed(source: str | os.PathLike[str], job: ImportJob) -> Iterator[Feed]:
    path = os.fspath(source)
    is_folder = os.path.isdir(path)
    if not is_folder and path.lower().endswith(".txt"):
        raise refusal(
            Code.BAD_FORMAT,
            "a GTFS feed is a zip archive or a folder; give the folder that holds this file",
            path,
        )
    with nullcontext() if is_folder else open_zip(path) as archive, closing(Feed(path, archive, job)) as feed:
        yield feed


def among(match: Match, field: str, ids: Collection[str]) -> Mask:
    return np.asarray(match.texts(field).is_in(list(ids)).to_numpy())


def frame(match: Match, *fields: str) -> pl.DataFrame:
    """The texts of whole columns, for what concerns trips that are not imported."""
    return pl.DataFrame({field: match.texts(field) for field in fields})
