"""The parts of a workbook as XML that can be edited. What is not edited is copied byte for byte."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from itertools import count
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat

from vertisafe.io.tables.workbooks.package import Package, links_part
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal

CONTENT_TYPES = "[Content_Types].xml"
_DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


class Parts:
    """Tags keep their prefixes, as in `x:row`, because attributes such as `mc:Ignorable` name them."""

    def __init__(self, package: Package) -> None:
        package.check_sizes()
        self.package = package
        self._trees: dict[str, Element] = {}
        self._edited: set[str] = set()
        self._removed: set[str] = set()
        self._added: list[str] = []

    def read(self, part: str) -> Element:
        member = self.package.member(part)
        if member not in self._trees:
            self._trees[member] = self._parse(part)
        return self._trees[member]

    def edit(self, part: str) -> Element:
        """The same tree as `read` gives, which is now also written."""
        self._edited.add(self.package.member(part))
        return self.read(part)

    def add(self, owner: str, kind: str, content_type: str, root: Element) -> tuple[str, str]:
        """A new part beside `owner`, which refers to it. Returns its name, and the id of that link."""
        names = (f"{kind}s/added{number}.xml" for number in count(1))
        parts = ((name, posixpath.join(posixpath.dirname(owner), name)) for name in names)
        name, part = next(one for one in parts if one[1] not in self.package and one[1] not in self._added)
        self._added.append(part)
        self._trees[part] = root
        self._edited.add(part)
        links = self.edit(links_part(owner))
        taken = {item.get("Id") for item in links}
        id = next(id for number in count(1) if (id := f"rId{number}") not in taken)
        sibling = next(item.attrib["Type"] for item in links if item.get("Type", "").endswith(f"/{kind}"))
        add_child(links, "Relationship", Id=id, Type=sibling, Target=name)
        if CONTENT_TYPES in self.package:
            add_child(self.edit(CONTENT_TYPES), "Override", PartName=f"/{part}", ContentType=content_type)
        return part, id

    def remove(self, owner: str, kind: str) -> bool:
        """Drop the parts of one kind that `owner` refers to, and theirs. Returns whether there were any."""
        links = {id: link.part for id, link in self.package.links(owner).items() if link.kind == kind}
        if not links:
            return False
        listing = self.edit(links_part(owner))
        listing[:] = [item for item in listing if item.get("Id") not in links]
        gone = {*links.values(), *map(links_part, links.values())}
        gone |= {link.part for part in links.values() for link in self.package.links(part).values()}
        self._removed |= set(map(self.package.member, gone))
        types = self.edit(CONTENT_TYPES)
        types[:] = [
            item for item in types if self.package.member(item.get("PartName", "")) not in self._removed
        ]
        return True

    def to_bytes(self) -> bytes:
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for member in (*self.package.members(), *self._added):
                if member in self._removed:
                    continue
                if member in self._edited:
                    # A parser would take a bare carriage return for a line feed.
                    data = _DECLARATION + tostring(self._trees[member], "utf-8").replace(b"\r", b"&#13;")
                else:
                    data = b"".join(self.package.chunks(member))
                archive.writestr(member, data)
        return stream.getvalue()

    def _parse(self, part: str) -> Element:
        if part not in self.package:
            raise refusal(Code.BAD_FORMAT, f"the workbook is damaged: it lacks {part}", self.package.file)
        list(self.package.elements(part))  # Refuses entities, deep nesting and broken XML.
        builder, parser = TreeBuilder(), expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = builder.start
        parser.EndElementHandler = builder.end
        parser.CharacterDataHandler = builder.data
        parser.Parse(b"".join(self.package.chunks(part)), True)
        return builder.close()


def tag_name(element: Element) -> str:
    return element.tag.rpartition(":")[2]


def children(parent: Element | None, name: str) -> list[Element]:
    return [] if parent is None else [element for element in parent if tag_name(element) == name]


def child(parent: Element | None, name: str) -> Element | None:
    return next(iter(children(parent, name)), None)


def descendants(parent: Element, *names: str) -> Iterator[Element]:
    return (element for element in parent.iter() if tag_name(element) in names)


def add_child(parent: Element, name: str, /, position: int | None = None, **attributes: str) -> Element:
    """A new element in the namespace of its parent, by default as the last."""
    element = Element(parent.tag.removesuffix(tag_name(parent)) + name, attributes)
    parent.insert(len(parent) if position is None else position, element)
    return element
