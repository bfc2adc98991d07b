"""The zip archive of a workbook: its parts, how they refer to each other, and their XML as a stream."""

import posixpath
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from vertisafe.io import limits
from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, refusal

_MOST_ELEMENTS = 200_000


class Relation(NamedTuple):
    kind: str
    part: str


class Package:
    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        self._archive = limits.open_zip(file, data)
        self._members = {_part_key(name): name for name in self._archive.namelist()}

    def __contains__(self, part: str) -> bool:
        return _part_key(part) in self._members

    def members(self) -> list[str]:
        return list(self._members.values())

    def member(self, part: str) -> str:
        """A part's name as the archive spells it."""
        return self._members.get(_part_key(part), part)

    def chunks(self, part: str) -> Iterator[bytes]:
        return limits.member_chunks(self._archive, self.member(part))

    def check_sizes(self) -> None:
        """Hold every part to the limits, before a library that knows none of them expands it."""
        for name in self._archive.namelist():
            limits.check_member(self._archive, name)

    def main_part(self) -> str | None:
        """The part that lists the sheets of an XLSX or XLSB workbook."""
        linked = self.linked("", "officeDocument")
        return next((part for part in (*linked, "xl/workbook.xml", "xl/workbook.bin") if part in self), None)

    def linked(self, part: str, kind: str) -> list[str]:
        return [link.part for link in self.links(part).values() if link.kind == kind]

    def links(self, part: str) -> dict[str, Relation]:
        """What `part` refers to, by id. The package itself is the part with an empty name."""
        folder, listing = posixpath.dirname(part), links_part(part)
        if listing not in self:
            return {}
        links = {}
        for item in self.elements(listing, "Relationship"):
            target = posixpath.join("/", folder, item.get("Target", "").replace("\\", "/"))
            kind = item.get("Type", "").rpartition("/")[2]
            links[item.get("Id", "")] = Relation(kind, posixpath.normpath(target).lstrip("/"))
        return links

    def elements(self, part: str | None, *names: str) -> Iterator[Element]:
        if part is None:
            return
        collector = _Collector(names, self.file)
        parser = XMLParser(target=collector)
        try:
            for chunk in self.chunks(part):
                parser.feed(chunk)
                yield from collector.done
                collector.done.clear()
            parser.close()
            yield from collector.done
        except InputError:
            raise
        except (ParseError, LookupError, ValueError):
            raise refusal(Code.BAD_FORMAT, f"the workbook is damaged in {part}", self.file) from None


class _Collector:
    """Builds only the elements asked for, so that memory does not grow with the document."""

    def __init__(self, names: tuple[str, ...], file: str) -> None:
        self.names, self.file = names, file
        self.done: list[Element] = []
        self.builder: TreeBuilder | None = None
        self.depth = self.top = self.size = 0

    def start(self, tag: str, attributes: dict[Any, Any]) -> None:
        self.depth += 1
        if self.builder is None and local_name(tag) in self.names:
            self.builder, self.top, self.size = TreeBuilder(), self.depth, 0
        if self.builder is not None:
            self.builder.start(tag, attributes)
            self.size += 1
        if self.size > _MOST_ELEMENTS or self.depth > 100:
            raise ValueError("no spreadsheet writes this")

    def data(self, text: str) -> None:
        if self.builder is not None:
            self.builder.data(text)

    def end(self, tag: str) -> None:
        if self.builder is not None:
            element = self.builder.end(tag)
            if self.depth == self.top:
                self.done.append(element)
                self.builder = None
        self.depth -= 1

    def doctype(self, *_: object) -> None:
        raise refusal(
            Code.BAD_FORMAT, "the workbook declares XML entities, which could expand without limit", self.file
        )


def links_part(part: str) -> str:
    """The part that lists what `part` refers to."""
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def local_name(tag: str) -> str:
    """A tag without its namespace, which differs between strict and transitional workbooks."""
    return tag.rpartition("}")[2]


def _part_key(name: str) -> str:
    """Names of parts are URLs that ignore letter case, and some Windows programs write backslashes."""
    return unquote(name).replace("\\", "/").lstrip("/").lower()
