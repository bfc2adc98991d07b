"""YAML as a tree of nodes, built from the parser's events so that no scalar is given a type."""

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from vertisafe.io import limits
from vertisafe.io.network.document import DEEPEST, TOO_DEEP, Node, put
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, refusal

_NULLS = {"", "~", "null", "Null", "NULL"}
_MOST_REPEATED = 2_000_000
_ONLY_IN_1_2 = ("found unexpected ':'", "found incompatible YAML document")
_PASTED = {
    r"(?m)^ *\t": "indent with spaces, not tabs",
    r"[:-]\xa0|(?m:^ *\xa0)": "this line or the one above has a no-break space; type a plain one",
    r"(?m)^```": "delete the lines of ```",
}
"""What pasted text brings along, and the parser's own words do not explain."""
_SHORT = 100_000  # Characters that the slow parser reads in about a second.


def from_yaml(text: str, notices: Notices) -> Node:
    limits.check(text.count(",") + text.count("\n"), limits.MOST_NETWORK_VALUES, "values", notices.file)
    try:
        return _parse(text, notices)
    except InputError:
        raise
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:  # ruamel raises all of these
        mark, context = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
        reason = getattr(error, "problem", None) or str(error).partition("\n")[0]
        lines = text.splitlines()[max(mark.line - 1, 0) : mark.line + 1] if mark else []
        if cause := next((why for sign, why in _PASTED.items() if re.search(sign, "\n".join(lines))), None):
            reason += f"; {cause}"
        if mark and context and context.line != mark.line:
            reason += f" (in what starts on line {context.line + 1})"
        raise refusal(
            Code.BAD_FORMAT, f"not valid YAML: {reason}", notices.file, row=mark.line + 1 if mark else None
        ) from None


def _parse(text: str, notices: Notices) -> Node:
    """The fast parser knows only YAML 1.1, so what it refuses goes to the slow one, which knows 1.2."""
    found = Notices(notices.file)
    try:
        root = _Builder(YAML(typ="base").parse(text), found).document()
    except YAMLError as error:
        if len(text) > _SHORT and getattr(error, "problem", None) not in _ONLY_IN_1_2:
            raise
        return _Builder(YAML(typ="base", pure=True).parse(text), notices).document()
    notices.absorb(InputError(found.kept, found.total))
    return root


class _Builder:
    def __init__(self, stream: Iterator[Any], notices: Notices) -> None:
        self.stream = stream
        self.notices = notices
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.written = 0
        self.repeated = 0

    def document(self) -> Node:
        root = None
        for event in self.stream:
            if isinstance(event, events.DocumentStartEvent):
                node = self.node(next(self.stream), 0)
                if node.null:
                    continue
                if root is not None:
                    raise refusal(
                        Code.BAD_FORMAT,
                        "the file holds a second YAML document",
                        self.notices.file,
                        row=node.row,
                    )
                root = node
        if root is None:
            raise refusal(Code.EMPTY, "the file is empty", self.notices.file)
        return root

    def node(self, event: Any, depth: int) -> Node:
        row = event.start_mark.line + 1
        if depth > DEEPEST:
            raise refusal(Code.TOO_LARGE, TOO_DEEP, self.notices.file, row=row)
        if isinstance(event, events.AliasEvent):
            return self.alias(event.anchor, row)
        before = self.written + self.repeated
        self.written += 1
        if isinstance(event, events.ScalarEvent):
            node = Node(
                event.value or None, row, not event.value or (not event.style and event.value in _NULLS)
            )
        elif isinstance(event, events.SequenceStartEvent):
            node = Node(list(self.children(depth)), row)
        else:
            node = Node(self.mapping(self.children(depth)), row)
        if event.anchor:
            self.anchors[event.anchor] = node, self.written + self.repeated - before
        return node

    def children(self, depth: int) -> Iterator[Node]:
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            yield self.node(event, depth + 1)

    def mapping(self, children: Iterator[Node]) -> dict[str, Node]:
        own: dict[str, Node] = {}
        for key in children:
            value = next(children)
            if isinstance(key.value, str):
                put(own, key.value, value, key.row, self.notices)
            else:
                self.notices.error(Code.BAD_FORMAT, "a key must be a word", row=key.row)
        if merged := own.pop("<<", None):
            for part in merged.value if isinstance(merged.value, list) else [merged]:
                if isinstance(part.value, dict):
                    own = part.value | own
                else:
                    self.notices.error(Code.BAD_FORMAT, "'<<' can only merge mappings", row=merged.row)
        return own

    def alias(self, anchor: str, row: int) -> Node:
        if anchor not in self.anchors:
            raise refusal(
                Code.BAD_FORMAT,
                f"the alias *{anchor} has no complete anchor before it",
                self.notices.file,
                row=row,
            )
        node, size = self.anchors[anchor]
        self.repeated += size
        if self.repeated > _MOST_REPEATED:
            raise refusal(
                Code.TOO_LARGE,
                f"aliases repeat more than {_MOST_REPEATED:,} values",
                self.notices.file,
                row=row,
            )
        return Node(node.value, row, node.null)
