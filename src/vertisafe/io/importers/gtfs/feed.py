"""The files of a feed, in a zip archive or a folder."""

import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, nullcontext
from dataclasses import replace
from functools import lru_cache
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

from vertisafe.io.importers.columns import ImportJob, SourceTable, exactly, headers_of
from vertisafe.io.importers.gtfs.concerns import concern_for, doubtful_files
from vertisafe.io.importers.pads import pads_file
from vertisafe.io.importers.settings import some
from vertisafe.io.limits import open_zip, read_member
from vertisafe.io.tables.reader import read_table_bytes
from vertisafe.io.tables.table import Table
from vertisafe.io.text import read_bytes
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, Problem, refusal
from vertisafe.model.time import SECOND

_TIME = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")


class Feed:
    def __init__(self, path: str, archive: ZipFile | None, job: ImportJob) -> None:
        self.path, self._archive, self.job = path, archive, job
        self.problems = Notices(path)
        self.in_use: Mapping[str, Collection[str]] = {}
        """The ids of the imported trips, routes and stops, once known. Other rows raise no doubt."""
        self._opened: list[tuple[str, SourceTable, Sequence[str]]] = []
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
        job.notices.doubts += [Problem(cause, path) for cause in doubtful_files(beside)]

    def table(self, name: str, required: str, optional: str = "") -> SourceTable:
        if (table := self.optional(name, required, optional)) is None:
            raise refusal(Code.MISSING_TABLE, f"{name} is missing or empty", self.path)
        return table

    def optional(self, name: str, required: str, optional: str = "") -> SourceTable | None:
        self.problems.raise_if_any()
        return self._open(name, required, optional, self.problems)

    def if_readable(self, name: str, optional: str) -> SourceTable | None:
        """A file that the import can do without, so that its faults are only a doubt."""
        try:
            return self._open(name, "", optional, Notices(self.path))
        except InputError as error:
            first = error.problems[0]
            self.job.notices.doubts.append(replace(first, message=f"the file is not read: {first.message}"))
            return None

    def _open(self, name: str, required: str, optional: str, problems: Notices) -> SourceTable | None:
        if (member := self._members.get(name)) is None:
            return None
        file = os.path.join(self.path, member)
        data = read_member(self._archive, member) if self._archive else read_bytes(file)
        if not data.strip(b" \t\r\n\xef\xbb\xbf"):
            return None
        groups = exactly(required), exactly(optional)
        table = self._read(data, file, headers_of(*groups))
        columns = SourceTable(self.job, table, file, problems, *groups)
        self._opened.append((name, columns, optional.split()))
        return columns

    def close(self) -> None:
        """Account for the columns of each file that was read."""
        pads = self.job.settings.pads
        pads_listed = isinstance(pads, Mapping) or pads_file(pads) is not None
        for name, opened, optional in self._opened:
            if key := next((key for key in self.in_use if key in opened.headers), None):
                rows = opened.frame[key].is_in(list(self.in_use[key]))
                opened.table = opened.table.take(rows.arg_true().to_numpy())
            absent = [field for field in optional if field not in opened.headers]
            opened.account(name.removesuffix(".txt"), [concern_for(name, absent, pads_listed)])

    def _read(self, data: bytes, file: str, headers: Sequence[str]) -> Table:
        problems, encoding = Notices(file), self.job.settings.encoding
        table = read_table_bytes(data, problems, expected=headers, encoding=encoding)
        if problems.total and table.separator == "," and b"\0" not in data:
            data, problems = _filled(data, len(table.headers)), Notices(file)
            table = read_table_bytes(data, problems, expected=headers, encoding=encoding)
        self.job.notices.doubts += problems.doubts
        problems.raise_if_any()
        return table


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


@lru_cache(maxsize=100_000)
def parse_time(text: str) -> int:
    """Ticks from noon minus 12 hours of the service day."""
    if time := _TIME.fullmatch(text):
        return ((int(time[1]) * 60 + int(time[2])) * 60 + int(time[3] or 0)) * SECOND
    raise ValueError("must be HH:MM:SS, with 25:10:00 for ten past one on the next day")


def parse_whole(text: str) -> int:
    if whole := re.fullmatch(r"([0-9]{1,18})(\.0)?", text):  # As a data frame may have written it.
        return int(whole[1])
    raise ValueError("must be a whole number from 0")
