"""What a reader made of its input, kept so that every verdict can say what it rests on."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from vertisafe.model.problems import Problem

IN_DOUBT = "In doubt: "
"""Starts an assumption in which an importer has kept a doubt, so that later verdicts count it."""


class Checksum(NamedTuple):
    """Of the very bytes that were read from one file."""

    name: str
    """Without its folders."""
    sha256: str

    @classmethod
    def of(cls, file: str | None, data: bytes) -> "Checksum":
        return cls(PurePath(file or "").name, hashlib.sha256(data).hexdigest())


@dataclass(frozen=True)
class ColumnAccount:
    """What became of each column of one table."""

    table: str
    """What the table holds, such as `schedule` or `vertiports`."""
    file: str | None
    used: Mapping[str, str]
    """The header read for each field."""
    ignored: tuple[str, ...]


@dataclass(frozen=True)
class SheetAccount:
    """What became of one sheet of a workbook, or of one file in a network's folder."""

    file: str
    """The workbook or folder."""
    name: str
    holds: str | None
    """The table that it is, by its name or its headers."""
    read: bool
    identity: str
    """The same for one workbook or folder, by whatever path it was given."""
    in_folder: bool = False
    in_document: bool = False
    """Whether it is a list of rows in a JSON document."""
    head: tuple[tuple[str, ...], ...] = field(default=(), repr=False, compare=False)
    """The first rows of one that is not read, to be judged once the whole day is known."""

    @property
    def noun(self) -> str:
        return "file" if self.in_folder else "list" if self.in_document else "sheet"


@dataclass(frozen=True)
class Reading:
    """The record of reading one network or schedule."""

    columns: tuple[ColumnAccount, ...] = ()
    doubts: tuple[Problem, ...] = ()
    """What was read, but may have been meant otherwise. Each names its cause and what settles it."""
    notes: tuple[str, ...] = ()
    """What the reader did that is certain but worth knowing, such as leaving out cancelled flights."""
    sheets: tuple[SheetAccount, ...] = ()
    """A schedule's include those of its network."""
    settings: Mapping[str, str] = field(default_factory=dict, hash=False)
    """What a network's table of settings says about the day: `now` and `allowance`, as text."""
    checksums: tuple[Checksum, ...] = ()
    """Of each file that was read."""
